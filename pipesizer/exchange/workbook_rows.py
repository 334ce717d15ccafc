"""Rows with no styles, written whole: several times as quick as XlsxWriter's cell by cell.

XlsxWriter has no public way to do this, so pyproject.toml bounds its version. Raise that bound only
if tests/exchange/test_workbook_rows.py passes.
"""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from xml.sax.saxutils import escape

from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

# Text that a workbook must escape or mark in a way of its own, which is left to the library.
_AWKWARD = re.compile(r"^\s|\s$|_x|[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST = 10_000
_letters = lru_cache(maxsize=1024)(xl_col_to_name)


class RowWorksheet(Worksheet):
    """For a workbook in `constant_memory` mode, whose rows go to `fh` in order."""

    def write_plain_row(self, number: int, row: Sequence[object]) -> bool:
        """False, with nothing written, where a cell is not plain text or a plain number."""
        cells, label = [], str(number + 1)
        for column, value in enumerate(row):
            if value is None or value == "":
                continue
            if type(value) in (float, int) and math.isfinite(value):  # type: ignore[arg-type]
                cells.append(f'<c r="{_letters(column)}{label}"><v>{value:.16G}</v></c>')
            elif type(value) is str and (text := _plain_text(value)):
                cells.append(f'<c r="{_letters(column)}{label}" t="inlineStr">{text}</c>')
            else:
                return False
        # These widen the sheet's stated range, and write the row that the library still holds.
        if self._check_dimensions(number, max(len(row) - 1, 0)):
            return False
        self._write_single_row(number)
        self.fh.write(f'<row r="{label}">{"".join(cells)}</row>')
        return True


@lru_cache(maxsize=1024)
def _plain_text(text: str) -> str | None:
    if len(text) > _LONGEST or _AWKWARD.search(text):
        return None
    return f"<is><t>{escape(text)}</t></is>"
