"""Passing a change of streams on to the lines that use them."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import QuerySet

from pipesizer.accounts.actor import Actor
from pipesizer.audit.differences import before_and_after
from pipesizer.audit.log import Log
from pipesizer.bulk import batches, update_rows
from pipesizer.changes.preparers import EDIT_FIELDS, note_edit, stream_authors
from pipesizer.deadline import saving_deadline
from pipesizer.projects.models import Line, Project, Stream
from pipesizer.records.coverage import covered_changes
from pipesizer.records.derived import DERIVED, inherit_again
from pipesizer.records.freshness import SUBJECT_FIELDS, refresh_users_of_lines, take_resolution
from pipesizer.records.marks import Marks, marks_of
from pipesizer.records.models import Calculation
from pipesizer.records.subjects import Subjects

# Only the columns that a stream can move: writing an indexed one costs even if it stays the same.
_OF_LABELS = ("inherited", "stream_name")
_OF_VALUES = [name for name in DERIVED if name not in ("key", "stream_key")]
_OF_CALCULATION = [
    name for name in (*SUBJECT_FIELDS, *EDIT_FIELDS) if name not in ("uses_lines", "lines_read")
]


class _Passed(NamedTuple):
    """A line that takes something else now. `event` is the arguments of `Log.add`."""

    line: Line
    calculation: Calculation
    is_resolved: bool = False
    event: tuple[Any, ...] | None = None


class Foreseen:
    """What `pass_on` would write if `streams` were those stored. It needs no lock.

    Changes to the lines, the basis and the catalogue are noticed. Those to streams are not.
    """

    def __init__(
        self, actor: Actor, project: Project, lines: QuerySet[Line], streams: list[Stream]
    ) -> None:
        self.trial, self.marks = Subjects(project, trial_streams=streams), _marks(lines)
        self.passed = list(_passed_on(actor, self.trial, lines))


def pass_on(log: Log, project: Project, lines: QuerySet[Line], ahead: Foreseen | None) -> None:
    """A line whose values move gets an event, and is treated as if they had been typed on it."""
    subjects, keys = Subjects(project), set[str]()
    left = [lines]
    if ahead and ahead.trial.rules_are_current():
        now = _marks(lines)
        kept = {pk for pk, mark in now.items() if ahead.marks.get(pk) == mark}
        keys |= _write(log, [one for one in ahead.passed if one.calculation.pk in kept])
        left = [lines.filter(calculation__in=ids) for ids in batches(sorted(now.keys() - kept))]
    for some in left:
        for batch in batches(_passed_on(log.actor, subjects, some)):
            keys |= _write(log, batch)
    refresh_users_of_lines(project, keys)


def _marks(lines: QuerySet[Line]) -> Marks:
    return marks_of(Calculation.objects.filter(line__in=lines), "editors")


def _passed_on(actor: Actor, subjects: Subjects, lines: QuerySet[Line]) -> Iterator[_Passed]:
    for batch in inherit_again(lines.select_related("calculation"), subjects):
        moved = []
        for line, took in batch:
            # A new label or cell changes nothing but the words of a line's failure.
            if line.calculation.failure or not took.is_like(line.inheritance):
                moved.append((line, took))
            else:
                yield _Passed(line, line.calculation)
        with saving_deadline():
            resolutions = subjects.resolve_all([line.calculation for line, _ in moved])
        for (line, took), resolution in zip(moved, resolutions, strict=True):
            take_resolution(line.calculation, resolution)
            old, new = before_and_after(took.merged(line.all_fields), line.used_fields)
            event = None
            if covered_changes(old, new):
                note_edit(line.calculation, actor)
                line.calculation.editors |= stream_authors(line, subjects, took)
                aside = {"stream": line.inheritance.stream or took.stream}
                event = ("line.inherited", line.pk, line.tag, old, new, aside)
            yield _Passed(line, line.calculation, True, event)


def _write(log: Log, passed: list[_Passed]) -> set[str]:
    """Gives the lines' keys."""
    for one in passed:
        if one.event:
            log.add(*one.event)
    resolved = [one for one in passed if one.is_resolved]
    update_rows([one.line for one in passed if not one.is_resolved], _OF_LABELS)
    update_rows([one.line for one in resolved], _OF_VALUES)
    update_rows([one.calculation for one in resolved], _OF_CALCULATION)
    return {one.line.key for one in passed}
