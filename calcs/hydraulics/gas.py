"""A gas that expands at one temperature, from a known inlet pressure."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from calcs.findings import Finding, Wording
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics.fittings import FittingSums, ResolvedFitting
from calcs.hydraulics.flow import Cases, FlowModel, Mask, Pressures
from calcs.hydraulics.friction import Array
from calcs.hydraulics.isothermal import GasDrop, change_of_bore, drop_from_inlet
from calcs.hydraulics.throttling import Throttling, gas_valve, plain_k, total_drop
from calcs.hydraulics.working import isothermal_balance, per_density_step, resistance_steps
from calcs.report.blocks import Step
from calcs.report.figures import figure
from calcs.units.display import significant

_HIGH_MACH = Wording(
    "high-mach",
    "caution",
    "The Mach number reaches {mach:.3g}. Above 0.3 a gas cools as it speeds up, which this method "
    "leaves out.",
    "flow",
    "pressure",
)


def mach_findings(mach: float | None) -> list[Finding]:
    return [_HIGH_MACH(mach=mach)] if mach and mach > 0.3 else []


class GasFlow(FlowModel):
    """The isothermal equation, which holds to about Mach 0.3. Its source is in isothermal.py."""

    properties: ClassVar = {"exponent": lambda fluid: fluid.heat_capacity_ratio}

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return fluid.compressible

    def _solve(self, rise: Array | float) -> GasDrop:
        cases = self.cases
        state = self.mass_flux, cases.pressure, cases.density
        found = drop_from_inlet(*state, self.resistance, rise)
        return found._replace(choked=found.choked | self.throttling.choked)

    def _throttle(self, sums: FittingSums) -> Throttling:
        """The valve counts as the K that gives its drop."""
        cases, flux, exponent = self.cases, self.mass_flux, self.cases.more["exponent"]
        pressure, density = cases.pressure, cases.density
        valve = gas_valve(sums, self.mass_flow, pressure, density, exponent)
        left = 1 - total_drop(valve, self.pipe.valve_excess_drop) / pressure
        speed, plain = flux**2 / (pressure * density), plain_k(sums, self.section.area)
        applies, stops = valve.weight > 0, ~(left > np.sqrt(speed))
        extra = np.maximum((1 - left**2) / speed + 2 * np.log(left) - plain, 0.0)
        rest = np.maximum(self.pipe_k + self.listed_k - plain, 0.0)
        ahead = drop_from_inlet(flux, pressure, density, rest, self.pipe.rise).outlet_pressure
        return Throttling(
            extra_k=np.where(applies & ~stops, valve.weight * extra, 0.0),
            share=valve.share,
            chokes_pipe=applies & stops,
            share_if_moved=valve.share * pressure / ahead,
            is_gas=np.ones((), dtype=bool),
        )

    @cached_property
    def _level(self) -> GasDrop:
        return self._solve(0.0)

    @cached_property
    def _ends(self) -> GasDrop:
        return self._solve(self.pipe.rise) if np.any(self.pipe.rise) else self._level

    @cached_property
    def pressure_drop(self) -> Array:
        return self._ends.pressure_drop

    @cached_property
    def choked(self) -> Mask:
        return self._ends.choked

    @cached_property
    def power(self) -> Array:
        """That of restoring the pressure at one temperature: p·Q·ln(p1/p2)."""
        with np.errstate(divide="ignore"):
            work = -np.log1p(-self._level.pressure_drop / self._level.inlet_pressure)
        return self.cases.flow * self.cases.pressure * np.where(self._level.choked, np.inf, work)

    @cached_property
    def _pressure_ratio(self) -> Array:
        """p1/p2, or 1 where the gas chokes."""
        ends = self._ends
        return ends.inlet_pressure / np.where(
            ends.choked, ends.inlet_pressure, ends.outlet_pressure
        )

    @cached_property
    def outlet_velocity(self) -> Array:
        return self.velocity * self._pressure_ratio

    @cached_property
    def expansion(self) -> Array:
        return np.maximum(self._pressure_ratio, 1.0)

    @cached_property
    def _mean_velocity_pressure(self) -> Array:
        """The equation over (p1 + p2) gives each term's share of the drop, in units of this."""
        both = self._ends.inlet_pressure + self._ends.outlet_pressure
        return self.mass_flux**2 * (self.cases.pressure / self.cases.density) / both

    @cached_property
    def pipe_loss(self) -> Array:
        return self.pipe_k * self._mean_velocity_pressure

    @cached_property
    def fittings_loss(self) -> Array:
        return self.fittings_k * self._mean_velocity_pressure

    @cached_property
    def elevation(self) -> Array:
        acceleration = -2 * np.log1p(-self.pressure_drop / self._ends.inlet_pressure)
        others = (self.resistance + acceleration) * self._mean_velocity_pressure
        return np.where(self.pipe.rise == 0, 0.0, self.pressure_drop - others)

    @staticmethod
    def downstream(cases: Cases, drop: Array) -> Cases:
        pressure = cases.pressure - drop
        ratio = pressure / cases.pressure
        return replace(
            cases, pressure=pressure, density=cases.density * ratio, flow=cases.flow / ratio
        )

    @staticmethod
    def change_of_speed(cases: Cases, mass_flux: Array, new_mass_flux: Array) -> tuple[Array, Mask]:
        change = change_of_bore(cases.pressure, cases.density, mass_flux, new_mass_flux)
        return change.pressure_drop, change.choked

    @staticmethod
    def pressure_findings(fluid: ResolvedFluid, pressures: Pressures) -> list[Finding]:
        return mach_findings(pressures.mach)

    def steps(self, fittings: Sequence[ResolvedFitting]) -> list[Step]:
        cases, flux, rise = self.cases, self.mass_flux.item(), self.pipe.rise.item()
        inlet, density = cases.pressure.item(), cases.density.item()
        state = inlet, inlet / density, flux, figure(self.resistance.item())

        def drop_step(label: str, symbol: str, rise: float, drop: Array) -> Step:
            equation, values = isothermal_balance(*state, rise)
            result = f"{significant(drop.item(), 5)} Pa"
            return Step(label, f"{equation}, {symbol} = p1 − p2", values, result)

        values = f"{figure(density)} × {figure(self.velocity.item())}"
        steps = [
            *resistance_steps(self, fittings),
            Step("Mass flux", "G = ρ·V", values, f"{figure(flux)} kg/(m²·s)"),
            per_density_step(inlet, density),
            drop_step("Friction loss, isothermal", "Δpf", 0.0, self._level.pressure_drop),
        ]
        if rise:
            steps.append(drop_step("Pressure drop", "Δp", rise, self.pressure_drop))
        p1, level = figure(inlet), figure(self._level.pressure_drop.item())
        values = f"{p1} × {figure(cases.flow.item())} × ln({p1} / ({p1} − {level}))"
        power = f"{figure(self.power.item())} W"
        return [*steps, Step("Isothermal power", "P = p1·Q·ln(p1/(p1 − Δpf))", values, power)]
