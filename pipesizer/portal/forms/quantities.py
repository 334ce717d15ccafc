"""A quantity in a form: a number, and beside it a choice of units."""

from contextlib import suppress

from calcs.units.display import MEASURES, Display, significant
from calcs.units.parse import QuantityError, parse_quantity, split_number
from calcs.units.table import find_unit

_ABSOLUTE = "bara, kPaa, psia"
# The usual units besides the two of each measure. Any other can be typed after the number.
_OFFERED = {
    "length": "mm, km, in",
    "diameter": "m, ft",
    "time": "min, h",
    "flow": "L/s, L/min, m³/s, ft³/s, bpd, kg/h, kg/s, t/h, lb/h, Nm³/h, scfm, MMSCFD",
    "density": "SG",
    "viscosity": "Pa·s, cSt",
    "temperature": "K",
    "pressure": "bar, mbar, Pa",
    "point_pressure": f"barg, kPag, psig, {_ABSOLUTE}",
    "absolute_pressure": _ABSOLUTE,
    "gauge_pressure": "kPag",
    "gradient": "kPa/100 m, Pa/m",
    "power": "W",
}


def offered_units(measure: str) -> list[str]:
    more = _OFFERED[measure].split(", ") if measure in _OFFERED else []
    return list(dict.fromkeys([MEASURES[measure].si, MEASURES[measure].us, *more]))


def split_quantity(text: str, measure: str, unit: str) -> tuple[str, str]:
    """The number as typed and its unit: its own if it has one, or else `unit`.

    Text that cannot be read is left whole, for the validation to explain.
    """
    dimensions = MEASURES[measure].dimensions
    with suppress(QuantityError):
        spelling = split_number(text)[1]
        if spelling and text.endswith(spelling) and (own := find_unit(spelling, dimensions)):
            same = (one for one in offered_units(measure) if find_unit(one, dimensions) == own)
            return text.removesuffix(spelling).strip(), next(same, spelling)
    return text, unit


def join_quantity(text: str, unit: str) -> str:
    return f"{text} {unit}" if _is_bare(text) else text


def show_quantity(stored: object, measure: str, display: Display) -> tuple[str, str]:
    """A stored bare number is in SI, so it is shown converted."""
    text, unit = str(stored).strip(), display.unit(measure)
    if _is_bare(text):
        return f"{round(display.convert(split_number(text)[0], measure), 12):.12g}", unit
    return split_quantity(text, measure, unit)


def in_round_units(stored: object, measure: str, display: Display) -> str:
    """For examples: to three digits, in the reader's units. Gauge stays gauge."""
    value, dimension = parse_quantity(stored, MEASURES[measure].dimensions)
    if dimension != MEASURES[measure].dimensions[0]:
        measure = dimension
    number = significant(display.convert(value, measure), 3).replace("\u202f", "")
    return f"{number} {display.unit(measure)}"


def _is_bare(text: str) -> bool:
    try:
        return not split_number(text)[1]
    except QuantityError:
        return False
