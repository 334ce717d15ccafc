"""The columns of a line list, and its cells in the reader's units."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from math import isclose, isfinite
from typing import Any, NamedTuple

from calcs.economics.working import cost_unit
from calcs.sizing.cases import describe_cases
from calcs.sizing.columns import RESULT_COLUMNS, Place, ResultColumn
from calcs.sizing.fields import LINE_FIELDS, LineField
from calcs.sizing.gas_sg import may_be_gas_gravity
from calcs.sizing.models import GOVERNING_LABELS
from calcs.units.display import MEASURES, Display, nps_label, significant
from calcs.units.fields import read_measure
from calcs.units.parse import Quantity, QuantityError, split_number, tidy
from calcs.units.placeholders import bare_value
from calcs.units.sizes import parse_size
from calcs.units.slopes import written_slope
from calcs.units.table import find_unit
from pipesizer.projects.models import Project

CUSTOM = "custom."
# By their names in lists, where "schedule" is the typed field.
RESULTS = {("wall" if key == "schedule" else key): one for key, one in RESULT_COLUMNS.items()}
RESULT = "Result"
_SHARE_OR_PRESSURE = "max_back_pressure"
# A spreadsheet that shows seven digits hands back no more.
ROUND_TRIP = 5e-7
_SIZES = ("current_size", "adopted_size")


class LineColumn(NamedTuple):
    name: str
    label: str
    group: str
    measure: str | None = None
    numeric: bool = False

    @property
    def typed(self) -> bool:
        return self.group != RESULT

    @property
    def fits_a_cell(self) -> bool:
        """It can be typed on one line. Cases have a table in the line's form."""
        return self.typed and self.name != "cases"

    @property
    def is_cost(self) -> bool:
        return not self.typed and self.name in RESULTS and RESULTS[self.name].measure == "cost"

    @property
    def mixed(self) -> bool:
        """It may hold several dimensions, such as mass and volume, so each cell has its unit."""
        return self.measure in ("flow", "viscosity", "point_pressure")


class Cell(NamedTuple):
    """`unit` is set where the heading does not give it. `number` is the figure, unrounded."""

    text: str
    unit: str = ""
    number: float | None = None

    def __str__(self) -> str:
        return f"{self.text} {self.unit}".strip()


def _is_numeric(field: LineField) -> bool:
    return bool(field.measure) or field.is_number or field.name in _SIZES


def _result_column(name: str, result: ResultColumn) -> LineColumn:
    measure = result.measure if result.measure in MEASURES else None
    return LineColumn(name, result.label, RESULT, measure, bool(result.measure))


COLUMNS = {
    column.name: column
    for column in (
        *(
            LineColumn(name, one.label, one.group, one.measure, _is_numeric(one))
            for name, one in LINE_FIELDS.items()
        ),
        LineColumn("status", "Status", RESULT),
        *(_result_column(name, one) for name, one in RESULTS.items() if "table" in one.places),
        LineColumn("messages", "Warnings and problems", RESULT),
        LineColumn("state", "Review", RESULT),
    )
}


def results_in(place: Place) -> list[str]:
    """Names of columns."""
    return [name for name, one in RESULTS.items() if place in one.places]


def readable(name: str, text: str) -> str:
    """A field's stored text, for people."""
    return "; ".join(describe_cases(text)) if name == "cases" else text


def find_column(name: str) -> LineColumn | None:
    if name.startswith(CUSTOM) and name != CUSTOM:
        return LineColumn(name, name.removeprefix(CUSTOM), "Custom")
    return COLUMNS.get(name)


def typed_text(name: str, fields: Mapping[str, str], custom: Mapping[str, str]) -> str:
    return fields.get(name, "") if name in LINE_FIELDS else custom.get(name[len(CUSTOM) :], "")


@dataclass(frozen=True)
class LineDisplay:
    """`plain_pressure` is what a point pressure in plain bar or psi means."""

    display: Display
    plain_pressure: str

    def heading_unit(self, column: LineColumn) -> str:
        if column.is_cost:
            return self.display.currency
        if column.name == "nps" or column.name in _SIZES:
            return "NPS"
        return self.display.unit(column.measure) if column.measure and not column.mixed else ""

    def unit_of(self, column: LineColumn, cell: Cell) -> str:
        """For a cell away from its heading, or under one that was drawn before the basis moved."""
        is_figure = column.measure and cell.number is not None
        return cell.unit or (self.heading_unit(column) if is_figure else "")

    def typed_cell(
        self, column: LineColumn, text: str, fields: Mapping[str, str] | None = None
    ) -> Cell:
        """What is no quantity, such as HOLD or a mistake, is shown as typed.

        So is a gas's SG, which the other `fields` of its line tell from a liquid's.
        """
        if column.name == "density" and fields and may_be_gas_gravity(text, fields):
            return Cell(text)
        if text and column.name in _SIZES:
            return _size(text)
        quantity = self.quantity(column, text)
        if quantity is None or column.measure is None:
            return Cell(readable(column.name, text))
        if not column.mixed:
            return self._figure(quantity.value, column.measure, 4)
        return self._figure(*quantity, 4)._replace(unit=self.display.unit(quantity.dimension))

    def result_cell(self, column: LineColumn, result: Mapping[str, Any] | None) -> Cell:
        shown = RESULTS[column.name]
        value = (result or {}).get(shown.key)
        if not result or value is None:
            return Cell("")
        if column.measure:
            return self._figure(value, column.measure, 3)
        if shown.measure == "nps":
            return Cell(nps_label(value), number=value)
        if shown.measure:
            unit, factor = (
                cost_unit(result["cost_per"], self.display) if column.is_cost else ("", 1)
            )
            value *= factor
            return Cell(significant(value, 3), unit, value)
        if isinstance(value, bool):
            return Cell("yes" if value else "no")
        return Cell(GOVERNING_LABELS.get(value, value) if column.name == "governing" else value)

    def entry_text(self, column: LineColumn, present: str) -> str:
        """What to type for exactly this value. The API stores a bare number, which is in SI."""
        if column.name in _SIZES and plain_number(present) not in (None, _size(present).number):
            return f"NPS {_size(present).text}"
        quantity = self.quantity(column, present) if is_bare(column, present) else None
        if quantity is None:
            return present
        measure = quantity.dimension if column.mixed else str(column.measure)
        number = self.display.convert(quantity.value, measure)
        return f"{number:.13g} {self.display.unit(measure)}"

    def possible_units(self, column: LineColumn) -> list[str]:
        """One for each dimension that a mixed column may hold."""
        if column.name == _SHARE_OR_PRESSURE:
            return [
                "%",
                self.display.unit("gauge_pressure"),
                self.display.unit("absolute_pressure"),
            ]
        dimensions = MEASURES[str(column.measure)].dimensions if column.mixed else ()
        return [self.display.unit(one) for one in dimensions if one != "pressure"]

    def shared_unit(self, column: LineColumn, texts: Iterable[str]) -> str:
        """The unit in which all of `texts` are shown, or none if they differ."""
        if not column.mixed:
            return self.heading_unit(column)
        quantities = filter(None, (self.quantity(column, text) for text in texts))
        is_pressure = column.measure == "point_pressure"
        usual = f"{self.plain_pressure}_pressure" if is_pressure else str(column.measure)
        first, *others = {one.dimension for one in quantities} or {usual}
        return "" if others else self.display.unit(first)

    def stored_text(self, column: LineColumn, typed: str, unit: str, present: str = "") -> str:
        """What to store for `typed`, where `unit` was on the screen. Raises QuantityError.

        The figure that is there already, coming back from a spreadsheet, changes nothing.
        """
        if column.name in _SIZES:
            return _size_text(typed, present)
        old = self.quantity(column, present)
        if old is None:
            return present if typed == present else with_unit(column, typed, unit)
        text = with_unit(column, typed, unit)
        new = self.quantity(column, text)
        if not new or new.dimension != old.dimension:
            return text
        # Typing barg over a plain bar says something, though the value stays.
        is_copy = text != typed or _unit_in(text) == _unit_in(present)
        return present if is_copy and isclose(new.value, old.value, rel_tol=ROUND_TRIP) else text

    def form_unit(self, column: LineColumn, present: str, others: Iterable[str]) -> str:
        """What a bare number means beside `present` as it was typed, in a list of `others`."""
        if column.measure and self.quantity(column, present):
            unit = _unit_in(self.entry_text(column, present))
            if find_unit(unit, MEASURES[column.measure].dimensions):
                return unit
        return self.shared_unit(column, others) if column.measure else ""

    def _figure(self, value: float, measure: str, digits: int) -> Cell:
        number = tidy(self.display.convert(value, measure), 9)
        return Cell(self.display.number(value, measure, digits), number=number)

    def quantity(self, column: LineColumn, text: str) -> Quantity | None:
        if not (text and column.measure in MEASURES):
            return None
        quantity = _read(text, column.measure)
        if quantity and column.measure == "point_pressure" and quantity.dimension == "pressure":
            return Quantity(quantity.value, f"{self.plain_pressure}_pressure")
        return quantity


def plain_number(text: str) -> float | None:
    try:
        number, rest = split_number(text)
    except QuantityError:
        return None
    return None if rest or not isfinite(number) else number


def _unit_in(text: str) -> str:
    try:
        return split_number(text)[1]
    except QuantityError:
        return text


def is_bare(column: LineColumn, text: str) -> bool:
    """It is a quantity's number with no unit, such as 5000 or 5000 (HOLD)."""
    has_unit = column.measure or column.name == _SHARE_OR_PRESSURE
    if not has_unit or (column.measure == "slope" and written_slope(text) is not None):
        return False
    return plain_number(bare_value(column.name, text)) is not None


def with_unit(column: LineColumn, text: str, unit: str) -> str:
    """A bare number gains `unit`; anything else stays as it is. Raises QuantityError."""
    if not is_bare(column, text):
        return text
    number = bare_value(column.name, text).strip()
    if not unit:
        raise QuantityError(f"{number} needs its unit, since no one unit is shown here")
    return text.replace(number, f"{number} {unit}", 1)


def _size_text(typed: str, present: str) -> str:
    """The heading says NPS, so a bare 50 is not taken for DN 50."""
    number = plain_number(typed)
    if number is None:
        return typed
    if number == _size(present).number:
        return present
    return f"NPS {typed}" if number > 24 or _size(typed).number != number else typed


def line_display(project: Project) -> LineDisplay:
    basis = project.design_basis
    return LineDisplay(basis.display, basis.plain_pressure)


@lru_cache(maxsize=64)
def _read(text: str, measure: str) -> Quantity | None:
    try:
        return read_measure(text, measure, "any")
    except QuantityError:
        return None


def _size(text: str) -> Cell:
    try:
        nps = parse_size(text).nps
    except QuantityError:
        return Cell(text)
    return Cell(text if nps is None else nps_label(nps), number=nps)
