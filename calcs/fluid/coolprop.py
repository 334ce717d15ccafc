"""Properties from CoolProp, with the phase checked. It is slow to import, so it comes late."""

import math
import re
from collections.abc import Callable
from functools import cache, lru_cache
from threading import Lock
from typing import Any

from calcs.errors import InputError, NoSolutionError
from calcs.findings import Json, Wording, fill
from calcs.fluid.definitions import Phase
from calcs.fluid.properties import MissingPropertiesError, Properties
from calcs.interruption import checkpoint
from calcs.units.display import Display
from calcs.units.parse import Quantity
from calcs.units.table import ATMOSPHERE

# How far on the wrong side of saturation a rounded temperature may lie, in kelvin.
_ROUNDING = {"gas": 3.0, "liquid": 1.0}
_SOLUTION = re.compile(r"INCOMP::(\w+)(?:\[(\d*\.?\d+)\]|-(\d*\.?\d+)%)?", re.IGNORECASE)
# States are reused for speed, and a state is not safe across threads.
_LOCK = Lock()

_TEMPERATURE_OUTSIDE = Wording(
    "temperature-outside-data",
    "fault",
    "{temperature:temperature} is outside the data for {label}, which run from "
    "{lowest:temperature} to {highest:temperature}{frozen}",
)
_PRESSURE_OUTSIDE = Wording(
    "pressure-outside-data", "fault", "{pressure:absolute_pressure} is outside the data for {label}"
)
_SOLUTION_BOILS = Wording(
    "solution-boils",
    "fault",
    "{label} boils at {temperature:temperature} and {pressure:absolute_pressure}",
)
_SATURATED_STEAM = Wording(
    "steam-taken-as-saturated",
    "note",
    "No {missing} is given, so the steam is taken as dry and saturated, at "
    "{pressure:absolute_pressure} and {temperature:temperature}.",
)
_AT_ONE_ATMOSPHERE = Wording(
    "liquid-at-one-atmosphere",
    "note",
    "No pressure is given, so the properties are those of the liquid at 1 atm.",
    "pressure",
)
_AT_VAPOUR_PRESSURE = Wording(
    "liquid-at-vapour-pressure",
    "note",
    "No pressure is given, so the properties are those of the liquid at its vapour pressure, "
    "{boiling:absolute_pressure}.",
    "pressure",
)
_NEAR_CRITICAL = Wording(
    "near-critical",
    "caution",
    "{label} is supercritical, and its density changes sharply along the line.",
    "pressure",
    "temperature",
)
_ROUNDED = Wording(
    "rounded-to-saturation",
    "note",
    "{temperature:temperature} is taken as a rounding of {boiling:temperature}, the saturation "
    "temperature at {pressure:absolute_pressure}: the properties are those of saturated {phase}.",
    "temperature",
)
_PHASE_FROM_STATE = Wording(
    "phase-from-state",
    "note",
    "No phase is given; at these conditions {label} is a {phase}.",
    "phase",
)


def _library() -> Any:
    from CoolProp import CoolProp

    return CoolProp


def _spelling(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())


@cache
def _pure_names() -> dict[str, str]:
    names = _library().FluidsList()
    aliases = {_spelling(alias): name for name in names for alias in _library().get_aliases(name)}
    return aliases | {_spelling(name): name for name in names}


def load_coolprop() -> None:
    """It takes seconds, so call this where nobody is waiting or locked out."""
    _pure_names()


def find_coolprop_name(name: str) -> str | None:
    """CoolProp's own spelling of a pure fluid, or of a liquid such as INCOMP::MEG-30%."""
    solution = _SOLUTION.fullmatch(name.strip())
    if not solution:
        return _pure_names().get(_spelling(name))
    fraction = float(solution[2] or 0) or float(solution[3] or 0) / 100
    group = "solution" if fraction else "pure"
    for known in _library().get_global_param_string(f"incompressible_list_{group}").split(","):
        if known.lower() == solution[1].lower():
            return f"INCOMP::{known}[{fraction:g}]" if fraction else f"INCOMP::{known}"
    return None


@cache
def _state(name: str) -> Any:
    return _library().AbstractState("HEOS", name)


def molar_mass(name: str) -> float:
    """`name` is CoolProp's, of a pure fluid."""
    with _LOCK:
        return float(_state(name).molar_mass())


def critical_pressure(name: str) -> float | None:
    """`name` is CoolProp's. Only a pure fluid has one."""
    if name not in _pure_names().values():
        return None
    with _LOCK:
        return _optional(_state(name).p_critical)


@lru_cache(maxsize=8192)
def coolprop_properties(
    name: str,
    label: str,
    temperature: float | None,
    pressure: float | None,
    phase: Phase | None,
    phase_is_stated: bool,
) -> Properties:
    """`name` is CoolProp's and `label` the user's. `phase` is what is expected, if anything is."""
    checkpoint()
    try:
        with _LOCK:
            if name.startswith("INCOMP::"):
                return _solution(name, label, temperature, pressure, phase)
            state = _state(name)
            state.unspecify_phase()
            if name == "Water" and phase == "gas" and None in (temperature, pressure):
                return _saturated_steam(state, label, temperature, pressure)
            temperature = _in_range(label, temperature, state.Tmin(), state.Tmax())
            if pressure is None:
                return _liquid_at_unknown_pressure(state, label, temperature, phase)
            return _pure(state, label, temperature, pressure, phase, phase_is_stated)
    except (ValueError, RuntimeError) as error:
        raise InputError.at(
            "name", f"CoolProp has no properties for {label} in this state ({str(error)[:150]})"
        ) from None


def _in_range(label: str, temperature: float | None, lowest: float, highest: float) -> float:
    if temperature is None:
        raise MissingPropertiesError.at("temperature", f"is needed to look up {label}")
    # Water's data start at its triple point, 0.01 °C, and people write 0 °C.
    if not lowest - 0.011 <= temperature <= highest:
        frozen = "; it may be frozen" if temperature < lowest else ""
        cause = _TEMPERATURE_OUTSIDE.cause(
            label=label, temperature=temperature, lowest=lowest, highest=highest, frozen=frozen
        )
        raise InputError.at("temperature", cause)
    return max(temperature, lowest)


def _optional(read: Callable[[], float]) -> float | None:
    try:
        value = read()
    except ValueError:
        return None
    return value if math.isfinite(value) and value > 0 else None


def _read(state: Any, phase: Phase, **more: Any) -> Properties:
    viscosity = _optional(state.viscosity)
    # The isentropic exponent, which gives a real gas's speed of sound as √(γ·p/ρ).
    exponent = _optional(lambda: state.speed_sound() ** 2 * state.rhomass() / state.p())
    return Properties(
        phase=phase,
        density=_optional(state.rhomass),
        viscosity=Quantity(viscosity, "viscosity") if viscosity else None,
        molar_mass=state.molar_mass(),
        heat_capacity_ratio=exponent if phase == "gas" else None,
        **more,
    )


def _saturation_pressure(state: Any, temperature: float, quality: int = 0) -> float:
    state.update(_library().QT_INPUTS, quality, temperature)
    return float(state.p())


def _saturated_steam(
    state: Any, label: str, temperature: float | None, pressure: float | None
) -> Properties:
    missing = "temperature" if pressure is not None else "pressure"
    can_saturate = (pressure and state.p_triple() <= pressure < state.p_critical()) or (
        temperature and state.Tmin() <= temperature < state.T_critical()
    )
    if not can_saturate or "superheat" in label.lower():
        raise MissingPropertiesError.at(missing, f"is needed to look up {label}")
    if pressure is None:
        state.update(_library().QT_INPUTS, 1, temperature)
        chosen = {"pressure": state.p()}
    else:
        state.update(_library().PQ_INPUTS, pressure, 1)
        chosen = {"temperature": state.T()}
    note = _SATURATED_STEAM(missing, missing=missing, pressure=state.p(), temperature=state.T())
    return _read(state, "gas", findings=(note,), **chosen)


def _liquid_at_unknown_pressure(
    state: Any, label: str, temperature: float, phase: Phase | None
) -> Properties:
    if phase != "gas" and temperature < state.T_critical():
        boiling = _saturation_pressure(state, temperature)
        if boiling < ATMOSPHERE or phase == "liquid":
            state.specify_phase(_library().iphase_liquid)
            state.update(_library().PT_INPUTS, max(boiling, ATMOSPHERE), temperature)
            note = (
                _AT_ONE_ATMOSPHERE()
                if boiling < ATMOSPHERE
                else _AT_VAPOUR_PRESSURE(boiling=boiling)
            )
            return _read(state, "liquid", vapour_pressure=boiling, findings=(note,))
    raise MissingPropertiesError.at("pressure", f"is needed to look up {label}")


def _pure(
    state: Any, label: str, temperature: float, pressure: float, phase: Phase | None, stated: bool
) -> Properties:
    library = _library()
    if not 0 < pressure <= state.pmax():
        raise InputError.at("pressure", _PRESSURE_OUTSIDE.cause(label=label, pressure=pressure))
    if temperature >= state.T_critical():
        dense = pressure >= state.p_critical()
        if phase == "liquid" and not dense:
            raise _wrong_phase(state, label, temperature, pressure, "gas", stated)
        state.update(library.PT_INPUTS, pressure, temperature)
        near_critical = dense and temperature < 1.15 * state.T_critical()
        found: Phase = "liquid" if stated and phase == "liquid" else "gas"
        return _read(state, found, findings=(_NEAR_CRITICAL(label=label),) if near_critical else ())
    boiling = _saturation_pressure(state, temperature)
    if _saturation_pressure(state, temperature, quality=1) < pressure < boiling:
        raise NoSolutionError(
            "two-phase", f"{label} is part liquid, part vapour here; give each phase's properties"
        )
    found = "liquid" if pressure >= boiling else "gas"
    if phase and found != phase:
        if state.p_triple() <= pressure < state.p_critical():
            state.update(library.PQ_INPUTS, pressure, int(phase == "gas"))
            if abs(state.T() - temperature) <= _ROUNDING[phase]:
                note = _ROUNDED(
                    temperature=temperature,
                    boiling=state.T(),
                    pressure=pressure,
                    phase="vapour" if phase == "gas" else "liquid",
                )
                vapour_pressure = pressure if phase == "liquid" else None
                return _read(state, phase, vapour_pressure=vapour_pressure, findings=(note,))
        raise _wrong_phase(state, label, temperature, pressure, found, stated)
    state.specify_phase(library.iphase_liquid if found == "liquid" else library.iphase_gas)
    state.update(library.PT_INPUTS, pressure, temperature)
    notes = () if phase else (_PHASE_FROM_STATE(label=label, phase=found),)
    vapour_pressure = boiling if found == "liquid" else None
    return _read(state, found, vapour_pressure=vapour_pressure, findings=notes)


def _wrong_phase_words(figures: Json, display: Display) -> str:
    actual, expected = ("vapour", "liquid") if figures["found"] == "gas" else ("liquid", "gas")
    words = "{label} at {pressure:absolute_pressure} and {temperature:temperature} is " + actual
    if figures["boiling"]:
        words += " (it boils at {boiling:temperature})"
    if figures["stated"]:
        words += f", but the phase is given as {expected}"
    else:
        words += "; check the temperature and pressure, or give the phase"
    return fill(words, figures, display)


_WRONG_PHASE = Wording("wrong-phase", "fault", _wrong_phase_words)


def _wrong_phase(
    state: Any, label: str, temperature: float, pressure: float, found: Phase, stated: bool
) -> InputError:
    boiling = None
    if state.p_triple() <= pressure < state.p_critical():
        state.update(_library().PQ_INPUTS, pressure, 0)
        boiling = state.T()
    cause = _WRONG_PHASE.cause(
        label=label,
        pressure=pressure,
        temperature=temperature,
        found=found,
        boiling=boiling,
        stated=stated,
    )
    return InputError.at("phase" if stated else "temperature", cause)


def _solution(
    name: str, label: str, temperature: float | None, pressure: float | None, phase: Phase | None
) -> Properties:
    if phase == "gas":
        raise InputError.at("phase", f"{label} is a liquid, but the phase is given as gas")
    read = _library().PropsSI
    freezing = _optional(lambda: read("T_freeze", name)) or 0.0
    temperature = _in_range(
        label, temperature, max(read("Tmin", name), freezing), read("Tmax", name)
    )
    boiling = _optional(lambda: read("P", "T", temperature, "Q", 0, name))
    if boiling and pressure is not None and pressure < boiling:
        raise InputError.at(
            "temperature",
            _SOLUTION_BOILS.cause(label=label, temperature=temperature, pressure=pressure),
        )
    # These fits do not depend on pressure; any that keeps the liquid from boiling will do.
    state = ("T", temperature, "P", 1e7, name)
    viscosity = _optional(lambda: read("V", *state))
    return Properties(
        phase="liquid",
        density=read("D", *state),
        viscosity=Quantity(viscosity, "viscosity") if viscosity else None,
        vapour_pressure=boiling,
    )
