"""Economic diameter by published short-cut equations, each with the regime that really holds."""

import math
from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from calcs.context import Context
from calcs.errors import InputError, errors_under
from calcs.findings import WithFindings, Wording, in_words
from calcs.fluid.report import fluid_facts
from calcs.fluid.resolve import FluidInput, ResolvedFluid, resolve_fluid
from calcs.hydraulics.friction import regime
from calcs.kind import Kind, Monitor
from calcs.marks import Words
from calcs.methods.line import resolve_flow
from calcs.model import Model
from calcs.report.blocks import (
    Chart,
    Column,
    Fact,
    Facts,
    Paragraph,
    Report,
    Section,
    Series,
    Step,
    Steps,
    Table,
)
from calcs.report.figures import axis, figure, shown
from calcs.units.display import Display, significant
from calcs.units.fields import Flow, PricePerLength
from calcs.units.table import FOOT, HOUR, INCH, POUND

_TITLES = {
    "roy_viscous": "Roy, viscous",
    "roy_turbulent": "Roy, turbulent",
    "peters_viscous": "Peters and Timmerhaus, viscous",
    "peters_turbulent": "Peters and Timmerhaus, turbulent",
    "boucher_alves": "Boucher and Alves, turbulent",
}
# Boucher and Alves's economic velocity in ft/s, by density in lb/ft³.
_DENSITIES = (0.01, 0.1, 1, 10, 50, 100)
_VELOCITIES = (78.0, 39.0, 19.5, 10.1, 6.2, 5.1)

# A range is quoted in the units of its published equation, which it names.
_DOES_NOT_APPLY = Wording(
    "estimate-does-not-apply", "caution", "{title}: the estimate does not apply, as {reasons}."
)
_BUILT_IN_PRICES = Wording(
    "estimates-have-own-prices",
    "note",
    "The equations are for steel pipe; all but Roy's have their authors' prices built in.",
)


class QuickInput(Model):
    """Roy's equations need both prices; the other estimates need neither."""

    fluid: FluidInput
    flow: Flow = Field(description="By volume at the inlet, by mass, or in standard gas volumes")
    energy_price_per_kwh: float | None = Field(
        None, ge=1e-9, le=1e9, strict=True, title="Energy price per kWh", description="Roy's K"
    )
    one_inch_pipe_price: PricePerLength | None = Field(
        None, title="Price of 1-inch pipe", description="Roy's X, in the same currency"
    )


class QuickCase(WithFindings):
    fluid: ResolvedFluid
    flow_m3_s: float
    energy_price_per_kwh: float | None
    one_inch_pipe_price_per_m: float | None
    sources: Words[dict[str, str]]


class Estimate(Model):
    """It `applies` where its equation is for the regime that holds, and its inputs are in range."""

    diameter_m: float
    velocity_m_s: float
    reynolds: float
    regime: str
    applies: bool
    reasons: Words[list[str]]


class QuickResult(WithFindings):
    roy_viscous_m: float | None = None
    roy_turbulent_m: float | None = None
    peters_viscous_m: float
    peters_turbulent_m: float
    boucher_alves_diameter_m: float
    economic_velocity_m_s: float
    estimates: dict[str, Estimate]


class _Equation(NamedTuple):
    """`ranges` holds each input's name, value, and least and greatest valid values."""

    diameter: float
    text: str
    values: str
    ranges: list[tuple[str, float, float, float]]


def _resolve(given: QuickInput, context: Context) -> QuickCase:
    if given.flow.value == 0:
        raise InputError.at("flow", "must be above zero to size a pipe")
    if (given.energy_price_per_kwh is None) != (given.one_inch_pipe_price is None):
        absent = "one_inch_pipe_price" if given.energy_price_per_kwh else "energy_price_per_kwh"
        raise InputError.at(absent, "is required, as Roy's equations take both prices")
    with errors_under("fluid"):
        fluid = resolve_fluid(given.fluid, context)
    fields: dict[str, Any] = {"fluid": fluid, "sources": {}, "findings": []}
    resolve_flow(given.flow, fields)
    return QuickCase(
        **fields,
        energy_price_per_kwh=given.energy_price_per_kwh,
        one_inch_pipe_price_per_m=given.one_inch_pipe_price,
    )


def _roy(case: QuickCase, flow: float) -> dict[str, _Equation]:
    """Roy (1988): D in m, q in m³/h, ρ in kg/m³ and μ in cP. Each carries its own ranges."""
    if not (case.energy_price_per_kwh and case.one_inch_pipe_price_per_m):
        return {}
    q, prices = flow * HOUR, case.energy_price_per_kwh / case.one_inch_pipe_price_per_m
    density, centipoise = case.fluid.density_kg_m3, case.fluid.viscosity_pa_s * 1e3
    both = [("flow in m³/h", q, 0.03, 180_000), ("price ratio K/X", prices, 0.005, 0.05)]
    return {
        "roy_viscous": _Equation(
            0.0257 * q**0.36 * (centipoise * prices) ** 0.18,
            "D = 0.0257·q^0.36·μ^0.18·(K/X)^0.18",
            f"0.0257 × {figure(q)}^0.36 × {figure(centipoise)}^0.18 × {figure(prices)}^0.18",
            [*both, ("viscosity in cP", centipoise, 0.002, 8000)],
        ),
        "roy_turbulent": _Equation(
            0.0144 * q**0.45 * density**0.13 * prices**0.16,
            "D = 0.0144·q^0.45·ρ^0.13·(K/X)^0.16",
            f"0.0144 × {figure(q)}^0.45 × {figure(density)}^0.13 × {figure(prices)}^0.16",
            [
                *both,
                ("density in kg/m³", density, 0.015, 15_000),
                ("viscosity in cP", centipoise, 0.02, 20),
            ],
        ),
    }


def _equations(case: QuickCase, flow: float) -> dict[str, _Equation]:
    """Roy's, then two in inches, ft³/s, lb/ft³ and cP, for steel pipe at their authors' prices.

    Sources: Peters and Timmerhaus as Roy quotes them, and Boucher and Alves; both second-hand.
    """
    equations = _roy(case, flow)
    q, density = flow / FOOT**3, case.fluid.density_kg_m3 * FOOT**3 / POUND
    for name, (usual, under_an_inch), power, symbol, value, exponent in (
        ("peters_viscous", (3.0, 3.6), 0.36, "μ", case.fluid.viscosity_pa_s * 1e3, 0.18),
        ("peters_turbulent", (3.9, 4.7), 0.45, "ρ", density, 0.13),
    ):
        product = q**power * value**exponent
        constant = under_an_inch if usual * product < 1 else usual
        equations[name] = _Equation(
            constant * product * INCH,
            f"D = {constant}·q^{power}·{symbol}^{exponent}",
            f"{constant} × {figure(q)}^{power} × {figure(value)}^{exponent}",
            [],
        )
    speed = math.exp(np.interp(math.log(density), np.log(_DENSITIES), np.log(_VELOCITIES)))
    equations["boucher_alves"] = _Equation(
        math.sqrt(4 * q / (math.pi * speed)) * FOOT,
        "D = 12·√(4·q/(π·V)), with V in ft/s from the table by density",
        f"12 × √(4 × {figure(q)} / (π × {figure(speed)}))",
        [("density in lb/ft³", density, _DENSITIES[0], _DENSITIES[-1])],
    )
    return equations


def _estimate(case: QuickCase, name: str, equation: _Equation) -> Estimate:
    velocity = case.flow_m3_s / (math.pi / 4 * equation.diameter**2)
    reynolds = case.fluid.density_kg_m3 * velocity * equation.diameter / case.fluid.viscosity_pa_s
    reasons = [
        f"the {what}, {significant(value)}, is outside its range of {low:g} to {high:g}"
        for what, value, low, high in equation.ranges
        if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9)
    ]
    if regime(reynolds) != ("laminar" if name.endswith("viscous") else "turbulent"):
        reasons.insert(0, f"the flow is {regime(reynolds)} there (Re {significant(reynolds)})")
    return Estimate(
        diameter_m=equation.diameter,
        velocity_m_s=velocity,
        reynolds=reynolds,
        regime=regime(reynolds),
        applies=not reasons,
        reasons=reasons,
    )


def _compute(case: QuickCase, monitor: Monitor) -> QuickResult:
    estimates = {
        name: _estimate(case, name, equation)
        for name, equation in _equations(case, case.flow_m3_s).items()
    }
    cautions = [
        _DOES_NOT_APPLY(title=_TITLES[name], reasons=" and ".join(estimate.reasons))
        for name, estimate in estimates.items()
        if estimate.reasons
    ]
    diameters = {f"{name}_m": estimate.diameter_m for name, estimate in estimates.items()}
    return QuickResult(
        boucher_alves_diameter_m=diameters.pop("boucher_alves_m"),
        economic_velocity_m_s=estimates["boucher_alves"].velocity_m_s,
        **diameters,
        estimates=estimates,
        findings=[*case.fluid.findings, *case.findings, *cautions, _BUILT_IN_PRICES()],
    )


def _chart(case: QuickCase, result: QuickResult, display: Display) -> Chart:
    flows = case.flow_m3_s * np.geomspace(0.1, 10, 41)
    curves = [_equations(case, float(flow)) for flow in flows]
    x = shown(flows, "volume_flow", display)
    series = [
        Series(_TITLES[name], x, shown((at[name].diameter for at in curves), "diameter", display))
        for name in curves[0]
    ]
    valid = [estimate.diameter_m for estimate in result.estimates.values() if estimate.applies]
    here = shown([case.flow_m3_s] * len(valid), "volume_flow", display)
    series.append(Series("Estimates that apply", here, shown(valid, "diameter", display), "points"))
    across = axis("Flow", "volume_flow", display, log=True)
    up = axis("Inner diameter", "diameter", display, log=True)
    return Chart("Estimated diameter against flow", across, up, series)


def _report(case: QuickCase, result: QuickResult, display: Display) -> Report:
    display = display.for_phase(case.fluid.phase)
    flow = display.text(case.flow_m3_s, "volume_flow")
    inputs = [Fact("Flow", flow, case.sources["flow_m3_s"]), *fluid_facts(case.fluid, display)]
    if case.energy_price_per_kwh and case.one_inch_pipe_price_per_m:
        pipe_price = display.text(case.one_inch_pipe_price_per_m, "price_per_length")
        inputs += [
            Fact("Energy price, K", display.money(case.energy_price_per_kwh, "/kWh"), "typed"),
            Fact("Price of 1-inch pipe, X", pipe_price, "typed"),
        ]
    estimates = [(name, result.estimates[name]) for name in _TITLES if name in result.estimates]
    table = Table(
        [
            Column("Estimate", numeric=False),
            Column("Inner diameter", display.unit("diameter")),
            Column("Velocity", display.unit("velocity")),
            Column("Reynolds number"),
            Column("Applies", numeric=False),
        ],
        [
            [
                _TITLES[name],
                display.number(estimate.diameter_m, "diameter"),
                display.number(estimate.velocity_m_s, "velocity"),
                significant(estimate.reynolds),
                "Yes" if estimate.applies else f"No: {'; '.join(estimate.reasons)}",
            ]
            for name, estimate in estimates
        ],
        [index for index, (_, estimate) in enumerate(estimates) if estimate.applies],
    )
    steps = [
        Step(
            _TITLES[name],
            text,
            values,
            f"{figure(diameter)} m" if name.startswith("roy") else f"{figure(diameter / INCH)} in",
        )
        for name, (diameter, text, values, _) in _equations(case, case.flow_m3_s).items()
    ]
    units = Paragraph(
        "Roy's equations take q in m³/h, ρ in kg/m³ and X per metre. The others take q in ft³/s "
        "and ρ in lb/ft³. μ is in cP."
    )
    headline = [
        Fact(_TITLES[name], display.text(estimate.diameter_m, "diameter"))
        for name, estimate in estimates
        if estimate.applies
    ]
    sections = [
        Section("Inputs", [Facts(inputs)], folded=True),
        Section("Estimates", [table, _chart(case, result, display)]),
        Section("Working", [units, Steps(steps)], folded=True),
    ]
    headline = headline or [Fact("Estimates that apply", "none")]
    return Report(headline, sections, *in_words(result.findings, display))


KIND = Kind(
    name="quick-diameter",
    title="Quick diameter",
    summary="First estimates of economic diameter, from published short-cut equations.",
    input=QuickInput,
    resolved=QuickCase,
    result=QuickResult,
    example={
        "fluid": {"density": "1000 kg/m3", "viscosity": "5 cP"},
        "flow": "500 m3/h",
        "energy_price_per_kwh": 0.25,
        "one_inch_pipe_price": "20 /m",
    },
    resolve=_resolve,
    compute=_compute,
    report=_report,
)
