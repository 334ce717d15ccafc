"""A real gas's properties from a composition or a specific gravity, and its density curve."""

from functools import lru_cache
from typing import Any

from calcs.errors import InputError, Problem
from calcs.findings import Finding, Wording
from calcs.fluid import natural_gas
from calcs.fluid.agreement import SAME_DENSITY, factor_between, gas_density
from calcs.fluid.composition import Composition
from calcs.fluid.definitions import Phase
from calcs.fluid.density_curve import DensityCurve, sample_curve
from calcs.fluid.equation_of_state import curve_of, state_of
from calcs.fluid.gas_gravity import AIR_MOLAR_MASS
from calcs.fluid.models import AnyFluid, FluidContext, ResolvedFluid
from calcs.fluid.properties import TYPED, MissingPropertiesError, Properties
from calcs.fluid.recorded import COOLPROP, recorded_values
from calcs.units.parse import Quantity, tidy

MIXTURE = COOLPROP + "mixture"
BY_GRAVITY = "Sutton, and Dranchuk and Abou-Kassem"
_LEE = "Lee, Gonzalez and Eakin"
# A gas from a separator is at its dew point, and rounding leaves it a little either side.
_NEAR_DEW_POINT = 0.1
# A vapour that would condense within this factor of its pressure is saturated.
_SATURATED_WITHIN = 1.05
_HIGHEST_VENT_PA = 2e5

_NO_STATE = Wording(
    "composition-has-no-state",
    "fault",
    "has no properties as one phase at {pressure:absolute_pressure} and "
    "{temperature:temperature}; check both",
)
_OTHER_PHASE = Wording(
    "composition-of-other-phase",
    "fault",
    "this composition is a {found} at {pressure:absolute_pressure} and {temperature:temperature}, "
    "but the phase is given as {given}",
)
_TWO_PHASES = Wording(
    "composition-two-phase",
    "fault",
    "At {pressure:absolute_pressure} and {temperature:temperature} this composition is part "
    "liquid, part vapour. It is worked out as one phase; unless the other is only a trace, give "
    "the vapour fraction and each phase's properties instead.",
    "composition",
)
_AT_SATURATION = Wording(
    "composition-near-saturation",
    "caution",
    "This composition is just past its {point} point, so a little of a second phase may form.",
    "composition",
)
_DENSITY_DIFFERS = Wording(
    "composition-density-differs",
    "caution",
    "This composition has a density of {found:density} here, not {typed:density}. The typed value "
    "is used.",
    "density",
    "composition",
)
_ROUGH_VISCOSITY = Wording(
    "gas-viscosity-estimated", "note", "The viscosity is an estimate, by {method}.", "viscosity"
)
_SWEET_GAS = Wording(
    "z-from-gravity",
    "note",
    "Z is {z:.3f}, that of a sweet natural gas of this gravity. For any other gas, give Z or a "
    "composition.",
    "compressibility",
)
_GRAVITY_RANGE = Wording(
    "z-correlation-out-of-range",
    "caution",
    "Z is not found from the gravity, as {why}; the gas is taken as ideal. Give Z or a "
    "composition.",
    "compressibility",
)
_MAY_CONDENSE = Wording(
    "gas-near-pseudo-critical",
    "caution",
    "The gas is close to its pseudo-critical temperature, where Z from a gravity is poor and "
    "liquid may form. Give a composition.",
    "composition",
)
_VENT_MAY_BE_HOTTER = Wording(
    "vent-taken-as-saturated",
    "caution",
    "Steam that has come through a valve is hotter than saturated and takes more room, so the "
    "velocity and the inlet pressure may be understated. Give its temperature.",
    "temperature",
)


def composition_properties(
    composition: Composition, given: AnyFluid, pressure: float | None
) -> Properties:
    temperature, phase = given.temperature, given.phase
    if temperature is None or pressure is None:
        needed = {"pressure": pressure, "temperature": temperature}
        lacking = [name for name, value in needed.items() if value is None]
        raise MissingPropertiesError(Problem(at, "is needed with a composition") for at in lacking)
    conditions = {"pressure": pressure, "temperature": temperature}
    if (state := state_of(composition, pressure, temperature)) is None:
        raise InputError.at("composition", _NO_STATE.cause(**conditions))
    found: Phase = "liquid" if state.is_liquid else "gas"
    # A dense phase may be called either.
    if phase and phase != found and (state.is_liquid or state.density < 250):
        raise InputError.at("phase", _OTHER_PHASE.cause(found=found, given=phase, **conditions))
    findings: list[Finding] = []
    if state.instability > _NEAR_DEW_POINT:
        findings.append(_TWO_PHASES(**conditions))
    elif state.instability:
        findings.append(_AT_SATURATION(point="bubble" if state.is_liquid else "dew"))
    if given.density and factor_between(given.density, state.density) > SAME_DENSITY:
        findings.append(_DENSITY_DIFFERS(found=state.density, typed=given.density))
    viscosity, method, boiling = state.viscosity, "a mixing rule", None
    if state.is_liquid:
        curve = curve_of(composition, tidy(state.density, 7), temperature, 1.01 * pressure, False)
        bubble_point = curve.two_phase_below_pa if curve else None
        boiling = pressure if state.instability else bubble_point
    elif composition[0][0] == "Methane" and viscosity is None:
        viscosity = natural_gas.gravity_viscosity(state.molar_mass, state.density, temperature)
        method = _LEE
    if viscosity and not given.viscosity and len(composition) > 1:
        findings.append(_ROUGH_VISCOSITY(method=method))
    return Properties(
        phase=found,
        density=state.density,
        viscosity=Quantity(viscosity, "viscosity") if viscosity else None,
        vapour_pressure=boiling,
        molar_mass=state.molar_mass,
        heat_capacity_ratio=state.exponent,
        findings=tuple(findings),
    )


def composition_source(composition: Composition) -> str:
    return COOLPROP + composition[0][0] if len(composition) == 1 else MIXTURE


def fill_from_gravity(
    gravity: float, values: dict[str, Any], sources: dict[str, str], findings: list[Finding]
) -> None:
    """Add what a gas's gravity gives to the typed and library `values`."""
    if values.get("phase") == "liquid":
        raise InputError.at("gas_gravity", "applies to a gas, and this fluid is a liquid")
    for key, value in (("phase", "gas"), ("molar_mass", tidy(gravity * AIR_MOLAR_MASS, 7))):
        if key not in values or (key == "molar_mass" and sources[key] != TYPED):
            values[key], sources[key] = value, "from the gravity"
    if "density" in values:
        return
    if lacking := [key for key in ("pressure", "temperature") if key not in values]:
        raise MissingPropertiesError(Problem(at, "is needed with a gas gravity") for at in lacking)
    molar_mass, pressure, temperature = (
        values[key] for key in ("molar_mass", "pressure", "temperature")
    )
    if "compressibility" in values or not pressure:
        return
    gravity = molar_mass / AIR_MOLAR_MASS
    if why := natural_gas.outside_range(gravity, pressure, temperature):
        # Near atmospheric pressure any gas is close to ideal.
        findings += [_GRAVITY_RANGE(why=why)] if pressure > 3e5 else []
        return
    z = natural_gas.gravity_z(gravity, pressure, temperature)
    density = tidy(gas_density(molar_mass, pressure, temperature, z), 7)
    values["density"], sources["density"] = density, BY_GRAVITY
    findings.append(_SWEET_GAS(z=z))
    if z < 0.9 and temperature < 1.15 * natural_gas.pseudo_critical(gravity)[0]:
        findings.append(_MAY_CONDENSE())
    if "viscosity" not in values:
        viscosity = natural_gas.gravity_viscosity(molar_mass, density, temperature)
        values["viscosity"], sources["viscosity"] = Quantity(viscosity, "viscosity"), _LEE
        findings.append(_ROUGH_VISCOSITY(method=_LEE))


def pure_name(fluid: ResolvedFluid) -> str | None:
    """CoolProp's name for it, where that is the source of its density."""
    source = fluid.sources.get("density_kg_m3", "")
    if not source.startswith(COOLPROP) or source == MIXTURE or "INCOMP::" in source:
        return None
    return source.removeprefix(COOLPROP)


def look_up_curve(fluid: ResolvedFluid) -> tuple[DensityCurve | None, str]:
    """And its source. A typed Z is constant, and a typed density scales a composition's curve."""
    pressure, temperature = fluid.pressure_pa, fluid.temperature_k
    if not (pressure and temperature) or fluid.compressibility or fluid.phase == "two-phase":
        return None, ""
    # Only a fall raises the pressure beyond an inlet's; an outlet's says little of the inlet's.
    top = max(3 * pressure, min(60 * pressure, 1.5e7)) if fluid.at_outlet else 2 * pressure
    if fluid.sources.get("density_kg_m3") == BY_GRAVITY and fluid.molar_mass_kg_mol:
        moles = fluid.density_kg_m3 / fluid.molar_mass_kg_mol
        gravity = fluid.molar_mass_kg_mol / AIR_MOLAR_MASS
        return _gravity_curve(gravity, temperature, moles, top), BY_GRAVITY
    if name := pure_name(fluid):
        composition: Composition = ((name, 1.0),)
        density = fluid.density_kg_m3
    elif fluid.composition and (state := state_of(fluid.shares, pressure, temperature)):
        composition, density = fluid.shares, state.density
    else:
        return None, ""
    curve = curve_of(composition, density, temperature, top, fluid.adiabatic)
    return curve, composition_source(composition)


@lru_cache(maxsize=1024)
def _gravity_curve(
    gravity: float, temperature: float, moles: float, top: float
) -> DensityCurve | None:
    return sample_curve(natural_gas.gravity_isotherm(gravity, temperature), moles, top)


def with_curve(fluid: ResolvedFluid, context: FluidContext) -> ResolvedFluid:
    """The same fluid with its density curve, if it has one."""
    curve, source = look_up_curve(fluid)
    if curve is None:
        return fluid
    sources = fluid.sources | {"density_curve": source}
    fluid = fluid.model_copy(
        update={"compressible": True, "density_curve": curve, "sources": sources}
    )
    return fluid.model_copy(update=recorded_values(fluid, context.recorded_fluids))


def as_it_flows(
    fluid: ResolvedFluid, context: FluidContext, adiabatic: bool, at_outlet: bool
) -> ResolvedFluid:
    """For a line. A library gas from its inlet gets a curve only where the line needs one."""
    if at_outlet:
        fluid = fluid.model_copy(update={"at_outlet": True})
    if adiabatic and fluid.phase == "gas":
        needed = {"pressure": fluid.pressure_pa, "heat_capacity_ratio": fluid.heat_capacity_ratio}
        if lacking := [name for name, value in needed.items() if value is None]:
            raise MissingPropertiesError(
                Problem(at, "is needed for adiabatic flow") for at in lacking
            )
        if not fluid.compressible:
            raise InputError.at("adiabatic", "applies to compressible flow")
        fluid = fluid.model_copy(update={"adiabatic": True})
    is_real = fluid.composition or fluid.sources.get("density_kg_m3") == BY_GRAVITY
    if fluid.phase == "gas" and fluid.compressible and (is_real or adiabatic or at_outlet):
        real = with_curve(fluid, context)
        return _as_saturated(fluid) if at_outlet and _is_saturated(real) else real
    return fluid


def _is_saturated(fluid: ResolvedFluid) -> bool:
    condenses = fluid.density_curve and fluid.density_curve.two_phase_above_pa
    limit = _SATURATED_WITHIN * (fluid.pressure_pa or 0.0)
    return bool(pure_name(fluid) and condenses and condenses < limit)


def _as_saturated(fluid: ResolvedFluid) -> ResolvedFluid:
    """Upstream it is hotter, and does not condense as the outlet's isotherm would. Z is kept."""
    if fluid.sources.get("temperature_k") == TYPED or (fluid.pressure_pa or 0) > _HIGHEST_VENT_PA:
        return fluid
    return fluid.model_copy(update={"findings": [*fluid.findings, _VENT_MAY_BE_HOTTER()]})
