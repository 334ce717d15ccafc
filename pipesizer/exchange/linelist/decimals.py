"""Numbers as text, with either decimal mark and any thousands mark."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from itertools import filterfalse
from typing import NamedTuple

from pipesizer.exchange.tables.grid import Cell, ShownNumber

_NUMBER = re.compile(
    r"(?P<lead>(?:[~≈]|(?:approx|ca|about|abt)\.?|F\.?V\.? ?(?:/|&|to|and))? ?)(?P<sign>[-+−–]?) ?"
    r"(?P<digits>(?:\d|[.,](?=\d))(?:[\d.,]|[ '’](?=\d{3}(?!\d)))*)"
    r"(?:(?:e| ?[x×*] ?10\^)(?P<power>[-+−]?\d{1,3}))? ?(?P<rest>.*)",
    re.IGNORECASE,
)
_LONGEST = 100
# The commonest cell: a point that cannot be a thousands mark, as three digits do not follow it.
_PLAIN = re.compile(r"[0-9]{1,20}\.(?:[0-9]{1,2}|[0-9]{4,20})")
_PLAIN_OR_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}\.[0-9]{3}")
_FORMS = {
    ".": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[ '’,]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.\d*)?"),
    ",": re.compile(r"(?:\d*|[1-9]\d{0,2}(?:[ '’.]\d{3})+)(?:,\d*)?"),
}


class Number(NamedTuple):
    """`readings` has the plain figures by decimal mark, for each mark that makes sense of them."""

    lead: str
    readings: dict[str, str]
    rest: str

    @property
    def mark(self) -> str:
        """The decimal mark that this number proves, if any."""
        return min(self.readings) if len(self.readings) == 1 else ""

    @property
    def is_ambiguous(self) -> bool:
        return len(self.readings) > 1 and self.readings["."] != self.readings[","]


def is_plain_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text))


@lru_cache(maxsize=4096)
def split_cell(text: str) -> Number | None:
    if is_plain_number(text):
        return Number("", {".": text}, "")
    if _PLAIN_OR_THOUSANDS.fullmatch(text):
        return Number("", {".": text, ",": text.replace(".", "")}, "")
    found = _NUMBER.fullmatch(" ".join(text.split())) if len(text) <= _LONGEST else None
    if not found:
        return None
    sign = "-" if found["sign"] not in ("", "+") else ""
    power = f"e{found['power'].replace('−', '-')}" if found["power"] else ""
    digits, readings = found["digits"], {}
    for mark, form in _FORMS.items():
        # A number with an exponent has no thousands mark.
        if form.fullmatch(digits) and not (power and re.search(rf"[^\d{mark}]", digits)):
            plain = re.sub(rf"[^\d{mark}]", "", digits).replace(",", ".").removesuffix(".")
            readings[mark] = f"{sign}{plain}{power}"
    return Number(found["lead"].strip(), readings, found["rest"]) if readings else None


def _mark_proved(cell: str) -> str:
    number = split_cell(cell) if "." in cell or "," in cell else None
    # A date or a list of values proves nothing.
    return number.mark if number and not re.match(r"[-/\d]", number.rest) else ""


class DecimalMarks:
    """Settles a number like 1,250 by the sheet's other numbers, or leaves it unsettled."""

    def __init__(self, separator: str, given: str | None, remembered: str | None) -> None:
        self._is_comma_separated = separator == ","
        self._given, self._remembered = given, remembered
        self._sheet: Counter[str] = Counter()
        self._columns: dict[int, Counter[str]] = {}

    def count(self, column: int, cells: Iterable[Cell]) -> None:
        votes = self._columns.setdefault(column, Counter())
        texts = [cell for cell in cells if type(cell) is str]
        others = list(filterfalse(_PLAIN.fullmatch, texts))
        marks = Counter(map(_mark_proved, others))
        marks["."] += len(texts) - len(others)
        del marks[""]
        votes += marks
        self._sheet += marks

    def is_unusual(self, mark: str) -> bool:
        return 4 * self._sheet[mark] < self._sheet.total()

    def settle(self, column: int, cell: str) -> str | None:
        if isinstance(cell, ShownNumber):
            return "."
        if self._given:
            return self._given
        sheet, votes = self._sheet, self._columns.get(column, Counter())
        if not sheet:
            return "." if self._is_comma_separated and "," not in cell else self._remembered
        if len(sheet) == 1:
            is_stray = self._is_comma_separated and sheet[","] == 1 and "," not in cell
            return None if is_stray else min(sheet)
        if len(votes) == 1 and (votes.total() >= 3 or 2 * sheet[min(votes)] > sheet.total()):
            return min(votes)
        # One stray comma among many points does not make 1.255 doubtful, or the reverse.
        decimal = "," if "," in cell else "."
        return decimal if self.is_unusual("." if decimal == "," else ",") else None
