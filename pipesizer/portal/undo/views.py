"""Restoring deleted lines, and undoing a change to lines."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_http_methods, require_safe

from calcs.errors import InputError
from pipesizer.changes.deleted import Deleted, deletions
from pipesizer.changes.restore import restore_lines
from pipesizer.changes.undo import plan_undo
from pipesizer.errors import ConflictError
from pipesizer.jobs.handlers.undo import span_of_event, span_of_job, start_undo
from pipesizer.jobs.models import Job
from pipesizer.portal.forms.extras import ReasonForm
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.pages import (
    Request,
    actor_of,
    listed_ids,
    page_of,
    project_page,
    show_refusal,
)
from pipesizer.projects.access import get_in_project, get_project
from pipesizer.projects.models import Project, Role

_NAMED = 200


@require_http_methods(["GET", "HEAD", "POST"])
def deleted_lines(request: Request, code: str) -> HttpResponse:
    is_post = request.method == "POST"
    project = get_project(request.user, code, Role.ENGINEER if is_post else Role.VIEWER)
    if is_post:
        _restore(request, project)
        return redirect(request.get_full_path())
    page = page_of(request, deletions(project, "line", request.GET.get("q", "")))
    deleted = Deleted(project)
    context = {"page": page, "rows": [(event, deleted.line(event)) for event in page]}
    return project_page(request, project, "undo/deleted_lines.html", context)


def _restore(request: Request, project: Project) -> None:
    ids = listed_ids(request.POST, "only" if "only" in request.POST else "id")
    if not ids:
        messages.warning(request, "Tick some lines first.")
        return
    try:
        count = restore_lines(actor_of(request), project, ids)
    except ConflictError as error:
        messages.error(request, f"Nothing was restored. {error}")
    else:
        messages.success(request, f"Restored {count} line{pluralize(count)}.")


@require_http_methods(["GET", "HEAD", "POST"])
def undo_change(request: Request, code: str, sequence: int) -> HttpResponse:
    project = get_project(request.user, code, Role.ENGINEER)
    event = get_object_or_404(project.chain.events, sequence=sequence)
    try:
        span = span_of_event(project, event)
    except InputError:
        messages.warning(request, "Only a change to lines or streams can be undone.")
        return redirect("audit", code)
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            return follow(start_undo(actor_of(request), project, span, form.cleaned_data["reason"]))
        except InputError as error:
            show_refusal(form, error)
    plan = plan_undo(project, span)
    steps = [
        (what, words, len(tags), list(tags.values())[:_NAMED])
        for what, part in (("line", plan), ("stream", plan.streams))
        for words, tags in (
            ("delete", part.delete),
            ("change back", part.change),
            ("restore", part.restore),
        )
        if tags
    ]
    context = {
        "form": form,
        "event": span.events(project).first(),
        "steps": steps,
        "already_undone": plan.already_undone,
        "left_alone": plan.left_alone[:_NAMED],
        "left_alone_count": len(plan.left_alone),
    }
    return project_page(request, project, "undo/undo.html", context)


@require_safe
def undo_job(request: Request, pk: int) -> HttpResponse:
    job = get_in_project(request.user, Job.objects.all(), pk, Role.ENGINEER)
    try:
        first = span_of_job(job).events(job.project).first()
    except ConflictError:
        first = None
    if first is None:
        messages.warning(request, "This job changed no line, so there is nothing to undo.")
        return follow(job)
    return redirect("undo", job.project.code, first.sequence)
