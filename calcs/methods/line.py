"""A line of segments in series: the input that every single-line kind shares."""

import math
from typing import Any, ClassVar, Literal

from pydantic import Field

from calcs.context import Context
from calcs.errors import InputError, errors_under
from calcs.findings import WithFindings, Wording
from calcs.fluid.mixture_input import LineFluidInput
from calcs.fluid.real_gas import with_curve
from calcs.fluid.resolve import (
    TYPED,
    FluidInput,
    ResolvedFluid,
    flow_notes,
    flow_source,
    volume_flow,
)
from calcs.fluid.resolve_mixture import resolve_line_fluid
from calcs.hydraulics.fittings import FittingMethod
from calcs.hydraulics.friction import Correlation
from calcs.hydraulics.real_gas.departure import needs_curve
from calcs.marks import Words
from calcs.methods.segment import Segment, SegmentInput, resolve_segment, share_rise
from calcs.model import Model
from calcs.units.fields import Elevation, PointPressure, PressureDifference
from calcs.units.parse import Quantity, tidy

End = Literal["moving", "still"]
MOST_SEGMENTS = 50

_NO_DROP = Wording(
    "ends-at-one-pressure",
    "note",
    "No pressure drop is given, so both ends are at one pressure.",
    "pressure_drop",
)
_DROP_OVER_INLET = Wording(
    "drop-over-inlet-pressure",
    "fault",
    "is more than the inlet pressure, {inlet:absolute_pressure}",
)
_RISES_DIFFER = Wording(
    "rises-differ", "fault", "differs from the sum of the segments' rises, {stated:length}"
)


class PipeworkInput(Model):
    fluid: FluidInput
    segments: list[SegmentInput] = Field(
        min_length=1, max_length=MOST_SEGMENTS, description="In series, from the inlet"
    )
    rise: Elevation | None = Field(None, description="Outlet less inlet; negative for a fall")
    friction: Correlation | None = Field(
        None, title="Friction correlation", description="Unless given, the project's, or Colebrook"
    )
    friction_factor: float | None = Field(
        None, ge=1e-4, le=1e4, strict=True, description="Fixes Darcy's f, as by hand"
    )
    fitting_method: FittingMethod = Field("crane", description="3-K allows for laminar flow")


class LineInput(PipeworkInput):
    fluid: LineFluidInput
    inlet: End = Field("moving", description="Moving: in the pipe. Still: a tank's surface.")
    outlet: End = Field(
        "moving", description="Moving: in the pipe, or a free jet. Still: a tank's surface."
    )


class DrivenLineInput(LineInput):
    """A line with pressure to spend. With neither key, both ends are at one pressure."""

    pressure_drop: PressureDifference | None = Field(
        None, title="Available pressure drop", description="Inlet pressure less outlet pressure"
    )
    outlet_pressure: PointPressure | None = Field(
        None, description="In place of the pressure drop, where the fluid has a pressure"
    )


class Line(WithFindings):
    """Each kind's resolved input adds its own numbers to this."""

    fluid: ResolvedFluid
    segments: list[Segment]
    inlet: End
    outlet: End
    friction: Correlation
    friction_factor: float | None
    sources: Words[dict[str, str]]
    # What a choked valve takes beyond the drop at which it chokes. It is worked out, not stored.
    valve_excess_drop_pa: float = Field(0.0, exclude=True)
    # A kind that sets the pressures around the line itself only warns of a choked valve.
    valves_limit_flow: ClassVar[bool] = True

    @property
    def rise_m(self) -> float:
        return math.fsum(segment.rise_m for segment in self.segments)

    def with_boost(self, boost: float) -> "Line":
        """The same line after a pump at its inlet."""
        if not boost or self.fluid.pressure_pa is None:
            return self
        fluid = self.fluid.model_copy(update={"pressure_pa": self.fluid.pressure_pa + boost})
        return self.model_copy(update={"fluid": fluid})

    def with_diameter(self, diameter: float) -> "Line":
        """The same line with every open segment at `diameter`."""
        sized = {"inner_diameter_m": diameter}
        segments = [
            each.model_copy(update=sized) if each.is_open else each for each in self.segments
        ]
        return self.model_copy(update={"segments": segments})


def resolve_line(
    given: PipeworkInput, context: Context, *, sizing: bool = False, at_outlet: bool = False
) -> dict[str, Any]:
    """The fields of a Line. One that is not a LineInput runs from a tank to a free jet."""
    with errors_under("fluid"):
        fluid = resolve_line_fluid(given.fluid, context, at_outlet=at_outlet)
    segments = []
    for index, (segment, rise) in enumerate(zip(given.segments, _rises(given), strict=True)):
        with errors_under(f"segments.{index}"):
            segments.append(
                resolve_segment(segment, index + 1, rise, given.fitting_method, context)
            )
    _check_open_segments(segments, sizing)
    friction, source = given.friction, TYPED
    if friction is None:
        follows_basis = context.basis is not None and given.friction_factor is None
        friction = context.basis.friction if context.basis and follows_basis else "colebrook"
        source = "design basis" if follows_basis else "default"
    return {
        "fluid": fluid,
        "segments": segments,
        "inlet": getattr(given, "inlet", "still"),
        "outlet": getattr(given, "outlet", "moving"),
        "friction": friction,
        "friction_factor": given.friction_factor,
        "sources": {"friction": source},
        "findings": [],
    }


def resolve_flow(flow: Quantity, line: dict[str, Any]) -> None:
    """Add `flow_m3_s` to the fields of a line."""
    line["flow_m3_s"] = volume_flow(flow, line["fluid"])
    line["findings"] += flow_notes(flow, line["fluid"])
    line["sources"]["flow_m3_s"] = flow_source(flow, line["fluid"])


def resolve_available_drop(given: DrivenLineInput, line: dict[str, Any], context: Context) -> None:
    """Add `available_pressure_drop_pa` to the fields of a line."""
    fluid: ResolvedFluid = line["fluid"]
    drop, source, place = given.pressure_drop, TYPED, "pressure_drop"
    if given.outlet_pressure is not None:
        place, source = "outlet_pressure", "inlet less outlet pressure"
        if drop is not None:
            raise InputError.at(place, "give it or pressure_drop, but not both")
        if fluid.pressure_pa is None:
            raise InputError.at("fluid.pressure", "is needed with outlet_pressure")
        drop = tidy(fluid.pressure_pa - context.absolute_pressure(given.outlet_pressure, place))
    elif drop is None:
        drop, source = 0.0, "default"
        line["findings"].append(_NO_DROP())
    if fluid.compressible and fluid.pressure_pa and drop > fluid.pressure_pa:
        raise InputError.at(place, _DROP_OVER_INLET.cause(inlet=fluid.pressure_pa))
    line["available_pressure_drop_pa"] = drop
    line["sources"]["available_pressure_drop_pa"] = source


def follow_pressure(line: dict[str, Any], drop: float, context: Context) -> None:
    """Give the fluid its density curve, if the simple law is materially wrong over this drop."""
    if needs_curve(line["fluid"], drop):
        line["fluid"] = with_curve(line["fluid"], context)


def require_liquid(line: dict[str, Any], why: str) -> None:
    if line["fluid"].phase != "liquid":
        what = "a gas" if line["fluid"].phase == "gas" else "two-phase"
        raise InputError.at("fluid", f"is {what}, but {why}")


def _rises(given: PipeworkInput) -> list[float]:
    stated = math.fsum(segment.rise or 0.0 for segment in given.segments)
    total = stated if given.rise is None else given.rise
    if all(segment.rise is not None for segment in given.segments) and abs(total - stated) > 1e-3:
        raise InputError.at("rise", _RISES_DIFFER.cause(stated=stated))
    return share_rise(total, given.segments)


def _check_open_segments(segments: list[Segment], sizing: bool) -> None:
    places = [index for index, segment in enumerate(segments) if segment.is_open]
    if places and not sizing:
        raise InputError.at(
            f"segments.{places[0]}.inner_diameter", "is required, unless an nps is given"
        )
    if sizing and not places:
        raise InputError.at("segments", "leave out the diameter of the segments to be sized")
    for index in places:
        if segments[index].stocked != segments[places[0]].stocked:
            raise InputError.at(
                f"segments.{index}.pipe_class",
                "the segments to be sized share one bore, so give them one class and schedule",
            )
