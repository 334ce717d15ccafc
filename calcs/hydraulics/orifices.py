"""Thin, square-edged, concentric orifice plates, over arrays.

m = C·ε·(π·d²/4)·√(2·ρ1·Δp/(1 − β⁴)), where β = d/D and Δp is between the taps. The equations are
those of ISO 5167-2:2003, second-hand. They hold for D of 50 to 1000 mm, d from 12.5 mm, β of 0.1 to
0.75, a Reynolds number from `least_reynolds`, and p2/p1 above 0.8. All is in SI.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from calcs.hydraulics.friction import Array
from calcs.hydraulics.valves import Floats
from calcs.units.table import INCH

Taps = Literal["flange", "corner", "d-and-d/2"]

# The fit for C soars in slow flow, as no real plate's does, so below this it is held.
HELD_REYNOLDS = 2500.0
# The range of the equations, in which `least_reynolds` has a part too.
BETA_RANGE, PIPE_RANGE = (0.1, 0.75), (0.05, 1.0)
LEAST_BORE, LEAST_PRESSURE_RATIO = 0.0125, 0.8
# Nothing is solved beyond these. A gas at a greater Δp/p1 is near the speed of sound.
SMALLEST_BETA, LARGEST_BETA, LARGEST_DROP_RATIO = 0.01, 0.9, 0.5


class Stream(NamedTuple):
    """The fluid at the upstream tap. A liquid leaves out the last two, and does not expand."""

    density: Floats
    viscosity: Floats
    pressure: Floats = math.inf
    isentropic_exponent: Floats = 1.0


def pipe_reynolds(mass_flow: Floats, diameter: Floats, viscosity: Floats) -> Array:
    return 4 / np.pi * np.divide(mass_flow, np.multiply(diameter, viscosity))


def least_reynolds(beta: Floats, diameter: Floats, taps: Taps) -> Array:
    """The larger of 5000 and 16000·β², or with flange taps 170·β²·D with D in mm."""
    per_beta_squared = np.multiply(170_000, diameter) if taps == "flange" else 16_000
    return np.maximum(5000.0, np.square(beta) * per_beta_squared)


def discharge_coefficient(beta: Floats, diameter: Floats, reynolds: Floats, taps: Taps) -> Array:
    """The Reader-Harris/Gallagher equation (1998). The Reynolds number is the pipe's."""
    b, pipe = np.asarray(beta, dtype=float), np.asarray(diameter, dtype=float)
    re = np.maximum(reynolds, HELD_REYNOLDS)
    # The taps' distances from the plate, in pipe diameters.
    before, after = {"corner": (0.0, 0.0), "d-and-d/2": (1.0, 0.47)}.get(taps, (INCH / pipe,) * 2)
    a, m2 = (19_000 * b / re) ** 0.8, 2 * after / (1 - b)
    corner = 0.5961 + 0.0261 * b**2 - 0.216 * b**8
    slow = 0.000521 * (1e6 * b / re) ** 0.7 + (0.0188 + 0.0063 * a) * b**3.5 * (1e6 / re) ** 0.3
    upstream = 0.043 + 0.080 * np.exp(-10 * before) - 0.123 * np.exp(-7 * before)
    upstream = upstream * (1 - 0.11 * a) * b**4 / (1 - b**4)
    downstream = 0.031 * (m2 - 0.8 * m2**1.1) * b**1.3
    small_pipe = 0.011 * (0.75 - b) * np.maximum(2.8 - pipe / INCH, 0.0)
    return corner + slow + upstream - downstream + small_pipe


def expansibility(beta: Floats, differential: Floats, stream: Stream) -> Array:
    """ε = 1 − (0.351 + 0.256·β⁴ + 0.93·β⁸)·(1 − (p2/p1)^(1/κ))."""
    b4 = np.power(beta, 4)
    left = np.maximum(1 - np.divide(differential, stream.pressure), 0.0)
    expanded = 1 - left ** np.divide(1.0, stream.isentropic_exponent)
    return 1 - (0.351 + 0.256 * b4 + 0.93 * b4**2) * expanded


def loss_share(beta: Floats, coefficient: Floats) -> Array:
    """The part of Δp that is never regained: (r − C·β²)/(r + C·β²), r = √(1 − β⁴·(1 − C²))."""
    jet = np.square(beta) * coefficient
    root = np.sqrt(1 - np.power(beta, 4) + jet**2)
    return (root - jet) / (root + jet)


def _ideal_area(beta: Floats, diameter: Floats) -> Array:
    return np.pi / 4 * np.square(np.multiply(beta, diameter)) / np.sqrt(1 - np.power(beta, 4))


def _flow_without_c(beta: Floats, diameter: Floats, differential: Floats, stream: Stream) -> Array:
    flux = np.sqrt(2 * np.multiply(stream.density, differential))
    return expansibility(beta, differential, stream) * _ideal_area(beta, diameter) * flux


def orifice_flow(
    beta: Floats, diameter: Floats, differential: Floats, stream: Stream, taps: Taps
) -> Array:
    """The mass flow."""
    ideal = _flow_without_c(beta, diameter, differential, stream)
    flow = 0.6 * ideal
    for _ in range(30):
        reynolds = pipe_reynolds(flow, diameter, stream.viscosity)
        flow = ideal * discharge_coefficient(beta, diameter, reynolds, taps)
    return flow


def orifice_differential(
    beta: Floats, diameter: Floats, mass_flow: Floats, stream: Stream, taps: Taps
) -> Array:
    """Infinite where a gas would need more than LARGEST_DROP_RATIO of its pressure."""
    reynolds = pipe_reynolds(mass_flow, diameter, stream.viscosity)
    area = discharge_coefficient(beta, diameter, reynolds, taps) * _ideal_area(beta, diameter)
    unexpanded = np.square(mass_flow / area) / np.multiply(2, stream.density)
    most = np.multiply(LARGEST_DROP_RATIO, stream.pressure)
    # From below, the steps climb to the smaller root and never pass it.
    found, moving = unexpanded, np.asarray(True)
    for _ in range(500):
        better = unexpanded / expansibility(beta, np.minimum(found, most), stream) ** 2
        found, moving = np.where(moving, better, found), moving & (better > found * (1 + 1e-14))
        if not moving.any():
            break
    return np.where(moving | (found > most), np.inf, found)


def orifice_beta(
    diameter: Floats, mass_flow: Floats, differential: Floats, stream: Stream, taps: Taps
) -> Array:
    """0 where it would be under SMALLEST_BETA, and infinite where over LARGEST_BETA."""
    reynolds = pipe_reynolds(mass_flow, diameter, stream.viscosity)

    def passes(beta: Floats) -> NDArray[np.bool_]:
        coefficient = discharge_coefficient(beta, diameter, reynolds, taps)
        return coefficient * _flow_without_c(beta, diameter, differential, stream) >= mass_flow

    low, high = np.asarray(SMALLEST_BETA), np.asarray(LARGEST_BETA)
    for _ in range(56):
        middle = (low + high) / 2
        enough = passes(middle)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return np.where(passes(SMALLEST_BETA), 0.0, np.where(passes(LARGEST_BETA), high, np.inf))
