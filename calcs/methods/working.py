"""A line's hand calculation, step by step. Numbers are put in as SI, so that they multiply out."""

from calcs.hydraulics.fittings import full_lift_velocity
from calcs.hydraulics.real_gas.model import RealGasFlow
from calcs.hydraulics.slurry import SlurryFlow
from calcs.hydraulics.working import (
    IN_SI,
    fitting_step,
    friction_step,
    isothermal_balance,
    per_density_step,
    turbulent_factor_steps,
)
from calcs.methods.balance import balance
from calcs.methods.line import Line
from calcs.methods.segment import Segment
from calcs.methods.state import LineState, SegmentState
from calcs.report.blocks import Block, Column, Paragraph, Section, Step, Steps, Table
from calcs.report.figures import figure
from calcs.units.display import Display, significant
from calcs.units.table import GRAVITY

_SI_UNITS = {
    "pressure": "Pa",
    "absolute_pressure": "Pa",
    "velocity": "m/s",
    "length": "m",
    "diameter": "m",
    "area": "m²",
    "volume_flow": "m³/s",
    "power": "W",
}


def outcome(value: float, measure: str, display: Display) -> str:
    """In SI for the next step, then in the reader's units."""
    si = f"{significant(value, 5)} {_SI_UNITS[measure]}"
    same = display.unit(measure) == _SI_UNITS[measure] or value == 0
    return si if same else f"{si} = {display.text(value, measure)}"


def working_sections(line: Line, state: LineState, display: Display) -> list[Section]:
    sections = []
    parts = balance(line, state.flow_m3_s).segments
    for segment, own, part in zip(line.segments, state.segments, parts, strict=True):
        is_plain = not (line.fluid.mixture or isinstance(part.flow, RealGasFlow | SlurryFlow))
        steps = _section_steps(segment, display)
        if state.flow_m3_s and (part.flow.throttling.extra_k or not is_plain):
            if segment.parallel > 1:
                each = part.flow.cases.flow.item()
                values = f"{figure(each * segment.parallel)} / {segment.parallel}"
                result = f"{figure(each)} m³/s"
                steps.append(Step("Flow in each duct", "Q = whole flow / n", values, result))
            worked = Steps(steps + part.flow.steps(segment.fittings))
            sections.append(Section(f"Working: {segment.name}", [worked], folded=True))
            continue
        steps += _flow_steps(line, segment, state.flow_m3_s, own, display)
        blocks: list[Block] = [Steps(steps)]
        if own.friction_factor is not None:
            if segment.fittings:
                blocks.append(_fittings_table(line, segment, own, display))
            losses = _gas_steps if line.fluid.compressible else _liquid_steps
            blocks.append(Steps(losses(line, segment, own, display)))
        sections.append(Section(f"Working: {segment.name}", blocks, folded=True))
    sections[0].blocks.insert(0, Paragraph(IN_SI))
    return [
        *sections,
        Section("Working: the whole line", [_total_steps(line, state, display)], folded=True),
    ]


def _section_steps(segment: Segment, display: Display) -> list[Step]:
    area, bore, _ = segment.cross_section()
    inner, outer = figure(segment.inner_diameter_m), figure(segment.outer_diameter_m)
    width, height = figure(segment.width_m), figure(segment.height_m)
    equation, values = {
        "circle": ("A = π·D²/4", f"π × {inner}² / 4"),
        "rectangle": ("A = a·b", f"{width} × {height}"),
        "annulus": ("A = π·(Do² − Di²)/4", f"π × ({outer}² − {inner}²) / 4"),
    }[segment.shape]
    steps = [Step("Flow area", equation, values, outcome(area, "area", display))]
    if segment.shape != "circle":
        equation, values = {
            "rectangle": ("D = 2·A/(a + b)", f"2 × {figure(area)} / ({width} + {height})"),
            "annulus": ("D = Do − Di", f"{outer} − {inner}"),
        }[segment.shape]
        steps.append(
            Step("Hydraulic diameter", equation, values, outcome(bore, "diameter", display))
        )
    return steps


def _flow_steps(
    line: Line, segment: Segment, flow: float, state: SegmentState, display: Display
) -> list[Step]:
    area, bore, laminar_constant = segment.cross_section()
    density, viscosity, steps = line.fluid.density_kg_m3, line.fluid.viscosity_pa_s, []
    below, ducts = "A", figure(area)
    if segment.parallel > 1:
        below, ducts = "(n·A)", f"({segment.parallel} × {ducts})"
    if line.fluid.compressible:
        flux = figure(density * flow / (segment.parallel * area))
        values = f"{figure(density)} × {figure(flow)} / {ducts}"
        steps.append(Step("Mass flux", f"G = ρ·Q/{below}", values, f"{flux} kg/(m²·s)"))
        equation, values = "Re = G·D/μ", flux
    else:
        speed = outcome(state.velocity_m_s, "velocity", display)
        steps.append(Step("Velocity", f"V = Q/{below}", f"{figure(flow)} / {ducts}", speed))
        equation, values = "Re = ρ·V·D/μ", f"{figure(density)} × {figure(state.velocity_m_s)}"
    reynolds = figure(state.reynolds)
    values += f" × {figure(bore)} / {figure(viscosity)}"
    steps.append(Step("Reynolds number", equation, values, f"{reynolds}, {state.regime}"))
    if state.friction_factor is None:
        return steps
    factor, correlation = (
        figure(state.friction_factor),
        None if line.friction_factor else line.friction,
    )
    relative = segment.roughness_m / bore
    steps.append(
        friction_step(
            state.friction_factor, state.reynolds, relative, correlation, laminar_constant
        )
    )
    values = f"{factor} × {figure(segment.length_m)} / {figure(bore)}"
    steps.append(Step("Pipe resistance", "f·L/D", values, figure(state.pipe_k)))
    return steps + turbulent_factor_steps(segment.fittings, bore, segment.roughness_m)


def _fittings_table(line: Line, segment: Segment, state: SegmentState, display: Display) -> Table:
    rows = []
    for fitting in segment.fittings:
        step, each = fitting_step(
            fitting, segment.cross_section(), segment.roughness_m, state.reynolds
        )
        k = each * fitting.count
        loss = state.fittings_loss_pa * k / state.fittings_k if state.fittings_k else 0.0
        rule = f"{step.equation} = {step.values}" if step.values else step.equation
        lift = full_lift_velocity(fitting, line.fluid.density_kg_m3)
        if lift and not line.fluid.compressible:
            rule += f"; fully open from {display.text(lift, 'velocity', 3)}"
        figures = str(fitting.count), significant(each), significant(k)
        rows.append([fitting.label, rule, *figures, display.number(loss, "pressure")])
    total = significant(state.fittings_k or 0.0), display.number(state.fittings_loss_pa, "pressure")
    rows.append(["All fittings, ΣK", "", "", "", *total])
    columns = [Column("Fitting", numeric=False), Column("K from", numeric=False)]
    columns += [Column("Count"), Column("K each"), Column("K in all")]
    return Table([*columns, Column("Loss", display.unit("pressure"))], rows, [len(rows) - 1])


def _liquid_steps(
    line: Line, segment: Segment, state: SegmentState, display: Display
) -> list[Step]:
    density = figure(line.fluid.density_kg_m3)
    head = f"{density} × {figure(state.velocity_m_s)}² / 2"
    rows = [("Pipe loss", "(f·L/D)·ρ·V²/2", f"{figure(state.pipe_k)} × {head}", state.pipe_loss_pa)]
    if segment.fittings:
        values = f"{figure(state.fittings_k)} × {head}"
        rows.append(("Fittings loss", "ΣK·ρ·V²/2", values, state.fittings_loss_pa))
    if state.elevation_pa:
        values = f"{density} × {GRAVITY} × {figure(segment.rise_m)}"
        rows.append(("Elevation", "ρ·g·rise", values, state.elevation_pa))
    return [Step(*row[:3], outcome(row[3], "pressure", display)) for row in rows]


def _gas_steps(line: Line, segment: Segment, state: SegmentState, display: Display) -> list[Step]:
    inlet = line.fluid.pressure_pa or 0.0
    first, last = inlet - state.drop_to_start_pa, inlet - state.drop_to_end_pa
    per_density = inlet / line.fluid.density_kg_m3
    flux = state.velocity_m_s * first / per_density
    resistance = f"{figure(state.pipe_k)} + {figure(state.fittings_k)}"
    equation, values = isothermal_balance(first, per_density, flux, resistance, segment.rise_m)
    equation += ", N = f·L/D + ΣK"
    exponent = figure(line.fluid.heat_capacity_ratio or 1.0)
    return [
        per_density_step(inlet, line.fluid.density_kg_m3),
        Step(
            "Pressure at the start, p1",
            "ln p + V²/(2·p/ρ) is as just upstream",
            f"V = {figure(state.velocity_m_s)}, p/ρ = {figure(per_density)}",
            outcome(first, "absolute_pressure", display),
        ),
        Step(
            "Pressure at the end, p2", equation, values, outcome(last, "absolute_pressure", display)
        ),
        Step(
            "Velocity at the end",
            "V2 = G·(p/ρ)/p2",
            f"{figure(flux)} × {figure(per_density)} / {figure(last)}",
            outcome(state.outlet_velocity_m_s, "velocity", display),
        ),
        Step(
            "Largest Mach number",
            "Ma = V/√(γ·p/ρ)",
            f"{figure(max(state.velocity_m_s, state.outlet_velocity_m_s))} / "
            f"√({exponent} × {figure(per_density)})",
            figure(state.mach),
        ),
    ]


def _total_steps(line: Line, state: LineState, display: Display) -> Steps:
    density, steps = figure(line.fluid.density_kg_m3), []
    first = state.segments[0].velocity_m_s if line.inlet == "moving" else 0.0
    last = state.segments[-1].velocity_m_s if line.outlet == "moving" else 0.0
    if not line.fluid.compressible:
        values = f"{density} × ({figure(last)}² − {figure(first)}²) / 2"
        result = outcome(state.acceleration_pa, "pressure", display)
        steps.append(Step("Acceleration", "ρ·(V_out² − V_in²)/2", values, result))
    terms = state.pipe_loss_pa, state.fittings_loss_pa, state.elevation_pa, state.acceleration_pa
    steps.append(
        Step(
            "Pressure drop",
            "Δp = pipe + fittings + elevation + acceleration",
            " + ".join(map(figure, terms)),
            outcome(state.pressure_drop_pa, "pressure", display),
        )
    )
    if state.npsh_available_m is not None:
        steps.append(
            Step(
                "NPSH available at the outlet",
                "(p_in − Δp − p_vapour)/(ρ·g) + V_out²/(2·g)",
                f"({figure(state.inlet_pressure_pa)} − {figure(state.pressure_drop_pa)} − "
                f"{figure(line.fluid.vapour_pressure_pa)}) / ({density} × {GRAVITY}) + "
                f"{figure(last)}² / (2 × {GRAVITY})",
                outcome(state.npsh_available_m, "length", display),
            )
        )
    return Steps(steps)
