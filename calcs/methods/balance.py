"""The energy balance of a line, over arrays of flow or of diameter."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calcs.hydraulics.fittings import FittingSums
from calcs.hydraulics.friction import Array, friction_factor
from calcs.hydraulics.gas import change_of_bore, isothermal_flow
from calcs.methods.line import Line
from calcs.methods.segment import Segment
from calcs.units.table import GRAVITY


class SegmentBalance(NamedTuple):
    """`start` and `end` are how far the pressure has fallen since the line's inlet."""

    mass_flux: Array
    reynolds: Array
    friction_factor: Array
    pipe_k: Array
    fittings_k: Array
    pipe_loss: Array
    fittings_loss: Array
    elevation: Array
    start: Array
    end: Array


class Balance(NamedTuple):
    """Where `choked`, the other figures mean nothing."""

    pressure_drop: Array
    choked: NDArray[np.bool_]
    segments: list[SegmentBalance]

    def exceeds(self, available: float) -> NDArray[np.bool_]:
        return self.choked | (self.pressure_drop > available)


def static_pressure_drop(line: Line) -> float:
    """The pressure that the rise alone takes."""
    return float(balance(line, 0.0, 1.0).pressure_drop)


def balance(line: Line, flow: ArrayLike, diameter: ArrayLike = math.nan) -> Balance:
    """`flow` is the volume at the inlet, and `diameter` that of the open segments."""
    flow, diameter = np.broadcast_arrays(np.asarray(flow, float), np.asarray(diameter, float))
    frictions = [_friction(line, segment, flow, diameter) for segment in line.segments]
    # Searches try absurd flows; a gas chokes at those, and what overflows is then ignored.
    with np.errstate(all="ignore"):
        return (_gas if line.fluid.compressible else _liquid)(line, frictions)


class _Friction(NamedTuple):
    mass_flux: Array
    reynolds: Array
    factor: Array
    pipe_k: Array
    fittings_k: Array


def _friction(line: Line, segment: Segment, flow: Array, diameter: Array) -> _Friction:
    area: Any
    bore: Any
    area, bore, laminar_constant = (
        (math.pi / 4 * diameter**2, diameter, 64.0) if segment.is_open else segment.cross_section()
    )
    mass_flux = line.fluid.density_kg_m3 * flow / (segment.parallel * area)
    reynolds = mass_flux * bore / line.fluid.viscosity_pa_s
    if line.friction_factor:
        factor = np.full_like(reynolds, line.friction_factor)
    else:
        roughness = segment.roughness_m / bore
        factor = friction_factor(reynolds, roughness, line.friction, laminar_constant)
    fittings_k = FittingSums.of(segment.fittings).total(bore, segment.roughness_m, reynolds, area)
    return _Friction(mass_flux, reynolds, factor, factor * segment.length_m / bore, fittings_k)


def _liquid(line: Line, frictions: list[_Friction]) -> Balance:
    density = line.fluid.density_kg_m3
    heads = [friction.mass_flux**2 / (2 * density) for friction in frictions]
    at_inlet = heads[0] if line.inlet == "moving" else 0.0
    at_outlet = heads[-1] if line.outlet == "moving" else 0.0
    spent = np.zeros_like(heads[0])
    segments = []
    for segment, friction, head in zip(line.segments, frictions, heads, strict=True):
        pipe, fittings = friction.pipe_k * head, friction.fittings_k * head
        elevation = np.full_like(head, density * GRAVITY * segment.rise_m)
        start = spent + (head - at_inlet)
        spent = spent + pipe + fittings + elevation
        end = spent + (head - at_inlet)
        segments.append(SegmentBalance(*friction, pipe, fittings, elevation, start, end))
    return Balance(spent + (at_outlet - at_inlet), np.zeros_like(spent, dtype=bool), segments)


def _gas(line: Line, frictions: list[_Friction]) -> Balance:
    inlet_pressure = line.fluid.pressure_pa
    assert inlet_pressure is not None
    per_density = inlet_pressure / line.fluid.density_kg_m3
    drop = np.zeros_like(frictions[0].mass_flux)
    pressure, choked = drop + inlet_pressure, np.zeros_like(drop, dtype=bool)
    flux = frictions[0].mass_flux if line.inlet == "moving" else drop
    segments = []
    for segment, friction in zip(line.segments, frictions, strict=True):
        entry = change_of_bore(pressure, flux, friction.mass_flux, per_density)
        flux, first = friction.mass_flux, entry.outlet_pressure
        resistance = friction.pipe_k + friction.fittings_k
        run = isothermal_flow(flux, first, first / per_density, resistance, segment.rise_m)
        pressure, choked = run.outlet_pressure, choked | entry.choked | run.choked
        # The gas equation over (p1 + p2) gives each term's share of the drop.
        head = flux**2 * per_density / (first + pressure)
        acceleration = -2 * head * np.log1p(-run.pressure_drop / first)
        elevation = (run.pressure_drop - head * resistance - acceleration) * bool(segment.rise_m)
        start = drop + entry.pressure_drop
        drop = start + run.pressure_drop
        losses = head * friction.pipe_k, head * friction.fittings_k
        segments.append(SegmentBalance(*friction, *losses, elevation, start, drop))
    if line.outlet == "still":
        drop = drop + change_of_bore(pressure, flux, 0.0, per_density).pressure_drop
    return Balance(drop, choked, segments)
