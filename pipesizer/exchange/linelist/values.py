"""One cell to the text that a line stores: a quantity always carries its unit."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from calcs.units.parse import QuantityError, split_number
from calcs.units.placeholders import bare_value, placeholder
from calcs.units.sizes import parse_size
from calcs.units.table import find_unit
from pipesizer.exchange.linelist.decimals import DecimalMarks, Number, split_cell
from pipesizer.exchange.linelist.findings import Column, Topic
from pipesizer.exchange.linelist.headings import has_multiplier
from pipesizer.exchange.linelist.spellings import dimension_of, unit_for
from pipesizer.exchange.linelist.translate import english_cell
from pipesizer.exchange.linelist.vocabulary import words_of
from pipesizer.exchange.tables.grid import Cell, cell_text

_FOOTNOTE = re.compile(
    r"(?i)(?<=\S) ?(\*+|[¹†]|[(\[](?:(?:see )?note ?)?\d\d?[)\]]|(?:see )?note ?\d+)$"
)
_RIDER = re.compile(r"(?i) ?(?:[(\[]?\bhold(?: ?\d+)?[)\]]?|(?:/|&|and) ?F\.?V\.?)$")
_MONTHS = {"jan": 1, "ene": 1, "gen": 1, "feb": 2, "fév": 2, "mar": 3, "mär": 3, "mrz": 3}
_MONTHS |= {"apr": 4, "avr": 4, "abr": 4, "mai": 5, "may": 5, "aug": 8, "nov": 11}
_FRACTIONS = {(1, 2), (1, 4), (3, 4), (1, 8), (3, 8), (5, 8)}
_ONLY_DN = {15, 25, 50, 65, 80, 90, 100, 125, *range(150, 2001, 50)}


class Value(NamedTuple):
    """`doubt` is set where the cell cannot be read without asking."""

    text: str
    note: str = ""
    doubt: Topic | None = None


def read_quantity(cell: Cell, column: Column, unit: str, marks: DecimalMarks) -> Value:
    if isinstance(cell, float):
        return Value(f"{cell:.15g} {unit}") if unit else Value(cell_text(cell), doubt="unit")
    if not cell or placeholder(cell):
        return Value(cell)
    # Most cells are a bare number that reads one way only.
    bare = split_cell(cell) if unit else None
    if bare and bare.readings.get(".") == cell and not bare.is_ambiguous:
        return Value(f"{cell} {unit}")
    text = _FOOTNOTE.sub("", cell) if len(cell) < 100 else cell
    if text != cell and placeholder(text):
        return Value(text, f"'{cell}' is read as {text}")
    rider = found[0].strip() if (found := _RIDER.search(text[-20:])) else ""
    number = split_cell(text.removesuffix(rider).strip())
    if number and number.rest and has_multiplier(column.header):
        # Only a mapping that gives the cell's own unit says that it is right as it stands.
        own = find_unit(_own_unit(column.use, number.rest, unit))
        if own is None or own != find_unit(unit):
            return Value(cell, doubt="unit")
    if number is None or (number.rest and not _own_unit(column.use, number.rest, unit)):
        return _unread(cell, column.use, unit)
    unit = _own_unit(column.use, number.rest, unit) if number.rest else unit
    if not unit:
        return Value(cell, doubt="unit")
    mark = marks.settle(column.index, cell) if number.is_ambiguous else min(number.readings)
    if mark is None:
        return Value(cell, doubt="decimal-mark")
    vacuum = number.lead if number.lead[:1] in ("F", "f") else ""
    read = f"{vacuum} {number.readings[mark]} {unit} {rider}".strip()
    is_guess = text != cell or number.lead != vacuum or _has_unusual_mark(number, marks)
    return Value(read, f"'{cell}' is read as {read}" if is_guess else "")


def _has_unusual_mark(number: Number, marks: DecimalMarks) -> bool:
    return number.mark == "," and marks.is_unusual(",")


def _own_unit(field: str, text: str, column_unit: str) -> str:
    """The unit in the cell. Under a header in barg, a cell's plain bar is gauge too."""
    unit = unit_for(field, text) or ""
    reference = dimension_of(field, column_unit)
    if dimension_of(field, unit) == "pressure" and reference.endswith("_pressure"):
        return unit_for(field, unit + reference[0]) or unit
    return unit


def _unread(cell: str, field: str, unit: str) -> Value:
    """Kept as typed, to be its line's error. It must never pass for a bare number, which is SI."""
    try:
        _, rest = split_number(bare_value(field, cell))
    except QuantityError:
        return Value(cell)
    if rest:
        return Value(cell)
    return Value(f"{cell} {unit}") if unit else Value(cell, doubt="unit")


def read_size(cell: Cell, unit: str) -> Value:
    text = cell_text(cell)
    if fraction := _fraction_behind_date(text):
        return Value(
            fraction,
            f"the date '{text}' is read as the size {fraction}, as first typed",
        )
    if unit == "DN" and re.fullmatch(r"\d+([.,]0+)?", text):
        return Value(f"DN{re.split('[.,]', text)[0]}")
    if unit == "NPS" and text.isdecimal() and len(text) == 2 and int(text) > 24:
        return Value(f'{text}"')
    return Value(text)


def size_unit(cells: Iterable[Cell]) -> str:
    """DN where the bare sizes can be nothing else, so that its 20 is not read as 20 inches."""
    texts = set(map(cell_text, cells))
    bare = {float(text) for text in texts if re.fullmatch(r"\d{1,4}(\.\d+)?", text)}
    is_metric = bare & _ONLY_DN and bare <= _ONLY_DN | {6, 8, 10, 20, 32, 40}
    return "DN" if is_metric and not bare & {6, 8, 10} else ""


def _fraction_behind_date(text: str) -> str | None:
    """A spreadsheet reads 3/4 as 4 March or 3 April, and 1-1/2 as 1 January 2002."""
    text = re.sub(r"[ T]00:00(:00)?$", "", text[:40].casefold())
    if re.fullmatch(r"[34]\d{4}", text):
        text = str(date(1899, 12, 30) + timedelta(days=int(text)))
    parts = re.split(r"[-/., ]+", text.rstrip("."))
    if not 2 <= len(parts) <= 3 or (len(parts) == 2 and all(map(str.isdecimal, parts))):
        return None
    numbers = [int(part) if part.isdecimal() else _MONTHS.get(part[:3], 0) for part in parts]
    if len(parts) == 3:
        if _is_size(text):
            return None
        year = numbers.pop(0 if len(parts[0]) == 4 else 2) % 100
        if year in (2, 4) and min(numbers) == 1 and max(numbers) <= 3:
            return f"{max(numbers)}-1/{year}"
        if year == 1 and numbers in ([1, 2], [1, 4]):
            return f"1-1/{numbers[1]}"
    low, high = sorted(numbers)
    if (low, high) in _FRACTIONS:
        return f"{low}/{high}"
    return f"{high // 10}-1/{low}" if high in (11, 21) and low in (2, 4) else None


def _is_size(text: str) -> bool:
    try:
        parse_size(text)
    except QuantityError:
        return False
    return True


def read_phase(cell: Cell) -> Value:
    text = cell_text(cell)
    return Value(english_cell("phases", text) or text)


def read_fraction(cell: Cell, column: Column) -> Value:
    """With a decimal point, and the per cent sign of its header."""
    text = cell_text(cell)
    number = split_cell(text)
    if number is None or number.rest not in ("", "%"):
        return Value(text)
    # No fraction is in the thousands, so the smaller reading is the right one.
    smallest = min(number.readings.values(), key=float)
    is_percent = number.rest or "%" in column.header or "percent" in words_of(column.header)
    return Value(f"{smallest} %" if is_percent else smallest)


def read_margin(cell: Cell, column: Column) -> Value:
    """10 %, 1.1 and 110 % are one margin."""
    typed, value = cell_text(cell), read_fraction(cell, column)
    if not value.text.endswith(" %") or not (number := split_cell(value.text)):
        return value
    percent = float(min(number.readings.values(), key=float))
    if 100 <= percent <= 300:
        factor = f"{percent / 100:g}"
        is_clear = 100 < percent < 200
        return Value(factor, "" if is_clear else f"'{typed}' is read as {factor} times the flow")
    # Under a heading in per cent, these are more likely 10 % as a fraction and as a factor.
    if "%" not in typed and (0 < percent <= 0.5 or 1 < percent <= 1.5):
        more = 100 * (percent % 1)
        return Value(f"{more:.6g} %", f"'{typed}' is read as {more:.6g} % more flow")
    return value


def read_code(cell: Cell) -> Value:
    """A class or schedule that was formatted as a number: 40.0, 1,500 or 3.00E+02."""
    text = cell_text(cell)
    if re.fullmatch(r"\d[.,]\d+[eE]\+?0?\d", text):
        text = cell_text(float(text.replace(",", ".")))
    whole = re.fullmatch(r"(\d+|[12][,.'’\s]500)([.,]0{1,2})?", text)
    return Value(re.sub(r"\D", "", whole[1]) if whole else text)
