"""Rows that are written whole read back as those that XlsxWriter writes cell by cell."""

import io
import math
import random

import openpyxl
import pytest

from pipesizer.exchange.workbook import MarkedRow, Sheet, xlsx_bytes
from pipesizer.exchange.workbook_rows import RowWorksheet

PLAIN = [None, "", 0, -3, 1.5e-9, 1e21, 0.1 + 0.2, "=1+1", "a & <b>", "<r>x</r>", "m³/h 管", "007"]
AWKWARD = [True, math.nan, " lead", "trail ", "two\nlines", "_x0041_", "bell\x07", "x" * 40_000]


def read_back(rows, **options):
    data = xlsx_bytes([Sheet("Lines", [f"Column {at}" for at in range(30)], rows)])
    sheet = openpyxl.load_workbook(io.BytesIO(data), **options)["Lines"]
    return [[(cell.value, cell.data_type) for cell in row] for row in sheet.rows]


@pytest.mark.parametrize("read_only", [False, True], ids=["by cells", "by the stated range"])
def test_both_ways_give_the_same_cells(read_only):
    draw = random.Random(1)
    rows = [draw.choices(PLAIN, k=30) for _ in range(40)]
    for position, value in enumerate(AWKWARD):
        rows[3 * position + 1][position] = value
    by_cells = [MarkedRow(row, marked=()) for row in rows]
    found = read_back(rows, read_only=read_only)
    assert len(found) == 41
    assert found == read_back(by_cells, read_only=read_only)


def test_plain_rows_bypass_the_library_and_stay_in_order(monkeypatch):
    """The other test would pass too if XlsxWriter's private methods refused every row."""
    by_cells = []
    monkeypatch.setattr(RowWorksheet, "write_number", lambda _, row, *rest: by_cells.append(row))
    found = read_back([[1], MarkedRow(["held back"], marked=()), [3], [4]], read_only=True)
    assert by_cells == []
    assert [row[0][0] for row in found[1:]] == [1, "held back", 3, 4]
