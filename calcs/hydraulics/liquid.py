"""Flow at one density: a liquid, or a gas that loses little of its pressure."""

from collections.abc import Sequence
from operator import attrgetter
from typing import ClassVar

import numpy as np

from calcs.findings import Finding, Wording
from calcs.fluid.resolve import ResolvedFluid
from calcs.hydraulics.fittings import FittingSums, ResolvedFitting
from calcs.hydraulics.flow import FlowModel, Passage, Pressures
from calcs.hydraulics.gas import mach_findings
from calcs.hydraulics.throttling import Throttling, liquid_valve, plain_k, total_drop, vena_pressure
from calcs.hydraulics.working import newtonian_steps, resistance_steps
from calcs.report.blocks import Step
from calcs.report.figures import figure
from calcs.units.display import significant
from calcs.units.table import ATMOSPHERE, GRAVITY

_AIR_DENSITY = 1.2
_FASTEST_LIQUID = 50.0

_TOO_FAST = Wording(
    "implausible-velocity",
    "caution",
    "{velocity:velocity.3} is far beyond usual liquid velocities; check the units.",
    "flow",
)
_EXPANDS = Wording(
    "gas-expands",
    "caution",
    "The gas is treated as incompressible, but its pressure drop, {drop:pressure}, {passes} 10 % "
    "of its pressure, so the real loss is larger. {advice}.",
    "pressure",
)
_BELOW_VACUUM = Wording(
    "below-vacuum",
    "fault",
    "The pressure drop, {drop:pressure}, is more than the operating pressure, "
    "{inlet:absolute_pressure}. The pressure at {place} would be below a full vacuum{boils}: the "
    "line cannot carry this flow unless its inlet is above {needed:absolute_pressure}.",
    "pressure",
)
_RUNS_PART_FULL = Wording(
    "cannot-run-full",
    "fault",
    "To reach the outlet at {outlet:absolute_pressure}, the inlet would be below a full vacuum: "
    "the fall is too great for the line to run full.",
    "outlet_pressure",
    "rise",
)
_BOILS = Wording(
    "liquid-boils",
    "fault",
    "The pressure at {place} falls to {lowest:absolute_pressure}, below the vapour pressure of "
    "{boiling:absolute_pressure}: the liquid boils there and may flash, so this result does "
    "not hold.",
    "pressure",
    "vapour_pressure",
)


class LiquidFlow(FlowModel):
    """Δp = (f·L/D + ΣK)·ρV²/2 + ρ·g·rise, for a Newtonian fluid that fills the pipe.

    It holds for a gas while the drop is under 10 % of the pressure. Source: Crane (second-hand).
    """

    properties: ClassVar = {"vena_pressure": vena_pressure, "at_outlet": attrgetter("at_outlet")}

    @staticmethod
    def applies(fluid: ResolvedFluid) -> bool:
        return True

    def _throttle(self, sums: FittingSums) -> Throttling:
        cases, velocity_pressure = self.cases, self.velocity_pressure
        above = cases.pressure - cases.more.get("vena_pressure", np.nan)
        plain = plain_k(sums, self.section.area)
        rest = (self.pipe_k + self.listed_k - plain) * velocity_pressure + self.elevation
        best, worst = (
            liquid_valve(sums, self.mass_flow, cases.density, above - ahead)
            for ahead in (np.minimum(rest, 0.0), np.maximum(rest, 0.0))
        )
        extra, share = total_drop(best, self.pipe.valve_excess_drop) - best.drop, best.share
        # From a known outlet, a choked valve takes whatever inlet pressure passes the flow.
        is_back = cases.more.get("at_outlet", np.zeros(())) > 0
        short = best.drop / sums.valve_fl**2 - best.drop - above - np.maximum(rest, 0.0)
        is_short = (short > 0) & (best.drop > 0)
        extra = np.where(is_back, np.where(is_short, short, 0.0), extra)
        return Throttling(
            extra_k=np.where(extra > 0, extra / velocity_pressure, 0.0),
            share=np.where(is_back, is_short, share),
            share_if_moved=np.where(is_back, 0.0, worst.share),
        )

    @classmethod
    def pipe_findings(cls, fluid: ResolvedFluid, passage: Passage) -> list[Finding]:
        findings = super().pipe_findings(fluid, passage)
        if passage.velocity > _FASTEST_LIQUID and fluid.phase == "liquid":
            findings.append(_TOO_FAST(velocity=passage.velocity))
        return findings

    @staticmethod
    def pressure_findings(fluid: ResolvedFluid, pressures: Pressures) -> list[Finding]:
        findings = _gas_findings(fluid, pressures) if fluid.phase == "gas" else []
        inlet, drop, place = pressures.inlet, pressures.largest_drop, pressures.lowest_place
        if inlet is None:
            return findings
        lowest, boiling = inlet - drop, fluid.vapour_pressure_pa or 0.0
        if lowest < 0 and fluid.at_outlet:
            findings.append(_RUNS_PART_FULL(outlet=fluid.pressure_pa))
        elif lowest < 0:
            boils = " (and so below the vapour pressure)" if fluid.phase == "liquid" else ""
            figures = {"drop": drop, "inlet": inlet, "needed": drop + boiling}
            findings.append(_BELOW_VACUUM(place=place, boils=boils, **figures))
        elif lowest < boiling * (1 - 1e-6):
            findings.append(_BOILS(place=place, lowest=lowest, boiling=boiling))
        return findings

    def friction_steps(self) -> list[Step]:
        """From the velocity to the friction factor."""
        return newtonian_steps(self)

    def steps(self, fittings: Sequence[ResolvedFitting]) -> list[Step]:
        rho, rise = figure(self.density.item()), self.pipe.rise.item()
        heads = f"{rho} × {figure(self.velocity.item())}² / 2"
        f, length = figure(self.friction_factor.item()), figure(self.pipe.length.item())
        bore = figure(np.asarray(self.section.hydraulic_diameter).item())
        values = f"{f} × {length} / {bore} × {heads}"
        parts = [("Pipe loss", "(f·L/D)·ρ·V²/2", values, self.pipe_loss.item())]
        if fittings:
            values = f"{figure(self.fittings_k.item())} × {heads}"
            parts.append(("Fittings loss", "ΣK·ρ·V²/2", values, self.fittings_loss.item()))
        loss = " + ".join(figure(part[3]) for part in parts)
        loss = f"({loss})" if fittings else loss
        if rise:
            values = f"{rho} × {GRAVITY} × {figure(rise)}"
            parts.append(("Elevation", "ρ·g·rise", values, self.elevation.item()))
        if len(parts) > 1:
            equation, drop = "Δp = pipe + fittings + elevation", self.pressure_drop.item()
            values = " + ".join(figure(part[3]) for part in parts)
            parts.append(("Pressure drop", equation, values, drop))
        values = f"{figure(self.cases.flow.item())} × {loss}"
        power = f"{figure(self.power.item())} W"
        return [
            *resistance_steps(self, fittings, self.friction_steps()),
            *(Step(*part[:3], f"{significant(part[3], 5)} Pa") for part in parts),
            Step("Hydraulic power", "P = Q·(pipe + fittings)", values, power),
        ]


def _gas_findings(fluid: ResolvedFluid, pressures: Pressures) -> list[Finding]:
    findings = mach_findings(pressures.mach)
    # A gas of unknown pressure is taken to be at 1 atm, or at air's pressure if it is thinner.
    inlet = pressures.inlet or ATMOSPHERE * min(1.0, fluid.density_kg_m3 / _AIR_DENSITY)
    if abs(pressures.drop) > 0.1 * inlet:
        passes, advice = "may pass", "Give its pressure"
        if pressures.inlet:
            passes, advice = "passes", "Use the compressible model"
        findings.append(_EXPANDS(drop=pressures.drop, passes=passes, advice=advice))
    return findings
