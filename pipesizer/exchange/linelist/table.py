"""Lines as a table that reads back to the same lines: real numbers, with units in the header."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

from calcs.sizing.cases import CASE_FIELDS, stored_cases
from calcs.sizing.columns import columns_in
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.gas_sg import may_be_gas_gravity
from calcs.units.display import MEASURES, Display
from calcs.units.parse import tidy
from calcs.units.table import Unit, find_unit
from pipesizer.exchange.linelist.case_headings import CASE_HEADER, is_case_column, of_a_case
from pipesizer.exchange.linelist.columns import (
    CUSTOM_PREFIX,
    LACKS_HEADER,
    LISTED_PREFIX,
    RESULT_PREFIX,
)
from pipesizer.exchange.linelist.headings import understand
from pipesizer.exchange.linelist.phases import quantity_of
from pipesizer.exchange.linelist.vocabulary import word_set, words_of
from pipesizer.exchange.tables.grid import cell_text
from pipesizer.exchange.workbook import Sheet, Value

_MARKS = {"nps": " (NPS)", "cost": " ({currency})"}
# Key, heading and measure.
_RESULTS = (
    ("status", "Status", None),
    *(
        (
            column.key,
            (column.heading or column.label) + _MARKS.get(column.measure or "", ""),
            column.measure if column.measure in MEASURES else None,
        )
        for column in columns_in("export")
    ),
)
_FLOW_LABELS = {
    "volume_flow": "Volume flow",
    "mass_flow": "Mass flow",
    "molar_flow": "Standard flow",
}
_PLAIN_PRESSURE = {"SI": "bar", "US": "psi"}
_CODES = ("current_size", "adopted_size", "pipe_class", "schedule")
# Scripts may read release 1.0's columns by position, so all others follow its last, the messages.
_FIRST_FIELDS = word_set(
    "tag service from to pid area fluid phase flow pressure temperature density viscosity "
    "vapour_pressure molar_mass length rise fittings available_pressure_drop pipe_class schedule "
    "criteria current_size design_pressure design_temperature test_pressure test_medium "
    "insulation tracing adopted_size adoption_reason hold remarks"
)
_FIRST_RESULTS = word_set(
    "status nps schedule inner_diameter_m economic_diameter_m velocity_m_s gradient_pa_m "
    "pressure_drop_pa annual_cost annual_saving cost_per governing revision state"
)

# By field and dimension, a column's position and unit.
_Places = dict[tuple[str, str], tuple[int, Unit | None]]

_quantity = lru_cache(maxsize=20_000)(quantity_of)


class Listed(NamedTuple):
    """`result` has the keys of `pipesizer size`, and any that the table is told of."""

    fields: Mapping[str, str]
    custom: Mapping[str, str]
    result: Mapping[str, Any]


class LineTable:
    """Show it every line with `include`, then ask for the `sheet`.

    A mass flow cannot be shown as a volume flow without changing the line, so a field has a column
    for each kind of unit that its lines use.
    """

    def __init__(self, display: Display, more_results: Mapping[str, str] | None = None) -> None:
        self._display = display
        self._results = [
            *_RESULTS,
            *((key, name, None) for key, name in (more_results or {}).items()),
        ]
        self._used: set[tuple[str, str]] = set()
        self._custom: dict[str, None] = {}
        self._has_cases = False

    def include(self, fields: Mapping[str, str], custom: Iterable[str]) -> None:
        for name, text in fields.items():
            if LINE_FIELDS[name].measure and (quantity := _quantity(name, text)):
                self._used.add((name, _dimension(name, quantity.dimension)))
        self._custom.update(dict.fromkeys(custom))
        for case in stored_cases(fields):
            self._has_cases = True
            self.include(_known(case), ())

    def sheet(self, lines: Iterable[Listed]) -> Sheet:
        columns = self._columns()
        headers = [self._header(*column) for column in columns]
        headers += [name if _is_plain(name) else CUSTOM_PREFIX + name for name in self._custom]
        for _, name, measure in [*self._results, ("", "Messages", None)]:
            unit = f" ({self._display.unit(measure)})" if measure else ""
            headers.append(RESULT_PREFIX + name.format(currency=self._display.currency) + unit)
        first = {name: at for at, (name, _) in reversed(list(enumerate(columns)))}
        places = {
            (name, dimension): (at, self._column_unit(name, dimension))
            for at, (name, dimension) in enumerate(columns)
        }
        units = [(key, self._result_unit(measure)) for key, _, measure in self._results]
        rows = (
            self._inputs(part, line.fields, first, places) + _results(part.result, units)
            for line in lines
            for part in _with_cases(line)
        )
        is_later = [name not in _FIRST_FIELDS for name, _ in columns] + [False] * len(self._custom)
        is_later += [*(key not in _FIRST_RESULTS for key, _ in units), False]
        arranged = itemgetter(*sorted(range(len(headers)), key=lambda at: is_later[at]))
        return Sheet("Lines", list(arranged(headers)), map(arranged, rows))

    def blank_sheet(self) -> Sheet:
        self._has_cases = True
        self._used |= {("flow", "volume_flow"), ("flow", "mass_flow")}
        columns = sorted(self._columns(), key=lambda column: column[0] not in _FIRST_FIELDS)
        return Sheet("Lines", [self._header(*column) for column in columns], [])

    def input_columns(self, names: Collection[str]) -> list[tuple[str, str]]:
        """Each as its field and its header. A flow has one by volume and one by mass."""
        self._used |= {("flow", "volume_flow"), ("flow", "mass_flow")}
        return [(name, self._header(name, kind)) for name, kind in self._columns() if name in names]

    def _columns(self) -> list[tuple[str, str]]:
        columns: list[tuple[str, str]] = []
        for name, field in LINE_FIELDS.items():
            if name == "cases":
                # It leads the later columns, and holds the name of each further row's case.
                columns[1:1] = [(name, "")] if self._has_cases else []
                continue
            dimensions = MEASURES[field.measure].dimensions if field.measure else ("",)
            usual = "gauge_pressure" if field.measure == "point_pressure" else dimensions[0]
            used = [dimension for dimension in dimensions if (name, dimension) in self._used]
            columns += [(name, dimension) for dimension in used or [usual]]
        return columns

    def _unit(self, name: str, dimension: str) -> str:
        if dimension == "pressure" and LINE_FIELDS[name].measure == "point_pressure":
            return _PLAIN_PRESSURE[self._display.system]
        return self._display.unit(dimension)

    def _header(self, name: str, dimension: str) -> str:
        if name == "cases":
            return CASE_HEADER
        label = _FLOW_LABELS[dimension] if name == "flow" else LINE_FIELDS[name].label
        return f"{label} ({self._unit(name, dimension)})" if dimension else label

    def _column_unit(self, name: str, dimension: str) -> Unit | None:
        return find_unit(self._unit(name, dimension), (dimension,)) if dimension else None

    def _result_unit(self, measure: str | None) -> Unit | None:
        if measure is None:
            return None
        return find_unit(self._display.unit(measure), MEASURES[measure].dimensions)

    def _inputs(
        self, line: Listed, normal: Mapping[str, str], first: dict[str, int], places: _Places
    ) -> list[Value]:
        row: list[Value] = [None] * len(places)
        for name, text in line.fields.items():
            quantity = _quantity(name, text) if LINE_FIELDS[name].measure else None
            if quantity and (place := places.get((name, _dimension(name, quantity.dimension)))):
                at, unit = place
                assert unit is not None
                number = unit.from_si(quantity.value)
                row[at] = tidy(round(number, 8) if unit.offset else number, 11)
                if _loses_meaning(name, text, line.fields, normal):
                    row[at] = text
            else:
                row[first[name]] = _number_or_text(text) if name in _CODES else text
        return row + [line.custom.get(name) for name in self._custom]


def _loses_meaning(name: str, text: str, case: Mapping[str, str], line: Mapping[str, str]) -> bool:
    """In another unit. A gas's SG is relative to air, and plain mmHg is often absolute."""
    if name == "density":
        return may_be_gas_gravity(text, {**line, **case})
    is_mercury = name in ("pressure", "outlet_pressure") and "hg" in text.casefold()
    quantity = _quantity(name, text) if is_mercury else None
    return quantity is not None and quantity.dimension == "pressure"


def _results(result: Mapping[str, Any], units: list[tuple[str, Unit | None]]) -> list[Value]:
    cells = [
        value if (value := result.get(key)) is None or not unit else tidy(unit.from_si(value), 6)
        for key, unit in units
    ]
    return [*cells, " ".join(result.get("messages", ()))]


def _with_cases(line: Listed) -> Iterator[Listed]:
    """The line at normal flow, then a row for each named case with what it changes."""
    if "cases" not in line.fields:
        yield line
        return
    fields = {name: text for name, text in line.fields.items() if name != "cases"}
    yield line._replace(fields=fields)
    for case in stored_cases(line.fields):
        name = case.get("name", "")
        result = (line.result.get("cases") or {}).get(name, {})
        yield Listed({"tag": fields["tag"], "cases": name} | _known(case), {}, result)


def _known(case: Mapping[str, str]) -> dict[str, str]:
    return {name: text for name, text in case.items() if name in CASE_FIELDS}


def _dimension(name: str, dimension: str) -> str:
    """A vapour pressure is absolute whether or not it says so."""
    return "absolute_pressure" if name == "vapour_pressure" else dimension


def _is_plain(name: str) -> bool:
    """Whether a custom field's name would be read back as just that."""
    is_marked = name.startswith((CUSTOM_PREFIX, RESULT_PREFIX, LISTED_PREFIX, LACKS_HEADER))
    heading = (" ".join(name.split()),)
    is_known = understand(heading) or of_a_case(heading) or is_case_column(heading[0])
    return not (is_marked or is_known or "unit" in words_of(name))


@lru_cache(maxsize=1024)
def _number_or_text(text: str) -> Value:
    with suppress(ValueError):
        if text[0].isdigit() and cell_text(float(text)) == text:
            return float(text)
    return text
