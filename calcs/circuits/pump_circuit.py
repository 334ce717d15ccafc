"""A pump between two vessels, with its control valve, at minimum, normal and rated flow."""

import numpy as np

from calcs.circuits import pump_balance
from calcs.circuits.duty import finite
from calcs.circuits.pump_findings import circuit_findings
from calcs.circuits.pump_inputs import PumpCircuitInput
from calcs.circuits.pump_models import (
    CASE_TITLES,
    CaseState,
    PumpCircuit,
    PumpCircuitResult,
    Station,
)
from calcs.circuits.pump_report import circuit_report
from calcs.circuits.pump_resolve import resolve_circuit
from calcs.circuits.throttling import ValveState, range_findings, size_valve, valve_findings
from calcs.findings import Finding, distinct
from calcs.hydraulics.fitting_findings import fitting_notes
from calcs.kind import Kind, Monitor
from calcs.methods.state import LineState, line_state


@np.errstate(all="ignore")
def _compute(circuit: PumpCircuit, monitor: Monitor) -> PumpCircuitResult:
    line, weight, parts = circuit.pipework, circuit.weight, pump_balance.route(circuit)
    pipes = {name: LineState(**line_state(line, circuit.flows_m3_s[name])) for name in CASE_TITLES}
    required = pump_balance.required_head(circuit)
    curve = pump_balance.pump_curve(circuit, required)
    cases = {
        name: pump_balance.case_state(circuit, parts, state, float(curve.head(state.flow_m3_s)))
        for name, state in pipes.items()
    }
    stations, rated = [part.station for part in parts], cases["rated"]
    valve, findings = _valve(circuit, stations, cases)
    at_source = circuit.source_design_pressure_pa - circuit.atmosphere_pa
    max_suction, power = at_source + weight * circuit.high_level_m, rated.hydraulic_power_w
    result = PumpCircuitResult(
        **rated.model_dump(include=set(PumpCircuitResult.model_fields)),
        **finite(
            required_head_m=required,
            static_head_m=circuit.static_pressure_pa / weight,
            pump_power_w=power / circuit.pump_efficiency if circuit.pump_efficiency else None,
            shut_off_head_m=curve.heads.max(),
            max_suction_pressure_pa=max_suction,
            shut_off_pressure_pa=max_suction + weight * curve.heads.max(),
            unthrottled_flow_m3_s=pump_balance.unthrottled_flow(circuit, curve),
        ),
        cases=cases,
        valve=valve,
        stations=stations,
    )
    findings = [*circuit_findings(circuit, result), *findings, *_pipe_findings(circuit, pipes)]
    findings += circuit.fluid.findings + circuit.findings
    return result.model_copy(update={"findings": distinct(findings)})


def _valve(
    circuit: PumpCircuit, stations: list[Station], cases: dict[str, CaseState]
) -> tuple[dict[str, ValveState], list[Finding]]:
    if circuit.valve is None:
        return {}, []
    trim, fluid, states, findings = circuit.valve.trim, circuit.fluid, {}, []
    before = [station.part for station in stations].index("valve") - 1
    for name, case in cases.items():
        inlet, drop = case.pressures_pa[before] + circuit.atmosphere_pa, case.spare_pressure_pa
        # Otherwise the pump is too weak or the liquid has boiled, and the findings say so.
        if 0 < drop <= inlet and inlet > (fluid.vapour_pressure_pa or 0.0):
            states[name] = size_valve(trim, fluid, inlet, case.flow_m3_s, drop)
            place = f"{circuit.valve.name} at {CASE_TITLES[name].lower()} flow"
            findings += [one.at(place) for one in valve_findings(trim, fluid, states[name])]
    findings += range_findings(trim, states.values()) + trim.findings
    return states, [one.model_copy(update={"fields": ["control_valve"]}) for one in findings]


def _pipe_findings(circuit: PumpCircuit, states: dict[str, LineState]) -> list[Finding]:
    """A warning is given once, at the largest flow that raises it. Minimum flow sets no loss."""
    warnings = {
        (finding.code, finding.place): finding.at(f"{CASE_TITLES[name]} flow")
        for name in ("normal", "rated")
        for finding in states[name].findings
        if finding.is_warning and finding.place
    }
    findings = list(warnings.values())
    for pipe in (*circuit.suction, *circuit.discharge):
        findings += pipe.findings + fitting_notes(pipe.fittings, pipe.roughness_m)
    return findings


KIND = Kind(
    name="pump-circuit",
    title="Pump circuit",
    summary="Head, power, NPSH, shut-off pressure and the control valve, with a pump data sheet.",
    input=PumpCircuitInput,
    resolved=PumpCircuit,
    result=PumpCircuitResult,
    example={
        "fluid": {"name": "Water", "temperature": "80 degC"},
        "flow": "100 m3/h",
        "min_flow": "40 m3/h",
        "rated_flow": "110 m3/h",
        "pump_name": "P-101",
        "pump_efficiency": 0.72,
        "source": {
            "name": "V-101",
            "pressure": "0.5 barg",
            "design_pressure": "3.5 barg",
            "low_level": "4 m",
            "high_level": "6 m",
        },
        "suction": [
            {
                "pipe_class": "300",
                "nps": 8,
                "length": "15 m",
                "fittings": [{"type": "entrance"}, {"type": "long-radius-elbow-90", "count": 4}],
            }
        ],
        "discharge": [
            {
                "pipe_class": "300",
                "nps": 6,
                "length": "150 m",
                "fittings": [{"type": "long-radius-elbow-90", "count": 12}, {"type": "exit"}],
            }
        ],
        "equipment": [{"name": "E-101", "pressure_drop": "0.7 bar"}],
        "control_valve": {"name": "FV-101", "min_pressure_drop": "0.7 bar", "share": 0.25},
        "destination": {"name": "C-101", "pressure": "6 barg", "elevation": "25 m"},
    },
    resolve=resolve_circuit,
    compute=_compute,
    report=circuit_report,
)
