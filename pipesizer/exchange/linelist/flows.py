"""A row's flows against each other."""

import math
import re
from contextlib import suppress

from calcs.fluid.agreement import DENSEST_GAS, factor_between
from calcs.fluid.gas_gravity import is_specific_gravity
from calcs.sizing.gas_sg import THINNEST_LIQUID
from calcs.sizing.values import Guess, parse_margin
from calcs.units.parse import QuantityError
from pipesizer.exchange.linelist.findings import LineList, Row
from pipesizer.exchange.linelist.library import library_density, library_molar_mass
from pipesizer.exchange.linelist.phases import Candidate, quantity_of, stated_phase

# A volume may be at another temperature than the density.
SAME_FLOW = 1.1


def check_flows_agree(row: Row, field: str, flows: list[Candidate]) -> None:
    """The mass flow is the one used, so a volume that contradicts it would go unseen."""
    found = {
        flow.dimension: (column, value.text, flow.value)
        for column, value in flows
        if not column.phase and (flow := quantity_of("flow", value.text)) and flow.value > 0
    }
    if "mass_flow" not in found:
        return
    _, mass_text, mass = found.pop("mass_flow")
    for dimension, (column, text, amount) in found.items():
        by_mole = dimension == "molar_flow"
        factor, stated = _molar_mass(row) if by_mole else _density(row, text, mass / amount)
        allowed = SAME_FLOW + _rounding(mass_text) + _rounding(text)
        if factor > 0 and factor_between(mass, amount * factor) > allowed:
            row.note(
                field,
                f"{mass_text} is used, but it disagrees with {text} in {column} at {stated}; "
                "check all three",
            )


def _rounding(text: str) -> float:
    """Half of the last digit, as a share of the number."""
    digits = re.match(r"[\d.]*", text)
    count = (digits[0] if digits else "").replace(".", "")[:15]
    return 0.5 / int(count) if count.strip("0") else 0.0


def _molar_mass(row: Row) -> tuple[float, str]:
    if typed := quantity_of("molar_mass", row.fields.get("molar_mass", "")):
        return typed.value, row.fields["molar_mass"]
    return library_molar_mass(row) or 0.0, f"the molar mass of {row.fields.get('fluid')}"


def _density(row: Row, volume: str, density_of_flows: float) -> tuple[float, str]:
    """Zero where there is none to hold the flows to."""
    if typed := quantity_of("density", row.fields.get("density", "")):
        is_no_density = _may_be_gas_gravity(row, density_of_flows)
        return 0.0 if is_no_density else typed.value, row.fields["density"]
    known = library_density(row) or 0.0
    # A gas's plain volume may be a standard one.
    if known < DENSEST_GAS and not volume.casefold().endswith(("am3/h", "acfm")):
        return 0.0, ""
    return known, f"{known:.4g} kg/m³, the density of {row.fields.get('fluid')}"


def count_margin_once(row: Row, found: LineList) -> None:
    """A design flow that is the normal flow with its margin must not get the margin again."""
    normal, most = (quantity_of(name, row.fields.get(name, "")) for name in ("flow", "max_flow"))
    if not (normal and most and normal.dimension == most.dimension):
        return
    with suppress(QuantityError):
        margin = parse_margin(row.fields.get("design_margin", ""))
        factor = margin.value if isinstance(margin, Guess) else margin
        if factor > 1 and math.isclose(normal.value * factor, most.value, rel_tol=0.015):
            column = row.columns["max_flow"]
            row.custom[column.custom_name], row.fields["max_flow"] = row.fields["max_flow"], ""
            found.tell(
                f"Where {column} is the normal flow with its margin, it is kept as a custom "
                "field, so that the margin counts once."
            )


def _may_be_gas_gravity(row: Row, density_of_flows: float) -> bool:
    """A gas's SG is relative to air, and is no density."""
    viscosity = quantity_of("viscosity", row.fields.get("viscosity", ""))
    is_liquid = stated_phase(row) == "liquid" or (viscosity and viscosity.value > THINNEST_LIQUID)
    is_sg = is_specific_gravity(row.fields["density"])
    return is_sg and density_of_flows < DENSEST_GAS and not is_liquid
