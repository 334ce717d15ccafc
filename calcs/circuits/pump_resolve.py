"""From a pump circuit as typed to its numbers."""

from itertools import pairwise
from typing import Any

from calcs.circuits.duty import fluid_at
from calcs.circuits.pump_inputs import CircuitValveInput, PumpCircuitInput
from calcs.circuits.pump_models import CircuitPipe, CircuitValve, CurvePoint, Equipment, PumpCircuit
from calcs.circuits.pump_pipes import resolve_side
from calcs.circuits.trim import resolve_trim
from calcs.context import Context
from calcs.errors import InputError, errors_under
from calcs.findings import Finding, Wording
from calcs.fluid.resolve import FLOW_SOURCES, TYPED, ResolvedFluid, volume_flow_at
from calcs.units.parse import tidy

_USUAL_FLOWS = {"min": 0.5, "rated": 1.1}
_USUAL_SHUT_OFF_RATIO, _USUAL_NPSH_MARGIN, _USUAL_VALVE_DROP = 1.2, 1.0, 0.7e5

_FLOW_ASSUMED = Wording(
    "circuit-flow-assumed", "note", "The {which} flow is taken as {share:.0%} of the normal flow."
)
_FLOW_ORDER = Wording(
    "circuit-flows-out-of-order", "fault", "cannot be {side} the normal flow, {normal:volume_flow}"
)
_NO_DESIGN_PRESSURE = Wording(
    "source-design-pressure-unknown",
    "note",
    "The source has no design pressure, so shut-off starts from its operating pressure.",
    "source.design_pressure",
)
_CURVE_ASSUMED = Wording(
    "pump-curve-assumed",
    "note",
    "The pump's curve is a parabola from {ratio:g} times the rated head at no flow. Check "
    "shut-off and the valve again with the chosen pump's curve.",
    "shut_off_ratio",
)
_CURVE_SHORT = Wording(
    "pump-curve-too-short", "fault", "must reach the rated flow, {rated:volume_flow}"
)
_VALVE_AT_END = Wording(
    "valve-at-destination",
    "note",
    "The valve is taken to be at the destination. Its place bears on cavitation and choking, and "
    "not on the head.",
    "control_valve.after_pipe",
)


def resolve_circuit(given: PumpCircuitInput, context: Context) -> PumpCircuit:
    findings: list[Finding] = []
    friction = given.friction or (context.basis.friction if context.basis else "colebrook")
    sources = {
        "friction": TYPED if given.friction else "design basis" if context.basis else "default"
    }
    ends = _ends(given, context, findings)
    fluid = _liquid(given, ends["source_pressure_pa"], context)
    flows = _flows(given, fluid, sources, findings)
    suction = resolve_side(given, "suction", -given.source.low_level, fluid, context)
    discharge = resolve_side(given, "discharge", given.destination.elevation, fluid, context)
    curve = _curve(given, fluid, flows["rated"])
    ratio = None if curve else given.shut_off_ratio or _USUAL_SHUT_OFF_RATIO
    if ratio:
        findings.append(_CURVE_ASSUMED(ratio=ratio))
    valve = None
    if given.control_valve and given.control_valve.fitted is not False:
        with errors_under("control_valve"):
            valve = _valve(given.control_valve, fluid, discharge)
        if given.control_valve.after_pipe is None:
            findings.append(_VALVE_AT_END())
    return PumpCircuit(
        **ends,
        fluid=fluid,
        atmosphere_pa=context.atmosphere_pa,
        flows_m3_s=flows,
        suction=suction,
        discharge=discharge,
        equipment=_equipment(given),
        valve=valve,
        pump_name=given.pump_name or "Pump",
        pump_efficiency=given.pump_efficiency,
        npsh_required_m=given.npsh_required,
        npsh_margin_m=_USUAL_NPSH_MARGIN if given.npsh_margin is None else given.npsh_margin,
        shut_off_ratio=ratio,
        pump_curve=curve,
        friction=friction,
        sources=sources,
        findings=findings,
    )


def _ends(given: PumpCircuitInput, context: Context, findings: list[Finding]) -> dict[str, Any]:
    source, destination = given.source, given.destination
    pressure = design = context.absolute_pressure(source.pressure, "source.pressure")
    if source.design_pressure:
        design = context.absolute_pressure(source.design_pressure, "source.design_pressure")
        if design < pressure:
            raise InputError.at("source.design_pressure", "cannot be below the source's pressure")
    else:
        findings.append(_NO_DESIGN_PRESSURE())
    high = source.low_level if source.high_level is None else source.high_level
    if high < source.low_level:
        raise InputError.at("source.high_level", "cannot be below the low level")
    delivery = context.absolute_pressure(destination.pressure, "destination.pressure")
    return {
        "source_name": source.name or "Source",
        "source_pressure_pa": pressure,
        "source_design_pressure_pa": design,
        "low_level_m": source.low_level,
        "high_level_m": high,
        "destination_name": destination.name or "Destination",
        "destination_pressure_pa": delivery,
        "destination_elevation_m": destination.elevation,
    }


def _liquid(given: PumpCircuitInput, pressure: float, context: Context) -> ResolvedFluid:
    typed = given.fluid
    if typed.phase is None and typed.density is None:
        # A drum at its bubble point may seem to hold vapour, from rounding alone.
        typed = typed.model_copy(update={"phase": "liquid"})
    fluid = fluid_at(typed, pressure, "source.pressure", context)
    if fluid.phase != "liquid":
        raise InputError.at("fluid", "is a gas, but a pump circuit is for a liquid")
    return fluid


def _flows(
    given: PumpCircuitInput, fluid: ResolvedFluid, sources: dict[str, str], findings: list[Finding]
) -> dict[str, float]:
    normal = volume_flow_at(given.flow, fluid, "flow")
    flows, sources["normal"] = {"normal": normal}, FLOW_SOURCES[given.flow.dimension]
    for case, share in _USUAL_FLOWS.items():
        key = f"{case}_flow"
        if typed := getattr(given, key):
            flows[case], sources[case] = (
                volume_flow_at(typed, fluid, key),
                FLOW_SOURCES[typed.dimension],
            )
        else:
            flows[case], sources[case] = tidy(share * normal), "default"
            findings.append(_FLOW_ASSUMED(key, which=case.replace("min", "minimum"), share=share))
    if flows["min"] > normal * (1 + 1e-9):
        raise InputError.at("min_flow", _FLOW_ORDER.cause(side="above", normal=normal))
    if flows["rated"] < normal * (1 - 1e-9):
        raise InputError.at("rated_flow", _FLOW_ORDER.cause(side="below", normal=normal))
    return flows


def _curve(given: PumpCircuitInput, fluid: ResolvedFluid, rated: float) -> list[CurvePoint]:
    curve = [
        CurvePoint(
            flow_m3_s=volume_flow_at(one.flow, fluid, f"pump_curve.{at}.flow"), head_m=one.head
        )
        for at, one in enumerate(given.pump_curve)
    ]
    if not curve:
        return []
    if given.shut_off_ratio:
        raise InputError.at("shut_off_ratio", "give it or a pump_curve, but not both")
    if curve[0].flow_m3_s:
        raise InputError.at("pump_curve.0.flow", "must be zero: the curve starts at shut-off")
    for at, (before, point) in enumerate(pairwise(curve), start=1):
        if point.flow_m3_s <= before.flow_m3_s:
            raise InputError.at(f"pump_curve.{at}.flow", "must be above the flow before it")
    if curve[-1].flow_m3_s < rated * (1 - 1e-9):
        raise InputError.at("pump_curve", _CURVE_SHORT.cause(rated=rated))
    return curve


def _position(after_pipe: int | None, pipes: int, place: str) -> int:
    if after_pipe is not None and after_pipe > pipes:
        raise InputError.at(place, f"cannot be more than {pipes}, the number of pipes on its side")
    return pipes if after_pipe is None else after_pipe


def _equipment(given: PumpCircuitInput) -> list[Equipment]:
    return [
        Equipment(
            name=one.name or f"Equipment {at + 1}",
            pressure_drop_pa=one.pressure_drop,
            side=one.side,
            after_pipe=_position(
                one.after_pipe, len(getattr(given, one.side)), f"equipment.{at}.after_pipe"
            ),
        )
        for at, one in enumerate(given.equipment)
    ]


def _valve(
    given: CircuitValveInput, fluid: ResolvedFluid, pipes: list[CircuitPipe]
) -> CircuitValve:
    position = _position(given.after_pipe, len(pipes), "after_pipe")
    before, after = pipes[max(position - 1, 0)], pipes[min(position, len(pipes) - 1)]
    bores = before.cross_section().hydraulic_diameter, after.cross_section().hydraulic_diameter
    return CircuitValve(
        name=given.name or "Control valve",
        min_pressure_drop_pa=given.min_pressure_drop or _USUAL_VALVE_DROP,
        share=given.share,
        after_pipe=position,
        trim=resolve_trim(given, fluid, (float(bores[0]), float(bores[1]))),
    )
