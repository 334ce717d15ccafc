"""What a change of basis or of streams would do to a project, found without saving anything."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from calcs.basis import Basis
from calcs.findings import word_summary
from calcs.sizing.lines import LineResult, size_lines, stored_summary
from calcs.sizing.models import GOVERNING_LABELS
from calcs.sizing.streams import stream_key
from calcs.sizing.verdicts import limits_in_words
from calcs.units.display import Display
from calcs.units.parse import tidy
from pipesizer.bulk import batches, in_batches
from pipesizer.deadline import saving_deadline
from pipesizer.projects.models import Line, Project, Stream
from pipesizer.records.derived import naming_streams
from pipesizer.records.models import Calculation, State
from pipesizer.records.subjects import UNUSED_IN_SIZING, Resolution, Subjects

MOST_LISTED = 200
_OUTCOME_KEYS = ("status", "nps", "annual_cost", "cost_per", "governing")


@dataclass(frozen=True, slots=True)
class Outcome:
    """A line under one basis. `cost_per` says what `annual_cost` is for, as in a line's result."""

    status: str
    nps: float | None = None
    annual_cost: float | None = None
    cost_per: str | None = None
    governing: str | None = None
    message: str = ""


@dataclass(frozen=True, slots=True)
class SizeChange:
    """Under the new basis, `saving` is the old size's cost less the new size's.

    It is negative where a limit forces a dearer size; `old_size_fails` names those limits.
    """

    id: int
    tag: str
    before: Outcome
    after: Outcome
    saving: float | None
    old_size_fails: list[str]

    @property
    def why(self) -> str:
        if self.after.message:
            return self.after.message
        if self.old_size_fails:
            return f"The old size fails on {limits_in_words(self.old_size_fails)}"
        return f"Governed by {GOVERNING_LABELS[self.after.governing or 'economic']}"


@dataclass
class Total:
    currency: str
    cost_per: str
    cost: float = 0.0


@dataclass
class Preview:
    """The totals and `saving` cover the same `totalled` lines: those with a length, and a size
    under both bases. `changes` holds lines that gain or lose a size, then the largest savings
    or extra costs; `changed` counts them all.
    """

    before: Total
    after: Total
    lines: int = 0
    changed: int = 0
    larger: int = 0
    smaller: int = 0
    totalled: int = 0
    saving: float = 0.0
    # Records of any kind that are current now, and would go stale.
    stale_records: int = 0
    stale_approved_records: int = 0
    changes: list[SizeChange] = field(default_factory=list)


def preview_basis(project: Project, trial: Basis, most: int | None = MOST_LISTED) -> Preview:
    """Compare `trial` with the stored basis, both on the lines as they are now.

    Lines are worked on a batch at a time, and only `most` of the changes are kept.
    """
    now, then = Subjects(project), Subjects(project, trial)
    preview = Preview(_total(now.basis), _total(trial))
    live = project.calculations.filter(retired=False).select_related("line", "network")
    for batch in in_batches(live.exclude(line=None)):
        with saving_deadline():
            preview.changes += _compare(preview, batch, now, then)
        if most is not None:
            preview.changes = heapq.nsmallest(most, preview.changes, key=_importance)
    preview.changes.sort(key=_importance)
    for batch in in_batches(live.filter(line=None), 1):
        _count_if_stale(preview, batch[0], then.resolve(batch[0]))
    preview.before.cost, preview.after.cost, preview.saving = (
        tidy(money, 9) for money in (preview.before.cost, preview.after.cost, preview.saving)
    )
    return preview


def preview_streams(project: Project, trial: Sequence[Stream], most: int) -> Preview:
    """The same for other streams. It counts only the lines that would take something else."""
    now, then = Subjects(project), Subjects(project, trial_streams=trial)
    preview = Preview(_total(now.basis), _total(now.basis))
    old, new = ({name: one.fields for name, one in at.stored_streams.items()} for at in (now, then))
    keys = {stream_key(name) for name in old | new if old.get(name) != new.get(name)}
    # In this order, a stream's lines are near each other and share what is looked up for it.
    in_order = naming_streams(project).order_by("stream_key")
    named = in_order.values_list("pk", "stream_key", "stream_name")
    # A line that lacks its stream is told of the others, so any new name may reach it.
    reached = [pk for pk, key, name in named if key in keys or not name]
    unused = (name.removeprefix("line__") for name in UNUSED_IN_SIZING)
    lines = Line.objects.select_related("calculation").defer(*unused)
    for ids in batches(reached):
        moved = [
            one.calculation
            for one in lines.filter(pk__in=ids)
            if not then.inherit(one.fields).is_like(one.inheritance)
        ]
        preview.changes += _compare(preview, moved, now, then)
        preview.changes = heapq.nsmallest(most, preview.changes, key=_importance)
    return preview


def _total(basis: Basis) -> Total:
    return Total(basis.currency, basis.cost_per)


def _importance(change: SizeChange) -> tuple[bool, float, str]:
    return change.saving is not None, -abs(change.saving or 0.0), change.tag


def _count_if_stale(preview: Preview, calculation: Calculation, trial: Resolution) -> None:
    if calculation.up_to_date and trial.fingerprint != calculation.fingerprint:
        preview.stale_records += 1
        preview.stale_approved_records += calculation.state == State.APPROVED


def _compare(
    preview: Preview, batch: list[Calculation], now: Subjects, then: Subjects
) -> Iterator[SizeChange]:
    display, trials = then.basis.display, then.resolve_all(batch)
    recomputed = _size(now.resolve_all([one for one in batch if not _stored(one)]), display)
    for calculation, trial, (after, result) in zip(
        batch, trials, _size(trials, display), strict=True
    ):
        assert calculation.line is not None
        stored = _stored(calculation)
        before = _outcome(stored, display) if stored else next(recomputed)[0]
        saving, fails = _keeping(before.nps, result)
        preview.lines += 1
        _count_if_stale(preview, calculation, trial)
        _add_costs(preview, before, after, saving)
        if before.nps != after.nps:
            preview.changed += 1
            if before.nps and after.nps:
                preview.larger += after.nps > before.nps
                preview.smaller += after.nps < before.nps
            yield SizeChange(
                calculation.line.pk, calculation.line.tag, before, after, saving, fails
            )


def _stored(calculation: Calculation) -> Any:
    """What the line gives as it is, where a current record or a failure to resolve says so."""
    if not calculation.fingerprint:
        return calculation.failure
    return calculation.summary if calculation.up_to_date else None


def _size(
    resolutions: Sequence[Resolution], display: Display
) -> Iterator[tuple[Outcome, LineResult | None]]:
    results = iter(size_lines([one.resolved for one in resolutions if one.fingerprint]))
    for resolution in resolutions:
        result = next(results) if resolution.fingerprint else None
        yield _outcome(stored_summary(result) if result else resolution.failure, display), result


def _outcome(summary: Any, display: Display) -> Outcome:
    if summary["status"] != "sized":
        return Outcome(summary["status"], message=word_summary(summary, display)["messages"][0])
    return Outcome(*(summary[key] for key in _OUTCOME_KEYS))


def _keeping(nps: float | None, result: LineResult | None) -> tuple[float | None, list[str]]:
    """What the new size saves over size `nps`, and the limits that `nps` fails."""
    if result is None or nps is None or nps not in result.candidates.nps:
        return None, []
    position = result.candidates.nps.index(nps)
    kept, new = result.candidates.annual_cost[position], result.annual_cost
    saving = None if kept is None or new is None else tidy(kept - new, 7)
    return saving, result.candidates.failed(position)


def _add_costs(preview: Preview, before: Outcome, after: Outcome, saving: float | None) -> None:
    if (before.cost_per, after.cost_per) == (preview.before.cost_per, preview.after.cost_per):
        preview.totalled += 1
        preview.before.cost += before.annual_cost or 0.0
        preview.after.cost += after.annual_cost or 0.0
        preview.saving += saving or 0.0
