"""Saving the waiting parts of a long change; `in_parts.py` and `stream_parts.py` make them.

Several processes may each prepare a part, but parts are written in order. Taking a part only
spares others the work: if two save it, the second writes nothing.
"""

import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any

import orjson
from django.db import connection
from django.db.models import Q, QuerySet
from django.utils import timezone

from calcs.errors import InputError
from calcs.interruption import InterruptedCalculationError
from pipesizer.accounts.actor import Actor
from pipesizer.audit.log import Log, locked_log
from pipesizer.changes.lines import (
    LineEdit,
    PreparedLines,
    SavedLines,
    prepare_lines,
    remove_lines,
    write_lines,
)
from pipesizer.changes.passing_on import Foreseen, pass_on
from pipesizer.changes.restore import bring_back
from pipesizer.changes.scope import let_others_write
from pipesizer.changes.spans import LINE_ACTIONS, chain_length
from pipesizer.changes.stream_edits import (
    EditedStreams,
    StreamEdit,
    StreamWork,
    edit_streams,
    write_streams,
)
from pipesizer.changes.waiting import waiting_parts
from pipesizer.progress import report_progress
from pipesizer.projects.models import Project
from pipesizer.records.derived import lines_without_stream
from pipesizer.records.freshness import refresh_users_of_lines
from pipesizer.records.marks import Marks, marks_of
from pipesizer.records.models import LongChange, WaitingPart
from pipesizer.records.subjects import Subjects

# After this, whoever took a part may have died.
_TAKE_OVER_AFTER = timedelta(seconds=5)
_SECONDS_BETWEEN_LOOKS = 0.01


def packed(step: dict[str, Any]) -> bytes:
    """`WaitingPart.work`. A step has `delete`, `edits`, `restore`, `streams` or `unmatched`."""
    return zlib.compress(orjson.dumps(step), 1)


def finish_change(project: Project) -> None:
    """Saves whatever parts are waiting, whoever began them."""
    parts = waiting_parts(project)
    if total := parts.count():

        def goes_on() -> bool:
            report_progress(max(1 - parts.count() / total, 0), "Saving")
            return True

        save_free_parts(parts, goes_on)
        _see_saved(parts)


def save_free_parts(parts: QuerySet[WaitingPart], goes_on: Callable[[], bool]) -> bool:
    """Those that nobody has taken, until `goes_on` says no. False if there was none."""
    pk = first = _take_free_part(parts)
    while pk:
        pk = _save_part(pk, lambda: _take_free_part(parts) if goes_on() else None)
    return first is not None


def _take_free_part(parts: QuerySet[WaitingPart]) -> int | None:
    free = parts.filter(taken=None)
    while pk := free.order_by("pk").values_list("pk", flat=True).first():
        if free.filter(pk=pk).update(taken=timezone.now()):
            return pk
    return None


def _see_saved(parts: QuerySet[WaitingPart]) -> None:
    """Waits for those that others are saving, and saves the rest."""
    while first := parts.values_list("pk", "taken").first():
        pk, taken = first
        is_under_way = taken and abs(timezone.now() - taken) < _TAKE_OVER_AFTER
        # Nobody else can write it while this process has the lock.
        if is_under_way and not connection.in_atomic_block:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        elif WaitingPart.objects.filter(pk=pk, taken=taken).update(taken=timezone.now()):
            _save_part(pk)


def _save_part(pk: int, take_next: Callable[[], int | None] = lambda: None) -> int | None:
    """The role was checked when the change was decided.

    The next part is taken under the same lock, which another process is probably waiting for.
    """
    row = WaitingPart.objects.filter(pk=pk)
    part = row.select_related("change__user", "change__project").first()
    if part is None:
        return None
    change, step = part.change, orjson.loads(zlib.decompress(part.work))
    project, actor = change.project, Actor(change.user, change.via)
    earlier = waiting_parts(project).filter(pk__lt=pk)
    if "unmatched" in step:
        # It reads the streams as they leave them.
        _see_saved(earlier)
    try:
        write = _prepare(actor, project, step)
    except InterruptedCalculationError:
        # A worker has no deadline.
        row.update(taken=None)
        raise
    _see_saved(earlier)
    if "delete" in step or "restore" in step:
        let_others_write()
    with locked_log(project.chain_id, actor, change.reason) as log:
        if not row.only("pk").delete()[0]:
            return None
        # By this the events of one change are known, among those of others.
        log.time = change.time
        first = chain_length(project) + 1
        write(log)
        log.flush()
        stored = LongChange.objects.filter(pk=change.pk)
        if (last := chain_length(project)) >= first:
            stored.filter(first_event=None).update(first_event=first)
            stored.update(last_event=last, last_saved=timezone.now())
        return take_next()


def _prepare(actor: Actor, project: Project, step: dict[str, Any]) -> Callable[[Log], object]:
    """Does what needs no lock, and gives the rest."""
    if "delete" in step:
        return lambda log: remove_lines(log, project, step["delete"])
    if "restore" in step:
        return lambda log: bring_back(log, project, step["restore"])
    if "streams" in step:
        return _prepare_streams(actor, project, step)
    if "unmatched" in step:
        return _prepare_unmatched(actor, project, step)
    edits = [LineEdit(**edit) for edit in step["edits"]]
    edited = project.calculations.filter(line__in=[one.line_id for one in edits if one.line_id])

    def marks() -> Marks:
        return marks_of(edited, "editors", "line__notes")

    def prepare(subjects: Subjects) -> PreparedLines:
        return prepare_lines(actor, project, subjects, edits, SavedLines(), strict=False)

    marks_before, subjects = marks(), Subjects(project)
    ahead = None
    # A number is taken if an earlier part has yet to free it, or someone has just saved this one.
    with suppress(InputError):
        ahead = prepare(subjects)

    def write(log: Log) -> None:
        prepared = ahead
        if prepared is None or marks() != marks_before or not subjects.is_current():
            prepared = prepare(Subjects(project))
        write_lines(log, project, prepared)
        refresh_users_of_lines(project, prepared.keys)

    return write


def _prepare_streams(
    actor: Actor, project: Project, step: dict[str, Any]
) -> Callable[[Log], object]:
    """Nothing else may change these streams, and what their lines take depends on no others."""
    edits = [StreamEdit(**edit) for edit in step["streams"]]
    work = StreamWork(edits, dict.fromkeys(step["gone"]), keep_bad_values=True)

    def prepare() -> tuple[EditedStreams, Foreseen]:
        edited = edit_streams(actor, project, work)
        return edited, Foreseen(actor, project, edited.named_lines, edited.after)

    prepared = None
    # Its new names are taken if someone has just saved this part.
    with suppress(InputError):
        prepared = prepare()

    def write(log: Log) -> None:
        edited, ahead = prepared or prepare()
        write_streams(log, project, edited)
        pass_on(log, project, edited.named_lines, ahead)

    return write


def _prepare_unmatched(
    actor: Actor, project: Project, step: dict[str, Any]
) -> Callable[[Log], object]:
    """Its own lines, and any that people saved while only some of the streams were there."""
    edited = project.chain.events.filter(sequence__gt=step["since"], action__in=LINE_ACTIONS)
    chosen = Q(pk__in=step["unmatched"]) | Q(pk__in=edited.values("subject_id"))
    lines = lines_without_stream(project).filter(chosen)
    ahead = Foreseen(actor, project, lines, list(project.streams.all()))
    return lambda log: pass_on(log, project, lines, ahead)
