"""One stream's figures in one case, read from its cells when they are asked for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from calcs.sizing.fields import LINE_FIELDS
from calcs.units.placeholders import bare_value, placeholder
from calcs.units.table import ATMOSPHERE, find_unit
from pipesizer.exchange.linelist.decimals import split_cell
from pipesizer.exchange.linelist.findings import Answer, Column, Question, Topic, sentence
from pipesizer.exchange.linelist.headings import has_multiplier
from pipesizer.exchange.linelist.phases import quantity_of
from pipesizer.exchange.linelist.sample import number_in
from pipesizer.exchange.linelist.spellings import unit_for
from pipesizer.exchange.linelist.values import read_fraction, read_margin, read_quantity
from pipesizer.exchange.streams.blocks import label_key
from pipesizer.exchange.streams.entries import Entry
from pipesizer.exchange.streams.findings import Balance, Stream
from pipesizer.exchange.streams.labels import UNITS_OF, Label
from pipesizer.exchange.streams.mapping import BalanceMapping
from pipesizer.exchange.streams.parts import Part
from pipesizer.exchange.streams.words import OVERALL, suggests_solids
from pipesizer.exchange.tables.grid import Cell, cell_text

# HYSYS writes this number for a value that it has not worked out.
_EMPTY = re.compile(r"-32767([.,]0*)?")
_TRACE = re.compile(r"(?i)traces?\b|tr\.?$|<")
_MAY_BE_ZERO = {"flow", "standard_volume", "liquid_volume", "share", "component"}
_MAY_BE_ZERO |= {"temperature", "pressure"}
# One figure in two units may have been converted with a rounded factor.
_SAME = 0.02
_WORKED_OUT = Label("")


@dataclass(frozen=True, slots=True)
class Figure:
    """`value` is in SI, and `error` is the most that rounding its last digit can have moved it."""

    value: float
    error: float
    source: str
    text: str = ""
    dimension: str = ""
    label: Label = _WORKED_OUT

    @property
    def spread(self) -> float:
        return self.error / abs(self.value) if self.value else 0.0


class Figures:
    """A cell that cannot be read becomes the stream's doubt about `field`, once it is needed."""

    def __init__(
        self, parts: list[Part], stream: Stream, given: BalanceMapping, found: Balance
    ) -> None:
        self._parts, self.stream, self.given, self._found = parts, stream, given, found
        # The mapping's names for fluids and components, by `label_key`.
        self.fluids = {label_key(name): to for name, to in given.fluids.items()}
        self._keys = {key for part in parts for key in part.index}
        sections = {section for _, section in self._keys}
        # Beside an aqueous phase, HYSYS calls the other liquid just "liquid".
        self._called = {}
        if "liquid 2" in sections and "liquid 1" not in sections:
            self._called = {"liquid 1": "liquid", "liquid": ""}
            self._keys = {(name, "liquid 1" if at == "liquid" else at) for name, at in self._keys}
        # A figure that only checks another holds nothing up.
        self.is_checking = False
        self._read: dict[tuple[str, str], list[Figure]] = {}
        self._unread: list[tuple[str, Topic, Entry, str]] = []

    def quantities(self) -> set[str]:
        """Those that have a cell filled."""
        return {key[0] for key in self._keys if any(self._cells(*key))}

    def sections(self, quantity: str) -> list[str]:
        return sorted(section for name, section in self._keys if name == quantity)

    def get(
        self, quantity: str, section: str = OVERALL, dimension: str = "", basis: str | None = None
    ) -> Figure | None:
        """The most exact, where the table gives it more than once."""
        if (quantity, section) not in self._keys:
            return None
        figures = [
            one
            for one in self.every(quantity, section)
            if dimension in ("", one.dimension) and basis in (None, one.label.basis)
        ]
        best = min(figures, key=lambda one: one.error, default=None)
        for other in figures:
            if best and other is not best and _differ(best, other):
                if self.is_checking:
                    return None
                self.doubt(
                    quantity,
                    f"{best.source} has {best.text}, but {other.source} has {other.text}; "
                    "correct one, or set it aside in the mapping",
                )
        return best

    def every(self, quantity: str, section: str) -> list[Figure]:
        if (quantity, section) not in self._read:
            figures = (self._figure(*found) for found in self._cells(quantity, section))
            self._read[quantity, section] = [
                one for one in figures if one and (one.value or quantity in _MAY_BE_ZERO)
            ]
        return self._read[quantity, section]

    def text(self, quantity: str) -> tuple[str, str] | None:
        """A cell as it stands, from any section, and its source."""
        for section in sorted(self.sections(quantity), key=lambda one: one != OVERALL):
            for part, entry, cell in self._cells(quantity, section):
                entry.is_used = True
                return cell_text(cell), self._source(part, entry)
        return None

    def fraction(self, name: str) -> tuple[str, str] | None:
        """A margin or a share of solids as a line has it, with the per cent sign of its label."""
        for section in self.sections(name):
            for part, entry, cell in self._cells(name, section):
                entry.is_used = True
                read = read_margin if name == "design_margin" else read_fraction
                value = read(cell, Column(entry.row, entry.text, None, name))
                self.stream.sources[name] = self._source(part, entry)
                if value.note:
                    self.stream.note(name, value.note)
                return value.text, self._source(part, entry)
        return None

    def open_cells(self, quantity: str, section: str) -> list[str]:
        """Those that stand for an amount but give none, such as TBA, or a component's range."""
        read = {figure.source for figure in self.every(quantity, section)}
        return [
            f"'{cell_text(cell)[:40]}' in {source}"
            for part, entry, cell in self._cells(quantity, section)
            if (source := self._source(part, entry)) not in read
            and _is_open(cell_text(cell), quantity)
        ]

    def unknown_flows(self) -> list[str]:
        """Rows in a unit of flow that are not understood, and that hold something."""
        return [
            self._source(part, entry)
            for part in self._parts
            for entry in part.entries
            if (entry.label is None or entry.label.quantity == "component")
            and (unit_for("flow", entry.unit) or unit_for("flow", entry.text.rpartition(" ")[2]))
            and re.search("[1-9]", cell_text(part.table.cell(entry.row, part.column)))
        ]

    def unread_solids(self) -> list[str]:
        """Cells that suggest solids, and that no field was taken from."""
        return [
            f"'{text[:40]}' in {self._source(part, entry)}"
            for part in self._parts
            for entry in part.entries
            if not entry.is_used or (entry.label and entry.label.quantity == "component")
            if suggests_solids(entry.text)
            and number_in(text := cell_text(part.table.cell(entry.row, part.column)))
            and not _EMPTY.fullmatch(text)
        ]

    def doubt(self, quantity: str, cause: str, question: Question | None = None) -> None:
        name = _field_of(quantity)
        message = f"{LINE_FIELDS[name].label} of stream {self.stream.tag}: {cause}."
        if all(message != said for _, said in self.stream.doubts):
            self.stream.doubt(name, message)
            question = question or Question("column", message, cause=name)
            self._found.ask(replace(question, in_rows=True, count=1))

    def ask_about_unread(self) -> None:
        """A cell that is not read matters only where nothing else gave its field."""
        fields = self.stream.fields
        for quantity, topic, entry, cause in self._unread:
            name = _field_of(quantity)
            entry.is_used = False
            if name in fields or (name == "vapour_fraction" and "flow" not in fields):
                self.stream.note(name, f"{cause.partition('. ')[0]}, and is not used")
                continue
            question = Question(topic, sentence(cause), entry.text, cause=topic)
            if topic == "decimal-mark":
                marks = (Answer(f"The decimal mark is '{m}'", {"decimal_mark": m}) for m in ".,")
                question = replace(question, column="", alternatives=tuple(marks))
            self.doubt(quantity, cause, question)

    def _cells(self, quantity: str, section: str) -> Iterator[tuple[Part, Entry, Cell]]:
        for part in self._parts:
            for entry in part.index.get((quantity, self._called.get(section, section)), ()):
                cell = part.table.cell(entry.row, part.column)
                text = cell_text(cell)
                if text and placeholder(text) != "blank" and not _EMPTY.fullmatch(text):
                    yield part, entry, cell

    def _source(self, part: Part, entry: Entry) -> str:
        sheet = self._found.of_sheet(part.table.grid.name)
        return f"cell {part.table.cell_name(entry.row, part.column)} '{entry.text}'{sheet}"

    def _figure(self, part: Part, entry: Entry, cell: Cell) -> Figure | None:
        label, source = entry.label, self._source(part, entry)
        assert label is not None
        if isinstance(cell, str):
            if placeholder(cell):
                return None
            # HYSYS stars what was typed into it.
            cell = cell.rstrip(" *") if cell.endswith("*") else cell
        name = UNITS_OF.get(label.quantity, label.quantity)
        if name in LINE_FIELDS and LINE_FIELDS[name].measure and name != "molar_mass":
            found = self._measured(part, entry, cell, name, source)
        else:
            found = self._plain(part, entry, cell, source)
        if isinstance(found, Figure):
            entry.is_used = True
            return found
        if label.quantity != "component":
            cause = _cause(found, cell_text(cell)[:40], source, entry)
            self._unread.append((label.quantity, found, entry, cause))
        return None

    def _measured(
        self, part: Part, entry: Entry, cell: Cell, name: str, source: str
    ) -> Figure | Topic:
        assert entry.label is not None
        unit = entry.label.unit
        if entry.unit_row is not None and not has_multiplier(entry.text):
            unit = unit_for(name, part.table.text(entry.unit_row, part.column)) or ""
        value = read_quantity(cell, Column(entry.row, entry.text, None, name), unit, part.marks)
        quantity = None if value.doubt else quantity_of(name, bare_value(name, value.text))
        if quantity is None:
            return value.doubt or "column"
        number, _, unit = bare_value(name, value.text).partition(" ")
        text = value.text
        if quantity.dimension == "pressure" and LINE_FIELDS[name].measure == "point_pressure":
            text = f"{number} {self._reference(entry, unit, quantity.value)}"
            quantity = quantity_of(name, text)
        scale = find_unit(unit, (quantity.dimension,)) or find_unit(unit) if quantity else None
        if quantity is None or scale is None or not split_cell(number):
            return "column"
        if value.note:
            self.stream.note(name, value.note)
        error = _last_place(number) * (1.0 if scale.inverse else scale.scale)
        return Figure(quantity.value, error, source, text, quantity.dimension, entry.label)

    def _reference(self, entry: Entry, unit: str, pressure: float) -> str:
        """A simulator's plain bar is absolute, whatever a project's own lists mean by it."""
        reference = self.given.plain_pressure or "absolute"
        if not self.given.plain_pressure:
            self._found.plain_pressures.setdefault(entry.text, unit)
            self._found.has_vacuum |= pressure < 0
        mark = reference[0] if unit.casefold() in ("bar", "psi") else f"({reference[0]})"
        return unit_for("pressure", unit + mark) or unit

    def _plain(self, part: Part, entry: Entry, cell: Cell, source: str) -> Figure | Topic:
        label = entry.label
        assert label is not None
        number = split_cell(cell_text(cell))
        rest = number.rest if number else ""
        unit = (rest and unit_for("molar_mass", rest)) or label.unit
        if number is None or (rest not in ("", "%") and label.quantity != "molar_mass"):
            return "column"
        # No fraction, ratio or molar mass is in the thousands, so the smaller reading is right.
        digits = min(number.readings.values(), key=lambda text: abs(float(text)))
        if label.quantity in ("component", "molar_density") and number.is_ambiguous and label.unit:
            mark = "." if isinstance(cell, float) else part.marks.settle(entry.row, cell)
            if mark is None:
                return "decimal-mark"
            digits = number.readings[mark]
        scale = _scale(label.quantity, "%" if rest == "%" else unit)
        if scale is None:
            return "unit"
        if not 0 <= float(digits) < 1e30:
            return "column"
        text = f"{digits} {unit}" if label.quantity == "molar_mass" else digits
        return Figure(float(digits) * scale, _last_place(digits) * scale, source, text, "", label)


def _is_open(text: str, quantity: str) -> bool:
    if meaning := placeholder(text):
        return meaning != "no-flow"
    # Any other cell that cannot be read is asked about.
    return quantity == "component" and not _TRACE.match(text)


def _scale(quantity: str, unit: str) -> float | None:
    if quantity == "molar_density":
        amount, _, volume = unit.partition("/")
        moles, space = find_unit(f"{amount}/s", ("molar_flow",)), find_unit(volume, ("volume",))
        return moles.scale / space.scale if moles and space else None
    if quantity == "molar_mass" or (quantity == "component" and unit not in ("", "%")):
        found = find_unit(unit, ("molar_mass", "mass_flow", "molar_flow"))
        return found.scale if found else None
    return 0.01 if unit == "%" and quantity == "share" else 1.0


def _last_place(digits: str) -> float:
    exponent = Decimal(digits.replace(",", ".")).as_tuple().exponent
    return 0.5 * 10.0 ** min(int(exponent), 30)


def _differ(one: Figure, other: Figure) -> bool:
    first, second = (
        figure.value + ATMOSPHERE * (figure.dimension == "gauge_pressure")
        for figure in (one, other)
    )
    # Gauge and absolute may be 1 bar apart, or a site's own atmosphere.
    slack = 0.2 * ATMOSPHERE if one.dimension != other.dimension else 0.0
    same = _SAME / 10 if one.dimension == "temperature" else _SAME
    return abs(first - second) > one.error + other.error + slack + same * abs(first)


def _field_of(quantity: str) -> str:
    others = {"share": "vapour_fraction", "molar_density": "density", "gravity": "density"}
    return (others | UNITS_OF | {"component": "composition"}).get(quantity, quantity)


def _cause(topic: Topic, text: str, source: str, entry: Entry) -> str:
    if topic == "decimal-mark":
        return (
            f"'{text}' in {source} is ambiguous. The file does not show whether that is a decimal "
            "mark or a thousands mark; give the decimal mark in the mapping"
        )
    if topic == "unit" and has_multiplier(entry.text):
        return (
            f"{source} has a multiplier, which is never applied, over '{text}'. Write the figures "
            "in full under a label with none, or give in the mapping's labels the unit that they "
            "are in as they stand"
        )
    if topic == "unit":
        strange = entry.label and (entry.label.strange_unit or entry.label.unit)
        what = f"is in '{strange}', which is no known unit of it" if strange else "has no unit"
        return f"{source} {what}. Give the label a unit, in the file or in the mapping's labels"
    return f"'{text}' in {source} cannot be read as a number. Correct the file"
