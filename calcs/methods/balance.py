"""The energy balance of segments in series, over arrays of flow or of diameter."""

import math
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from calcs.hydraulics.ducts import CrossSection, circle
from calcs.hydraulics.fittings import FittingSums
from calcs.hydraulics.flow import Cases, FlowModel, Mask, Pipe
from calcs.hydraulics.flow_models import flow_model
from calcs.hydraulics.friction import Array
from calcs.methods.line import Line
from calcs.methods.segment import Segment


class SegmentBalance(NamedTuple):
    """`start` and `end` are how far the pressure has fallen since the line's inlet."""

    flow: FlowModel
    start: Array
    end: Array


class Balance(NamedTuple):
    """Where `choked`, the other figures mean nothing."""

    pressure_drop: Array
    choked: Mask
    segments: list[SegmentBalance]

    @property
    def valve_share(self) -> Array:
        """The flow over the most that the tightest valve passes."""
        return reduce(np.maximum, (part.flow.throttling.share for part in self.segments))

    def exceeds(self, available: float) -> Mask:
        return self.choked | (self.pressure_drop > available)


def static_pressure_drop(line: Line) -> float:
    """The pressure that the rise alone takes."""
    return float(balance(line, 0.0, 1.0).pressure_drop)


# Searches try absurd flows; a gas chokes at those, and what overflows is then ignored.
@np.errstate(all="ignore")
def balance(
    line: Line, flow: ArrayLike, diameter: ArrayLike = math.nan, excess_drop: Array | None = None
) -> Balance:
    """`flow` is the volume in the fluid's own state, and `diameter` that of the open segments.

    `excess_drop` takes the place of the line's `valve_excess_drop_pa`.
    """
    excess = line.valve_excess_drop_pa if excess_drop is None else excess_drop
    flow, diameter, _ = np.broadcast_arrays(
        np.asarray(flow, float), np.asarray(diameter, float), excess
    )
    model = flow_model(line.fluid)
    cases = Cases.of(model, [line.fluid], [0.0]).take((0, 0)).at_flow(flow)
    mass_flow, at_rest = cases.density * flow, np.zeros_like(flow)
    sections = [circle(diameter) if one.is_open else one.cross_section() for one in line.segments]
    fluxes = [
        mass_flow / (segment.parallel * section.area)
        for segment, section in zip(line.segments, sections, strict=True)
    ]
    if model.works_back:
        return _from_outlet(line, cases, sections, fluxes)
    flux = fluxes[0] if line.inlet == "moving" else at_rest
    # Changes of speed may be huge and cancel, so they are summed apart from the losses.
    lost, speeding, largest_change = at_rest, at_rest, at_rest
    choked, segments = np.zeros_like(flow, dtype=bool), []
    for segment, section, new_flux in zip(line.segments, sections, fluxes, strict=True):
        change, entry_chokes = model.change_of_speed(cases, flux, new_flux)
        cases, flux = model.downstream(cases, change), new_flux
        one_duct = cases.at_flow(cases.flow / segment.parallel)
        run = one_duct.through(_pipe(line, segment, excess), section)
        speeding, largest_change = speeding + change, np.maximum(largest_change, np.abs(change))
        start, lost = lost + speeding, lost + run.pressure_drop
        segments.append(SegmentBalance(run, start, lost + speeding))
        cases = run.far_cases(cases)
        choked = choked | entry_chokes | run.choked
    if line.outlet == "still":
        speeding = speeding + model.change_of_speed(cases, flux, at_rest)[0]
    is_rounding = np.abs(speeding) < 1e-14 * largest_change
    return Balance(
        lost + np.where(is_rounding, 0.0, speeding), choked & line.valves_limit_flow, segments
    )


def _from_outlet(
    line: Line, cases: Cases, sections: list[CrossSection], fluxes: list[Array]
) -> Balance:
    """Step upstream. Each segment's outlet may choke, and a wider one regains no pressure."""
    model, at_rest = cases.model, np.zeros_like(fluxes[0])
    before = [fluxes[0] if line.inlet == "moving" else at_rest, *fluxes[:-1]]
    gained, choked, found = at_rest, at_rest > 0, []
    for segment, section, flux, earlier in reversed(
        list(zip(line.segments, sections, fluxes, before, strict=True))
    ):
        run = cases.at_flow(cases.flow / segment.parallel).through(_pipe(line, segment), section)
        found.append((run, gained + run.pressure_drop, gained))
        entry = -model.change_of_speed(run.far_cases(cases), flux, np.minimum(earlier, flux))[0]
        cases = model.upstream(cases, run.pressure_drop + entry)
        gained, choked = gained + run.pressure_drop + entry, choked | run.choked
    segments = [SegmentBalance(run, gained - start, gained - end) for run, start, end in found]
    return Balance(gained, choked, segments[::-1])


def _pipe(line: Line, segment: Segment, excess_drop: Array | float = 0.0) -> Pipe:
    length, rise, roughness = np.array([segment.length_m, segment.rise_m, segment.roughness_m])
    fittings = FittingSums.of(segment.fittings)
    return Pipe(length, rise, roughness, fittings, line.friction, line.friction_factor, excess_drop)
