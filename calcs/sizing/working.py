"""The parts of a report that every costed run has: inputs, working, cost parts and cost curve."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np

from calcs.catalogue.pipe_tables import wall_name
from calcs.economics.prices import CostParts, Prices
from calcs.economics.working import cost_unit
from calcs.fluid.report import fluid_facts, volume_flow_text
from calcs.fluid.resolve import TYPED
from calcs.hydraulics.working import IN_SI
from calcs.report.blocks import Axis, Chart, Column, Fact, Section, Series, Step, Table
from calcs.report.figures import figure, shown
from calcs.sizing.runs import Duty, Run, Runs
from calcs.sizing.stock import Stock
from calcs.units.display import Display, nps_label, significant
from calcs.units.parse import tidy
from calcs.units.table import GRAVITY

INPUTS = "Inputs and sources"


class Money(NamedTuple):
    """How a run's costs are shown. Costs per metre are per foot for a reader in US units."""

    unit: str
    scale: float

    @classmethod
    def of(cls, run: Run, display: Display) -> "Money":
        per, scale = cost_unit(run.prices.cost_per(run.length_m is None), display)
        return cls(run.prices.currency + per, scale)

    def number(self, cost: float) -> str:
        return brief(cost * self.scale)

    def text(self, cost: float) -> str:
        return f"{self.number(cost)} {self.unit}"


class Marks(NamedTuple):
    """Sizes to mark on a cost curve: each is its NPS, bore and cost."""

    name: str
    style: Literal["points", "open-points", "highlight"]
    sizes: list[tuple[float, float, float]]


def brief(value: float, digits: int = 4) -> str:
    """As `significant`, but millions are rounded too: they belong to sizes far too small."""
    return significant(tidy(value, digits) if abs(value) >= 1e6 else value, digits)


def cost_title(run: Run) -> str:
    return "First cost" if run.prices.buys_pump else "Yearly cost"


def size_fact(label: str, stock: Stock, position: int) -> Fact:
    return Fact(label, f"NPS {nps_label(stock.nps[position])}", wall_name(stock.schedule[position]))


def run_facts(run: Run, display: Display) -> list[Fact]:
    flow = Fact(
        "Flow, Q", volume_flow_text(run.fluid, run.flow_m3_s, display), run.sources["flow_m3_s"]
    )
    mass_flow = display.text(run.flow_m3_s * run.fluid.density_kg_m3, "mass_flow")
    facts = [*fluid_facts(run.fluid, display), flow, Fact("Mass flow", mass_flow, "ρ·Q")]
    if run.length_m is None:
        facts.append(Fact("Length, L", "none given", "the working takes L = 1"))
    else:
        facts.append(Fact("Length, L", display.text(run.length_m, "length"), TYPED))
    if run.rise_m:
        facts.append(Fact("Rise", display.text(run.rise_m, "length"), TYPED))
    facts += [Fact("Fitting", f"{each.count} × {each.label}", TYPED) for each in run.fittings]
    roughness = display.text(run.roughness_m, "diameter")
    return [*facts, Fact("Roughness, ε", roughness, run.sources.get("roughness_m", "pipe class"))]


def inputs_in_si(run: Run, diameter: float) -> str:
    """What the steps start from, as the inputs are listed in other units."""
    figures = (
        ("Q", run.flow_m3_s, "m³/s"),
        ("ρ", run.fluid.density_kg_m3, "kg/m³"),
        ("D", diameter, "m"),
        ("L", run.friction_length_m or 1.0, "m"),
        ("ε", run.roughness_m, "m"),
    )
    listed = ", ".join(
        "\u00a0".join((symbol, "=", figure(value), unit)) for symbol, value, unit in figures
    )
    return f"{IN_SI} Here {listed}."


def diameter_steps(
    run: Run, runs: Runs, diameter: float, display: Display, is_built: bool = False
) -> list[Step]:
    """From the flow to the total cost, at one diameter. `runs` is `run` as arrays."""
    bore, duties, prices = np.array([[diameter]]), run.duties(), run.prices
    flows = runs.flows(bore)
    steps = flows[0].steps(run.fittings)
    powers = [
        (flow.power + lift).item() for flow, lift in zip(flows, runs.lift_powers, strict=True)
    ]
    if run.rise_m > 0:
        friction, rho = figure(flows[0].power.item()), figure(run.fluid.density_kg_m3)
        values = f"{friction} + {rho} × {GRAVITY} × {figure(run.flow_m3_s)} × {figure(run.rise_m)}"
        steps.append(Step("With the lift", "P + ρ·g·Q·rise", values, f"{figure(powers[0])} W"))
    power = powers[0]
    if [duty.share for duty in duties] != [1.0]:
        paying = [(duty, own) for duty, own in zip(duties, powers, strict=True) if duty.share]
        steps += [
            Step(f"Power, {duty.name}", "P, in the same way", "", f"{figure(own)} W")
            for duty, own in paying
            if duty is not duties[0]
        ]
        step, power = _charged_power(prices, paying)
        steps.append(step)
    a, s, b = map(figure, (prices.capital_coefficient, prices.exponent, prices.power_price_per_w))
    capital, equation = runs.capital_cost(bore).item(), "a·D^s·L + b·P"
    values = f"{a} × {figure(diameter)}^{s} × {figure(run.length_m or 1)} + {b} × {figure(power)}"
    if is_built:
        upkeep = prices.shares[2]
        capital, values = capital * upkeep, f"{figure(upkeep)} × {values}"
        equation = f"maintenance's share of {equation}"
    cost = capital + prices.power_price_per_w * power
    total = " = ".join(dict.fromkeys(Money.of(run, one).text(cost) for one in (Display(), display)))
    return [*steps, Step(cost_title(run), equation, values, total)]


def flow_sections(run: Run, runs: Runs, diameter: float, display: Display) -> list[Section]:
    """The flow model's own tables and charts, at one diameter."""
    first, *others = runs.flows(np.array([[diameter]]))
    names = [duty.name for duty in run.duties()[1:]]
    blocks = first.blocks(list(zip(names, others, strict=True)), display)
    return [Section("Flow in the pipe", blocks, folded=True)] if blocks else []


def _charged_power(prices: Prices, paying: list[tuple[Duty, float]]) -> tuple[Step, float]:
    """The one power that costs as much as these cases' powers together."""
    if not paying:
        equation, values, power = "P = 0, as no energy is charged", "", 0.0
    elif prices.buys_pump:
        equation, power = "P = the largest of the cases'", max(own for _, own in paying)
        values = ""
    else:
        equation = "P = Σ hours·P / the cost model's hours"
        terms = " + ".join(f"{figure(duty.hours)} × {figure(own)}" for duty, own in paying)
        values = f"({terms}) / {figure(prices.hours_per_year)}"
        power = sum(duty.share * own for duty, own in paying)
    return Step("Power charged", equation, values, f"{figure(power)} W"), power


def parts_table(run: Run, parts: CostParts, money: Money) -> Table:
    janna = run.prices.janna is not None
    rows = [("Pipe", "CRF·C·D^s·L" if janna else "a·D·L", parts.pipe)]
    if janna:
        rows.append(("Hardware", "F × pipe", parts.hardware))
        rows.append(("Maintenance", "m·(1 + F)·C·D^s·L", parts.maintenance))
    rows.append((energy_name(run), "b·P", parts.energy))
    total = sum(cost for _, _, cost in rows)
    rows.append(("Total", "", total))
    return Table(
        [
            Column("Part", numeric=False),
            Column("From", numeric=False),
            Column(cost_title(run), money.unit),
            Column("Share", "%"),
        ],
        [
            [name, rule, money.number(cost), f"{100 * cost / (total or 1):.1f}"]
            for name, rule, cost in rows
        ],
        marked=[len(rows) - 1],
    )


def energy_name(run: Run) -> str:
    return "Pump" if run.prices.buys_pump else "Energy"


def cost_chart(
    run: Run,
    runs: Runs,
    optimum: float,
    included: Iterable[float],
    marks: Iterable[Marks],
    display: Display,
) -> Chart:
    """Capital, energy and total against diameter, wide enough for the diameters `included`."""
    money, diameters = Money.of(run, display), np.array([[optimum, *included]])

    def costs(diameter: np.ndarray) -> np.ndarray:
        capital, energy = runs.capital_cost(diameter), runs.energy_cost(runs.flows(diameter))
        return np.concatenate([capital + energy, capital, energy]) * money.scale

    def across(values: Iterable[float]) -> list[float]:
        return shown(values, "diameter", display)

    low, high = min(optimum * 0.5, diameters.min() * 0.85), max(optimum * 2, diameters.max() * 1.15)
    grid = np.geomspace(low, high, 120)
    curves, totals = costs(grid[None, :]), costs(diameters)[0]
    # The energy of a small pipe is beyond any scale that shows the minimum.
    top = 1.12 * min(max(curves[0, -1], totals.max()), 4 * totals[0])
    near = curves[2] < 20 * top
    series = [
        Series(name, across(grid[keep]), curve[keep].tolist())
        for name, curve, keep in zip(
            ("Total", "Capital", energy_name(run)), curves, (near, grid > 0, near), strict=True
        )
    ]
    for name, style, sizes in marks:
        inside = [size for size in sizes if low <= size[1] <= high and size[2] * money.scale <= top]
        heights = [cost * money.scale for _, _, cost in inside]
        labels = [nps_label(nps) for nps, _, _ in inside]
        series.append(Series(name, across(size[1] for size in inside), heights, style, labels))
    name = f"Optimum, {display.text(optimum, 'diameter')}"
    series.insert(3, Series(name, across([optimum]), [float(totals[0])], "points", ["optimum"]))
    left, right = across([low, high])
    return Chart(
        f"{cost_title(run)} against inner diameter",
        Axis(f"Inner diameter, {display.unit('diameter')}", limits=(left, right)),
        Axis(f"{cost_title(run)}, {money.unit}", limits=(0.0, float(top))),
        [each for each in series if each.x],
    )
