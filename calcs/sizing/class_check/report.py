"""The check of the class, on a line's page and sheet."""

from calcs.hydraulics.walls import PipeWall, check_pipe
from calcs.report.blocks import Block, Column, Fact, Facts, Paragraph, Section, Step, Steps, Table
from calcs.sizing.class_check.models import ClassCheck, ClassFigures
from calcs.sizing.class_check.verdict import Load, loads, wall_load
from calcs.sizing.models import LineResult
from calcs.sizing.stock import Stock
from calcs.units.display import Display, significant

SCREEN = (
    "This is a screen of the rating and of straight pipe under internal pressure. It is no stress "
    "analysis and shows compliance with no standard: vacuum, branches, bends, supports, surge, "
    "thermal stress and the material's fitness for the fluid are not covered."
)
_TITLE = "Does the class hold?"


def class_fact(stock: Stock, result: ClassFigures) -> Fact:
    return Fact(f"Class {stock.pipe_class}", result.class_check.capitalize())


def class_sections(
    check: ClassCheck, stock: Stock, result: LineResult, display: Display
) -> list[Section]:
    """Where the class fails, its loads are shown and only their working is folded."""
    each, wall = loads(check, result), check.wall(stock, result.nps or result.current_nps)
    table = _table(each, wall, display)
    working: list[Block] = [Facts(_facts(check, wall, display))]
    if wall and result.required_wall_m is not None and (worst := wall_load(each)):
        working.append(Steps(_steps(worst, wall, display)))
    working.append(Paragraph(SCREEN))
    if result.class_check == "fails":
        return [Section(_TITLE, [table]), Section("The class's data", working, folded=True)]
    summary = f"class {stock.pipe_class}: {result.class_check}"
    return [Section(_TITLE, [table, *working], folded=True, summary=summary)]


def _table(each: list[Load], wall: PipeWall | None, display: Display) -> Table:
    def shown(value: float | None, measure: str) -> str:
        return "–" if value is None else display.number(value, measure)

    columns = [
        Column("Conditions", numeric=False),
        Column("Pressure", display.unit("gauge_pressure")),
        Column("Temperature", display.unit("temperature")),
        Column("Rating", display.unit("gauge_pressure")),
        Column("Allowable stress", display.unit("stress")),
        Column("Wall needed", display.unit("diameter")),
    ]
    rows: list[list[str]] = []
    failed = []
    for loading, pressure in each:
        strength, needed = loading.strength, None
        if wall and pressure is not None:
            needed = strength.required_wall(pressure, wall.outside_m)
        if any(one.level == "fault" for one in check_pipe("", strength, "", pressure, wall)):
            failed.append(len(rows))
        rows.append(
            [
                loading.role.capitalize() + (f": {loading.case}" if loading.case else ""),
                shown(pressure, "gauge_pressure"),
                shown(strength.temperature_k, "temperature"),
                shown(strength.flange_rating_pa, "gauge_pressure"),
                shown(strength.stress_pa, "stress"),
                shown(needed, "diameter"),
            ]
        )
    return Table(columns, rows, failed=failed)


def _facts(check: ClassCheck, wall: PipeWall | None, display: Display) -> list[Fact]:
    strength, sources = check.loadings[0].strength, check.sources
    ends = strength.lowest_temperature_k, strength.highest_temperature_k
    limits = [display.text(end, "temperature") if end else "not given" for end in ends]
    allowance = display.text(strength.corrosion_allowance_m, "diameter")
    facts = [
        Fact("Material", sources["grade"], "pipe class"),
        Fact("Its temperature range", " to ".join(limits), "pipe class"),
        Fact("Corrosion allowance, c", allowance, sources["allowance"]),
    ]
    if wall:
        facts.append(Fact("Wall", display.text(wall.thickness_m, "diameter"), wall.name))
    tables = {"Ratings from": sources["rating"], "Stresses from": sources["stress"]}
    return facts + [Fact(label, source) for label, source in tables.items() if source]


def _steps(worst: Load, wall: PipeWall, display: Display) -> list[Step]:
    strength, pressure = worst[0].strength, max(worst[1] or 0.0, 0.0)
    thickness = strength.pressure_thickness(pressure, wall.outside_m) or 0.0
    required = strength.required_wall(pressure, wall.outside_m) or 0.0
    p, s = (display.number(one or 0.0, "stress", 5) for one in (pressure, strength.stress_pa))
    d, t, c = (
        display.number(one, "diameter")
        for one in (wall.outside_m, thickness, strength.corrosion_allowance_m)
    )
    e, y = significant(strength.joint_factor), significant(strength.y_coefficient)
    return [
        Step(
            f"Wall for pressure, with P and S in {display.unit('stress')}",
            "t = P·D / (2·(S·E + P·Y))",
            f"{p} × {d} / (2 × ({s} × {e} + {p} × {y}))",
            display.text(thickness, "diameter"),
        ),
        Step(
            "Least wall to order",
            "(t + c) / (1 − mill tolerance)",
            f"({t} + {c}) / (1 − {significant(strength.mill_tolerance)})",
            display.text(required, "diameter"),
        ),
    ]
