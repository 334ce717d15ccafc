"""A pump circuit's report: data sheet, sketch, cases, curves, pressure checks and working."""

from calcs.circuits import valve_report
from calcs.circuits.pump_balance import valve_allowance
from calcs.circuits.pump_charts import curves_chart, profile_chart
from calcs.circuits.pump_data_sheet import by_case, data_sheet
from calcs.circuits.pump_findings import pipe_pressures
from calcs.circuits.pump_models import CASE_TITLES, CircuitPipe, PumpCircuit, PumpCircuitResult
from calcs.circuits.pump_sketch import circuit_sketch
from calcs.findings import in_words
from calcs.methods.state import LineState, line_state
from calcs.methods.working import outcome, working_sections
from calcs.report.blocks import Block, Column, Fact, Facts, Report, Section, Step, Steps, Table
from calcs.report.figures import figure
from calcs.units.display import Display, nps_label, significant
from calcs.units.table import GRAVITY


def circuit_report(circuit: PumpCircuit, result: PumpCircuitResult, display: Display) -> Report:
    line = circuit.pipework
    rated = LineState(**line_state(line, result.flow_m3_s))
    sections = [
        data_sheet(circuit, result, display),
        Section("Sketch", [circuit_sketch(circuit, result, display)]),
        Section(
            "Where the head goes",
            [_balance(circuit, result, display), curves_chart(circuit, result, display)],
            folded=True,
        ),
        *_valve_section(circuit, result, display),
        Section(
            "Pressures along the circuit",
            [profile_chart(circuit, result, display), _stations(result, display)],
            folded=True,
        ),
        Section("Pipes against shut-off", [_pipes(circuit, result, rated, display)], folded=True),
        Section("Inputs", [Facts(_inputs(circuit, display))], folded=True),
        *working_sections(line, rated, display)[: len(line.segments)],
        Section("Working: the pump at rated flow", [_steps(circuit, result, display)], folded=True),
    ]
    if circuit.valve and (state := result.valve.get("rated")):
        steps = valve_report.valve_steps(circuit.valve.trim, circuit.fluid, state, display)
        sections.append(
            Section(f"Working: {circuit.valve.name} at rated flow", [steps], folded=True)
        )
    return Report(_headline(result, display), sections, *in_words(result.findings, display))


def _headline(result: PumpCircuitResult, display: Display) -> list[Fact]:
    differential = display.text(result.differential_pressure_pa, "pressure")
    power = Fact("Hydraulic power", display.text(result.hydraulic_power_w, "power"))
    if result.pump_power_w is not None:
        power = Fact("Shaft power", display.text(result.pump_power_w, "power"))
    facts = [
        Fact("Rated flow", display.text(result.flow_m3_s, "volume_flow")),
        Fact("Head", display.text(result.head_m, "length"), differential),
        power,
    ]
    if result.npsh_available_m is not None:
        facts.append(Fact("NPSH available", display.text(result.npsh_available_m, "length")))
    facts.append(
        Fact("Shut-off pressure", display.text(result.shut_off_pressure_pa, "gauge_pressure"))
    )
    if needed := [state.kv for state in result.valve.values()]:
        kv = " to ".join(significant(end(needed), 3) for end in (min, max))
        facts.append(Fact("Valve Kv", kv, "over the three flows"))
    return facts


def _balance(circuit: PumpCircuit, result: PumpCircuitResult, display: Display) -> Table:
    cases = [result.cases[name] for name in CASE_TITLES]
    vessels = circuit.destination_pressure_pa - circuit.source_pressure_pa
    parts = {
        "Suction pipes": "suction_loss_pa",
        "Discharge pipes": "discharge_loss_pa",
        "Equipment": "equipment_loss_pa",
        "Left for the valve" if circuit.valve else "To spare": "spare_pressure_pa",
        "Pump differential": "differential_pressure_pa",
    }
    rows: list[tuple[str, str, list[float | None]]] = [
        ("Destination less source", "pressure", [vessels] * 3),
        ("Lift from the low level", "pressure", [circuit.static_pressure_pa - vessels] * 3),
        *(
            (label, "pressure", [getattr(case, key) for case in cases])
            for label, key in parts.items()
        ),
    ]
    return by_case("Part", rows, display, marked=len(rows) - 1)


def _valve_section(
    circuit: PumpCircuit, result: PumpCircuitResult, display: Display
) -> list[Section]:
    if not (circuit.valve and result.valve):
        return []
    states = {
        title: result.valve[name] for name, title in CASE_TITLES.items() if name in result.valve
    }
    blocks: list[Block] = [valve_report.cases_table(circuit.valve.trim, states, display)]
    return [Section("Control valve", blocks, folded=True)]


def _stations(result: PumpCircuitResult, display: Display) -> Table:
    columns = [Column("Point", numeric=False), Column("Height", display.unit("length"))]
    columns += [Column(title, display.unit("gauge_pressure")) for title in CASE_TITLES.values()]
    rows = []
    for at, station in enumerate(result.stations):
        is_vessel = station.part in ("source", "level", "destination")
        pressures = (round(result.cases[name].pressures_pa[at], 3) for name in CASE_TITLES)
        rows.append(
            [
                station.name if is_vessel else f"After {station.name}",
                display.number(station.elevation_m, "length"),
                *(display.number(pressure, "gauge_pressure") for pressure in pressures),
            ]
        )
    return Table(columns, rows)


def _pipes(
    circuit: PumpCircuit, result: PumpCircuitResult, rated: LineState, display: Display
) -> Table:
    measures = {"Bore": "diameter", "Rated velocity": "velocity", "Rated loss": "pressure"}
    measures |= {"Highest pressure": "gauge_pressure", "Design pressure": "gauge_pressure"}
    rows: list[list[str]] = []
    failed = []
    for found, state in zip(pipe_pressures(circuit, result), rated.segments, strict=True):
        loss = state.pipe_loss_pa + state.fittings_loss_pa
        values = (
            found.pipe.inner_diameter_m,
            state.velocity_m_s,
            loss,
            found.highest,
            found.design,
        )
        cells = [
            "–" if value is None else display.number(value, measure)
            for value, measure in zip(values, measures.values(), strict=True)
        ]
        verdict = "Not checked" if found.design is None else "Within design"
        if found.is_exceeded:
            verdict = "Exceeded"
            failed.append(len(rows))
        rows.append(
            [found.pipe.name, nps_label(found.pipe.nps) if found.pipe.nps else "–", *cells, verdict]
        )
    columns = [Column(label, display.unit(measure)) for label, measure in measures.items()]
    ends = Column("Pipe", numeric=False), Column("NPS"), Column("Check", numeric=False)
    return Table([*ends[:2], *columns, ends[2]], rows, failed=failed)


def _inputs(circuit: PumpCircuit, display: Display) -> list[Fact]:
    def gauge(absolute: float) -> str:
        return display.text(absolute - circuit.atmosphere_pa, "gauge_pressure")

    source, destination = circuit.source_name, circuit.destination_name
    facts = [
        Fact(
            f"{title} flow",
            display.text(circuit.flows_m3_s[name], "volume_flow"),
            circuit.sources[name],
        )
        for name, title in CASE_TITLES.items()
    ]
    facts += [
        Fact(f"{source}: pressure", gauge(circuit.source_pressure_pa)),
        Fact(f"{source}: design pressure", gauge(circuit.source_design_pressure_pa)),
        Fact(f"{source}: low level", display.text(circuit.low_level_m, "length")),
        Fact(f"{source}: high level", display.text(circuit.high_level_m, "length")),
        Fact(f"{destination}: pressure", gauge(circuit.destination_pressure_pa)),
        Fact(f"{destination}: elevation", display.text(circuit.destination_elevation_m, "length")),
        Fact("Atmosphere", display.text(circuit.atmosphere_pa, "absolute_pressure", 6)),
        Fact("Friction correlation", circuit.friction.title(), circuit.sources["friction"]),
    ]
    for pipe in (*circuit.suction, *circuit.discharge):
        facts += _pipe_facts(pipe, display)
    facts += [
        Fact(f"{one.name}: drop", display.text(one.pressure_drop_pa, "pressure"), "at normal flow")
        for one in circuit.equipment
    ]
    if valve := circuit.valve:
        least = display.text(valve.min_pressure_drop_pa, "pressure")
        rule = f"or {100 * valve.share:g} % of the other friction, if that is more"
        own = [
            Fact("Drop at rated flow", least, rule),
            *valve_report.trim_facts(valve.trim, display),
        ]
        facts += [one._replace(label=f"{valve.name}: {one.label}") for one in own]
    for point in circuit.pump_curve:
        flow = display.text(point.flow_m3_s, "volume_flow")
        facts.append(Fact(f"Pump head at {flow}", display.text(point.head_m, "length"), "typed"))
    return facts


def _pipe_facts(pipe: CircuitPipe, display: Display) -> list[Fact]:
    facts = [
        Fact(
            f"{pipe.name}: {label}", display.text(getattr(pipe, key), measure, 5), pipe.sources[key]
        )
        for key, label, measure in (
            ("inner_diameter_m", "inner diameter", "diameter"),
            ("length_m", "length", "length"),
            ("roughness_m", "roughness", "diameter"),
            ("rise_m", "rise", "length"),
        )
    ]
    if pipe.fittings:
        listed = "; ".join(f"{fitting.count} × {fitting.label}" for fitting in pipe.fittings)
        facts.append(Fact(f"{pipe.name}: fittings", listed))
    return facts


def _steps(circuit: PumpCircuit, result: PumpCircuitResult, display: Display) -> Steps:
    steps = []

    def add(label: str, equation: str, values: str, value: float, measure: str = "pressure") -> str:
        steps.append(Step(label, equation, values, outcome(value, measure, display)))
        return figure(value)

    rated, weight = result.cases["rated"], f"{figure(circuit.fluid.density_kg_m3)} × {GRAVITY}"
    source, low = figure(circuit.source_pressure_pa), figure(circuit.low_level_m)
    lift = f"{weight} × ({figure(circuit.destination_elevation_m)} − {low})"
    values = f"{figure(circuit.destination_pressure_pa)} − {source} + {lift}"
    equation = "p_destination − p_source + ρ·g·(elevation − low level)"
    terms = [add("Static pressure", equation, values, circuit.static_pressure_pa)]
    losses = [figure(rated.suction_loss_pa), figure(rated.discharge_loss_pa)]
    if circuit.equipment:
        drops = " + ".join(figure(one.pressure_drop_pa) for one in circuit.equipment)
        values = (
            f"({drops}) × ({figure(rated.flow_m3_s)} / {figure(circuit.flows_m3_s['normal'])})²"
        )
        losses.append(add("Equipment", "ΣΔp·(Q/Q_normal)²", values, rated.equipment_loss_pa))
    friction = rated.suction_loss_pa + rated.discharge_loss_pa + rated.equipment_loss_pa
    terms.append(add("Friction", "suction + discharge + equipment", " + ".join(losses), friction))
    if valve := circuit.valve:
        values = f"max({figure(valve.min_pressure_drop_pa)}, {figure(valve.share)} × {terms[1]})"
        equation = "max(least drop, share × friction)"
        terms.append(add("Valve allowance", equation, values, valve_allowance(circuit)))
    values, equation = (
        f"({' + '.join(terms)}) / ({weight})",
        "H = (static + friction + valve)/(ρ·g)",
    )
    add("Head required", equation, values, result.required_head_m, "length")
    values = f"{weight} × {figure(rated.flow_m3_s)} × {figure(result.head_m)}"
    power = add("Hydraulic power", "P = ρ·g·Q·H", values, result.hydraulic_power_w, "power")
    if result.pump_power_w is not None:
        values = f"{power} / {figure(circuit.pump_efficiency)}"
        add("Shaft power", "P/η", values, result.pump_power_w, "power")
    if result.npsh_available_m is not None:
        at_normal = sum(one.pressure_drop_pa for one in circuit.equipment if one.side == "suction")
        lost = (
            rated.suction_loss_pa
            + at_normal * (rated.flow_m3_s / circuit.flows_m3_s["normal"]) ** 2
        )
        values = f"({source} − {figure(circuit.fluid.vapour_pressure_pa)} − {figure(lost)})"
        equation = "(p_source − pv − suction losses)/(ρ·g) + low level"
        values += f" / ({weight}) + {low}"
        add("NPSH available", equation, values, result.npsh_available_m, "length")
    design = f"{figure(circuit.source_design_pressure_pa)} − {figure(circuit.atmosphere_pa)}"
    values = (
        f"{design} + {weight} × ({figure(circuit.high_level_m)} + {figure(result.shut_off_head_m)})"
    )
    equation = "p_design − p_atmosphere + ρ·g·(high level + shut-off head)"
    add("Shut-off pressure, gauge", equation, values, result.shut_off_pressure_pa)
    return Steps(steps)
