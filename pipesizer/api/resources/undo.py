"""Undoing changes to lines and streams, and what lists of deleted things share."""

from datetime import datetime
from typing import Any

from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, Field

from calcs.errors import InputError
from pipesizer.accounts.models import User
from pipesizer.api.job_shape import Job, job_shape
from pipesizer.api.parameters import REASON, reason
from pipesizer.api.resources.jobs import JobView
from pipesizer.api.views import ProjectView, Request, View, actor_of, operation
from pipesizer.audit.models import Event
from pipesizer.changes.deleted import get_owner
from pipesizer.changes.spans import Span
from pipesizer.changes.undo import plan_undo
from pipesizer.jobs import models
from pipesizer.jobs.handlers.undo import span_of_event, span_of_job, start_undo
from pipesizer.projects.models import Project, Role
from pipesizer.records.filters import TRUTHS

DELETED = OpenApiParameter(
    "deleted", bool, description="List the deleted ones instead, the last deleted first."
)


def wants_deleted(request: Request) -> bool:
    word = request.query_params.get("deleted") or "false"
    if word not in TRUTHS:
        raise InputError.at("deleted", "must be true or false")
    return TRUTHS[word]


class Deletion(BaseModel):
    event: int = Field(description="Undo this event to bring back all that was deleted with it.")
    time: datetime
    by: str
    reason: str

    @classmethod
    def of(cls, event: Event) -> "Deletion":
        why = event.content["reason"]
        return cls(event=event.sequence, time=event.time, by=event.actor_name, reason=why)


class RestoreView(View):
    """Finds the project and the id of a line or network, which may have no row."""

    subject_type: str

    def find(self, user: User, role: Role, **address: Any) -> tuple[Any, ...]:
        return get_owner(user, self.subject_type, address["id"], role), address["id"]


class UndoSteps(BaseModel):
    """Numbers or names, by id."""

    delete: dict[int, str]
    change: dict[int, str]
    restore: dict[int, str]


class LeftAlone(BaseModel):
    id: int
    tag: str
    reason: str


class UndoPreview(BaseModel):
    lines: UndoSteps
    streams: UndoSteps
    left_alone: list[LeftAlone] = Field(description="What has been edited since.")
    already_undone: int


def _preview(project: Project, span: Span) -> UndoPreview:
    plan = plan_undo(project, span)
    parts = vars(plan) | {"lines": plan}
    return UndoPreview.model_validate(parts, from_attributes=True)


class UndoJob(JobView):
    @operation(
        "jobs.undo",
        "Undo an import",
        role=Role.ENGINEER,
        returns=Job,
        status=202,
        parameters=[REASON],
    )
    def post(self, request: Request, job: models.Job) -> Job:
        """Or an undo. The new job's `result.left_alone` names the lines edited since."""
        undoing = start_undo(actor_of(request), job.project, span_of_job(job), reason(request))
        return job_shape(request, undoing)


class PreviewUndoJob(JobView):
    changes_nothing = True

    @operation(
        "jobs.preview-undo",
        "Find what undoing it would do",
        role=Role.ENGINEER,
        returns=UndoPreview,
    )
    def post(self, request: Request, job: models.Job) -> UndoPreview:
        return _preview(job.project, span_of_job(job))


class _EventView(ProjectView):
    def find(self, user: User, role: Role, **address: Any) -> tuple[Any, ...]:
        (project,) = super().find(user, role, **address)
        return project, get_object_or_404(project.chain.events, sequence=address["id"])


class UndoEvent(_EventView):
    @operation(
        "events.undo",
        "Undo a change to lines or streams",
        role=Role.ENGINEER,
        returns=Job,
        status=202,
        parameters=[REASON],
    )
    def post(self, request: Request, project: Project, event: Event) -> Job:
        """The whole import, bulk change or bulk delete that this event is part of."""
        span = span_of_event(project, event)
        return job_shape(request, start_undo(actor_of(request), project, span, reason(request)))


class PreviewUndoEvent(_EventView):
    changes_nothing = True

    @operation(
        "events.preview-undo",
        "Find what undoing a change would do",
        role=Role.ENGINEER,
        returns=UndoPreview,
    )
    def post(self, request: Request, project: Project, event: Event) -> UndoPreview:
        return _preview(project, span_of_event(project, event))


urlpatterns = [
    path("jobs/<int:id>/undo/preview/", PreviewUndoJob.as_view()),
    path("projects/<str:code>/events/<int:id>/undo/preview/", PreviewUndoEvent.as_view()),
    path("jobs/<int:id>/undo/", UndoJob.as_view()),
    path("projects/<str:code>/events/<int:id>/undo/", UndoEvent.as_view()),
]
