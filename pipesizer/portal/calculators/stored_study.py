"""A parametric study of a stored calculation of any kind. It runs as a job."""

from dataclasses import replace
from typing import Any

from django.db.models import QuerySet
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_http_methods

from calcs.errors import InputError
from calcs.study import StudyResult, study_parameters
from calcs.units.parse import split_number
from pipesizer.exchange.download import download
from pipesizer.jobs.handlers.study import study_csv
from pipesizer.jobs.models import Job, JobStatus
from pipesizer.jobs.submit import submit
from pipesizer.portal.calculators.study_form import StudyForm, study_context
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.pages import Request, actor_of, project_page
from pipesizer.portal.units import chosen_display
from pipesizer.projects.access import get_in_project
from pipesizer.projects.models import Role
from pipesizer.records.models import Calculation
from pipesizer.records.subjects import Subjects, input_to_vary

_EARLIER_LISTED = 10


def _finished(calculation: Calculation) -> QuerySet[Job]:
    jobs = calculation.project.jobs.filter(kind="study", status=JobStatus.SUCCEEDED)
    return jobs.filter(parameters__calculation=calculation.pk)


def latest_studies(calculation: Calculation) -> list[Any]:
    listed = _finished(calculation).values("pk", "user_name", "created", "result__study__label")
    return list(listed[:_EARLIER_LISTED])


@require_http_methods(["GET", "POST"])
def study(request: Request, pk: int) -> HttpResponseBase:
    """`job` names a finished study to show, and `find` narrows the inputs on offer."""
    sent = request.POST if request.method == "POST" else None
    needed = Role.VIEWER if sent is None else Role.ENGINEER
    stored = get_in_project(request.user, Calculation.objects.all(), pk, needed)
    if stored.retired:
        return redirect("calculation", pk)
    project = stored.project
    display = chosen_display(request, project)
    page: dict[str, Any] = {"calculation": stored, "display": display}
    initial = None
    if (chosen := request.GET.get("job", "")).isdecimal():
        job = get_object_or_404(_finished(stored), pk=chosen[:18])
        result = StudyResult.model_validate(job.result["study"])
        as_costed = replace(display, currency=job.result["currency"])
        page |= study_context(result, as_costed, request.GET.getlist("show")) | {"job": job}
        if "csv" in request.GET:
            csv = study_csv(result, as_costed, page["shown"])
            return download(f"{stored.number}-study.csv", csv)
        initial = _as_typed(job.parameters)
    words = request.GET.get("find", "").casefold().split()
    parameters = study_parameters(stored.kind, input_to_vary(stored), Subjects(project).context)
    found = (one for one in parameters if all(word in one.label.casefold() for word in words))
    form = StudyForm(found, display, sent, initial)
    if sent is not None:
        try:
            job = submit(actor_of(request), project, "study", form.range() | {"calculation": pk})
            query = request.GET.copy()
            query["job"] = str(job.pk)
            return follow(job, f"{request.path}?{query.urlencode()}")
        except InputError as error:
            form.refuse(error)
    page["study"] = form
    page["studies"] = latest_studies(stored)
    return project_page(request, project, "calculators/study.html", page)


def _as_typed(parameters: dict[str, Any]) -> dict[str, Any] | None:
    """A study's range as the form shows it. One from the API may be in bare SI, so is not shown."""
    (start, unit), (stop, other) = (split_number(str(parameters[end])) for end in ("start", "stop"))
    if unit != other or not isinstance(parameters["start"], str):
        return None
    return parameters | {"start": f"{start:.12g}", "stop": f"{stop:.12g}", "unit": unit}
