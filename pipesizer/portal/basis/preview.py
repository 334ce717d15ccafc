"""A preview of a change of basis, in words and figures."""

from dataclasses import replace
from typing import Any, NamedTuple

from calcs.economics.working import cost_unit
from calcs.report.blocks import Fact
from calcs.units.display import Display
from pipesizer.records.preview import Preview, SizeChange


class Row(NamedTuple):
    change: SizeChange
    why: str
    cost_before: str
    cost_after: str
    saving: str


def preview_context(preview: Preview, display: Display) -> dict[str, Any]:
    before, after = (
        replace(display, currency=side.currency) for side in (preview.before, preview.after)
    )
    rows = [
        Row(
            change,
            change.why,
            _money(change.before.annual_cost, before, change.before.cost_per),
            _money(change.after.annual_cost, after, change.after.cost_per),
            _money(change.saving, after, change.after.cost_per),
        )
        for change in preview.changes
    ]
    return {"preview": preview, "rows": rows, "figures": _figures(preview, before, after)}


def _figures(preview: Preview, old: Display, new: Display) -> list[Fact]:
    ways = {
        "larger": preview.larger,
        "smaller": preview.smaller,
        "gain or lose a size": preview.changed - preview.larger - preview.smaller,
    }
    figures = [
        Fact(
            "Lines that change size",
            f"{preview.changed} of {preview.lines}",
            ", ".join(f"{count} {way}" for way, count in ways.items() if count),
        ),
        Fact(
            "Records that go stale",
            str(preview.stale_records),
            f"{preview.stale_approved_records} of them approved",
        ),
    ]
    if preview.totalled:
        before, after = preview.before, preview.after
        covered = f"of the {preview.totalled} with a size and a length"
        figures += [
            Fact("Cost now", _money(before.cost, old, before.cost_per), covered),
            Fact("Cost after", _money(after.cost, new, after.cost_per), "at the new sizes"),
            Fact(
                "Resizing saves" if preview.saving >= 0 else "Resizing costs",
                _money(abs(preview.saving), new, after.cost_per),
                "against the old sizes at the new prices",
            ),
        ]
    return figures


def _money(cost: float | None, display: Display, per: str | None) -> str:
    if cost is None or per is None:
        return ""
    unit, factor = cost_unit(per, display)
    return display.money(cost * factor, unit)
