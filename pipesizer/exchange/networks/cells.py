"""One value of a network as the cell of a table, and back."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from calcs.errors import InputError
from calcs.hydraulics.fitting_text import parse_fittings
from calcs.hydraulics.fittings import FittingInput
from calcs.model import unknown_name, validate
from calcs.units.display import MEASURES, Display
from calcs.units.parse import QuantityError, parse_quantity, split_number
from calcs.units.sizes import parse_size
from calcs.units.table import find_unit

Kind = Literal[
    "text", "number", "setting", "size", "quantity", "choice", "boolean", "fittings", "points",
    "characteristic", "names", "pairs",
]  # fmt: skip
NO_FITTINGS = "none"
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")
_ANGLE = re.compile(r"\bangle (\d+(?:\.\d+)?) deg\b", re.IGNORECASE)
_CRANE = re.compile(r"\bcrane\b", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A `points` column holds pairs, as in "0, 45; 300, 38", and `parts` are their two halves.

    `names` are ids, as in "P-1; P-2". `pairs` give ids values, as in "A = 40; B = 10", and the one
    of `parts` reads those. A `characteristic` is points, or else one of `choices`.
    """

    key: str
    label: str
    kind: Kind = "text"
    measure: str = ""
    choices: tuple[str, ...] = ()
    parts: tuple["Column", ...] = ()
    # Which names to offer while typing: nodes, links, lines or classes.
    offers: str = ""
    rare: bool = False
    aliases: tuple[str, ...] = ()

    def unit(self, display: Display) -> str:
        """What a bare number means in this column."""
        if self.kind == "quantity":
            return display.unit(
                "gauge_pressure" if self.measure == "point_pressure" else self.measure
            )
        if self.kind == "pairs":
            return self.parts[0].unit(display)
        blank = "%" if self.kind == "characteristic" else "-"
        return ", ".join(part.unit(display) or blank for part in self.parts)

    def cell(self, value: Any, display: Display, digits: int = 14) -> str | float:
        """A number in the column's unit where it can be one. A stored value may be anything."""
        if value is None:
            return ""
        with suppress(QuantityError, InputError, TypeError, KeyError):
            match self.kind:
                case "quantity":
                    return self._quantity(value, display)
                case "boolean" if isinstance(value, bool):
                    return "yes" if value else "no"
                case "fittings" if isinstance(value, list):
                    return "; ".join(map(_fitting_text, value)) or NO_FITTINGS
                case "names" if isinstance(value, list):
                    return "; ".join(value)
                case "pairs" if isinstance(value, dict):
                    part = self.parts[0]
                    return "; ".join(
                        f"{name} = {part.text(one, display, digits)}" for name, one in value.items()
                    )
                case "points" | "characteristic" if isinstance(value, list):
                    return "; ".join(
                        ", ".join(
                            part.text(point[part.key], display, digits) for part in self.parts
                        )
                        for point in value
                    )
        return float(value) if type(value) in (int, float) else str(value)

    def text(self, value: Any, display: Display, digits: int = 7) -> str:
        cell = self.cell(value, display, digits)
        return (
            cell if isinstance(cell, str) else f"{cell:.{12 if self.kind == 'number' else digits}g}"
        )

    def entry(self, value: Any, display: Display) -> str:
        """Text that reads back as this value, whatever units the reader has."""
        with suppress(QuantityError, TypeError, KeyError):
            if self.kind == "quantity":
                if isinstance(value, str) and split_number(value)[1]:
                    return value
                figure = self._quantity(value, display)
                return figure if isinstance(figure, str) else f"{figure:.14g} {self.unit(display)}"
            if self.kind == "pairs" and isinstance(value, dict):
                entries = (self.parts[0].entry(one, display) for one in value.values())
                return "; ".join(map("{} = {}".format, value, entries))
            if self.kind in ("points", "characteristic") and isinstance(value, list):
                return "; ".join(
                    ", ".join(part.entry(point[part.key], display) for part in self.parts)
                    for point in value
                )
        cell = self.cell(value, display)
        return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")

    def read(self, text: str, unit: str) -> Any:
        """The value to store. Raises InputError, with no field."""
        match self.kind:
            case "quantity":
                return self._read_quantity(text, unit)
            case "number" | "setting":
                with suppress(ValueError):
                    if math.isfinite(number := float(text)) and "_" not in text:
                        return number
                if self.kind == "number":
                    raise InputError.at("", f"must be a plain number, but is '{text[:40]}'")
            case "size":
                return _read_size(text)
            case "boolean":
                if text.lower() not in (*_YES, *_NO):
                    raise InputError.at("", f"must be yes or no, but is '{text[:40]}'")
                return text.lower() in _YES
            case "characteristic" if "," in text:
                return [self._read_point(one, unit) for one in text.split(";") if one.strip()]
            case "choice" | "characteristic":
                word = text.lower().replace(" ", "-")
                if choice := next((one for one in self.choices if one.lower() == word), None):
                    return choice
                raise InputError.at("", unknown_name(self.label.lower(), text, self.choices))
            case "fittings":
                return [] if text.lower() == NO_FITTINGS else _read_fittings(text)
            case "points":
                return [self._read_point(one, unit) for one in text.split(";") if one.strip()]
            case "names":
                return [name.strip() for name in text.split(";") if name.strip()]
            case "pairs":
                return self._read_pairs(text, unit)
        return text

    def _read_pairs(self, text: str, unit: str) -> dict[str, Any]:
        pairs: dict[str, Any] = {}
        for item in filter(str.strip, text.split(";")):
            name, _, value = (half.strip() for half in item.rpartition("="))
            if not (name and value):
                message = "write each as id = value, with ; between them"
                raise InputError.at("", f"'{item.strip()[:40]}' is no pair; {message}")
            if name in pairs:
                raise InputError.at("", f"'{name[:40]}' is given twice")
            pairs[name] = self.parts[0].read(value, unit)
        return pairs

    def _quantity(self, value: Any, display: Display) -> str | float:
        dimensions = MEASURES[self.measure].dimensions
        quantity, unit = (
            parse_quantity(value, dimensions),
            find_unit(self.unit(display), dimensions),
        )
        if unit and unit.dimension == quantity.dimension:
            return float(f"{unit.from_si(quantity.value):.14g}")
        if isinstance(value, str) and split_number(value)[1]:
            return value
        number, dimension = quantity
        return f"{display.convert(number, dimension):.14g} {display.unit(dimension)}"

    def _read_quantity(self, text: str, unit: str) -> str:
        try:
            number, own_unit = split_number(text)
            if not own_unit:
                if not unit and (number or self.measure in ("point_pressure", "temperature")):
                    raise QuantityError(
                        f"{text} has no unit; write it after the number, or in the heading as in "
                        f"{self.label} [{self.unit(Display())}]"
                    )
                text = f"{text} {unit}".strip()
            parse_quantity(text, MEASURES[self.measure].dimensions)
        except QuantityError as error:
            raise InputError.at("", str(error)) from None
        return text

    def _read_point(self, text: str, unit: str) -> dict[str, Any]:
        halves, units = text.split(","), [*unit.split(","), ""]
        if len(halves) != 2:
            names = ", ".join(part.key for part in self.parts)
            message = f"write each point as {names}, with ; between points and decimal points"
            raise InputError.at("", f"'{text.strip()[:40]}' is no point; {message}")
        return {
            part.key: part.read(half.strip(), own.strip())
            for part, half, own in zip(self.parts, halves, units, strict=False)
        }


def _read_size(text: str) -> float:
    try:
        size = parse_size(text)
    except QuantityError as error:
        raise InputError.at("", str(error)) from None
    if size.nps is None or size.warning:
        raise InputError.at(
            "", f"'{text[:40]}' is not plainly one size; write it as in 1.5 or DN40"
        )
    return size.nps


def _fitting_text(given: Any) -> str:
    fitting = validate(FittingInput, given)
    words = ["" if fitting.count == 1 else f"{fitting.count} x", fitting.type or ""]
    numbers = {
        "K=": fitting.k,
        "Cv ": fitting.cv,
        "Kv ": fitting.kv,
        "xT ": fitting.xt,
        "FL ": fitting.fl,
        "beta ": fitting.diameter_ratio,
    }
    words += [
        f"{name}{value:.12g}".replace("+", "")
        for name, value in numbers.items()
        if value is not None
    ]
    if fitting.angle:
        words.append(f"angle {math.degrees(fitting.angle):.10g} deg")
    return " ".join(filter(None, [*words, fitting.method]))


def _read_fittings(text: str) -> list[dict[str, Any]]:
    """As in the line list, where a fitting may also have `angle 30 deg` or `crane` beside it."""
    has_extras = _ANGLE.search(text) or _CRANE.search(text)
    fittings = []
    for item in text.split(";") if has_extras else [text]:
        extras = {"method": "crane"} if _CRANE.search(item) else {}
        if angle := _ANGLE.search(item):
            extras["angle"] = f"{angle[1]} deg"
        for fitting in parse_fittings(_CRANE.sub("", _ANGLE.sub("", item))):
            fittings.append(fitting.model_dump(exclude_defaults=True) | extras)
    return fittings
