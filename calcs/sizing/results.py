"""From the kernel's arrays to each line's result, with its warnings."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from calcs.economics.cautions import run_warnings
from calcs.economics.runs import as_lists, cost_parts, rounded
from calcs.sizing.kernel import GOVERNING, LIMIT_BITS, NO_SIZE, Batch, outlet_mach, size_batch
from calcs.sizing.models import LIMIT_LABELS, Candidates, LineResult, ResolvedLine
from calcs.units.display import Display, nps_label
from calcs.units.parse import tidy
from calcs.units.table import GRAVITY


def batch_results(lines: Sequence[ResolvedLine]) -> Iterator[LineResult]:
    """`lines` share one friction correlation."""
    batch = Batch.of(lines)
    sizing = size_batch(batch)
    friction, chosen = sizing.friction, sizing.chosen.tolist()
    bought = [
        line.stock.nps.index(line.adopted_nps) if line.adopted_nps else column
        for line, column in zip(lines, chosen, strict=True)
    ]
    at_bought = np.arange(len(lines)), bought
    mach = outlet_mach(
        batch, friction.velocity[at_bought][:, None], sizing.drop[at_bought][:, None]
    )
    details = [part[at_bought] for part in (friction.reynolds, friction.factor)]
    parts = cost_parts(lines, sizing.capital[at_bought], sizing.energy[at_bought])
    figures = as_lists(rounded(np.column_stack([sizing.economic_diameter, *details, mach])))
    tables = rounded(np.stack([friction.velocity, sizing.gradient, sizing.drop, sizing.cost], 1))
    columns, governing = tables.tolist(), sizing.governing.tolist()
    for row in np.flatnonzero(~np.isfinite(tables).all(axis=(1, 2))).tolist():
        columns[row] = as_lists(tables[row])
    for row, line in enumerate(lines):
        nps = line.stock.nps
        if len(nps) < batch.bores.shape[1]:
            columns[row] = [column[: len(nps)] for column in columns[row]]
        velocity, gradient, drop, cost = columns[row]
        candidates = Candidates(
            nps=nps,
            velocity_m_s=velocity,
            gradient_pa_m=gradient,
            pressure_drop_pa=drop,
            annual_cost=cost,
            fails=_failing_sizes(tuple(nps), sizing.fails[row, : len(nps)].tobytes()),
        )
        reason = GOVERNING[governing[row]]
        yield _result(
            line, candidates, chosen[row], bought[row], reason, (*figures[row], parts[row])
        )


@lru_cache(maxsize=4096)
def _failing_sizes(sizes: tuple[float, ...], fails: bytes) -> dict[str, list[float]]:
    pairs = list(zip(sizes, np.frombuffer(fails, np.uint16).tolist(), strict=True))
    failing = {name: [nps for nps, bits in pairs if bits & bit] for name, bit in LIMIT_BITS.items()}
    return {name: nps for name, nps in failing.items() if nps}


def limits_in_words(names: Sequence[str]) -> str:
    *others, last = [LIMIT_LABELS[name] for name in names]
    return f"{', '.join(others)} and {last}" if others else last


def _result(
    line: ResolvedLine,
    sizes: Candidates,
    chosen: int,
    bought: int,
    reason: str,
    figures: Sequence[Any],
) -> LineResult:
    economic_diameter, reynolds, factor, mach, parts = figures
    stock, prices = line.stock, line.prices
    found: dict[str, Any] = {"status": "infeasible", "conflicts": []}
    warnings = []
    if chosen == NO_SIZE:
        found["conflicts"], explanation = _conflicts(line, sizes)
        warnings.append(explanation)
    else:
        found |= {"recommended_nps": stock.nps[chosen], "recommended_governing": reason}
    if line.adopted_nps:
        warnings += _adoption_warnings(line, sizes, bought)
    warnings += line.fluid.warnings + line.warnings
    cost, drop = sizes.annual_cost[bought], sizes.pressure_drop_pa[bought]
    if bought != NO_SIZE and cost is not None and drop is not None:
        bore, velocity = stock.inner_diameter_m[bought], sizes.velocity_m_s[bought]
        found |= {
            "status": "sized",
            "nps": stock.nps[bought],
            "schedule": stock.schedule[bought],
            "inner_diameter_m": bore,
            "velocity_m_s": velocity,
            "gradient_pa_m": sizes.gradient_pa_m[bought],
            "pressure_drop_pa": drop,
            "reynolds": reynolds,
            "friction_factor": factor,
            "mach": mach,
            "annual_cost": cost,
            "cost_parts": parts,
            "governing": "adopted" if line.adopted_nps else reason,
        }
        if line.adopted_nps and chosen != NO_SIZE:
            found["adoption_cost"] = _difference(cost, sizes.annual_cost[chosen])
        warnings += run_warnings(line, bore, velocity, reynolds, drop)
        warnings += stock.notes_on(stock.nps[bought])
        warnings += prices.warnings(max(bore, economic_diameter or 0.0))
        if reason == "economic" and not line.adopted_nps:
            warnings += _range_warnings(line, economic_diameter)
    else:
        warnings += prices.warnings(economic_diameter or 0.0)
    if line.current_nps in stock.nps:
        present = stock.nps.index(line.current_nps)
        found["annual_saving"] = _difference(sizes.annual_cost[present], found.get("annual_cost"))
        if failed := sizes.failed(present):
            warnings.append(
                f"The present size, NPS {nps_label(stock.nps[present])}, fails on "
                f"{limits_in_words(failed)}."
            )
    return LineResult(
        economic_diameter_m=economic_diameter,
        cost_per=prices.cost_per(line.length_m is None),
        current_nps=line.current_nps,
        candidates=sizes,
        warnings=warnings,
        assumptions=line.fluid.assumptions + line.assumptions,
        **found,
    )


def _difference(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else tidy(first - second, 7)


def _range_warnings(line: ResolvedLine, economic_diameter: float | None) -> list[str]:
    if economic_diameter and economic_diameter > 1.1 * line.stock.inner_diameter_m[-1]:
        return [
            f"The economic diameter, {economic_diameter * 1000:.0f} mm, is well above the largest "
            f"size of class {line.stock.pipe_class}; a larger pipe may cost less."
        ]
    return []


def _adoption_warnings(line: ResolvedLine, sizes: Candidates, adopted: int) -> list[str]:
    name = f"The adopted size, NPS {nps_label(sizes.nps[adopted])},"
    warnings = []
    if failed := sizes.failed(adopted):
        warnings.append(f"{name} fails on {limits_in_words(failed)}.")
    if line.adopted_nps in line.stock.unstocked:
        warnings.append(f"{name} is not stocked in class {line.stock.pipe_class}.")
    return warnings


def _conflicts(line: ResolvedLine, sizes: Candidates) -> tuple[list[str], str]:
    """The limits that leave no size, and the same in words."""
    stocked = {
        nps: sizes.failed(at) for at, nps in enumerate(sizes.nps) if nps not in line.stock.unstocked
    }
    passes = {
        name: [nps for nps, fails in stocked.items() if name not in fails] for name in LIMIT_LABELS
    }
    if hopeless := [name for name, passing in passes.items() if not passing]:
        reasons = []
        if too_small := [name for name in hopeless if name != "min_velocity"]:
            largest = nps_label(max(stocked))
            reasons.append(
                f"even the largest, NPS {largest}, fails on {limits_in_words(too_small)}"
            )
        if "min_velocity" in hopeless:
            smallest = nps_label(min(stocked))
            reasons.append(f"even the smallest, NPS {smallest}, fails on smallest velocity")
        static = line.fluid.density_kg_m3 * GRAVITY * line.rise_m
        available = line.criteria.available_pressure_drop_pa
        if line.rise_m > 0 and available is not None and static >= available:
            reasons.append(f"the rise alone takes {Display().text(static, 'pressure')}")
        return hopeless, f"No stocked size passes: {'; '.join(reasons)}."
    # Every other limit is met by going larger, so the conflict is with the smallest velocity.
    ceiling = max(passes.pop("min_velocity"))
    opposed = stocked[ceiling]
    needs = [f"{LIMIT_LABELS[name]} needs NPS {nps_label(min(passes[name]))}" for name in opposed]
    return [*opposed, "min_velocity"], (
        f"No stocked size passes, as limits conflict: {' and '.join(needs)} or larger, "
        f"but smallest velocity needs NPS {nps_label(ceiling)} or smaller."
    )
