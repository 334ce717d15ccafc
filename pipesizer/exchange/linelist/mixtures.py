"""Rows of a list that has columns for the liquid and for the vapour."""

import math
import re
from contextlib import suppress

from calcs.fluid.agreement import DENSEST_GAS, factor_between
from calcs.fluid.mixture import parse_vapour_fraction
from calcs.units.parse import QuantityError
from calcs.units.placeholders import placeholder
from calcs.units.table import HOUR
from pipesizer.exchange.linelist.findings import Column, Row
from pipesizer.exchange.linelist.flows import SAME_FLOW
from pipesizer.exchange.linelist.headings import phase_field
from pipesizer.exchange.linelist.phases import (
    Candidate,
    differ,
    flowing_phases,
    quantity_of,
    stated_phase,
)
from pipesizer.exchange.linelist.values import Value
from pipesizer.exchange.linelist.vocabulary import words_of

_PHASES = ("liquid", "gas")
# Beyond this, two flows are the same one, rounded.
_ALL_OF_IT = 0.95


def settle_phases(row: Row) -> None:
    """A row of one phase takes that phase's columns as its plain density and viscosity."""
    fields = row.fields
    if not fields.get("phase") and (phase := _phase_of_fraction(fields.get("vapour_fraction", ""))):
        fields["phase"] = phase
    phase = stated_phase(row)
    is_only_upstream = not fields.get("pressure") and fields.get("upstream_pressure")
    if is_only_upstream and (phase == "gas" or _is_between_its_own_ends(row)):
        move_field(row, "upstream_pressure", "pressure")
    if phase == "two-phase" or _phase_of_fraction(fields.get("vapour_fraction", "")) == "two-phase":
        if fields.get("vapour_density", "").upper().endswith("SG"):
            _set_aside(row, "vapour_density")
            row.note("vapour_density", "a gas's SG is not its density; give that, or a molar mass")
        return
    if any(fields.get(name, "").strip("0.% ") for name in ("solids_by_volume", "solids_by_mass")):
        return
    for name in ("density", "viscosity"):
        filled = [one for one in _PHASES if fields.get(phase_field(one, name))]
        own = phase or (filled[0] if len(filled) == 1 else "")
        for one in filled if own else ():
            if one == own and not fields.get(name):
                move_field(row, phase_field(one, name), name)
            elif one != own:
                _set_aside(row, phase_field(one, name))


def _is_between_its_own_ends(row: Row) -> bool:
    """Upstream beside Downstream is the line's inlet, unless a trap or a flash is spoken of."""
    inlet, outlet = row.columns["upstream_pressure"], row.columns.get("outlet_pressure")
    if inlet.source != "header" or outlet is None or "downstream" not in outlet.header.casefold():
        return False
    said = " ".join(row.fields.get(name, "") for name in ("fluid", "service", "from", "phase"))
    return not re.search(r"(?i)condensate|trap|flash|blowdown", f"{said} {inlet.header}")


def _phase_of_fraction(text: str) -> str:
    with suppress(QuantityError):
        return {0.0: "liquid", 1.0: "gas"}.get(parse_vapour_fraction(text), "two-phase")
    return ""


def move_field(row: Row, source: str, target: str) -> None:
    row.fields[target], row.fields[source] = row.fields[source], ""
    row.columns = row.columns | {target: row.columns[source]}
    if source in row.elsewhere:
        row.elsewhere[target] = row.elsewhere.pop(source)


def _set_aside(row: Row, name: str) -> None:
    if not row.elsewhere.pop(name, None):
        row.custom[row.columns[name].custom_name] = row.fields[name]
    row.fields[name] = ""


def without_liquid_equivalents(row: Row, flows: list[Candidate]) -> list[Candidate]:
    """A simulator gives every stream a "liquid volume flow": what it would fill as a liquid."""
    volumes = [
        (column, value)
        for column, value in flows
        if column.phase == "liquid" and _is_a_volume(column, value)
    ]
    if not volumes:
        return flows
    others = [one for one in flows if one not in volumes and one[1].text]
    by_fraction = _phase_of_fraction(row.fields.get("vapour_fraction", ""))
    phase = by_fraction or stated_phase(row)
    density = quantity_of("density", row.fields.get("density", ""))
    if not phase and density and density.value < DENSEST_GAS:
        phase = "gas"
    is_equivalent = phase == "gas" or (phase == "two-phase" and bool(others))
    if not is_equivalent or (by_fraction != "gas" and flowing_phases(others)):
        return flows
    for column, value in volumes:
        row.custom[column.custom_name] = value.text
    if not others:
        row.note("flow", "a liquid volume is no actual flow of a gas; give its mass or molar flow")
    return [(one[0], Value("")) if one in volumes else one for one in flows]


def without_vapour_of_the_whole(row: Row, flows: list[Candidate]) -> list[Candidate]:
    """Beside the whole flow, a smaller one of vapour gives the vapour's share."""
    masses = {
        column.phase: (column, value, flow.value)
        for column, value in flows
        if (flow := quantity_of("flow", value.text)) and flow.dimension == "mass_flow"
    }
    if masses.keys() != {"", "gas"} or flowing_phases(flows) != {"gas"}:
        return flows
    (column, value, vapour), whole = masses["gas"], masses[""][2]
    if vapour > _ALL_OF_IT * whole or row.fields.get("vapour_fraction"):
        return flows
    row.fields["vapour_fraction"] = f"{vapour / whole:.6g}"
    row.fields["phase"] = row.fields.get("phase") or "two-phase"
    row.columns = row.columns | {"vapour_fraction": column}
    row.custom[column.custom_name] = value.text
    return [(one[0], Value("")) if one[0].phase == "gas" else one for one in flows]


def _is_a_volume(column: Column, value: Value) -> bool:
    if value.doubt:
        return bool(column.detected and column.detected.strange_unit.startswith("standard"))
    flow = quantity_of("flow", value.text)
    return bool(flow and flow.dimension == "volume_flow" and flow.value)


def settle_phase_flows(row: Row, name: str, flows: list[Candidate]) -> None:
    """The flow, or its minimum or maximum, where the list gives it for each phase."""
    if len(flowing_phases(flows)) > 1:
        _add_flows(row, name, flows)
        return
    used = row.columns[name]
    if not (used.phase and quantity_of(name, row.fields.get(name, ""))):
        return
    for column, value in flows:
        if column.phase not in ("", used.phase) and _is_open(value):
            why = f"'{value.text[:40]}' in {column} is no flow"
            row.note(name, f"{why}, so the line is sized without it")
            return
    is_mixed = _phase_of_fraction(row.fields.get("vapour_fraction", "")) == "two-phase"
    # The flow of wet steam includes its water.
    if is_mixed and "steam" not in words_of(used.header):
        row.note(name, f"it is taken as the flow of both phases, not of the {used.phase} alone")


def phases_in_doubt(flows: list[Candidate]) -> list[Candidate]:
    """The cells that must be asked about, as no other column gives their phase's flow."""
    return [
        (column, value)
        for column, value in flows
        if value.doubt and column.phase and re.search("[1-9]", value.text)
        if column.phase not in flowing_phases(flows)
    ]


def _is_open(value: Value) -> bool:
    if not value.text or value.doubt or placeholder(value.text) in ("blank", "no-flow"):
        return False
    return quantity_of("flow", value.text) is None


def _add_flows(row: Row, name: str, flows: list[Candidate]) -> None:
    """For a row that has both a liquid and a vapour flow. The normal ones give its fraction."""
    masses: dict[str, float] = {}
    taken: dict[str, Candidate] = {}
    # A mass flow comes last, and so takes the place of the same flow by volume.
    for column, value in sorted(flows, key=lambda one: _is_by_mass(one[1].text)):
        mass = column.phase and not value.doubt and _mass_flow(row, column.phase, value.text)
        if not mass:
            continue
        if column.phase in taken:
            other, (text, _, _) = taken[column.phase]
            both = f"{other} and {column} give different flows of {column.phase}"
            if differ(name, text, value.text) or (other.unit == column.unit and text != value.text):
                row.fields[name] = ""
                row.note(name, f"{both}; give their sum in one column, or map one to custom")
                return
            if factor_between(mass, masses[column.phase]) > SAME_FLOW:
                row.note(name, f"{both}, and only the second is used")
        masses[column.phase], taken[column.phase] = mass, (column, value)
    if len(masses) < 2:
        totals = [value.text for column, value in flows if value.text and not column.phase]
        row.fields[name] = totals[0] if totals else ""
        row.note(name, "the liquid and vapour flows cannot be added; give both by mass")
        return
    total = sum(masses.values())
    row.fields[name], share = f"{total * HOUR:.10g} kg/h", masses["gas"] / total
    if name == "flow":
        row.fields["vapour_fraction"] = f"{share:.10g}"
    elif not math.isclose(share, _vapour_fraction(row), rel_tol=0.05):
        why = f"it is sized at the normal vapour fraction, though its own is {share:.3g}"
        row.note(name, f"{why}; give it as a case to size at that")


def _vapour_fraction(row: Row) -> float:
    with suppress(QuantityError):
        return parse_vapour_fraction(row.fields.get("vapour_fraction", ""))
    return 0.0


def _is_by_mass(text: str) -> bool:
    flow = quantity_of("flow", text)
    return flow is not None and flow.dimension == "mass_flow"


def _mass_flow(row: Row, phase: str, text: str) -> float | None:
    flow = quantity_of("flow", text)
    if flow is None or flow.value <= 0:
        return None
    if flow.dimension == "mass_flow":
        return flow.value
    if flow.dimension == "molar_flow" and phase == "liquid":
        return None
    name = phase_field(phase, "density") if flow.dimension == "volume_flow" else "molar_mass"
    scale = quantity_of(name, row.fields.get(name, ""))
    return flow.value * scale.value if scale and scale.value > 0 else None
