"""The one writer of XLSX and CSV. Rows are streamed, numbers stay numbers and text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

Value = str | float | bool | None

# A spreadsheet runs a CSV cell that starts like this, unless an apostrophe comes first.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
_ROWS_MEASURED = 200
_HEADER_STYLE = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#E7F1FA"}


class Sheet(NamedTuple):
    """Put each column's unit in its header. `rows` is read once."""

    name: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Value]]


def xlsx_bytes(sheets: Iterable[Sheet]) -> bytes:
    """Each sheet has filters, and its header and first column frozen."""
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as book:
        header_style, plain_style = book.add_format(_HEADER_STYLE), book.add_format()
        for sheet in sheets:
            page = book.add_worksheet(_sheet_name(sheet.name, book.sheetnames))
            rows = iter(sheet.rows)
            first = list(islice(rows, _ROWS_MEASURED))
            page.set_row(0, 32)
            for column, header in enumerate(sheet.headers):
                page.set_column(column, column, _width(header, first, column))
                _write_text(page, 0, column, header, header_style, plain_style)
            number = 0
            for number, row in enumerate(chain(first, rows), start=1):
                _write_row(page, number, row, plain_style)
            page.freeze_panes(1, 1)
            page.autofilter(0, 0, number, max(len(sheet.headers) - 1, 0))
    return output.getvalue()


def csv_bytes(sheet: Sheet) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs to show m³ and °C."""
    output = io.BytesIO()
    text = io.TextIOWrapper(output, "utf-8-sig", errors="replace", newline="")
    rows = chain([sheet.headers], sheet.rows)
    csv.writer(text).writerows([_csv_cell(value) for value in row] for row in rows)
    text.flush()
    return output.getvalue()


def _csv_cell(value: Value) -> Value:
    if isinstance(value, str):
        return f"'{value}" if FORMULA_START.match(value) else value
    if isinstance(value, float):
        return f"{value:.15g}" if math.isfinite(value) else None
    return value


def _write_row(page: Any, number: int, row: Sequence[Value], plain_style: Any) -> None:
    for column, value in enumerate(row):
        if value is None or value == "":
            continue
        if isinstance(value, str):
            _write_text(page, number, column, value, None, plain_style)
        elif isinstance(value, bool):
            page.write_boolean(number, column, value)
        elif math.isfinite(value):
            page.write_number(number, column, value)


def _write_text(page: Any, row: int, column: int, text: str, style: Any, plain_style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as markup; in two runs it is escaped.
        page.write_rich_string(row, column, text[:1], plain_style, text[1:])
    else:
        page.write_string(row, column, text, style)


def _width(header: str, rows: list[Sequence[Value]], column: int) -> int:
    texts = [cell for row in rows if column < len(row) and isinstance(cell := row[column], str)]
    return min(50, max(12, len(header) // 2 + 7, *(len(text) + 2 for text in texts)))


def _sheet_name(wanted: str, taken: Iterable[str]) -> str:
    name = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", wanted)[:27].strip() or "Sheet"
    used = [other.casefold() for other in taken]
    return f"{name} {len(used) + 1}" if name.casefold() in used else name
