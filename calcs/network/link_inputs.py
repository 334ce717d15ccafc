"""The links of a network as they are typed: pipes, pumps, valves and equipment."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from calcs.catalogue.definitions import Name, Nps, number_as_text
from calcs.hydraulics.fittings import MOST_FITTINGS, FittingInput
from calcs.hydraulics.orifices import LARGEST_BETA, SMALLEST_BETA, Taps
from calcs.hydraulics.valves import (
    GLOBE_FL,
    GLOBE_XT,
    USUAL_RANGEABILITY,
    WATER_CRITICAL_PRESSURE,
    Characteristic,
)
from calcs.model import Model
from calcs.network.arrays import Curve
from calcs.network.solver.devices import power_curve
from calcs.units.fields import (
    Diameter,
    Elevation,
    Flow,
    Length,
    Measured,
    PointPressure,
    Power,
    Roughness,
)
from calcs.units.parse import Quantity

MOST_POINTS = 500


def _visible(given: object) -> object:
    if not isinstance(given, str):
        return number_as_text(given)
    if not given.isprintable() and any(one < " " or "\ud800" <= one <= "\udfff" for one in given):
        raise ValueError("cannot hold a control character")
    return given


# A Name, but with one call for each of a large network's ids and not two.
Id = Annotated[str, Field(min_length=1, max_length=100), BeforeValidator(_visible)]
LossCoefficient = Annotated[float, Field(ge=0, le=1e20)]
Percentage = Annotated[float, Field(ge=0, le=100)]
Speed = Annotated[float, Field(ge=0, le=1e4)]
Efficiency = Annotated[float, Field(ge=0, le=1)]
FlowCoefficient = Annotated[float, Field(ge=1e-6, le=1e9)]
# EPANET files may hold these below zero. Other networks are refused when they are resolved.
PressureDrop = Annotated[float, Measured("pressure")]
FlowSetting = Annotated[Quantity, Measured("flow")]
ThrottledK = Annotated[float, Field(ge=-1e20, le=1e20)]
OpenOrClosed = Literal["open", "closed"]
ValveStatus = Literal["active", "open", "closed"]


class _Link(Model):
    id: Id
    start: Id = Field(alias="from", title="From")
    end: Id = Field(alias="to", title="To")


class PipeLink(_Link):
    """What is typed here wins over the pipe class and the line."""

    type: Literal["pipe"]
    length: Length | None = None
    inner_diameter: Diameter | None = None
    roughness: Roughness | None = None
    pipe_class: Name | None = None
    nps: Nps | None = Field(None, title="NPS")
    schedule: Name | None = None
    line: Name | None = Field(
        None, description="A line of the line list, for its size, class, length and fittings"
    )
    criteria: Name | None = Field(
        None, description="A criteria set to check it against, in place of the network's"
    )
    fittings: list[FittingInput] | None = Field(None, max_length=MOST_FITTINGS)
    k: LossCoefficient = Field(0.0, title="K", description="Added to that of the fittings")
    hazen_williams_c: float | None = Field(None, ge=1e-6, le=1e9, title="Hazen-Williams C")
    manning_n: float | None = Field(None, ge=1e-9, le=1e6, title="Manning's n")
    check_valve: bool = Field(False, description="Stops reverse flow. Its loss is a fitting.")
    status: OpenOrClosed = "open"
    leak_area: Annotated[float, Measured("area", "not negative")] = Field(
        0.0, description="Of all the cracks in the pipe"
    )
    leak_expansion: float = Field(0.0, ge=0, le=1e3, description="m² more for each metre of head")


class HeadPoint(Model):
    flow: Flow
    head: Elevation


class EfficiencyPoint(Model):
    flow: Flow
    efficiency: Efficiency


class NpshPoint(Model):
    flow: Flow
    head: Length


def _check_flows(points: Sequence[HeadPoint | EfficiencyPoint | NpshPoint]) -> None:
    if len({point.flow.dimension for point in points if point.flow.value}) > 1:
        raise ValueError("give all of a curve's flows by volume, or all by mass")
    if any(a.flow.value >= b.flow.value for a, b in pairwise(points)):
        raise ValueError("the curve's flows must rise from each point to the next")


class PumpLink(_Link):
    type: Literal["pump"]
    curve: list[HeadPoint] | None = Field(
        None,
        min_length=1,
        max_length=MOST_POINTS,
        description="One duty point, three points from zero flow, or points joined by lines",
    )
    power: Power | None = Field(None, description="Constant hydraulic power, in place of a curve")
    speed: Speed = Field(1.0, description="Relative to the curve's")
    efficiency: float | None = Field(None, ge=0.01, le=1, description="For the shaft power")
    npsh_required: Length | None = Field(None, title="NPSH required")
    efficiency_curve: list[EfficiencyPoint] | None = Field(
        None, min_length=2, max_length=MOST_POINTS, description="In place of one efficiency"
    )
    npsh_curve: list[NpshPoint] | None = Field(
        None,
        min_length=2,
        max_length=MOST_POINTS,
        title="NPSH curve",
        description="In place of one NPSH required",
    )
    viscosity_corrected: bool = Field(
        False, description="The curves are for this liquid, not from a test on water"
    )
    status: OpenOrClosed = "open"

    @model_validator(mode="after")
    def _one_characteristic(self) -> Self:
        if (self.curve is None) == (self.power is None):
            raise ValueError("give a pump either a curve or a power")
        if points := self.curve:
            _check_flows(points)
            flows, heads = [point.flow.value for point in points], [point.head for point in points]
            if len(heads) > 1 and heads[-1] > heads[-2]:
                raise ValueError("a pump curve's head cannot rise to its last point")
            if heads[0] <= 0 or flows[-1] <= 0:
                raise ValueError("a pump curve needs a head and a flow above zero")
            fit = power_curve(Curve(flows, heads))
            if fit and not 0 < fit.exponent <= 20:
                raise ValueError("no smooth pump curve fits these three points; add a fourth")
        return self

    @model_validator(mode="after")
    def _figure_or_curve(self) -> Self:
        if self.efficiency_curve and self.efficiency is not None:
            raise ValueError("give either an efficiency or an efficiency curve")
        if self.npsh_curve and self.npsh_required is not None:
            raise ValueError("give either an NPSH required or an NPSH curve")
        _check_flows(self.efficiency_curve or [])
        _check_flows(self.npsh_curve or [])
        return self


class _Valve(_Link):
    inner_diameter: Diameter
    k: LossCoefficient = Field(0.0, title="K", description="When wide open")
    status: ValveStatus = Field("active", description="An active valve follows its setting")


class ReducingValve(_Valve):
    type: Literal["prv"]
    pressure: PointPressure = Field(description="The most that it allows downstream")


class SustainingValve(_Valve):
    type: Literal["psv"]
    pressure: PointPressure = Field(description="The least that it allows upstream")


class BreakerValve(_Valve):
    type: Literal["pbv"]
    pressure_drop: PressureDrop


class FlowValve(_Valve):
    type: Literal["fcv"]
    flow: FlowSetting = Field(description="The most that it lets through")


class ThrottleValve(_Valve):
    type: Literal["tcv"]
    throttled_k: ThrottledK = Field(title="Throttled K")


class GeneralValve(_Link):
    type: Literal["gpv"]
    inner_diameter: Diameter
    curve: list[HeadPoint] = Field(
        min_length=1,
        max_length=MOST_POINTS,
        description="Head loss against flow. One point makes a line from zero.",
    )
    status: OpenOrClosed = "open"

    @model_validator(mode="after")
    def _rising_flows(self) -> Self:
        _check_flows(self.curve)
        if self.curve[-1].flow.value <= 0:
            raise ValueError("a loss curve needs a flow above zero")
        return self


class CapacityPoint(Model):
    opening: Percentage = Field(description="Per cent open")
    capacity: Percentage = Field(description="Per cent of the wide-open flow coefficient")


class PositionalValve(_Valve):
    type: Literal["pcv"]
    opening: Percentage = Field(description="Per cent open")
    characteristic: list[CapacityPoint] = Field(
        [], max_length=MOST_POINTS, description="Linear if left out"
    )

    @model_validator(mode="after")
    def _rising_openings(self) -> Self:
        if any(a.opening >= b.opening for a, b in pairwise(self.characteristic)):
            raise ValueError("the openings must rise from each point to the next")
        return self


class EquipmentLink(_Link):
    """An exchanger, a filter or the like, whose drop goes as the square of the flow."""

    type: Literal["equipment"]
    rated_flow: Annotated[Quantity, Measured("flow", "positive")]
    rated_pressure_drop: Annotated[float, Measured("pressure", "positive")] = Field(
        description="At the rated flow of this fluid"
    )
    status: OpenOrClosed = "open"


class ControlValveLink(_Link):
    """A valve held at an opening. It chokes as IEC 60534-2-1 describes."""

    type: Literal["control-valve"]
    cv: FlowCoefficient | None = Field(None, title="Cv", description="Wide open, US gpm at 1 psi")
    kv: FlowCoefficient | None = Field(None, title="Kv", description="Wide open, m³/h at 1 bar")
    opening: Percentage = Field(100.0, description="Per cent open")
    characteristic: Characteristic = "linear"
    rangeability: float = Field(
        USUAL_RANGEABILITY, gt=1, le=1e4, description="Of an equal-percentage valve"
    )
    fl: float = Field(GLOBE_FL, ge=0.1, le=1, title="FL", description="For choking in a liquid")
    xt: float = Field(GLOBE_XT, ge=0.05, le=1, title="xT", description="For choking in a gas")
    critical_pressure: Annotated[float, Measured("absolute_pressure", "positive")] = Field(
        WATER_CRITICAL_PRESSURE, description="Of the liquid, for choking. Water's if left out."
    )
    inner_diameter: Diameter | None = Field(None, description="Of the pipe either side")
    valve_size: Diameter | None = Field(None, description="Where it sits between reducers")
    status: ValveStatus = Field("active", description="An active valve follows its opening")

    @model_validator(mode="after")
    def _one_coefficient(self) -> Self:
        if (self.cv is None) == (self.kv is None):
            raise ValueError("give a control valve either a cv or a kv")
        if self.valve_size and not self.inner_diameter:
            raise ValueError("a valve_size needs the pipe's inner_diameter, for the reducers")
        return self


class OrificeLink(_Link):
    """A thin, square-edged plate. The network loses only its permanent loss."""

    type: Literal["orifice"]
    inner_diameter: Diameter = Field(description="Of the pipe")
    orifice_diameter: Diameter
    taps: Taps = "flange"
    status: OpenOrClosed = "open"

    @model_validator(mode="after")
    def _within_the_pipe(self) -> Self:
        if not SMALLEST_BETA <= self.orifice_diameter / self.inner_diameter <= LARGEST_BETA:
            raise ValueError(
                f"the orifice's diameter must be {SMALLEST_BETA} to {LARGEST_BETA} of the pipe's"
            )
        return self


SetValve = (
    ReducingValve | SustainingValve | BreakerValve | FlowValve | ThrottleValve | PositionalValve
)
PlantLink = EquipmentLink | ControlValveLink | OrificeLink
LinkInput = Annotated[
    PipeLink | PumpLink | SetValve | GeneralValve | PlantLink, Field(discriminator="type")
]
# The key that a control's `setting` stands for.
SETTING_KEYS = {
    "pump": "speed",
    "prv": "pressure",
    "psv": "pressure",
    "pbv": "pressure_drop",
    "fcv": "flow",
    "tcv": "throttled_k",
    "pcv": "opening",
    "control-valve": "opening",
}
