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
_MARKED_STYLE = {"bold": True, "underline": 1, "bg_color": "#FDF2D9"}


class MarkedRow(list[Value]):
    """A row whose cells at the positions `marked` stand out in a workbook."""

    def __init__(self, values: Iterable[Value], marked: Iterable[int]) -> None:
        super().__init__(values)
        self.marked = set(marked)


class Sheet(NamedTuple):
    """Put each column's unit in its header. `rows` is read once.

    In a workbook, the labels and texts of `title_block` stand above the header.
    """

    name: str
    headers: Sequence[str]
    rows: Iterable[Sequence[Value]]
    title_block: Sequence[tuple[str, str]] = ()


def xlsx_bytes(sheets: Iterable[Sheet]) -> bytes:
    """Each sheet has filters, and its header and first column frozen."""
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True}) as book:
        header_style, plain_style = book.add_format(_HEADER_STYLE), book.add_format()
        label_style, marked_style = book.add_format({"bold": True}), book.add_format(_MARKED_STYLE)
        for sheet in sheets:
            page = book.add_worksheet(_sheet_name(sheet.name, book.sheetnames))
            rows = iter(sheet.rows)
            first = list(islice(rows, _ROWS_MEASURED))
            for number, (label, text) in enumerate(sheet.title_block):
                _write_text(page, number, 0, label, label_style, plain_style)
                _write_text(page, number, 1, text, None, plain_style)
            top = len(sheet.title_block) + bool(sheet.title_block)
            page.set_row(top, 32)
            for column, header in enumerate(sheet.headers):
                page.set_column(column, column, _width(header, first, column))
                _write_text(page, top, column, header, header_style, plain_style)
            number = top
            for number, row in enumerate(chain(first, rows), start=top + 1):
                _write_row(page, number, row, marked_style, plain_style)
            # A frozen title block would fill the window, so such a sheet opens as it is.
            page.freeze_panes(0 if top else 1, 1)
            page.autofilter(top, 0, number, max(len(sheet.headers) - 1, 0))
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


def _write_row(
    page: Any, number: int, row: Sequence[Value], marked_style: Any, plain_style: Any
) -> None:
    marked = row.marked if isinstance(row, MarkedRow) else ()
    for column, value in enumerate(row):
        style = marked_style if column in marked else None
        if value is None or value == "":
            if style:
                page.write_blank(number, column, None, style)
        elif isinstance(value, str):
            _write_text(page, number, column, value, style, plain_style)
        elif isinstance(value, bool):
            page.write_boolean(number, column, value, style)
        elif math.isfinite(value):
            page.write_number(number, column, value, style)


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
