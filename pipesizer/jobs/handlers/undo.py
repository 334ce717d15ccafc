"""Undo an import or any other change to lines."""

from typing import Any

from calcs.errors import InputError
from calcs.model import Model, validate
from pipesizer.accounts.actor import Actor
from pipesizer.audit.models import Event
from pipesizer.changes.spans import LINE_ACTIONS, Span, span_around
from pipesizer.changes.text import checked_text
from pipesizer.changes.undo import undo, undo_commits_itself
from pipesizer.changes.waiting import waiting_parts
from pipesizer.errors import ConflictError
from pipesizer.jobs.handler import Handler, Part
from pipesizer.jobs.models import Job, JobStatus
from pipesizer.jobs.run import Run
from pipesizer.jobs.submit import submit
from pipesizer.progress import reporting_to
from pipesizer.projects.models import Project, Role

_UNDOABLE = ("line-import", "balance-import", "undo")


class _Parameters(Model):
    first_event: int
    last_event: int
    reason: str = ""


def start_undo(actor: Actor, project: Project, span: Span, reason: str = "") -> Job:
    parameters = {"first_event": span.first, "last_event": span.last, "reason": reason}
    return submit(actor, project, "undo", parameters)


def span_of_job(job: Job) -> Span:
    """The events of an import, or of an undo."""
    if job.kind not in _UNDOABLE:
        raise ConflictError("Only an import or an undo can be undone; this job changed no line.")
    if job.unfinished:
        raise ConflictError("The job has not finished. Cancel it, or undo it when it has.")
    if job.status != JobStatus.SUCCEEDED or job.result.get("applied") is False:
        raise ConflictError("This job imported or changed nothing, so there is nothing to undo.")
    if "first_event" in job.result:
        return Span(job.result["first_event"] or 1, job.result["last_event"] or 0)
    # Release 1.0 noted no span. An import held the lock until it finished, so its events are last.
    count = sum(job.result[key] for key in ("added", "changed", "deleted"))
    during = job.project.chain.events.filter(
        action__in=LINE_ACTIONS,
        time__range=(job.created, job.finished),
        document__contains='"reason":"Import of ',
    )
    numbers = list(during.order_by("-sequence").values_list("sequence", flat=True)[:count])
    return Span(numbers[-1], numbers[0]) if numbers else Span(1, 0)


def span_of_event(project: Project, event: Event) -> Span:
    """The whole change that an event is part of. A job's has several steps."""
    if waiting_parts(project).filter(change__time=event.time).exists():
        raise ConflictError("That change is still being saved. Undo it when it has been.")
    running = project.jobs.filter(created__lte=event.time, finished__gte=event.time)
    for job in running.filter(kind__in=_UNDOABLE, status=JobStatus.SUCCEEDED):
        if job.result.get("applied") is not False:
            span = span_of_job(job)
            if span.holds(project, event):
                return span
    span = span_around(event)
    if span.last < span.first:
        raise InputError.at(
            "", f"{event} changed no line or stream, and only such changes can be undone"
        )
    return span


def _plan(project: Project, parameters: dict[str, Any]) -> list[Part]:
    checked_text("reason", parameters.get("reason", ""))
    validate(_Parameters, parameters)
    return [Part()]


def _work(run: Run) -> None:
    asked = validate(_Parameters, run.parameters)
    run.progress(0.1, "Putting the lines back")
    span, reason = Span(asked.first_event, asked.last_event), asked.reason.strip()
    with reporting_to(lambda done, words: run.progress(0.1 + 0.9 * done, words)):
        run.make_change(
            lambda: undo(run.actor, run.project, span, reason, job_id=run.job.pk),
            undo_commits_itself(run.project, span),
        )


HANDLER = Handler(Role.ENGINEER, _work, _plan)
