"""Importing a heat and material balance: upload it, look at the preview, and apply it."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods

from calcs.errors import InputError
from calcs.sizing.cases import NORMAL
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.models import GOVERNING_LABELS, LIMIT_LABELS
from calcs.sizing.streams import STREAM_FIELDS
from calcs.units.display import nps_label
from pipesizer.jobs.models import Job
from pipesizer.portal.imports.answers import answered, questions_to_show
from pipesizer.portal.imports.jobs import BALANCE_IMPORT, previewed_file, start_import, tell_applied
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.pages import Request, posted, project_page, show_refusal
from pipesizer.portal.streams.forms import BalanceOptions, BalanceUpload
from pipesizer.projects.access import get_in_project, get_project
from pipesizer.projects.models import Role


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: Request, code: str) -> HttpResponse:
    project = get_project(request.user, code, Role.ENGINEER)
    is_post = request.method == "POST"
    form = BalanceUpload(request.POST, request.FILES) if is_post else BalanceUpload()
    if form.is_valid():
        parameters = {"dry_run": True, "revision": form.cleaned_data["revision"]}
        try:
            return start_import(request, project, BALANCE_IMPORT, parameters, form.upload())
        except InputError as error:
            show_refusal(form, error)
    status = 400 if form.errors else 200
    return project_page(request, project, "streams/upload.html", {"form": form}, status)


@require_http_methods(["GET", "HEAD", "POST"])
def preview(request: Request, pk: int) -> HttpResponse:
    job = get_in_project(request.user, Job.objects.filter(kind=BALANCE_IMPORT), pk, Role.ENGINEER)
    project, result = job.project, job.result
    if job.unfinished:
        return follow(job, request.path)
    if result.get("applied"):
        tell_applied(request, job)
        return redirect("streams", project.code)
    file = previewed_file(request, job)
    if file is None:
        return redirect("balance-import", project.code)
    form = BalanceOptions(request.POST or None, job)
    if form.is_valid():
        # Other options are another import, which nobody has seen yet.
        is_unseen = form.changed_data not in ([], ["revision"]) or "answer" in request.POST
        if is_unseen and posted(request, "import"):
            messages.info(request, "You changed an option. Look again, then import.")
        is_dry = is_unseen or not posted(request, "import")
        parameters = form.parameters() | {"dry_run": is_dry, "preview": job.pk}
        pressed = request.POST.get("answer", "")
        parameters["mapping"] = answered(parameters["mapping"], result, pressed)
        try:
            return start_import(
                request, project, BALANCE_IMPORT, parameters, (file.name, bytes(file.data))
            )
        except InputError as error:
            show_refusal(form, error)
    context = {"form": form, "file_name": file.name, "result": result} | _in_words(result)
    status = 400 if form.errors else 200
    return project_page(request, project, "streams/preview.html", context, status)


def _in_words(result: dict[str, Any]) -> dict[str, Any]:
    normal = (result["cases"] or [NORMAL])[0]
    rows = [
        (stream["name"], *case)
        for stream in result["streams"]
        for case in [(normal, stream), *((one.get("name"), one) for one in stream["cases"])]
    ]
    names = [n for n in STREAM_FIELDS if n != "cases" and any(n in row[2] for row in rows)]
    return {
        "is_blocked": any(question["blocking"] for question in result["questions"]),
        "questions": questions_to_show(result),
        "proposal_count": sum(bool(one["proposal"]) for one in result["questions"]),
        "labels": [LINE_FIELDS[name].label for name in names],
        "understood": [(*place, [row.get(n, "") for n in names]) for *place, row in rows],
        "changes": [
            (stream["name"], LINE_FIELDS[change["field"]].label, change)
            for stream in result["changes"]
            for change in stream["changes"]
        ],
        "sizes": [
            (change | {"why": _why(change)}, _size(change["before"]), _size(change["after"]))
            for change in result["size_changes"]
        ],
    }


def _size(outcome: dict[str, Any]) -> str:
    return f"NPS {nps_label(outcome['nps'])}" if outcome["nps"] else outcome["status"]


def _why(change: dict[str, Any]) -> str:
    if fails := change["old_size_fails"]:
        return f"The present size would fail: {', '.join(LIMIT_LABELS[name] for name in fails)}"
    after = change["after"]
    return after["message"] or f"Governed by {GOVERNING_LABELS[after['governing']]}"
