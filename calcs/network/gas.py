"""A gas at one temperature, in terms that let the solver treat it as a liquid.

With no acceleration, a level pipe obeys ∫ρ·dp = G²·(f·L/D + ΣK)/2 for any ρ(p). For an ideal gas
that is p1² − p2² = N·G²·Z·R·T/M. Take a reference density ρ0, a *head* of ∫ρ·dp/(ρ0²·g) from zero
pressure, and a *flow* of the mass flow over ρ0: the law is then a liquid's, and a balance of flows
is one of mass. A rise adds (ρ/ρ0)² times itself to a link's loss.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calcs.fluid.gas_gravity import AIR_MOLAR_MASS
from calcs.hydraulics.friction import Array
from calcs.units.table import GAS_CONSTANT, GRAVITY


def outside_pressure(atmosphere: float, temperature: float, elevation: ArrayLike) -> Array:
    """Of still, dry air at one temperature, which is at `atmosphere` at zero elevation."""
    scale_height = GAS_CONSTANT * temperature / (AIR_MOLAR_MASS * GRAVITY)
    return atmosphere * np.exp(-np.clip(np.divide(elevation, scale_height), -10, 10))


class Gas:
    """The density is linear between the given points, and beyond the last. Pressures are absolute.

    `height` and `outside`, the air's pressure, are by node. A head below zero stands for a demand
    that cannot be met, and maps to a pressure below zero so that a solve can pass through it.
    """

    def __init__(
        self,
        pressures: list[float],
        densities: list[float],
        reference_density: float,
        heat_capacity_ratio: float,
        height: Array,
        outside: Array,
    ) -> None:
        self.reference_density, self.heat_capacity_ratio = reference_density, heat_capacity_ratio
        self.height, self.outside = height, outside
        self.weight = reference_density * GRAVITY
        self._pressures, self._densities = np.array(pressures[:-1]), np.array(densities[:-1])
        self._slopes = np.diff(densities) / np.diff(pressures)
        areas = np.diff(pressures) * (self._densities + densities[1:]) / 2
        self._integrals = np.append(0.0, np.cumsum(areas[:-1]))
        self._per_head = reference_density * self.weight

    def _segment(self, pressure: Array) -> NDArray[np.intp]:
        return np.searchsorted(self._pressures, pressure, side="right") - 1

    def density(self, pressure: ArrayLike) -> Array:
        size = np.abs(pressure)
        at = self._segment(size)
        return self._densities[at] + self._slopes[at] * (size - self._pressures[at])

    def head(self, pressure: ArrayLike) -> Array:
        size = np.abs(pressure)
        at = self._segment(size)
        mean = (self._densities[at] + self.density(size)) / 2
        integral = self._integrals[at] + mean * (size - self._pressures[at])
        return np.copysign(integral / self._per_head, pressure)

    def pressure(self, head: ArrayLike) -> Array:
        integral = np.abs(head) * self._per_head
        at = np.searchsorted(self._integrals, integral, side="right") - 1
        rest, first = integral - self._integrals[at], self._densities[at]
        last = np.sqrt(first * first + 2 * self._slopes[at] * rest)
        return np.copysign(self._pressures[at] + 2 * rest / np.maximum(first + last, 1e-300), head)

    def lift(self, head: Array, start: NDArray[np.intp], end: NDArray[np.intp]) -> Array:
        """What each link spends on its rise. The tanh makes it exact for an ideal gas at rest."""
        pressure = self.pressure(np.maximum(np.nan_to_num(head), 0.0))
        squared = (self.density(pressure) / self.reference_density) ** 2
        rise = self.height[end] - self.height[start]
        slope = self._slopes[self._segment((pressure[start] + pressure[end]) / 2)]
        thinning = np.maximum(np.abs(GRAVITY * rise * slope), 1e-9)
        return (squared[start] + squared[end]) / 2 * rise * np.tanh(thinning) / thinning
