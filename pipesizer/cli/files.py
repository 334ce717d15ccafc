"""Reading the files that commands are given. A name of - is standard input."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from calcs.errors import InputError

_LARGEST_JSON = 100 * 2**20


def read_bytes(file: Path | str, most: int) -> bytes:
    """One byte more than `most` at the most, which shows the caller that the file is too large."""
    with click.open_file(str(file), "rb") as stream:
        return bytes(stream.read(most + 1))


def read_json(file: str) -> dict[str, Any]:
    name = "standard input" if file == "-" else file
    content = read_bytes(file, _LARGEST_JSON)
    if len(content) > _LARGEST_JSON:
        raise InputError.at(name, f"is larger than {_LARGEST_JSON // 2**20} MB")
    try:
        given = json.loads(content, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError.at(name, f"is not valid JSON at {place}: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError.at(name, "cannot be read as JSON text") from None
    if not isinstance(given, dict):
        raise InputError.at(name, "must hold one JSON object of keys and values")
    return given


def read_settings(file: Path | str | None) -> dict[str, Any]:
    """A basis or a mapping: TOML or JSON, in whatever encoding an editor saved it."""
    from pipesizer.exchange.tables.encoding import decode
    from pipesizer.exchange.tables.grid import LARGEST_FILE

    if file is None:
        return {}
    with naming(file):
        content = read_bytes(file, LARGEST_FILE)
        if len(content) > LARGEST_FILE:
            raise InputError.at("file", f"is larger than {LARGEST_FILE // 2**20} MB")
        text, _ = decode(content)
        is_json = text.lstrip().startswith("{")
        try:
            if is_json:
                return dict(json.loads(text, object_pairs_hook=_without_repeats))
            return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
        except (ValueError, RecursionError) as error:
            language = "JSON" if is_json else "TOML"
            raise InputError.at("file", f"is not {language}: {error}") from None


@contextmanager
def naming(file: Path | str | None) -> Iterator[None]:
    """Puts the file's name before each problem, for a command that reads several."""
    try:
        yield
    except InputError as error:
        causes = (why if at == "file" else f"{at}: {why}" for at, why in error.problems)
        raise click.ClickException("\n".join(f"{file}: {cause}" for cause in causes)) from None


def refuse_to_overwrite(output: Path, inputs: Mapping[str, Path | None]) -> None:
    """`inputs` go by what each is."""
    for what, read in inputs.items():
        if read and output.exists() and read.exists() and output.samefile(read):
            raise click.UsageError(f"the output would overwrite the {what}; give it another name")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of two equal keys, which would silently drop a value."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError.at(key[:100], "is given twice in one object")
        found[key] = value
    return found
