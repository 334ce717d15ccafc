"""Sizing a list of lines: resolve each, size them together, and summarise each outcome."""

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any

from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.kernel import BATCH_LINES
from calcs.sizing.models import LineResult, ResolvedLine, Unsizable
from calcs.sizing.resolve import LineResolver
from calcs.sizing.results import batch_results

__all__ = ["LineResolver", "LineResult", "ResolvedLine", "Unsizable", "line_summary", "size_lines"]

_SIZED_KEYS = (
    "nps",
    "schedule",
    "inner_diameter_m",
    "economic_diameter_m",
    "velocity_m_s",
    "gradient_pa_m",
    "pressure_drop_pa",
    "annual_cost",
    "cost_per",
    "governing",
    "recommended_nps",
    "annual_saving",
)
_sized_values = attrgetter(*_SIZED_KEYS)


def size_lines(lines: Sequence[ResolvedLine]) -> list[LineResult]:
    """One result a line, in order. A line's result is the same whatever else is in the list."""
    groups: dict[str, list[int]] = {}
    for position, line in enumerate(lines):
        groups.setdefault(line.friction, []).append(position)
    results: dict[int, LineResult] = {}
    for group in groups.values():
        for start in range(0, len(group), BATCH_LINES):
            positions = group[start : start + BATCH_LINES]
            batch = [lines[position] for position in positions]
            results.update(zip(positions, batch_results(batch), strict=True))
    return [results[position] for position in range(len(lines))]


def line_summary(
    outcome: LineResult | Unsizable,
    places: Mapping[str, str] | None = None,
    notes: Iterable[str] = (),
) -> dict[str, Any]:
    """The few keys that stand for a line in a list. `places` says where each field came from.

    `messages` holds problems or warnings, then `notes`, then assumptions. `warning_count` says
    how many come before the assumptions.
    """
    if isinstance(outcome, Unsizable):
        labels = {name: field.label for name, field in LINE_FIELDS.items()} | dict(places or {})
        warnings = [f"{labels.get(at, at)}: {why}" for at, why in outcome.problems]
        assumptions = []
    else:
        warnings, assumptions = list(outcome.warnings), outcome.assumptions
    warnings += notes
    summary = {
        "status": outcome.status,
        "messages": warnings + assumptions,
        "warning_count": len(warnings),
        "current_nps": outcome.current_nps,
    }
    if outcome.status != "sized":
        return summary | {"annual_cost": None}
    summary.update(zip(_SIZED_KEYS, _sized_values(outcome), strict=True))
    return summary
