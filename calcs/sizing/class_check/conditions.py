"""The pressures and temperatures at which a line's class is checked."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal, NamedTuple

from calcs.catalogue.pressure_design import LARGEST_ALLOWANCE_M
from calcs.context import Context
from calcs.errors import InputError
from calcs.findings import Finding, Wording
from calcs.fluid.resolve import ResolvedFluid
from calcs.sizing.cases import read_cases
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.models import ResolvedLine
from calcs.sizing.reading import LEFT_OUT, read_cells
from calcs.units.parse import QuantityError, split_number, tidy
from calcs.units.placeholders import placeholder

_RANGE = re.compile(r"\s*(?:/|\bto\b|\.{2,3}|…|~|&)\s*")
_VACUUM = re.compile(r"\bF\.?V\b|vac", re.IGNORECASE)
# 1/16 and 1/8 are the usual allowances in inches, and no allowance is that thin in millimetres.
_THINNEST_ALLOWANCE_M = 0.00026
_FREEZING_K = 273.15
_STATE_FIELDS = ("pressure", "outlet_pressure", "temperature")

_ALLOWANCE_IN_INCHES = Wording(
    "allowance-looks-like-inches",
    "caution",
    "A corrosion allowance of {allowance:diameter} is unusually thin; check its unit.",
    "corrosion_allowance",
)


class Condition(NamedTuple):
    """The pressure is gauge. With none, only the temperature is checked."""

    role: Literal["design", "operating"]
    case: str
    pressure: float | None
    temperature: float
    at_outlet: bool = False


class Conditions(NamedTuple):
    """`allowance` is the line's own."""

    each: tuple[Condition, ...]
    allowance: float | None
    gaps: tuple[str, ...]


class _State(NamedTuple):
    absolute: float | None
    temperature: float | None
    at_outlet: bool = False


def line_conditions(
    fields: Mapping[str, str],
    values: Mapping[str, Any],
    line: ResolvedLine | None,
    context: Context,
) -> tuple[Conditions, list[Finding]]:
    """Operating conditions stay beside design ones, which may be wrong or may not cover a case."""
    assert context.basis is not None
    findings: list[Finding] = []
    flowing = _flowing(line) if line else []
    states = _typed_states(fields, values, context)
    if line:
        states |= _resolved_states(line, flowing, states)
    design_pressure = _absolute(values.get("design_pressure"), context)
    limits = _design_temperatures(fields, context.basis.ambient_temperature, findings)
    allowance = _allowance(values, findings)
    read = {
        "design_pressure": design_pressure is not None,
        "design_temperature": bool(limits),
        "corrosion_allowance": allowance is not None,
    }
    gaps = [name for name, is_read in read.items() if not is_read and _is_given(fields, name)]
    operating = [state.temperature for state in states.values() if state.temperature]
    hottest = max(limits or operating or [context.basis.ambient_temperature])
    if hottest <= _FREEZING_K:
        # So cold a design temperature may be the lowest one.
        hottest = max([hottest, *operating])
    if not (limits or operating):
        gaps.append("temperature")

    def gauge(absolute: float | None) -> float | None:
        return None if absolute is None else tidy(absolute - context.atmosphere_pa, 11)

    each = []
    if design_pressure is not None or limits:
        each.append(Condition("design", "", gauge(design_pressure), hottest))
    each += [Condition("design", "", None, limit) for limit in limits if limit < hottest]
    for case, (absolute, own, at_outlet) in states.items():
        temperature = own or hottest
        if design_pressure is None and limits and temperature < hottest:
            each.append(Condition("operating", case, None, temperature))
            temperature = hottest
        if absolute is not None or own:
            each.append(Condition("operating", case, gauge(absolute), temperature, at_outlet))
    each += _chilled(flowing)
    if _VACUUM.search(fields.get("design_pressure", "")) or any(
        (one.pressure or 0.0) < -1 for one in each
    ):
        gaps.append("vacuum")
    return Conditions(tuple(each), allowance, tuple(gaps)), findings


def _flowing(line: ResolvedLine) -> list[tuple[str, ResolvedFluid]]:
    """Each case that flows, with its fluid. The line's own comes first, and may have no name."""
    others = [(case.name, case.fluid or line.fluid) for case in line.cases if case.flow_m3_s]
    return [(line.case_name or "", line.fluid), *others]


def _chilled(flowing: list[tuple[str, ResolvedFluid]]) -> list[Condition]:
    """A liquid that flashes falls to its boiling point, which may be too cold for the material."""
    flashed = [
        (temperature, name)
        for name, fluid in flowing
        if fluid.mixture and (temperature := fluid.mixture.flashed_temperature_k)
    ]
    temperature, case = min(flashed, default=(_FREEZING_K, ""))
    return [Condition("operating", case, None, temperature)] if temperature < _FREEZING_K else []


def _is_given(fields: Mapping[str, str], name: str) -> bool:
    text = fields.get(name, "").strip()
    return bool(text) and placeholder(text) not in ("blank", "full-vacuum")


def _absolute(pressure: Any, context: Context) -> float | None:
    with suppress(InputError):
        return None if pressure is None else context.absolute_pressure(pressure, "")
    return None


def _typed_states(
    fields: Mapping[str, str], values: Mapping[str, Any], context: Context
) -> dict[str, _State]:
    """By case. One with no flow counts too, since a shut-in line is at its highest pressure."""

    def typed(given: Mapping[str, Any]) -> _State:
        pressure = given.get("pressure") or given.get("outlet_pressure")
        return _State(_absolute(pressure, context), given.get("temperature"))

    assert context.basis is not None
    states = {"": typed(values)}
    if "cases" in values:
        with suppress(InputError):
            for case in read_cases(fields["cases"]):
                given = {name: case[name] for name in _STATE_FIELDS if name in case}
                own = read_cells(given, context.basis).values
                if own.keys() & {"pressure", "temperature"}:
                    states[case["name"]] = typed({**values, **own})
    return states


def _resolved_states(
    line: ResolvedLine, flowing: list[tuple[str, ResolvedFluid]], as_typed: dict[str, _State]
) -> dict[str, _State]:
    states = {}
    for position, (name, fluid) in enumerate(flowing):
        # Only a drop that raises the pressure tells apart the flows of one fluid.
        is_other = fluid is not line.fluid and fluid != line.fluid
        if position == 0 or is_other or fluid.at_outlet or line.rise_m < 0:
            given = as_typed.get(name, as_typed[""])
            temperature = max(fluid.temperature_k or 0.0, given.temperature or 0.0) or None
            absolute = fluid.pressure_pa or given.absolute
            at_outlet = fluid.at_outlet
            # A flashing line is worked back from its outlet even where its pressure is typed.
            if at_outlet and (given.absolute or 0.0) > (absolute or 0.0):
                absolute, at_outlet = given.absolute, False
            states[name] = _State(absolute, temperature, at_outlet)
    return states


def _design_temperatures(
    fields: Mapping[str, str], ambient: float, findings: list[Finding]
) -> list[float]:
    """One, or both ends of a range such as "-29/120 °C"."""
    text, field = fields.get("design_temperature", "").strip(), LINE_FIELDS["design_temperature"]
    if not text or (meaning := placeholder(text)) not in (None, "ambient"):
        return []
    if meaning:
        return [ambient]
    try:
        first, *others = _RANGE.split(text, maxsplit=1)
        if others and not (placeholder(first) or split_number(first)[1]):
            first += f" {split_number(others[0])[1]}"
        parts = [first, *others]
        return [ambient if placeholder(one) == "ambient" else field.read(one) for one in parts]
    except QuantityError as error:
        findings.append(LEFT_OUT(field.name, label=field.label, cause=str(error)))
        return []


def _allowance(values: Mapping[str, Any], findings: list[Finding]) -> float | None:
    allowance: float | None = values.get("corrosion_allowance")
    if allowance and allowance > LARGEST_ALLOWANCE_M:
        cause = "it is over 25 mm; give its unit, as a bare number is in metres"
        findings.append(LEFT_OUT("corrosion_allowance", label="Corrosion allowance", cause=cause))
        return None
    if allowance and allowance < _THINNEST_ALLOWANCE_M:
        findings.append(_ALLOWANCE_IN_INCHES(allowance=allowance))
    return allowance
