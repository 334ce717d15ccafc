"""Telling whether the SG on a line is a gas's."""

from collections.abc import Mapping
from contextlib import suppress

from calcs.context import Context
from calcs.errors import InputError
from calcs.fluid.agreement import factor_between
from calcs.fluid.gas_gravity import (
    AIR_MOLAR_MASS,
    RELATIVE_TO_AIR,
    is_gas_name,
    is_specific_gravity,
    molar_mass_of_gravity,
)
from calcs.fluid.look_up import library_state
from calcs.sizing.reading import Cells
from calcs.sizing.values import parse_phase
from calcs.units.fields import read_measure
from calcs.units.parse import QuantityError, tidy

_THICKEST_GAS_PA_S = 4e-5
# In Pa·s. No gas is as viscous.
THINNEST_LIQUID = 1e-4


def may_be_gas_gravity(density_text: str, fields: Mapping[str, str]) -> bool:
    """From a line's text alone. Such an SG must not be shown as a density."""
    if not is_specific_gravity(density_text):
        return False
    with suppress(QuantityError):
        return parse_phase(fields.get("phase", "")) in ("gas", "steam")
    if any(is_gas_name(fields.get(name, "")) for name in ("fluid", "service")):
        return True
    try:
        viscosity = read_measure(fields.get("viscosity", ""), "viscosity", "any")
    except QuantityError:
        return True
    return viscosity.dimension == "viscosity" and viscosity.value <= THINNEST_LIQUID


def read_gas_gravity(cells: Cells, density_text: str, context: Context) -> None:
    """Where the line shows its fluid to be a gas, turn its SG into a molar mass."""
    values = cells.values
    if "density" not in values or not is_specific_gravity(density_text):
        return
    molar_mass = molar_mass_of_gravity(values["density"])
    if molar_mass is None or not _is_gas(cells, molar_mass, context):
        return
    # Beside another molar mass, it is a dense gas's SG against water, or a slip to ask about.
    if factor_between(values.setdefault("molar_mass", molar_mass), molar_mass) < 1.15:
        del values["density"]
        values.setdefault("gas_gravity", tidy(molar_mass / AIR_MOLAR_MASS, 4))
        values.setdefault("phase", "gas")
        cells.findings.append(RELATIVE_TO_AIR(molar_mass=molar_mass))


def _is_gas(cells: Cells, molar_mass: float, context: Context) -> bool:
    values = cells.values
    if "phase" in values:
        return values["phase"] in ("gas", "steam")
    if viscosity := values.get("viscosity"):
        return bool(viscosity.dimension == "viscosity" and viscosity.value < _THICKEST_GAS_PA_S)
    name, pressure = values.get("fluid", ""), None
    with suppress(InputError):
        if typed := values.get("pressure") or values.get("outlet_pressure"):
            pressure = context.absolute_pressure(typed, "")
    library = library_state(name, values.get("temperature"), pressure, None, context)
    if library.phase and library.molar_mass:
        return library.phase == "gas" and factor_between(library.molar_mass, molar_mass) < 1.5
    return is_gas_name(name)
