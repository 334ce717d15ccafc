"""Solving a line for its flow or its diameter, and the named failures where it has neither."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from calcs.errors import NoSolutionError
from calcs.findings import Json, Wording, fill
from calcs.hydraulics.friction import ROUGHEST, Array
from calcs.hydraulics.throttling import AT_LIMIT
from calcs.methods.balance import balance, static_pressure_drop
from calcs.methods.line import Line
from calcs.methods.segment import LARGEST_BORE, SMALLEST_BORE
from calcs.units.display import Display
from calcs.units.parse import tidy

LEAST_FLOW, MOST_FLOW = 1e-30, 1e7


def _choked_words(figures: Json, display: Display) -> str:
    per_second = " ({mass:.4g} kg/s)" if display.system == "SI" else ""
    words = (
        "the line is choked: the largest possible flow is {mass:mass_flow}" + per_second + ", at a "
        "pressure drop of {drop:pressure}; use a larger bore or a higher inlet pressure"
    )
    if figures.get("at_valve"):
        words = words.replace("the line is", "a valve is").replace("larger bore", "larger Cv")
    return fill(words, figures, display)


_CHOKED = Wording("choked", "fault", _choked_words)
_RISE_TAKES_ALL = Wording(
    "rise-takes-all",
    "fault",
    "there is too little head: a rise of {rise:length} takes {static:pressure} and the available "
    "pressure drop is {available:pressure}, so nothing is left to drive the flow",
)
_BELOW_YIELD = Wording(
    "below-yield-stress",
    "fault",
    "the fluid does not move: its yield stress holds until the pressure drop is {needed:pressure}, "
    "and {available:pressure} is available",
)
_ANY_BORE = Wording(
    "any-bore-carries",
    "fault",
    "even a bore of {bore:diameter} carries this flow; check the flow, the length and "
    "the roughness",
)
_NO_BORE = Wording(
    "no-bore-carries",
    "fault",
    "there is too little head: no diameter up to {largest:length.2} is enough, as the flow is too "
    "large or the fixed segments and valves alone lose more than is available",
)


def first_change(
    holds: Callable[[Array], NDArray[np.bool_]], low: float, high: float
) -> tuple[float, float] | None:
    """Two neighbouring numbers either side of where `holds` first differs from its value at `low`.

    Narrowing a grid needs no slope and no continuity, so choking cannot mislead it.
    """
    initial = holds(np.array([low]))[0]
    for narrowing in range(7):
        grid = np.clip(low * (high / low) ** np.linspace(0, 1, 400), low, high)
        grid[-1] = high
        changed = holds(grid) != initial
        changed[0], changed[-1] = False, changed[-1] or narrowing > 0
        if not changed.any():
            return None
        index = int(changed.argmax())
        low, high = float(grid[index - 1]), float(grid[index])
    return low, high


def choked_error(line: Line) -> NoSolutionError:
    found = first_change(lambda flow: balance(line, flow).choked, LEAST_FLOW, MOST_FLOW)
    if found is None:
        return NoSolutionError("choked", "the line is choked at every flow; check its units")
    largest, mass = found[0], found[0] * line.fluid.density_kg_m3
    at_most = balance(line, largest)
    drop, at_valve = float(at_most.pressure_drop), bool(at_most.valve_share >= AT_LIMIT)
    return NoSolutionError(
        "choked",
        _CHOKED.cause(mass=mass, drop=drop, at_valve=at_valve),
        max_flow_m3_s=largest,
        max_mass_flow_kg_s=mass,
        max_pressure_drop_pa=drop,
    )


def spare_pressure(line: Line, available: float, *, may_be_zero: bool = False) -> float:
    """What is left for friction once the rise is paid for."""
    static = static_pressure_drop(line)
    spare = 0.0 if tidy(available, 11) == tidy(static, 11) else available - static
    if spare < 0 or (spare == 0 and not may_be_zero):
        raise NoSolutionError(
            "too-little-head",
            _RISE_TAKES_ALL.cause(rise=line.rise_m, static=static, available=available),
            static_pressure_drop_pa=static,
        )
    return spare


def solve_flow(line: Line, available: float, *, up_to_valve: bool = False) -> float:
    """The smallest flow that uses up the available pressure drop: the one reached from rest.

    With `up_to_valve`, a valve that chokes first gives its own flow. See `spend_in_valve`.
    """
    if spare_pressure(line, available, may_be_zero=True) == 0:
        return 0.0

    def exceeds(flow: Array) -> NDArray[np.bool_]:
        return balance(line, flow).exceeds(available)

    least = LEAST_FLOW
    if balance(line, least).exceeds(available):
        # A slow riser fills with liquid, so two phases may pass only once they are fast enough.
        lightened = first_change(exceeds, least, MOST_FLOW) if line.fluid.mixture else None
        if lightened is None:
            why = "there is too little head to move this fluid"
            if line.fluid.rheology and line.fluid.rheology.yield_stress_pa:
                needed = float(balance(line, least).pressure_drop)
                why = _BELOW_YIELD.cause(needed=needed, available=available)
            raise NoSolutionError("too-little-head", why)
        least = lightened[1] * (1 + 1e-9)
    found = first_change(exceeds, least, MOST_FLOW)
    if found is None:
        raise NoSolutionError(
            "no-resistance",
            "no flow uses up the available pressure: the line has too little resistance; "
            "check its length, its fittings, and the exit loss into a still outlet",
        )
    beyond = balance(line, found[1])
    if beyond.choked and not (up_to_valve and beyond.valve_share > 1):
        raise choked_error(line)
    return found[0]


def spend_in_valve(line: Line, flow: float, available: float) -> Line:
    """The line with its choked valve, if it has one, taking what is left of the pressure.

    The pipe after the valve may choke in its turn, and then not all of it can be spent.
    """
    found = balance(line, flow)
    left = available - float(found.pressure_drop)
    if found.valve_share < AT_LIMIT or left <= 0:
        return line
    excess = first_change(
        lambda drop: balance(line, flow, excess_drop=drop).exceeds(available), 1e-9 * left, 2 * left
    )
    return line.model_copy(update={"valve_excess_drop_pa": excess[0] if excess else 0.0})


def smallest_open_bore(line: Line) -> float:
    roughness = max(segment.roughness_m for segment in line.segments if segment.is_open)
    return max(SMALLEST_BORE, roughness / ROUGHEST)


def solve_diameter(line: Line, flow: float, available: float) -> tuple[float, bool]:
    """The smallest bore of the open segments that carries `flow`, and whether choking sets it."""
    spare_pressure(line, available)
    smallest = smallest_open_bore(line)
    if not balance(line, flow, smallest).exceeds(available):
        raise NoSolutionError("no-resistance", _ANY_BORE.cause(bore=smallest))
    found = first_change(
        lambda bore: balance(line, flow, bore).exceeds(available), smallest, LARGEST_BORE
    )
    if found is None:
        if balance(line, flow, LARGEST_BORE).choked:
            raise choked_error(line.with_diameter(LARGEST_BORE))
        raise NoSolutionError("too-little-head", _NO_BORE.cause(largest=LARGEST_BORE))
    is_choking = bool(balance(line, flow, found[0]).choked)
    # A hair clear of the choking point, which rounding could otherwise put on its far side.
    diameter = found[1] * (1 + 1e-12) if is_choking else found[1]
    return diameter, is_choking
