"""A line's text read cell by cell, before anything is looked up."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from calcs.basis import Basis
from calcs.errors import Problem
from calcs.findings import Finding, Wording
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.values import Guess, parse_name
from calcs.units.parse import Quantity, QuantityError
from calcs.units.placeholders import Meaning, placeholder
from calcs.units.sizes import SizeCell

_ORDER = {name: at for at, (name, one) in enumerate(LINE_FIELDS.items()) if one.sizing}

LEFT_OUT = Wording("cell-left-out", "caution", "{label} is left out: {cause}.")
_SIZE_GUESSED = Wording("size-guessed", "caution", "{label} {guess}.")
_GUESSED = Wording("cell-guessed", "caution", "{label} {guess}.")
PENDING = Wording(
    "cell-pending", "caution", "{label} is '{text}', so the line is sized without it."
)
NEEDS_LENGTH = Wording(
    "needs-length", "caution", "Without a length, sizing leaves out the {names}.", "length"
)
_SEVERAL_SIZES = Wording(
    "several-sizes", "caution", "{label} '{text}' is several sizes, so no saving is worked out."
)
_ATMOSPHERIC = Wording(
    "atmospheric-from-basis", "note", "'{text}' is the basis's {pressure:absolute_pressure}."
)
_AMBIENT = Wording(
    "ambient-from-basis", "note", "'{text}' is the basis's {temperature:temperature}."
)
_PLAIN_PRESSURE = Wording(
    "plain-pressure", "note", "The {what} is taken as {reference}, as the basis says."
)


@dataclass(slots=True)
class Cells:
    """`values` has the fields that could be read; `pending` the words of those still to come."""

    values: dict[str, Any] = field(default_factory=dict)
    pending: dict[str, str] = field(default_factory=dict)
    errors: list[Problem] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def warn(self, wording: Wording, name: str, **figures: Any) -> None:
        self.findings.append(wording(name, label=LINE_FIELDS[name].label, **figures))


def read_cells(fields: Mapping[str, str], basis: Basis) -> Cells:
    """Read the fields that sizing uses. Values are SI; those of two dimensions are Quantities."""
    cells = Cells()
    for name in _sizing_fields(*fields):
        if not (text := fields[name].strip()):
            continue
        if name == "adoption_reason":
            if placeholder(text) != "blank":
                cells.values[name] = text
        elif (meaning := placeholder(text)) and not _is_a_name(name, meaning):
            _read_placeholder(cells, name, text[:60], meaning, basis)
        else:
            _read_value(cells, name, text, basis)
    return cells


@lru_cache(maxsize=256)
def _sizing_fields(*names: str) -> list[str]:
    """In the order of LINE_FIELDS. Most lines of a list fill the same ones."""
    return sorted(_ORDER.keys() & names, key=_ORDER.__getitem__)


def _is_a_name(name: str, meaning: Meaning) -> bool:
    """A fluid or a class may well be called ATM or FV."""
    return LINE_FIELDS[name].parse is parse_name and meaning not in ("hold", "unknown", "blank")


def _read_placeholder(cells: Cells, name: str, text: str, meaning: Meaning, basis: Basis) -> None:
    measure, surroundings = LINE_FIELDS[name].measure, meaning in ("atmospheric", "ambient")
    if meaning == "blank" or (name == "design_pressure" and meaning == "full-vacuum"):
        return
    if surroundings and measure in ("point_pressure", "absolute_pressure"):
        atmosphere = Quantity(basis.atmospheric_pressure, "absolute_pressure")
        cells.values[name] = atmosphere if measure == "point_pressure" else atmosphere.value
        if name != "design_pressure":
            cells.findings.append(_ATMOSPHERIC(name, text=text, pressure=atmosphere.value))
    elif surroundings and measure == "temperature":
        cells.values[name] = basis.ambient_temperature
        cells.findings.append(_AMBIENT(name, text=text, temperature=basis.ambient_temperature))
    else:
        cells.pending[name] = text


def _read_value(cells: Cells, name: str, text: str, basis: Basis) -> None:
    try:
        value = _parse(name, text)
    except QuantityError as error:
        if LINE_FIELDS[name].advisory:
            cells.warn(LEFT_OUT, name, cause=str(error))
        else:
            cells.errors.append(Problem(name, str(error)))
        return
    if isinstance(value, SizeCell):
        if value.warning:
            cells.warn(_SIZE_GUESSED, name, guess=value.warning)
        if value.nps is None:
            cells.warn(_SEVERAL_SIZES, name, text=text)
        value = value.nps
    elif isinstance(value, Guess):
        cells.warn(_GUESSED, name, guess=value.words)
        value = value.value
    elif (
        name in ("pressure", "set_pressure", "outlet_pressure", "upstream_pressure")
        and value.dimension == "pressure"
    ):
        what = LINE_FIELDS[name].label.lower()
        cells.findings.append(_PLAIN_PRESSURE(name, what=what, reference=basis.plain_pressure))
    if value is not None:
        cells.values[name] = value


@lru_cache(maxsize=4096)
def _parse(name: str, text: str) -> Any:
    return LINE_FIELDS[name].read(text)
