"""The economic diameter of one line, and the stocked size that costs least."""

from typing import Any

import numpy as np
from pydantic import Field

from calcs.basis import Basis, starting_basis
from calcs.catalogue.definitions import Name, PipeClassDefinition
from calcs.context import Context
from calcs.economics.cost_models import CostModel, FirstCosts, JannaCosts, LinearCosts
from calcs.economics.prices import CostParts, CostPer, resolve_prices
from calcs.errors import InputError, NoSolutionError
from calcs.findings import Finding, WithFindings, Wording
from calcs.fluid.mixture_input import LineFluidInput
from calcs.fluid.resolve import (
    TYPED,
    flow_notes,
    flow_source,
    volume_flow,
)
from calcs.fluid.resolve_mixture import resolve_line_fluid
from calcs.hydraulics.fitting_findings import fitting_notes
from calcs.hydraulics.fittings import (
    MOST_FITTINGS,
    STEEL_ROUGHNESS,
    FittingInput,
    FittingMethod,
    resolve_fittings,
)
from calcs.hydraulics.flow_figures import FlowFigures
from calcs.hydraulics.friction import Array, Correlation, regime
from calcs.hydraulics.vacuum import vacuum_findings
from calcs.hydraulics.walls import rating_findings
from calcs.kind import Monitor
from calcs.model import Model
from calcs.sizing.cautions import NO_CREDIT, PER_METRE, flow_findings, outcomes, points
from calcs.sizing.firmness import PriceRange, price_ranges
from calcs.sizing.optimum import cheapest_diameter, fixed_friction_diameter
from calcs.sizing.real_gas import diameter_with_curve
from calcs.sizing.runs import Run, Runs, as_lists, cost_parts, drop_unless_choked, rounded
from calcs.sizing.stock import Stock, resolve_stock
from calcs.units.fields import Elevation, Flow, PositiveLength, Roughness
from calcs.units.parse import QuantityError, tidy

_CURVE = np.geomspace(0.5, 2, 21)

_USUAL_CLASS = Wording(
    "class-from-basis",
    "note",
    "No pipe class is given; class {name} is from the {source}.",
    "pipe_class",
)
_STEEL = Wording(
    "roughness-not-given",
    "note",
    "No roughness is given; that of commercial steel is taken.",
    "roughness",
)
_USUAL_COSTS = Wording(
    "cost-model-from-basis",
    "note",
    "No cost model is given; it is from the {source}.",
    "cost_model",
)
_SOME_USUAL_COSTS = Wording(
    "costs-from-basis", "note", "These are from the {source}: {names}.", "cost_model"
)
_ESCALATED = Wording(
    "cost-index-continued", "note", "Prices are escalated by {working}.", "cost_model"
)
_ALL_CHOKE = Wording(
    "stock-chokes", "fault", "The gas chokes in every stocked size of class {name}.", "pipe_class"
)
_OUTSIDE_STOCK = Wording(
    "optimum-outside-stock",
    "caution",
    "The optimum is outside the stocked sizes of class {name}.",
    "pipe_class",
)


class DiameterInput(Model):
    fluid: LineFluidInput
    flow: Flow = Field(description="By volume at the inlet, by mass, or in standard gas volumes")
    length: PositiveLength | None = Field(None, description="Without one, costs are per metre.")
    rise: Elevation = Field(0.0, description="Adds cost, but does not move the optimum.")
    roughness: Roughness | None = Field(None, description="Overrides the pipe class's.")
    pipe_class: Name | None = Field(
        None, description="Gives the stocked sizes, and the prices of the janna model."
    )
    schedule: Name | None = Field(None, description="Overrides the pipe class's.")
    cost_model: CostModel | None = Field(None, description="Unless given, the design basis's.")
    fittings: list[FittingInput] = Field([], max_length=MOST_FITTINGS)
    fitting_method: FittingMethod = Field("crane", description="3-K allows for laminar flow.")
    friction: Correlation | None = Field(
        None, title="Friction correlation", description="Unless given, the project's, or Colebrook."
    )
    friction_factor: float | None = Field(
        None,
        ge=1e-4,
        le=1e4,
        strict=True,
        description="Fixes the Darcy factor, as a hand calculation does.",
    )


class ResolvedDiameter(Run):
    stock: Stock | None = None
    friction_factor: float | None = None


class CostCurve(Model):
    """From half the optimum to twice it. A gas that chokes has no energy cost."""

    diameter_m: list[float]
    capital: list[float]
    energy: list[float | None]
    total: list[float | None]


class StockedCosts(Model):
    nps: list[float]
    inner_diameter_m: list[float]
    velocity_m_s: list[float]
    total_cost: list[float | None]


class DiameterResult(FlowFigures, WithFindings):
    """Figures are at the optimum, `diameter_m`, but for those that start with `selected`."""

    diameter_m: float
    total_cost: float
    cost_per: CostPer
    cost_parts: CostParts
    fixed_friction_diameter_m: float
    velocity_m_s: float
    reynolds: float
    regime: str
    friction_factor: float
    pressure_drop_pa: float
    selected_nps: float | None = None
    selected_inner_diameter_m: float | None = None
    selected_velocity_m_s: float | None = None
    selected_total_cost: float | None = None
    energy_price_range: PriceRange | None = None
    candidates: StockedCosts | None = None
    cost_curve: CostCurve


def resolve_diameter(given: DiameterInput, context: Context) -> ResolvedDiameter:
    try:
        fluid = resolve_line_fluid(given.fluid, context)
    except InputError as error:
        raise error.under("fluid") from None
    if given.flow.value == 0:
        raise InputError.at("flow", "must be above zero: with no flow, no pipe is cheapest")
    if given.length is None and (given.rise or given.fittings):
        raise InputError.at("length", "is needed where there is a rise or a fitting")
    basis = context.basis or starting_basis()
    fallback = "design basis" if context.basis else "starting values"
    model, findings = _cost_model(given, basis, fallback)
    sources = {
        "flow_m3_s": flow_source(given.flow, fluid),
        "prices": TYPED if given.cost_model else fallback,
        "friction": TYPED if given.friction else fallback,
        "roughness_m": "pipe class" if given.roughness is None else TYPED,
    }
    class_name = given.pipe_class
    if class_name is None and model.type == "janna":
        class_name = basis.pipe_class
        findings.append(_USUAL_CLASS(name=class_name, source=fallback))
    pipe_class, stock = None, None
    if class_name:
        name, pipe_class = context.catalogue.pipe_class(class_name)
        stock = _stock(name, pipe_class, given.schedule)
        sources["pipe_class"] = TYPED if given.pipe_class else fallback
        if fluid.pressure_pa:
            gauge = fluid.pressure_pa - context.atmosphere_pa
            findings += rating_findings(
                f"class {name}", pipe_class.rating, "operating pressure", gauge
            )
    elif given.schedule:
        raise InputError.at("pipe_class", "is needed where a schedule is given")
    roughness = given.roughness
    if roughness is None:
        roughness = pipe_class.roughness if pipe_class else STEEL_ROUGHNESS
        if not pipe_class:
            sources["roughness_m"] = "commercial steel"
            findings.append(_STEEL())
    fittings = resolve_fittings(given.fittings, given.fitting_method)
    findings += flow_notes(given.flow, fluid) + fitting_notes(fittings, roughness)
    if given.length is None:
        findings.append(PER_METRE())
    if given.rise < 0 and fluid.phase != "two-phase":
        findings.append(NO_CREDIT())
    cost = pipe_class.cost if pipe_class else None
    run = ResolvedDiameter(
        fluid=fluid,
        flow_m3_s=volume_flow(given.flow, fluid),
        length_m=given.length,
        rise_m=given.rise,
        fittings=fittings,
        roughness_m=roughness,
        friction=given.friction or basis.friction,
        friction_factor=given.friction_factor,
        prices=resolve_prices(
            model, cost, context.catalogue, basis.currency, basis.exchange_rates, "cost_model"
        ),
        stock=stock,
        sources=sources,
        findings=findings,
    )
    return diameter_with_curve(run, run.friction_factor, context)


def _cost_model(
    given: DiameterInput, basis: Basis, fallback: str
) -> tuple[JannaCosts | LinearCosts | FirstCosts, list[Finding]]:
    """The model with its gaps filled, and what was assumed to fill them."""
    model = given.cost_model
    if model is None:
        return basis.economics, [_USUAL_COSTS(source=fallback)]
    left_out = [key for key in type(model).model_fields if key not in model.model_fields_set]
    if not left_out:
        return model, []
    if isinstance(basis.economics, JannaCosts):
        model = model.model_copy(update={key: getattr(basis.economics, key) for key in left_out})
    else:
        fallback = "starting values"
    words = ", ".join(key.replace("_", " ") for key in left_out)
    return model, [_SOME_USUAL_COSTS(source=fallback, names=words)]


def _stock(name: str, pipe_class: PipeClassDefinition, schedule: str | None) -> Stock:
    try:
        return resolve_stock(name, pipe_class, schedule)
    except QuantityError as error:
        raise InputError.at("schedule", str(error)) from None


def compute_diameter(run: ResolvedDiameter, monitor: Monitor) -> DiameterResult:
    runs = Runs.of([run], fixed_friction=run.friction_factor)
    optimum = cheapest_diameter(runs)
    (flow,) = runs.flows(np.nan_to_num(optimum, nan=1.0))
    drop, energy = drop_unless_choked(flow), runs.energy_cost([flow])
    if not np.isfinite(optimum + drop + energy).all():
        raise NoSolutionError(
            "choked",
            "the flow chokes at any economic diameter: its fittings or its rise take more "
            "pressure than it has",
        )
    figures = {
        "diameter_m": optimum,
        "total_cost": runs.capital_cost(optimum) + energy,
        "fixed_friction_diameter_m": fixed_friction_diameter(runs),
        "velocity_m_s": flow.velocity,
        "reynolds": flow.reynolds,
        "friction_factor": flow.friction_factor,
        "pressure_drop_pa": drop,
    }
    found: dict[str, Any] = {key: tidy(value.item(), 7) for key, value in figures.items()}
    diameter, prices = found["diameter_m"], run.prices
    findings = run.fluid.findings + run.findings + prices.findings(diameter)
    findings += flow_findings(run, run.fluid, flow, diameter, points(flow, np.zeros(1, np.intp))[0])
    findings += vacuum_findings(run.fluid, found["pressure_drop_pa"])
    (outcome,) = outcomes(flow, optimum[0])
    found |= {"regime": regime(found["reynolds"])} | outcome.figures
    findings += outcome.findings
    if run.stock:
        found |= _select(run, runs, run.stock)
        findings += _stock_findings(run.stock, diameter, found.get("selected_nps"))
    if prices.janna and "continued" in prices.janna.escalation_working:
        findings.append(_ESCALATED(working=prices.janna.escalation_working))
    return DiameterResult(
        **found,
        cost_per=prices.cost_per(run.length_m is None),
        cost_parts=CostParts(
            **cost_parts([prices.shares], runs.capital_cost(optimum)[0], energy[0])[0]
        ),
        cost_curve=_curve(runs, diameter * _CURVE[None, :]),
        findings=findings,
    )


def _curve(runs: Runs, diameters: Array) -> CostCurve:
    capital, energy = runs.capital_cost(diameters), runs.energy_cost(runs.flows(diameters))
    columns = as_lists(rounded(np.concatenate([diameters, capital, energy, capital + energy])))
    return CostCurve(**dict(zip(CostCurve.model_fields, columns, strict=True)))


def _select(run: ResolvedDiameter, runs: Runs, stock: Stock) -> dict[str, Any]:
    bores = np.array([stock.inner_diameter_m])
    (flow,) = runs.flows(bores)
    capital = runs.capital_cost(bores)
    energy = np.where(flow.choked, np.inf, runs.energy_cost([flow]))
    velocities, totals = as_lists(rounded(np.concatenate([flow.velocity, capital + energy])))
    candidates = StockedCosts(
        nps=stock.nps,
        inner_diameter_m=stock.inner_diameter_m,
        velocity_m_s=velocities,
        total_cost=totals,
    )
    best = int(np.argmin(capital + energy))
    if totals[best] is None:
        return {"candidates": candidates}
    (ends,) = price_ranges([run.prices], capital, energy, np.isfinite(energy), np.array([best]))
    return {
        "candidates": candidates,
        "selected_nps": stock.nps[best],
        "selected_inner_diameter_m": stock.inner_diameter_m[best],
        "selected_velocity_m_s": velocities[best],
        "selected_total_cost": totals[best],
        "energy_price_range": ends,
    }


def _stock_findings(stock: Stock, diameter: float, selected: float | None) -> list[Finding]:
    if selected is None:
        return [_ALL_CHOKE(name=stock.pipe_class)]
    findings = stock.findings(selected)
    if not 0.8 * stock.inner_diameter_m[0] <= diameter <= 1.1 * stock.inner_diameter_m[-1]:
        findings.append(_OUTSIDE_STOCK(name=stock.pipe_class))
    return findings
