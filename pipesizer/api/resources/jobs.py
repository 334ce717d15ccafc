"""Background work."""

from dataclasses import asdict
from typing import Any, Literal

import django_filters as filters
from django.http import FileResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404
from django.urls import path
from pydantic import Field, create_model
from rest_framework.response import Response

from calcs.study import StudyInput
from pipesizer.accounts.models import User
from pipesizer.api.job_shape import Job, job_shape
from pipesizer.api.parameters import described, listing
from pipesizer.api.shapes import Body, ByKind, Id
from pipesizer.api.views import AdminView, ProjectView, Request, RowView, actor_of, operation
from pipesizer.changes.text import check_json
from pipesizer.exchange.download import download
from pipesizer.jobs import models
from pipesizer.jobs.control import cancel, retry
from pipesizer.jobs.handler import TITLES
from pipesizer.jobs.models import JobFile, JobStatus
from pipesizer.jobs.requests import answer_of
from pipesizer.jobs.status import InstallationStatus, installation_status
from pipesizer.jobs.submit import submit
from pipesizer.projects.models import Project, Role
from pipesizer.records.filters import apply


class SizingJob(Body):
    """Size every line that is new or stale."""

    kind: Literal["line-sizing"]


class CalculateJob(Body):
    """Make revisions of these calculations, or of all that are new or stale."""

    kind: Literal["calculate"]
    calculations: list[Id] | None = Field(None, min_length=1, max_length=900)


class VerifyJob(Body):
    """Check every hash and the chain, and replay the records. A fault fails the job."""

    kind: Literal["verify"]
    head: str | None = Field(None, max_length=200, description="A head from an earlier print.")


class BookJob(Body):
    """Print the latest revisions as one PDF, or the last approved ones."""

    kind: Literal["calculation-book"]
    approved: bool = False


_STUDY_KEYS: dict[str, Any] = {"kind": (Literal["study"], ...), "calculation": (Id, ...)}
_STUDY_KEYS |= {
    name: (field.annotation, field)
    for name, field in StudyInput.model_fields.items()
    if name not in ("kind", "input")
}
StudyJob = create_model(
    "StudyJob",
    __base__=Body,
    __doc__="Vary one input of a stored calculation. The job's `result.study` has the points.",
    **_STUDY_KEYS,
)
_REQUESTS = ByKind(
    {
        "line-sizing": SizingJob,
        "calculate": CalculateJob,
        "verify": VerifyJob,
        "calculation-book": BookJob,
        "study": StudyJob,
    }
)


class JobFilter(filters.FilterSet):
    kind = filters.ChoiceFilter(choices=list(TITLES.items()))
    status = filters.ChoiceFilter(choices=JobStatus.choices)


class Jobs(ProjectView):
    @operation("jobs.list", "List jobs, newest first", lists=Job, parameters=described(JobFilter))
    def get(self, request: Request, project: Project) -> Response:
        jobs = apply(JobFilter(request.query_params, project.jobs.all()))
        return listing(request, jobs, lambda job: job_shape(request, job))

    @operation("jobs.start", "Start a job", body=_REQUESTS, returns=Job, status=202)
    def post(self, request: Request, project: Project, wanted: Any) -> Job:
        """A viewer may verify and print; the other kinds need the engineer role."""
        given = {key: value for key, value in dict(request.data).items() if value is not None}
        check_json(given)
        return job_shape(request, submit(actor_of(request), project, given.pop("kind"), given))


class JobView(RowView):
    rows = models.Job.objects.all()


class OneJob(JobView):
    @operation("jobs.read", "Read a job's status and progress", returns=Job)
    def get(self, request: Request, job: models.Job) -> Job:
        return job_shape(request, job)


class Cancel(JobView):
    @operation("jobs.cancel", "Cancel a job", returns=Job, status=202)
    def post(self, request: Request, job: models.Job) -> Job:
        """Your own, or anyone's for a manager. What it has already recorded is kept."""
        return job_shape(request, cancel(actor_of(request), job))


class Retry(JobView):
    @operation("jobs.retry", "Start a failed or cancelled job again", returns=Job, status=202)
    def post(self, request: Request, job: models.Job) -> Job:
        """The answer is a new job."""
        return job_shape(request, retry(actor_of(request), job))


class Output(JobView):
    def find(self, user: User, role: Role, **address: Any) -> tuple[Any, ...]:
        (job,) = super().find(user, role, **address)
        return (get_object_or_404(job.files, pk=address["file_id"], is_output=True),)

    @operation("jobs.file", "Download what a job made", file="*/*")
    def get(self, request: Request, file: JobFile) -> FileResponse:
        return download(file.name, bytes(file.data))


class Answer(JobView):
    @operation("jobs.answer", "Fetch what a request that became a job answered", file="*/*")
    def get(self, request: Request, job: models.Job) -> HttpResponseBase:
        """With that route's own status, headers and body. It is only for whoever asked."""
        return answer_of(request.user, job)[0]


class Status(AdminView):
    @operation(
        "jobs.status", "Read the state of workers, queues and failures", returns=InstallationStatus
    )
    def get(self, request: Request) -> Response:
        """For administrators."""
        return Response(asdict(installation_status(request.user)))


urlpatterns = [
    path("status/", Status.as_view()),
    path("projects/<str:code>/jobs/", Jobs.as_view()),
    path("jobs/<int:id>/", OneJob.as_view()),
    path("jobs/<int:id>/answer/", Answer.as_view()),
    path("jobs/<int:id>/cancel/", Cancel.as_view()),
    path("jobs/<int:id>/retry/", Retry.as_view()),
    path("jobs/<int:id>/files/<int:file_id>/", Output.as_view()),
]
