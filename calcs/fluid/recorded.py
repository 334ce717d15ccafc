"""Keeping the library values that a record used, so that a new CoolProp makes nothing stale."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

from calcs.fluid.models import ResolvedFluid
from calcs.model import Model

COOLPROP = "CoolProp: "
_STATE = ("phase", "temperature_k", "pressure_pa")
_OF_A_MIXTURE = ("mixture", "density_kg_m3", "viscosity_pa_s", "temperature_k")


def library_fluids(value: Any) -> Iterator[ResolvedFluid]:
    """The fluids in a resolved input that took a value from CoolProp."""
    if isinstance(value, list) and value and isinstance(value[0], Model):
        for item in value:
            yield from library_fluids(item)
    elif hasattr(value, "viscosity_pa_s"):
        if _looked_up(value):
            yield value
    elif isinstance(value, Model):
        for member in vars(value).values():
            yield from library_fluids(member)


def recorded_values(fluid: ResolvedFluid, recorded: Iterable[ResolvedFluid]) -> dict[str, Any]:
    """Where CoolProp was asked the same question for a recorded fluid, the answers that differ."""
    if fluid.mixture:
        return _recorded_mixture(fluid, recorded)
    looked_up = _looked_up(fluid)
    values: dict[str, Any] = {}
    for old in recorded:
        same_state = all(
            getattr(old, key) == getattr(fluid, key)
            for key in (*_STATE, "composition")
            if key == "phase" or key not in looked_up
        )
        if same_state and _looked_up(old) == looked_up:
            values |= {key: getattr(old, key) for key in looked_up}
            same_path = (old.at_outlet, old.adiabatic) == (fluid.at_outlet, fluid.adiabatic)
            if same_path and old.density_curve and fluid.density_curve:
                values["density_curve"] = old.density_curve
    return {key: value for key, value in values.items() if value != getattr(fluid, key)}


def _recorded_mixture(fluid: ResolvedFluid, recorded: Iterable[ResolvedFluid]) -> dict[str, Any]:
    for old in recorded if _looked_up(fluid) else ():
        if old.mixture and _question(old) == _question(fluid):
            values = {key: getattr(old, key) for key in _OF_A_MIXTURE}
            return {key: value for key, value in values.items() if value != getattr(fluid, key)}
    return {}


def _question(fluid: ResolvedFluid) -> dict[str, Any]:
    """All of a mixture that is not CoolProp's answer."""
    given = vars(fluid.mixture) | {key: getattr(fluid, key) for key in _STATE}
    flash = given.pop("flash")
    # A table runs up from an outlet's pressure, and down from an inlet's.
    given["is_outlet"] = bool(flash) and math.isclose(
        flash.lowest_pressure_pa, given["pressure_pa"], rel_tol=1e-6
    )
    return given | _looked_up(fluid)


def _looked_up(fluid: ResolvedFluid) -> dict[str, str]:
    """But for the density curve, which the same state has in one line and not in another."""
    return {
        key: source
        for key, source in fluid.sources.items()
        if source.startswith(COOLPROP) and key != "density_curve"
    }
