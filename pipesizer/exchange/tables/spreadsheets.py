"""XLSX, ODS and XLS."""

import io
import shutil
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice, pairwise
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from pipesizer.exchange.tables.grid import (
    Cell,
    Grid,
    Merge,
    ShownNumber,
    check_extent,
    check_sheet_count,
    check_unpacked_size,
    clean_text,
    refusal,
    spreadsheet_cell,
)
from pipesizer.exchange.tables.survey import OdsSurveyor, Survey, XlsxSurveyor, number_pattern

_LOCKED = "is protected by a password; save a copy without one"
_TO_THE_END = -1


def read_zipped(data: bytes) -> list[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    surveys = _survey(data)
    grids = []
    with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
        for about in book.sheets_metadata:
            survey = surveys.get(about.name)
            if about.typ == SheetTypeEnum.WorkSheet and survey and survey.rows:
                grid = _grid(about.name, _sheet_in_slices(data, book, about.name, survey), survey)
                grid.hidden = about.visible != SheetVisibleEnum.Visible
                grids.append(grid)
    return grids


def _survey(data: bytes) -> dict[str, Survey]:
    with ZipFile(io.BytesIO(data)) as archive:
        check_unpacked_size(sum(part.file_size for part in archive.infolist()))
        names = {name.replace("\\", "/").lower() for name in archive.namelist()}
        if "xl/workbook.xml" in names:
            return XlsxSurveyor(archive).run()
        if "content.xml" in names:
            return OdsSurveyor(archive).run()
    raise refusal("is an archive, but no XLSX or ODS workbook; save the list as XLSX or CSV")


def _sheet_in_slices(data: bytes, book: Any, name: str, survey: Survey) -> Iterator[Any]:
    """The loader takes 32 bytes for every cell, even an empty one, until the last has been read.

    So a long sheet is loaded from copies of the workbook, each with some of its rows.
    """
    if len(survey.cuts) < 2:
        yield book.get_sheet_by_name(name)
        return
    with ZipFile(io.BytesIO(data)) as whole, whole.open(survey.part) as xml:
        others, opening = _without_part(whole, survey.part), xml.read(survey.cuts[0])
        lengths = [end - start for start, end in pairwise(survey.cuts)]
        for length in (*lengths, _TO_THE_END):
            copy = io.BytesIO(others)
            with ZipFile(copy, "a") as archive, archive.open(survey.part, "w") as part:
                part.write(opening)
                part.write(xml.read(length))
                part.write(survey.closing.encode() if length != _TO_THE_END else b"")
            copy.seek(0)
            with book.from_filelike(copy) as some_rows:
                copy.close()
                yield some_rows.get_sheet_by_name(name)


def _without_part(whole: ZipFile, left_out: str) -> bytes:
    output = io.BytesIO()
    with ZipFile(output, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in dict.fromkeys(whole.namelist()):
            if name != left_out:
                with whole.open(name) as source, archive.open(name, "w") as target:
                    shutil.copyfileobj(source, target)
    return output.getvalue()


def _grid(name: str, slices: Iterable[Any], survey: Survey) -> Grid:
    cell = lru_cache(maxsize=50_000, typed=True)(spreadsheet_cell)

    def cells(row: list[Any]) -> list[Cell]:
        return [one if type(one) is float or one == "" else cell(one) for one in row]

    rows: list[list[Cell]] = []
    merges: list[Merge] = []
    for sheet in slices:
        merges += [Merge(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        if sheet.start:
            if sheet.start[0] < len(rows):
                raise ValueError("the rows are out of order")
            # The rows come from the sheet's first, but the cells from its first used column.
            margin: list[Cell] = [""] * sheet.start[1]
            rows += [
                margin + cells(row) if any(row) or 0 in row else []
                for row in islice(sheet.iter_rows(), len(rows), None)
            ]
        # Or it would be held while the next slice is loaded.
        del sheet
    for (row, column), pattern in survey.formats.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = _shown(rows[row][column], pattern)
    for (row, column), text in survey.texts.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    return Grid(
        clean_text(name),
        rows,
        merges or survey.merges,
        hidden_rows=survey.hidden_rows,
        struck=survey.struck,
    )


def _shown(cell: Cell, pattern: str | None) -> Cell:
    return ShownNumber(pattern.format(cell)) if pattern and isinstance(cell, float) else cell


def read_xls(data: bytes) -> list[Grid]:
    """Read with xlrd, which unlike calamine takes memory only for the cells that are there."""
    import xlrd

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise refusal(_LOCKED)
    _check_short_sectors(data)
    try:
        book = xlrd.open_workbook(
            file_contents=data,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise refusal(_LOCKED) from None
        raise
    check_sheet_count(book.nsheets)
    grids, cells = [], 0
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        grid = _xls_grid(book, sheet)
        width = max(map(len, grid.rows), default=0)
        check_extent(len(grid.rows), width, cells)
        cells += len(grid.rows) * width
        grids.append(grid)
        book.unload_sheet(index)
    return grids


def _check_short_sectors(data: bytes) -> None:
    """xlrd would follow a damaged chain of them round and round."""
    from xlrd.compdoc import CompDoc

    container = CompDoc(data, logfile=io.StringIO())
    links = container.SSAT
    for entry in container.dirlist:
        if (
            entry.name.lower() in ("workbook", "book")
            and entry.tot_size < container.min_size_std_stream
        ):
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("a chain of sectors is a loop")
                seen.add(sector)
                sector = links[sector]


def _xls_grid(book: Any, sheet: Any) -> Grid:
    import xlrd

    grid = Grid(clean_text(sheet.name), [], hidden=bool(sheet.visibility))
    grid.merges = [Merge(r, c, below - 1, past - 1) for r, below, c, past in sheet.merged_cells]
    grid.hidden_rows = {row for row, about in sheet.rowinfo_map.items() if about.hidden}
    patterns = {key: number_pattern(form.format_str or "") for key, form in book.format_map.items()}
    for number in range(sheet.nrows):
        row: list[Cell] = []
        for column, kind in enumerate(sheet.row_types(number)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            value = sheet.cell_value(number, column)
            style = book.xf_list[sheet.cell_xf_index(number, column)]
            if kind == xlrd.XL_CELL_ERROR:
                value = xlrd.error_text_from_code.get(value, "#error")
            elif kind == xlrd.XL_CELL_BOOLEAN:
                value = bool(value)
            elif kind == xlrd.XL_CELL_DATE and 0 <= value < 2e6:
                value = xlrd.xldate_as_datetime(value, book.datemode)
            if book.font_list[style.font_index].struck_out:
                grid.struck.add((number, column))
            row += [""] * (column - len(row))
            row.append(_shown(spreadsheet_cell(value), patterns.get(style.format_key)))
        grid.rows.append(row)
    return grid
