"""The way in: from a file's bytes to its lines."""

import re
from itertools import islice

from calcs.catalogue.lookup import name_key
from calcs.errors import InputError
from calcs.model import unknown_name
from pipesizer.exchange.linelist.body import Block, fill_merged_cells, filled_columns, split_blocks
from pipesizer.exchange.linelist.case_rows import join_case_rows
from pipesizer.exchange.linelist.cells import CellReader
from pipesizer.exchange.linelist.columns import Layout, find_column, lay_out
from pipesizer.exchange.linelist.decimals import DecimalMarks
from pipesizer.exchange.linelist.duplicates import settle_duplicates
from pipesizer.exchange.linelist.findings import Answer, Column, LineList, Question, Row, some
from pipesizer.exchange.linelist.header import Header, HeaderFinder, filled
from pipesizer.exchange.linelist.headings import understand
from pipesizer.exchange.linelist.look_up import (
    LookUp,
    key_column,
    names_fluids,
    names_of_fluid,
    tell_of_turned,
    tell_of_unjoined,
)
from pipesizer.exchange.linelist.mapped_specs import apply_spec_mapping
from pipesizer.exchange.linelist.mapping import RENAMED, ListMapping, header_key
from pipesizer.exchange.linelist.remarks import check_remarks
from pipesizer.exchange.linelist.rows import BlockReader
from pipesizer.exchange.linelist.sample import SAMPLED_ROWS, Sample
from pipesizer.exchange.streams.recognise import without_balance
from pipesizer.exchange.tables.grid import MOST_ROWS, Grid, cell_text, column_letter, too_many_rows
from pipesizer.exchange.tables.read import read_tables

_LETTERS = re.compile("[A-Z]{1,2}")
_SET_ASIDE = re.compile(
    r"(?i)\b(old|deleted|removed|void|superseded|obsolete|previous|backup|copy|example|sample|"
    r"template|legend|notes?|archive)\b|\(\d\)$"
)
_OF_EQUIPMENT = re.compile(
    r"(?i)(pump|equipment|(control )?valve|instrument|exchanger|compressor)s?( list| data)?"
)
_Sheet = tuple[Grid, HeaderFinder, Header]


def read_line_list(
    data: bytes, given: ListMapping | None = None, remembered: ListMapping | None = None
) -> LineList:
    """Raises InputError only where nothing can be read; the rest is in the answer's questions."""
    given, remembered = given or ListMapping(), remembered or ListMapping()
    return read_lines(read_tables(data, given.encoding), given, remembered)


def read_lines(grids: list[Grid], given: ListMapping, remembered: ListMapping) -> LineList:
    found = LineList(all_sheets=[grid.name for grid in grids if grid.name])
    if not given.sheets:
        grids = without_balance(grids, found)
    mapped = {
        header_key(name)
        for mapping in (remembered, given)
        for name in (*mapping.columns, *mapping.tag_columns)
    }
    look_ups = _look_up_sheets(grids, mapped, given)
    grids = [grid for grid in grids if all(grid is not one[0] for one in look_ups)]
    look_up, their_columns = _read_look_ups(look_ups, given, remembered, found)
    sheets = _choose_sheets(grids, mapped, given, found)
    found.sheets = [grid.name for grid, _, _ in sheets if grid.name]
    tell_of_turned([grid for grid in grids if grid.name not in ("", *found.sheets)], found)
    found.header_row = sheets[0][2].top + 1
    for grid, finder, header in sheets:
        _read_sheet(grid, finder, header, given, remembered, look_up, found)
    _check_mapping(found, given, their_columns)
    if found.deleted:
        tags = some([row.tag[:60] or row.where for row in found.deleted])
        found.tell(f"Left out, as the list marks them as deleted: {tags}.")
    _check_orientation(found)
    if not found.rows and not any(question.blocking for question in found.questions):
        what = "only deleted lines" if found.deleted else "no lines"
        raise InputError.at("file", f"has a header in row {found.header_row}, but {what} under it")
    join_case_rows(found)
    check_remarks(found)
    settle_duplicates(found, given, [grid for grid, _, _ in sheets])
    if used := [str(column) for column in found.columns if column.source == "remembered"]:
        found.tell(f"The project's remembered mapping is used for {some(used)}.")
    apply_spec_mapping(found, given, remembered)
    return found


def _look_up_sheets(grids: list[Grid], mapped: set[str], given: ListMapping) -> list[_Sheet]:
    """Sheets of fluid properties, beside at least one whose lines name their fluids."""
    headed = [
        (grid, finder, header)
        for grid in (grids if len(grids) > 1 else ())
        if (header := (finder := HeaderFinder(grid, mapped)).first())
    ]
    look_ups = [one for one in headed if key_column(one[2]) is not None]
    if not any(names_fluids(one[2]) for one in headed if key_column(one[2]) is None):
        return []
    return [one for one in look_ups if one[0].name not in given.sheets]


def _read_look_ups(
    sheets: list[_Sheet],
    given: ListMapping,
    remembered: ListMapping,
    found: LineList,
) -> tuple[LookUp, list[Column]]:
    """Each is read as a list whose line numbers are the fluids' names."""
    look_up, columns = LookUp(), []
    # A column's letter is one of the list itself.
    by_header = {name: one for name, one in given.columns.items() if not _LETTERS.fullmatch(name)}
    for grid, finder, header in sheets:
        if _SET_ASIDE.search(grid.name.casefold().replace("legend", "")):
            continue
        key = column_letter(key_column(header) or 0)
        mapping = given.model_copy(update={"columns": by_header, "tag_columns": [key]})
        table = LineList(sheets=["", grid.name])
        _read_sheet(grid, finder, header, mapping, remembered, LookUp(), table)
        columns += table.columns
        tell_of_unjoined(grid.name, table.columns, found)
        for entry in table.rows:
            if not entry.faults:
                look_up.add(entry, [entry.tag, *names_of_fluid(entry, table.columns)])
    return look_up, columns


def _choose_sheets(
    grids: list[Grid], mapped: set[str], given: ListMapping, found: LineList
) -> list[_Sheet]:
    for name in given.sheets:
        if name not in found.all_sheets:
            raise InputError.at("mapping.sheets", unknown_name("sheet", name, found.all_sheets))
    sheets, unknown = [], []
    for grid in grids:
        if given.sheets and grid.name not in given.sheets:
            continue
        finder = HeaderFinder(grid, mapped)
        if given.header_row and given.header_row <= len(grid.rows):
            header: Header | None = finder.around(given.header_row - 1, given.header_row - 1)
        else:
            header = None if given.header_row else finder.first()
        if header:
            sheets.append((grid, finder, header))
        elif given.header_row:
            continue
        else:
            unknown.append((grid, finder, finder.widest()))
    if not sheets and not unknown:
        raise InputError.at("mapping.header_row", f"the file has no row {given.header_row}")
    if given.sheets:
        return sheets + unknown
    if not sheets:
        return [max(unknown, key=lambda sheet: len(sheet[0].rows))]
    with_rows = [one for one in sheets if any(map(any, one[0].rows[one[2].bottom + 1 :]))] or sheets
    shown = _of_lines([one for one in with_rows if not one[0].hidden] or with_rows)
    current = [one for one in shown if not _SET_ASIDE.search(one[0].name)]
    if max((one[2].score for one in current), default=0) < 0.6 * max(one[2].score for one in shown):
        current = shown
    best = max(header.score for _, _, header in current)
    chosen = [one for one in current if one[2].score >= 0.85 * best]
    if len(chosen) > 1:
        found.tell(f"The sheets {_sheet_names(chosen)} are read as one list.")
    if left := [one for one in sheets if not any(one is other for other in chosen)]:
        message = (
            f"Not read, though it may hold lines: sheet {_sheet_names(left)}. "
            "Name the sheets in the mapping."
        )
        names = [grid.name for grid, _, _ in chosen]
        answers = tuple(
            Answer(f"Read '{grid.name}' too", {"sheets": [*names, grid.name]})
            for grid, _, _ in left[:4]
        )
        found.ask(Question("sheets", message, blocking=False, alternatives=answers))
    return chosen


def _of_lines(sheets: list[_Sheet]) -> list[_Sheet]:
    """Beside a sheet of line numbers and flows, a fuller one of pumps or fluids is no rival."""

    def fields(header: Header) -> set[str]:
        return {meaning.field for meaning in map(understand, header.headings) if meaning}

    lines = [
        one
        for one in sheets
        if {"tag", "flow"} <= fields(one[2]) and not _OF_EQUIPMENT.fullmatch(one[0].name)
    ]
    if not any(not _SET_ASIDE.search(one[0].name) for one in lines):
        return sheets
    return [
        one
        for one in sheets
        if fields(one[2]) & {"tag", "flow"} and not _OF_EQUIPMENT.fullmatch(one[0].name)
    ]


def _sheet_names(sheets: list[_Sheet]) -> str:
    return some([f"'{grid.name}'" for grid, _, _ in sheets])


def _read_sheet(
    grid: Grid,
    finder: HeaderFinder,
    header: Header,
    given: ListMapping,
    remembered: ListMapping,
    look_up: LookUp,
    found: LineList,
) -> None:
    width = max(map(len, grid.rows))

    def layout_of(one: Header) -> Layout:
        # Cells with no heading are kept too.
        headings = one.headings + ((),) * (width - len(one.headings))
        below = islice(filter(any, islice(grid.rows, one.bottom + 1, None)), SAMPLED_ROWS)
        return lay_out(Sample(list(below), headings), given, remembered, found)

    for notice in grid.notices:
        found.tell(notice)
    blocks = split_blocks(grid, header, finder, layout_of)
    if len(found.rows) + sum(len(block.lines) for block in blocks) > MOST_ROWS:
        raise too_many_rows()
    if blocks[0].layout.is_export:
        remembered = ListMapping()
    fill_merged_cells(grid, blocks)
    marks = _decimal_marks(grid, blocks, given, remembered)
    names = {
        name: {
            name_key(typed): meant
            for mapping in (remembered, given)
            for typed, meant in getattr(mapping, key).items()
        }
        for name, key in RENAMED.items()
    }
    # Specs are mapped last, as one may be a part of a line's number.
    names["pipe_class"] = {}
    rows: list[Row] = []
    for block in blocks:
        cells = CellReader(block.layout, marks, names, found)
        rows += BlockReader(grid, block, cells, look_up, found).read()
        _report_block(grid, block, found)
    found.rows += sorted(rows, key=lambda row: row.number)
    if hidden := [str(row.number) for row in rows if row.number - 1 in grid.hidden_rows]:
        found.tell(f"Hidden rows of sheet '{grid.name}' are read too: {some(hidden)}.")


def _decimal_marks(
    grid: Grid, blocks: list[Block], given: ListMapping, remembered: ListMapping
) -> DecimalMarks:
    marks = DecimalMarks(grid.separator, given.decimal_mark, remembered.decimal_mark)
    for block in blocks:
        quantities = {column.index for column in block.quantities}
        for index, cells in filled_columns(grid, block):
            if index in quantities:
                marks.count(index, cells)
    return marks


def _report_block(grid: Grid, block: Block, found: LineList) -> None:
    known = {column.header for column in found.columns}
    found.columns += [
        column
        for column in block.layout.columns
        if column.header not in known and (column.samples or column.has_heading)
    ]
    sheet = f" of sheet '{grid.name}'" if len(found.sheets) > 1 else ""
    for at in sorted(block.others):
        text = " | ".join(map(cell_text, filled(grid.rows[at])[:4]))[:80]
        found.skipped.append(f"Row {at + 1}{sheet}: {text}")
    if not block.layout.tag_columns:
        headers = some([f"'{c.header[:40]}'" for c in block.layout.columns if c.has_heading])
        message = (
            f"No column of line numbers was found among {headers}. The list needs a header row "
            "and one line in each row under it; head a column Line No, or map one to tag."
        )
        found.ask(Question("tag", message))


def _check_orientation(found: LineList) -> None:
    meanings = (understand((row.tag,)) for row in found.rows[:40] if row.typed is None)
    fields = {meaning.field for meaning in meanings if meaning and meaning.rank < 2}
    if len(fields & {"fluid", "flow", "density", "viscosity", "pressure", "temperature"}) > 2:
        raise InputError.at("file", "has a line in each column; transpose it, to one in each row")


def _check_mapping(found: LineList, given: ListMapping, of_look_ups: list[Column]) -> None:
    """A name that matches no column is a slip, not something to pass over."""
    headers, strays = {}, []
    for name in dict.fromkeys((*given.columns, *given.tag_columns)):
        if column := find_column(found.columns, name) or find_column(of_look_ups, name, False):
            headers[name] = column.header
        else:
            strays.append(name)
    if strays:
        cause = unknown_name("column", strays[0], [column.header for column in found.columns])
        others = f" Nor is there {some(list(map(repr, strays[1:])))}." if strays[1:] else ""
        found.ask(Question("column", f"In the mapping, {cause}.{others}"))
    update: dict[str, object] = {
        "columns": {headers.get(name, name): choice for name, choice in given.columns.items()}
    }
    if given.tag_columns:
        update["tag_columns"] = [headers.get(name, name) for name in given.tag_columns]
    found.mapping = given.model_copy(update=update)
