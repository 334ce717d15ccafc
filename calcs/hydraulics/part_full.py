"""A liquid that runs part-full down a slope, at the depth where friction just uses up the fall.

Flow is uniform, and its friction is that of a full pipe of diameter 4·Rh. With Colebrook's factor
that is the method of Crane's example 7-26 (second-hand).
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from calcs.findings import Finding, Wording
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics.ducts import CrossSection
from calcs.hydraulics.fittings import ResolvedFitting
from calcs.hydraulics.flow import FlowModel, Mask, Outcome, Passage, Pipe, Pressures
from calcs.hydraulics.friction import Array
from calcs.hydraulics.liquid import LiquidFlow
from calcs.hydraulics.non_newtonian import BinghamFlow, PowerLawFlow
from calcs.hydraulics.slurry import Others, SlurryFlow
from calcs.hydraulics.working import gradient_step
from calcs.report.blocks import Axis, Block, Chart, Fact, Facts, Series, Step
from calcs.report.figures import axis, figure, figures_to_subtract, shown
from calcs.units.display import Display, significant
from calcs.units.parse import tidy
from calcs.units.table import GRAVITY

# The depth at which a pipe carries most. Above it a flow has a second, unstable depth.
FULLEST = 0.938
_SHALLOWEST = 1e-7
_HALVINGS = 36
_SELF_CLEANSING = 0.6

_UNIFORM = Wording(
    "uniform-flow",
    "note",
    "The depth is that of uniform flow down a long, vented pipe with a free outfall. The entrance "
    "and any fittings are not counted.",
    "slope",
)
_SURCHARGED = Wording(
    "pipe-surcharged",
    "fault",
    "The slope cannot carry this flow with a free surface, so the pipe runs full and backs up.",
    "slope",
    "flow",
)
_SILTS = Wording(
    "below-self-cleansing",
    "note",
    "Below about {needed:velocity.2}, any grit in the liquid stays in the pipe.",
    "slope",
)
_FITTINGS_FILL = Wording(
    "fittings-fill-pipe",
    "caution",
    "The fittings take {head:diameter.3} of head, which is more than the {room:diameter.3} above "
    "the liquid, so the pipe may run full at them.",
    "fittings",
)
_THICK = Wording(
    "non-newtonian-part-full",
    "caution",
    "The methods for this fluid are for a full pipe, so its depth is an estimate.",
    "slope",
)


def wetted_section(bore: Array, depth_ratio: Array) -> CrossSection:
    """A = D²·(θ − sin θ)/8 and 4·Rh = 8·A/(θ·D), with θ = 2·acos(1 − 2·y/D).

    Laminar f·Re is a full pipe's, which is exact at half full.
    """
    angle = 2 * np.arccos(1 - 2 * depth_ratio)
    area = bore**2 * (angle - np.sin(angle)) / 8
    return CrossSection(area, 8 * area / (angle * bore), 64.0)


def self_venting_diameter(flow: float, froude: float) -> float:
    """Where V/√(g·D) is `froude`, with V over the whole bore. Source: Hills (second-hand)."""
    return float((4 * flow / (math.pi * froude * math.sqrt(GRAVITY))) ** 0.4)


class PartFullFlow(FlowModel):
    """Velocity and friction are those of the wetted area, and the pressure does not change.

    A pipe that cannot carry the flow so is `surcharged`: it runs full, and needs a pressure.
    """

    # The model of the same liquid in a full pipe.
    full: ClassVar[type[SlurryFlow]] = SlurryFlow
    properties = SlurryFlow.properties | {"slope": lambda fluid: fluid.slope}
    has_outcomes = True

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return fluid.slope is not None

    @cached_property
    def _bore(self) -> Array:
        return np.asarray(self.section.hydraulic_diameter)

    @cached_property
    def _drive(self) -> Array:
        """What the slope gives a metre, in Pa."""
        return self.cases.density * GRAVITY * self.cases.more["slope"]

    @cached_property
    def _straight(self) -> Pipe:
        return replace(self.pipe, fittings=None)

    def _at(self, depth_ratio: Array, flow: Array) -> SlurryFlow:
        cases = replace(self.cases, model=self.full, flow=flow)
        return self.full(cases, self._straight, wetted_section(self._bore, depth_ratio))

    def _carries(self, depth_ratio: Array, flow: Array) -> Mask:
        return self._at(depth_ratio, flow).gradient <= self._drive

    @cached_property
    def surcharged(self) -> Mask:
        return ~self._carries(np.asarray(FULLEST), self.cases.flow)

    @cached_property
    def depth_ratio(self) -> Array:
        low, high = np.asarray(_SHALLOWEST), np.asarray(FULLEST)
        for _ in range(_HALVINGS):
            middle = np.sqrt(low * high)
            carries = self._carries(middle, self.cases.flow)
            low, high = np.where(carries, low, middle), np.where(carries, middle, high)
        return np.where(self.surcharged, 1.0, high)

    def capacity(self, depth_ratio: Array | float) -> Array:
        """The flow at a depth. It is zero where the slope does not overcome a yield stress."""
        depth = np.asarray(depth_ratio)
        area = wetted_section(self._bore, depth).area
        low, high = np.asarray(1e-12), np.asarray(1e3)
        for _ in range(_HALVINGS):
            middle = np.sqrt(low * high)
            carries = self._carries(depth, middle * area)
            low, high = np.where(carries, middle, low), np.where(carries, high, middle)
        return np.where(low > 1e-12, low * area, 0.0)

    @cached_property
    def wetted(self) -> SlurryFlow:
        return self._at(self.depth_ratio, self.cases.flow)

    @cached_property
    def mass_flux(self) -> Array:
        return self.wetted.mass_flux

    @cached_property
    def reynolds(self) -> Array:
        return self.wetted.reynolds

    @cached_property
    def friction_factor(self) -> Array:
        return self.wetted.friction_factor

    @cached_property
    def gradient(self) -> Array:
        return self.wetted.gradient

    @cached_property
    def deposit_velocity(self) -> Array:
        return self.wetted.deposit_velocity

    @cached_property
    def pressure_drop(self) -> Array:
        short = np.maximum(self.gradient - self._drive, 0.0) * self.pipe.length
        return np.where(self.surcharged, short, 0.0)

    @cached_property
    def power(self) -> Array:
        return self.cases.flow * self.pressure_drop

    @classmethod
    def pipe_findings(cls, fluid: ResolvedFluid, passage: Passage) -> list[Finding]:
        # Short of its length and fittings, which uniform flow does not count.
        findings = cls.full.pipe_findings(fluid, passage._replace(length=None, fittings=()))
        return [*findings, _THICK()] if fluid.rheology else findings

    @staticmethod
    def pressure_findings(fluid: ResolvedFluid, pressures: Pressures) -> list[Finding]:
        return LiquidFlow.pressure_findings(fluid, pressures)

    def outcomes(self) -> list[Outcome]:
        head = self.listed_k * self.velocity**2 / (2 * GRAVITY)
        arrays = self.depth_ratio, self.capacity(1.0), self.velocity, head, self._bore
        columns = (np.ravel(one).tolist() for one in np.broadcast_arrays(*arrays))
        outcomes = self.wetted.outcomes()
        for (figures, findings), *row in zip(outcomes, *columns, strict=True):
            depth, full_flow, velocity, lost, bore = row
            figures.pop("restart_pressure_pa", None)
            figures.update(depth_ratio=tidy(depth, 7), full_flow_m3_s=tidy(full_flow, 7))
            findings.append(_SURCHARGED() if depth == 1 else _UNIFORM())
            if velocity < _SELF_CLEANSING:
                findings.append(_SILTS(needed=_SELF_CLEANSING))
            if 0 < (room := bore * (1 - depth)) < lost:
                findings.append(_FITTINGS_FILL(head=tidy(lost, 4), room=tidy(room, 4)))
        return outcomes

    def steps(self, fittings: Sequence[ResolvedFitting]) -> list[Step]:
        wetted, depth = self.wetted, self.depth_ratio.item()
        area, diameter = (figure(np.asarray(one).item()) for one in wetted.section[:2])
        d, y = figure(self._bore.item()), figure(depth)
        angle = figure(2 * math.acos(1 - 2 * depth))
        parts = self.cases.flow, self.velocity, self.density, self.cases.more["slope"], self._drive
        q, v, rho, slope, drive = (figure(one.item()) for one in parts)
        how = "the pipe runs full" if depth == 1 else "y/D at which friction equals the fall"
        return [
            Step("Depth ratio", how, "", y),
            Step("Wetted angle", "θ = 2·acos(1 − 2·y/D)", f"2 × acos(1 − 2 × {y})", f"{angle} rad"),
            Step(
                "Wetted area",
                "A = D²·(θ − sin θ)/8",
                f"{d}² × ({angle} − sin {angle}) / 8",
                f"{area} m²",
            ),
            Step(
                "Hydraulic diameter",
                "4·Rh = 8·A/(θ·D), which is D from here to the friction",
                f"8 × {area} / ({angle} × {d})",
                f"{diameter} m",
            ),
            Step("Velocity", "V = Q / A", f"{q} / {area}", f"{v} m/s"),
            *wetted.friction_steps(),
            gradient_step(wetted),
            Step("The fall gives", "ρ·g·S", f"{rho} × {GRAVITY} × {slope}", f"{drive} Pa/m"),
            *self._surcharge_steps(),
            *wetted.deposit_steps(),
        ]

    def _surcharge_steps(self) -> list[Step]:
        if not (drop := self.pressure_drop.item()):
            return []
        gradient, drive = figures_to_subtract(self.gradient.item(), self._drive.item())
        values = f"({gradient} − {drive}) × {figure(self.pipe.length.item())}"
        lost, power = f"{figure(self.cases.flow.item())} × {figure(drop)}", self.power.item()
        return [
            Step("Pressure drop", "Δp = (gradient − ρ·g·S)·L", values, f"{figure(drop)} Pa"),
            Step("Hydraulic power", "P = Q·Δp", lost, f"{figure(power)} W"),
        ]

    def blocks(self, others: Others, display: Display) -> list[Block]:
        def mark(name: str, flow: FlowModel, style: str) -> Series:
            x = shown(flow.cases.flow.ravel(), "volume_flow", display)
            labels = [name] if flow is not self else []
            return Series(name, x, flow.depth_ratio.ravel().tolist(), style, labels)  # type: ignore[arg-type]

        depths = np.sin(np.linspace(0.05, math.pi / 2, 70)) ** 2
        flows = shown(self.capacity(depths).ravel(), "volume_flow", display)
        series = [
            Series("Uniform flow", flows, depths.tolist()),
            mark("This flow", self, "highlight"),
        ]
        series += [
            mark(name, one, "open-points") for name, one in others if isinstance(one, PartFullFlow)
        ]
        depth = self.depth_ratio.item()
        facts = [
            Fact("Depth", display.text(depth * self._bore.item(), "diameter", 3)),
            Fact("Depth ratio, y/D", significant(depth, 3)),
            Fact("Flow when just full", display.text(self.capacity(1.0).item(), "volume_flow")),
        ]
        across = axis("Flow", "volume_flow", display)
        up = Axis("Depth ratio, y/D", limits=(0.0, 1.05))
        return [Facts(facts), Chart("Depth against flow", across, up, series)]


class PartFullPowerLaw(PartFullFlow):
    full = PowerLawFlow
    properties = PartFullFlow.properties | PowerLawFlow.properties

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return PartFullFlow.applies(fluid) and PowerLawFlow.applies(fluid)


class PartFullBingham(PartFullFlow):
    full = BinghamFlow
    properties = PartFullFlow.properties | BinghamFlow.properties

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return PartFullFlow.applies(fluid) and BinghamFlow.applies(fluid)
