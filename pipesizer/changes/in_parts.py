"""Changing many lines. SQLite has one writer, so a long or slow change is saved there in parts.

It is checked whole with no lock held, and stored as waiting parts in one transaction. From then
on it is decided: anyone may save its next part, and nothing that would make a part fail is let
in. Each part is a whole change to its own lines, with their events and their staleness.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db import OperationalError, transaction
from django.utils import timezone

from calcs.errors import InputError
from calcs.interruption import InterruptedCalculationError
from pipesizer.accounts.actor import Actor
from pipesizer.audit.log import Log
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
from pipesizer.changes.scope import holds_up_others, project_change, unless_slow
from pipesizer.changes.spans import LINE_ACTIONS, Span, chain_length, one_change
from pipesizer.changes.waiting import Reserved, Touch, waiting_parts
from pipesizer.errors import STILL_SAVING, StillSavingError
from pipesizer.projects.models import Line, Project, Role
from pipesizer.records.models import Calculation, LongChange, WaitingPart

MOST_AT_ONCE = 2 * BATCH_SIZE
PART_SIZE = BATCH_SIZE
# A deleted line is read from its events, and resolved, under the lock.
_RESTORES_A_PART = 300
TRIES = 3
# In an outcome: the events of a job's change that was saved in one transaction.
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
    if not (goes_in_parts(size) or begun_by(project, job_id)):
        with unless_slow():
            return _change_at_once(actor, project, plan, reason, job_id)
    return _change_in_parts(actor, project, plan, reason, job_id)


def save_line(actor: Actor, project: Project, edit: LineEdit, reason: str = "") -> SavedLines:
    with unless_slow():
        return save_lines(actor, project, [edit], reason)
    return _change_in_parts(actor, project, lambda: LineWork(edits=[[edit]]), reason, None).saved


def _change_in_parts(
    actor: Actor, project: Project, plan: Callable[[], LineWork], reason: str, job_id: int | None
) -> Changed:
    for _ in range(TRIES):
        finish_change(project)
        if begun_by(project, job_id):
            break
        try:
            if changed := _try_in_parts(actor, project, plan, reason, job_id):
                return changed
        except _NamedTwiceError:
            break
    return _change_at_once(actor, project, plan, reason, job_id)


def _change_at_once(
    actor: Actor, project: Project, plan: Callable[[], LineWork], reason: str, job_id: int | None
) -> Changed:
    if begun := begun_by(project, job_id):
        return _finished(project, begun, SavedLines())
    commits = holds_up_others()
    with one_change(actor, project) as span:
        work, saved = plan(), SavedLines()
        if work.delete:
            delete_lines(actor, project, work.delete, reason)
        for edits in work.edits:
            saved += save_lines(actor, project, edits, reason, keep_bad_values=work.keep_bad_values)
        if work.restore:
            restore_lines(actor, project, work.restore, reason)
        if commits and job_id:
            written = Span(span.first, chain_length(project))
            note_saved(actor, project, reason, job_id, work.outcome, written)
    if len(saved.added) > MOST_AT_ONCE:
        vacuum_on_commit(Line, Calculation)
    return Changed(span, saved, work.outcome)


def note_saved(
    actor: Actor, project: Project, reason: str, job_id: int, outcome: dict[str, Any], span: Span
) -> None:
    """In a change's one transaction. Its job commits apart, so a second run must find it."""
    _note_change(actor, project, reason, job_id, outcome | {_AT_ONCE: [span.first, span.last]})


def store_parts(
    log: Log,
    project: Project,
    parts: list[WaitingPart],
    job_id: int | None,
    outcome: dict[str, Any],
) -> LongChange:
    """Once this is committed, the change is decided."""
    change = _note_change(log.actor, project, log.reason, job_id, outcome)
    for part in parts:
        part.change = change
    WaitingPart.objects.bulk_create(parts)
    return change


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


def begun_by(project: Project, job_id: int | None) -> LongChange | None:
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
        if waiting_parts(project).exists() or begun_by(project, job_id):
            return None
        for touch in _touched_since(project, seen):
            is_versioned = versions.get(touch.line_id or 0) is not None
            if is_versioned or any(one.clashes(touch) for one in reserved):
                return None
        change = store_parts(log, project, parts, job_id, work.outcome)
    return _finished(project, change, saved)


def see_through(project: Project, change: LongChange) -> Span:
    """Saves what is left of it."""
    try:
        finish_change(project)
    except OperationalError as error:
        error.add_note(STILL_SAVING)
        raise
    except InterruptedCalculationError:
        raise StillSavingError from None
    except Exception:
        _withdraw_if_unsaved(change)
        raise
    change.refresh_from_db()
    if _AT_ONCE in change.outcome:
        return Span(*change.outcome.pop(_AT_ONCE))
    return Span(change.first_event or 1, change.last_event or 0)


def _withdraw_if_unsaved(change: LongChange) -> None:
    """A fault in resolving would recur for whoever took it up, and hold up the project for good."""
    with transaction.atomic():
        LongChange.objects.filter(pk=change.pk, first_event=None, parts__isnull=False).delete()


def _finished(project: Project, change: LongChange, saved: SavedLines) -> Changed:
    span = see_through(project, change)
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
