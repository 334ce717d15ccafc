"""A cell of any field, read as its column says."""

import re
from functools import lru_cache

from calcs.catalogue.lookup import name_key
from calcs.sizing.fields import LINE_FIELDS
from calcs.units.placeholders import bare_value
from calcs.units.slopes import written_slope
from pipesizer.exchange.linelist.body import cell_at
from pipesizer.exchange.linelist.columns import Layout
from pipesizer.exchange.linelist.decimals import DecimalMarks, is_plain_number, split_cell
from pipesizer.exchange.linelist.findings import Column, LineList, sentence
from pipesizer.exchange.linelist.headings import unit_under
from pipesizer.exchange.linelist.mapping import RENAMED
from pipesizer.exchange.linelist.resistances import read_fitting_count
from pipesizer.exchange.linelist.spellings import unit_for
from pipesizer.exchange.linelist.translate import english_cell, english_fluid
from pipesizer.exchange.linelist.values import (
    Value,
    read_code,
    read_fraction,
    read_margin,
    read_phase,
    read_quantity,
    read_size,
)
from pipesizer.exchange.tables.grid import Cell, cell_text

# A limit's cell may repeat which way it holds, as in "< 2 m/s".
_AT_MOST = re.compile(r"(?i)^(<=?|≤|max\.?) ?(?=\d)| max\.?$")
_AT_LEAST = re.compile(r"(?i)^(>=?|≥|min\.?) ?(?=\d)")
_BOUNDS = dict.fromkeys(("max_velocity", "max_gradient", "max_rho_v2"), _AT_MOST)
_BOUNDS |= {"available_pressure_drop": _AT_MOST}
_BOUNDS |= dict.fromkeys(("min_velocity", "outlet_pressure"), _AT_LEAST)
# In these, a plain number needs only its unit. A slope may be a ratio.
_QUANTITIES = {name for name, one in LINE_FIELDS.items() if one.measure} - {"slope"}
_WORDS = {"service", "from", "to", "pid", "area", "remarks"}


def plain_text(cell: Cell, name: str, unit: str) -> str | None:
    """What is stored for a cell that needs no more than its unit, as most do; else None."""
    if name in _WORDS:
        return cell_text(cell)
    if unit and name in _QUANTITIES:
        if isinstance(cell, float):
            return f"{cell:.15g} {unit}"
        if type(cell) is str and is_plain_number(cell):
            return f"{cell} {unit}"
    return None


class CellReader:
    """`names` translates fluids, classes and criteria sets, by field and `name_key`."""

    def __init__(
        self, layout: Layout, marks: DecimalMarks, names: dict[str, dict[str, str]], found: LineList
    ) -> None:
        self._layout, self._marks, self._names, self._found = layout, marks, names, found
        self._value = lru_cache(maxsize=20_000, typed=True)(self._read_cell)
        self._value_beside_unit = lru_cache(maxsize=20_000, typed=True)(self._read_beside_unit)

    def is_renamed(self, name: str) -> bool:
        return name in RENAMED and bool(self._names[name])

    def read(self, cells: list[Cell], column: Column) -> Value:
        if column.unit_column is None:
            return self._value(cell_at(cells, column.index), column, column.unit)
        unit = unit_for(column.use, cell_text(cell_at(cells, column.unit_column))) or ""
        return self._value_beside_unit(cell_at(cells, column.index), column, unit)

    def _read_beside_unit(self, cell: Cell, column: Column, unit: str) -> Value:
        return _as_headed(self._read_cell(cell, column, unit), column)

    def _read_cell(self, cell: Cell, column: Column, unit: str) -> Value:
        name = column.use
        if (text := plain_text(cell, name, unit)) is not None:
            return Value(text)
        is_figure = LINE_FIELDS[name].measure or LINE_FIELDS[name].is_number
        if (
            is_figure
            and type(cell) is str
            and not cell[:1].isdigit()
            and not self._layout.is_export
        ):
            cell = english_cell("placeholders", cell) or cell
        if name in _BOUNDS and type(cell) is str and not self._layout.is_export:
            cell = _BOUNDS[name].sub("", cell)
        if name == "fittings" and unit:
            return read_fitting_count(cell, unit)
        if name == "design_margin":
            return read_margin(cell, column)
        # Under inches to the foot, 1/8 is a number. Elsewhere it is the whole slope.
        if name == "slope" and "in/" not in unit and written_slope(cell_text(cell)) is not None:
            return Value(cell_text(cell))
        if LINE_FIELDS[name].measure:
            value = read_quantity(cell, column, unit, self._marks)
            number = split_cell(cell) if isinstance(cell, str) and not value.doubt else None
            if number and number.is_ambiguous:
                self._tell_of_thousands(cell, column, value)
            return _as_headed(value, column) if number and number.rest else value
        if name in ("current_size", "adopted_size"):
            return read_size(cell, unit)
        if name in ("vapour_fraction", "solids_by_volume", "solids_by_mass", "stream_share"):
            return read_fraction(cell, column)
        if name == "phase":
            return read_phase(cell)
        text = read_code(cell).text if name in ("pipe_class", "schedule") else cell_text(cell)
        return Value(self.renamed(name, text) if name in RENAMED else text)

    def renamed(self, name: str, text: str) -> str:
        if mapped := self._names[name].get(name_key(text)):
            return mapped
        if name != "fluid" or self._layout.is_export:
            return text
        if english := english_fluid(text, self._layout.language):
            self._found.tell(f"The fluid '{text}' is read as {english}.")
        return english or text

    def _tell_of_thousands(self, cell: Cell, column: Column, value: Value) -> None:
        if "." not in value.text.partition(" ")[0]:
            mark = "comma" if "," in str(cell) else "point"
            self._found.tell(
                f"In {column}, a {mark} before three digits is read as a thousands mark."
            )

    def tell_of_readings(self) -> None:
        """What a heading leaves open, and how it is read."""
        by_field, tell = self._layout.by_field, self._found.tell
        for column in by_field.get("vapour_fraction", []):
            if column.rank == 1 and column.header != column.use:
                tell(
                    f"In {column}, the fraction is read as by mass. A simulator's is often by mole."
                )
        for column in by_field.get("design_margin", []):
            if column.rank >= 1:
                tell(sentence(f"{column} is used as the margin on the flow"))
        for column in self._layout.columns:
            if column.use.endswith("flow") and re.search(r"(?i)fad|anr|free|icfm", column.unit):
                tell(sentence(f"{column} is free air, read as a volume at 1 bara and 20 °C"))


def _as_headed(value: Value, column: Column) -> Value:
    """A value whose unit comes from its row is still absolute, or free air, if its heading is."""
    number = None if value.doubt else split_cell(bare_value(column.use, value.text))
    if not number or not number.rest:
        return value
    if unit := unit_under(column.header, column.use, number.rest):
        text = value.text.replace(number.rest, unit, 1)
        return Value(text, value.note.replace(f"as {value.text}", f"as {text}"))
    why = f"{value.text} is read as an actual volume; if it is a standard one, put that in its unit"
    return value._replace(note=why)
