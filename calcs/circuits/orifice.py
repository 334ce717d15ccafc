"""An orifice plate's bore, flow or differential, and the pressure that it loses for good."""

import re
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from calcs.catalogue.definitions import Name
from calcs.circuits.duty import (
    PositiveDrop,
    PositiveFlow,
    require_gas_data,
    require_one_phase,
)
from calcs.circuits.metering import Orifice, OrificeResult, solve_orifice
from calcs.context import Context
from calcs.errors import InputError, errors_under
from calcs.findings import Wording, in_words
from calcs.fluid.report import fluid_facts, volume_flow_text
from calcs.fluid.resolve import (
    FLOW_SOURCES,
    TYPED,
    FluidInput,
    flow_notes,
    resolve_fluid,
    volume_flow_at,
)
from calcs.hydraulics import orifices
from calcs.hydraulics.orifices import LARGEST_BETA, SMALLEST_BETA, Taps
from calcs.kind import Kind
from calcs.methods.segment import SegmentInput, resolve_segment
from calcs.methods.working import outcome
from calcs.model import Model, validate
from calcs.report.blocks import Chart, Fact, Facts, Paragraph, Report, Section, Series, Step, Steps
from calcs.report.figures import axis, figure, shown
from calcs.units.display import Display, significant
from calcs.units.fields import Diameter

_TAP_NAMES = {"flange": "Flange", "corner": "Corner", "d-and-d/2": "D and D/2"}

_BORE_OUT_OF_REASON = Wording(
    "orifice-bore-out-of-reason",
    "fault",
    "must be from {least:diameter} to {most:diameter} in a pipe of {pipe:diameter}",
)
_THIN_PLATE = Wording(
    "thin-orifice-plate",
    "note",
    "The plate is thin, square-edged and concentric, in a long, straight, smooth pipe.",
)


class OrificeInput(Model):
    """Give two of the flow, the bore and a pressure difference. The third is found."""

    fluid: FluidInput
    flow: PositiveFlow | None = Field(
        None, description="Give two of flow, bore and differential; the third is found"
    )
    orifice_diameter: Diameter | None = Field(
        None, title="Orifice bore", description="At the flowing temperature"
    )
    differential: PositiveDrop | None = Field(None, description="Between the taps")
    permanent_loss: PositiveDrop | None = Field(
        None, description="In place of the differential, for a restriction orifice"
    )
    taps: Taps = "flange"
    inner_diameter: Diameter | None = Field(
        None, title="Pipe bore", description="In place of an NPS"
    )
    pipe_class: Name | None = Field(None, description="Gives the bore of an NPS")
    nps: Annotated[float, Field(strict=True, gt=0, le=200)] | Name | None = Field(
        None, title="NPS", description="The pipe's nominal size"
    )
    schedule: Name | None = Field(None, description="Overrides the class's")

    @field_validator("taps", mode="before")
    @classmethod
    def _usual_words(cls, given: object) -> object:
        if not isinstance(given, str):
            return given
        word = re.sub(r"[\W_]|and|taps?", "", given.lower())
        return "d-and-d/2" if word in ("dd2", "radius") else word

    @model_validator(mode="after")
    def _two_of_three(self) -> Self:
        if self.differential and self.permanent_loss:
            raise ValueError("give differential or permanent_loss, but not both")
        known = (self.flow, self.orifice_diameter, self.differential or self.permanent_loss)
        if sum(map(bool, known)) != 2:
            raise ValueError(
                "give two of flow, orifice_diameter and differential, and leave out the one to find"
            )
        return self


def _resolve(given: OrificeInput, context: Context) -> Orifice:
    with errors_under("fluid"):
        fluid = resolve_fluid(given.fluid, context)
    require_one_phase(fluid)
    require_gas_data(fluid)
    typed = {
        key: getattr(given, key) for key in ("inner_diameter", "pipe_class", "nps", "schedule")
    }
    run = validate(SegmentInput, typed | {"length": 0, "roughness": 0})
    segment = resolve_segment(run, 1, 0.0, "crane", context)
    if (pipe := segment.inner_diameter_m) is None:
        raise InputError.at("inner_diameter", "is required, unless an nps is given")
    least, most = SMALLEST_BETA * pipe, LARGEST_BETA * pipe
    if given.orifice_diameter and not least <= given.orifice_diameter <= most:
        cause = _BORE_OUT_OF_REASON.cause(least=least, most=most, pipe=pipe)
        raise InputError.at("orifice_diameter", cause)
    sources = {"inner_diameter_m": segment.sources["inner_diameter_m"]}
    findings = [*segment.findings, _THIN_PLATE()]
    if given.flow:
        sources["flow_m3_s"] = FLOW_SOURCES[given.flow.dimension]
        findings += flow_notes(given.flow, fluid)
    return Orifice(
        fluid=fluid,
        inner_diameter_m=pipe,
        taps=given.taps,
        orifice_diameter_m=given.orifice_diameter,
        flow_m3_s=volume_flow_at(given.flow, fluid, "flow") if given.flow else None,
        differential_pa=given.differential,
        permanent_loss_pa=given.permanent_loss,
        sources=sources,
        findings=findings,
    )


@np.errstate(all="ignore")
def _chart(plate: Orifice, result: OrificeResult, display: Display) -> Chart:
    pipe, stream, beta = plate.inner_diameter_m, plate.stream, result.beta
    flows = result.mass_flow_kg_s * np.linspace(0, 1.25, 41)
    differentials = orifices.orifice_differential(beta, pipe, flows, stream, plate.taps)
    flows, differentials = (part[np.isfinite(differentials)] for part in (flows, differentials))
    reynolds = orifices.pipe_reynolds(flows, pipe, stream.viscosity)
    coefficients = orifices.discharge_coefficient(beta, pipe, reynolds, plate.taps)
    losses = differentials * orifices.loss_share(beta, coefficients)
    is_gas = plate.fluid.phase == "gas"
    measure, per = ("mass_flow", 1.0) if is_gas else ("volume_flow", plate.fluid.density_kg_m3)
    x = shown(flows / per, measure, display)
    duty = shown([result.differential_pa, result.permanent_loss_pa], "pressure", display)
    series = [
        Series("Differential", x, shown(differentials, "pressure", display)),
        Series("Permanent loss", x, shown(losses, "pressure", display)),
        Series("Duty", shown([result.mass_flow_kg_s / per] * 2, measure, display), duty, "points"),
    ]
    up = axis("Pressure difference", "pressure", display)
    return Chart("This plate at other flows", axis("Flow", measure, display), up, series)


def _steps(plate: Orifice, result: OrificeResult, display: Display) -> Steps:
    fluid, pipe, bore = (
        plate.fluid,
        figure(plate.inner_diameter_m),
        figure(result.orifice_diameter_m),
    )
    b, c, m = map(figure, (result.beta, result.discharge_coefficient, result.mass_flow_kg_s))
    dp, e = figure(result.differential_pa), figure(result.expansibility)
    values = f"4 × {m} / (π × {pipe} × {figure(fluid.viscosity_pa_s)})"
    taps = f"β = {b}, Re = {figure(result.reynolds)}, {_TAP_NAMES[plate.taps]} taps"
    steps = [
        Step("Diameter ratio", "β = d/D", f"{bore} / {pipe}", b),
        Step("Reynolds number", "Re = 4·m/(π·D·μ)", values, figure(result.reynolds)),
        Step("Discharge coefficient", "C by Reader-Harris and Gallagher", taps, c),
    ]
    if fluid.phase == "gas":
        equation = "ε = 1 − (0.351 + 0.256·β⁴ + 0.93·β⁸)·(1 − (1 − Δp/p1)^(1/γ))"
        left = f"(1 − {dp} / {figure(fluid.pressure_pa)})^(1 / {figure(fluid.heat_capacity_ratio)})"
        values = f"1 − (0.351 + 0.256 × {b}^4 + 0.93 × {b}^8) × (1 − {left})"
        steps.append(Step("Expansibility", equation, values, e))
    root, jet = f"√(1 − {b}^4 × (1 − {c}²))", f"{c} × {b}²"
    flux = f"√(2 × {figure(fluid.density_kg_m3)} × {dp} / (1 − {b}^4))"
    steps += [
        Step(
            "Mass flow",
            "m = C·ε·(π·d²/4)·√(2·ρ1·Δp/(1 − β⁴))",
            f"{c} × {e} × (π × {bore}² / 4) × {flux}",
            f"{m} kg/s",
        ),
        Step(
            "Permanent loss",
            "Δp·(r − C·β²)/(r + C·β²), r = √(1 − β⁴·(1 − C²))",
            f"{dp} × ({root} − {jet}) / ({root} + {jet})",
            outcome(result.permanent_loss_pa, "pressure", display),
        ),
    ]
    return Steps(steps)


def _report(plate: Orifice, result: OrificeResult, display: Display) -> Report:
    by_mass = display.text(result.mass_flow_kg_s, "mass_flow")
    figures = {
        "orifice_diameter_m": Fact(
            "Orifice bore",
            display.text(result.orifice_diameter_m, "diameter"),
            f"β = {significant(result.beta)}",
        ),
        "flow_m3_s": Fact(
            "Flow", volume_flow_text(plate.fluid, result.flow_m3_s, display), by_mass
        ),
        "differential_pa": Fact("Differential", display.text(result.differential_pa, "pressure")),
        "permanent_loss_pa": Fact(
            "Permanent loss",
            display.text(result.permanent_loss_pa, "pressure"),
            f"K = {significant(result.loss_k)}",
        ),
    }
    known = [key for key in figures if getattr(plate, key)]
    bore = display.text(plate.inner_diameter_m, "diameter", 5)
    inputs = [
        *(figures[key]._replace(source=plate.sources.get(key, TYPED)) for key in known),
        Fact("Pipe bore, D", bore, plate.sources["inner_diameter_m"]),
        Fact("Taps", _TAP_NAMES[plate.taps]),
        *fluid_facts(plate.fluid, display),
    ]
    found_first = [figures[key] for key in sorted(figures, key=known.__contains__)]
    headline = [
        *found_first,
        Fact("Discharge coefficient", significant(result.discharge_coefficient)),
    ]
    method = Paragraph(
        "The unknown is found by iteration, and these steps check it. Numbers go into the "
        "equations in SI units, with pressures absolute."
    )
    sections = [
        Section("Inputs", [Facts(inputs)], folded=True),
        Section("Differential and loss", [_chart(plate, result, display)]),
        Section("Working", [method, _steps(plate, result, display)], folded=True),
    ]
    return Report(headline, sections, *in_words(result.findings, display))


KIND = Kind(
    name="orifice",
    title="Orifice plate",
    summary="The bore, flow or differential of a meter or a restriction, and its permanent loss.",
    input=OrificeInput,
    resolved=Orifice,
    result=OrificeResult,
    example={
        "fluid": {"name": "Water", "temperature": "30 degC", "pressure": "4 barg"},
        "flow": "60 m3/h",
        "differential": "25 kPa",
        "pipe_class": "300",
        "nps": 4,
    },
    resolve=_resolve,
    compute=solve_orifice,
    report=_report,
)
