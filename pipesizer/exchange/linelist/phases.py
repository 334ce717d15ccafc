"""Lists that give a field in several columns: by mass and by volume, or for liquid and vapour."""

import math
from contextlib import suppress

from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.values import parse_phase
from calcs.units.fields import read_measure
from calcs.units.parse import Quantity, QuantityError
from calcs.units.placeholders import placeholder
from calcs.units.table import ATMOSPHERE
from pipesizer.exchange.linelist.findings import Column, Row
from pipesizer.exchange.linelist.values import Value

Candidate = tuple[Column, Value]

# A mass flow needs no conditions to go with it.
_PREFERRED = ("mass_flow", "viscosity")


def quantity_of(name: str, text: str) -> Quantity | None:
    measure = LINE_FIELDS[name].measure
    with suppress(QuantityError):
        return read_measure(text, measure, "any") if measure and text else None
    return None


def stated_phase(row: Row) -> str:
    with suppress(QuantityError):
        return parse_phase(row.fields.get("phase", "")).replace("steam", "gas")
    return ""


def flowing_phases(flows: list[Candidate]) -> set[str]:
    return {
        column.phase
        for column, value in flows
        # A value in doubt is a bare number, which would be read as m³/s.
        if column.phase and not value.doubt
        if (flow := quantity_of("flow", value.text)) and flow.value
    }


def flowing_phase(row: Row, flows: list[Candidate]) -> str:
    """A row with both a liquid flow and a vapour flow is two-phase, whatever else it says."""
    flowing = flowing_phases(flows)
    if len(flowing) > 1:
        row.fields["phase"] = "two-phase"
        return "two-phase"
    if flowing and not row.fields.get("phase"):
        row.fields["phase"] = min(flowing)
    return min(flowing) if flowing else stated_phase(row)


def choose_value(
    name: str, candidates: list[Candidate], phase: str
) -> tuple[Column, Value, Column | None]:
    """The column to use, its value, and another column that contradicts it."""
    if phase in ("liquid", "gas"):
        fitting = [one for one in candidates if one[0].phase in ("", phase)]
        if not fitting:
            return candidates[0][0], Value(""), None
        candidates = fitting
    elif name == "molar_mass":
        # That of a mixture is used for its gas.
        candidates = [one for one in candidates if one[0].phase == "gas"] or candidates

    def order(candidate: Candidate) -> tuple[bool, ...]:
        text = candidate[1].text
        quantity = quantity_of(name, text)
        is_nothing = name == "flow" and quantity is not None and not quantity.value
        is_preferred = quantity is not None and quantity.dimension in _PREFERRED
        return not text, bool(placeholder(text)), is_nothing, not is_preferred

    (column, value), *others = sorted(candidates, key=order)
    if name == "max_flow" and not column.phase and (first := quantity_of(name, value.text)):
        # Of a design flow and a maximum, the line must carry both.
        flows = [(quantity_of(name, one[1].text), one) for one in candidates if not one[0].phase]
        alike = [(flow.value, one) for flow, one in flows if flow and flow[1] == first.dimension]
        if len({column.detected and column.detected.field for _, (column, _) in alike}) > 1:
            return *max(alike, key=lambda pair: pair[0])[1], None
    rivals = (
        other[0]
        for other in others
        if not any(order(other)[:3]) and differ(name, value.text, other[1].text)
    )
    return column, value, None if phase == "two-phase" else next(rivals, None)


def differ(name: str, first: str, second: str) -> bool:
    """Beyond the rounding of one value shown in two units."""
    if name == "current_size":
        return False
    one, other = quantity_of(name, first), quantity_of(name, second)
    if one is None or other is None:
        return first.casefold() != second.casefold()
    if {one.dimension, other.dimension} == {"gauge_pressure", "absolute_pressure"}:
        gauge, absolute = (one, other) if one.dimension == "gauge_pressure" else (other, one)
        return not math.isclose(gauge.value + ATMOSPHERE, absolute.value, rel_tol=0.2)
    is_close = math.isclose(one.value, other.value, rel_tol=0.005 if "temp" in name else 0.05)
    return one.dimension == other.dimension and not is_close
