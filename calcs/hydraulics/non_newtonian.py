"""The flow models of power-law and Bingham fluids. rheology.py has their correlations."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from calcs.findings import Finding, Wording
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics import rheology
from calcs.hydraulics.fitting_findings import fitting_findings
from calcs.hydraulics.flow import Outcome, Passage
from calcs.hydraulics.friction import Array, friction_factor
from calcs.hydraulics.slurry import Others, SlurryFlow, solids_findings
from calcs.report.blocks import Block, Chart, Fact, Facts, Series, Step
from calcs.report.figures import axis, figure, shown
from calcs.units.display import Display, significant

# Within this of n = 1, the power law's factor is drawn to the Newtonian one, roughness and all.
_NEARLY_NEWTONIAN = 0.1
# Keeps f finite at rest, where f·V² is then zero.
_LEAST_REYNOLDS = 1e-80

_SHEAR_RATE = Wording(
    "rheology-shear-rate",
    "note",
    "The rheology must have been measured near the shear rate at the wall, {rate:.3g} /s.",
)
_UNTESTED = Wording(
    "power-law-out-of-range",
    "caution",
    "Darby's turbulent factor is for a flow index of 0.4 to 1 and a Reynolds number up to "
    "100 000. Here they are {index:g} and {reynolds:.3g}, so the friction is unsure.",
    "flow_index",
)
_ROUGH = Wording(
    "power-law-ignores-roughness",
    "caution",
    "Darby's factor is for smooth pipe. This roughness would add {percent:.0f} % to the friction "
    "of a Newtonian liquid, and may add as much here.",
    "flow_index",
)
_NOT_ROUND = Wording(
    "non-newtonian-duct",
    "caution",
    "The methods for this fluid are for round pipe, so the loss in another shape is an estimate.",
)


def _plain(value: Array | float) -> float:
    return float(np.asarray(value).item())


class NonNewtonianFlow(SlurryFlow):
    """Darcy-Weisbach, with a Reynolds number and a friction factor of the fluid's own."""

    has_one_dip = False
    law: ClassVar[str]

    @property
    @abstractmethod
    def own_factor(self) -> Array: ...

    @property
    @abstractmethod
    def critical_reynolds(self) -> Array: ...

    @property
    @abstractmethod
    def shear_rate(self) -> Array:
        """At the wall, from the stress there."""

    @abstractmethod
    def own_steps(self) -> list[Step]:
        """From the velocity to the friction factor."""

    @cached_property
    def newtonian_factor(self) -> Array:
        pipe, (_, bore, constant) = self.pipe, self.section
        return friction_factor(self.reynolds, pipe.roughness / bore, pipe.correlation, constant)

    @cached_property
    def friction_factor(self) -> Array:
        if self.pipe.fixed_friction:
            return np.full_like(self.reynolds, self.pipe.fixed_friction)
        return self.own_factor

    @cached_property
    def wall_stress(self) -> Array:
        return self.friction_factor * self.velocity_pressure / 4

    @cached_property
    def regime(self) -> Any:
        moving = np.where(self.reynolds < self.critical_reynolds, "laminar", "turbulent")
        return np.where(self.velocity > 0, moving, "no flow")

    def figures(self) -> dict[str, Any]:
        return super().figures() | {"regime": self.regime, "wall_stress_pa": self.wall_stress}

    def outcomes(self) -> list[Outcome]:
        outcomes = super().outcomes()
        for outcome, rate in zip(outcomes, np.ravel(self.shear_rate).tolist(), strict=True):
            if rate > 0:
                outcome.findings.append(_SHEAR_RATE(rate=float(f"{rate:.3g}")))
            if np.any(self.section.laminar_constant != 64):
                outcome.findings.append(_NOT_ROUND())
        return outcomes

    def friction_steps(self) -> list[Step]:
        steps = self.own_steps()
        if self.pipe.fixed_friction:
            return [steps[0], Step("Friction factor", "f, as given", "", self._text("f"))]
        return steps

    def _text(self, symbol: str) -> str:
        values = {
            "f": self.friction_factor,
            "D": self.section.hydraulic_diameter,
            "ρ": self.density,
            "V": self.velocity,
            "Re": self.reynolds,
        }
        return figure(_plain(values[symbol]))

    def facts(self, display: Display) -> list[Fact]:
        return [
            Fact("Fluid model", self.law),
            Fact("Flow regime", str(self.regime.item())),
            Fact("Laminar up to Re", significant(_plain(self.critical_reynolds))),
            Fact("Stress at the wall", display.text(_plain(self.wall_stress), "shear_stress")),
            Fact("Shear rate at the wall", f"{significant(_plain(self.shear_rate), 3)} /s"),
        ]

    def blocks(self, others: Others, display: Display) -> list[Block]:
        if not self.velocity.any():
            return []

        def series(name: str, flow: Any, *more: Any) -> Series:
            x = shown(np.ravel(flow.cases.flow), "volume_flow", display)
            return Series(name, x, shown(np.ravel(flow.gradient), "gradient", display), *more)

        most = max(_plain(flow.cases.flow) for _, flow in [("", self), *others])
        flows = most * 2 * np.linspace(0.02, 1, 90) ** 2
        curve = self.cases.at_flow(flows).through(self.pipe, self.section)
        chart = Chart(
            "Friction gradient against flow",
            axis("Flow", "volume_flow", display),
            axis("Friction gradient", "gradient", display),
            [
                series("In this pipe", curve),
                series("This flow", self, "highlight"),
                *(series(name, flow, "open-points", [name]) for name, flow in others),
            ],
        )
        return [Facts(self.facts(display)), chart, *super().blocks(others, display)]


class PowerLawFlow(NonNewtonianFlow):
    """τ = K·γ̇ⁿ. It is exact in laminar flow, and is the Newtonian liquid at n = 1."""

    law = "power law"
    properties = SlurryFlow.properties | {
        "index": lambda fluid: getattr(fluid.rheology, "flow_index", None),
        "consistency": lambda fluid: getattr(fluid.rheology, "consistency_pa_sn", None),
    }

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return bool(fluid.rheology and fluid.rheology.flow_index)

    @cached_property
    def reynolds(self) -> Array:
        bore, more = np.asarray(self.section.hydraulic_diameter), self.cases.more
        return rheology.power_law_reynolds(
            self.density, self.velocity, bore, more["index"], more["consistency"]
        )

    @cached_property
    def critical_reynolds(self) -> Array:
        return rheology.power_law_transition(self.cases.more["index"])

    @cached_property
    def own_factor(self) -> Array:
        index = self.cases.more["index"]
        darby = rheology.power_law_friction(self.reynolds, index, self.section.laminar_constant)
        share = _newtonian_share(index)
        return (1 - share) * darby + share * self.newtonian_factor if share.any() else darby

    @cached_property
    def shear_rate(self) -> Array:
        return (self.wall_stress / self.cases.more["consistency"]) ** (1 / self.cases.more["index"])

    @classmethod
    def pipe_findings(cls, fluid: ResolvedFluid, passage: Passage) -> list[Finding]:
        index, reynolds = np.asarray(cls.properties["index"](fluid)), passage.reynolds
        findings = fitting_findings(passage.fittings, passage.velocity, passage.density, reynolds)
        share = float(_newtonian_share(index))
        if passage.correlation and reynolds > rheology.power_law_transition(index) and share < 1:
            if not 0.4 <= index <= 1 or reynolds > 1e5:
                findings.append(_UNTESTED(index=float(index), reynolds=reynolds))
            rough, smooth = friction_factor(reynolds, [passage.roughness / passage.bore, 0.0])
            if (rough / smooth - 1) * (1 - share) > 0.1:
                findings.append(_ROUGH(percent=round(100 * float(rough / smooth - 1))))
        return findings + solids_findings(fluid, passage)

    def own_steps(self) -> list[Step]:
        d, rho, v, re, f = map(self._text, ("D", "ρ", "V", "Re", "f"))
        n, k = (figure(self.cases.more[key].item()) for key in ("index", "consistency"))
        steps = [
            Step(
                "Reynolds number",
                "Re = 8·ρ·Dⁿ·V^(2−n) / (K·[2·(3n + 1)/n]ⁿ)",
                f"8 × {rho} × {d}^{n} × {v}^(2 − {n}) / ({k} × [2 × (3 × {n} + 1) / {n}]^{n})",
                f"{re}, {self.regime.item()}",
            ),
            Step(
                "Laminar limit",
                "2100 + 875·(1 − n)",
                f"2100 + 875 × (1 − {n})",
                figure(_plain(self.critical_reynolds)),
            ),
        ]
        constant = figure(_plain(self.section.laminar_constant))
        equation, values = f"f = {constant}/Re", f"{constant} / {re}"
        if self.regime.item() == "turbulent":
            equation = (
                "Darby: f = 4·(fT⁻⁸ + fX⁻⁸)^(−1/8), fT = 0.0682/(√n·Re^(1/(1.87 + 2.39n))), "
                "fX = 1.79e−4·exp(−5.24n)·Re^(0.414 + 0.757n)"
            )
            values = f"n = {n}, Re = {re}"
        if share := _newtonian_share(self.cases.more["index"]).item():
            newtonian = figure(_plain(self.newtonian_factor))
            values += f"; drawn {figure(share)} of the way to the Newtonian {newtonian}"
        return [*steps, Step("Friction factor", equation, values, f)]


def _newtonian_share(index: Array) -> Array:
    return np.maximum(np.round(1 - np.abs(index - 1) / _NEARLY_NEWTONIAN, 12), 0.0)


class BinghamFlow(NonNewtonianFlow):
    """τ = τy + μp·γ̇. The factor is never below that of a Newtonian liquid of viscosity μp."""

    law = "Bingham plastic"
    properties = SlurryFlow.properties | {
        "yield_stress": lambda fluid: getattr(fluid.rheology, "yield_stress_pa", None)
    }

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return bool(fluid.rheology and fluid.rheology.yield_stress_pa)

    @cached_property
    def hedstrom(self) -> Array:
        cases, bore = self.cases, self.section.hydraulic_diameter
        return cases.density * bore**2 * cases.more["yield_stress"] / cases.viscosity**2

    @cached_property
    def critical_reynolds(self) -> Array:
        return rheology.bingham_transition(self.hedstrom)

    @cached_property
    def _moving_reynolds(self) -> Array:
        return np.maximum(self.reynolds, _LEAST_REYNOLDS)

    @cached_property
    def _laminar_factor(self) -> Array:
        constant = self.section.laminar_constant
        return rheology.bingham_laminar_friction(self._moving_reynolds, self.hedstrom, constant)

    @cached_property
    def _turbulent_factor(self) -> Array:
        return rheology.bingham_turbulent_friction(self._moving_reynolds, self.hedstrom)

    @cached_property
    def darby_factor(self) -> Array:
        factors = self._laminar_factor, self._turbulent_factor
        return rheology.bingham_friction(self._moving_reynolds, *factors)

    @cached_property
    def own_factor(self) -> Array:
        return np.maximum(self.darby_factor, self.newtonian_factor)

    @cached_property
    def apparent_reynolds(self) -> Array:
        return self.section.laminar_constant / self._laminar_factor

    @cached_property
    def shear_rate(self) -> Array:
        return (self.wall_stress - self.cases.more["yield_stress"]) / self.cases.viscosity

    @cached_property
    def restart_pressure(self) -> Array:
        """4·τy·L/D, with no rise, and no gel that has set at rest."""
        per_metre = 4 * self.cases.more["yield_stress"] / self.section.hydraulic_diameter
        return per_metre * self.pipe.length

    @classmethod
    def pipe_findings(cls, fluid: ResolvedFluid, passage: Passage) -> list[Finding]:
        findings = solids_findings(fluid, passage)
        if passage.fittings and (velocity := passage.velocity):
            viscous = np.asarray(8 * fluid.viscosity_pa_s * velocity / passage.bore)
            stress = rheology.bingham_wall_stress(viscous, cls.properties["yield_stress"](fluid))
            apparent = 8 * passage.density * velocity**2 / float(stress)
            findings += fitting_findings(passage.fittings, velocity, passage.density, apparent)
        return findings

    def figures(self) -> dict[str, Any]:
        own = {"hedstrom": self.hedstrom, "restart_pressure_pa": self.restart_pressure}
        return super().figures() | own

    def facts(self, display: Display) -> list[Fact]:
        restart = display.text(_plain(self.restart_pressure), "pressure")
        return [*super().facts(display), Fact("Pressure to restart", restart, "4·τy·L/D")]

    def own_steps(self) -> list[Step]:
        d, rho, v, re, f = map(self._text, ("D", "ρ", "V", "Re", "f"))
        mu, stress = (
            figure(one.item()) for one in (self.cases.viscosity, self.cases.more["yield_stress"])
        )
        he, laminar, turbulent, darby, newtonian = (
            figure(_plain(one))
            for one in (
                self.hedstrom,
                self._laminar_factor,
                self._turbulent_factor,
                self.darby_factor,
                self.newtonian_factor,
            )
        )
        numbers, m = f"Re = {re}, He = {he}", figure(1.7 + 40000 / _plain(self._moving_reynolds))
        constant = _plain(self.section.laminar_constant)
        shape = "1" if constant == 64 else f"{figure(constant)}/64"
        # As Darby writes it, the sum overflows a calculator in slow flow.
        least, most = map(
            figure, sorted(map(_plain, (self._laminar_factor, self._turbulent_factor)))
        )
        return [
            Step(
                "Reynolds number",
                "Re = ρ·V·D / μp",
                f"{rho} × {v} × {d} / {mu}",
                f"{re}, {self.regime.item()}",
            ),
            Step("Hedström number", "He = ρ·D²·τy / μp²", f"{rho} × {d}² × {stress} / {mu}²", he),
            Step(
                "Laminar factor",
                f"Buckingham-Reiner: fL = (64/Re)·[{shape} + He/(6·Re) − 64·He⁴/(3·fL³·Re⁷)]",
                numbers,
                laminar,
            ),
            Step(
                "Turbulent factor",
                "Darby: fT = 4·10^a·Re^−0.193, a = −1.47·[1 + 0.146·exp(−2.9e−5·He)]",
                numbers,
                turbulent,
            ),
            Step(
                "Both together",
                "(fL^m + fT^m)^(1/m), m = 1.7 + 40000/Re",
                f"{most} × (1 + ({least} / {most})^{m})^(1/{m})",
                darby,
            ),
            Step(
                "Friction factor",
                "f is at least a Newtonian liquid's at μp",
                f"max({darby}, {newtonian})",
                f,
            ),
        ]
