"""A sweet natural gas known only by its specific gravity. All three methods are second-hand."""

import math

from calcs.fluid.density_curve import Equation, Point
from calcs.units.table import GAS_CONSTANT, PSI

_A = (0.3265, -1.07, -0.5339, 0.01569, -0.05165, 0.5475, -0.7361, 0.1844, 0.1056, 0.6134, 0.721)
_CRITICAL_Z = 0.27
_RANKINE = 1.8


def pseudo_critical(gravity: float) -> tuple[float, float]:
    """Sutton (1985): 169.2 + 349.5·γ − 74·γ² °R, and 756.8 − 131·γ − 3.6·γ² psia.

    For a gravity γ of 0.55 to 1.68.
    """
    temperature = (169.2 + 349.5 * gravity - 74 * gravity**2) / _RANKINE
    return temperature, (756.8 - 131 * gravity - 3.6 * gravity**2) * PSI


def outside_range(gravity: float, pressure: float, temperature: float) -> str | None:
    """Why the methods for Z do not apply, if they do not."""
    if not 0.55 <= gravity <= 1.68:
        return "that is outside 0.55 to 1.68"
    critical_temperature, critical_pressure = pseudo_critical(gravity)
    if not 1 <= (reduced := temperature / critical_temperature) <= 3:
        return f"the reduced temperature, {reduced:.2f}, is outside 1 to 3"
    return "the reduced pressure is above 30" if pressure > 30 * critical_pressure else None


def _z_at_density(density: float, t: float) -> float:
    """Dranchuk and Abou-Kassem (1975), from the reduced density and temperature."""
    a1, a2, a3, a4, a5, a6, a7, a8, a9, a10, a11 = _A
    square = density * density
    return (
        1
        + (a1 + a2 / t + a3 / t**3 + a4 / t**4 + a5 / t**5) * density
        + (a6 + a7 / t + a8 / t**2) * square
        - a9 * (a7 / t + a8 / t**2) * density**5
        + a10 * (1 + a11 * square) * square / t**3 * math.exp(-a11 * square)
    )


def reduced_z(pressure: float, temperature: float) -> float:
    """Z from the reduced pressure, to 30, and the reduced temperature, from 1 to 3."""
    target = _CRITICAL_Z * pressure / temperature
    low, high = 0.0, min(target, 0.05)
    # Near a reduced temperature of 1 there are three roots, of which the gas's is the first.
    while high * _z_at_density(high, temperature) < target and high < 5:
        low, high = high, high + 0.05
    for _ in range(50):
        middle = (low + high) / 2
        if middle * _z_at_density(middle, temperature) < target:
            low = middle
        else:
            high = middle
    return _z_at_density(high, temperature)


def gravity_z(gravity: float, pressure: float, temperature: float) -> float:
    critical_temperature, critical_pressure = pseudo_critical(gravity)
    return reduced_z(pressure / critical_pressure, temperature / critical_temperature)


def gravity_isotherm(gravity: float, temperature: float) -> Equation:
    """Its density is in mol/m³."""
    critical_temperature, critical_pressure = pseudo_critical(gravity)
    per_mole = _CRITICAL_Z * GAS_CONSTANT * critical_temperature / critical_pressure

    def pressure(moles: float) -> float:
        z = _z_at_density(moles * per_mole, temperature / critical_temperature)
        return z * moles * GAS_CONSTANT * temperature

    return lambda moles: (
        Point(pressure(moles)) if pressure(moles * 1.001) > pressure(moles) else None
    )


def gravity_viscosity(molar_mass: float, density: float, temperature: float) -> float:
    """Lee, Gonzalez and Eakin (1966): K·exp(X·ρ^Y), fitted from 38 to 171 °C and to 550 bar."""
    mass, rankine = molar_mass * 1e3, temperature * _RANKINE
    k = (9.4 + 0.02 * mass) * rankine**1.5 / (209 + 19 * mass + rankine)
    x = 3.5 + 986 / rankine + 0.01 * mass
    return 1e-7 * k * math.exp(x * (density / 1e3) ** (2.4 - 0.2 * x))
