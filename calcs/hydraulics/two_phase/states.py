"""The phases at any pressure along a line, from what a resolved fluid holds."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from calcs.fluid.mixture import METHODS, PROPERTY_KEYS, TABLE_ROWS, Mixture
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics.friction import Array
from calcs.hydraulics.two_phase.phases import Phases

# With no pressure given, one so high that the vapour does not expand.
UNKNOWN_PRESSURE = 1e15

Properties = Mapping[str, Callable[[ResolvedFluid], Any]]
Columns = Mapping[str, Array]


def mixture_of(fluid: ResolvedFluid) -> Mixture:
    assert fluid.mixture is not None
    return fluid.mixture


def _table(fluid: ResolvedFluid) -> list[list[float]]:
    """The vapour fraction, and the logarithms of the rest, which are nearly straight in ln p."""
    mixture = mixture_of(fluid)
    assert mixture.flash is not None
    fractions, *others = (
        mixture.flash.columns.get(key) or [getattr(mixture, key)] * TABLE_ROWS
        for key in PROPERTY_KEYS.values()
    )
    return [fractions, *np.log(others).tolist()]


def _table_range(fluid: ResolvedFluid) -> list[float]:
    flash = mixture_of(fluid).flash
    assert flash is not None
    return [flash.highest_pressure_pa, flash.lowest_pressure_pa]


# What the flow models read of a fluid. A list gives its column further axes.
FIXED_PROPERTIES: Properties = {
    "method": lambda fluid: METHODS.index(mixture_of(fluid).method),
    "direction": lambda fluid: 1.0 if fluid.at_outlet else -1.0,
    "given_pressure": lambda fluid: fluid.pressure_pa or UNKNOWN_PRESSURE,
    "phases": lambda fluid: mixture_of(fluid).properties(),
}
FLASHING_PROPERTIES: Properties = {
    **FIXED_PROPERTIES,
    "table": _table,
    "range": _table_range,
    "upstream": lambda fluid: mixture_of(fluid).upstream_pressure_pa,
}


def fixed_phases(more: Columns, pressure: Array) -> Phases:
    """Only the vapour's density changes, in step with the pressure.

    `pressure` has one axis more than a case, as has each figure of the result.
    """
    phases = Phases(*np.moveaxis(more["phases"], -1, 0)[..., None])
    density = phases.vapour_density * pressure / more["given_pressure"][..., None]
    return phases._replace(vapour_density=np.minimum(density, phases.liquid_density))


def flashing_phases(more: Columns, pressure: Array) -> Phases:
    """As `fixed_phases`, from a FlashTable. Beyond its ends they stay as they are there."""
    highest, lowest = more["range"][..., :1], more["range"][..., 1:]
    span = np.maximum(np.log(highest / lowest), 1e-12)
    depth = np.clip(np.nan_to_num(np.log(highest / pressure) / span), 0, 1) * (TABLE_ROWS - 1) ** 2
    row = np.minimum(np.sqrt(depth).astype(np.intp), TABLE_ROWS - 2)
    share = (depth - row**2) / (2 * row + 1)
    # Where each case's row is in a column of all the cases, end to end.
    cases = more["table"].shape[:-2]
    at = row + TABLE_ROWS * np.arange(math.prod(cases)).reshape(*cases, 1)

    def between(column: Array) -> Array:
        above, below = column.take(at), column.take(at + 1)
        return above + share * (below - above)

    fraction, *others = map(between, np.moveaxis(more["table"], -2, 0))
    return Phases(fraction, *map(np.exp, others))
