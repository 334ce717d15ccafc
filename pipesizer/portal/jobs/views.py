from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRedirect

from pipesizer.jobs.handler import TITLES
from pipesizer.jobs.models import Job, JobStatus
from pipesizer.portal.pages import Request, download, project_page
from pipesizer.projects.access import get_in_project


@require_safe
def job(request: Request, pk: int) -> HttpResponse:
    job = get_in_project(request.user, Job.objects.all(), pk)
    then = request.GET.get("next", "")
    if not (then.startswith("/") and url_has_allowed_host_and_scheme(then, allowed_hosts=None)):
        then = ""
    if then and job.status == JobStatus.SUCCEEDED:
        return HttpResponseClientRedirect(then) if request.htmx else redirect(then)
    is_young = (timezone.now() - job.created).total_seconds() < 2
    context = {
        "job": job,
        "title": TITLES[job.kind],
        "next": then,
        "delay": 100 if is_young else 700,
        "outputs": job.files.filter(is_output=True).defer("data"),
    }
    template = "jobs/progress.html" if request.htmx else "jobs/job.html"
    return project_page(request, job.project, template, context)


@require_safe
def job_file(request: Request, pk: int, file_pk: int) -> FileResponse:
    job = get_in_project(request.user, Job.objects.all(), pk)
    file = get_object_or_404(job.files, pk=file_pk, is_output=True)
    return download(file.name, bytes(file.data))
