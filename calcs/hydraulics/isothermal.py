"""Isothermal gas flow, over arrays: p1² − p2² = G²·(p1/ρ1)·(N + 2·ln(p1/p2)).

G is the mass flux and N the resistance, f·L/D + ΣK. SI units, with pressures absolute. It takes
p/ρ as constant, and holds to about Mach 0.3. The flow chokes where V² = p/ρ. Source: Crane
(second-hand); the term for a rise is derived here. docs/sources.md lists the sources.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calcs.hydraulics.friction import Array
from calcs.units.table import GRAVITY


class GasDrop(NamedTuple):
    """Where `choked`, the flow cannot pass, and the figures are finite but do not hold."""

    inlet_pressure: Array
    outlet_pressure: Array
    pressure_drop: Array
    choked: NDArray[np.bool_]


def drop_from_inlet(
    mass_flux: ArrayLike,
    inlet_pressure: ArrayLike,
    inlet_density: ArrayLike,
    resistance: ArrayLike,
    rise: ArrayLike = 0.0,
) -> GasDrop:
    """The outlet of a pipe of one bore.

    A rise adds (p1² + p2²)·tanh(g·rise·ρ1/p1) to the right side, which is exact for gas at rest.
    """
    pressure = np.asarray(inlet_pressure, dtype=float)
    weight = np.tanh(np.clip(GRAVITY * np.multiply(rise, inlet_density) / pressure, -10, 10))
    # With u = 1 − (p2/p1)² the equation is u + m·ln(1 − u) = load. Its left side peaks at 1 − m.
    m = np.square(mass_flux) / (pressure * inlet_density * (1 + weight))
    load = m * resistance + 2 * weight / (1 + weight)
    m = np.clip(m, 1e-15, 1.0)  # Keeps both logarithms finite.
    choked = (m >= 1) | (load > 1 - m + m * np.log(m))
    limit = 1 - m
    m, load = np.where(choked, 0.0, m), np.where(choked, 0.0, load)
    u = np.zeros_like(load)
    # The left side is concave, so Newton's steps climb to the subsonic root and never pass it.
    # Each element stops by itself, so that its answer does not depend on its neighbours.
    moving = ~choked
    for _ in range(60):
        step = (load - u - m * np.log1p(-u)) / np.maximum(1 - m / (1 - u), 1e-9)
        u = np.where(moving, np.minimum(u + step, limit), u)
        moving = moving & (np.abs(step) > 1e-12 * np.abs(u))
        if not moving.any():
            break
    u = np.where(choked, limit, u)
    ratio = np.sqrt(1 - u)
    return GasDrop(pressure, pressure * ratio, pressure * u / (1 + ratio), choked)


def change_of_bore(
    pressure: Array, density: Array, mass_flux: ArrayLike, new_mass_flux: ArrayLike
) -> GasDrop:
    """A change of speed with no loss, as into or out of a vessel: ln p + ρ·V²/(2·p) holds."""
    pressure_per_density = pressure / density
    before = np.square(np.divide(mass_flux, pressure)) * pressure_per_density
    # The new ρ·V²/p is the root below 1 of m = load·exp(m).
    load = np.square(np.divide(new_mass_flux, pressure)) * pressure_per_density * np.exp(-before)
    choked = (before > 1) | ~(load <= 1 / np.e)
    load = np.where(choked, 0.0, load)
    after = np.zeros_like(load)
    for _ in range(60):
        grown = load * np.exp(after)
        step = (grown - after) / np.maximum(1 - grown, 1e-9)
        after = after + step
        if np.all(step <= 1e-12 * after):
            break
    drop = -pressure * np.expm1(np.where(choked, 0.0, before - after) / 2)
    return GasDrop(pressure, pressure - drop, drop, choked)
