"""What every costed run warns of and assumes, whichever calculation it is part of."""

from calcs.economics.runs import Run
from calcs.fluid.properties import bara
from calcs.hydraulics.fittings import fitting_warnings
from calcs.hydraulics.friction import friction_warnings
from calcs.units.display import Display
from calcs.units.table import ATMOSPHERE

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
        if not fluid.compressible and drop > 0.1 * (inlet or ATMOSPHERE):
            warnings.append(
                f"The gas is treated as incompressible, but its loss, {_kpa(drop)}, "
                + ("passes" if inlet else "may pass")
                + " 10 % of its pressure, so the real loss is larger."
                + ("" if inlet else " Give the operating pressure.")
            )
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
