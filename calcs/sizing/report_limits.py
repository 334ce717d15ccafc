"""The parts of a line's sheet on its limits: as they are set, and as a size meets them."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from calcs.fluid.resolve import TYPED
from calcs.limits import LIMITS, Limit, Limits
from calcs.report.blocks import Block, Column, Fact, Paragraph, Section, Table
from calcs.sizing.kernel import LIMIT_BITS, Batch, demands, size_batch
from calcs.sizing.models import ResolvedLine
from calcs.sizing.report_cases import sentence
from calcs.sizing.resolve import BASIS
from calcs.units.display import Display, nps_label, significant


def _limit_text(limit: Limit, value: float, display: Display, digits: int = 0) -> str:
    if not math.isfinite(value):
        return "choked"
    if limit.measure == "nps":
        return f"NPS {nps_label(value)}"
    if limit.measure:
        return display.text(value, limit.measure, digits or 4)
    return significant(value, digits or 3)


def limit_facts(criteria: Limits, sources: Mapping[str, str], display: Display) -> list[Fact]:
    """Each limit as it is set, after any bands of size that take its place."""
    margin = significant(criteria.design_margin)
    facts = [Fact("Design margin", margin, sources.get("design_margin", BASIS))]
    if not criteria.charge_energy:
        facts.append(Fact("Energy charged", "no", sources.get("charge_energy", "")))
    layers = [(f", up to NPS {nps_label(band.up_to_nps)}", band) for band in criteria.bands]
    for limit in LIMITS.values():
        source = sources.get(limit.key, BASIS if limit.setting else TYPED)
        for where, values in (*layers, ("", criteria)):
            if (value := getattr(values, limit.key)) is not None:
                text = significant(value) if limit.allowed else _limit_text(limit, value, display)
                facts.append(Fact((limit.sheet_label or limit.title) + where, text, source))
    return facts


class Check(NamedTuple):
    """One limit in one size, in the case that comes nearest to it."""

    limit: Limit
    allowed: float
    value: float
    case: str
    fails: bool


class LimitChecks:
    """How any size of a line stands against its limits. `at` is a position in its stock."""

    def __init__(self, line: ResolvedLine, batch: Batch, display: Display) -> None:
        self.line, self.display = line, display
        self.cases = size_batch(batch).cases

    def of_size(self, at: int) -> list[Check]:
        cases, duties = self.cases, self.line.duties()
        asked = [demands(case, np.array([at])) for case in cases]
        checks = []
        for name, limit in LIMITS.items():
            having = [number for number, case in enumerate(cases) if name in case.checks]
            if not having:
                continue
            worst = max(having, key=lambda one: np.nan_to_num(asked[one][name][0], nan=-np.inf))
            case = cases[worst]
            value, allowed = (
                float(np.broadcast_to(part, case.fails.shape)[0, at]) for part in case.checks[name]
            )
            if not math.isnan(allowed):
                fails = bool(case.fails[0, at] & LIMIT_BITS[name])
                checks.append(Check(limit, allowed, value, duties[worst].name, fails))
        return checks

    def excess(self, at: int, name: str) -> str:
        """As "3.9 m/s against 3 m/s". Nothing where the size's failure has no such figures."""
        for check in self.of_size(at):
            if check.limit.name != name or not check.fails or check.limit.measure == "nps":
                continue
            if math.isfinite(check.value):
                # As many digits as it takes to tell the two apart.
                for digits in range(3, 7):
                    value, allowed = (
                        _limit_text(check.limit, number, self.display, digits)
                        for number in (check.value, check.allowed)
                    )
                    if value != allowed:
                        return f"{value} against {allowed}"
        return ""

    def sections(self, at: int) -> list[Section]:
        """Open only if the size fails."""
        line, checks = self.line, self.of_size(at)
        if not checks:
            return []
        size = f"NPS {nps_label(line.stock.nps[at])}"
        columns = [Column("Limit", numeric=False), Column("Allowed"), Column(f"At {size}")]
        if line.has_cases:
            columns.append(Column("Tightest case", numeric=False))
        columns.append(Column("Result", numeric=False))
        rows = [
            [
                sentence(check.limit.label),
                _limit_text(check.limit, check.allowed, self.display),
                _limit_text(check.limit, check.value, self.display),
                *([check.case] if line.has_cases else []),
                "Fails" if check.fails else "Passes",
            ]
            for check in checks
        ]
        failed = [row for row, check in enumerate(checks) if check.fails]
        blocks = [Table(columns, rows, failed=failed), *_where_limits_apply(line)]
        passed = ", ".join(check.limit.label for check in checks)
        summary = "" if failed else f"{size} passes on {passed}"
        return [Section("Limits", blocks, folded=not failed, summary=summary)]


def _where_limits_apply(line: ResolvedLine) -> list[Block]:
    where = []
    if (margin := line.criteria.design_margin) != 1:
        flow = "each case's flow" if line.has_cases else "the normal flow"
        where.append(f"at {significant(margin)} times {flow}")
    if line.fluid.compressible:
        where.append("at the end of the line where the gas is fastest")
    note = f"Upper limits apply {' and '.join(where)}."
    if line.criteria.max_mach and not line.fluid.heat_capacity_ratio:
        note += " The gas's γ is not known; taking it as 1 gives the largest Mach number."
    return [Paragraph(note)] if where else []
