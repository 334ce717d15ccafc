import json
from typing import IO, Any

import click

from calcs.errors import InputError
from calcs.kinds import KIND_NAMES

_LARGEST_FILE = 100 * 2**20


@click.command("calc", epilog=f"KIND is one of: {', '.join(KIND_NAMES)}.")
@click.argument("kind", type=click.Choice(KIND_NAMES), metavar="KIND")
@click.argument("file", required=False)
@click.option("--example", is_flag=True, help="Print an example of the input instead.")
def command(kind: str, file: str | None, example: bool) -> None:
    """Run one calculation on the JSON in FILE (- for standard input)."""
    from calcs import calculate
    from calcs.kinds import get_kind

    if example == (file is not None):
        raise click.UsageError("give either FILE or --example")
    if file is None:
        click.echo(json.dumps(get_kind(kind).example, indent=2))
        return
    with click.open_file(file, "rb") as stream:
        given = read_json(stream, "standard input" if file == "-" else file)
    click.echo(json.dumps(calculate(kind, given), indent=2, allow_nan=False))


def read_json(stream: IO[bytes], name: str) -> dict[str, Any]:
    content = stream.read(_LARGEST_FILE + 1)
    if len(content) > _LARGEST_FILE:
        raise InputError.at(name, f"is larger than {_LARGEST_FILE // 2**20} MB")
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


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """JSON readers keep the last of two equal keys, which would silently drop a value."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError.at(key[:100], "is given twice in one object")
        found[key] = value
    return found
