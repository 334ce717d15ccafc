"""A network's fluid, and for a gas how its density follows the pressure."""

from contextlib import suppress

from calcs.context import Context
from calcs.errors import CalculationError, InputError, errors_under
from calcs.findings import Finding
from calcs.fluid.properties import MissingPropertiesError
from calcs.fluid.recorded import COOLPROP
from calcs.fluid.resolve import FluidInput, ResolvedFluid, resolve_fluid
from calcs.network.inputs import NetworkInput
from calcs.network.naming import ListWording
from calcs.network.resolved import Isotherm
from calcs.units.parse import Quantity, tidy

# The pressures that are looked up rise by this factor, from a hundredth of the fluid's.
_STEP, _STEPS_BELOW, _MOST_STEPS_ABOVE = 1.1, 48, 100
AT_SUPPLY = "the highest fixed pressure"

_VOLUME_AT_SUPPLY = ListWording(
    "volume-at-supply",
    "caution",
    "node",
    "The demand at {listed} is taken as an actual volume at {pressure:gauge_pressure}, which is "
    "{times:number.2} times as much gas as that volume of free gas. Give it as a standard volume "
    "or a mass flow, or else give the fluid's pressure.",
    "nodes",
)


def network_fluid(network: NetworkInput, context: Context) -> tuple[ResolvedFluid, Isotherm | None]:
    """A gas that needs a pressure and has none takes the highest of the fixed pressures."""
    highest = highest_fixed_pressure(network, context)
    with errors_under("fluid"):
        fluid = _at_supply(network.fluid, highest, context)
    if fluid.phase != "gas":
        return fluid, None
    density, pressure = fluid.density_kg_m3, fluid.pressure_pa
    # The law of a leak is a liquid's.
    leaks = any(
        link.type == "pipe" and (link.leak_area or link.leak_expansion) for link in network.links
    )
    if not (fluid.compressible and pressure) or leaks:
        isotherm = Isotherm(pressures_pa=[0.0, 1e5], densities_kg_m3=[density, density])
    elif fluid.sources["density_kg_m3"].startswith(COOLPROP):
        in_cases = [one for case in network.cases for one in case.pressures.values()]
        top = 2 * max(pressure, highest or 0.0, *_absolute(in_cases, context))
        isotherm = _looked_up(network.fluid, fluid, pressure, top, context)
    else:
        isotherm = Isotherm(pressures_pa=[0.0, pressure], densities_kg_m3=[0.0, density])
    # The isotherm says whether it is compressible, so that records of release 1.0 stay current.
    return fluid.model_copy(update={"compressible": False}), isotherm


def volume_findings(network: NetworkInput, fluid: ResolvedFluid, context: Context) -> list[Finding]:
    """Gas is traded in m³/h and cfm with the N or S left off."""
    pressure, atmosphere = fluid.pressure_pa or 0.0, context.atmosphere_pa
    if fluid.sources.get("pressure_pa") != AT_SUPPLY or pressure < 1.1 * atmosphere:
        return []
    ids = [
        node.id
        for node in network.nodes
        if node.demand and node.demand.value and node.demand.dimension == "volume_flow"
    ]
    figures = {"pressure": pressure - atmosphere, "times": pressure / atmosphere}
    return [_VOLUME_AT_SUPPLY.about(ids, **figures)] if ids else []


def highest_fixed_pressure(network: NetworkInput, context: Context) -> float | None:
    return max(_absolute([node.pressure for node in network.nodes], context), default=None)


def _absolute(pressures: list[Quantity | None] | list[Quantity], context: Context) -> list[float]:
    """Without those that are wrong, which are reported at their own rows."""
    found = []
    for pressure in filter(None, pressures):
        with suppress(InputError):
            found.append(context.absolute_pressure(pressure, ""))
    return found


def _at_supply(given: FluidInput, supply: float | None, context: Context) -> ResolvedFluid:
    try:
        return resolve_fluid(given, context)
    except MissingPropertiesError:
        if given.pressure is not None or not supply:
            raise
        at_supply = given.model_copy(update={"pressure": Quantity(supply, "absolute_pressure")})
        fluid = resolve_fluid(at_supply, context)
        if fluid.phase != "gas":
            raise
    sources = fluid.sources | {"pressure_pa": AT_SUPPLY}
    return fluid.model_copy(update={"sources": sources})


def _looked_up(
    given: FluidInput, fluid: ResolvedFluid, pressure: float, top: float, context: Context
) -> Isotherm:
    pressures, densities, condensing = [0.0], [0.0], None
    state = {"temperature": fluid.temperature_k, "phase": "gas"}
    for step in range(-_STEPS_BELOW, _MOST_STEPS_ABOVE):
        at, density = tidy(pressure * _STEP**step, 7), fluid.density_kg_m3
        if at > top:
            break
        if step:
            there = given.model_copy(update=state | {"pressure": Quantity(at, "absolute_pressure")})
            try:
                density = resolve_fluid(there, context).density_kg_m3
            except CalculationError:
                if step < 0:
                    continue
                condensing = at
                break
        if density > densities[-1]:
            pressures.append(at)
            densities.append(density)
    return Isotherm(
        pressures_pa=pressures, densities_kg_m3=densities, condensing_pressure_pa=condensing
    )
