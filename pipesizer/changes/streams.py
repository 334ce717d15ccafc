"""Adding, changing and deleting streams, and passing the change on to the lines that use them.

On SQLite the lines are resolved with no lock held, and a change to many is saved in parts.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from pipesizer.accounts.actor import Actor
from pipesizer.audit.log import Log
from pipesizer.changes import in_parts
from pipesizer.changes.passing_on import Foreseen, pass_on
from pipesizer.changes.saving_parts import finish_change
from pipesizer.changes.scope import holds_up_others, project_change
from pipesizer.changes.spans import Span, chain_length
from pipesizer.changes.stream_edits import (
    EditedStreams,
    StreamEdit,
    StreamWork,
    edit_streams,
    write_streams,
)
from pipesizer.changes.stream_parts import stream_parts
from pipesizer.changes.waiting import (
    refuse_while_streams_wait,
    streams_wait,
    waiting_parts,
)
from pipesizer.projects.models import Project, Role, Stream
from pipesizer.records.models import LongChange


class ChangedStreams(NamedTuple):
    """`streams` go with the edits, as the change left them.

    There are none where a job found its change already begun.
    """

    span: Span
    streams: list[Stream]
    outcome: dict[str, Any]


def save_streams(
    actor: Actor,
    project: Project,
    edits: Iterable[StreamEdit],
    reason: str = "",
    *,
    delete: Mapping[int, int | None] | None = None,
) -> list[int]:
    """All or nothing. `delete` has the expected versions by id. Gives an id for each edit."""
    work = StreamWork(list(edits), delete or {})
    return [stream.pk for stream in change_streams(actor, project, lambda: work, reason).streams]


def change_streams(
    actor: Actor,
    project: Project,
    plan: Callable[[], StreamWork],
    reason: str,
    job_id: int | None = None,
) -> ChangedStreams:
    """All or nothing. `plan` is called again if the streams have moved.

    A job that runs twice makes its change once.
    """
    commits = holds_up_others()
    for _ in range(in_parts.TRIES if commits else 0):
        if streams_wait(project):
            finish_change(project)
        if in_parts.begun_by(project, job_id):
            break
        if changed := _try_ahead(actor, project, plan, reason, job_id):
            return changed
    if begun := in_parts.begun_by(project, job_id):
        return _finished(project, begun, [])
    with project_change(actor, project, Role.ENGINEER, reason) as log:
        refuse_while_streams_wait(project)
        work = plan()
        edited = edit_streams(actor, project, work)
        return _save_at_once(log, project, work, edited, None, job_id if commits else None)


def _try_ahead(
    actor: Actor, project: Project, plan: Callable[[], StreamWork], reason: str, job_id: int | None
) -> ChangedStreams | None:
    """None if another change has got in its way."""
    seen, versions = chain_length(project), _versions(project)
    work = plan()
    edited = edit_streams(actor, project, work)
    parts, ahead = [], None
    if in_parts.goes_in_parts(edited.lines.count() + len(edited.changed) + len(edited.gone)):
        finish_change(project)
        parts = list(stream_parts(work, edited, seen))
    if not parts:
        ahead = Foreseen(actor, project, edited.lines, edited.after)
    with project_change(actor, project, Role.ENGINEER, reason) as log:
        is_in_line = waiting_parts(project).exists() if parts else streams_wait(project)
        if is_in_line or in_parts.begun_by(project, job_id):
            return None
        if chain_length(project) != seen:
            if _versions(project) != versions:
                return None
            work.check_again()
        if not parts:
            return _save_at_once(log, project, work, edited, ahead, job_id)
        change = in_parts.store_parts(log, project, parts, job_id, work.outcome)
    return _finished(project, change, edited.streams)


def _versions(project: Project) -> dict[int, int]:
    return dict(project.streams.values_list("pk", "version"))


def _save_at_once(
    log: Log,
    project: Project,
    work: StreamWork,
    edited: EditedStreams,
    ahead: Foreseen | None,
    job_id: int | None,
) -> ChangedStreams:
    first = chain_length(project) + 1
    write_streams(log, project, edited)
    pass_on(log, project, edited.lines, ahead)
    log.flush()
    span = Span(first, chain_length(project))
    if job_id:
        in_parts.note_saved(log.actor, project, log.reason, job_id, work.outcome, span)
    return ChangedStreams(span, edited.streams, work.outcome)


def _finished(project: Project, change: LongChange, streams: list[Stream]) -> ChangedStreams:
    span = in_parts.see_through(project, change)
    ids = dict(span.events(project, ["stream.added"]).values_list("subject_label", "subject_id"))
    for stream in streams:
        stream.pk = stream.pk or ids[stream.name]
    return ChangedStreams(span, streams, change.outcome)
