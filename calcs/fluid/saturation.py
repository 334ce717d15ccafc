"""A pure fluid on its boiling line, from CoolProp."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from threading import get_ident
from typing import Any

from calcs.errors import InputError
from calcs.findings import Wording
from calcs.fluid.mixture import TABLE_ROWS

# CoolProp's viscosities and surface tensions fail or turn negative at the critical point itself.
_NEAR_CRITICAL = 0.99

_CANNOT_BOIL = Wording(
    "outside-boiling-range",
    "fault",
    "{label} is gas and liquid together only between {lowest:absolute_pressure} and "
    "{highest:absolute_pressure}{solid}",
)


@lru_cache(maxsize=64)
def _state(coolprop_name: str, thread: int) -> Any:
    """A state is slow to make, and is not safe across threads."""
    from CoolProp import CoolProp

    return CoolProp.AbstractState("HEOS", coolprop_name)


class BoilingFluid:
    """Properties are keyed as they are typed. One that CoolProp lacks is left out."""

    def __init__(self, coolprop_name: str, label: str) -> None:
        from CoolProp import CoolProp

        self._library: Any = CoolProp
        self._state = state = _state(coolprop_name, get_ident())
        self.label = label
        self.lowest_pressure: float = state.p_triple()
        self.highest_pressure: float = _NEAR_CRITICAL * state.p_critical()
        self.temperatures: tuple[float, float] = state.Tmin(), state.T_critical()

    @staticmethod
    @cache
    def is_pure(coolprop_name: str) -> bool:
        """Air and the blended refrigerants boil over a range, in changing proportions."""
        from CoolProp import CoolProp

        return bool(CoolProp.get_fluid_param_string(coolprop_name, "pure") == "true")

    def check_pressure(self, pressure: float, field: str) -> None:
        lowest, highest = self.lowest_pressure, self.highest_pressure
        if not lowest <= pressure <= highest:
            solid = "; below that it forms a solid" if pressure < lowest else ""
            cause = _CANNOT_BOIL.cause(
                label=self.label, lowest=lowest, highest=highest, solid=solid
            )
            raise InputError.at(field, cause)

    def _at(self, pressure: float, vapour_fraction: float) -> Any:
        self._state.update(self._library.PQ_INPUTS, pressure, vapour_fraction)
        return self._state

    def temperature(self, pressure: float) -> float:
        return float(self._at(pressure, 0).T())

    def pressure(self, temperature: float) -> float:
        self._state.update(self._library.QT_INPUTS, 0, temperature)
        return float(self._state.p())

    def enthalpy(self, pressure: float, vapour_fraction: float = 0.0) -> float:
        return float(self._at(pressure, vapour_fraction).hmass())

    def liquid(self, pressure: float, temperature: float | None) -> tuple[float, float]:
        """The enthalpy and density of the liquid, which with no temperature is saturated."""
        state = self._state
        if temperature is None:
            self._at(pressure, 0)
        else:
            if pressure < self.highest_pressure:
                state.specify_phase(self._library.iphase_liquid)
            try:
                state.update(self._library.PT_INPUTS, pressure, temperature)
            finally:
                state.unspecify_phase()
        return float(state.hmass()), float(state.rhomass())

    def bubble_pressure(self, enthalpy: float, at_most: float = math.inf) -> float:
        """Where the liquid starts to flash, kept within the range in which it can."""
        low, high = self.lowest_pressure, self.highest_pressure
        if low < at_most < high and self.enthalpy(at_most) <= enthalpy:
            return at_most
        for _ in range(45):
            middle = math.sqrt(low * high)
            low, high = (low, middle) if self.enthalpy(middle) > enthalpy else (middle, high)
        return min(high, at_most)

    def phases(self, pressure: float, enthalpy: float | None = None) -> dict[str, float]:
        """With an enthalpy, the vapour fraction too: x = (h − hl)/(hg − hl)."""
        state = self._at(pressure, 0)
        found = _known(
            liquid_density=state.rhomass,
            liquid_viscosity=state.viscosity,
            surface_tension=state.surface_tension,
        )
        liquid = state.hmass()
        state = self._at(pressure, 1)
        found |= _known(vapour_density=state.rhomass, vapour_viscosity=state.viscosity)
        if enthalpy is not None:
            fraction = round((enthalpy - liquid) / (state.hmass() - liquid), 9)
            found["vapour_fraction"] = min(max(fraction, 0.0), 1.0)
        return found

    def columns(self, enthalpy: float, highest: float, lowest: float) -> dict[str, list[float]]:
        """At the pressures of a FlashTable."""
        shares = [(row / (TABLE_ROWS - 1)) ** 2 for row in range(TABLE_ROWS)]
        rows = [self.phases(highest * (lowest / highest) ** share, enthalpy) for share in shares]
        known = [key for key in rows[0] if all(key in row for row in rows)]
        return {key: [row[key] for row in rows] for key in known}


def _known(**readers: Callable[[], float]) -> dict[str, float]:
    found = {}
    for key, read in readers.items():
        try:
            value = read()
        except ValueError:
            continue
        if math.isfinite(value) and value > 0:
            found[key] = value
    return found
