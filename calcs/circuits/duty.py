"""What the kinds of this package resolve alike: a fluid at a given pressure, and its flow."""

import math
from typing import Annotated, Any

from pydantic import Field

from calcs.context import Context
from calcs.errors import InputError, NoSolutionError, Problem
from calcs.findings import Wording
from calcs.fluid.resolve import TYPED, FluidInput, ResolvedFluid, resolve_fluid
from calcs.units.fields import Measured, PointPressure
from calcs.units.parse import Quantity, tidy

PositiveFlow = Annotated[Quantity, Measured("flow", "positive")]
PositiveDrop = Annotated[float, Measured("pressure", "positive")]
Tag = Annotated[str, Field(min_length=1, max_length=100)]

_TWO_PRESSURES = Wording(
    "fluid-pressure-differs",
    "caution",
    "The fluid is given at {own:absolute_pressure}, but is taken at the {place}, "
    "{used:absolute_pressure}.",
    "fluid.pressure",
)


class DutyFluid(FluidInput):
    """Give a name with its temperature, or a density and a viscosity."""

    pressure: PointPressure | None = Field(None, description="Not needed: the duty gives it")
    vapour_pressure: PointPressure | None = Field(  # type: ignore[assignment]
        None, description="Absolute, unless it says gauge. For NPSH, choking and cavitation."
    )


def fluid_at(
    given: DutyFluid, pressure: float, place: str, context: Context, own: float | None = None
) -> ResolvedFluid:
    """At the absolute `pressure` that was typed at `place`.

    A gas's typed density is that at `own`, or else at the fluid's pressure, and follows suit.
    """
    findings = []
    if given.pressure is not None:
        stated = context.absolute_pressure(given.pressure, "fluid.pressure")
        if own is None and not math.isclose(stated, pressure, rel_tol=1e-3):
            words = place.replace("_", " ").replace(".", " ")
            findings.append(_TWO_PRESSURES(own=stated, used=pressure, place=words))
        own = stated
    values = dict(vars(given))
    if vapour := given.vapour_pressure:
        if vapour.dimension == "pressure":
            vapour = Quantity(vapour.value, "absolute_pressure")
        values["vapour_pressure"] = context.absolute_pressure(vapour, "fluid.vapour_pressure")
    sources = {}
    is_moved = given.density and own and own != pressure
    if is_moved and own and _resolved(values, own, place, context).phase == "gas":
        values["density"] = tidy(values["density"] * pressure / own)
        sources["density_kg_m3"] = f"{TYPED}, in step with pressure"
    fluid = _resolved(values, pressure, place, context)
    return fluid.model_copy(
        update={"findings": fluid.findings + findings, "sources": fluid.sources | sources}
    )


def _resolved(
    values: dict[str, Any], pressure: float, place: str, context: Context
) -> ResolvedFluid:
    state = values | {"pressure": Quantity(pressure, "absolute_pressure")}
    try:
        fluid = resolve_fluid(FluidInput.model_construct(**state), context)
    except InputError as error:
        raise type(error)(
            Problem(place if field == "pressure" else f"fluid.{field}", message)
            for field, message in error.problems
        ) from None
    require_one_phase(fluid)
    return fluid


def require_one_phase(fluid: ResolvedFluid) -> None:
    if fluid.phase not in ("liquid", "gas"):
        raise InputError.at("fluid", "must be all liquid or all gas for this calculation")


def require_gas_data(fluid: ResolvedFluid) -> None:
    """What it takes to follow a gas as it expands through a restriction."""
    lacking = {"pressure": fluid.pressure_pa, "heat_capacity_ratio": fluid.heat_capacity_ratio}
    if fluid.phase == "gas" and None in lacking.values():
        raise InputError(
            Problem(f"fluid.{key}", "is needed, as a gas expands through the restriction")
            for key, value in lacking.items()
            if value is None
        )


def finite(**figures: Any) -> dict[str, Any]:
    """The figures as plain numbers. None stays None."""
    plain = {key: None if value is None else float(value) for key, value in figures.items()}
    if not all(math.isfinite(value or 0.0) for value in plain.values()):
        raise NoSolutionError("out-of-range", "the figures are beyond any physical range")
    return plain
