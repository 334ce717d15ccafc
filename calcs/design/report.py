"""A design's calculation sheet. The portal and the command show its tables too."""

from dataclasses import replace
from typing import get_args

from calcs.design.assess import NOT_BUILT
from calcs.design.checks import LIMITS, failure_text, margin_text
from calcs.design.resolved import Bound, Case, LimitName, ResolvedDesign
from calcs.design.results import Check, DesignResult
from calcs.economics.working import price_facts
from calcs.findings import in_words
from calcs.fluid.report import fluid_facts
from calcs.network.naming import listed
from calcs.network.report import case_changes
from calcs.report.blocks import Block, Column, Fact, Facts, Paragraph, Report, Section, Table
from calcs.units.display import Display, significant

_MOST_ROWS = 600
_ENDINGS = {
    "proven": "Every other design was ruled out",
    "settled": "The search had stopped finding better designs",
    "time": "The search used all its time",
    "cancelled": "The search was cancelled",
}


def cost_unit(problem: ResolvedDesign) -> str:
    return problem.costing.currency + ("/yr" if problem.costing.per == "year" else "")


def cost_text(problem: ResolvedDesign, cost: float) -> str:
    return f"{significant(cost)} {cost_unit(problem)}"


def design_report(problem: ResolvedDesign, result: DesignResult, display: Display) -> Report:
    sections = [
        limits_section(problem, result, display),
        Section("Take-off", [take_off_table(problem, result, display)]),
        *pump_sections(problem, result, display),
        *delivery_sections(problem, result, display),
        Section("Sizes", _bounded(size_table(problem, result, display))),
        Section("Requirements", [_requirements(problem, display)], folded=True),
        Section("Prices", _prices(problem, display), folded=True),
        Section("Fluid", [Facts(fluid_facts(problem.network.fluid, display))], folded=True),
        Section("Method", [Facts(_method(problem, result))], folded=True),
    ]
    return Report(headline(problem, result), sections, *in_words(result.findings, display))


def headline(problem: ResolvedDesign, result: DesignResult) -> list[Fact]:
    before, yearly = result.before, problem.costing.per == "year"
    facts = [
        Fact("Design", result.standing.capitalize(), _ENDINGS[result.ending]),
        Fact("Yearly cost" if yearly else "First cost", cost_text(problem, result.cost)),
        Fact(
            "Cost before",
            "Not known" if before.cost is None else cost_text(problem, before.cost),
            "met every limit" if before.feasible else "missed a limit or had a fault",
        ),
    ]
    if problem.objective == "yearly-cost":
        facts.append(Fact("Of which pumping", cost_text(problem, result.energy_cost)))
    changed = sum(pipe.changed for pipe in result.pipes.values())
    return [*facts, Fact("Pipes changed", f"{changed} of {len(result.pipes)}")]


def limits_section(problem: ResolvedDesign, result: DesignResult, display: Display) -> Section:
    title = "Limits that bind" if result.feasible else "Limits that fail"
    checks = result.binding if result.feasible else result.violations
    if not checks:
        return Section(title, [Paragraph("No limit is near: cost alone decides the sizes.")])
    last = "Margin" if result.feasible else "Missed by"
    table = _check_table(problem, checks, "Allowed", last, display)
    if not result.feasible:
        table = replace(table, failed=list(range(len(checks))))
    return Section(title, _bounded(table))


def delivery_sections(
    problem: ResolvedDesign, result: DesignResult, display: Display
) -> list[Section]:
    if not result.deliveries:
        return []
    table = _check_table(problem, result.deliveries, "To keep", "Difference", display)
    return [Section("Present deliveries", _bounded(table))]


def _check_table(
    problem: ResolvedDesign, checks: list[Check], bound: str, last: str, display: Display
) -> Table:
    display = display.for_phase(problem.network.fluid.phase)
    labels = "Case", "At", "Limit", bound, "Found", last
    first = 0 if len(problem.cases) > 1 else 1
    columns = [Column(label, numeric=at > 2) for at, label in enumerate(labels)]
    rows = [_check_row(check, display)[first:] for check in checks]
    return Table(columns[first:], rows)


def _check_row(check: Check, display: Display) -> list[str]:
    row = [check.case, check.place[:1].upper() + check.place[1:]]
    if check.value is None or check.bound is None:
        found = failure_text(check).removeprefix("is ")
        return [*row, "No fault" if check.fault else "Supply", "", found, ""]
    label, _, measure = LIMITS[check.limit]
    figures = (display.text(value, measure) for value in (check.bound, check.value))
    return [*row, label, *figures, margin_text(check, display)]


def take_off_table(problem: ResolvedDesign, result: DesignResult, display: Display) -> Table:
    rows = [
        [
            row.size + (f", {row.size_list}" if problem.size_lists[0].pipe_class else ""),
            display.number(row.inner_diameter_m, "diameter"),
            str(row.pipes),
            display.number(row.length_m, "length"),
            significant(row.price),
        ]
        for row in result.take_off
    ]
    total = [
        "Total",
        "",
        str(sum(row.pipes for row in result.take_off)),
        display.number(sum(row.length_m for row in result.take_off), "length"),
        significant(sum(row.price for row in result.take_off)),
    ]
    columns = [
        Column("Size", numeric=False),
        Column("Bore", display.unit("diameter")),
        Column("Pipes"),
        Column("Length", display.unit("length")),
        Column("Price", problem.costing.currency),
    ]
    return Table(columns, [*rows, total], [len(rows)])


def size_table(problem: ResolvedDesign, result: DesignResult, display: Display) -> Table:
    def bore(value: float) -> str:
        return display.number(value, "diameter") if value else NOT_BUILT

    columns = [
        Column("Pipe", numeric=False),
        Column("Size", numeric=False),
        Column("Length", display.unit("length")),
        Column("Bore before", display.unit("diameter")),
        Column("Bore after", display.unit("diameter")),
        Column("Cost before", cost_unit(problem)),
        Column("Cost after", cost_unit(problem)),
    ]
    rows = [
        [
            name,
            pipe.size,
            display.number(pipe.length_m, "length"),
            bore(pipe.inner_diameter_before_m),
            bore(pipe.inner_diameter_m),
            "no price" if pipe.cost_before is None else significant(pipe.cost_before),
            significant(pipe.cost),
        ]
        for name, pipe in result.pipes.items()
    ]
    return Table(columns, rows)


def pump_sections(problem: ResolvedDesign, result: DesignResult, display: Display) -> list[Section]:
    display = display.for_phase(problem.network.fluid.phase)
    columns = [
        Column("Pump", numeric=False),
        Column("Head", display.unit("length")),
        Column("Largest flow", display.unit("volume_flow")),
    ]
    rows = [
        [name, display.number(duty.head_m, "length"), display.number(duty.flow_m3_s, "volume_flow")]
        for name, duty in result.pumps.items()
    ]
    return [Section("Pump heads", [Table(columns, rows)])] if rows else []


def _bounded(table: Table) -> list[Block]:
    if len(table.rows) <= _MOST_ROWS:
        return [table]
    note = f"The first {_MOST_ROWS} of {len(table.rows)} are listed. The record holds all."
    return [Paragraph(note), replace(table, rows=table.rows[:_MOST_ROWS])]


def _requirements(problem: ResolvedDesign, display: Display) -> Table:
    rows = [
        [case.name, *row] for case in problem.cases for row in _case_rows(problem, case, display)
    ]
    return Table([Column(label, numeric=False) for label in ("Case", "What", "Value")], rows)


def _case_rows(problem: ResolvedDesign, case: Case, display: Display) -> list[tuple[str, str]]:
    network = problem.network
    display = display.for_phase(network.fluid.phase)
    rows = [
        ("Operating case", case_changes(network, one, display))
        for one in network.cases
        if one.name == case.name
    ]
    if not rows:
        rows.append(("Demand factor", significant(case.demand_factor)))
    elif case.demand_factor != 1:
        rows.append(("Further demand factor", significant(case.demand_factor)))
    if case.extra_demands_m3_s:
        extra = Bound(by_id=case.extra_demands_m3_s)
        rows.append(("Extra demand", _bound_text(extra, "node", "volume_flow", display)))
    if case.closed_links:
        rows.append(("Closed", listed("link", case.closed_links)))
    if problem.objective == "yearly-cost":
        rows.append(("Share of the running hours", f"{significant(100 * case.hours_share)} %"))
    if case.keeps_deliveries:
        rows.append(("Present deliveries", "Kept"))
    for name in get_args(LimitName):
        label, _, measure = LIMITS[name]
        if bound := case.limits.get(name):
            noun = "node" if "pressure" in name else "link"
            rows.append((label, _bound_text(bound, noun, measure, display)))
    return rows


def _bound_text(bound: Bound, noun: str, measure: str, display: Display) -> str:
    places: dict[float, list[str]] = {}
    for name, value in bound.by_id.items():
        places.setdefault(value, []).append(name)
    parts = [
        f"{display.text(value, measure)} at {listed(noun, ids)}" for value, ids in places.items()
    ]
    if len(parts) > 6:
        least, most = (display.text(pick(places), measure) for pick in (min, max))
        parts = [f"from {least} to {most} at {len(bound.by_id)} {noun}s"]
    if bound.others is not None:
        parts.append(display.text(bound.others, measure) + (" elsewhere" if parts else ""))
    return "; ".join(parts)


def _prices(problem: ResolvedDesign, display: Display) -> list[Block]:
    costing, blocks = problem.costing, list[Block]()
    if problem.objective == "yearly-cost":
        power = Display(display.system, costing.currency).text(
            costing.power_price_per_w, "price_per_power"
        )
        formula = f"Cost = {significant(costing.capital_factor)} × price of the pipes + {power}"
        blocks.append(Paragraph(f"{formula} × hydraulic power of the pumps."))
    for sizes in problem.size_lists:
        if sizes.prices and problem.objective == "yearly-cost":
            blocks.append(Facts(price_facts(sizes.prices, "design basis", display)))
        elif sizes.prices:
            janna = sizes.prices.janna
            source = f"its cost constants, for {janna.install_year}" if janna else "the basis"
            blocks.append(Paragraph(f"The prices of {sizes.name} are from {source}."))
        columns = [
            Column(f"Size, {sizes.name}", numeric=False),
            Column("Bore", display.unit("diameter")),
            Column("Price", costing.currency + display.unit("price_per_length")),
        ]
        rows = [
            [
                size.name,
                display.number(size.inner_diameter_m, "diameter"),
                display.number(size.price_per_m, "price_per_length"),
            ]
            for size in sizes.sizes
        ]
        blocks.append(Table(columns, rows))
    return blocks


def _method(problem: ResolvedDesign, result: DesignResult) -> list[Fact]:
    network = problem.network
    facts = [
        Fact("Network", f"{len(network.nodes)} nodes, {len(network.links)} links"),
        Fact("Head loss", network.head_loss.title()),
        Fact("Time budget", f"{significant(problem.seconds)} s"),
        Fact("Seed", str(problem.seed)),
        Fact("Ending", _ENDINGS[result.ending]),
        Fact("Check", "Every case was solved afresh with the sizes shown"),
    ]
    if optional := [pipe for group in problem.groups if group.optional for pipe in group.pipes]:
        facts.append(Fact("May be left unbuilt", listed("pipe", optional)))
    shared = (group.pipes for group in problem.groups if len(group.pipes) > 1)
    return facts + [Fact("One size", listed("pipe", pipes)) for pipes in shared]
