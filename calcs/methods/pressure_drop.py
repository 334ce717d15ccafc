"""The pressure drop of a line at a given flow, with pump power and NPSH available."""

import math
from typing import Any

from pydantic import Field

from calcs.context import Context
from calcs.errors import InputError, Problem
from calcs.findings import Wording
from calcs.hydraulics.real_gas.departure import harmless_drop
from calcs.hydraulics.real_gas.model import restoring_work
from calcs.hydraulics.vacuum import vacuum_findings
from calcs.kind import Kind, Monitor
from calcs.methods.balance import balance
from calcs.methods.line import (
    Line,
    LineInput,
    follow_pressure,
    require_liquid,
    resolve_flow,
    resolve_line,
)
from calcs.methods.line_report import flow_fact, flow_facts, line_report
from calcs.methods.state import LineState, line_state
from calcs.methods.working import outcome
from calcs.report.blocks import Fact, Report, Section, Step, Steps
from calcs.report.figures import figure
from calcs.units.display import Display, significant
from calcs.units.fields import Flow, PointPressure
from calcs.units.table import GRAVITY

_NO_PUMP = Wording(
    "no-pump-needed",
    "caution",
    "No pump is needed: the outlet is above the delivery pressure.",
    "delivery_pressure",
)


class PressureDropInput(LineInput):
    flow: Flow = Field(description="By volume at the inlet, by mass, or in standard gas volumes")
    pump_efficiency: float | None = Field(
        None, ge=0.01, le=1, strict=True, description="A fraction. Gives the shaft power."
    )
    delivery_pressure: PointPressure | None = Field(
        None, description="Puts a pump at the inlet, to reach this pressure at the outlet"
    )
    outlet_pressure: PointPressure | None = Field(
        None,
        description="Of a gas, in place of its inlet pressure: a tail pipe or header is worked "
        "back from it",
    )


class PressureDropCase(Line):
    flow_m3_s: float
    pump_efficiency: float | None
    delivery_pressure_pa: float | None


class PressureDropResult(LineState):
    """Without a delivery pressure, the pump is one that makes up the line's pressure drop."""

    pump_head_m: float | None
    hydraulic_power_w: float
    pump_power_w: float | None


def _resolve(given: PressureDropInput, context: Context) -> PressureDropCase:
    line = _from_outlet(given, context) if given.outlet_pressure else resolve_line(given, context)
    resolve_flow(given.flow, line)
    delivery = None
    if given.delivery_pressure is not None:
        require_liquid(line, "delivery_pressure is for a pumped liquid")
        if line["fluid"].pressure_pa is None:
            raise InputError.at("fluid.pressure", "is needed with delivery_pressure")
        delivery = context.absolute_pressure(given.delivery_pressure, "delivery_pressure")
    line |= {"pump_efficiency": given.pump_efficiency, "delivery_pressure_pa": delivery}
    if delivery is None and harmless_drop(line["fluid"]) < math.inf:
        simple = balance(PressureDropCase(**line), line["flow_m3_s"])
        follow_pressure(line, math.inf if simple.choked else float(simple.pressure_drop), context)
    return PressureDropCase(**line)


def _from_outlet(given: PressureDropInput, context: Context) -> dict[str, Any]:
    if given.fluid.pressure is not None:
        raise InputError.at("outlet_pressure", "give it or the fluid's pressure, but not both")
    fluid = given.fluid.model_copy(update={"pressure": given.outlet_pressure})
    try:
        line = resolve_line(given.model_copy(update={"fluid": fluid}), context, at_outlet=True)
    except InputError as error:
        renamed = {"fluid.pressure": "outlet_pressure"}
        raise type(error)(Problem(renamed.get(at, at), why) for at, why in error.problems) from None
    if line["fluid"].phase != "gas" or not line["fluid"].compressible:
        raise InputError.at(
            "outlet_pressure", "is for a compressible gas; give the inlet's instead"
        )
    return line


def _is_real(case: PressureDropCase) -> bool:
    return bool(case.fluid.density_curve or case.fluid.at_outlet)


def _compute(case: PressureDropCase, monitor: Monitor) -> PressureDropResult:
    fluid, flow = case.fluid, case.flow_m3_s
    needed = float(balance(case, flow).pressure_drop)
    if case.delivery_pressure_pa is not None:
        needed += case.delivery_pressure_pa - (fluid.pressure_pa or 0.0)
    pumped = max(needed, 0.0)
    state = line_state(case, flow, boost=0.0 if case.delivery_pressure_pa is None else pumped)
    if case.delivery_pressure_pa is None:
        state["findings"] += vacuum_findings(fluid, needed)
    elif needed < 0:
        state["findings"].append(_NO_PUMP())
    power = flow * pumped
    if _is_real(case):
        inlet = state["inlet_pressure_pa"]
        power = state["mass_flow_kg_s"] * restoring_work(fluid, inlet - pumped, inlet)
    elif fluid.compressible and fluid.pressure_pa and fluid.phase == "gas":
        power = flow * fluid.pressure_pa * math.log1p(pumped / (fluid.pressure_pa - pumped))
    return PressureDropResult(
        **state,
        pump_head_m=None if fluid.compressible else pumped / (fluid.density_kg_m3 * GRAVITY),
        hydraulic_power_w=power,
        pump_power_w=power / case.pump_efficiency if case.pump_efficiency else None,
    )


def _power_steps(case: PressureDropCase, result: PressureDropResult, display: Display) -> Steps:
    flow, drop = figure(case.flow_m3_s), figure(result.pressure_drop_pa)
    inlet, power = (
        figure(case.fluid.pressure_pa),
        outcome(result.hydraulic_power_w, "power", display),
    )
    if _is_real(case):
        mass = result.mass_flow_kg_s
        values = f"{figure(mass)} × {figure(result.hydraulic_power_w / (mass or 1))}"
        steps = [Step("Power to recompress", "P = ṁ·∫dp/ρ", values, power)]
    elif result.pump_head_m is None and case.fluid.mixture:
        steps = [Step("Power at the inlet's volume", "P = Q·Δp", f"{flow} × {drop}", power)]
    elif result.pump_head_m is None:
        values = f"{inlet} × {flow} × ln({inlet} / ({inlet} − {drop}))"
        values = values if result.hydraulic_power_w else f"max(0, {values})"
        equation = "P = p1·Q·ln(p1/(p1 − Δp))"
        steps = [Step("Isothermal power to recompress", equation, values, power)]
    else:
        weight = f"{figure(case.fluid.density_kg_m3)} × {GRAVITY}"
        equation, values = "H = Δp/(ρ·g), at least 0", f"{drop} / ({weight})"
        if case.delivery_pressure_pa is not None:
            equation = "H = (p_delivery + Δp − p_suction)/(ρ·g), at least 0"
            values = f"({figure(case.delivery_pressure_pa)} + {drop} − {inlet}) / ({weight})"
        head = result.pump_head_m
        values = values if head else f"max(0, {values})"
        steps = [
            Step("Pump head", equation, values, outcome(head, "length", display)),
            Step("Hydraulic power", "P = ρ·g·Q·H", f"{weight} × {flow} × {figure(head)}", power),
        ]
    if result.pump_power_w is not None:
        values = f"{figure(result.hydraulic_power_w)} / {figure(case.pump_efficiency)}"
        steps.append(
            Step("Shaft power", "P/η", values, outcome(result.pump_power_w, "power", display))
        )
    return Steps(steps)


def _report(case: PressureDropCase, result: PressureDropResult, display: Display) -> Report:
    headline = [Fact("Pressure drop", display.text(result.pressure_drop_pa, "pressure"))]
    for label, value, measure in (
        (
            "Inlet pressure",
            result.inlet_pressure_pa if case.fluid.at_outlet else None,
            "absolute_pressure",
        ),
        ("Outlet pressure", result.outlet_pressure_pa, "absolute_pressure"),
        ("Shaft power", result.pump_power_w, "power"),
        ("NPSH available at the outlet", result.npsh_available_m, "length"),
    ):
        if value is not None:
            headline.append(Fact(label, display.text(value, measure)))
    inputs = [flow_fact(case, case.flow_m3_s, display)]
    if case.delivery_pressure_pa is not None:
        delivery = display.text(case.delivery_pressure_pa, "absolute_pressure")
        inputs.append(Fact("Delivery pressure", delivery, "typed"))
    if case.pump_efficiency:
        inputs.append(Fact("Pump efficiency, η", significant(case.pump_efficiency), "typed"))
    headline += flow_facts(result, display)
    report = line_report(case, result, display, headline=headline, inputs=inputs)
    report.sections.append(
        Section("Working: power", [_power_steps(case, result, display)], folded=True)
    )
    return report


KIND = Kind(
    name="pressure-drop",
    title="Pressure drop",
    summary="The pressure that a line loses at a given flow, with pump power and NPSH available.",
    input=PressureDropInput,
    resolved=PressureDropCase,
    result=PressureDropResult,
    example={
        "fluid": {"name": "Water", "temperature": "30 degC", "pressure": "4 barg"},
        "flow": "60 m3/h",
        "rise": "12 m",
        "pump_efficiency": 0.7,
        "segments": [
            {
                "pipe_class": "300",
                "nps": 4,
                "length": "120 m",
                "fittings": [
                    {"type": "swing-check-valve"},
                    {"type": "gate-valve", "count": 2},
                    {"type": "long-radius-elbow-90", "count": 6},
                ],
            },
            {
                "pipe_class": "300",
                "nps": 3,
                "length": "25 m",
                "fittings": [{"type": "reducer", "diameter_ratio": 0.76}, {"cv": 120}],
            },
        ],
    },
    resolve=_resolve,
    compute=_compute,
    report=_report,
)
