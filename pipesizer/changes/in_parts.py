"""Changing many lines. SQLite has one writer, so a long change is saved there in parts.

It is checked whole with no lock held, and stored as waiting parts in one transaction. From then
on it is decided: anyone may save its next part, and nothing that would make a part fail is let
in. Each part is a whole change to its own lines, with their events and their staleness.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db import OperationalError
from django.utils import timezone

from calcs.errors import InputError
from pipesizer.accounts.actor import Actor
from pipesizer.bulk import BATCH_SIZE, batches, vacuum_on_commit
from pipesizer.changes.lines import (
    LineEdit,
    SavedLines,
    checked_edits,
    delete_lines,
    save_lines,
)
from pipesizer.changes.restore import restore_lines
from pipesizer.changes.saving_parts import finish_change, packed
from pipesizer.changes.scope import holds_up_others, project_change
from pipesizer.changes.spans import LINE_ACTIONS, Span, chain_length, one_change
from pipesizer.changes.waiting import Reserved, Touch, waiting_parts
from pipesizer.errors import STILL_SAVING
from pipesizer.projects.models import Line, Project, Role
from pipesizer.records.models import Calculation, LongChange, WaitingPart

MOST_AT_ONCE = 2 * BATCH_SIZE
PART_SIZE = BATCH_SIZE
# A deleted line is read from its events, and resolved, under the lock.
_RESTORES_A_PART = 300
_TRIES = 3
# In an outcome: the events of a long change that had to be saved in one transaction.
_AT_ONCE = "at_once"


class _NamedTwiceError(Exception):
    """In parts, an edit is checked against its line as it is, not as an earlier edit leaves it."""


@dataclass
class LineWork:
    """Done in this order. `edits` are rounds, and `restore` has tags by id.

    `outcome` is what the caller would tell of it, which outlives a crash. A round is read once,
    to its end, before anything is committed; until then it may still raise, or fill in `outcome`.
    """

    delete: Sequence[int] = ()
    edits: Sequence[Iterable[LineEdit]] = ()
    restore: dict[int, str] = field(default_factory=dict)
    keep_bad_values: bool = False
    outcome: dict[str, Any] = field(default_factory=dict)


class Changed(NamedTuple):
    """`saved` is empty where a job found its change already begun."""

    span: Span
    saved: SavedLines
    outcome: dict[str, Any]


def goes_in_parts(size: int) -> bool:
    return size > MOST_AT_ONCE and holds_up_others()


def change_lines(
    actor: Actor,
    project: Project,
    plan: Callable[[], LineWork],
    reason: str,
    size: int,
    job_id: int | None = None,
) -> Changed:
    """All or nothing. `plan` reads about `size` lines, and is called again if they have moved.

    A job that runs twice makes its change once.
    """
    is_long = goes_in_parts(size)
    for _ in range(_TRIES if is_long else 0):
        finish_change(project)
        if _begun_by(project, job_id):
            break
        try:
            if changed := _try_in_parts(actor, project, plan, reason, job_id):
                return changed
        except _NamedTwiceError:
            break
    if begun := _begun_by(project, job_id):
        return _finished(project, begun, SavedLines())
    with one_change(actor, project) as span:
        work, saved = plan(), SavedLines()
        if work.delete:
            delete_lines(actor, project, work.delete, reason)
        for edits in work.edits:
            saved += save_lines(actor, project, edits, reason, keep_bad_values=work.keep_bad_values)
        if work.restore:
            restore_lines(actor, project, work.restore, reason)
        if is_long and job_id:
            # The job commits apart from this, so a second run must find it.
            ends = {_AT_ONCE: [span.first, chain_length(project)]}
            _note_change(actor, project, reason, job_id, work.outcome | ends)
    if len(saved.added) > MOST_AT_ONCE:
        vacuum_on_commit(Line, Calculation)
    return Changed(span, saved, work.outcome)


def _note_change(
    actor: Actor, project: Project, reason: str, job_id: int | None, outcome: dict[str, Any]
) -> LongChange:
    now = timezone.now()
    return project.long_changes.create(
        user=actor.user,
        actor_name=actor.name,
        via=actor.via,
        reason=reason,
        time=now,
        last_saved=now,
        job_id=job_id,
        outcome=outcome,
    )


def _begun_by(project: Project, job_id: int | None) -> LongChange | None:
    return project.long_changes.filter(job_id=job_id).first() if job_id else None


def _try_in_parts(
    actor: Actor, project: Project, plan: Callable[[], LineWork], reason: str, job_id: int | None
) -> Changed | None:
    """None if another change has got in its way."""
    seen = chain_length(project)
    work, saved = plan(), SavedLines()
    versions: dict[int, int | None] = {}
    parts = [
        WaitingPart(work=packed(step), reserved=Reserved.stored(touches))
        for step, touches in _steps(project, work, saved, versions)
    ]
    reserved = [Reserved(part.reserved) for part in parts]
    with project_change(actor, project, Role.ENGINEER, reason) as log:
        if waiting_parts(project).exists() or _begun_by(project, job_id):
            return None
        for touch in _touched_since(project, seen):
            is_versioned = versions.get(touch.line_id or 0) is not None
            if is_versioned or any(one.clashes(touch) for one in reserved):
                return None
        change = _note_change(actor, project, log.reason, job_id, work.outcome)
        for part in parts:
            part.change = change
        WaitingPart.objects.bulk_create(parts)
    return _finished(project, change, saved)


def _finished(project: Project, change: LongChange, saved: SavedLines) -> Changed:
    try:
        finish_change(project)
    except OperationalError as error:
        error.add_note(STILL_SAVING)
        raise
    change.refresh_from_db()
    span = Span(change.first_event or 1, change.last_event or 0)
    if _AT_ONCE in change.outcome:
        span = Span(*change.outcome.pop(_AT_ONCE))
    saved.added = list(span.events(project, ["line.added"]).values_list("subject_id", flat=True))
    return Changed(span, saved, change.outcome)


def _touched_since(project: Project, sequence: int) -> Iterator[Touch]:
    events = project.chain.events.filter(sequence__gt=sequence, action__in=LINE_ACTIONS)
    for event in events.iterator():
        names = event.content["after"] if event.action == "line.changed" else None
        takes_tag = event.action != "line.deleted" and (names is None or "tag" in names)
        yield Touch(event.subject_id, names, event.subject_label if takes_tag else None)


def _steps(
    project: Project, work: LineWork, saved: SavedLines, versions: dict[int, int | None]
) -> Iterator[tuple[dict[str, Any], list[Touch]]]:
    """Raises whatever saving the work in one transaction would.

    `versions` gets each edited line's id, with the version that its edit asks for.
    """
    for ids in batches(work.delete, PART_SIZE):
        yield {"delete": ids}, [Touch(pk, None) for pk in ids]
    tags = dict(project.lines.values_list("pk", "tag"))
    for pk in work.delete:
        tags.pop(pk, None)
    taken = set(tags.values())
    for batch in (some for edits in work.edits for some in batches(edits, PART_SIZE)):
        for edit in batch:
            if edit.line_id in versions:
                raise _NamedTwiceError
            if edit.line_id:
                versions[edit.line_id] = edit.version
        edits = checked_edits(project, batch, saved, strict=not work.keep_bad_values)
        touches = [touch for _, touch in edits]
        for touch in touches:
            if touch.tag in taken:
                raise InputError.at("tag", f"{project.code} already has a line {touch.tag}")
            if touch.tag:
                taken.add(touch.tag)
        # The old number of a renumbered line is free from the next batch on.
        taken -= {tags.get(touch.line_id) for touch in touches if touch.tag and touch.line_id}
        if edits:
            yield {"edits": [edit for edit, _ in edits]}, touches
    for ids in batches(work.restore, _RESTORES_A_PART):
        yield {"restore": ids}, [Touch(pk, None, work.restore[pk]) for pk in ids]
