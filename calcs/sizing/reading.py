"""A line's text read cell by cell, before anything is looked up."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from calcs.basis import Basis
from calcs.errors import InputError, Problem
from calcs.fluid.properties import bara, celsius
from calcs.hydraulics.fittings import parse_fittings, resolve_fittings
from calcs.sizing.cells import Meaning, SizeCell, bare_value, parse_phase, parse_size, placeholder
from calcs.sizing.fields import LINE_FIELDS
from calcs.units.fields import read_measure
from calcs.units.parse import Quantity, QuantityError

_SIZING_FIELDS = tuple(name for name, line_field in LINE_FIELDS.items() if line_field.sizing)
_KEEP_DIMENSION = ("flow", "viscosity", "point_pressure")
# These are only compared with the result, so a fault in one does not stop the sizing.
_ADVISORY = ("current_size", "design_pressure")
_FREE_TEXT = ("fluid", "pipe_class", "schedule", "criteria")
_LONGEST_NAME = 200


@dataclass(slots=True)
class Cells:
    """`values` has the fields that could be read; `pending` the words of those still to come."""

    values: dict[str, Any] = field(default_factory=dict)
    pending: dict[str, str] = field(default_factory=dict)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def warn(self, name: str, message: str) -> None:
        self.warnings.append(f"{LINE_FIELDS[name].label} {message}.")


def read_cells(fields: Mapping[str, str], basis: Basis) -> Cells:
    """Read the fields that sizing uses. Values are SI; those of two dimensions are Quantities."""
    cells = Cells()
    for name in _SIZING_FIELDS:
        if name not in fields or not (text := fields[name].strip()):
            continue
        if name == "adoption_reason":
            if placeholder(text) != "blank":
                cells.values[name] = text
        elif (meaning := placeholder(text)) and not _is_a_name(name, meaning):
            _read_placeholder(cells, name, text[:60], meaning, basis)
        else:
            _read_value(cells, name, text, basis)
    return cells


def _is_a_name(name: str, meaning: Meaning) -> bool:
    """A fluid or a class may well be called ATM or FV."""
    return name in _FREE_TEXT and meaning not in ("hold", "unknown", "blank")


def _read_placeholder(cells: Cells, name: str, text: str, meaning: Meaning, basis: Basis) -> None:
    measure, surroundings = LINE_FIELDS[name].measure, meaning in ("atmospheric", "ambient")
    if meaning == "blank" or (name == "design_pressure" and meaning == "full-vacuum"):
        return
    if surroundings and measure in ("point_pressure", "absolute_pressure"):
        atmosphere = Quantity(basis.atmospheric_pressure, "absolute_pressure")
        cells.values[name] = atmosphere if measure == "point_pressure" else atmosphere.value
        if name != "design_pressure":
            cells.assumptions.append(f"'{text}' is the basis's {bara(atmosphere.value)}.")
    elif surroundings and measure == "temperature":
        cells.values[name] = basis.ambient_temperature
        cells.assumptions.append(f"'{text}' is the basis's {celsius(basis.ambient_temperature)}.")
    else:
        cells.pending[name] = text


def _read_value(cells: Cells, name: str, text: str, basis: Basis) -> None:
    try:
        value = _parse(name, text)
    except (QuantityError, InputError) as error:
        if name in _ADVISORY:
            cells.warn(name, f"is left out: {error}")
        else:
            cells.errors.append(Problem(name, str(error)))
        return
    if isinstance(value, SizeCell):
        if value.warning:
            cells.warn(name, value.warning)
        if value.nps is None and name == "adopted_size":
            cells.errors.append(Problem(name, "must be one size"))
        elif value.nps is None:
            cells.warn(name, f"'{text}' is several sizes, so no saving is worked out")
        value = value.nps
    elif name == "pressure" and value.dimension == "pressure":
        cells.assumptions.append(
            f"The operating pressure is taken as {basis.plain_pressure}, as the basis says."
        )
    if value is not None:
        cells.values[name] = value


@lru_cache(maxsize=4096)
def _parse(name: str, text: str) -> Any:
    line_field, text = LINE_FIELDS[name], bare_value(name, text)
    if line_field.measure:
        quantity = read_measure(text, line_field.measure, line_field.sign)
        return quantity if line_field.measure in _KEEP_DIMENSION else quantity.value
    if name == "phase":
        return parse_phase(text)
    if name == "fittings":
        return resolve_fittings(parse_fittings(text)) or None
    return text[:_LONGEST_NAME] if name in _FREE_TEXT else parse_size(text)
