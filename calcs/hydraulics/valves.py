"""Control valves in turbulent, single-phase flow, over arrays.

The equations are those of IEC 60534-2-1, second-hand from Fisher's sourcebook. A valve passes
m = A·Fp·Y·√(2·ρ1·Δp), where A is the flow area of its Kv and Δp is at most the choking drop.
Kv is m³/h of water at 1 bar. All else is in SI, and pressures are absolute.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from calcs.hydraulics.friction import Array
from calcs.units.table import HOUR, PSI, US_GALLON, WATER_DENSITY_AT_60F

Floats = float | Array
Characteristic = Literal["linear", "equal-percentage", "quick-opening"]

KV_PER_CV = US_GALLON * 60 * math.sqrt(1e5 / PSI)
# In m². A Kv loses one velocity head at this area.
AREA_PER_KV = math.sqrt(WATER_DENSITY_AT_60F / 2e5) / HOUR
TURBULENT_REYNOLDS = 10_000
USUAL_RANGEABILITY = 50.0
# Those of a single-seated globe valve, flow to open.
GLOBE_FL, GLOBE_XT, GLOBE_FD = 0.9, 0.7, 0.46
# Water's is the highest in common use, and so gives the earliest choking.
WATER_CRITICAL_PRESSURE = 22.064e6
# The standard's N2 and N5, for sizes in metres.
N2, N5 = 0.0016e12, 0.0018e12


class Reducers(NamedTuple):
    """The fittings either side of a valve of `size`. Each K includes its Bernoulli term."""

    size: Floats = 1.0
    inlet_k: Floats = 0.0
    total_k: Floats = 0.0

    def loading(self, kv: Floats) -> Array:
        """(Kv/d²)²."""
        return np.square(np.divide(kv, np.square(self.size)))


NO_REDUCERS = Reducers()


def reducers(size: Floats, inlet_pipe: Floats, outlet_pipe: Floats) -> Reducers:
    """Short concentric reducers. With b = (d/D)², the inlet's K is (1 − b)²/2 + (1 − b²) and the
    outlet's (1 − b)² − (1 − b²). A pipe no wider than the valve has none.
    """
    before, after = (
        np.minimum(np.square(np.divide(size, pipe)), 1.0) for pipe in (inlet_pipe, outlet_pipe)
    )
    inlet_k = (1 - before) ** 2 / 2 + 1 - before**2
    return Reducers(size, inlet_k, inlet_k + (1 - after) ** 2 - (1 - after**2))


def piping_factor(kv: Floats, fittings: Reducers) -> Array:
    """Fp = 1/√(1 + ΣK·(Kv/d²)²/N2). An expander alone makes it more than 1."""
    return 1 / np.sqrt(np.maximum(1 + fittings.loading(kv) * fittings.total_k / N2, 1e-6))


def recovery_factor(kv: Floats, fl: Floats, fittings: Reducers) -> Array:
    """FLP = FL/√(1 + FL²·Ki·(Kv/d²)²/N2)."""
    return fl / np.sqrt(1 + np.square(fl) * fittings.loading(kv) * fittings.inlet_k / N2)


def terminal_ratio(kv: Floats, xt: Floats, fittings: Reducers) -> Array:
    """xTP = (xT/Fp²)/(1 + xT·Ki·(Kv/d²)²/N5)."""
    inlet = 1 + fittings.loading(kv) * fittings.inlet_k * xt / N5
    return xt / (piping_factor(kv, fittings) ** 2 * inlet)


def critical_ratio_factor(vapour_pressure: Floats, critical_pressure: Floats) -> Array:
    """FF = 0.96 − 0.28·√(pv/pc). A choked liquid's vena contracta is at FF·pv."""
    return 0.96 - 0.28 * np.sqrt(np.divide(vapour_pressure, critical_pressure))


def liquid_choking_drop(
    kv: Floats,
    inlet_pressure: Floats,
    vena_pressure: Floats,
    fl: Floats,
    fittings: Reducers = NO_REDUCERS,
) -> Array:
    """(FLP/Fp)²·(p1 − FF·pv), where `vena_pressure` is FF·pv. More drop gives no more flow."""
    recovery = recovery_factor(kv, fl, fittings) / piping_factor(kv, fittings)
    return recovery**2 * np.subtract(inlet_pressure, vena_pressure)


def liquid_flow(
    kv: Floats,
    density: Floats,
    drop: Floats,
    choking_drop: Floats = math.inf,
    fittings: Reducers = NO_REDUCERS,
) -> Array:
    """The volume flow."""
    area = AREA_PER_KV * piping_factor(kv, fittings) * kv
    return area * np.sqrt(2 * np.minimum(drop, choking_drop) / density)


def liquid_kv(
    flow: Floats,
    density: Floats,
    drop: Floats,
    drop_to_vena: Floats = math.inf,
    fl: Floats = 1.0,
    fittings: Reducers = NO_REDUCERS,
) -> Array:
    """The Kv that passes a volume flow, with Fp and FLP at that Kv.

    `drop_to_vena` is p1 − FF·pv. The answer is infinite where the reducers alone lose too much.
    """

    def with_fittings(spent: Floats, k: Floats) -> Array:
        bare = np.divide(flow, AREA_PER_KV) * np.sqrt(np.divide(density, spent) / 2)
        left = 1 - fittings.loading(bare) * k / N2
        return np.where(left > 0, bare / np.sqrt(np.where(left > 0, left, 1.0)), np.inf)

    choked = with_fittings(drop_to_vena, fittings.inlet_k) / fl
    return np.maximum(with_fittings(drop, fittings.total_k), choked)


def gas_choking_ratio(
    kv: Floats, heat_capacity_ratio: Floats, xt: Floats, fittings: Reducers = NO_REDUCERS
) -> Array:
    """The Δp/p1 at which a gas chokes: xTP·γ/1.4."""
    return terminal_ratio(kv, xt, fittings) * heat_capacity_ratio / 1.4


def expansion_factor(ratio: Floats, choking_ratio: Floats) -> Array:
    """Y = 1 − x/(3·xc), down to ⅔ at the choke. x is Δp/p1."""
    return 1 - np.minimum(np.divide(ratio, choking_ratio), 1.0) / 3


def gas_flow(
    kv: Floats,
    inlet_pressure: Floats,
    inlet_density: Floats,
    drop: Floats,
    heat_capacity_ratio: Floats,
    xt: Floats,
    fittings: Reducers = NO_REDUCERS,
) -> Array:
    """The mass flow. An infinite drop gives the most that the valve can pass."""
    choking = gas_choking_ratio(kv, heat_capacity_ratio, xt, fittings)
    ratio = np.minimum(np.divide(drop, inlet_pressure), choking)
    area = AREA_PER_KV * piping_factor(kv, fittings) * kv * expansion_factor(ratio, choking)
    return area * np.sqrt(2 * ratio * inlet_pressure * inlet_density)


def gas_drop(
    kv: Floats,
    mass_flow: Floats,
    inlet_pressure: Floats,
    inlet_density: Floats,
    heat_capacity_ratio: Floats,
    xt: Floats,
    fittings: Reducers = NO_REDUCERS,
) -> Array:
    """The drop at a mass flow; infinite where the valve chokes on less."""
    most = gas_flow(kv, inlet_pressure, inlet_density, math.inf, heat_capacity_ratio, xt, fittings)
    share = mass_flow / most
    # With s = √(x/xc), the share is (3·s − s³)/2, a cubic whose root is a sine.
    root = 2 * np.sin(np.arcsin(np.minimum(share, 1.0)) / 3)
    ratio = root**2 * gas_choking_ratio(kv, heat_capacity_ratio, xt, fittings)
    return np.where((share <= 1 + 1e-12) & (ratio < 1), ratio * inlet_pressure, np.inf)


def gas_kv(
    mass_flow: Floats,
    inlet_pressure: Floats,
    inlet_density: Floats,
    drop: Floats,
    heat_capacity_ratio: Floats,
    xt: Floats,
    fittings: Reducers = NO_REDUCERS,
) -> Array:
    """The Kv that passes a mass flow, with Fp and xTP at that Kv.

    It is infinite where the reducers alone lose too much.
    """
    duty = (inlet_pressure, inlet_density, drop, heat_capacity_ratio, xt)
    bare = mass_flow / gas_flow(1.0, *duty)
    low, high = bare / 1e3, bare * 1e3
    reachable = gas_flow(high, *duty, fittings) >= mass_flow
    for _ in range(56):
        middle = np.sqrt(low * high)
        passes = gas_flow(middle, *duty, fittings) >= mass_flow
        low, high = np.where(passes, low, middle), np.where(passes, middle, high)
    return np.where(reachable, high, np.inf)


def valve_reynolds(
    flow: Floats,
    kinematic_viscosity: Floats,
    kv: Floats,
    fl: Floats,
    fd: Floats,
    pipe_diameter: Floats = math.inf,
) -> Array:
    """0.0707·Fd·Q/(ν·√(Kv·FL))·(1 + FL²·Kv²/(N2·D⁴))^¼, with Q in m³/h."""
    throat = np.multiply(kv, fl)
    approach = (1 + np.square(throat / np.square(pipe_diameter)) / N2) ** 0.25
    return (
        0.0707 * HOUR * np.multiply(fd, flow) / (np.sqrt(throat) * kinematic_viscosity) * approach
    )


def open_share(
    opening: Floats, characteristic: Characteristic, rangeability: Floats = USUAL_RANGEABILITY
) -> Array:
    """Kv over the rated Kv, at an opening of 0 to 1. At 0 every valve is shut.

    These are the ideal curves, h, R^(h − 1) and √h; a maker's own differ near the seat.
    """
    travel = np.asarray(opening, dtype=float)
    if characteristic == "equal-percentage":
        return np.where(travel > 0, np.power(rangeability, travel - 1), 0.0)
    return travel if characteristic == "linear" else np.sqrt(travel)


def opening_for(
    share: Floats, characteristic: Characteristic, rangeability: Floats = USUAL_RANGEABILITY
) -> Array:
    """The inverse of `open_share`, kept within 0 to 1."""
    wanted = np.clip(np.asarray(share, dtype=float), 0.0, 1.0)
    if characteristic == "equal-percentage":
        return np.log(np.maximum(wanted * rangeability, 1.0)) / np.log(rangeability)
    return wanted if characteristic == "linear" else wanted**2
