"""What every flow model takes and gives. flow_models.py lists them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from calcs.findings import Finding, Wording
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics.ducts import CrossSection
from calcs.hydraulics.fitting_findings import fitting_findings
from calcs.hydraulics.fittings import FittingSums, ResolvedFitting
from calcs.hydraulics.friction import (
    LAMINAR_LIMIT,
    Array,
    Correlation,
    friction_factor,
    friction_findings,
)
from calcs.hydraulics.throttling import NO_THROTTLING, Throttling, valve_findings
from calcs.interruption import checkpoint
from calcs.report.blocks import Block, Step
from calcs.units.display import Display
from calcs.units.table import GRAVITY

Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]

# The entry length is about 0.06·Re·D, and a pipe under twice that is mostly within it.
_TWO_ENTRY_LENGTHS = 0.12
_DEVELOPING = Wording(
    "developing-flow",
    "caution",
    "Laminar flow is still developing over most of this length, so the real loss is higher than "
    "is calculated.",
    "length",
)


def as_columns(rows: Sequence[Sequence[float | None]]) -> Array:
    """Rows of numbers as contiguous columns, each of shape (rows, 1). None becomes NaN."""
    return np.ascontiguousarray(np.array(rows, dtype=float).T)[:, :, None]


def sound_speed(fluid: ResolvedFluid) -> float | None:
    """√(γ·p/ρ), for a gas of known pressure. An unknown γ is 1, for the largest Mach number."""
    if fluid.phase != "gas" or not fluid.pressure_pa:
        return None
    return math.sqrt((fluid.heat_capacity_ratio or 1.0) * fluid.pressure_pa / fluid.density_kg_m3)


@dataclass(frozen=True)
class Pipe:
    """Pipes of one bore, which is given apart. Each figure broadcasts against the cases."""

    length: Array
    rise: Array
    roughness: Array
    fittings: FittingSums | None = None
    correlation: Correlation = "colebrook"
    fixed_friction: float | None = None
    # What a choked valve takes beyond the drop at which it chokes.
    valve_excess_drop: Array | float = 0.0

    @cached_property
    def has_valve(self) -> bool:
        return self.fittings is not None and bool(self.fittings.per_area_squared.any())

    def take(self, rows: Rows) -> "Pipe":
        return replace(
            self,
            length=self.length[rows],
            rise=self.rise[rows],
            roughness=self.roughness[rows],
            fittings=self.fittings and self.fittings.take(rows),
        )


@dataclass(frozen=True)
class Cases:
    """Flows that share a model, in SI, at the end of the pipe where their fluid's state is given.

    What is not known is NaN. `more` holds the model's own `properties`.
    """

    model: type["FlowModel"]
    flow: Array
    density: Array
    viscosity: Array
    pressure: Array
    sound_speed: Array
    more: Mapping[str, Array] = field(default_factory=dict)

    @classmethod
    def of(
        cls, model: type["FlowModel"], fluids: Sequence[ResolvedFluid], flows: Sequence[float]
    ) -> "Cases":
        """As columns, one row a case."""
        rows = [
            (flow, fluid.density_kg_m3, fluid.viscosity_pa_s, fluid.pressure_pa, sound_speed(fluid))
            for fluid, flow in zip(fluids, flows, strict=True)
        ]
        flow, density, viscosity, pressure, speed = as_columns(rows)
        more = {
            name: np.array([[read(fluid)] for fluid in fluids], dtype=float)
            for name, read in model.properties.items()
        }
        return cls(model, flow, density, viscosity, pressure, speed, more)

    def take(self, rows: Rows | tuple[int, int]) -> "Cases":
        return Cases(
            self.model,
            self.flow[rows],
            self.density[rows],
            self.viscosity[rows],
            self.pressure[rows],
            self.sound_speed[rows],
            {name: column[rows] for name, column in self.more.items()},
        )

    def at_flow(self, flow: Array) -> "Cases":
        return replace(self, flow=flow)

    def through(self, pipe: Pipe, section: CrossSection) -> "FlowModel":
        return self.model(self, pipe, section)


class Passage(NamedTuple):
    """One case in one pipe, as plain numbers at its inlet. A fixed f has no `correlation`."""

    bore: float
    length: float | None
    roughness: float
    fittings: Sequence[ResolvedFitting]
    correlation: Correlation | None
    velocity: float
    density: float
    reynolds: float


class Pressures(NamedTuple):
    """One case along a whole line. The pressure is furthest below the inlet's at `lowest_place`."""

    inlet: float | None
    drop: float
    largest_drop: float
    lowest_place: str
    mach: float | None


class Outcome(NamedTuple):
    """What a model adds to the result of one case in one pipe. FlowFigures has the keys."""

    figures: dict[str, Any]
    findings: list[Finding]


class FlowModel(ABC):
    """Cases in a pipe, at many bores at once. Each figure is worked out when first asked for.

    As it stands this is Darcy-Weisbach in a full pipe, Δp = (f·L/D + ΣK)·ρV²/2, in SI. A model
    overrides what differs. A figure is at the inlet unless its name says otherwise, and depends
    on no other case or bore. Where `choked`, the figures mean nothing.
    """

    # What the model needs of a fluid beyond the columns of Cases. A list adds axes at the end.
    properties: ClassVar[Mapping[str, Callable[[ResolvedFluid], Any]]] = {}
    # Set it with `outcomes`, which other lines are then spared.
    has_outcomes: ClassVar[bool] = False
    # How many plain cases one of these counts as, in bounding the memory of a batch.
    weight: ClassVar[int] = 1
    # Away from Newtonian transition, its cost has one minimum, near the textbook's.
    has_one_dip: ClassVar[bool] = True
    # It works back from the outlet's state, and has `upstream`.
    works_back: ClassVar[bool] = False

    def __init__(self, cases: Cases, pipe: Pipe, section: CrossSection) -> None:
        checkpoint()
        self.cases, self.pipe, self.section = cases, pipe, section

    @staticmethod
    @abstractmethod
    def applies(fluid: ResolvedFluid) -> bool: ...

    @cached_property
    def mass_flow(self) -> Array:
        return self.cases.density * self.cases.flow

    @cached_property
    def mass_flux(self) -> Array:
        return self.cases.density * self.cases.flow / self.section.area

    @cached_property
    def density(self) -> Array:
        return self.cases.density

    @cached_property
    def velocity(self) -> Array:
        return self.mass_flux / self.density

    @cached_property
    def velocity_pressure(self) -> Array:
        """ρV²/2."""
        return self.mass_flux * self.mass_flux / (2 * self.density)

    @cached_property
    def reynolds(self) -> Array:
        return self.mass_flux * self.section.hydraulic_diameter / self.cases.viscosity

    @cached_property
    def apparent_reynolds(self) -> Array:
        """That of a Newtonian fluid with the same laminar loss, which fittings go by."""
        return self.reynolds

    @cached_property
    def full_bore_froude(self) -> Array:
        """V/√(g·D), as if the flow filled the pipe."""
        area, bore, _ = self.section
        return self.cases.flow / area / np.sqrt(GRAVITY * bore)

    @cached_property
    def depth_ratio(self) -> Array:
        """NaN but for a liquid on a slope."""
        return np.full_like(self.mass_flux, np.nan)

    @cached_property
    def deposit_velocity(self) -> Array:
        """NaN but for a liquid with solids that settle."""
        return np.full_like(self.mass_flux, np.nan)

    @cached_property
    def friction_factor(self) -> Array:
        pipe, (_, bore, laminar_constant) = self.pipe, self.section
        if pipe.fixed_friction:
            return np.full_like(self.reynolds, pipe.fixed_friction)
        relative = pipe.roughness / bore
        return friction_factor(self.reynolds, relative, pipe.correlation, laminar_constant)

    @cached_property
    def pipe_k(self) -> Array:
        return self.friction_factor * self.pipe.length / self.section.hydraulic_diameter

    @cached_property
    def listed_k(self) -> Array:
        """The fittings' ΣK, as in a liquid that does not choke."""
        pipe, (area, bore, _) = self.pipe, self.section
        if pipe.fittings is None:
            return np.zeros_like(self.reynolds)
        return pipe.fittings.total(bore, pipe.roughness, self.apparent_reynolds, area)

    @cached_property
    def throttling(self) -> Throttling:
        sums = self.pipe.fittings
        if sums is None or not self.pipe.has_valve:
            return NO_THROTTLING
        with np.errstate(all="ignore"):
            return self._throttle(sums)

    def _throttle(self, sums: FittingSums) -> Throttling:
        return NO_THROTTLING

    @cached_property
    def fittings_k(self) -> Array:
        return self.listed_k + self.throttling.extra_k if self.pipe.has_valve else self.listed_k

    @cached_property
    def resistance(self) -> Array:
        """N = f·L/D + ΣK."""
        return self.pipe_k if self.pipe.fittings is None else self.pipe_k + self.fittings_k

    @cached_property
    def gradient(self) -> Array:
        """The friction of a metre of straight pipe."""
        return self.friction_factor / self.section.hydraulic_diameter * self.velocity_pressure

    @cached_property
    def largest_gradient(self) -> Array:
        return self.gradient * self.expansion

    @cached_property
    def pipe_loss(self) -> Array:
        return self.pipe_k * self.velocity_pressure

    @cached_property
    def fittings_loss(self) -> Array:
        return self.fittings_k * self.velocity_pressure

    @cached_property
    def elevation(self) -> Array:
        """The pressure that the rise takes."""
        return self.density * GRAVITY * self.pipe.rise

    @cached_property
    def pressure_drop(self) -> Array:
        """Inlet less outlet."""
        return self.resistance * self.velocity_pressure + self.elevation

    @cached_property
    def power(self) -> Array:
        """What it takes to make up the friction, in W. Infinite where none is enough."""
        return self.cases.flow * (self.resistance * self.velocity_pressure)

    @cached_property
    def choked(self) -> Mask:
        return np.zeros(np.shape(self.mass_flux), dtype=bool) | self.throttling.choked

    @cached_property
    def chokes_outlet(self) -> Mask:
        """Where the flow passes, but only by leaving at the speed of sound."""
        return np.zeros((), dtype=bool)

    @cached_property
    def outlet_velocity(self) -> Array:
        return self.velocity

    @cached_property
    def expansion(self) -> Array | float:
        """The largest velocity along the pipe, over the inlet's."""
        return 1.0

    @cached_property
    def largest_mach(self) -> Array:
        """NaN but for a gas of known pressure."""
        return self.velocity * self.expansion / self.cases.sound_speed

    @cached_property
    def outlet_mach(self) -> Array:
        return self.outlet_velocity / self.cases.sound_speed

    def far_cases(self, cases: Cases) -> Cases:
        """These flows, which are in the state of this pipe's known end, at its other end."""
        return self.downstream(cases, self.pressure_drop)

    @staticmethod
    def upstream(cases: Cases, drop: Array) -> Cases:
        """The same flows where their pressure is higher by `drop`."""
        return replace(cases, pressure=cases.pressure + drop)

    @staticmethod
    def downstream(cases: Cases, drop: Array) -> Cases:
        """The same flows where their pressure has fallen by `drop`."""
        return replace(cases, pressure=cases.pressure - drop)

    @staticmethod
    def change_of_speed(cases: Cases, mass_flux: Array, new_mass_flux: Array) -> tuple[Array, Mask]:
        """The drop, and where it chokes, at a change of bore with no loss. Zero is a vessel."""
        drop = (new_mass_flux**2 - mass_flux**2) / (2 * cases.density)
        return drop, np.zeros(np.shape(drop), dtype=bool)

    @classmethod
    def pipe_findings(cls, fluid: ResolvedFluid, passage: Passage) -> list[Finding]:
        """Where the friction in one pipe is outside the range of its methods."""
        bore, length, roughness, fittings, correlation, velocity, density, reynolds = passage
        findings = friction_findings(reynolds, roughness / bore, correlation) if correlation else []
        if fittings:
            findings += fitting_findings(fittings, velocity, density, reynolds)
        if reynolds <= LAMINAR_LIMIT and length and length < _TWO_ENTRY_LENGTHS * reynolds * bore:
            findings.append(_DEVELOPING())
        return findings

    @staticmethod
    @abstractmethod
    def pressure_findings(fluid: ResolvedFluid, pressures: Pressures) -> list[Finding]:
        """Where the pressures along a line take the fluid outside this model."""

    def outcomes(self) -> list[Outcome]:
        """One a case, where each has one bore."""
        sums, end = self.pipe.fittings, "outlet" if self.works_back else "inlet"
        if sums is None or not self.pipe.has_valve:
            return [Outcome({}, []) for _ in np.ravel(self.mass_flux)]
        found = valve_findings(sums, self.throttling, self.mass_flow, end)
        return [Outcome({}, findings) for findings in found]

    def blocks(self, others: Sequence[tuple[str, "FlowModel"]], display: Display) -> list[Block]:
        """For one case in one pipe: its own tables and charts. `others` are the other cases."""
        return []

    @abstractmethod
    def steps(self, fittings: Sequence[ResolvedFitting]) -> list[Step]:
        """For one case in one round pipe: the hand calculation from the flow to `power`."""
