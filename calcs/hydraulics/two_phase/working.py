"""The hand calculation of one two-phase flow in one pipe."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from calcs.fluid.mixture import METHOD_LABELS, METHODS
from calcs.hydraulics.fittings import ResolvedFitting
from calcs.hydraulics.two_phase import correlations
from calcs.hydraulics.two_phase.outcomes import inlet_phases
from calcs.hydraulics.two_phase.phases import Phases
from calcs.hydraulics.working import fittings_steps, friction_step
from calcs.report.blocks import Step
from calcs.report.figures import figure, figures_to_subtract
from calcs.units.table import GRAVITY

if TYPE_CHECKING:
    from calcs.hydraulics.two_phase.model import TwoPhaseFlow


@np.errstate(all="ignore")
def two_phase_steps(flow: "TwoPhaseFlow", fittings: Sequence[ResolvedFitting]) -> list[Step]:
    working = _Working(flow)
    return [
        *working.inlet(),
        *working.friction(),
        working.void(),
        *fittings_steps(flow, fittings),
        working.outlet_velocity(),
        *working.losses(),
        *working.outlet(),
    ]


def _pascals(label: str, equation: str, values: str, value: float, per: str = "") -> Step:
    return Step(label, equation, values, f"{figure(value)} Pa{per}")


class _Working:
    def __init__(self, flow: "TwoPhaseFlow") -> None:
        self.flow, self.phases = flow, Phases(*(one.item() for one in inlet_phases(flow)))
        self.method = METHODS[int(flow.cases.more["method"].item())]
        self.flux, self.bore = flow.mass_flux.item(), flow.channel.bore.item()
        self.x, self.dense, self.light, *_ = map(figure, self.phases)
        self.has_pressure = not math.isnan(flow.cases.pressure.item())

    def inlet(self) -> list[Step]:
        flow, x, g = self.flow, self.x, figure(self.flux)
        rho, steps = figure(flow.density.item()), []
        mass = f"{figure(flow.cases.density.item())} × {figure(flow.cases.flow.item())}"
        if flow.cases.more["direction"].item() > 0:
            inlet, outlet = flow.end_pressures.ravel().tolist()
            values = f"{figure(outlet)} + {figure(flow.pressure_drop.item())}"
            steps.append(_pascals("Inlet pressure", "p1 = p2 + Δp, found below", values, inlet))
        if "table" in flow.cases.more:
            equation = "x = (h − hl)/(hg − hl) at p1, with h the same all along"
            steps.append(Step("Vapour fraction at the inlet", equation, "", x))
        area = figure(np.asarray(flow.section.area).item())
        return [
            *steps,
            Step("Mass flux", "G = ρ·Q/A", f"{mass} / {area}", f"{g} kg/(m²·s)"),
            Step(
                "Density at the inlet, with no slip",
                "ρ = 1/(x/ρg + (1 − x)/ρl)",
                f"1 / ({x} / {self.light} + (1 − {x}) / {self.dense})",
                f"{rho} kg/m³",
            ),
            Step("Velocity", "V = G/ρ", f"{g} / {rho}", f"{figure(flow.velocity.item())} m/s"),
        ]

    def _single(
        self, label: str, symbol: str, flux: float, density: float, viscosity: float
    ) -> tuple[list[Step], str]:
        """The steps to the gradient of one fluid, and that gradient as it is put in."""
        if not flux:
            return [], "0"
        pipe, reynolds = self.flow.pipe, flux * self.bore / viscosity
        factor = self.flow.channel.friction(np.array(reynolds)).item()
        correlation = None if pipe.fixed_friction else pipe.correlation
        relative, constant = pipe.roughness.item() / self.bore, self.flow.section.laminar_constant
        step = friction_step(factor, reynolds, relative, correlation, constant)
        gradient = factor * flux**2 / (2 * self.bore * density)
        values = (
            f"{figure(factor)} × {figure(flux)}² / (2 × {figure(self.bore)} × {figure(density)})"
        )
        numbers = f"{figure(flux)} × {figure(self.bore)} / {figure(viscosity)}"
        return [
            Step(f"Reynolds number, {label}", "Re = G·D/μ", numbers, figure(reynolds)),
            step._replace(label=f"Friction factor, {label}"),
            _pascals(f"Gradient, {label}", f"{symbol} = f·G²/(2·D·ρ)", values, gradient, "/m"),
        ], figure(gradient)

    def friction(self) -> list[Step]:
        steps, equation, values = {
            "homogeneous": self._homogeneous,
            "lockhart-martinelli": self._lockhart_martinelli,
            "beggs-brill": self._beggs_brill,
        }.get(self.method, self._from_whole_flow)()
        label = f"Friction gradient, {METHOD_LABELS[self.method]}"
        return [*steps, _pascals(label, equation, values, self.flow.gradient.item(), "/m")]

    def _homogeneous(self) -> tuple[list[Step], str, str]:
        phases, x = self.phases, self.x
        values = f"1 / ({x} / {figure(phases.vapour_viscosity)} + (1 − {x}) / "
        values += f"{figure(phases.liquid_viscosity)})"
        result = f"{figure(float(phases.viscosity))} Pa·s"
        steps, gradient = self._single(
            "mixture", "M", self.flux, float(1 / phases.volume), float(phases.viscosity)
        )
        return (
            [Step("Viscosity", "μ = 1/(x/μg + (1 − x)/μl)", values, result), *steps],
            "M",
            gradient,
        )

    def _from_whole_flow(self) -> tuple[list[Step], str, str]:
        _, dense, light, thick, thin, tension = phases = self.phases
        liquid, a = self._single("all as liquid", "A", self.flux, dense, thick)
        gas, b = self._single("all as gas", "B", self.flux, light, thin)
        x = self.x
        if self.method == "muller-steinhagen-heck":
            equation = "(A + 2·(B − A)·x)·(1 − x)^⅓ + B·x³"
            values = f"({a} + 2 × ({b} − {a}) × {x}) × (1 − {x})^(1/3) + {b} × {x}^3"
            if np.greater(*self.flow.channel.whole_flow_as_each(self.flux, phases)):
                equation += ", at least A·(1 − x) and B·x"
                values = f"max({values}, {a} × (1 − {x}), {b} × {x})"
            return liquid + gas, equation, values
        ratio, speed = figure(min(thin / thick, 1.0)), self.flow.velocity.item()
        froude = figure(speed**2 / (GRAVITY * self.bore))
        weber = figure(self.flux * speed * self.bore / tension)
        equation = (
            "A·(1 − x)² + B·x² + 3.24·A·x^0.78·(1 − x)^0.224·(ρl/ρg)^0.91·(μg/μl)^0.19·"
            "(1 − μg/μl)^0.7/(Fr^0.0454·We^0.035), Fr = V²/(g·D), We = G·V·D/σ"
        )
        values = (
            f"{a} × (1 − {x})² + {b} × {x}² + 3.24 × {a} × {x}^0.78 × (1 − {x})^0.224 × "
            f"({self.dense} / {self.light})^0.91 × {ratio}^0.19 × (1 − {ratio})^0.7 / "
            f"({froude}^0.0454 × {weber}^0.035)"
        )
        return liquid + gas, equation, values

    def _lockhart_martinelli(self) -> tuple[list[Step], str, str]:
        x, dense, light, thick, thin, _ = self.phases
        liquid, a = self._single("liquid alone", "a", self.flux * (1 - x), dense, thick)
        gas, b = self._single("gas alone", "b", self.flux * x, light, thin)
        c = correlations.chisholm_constant(self.flux, self.phases, self.flow.channel).item()
        return liquid + gas, "a + C·√(a·b) + b", f"{a} + {c:g} × √({a} × {b}) + {b}"

    def _beggs_brill(self) -> tuple[list[Step], str, str]:
        phases, channel = self.phases, self.flow.channel
        share, density = float(correlations.liquid_share(phases)), float(1 / phases.volume)
        viscosity = share * phases.liquid_viscosity + (1 - share) * phases.vapour_viscosity
        steps, gradient = self._single("no slip, μ by volume", "M", self.flux, density, viscosity)
        ratio = (self.flow.gradient / channel.gradient(self.flux, density, viscosity)).item()
        holdup = correlations.beggs_brill_holdup(self.flux, phases, channel).item()
        given = f"λ = {figure(share)}, H = {figure(holdup)}"
        steps.append(Step("Friction ratio", "e^S, by their fit to λ/H²", given, figure(ratio)))
        return steps, "e^S·M", f"{figure(ratio)} × {gradient}"

    def void(self) -> Step:
        void = self.flow.void_of(inlet_phases(self.flow)).item()
        if self.method == "beggs-brill":
            return Step("Void fraction", "α = 1 − H", f"1 − {figure(1 - void)}", figure(void))
        x, gas = self.x, figure(float(self.phases.superficial_velocities(self.flux)[1]))
        tension = figure(self.phases.surface_tension)
        drift = f"({GRAVITY} × {tension} × ({self.dense} − {self.light}))^0.25"
        return Step(
            "Void fraction, Rouhani",
            "α = jg/((1 + 0.2·(1 − x))·V + 1.18·(1 − x)·(g·σ·(ρl − ρg))^¼/√ρl), jg = G·x/ρg",
            f"{gas} / ((1 + 0.2 × (1 − {x})) × {figure(self.flow.velocity.item())} + "
            f"1.18 × (1 − {x}) × {drift} / √({self.dense}))",
            figure(void),
        )

    def losses(self) -> list[Step]:
        """Each is summed along the pipe, so it is shown as a mean times a length."""
        flow, length, rise = self.flow, self.flow.pipe.length.item(), self.flow.pipe.rise.item()
        parts = [
            ("Pipe loss", "L × the mean gradient", length, flow.pipe_loss.item()),
            (
                "Fittings loss",
                "ΣK × the mean of G²/(2·ρ)",
                flow.fittings_k.item(),
                flow.fittings_loss.item(),
            ),
            ("Elevation", "rise × the mean of g·(α·ρg + (1 − α)·ρl)", rise, flow.elevation.item()),
        ]
        steps = [
            _pascals(label, equation, f"{figure(size)} × {figure(loss / size)}", loss)
            for label, equation, size, loss in parts
            if loss and size
        ]
        drop, losses = flow.pressure_drop.item(), [part[3] for part in parts]
        speeding = max(drop - sum(losses), 0.0)
        terms = " + ".join(map(figure, [*losses, speeding]))
        equation = "Δp = pipe + fittings + elevation + acceleration"
        last, first = figures_to_subtract(flow.outlet_velocity.item(), flow.velocity.item())
        values = f"{figure(self.flux)} × ({last} − {first})"
        return [
            *steps,
            _pascals("Acceleration", "G·(V2 − V1), as summed in steps", values, speeding),
            _pascals("Pressure drop", equation, terms, drop),
        ]

    def outlet_velocity(self) -> Step:
        flow, g = self.flow, figure(self.flux)
        x, dense, light, *_ = (figure(one.ravel()[1].item()) for one in flow.ends)
        values = f"{g} × ({x} / {light} + (1 − {x}) / {dense})"
        speed = f"{figure(flow.outlet_velocity.item())} m/s"
        return Step("Velocity at the outlet", "V2 = G·(x/ρg + (1 − x)/ρl), at p2", values, speed)

    def outlet(self) -> list[Step]:
        flow, g, steps = self.flow, figure(self.flux), []
        if self.has_pressure and (share := flow.largest_mach.item()):
            values = f"{g} / {figure(self.flux / share)}"
            steps.append(
                Step("Share of the choking flux", "G/√(−dp/dv), at p2", values, figure(share))
            )
        power = f"{figure(flow.power.item())} W"
        return [*steps, Step("Power lost", "P = ṁ·∫v·dp, less the lift", "", power)]
