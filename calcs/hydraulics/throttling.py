"""The tightest valve given by Cv or Kv in a pipe: how near it is to choking, over arrays.

Its place along the pipe is not known, so it is taken where the pressure is: at a gas's known end,
and at a liquid's end of higher pressure. valves.py has the equations.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from calcs.findings import Finding, Wording
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics import valves
from calcs.hydraulics.fittings import FittingSums
from calcs.hydraulics.friction import Array
from calcs.report.blocks import Step
from calcs.report.figures import figure

# Up to this share of its choked flow, a gas valve's plain K is within 3 % of the valve equation.
PLAIN_SHARE = 0.4
_WHOLLY_BY_EQUATION = 0.55
AT_LIMIT = 1 - 1e-9
USUAL_EXPONENT = 1.3

VALVE_CHOKES = Wording(
    "fitting-chokes",
    "fault",
    "The valve chokes at {most:mass_flow}, with {factor}, whatever the size of the pipe; use a "
    "larger Cv or a higher inlet pressure.",
    "fittings",
)
_AT_ITS_LIMIT = Wording(
    "fitting-choked",
    "caution",
    "The valve is choked, at {most:mass_flow} with {factor}: a lower outlet pressure gives no more "
    "flow. Expect noise, and in a liquid cavitation or flashing.",
    "fittings",
)
_IF_MOVED = Wording(
    "fitting-may-choke",
    "caution",
    "The valve would choke at the end of its pipe where the pressure is lower. To place it, give "
    "it a segment or a line of its own.",
    "fittings",
)
_EXPANDS = Wording(
    "valve-expansion",
    "note",
    "The gas expands in the valve, which is taken at the {end} of its pipe, with {factor}.",
    "fittings",
)


class Valve(NamedTuple):
    """`share` is the flow over the most that it passes, and `drop` what it takes, short of choking.

    `weight` runs from 0, where its plain K holds, to 1.
    """

    share: Array
    drop: Array
    weight: Array


class Throttling(NamedTuple):
    """`extra_k` is beyond the valve's plain K. `chokes_pipe` is where it leaves too little
    pressure for the pipe after it.
    """

    extra_k: Array = np.zeros(())
    share: Array = np.zeros(())
    chokes_pipe: NDArray[np.bool_] = np.zeros((), dtype=bool)
    share_if_moved: Array = np.zeros(())
    is_gas: NDArray[np.bool_] = np.zeros((), dtype=bool)

    @property
    def choked(self) -> NDArray[np.bool_]:
        return (self.share > 1) | self.chokes_pipe


NO_THROTTLING = Throttling()


def vena_pressure(fluid: ResolvedFluid) -> float | None:
    """FF·pv, of a liquid."""
    if fluid.phase != "liquid":
        return None
    critical = valves.WATER_CRITICAL_PRESSURE
    boiling = min(fluid.vapour_pressure_pa or 0.0, critical)
    return boiling * float(valves.critical_ratio_factor(boiling, critical))


def plain_k(sums: FittingSums, area: Array) -> Array:
    return (area / sums.valve_area) ** 2


def total_drop(valve: Valve, excess_drop: Array | float) -> Array:
    """The valve's drop, with what more it takes once it is choked."""
    return valve.drop + np.where(valve.share >= AT_LIMIT, excess_drop, 0.0)


def liquid_valve(sums: FittingSums, mass_flow: Array, density: Array, to_vena: Array) -> Valve:
    """`to_vena` is p1 − FF·pv. Where that is not known, the valve does not choke."""
    drop = (mass_flow / sums.valve_area) ** 2 / (2 * density)
    share = np.sqrt(drop / np.maximum(sums.valve_fl**2 * to_vena, 1e-30))
    share = np.where(np.isnan(share), 0.0, share)
    return Valve(share, drop, np.where(share >= AT_LIMIT, 1.0, 0.0))


def _gas_terms(sums: FittingSums, exponent: Array) -> tuple[Array, Array]:
    """The Kv, and γ. The equation was not fitted to a dense gas's larger exponents."""
    known = np.where(np.isnan(exponent), USUAL_EXPONENT, np.minimum(exponent, 5 / 3))
    return sums.valve_area / valves.AREA_PER_KV, known


def gas_valve(
    sums: FittingSums, mass_flow: Array, pressure: Array, density: Array, exponent: Array
) -> Valve:
    """From its inlet's state."""
    kv, exponent = _gas_terms(sums, exponent)
    state = pressure, density
    share = mass_flow / valves.gas_flow(kv, *state, np.inf, exponent, sums.valve_xt)
    drop = valves.gas_drop(kv, mass_flow, *state, exponent, sums.valve_xt)
    weight = np.clip((share - PLAIN_SHARE) / (_WHOLLY_BY_EQUATION - PLAIN_SHARE), 0, 1)
    return Valve(share, np.where((weight > 0) & (share <= 1), drop, 0.0), weight)


def gas_valve_from_outlet(
    sums: FittingSums, mass_flow: Array, pressure: Array, density: Array, exponent: Array
) -> Valve:
    """From its outlet's state, with Z unchanged. Choking raises its inlet's pressure."""
    choking = sums.valve_xt * _gas_terms(sums, exponent)[1] / 1.4
    load = mass_flow / (sums.valve_area * np.sqrt(2 * pressure * density))
    # With s² = Δp/p1, the flow equation is s − s³/(3·xc) = load·(1 − s²), up to the choke.
    highest = np.sqrt(np.minimum(choking, 1.0))
    root = np.minimum(load / np.sqrt(1 + load**2), highest)
    for _ in range(8):
        excess = root - root**3 / (3 * choking) - load * (1 - root**2)
        root = np.minimum(root - excess / (1 - root**2 / choking + 2 * load * root), highest)
    ratio = np.where(root**2 < choking * AT_LIMIT, 1 / (1 - root**2), 1.5 * load / np.sqrt(choking))
    share, _, weight = gas_valve(sums, mass_flow, pressure * ratio, density * ratio, exponent)
    return Valve(np.minimum(share, 1.0), pressure * (ratio - 1), weight)


def _factor(is_gas: bool, xt: float, fl: float) -> str:
    return f"xT {xt:g}" if is_gas else f"FL {fl:g}"


def valve_findings(
    sums: FittingSums, found: Throttling, mass_flow: Array, end: str
) -> list[list[Finding]]:
    """For each case, where each has one bore. A gas's valve is at the `end` named."""
    columns = np.broadcast_arrays(
        mass_flow, found.share, found.share_if_moved, found.is_gas, sums.valve_xt, sums.valve_fl
    )
    findings = []
    for mass, share, moved, is_gas, xt, fl in zip(
        *(c.ravel().tolist() for c in columns), strict=True
    ):
        factor, own = _factor(is_gas, xt, fl), []
        if share >= AT_LIMIT:
            own.append(
                (VALVE_CHOKES if share > 1 else _AT_ITS_LIMIT)(most=mass / share, factor=factor)
            )
        elif moved > 1:
            own.append(_IF_MOVED())
        if is_gas and PLAIN_SHARE < share <= 1:
            own.append(_EXPANDS(end=end, factor=factor))
        findings.append(own)
    return findings


def valve_steps(
    sums: FittingSums, found: Throttling, mass_flow: Array, exponent: Array
) -> list[Step]:
    """For one case in one pipe, where the valve is more than its plain K."""
    if not (extra := found.extra_k.item()):
        return []
    is_gas, most = bool(found.is_gas), mass_flow.item() / found.share.item()
    rule = "⅔·A·√(2·ρ1·p1·xT·γ/1.4)" if is_gas else "A·FL·√(2·ρ·(p1 − FF·pv))"
    factor = _factor(is_gas, sums.valve_xt.item(), sums.valve_fl.item())
    values = f"A = {figure(sums.valve_area.item())}, {factor}"
    if is_gas:
        values += f", γ = {figure(_gas_terms(sums, exponent)[1].item())}"
        values += " as none is known" if np.isnan(exponent).all() else ""
    why = "K that takes the rest of the choked valve's drop"
    if found.share.item() < AT_LIMIT:
        why = "K that gives the drop of ṁ = A·Y·√(2·ρ1·Δp), Y = 1 − 1.4·Δp/(3·p1·xT·γ)"
    return [
        Step("Most that the valve passes", f"ṁ = {rule}", values, f"{figure(most)} kg/s"),
        Step("Added for the valve", f"{why}, less its plain K", "", figure(extra)),
    ]
