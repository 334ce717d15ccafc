"""What the built-in library has of a row's fluid, for checks. Sizing looks it up anew."""

import re
from contextlib import suppress
from functools import lru_cache

from calcs.basis import starting_basis
from calcs.context import Context
from calcs.errors import InputError
from calcs.fluid.agreement import DENSEST_GAS
from calcs.fluid.gas_gravity import is_gas_name
from calcs.fluid.look_up import library_state
from calcs.fluid.names import understand
from calcs.units.table import ATMOSPHERE
from pipesizer.exchange.linelist.findings import Row
from pipesizer.exchange.linelist.phases import quantity_of, stated_phase

_CONTEXT = Context(basis=starting_basis())


def _library_name(row: Row) -> str | None:
    typed = row.fields.get("fluid", "")[:200]
    meant = understand(typed)
    if meant and meant.definition:
        return typed
    found = _CONTEXT.find_fluid(typed) or (meant and _CONTEXT.find_fluid(meant.name))
    return found[0] if found else None


def is_one_substance(row: Row) -> bool:
    """Then its liquid and its vapour have the same molar mass."""
    name = _library_name(row)
    return name is not None and not re.search("Air|Seawater|oil|%", name)


def absolute_pressure(text: str) -> float | None:
    with suppress(InputError):
        if pressure := quantity_of("pressure", text):
            return _CONTEXT.absolute_pressure(pressure, "")
    return None


def library_density(row: Row) -> float | None:
    name = _library_name(row)
    temperature = quantity_of("temperature", row.fields.get("temperature", ""))
    if name is None or stated_phase(row) not in ("", "liquid", "gas"):
        return None
    pressure = absolute_pressure(row.fields.get("pressure", ""))
    return _density(name, temperature.value if temperature else None, pressure)


@lru_cache(maxsize=1024)
def _density(name: str, temperature: float | None, pressure: float | None) -> float | None:
    return library_state(name, temperature, pressure, None, _CONTEXT).density


@lru_cache(maxsize=256)
def _molar_mass(name: str) -> float | None:
    return library_state(name, 293.15, ATMOSPHERE, None, _CONTEXT).molar_mass


def library_molar_mass(row: Row) -> float | None:
    name = _library_name(row)
    return _molar_mass(name) if name else None


def is_gas(row: Row) -> bool:
    if phase := stated_phase(row):
        return phase in ("gas", "two-phase")
    flow = quantity_of("flow", row.fields.get("flow", ""))
    if (flow and flow.dimension == "molar_flow") or is_gas_name(row.fields.get("fluid", "")):
        return True
    typed = quantity_of("density", row.fields.get("density", ""))
    density = typed.value if typed else library_density(row)
    return density is not None and density < DENSEST_GAS
