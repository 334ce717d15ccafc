"""A network as it is typed: tables of nodes, links, tees and controls, and some options."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from calcs.catalogue.definitions import Name, Nps
from calcs.fluid.resolve import FluidInput
from calcs.hydraulics.fittings import MOST_FITTINGS, FittingInput, FittingMethod
from calcs.hydraulics.friction import Correlation
from calcs.model import Model
from calcs.network.arrays import Curve, HeadLoss
from calcs.network.inp.units import FlowUnits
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

MOST_NODES = MOST_LINKS = 250_000
MOST_TEES = MOST_CONTROLS = 10_000
MOST_POINTS = 500


def _visible(text: str) -> str:
    if not text.isprintable() and any(char < " " or "\ud800" <= char <= "\udfff" for char in text):
        raise ValueError("cannot hold a control character")
    return text


Id = Annotated[Name, AfterValidator(_visible)]
Coordinate = Annotated[float, Field(ge=-1e15, le=1e15)]
LossCoefficient = Annotated[float, Field(ge=0, le=1e20)]
Percentage = Annotated[float, Field(ge=0, le=100)]
Speed = Annotated[float, Field(ge=0, le=100)]
PressureDrop = Annotated[float, Measured("pressure", "not negative")]
OpenOrClosed = Literal["open", "closed"]
ValveStatus = Literal["active", "open", "closed"]


class NodeInput(Model):
    """A junction, unless it has a `pressure`, a `head` (a reservoir) or a `level` (a tank)."""

    id: Id
    elevation: Elevation | None = Field(None, description="Zero if left out; a reservoir's head")
    demand: Annotated[Quantity, Measured("flow")] | None = Field(
        None, description="Flow drawn from the network; negative for flow put in"
    )
    pressure: PointPressure | None = Field(None, title="Fixed pressure")
    head: Elevation | None = Field(None, title="Reservoir head")
    level: Length | None = Field(None, title="Tank level", description="Above the elevation")
    min_level: Length | None = Field(None, description="At this level a tank gives no flow")
    max_level: Length | None = Field(None, description="At this level a tank takes no flow")
    emitter_flow: Flow | None = Field(None, description="Of a nozzle, at the emitter pressure")
    emitter_pressure: Annotated[float, Measured("pressure", "positive")] | None = Field(
        None, description="The drop to atmosphere that gives the emitter flow"
    )
    x: Coordinate | None = Field(None, description="On the diagram only")
    y: Coordinate | None = Field(None, description="On the diagram only")

    @property
    def is_fixed(self) -> bool:
        return not (self.pressure is None and self.head is None and self.level is None)

    @model_validator(mode="after")
    def _one_role(self) -> Self:
        if self.head is not None and not (self.pressure is None and self.level is None):
            raise ValueError("give a head, or else a pressure or a level")
        if (self.emitter_flow is None) != (self.emitter_pressure is None):
            raise ValueError("an emitter needs both emitter_flow and emitter_pressure")
        if self.is_fixed and any(flow and flow.value for flow in (self.demand, self.emitter_flow)):
            raise ValueError("a node of fixed pressure cannot also have a demand or an emitter")
        if self.level is None:
            if self.min_level is not None or self.max_level is not None:
                raise ValueError("min_level and max_level need a level")
        elif self.level < (self.min_level or 0) or (
            self.max_level is not None and self.level > self.max_level
        ):
            raise ValueError("the level must lie between the lowest and the highest level")
        return self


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


def _check_flows(points: list[HeadPoint]) -> None:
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
    status: OpenOrClosed = "open"

    @model_validator(mode="after")
    def _one_characteristic(self) -> Self:
        if (self.curve is None) == (self.power is None):
            raise ValueError("give a pump either a curve or a power")
        if points := self.curve:
            _check_flows(points)
            flows, heads = [point.flow.value for point in points], [point.head for point in points]
            if any(a <= b for a, b in pairwise(heads)):
                raise ValueError("a pump curve's heads must fall from each point to the next")
            if heads[0] <= 0 or flows[-1] <= 0:
                raise ValueError("a pump curve needs a head and a flow above zero")
            fit = power_curve(Curve(flows, heads))
            if fit and not 0 < fit.exponent <= 20:
                raise ValueError("no smooth pump curve fits these three points; add a fourth")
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
    flow: Flow = Field(description="The most that it lets through")


class ThrottleValve(_Valve):
    type: Literal["tcv"]
    throttled_k: LossCoefficient = Field(title="Throttled K")


class GeneralValve(_Link):
    type: Literal["gpv"]
    inner_diameter: Diameter
    curve: list[HeadPoint] = Field(
        min_length=2, max_length=MOST_POINTS, description="Head loss against flow"
    )
    status: OpenOrClosed = "open"

    @model_validator(mode="after")
    def _rising_flows(self) -> Self:
        _check_flows(self.curve)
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


SetValve = (
    ReducingValve | SustainingValve | BreakerValve | FlowValve | ThrottleValve | PositionalValve
)
LinkInput = Annotated[PipeLink | PumpLink | SetValve | GeneralValve, Field(discriminator="type")]
# The key that a control's `setting` stands for.
SETTING_KEYS = {
    "pump": "speed",
    "prv": "pressure",
    "psv": "pressure",
    "pbv": "pressure_drop",
    "fcv": "flow",
    "tcv": "throttled_k",
    "pcv": "opening",
}


class TeeInput(Model):
    """Each K is on the velocity head of the combined leg. Left out, it is Crane's."""

    node: Id
    run: list[Id] = Field(min_length=2, max_length=2, description="The two pipes in line")
    branch: Id
    k_run: float | None = Field(None, ge=-100, le=1e6, title="Run K")
    k_branch: float | None = Field(None, ge=-100, le=1e6, title="Branch K")


class ControlInput(Model):
    """Switches a link once a node's pressure passes a value. The change then stays."""

    link: Id
    node: Id
    when: Literal["above", "below"]
    pressure: PointPressure
    status: OpenOrClosed | None = None
    setting: float | Annotated[str, Field(max_length=100)] | None = Field(
        None, description="A pump's speed or a valve's setting, in place of a status"
    )

    @model_validator(mode="after")
    def _one_action(self) -> Self:
        if (self.status is None) == (self.setting is None):
            raise ValueError("give either a status or a setting")
        return self


class NetworkOptions(Model):
    fluid: FluidInput
    head_loss: HeadLoss = "darcy-weisbach"
    friction: Correlation | None = Field(None, description="The project's, or else Colebrook")
    fitting_method: FittingMethod = "crane"
    constants: Literal["standard", "epanet"] = Field(
        "standard", description="EPANET's friction formula and rounded constants give its results"
    )
    epanet_flow_units: FlowUnits = Field(
        "LPS", title="EPANET flow units", description="Of the file that is read or written"
    )
    emitter_exponent: float = Field(0.5, ge=0.05, le=5)
    emitter_backflow: bool = Field(False, description="Emitters draw liquid in under a vacuum")
    demand_model: Literal["fixed", "pressure-dependent"] = "fixed"
    minimum_pressure: PointPressure | None = Field(
        None, description="Below it no demand is met. Atmospheric if left out."
    )
    required_pressure: PointPressure | None = Field(None, description="From it all demand is met")
    pressure_exponent: float = Field(0.5, ge=0.05, le=5)


class NetworkInput(NetworkOptions):
    nodes: list[NodeInput] = Field(min_length=2, max_length=MOST_NODES)
    links: list[LinkInput] = Field(min_length=1, max_length=MOST_LINKS)
    tees: list[TeeInput] = Field([], max_length=MOST_TEES)
    controls: list[ControlInput] = Field([], max_length=MOST_CONTROLS)
