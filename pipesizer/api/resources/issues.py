"""Issued line lists."""

from datetime import datetime
from typing import Any

from django.http import FileResponse, HttpResponse
from django.urls import URLPattern, path
from pydantic import BaseModel, Field
from rest_framework.response import Response

from pipesizer.api.parameters import listing
from pipesizer.api.resources.signatures import NewSignature, Signature, signature_shape
from pipesizer.api.shapes import Body, Id
from pipesizer.api.views import ProjectView, Request, RowView, actor_of, operation
from pipesizer.changes.issues import LABEL_PATTERN, issue_line_list
from pipesizer.changes.signatures import sign_issue
from pipesizer.exchange.download import MEDIA_TYPES, download
from pipesizer.exchange.issue_files import ISSUE_FORMATS, issue_file
from pipesizer.jobs import large
from pipesizer.projects.models import Project, Role
from pipesizer.records import models
from pipesizer.records.issue_columns import MOST_COLUMNS
from pipesizer.records.models import State


class NewIssue(Body):
    label: str = Field(json_schema_extra={"pattern": f"^{LABEL_PATTERN}$"})
    purpose: str = Field(max_length=200)
    area: str | None = Field(None, min_length=1, description="Only the lines of this area.")
    lines: list[Id] | None = Field(None, description="Only the lines with these ids.")
    columns: list[str] | None = Field(
        None,
        description="Fields, results' keys (`wall` for the schedule selected) and `custom.NAME`, "
        f"in order; {MOST_COLUMNS} at most, with the line number. Left out, the usual ones.",
    )


class IssueCounts(BaseModel):
    """Of the lines that it holds. The last three compare with the previous issue."""

    lines: int
    not_sized: int
    with_faults: int = Field(0, description="Sized, but the size or class fails a check.")
    stale: int
    unapproved: int
    changed_since_approval: int = 0
    on_hold: int
    added: int
    changed: int
    removed: int


class Issue(BaseModel):
    id: int
    project: str
    label: str
    purpose: str
    state: State = Field(description="The last signature's meaning.")
    superseded: bool
    partial: bool = Field(description="It holds an area or a selection, not the whole list.")
    area: str | None
    amended_by: list[str] = Field(description="Labels of later issues of some of its lines.")
    author: str
    time: datetime
    sha256: str
    counts: IssueCounts
    warnings: list[str]
    signatures: list[Signature]


def _issue(issue: models.Issue) -> Issue:
    return Issue(
        id=issue.pk,
        project=issue.project.code,
        label=issue.label,
        purpose=issue.purpose,
        state=State(issue.signed_state),
        superseded=issue.superseded,
        partial=issue.scope is not None,
        area=issue.area or None,
        amended_by=issue.amended_by,
        author=issue.author_name,
        time=issue.time,
        sha256=issue.sha256,
        counts=IssueCounts(**issue.counts),
        warnings=issue.warnings,
        signatures=[signature_shape(one) for one in issue.signatures.all()],
    )


class Issues(ProjectView):
    @operation("issues.list", "List issued line lists", lists=Issue)
    def get(self, request: Request, project: Project) -> Response:
        issues = project.issues.defer("document").prefetch_related("signatures").order_by("pk")
        return listing(request, issues, _issue)

    @operation(
        "issues.add",
        "Issue the line list",
        role=Role.ENGINEER,
        body=NewIssue,
        returns=Issue,
        status=201,
        long=large.ISSUE_LINES,
    )
    def post(self, request: Request, project: Project, new: NewIssue) -> Issue:
        """Stale, unapproved and held lines are issued too, and counted in `warnings`."""
        made = issue_line_list(
            actor_of(request),
            project,
            new.label,
            new.purpose,
            area=new.area or "",
            lines=new.lines,
            columns=new.columns,
        )
        return _issue(made)


class _IssueView(RowView):
    rows = models.Issue.objects.defer("document")


class OneIssue(_IssueView):
    @operation("issues.read", "Read an issue", returns=Issue)
    def get(self, request: Request, issue: models.Issue) -> Issue:
        return _issue(issue)


class Document(_IssueView):
    @operation("issues.document", "Read the sealed text, with every line", returns=dict[str, Any])
    def get(self, request: Request, issue: models.Issue) -> HttpResponse:
        return HttpResponse(issue.document, content_type="application/json")


class Signatures(_IssueView):
    @operation(
        "issues.sign",
        "Sign an issue",
        role=Role.CHECKER,
        body=NewSignature,
        returns=Signature,
        status=201,
    )
    def post(self, request: Request, issue: models.Issue, new: NewSignature) -> Signature:
        return signature_shape(sign_issue(actor_of(request), issue, new.meaning, new.reason))


def _file(suffix: str) -> URLPattern:
    class File(_IssueView):
        @operation(
            f"issues.{suffix}",
            f"Download it as {suffix.upper()}",
            file=MEDIA_TYPES[suffix],
            long=large.PRINT_ISSUE,
        )
        def get(self, request: Request, issue: models.Issue) -> FileResponse:
            return download(*issue_file(issue, suffix))

    return path(f"issues/<int:id>/list.{suffix}", File.as_view())


urlpatterns = [
    path("projects/<str:code>/issues/", Issues.as_view()),
    path("issues/<int:id>/", OneIssue.as_view()),
    path("issues/<int:id>/document.json", Document.as_view()),
    path("issues/<int:id>/signatures/", Signatures.as_view()),
    *map(_file, ISSUE_FORMATS),
]
