"""The flow models of a fluid with a known p(ρ). path.py has their equation."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from calcs.findings import Finding
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics import throttling
from calcs.hydraulics.fittings import FittingSums, ResolvedFitting
from calcs.hydraulics.flow import Cases, FlowModel, Mask, Outcome, Passage, Pressures
from calcs.hydraulics.friction import Array
from calcs.hydraulics.real_gas import findings
from calcs.hydraulics.real_gas.path import (
    Curve,
    Path,
    Root,
    curve_table,
    solve_density,
    specific_work,
)
from calcs.hydraulics.real_gas.report import profile_blocks, real_gas_steps
from calcs.hydraulics.throttling import Throttling, Valve
from calcs.report.blocks import Block, Step
from calcs.units.display import Display


def _cooling(fluid: ResolvedFluid) -> float:
    return 1 - 1 / (fluid.heat_capacity_ratio or 1.0) if fluid.adiabatic else 0.0


def _temperature_per_pv(fluid: ResolvedFluid) -> float | None:
    """M/(Z·R), where the temperature changes and Z does not."""
    if fluid.adiabatic and fluid.temperature_k and fluid.pressure_pa and not fluid.density_curve:
        return fluid.temperature_k * fluid.density_kg_m3 / fluid.pressure_pa
    return None


def _at_rest(cases: Cases) -> Path:
    return Path(Curve(cases.more["curve"]), cases.more["anchor"], cases.pressure, cases.density)


def _with_state(cases: Cases, pressure: Array, density: Array) -> Cases:
    flow = cases.flow * cases.density / density
    return replace(cases, pressure=pressure, density=density, flow=flow)


def restoring_work(fluid: ResolvedFluid, low: float, high: float) -> float:
    """∫dp/ρ between two pressures, in J/kg, for the fluid at rest."""
    path = _at_rest(Cases.of(RealGasFlow, [fluid], [0.0]))
    first, last = path.after(path.density, np.array([low, high]) - path.pressure).change[0]
    return specific_work(path.slope, path.density + first, np.array([[last - first]])).item()


class RealGasFlow(FlowModel):
    """From the inlet's static pressure and temperature. The viscosity is the inlet's throughout."""

    properties: ClassVar = {
        "curve": lambda fluid: curve_table(fluid.density_curve),
        "anchor": lambda fluid: fluid.density_kg_m3,
        "exponent": lambda fluid: fluid.heat_capacity_ratio,
        "cooling": _cooling,
        "temperature_per_pv": _temperature_per_pv,
        "vena_pressure": throttling.vena_pressure,
    }
    has_outcomes = True
    weight = 4

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return fluid.compressible and (fluid.adiabatic or fluid.density_curve is not None)

    @property
    def _sense(self) -> int:
        return 1 if self.works_back else -1

    @cached_property
    def path(self) -> Path:
        cases, flux = self.cases, self.mass_flux
        speed = 0.0 if self.works_back else flux / cases.density
        return replace(_at_rest(cases), flux=flux, cooling=cases.more["cooling"], speed=speed)

    @cached_property
    def _start(self) -> Array:
        """The density just inside the known end."""
        return self.cases.density + np.zeros_like(self.mass_flux)

    @cached_property
    def _level(self) -> Root:
        return self.path.far_end(self._start, self.resistance, 0.0, self._sense)

    @cached_property
    def _far(self) -> Root:
        if not np.any(self.pipe.rise):
            return self._level
        return self.path.far_end(self._start, self.resistance, self.pipe.rise, self._sense)

    @cached_property
    def choked(self) -> Mask:
        return ~self._far.found | self.throttling.choked

    @cached_property
    def density(self) -> Array:
        return self._start

    @cached_property
    def outlet_density(self) -> Array:
        return self._start + self._far.change

    @cached_property
    def pressure_drop(self) -> Array:
        return -self.path.pressure_change(self._start, self._far.change)

    @cached_property
    def outlet_velocity(self) -> Array:
        return self.mass_flux / self.outlet_density

    @cached_property
    def expansion(self) -> Array:
        return np.maximum(self.density / self.outlet_density, 1.0)

    def mach_at(self, density: Array) -> Array:
        """NaN for a liquid. An unknown γ is 1, for the largest Mach number."""
        path, exponent = self.path, np.nan_to_num(self.cases.more["exponent"], nan=1.0)
        exponent = exponent * path.curve.exponent(density / path.anchor)
        squared = np.maximum(exponent * path.pressure_at(density) / density, path.slope(density))
        mach = self.mass_flux / density / np.sqrt(squared)
        return np.where(np.isnan(self.cases.sound_speed), np.nan, np.minimum(mach, 1.0))

    @cached_property
    def outlet_mach(self) -> Array:
        return self.mach_at(self.outlet_density)

    @cached_property
    def largest_mach(self) -> Array:
        return np.maximum(self.mach_at(self.density), self.outlet_mach)

    @cached_property
    def _mean_volume(self) -> Array:
        """Δp/∫ρ·dp, which turns each term of the equation into its share of the drop."""
        start, change = self._start, self._far.change
        mean = self.path.pressure_change(start, change) / self.path.integral(start, change)
        return np.where(np.abs(change) < 1e-12 * start, 1 / start, mean)

    @cached_property
    def pipe_loss(self) -> Array:
        return self.pipe_k * self.mass_flux**2 / 2 * self._mean_volume

    @cached_property
    def fittings_loss(self) -> Array:
        return self.fittings_k * self.mass_flux**2 / 2 * self._mean_volume

    @cached_property
    def head_term(self) -> Array:
        """g·rise·mean(ρ²)."""
        driving = self._sense * self.path.driving(self._start, self._far.change)
        return np.where(self.pipe.rise == 0, 0.0, driving - self.resistance * self.mass_flux**2 / 2)

    @cached_property
    def elevation(self) -> Array:
        return self.head_term * self._mean_volume

    @cached_property
    def _work(self) -> Array:
        return self._sense * specific_work(self.path.slope, self._start, self._level.change)

    @cached_property
    def power(self) -> Array:
        """ṁ·∫dp/ρ, that of restoring the pressure along the same states."""
        passes = self._level.found & ~self.throttling.choked
        return np.where(passes, self.mass_flow * self._work, np.inf)

    def densities_along(self, shares: Array) -> Array:
        """For one case in one pipe, at each share of its length from the inlet."""
        part = 1 - shares if self.works_back else shares
        start, resistance, rise = self._start, self.resistance * part, self.pipe.rise * part
        return np.ravel(start + self.path.far_end(start, resistance, rise, self._sense).change)

    def drops_along(self, shares: Array) -> Array:
        pressures = self.path.pressure_at(self.densities_along(shares))
        return np.ravel(self.path.pressure_at(self.density) - pressures)

    def _valve(self, sums: FittingSums, pressure: Array, density: Array) -> Valve:
        more, mass = self.cases.more, self.mass_flow
        as_gas = throttling.gas_valve(sums, mass, pressure, density, more["exponent"])
        as_liquid = throttling.liquid_valve(sums, mass, density, pressure - more["vena_pressure"])
        is_gas = np.isnan(more["vena_pressure"])
        return Valve(*(np.where(is_gas, *pair) for pair in zip(as_gas, as_liquid, strict=True)))

    def _throttle(self, sums: FittingSums) -> Throttling:
        path, start, sense = self.path, self._start, self._sense
        valve = self._valve(sums, path.pressure_at(start), start)
        drop = throttling.total_drop(valve, self.pipe.valve_excess_drop)
        change, found = path.after(start, sense * drop)
        plain = throttling.plain_k(sums, self.section.area)
        extra = 2 * sense * path.driving(start, change) / self.mass_flux**2 - plain
        applies, is_gas = valve.weight > 0, np.isnan(self.cases.more["vena_pressure"])
        extra_k = np.where(applies, valve.weight * np.maximum(extra, 0.0), 0.0)
        if self.works_back:
            return Throttling(extra_k, valve.share, is_gas=is_gas)
        stops = ~found | path.is_supersonic(start + change) | (drop >= self.cases.pressure)
        rest = np.maximum(self.pipe_k + self.listed_k - plain, 0.0)
        ahead = start + path.far_end(start, rest, self.pipe.rise, -1).change
        moved = self._valve(sums, path.pressure_at(ahead), ahead).share
        return Throttling(extra_k, valve.share, applies & stops, moved, is_gas)

    def far_cases(self, cases: Cases) -> Cases:
        return _with_state(cases, cases.pressure - self.pressure_drop, self.outlet_density)

    @staticmethod
    def downstream(cases: Cases, drop: Array) -> Cases:
        """With no loss, and so at one entropy where the flow is adiabatic."""
        if not np.any(drop):
            return cases
        cooling, pressure = cases.more["cooling"], cases.pressure - drop
        along_curve = cases.density + _at_rest(cases).after(cases.density, -drop).change
        isentropic = cases.density * (pressure / cases.pressure) ** (1 - cooling)
        return _with_state(cases, pressure, np.where(cooling > 0, isentropic, along_curve))

    @staticmethod
    def change_of_speed(cases: Cases, mass_flux: Array, new_mass_flux: Array) -> tuple[Array, Mask]:
        """∫dp/ρ + V²/2 holds."""
        if np.array_equal(mass_flux, new_mass_flux):
            return np.zeros(np.shape(mass_flux)), np.zeros(np.shape(mass_flux), dtype=bool)
        path, cooling = _at_rest(cases), cases.more["cooling"]
        start, exponent = cases.density + np.zeros_like(new_mass_flux), 1 / (1 - cooling)

        def slope(at: Array) -> Array:
            isentropic = exponent * cases.pressure / start * (at / start) ** (exponent - 1)
            return np.where(cooling > 0, isentropic, path.slope(at))

        def excess(change: Array) -> tuple[Array, Array]:
            at = start + change
            gain = ((new_mass_flux / at) ** 2 - (mass_flux / start) ** 2) / 2
            rate = (slope(at) - (new_mass_flux / at) ** 2) / at
            return specific_work(slope, start, change) + gain, rate

        change, found = solve_density(start, excess)
        isentropic = cases.pressure * np.expm1(exponent * np.log1p(change / start))
        return -np.where(cooling > 0, isentropic, path.pressure_change(start, change)), ~found

    @staticmethod
    def pressure_findings(fluid: ResolvedFluid, pressures: Pressures) -> list[Finding]:
        return findings.pressure_findings(fluid, pressures)

    @cached_property
    def choke_pressure(self) -> Array:
        """The pressure just inside an outlet that chokes, and otherwise NaN."""
        return np.full_like(self._start, np.nan)

    @np.errstate(all="ignore")
    def outcomes(self) -> list[Outcome]:
        return findings.outcomes(self, super().outcomes())

    @np.errstate(all="ignore")
    def blocks(self, others: Sequence[tuple[str, FlowModel]], display: Display) -> list[Block]:
        return profile_blocks(self, display)

    @np.errstate(all="ignore")
    def steps(self, fittings: Sequence[ResolvedFitting]) -> list[Step]:
        return real_gas_steps(self, fittings)


class GasFromOutlet(RealGasFlow):
    """The cases hold the outlet's pressure, and the temperature of the gas at rest.

    An outlet that chokes stays above that pressure, which raises the inlet's and limits no flow.
    """

    works_back = True

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return fluid.compressible and fluid.at_outlet

    @cached_property
    def _start(self) -> Array:
        path, known = self.path, self.cases.density + np.zeros_like(self.mass_flux)
        # Gas that has cooled is denser at the same pressure.
        cooled = path.cooling * self.mass_flux**2 / (2 * known)
        return path.sonic_or(known + path.after(known, cooled).change)

    @cached_property
    def _exit_loss(self) -> Array:
        above = self.path.pressure_at(self._start) - self.cases.pressure
        return np.where(above > 1e-8 * self.cases.pressure, above, 0.0)

    @cached_property
    def chokes_outlet(self) -> Mask:
        return self._exit_loss > 0

    @cached_property
    def choke_pressure(self) -> Array:
        return np.where(self.chokes_outlet, self.cases.pressure + self._exit_loss, np.nan)

    @cached_property
    def density(self) -> Array:
        return self._start + self._far.change

    @cached_property
    def outlet_density(self) -> Array:
        return self._start

    @cached_property
    def pressure_drop(self) -> Array:
        return self.path.pressure_change(self._start, self._far.change) + self._exit_loss

    @cached_property
    def _work(self) -> Array:
        pressure, lost = self.cases.pressure, self._exit_loss
        beyond = (pressure + lost) / self._start * np.log1p(lost / pressure)
        return specific_work(self.path.slope, self._start, self._level.change) + beyond

    def _valve(self, sums: FittingSums, pressure: Array, density: Array) -> Valve:
        exponent = self.cases.more["exponent"]
        return throttling.gas_valve_from_outlet(sums, self.mass_flow, pressure, density, exponent)

    def far_cases(self, cases: Cases) -> Cases:
        return _with_state(cases, cases.pressure + self.pressure_drop, self.density)

    @classmethod
    def pipe_findings(cls, fluid: ResolvedFluid, passage: Passage) -> list[Finding]:
        found = super().pipe_findings(fluid, passage)
        if any(fitting.type == "exit" for fitting in passage.fittings):
            found.append(findings.EXIT_COUNTED())
        return found

    @staticmethod
    def upstream(cases: Cases, drop: Array) -> Cases:
        density = cases.density + _at_rest(cases).after(cases.density, drop).change
        return _with_state(cases, cases.pressure + drop, density)
