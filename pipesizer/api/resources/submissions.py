"""Submitting work for checking, withdrawing it, and the inbox."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import QuerySet
from django.urls import path
from pydantic import BaseModel, Field
from rest_framework.response import Response

from calcs.errors import InputError
from pipesizer.api.parameters import listing_by_page
from pipesizer.api.shapes import Body, Id
from pipesizer.api.views import ProjectView, Request, View, actor_of, operation
from pipesizer.changes.submissions import (
    Outcome,
    calculations_of_lines,
    checker_named,
    mark_comments_read,
    plan_submission,
    plan_withdrawal,
    submit_for_checking,
    withdraw,
)
from pipesizer.jobs import large
from pipesizer.projects.models import Project, Role
from pipesizer.records import models
from pipesizer.records.submissions import Task, issues_waiting_for, tasks_of, work_waiting_for

_MOST_AT_ONCE = 200_000


class Submission(BaseModel):
    project: str
    calculation: int
    line: int | None
    number: str
    title: str
    record: int = Field(description="The latest revision's id, which is what gets signed.")
    sha256: str
    state: str = Field(
        description="That revision's state, or `submitted`, or `resubmit` if it has changed since."
    )
    submitter: str | None = Field(description="A username, as `to` is.")
    to: str | None
    note: str
    time: datetime = Field(description="When it was submitted, or else when it was calculated.")


class InboxItem(Submission):
    tasks: list[Task]


class InboxIssue(BaseModel):
    project: str
    id: int
    label: str
    state: str


class ChosenWork(Body):
    lines: list[Id] = Field([], max_length=_MOST_AT_ONCE)
    calculations: list[Id] = Field([], max_length=_MOST_AT_ONCE)

    def count(self) -> int:
        return len(self.lines) + len(self.calculations)


class NewSubmissions(ChosenWork):
    to: str | None = Field(None, description="A checker's username. Otherwise it goes to them all.")
    note: str = ""


class Withdrawal(ChosenWork):
    reason: str = ""


class LeftOut(BaseModel):
    calculation: int
    title: str
    cause: str


class SubmissionOutcome(BaseModel):
    done: list[int] = Field(description="The ids of calculations.")
    refused: list[LeftOut]


class SubmissionPreview(SubmissionOutcome):
    checkers: list[str] = Field(description="The usernames of those who may check some of it.")


def _chosen(project: Project, work: ChosenWork) -> list[int]:
    of_lines = calculations_of_lines(project, work.lines)
    if unknown := set(work.lines) - of_lines.keys():
        raise InputError.at("lines", f"{project.code} has no line {min(unknown)}")
    if not (work.lines or work.calculations):
        raise InputError.at("lines", "or `calculations` must name some work")
    return [*of_lines.values(), *work.calculations]


def _outcome(outcome: Outcome) -> SubmissionOutcome:
    refused = [LeftOut(**one._asdict()) for one in outcome.refused]
    return SubmissionOutcome(done=outcome.done, refused=refused)


def _listed(work: QuerySet[models.Calculation]) -> QuerySet[models.Calculation]:
    related = ("project", "submission__submitter", "submission__assignee")
    return work.select_related(*related).defer("summary", "input").order_by("pk")


def _shapes(work: list[models.Calculation]) -> Iterator[Submission]:
    records = models.Record.objects.latest_revisions().filter(calculation__in=work)
    latest = {row[0]: row for row in records.values_list("calculation", "pk", "sha256", "time")}
    for one in work:
        _, record, sha256, time = latest[one.pk]
        sent = getattr(one, "submission", None) or models.Submission(time=time)
        yield Submission(
            project=one.project.code,
            calculation=one.pk,
            line=one.line_id,
            number=one.number,
            title=one.title,
            record=record,
            sha256=sha256,
            state=one.review_word,
            submitter=sent.submitter.username if sent.submitter else None,
            to=sent.assignee.username if sent.assignee else None,
            note=sent.note,
            time=sent.time,
        )


class Submissions(ProjectView):
    @operation("submissions.list", "List the work under review", lists=Submission)
    def get(self, request: Request, project: Project) -> Response:
        live = project.calculations.filter(submission__isnull=False, retired=False)
        return listing_by_page(request, _listed(live), _shapes)

    @operation(
        "submissions.submit",
        "Submit lines and calculations for checking",
        role=Role.ENGINEER,
        body=NewSubmissions,
        returns=SubmissionOutcome,
        long=large.SUBMIT,
        chosen=ChosenWork.count,
    )
    def post(self, request: Request, project: Project, new: NewSubmissions) -> SubmissionOutcome:
        """Submits those that are ready, and says why not the others."""
        ids, to = _chosen(project, new), checker_named(project, new.to or "")
        return _outcome(submit_for_checking(actor_of(request), project, ids, to, new.note))


class Withdrawals(ProjectView):
    @operation(
        "submissions.withdraw",
        "Withdraw work that is not yet checked",
        role=Role.ENGINEER,
        body=Withdrawal,
        returns=SubmissionOutcome,
        long=large.SUBMIT,
        chosen=ChosenWork.count,
    )
    def post(self, request: Request, project: Project, work: Withdrawal) -> SubmissionOutcome:
        return _outcome(withdraw(actor_of(request), project, _chosen(project, work), work.reason))


class PreviewSubmission(ProjectView):
    changes_nothing = True

    @operation(
        "submissions.preview",
        "Find what could be submitted, and to whom",
        role=Role.ENGINEER,
        body=ChosenWork,
        returns=SubmissionPreview,
    )
    def post(self, request: Request, project: Project, work: ChosenWork) -> SubmissionPreview:
        plan, checkers = plan_submission(project, _chosen(project, work))
        return SubmissionPreview(
            **dict(_outcome(plan)), checkers=[one.username for one in checkers]
        )


class PreviewWithdrawal(ProjectView):
    changes_nothing = True

    @operation(
        "submissions.preview-withdrawal",
        "Find what could be withdrawn",
        role=Role.ENGINEER,
        body=ChosenWork,
        returns=SubmissionOutcome,
    )
    def post(self, request: Request, project: Project, work: ChosenWork) -> SubmissionOutcome:
        return _outcome(plan_withdrawal(project, _chosen(project, work)))


class ReadComments(ProjectView):
    @operation(
        "submissions.read-comments", "Take comments out of your inbox", body=ChosenWork, status=204
    )
    def post(self, request: Request, project: Project, work: ChosenWork) -> None:
        mark_comments_read(actor_of(request), project, _chosen(project, work))


class Inbox(View):
    @operation("submissions.inbox", "List what waits for you, in all projects", lists=InboxItem)
    def get(self, request: Request) -> Response:
        def items(work: list[models.Calculation]) -> Iterator[InboxItem]:
            tasks = tasks_of(request.user, [one.pk for one in work])
            for shape in _shapes(work):
                yield InboxItem(**dict(shape), tasks=tasks[shape.calculation])

        return listing_by_page(request, _listed(work_waiting_for(request.user)), items)


class InboxIssues(View):
    @operation("submissions.inbox-issues", "List the issues for you to sign", lists=InboxIssue)
    def get(self, request: Request) -> Response:
        def items(issues: list[models.Issue]) -> Iterator[InboxIssue]:
            for one in issues:
                yield InboxIssue(
                    project=one.project.code, id=one.pk, label=one.label, state=one.signed_state
                )

        return listing_by_page(request, issues_waiting_for(request.user), items)


urlpatterns = [
    path("inbox/", Inbox.as_view()),
    path("inbox/issues/", InboxIssues.as_view()),
    path("projects/<str:code>/submissions/", Submissions.as_view()),
    path("projects/<str:code>/withdrawals/", Withdrawals.as_view()),
    path("projects/<str:code>/submissions/preview/", PreviewSubmission.as_view()),
    path("projects/<str:code>/withdrawals/preview/", PreviewWithdrawal.as_view()),
    path("projects/<str:code>/comments/read/", ReadComments.as_view()),
]
