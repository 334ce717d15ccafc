"""The rows under one header, read into lines."""

import re
from collections import Counter

from calcs.fluid.mixture_input import TypedPhases
from calcs.sizing.fields import LINE_FIELDS
from calcs.units.placeholders import placeholder
from pipesizer.exchange.linelist.body import Block, cell_at, filled_columns, tag_of
from pipesizer.exchange.linelist.case_headings import is_case_column, is_normal
from pipesizer.exchange.linelist.case_rows import set_cases
from pipesizer.exchange.linelist.cells import CellReader, plain_text
from pipesizer.exchange.linelist.deleted import DeletedRows, leave_out
from pipesizer.exchange.linelist.doubts import (
    CAN_WAIT,
    NOT_FOR_SIZING,
    doubt_message,
    doubt_question,
    rivals_question,
)
from pipesizer.exchange.linelist.extremes import (
    add_extreme_cases,
    fill_from_extremes,
    tell_of_unused_extremes,
)
from pipesizer.exchange.linelist.findings import Column, LineList, Row, Topic, sentence
from pipesizer.exchange.linelist.flows import check_flows_agree, count_margin_once
from pipesizer.exchange.linelist.head_loss import set_head_loss_limits, take_head_loss_column
from pipesizer.exchange.linelist.levels import set_rise, take_level_columns
from pipesizer.exchange.linelist.look_up import LookUp, names_of_fluid
from pipesizer.exchange.linelist.mapping import CUSTOM
from pipesizer.exchange.linelist.meanings import STAND_IN
from pipesizer.exchange.linelist.mixtures import (
    phases_in_doubt,
    settle_phase_flows,
    settle_phases,
    without_liquid_equivalents,
    without_vapour_of_the_whole,
)
from pipesizer.exchange.linelist.phases import (
    Candidate,
    choose_value,
    flowing_phase,
)
from pipesizer.exchange.linelist.resistances import add_pipe_to_equivalent_length, join_fittings
from pipesizer.exchange.linelist.shares import settle_share
from pipesizer.exchange.linelist.stated_temperatures import check_stated_temperatures
from pipesizer.exchange.linelist.unused import ask_about, note_key
from pipesizer.exchange.linelist.values import Value, size_unit
from pipesizer.exchange.tables.grid import Cell, Grid, cell_text

LONGEST_TAG, LONGEST_CELL = 200, 4000
_DITTO = {'"', "''", "〃", "”", "„", "ditto", "Ditto", "DITTO", "do.", '-"-', "-do-"}
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]?|#error|#formula.*")
_SAMPLES = 3
_FLOWS = ("flow", "min_flow", "max_flow")


class BlockReader:
    def __init__(
        self, grid: Grid, block: Block, cells: CellReader, look_up: LookUp, found: LineList
    ) -> None:
        self._grid, self._block, self._layout = grid, block, block.layout
        self._reader, self._look_up, self._found = cells, look_up, found
        self._read = cells.read
        self._levels = take_level_columns(block.layout, found)
        self._head_loss = take_head_loss_column(block.layout)
        self._deleted = DeletedRows(grid, block.layout)
        self._sheet = grid.name if len(found.sheets) > 1 else ""
        self._first = {name: columns[0] for name, columns in self._layout.by_field.items()}
        self._places = dict(self._first)
        # Those that are read in each row.
        self._by_field = dict(self._layout.by_field)
        if self._layout.tag_columns:
            self._places["tag"] = self._layout.tag_columns[0]
        self._custom = [c for c in self._layout.columns if c.use == CUSTOM and not c.in_tag]
        self._has_phase_columns = not self._first.keys().isdisjoint(TypedPhases._fields)
        self._flows_by_phase = [
            name for name in _FLOWS if any(c.phase for c in self._layout.by_field.get(name, ()))
        ]
        # By case, then by field.
        self._of_cases: dict[str, dict[str, list[Column]]] = {}
        for column in self._layout.columns:
            if column.case and column.use in LINE_FIELDS:
                of_case = self._of_cases.setdefault(column.case.casefold(), {})
                of_case.setdefault(column.use, []).append(column)
        self._case_column = next((c for c in self._custom if is_case_column(c.header)), None)
        self._custom = [c for c in self._custom if c is not self._case_column]
        if self._case_column:
            self._case_column.is_read = True
        self._doubts: dict[tuple[Topic, Column], list[tuple[str, str]]] = {}
        lengths = Counter(len(grid.rows[at]) for at in block.lines)
        # The length of a whole row, where a text file's rows show one.
        is_even = grid.separator and 2 * lengths[block.width] >= len(block.lines)
        self._usual_length = block.width if is_even else None

    def read(self) -> list[Row]:
        self._look_at_columns()
        cleared = frozenset(self._layout.by_field.keys() - self._by_field.keys())
        rows: list[Row] = []
        above: list[Cell] = []
        # The numbers that the later cases of a deleted line may have.
        deleted_above: tuple[str, ...] = ()
        for at in self._block.lines:
            cells = self._grid.rows[at]
            row, tag = Row(at + 1, self._sheet, self._places), tag_of(cells, self._layout)
            mark = self._deleted.mark(row, tag, cells)
            if not self._case_column or is_normal(self._case_of(cells)):
                deleted_above = (tag, "") if mark else ()
            elif tag in deleted_above:
                mark = mark or "it is a case of the row above"
            else:
                deleted_above = ()
            if mark:
                leave_out(row, tag, mark, self._found)
                above = self._without_dittos(row, cells, above)
                continue
            if self._layout.is_export:
                row.typed, row.cleared = {}, cleared
            elif not _DITTO.isdisjoint(cells):
                cells = self._without_dittos(row, cells, above)
            self._read_row(row, cells)
            if self._case_column:
                row.case_column = self._case_column.header
                row.case = self._case_of(cells)
                # A line's later cases often leave its number out.
                if rows and (not row.tag or row.tag in _DITTO) and not is_normal(row.case):
                    row.fields["tag"] = rows[-1].tag
            self._check_row(row, cells)
            if self._of_cases:
                self._read_case_columns(row, cells)
            if self._layout.extremes and not self._case_column:
                add_extreme_cases(row, self._extremes(cells), self._layout, self._found)
            rows.append(row)
            above = cells
        for (topic, column), cases in self._doubts.items():
            self._found.ask(doubt_question(topic, column, cases))
        for column, suspect in self._layout.suspects.items():
            ask_about(column, suspect, rows, self._found)
        tell_of_unused_extremes(self._layout, self._found)
        if self._head_loss:
            set_head_loss_limits(rows, *self._head_loss, self._found)
        return rows

    def _case_of(self, cells: list[Cell]) -> str:
        return cell_text(cell_at(cells, self._case_column.index)) if self._case_column else ""

    def _extremes(self, cells: list[Cell]) -> list[Candidate]:
        values = ((column, self._read(cells, column)) for column in self._layout.extremes)
        return [(column, value) for column, value in values if value.text and not value.doubt]

    def _cells(self, column: Column) -> list[Cell]:
        return [cell_at(self._grid.rows[at], column.index) for at in self._block.lines]

    def _look_at_columns(self) -> None:
        filled = {index for index, _ in filled_columns(self._grid, self._block)}
        for column in self._layout.columns:
            for at in self._block.lines if column.index in filled else ():
                text = cell_text(cell_at(self._grid.rows[at], column.index))[:40]
                if text and text not in column.samples:
                    column.samples.append(text)
                if len(column.samples) == _SAMPLES or (column.samples and at > 1000):
                    break
        self._custom = [c for c in self._custom if c.samples or c.has_heading]
        if self._layout.is_export:
            for name, (column, *others) in self._layout.by_field.items():
                if not (others or column.index in filled or self._reader.is_renamed(name)):
                    del self._by_field[name]
        else:
            self._reader.tell_of_readings()
        size = self._first.get("current_size")
        if size and not size.unit and not self._layout.is_export:
            size.unit = size_unit(self._cells(size))
            if size.unit:
                self._found.tell(sentence(f"the sizes in {size} are read as DN, in millimetres"))

    def _without_dittos(self, row: Row, cells: list[Cell], above: list[Cell]) -> list[Cell]:
        cells = list(cells)
        for name, column in self._first.items():
            if cell_at(cells, column.index) in _DITTO and cell_at(above, column.index) != "":
                cells[column.index] = above[column.index]
                row.note(name, "the ditto mark is read as the value above it")
        return cells

    def _read_row(self, row: Row, cells: list[Cell]) -> None:
        layout = self._layout
        row.fields["tag"] = tag_of(cells, layout)
        row.custom = {c.custom_name: cell_text(cell_at(cells, c.index)) for c in self._custom}
        several = {}
        for name, columns in self._by_field.items():
            if name == "fittings" and any(column.unit for column in columns):
                join_fittings(row, [(one, self._read(cells, one)) for one in columns], self._found)
            elif len(columns) == 1 and not (name == "flow" and columns[0].phase == "liquid"):
                column = columns[0]
                cell = cell_at(cells, column.index)
                text = plain_text(cell, name, column.unit) if column.unit_column is None else None
                if text is None:
                    self._take(row, cells, column, self._read(cells, column))
                else:
                    row.fields[name] = text
                    if row.typed is not None and text != cell:
                        self._keep_typed(row, name, cell)
            else:
                several[name] = [(column, self._read(cells, column)) for column in columns]
        if "flow" in several and not layout.is_export:
            flows = without_liquid_equivalents(row, several["flow"])
            several["flow"] = without_vapour_of_the_whole(row, flows)
        if several:
            self._take_one_of_each(row, cells, several)
        if not layout.is_export:
            self._complete(row, cells, several)

    def _complete(self, row: Row, cells: list[Cell], several: dict[str, list[Candidate]]) -> None:
        """What takes more than one cell to work out or to check."""
        layout, found = self._layout, self._found
        if "fluid" not in layout.by_field and (service := row.fields.get("service")):
            row.fallbacks["fluid"] = self._reader.renamed("fluid", service)
        if self._levels:
            set_rise(row, [(column, self._read(cells, column)) for column in self._levels])
        if layout.extremes:
            fill_from_extremes(row, self._extremes(cells))
        if self._look_up.entries and not row.fields.get("stream"):
            self._look_up.join(row, names_of_fluid(row, layout.columns), found)
        if row.fields.get("vapour_fraction"):
            settle_share(row, several.get("molar_mass", []))
        if self._has_phase_columns or row.elsewhere:
            settle_phases(row)
        for name in self._flows_by_phase:
            settle_phase_flows(row, name, several.get(name, []))
        for name in several.keys() & _FLOWS:
            check_flows_agree(row, name, several[name])
        check_stated_temperatures(row)
        if row.fields.get("design_margin") and row.fields.get("max_flow"):
            count_margin_once(row, found)
        if row.fields.get("equivalent_length"):
            add_pipe_to_equivalent_length(row, found)

    def _read_case_columns(self, row: Row, cells: list[Cell]) -> None:
        cases = [self._read_case(row, cells, by_field) for by_field in self._of_cases.values()]
        for case in cases:
            row.doubts += case.doubts
            row.custom |= case.custom
        if notes := [note for case in cases for note in case.notes.values()]:
            row.notes["cases"] = " ".join(notes)
        set_cases(row, [case.fields for case in cases if case.fields])

    def _read_case(self, row: Row, cells: list[Cell], by_field: dict[str, list[Column]]) -> Row:
        case, several = Row(row.number, self._sheet, {}), {}
        for name, columns in by_field.items():
            filled = [(one, value) for one in columns if (value := self._read(cells, one)).text]
            if len(filled) > 1:
                filled = _best_filled(filled)
            if not filled:
                continue
            column, value = filled[0]
            case.columns[name] = column
            case.fields.setdefault("name", column.case)
            if len(filled) == 1:
                self._take(case, cells, column, value)
            else:
                several[name] = filled
        if several:
            self._take_one_of_each(case, cells, several)
        if "flow" in several:
            settle_phase_flows(case, "flow", several["flow"])
        return case

    def _take_one_of_each(
        self, row: Row, cells: list[Cell], several: dict[str, list[Candidate]]
    ) -> None:
        phase = flowing_phase(row, several.get("flow", []))
        for name, candidates in several.items():
            column, value, rival = choose_value(name, candidates, phase)
            if column is not row.columns[name]:
                row.columns = row.columns | {name: column}
            self._take(row, cells, column, value)
            if column.phase and name in _FLOWS and not value.doubt:
                for other, in_doubt in phases_in_doubt(candidates):
                    self._take(row, cells, other, in_doubt)
            for other, unused in candidates:
                if other is not column and unused.text:
                    row.custom[other.custom_name] = cell_text(cell_at(cells, other.index))
                    if not (rival or other.phase):
                        self._found.tell(
                            f"Where both are filled, {column} is used and {other} is kept as a "
                            "custom field."
                        )
            if rival and name in CAN_WAIT and name not in NOT_FOR_SIZING:
                row.note(name, f"{value.text} is used, but {rival} differs")
            elif rival and name not in CAN_WAIT:
                question = rivals_question(column, rival, f"{row.where}: {value.text}")
                self._found.ask(question)
                row.doubt(name, f"{row.place(name)}: {question.message}")

    def _take(self, row: Row, cells: list[Cell], column: Column, value: Value) -> None:
        name = column.use
        if value.doubt:
            case = (row.where, value.text)
            self._doubts.setdefault((value.doubt, column), []).append(case)
            if name not in CAN_WAIT:
                row.doubt(name, doubt_message(value.doubt, column, [case]))
                return
            row.custom[column.custom_name] = value.text
            if name not in NOT_FOR_SIZING:
                why = doubt_message(value.doubt, column, [case])
                row.notes[note_key(column)] = f"{why} Until then it is not used."
            return
        row.fields[name] = value.text
        if value.note:
            row.note(name, value.note)
        if row.typed is not None:
            self._keep_typed(row, name, cell_at(cells, column.index))

    def _keep_typed(self, row: Row, name: str, cell: Cell) -> None:
        assert row.typed is not None
        typed = cell_text(cell)
        if typed != row.fields[name] and not self._reader.is_renamed(name):
            row.typed[name] = typed

    def _check_row(self, row: Row, cells: list[Cell]) -> None:
        fault = self._row_fault(row, cells)
        if fault:
            row.reject(fault)
            return
        at, grid = row.number - 1, self._grid
        if self._usual_length and len(cells) < self._usual_length:
            row.note(
                "tag",
                f"the row has {len(cells)} cells where the others have {self._usual_length}; "
                "check that none is missing",
            )
        for name, column in row.columns.items() if grid.struck else ():
            if (at, column.index) in grid.struck:
                row.note(name, "the cell is struck through, but is read all the same")
                if name == "tag":
                    break

    def _row_fault(self, row: Row, cells: list[Cell]) -> str:
        width, separator = self._block.width, self._grid.separator
        # An unquoted 29,9 pushes every later value one column along, even an empty one.
        is_shifted = separator == "," and self._usual_length is not None
        if separator and len(cells) > width and (is_shifted or any(cells[width:])):
            return (
                f"has {len(cells)} cells, but the header has {width}; head every column, and put "
                f"a value that holds {separator!r} in quotation marks"
            )
        if not row.tag or (_SPREADSHEET_ERROR.fullmatch(row.tag) and not self._layout.is_export):
            return f"has no line number in {row.columns.get('tag', 'any column')}"
        if len(row.tag) > LONGEST_TAG:
            return f"has a line number of more than {LONGEST_TAG} characters"
        if max(map(len, (*row.fields.values(), *row.custom.values()))) > LONGEST_CELL:
            long = next(
                c
                for c in self._layout.columns
                if len(str(cell_at(cells, c.index))) > LONGEST_CELL - 50
            )
            return f"has more than {LONGEST_CELL} characters in {long}"
        return ""


def _best_filled(candidates: list[Candidate]) -> list[Candidate]:
    """A dash gives way to a value, and a stand-in such as a Max column to the plain one."""
    given = [one for one in candidates if placeholder(one[1].text) != "blank"] or candidates[:1]
    return [one for one in given if one[0].rank < STAND_IN] or given
