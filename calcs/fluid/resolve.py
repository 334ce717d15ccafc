"""From a fluid as typed to the numbers that a calculation uses. Typed values always win."""

from operator import attrgetter
from typing import Any

from calcs.errors import InputError, NoSolutionError, Problem
from calcs.findings import Finding, Wording
from calcs.fluid.agreement import DENSEST_GAS, gas_density, reconcile
from calcs.fluid.composition import parse_composition
from calcs.fluid.look_up import library_state, look_up
from calcs.fluid.models import AnyFluid, CheckedFluid, FluidContext, FluidInput, ResolvedFluid
from calcs.fluid.properties import (
    TYPED,
    MissingPropertiesError,
    dynamic_viscosity,
)
from calcs.fluid.real_gas import composition_properties, composition_source, fill_from_gravity
from calcs.fluid.recorded import recorded_values
from calcs.model import unknown_name
from calcs.units.parse import Quantity, tidy
from calcs.units.table import GAS_CONSTANT

__all__ = [
    "BEFORE_THE_FLASH",
    "FLOW_SOURCES",
    "STORED_KEYS",
    "TYPED",
    "AnyFluid",
    "CheckedFluid",
    "FluidContext",
    "FluidInput",
    "ResolvedFluid",
    "flow_notes",
    "flow_source",
    "resolve_fluid",
    "volume_flow",
    "volume_flow_at",
]

# Where a volume flow came from, by the dimension that it was typed in.
FLOW_SOURCES = {
    "volume_flow": TYPED,
    "mass_flow": "from the mass flow",
    "molar_flow": "from the standard volume",
}
BEFORE_THE_FLASH = "from the liquid's volume before it flashes"
STORED_KEYS = {
    "density": "density_kg_m3",
    "viscosity": "viscosity_pa_s",
    "temperature": "temperature_k",
    "pressure": "pressure_pa",
    "vapour_pressure": "vapour_pressure_pa",
    "molar_mass": "molar_mass_kg_mol",
    "heat_capacity_ratio": "heat_capacity_ratio",
    "compressibility": "compressibility",
    "phase": "phase",
}
_read_properties = attrgetter(*STORED_KEYS)
_Z_UNUSED = Wording(
    "compressibility-unused",
    "caution",
    "Z is not used, as that needs the gas's molar mass, pressure and temperature.",
    "compressibility",
)
_IDEAL_GAS = Wording(
    "ideal-gas-density", "note", "The density is that of an ideal gas (Z = 1).", "density"
)
_GAS_BY_DENSITY = Wording(
    "phase-from-density",
    "note",
    "No phase is given; under {densest:density} the fluid is taken as a gas.",
    "phase",
)
_BOILING = Wording(
    "boiling-liquid",
    "fault",
    "the liquid boils: its pressure, {pressure:absolute_pressure}, is below its vapour pressure, "
    "{boiling:absolute_pressure}",
)
_IDEAL_STANDARD_FLOW = Wording(
    "standard-flow-as-ideal-gas",
    "note",
    "No molar mass is given, so the standard flow is converted as an ideal gas (Z = 1).",
    "flow",
    "molar_mass",
)
_ACTUAL_VOLUME = Wording(
    "gas-flow-as-actual-volume",
    "note",
    "The gas flow is an actual volume at {end} conditions, not a standard volume.",
    "flow",
)
_VOLUME_OF_TWO = Wording(
    "two-phase-flow-by-volume", "note", "The flow is taken as the volume of {what}.", "flow"
)


def resolve_fluid(given: AnyFluid, context: FluidContext) -> ResolvedFluid:
    """Errors name the fields of FluidInput; the caller puts them `under` its own key."""
    if given.phase == "two-phase":
        raise NoSolutionError("two-phase", "this calculation is for one phase, not two-phase flow")
    pressure = None
    if given.pressure is not None:
        pressure = context.absolute_pressure(given.pressure, "pressure")
    composition = parse_composition(given.composition) if given.composition else ()
    if composition:
        name, source = (given.name or "").strip() or None, composition_source(composition)
        library = composition_properties(composition, given, pressure)
    else:
        name, source, library = look_up(given, given.phase, pressure, context)
    values: dict[str, Any] = {}
    sources = {}
    for key, typed in zip(STORED_KEYS, _read_properties(given), strict=True):
        if typed is not None:
            values[key], sources[key] = pressure if key == "pressure" else typed, TYPED
    if source:
        for key, found in zip(STORED_KEYS, _read_properties(library), strict=True):
            if found is not None and key not in values:
                values[key] = tidy(found, 7) if isinstance(found, float) else found
                sources[key] = source
    findings = list(library.findings)
    if given.gas_gravity and not composition:
        fill_from_gravity(given.gas_gravity, values, sources, findings)
    _fill_gaps(values, sources, findings)
    if "density" not in values or "viscosity" not in values:
        missing = [key for key in ("density", "viscosity") if key not in values]
        raise _missing(missing, "this composition" if composition else name, source, context)
    digits = 12 if sources["viscosity"] == TYPED else 7
    values["viscosity"] = tidy(dynamic_viscosity(values["viscosity"], values["density"]), digits)
    is_gas = values["phase"] == "gas"
    values.pop("vapour_pressure" if is_gas else "heat_capacity_ratio", None)
    if not is_gas:
        values.pop("compressibility", None)
    if name and source and not composition:
        state = values.get("temperature"), values.get("pressure"), values["phase"]
        findings += reconcile(
            name, values, sources, library, lambda: library_state(name, *state, context)
        )
    _check_state(given, values)
    fluid = ResolvedFluid(
        name=name,
        composition=dict(composition) or None,
        compressible=is_gas and "pressure" in values and given.compressible is not False,
        sources={STORED_KEYS[key]: sources[key] for key in values},
        findings=findings,
        **{STORED_KEYS[key]: value for key, value in values.items()},
    )
    if context.recorded_fluids:
        return fluid.model_copy(update=recorded_values(fluid, context.recorded_fluids))
    return fluid


def _fill_gaps(values: dict[str, Any], sources: dict[str, str], findings: list[Finding]) -> None:
    z = values.get("compressibility")
    # Simulators print a Z for liquids too, far below any gas's.
    if z and z > 0.4 and "phase" not in values and "density" not in values:
        values["phase"], sources["phase"] = "gas", "from Z"
    if values.get("phase") == "gas" and sources.get("density") != TYPED:
        state = [values.get(key, 0.0) for key in ("molar_mass", "pressure", "temperature")]
        if all(state) and (z or "density" not in values):
            values["density"] = tidy(gas_density(state[0], state[1], state[2], z or 1.0))
            sources["density"] = "p·M/(Z·R·T)" if z else "ideal gas law"
            findings += [] if z else [_IDEAL_GAS()]
        elif z:
            del values["compressibility"]
            findings.append(_Z_UNUSED())
    if "phase" not in values and "density" in values:
        is_gas = values["density"] < DENSEST_GAS
        values["phase"], sources["phase"] = "gas" if is_gas else "liquid", "from the density"
        if is_gas:
            findings.append(_GAS_BY_DENSITY(densest=DENSEST_GAS))


def _check_state(given: AnyFluid, values: dict[str, Any]) -> None:
    pressure, is_gas = values.get("pressure"), values["phase"] == "gas"
    if is_gas and pressure == 0:
        raise InputError.at("pressure", "a gas cannot flow from a full vacuum")
    if given.compressible and not is_gas:
        raise InputError.at("compressible", "applies to a gas, and this fluid is a liquid")
    if given.compressible and pressure is None:
        raise MissingPropertiesError.at("pressure", "is needed for compressible flow")
    # A liquid at its bubble point is usual, and its two pressures are rounded separately.
    if pressure is not None and values.get("vapour_pressure", 0) > 1.02 * pressure:
        cause = _BOILING.cause(pressure=pressure, boiling=values["vapour_pressure"])
        raise NoSolutionError("boiling-liquid", cause)


def _missing(
    keys: list[str], name: str | None, source: str, context: FluidContext
) -> MissingPropertiesError:
    if name is None:
        reason = "no fluid is named"
    elif source:
        reason = f"the library has no {' or '.join(keys)} data for {name} in this state"
    else:
        reason = unknown_name("library fluid", name, context.catalogue.fluids)
    return MissingPropertiesError(Problem(key, f"is needed, as {reason}") for key in keys)


def volume_flow(flow: Quantity, fluid: ResolvedFluid) -> float:
    """The actual flow at the inlet in m³/s, from a volume, mass or standard-volume flow."""
    if flow.dimension == "volume_flow":
        upstream = fluid.mixture and fluid.mixture.upstream_density_kg_m3
        return tidy(flow.value * upstream / fluid.density_kg_m3) if upstream else flow.value
    if flow.dimension == "mass_flow":
        return tidy(flow.value / fluid.density_kg_m3)
    if fluid.phase == "two-phase":
        raise InputError.at("flow", "is in standard volumes or moles; give two phases by mass")
    if fluid.molar_mass_kg_mol and fluid.phase == "gas":
        return tidy(flow.value * fluid.molar_mass_kg_mol / fluid.density_kg_m3)
    if fluid.phase == "liquid":
        # "Sm³/h" of a liquid means liquid at 15 °C, a thousand times more than the gas volume.
        raise InputError.at(
            "flow", "is in standard gas volumes or moles; give a liquid's flow by mass or volume"
        )
    if fluid.pressure_pa and fluid.temperature_k:
        ideal = flow.value * GAS_CONSTANT * fluid.temperature_k / fluid.pressure_pa
        return tidy(ideal * (fluid.compressibility or 1.0))
    raise MissingPropertiesError.at(
        "flow", "is in standard volumes, so the gas needs a molar mass, or pressure and temperature"
    )


def volume_flow_at(flow: Quantity, fluid: ResolvedFluid, place: str) -> float:
    """As `volume_flow`, with any error at the field `place`."""
    try:
        return volume_flow(flow, fluid)
    except InputError as error:
        raise InputError.at(place, error.problems[0].message) from None


def flow_source(flow: Quantity, fluid: ResolvedFluid) -> str:
    """Where the answer of `volume_flow` came from."""
    flashes = fluid.mixture and fluid.mixture.upstream_density_kg_m3
    if flashes and flow.dimension == "volume_flow":
        return BEFORE_THE_FLASH
    return FLOW_SOURCES[flow.dimension]


def flow_notes(flow: Quantity, fluid: ResolvedFluid) -> list[Finding]:
    """What `volume_flow` assumed."""
    if flow.dimension == "molar_flow" and not (fluid.molar_mass_kg_mol or fluid.compressibility):
        return [_IDEAL_STANDARD_FLOW()]
    if flow.dimension == "volume_flow" and fluid.phase == "gas":
        return [_ACTUAL_VOLUME(end="outlet" if fluid.at_outlet else "inlet")]
    if flow.dimension == "volume_flow" and fluid.phase == "two-phase":
        flashes = fluid.mixture and fluid.mixture.upstream_density_kg_m3
        return [_VOLUME_OF_TWO(what="the liquid before it flashes" if flashes else "both phases")]
    return []
