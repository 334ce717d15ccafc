"""The working and the charts of one case of a real gas in one pipe."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from calcs.hydraulics.fittings import ResolvedFitting
from calcs.hydraulics.working import gradient_step, resistance_steps
from calcs.report.blocks import Axis, Block, Chart, Column, Series, Step, Table
from calcs.report.figures import axis, figure, figures_to_subtract, shown
from calcs.units.display import Display, significant
from calcs.units.table import GRAVITY

if TYPE_CHECKING:
    from calcs.hydraulics.real_gas.model import RealGasFlow

# Closer together towards the outlet, where a fast gas changes most.
_SHARES = 1 - np.linspace(1, 0, 41) ** 2


def real_gas_steps(flow: "RealGasFlow", fittings: Sequence[ResolvedFitting]) -> list[Step]:
    cases, path, rise = flow.cases, flow.path, flow.pipe.rise.item()
    first, last = flow.density, flow.outlet_density
    inlet, inside = (path.pressure_at(density).item() for density in (first, last))
    p1, outlet = figures_to_subtract(inlet, cases.pressure.item() if flow.works_back else inside)
    p2 = figure(inside) if flow.chokes_outlet.any() else outlet
    rho1, rho2 = figures_to_subtract(first.item(), last.item())
    flux, n, known = (
        figure(one.item()) for one in (flow.mass_flux, flow.resistance, cases.density)
    )
    speed = figure((flow.mass_flux / cases.density).item())
    steps = [
        *resistance_steps(flow, fittings),
        Step("Mass flux", "G = ρ·V", f"{known} × {speed}", f"{flux} kg/(m²·s)"),
    ]
    law = "p(ρ), from the fluid's density curve" if path.curve.bends else "p/ρ is constant"
    if cooling := cases.more["cooling"].item():
        law += f", less {figure(cooling)}·ρ·ΔV²/2 for cooling, where that factor is (γ − 1)/γ"
    if flow.works_back:
        rule = "The larger of the outlet's and the choking pressure, at which V² = dp/dρ"
        values = f"outlet {outlet}, ρ2 = {rho2}"
        steps.append(Step("Pressure just inside the outlet, p2", rule, values, f"{p2} Pa"))
    equation = "∫ρ·dp = G²·(N/2 + ln(ρ1/ρ2))"
    values = f"{flux}² × ({n}/2 + ln({rho1}/{rho2}))"
    if rise:
        equation += " + g·rise·mean(ρ²)"
        values += (
            f" + {GRAVITY} × {figure(rise)} × {figure(flow.head_term.item() / (GRAVITY * rise))}"
        )
    integral = figure(path.integral(last, first - last).item())
    label, density, pressure = "Pressure at the outlet, p2", f"ρ2 = {rho2}", p2
    if flow.works_back:
        label, density, pressure = "Pressure at the inlet, p1", f"ρ1 = {rho1}", p1
    steps += [
        Step("Momentum balance, solved for the far end", equation, values, f"{integral} Pa·kg/m³"),
        Step(label, law, density, f"{pressure} Pa"),
        Step(
            "Pressure drop",
            "Δp = inlet − outlet",
            f"{p1} − {outlet}",
            f"{figure(flow.pressure_drop.item())} Pa",
        ),
    ]
    if flow.works_back:
        velocity = f"{figure(flow.velocity.item())} m/s"
        steps.append(Step("Velocity at the inlet", "V1 = G/ρ1", f"{flux} / {rho1}", velocity))
        steps.append(gradient_step(flow, "Friction gradient at the inlet"))
    steps += [
        Step(
            "Velocity at the outlet",
            "V2 = G/ρ2",
            f"{flux} / {rho2}",
            f"{figure(flow.outlet_velocity.item())} m/s",
        ),
    ]
    if np.isfinite(mach := flow.outlet_mach.item()):
        v2 = flow.outlet_velocity.item()
        exponent = figure((v2 / mach) ** 2 * last.item() / inside)
        equation = "Ma = V2/√(γ·p2/ρ2)" + (", with γ at the outlet" if path.curve.bends else "")
        values = f"{figure(v2)} / √({exponent} × {figure(inside)} / {rho2})"
        steps.append(Step("Mach number at the outlet", equation, values, figure(mach)))
    if np.isfinite(power := flow.power.item()):
        mass = flow.mass_flow.item()
        values = f"{figure(mass)} × {figure(power / mass)}"
        steps.append(Step("Power to make up friction", "P = ṁ·∫dp/ρ", values, f"{figure(power)} W"))
    return steps


def profile_blocks(flow: "RealGasFlow", display: Display) -> list[Block]:
    if flow.choked.item() or not flow.mass_flux.item():
        return []
    density, path = flow.densities_along(_SHARES), flow.path
    pressure, mach = np.ravel(path.pressure_at(density)), np.ravel(flow.mach_at(density))
    velocity = flow.mass_flux.item() / density
    figures = {
        ("Pressure", "absolute_pressure"): pressure,
        ("Density", "density"): density,
        ("Velocity", "velocity"): velocity,
        ("ρV²", "momentum_flux"): density * velocity**2,
        ("Temperature", "temperature"): flow.cases.more["temperature_per_pv"].item()
        * (pressure / density),
    }
    figures = {key: values for key, values in figures.items() if np.isfinite(values[0])}
    columns = [Column(label, display.unit(measure)) for label, measure in figures]
    ends = {"Inlet": 0, "Just inside the outlet": -1}
    rows = [
        [name, *(display.number(values[at], measure) for (_, measure), values in figures.items())]
        for name, at in ends.items()
    ]
    if np.isfinite(mach[0]):
        columns.append(Column("Mach"))
        for row, at in zip(rows, ends.values(), strict=True):
            row.append(significant(mach[at], 3))
    blocks: list[Block] = [Table([Column("Place", numeric=False), *columns], rows)]
    if length := flow.pipe.length.item():
        x = shown(_SHARES * length, "length", display)
        across = axis("Distance from the inlet", "length", display)
        if flow.works_back:
            series = [
                Series("In the pipe", x, shown(pressure, "absolute_pressure", display)),
                Series(
                    "Beyond the outlet",
                    [x[0], x[-1]],
                    shown([flow.cases.pressure.item()] * 2, "absolute_pressure", display),
                ),
            ]
            up = axis("Pressure", "absolute_pressure", display)
            blocks.append(Chart("Pressure, worked back from the outlet", across, up, series))
        elif not path.curve.bends:
            series = [Series("Mach number", x, mach.tolist())]
            blocks.append(Chart("Mach number along the pipe", across, Axis("Mach number"), series))
    if path.curve.bends:
        blocks.append(_density_chart(pressure, density, flow.works_back, display))
    return blocks


def _density_chart(
    pressure: np.ndarray, density: np.ndarray, works_back: bool, display: Display
) -> Chart:
    known = -1 if works_back else 0
    x = shown(pressure, "absolute_pressure", display)
    fixed_z = density[known] * pressure / pressure[known]
    series = [
        Series("Real fluid", x, shown(density, "density", display)),
        Series("If Z did not change", x, shown(fixed_z, "density", display)),
    ]
    across, up = axis("Pressure", "absolute_pressure", display), axis("Density", "density", display)
    return Chart("Density against pressure, from end to end", across, up, series)
