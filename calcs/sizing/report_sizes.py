"""The tables of sizes on a line's page: those around the answer, and all of them."""

from collections.abc import Sequence

from calcs.limits import LIMITS
from calcs.report.blocks import Block, Column, Paragraph, Section, Table
from calcs.sizing.models import LineResult, ResolvedLine
from calcs.sizing.report_cases import first_case
from calcs.sizing.verdicts import limits_in_words
from calcs.sizing.working import Money, brief, cost_title
from calcs.units.display import Display, nps_label

_CAPPING = {name for name, limit in LIMITS.items() if limit.caps_size}


def stocked(line: ResolvedLine) -> list[int]:
    """Positions in the line's stock."""
    return [at for at, nps in enumerate(line.stock.nps) if nps not in line.stock.unstocked]


def neighbours(line: ResolvedLine, at: int) -> tuple[int | None, int | None]:
    """The next stocked size down, and the next up."""
    return (
        max((one for one in stocked(line) if one < at), default=None),
        min((one for one in stocked(line) if one > at), default=None),
    )


def nearby_sizes(line: ResolvedLine, result: LineResult, display: Display) -> list[Block]:
    """The recommended size between its neighbours, with the adopted and the present one."""
    sizes = line.stock.nps
    shown = {sizes.index(nps) for nps in (line.adopted_nps, line.current_nps) if nps in sizes}
    if result.recommended_nps is None:
        shown |= _nearest_misses(line, result)
    else:
        at = sizes.index(result.recommended_nps)
        shown |= {one for one in (at, *neighbours(line, at)) if one is not None}
    table = _table(line, result, sorted(shown), display)
    return [table, Paragraph(_where(line))] if line.has_cases else [table]


def _where(line: ResolvedLine) -> str:
    others = "; costs and verdicts are over all the cases" if line.cases else ""
    return f"Figures are at {first_case(line)} and at the inlet{others}."


def _nearest_misses(line: ResolvedLine, result: LineResult) -> set[int]:
    """Each side of where sizes stop being too small, and of where they start to be too large."""
    offered = stocked(line)
    fails = [set(result.candidates.failed(at)) for at in offered]
    too_small = [rank for rank, failed in enumerate(fails) if failed - _CAPPING]
    too_large = [rank for rank, failed in enumerate(fails) if failed & _CAPPING]
    edges = [rank + 1 for rank in too_small[-1:]] + too_large[:1]
    inside = [max(1, min(edge, len(offered) - 1)) for edge in edges]
    return {at for edge in inside for at in offered[edge - 1 : edge + 1]}


def all_sizes_section(line: ResolvedLine, result: LineResult, display: Display) -> Section:
    sizes, note = line.stock.nps, " ".join([_where(line), *line.stock.notes.values()])
    blocks = _table(line, result, range(len(sizes)), display), Paragraph(note)
    summary = f"NPS {nps_label(sizes[0])} to {nps_label(sizes[-1])}"
    return Section("All sizes", list(blocks), folded=True, printed=False, summary=summary)


def _table(line: ResolvedLine, result: LineResult, shown: Sequence[int], display: Display) -> Table:
    stock, sizes, money = line.stock, result.candidates, Money.of(line, display)
    columns = [
        Column("NPS"),
        Column("Schedule"),
        Column("Bore", display.unit("diameter")),
        Column("Velocity", display.unit("velocity")),
        Column("Gradient", display.unit("gradient")),
        Column("Pressure drop", display.unit("pressure")),
        Column(cost_title(line), money.unit),
        Column("Result", numeric=False),
    ]
    rows = []
    for at in shown:
        nps, fails = stock.nps[at], sizes.failed(at)
        drop, cost = sizes.pressure_drop_pa[at], sizes.annual_cost[at]
        roles = {
            "Adopted": nps == line.adopted_nps,
            "Recommended" if line.adopted_nps else "Chosen": nps == result.recommended_nps,
            "Present": nps == line.current_nps,
            "Not stocked": nps in stock.unstocked,
        }
        words = [role for role, holds in roles.items() if holds]
        words.append(f"Fails on {limits_in_words(fails)}" if fails else "Passes")
        rows.append(
            [
                nps_label(nps),
                stock.schedule[at],
                display.number(stock.inner_diameter_m[at], "diameter"),
                display.number(sizes.velocity_m_s[at], "velocity", 3),
                display.number(sizes.gradient_pa_m[at], "gradient", 3),
                "choked" if drop is None else brief(display.convert(drop, "pressure"), 3),
                "choked" if cost is None else money.number(cost),
                ". ".join(words),
            ]
        )
    # A part-full pipe loses no pressure.
    if line.length_m is None or result.depth_ratio:
        del columns[5]
        rows = [row[:5] + row[6:] for row in rows]
    marked = [row for row, at in enumerate(shown) if stock.nps[at] == result.nps]
    # Other sizes fail on every sound sheet, so only the pipe to buy is stressed for it.
    return Table(columns, rows, marked, [row for row in marked if sizes.failed(shown[row])])
