"""A line at one flow, as a result: its losses, pressures and findings."""

import math
from typing import Any

import numpy as np

from calcs.errors import NoSolutionError
from calcs.findings import Finding, WithFindings, Wording, distinct
from calcs.hydraulics.fitting_findings import fitting_notes
from calcs.hydraulics.flow import Outcome, Passage, Pressures
from calcs.hydraulics.flow_figures import FlowFigures
from calcs.hydraulics.flow_models import flow_model
from calcs.hydraulics.friction import regime
from calcs.hydraulics.non_newtonian import NonNewtonianFlow
from calcs.hydraulics.walls import rating_findings
from calcs.methods.balance import SegmentBalance, balance
from calcs.methods.line import Line
from calcs.methods.solve import choked_error
from calcs.model import Model
from calcs.units.table import GRAVITY

_ISOTHERMAL = Wording(
    "gas-isothermal",
    "note",
    "The gas stays at its inlet temperature, with density in step with pressure.",
)
_INCOMPRESSIBLE = Wording("gas-incompressible", "note", "The gas is treated as incompressible.")
_BOILING_UNCHECKED = Wording(
    "boiling-not-checked",
    "note",
    "With no {unknown} pressure known, the liquid is not checked for boiling.",
    "fluid",
)
_LARGEST_MACH = Wording(
    "mach-upper-bound",
    "note",
    "With no heat capacity ratio, the Mach number takes γ = 1, its upper bound.",
    "fluid",
)
_FIXED_FRICTION = Wording(
    "friction-factor-fixed",
    "note",
    "The friction factor is fixed at {factor:g}.",
    "friction_factor",
)
_EXIT_AND_JET = Wording(
    "exit-loss-and-moving-outlet",
    "note",
    "The exit loss is counted and the outlet is still moving. For a discharge into a tank make the "
    "outlet still; for a free jet leave out the exit.",
    "outlet",
)
_NO_EXIT = Wording(
    "still-outlet-without-exit",
    "note",
    "The outlet is still and no exit is listed, so no velocity head is lost there.",
    "outlet",
)


class SegmentState(Model):
    """With no flow there is no friction factor, and so no K."""

    hydraulic_diameter_m: float
    velocity_m_s: float
    outlet_velocity_m_s: float
    reynolds: float
    regime: str
    friction_factor: float | None
    pipe_k: float | None
    fittings_k: float | None
    pipe_loss_pa: float
    fittings_loss_pa: float
    elevation_pa: float
    drop_to_start_pa: float
    drop_to_end_pa: float
    mach: float | None


class LineState(FlowFigures, WithFindings):
    """Velocity, Reynolds number, regime and friction factor are at the fastest segment's inlet.

    The pressure drop is the sum of the pipe, fittings, elevation and acceleration terms.
    """

    pressure_drop_pa: float
    flow_m3_s: float
    mass_flow_kg_s: float
    velocity_m_s: float
    reynolds: float
    regime: str
    friction_factor: float | None
    pipe_loss_pa: float
    fittings_loss_pa: float
    elevation_pa: float
    acceleration_pa: float
    head_loss_m: float | None
    inlet_pressure_pa: float | None
    outlet_pressure_pa: float | None
    npsh_available_m: float | None
    mach: float | None
    segments: list[SegmentState]


def line_state(line: Line, flow: float, boost: float = 0.0, taken: float = 0.0) -> dict[str, Any]:
    """A LineState's fields. A pump adds `boost` at the inlet; a turbine has `taken` at the end."""
    fluid = line.fluid
    found = balance(line.with_boost(boost), flow)
    if found.choked:
        raise choked_error(line.with_boost(boost))
    drop = float(found.pressure_drop)
    states = [_segment_state(part, drop) for part in found.segments]
    fastest = max(states, key=lambda state: state.velocity_m_s)
    pipe, fittings, elevation = (
        math.fsum(getattr(state, key) for state in states)
        for key in ("pipe_loss_pa", "fittings_loss_pa", "elevation_pa")
    )
    first = states[0].velocity_m_s if line.inlet == "moving" else 0.0
    last = states[-1].velocity_m_s if line.outlet == "moving" else 0.0
    acceleration = fluid.density_kg_m3 * (last**2 - first**2) / 2
    weight = fluid.density_kg_m3 * GRAVITY
    inlet = outlet = npsh = None
    mach = max((state.mach for state in states if state.mach is not None), default=None)
    if fluid.pressure_pa is not None:
        inlet = fluid.pressure_pa + (drop if fluid.at_outlet else boost)
        outlet = inlet - drop - taken
        if fluid.vapour_pressure_pa is not None and not (boost or taken):
            npsh = (outlet - fluid.vapour_pressure_pa) / weight + last**2 / (2 * GRAVITY)
    pressures = Pressures(inlet, drop, *_largest_drop(line, states, drop + taken), mach)
    outcomes = [part.flow.outcomes()[0] for part in found.segments]
    findings = [
        *fluid.findings,
        *_segment_findings(line, found.segments, outcomes, inlet),
        *flow_model(fluid).pressure_findings(fluid, pressures),
        *_notes(line),
    ]
    return {
        "pressure_drop_pa": drop,
        "flow_m3_s": flow,
        "mass_flow_kg_s": flow * fluid.density_kg_m3,
        "velocity_m_s": fastest.velocity_m_s,
        "reynolds": fastest.reynolds,
        "regime": fastest.regime,
        "friction_factor": fastest.friction_factor,
        "pipe_loss_pa": pipe,
        "fittings_loss_pa": fittings,
        "elevation_pa": elevation,
        "acceleration_pa": drop - pipe - fittings - elevation
        if fluid.compressible
        else acceleration,
        "head_loss_m": None if fluid.compressible else (pipe + fittings) / weight,
        "inlet_pressure_pa": inlet,
        # No absolute pressure is negative; a warning says that the line cannot run so.
        "outlet_pressure_pa": outlet if outlet is None or outlet >= 0 else None,
        "npsh_available_m": npsh,
        "mach": mach,
        "segments": states,
        "findings": distinct(findings),
        **_line_figures(outcomes, states.index(fastest)),
    }


def _line_figures(outcomes: list[Outcome], fastest: int) -> dict[str, Any]:
    """The fastest segment's, but for the outlet's and for what is true of any segment."""
    figures = dict(outcomes[fastest].figures)
    for key, value in outcomes[-1].figures.items():
        if key.startswith("outlet_"):
            figures[key] = value
        elif isinstance(value, bool):
            figures[key] = any(one.figures.get(key) for one in outcomes)
    if "restart_pressure_pa" in figures:
        figures["restart_pressure_pa"] = sum(one.figures["restart_pressure_pa"] for one in outcomes)
    return figures


@np.errstate(all="ignore")
def _segment_state(part: SegmentBalance, line_drop: float) -> SegmentState:
    flow = part.flow
    figures = {
        "hydraulic_diameter_m": flow.section.hydraulic_diameter,
        "velocity_m_s": flow.velocity,
        "outlet_velocity_m_s": flow.outlet_velocity,
        "reynolds": flow.reynolds,
        "friction_factor": flow.friction_factor,
        "pipe_k": flow.pipe_k,
        "fittings_k": flow.fittings_k,
        "pipe_loss_pa": flow.pipe_loss,
        "fittings_loss_pa": flow.fittings_loss,
        "elevation_pa": flow.elevation,
        "drop_to_start_pa": part.start,
        "drop_to_end_pa": part.end,
    }
    found: dict[str, Any] = {key: float(value) for key, value in figures.items()}
    if not all(map(math.isfinite, (line_drop, *found.values()))):
        raise NoSolutionError("out-of-range", "the losses are beyond any physical range")
    if not flow.mass_flux:
        found |= dict.fromkeys(("friction_factor", "pipe_k", "fittings_k"))
    mach = float(flow.largest_mach)
    pattern = (
        flow.regime.item() if isinstance(flow, NonNewtonianFlow) else regime(found["reynolds"])
    )
    return SegmentState(**found, regime=pattern, mach=mach if math.isfinite(mach) else None)


def _segment_findings(
    line: Line, parts: list[SegmentBalance], outcomes: list[Outcome], inlet: float | None
) -> list[Finding]:
    findings = []
    for segment, (flow, start, end), outcome in zip(line.segments, parts, outcomes, strict=True):
        passage = Passage(
            bore=float(flow.section.hydraulic_diameter),
            length=segment.length_m,
            roughness=segment.roughness_m,
            fittings=segment.fittings,
            correlation=None if line.friction_factor else line.friction,
            velocity=float(flow.velocity),
            density=float(flow.density),
            reynolds=float(flow.reynolds),
        )
        own = flow.pipe_findings(line.fluid, passage) + outcome.findings
        if inlet is not None and segment.rating_pa:
            highest, pipe_class = inlet - float(min(start, end)), segment.sources["rating_pa"]
            own += rating_findings(
                pipe_class, segment.rating_pa, "operating pressure", highest, "absolute_pressure"
            )
        findings += [one.at(segment.name) for one in own] if len(parts) > 1 else own
    return findings


def _largest_drop(line: Line, states: list[SegmentState], to_outlet: float) -> tuple[float, str]:
    """How far the pressure falls at most, and where."""
    points = [(to_outlet, "the outlet")]
    for segment, state in zip(line.segments, states, strict=True):
        is_inlet = segment is line.segments[0] and line.inlet == "moving"
        start = "the inlet" if is_inlet else f"the start of {segment.name}"
        points.append((state.drop_to_start_pa, start))
        points.append((state.drop_to_end_pa, f"the end of {segment.name}"))
    return max(points, key=lambda point: point[0])


def _notes(line: Line) -> list[Finding]:
    fluid, notes = line.fluid, list(line.findings)
    for segment in line.segments:
        notes += segment.findings + fitting_notes(segment.fittings, segment.roughness_m)
    if fluid.compressible and fluid.phase == "gas":
        notes += [] if fluid.adiabatic or fluid.density_curve else [_ISOTHERMAL()]
    elif fluid.phase == "gas":
        notes.append(_INCOMPRESSIBLE())
    elif fluid.phase == "liquid" and None in (fluid.pressure_pa, fluid.vapour_pressure_pa):
        notes.append(_BOILING_UNCHECKED(unknown="inlet" if fluid.pressure_pa is None else "vapour"))
    if fluid.phase == "gas" and fluid.pressure_pa and not fluid.heat_capacity_ratio:
        notes.append(_LARGEST_MACH())
    if line.friction_factor:
        notes.append(_FIXED_FRICTION(factor=line.friction_factor))
    if fluid.at_outlet:
        return notes
    last = line.segments[-1].fittings
    if line.outlet == "moving" and any(fitting.type == "exit" for fitting in last):
        notes.append(_EXIT_AND_JET())
    if line.outlet == "still" and not any(fitting.k >= 1 for fitting in last):
        notes.append(_NO_EXIT())
    return notes
