"""A liquid's property that its heading gives at another temperature than the line's."""

import re
from functools import lru_cache

from pipesizer.exchange.linelist.findings import Row
from pipesizer.exchange.linelist.library import is_gas
from pipesizer.exchange.linelist.phases import quantity_of
from pipesizer.exchange.linelist.vocabulary import AT, words_of

_STATED = re.compile(rf"(?i)(?:{AT}|\() ?(-?\d+(?:[.,]\d+)?) ?(?:°|º|deg\.? ?)?([CF])\b")
_SHORTHAND = re.compile(r"(?i)\b(?:d|kv|rho|ρ) ?(15|20|40|50|100)\b")
# In kelvin. An oil's density moves by about 4 % in 50 K, and its viscosity by a third in 10 K.
_NEAR_ENOUGH = {"density": 50, "viscosity": 10}
_NEAR_ENOUGH |= {f"liquid_{name}": kelvin for name, kelvin in _NEAR_ENOUGH.items()}


def check_stated_temperatures(row: Row) -> None:
    for name, near_enough in _NEAR_ENOUGH.items():
        if not row.fields.get(name) or name not in row.columns or name in row.elsewhere:
            continue
        if not (stated := _stated_temperature(row.columns[name].header)):
            continue
        given = quantity_of("temperature", stated)
        own = quantity_of("temperature", row.fields.get("temperature", ""))
        is_far = given and own and abs(given.value - own.value) > near_enough
        # A gas's gravity is the same at any temperature, and sizing checks its density.
        if is_far and quantity_of(name, row.fields[name]) and not is_gas(row):
            row.note(
                name,
                f"{row.fields[name]} is for {stated}, but is used as it stands at "
                f"{row.fields['temperature']}; give the value at the line's temperature",
            )


@lru_cache(maxsize=256)
def _stated_temperature(header: str) -> str:
    if found := _STATED.search(header):
        return f"{found[1].replace(',', '.')} °{found[2].upper()}"
    if found := _SHORTHAND.search(header):
        return f"{found[1]} °C"
    return "60 °F" if words_of(header) & {"api", "standard"} or "60/60" in header else ""
