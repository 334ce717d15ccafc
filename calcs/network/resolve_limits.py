"""The limits that a network's pipes are checked against."""

from typing import Any

from calcs.basis import starting_basis
from calcs.context import Context
from calcs.errors import InputError
from calcs.hydraulics.fittings import nominal_inches
from calcs.limits import Limits
from calcs.model import unknown_name
from calcs.network.resolved import PipeLimits, ResolvedLink

_KEYS = PipeLimits.__annotations__.keys() - {"name"}


class LimitFinder:
    """Bands go by a pipe's size, and by `gauge`, the pressure of the network's supply."""

    def __init__(self, context: Context, gauge: float | None) -> None:
        self._context, self._gauge = context, gauge
        self._found: dict[object, Limits] = {}

    def criteria(self, name: str, **overrides: float) -> Limits:
        """Outside a project, the starting criteria sets are used."""
        key = name, *overrides.items()
        if key not in self._found:
            basis = self._context.basis or starting_basis()
            found = basis.find_criteria(name)
            if found is None:
                raise InputError.at("criteria", unknown_name("criteria set", name, basis.criteria))
            self._found[key] = found[1].limits(found[0], self._gauge, overrides)
        return self._found[key]


def pipe_limits(limits: Limits, pipe: ResolvedLink) -> PipeLimits:
    bands = limits.bands
    if bands:
        # A thin wall leaves a bore a little over that of the nominal size's schedule 40.
        nps = pipe.get("nps") or 0.95 * float(nominal_inches(pipe["inner_diameter_m"]))
        bands = [band for band in bands if nps <= band.up_to_nps]
    values: Any = {"name": limits.name}
    for layer in (limits, *reversed(bands)):
        values |= {key: value for key, value in layer if key in _KEYS and value is not None}
    return values
