"""Giving a library fluid its density curve, in the lines whose own drop calls for one."""

import math
from typing import TypeVar

import numpy as np

from calcs.context import Context
from calcs.fluid.real_gas import with_curve
from calcs.hydraulics.fittings import FittingSums
from calcs.hydraulics.real_gas.departure import harmless_drop, needs_curve
from calcs.sizing.kernel import NO_SIZE, Batch, size_batch
from calcs.sizing.models import ResolvedLine
from calcs.sizing.optimum import cheapest_diameter
from calcs.sizing.runs import Duty, Run, Runs, drop_unless_choked
from calcs.units.table import GRAVITY

RunT = TypeVar("RunT", bound=Run)

# More than that of any turbulent flow in a pipe fit for use.
_HIGH_FRICTION = 0.05


def line_with_curves(line: ResolvedLine, context: Context) -> ResolvedLine:
    """The line is sized by the simple law first, unless its limits keep the drop small anyway."""
    if not line.length_m or not (line.cases or harmless_drop(line.fluid) < math.inf):
        return line
    duties = line.duties()
    if not any(_may_need_curve(line, duty) for duty in duties):
        return line
    sizing = size_batch(Batch.of([line], [duties]))
    at = line.stock.nps.index(line.adopted_nps) if line.adopted_nps else int(sizing.chosen[0])
    at = len(line.stock.nps) - 1 if at == NO_SIZE else at
    real = [
        duty.fluid
        for duty, case in zip(duties, sizing.cases, strict=True)
        if needs_curve(duty.fluid, float(drop_unless_choked(case.flow)[0, at]))
    ]
    if not real:
        return line
    cases = [
        case.model_copy(update={"fluid": with_curve(case.fluid, context)})
        if case.fluid and case.fluid in real
        else case
        for case in line.cases
    ]
    fluid = with_curve(line.fluid, context) if line.fluid in real else line.fluid
    return line.model_copy(update={"fluid": fluid, "cases": cases})


def _may_need_curve(line: ResolvedLine, duty: Duty) -> bool:
    """By a generous estimate of the drop in the smallest pipe that the velocity limit allows."""
    harmless, limits, density = harmless_drop(duty.fluid), duty.criteria, duty.fluid.density_kg_m3
    if harmless == math.inf:
        return False
    if line.adopted_nps or limits.bands or not (fastest := limits.max_velocity_m_s):
        return True
    bore = math.sqrt(4 * duty.flow / (math.pi * fastest))
    velocity_pressure = density * fastest**2 / 2
    gradient = min(_HIGH_FRICTION / bore * velocity_pressure, limits.max_gradient_pa_m or math.inf)
    drop = gradient * (line.friction_length_m or 0.0) + density * GRAVITY * abs(line.rise_m)
    if line.fittings:
        k = float(FittingSums.of(line.fittings).total(bore, line.roughness_m, 4000))
        drop += k * velocity_pressure
    return needs_curve(duty.fluid, drop)


@np.errstate(all="ignore")
def diameter_with_curve(run: RunT, fixed_friction: float | None, context: Context) -> RunT:
    """The same, at the economic diameter."""
    if not run.length_m or harmless_drop(run.fluid) == math.inf:
        return run
    runs = Runs.of([run], fixed_friction=fixed_friction)
    (flow,) = runs.flows(np.nan_to_num(cheapest_diameter(runs), nan=1.0))
    if not needs_curve(run.fluid, drop_unless_choked(flow).item()):
        return run
    return run.model_copy(update={"fluid": with_curve(run.fluid, context)})
