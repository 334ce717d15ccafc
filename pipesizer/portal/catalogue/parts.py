"""The parts of the catalogue, and how the entries of each are listed and drawn."""

from collections.abc import Callable
from typing import Any, NamedTuple

from calcs.catalogue.definitions import CostIndexDefinition, PipeClassDefinition
from calcs.fluid.definitions import FluidDefinition
from calcs.fluid.properties import dynamic_viscosity
from calcs.hydraulics.fitting_types import FITTING_TYPES
from calcs.report.blocks import Axis, Chart, Column, Paragraph, Section, Series, Table
from calcs.units.display import Display, nps_label, significant
from calcs.units.table import FOOT
from pipesizer.catalogue.models import CostIndex, Entry, Fluid, PipeClass
from pipesizer.portal.forms.schema import value_label

_ALIASES_LISTED = 5
_MOST_SCHEDULES_LISTED = 4
_PRICE = "price_per_length"


class Part(NamedTuple):
    """`drawn` adds to an entry's page; a section with the title of one there takes its place."""

    slug: str
    title: str
    noun: str
    about: str
    model: type[Entry]
    blank: dict[str, Any]
    headers: tuple[str, ...]
    cells: Callable[[Any, Display], list[str]]
    drawn: Callable[[Any, Display], list[Section]]


def _fluid_cells(fluid: FluidDefinition, display: Display) -> list[str]:
    more = len(fluid.aliases) - _ALIASES_LISTED
    aliases = ", ".join(fluid.aliases[:_ALIASES_LISTED]) + (f" and {more} more" if more > 0 else "")
    source = value_label(fluid.type) + (f": {fluid.coolprop_name}" if fluid.coolprop_name else "")
    return [source, (fluid.phase or "by its state").capitalize(), aliases]


def _fluid_drawn(fluid: FluidDefinition, display: Display) -> list[Section]:
    if not fluid.rows:
        return []
    rows = sorted(fluid.rows, key=lambda row: row.temperature)
    points = Series(
        "Table",
        [display.convert(row.temperature, "temperature") for row in rows],
        [
            display.convert(dynamic_viscosity(row.viscosity, row.density), "viscosity")
            for row in rows
        ],
        "points",
    )
    across = Axis(f"Temperature, {display.unit('temperature')}")
    up = Axis(f"Viscosity, {display.unit('viscosity')}", log=True)
    return [Section("Viscosity", [Chart("Viscosity against temperature", across, up, [points])])]


def _class_cells(pipe_class: PipeClassDefinition, display: Display) -> list[str]:
    bores, cost = pipe_class.bores(), pipe_class.cost
    constants = f"C1 {significant(cost.c1)}, s {significant(cost.exponent)}"
    sizes = f"{nps_label(bores[0].nps)} to {nps_label(bores[-1].nps)}"
    if pipe_class.reserve_sizes:
        sizes += f", reserve to {nps_label(max(size.nps for size in pipe_class.reserve_sizes))}"
    schedules = list(dict.fromkeys(bore.schedule for bore in bores if bore.schedule))
    if len(schedules) > _MOST_SCHEDULES_LISTED:
        schedules = [schedules[0], "…"]
    return [
        pipe_class.material,
        sizes,
        ", ".join(schedules),
        display.text(pipe_class.roughness, "diameter"),
        display.text(pipe_class.rating, "gauge_pressure", 3) if pipe_class.rating else "",
        _tables_held(pipe_class),
        f"{constants} ({cost.length_unit}, {cost.base_year} {cost.currency})"
        + (", see its caution" if cost.caution else ""),
    ]


def _tables_held(pipe_class: PipeClassDefinition) -> str:
    design = pipe_class.pressure_design
    tables = {"rating": design.ratings, "stress": design.stresses} if design else {}
    return ", ".join(name for name, rows in tables.items() if rows).capitalize() or "None"


def _class_drawn(pipe_class: PipeClassDefinition, display: Display) -> list[Section]:
    cost = pipe_class.cost
    metres = {"m": 1.0, "ft": FOOT}[cost.length_unit]
    columns = [
        Column("Outside diameter", "in") if pipe_class.dimensions == "tubing" else Column("NPS"),
        Column("Schedule"),
        Column("Bore", display.unit("diameter")),
        Column(f"Installed cost in {cost.base_year}", cost.currency + display.unit(_PRICE)),
        Column("Note", numeric=False),
    ]
    rows = [
        [
            nps_label(nps),
            schedule,
            display.number(bore, "diameter"),
            display.number(cost.c1 * (bore / metres) ** cost.exponent / metres, _PRICE, 3),
            note,
        ]
        for nps, schedule, bore, note in pipe_class.bores(with_reserve=True)
    ]

    def table(listed: list[list[str]]) -> Table:
        has_notes = any(row[-1] for row in listed)
        width = len(columns) if has_notes else len(columns) - 1
        return Table(columns[:width], [row[:width] for row in listed])

    stocked, reserve = rows[: len(pipe_class.sizes)], rows[len(pipe_class.sizes) :]
    sections = [Section("Stocked sizes", [table(stocked)])]
    if reserve:
        use = Paragraph("These are offered only to a line that no stocked size will do for.")
        sections.append(Section("Reserve sizes", [use, table(reserve)]))
    return sections


def _index_cells(index: CostIndexDefinition, display: Display) -> list[str]:
    first, last = (pick(index.values, key=lambda one: one.year) for pick in (min, max))
    return [index.description, f"{first.year} to {last.year}", significant(last.value, 6)]


def _index_drawn(index: CostIndexDefinition, display: Display) -> list[Section]:
    values = sorted(index.values, key=lambda one: one.year)
    years, heights = [float(one.year) for one in values], [one.value for one in values]
    series = Series("Index", years, heights, "line" if len(values) > 1 else "points")
    return [Section("Trend", [Chart("Index by year", Axis("Year"), Axis("Index"), [series])])]


PARTS = {
    part.slug: part
    for part in (
        Part(
            "fluids",
            "Fluids",
            "fluid",
            "A line that names one of these takes its properties, unless it states its own.",
            Fluid,
            {"type": "fixed"},
            ("Properties from", "Phase", "Other names"),
            _fluid_cells,
            _fluid_drawn,
        ),
        Part(
            "pipe-classes",
            "Pipe classes",
            "pipe class",
            "The sizes that can be bought, and their installed cost: C1·D^s a unit of length.",
            PipeClass,
            {},
            ("Material", "NPS", "Schedules", "Roughness", "Rating", "Tables", "Cost constants"),
            _class_cells,
            _class_drawn,
        ),
        Part(
            "cost-indices",
            "Cost indices",
            "cost index",
            "An index brings a pipe class's prices from their own year to the install year.",
            CostIndex,
            {},
            ("Description", "Years", "Latest value"),
            _index_cells,
            _index_drawn,
        ),
    )
}


def fittings_table() -> Table:
    names = ("Crane n", "Fixed K", "3-K: K1", "Ki", "Kd", "Lift constant")
    rows = []
    for name, fitting in FITTING_TYPES.items():
        steps = fitting.n if isinstance(fitting.n, tuple) else (fitting.n,)
        others = (fitting.k, *(fitting.three_k or (0, 0, 0)), fitting.lift)
        crane = " / ".join(significant(step) for step in steps if step)
        numbers = [significant(one) if one else "" for one in others]
        rows.append([fitting.label, name, crane, *numbers, "Yes" if fitting.passage else ""])
    words = [Column("Fitting", numeric=False), Column("Name in a line list", numeric=False)]
    return Table([*words, *map(Column, names), Column("Takes a ratio", numeric=False)], rows)
