"""Which rows under a header are lines, and which are sections, notes, totals or more headers."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from calcs.sizing.fields import LINE_FIELDS
from calcs.units.placeholders import placeholder
from pipesizer.exchange.linelist.columns import Layout
from pipesizer.exchange.linelist.findings import Column
from pipesizer.exchange.linelist.header import Header, HeaderFinder, filled, is_number, is_unit_row
from pipesizer.exchange.linelist.spellings import unit_for
from pipesizer.exchange.tables.grid import MOST_CELLS, Cell, Grid, cell_text, refusal

_TOTAL = re.compile(r"(?i)((sub|grand)[ -]?)?(totals?|sum|summe|average|count)\b(?![-_]\w)")
_HEADING = re.compile(
    r"(?i)(area|unit|section|system|plant|train|zone|notes?|legend|page|sheet|rev(ision)?|"
    r"end of|continued|holds?|prepared|checked|approved|printed|date|project)\b(?!-\w)"
    r"|[#*(\[]|\d\d?[.)](\s|$)|.*:$"
)
_APPENDIX = re.compile(r"(?i)(general )?(notes?|legend|abbreviations|revisions?( \w+)?|holds)\W*")
_DIGITS, _LETTERS = re.compile(r"\d+"), re.compile(r"[^\W\d]+")
_MOST_HEADERS = 100


@dataclass
class Block:
    """The rows under one header, by their index in the grid. `width` is the header's."""

    layout: Layout
    width: int
    lines: list[int] = field(default_factory=list)
    others: list[int] = field(default_factory=list)

    @cached_property
    def quantities(self) -> list[Column]:
        used = self.layout.by_field
        return [column for name in used if LINE_FIELDS[name].measure for column in used[name]]


def cell_at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def filled_columns(grid: Grid, block: Block) -> Iterator[tuple[int, tuple[Cell, ...]]]:
    """The index and the lines' cells of each column that has any."""
    columns = zip_longest(*(grid.rows[at] for at in block.lines), fillvalue="")
    return ((at, cells) for at, cells in enumerate(columns) if any(cells) or 0 in cells)


def tag_of(row: list[Cell], layout: Layout) -> str:
    if len(layout.tag_columns) == 1:
        tag = cell_text(cell_at(row, layout.tag_columns[0].index))
    else:
        parts = (cell_text(cell_at(row, column.index)) for column in layout.tag_columns)
        tag = layout.tag_separator.join(part for part in parts if part.strip("-–"))
    return tag if layout.is_export else " ".join(tag.split())


def split_blocks(
    grid: Grid, first: Header, finder: HeaderFinder, lay_out: Callable[[Header], Layout]
) -> list[Block]:
    """A header or a row of units further down holds from there on."""
    blocks: dict[object, Block] = {}

    def block_under(header: Header, units: dict[int, str]) -> Block:
        key = (header.headings, *units.items())
        if key not in blocks:
            if len(blocks) == _MOST_HEADERS:
                raise refusal(f"has more than the limit of {_MOST_HEADERS} different headers")
            blocks[key] = Block(lay_out(header), len(header.headings))
            for index, unit in units.items():
                blocks[key].layout.columns[index].unit = unit
        return blocks[key]

    header, block = first, block_under(first, {})
    repeated = {_texts(row) for row in grid.rows[first.top : first.bottom + 1]}
    for at, row in enumerate(grid.rows):
        if at <= header.bottom or not (any(row) or 0 in row):
            continue
        layout = block.layout
        if layout.is_export or any(is_number(cell_at(row, c.index)) for c in block.quantities):
            block.lines.append(at)
        elif again := _header_again(at, row, layout, finder, header, _texts(row) in repeated):
            while block.lines and block.lines[-1] >= again.top:
                block.lines.pop()
            header, block = again, block_under(again, {})
        elif units := _units_in(row, block):
            block = block_under(header, units)
        elif _texts(row) not in repeated:
            block.lines.append(at)
    titles = {_texts(row)[0] for row in grid.rows[: first.top] if filled(row)}
    for block in blocks.values():
        _set_aside_others(grid, block, titles)
    return list(blocks.values())


def _header_again(
    at: int, row: list[Cell], layout: Layout, finder: HeaderFinder, last: Header, is_repeat: bool
) -> Header | None:
    # This quick test spares nearly every line the slow one.
    if re.search(r"\d\d|-\d|^\d", tag_of(row, layout)) or not finder.names_fields(at, 2):
        return None
    again = finder.around(at, highest=last.bottom + 1)
    is_part = is_repeat and again.score < last.score
    return again if not is_part and again.score >= min(4, 0.6 * last.score) else None


def _units_in(row: list[Cell], block: Block) -> dict[int, str]:
    """The units of all quantity columns, if this row gives nothing else in them."""
    given = {c: text for c in block.quantities if (text := str(cell_at(row, c.index)).strip("-–"))}
    units = {c.index: unit_for(c.use, text) or "" for c, text in given.items()}
    # ATM is a pressure, not only a unit.
    if not units or not all(units.values()) or any(map(placeholder, given.values())):
        return {}
    if re.search(r"\d", tag_of(row, block.layout)):
        return {}
    return {column.index: column.unit for column in block.quantities} | units


def _texts(row: list[Cell]) -> tuple[str, ...]:
    return tuple(map(cell_text, filled(row)))


def _shape(tag: str) -> str:
    return _DIGITS.sub("9", _LETTERS.sub("A", tag))


def _set_aside_others(grid: Grid, block: Block, titles: set[str]) -> None:
    layout = block.layout
    if layout.is_export:
        return
    quantities = [column.index for column in block.quantities]
    banners = {merge.top for merge in grid.merges if merge.right - merge.left >= 2}
    width = sum(column.has_heading for column in layout.columns)
    doubtful, shapes = {}, Counter[str]()
    in_appendix = False
    for at in block.lines:
        row = grid.rows[at]
        tag, cells = tag_of(row, layout), filled(row)
        numbers = sum(is_number(cell_at(row, column)) for column in quantities)
        if shapes and len(cells) == 1 and _APPENDIX.fullmatch(str(cells[0])):
            in_appendix = True
        elif in_appendix and (numbers > 1 or ("9" in _shape(tag) and _shape(tag) in shapes)):
            in_appendix = False
        if in_appendix or _is_summary(tag, cells, numbers) or _counts_columns(cells):
            block.others.append(at)
        elif len(cells) > 1 and numbers and (not tag or cell_text(cells[0]) not in titles):
            shapes[_shape(tag)] += 1
        else:
            doubtful[at] = tag
    for at, tag in doubtful.items():
        cells = filled(grid.rows[at])
        has_values = any(placeholder(cell_text(cell_at(grid.rows[at], c))) for c in quantities)
        if not re.search(r"\w", tag) or (at in banners and len(cells) == 1):
            is_line = not tag and len(cells) > max(2, width / 2) and not is_unit_row(cells)
        elif cell_text(cells[0]) in titles or _HEADING.match(tag):
            is_line = len(cells) > max(2, width / 2) and (has_values or _shape(tag) in shapes)
        else:
            is_full = len(cells) > 1 and (has_values or len(cells) >= width / 2)
            is_line = is_full or _looks_like_tag(tag, len(cells), shapes)
        if not is_line:
            block.others.append(at)
    others = set(block.others)
    block.lines = [at for at in block.lines if at not in others]


def _is_summary(tag: str, cells: list[Cell], numbers: int) -> bool:
    if tag:
        if not _TOTAL.match(tag):
            return False
        # "Total reflux" with a fluid beside it is a line.
        words = sum(not is_number(cell) for cell in cells)
        return words == 1 or bool(_TOTAL.fullmatch(tag.rstrip(":")))
    is_labelled = any(isinstance(cell, str) and _TOTAL.match(cell) for cell in cells)
    return is_labelled or numbers == len(cells) == 1


def _counts_columns(cells: list[Cell]) -> bool:
    """Some forms number their columns 1, 2, 3 in a row under the header."""
    if len(cells) <= 4 or cell_text(cells[0]).strip("()") != "1":
        return False
    return all(
        cell_text(cell).strip("()") == str(count) for count, cell in enumerate(cells, start=1)
    )


def _looks_like_tag(tag: str, cell_count: int, shapes: Counter[str]) -> bool:
    has_digit = bool(re.search(r"\d", tag))
    if has_digit and _shape(tag) in shapes and not (tag.isdecimal() and cell_count == 1):
        return True
    if " " in tag or tag.isdecimal():
        is_code = bool(re.search(r"\w-\w*\d", tag)) and not re.search(r"[a-z]{3}", tag)
        return is_code or (not shapes and cell_count > 1)
    return has_digit or cell_count > 2 or (not shapes and cell_count > 1)


def fill_merged_cells(grid: Grid, blocks: list[Block]) -> None:
    """A value merged down over several lines holds for each. A line number is not repeated."""
    lines = {at: block.layout for block in blocks for at in block.lines}
    for count, (at, column, value) in enumerate(_covered_cells(grid, lines)):
        if count > MOST_CELLS:
            raise refusal("is damaged: its merged cells overlap")
        layout = lines.get(at)
        if layout and [column] != [part.index for part in layout.tag_columns]:
            row = grid.rows[at]
            row += [""] * (column + 1 - len(row))
            row[column] = value


def _covered_cells(grid: Grid, lines: dict[int, Layout]) -> Iterator[tuple[int, int, Cell]]:
    for merge in grid.merges:
        if merge.top < len(grid.rows) and (merge.top in lines or merge.top + 1 in lines):
            value = cell_at(grid.rows[merge.top], merge.left)
            for at in range(merge.top + 1, min(merge.bottom + 1, len(grid.rows))):
                yield at, merge.left, value
