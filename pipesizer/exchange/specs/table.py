"""Reading a table of piping specs, in the layouts of real spec indexes."""

import re
from dataclasses import dataclass, field
from typing import Any

from calcs.catalogue.lookup import name_key
from calcs.units.placeholders import placeholder
from pipesizer.exchange.specs.classes import Given, Spec, Wall, class_definition
from pipesizer.exchange.specs.headings import Heading, Table, find_table, wall_unit
from pipesizer.exchange.tables.grid import refusal
from pipesizer.exchange.tables.read import read_tables
from pipesizer.exchange.workbook import Sheet, Value, xlsx_bytes

LARGEST_TABLE = 2**20
_MOST_SPECS, _MOST_CELLS = 500, 200_000
_OF_THE_WALL = ("schedule", "wall", "bore")
_OF_THE_SIZES = ("sizes", "size_from", "size_to")
# One of several ranges in a cell, as in 1/2" to 2": 80; 3" to 24": STD.
_LISTED = re.compile(r"(?i)(.+?) ?(?:[:=]|(?=\bsch)) ?(.+)")


@dataclass
class ReadClass:
    """With `faults` it has no definition."""

    name: str
    definition: dict[str, Any] | None
    notes: list[str]
    faults: list[str]


@dataclass
class ClassTable:
    classes: list[ReadClass] = field(default_factory=list)
    unused_columns: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)


def read_class_table(data: bytes) -> ClassTable:
    """Raises InputError at `file` where nothing can be read. Sheets are joined by spec."""
    if len(data) > LARGEST_TABLE:
        raise refusal(f"is larger than the limit of {LARGEST_TABLE >> 20} MB for a table of specs")
    grids = read_tables(data)
    extents = (len(grid.rows) * max(map(len, grid.rows)) for grid in grids)
    merged = ((m.bottom + 1 - m.top) * (m.right + 1) for grid in grids for m in grid.merges)
    if max(sum(extents), sum(merged)) > _MOST_CELLS:
        raise refusal(f"has more than the limit of {_MOST_CELLS:,} cells for a table of specs")
    found = ClassTable()
    specs: dict[str, Spec] = {}
    for grid in grids:
        table = None if grid.hidden else find_table(grid, grid.name if len(grids) > 1 else "")
        if table:
            _read_rows(table, specs, found)
        elif grid.name:
            found.passed_over.append(f"Sheet '{grid.name}'")
    if not specs:
        raise refusal(
            "has no table of specs. It needs a column headed Spec or Class, beside others such as "
            "Material, Rating and Schedule, and a spec in each row"
        )
    if len(specs) > _MOST_SPECS:
        raise refusal(f"has more than the limit of {_MOST_SPECS} specs")
    for spec in specs.values():
        definition = class_definition(spec)
        said = (list(dict.fromkeys(words)) for words in (spec.notes, spec.faults))
        found.classes.append(ReadClass(spec.name.text, definition, *said))
    return found


def _read_rows(table: Table, specs: dict[str, Spec], found: ClassTable) -> None:
    columns: dict[str, int] = {}
    for at, heading in enumerate(table.headings):
        is_used = heading.use == "by size" or (heading.use and heading.use not in columns)
        if is_used:
            columns.setdefault(heading.use, at)
        elif heading.use in _OF_THE_WALL:
            raise refusal(
                f"has a second column of walls in {table.place(table.top - 1, at)}; put its sizes "
                "in the heading of each, as in Sch. 2 to 24"
            )
        elif heading.text and heading.text not in found.unused_columns:
            found.unused_columns.append(heading.text)
    by_size = [at for at, heading in enumerate(table.headings) if heading.use == "by size"]
    columns.pop("by size", None)
    above: Given | None = None
    for number in range(table.top, len(table.rows)):
        cells = {use: one for use, at in columns.items() if (one := _given(table, number, at))}
        walls = [
            _wall_by_size(cell, table.headings[at], table.place(number, at))
            for at in by_size
            if (cell := _given(table, number, at))
        ]
        name = cells.pop("spec", None)
        if name and name.text == name.heading:
            continue
        if not walls and name and all(cell.text == name.text for cell in cells.values()):
            # A title, a note, or the name of the spec whose sizes follow.
            above = name
            found.passed_over.append(f"{name.where}: {name.text[:80]}")
            continue
        if not (cells or walls):
            continue
        if name is None and (above is None or cells.keys().isdisjoint(_OF_THE_SIZES)):
            first = next(iter(cells.values()), None) or walls[0].thickness
            found.passed_over.append(f"{first.where}, of no spec: {first.text[:80]}")
            continue
        above = name = name or above
        assert name is not None
        spec = specs.setdefault(name_key(name.text), Spec(name))
        walls += _walls(cells)
        sizes = next((cells[use] for use in _OF_THE_SIZES if use in cells), None)
        if sizes and not walls and not columns.keys().isdisjoint(_OF_THE_WALL):
            spec.fault(sizes, "these sizes have no schedule")
        spec.walls += walls
        for use, cell in cells.items():
            spec.cells.setdefault(use, []).append(cell)


def _given(table: Table, row: int, column: int) -> Given | None:
    cells = table.rows[row]
    text = cells[column] if column < len(cells) else ""
    heading = table.headings[column]
    is_nothing = placeholder(text) == "blank" and not (
        heading.use == "allowance" and text.casefold() in ("nil", "none")
    )
    if not text or is_nothing:
        return None
    return Given(text, table.place(row, column), heading.text)


def _wall_by_size(cell: Given, heading: Heading, place: str) -> Wall:
    unit = wall_unit(heading)
    sizes = Given(heading.sizes, f"the heading of {place}", "")
    return Wall({"sizes": sizes}, "wall" if unit else "schedule", cell._replace(heading=unit))


def _walls(cells: dict[str, Given]) -> list[Wall]:
    """Takes them out of `cells`. Sizes with no wall stay there, as the range of the whole spec."""
    stated = [(use, cells.pop(use)) for use in _OF_THE_WALL if use in cells]
    if not stated:
        return []
    use, thickness = stated[0]
    sizes = {use: cells.pop(use) for use in _OF_THE_SIZES if use in cells}
    listed = [_LISTED.fullmatch(part.strip()) for part in re.split(r";|, ", thickness.text[:2000])]
    if all(part and any(map(str.isnumeric, part[1])) for part in listed):
        cells.update(sizes)
        return [
            Wall({"sizes": thickness._replace(text=part[1])}, use, thickness._replace(text=part[2]))
            for part in listed
            if part
        ]
    return [Wall(sizes, use, thickness)]


def class_template() -> bytes:
    headers = ["Spec", "Service", "Material", "Rating", "Corrosion allowance (mm)"]
    headers += ["Min temperature (°C)", "Max temperature (°C)", "Size from (NPS)", "Size to (NPS)"]
    rows: list[list[Value]] = [
        ["EXAMPLE-1", "Hydrocarbons", "Carbon steel, A106 B", 150, 3, -29, 400, 0.5, 2, "80"],
        ["EXAMPLE-1", *[None] * 6, 3, 24, "STD"],
        ["EXAMPLE-2", "Chemicals", "Stainless steel 316L", 300, 0, -100, 200, 0.5, 12, "40S"],
    ]
    return xlsx_bytes([Sheet("Specs", [*headers, "Schedule"], rows)])
