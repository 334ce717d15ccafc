"""What the hand calculations of every method write alike."""

import math
from collections.abc import Sequence

import numpy as np

from calcs.hydraulics.ducts import CrossSection
from calcs.hydraulics.fittings import (
    FittingSums,
    ResolvedFitting,
    ft_roughness,
    fully_turbulent_factor,
    nominal_inches,
)
from calcs.hydraulics.flow import FlowModel
from calcs.hydraulics.friction import EQUATIONS, Correlation, regime
from calcs.hydraulics.throttling import valve_steps
from calcs.report.blocks import Step
from calcs.report.figures import figure
from calcs.units.display import significant
from calcs.units.table import GRAVITY

IN_SI = "Numbers go into the equations in SI units, with pressures absolute; f is Darcy's factor."


def friction_step(
    factor: float,
    reynolds: float,
    relative_roughness: float,
    correlation: Correlation | None,
    laminar_constant: float = 64.0,
) -> Step:
    """With no correlation, the factor was given."""
    values = f"ε/D = {figure(relative_roughness)}, Re = {figure(reynolds)}"
    if correlation is None:
        equation, values = "f, as given", ""
    elif regime(reynolds) == "laminar":
        constant = figure(laminar_constant)
        equation, values = f"f = {constant}/Re", f"{constant} / {figure(reynolds)}"
    elif regime(reynolds) == "transitional":
        equation = (
            f"ln f is a cubic in ln Re, from laminar at 2000 to {correlation.title()} at 4000"
        )
    else:
        equation = EQUATIONS[correlation]
    return Step("Friction factor", equation, values, figure(factor))


def turbulent_factor_steps(
    fittings: Sequence[ResolvedFitting], bore: float, roughness: float
) -> list[Step]:
    """Crane's fT, if any of the fittings needs it."""
    return [
        Step(
            "Fully turbulent factor",
            "fT = 0.25 / log₁₀(ε/(3.7·D))²",
            f"0.25 / log₁₀({figure(used)} / (3.7 × {figure(bore)}))²",
            figure(float(fully_turbulent_factor(bore, used))),
        )
        for used in sorted({ft_roughness(one, roughness) for one in fittings if one.n})
    ]


def fitting_step(
    fitting: ResolvedFitting, section: CrossSection, roughness: float, reynolds: float
) -> tuple[Step, float]:
    """How one such fitting's K comes about, and that K."""
    area, bore, _ = section
    k = float(FittingSums.of([fitting]).total(bore, roughness, reynolds, area)) / fitting.count
    equation, values = "Crane's K" if fitting.method == "crane" else "K as given", ""
    if fitting.flow_area_m2:
        equation = "K = (A / flow area of the Cv or Kv)²"
        values = f"({figure(area)} / {figure(fitting.flow_area_m2)})²"
    elif fitting.method == "3-k":
        equation = "Darby: K = K1/Re + Ki + Ki·Kd/NPS^0.3"
        values = f"{figure(fitting.k1)} / {figure(reynolds)} + {figure(fitting.k)} + "
        values += f"{figure(fitting.kd)} / {figure(float(nominal_inches(bore)))}^0.3"
    elif fitting.n:
        factor = float(fully_turbulent_factor(bore, ft_roughness(fitting, roughness)))
        equation, values = (
            "Crane: K = n·fT",
            f"{figure((k - fitting.k) / factor)} × {figure(factor)}",
        )
        if fitting.k:
            equation += " + K of the change of bore"
            values += f" + {figure(fitting.k)}"
    return Step(fitting.label, equation, values, figure(k)), k


def newtonian_steps(flow: FlowModel) -> list[Step]:
    """From one case's velocity to its friction factor."""
    cases, pipe, (_, diameter, constant) = flow.cases, flow.pipe, flow.section
    bore, reynolds, density = (
        np.asarray(diameter).item(),
        flow.reynolds.item(),
        cases.density.item(),
    )
    parts = density, flow.mass_flux.item() / density, bore, cases.viscosity.item()
    values = "{} × {} × {} / {}".format(*map(figure, parts))
    factor, relative = flow.friction_factor.item(), pipe.roughness.item() / bore
    correlation = None if pipe.fixed_friction else pipe.correlation
    return [
        Step(
            "Reynolds number", "Re = ρ·V·D / μ", values, f"{figure(reynolds)}, {regime(reynolds)}"
        ),
        friction_step(factor, reynolds, relative, correlation, constant),
    ]


def gradient_step(flow: FlowModel, label: str = "Friction gradient") -> Step:
    bore = np.asarray(flow.section.hydraulic_diameter)
    parts = flow.friction_factor, bore, flow.density, flow.velocity
    values = "{} / {} × {} × {}² / 2".format(*(figure(part.item()) for part in parts))
    return Step(label, "f/D · ρ·V²/2", values, f"{figure(flow.gradient.item())} Pa/m")


def fittings_steps(flow: FlowModel, fittings: Sequence[ResolvedFitting]) -> list[Step]:
    """From each fitting's K to ΣK."""
    area, bore = (np.asarray(part).item() for part in flow.section[:2])
    constant = flow.section.laminar_constant
    section = CrossSection(np.float64(area), np.float64(bore), constant)
    roughness, reynolds = flow.pipe.roughness.item(), flow.apparent_reynolds.item()
    steps, terms = turbulent_factor_steps(fittings, bore, roughness), []
    if reynolds != flow.reynolds.item() and any(one.method == "3-k" for one in fittings):
        values = f"{figure(constant)} / {figure(constant / reynolds)}"
        equation = f"Re = {figure(constant)}/fL"
        steps.append(Step("Reynolds number for the fittings", equation, values, figure(reynolds)))
    for fitting in fittings:
        step, k = fitting_step(fitting, section, roughness, reynolds)
        if fitting.method != "given":
            steps.append(step)
        terms.append(f"{fitting.count} × {figure(k)}")
    sums, exponent = flow.pipe.fittings, flow.cases.more.get("exponent", np.array(np.nan))
    if sums and (added := valve_steps(sums, flow.throttling, flow.mass_flow, exponent)):
        steps += added
        terms.append(figure(flow.throttling.extra_k.item()))
    if terms:
        steps.append(Step("All fittings", "ΣK", " + ".join(terms), figure(flow.fittings_k.item())))
    return steps


def resistance_steps(
    flow: FlowModel, fittings: Sequence[ResolvedFitting], friction: Sequence[Step] = ()
) -> list[Step]:
    """From one case's flow to N, at the end where its state is given."""
    area, bore = (np.asarray(part).item() for part in flow.section[:2])
    d, q = figure(bore), figure(flow.cases.flow.item())
    speed = "V = 4·Q / (π·D²)", f"4 × {q} / (π × {d}²)"
    if not math.isclose(area, math.pi / 4 * bore**2):
        speed = "V = Q/A", f"{q} / {figure(area)}"
    velocity = f"{figure((flow.mass_flux / flow.cases.density).item())} m/s"
    f, length, total_k = (
        figure(one.item()) for one in (flow.friction_factor, flow.pipe.length, flow.fittings_k)
    )
    sums = f"{f} × {length} / {d} + {total_k}"
    return [
        Step("Velocity at the outlet's state" if flow.works_back else "Velocity", *speed, velocity),
        *(friction or newtonian_steps(flow)),
        # The gradient is the inlet's, whose state is not known yet where the work runs back.
        *([] if flow.works_back else [gradient_step(flow)]),
        *fittings_steps(flow, fittings),
        Step("Resistance", "N = f·L/D + ΣK", sums, figure(flow.resistance.item())),
    ]


def isothermal_balance(
    inlet: float, per_density: float, mass_flux: float, resistance: str, rise: float
) -> tuple[str, str]:
    """The equation for p2, and the same with numbers. `per_density` is p/ρ, and `resistance` N."""
    p1 = figure(inlet)
    equation = "p1² − p2² = G²·(p/ρ)·(N + 2·ln(p1/p2))"
    values = (
        f"{p1}² − p2² = {figure(mass_flux)}² × {figure(per_density)} × "
        f"({resistance} + 2·ln({p1}/p2))"
    )
    if rise:
        equation += " + (p1² + p2²)·tanh(g·rise·ρ/p)"
        values += f" + ({p1}² + p2²)·tanh({significant(GRAVITY * rise / per_density, 5)})"
    return equation, values


def per_density_step(pressure: float, density: float) -> Step:
    values, result = f"{figure(pressure)} / {figure(density)}", figure(pressure / density)
    return Step("Pressure over density", "p/ρ, the same all along", values, f"{result} m²/s²")
