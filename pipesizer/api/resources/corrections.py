"""Named changes to results, and the records that each affects."""

from typing import Any

from django.urls import path
from pydantic import BaseModel, Field
from rest_framework.response import Response

from calcs.corrections import Correction
from pipesizer.api.parameters import listing
from pipesizer.api.resources.standing import Change, changes_shape
from pipesizer.api.views import ProjectView, Request, operation
from pipesizer.projects.models import Project
from pipesizer.records.corrections import corrections_with_counts, notices_of
from pipesizer.records.models import CorrectionNotice
from pipesizer.records.reading import notice_changes


class Figure(BaseModel):
    path: str = Field(description="Dotted, within the result or else the resolved input.")
    old: Any
    new: Any


class AffectedRecord(BaseModel):
    record: int
    number: str
    revision: int
    title: str
    line: int | None
    latest: bool = Field(description="No newer revision has been made.")
    figures: list[Figure] = Field(description="In SI.")
    changes: list[Change] = Field(description="The same, in the project's units.")


class ProjectCorrection(BaseModel):
    name: str
    title: str
    explanation: str
    kinds: list[str]
    records: list[AffectedRecord] = Field(description="Those of this project that it affects.")


def _affected(notice: CorrectionNotice, project: Project) -> AffectedRecord:
    record, calculation = notice.record, notice.record.calculation
    return AffectedRecord(
        record=record.pk,
        number=calculation.number,
        revision=record.revision,
        title=calculation.title,
        line=calculation.line_id,
        latest=record.revision == calculation.revision,
        figures=[Figure(path=".".join(at), old=old, new=new) for at, old, new in notice.changes],
        changes=changes_shape(notice_changes(notice, project.display)),
    )


def _correction(one: Correction, project: Project) -> ProjectCorrection:
    return ProjectCorrection(
        name=one.name,
        title=one.title,
        explanation=one.explanation,
        kinds=list(one.kinds),
        records=[_affected(notice, project) for notice in notices_of(project, one).iterator()],
    )


class Corrections(ProjectView):
    @operation(
        "corrections.list", "List corrections and the records affected", lists=ProjectCorrection
    )
    def get(self, request: Request, project: Project) -> Response:
        newest_first = [one for one, _ in corrections_with_counts(project)]
        return listing(request, newest_first, lambda one: _correction(one, project))


urlpatterns = [path("projects/<str:code>/corrections/", Corrections.as_view())]
