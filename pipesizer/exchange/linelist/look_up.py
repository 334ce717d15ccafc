"""A workbook's sheet of fluid properties, joined to the lines by the fluid's name."""

import math
import re
from dataclasses import dataclass, field

from calcs.catalogue.lookup import name_key
from calcs.fluid.agreement import DENSEST_GAS
from calcs.sizing.resolve_cases import FLUID_PROPERTIES
from calcs.units.placeholders import placeholder
from pipesizer.exchange.linelist.findings import Column, LineList, Row, some
from pipesizer.exchange.linelist.header import Header
from pipesizer.exchange.linelist.headings import understand
from pipesizer.exchange.linelist.library import absolute_pressure, library_density
from pipesizer.exchange.linelist.mapping import CUSTOM
from pipesizer.exchange.linelist.phases import differ, quantity_of, stated_phase
from pipesizer.exchange.linelist.vocabulary import word_set, words_of
from pipesizer.exchange.tables.grid import HEADING_ROWS, Grid, cell_text

_TELLING = {"density", "viscosity", "liquid_density", "liquid_viscosity", "molar_mass"}
_TELLING |= {"vapour_density", "vapour_pressure"}
_OF_A_LINE = {"flow", "min_flow", "max_flow", "length", "current_size", "from", "to", "stream"}
_OF_A_SERVICE = (
    "criteria",
    "max_velocity",
    "min_velocity",
    "max_gradient",
    "max_rho_v2",
    "design_margin",
)
JOINED = FLUID_PROPERTIES + _OF_A_SERVICE
_OF_A_NAME = word_set("fluid code product name service commodity description id operating")
_STATED_TEMPERATURE = re.compile(r"(-?\d+(?:\.\d+)?) ?(?:[°º]|deg\.? ?)? ?([CFС])\b")
# Within these, a property is as good as the line's own.
_NEAR_KELVIN, _NEAR_PRESSURE = 10.0, 0.1


def key_column(header: Header) -> int | None:
    """Where a look-up sheet names its fluids, or None if this is no such sheet."""
    meanings = {at: one for at, text in enumerate(header.headings) if (one := understand(text))}
    fields = {meaning.field for meaning in meanings.values()}
    is_numbered = any(one.field == "tag" and one.rank < 4 for one in meanings.values())
    if is_numbered or fields & _OF_A_LINE or not fields & _TELLING:
        return None
    for name in ("fluid", "service"):
        if named := [at for at, meaning in meanings.items() if meaning.field == name]:
            return min(named, key=lambda at: meanings[at].rank)
    first = next(at for at, text in enumerate(header.headings) if text)
    is_a_name = first not in meanings or meanings[first].field == "tag"
    return first if is_a_name else None


def names_fluids(header: Header) -> bool:
    """Whether a look-up could be joined to this sheet."""
    meanings = map(understand, header.headings)
    return any(meaning and meaning.field in ("fluid", "service") for meaning in meanings)


def tell_of_unjoined(sheet: str, columns: list[Column], found: LineList) -> None:
    used = (*JOINED, "tag", "fluid", "service", "temperature", "pressure", "remarks")
    unused = [
        str(column)
        for column in columns
        if column.use not in used
        and not column.in_tag
        and not words_of(column.header) <= _OF_A_NAME
    ]
    if unused:
        found.tell(f"Not used, of look-up sheet '{sheet}': {some(unused)}.")


def tell_of_turned(unread: list[Grid], found: LineList) -> None:
    for grid in unread:
        labels = (understand((cell_text(row[0]),)) for row in grid.rows[:HEADING_ROWS] if row)
        if {"density", "viscosity"} <= {meaning.field for meaning in labels if meaning}:
            found.tell(
                f"Sheet '{grid.name}' is not used. To join its properties to the lines, give it "
                "one fluid in each row."
            )


def names_of_fluid(row: Row, columns: list[Column]) -> list[str]:
    """Its name first, then any code or service beside it."""
    codes = [
        row.custom.get(column.custom_name, "")
        for column in columns
        if column.use == CUSTOM and set() < words_of(column.header) <= _OF_A_NAME
    ]
    fluid = row.fields.get("fluid") or row.fallbacks.get("fluid", "")
    return [name for name in (fluid, *codes, row.fields.get("service", "")) if name]


@dataclass
class LookUp:
    """The rows of the look-up sheets, by the `name_key` of each name or code that they have."""

    entries: dict[str, list[Row]] = field(default_factory=dict)

    def add(self, entry: Row, names: list[str]) -> None:
        for key in dict.fromkeys(filter(None, map(name_key, names))):
            self.entries.setdefault(key, []).append(entry)

    def join(self, row: Row, names: list[str], found: LineList) -> None:
        """Fills what the row leaves blank. `names` are those of its fluid, the best first."""
        entries = next(filter(None, (self.entries.get(name_key(name)) for name in names)), [])
        phase = stated_phase(row)
        entries = [one for one in entries if not phase or stated_phase(one) in ("", phase)]
        if not entries:
            return
        gaps = [_kelvin_between(row, _temperature(one)) for one in entries]
        nearest = [one for one, gap in zip(entries, gaps, strict=True) if gap == min(gaps)]
        entry = nearest[0]
        joined: tuple[str, ...] = JOINED
        if _library_is_nearer(row, entry):
            joined = _OF_A_SERVICE
            found.tell(
                f"Sheet '{entry.sheet}' has {entry.tag[:60]} at no temperature or at another, so "
                "a line with a temperature takes the library's properties at its own."
            )
        for name in joined:
            own = row.fields.get(name) or row.fields.get(name.removeprefix("liquid_"), "")
            if own and placeholder(own) != "blank":
                continue
            if doubt := next((why for at, why in entry.doubts if at == name), None):
                row.notes["fluid" if "fluid" in row.fields else "tag"] = (
                    f"Not used, from sheet '{entry.sheet}': {doubt}"
                )
            elif (text := entry.fields.get(name, "")) and placeholder(text) != "blank":
                _take(row, name, nearest)
                found.tell(
                    f"Properties that a line lacks are taken from sheet '{entry.sheet}', by the "
                    "name of its fluid."
                )
        _check_conditions(row, entry, found)


def _library_is_nearer(row: Row, entry: Row) -> bool:
    """One viscosity for water at any temperature is worse than the library's."""
    gap = _kelvin_between(row, _temperature(entry) or _stated_temperature(entry, "viscosity"))
    known = library_density(row) if _temperature(row) and gap > _NEAR_KELVIN else None
    if known is None:
        return False
    # Under the library's name may stand some other liquid, such as a brine.
    listed = quantity_of("density", entry.fields.get("density", ""))
    return not listed or known < DENSEST_GAS or math.isclose(listed.value, known, rel_tol=0.06)


def _stated_temperature(row: Row, name: str) -> str:
    """As in "Viscosity at 20 °C"."""
    stated = name in row.columns and _STATED_TEMPERATURE.search(row.columns[name].header)
    return f"{stated[1]} °{stated[2].replace('С', 'C')}" if stated else ""


def _take(row: Row, name: str, entries: list[Row]) -> None:
    entry, text = entries[0], entries[0].fields[name]
    column = entry.columns.get(name) or entry.columns["tag"]
    row.fields[name], row.columns = text, row.columns | {name: column}
    row.elsewhere[name] = f"{entry.where}, {column}"
    if name in entry.notes:
        row.notes[name] = entry.notes[name]
    for other in entries[1:20]:
        if (theirs := other.fields.get(name)) and differ(name, text, theirs):
            row.note(name, f"{text} is used, but {other.where} differs, with {theirs}")
            break


def _temperature(entry: Row) -> str:
    return entry.fields.get("temperature", "")


def _kelvin_between(row: Row, temperature: str) -> float:
    """Infinite where either is not known."""
    ours, theirs = (quantity_of("temperature", text) for text in (_temperature(row), temperature))
    return round(abs(ours.value - theirs.value), 3) if ours and theirs else math.inf


def _check_conditions(row: Row, entry: Row, found: LineList) -> None:
    for name in ("viscosity", "vapour_pressure", "density"):
        if name not in row.elsewhere:
            continue
        theirs = _stated_temperature(row, name) or _temperature(entry)
        if not theirs and _temperature(row):
            found.tell(
                f"Sheet '{entry.sheet}' gives no temperature, so its properties are used at "
                "whatever temperature a line has."
            )
        elif _NEAR_KELVIN < _kelvin_between(row, theirs) < math.inf:
            row.note(name, f"the look-up is at {theirs}, but the line is at {_temperature(row)}")
            break
    density = quantity_of("density", row.fields["density"]) if "density" in row.elsewhere else None
    pressure = absolute_pressure(row.fields.get("pressure", ""))
    if density and density.value < DENSEST_GAS and pressure:
        theirs = entry.fields.get("pressure", "")
        if not math.isclose(absolute_pressure(theirs) or 0.0, pressure, rel_tol=_NEAR_PRESSURE):
            row.note(
                "density",
                f"a gas's density changes with pressure; the line is at {row.fields['pressure']}, "
                f"but the look-up {f'is at {theirs}' if theirs else 'gives none'}",
            )
