"""The columns of a block: which stream each belongs to, and in which case and phase."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from pipesizer.exchange.linelist.decimals import DecimalMarks
from pipesizer.exchange.linelist.findings import Question, sentence
from pipesizer.exchange.linelist.header import is_number
from pipesizer.exchange.streams import words
from pipesizer.exchange.streams.blocks import NUMERIC, Block, Table
from pipesizer.exchange.streams.entries import Entry, EntryReader
from pipesizer.exchange.streams.findings import Balance
from pipesizer.exchange.streams.words import OVERALL

Index = dict[tuple[str, str], list[Entry]]

_NO_STREAM = re.compile(r"(?i)(grand |sub-?)?totals?( in| out)?:?|sum")


@dataclass(slots=True)
class Part:
    """One stream's column in one block. `index` has the entries by quantity and section."""

    name: str
    case: str
    table: Table
    column: int
    index: Index
    marks: DecimalMarks
    entries: list[Entry]


class PartReader:
    def __init__(self, block: Block, marks: DecimalMarks, found: Balance) -> None:
        self._block, self._table, self._marks, self._found = block, block.table, marks, found
        self.entries: list[Entry] = []
        self.renamed: set[str] = set()

    def read(self, case: str) -> list[Part]:
        """`case` is that of the block before, which holds until a title names another."""
        parts: list[Part] = []
        for data, units in self._groups():
            reader = EntryReader(self._block, data, units, self._table.grid.name)
            entries = reader.read()
            for entry in entries:
                if entry.label and entry.label.quantity in NUMERIC:
                    self._marks.count(entry.row, (self._table.cell(entry.row, at) for at in data))
            parts += self._parts(reader, entries, data, case)
            self.entries += entries
            self.renamed |= reader.renamed
        return parts

    def _groups(self) -> Iterator[tuple[list[int], list[int]]]:
        """Streams with the columns of their units, which stand before them or else after."""
        block, table = self._block, self._table
        runs: list[tuple[bool, list[int]]] = []
        for column in sorted([*block.units, *block.data]):
            is_units = column in block.units
            if runs and runs[-1][0] == is_units:
                runs[-1][1].append(column)
            elif is_units or runs or any(table.cell(row, column) != "" for row in block.rows):
                runs.append((is_units, [column]))
        step = -1 if runs and runs[0][0] else 1
        for at, (is_units, columns) in enumerate(runs):
            if not is_units:
                yield columns, runs[at + step][1] if at + step < len(runs) else []

    def _parts(
        self, reader: EntryReader, entries: list[Entry], data: list[int], case: str
    ) -> Iterator[Part]:
        block, table = self._block, self._table
        figures = [e for e in entries if e.label and e.label.quantity in NUMERIC]
        phase_row = reader.section_row or self._row_of_phases(entries, data)
        cases = list(dict.fromkeys(entry.case for entry in figures)) or [""]
        indexes: dict[tuple[str, str], Index] = {}
        name, titled_section = "", ""
        for column in range(block.before, data[0]):
            title = self._title(column)
            case, titled_section = words.case_title(title) or case, _phase(title) or titled_section
        if reader.case_row is not None:
            between = range(block.label_column + 1, data[0])
            texts = (table.text(reader.case_row, column) for column in between)
            case = next((text for text in texts if text and not words.is_case_label(text)), case)
        for column in data:
            own = table.text(block.names, column)
            if not any(table.cell(entry.row, column) != "" for entry in entries if entry.label):
                title = own or self._title(column)
                if words.case_title(title) or words.section_of(title):
                    case, titled_section = words.case_title(title) or case, words.section_of(title)
                elif own:
                    self._skip(column, f"{own[:80]}, which has no values")
                continue
            own_case = "" if reader.case_row is None else table.text(reader.case_row, column)
            case, section = own_case or case, titled_section
            if phase_row is not None:
                section = words.section_of(table.text(phase_row, column)) or section
            is_phase = bool(name and _phase(own))
            if is_phase:
                section = _phase(own)
            elif own or not (own_case or (phase_row is not None and section)):
                name = own
            has_figures = any(is_number(table.cell(entry.row, column)) for entry in figures)
            if not name or _NO_STREAM.fullmatch(name) or self._repeats_labels(name, has_figures):
                self._pass_over(column, name, has_figures)
                continue
            for one in cases:
                if (one, section) not in indexes:
                    indexes[one, section] = _index(entries, one, section, phase_row)
                is_titled = len(cases) > 1 or not own_case
                named = one if one and is_titled else case
                yield Part(name, named, table, column, indexes[one, section], self._marks, entries)

    def _title(self, column: int) -> str:
        """What stands alone before the streams of a table on its side."""
        if not self._table.is_turned:
            return ""
        texts = [text for row in self._block.rows if (text := self._table.text(row, column))]
        return " ".join(texts) if len(texts) <= 2 else ""

    @staticmethod
    def _repeats_labels(name: str, has_figures: bool) -> bool:
        return not has_figures and words.name_rank(name) is not None

    def _row_of_phases(self, entries: list[Entry], data: list[int]) -> int | None:
        """A "Phase" row, where a stream has a column for each of its phases."""
        table, names = self._table, self._block.names
        for entry in entries:
            if entry.label and entry.label.quantity == "phase":
                pairs = [(table.text(names, at), table.text(entry.row, at)) for at in data]
                pairs = [pair for pair in pairs if pair[1]]
                is_whole = any(phase.casefold() in (OVERALL, "total") for _, phase in pairs)
                is_split = any(
                    name in ("", before[0]) and phase != before[1]
                    for before, (name, phase) in pairwise(pairs)
                )
                has_cases = any(words.is_case_label(self._corner(row)) for row in self._block.rows)
                if is_whole or (is_split and not has_cases):
                    return entry.row
        return None

    def _corner(self, row: int) -> str:
        return self._table.text(row, self._block.label_column)

    def _pass_over(self, column: int, name: str, has_figures: bool) -> None:
        if name or not has_figures:
            self._skip(column, name or "text with no stream's name")
            return
        table = self._table
        where = f"{table.column_name(column)}{self._found.of_sheet(table.grid.name)}"
        message = f"{where} has figures, but no stream's name"
        # An unquoted 1,250 pushes each later figure under the next stream.
        is_shifted = bool(table.grid.separator) and not table.is_turned
        is_shifted &= not any(table.rows[self._block.names][column:])
        if is_shifted:
            message += (
                ", so figures may stand under the wrong names. Name each column, and put a value "
                f"that holds {table.grid.separator!r} in quotation marks"
            )
        self._found.ask(Question("tag", sentence(message), blocking=is_shifted, cause="no name"))

    def _skip(self, column: int, what: str) -> None:
        where = self._table.column_name(column) + self._found.of_sheet(self._table.grid.name)
        self._found.skipped.append(f"{where[0].upper()}{where[1:]}: {what}")


def _phase(name: str) -> str:
    """A stream may well be called Vapour, but not Vapour Phase."""
    return words.section_of(name) if "phase" in name.casefold() else ""


def _index(entries: list[Entry], case: str, section: str, phase_row: int | None) -> Index:
    index: Index = {}
    for entry in entries:
        label = entry.label
        if label is None or entry.row == phase_row:
            entry.is_used |= label is not None
        elif entry.case == case or label.quantity not in NUMERIC:
            # In a phase's own column, "Vapour / Phase Fraction" is that phase's share.
            is_moved = section not in ("", OVERALL)
            is_moved &= label.section == OVERALL or label.quantity == "share"
            key = label.quantity, section if is_moved else label.section
            index.setdefault(key, []).append(entry)
    return index
