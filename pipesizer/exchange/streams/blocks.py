"""Finding the blocks of a stream table. One with streams in rows is turned on its side first."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest

from calcs.units.placeholders import placeholder
from calcs.units.table import find_unit
from pipesizer.exchange.linelist.header import is_number
from pipesizer.exchange.linelist.spellings import bare_unit, unit_for
from pipesizer.exchange.streams import words
from pipesizer.exchange.streams.labels import UNITS_OF, Label, read_label
from pipesizer.exchange.tables.grid import Cell, Grid, Merge, cell_text, column_letter, refusal

MOST_BLOCKS = 2000
NUMERIC = frozenset(
    ("flow", "temperature", "pressure", "density", "viscosity", "molar_mass", "vapour_pressure")
).union(
    ("compressibility", "heat_capacity_ratio", "surface_tension"),
    ("share", "component", "heat", "gravity", "molar_density"),
    UNITS_OF,
)
# How far a label's other cells, such as its section and its unit, may stand from it.
_REACH = 3


class Table:
    """A sheet with a property in each row. `renamed` has the mapping's labels, by `label_key`."""

    def __init__(self, grid: Grid, is_turned: bool, renamed: Mapping[str, str]) -> None:
        self.grid, self.is_turned, self.renamed = grid, is_turned, renamed
        merges = grid.merges
        if is_turned:
            self.rows = [list(column) for column in zip_longest(*grid.rows, fillvalue="")]
            merges = [Merge(one.left, one.top, one.right, one.bottom) for one in merges]
        else:
            self.rows = [list(row) for row in grid.rows]
        self.width = max(map(len, self.rows), default=0)
        self.merged_to = {(one.top, one.left): one.bottom for one in merges}
        for merge in merges:
            self._spread(merge)

    def _spread(self, merge: Merge) -> None:
        """One figure for several streams, or one unit for several rows."""
        cell = self.cell(merge.top, merge.left)
        if is_number(cell) and merge.top == merge.bottom:
            row = self.rows[merge.top]
            end = min(merge.right + 1, self.width)
            row[merge.left : end] = [cell] * (end - merge.left)
        elif merge.left == merge.right and is_unit(cell_text(cell)):
            for row in self.rows[merge.top : merge.bottom + 1]:
                if merge.left < len(row):
                    row[merge.left] = cell

    def cell(self, row: int, column: int) -> Cell:
        is_inside = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[row])
        return self.rows[row][column] if is_inside else ""

    def text(self, row: int, column: int) -> str:
        return " ".join(cell_text(self.cell(row, column)).split())

    def label(self, row: int, column: int) -> Label | None:
        """Of that cell, with no more than a unit beside it."""
        if not (text := self.text(row, column)) or is_number(text):
            return None
        text = self.renamed.get(label_key(text), text)
        beside = self.text(row, column + 1)
        return (is_unit(beside) and read_label((text,), beside)) or read_label((text,))

    def is_property(self, row: int, column: int) -> bool:
        label = self.label(row, column)
        return label is not None and label.quantity in NUMERIC

    def cell_name(self, row: int, column: int) -> str:
        row, column = (column, row) if self.is_turned else (row, column)
        return f"{column_letter(column)}{row + 1}"

    def column_name(self, column: int) -> str:
        return f"row {column + 1}" if self.is_turned else f"column {column_letter(column)}"


@dataclass
class Block:
    """Streams side by side under one row of names, which has rank 3 if nothing labels it.

    `wording` are the columns of the labels, `units` those of their units, and `data` the streams'.
    Titles are looked for from row `above` and column `before`.
    """

    table: Table
    label_column: int
    above: int
    names: int
    rank: int
    rows: range
    before: int = 0
    wording: list[int] = field(default_factory=list)
    units: list[int] = field(default_factory=list)
    data: list[int] = field(default_factory=list)


def label_key(text: str) -> str:
    return " ".join(re.sub(r"[()\[\],:]", " ", text).casefold().split())


def is_unit(text: str) -> bool:
    if not 0 < len(text) <= 30 or is_number(text) or placeholder(text) == "blank":
        return False
    return bool(find_unit(bare_unit(text)) or unit_for("flow", text) or unit_for("density", text))


def find_blocks(table: Table) -> list[Block]:
    columns = _label_columns(table)
    blocks: list[Block] = []
    before = 0
    for at, column in enumerate(columns):
        ends = [*columns[at + 1 : at + 20], table.width]
        found = [_laid_out(block, ends) for block in _Splitter(table, column, ends[0]).blocks()]
        for block in found:
            block.before = min(before, block.wording[0])
        before = max((_last_figure(block) + 1 for block in found), default=before)
        blocks += [block for block in found if block.data]
        if len(blocks) > MOST_BLOCKS:
            raise refusal(f"has more than the limit of {MOST_BLOCKS:,} blocks of streams")
    return blocks


def _last_figure(block: Block) -> int:
    table = block.table
    for column in reversed(block.data):
        if any(is_number(table.cell(row, column)) for row in block.rows):
            return column
    return block.label_column


def _label_columns(table: Table) -> list[int]:
    """Of neighbouring columns of labels, the first, unless it has only a title."""
    found: dict[int, list[int]] = {}
    for column, cells in enumerate(zip_longest(*table.rows, fillvalue="")):
        texts = [at for at, cell in enumerate(cells) if cell != "" and not is_number(cell)]
        last = next(reversed(found), None)
        if last is not None and 2 * (len(cells) - cells.count("")) > 3 * len(texts):
            continue
        rows = [at for at in texts if table.is_property(at, column)]
        is_first = last is None and any(
            words.name_rank(table.text(at, column)) == 0 for at in texts
        )
        if not (rows or is_first):
            continue
        if last is not None and column - last <= _REACH:
            between = (table.cell(at, other) for at in rows for other in range(last + 1, column))
            if not any(map(is_number, between)):
                if len(found[last]) > 1 or len(rows) < 2:
                    continue
                del found[last]
        found[column] = rows
    return list(found)


class _Splitter:
    """Cuts the rows beside one column of labels at each row of names."""

    def __init__(self, table: Table, column: int, end: int) -> None:
        self.table, self.column, self.end = table, column, end

    def blocks(self) -> Iterator[Block]:
        table, starts = self.table, self._name_rows()
        if not starts:
            return
        first = starts[0][0]
        # What stands above the first names, such as a description, stands above the others too.
        lead = {self._corner(row) for row in range(first) if self._filled(row)} - {""}
        tops = [0]
        for (earlier, _), (row, _) in pairwise(starts):
            top = row
            while top > earlier + 1 and self._leads(top - 1, lead, row - top):
                top -= 1
            tops.append(top)
        for (row, rank), top, bottom in zip(
            starts, tops, [*tops[1:], len(table.rows)], strict=True
        ):
            yield Block(table, self.column, top, row, rank, range(top, bottom))

    def _leads(self, row: int, lead: set[str], distance: int) -> bool:
        corner, filled = self._corner(row), self._filled(row)
        if self._has_figures(row) and (corner not in lead or self._is_property(row)):
            return False
        is_title = not filled or all(map(words.is_case_name, filled))
        return distance < 10 and (is_title or corner in lead)

    def _name_rows(self) -> list[tuple[int, int]]:
        starts: list[tuple[int, int]] = []
        pending: list[int] = []
        for row in range(len(self.table.rows)):
            if not self._filled(row):
                continue
            if not (self._has_figures(row) and self._is_property(row)):
                pending.append(row)
                continue
            if pending and (start := self._choose(pending, row, starts[-1][0] if starts else None)):
                starts.append(start)
            pending = []
        # Components alone may follow the last names.
        named = (row for row in pending if self._rank(row) is not None or self._is_header(row))
        if any(map(self._has_figures, pending[1:])):
            start = self._choose([*named][:1], pending[-1], starts[-1][0] if starts else None)
            starts += [start] if start else []
        return self._names_below(starts) or starts

    def _names_below(self, starts: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """The one row of names, where some of its properties come before it."""
        rows = [row for row in range(len(self.table.rows)) if self._filled(row)]
        named = [(row, rank) for row in rows if (rank := self._rank(row)) is not None and rank < 2]
        if len(named) != 1 or starts[:1] == named:
            return []
        labels = [self._corner(row) for row in rows if self._is_property(row)]
        return named if len(set(labels)) == len(labels) else []

    def _choose(self, rows: list[int], below: int, last: int | None) -> tuple[int, int] | None:
        figures = sum(map(is_number, self._filled(below)))
        rows = [row for row in rows if not any(text[-1] == ":" for text in self._filled(row))]
        ranked = [
            (2 * len(self._filled(row)) < figures, rank, -row)
            for row in rows
            if (rank := self._rank(row)) is not None
        ]
        if ranked and not (min(ranked)[0] and min(ranked)[1] == 2):
            _, rank, row = min(ranked)
            return -row, rank
        full = [row for row in rows if len(self._filled(row)) >= figures]
        headers = [row for row in full if self._is_header(row, last)]
        if not headers and last is None:
            headers = [row for row in full if not self.table.label(row, self.column)][-1:]
        # Of two such rows, the other has cases or phases, whose names repeat.
        best = max(headers, key=lambda row: len(set(self._filled(row))), default=None)
        return None if best is None else (best, 3)

    def _is_header(self, row: int, last: int | None = None) -> bool:
        corner, filled = self._corner(row), self._filled(row)
        if last is not None and filled == self._filled(last):
            return True
        if any(is_unit(self.table.text(row, self.column + step)) for step in (0, 1)):
            return False
        # A sub-label or a unit stands before the column in which the names begin.
        if last is not None and self._start(row) < self._start(last):
            return False
        if last is not None and all(map(words.is_case_name, filled)):
            return False
        if all(map(placeholder, filled)):
            return False
        if any(re.fullmatch(r"[-+]?\d*[.,]\d+(e.*)?|0", text) for text in filled):
            return False
        if "description" in words.label_words(corner) and last is not None:
            return corner == self._corner(last)
        is_heading = words.case_title(corner) or (last is None and words.section_of(corner))
        return words.is_neutral(corner) or bool(is_heading and not self._has_figures(row))

    def _rank(self, row: int) -> int | None:
        for column in (self.column, self.column - 1, self.column + 1, self.column - 2):
            rank = words.name_rank(self.table.text(row, column))
            if rank is not None and (column == self.column or rank < 2):
                return rank
        return None

    def _start(self, row: int) -> int:
        columns = range(self.column + 1, self.end)
        return next((at for at in columns if not words.is_neutral(self.table.text(row, at))), 0)

    def _corner(self, row: int) -> str:
        return self.table.text(row, self.column)

    def _is_property(self, row: int) -> bool:
        return any(self.table.is_property(row, self.column + step) for step in (0, 1))

    def _has_figures(self, row: int) -> bool:
        return any(map(is_number, self.table.rows[row][self.column + 1 : self.end]))

    def _filled(self, row: int) -> list[str]:
        """A sample is enough, as a table on its side may be very wide."""
        cells = self.table.rows[row][self.column + 1 : min(self.end, self.column + 600)]
        texts = [cell_text(cell) for cell in cells if cell != ""]
        if texts and (words.is_neutral(texts[0]) or words.name_rank(texts[0]) in (0, 1)):
            del texts[0]
        return [text for text in texts if not words.is_unit_heading(text)]


def _laid_out(block: Block, ends: list[int]) -> Block:
    """Tells the columns of labels, units and streams apart by what the properties have in them."""
    table, first = block.table, block.label_column
    rows = [row for row in block.rows if row != block.names]
    known = [
        row for row in rows if table.is_property(row, first) or table.is_property(row, first + 1)
    ]
    known = known or [row for row in rows if row > block.names]

    def texts_in(column: int) -> list[str] | None:
        """None for a column of figures."""
        cells = [cell for row in known if (cell := table.cell(row, column)) != ""]
        figures = sum(map(is_number, cells))
        return None if figures and 3 * figures >= len(cells) else list(map(cell_text, cells))

    block.wording = [first]
    while block.wording[0] > max(0, first - _REACH) and texts_in(block.wording[0] - 1) is not None:
        block.wording.insert(0, block.wording[0] - 1)
    end = next((end for end in ends if texts_in(end) is not None), table.width)
    for column in range(first + 1, end):
        texts, name = texts_in(column), table.text(block.names, column)
        if words.is_remarks(name):
            continue
        if texts is None:
            block.data.append(column)
        elif words.is_unit_heading(name) or any(map(is_unit, texts)):
            block.units.append(column)
        elif not block.data and column <= first + _REACH and _is_wording(name, texts):
            block.wording.append(column)
        else:
            block.data.append(column)
    return block


def _is_wording(name: str, texts: list[str]) -> bool:
    if words.is_neutral(name) or words.name_rank(name) is not None or words.is_case_label(name):
        return not texts or not all(map(placeholder, texts)) or not name
    return words.label_words(name) == {"phase"}
