"""The Darcy friction factor, over arrays, with continuous value and slope at every flow.

Every figure here is a pure number. docs/sources.md lists the sources; the ranges are second-hand,
from the documentation of the fluids library.
"""

import math
from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from calcs.findings import Finding, Wording

Array = NDArray[np.float64]
Correlation = Literal["colebrook", "swamee-jain", "haaland", "churchill"]

LAMINAR_LIMIT = 2000.0
TURBULENT_LIMIT = 4000.0
# Roughness as tall as the radius. Searches over diameter pass it, so it is a clamp, not an error.
ROUGHEST = 0.5

_LN_10 = math.log(10)
_SMALLEST_REYNOLDS = 1e-100


def regime(reynolds: float) -> str:
    if reynolds <= LAMINAR_LIMIT:
        return "laminar" if reynolds else "no flow"
    return "transitional" if reynolds < TURBULENT_LIMIT else "turbulent"


def friction_factor(
    reynolds: ArrayLike,
    relative_roughness: ArrayLike,
    correlation: Correlation = "colebrook",
    laminar_constant: ArrayLike = 64.0,
) -> Array:
    """Darcy's f. At zero flow it is huge but finite, so that f·V² is zero."""
    return friction_factor_and_slope(reynolds, relative_roughness, correlation, laminar_constant)[0]


def friction_factor_and_slope(
    reynolds: ArrayLike,
    relative_roughness: ArrayLike,
    correlation: Correlation = "colebrook",
    laminar_constant: ArrayLike = 64.0,
) -> tuple[Array, Array]:
    """f and d(ln f)/d(ln Re). `laminar_constant` is f·Re, which depends on the duct's shape."""
    re, roughness = np.asarray(reynolds, dtype=float), np.minimum(relative_roughness, ROUGHEST)
    constant = np.asarray(laminar_constant, dtype=float)
    # Sizing calls this in its innermost loop, where nothing needs broadcasting.
    if constant.ndim or re.shape != roughness.shape:
        re, roughness, constant = np.broadcast_arrays(re, roughness, constant)
    shape = re.shape
    re = re.ravel()
    factor, slope = _TURBULENT[correlation](np.maximum(re, TURBULENT_LIMIT), roughness.ravel())
    slow = np.flatnonzero(re < TURBULENT_LIMIT)
    if slow.size:
        factor[slow], slope[slow] = _below_turbulence(
            np.maximum(re[slow], _SMALLEST_REYNOLDS),
            constant.flat[slow] if constant.ndim else constant,
            factor[slow],
            slope[slow],
        )
    return factor.reshape(shape), slope.reshape(shape)


def turbulent_or_laminar(
    reynolds: Array, relative_roughness: Array, correlation: Correlation
) -> tuple[Array, Array]:
    """f and its slope with no blend: the turbulent law wherever it loses more than 64/Re."""
    # The two cross near Re 1000 in smooth pipe. Far below that the turbulent fits mean nothing.
    floor = 500.0
    roughness = np.minimum(relative_roughness, ROUGHEST)
    factor, slope = _TURBULENT[correlation](np.maximum(reynolds, floor), roughness)
    is_laminar = 64 / reynolds > factor
    slope = np.where(reynolds < floor, 0.0, slope)
    return np.where(is_laminar, 64 / reynolds, factor), np.where(is_laminar, -1.0, slope)


def _below_turbulence(
    re: Array, constant: Array, end_factor: Array, end_slope: Array
) -> tuple[Array, Array]:
    """The laminar law, times a cubic in ln Re that meets the turbulent curve's value and slope."""
    span = math.log(TURBULENT_LIMIT / LAMINAR_LIMIT)
    t = np.log(np.maximum(re / LAMINAR_LIMIT, 1.0)) / span
    gap = np.log(end_factor * TURBULENT_LIMIT / constant)
    tilt = (end_slope + 1) * span
    square, cube = 3 * gap - tilt, tilt - 2 * gap
    factor = constant / re * np.exp(t * t * (square + cube * t))
    return factor, t * (2 * square + 3 * cube * t) / span - 1


def _colebrook(re: Array, roughness: Array) -> tuple[Array, Array]:
    """1/√f = −2·log₁₀(ε/(3.7·D) + 2.51/(Re·√f)), for Re 4000 to 1e8 and ε/D to 0.05.

    Source: Colebrook (1939), solved as by Clamond (2009).
    """
    # With y = ln(10)/(2√f) the equation is y + ln(wall + y) = ln(scaled). Two of Clamond's
    # fourth-order steps reach machine precision.
    scaled = re * (_LN_10 / 5.02)
    wall = roughness * scaled / 3.7
    target = np.log(scaled)
    y = target - 0.2
    for _ in range(2):
        inner = wall + y
        outer = inner + 1
        error = (np.log(inner) + y - target) / outer
        y -= (outer + 0.5 * error) * error * inner / (outer + error * (1 + error / 3))
    return (_LN_10 / 2) ** 2 / (y * y), -2 / (1 + wall + y)


def _explicit(scale: float, wall: Array, viscous: Array, power: float) -> tuple[Array, Array]:
    """f = scale / ln(wall + viscous)², where `viscous` falls as Re to `power`."""
    total = wall + viscous
    log = np.log(total)
    return scale / (log * log), 2 * power * viscous / (total * log)


def _swamee_jain(re: Array, roughness: Array) -> tuple[Array, Array]:
    """f = 0.25 / log₁₀(ε/(3.7·D) + 5.74/Re^0.9)², for Re 5000 to 1e8 and ε/D 1e-6 to 0.05.

    Source: Swamee and Jain (1976).
    """
    return _explicit(0.25 * _LN_10**2, roughness / 3.7, 5.74 / re**0.9, 0.9)


def _haaland(re: Array, roughness: Array) -> tuple[Array, Array]:
    """1/√f = −1.8·log₁₀((ε/(3.7·D))^1.11 + 6.9/Re), for Re 4000 to 1e8 and ε/D 1e-6 to 0.05.

    Source: Haaland (1983).
    """
    return _explicit((_LN_10 / 1.8) ** 2, (roughness / 3.7) ** 1.11, 6.9 / re, 1.0)


def _churchill(re: Array, roughness: Array) -> tuple[Array, Array]:
    """f = 8·((8/Re)^12 + (A + B)^−1.5)^(1/12), A = (−2.457·ln((7/Re)^0.9 + 0.27·ε/D))^16 and
    B = (37530/Re)^16. It spans every regime, but is used only from Re 4000, like the others.

    Source: Churchill (1977).
    """
    viscous = (7 / re) ** 0.9
    total = viscous + 0.27 * roughness
    log = -np.log(total)
    a, b = (2.457 * log) ** 16, (37530 / re) ** 16
    laminar, turbulent = (8 / re) ** 12, (a + b) ** -1.5
    turbulent_slope = -24 * (a * 0.9 * viscous / (total * log) - b) / (a + b)
    both = laminar + turbulent
    return 8 * both ** (1 / 12), (turbulent * turbulent_slope / 12 - laminar) / both


_TURBULENT: dict[str, Callable[[Array, Array], tuple[Array, Array]]] = {
    "colebrook": _colebrook,
    "swamee-jain": _swamee_jain,
    "haaland": _haaland,
    "churchill": _churchill,
}

EQUATIONS = {
    "colebrook": "1/√f = −2·log₁₀(ε/(3.7·D) + 2.51/(Re·√f))",
    "swamee-jain": "f = 0.25 / log₁₀(ε/(3.7·D) + 5.74/Re^0.9)²",
    "haaland": "1/√f = −1.8·log₁₀((ε/(3.7·D))^1.11 + 6.9/Re)",
    "churchill": "f = 8·((8/Re)^12 + (A + B)^−1.5)^(1/12), "
    "A = (−2.457·ln((7/Re)^0.9 + 0.27·ε/D))^16, B = (37530/Re)^16",
}


_TRANSITIONAL = Wording(
    "transitional-flow",
    "caution",
    "The flow is transitional (Re {reynolds:.0f}): the friction factor is a blend of the laminar "
    "and turbulent values, and is uncertain.",
    "flow",
    "viscosity",
)
_TOO_ROUGH = Wording(
    "roughness-out-of-range",
    "caution",
    "The relative roughness, {roughness:.3g}, is outside the range of the {name} equation, which "
    "ends at 0.05.",
)
_TOO_TURBULENT = Wording(
    "reynolds-out-of-range",
    "caution",
    "The Reynolds number, {reynolds:.3g}, is outside the range of the {name} equation, which ends "
    "at 1e8.",
    "flow",
    "viscosity",
)


def friction_findings(
    reynolds: float, relative_roughness: float, correlation: Correlation = "colebrook"
) -> list[Finding]:
    """Where the friction factor is outside the range of its correlation."""
    findings = []
    if LAMINAR_LIMIT < reynolds < TURBULENT_LIMIT:
        findings.append(_TRANSITIONAL(reynolds=reynolds))
    if reynolds > LAMINAR_LIMIT and relative_roughness > 0.05:
        findings.append(_TOO_ROUGH(roughness=relative_roughness, name=correlation.title()))
    if reynolds > 1e8:
        findings.append(_TOO_TURBULENT(reynolds=reynolds, name=correlation.title()))
    return findings
