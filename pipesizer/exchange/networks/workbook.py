"""A network as a workbook with a sheet for each table, and its results as another."""

import re
from collections.abc import Iterator
from typing import Any

from calcs.errors import InputError, Problem
from calcs.network.arrays import LINK_TYPES
from calcs.network.structure import MOST_PROBLEMS
from calcs.network.tables import PLAIN, TEXT, Field, ResultTable
from calcs.units.display import Display
from pipesizer.exchange.networks.cells import Column
from pipesizer.exchange.networks.editing import unitless_setting
from pipesizer.exchange.networks.tables import OPTIONS, TABLES, Json, Table, flattened, table_of
from pipesizer.exchange.tables.grid import Grid, cell_text, column_letter
from pipesizer.exchange.tables.read import read_tables
from pipesizer.exchange.workbook import Sheet, Value, xlsx_bytes

STARTING_FLUID = {"name": "Water", "temperature": "20 degC"}
_OPTIONS_SHEET, _HELP_SHEET = "Options", "Help"
_HEADING = re.compile(r"([^\[(]*)[\[(](.*)[\])]", re.DOTALL)
_REMARKS = ("remark", "remarks", "note", "notes", "comment", "comments", "description")
_ROWS_ABOVE_HEADINGS = 20
# One sheet may hold links of every type.
_ANY_LINK = (
    Column("type", "Type", "choice", choices=LINK_TYPES),
    *(
        column
        for name in ("valves", "pumps", "pipes", "equipment")
        for column in TABLES[name].columns
    ),
)


def starting_fluid(display: Display) -> Json:
    """What a new network carries until someone says otherwise."""
    return STARTING_FLUID | ({"temperature": "68 degF"} if display.system == "US" else {})


def _heading(label: str, unit: str) -> str:
    return f"{label} [{unit}]" if unit else label


def network_workbook(definition: Json, display: Display) -> bytes:
    """`read_workbook` reads it back."""
    fluid = definition.get("fluid")
    options = definition | {
        f"fluid.{k}": v for k, v in (fluid if isinstance(fluid, dict) else {}).items()
    }
    option_rows = [
        (
            _heading(one.label, one.unit(display)),
            one.cell(options.get(one.key), display),
            ", ".join(one.choices),
        )
        for one in OPTIONS
    ]
    sheets = [Sheet(_OPTIONS_SHEET, ("Option", "Value", "Choices"), option_rows)]
    for table in TABLES.values():
        headings = [_heading(column.label, column.unit(display)) for column in table.columns]
        flat_rows = [flattened(row) for _, row in table.rows(definition)]
        rows = [[one.cell(row.get(one.key), display) for one in table.columns] for row in flat_rows]
        sheets.append(Sheet(table.name.title(), headings, rows))
    helps = [("Any", "A bare number is in the unit of its heading. A cell may give its own unit.")]
    helps += [
        (table.name.title(), sentence)
        for table in TABLES.values()
        for sentence in re.split(r"(?<=\.) ", table.help)
    ]
    return xlsx_bytes([*sheets, Sheet(_HELP_SHEET, ("Sheet", "How to fill it in"), helps)])


def results_workbook(
    tables: dict[str, ResultTable], display: Display, about: list[tuple[str, str]]
) -> bytes:
    """`about` names the record and gives its warnings, on a first sheet."""

    def sheet(table: ResultTable) -> Sheet:
        units = display.for_phase(table.phase)

        def cell(field: Field, value: Any) -> Value:
            has_unit = value is not None and field.measure not in (TEXT, PLAIN)
            return units.convert(value, field.measure) if has_unit else value

        headings = [_heading(field.label, field.unit(units)) for field in table.fields]
        rows = ([cell(field, row.get(field.key)) for field in table.fields] for row in table.rows)
        return Sheet(table.title, headings, rows)

    return xlsx_bytes([Sheet("Record", ("Item", "Value"), about), *map(sheet, tables.values())])


def read_workbook(data: bytes) -> tuple[Json, list[str]]:
    """A network's input, and notes on what was not used. A problem names its sheet and cell."""
    reader = _Reader()
    for grid in read_tables(data):
        reader.read(grid)
    definition = reader.definition
    for place, row in reader.with_settings:
        if fault := unitless_setting(definition, row):
            reader.refuse(place, str(fault))
    if reader.problems:
        raise InputError(reader.problems)
    if not (definition.get("nodes") and definition.get("links")):
        raise InputError.at(
            "",
            "a network's workbook needs rows on a sheet named Nodes, and on one named Links or "
            "Pipes; start from the example workbook",
        )
    if "fluid" not in definition:
        definition["fluid"] = STARTING_FLUID
        reader.notes.append("The workbook names no fluid, so water at 20 °C was taken.")
    return definition, reader.notes[:MOST_PROBLEMS]


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _find(heading: str, columns: tuple[Column, ...]) -> tuple[Column | None, str]:
    """The column that a heading names, and the unit in it."""
    parts = _HEADING.fullmatch(heading.strip())
    name, unit = (_plain(parts[1]), parts[2].strip()) if parts else (_plain(heading), "")
    names = ((column, (column.key, column.label, *column.aliases)) for column in columns)
    return next((column for column, own in names if name in map(_plain, own)), None), unit


class _Reader:
    def __init__(self) -> None:
        self.definition: Json = {}
        self.with_settings: list[tuple[str, Json]] = []
        self.notes: list[str] = []
        self.problems: list[Problem] = []

    def refuse(self, place: str, message: str) -> None:
        self.problems.append(Problem(place, message))
        if len(self.problems) >= MOST_PROBLEMS:
            raise InputError(self.problems)

    def read(self, grid: Grid) -> None:
        name = _plain(grid.name).removesuffix("s") + "s"
        if name in ("options", "settings", "fluids"):
            self._options(grid)
        elif name == "links":
            self._table(grid, _ANY_LINK, None)
        elif table := TABLES.get(name, TABLES.get(name[:-1])):
            self._table(grid, table.columns, table)
        elif grid.name != _HELP_SHEET:
            self.notes.append(f"The sheet '{grid.name}' was not used.")

    def _value(self, column: Column, text: str, unit: str, place: str) -> Any:
        try:
            return column.read(text, unit)
        except InputError as error:
            self.refuse(f"{place} ({column.label})", error.problems[0].message)
            return None

    def _options(self, grid: Grid) -> None:
        for number, cells in enumerate(grid.rows, start=1):
            label, text = [*(cell_text(cell).strip() for cell in cells[:2]), "", ""][:2]
            column, unit = _find(label, OPTIONS)
            if column and text:
                group, _, key = column.key.rpartition(".")
                owner = self.definition.setdefault(group, {}) if group else self.definition
                owner[key] = self._value(column, text, unit, f"{grid.name}!B{number}")
            elif text and text.lower() != "value":
                self.refuse(f"{grid.name}!A{number}", f"there is no option '{label[:40]}'")

    def _table(self, grid: Grid, columns: tuple[Column, ...], own: Table | None) -> None:
        """With no table of its `own`, the sheet holds links of any type."""
        for place, row in self._rows(grid, columns):
            table = own or table_of("links", row)
            key = table.key
            try:
                stored = table.checked(row)
            except InputError as error:
                labels = {column.key: column.label for column in columns}
                for field, message in error.problems:
                    self.refuse(place + (f" ({labels[field]})" if field in labels else ""), message)
                continue
            self.definition.setdefault(key, []).append(stored)
            if key in ("controls", "cases"):
                self.with_settings.append((place, stored))

    def _rows(self, grid: Grid, columns: tuple[Column, ...]) -> Iterator[tuple[str, Json]]:
        """The rows whose cells could all be read."""
        texts = [[cell_text(cell).strip() for cell in cells] for cells in grid.rows]
        top = max(
            range(min(len(texts), _ROWS_ABOVE_HEADINGS)),
            key=lambda at: len({_find(text, columns)[0] for text in texts[at]} - {None}),
        )
        headings = self._headings(grid.name, top, texts, columns)
        for number, cells in enumerate(texts[top + 1 :], start=top + 2):
            row = {
                column.key: self._value(
                    column, cells[at], unit, f"{grid.name}!{column_letter(at)}{number}"
                )
                for at, (column, unit) in headings.items()
                if at < len(cells) and cells[at]
            }
            if row and None not in row.values():
                yield f"{grid.name}, row {number}", row

    def _headings(
        self, sheet: str, top: int, texts: list[list[str]], columns: tuple[Column, ...]
    ) -> dict[int, tuple[Column, str]]:
        headings: dict[int, tuple[Column, str]] = {}
        for at, heading in enumerate(texts[top]):
            column, unit = _find(heading, columns)
            place = f"{sheet}!{column_letter(at)}{top + 1}"
            if column and any(column.key == other.key for other, _ in headings.values()):
                self.refuse(place, f"an earlier column is also read as {column.label}")
            elif column:
                headings[at] = column, unit
            elif _plain(heading) in _REMARKS:
                self.notes.append(f"The column '{heading}' of {sheet} was not used.")
            elif any(at < len(cells) and cells[at] for cells in texts[top + 1 :]):
                # Leaving out a misspelt demand or length would give a wrong answer.
                known = ", ".join(dict.fromkeys(column.label for column in columns))
                self.refuse(
                    place, f"'{heading[:40]}' is no known heading; use Remarks or one of {known}"
                )
        return headings
