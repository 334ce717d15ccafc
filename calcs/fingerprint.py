"""What a resolved input is compared by: its numbers and choices, never its words."""

import hashlib
from functools import cache
from typing import Any, NamedTuple

import orjson

from calcs.findings import Finding
from calcs.marks import NOT_COMPARED, NOT_SHOWN, Mark, shape_of, values_at
from calcs.model import Model, SharedModel, shared_fields

_MOST_WRITTEN = 1024
# By id. Holding the instance keeps another from taking that id.
_written: dict[int, tuple[SharedModel, orjson.Fragment]] = {}


class Fingerprint(NamedTuple):
    """Short hashes. `subject` is of what an approval covers beside the resolved input."""

    numbers: str = ""
    prices: str = ""
    warnings: str = ""
    subject: str = ""

    def __str__(self) -> str:
        return ".".join(self)

    @classmethod
    def read(cls, text: str) -> "Fingerprint":
        return cls(*text.split(".")[: len(cls._fields)])


class _Paths(NamedTuple):
    words: dict[str, Any]
    left_out: dict[str, Any]
    checks: dict[str, Any]
    warnings: dict[str, Any]
    priced: tuple[str, ...]
    shared: tuple[str, ...]


@cache
def _paths(model: type[Model]) -> _Paths:
    shape = shape_of(model)
    priced = tuple(name for name, member in shape.fields.items() if member.mark == Mark.PRICES)
    left_out = shape.paths_to(*NOT_COMPARED)
    shared = tuple(name for name in shared_fields(model) if left_out.get(name) is not True)
    return _Paths(
        words=shape.paths_to(*NOT_SHOWN),
        left_out=left_out | dict.fromkeys(shared, True),
        checks=shape.paths_to(Mark.CHECKS),
        warnings=shape.paths_to(Mark.WARNINGS),
        priced=priced,
        shared=shared,
    )


def without_words(resolved: Model) -> dict[str, Any]:
    return resolved.model_dump(mode="json", exclude=_paths(type(resolved)).words)


def checked_against(resolved: Model) -> list[Any]:
    """The limits and ratings that move no figure of the result, but decide its faults."""
    return list(values_at(resolved, _paths(type(resolved)).checks))


def warning_keys(model: Model) -> list[tuple[str, str]]:
    """The codes and levels of its warnings, whatever their words and figures."""
    keys = []
    for found in values_at(model, _paths(type(model)).warnings):
        for one in found if isinstance(found, list) else [found]:
            if not isinstance(one, Finding):
                # Text, such as the caution that a team gave a pipe class.
                keys.append(("warning", "caution"))
            elif one.is_warning:
                keys.append((one.code, one.level))
    return sorted(keys)


def with_prices_of(resolved: Model, other: Model) -> Model:
    priced = _paths(type(resolved)).priced
    return resolved.model_copy(update={name: getattr(other, name) for name in priced})


def fingerprint(resolved: Model, subject: object = None) -> Fingerprint:
    paths, numbers = _paths(type(resolved)), _numbers(resolved)
    prices = [numbers.pop(name, None) for name in paths.priced]
    warnings = [*warning_keys(resolved), *checked_against(resolved)]
    return Fingerprint(*map(short_hash, (numbers, prices, warnings, subject)))


def _numbers(model: Model) -> dict[str, Any]:
    # A field that is newer than a record is at its default there, and so is no part of either.
    paths = _paths(type(model))
    numbers = model.model_dump(mode="json", exclude=paths.left_out, exclude_defaults=True)
    return numbers | {name: _written_once(getattr(model, name)) for name in paths.shared}


def _written_once(part: SharedModel) -> orjson.Fragment:
    if (known := _written.get(id(part))) is None:
        if len(_written) >= _MOST_WRITTEN:
            _written.clear()
        text = orjson.dumps(_numbers(part), option=orjson.OPT_SORT_KEYS)
        known = _written[id(part)] = part, orjson.Fragment(text)
    return known[1]


def short_hash(value: object) -> str:
    text = orjson.dumps(value, default=Model.as_json, option=orjson.OPT_SORT_KEYS)
    return hashlib.sha256(text).hexdigest()[:24]
