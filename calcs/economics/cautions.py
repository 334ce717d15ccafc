"""What every costed run warns of and assumes, whichever calculation it is part of."""

from calcs.economics.runs import Run
from calcs.fluid.properties import bara
from calcs.hydraulics.fittings import fitting_warnings
from calcs.hydraulics.friction import friction_warnings
from calcs.hydraulics.gas import gas_warnings, mach_number
from calcs.units.display import Display

PER_METRE = "No length is given, so costs and losses are for one metre of straight pipe."
NO_CREDIT = "The fall reduces the pressure drop but earns no credit in the energy cost."


def run_warnings(
    run: Run, diameter: float, velocity: float, reynolds: float, drop: float
) -> list[str]:
    """For a run at one diameter, where it loses `drop`."""
    fluid = run.fluid
    warnings = friction_warnings(reynolds, run.roughness_m / diameter, run.friction)
    if run.fittings:
        warnings += fitting_warnings(run.fittings, velocity, fluid.density_kg_m3, reynolds)
    inlet = fluid.pressure_pa
    if fluid.phase == "gas":
        density, mach = fluid.density_kg_m3, None
        if inlet and fluid.compressible:
            # A rounded drop can reach the inlet pressure where the gas all but chokes.
            outlet, ratio = max(inlet - drop, 1e-9 * inlet), fluid.heat_capacity_ratio or 1.0
            mach = float(mach_number(density * velocity, outlet, inlet, density, ratio))
        warnings += gas_warnings(density, inlet, fluid.compressible, drop, mach)
    elif inlet is not None:
        lowest, boiling = min(inlet, inlet - drop), fluid.vapour_pressure_pa
        if lowest <= 0 < drop:
            warnings.append(
                f"The pressure drop, {_kpa(drop)}, is more than the operating pressure, "
                f"{bara(inlet)}: without a pump, the liquid falls below its vapour pressure."
            )
        elif boiling is not None and lowest < boiling:
            warnings.append(
                f"The pressure falls to {bara(lowest)}, below the vapour pressure, "
                f"{bara(boiling)}: the liquid may flash."
            )
    return warnings


def rating_warnings(pipe_class: str, rating: float | None, what: str, gauge: float) -> list[str]:
    """`what` names the pressure that is `gauge`."""
    if rating is None or gauge <= rating * (1 + 1e-9):
        return []
    return [
        f"The {what}, {_barg(gauge)}, is above the rating of class {pipe_class}, "
        f"{_barg(rating)} at ambient temperature."
    ]


def _kpa(pressure: float) -> str:
    return Display().text(pressure, "pressure")


def _barg(pressure: float) -> str:
    return Display().text(pressure, "gauge_pressure")
