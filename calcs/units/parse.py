"""Text such as "200 gpm" or "1 1/2 in" to SI."""

import math
import re
from typing import NamedTuple

from calcs.units.slopes import written_slope
from calcs.units.table import find_unit

FLOW = ("volume_flow", "mass_flow", "molar_flow")
VISCOSITY = ("viscosity", "kinematic_viscosity")
POINT_PRESSURE = ("absolute_pressure", "gauge_pressure", "pressure")

_LONGEST_TEXT = 100
# Nothing in a pipe is outside this range in SI, and inside it powers stay finite.
_SMALLEST, _LARGEST = 1e-20, 1e20

_EXAMPLES = {
    "length": "m, mm, ft or in",
    "area": "m2 or ft2",
    "volume": "m3, L or gal",
    "time": "s, min or h",
    "velocity": "m/s or ft/s",
    "volume_flow": "m3/h, L/s or gpm",
    "mass_flow": "kg/h, t/h or lb/hr",
    "molar_flow": "Nm3/h or MMSCFD",
    "density": "kg/m3, lb/ft3 or SG",
    "viscosity": "cP or Pa.s",
    "kinematic_viscosity": "cSt",
    "temperature": "degC, degF or K",
    "pressure": "bar, kPa or psi",
    "gauge_pressure": "barg or psig",
    "absolute_pressure": "bara or psia",
    "gradient": "bar/100m or psi/100ft",
    "surface_tension": "mN/m or dyn/cm",
    "power": "kW or hp",
    "emission_factor": "kg/kWh or lb/MWh",
    "molar_mass": "kg/kmol",
    "angle": "deg",
    "slope": "%, mm/m, in/ft or a ratio such as 1:100",
    "shear_stress": "Pa or lbf/100ft2",
    "consistency": "Pa.s^n",
    "price_per_length": "/m or /ft",
    "price_per_power": "/kW or /hp",
    "price_per_diameter_and_length": "/(in.ft) or /(mm.m)",
}
_FRACTION = re.compile(r"([+-]?)(?:(\d+)[ -]+)?(\d+)/(\d+)(?![\d.])(.*)", re.DOTALL)
_PAIR = re.compile(r"[\s\d+−-]*\d/(\d+)")
_IN_FRACTIONS = ("length", "power", "slope")
_DENOMINATORS = (2, 4, 8, 16, 32, 64)
_DECIMAL = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)(.*)", re.DOTALL)
_PLAIN = re.compile(r"(-?[0-9]{1,20}(?:\.[0-9]{1,20})?) ([A-Za-z°][!-~°²³·]{0,20})").fullmatch
_GLYPHS = str.maketrans(
    {"½": " 1/2", "¼": " 1/4", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "−": "-", "\xa0": " "}
)


class Quantity(NamedTuple):
    """An SI value with the dimension that its unit showed, such as `mass_flow`."""

    value: float
    dimension: str


class QuantityError(ValueError):
    """Text that is no quantity of the wanted dimension. The message says why."""


def tidy(value: float, digits: int = 12) -> float:
    """Drop the rounding noise of unit conversion, so that equal inputs hash equally."""
    return float("%.*g" % (digits, value)) + 0.0  # noqa: UP031  Twice as quick as an f-string.


def split_number(text: str) -> tuple[float, str]:
    """The number that `text` starts with, and the rest."""
    if len(text) > _LONGEST_TEXT:
        raise QuantityError(f"'{text[:20]}…' is too long to be a quantity")
    plain = (text if text.isascii() else text.translate(_GLYPHS)).strip()
    if "/" in plain and (fraction := _FRACTION.fullmatch(plain)):
        sign, whole, above, below, rest = fraction.groups()
        if int(above) >= int(below):
            raise QuantityError(f"'{text}' is not a proper fraction; write it as in 1 1/2 or 1.5")
        number = int(whole or 0) + int(above) / int(below)
        return (-number if sign == "-" else number), rest.strip()
    decimal = _DECIMAL.fullmatch(plain)
    if not decimal:
        raise QuantityError(f"'{text}' does not start with a number")
    rest = decimal[2].strip()
    if rest[:1] in (",", ".") or rest[:1].isdigit():
        raise QuantityError(
            f"'{text}' is ambiguous; write one number, with a decimal point and no thousands mark"
        )
    return float(decimal[1]), rest


def parse_quantity(given: object, dimensions: tuple[str, ...]) -> Quantity:
    """Read a bare number (SI, in the first dimension) or text with a unit of any of them."""
    return Quantity(*plain_quantity(given, dimensions) or _any_quantity(given, dimensions))


def plain_quantity(given: object, dimensions: tuple[str, ...]) -> tuple[float, str] | None:
    """The SI value and dimension of text such as "12.5 m", or None for any other form.

    Nearly every cell of a large file is so written, and needs none of the other checks.
    """
    if type(given) is not str or not (plain := _PLAIN(given)) or dimensions[0] == "slope":
        return None
    unit = find_unit(plain[2], dimensions)
    if unit is None or unit.inverse:
        return None
    value = unit.to_si(float(plain[1]))
    if value and not _SMALLEST <= abs(value) <= _LARGEST:
        return None
    return tidy(value), unit.dimension


def _any_quantity(given: object, dimensions: tuple[str, ...]) -> Quantity:
    if dimensions[0] == "slope" and (slope := written_slope(str(given))) is not None:
        given = slope
    if isinstance(given, str):
        number, spelling = split_number(given)
    elif isinstance(given, int | float) and not isinstance(given, bool):
        number, spelling = (float(given) if abs(given) < 1e300 else math.inf), ""
    else:
        raise QuantityError(f"must be a number, or text with a unit such as {_usual(dimensions)}")
    value, dimension = number, dimensions[0]
    pair = _PAIR.match(given) if isinstance(given, str) and "/" in given else None
    # 40/60 °C is two values. Only lengths, motors and slopes come in halves and eighths.
    if pair and (dimension not in _IN_FRACTIONS or int(pair[1]) not in _DENOMINATORS):
        raise QuantityError(f"'{given}' looks like two values; write one number")
    if spelling:
        unit = find_unit(spelling, dimensions)
        if unit is None:
            other = find_unit(spelling)
            cause = f"a unit of {other.dimension.replace('_', ' ')}" if other else "no known unit"
            raise QuantityError(f"in '{given}', '{spelling}' is {cause}; use {_usual(dimensions)}")
        value, dimension = unit.to_si(number), unit.dimension
    if value and not _SMALLEST <= abs(value) <= _LARGEST:
        raise QuantityError(f"{str(given)[:40]} is outside any physical range")
    return Quantity(tidy(value), dimension)


def _usual(dimensions: tuple[str, ...]) -> str:
    return "; ".join(_EXAMPLES[dimension] for dimension in dimensions)
