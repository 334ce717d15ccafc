"""A sheet as rows of cells, and the limits on its size."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import datetime, time

from calcs.errors import InputError

LARGEST_FILE = 50 * 2**20
LARGEST_UNPACKED = 400 * 2**20
MOST_ROWS = 200_000
MOST_COLUMNS = 500
MOST_CELLS = 20_000_000
MOST_SHEETS = 200
# Beyond MOST_ROWS, so that a full list may still have its title block and header.
HEADING_ROWS = 100

# A float is a spreadsheet's own number, which has no decimal mark to doubt. Empty is "".
Cell = str | float

# Joiners are kept between the letters and symbols that need them.
_INVISIBLE = re.compile(
    "[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff\xad]|(?<![^\x00-\xff])[\u200c\u200d]+"
)
_PLAIN_FORMS = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_PLAIN_FORMS |= dict.fromkeys((0xA0, 0x2007, 0x2009, 0x202F, 0x3000), 0x20)
_UNSTORABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class ShownNumber(str):
    """A spreadsheet's number with what its format adds, as in "1.255 gpm". The mark is a point."""


@dataclass(frozen=True)
class Merge:
    """Rows `top` to `bottom` and columns `left` to `right`, from 0 and inclusive."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Grid:
    """`rows[0]` is the file's row 1. Rows may differ in length. Only text has a `separator`."""

    name: str
    rows: list[list[Cell]]
    merges: list[Merge] = field(default_factory=list)
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    separator: str = ""
    notices: list[str] = field(default_factory=list)


def refusal(message: str) -> InputError:
    return InputError.at("file", message)


def check_file_size(size: int) -> None:
    if size > LARGEST_FILE:
        raise refusal(f"is larger than the limit of {LARGEST_FILE >> 20} MB; split the list")


def check_unpacked_size(size: int) -> None:
    if size > LARGEST_UNPACKED:
        raise refusal(f"unpacks to more than the limit of {LARGEST_UNPACKED >> 20} MB")


def too_many_rows() -> InputError:
    return refusal(f"has more than the limit of {MOST_ROWS:,} rows; split the list")


def check_extent(rows: int, columns: int, other_cells: int = 0) -> None:
    """`other_cells` counts those of the workbook's earlier sheets."""
    if rows > MOST_ROWS + HEADING_ROWS:
        raise too_many_rows()
    if columns > MOST_COLUMNS:
        raise refusal(f"has more than the limit of {MOST_COLUMNS} columns")
    if rows * columns + other_cells > MOST_CELLS:
        raise refusal(f"has more than the limit of {MOST_CELLS:,} cells (rows × columns)")


def check_sheet_count(count: int) -> None:
    if count > MOST_SHEETS:
        raise refusal(f"has more than the limit of {MOST_SHEETS} sheets")


def clean_text(text: str) -> str:
    if not text.isprintable():
        text = _UNSTORABLE.sub(" ", _INVISIBLE.sub("", text))
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_PLAIN_FORMS))
    return text.strip()


def spreadsheet_cell(value: object) -> Cell:
    """Dates become ISO text."""
    if isinstance(value, str):
        return clean_text(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return str(value)


def cell_text(cell: Cell) -> str:
    """A number as a spreadsheet shows it: 40, not 40.0."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def column_letter(index: int) -> str:
    first, last = divmod(index, 26)
    return (column_letter(first - 1) if first else "") + chr(ord("A") + last)
