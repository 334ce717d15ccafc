"""The Kv that a control valve needs, for a liquid or a gas, at one duty or several."""

from pydantic import Field

from calcs.circuits import valve_report
from calcs.circuits.duty import (
    DutyFluid,
    PositiveDrop,
    PositiveFlow,
    Tag,
    fluid_at,
    require_gas_data,
)
from calcs.circuits.throttling import ValveState, range_findings, size_valve, valve_findings
from calcs.circuits.trim import Trim, TrimInput, resolve_trim
from calcs.context import Context
from calcs.errors import InputError, errors_under
from calcs.findings import WithFindings, Wording, distinct, in_words
from calcs.fluid.report import fluid_facts, volume_flow_text
from calcs.fluid.resolve import FLOW_SOURCES, ResolvedFluid, flow_notes, volume_flow_at
from calcs.kind import Kind, Monitor
from calcs.marks import Words
from calcs.model import Model
from calcs.report.blocks import Block, Fact, Facts, Paragraph, Report, Section
from calcs.units.display import Display, significant
from calcs.units.fields import Diameter, PointPressure
from calcs.units.parse import tidy

NORMAL = "normal"
_MOST_CASES = 12

_NO_DROP = Wording(
    "valve-without-drop", "fault", "must be below the inlet pressure, {inlet:absolute_pressure}"
)
_PAST_VACUUM = Wording(
    "valve-drop-past-vacuum", "fault", "is more than the inlet pressure, {inlet:absolute_pressure}"
)
_NO_VAPOUR_PRESSURE = Wording(
    "valve-vapour-pressure-unknown",
    "caution",
    "With no vapour pressure, it is taken as zero. A volatile liquid chokes and cavitates sooner.",
    "fluid.vapour_pressure",
)
_NO_REDUCERS = Wording(
    "valve-without-reducers", "note", "The valve is taken to be of its pipe's size.", "valve_size"
)


class ValveCaseInput(Model):
    """Another duty of the same valve. What is left out is as at the normal duty."""

    name: Tag
    flow: PositiveFlow | None = None
    inlet_pressure: PointPressure | None = None
    outlet_pressure: PointPressure | None = None


class ControlValveInput(TrimInput):
    fluid: DutyFluid
    flow: PositiveFlow = Field(
        description="By volume at the inlet, by mass, or in standard volumes"
    )
    inlet_pressure: PointPressure | None = Field(None, description="As in 7 barg or 8 bara")
    outlet_pressure: PointPressure | None = Field(None, description="After the valve")
    pressure_drop: PositiveDrop | None = Field(None, description="In place of the outlet pressure")
    xt: float | None = Field(
        None,
        ge=0.01,
        le=1,
        strict=True,
        title="xT",
        description="Pressure drop ratio factor, for a gas. Unless given, 0.7.",
    )
    inlet_diameter: Diameter | None = Field(
        None, title="Inlet pipe", description="Its bore. Needs the valve size."
    )
    outlet_diameter: Diameter | None = Field(
        None, title="Outlet pipe", description="Its bore. Unless given, the inlet pipe's."
    )
    cases: list[ValveCaseInput] = Field(
        [],
        max_length=_MOST_CASES,
        title="Other cases",
        description="Such as minimum and maximum flow. A blank is as at the normal duty.",
    )


class ValveDuty(Model):
    """The fluid's pressure is the inlet's."""

    name: str
    fluid: ResolvedFluid
    flow_m3_s: float
    pressure_drop_pa: float


class ControlValve(WithFindings):
    """The first duty is the normal one."""

    trim: Trim
    duties: list[ValveDuty]
    flow_source: Words[str]


class ControlValveResult(ValveState, WithFindings):
    """The top-level figures are those of the normal duty. `cases` has every duty, by name."""

    largest_kv: float
    governing_case: str
    cases: dict[str, ValveState]


def _resolve(given: ControlValveInput, context: Context) -> ControlValve:
    inlet, outlet = _normal_pressures(given, context)
    fluid = fluid_at(given.fluid, inlet, "inlet_pressure", context)
    require_gas_data(fluid)
    flow, drop = (
        volume_flow_at(given.flow, fluid, "flow"),
        given.pressure_drop or tidy(inlet - outlet),
    )
    duties = [ValveDuty(name=NORMAL, fluid=fluid, flow_m3_s=flow, pressure_drop_pa=drop)]
    for index, case in enumerate(given.cases):
        if case.name.casefold() in (duty.name.casefold() for duty in duties):
            raise InputError.at(f"cases.{index}.name", f"there is already a case '{case.name}'")
        with errors_under(f"cases.{index}"):
            duties.append(_other_duty(given, case, duties[0], inlet, context))
    pipes = None
    if before := given.inlet_diameter or given.outlet_diameter:
        if not given.valve_size:
            raise InputError.at("valve_size", "is needed to count the reducers to the pipes")
        pipes = before, given.outlet_diameter or before
    findings = flow_notes(given.flow, fluid)
    if pipes is None:
        findings.append(_NO_REDUCERS())
    if fluid.phase == "liquid" and fluid.vapour_pressure_pa is None:
        findings.append(_NO_VAPOUR_PRESSURE())
    return ControlValve(
        trim=resolve_trim(given, fluid, pipes),
        duties=duties,
        flow_source=FLOW_SOURCES[given.flow.dimension],
        findings=findings,
    )


def _normal_pressures(given: ControlValveInput, context: Context) -> tuple[float, float]:
    typed = given.inlet_pressure or given.fluid.pressure
    if typed is None:
        raise InputError.at("inlet_pressure", "is required")
    place = "inlet_pressure" if given.inlet_pressure else "fluid.pressure"
    inlet = context.absolute_pressure(typed, place)
    if given.outlet_pressure and given.pressure_drop:
        raise InputError.at("pressure_drop", "give it or outlet_pressure, but not both")
    if given.pressure_drop:
        if given.pressure_drop > inlet:
            raise InputError.at("pressure_drop", _PAST_VACUUM.cause(inlet=inlet))
        return inlet, inlet - given.pressure_drop
    if given.outlet_pressure is None:
        raise InputError.at("outlet_pressure", "is required, unless a pressure_drop is given")
    outlet = context.absolute_pressure(given.outlet_pressure, "outlet_pressure")
    if outlet >= inlet:
        raise InputError.at("outlet_pressure", _NO_DROP.cause(inlet=inlet))
    return inlet, outlet


def _other_duty(
    given: ControlValveInput,
    case: ValveCaseInput,
    normal: ValveDuty,
    usual: float,
    context: Context,
) -> ValveDuty:
    inlet, outlet, fluid = usual, usual - normal.pressure_drop_pa, normal.fluid
    if case.outlet_pressure:
        outlet = context.absolute_pressure(case.outlet_pressure, "outlet_pressure")
    if case.inlet_pressure:
        inlet = context.absolute_pressure(case.inlet_pressure, "inlet_pressure")
        fluid = fluid_at(given.fluid, inlet, "inlet_pressure", context, own=usual)
        if fluid.phase != normal.fluid.phase:
            raise InputError.at("inlet_pressure", f"makes the fluid a {fluid.phase}")
    if outlet >= inlet:
        raise InputError.at("outlet_pressure", _NO_DROP.cause(inlet=inlet))
    flow, drop = volume_flow_at(case.flow or given.flow, fluid, "flow"), tidy(inlet - outlet)
    return ValveDuty(name=case.name, fluid=fluid, flow_m3_s=flow, pressure_drop_pa=drop)


def _compute(valve: ControlValve, monitor: Monitor) -> ControlValveResult:
    trim, states, findings = valve.trim, {}, []
    for duty in valve.duties:
        inlet = duty.fluid.pressure_pa or 0.0
        state = size_valve(trim, duty.fluid, inlet, duty.flow_m3_s, duty.pressure_drop_pa)
        states[duty.name], own = state, valve_findings(trim, duty.fluid, state)
        findings += [one.at(f"Case {duty.name}") for one in own] if valve.duties[1:] else own
        findings += duty.fluid.findings
    findings += range_findings(trim, states.values()) + trim.findings + valve.findings
    governing = max(states, key=lambda name: states[name].kv)
    return ControlValveResult(
        **vars(states[NORMAL]),
        largest_kv=states[governing].kv,
        governing_case=governing,
        cases=states,
        findings=distinct(findings),
    )


def _report(valve: ControlValve, result: ControlValveResult, display: Display) -> Report:
    trim, normal = valve.trim, valve.duties[0]
    duty = next(duty for duty in valve.duties if duty.name == result.governing_case)
    state, which = result.cases[duty.name], f"case {duty.name}" if valve.duties[1:] else ""
    limit = display.text(state.choking_drop_pa, "pressure")
    headline = [
        Fact("Kv needed", significant(state.kv), which),
        Fact("Cv needed", significant(state.cv), which),
        Fact("Pressure drop", display.text(state.pressure_drop_pa, "pressure"), which),
        Fact("Condition", valve_report.condition(state), f"chokes at a drop of {limit}"),
    ]
    if state.opening is not None and trim.rated_kv:
        chosen = valve_report.coefficient_text(trim.rated_kv)
        headline.append(Fact("Opening", f"{100 * state.opening:.0f} %", f"of {chosen}"))
    by_mass = display.text(result.mass_flow_kg_s, "mass_flow")
    flow = f"{volume_flow_text(normal.fluid, result.flow_m3_s, display)} ({by_mass})"
    inputs = [
        Fact("Flow at the inlet", flow, valve.flow_source),
        *fluid_facts(normal.fluid, display),
        Fact("Outlet pressure", display.text(result.outlet_pressure_pa, "absolute_pressure")),
        *valve_report.trim_facts(trim, display),
    ]
    # A sealed document sorts its keys, so the order of the cases is the input's.
    ordered = {one.name: result.cases[one.name] for one in valve.duties}
    chart = valve_report.capacity_chart(trim, duty.fluid, state, display)
    working: list[Block] = [
        Paragraph("Numbers go into the equations in SI units, with pressures absolute."),
        valve_report.valve_steps(trim, duty.fluid, state, display),
    ]
    sections = [
        Section("Inputs", [Facts(inputs)], folded=True),
        Section("Sizing", [valve_report.cases_table(trim, ordered, display), chart]),
        Section(f"Working: {which}" if which else "Working", working, folded=True),
    ]
    return Report(headline, sections, *in_words(result.findings, display))


KIND = Kind(
    name="control-valve",
    title="Control valve",
    summary="The Kv or Cv for a liquid or a gas, with reducers, choking and cavitation.",
    input=ControlValveInput,
    resolved=ControlValve,
    result=ControlValveResult,
    example={
        "fluid": {"name": "Water", "temperature": "60 degC"},
        "flow": "60 m3/h",
        "inlet_pressure": "6 barg",
        "outlet_pressure": "4 barg",
        "fl": 0.9,
        "valve_size": "80 mm",
        "inlet_diameter": "102.3 mm",
        "rated_kv": 100,
        "cases": [
            {"name": "min", "flow": "20 m3/h", "inlet_pressure": "7 barg"},
            {"name": "max", "flow": "70 m3/h", "inlet_pressure": "5.5 barg"},
        ],
    },
    resolve=_resolve,
    compute=_compute,
    report=_report,
)
