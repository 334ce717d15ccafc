"""The `economic-diameter` kind and its report."""

import numpy as np

from calcs.economics.working import price_facts, price_steps
from calcs.findings import in_words
from calcs.fluid.resolve import TYPED
from calcs.kind import Kind
from calcs.report.blocks import (
    Block,
    Column,
    Fact,
    Facts,
    Paragraph,
    Report,
    Section,
    Step,
    Steps,
    Table,
)
from calcs.report.figures import figure
from calcs.sizing.economic_diameter import (
    DiameterInput,
    DiameterResult,
    ResolvedDiameter,
    compute_diameter,
    resolve_diameter,
)
from calcs.sizing.firmness import price_range_words
from calcs.sizing.runs import Runs
from calcs.sizing.working import (
    Marks,
    Money,
    brief,
    cost_chart,
    cost_title,
    diameter_steps,
    flow_sections,
    inputs_in_si,
    parts_table,
    run_facts,
    size_fact,
)
from calcs.units.display import Display, nps_label


def _report(run: ResolvedDiameter, result: DiameterResult, display: Display) -> Report:
    runs, money = Runs.of([run], fixed_friction=run.friction_factor), Money.of(run, display)
    headline = [
        Fact("Economic diameter", display.text(result.diameter_m, "diameter")),
        Fact("Economic velocity", display.text(result.velocity_m_s, "velocity", 3)),
        Fact(cost_title(run), money.text(result.total_cost)),
        Fact("Textbook iteration", display.text(result.fixed_friction_diameter_m, "diameter")),
    ]
    if run.stock and result.selected_nps:
        position = run.stock.nps.index(result.selected_nps)
        headline.insert(1, size_fact("Cheapest stocked size", run.stock, position))
    shown = [result.selected_inner_diameter_m] if result.selected_inner_diameter_m else []
    chart = cost_chart(run, runs, result.diameter_m, shown, _marks(result), display)
    parts = parts_table(run, result.cost_parts, money)
    sections = [Section(f"{cost_title(run)} at the optimum", [chart, parts])]
    if result.candidates:
        sections.append(Section("Stocked sizes", _stocked(run, result, display)))
    sections += flow_sections(run, runs, result.diameter_m, display)
    steps = price_steps(run.prices) + diameter_steps(run, runs, result.diameter_m, display)
    method = (
        "The optimum is the least of a·D^s·L + b·P over every diameter, found numerically. "
        f"The steps below are at that diameter. {inputs_in_si(run, result.diameter_m)}"
    )
    sections += [
        Section("Inputs", [Facts(_inputs(run, display))], folded=True),
        Section("Working", [Paragraph(method), Steps(steps)], folded=True),
        Section("Check by hand", _textbook(run, runs, result), folded=True),
    ]
    return Report(headline, sections, *in_words(result.findings, display))


def _marks(result: DiameterResult) -> list[Marks]:
    others, cheapest = (
        Marks("Stocked sizes (NPS)", "points", []),
        Marks("Cheapest", "highlight", []),
    )
    if sizes := result.candidates:
        for nps, bore, cost in zip(
            sizes.nps, sizes.inner_diameter_m, sizes.total_cost, strict=True
        ):
            if cost is not None:
                (cheapest if nps == result.selected_nps else others).sizes.append((nps, bore, cost))
    return [cheapest, others]


def _stocked(run: ResolvedDiameter, result: DiameterResult, display: Display) -> list[Block]:
    sizes, money = result.candidates, Money.of(run, display)
    assert sizes and run.stock
    columns = [
        Column("NPS"),
        Column("Schedule"),
        Column("Bore", display.unit("diameter")),
        Column("Velocity", display.unit("velocity")),
        Column(cost_title(run), money.unit),
        Column("Above the optimum", "%"),
        Column("Result", numeric=False),
    ]
    rows = [
        [
            nps_label(sizes.nps[at]),
            run.stock.schedule[at],
            display.number(sizes.inner_diameter_m[at], "diameter"),
            display.number(sizes.velocity_m_s[at], "velocity", 3),
            "choked" if cost is None else money.number(cost),
            "" if cost is None else brief(round(100 * (cost / result.total_cost - 1), 1), 3),
            "Cheapest" if sizes.nps[at] == result.selected_nps else "",
        ]
        for at, cost in enumerate(sizes.total_cost)
    ]
    table = Table(columns, rows, [at for at, row in enumerate(rows) if row[-1]])
    return [*map(Paragraph, _price_range(run, result, display)), table]


def _price_range(run: ResolvedDiameter, result: DiameterResult, display: Display) -> list[str]:
    if result.energy_price_range is None or result.selected_nps is None:
        return []
    words = price_range_words(run.prices, result.energy_price_range, display)
    return [f"NPS {nps_label(result.selected_nps)} stays cheapest at {words}."] if words else []


def _inputs(run: ResolvedDiameter, display: Display) -> list[Fact]:
    facts = run_facts(run, display)
    if run.stock:
        facts.append(Fact("Pipe class", run.stock.pipe_class, run.sources["pipe_class"]))
    if run.friction_factor:
        facts.append(Fact("Friction factor, f", figure(run.friction_factor), TYPED))
    else:
        facts.append(Fact("Friction correlation", run.friction.title(), run.sources["friction"]))
    return facts + price_facts(run.prices, run.sources["prices"], display)


def _textbook(run: ResolvedDiameter, runs: Runs, result: DiameterResult) -> list[Block]:
    diameter, prices = result.fixed_friction_diameter_m, run.prices
    factor = runs.flows(np.array([[diameter]]))[0].friction_factor.item()
    f, rho, q = map(figure, (factor, run.fluid.density_kg_m3, run.flow_m3_s))
    a, s, b = map(figure, (prices.capital_coefficient, prices.exponent, prices.power_price_per_w))
    step = Step(
        "Textbook iteration",
        "D^(s+5) = 40·f·ρ·Q³·b / (s·a·π²), with f taken again at each D",
        f"(40 × {f} × {rho} × {q}³ × {b} / ({s} × {a} × π²))^(1/{figure(prices.exponent + 5)})",
        f"{figure(diameter)} m",
    )
    difference = 100 * (diameter / result.diameter_m - 1)
    note = (
        "The textbook iteration ignores the change of f with diameter, fittings and the expansion "
        f"of a gas. Here it differs from the optimum by {difference:+.1f} %."
    )
    return [Steps([step]), Paragraph(note)]


KIND = Kind(
    name="economic-diameter",
    title="Economic diameter",
    summary="The diameter at which pipe and pumping together cost least, and the size to buy.",
    input=DiameterInput,
    resolved=ResolvedDiameter,
    result=DiameterResult,
    example={
        "fluid": {"density": "998 kg/m3", "viscosity": "1.0 cP"},
        "flow": "120 m3/h",
        "length": "250 m",
        "pipe_class": "300",
        "cost_model": {
            "type": "janna",
            "cost_index": "CEPCI",
            "energy_price_per_kwh": 0.1,
            "hours_per_year": 8000,
            "pump_efficiency": 0.7,
            "interest_rate": 0.08,
            "life_years": 20,
            "maintenance_fraction": 0.01,
            "hardware_factor": 3,
            "install_year": 2026,
            "escalation_rate": 0.026,
        },
    },
    resolve=resolve_diameter,
    compute=compute_diameter,
    report=_report,
)
