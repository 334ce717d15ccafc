"""A control valve in a report: its data, its cases, its curve and the hand calculation."""

from collections.abc import Mapping

import numpy as np

from calcs.circuits.throttling import ValveState, flow_through
from calcs.circuits.trim import Trim
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics.valves import AREA_PER_KV, KV_PER_CV
from calcs.methods.working import outcome
from calcs.report.blocks import Chart, Column, Fact, Series, Step, Steps, Table
from calcs.report.figures import axis, figure, shown
from calcs.units.display import Display, significant
from calcs.units.table import HOUR

_FACTORS = {
    "fl": "Recovery factor, FL",
    "xt": "Pressure drop ratio factor, xT",
    "fd": "Style modifier, Fd",
    "kc": "Cavitation coefficient, Kc",
}
_MEASURED = (
    ("critical_pressure_pa", "Critical pressure", "absolute_pressure"),
    ("size_m", "Valve size, d", "diameter"),
    ("inlet_diameter_m", "Pipe before the valve", "diameter"),
    ("outlet_diameter_m", "Pipe after the valve", "diameter"),
)


def coefficient_text(kv: float) -> str:
    return f"Kv {significant(kv)}, Cv {significant(kv / KV_PER_CV)}"


def condition(state: ValveState) -> str:
    words = [word for word in ("choked", "cavitating", "flashing") if getattr(state, word)]
    return ", ".join(words).capitalize() or "Not choked"


def trim_facts(trim: Trim, display: Display) -> list[Fact]:
    facts = [
        Fact(label, significant(value), trim.sources[key])
        for key, label in _FACTORS.items()
        if (value := getattr(trim, key))
    ]
    facts += [
        Fact(label, display.text(value, measure), trim.sources.get(key, ""))
        for key, label, measure in _MEASURED
        if (value := getattr(trim, key))
    ]
    if trim.rated_kv:
        curve = f"{trim.characteristic.replace('-', ' ')}, rangeability {trim.rangeability:g}"
        facts.append(Fact("Chosen valve", coefficient_text(trim.rated_kv), curve))
    return facts


def _flow_axis(trim: Trim) -> tuple[str, str]:
    """A gas is read by mass and a liquid by volume."""
    return ("mass_flow_kg_s", "mass_flow") if trim.xt else ("flow_m3_s", "volume_flow")


def cases_table(trim: Trim, states: Mapping[str, ValveState], display: Display) -> Table:
    figures = [
        ("Flow", *_flow_axis(trim)),
        ("Inlet", "inlet_pressure_pa", "absolute_pressure"),
        ("Drop", "pressure_drop_pa", "pressure"),
        ("Chokes at", "choking_drop_pa", "pressure"),
    ]
    columns = [Column("Case", numeric=False)]
    columns += [Column(label, display.unit(measure)) for label, _, measure in figures]
    columns += [Column("Kv"), Column("Cv")]
    if trim.rated_kv:
        columns.append(Column("Open", "%"))
    rows = []
    for name, state in states.items():
        row = [display.number(getattr(state, key), measure) for _, key, measure in figures]
        row += [significant(state.kv), significant(state.cv)]
        if trim.rated_kv:
            row.append("over 100" if state.opening is None else f"{100 * state.opening:.0f}")
        rows.append([name, *row, condition(state)])
    short = [at for at, one in enumerate(states.values()) if trim.rated_kv and one.opening is None]
    return Table([*columns, Column("Condition", numeric=False)], rows, failed=short)


def _basis_kv(trim: Trim, state: ValveState) -> float:
    return trim.rated_kv if trim.rated_kv and state.opening is not None else state.kv


@np.errstate(all="ignore")
def capacity_chart(trim: Trim, fluid: ResolvedFluid, state: ValveState, display: Display) -> Chart:
    inlet, (key, measure) = state.inlet_pressure_pa, _flow_axis(trim)
    widest = min(inlet, 1.3 * max(state.pressure_drop_pa, state.choking_drop_pa))
    drops = widest * np.linspace(0, 1, 61) ** 2
    basis = _basis_kv(trim, state)
    flows = flow_through(trim, fluid, inlet, basis, np.append(drops, state.pressure_drop_pa))
    flows = flows[:-1] / flows[-1] * getattr(state, key)

    def point(name: str, drop: float, is_duty: bool = False) -> Series:
        flow = getattr(state, key) if is_duty else np.interp(drop, drops, flows)
        x, y = shown([drop], "pressure", display), shown([flow], measure, display)
        return Series(name, x, y, "highlight" if is_duty else "open-points", [name])

    x, y = shown(drops, "pressure", display), shown(flows, measure, display)
    series = [Series(f"Kv {significant(state.kv)}", x, y)]
    series += [point("Duty", state.pressure_drop_pa, True), point("Chokes", state.choking_drop_pa)]
    if state.cavitation_drop_pa and state.cavitation_drop_pa < state.choking_drop_pa:
        series.append(point("Cavitation sets in", state.cavitation_drop_pa))
    across, up = axis("Pressure drop", "pressure", display), axis("Flow", measure, display)
    return Chart("Flow at this opening and inlet pressure", across, up, series)


def valve_steps(trim: Trim, fluid: ResolvedFluid, state: ValveState, display: Display) -> Steps:
    fittings, kv = trim.reducers, figure(_basis_kv(trim, state))
    steps, inlet_term = [], ""
    if trim.size_m and (fittings.inlet_k or fittings.total_k):
        inlet_k, total_k = figure(float(fittings.inlet_k)), figure(float(fittings.total_k))
        before, after = (
            figure(min(1.0, (trim.size_m / (pipe or trim.size_m)) ** 2))
            for pipe in (trim.inlet_diameter_m, trim.outlet_diameter_m)
        )
        loading = f"({kv} / {figure(trim.size_m * 1e3)}²)²"
        inlet_term = f"{inlet_k} × {loading}"
        steps = [
            Step(
                "Inlet reducer",
                "Ki = (1 − b)²/2 + 1 − b², b = (d/D1)²",
                f"(1 − {before})² / 2 + 1 − {before}²",
                inlet_k,
            ),
            Step(
                "Both reducers",
                "ΣK = Ki + (1 − b)² − (1 − b²), b = (d/D2)²",
                f"{inlet_k} + (1 − {after})² − (1 − {after}²)",
                total_k,
            ),
            Step(
                "Piping factor",
                "Fp = 1/√(1 + ΣK·(Kv/d²)²/0.0016), d in mm",
                f"1 / √(1 + {total_k} × {loading} / 0.0016)",
                figure(state.fp),
            ),
        ]
    steps += (_gas_steps if trim.xt else _liquid_steps)(trim, fluid, state, inlet_term, display)
    spent, area = figure(min(state.pressure_drop_pa, state.choking_drop_pa)), f"{AREA_PER_KV:.5g}"
    factors = " × ".join(figure(one) for one in (state.fp, state.expansion_factor) if one)
    return Steps(
        [
            *steps,
            Step(
                "Kv needed",
                f"Kv = m/({area}·Fp{'·Y' if trim.xt else ''}·√(2·ρ1·Δp)), Δp at most Δp_choke",
                f"{figure(state.mass_flow_kg_s)} / ({area} × {factors} × "
                f"√(2 × {figure(fluid.density_kg_m3)} × {spent}))",
                figure(state.kv),
            ),
            Step(
                "Cv needed",
                "Cv = 1.1561·Kv",
                f"{figure(1 / KV_PER_CV)} × {figure(state.kv)}",
                figure(state.cv),
            ),
            _reynolds_step(trim, fluid, state),
        ]
    )


def _reynolds_step(trim: Trim, fluid: ResolvedFluid, state: ValveState) -> Step:
    kv, fl, flow = figure(state.kv), figure(trim.fl), figure(state.flow_m3_s * HOUR)
    viscosity = figure(fluid.viscosity_pa_s / fluid.density_kg_m3)
    equation, units = "0.0707·Fd·Q/(ν·√(Kv·FL))", "Q in m³/h"
    values = f"0.0707 × {figure(trim.fd)} × {flow} / ({viscosity} × √({kv} × {fl}))"
    if pipe := trim.inlet_diameter_m:
        equation += "·(1 + FL²·Kv²/(0.0016·D⁴))^¼"
        units += " and D in mm"
        values += f" × (1 + {fl}² × {kv}² / (0.0016 × {figure(pipe * 1e3)}^4))^0.25"
    return Step("Valve Reynolds number", f"{equation}, {units}", values, figure(state.reynolds))


def _liquid_steps(
    trim: Trim, fluid: ResolvedFluid, state: ValveState, inlet_term: str, display: Display
) -> list[Step]:
    inlet, vapour = figure(state.inlet_pressure_pa), figure(fluid.vapour_pressure_pa or 0.0)
    steps, fl = [], figure(trim.fl)
    if trim.critical_pressure_pa:
        values = f"0.96 − 0.28 × √({vapour} / {figure(trim.critical_pressure_pa)})"
        equation = "FF = 0.96 − 0.28·√(pv/pc)"
        steps.append(Step("Critical pressure ratio", equation, values, figure(state.ff)))
    if inlet_term:
        equation = "FLP = FL/√(1 + FL²·Ki·(Kv/d²)²/0.0016)"
        values = f"{fl} / √(1 + {fl}² × {inlet_term} / 0.0016)"
        steps.append(Step("Recovery with reducers", equation, values, figure(state.flp)))
    recovery = f"({figure(state.flp)} / {figure(state.fp)})²"
    return [
        *steps,
        Step(
            "Choking drop",
            "Δp_choke = (FLP/Fp)²·(p1 − FF·pv)",
            f"{recovery} × ({inlet} − {figure(state.ff)} × {vapour})",
            outcome(state.choking_drop_pa, "pressure", display),
        ),
        Step(
            "Cavitation sets in",
            "Kc·(p1 − pv), at most Δp_choke",
            f"{figure(trim.kc)} × ({inlet} − {vapour})"
            if state.cavitation_drop_pa != state.choking_drop_pa
            else "",
            outcome(state.cavitation_drop_pa or 0.0, "pressure", display),
        ),
    ]


def _gas_steps(
    trim: Trim, fluid: ResolvedFluid, state: ValveState, inlet_term: str, display: Display
) -> list[Step]:
    steps, xt, limit = [], figure(trim.xt), state.choking_drop_pa
    if inlet_term:
        equation = "xTP = (xT/Fp²)/(1 + xT·Ki·(Kv/d²)²/0.0018)"
        values = f"({xt} / {figure(state.fp)}²) / (1 + {xt} × {inlet_term} / 0.0018)"
        steps.append(Step("Drop ratio with reducers", equation, values, figure(state.xtp)))
    gamma, inlet = figure(fluid.heat_capacity_ratio), figure(state.inlet_pressure_pa)
    return [
        *steps,
        Step(
            "Choking drop",
            "Δp_choke = xTP·(γ/1.4)·p1",
            f"{figure(state.xtp)} × ({gamma} / 1.4) × {inlet}",
            outcome(limit, "pressure", display),
        ),
        Step(
            "Expansion factor",
            "Y = 1 − Δp/(3·Δp_choke), at least ⅔",
            f"1 − {figure(min(state.pressure_drop_pa, limit))} / (3 × {figure(limit)})",
            figure(state.expansion_factor),
        ),
    ]
