"""The flow models of gas and liquid together."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calcs.findings import Finding
from calcs.fluid.mixture import METHODS
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics.ducts import CrossSection
from calcs.hydraulics.fittings import ResolvedFitting
from calcs.hydraulics.flow import Cases, FlowModel, Mask, Outcome, Pipe, Pressures
from calcs.hydraulics.friction import Array, friction_factor
from calcs.hydraulics.liquid import LiquidFlow
from calcs.hydraulics.two_phase import states
from calcs.hydraulics.two_phase.correlations import GRADIENTS, beggs_brill_holdup, rouhani_void
from calcs.hydraulics.two_phase.findings import expansion_findings, pressure_findings
from calcs.hydraulics.two_phase.march import March, march, pressure_steps
from calcs.hydraulics.two_phase.outcomes import outcomes
from calcs.hydraulics.two_phase.phases import Channel, Phases, along
from calcs.hydraulics.two_phase.report import let_down_blocks, regime_blocks
from calcs.hydraulics.two_phase.working import two_phase_steps
from calcs.report.blocks import Block, Step
from calcs.units.display import Display
from calcs.units.table import GRAVITY

_SPEED_ROUNDS = 40


class _Solution(NamedTuple):
    """The volume, and each part's share of the loss, at every step of the march."""

    march: March
    volume: Array
    pipe: Array
    fittings: Array
    elevation: Array


class TwoPhaseFlow(FlowModel):
    """−dp = friction + ΣK·G²·v/2 + head + G²·dv, with the vapour expanding at one temperature.

    The fittings and the rise are spread evenly along the pipe, and a fall is not credited. v is
    the volume with no slip, and so is the velocity. The Reynolds number is at the known end.
    """

    properties = states.FIXED_PROPERTIES
    has_outcomes = True
    weight = 16
    phases_at = staticmethod(states.fixed_phases)

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return fluid.mixture is not None

    @staticmethod
    def _corner(cases: Cases) -> Array:
        return along(_known_pressure(cases))

    @cached_property
    def channel(self) -> Channel:
        pipe, bore = self.pipe, along(self.section.hydraulic_diameter)
        relative, constant = along(pipe.roughness) / bore, self.section.laminar_constant

        def friction(reynolds: Array) -> Array:
            if pipe.fixed_friction:
                return np.full_like(reynolds, pipe.fixed_friction)
            return friction_factor(reynolds, relative, pipe.correlation, constant)

        slope = np.clip(pipe.rise / np.maximum(pipe.length, 1e-9), -1, 1)
        return Channel(bore, friction, along(np.arcsin(slope)))

    def gradient_of(self, phases: Phases) -> Array:
        """By each case's own method."""
        flux, chosen, gradient = along(self.mass_flux), self.cases.more["method"], np.zeros(())
        for index in np.unique(chosen):
            own = GRADIENTS[METHODS[int(index)]](flux, phases, self.channel)
            gradient = np.where(along(chosen == index), own, gradient)
        return gradient

    def void_of(self, phases: Phases) -> Array:
        """Rouhani's, but for Beggs and Brill, who have their own."""
        flux, own = along(self.mass_flux), self.cases.more["method"] == METHODS.index("beggs-brill")
        void = rouhani_void(flux, phases)
        if own.any():
            void = np.where(along(own), 1 - beggs_brill_holdup(flux, phases, self.channel), void)
        # At rest nothing slips. That is also the least head, which no flow or bore can avoid.
        no_slip = phases.vapour_fraction / phases.vapour_density / phases.volume
        return np.where(flux > 0, void, no_slip)

    @cached_property
    def _solution(self) -> _Solution:
        cases, pipe, flux = self.cases, self.pipe, along(self.mass_flux)
        known = along(_known_pressure(cases))
        steps = pressure_steps(known, self._corner(cases), along(cases.more["direction"]))
        phases = self.phases_at(cases.more, known + steps)
        volume = phases.volume
        friction = self.gradient_of(phases) * along(pipe.length)
        fittings = along(self.fittings_k) * flux**2 * volume / 2
        head = np.zeros(())
        if np.any(pipe.rise > 0):
            head = phases.density_at(self.void_of(phases)) * GRAVITY * along(pipe.rise.clip(0))
        loss = friction + fittings + head
        shares = (part / np.maximum(loss, 1e-300) for part in (friction, fittings, head))
        return _Solution(march(flux, steps, volume, loss), volume, *shares)

    def _part(self, share: Array) -> Array:
        found = self._solution.march
        return (found.spent * found.mean(share)).sum(axis=-1)

    @cached_property
    def pipe_loss(self) -> Array:
        return self._part(self._solution.pipe)

    @cached_property
    def fittings_loss(self) -> Array:
        return self._part(self._solution.fittings)

    @cached_property
    def elevation(self) -> Array:
        return self._part(self._solution.elevation)

    @cached_property
    def pressure_drop(self) -> Array:
        return self._solution.march.change.sum(axis=-1)

    def drops_along(self, shares: Array) -> Array:
        """For one case in one pipe: the drop over its first part, at each share of its length."""
        found = self._solution.march
        return np.interp(shares, np.append(0, found.reached), np.append(0, found.change.cumsum()))

    @cached_property
    def choked(self) -> Mask:
        return self._solution.march.choked

    @cached_property
    def power(self) -> Array:
        """ṁ·∫v·dp, less the part that lifts."""
        found, volume, *_, elevation = self._solution
        work = (found.change * found.mean(volume) * (1 - found.mean(elevation))).sum(axis=-1)
        return np.where(self.choked, np.inf, self.cases.flow * self.cases.density * work)

    @cached_property
    def end_pressures(self) -> Array:
        """The inlet's and the outlet's, along the last axis. Both are the known one if choked."""
        known, drop = _known_pressure(self.cases), np.where(self.choked, 0.0, self.pressure_drop)
        is_back = self.cases.more["direction"] > 0
        inlet, outlet = (
            np.where(is_back, known + drop, known),
            np.where(is_back, known, known - drop),
        )
        return np.stack([inlet, outlet], axis=-1)

    @cached_property
    def ends(self) -> Phases:
        """At `end_pressures`."""
        return Phases(*np.broadcast_arrays(*self.phases_at(self.cases.more, self.end_pressures)))

    @cached_property
    def end_gradients(self) -> Array:
        return self.gradient_of(self.ends)

    @cached_property
    def density(self) -> Array:
        return 1 / self.ends.volume[..., 0]

    @cached_property
    def gradient(self) -> Array:
        return self.end_gradients[..., 0]

    @cached_property
    def largest_gradient(self) -> Array:
        return self.end_gradients.max(axis=-1)

    @cached_property
    def friction_factor(self) -> Array:
        """That which gives the same gradient in one fluid of the mixture's density."""
        pressure = np.maximum(self.velocity_pressure, 1e-300)
        return self.gradient * self.section.hydraulic_diameter / pressure

    @cached_property
    def outlet_velocity(self) -> Array:
        return self.mass_flux * self.ends.volume[..., 1]

    @cached_property
    def expansion(self) -> Array:
        return np.maximum(self.ends.volume[..., 1] * self.density, 1.0)

    @cached_property
    def largest_mach(self) -> Array:
        """G over the flux that chokes at the outlet, √(−dp/dv)."""
        pressures = self.end_pressures[..., 1:] * np.array([1, 1 + 1e-4])
        volume = self.phases_at(self.cases.more, pressures).volume
        give = np.abs(np.diff(volume) / np.diff(pressures))[..., 0]
        return np.where(np.isnan(self.cases.pressure), np.nan, self.mass_flux * np.sqrt(give))

    @classmethod
    def _after(cls, cases: Cases, drop: Array) -> Phases:
        phases = cls.phases_at(cases.more, along(np.maximum(_known_pressure(cases) - drop, 1e-9)))
        return Phases(*(figure[..., 0] for figure in phases))

    @classmethod
    def downstream(cls, cases: Cases, drop: Array) -> Cases:
        phases = cls._after(cases, drop)
        return replace(
            cases,
            flow=cases.flow * cases.density * phases.volume,
            density=1 / phases.volume,
            viscosity=phases.viscosity,
            pressure=cases.pressure - drop,
        )

    @classmethod
    def change_of_speed(
        cls, cases: Cases, mass_flux: Array, new_mass_flux: Array
    ) -> tuple[Array, Mask]:
        """∫v·dp pays for the change in V²/2. It chokes where no drop is enough."""
        drop = np.zeros(np.shape(new_mass_flux))
        if np.array_equal(mass_flux, new_mass_flux):
            return drop, drop > 0
        first, pressure = cls._after(cases, drop).volume, _known_pressure(cases)
        for _ in range(_SPEED_ROUNDS):
            middle, last = (cls._after(cases, share * drop).volume for share in (0.5, 1))
            gain = ((new_mass_flux * last) ** 2 - (mass_flux * first) ** 2) / 2
            before, drop = drop, gain / ((first + 4 * middle + last) / 6)
            if not np.any((np.abs(drop - before) > 1e-13 * np.abs(drop)) & (drop < pressure)):
                break
        settled = np.abs(drop - before) <= 1e-3 * np.abs(drop)
        choked = ~(settled & (drop < pressure)) & (new_mass_flux > mass_flux)
        return np.where(choked, 0.0, drop), choked

    @staticmethod
    def pressure_findings(fluid: ResolvedFluid, pressures: Pressures) -> list[Finding]:
        return pressure_findings(fluid, pressures)

    def outcomes(self) -> list[Outcome]:
        return outcomes(self)

    def steps(self, fittings: Sequence[ResolvedFitting]) -> list[Step]:
        return two_phase_steps(self, fittings)

    def blocks(self, others: Sequence[tuple[str, FlowModel]], display: Display) -> list[Block]:
        mixtures = [(name, flow) for name, flow in others if isinstance(flow, TwoPhaseFlow)]
        return regime_blocks(self, mixtures, display)


class FlashingFlow(TwoPhaseFlow):
    """The phases stay in equilibrium at one enthalpy, which is approximate near the choke."""

    properties = states.FLASHING_PROPERTIES
    phases_at = staticmethod(states.flashing_phases)

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return fluid.mixture is not None and fluid.mixture.flash is not None

    @staticmethod
    def _corner(cases: Cases) -> Array:
        return cases.more["range"][..., :1]

    def blocks(self, others: Sequence[tuple[str, FlowModel]], display: Display) -> list[Block]:
        return super().blocks(others, display) + let_down_blocks(self, display)


class MixedFlow(LiquidFlow):
    """Two phases known only by a mixed density and viscosity. A fall is not credited."""

    def __init__(self, cases: Cases, pipe: Pipe, section: CrossSection) -> None:
        super().__init__(cases, replace(pipe, rise=np.maximum(pipe.rise, 0.0)), section)

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return fluid.phase == "two-phase"

    @staticmethod
    def pressure_findings(fluid: ResolvedFluid, pressures: Pressures) -> list[Finding]:
        return expansion_findings(pressures) + LiquidFlow.pressure_findings(fluid, pressures)


def _known_pressure(cases: Cases) -> Array:
    return np.where(np.isnan(cases.pressure), states.UNKNOWN_PRESSURE, cases.pressure)
