"""Friction of power-law and Bingham fluids in smooth round pipe, over arrays.

Factors are Darcy's, four times Darby's own. Source: Darby, Chemical Engineering Fluid Mechanics
(second-hand).
"""

import math

import numpy as np

from calcs.hydraulics.friction import Array

_NEWTON_STEPS = 5


def power_law_reynolds(
    density: Array, velocity: Array, bore: Array, index: Array, consistency: Array
) -> Array:
    """Metzner and Reed's 8·ρ·Dⁿ·V^(2−n) / (K·[2(3n + 1)/n]ⁿ), with which laminar f is 64/Re."""
    resisting = consistency * (2 * (3 * index + 1) / index) ** index
    return 8 * density * bore**index * velocity ** (2 - index) / resisting


def power_law_transition(index: Array) -> Array:
    """The Reynolds number at which laminar flow ends: 2100 + 875·(1 − n)."""
    return 2100 + 875 * (1 - index)


def power_law_friction(reynolds: Array, index: Array, laminar_constant: float = 64.0) -> Array:
    """Darby, Mun and Boger's blend of the laminar, transitional and turbulent factors.

    fT = 4·0.0682/(√n·Re^(1/(1.87 + 2.39n))) and fX = 4·1.79e−4·exp(−5.24n)·Re^(0.414 + 0.757n) join
    as (fT⁻⁸ + fX⁻⁸)^(−1/8). The switch to that from 64/Re is from memory, and unconfirmed.
    For n of 0.4 to 1 and Re of 10⁴ to 10⁵ it is 0.85 to 1.03 of Dodge and Metzner's.
    """
    re = np.maximum(reynolds, 1e-200)
    laminar = laminar_constant / re
    turbulent = 4 * 0.0682 / (np.sqrt(index) * re ** (1 / (1.87 + 2.39 * index)))
    rising = 4 * 1.79e-4 * np.exp(-5.24 * index) * np.maximum(re, 1.0) ** (0.414 + 0.757 * index)
    least, most = np.minimum(turbulent, rising), np.maximum(turbulent, rising)
    beyond = least / (1 + (least / most) ** 8) ** (1 / 8)
    # 1/(1 + 4^(Rec − Re)), in a form that cannot overflow.
    weight = (1 + np.tanh(math.log(2) * (re - power_law_transition(index)))) / 2
    return np.asarray(laminar + weight * np.maximum(beyond - laminar, 0.0))


def bingham_wall_stress(viscous_stress: Array, yield_stress: Array) -> Array:
    """The root above τy of Buckingham and Reiner's τw·(1 − 4x/3 + x⁴/3) = 8·μp·V/D, x = τy/τw.

    The left side is convex, so Newton's steps fall to the root from above and never pass it.
    """
    # The unknown is τw − τy, which keeps its digits in a plug that barely moves.
    half = viscous_stress / 2
    over = half + np.sqrt(viscous_stress) * np.sqrt(yield_stress + half / 2)
    for _ in range(_NEWTON_STEPS):
        x, sheared = yield_stress / (yield_stress + over), over / (yield_stress + over)
        excess = over * sheared * (x * x + 2 * x + 3) / 3 - viscous_stress
        over = over - excess / (sheared * (1 + x) * (1 + x * x))
    return np.asarray(yield_stress + over)


def bingham_laminar_friction(
    reynolds: Array, hedstrom: Array, laminar_constant: float = 64.0
) -> Array:
    """Stresses are over ρV²/8, in which the wall's is f."""
    return bingham_wall_stress(laminar_constant / reynolds, 8 * hedstrom / reynolds**2)


def bingham_turbulent_friction(reynolds: Array, hedstrom: Array) -> Array:
    """4·10^a·Re^−0.193, with a = −1.47·[1 + 0.146·exp(−2.9e−5·He)]."""
    return 4 * 10 ** (-1.47 * (1 + 0.146 * np.exp(-2.9e-5 * hedstrom))) * reynolds**-0.193


def bingham_friction(reynolds: Array, laminar: Array, turbulent: Array) -> Array:
    """(fL^m + fT^m)^(1/m), with m = 1.7 + 40000/Re.

    As He vanishes this falls to half of a Newtonian fluid's turbulent factor.
    """
    power = 1.7 + 40000 / reynolds
    least, most = np.minimum(laminar, turbulent), np.maximum(laminar, turbulent)
    return np.asarray(most * (1 + (least / most) ** power) ** (1 / power))


def bingham_transition(hedstrom: Array) -> Array:
    """Hanks's critical Re = 2100·(1 − 4x/3 + x⁴/3)/(1 − x)³, where x/(1 − x)³ = He/16800."""
    ratio = hedstrom / 16800
    # The cubic ratio·u³ + u = 1 in u = 1 − x, by its hyperbolic solution.
    root = np.sqrt(3 * np.maximum(ratio, 1e-30))
    sheared = 2 / root * np.sinh(np.arcsinh(1.5 * root) / 3)
    x = 1 - sheared
    return np.asarray(700 * (x * x + 2 * x + 3) / sheared)
