"""Deleting or restoring many lines, as one change."""

from django.db.models import F
from django.urls import path
from pydantic import BaseModel, Field

from calcs.errors import InputError
from pipesizer.api.parameters import REASON, reason
from pipesizer.api.shapes import Body, Id
from pipesizer.api.views import ProjectView, Request, actor_of, operation
from pipesizer.changes.deleted import deletions
from pipesizer.changes.in_parts import LineWork, change_lines
from pipesizer.changes.restore import restore_lines
from pipesizer.changes.spans import Span, one_change
from pipesizer.jobs import large
from pipesizer.projects.models import Project, Role
from pipesizer.records.column_filters import Among


class LinesToDelete(Body):
    lines: list[Id] = Field(min_length=1, max_length=200_000, description="Their ids.")


class LinesToRestore(Body):
    # Each is read from its events under the project's lock.
    lines: list[Id] = Field(min_length=1, max_length=1000, description="Their ids.")


class LinesDone(BaseModel):
    count: int
    first_event: int | None = Field(description="Undo this event to undo the whole change.")


def _done(project: Project, span: Span) -> LinesDone:
    count = span.line_events(project).count()
    return LinesDone(count=count, first_event=span.as_json()["first_event"])


def _not_listed(project: Project, ids: list[int]) -> set[int]:
    return set(ids) - set(project.lines.filter(Among(F("pk"), ids)).values_list("pk", flat=True))


def _refuse(project: Project, unknown: set[int]) -> None:
    if unknown:
        raise InputError.at("lines", f"{project.code} has no line {min(unknown)}")


class DeleteLines(ProjectView):
    @operation(
        "lines.delete-many",
        "Delete many lines",
        role=Role.ENGINEER,
        body=LinesToDelete,
        returns=LinesDone,
        parameters=[REASON],
        long=large.CHANGE_LINES,
        chosen=lambda body: len(body.lines),
    )
    def post(self, request: Request, project: Project, chosen: LinesToDelete) -> LinesDone:
        """All are deleted, or none. Their records and events remain."""
        ids = list(dict.fromkeys(chosen.lines))

        def plan() -> LineWork:
            _refuse(project, _not_listed(project, ids))
            return LineWork(delete=ids)

        changed = change_lines(actor_of(request), project, plan, reason(request), len(ids))
        return _done(project, changed.span)


class RestoreLines(ProjectView):
    @operation(
        "lines.restore-many",
        "Restore many deleted lines",
        role=Role.ENGINEER,
        body=LinesToRestore,
        returns=LinesDone,
        parameters=[REASON],
    )
    def post(self, request: Request, project: Project, chosen: LinesToRestore) -> LinesDone:
        """All come back, or none. One that is in the list is passed over."""
        actor = actor_of(request)
        with one_change(actor, project) as span:
            gone = _not_listed(project, chosen.lines)
            deleted = deletions(project, "line").filter(subject_id__in=gone)
            _refuse(project, gone - set(deleted.values_list("subject_id", flat=True)))
            restore_lines(actor, project, chosen.lines, reason(request))
        return _done(project, span)


urlpatterns = [
    path("projects/<str:code>/lines/delete/", DeleteLines.as_view()),
    path("projects/<str:code>/lines/restore/", RestoreLines.as_view()),
]
