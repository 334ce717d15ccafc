import io
import zipfile
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl.styles import Font

from calcs.errors import InputError
from pipesizer.exchange.tables import survey
from pipesizer.exchange.tables.grid import Merge, cell_text
from pipesizer.exchange.tables.read import read_tables
from tests.support.line_lists import as_csv, as_ods, as_xls, as_xlsx, read, saved, workbook

ROWS = [["Line", "Flow, m³/h", "Temp °C"], ['6"-P-1', 29.5, "a;b"], [], ["Kühlöl", 0, "x\ny"]]
FORMATS = {"xlsx": as_xlsx, "xls": as_xls, "ods": as_ods, "csv": as_csv}


def texts(data):
    (grid,) = read_tables(data)
    return [[cell_text(cell) for cell in row] for row in grid.rows]


def repacked(data, part, change):
    output = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return output.getvalue()


@pytest.mark.parametrize("write", FORMATS.values())
def test_every_format_gives_the_same_cells(write):
    assert texts(write(ROWS)) == [list(map(str, row)) for row in ROWS]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_separators_and_line_ends(separator, ending):
    rows = [list(map(str, row)) for row in ROWS[:3]] + [["Kühlöl", "0", ""]]
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850"):
        assert texts(as_csv(rows, encoding, delimiter=separator, lineterminator=ending)) == rows


@pytest.mark.parametrize(
    ("data", "cells"),
    [
        (b"sep=;\na,b;c", ["a,b", "c"]),
        ("mÂ³/h,Â°C".encode(), ["m³/h", "°C"]),
        ("m³/h,".encode() + "°C".encode("cp1252"), ["m³/h", "°C"]),
        ("Temp °C,Kühlöl".encode("mac_roman"), ["Temp °C", "Kühlöl"]),
        (
            "Охлаждающая вода,Дизельное топливо".encode("cp1251"),
            ["Охлаждающая вода", "Дизельное топливо"],
        ),
        ('\u200bA\xa0B , "２９.９",="007"\x1a'.encode(), ["A B", "29.9", "007"]),
    ],
)
def test_text_as_other_programs_leave_it(data, cells):
    assert texts(data) == [cells]


def test_a_workbook_shows_its_errors_formats_and_struck_cells():
    book = workbook(Lines=[[], ["", "#REF!", "=1+1", 42, 1.255, date(2026, 3, 4), "gone"]])
    sheet = book["Lines"]
    sheet["D2"].number_format, sheet["E2"].number_format = "0000", '0.0 "gpm"'
    sheet["G2"].font = Font(strike=True)
    sheet.row_dimensions[2].hidden = True
    (grid,) = read_tables(saved(book))
    unsaved = "#formula with no saved value"
    assert grid.rows == [[], ["", "#REF!", unsaved, "0042", "1.255 gpm", "2026-03-04", "gone"]]
    assert (grid.struck, grid.hidden_rows) == ({(1, 6)}, {1})


def far_cell(place):
    book = workbook(Lines=ROWS)
    book["Lines"][place] = "x"
    return saved(book)


def unpacks_hugely():
    output = io.BytesIO(as_xlsx(ROWS))
    with (
        zipfile.ZipFile(output, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/filler.xml", "w") as part,
    ):
        for _ in range(401):
            part.write(bytes(2**20))
    return output.getvalue()


def one_string_used_often():
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 32_000] * 14_000)
    return output.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"a" * (50 * 2**20 + 1), "50 MB"),
        (lambda: b"a,b\n" * 200_101, "200,000 rows"),
        (lambda: b"a," * 500 + b"a", "500 columns"),
        (lambda: b"a," * 5_000_000, "500 columns"),
        (lambda: far_cell("A1048576"), "200,000 rows"),
        (lambda: far_cell("XFD1"), "500 columns"),
        (lambda: far_cell("SF199999"), "20,000,000 cells"),
        (lambda: as_ods(ROWS, repeats=10**9), "200,000 rows"),
        (unpacks_hugely, "400 MB"),
        (one_string_used_often, "400 MB"),
        (lambda: b" \n,,\n", "is empty"),
        (lambda: b"%PDF-1.7", "is a PDF"),
        (lambda: b"<html><table>", "HTML"),
        (lambda: bytes(range(256)) * 9, "not a table"),
        (lambda: as_xlsx(ROWS)[:-200], "damaged"),
        (lambda: as_xls(ROWS)[:700], "damaged"),
        (lambda: "a,b".encode("utf-16")[:-1], "cut short"),
        (lambda: b'a,b,c\n1,",3\n4,5,6\n7,",9\n', "row 2 opens a quotation mark"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        read_tables(make())


LIST = [["Line No", "Flow (m3/h)", "Size"], ["L-1", 29.5, "3/4"], ["L-2", "1,250", 2]]
SAMPLES = {name: write(LIST) for name, write in FORMATS.items()}
edits = st.lists(st.tuples(st.floats(0, 1), st.binary(min_size=1, max_size=4)), max_size=4)


def damaged(data, changes):
    data = bytearray(data)
    for where, patch in changes:
        start = int(where * len(data))
        data[start : start + len(patch)] = patch
    return bytes(data)


@settings(max_examples=300)
@given(st.sampled_from(list(SAMPLES)), edits)
def test_a_damaged_file_is_read_or_refused(kind, changes):
    part = {"xlsx": "xl/worksheets/sheet1.xml", "ods": "content.xml"}.get(kind)
    files = [damaged(SAMPLES[kind], changes)]
    if part:
        files.append(repacked(SAMPLES[kind], part, lambda xml: damaged(xml, changes)))
    for data in files:
        with suppress(InputError):
            found = read(data)
            assert found.rows or found.questions


def long_workbook(monkeypatch):
    """Its sheet is loaded about four rows at a time."""
    monkeypatch.setattr(survey, "_CELLS_A_SLICE", 12)
    rows = [[f"L-{n}", n + 0.5, "same"] if n % 7 else [] for n in range(30)]
    rows[9:18] = [["", "", "late"]] * 9
    book = workbook(Lines=rows, Other=[["a", 1]])
    book["Lines"].merge_cells("A2:A3")
    book["Lines"]["B27"], book["Lines"]["C28"] = "#DIV/0!", date(2020, 3, 4)
    rows[2][0], rows[26][1], rows[27][2] = "", "#DIV/0!", "2020-03-04"
    return rows, saved(book)


def test_a_long_sheet_is_read_whole_in_slices(monkeypatch):
    rows, data = long_workbook(monkeypatch)
    assert len(survey.XlsxSurveyor(zipfile.ZipFile(io.BytesIO(data))).run()["Lines"].cuts) > 4
    lines, other = read_tables(data)
    assert (lines.rows, other.rows) == (rows, [["a", 1]])
    assert lines.merges == [Merge(1, 0, 2, 0)]


def test_a_long_sheet_whose_rows_are_out_of_order_is_refused(monkeypatch):
    _, data = long_workbook(monkeypatch)
    data = repacked(data, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"A26", b"A8"))
    with pytest.raises(InputError, match="is damaged"):
        read_tables(data)
