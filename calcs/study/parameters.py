"""The numbers in a kind's input that a study can vary, found from the input's schema."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from calcs.basis import Basis, complete_basis, starting_basis
from calcs.context import Context
from calcs.interruption import checkpoint
from calcs.kinds import get_kind

Schema = dict[str, Any]

# Places on a diagram, which change no result.
_DECORATION = ("x", "y")


class Parameter(NamedTuple):
    """`path` has dots, and names a row by its id or else its position: `links.P1.length`.

    `measure` is a key of MEASURES, or None for a plain number. `value` is as typed, or None.
    """

    path: str
    label: str
    measure: str | None
    whole: bool
    value: Any
    location: tuple[str | int, ...]


def study_parameters(
    kind: str, given: dict[str, Any], context: Context, only: str | None = None
) -> Iterator[Parameter]:
    """Each number that `given` has or could have. With `only`, just the one at that path."""
    given, schema = with_basis(kind, given, context), _schema(kind)
    root = Parameter("", "", None, False, given, ())
    yield from _walk(schema, schema.get("$defs", {}), root, only)
    if get_kind(kind).takes_basis:
        basis = Parameter("basis", "Basis", None, False, given["basis"], ("basis",))
        schema = Basis.model_json_schema()
        yield from _walk(schema, schema["$defs"], basis, only)


def with_basis(kind: str, given: dict[str, Any], context: Context) -> dict[str, Any]:
    """A line carries its whole basis, so that prices and limits can be varied too."""
    if not get_kind(kind).takes_basis:
        return given
    basis = given.get("basis")
    if basis is None:
        basis = (context.basis or starting_basis()).as_json()
    return given | {"basis": complete_basis(basis) if isinstance(basis, dict) else basis}


def with_value(given: Any, location: Sequence[str | int], value: object) -> Any:
    """A copy of `given` with one value replaced."""
    changed, (step, *rest) = given.copy(), location
    changed[step] = with_value(given[step], rest, value) if rest else value
    return changed


@cache
def _schema(kind: str) -> Schema:
    schema: Schema = get_kind(kind).input.model_json_schema()
    return schema


def _walk(schema: Schema, named: Schema, place: Parameter, only: str | None) -> Iterator[Parameter]:
    if only is not None and not only.startswith(place.path):
        return
    for option in _options(schema, named):
        if "x-measure" in option or option.get("type") in ("number", "integer"):
            if only in (None, place.path):
                whole = option.get("type") == "integer"
                yield place._replace(measure=option.get("x-measure"), whole=whole)
            return
        if _describes(option, place.value):
            for part, inner in _parts(option, place):
                yield from _walk(part, named, inner, only)
            return


def _options(schema: Schema, named: Schema) -> Iterator[Schema]:
    if "$ref" in schema:
        yield from _options(named[schema["$ref"].rpartition("/")[2]], named)
    elif options := schema.get("anyOf") or schema.get("oneOf"):
        for option in options:
            yield from _options(option, named)
    else:
        yield schema


def _describes(schema: Schema, value: object) -> bool:
    if schema.get("type") == "object" and isinstance(value, dict):
        tag = schema.get("properties", {}).get("type", {})
        return "const" not in tag or tag["const"] == value.get("type", tag.get("default"))
    return schema.get("type") == "array" and isinstance(value, list)


def _parts(schema: Schema, place: Parameter) -> Iterator[tuple[Schema, Parameter]]:
    def inner(step: str | int, name: object, label: str, value: object) -> Parameter:
        path = f"{place.path}.{name}" if place.path else str(name)
        return Parameter(path, label, None, False, value, (*place.location, step))

    if isinstance(place.value, list):
        for position, row in enumerate(place.value):
            # The input has not been checked yet, so a list may be of any length.
            checkpoint()
            own = row.get("id") if isinstance(row, dict) else None
            label = f"{place.label.removesuffix('s')} {position + 1 if own is None else own}"
            name = position if own is None else own
            yield schema.get("items", {}), inner(position, name, label, row)
        return
    # A map, such as the criteria sets, has one schema for all its values.
    each = schema.get("patternProperties", {"": schema.get("additionalProperties")})
    fields = schema.get("properties") or dict.fromkeys(place.value, *each.values())
    for key, field in fields.items():
        if isinstance(field, dict) and key not in _DECORATION:
            title = _title(key, field)
            label = f"{place.label} › {title}" if place.label else title
            yield field, inner(key, key, label, place.value.get(key))


def _title(key: str, field: Schema) -> str:
    words = key.replace("_", " ")
    title: str = field.get("title", words.title())
    # Pydantic's own titles give every word a capital.
    return words[:1].upper() + words[1:] if title == words.title() else title
