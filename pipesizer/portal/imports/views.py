"""Importing a line list: upload it, look at the preview, and apply it."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.html import format_html
from django.views.decorators.http import require_http_methods

from calcs.errors import InputError
from calcs.sizing.fields import LINE_FIELDS
from calcs.units.display import Display
from pipesizer.catalogue.load import load_catalogue
from pipesizer.changes.projects import remember_import_mapping
from pipesizer.exchange.linelist.findings import some
from pipesizer.jobs.models import Job
from pipesizer.portal.imports.answers import answered, questions_to_show
from pipesizer.portal.imports.forms import MappingForm, UploadForm
from pipesizer.portal.imports.jobs import LINE_IMPORT, previewed_file, start_import, tell_applied
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.pages import Request, actor_of, posted, project_page, show_refusal
from pipesizer.projects.access import get_in_project, get_project
from pipesizer.projects.models import Role

_USUAL_UNITS = (
    "m³/h L/s gpm BPD kg/h t/h lb/h Nm³/h Sm³/h MMSCFD barg bara psig psia kPag kg/cm²g bar kPa "
    "psi °C °F K kg/m³ lb/ft³ SG °API cP cSt m ft mm in"
)


@require_http_methods(["GET", "HEAD", "POST"])
def upload(request: Request, code: str) -> HttpResponse:
    project = get_project(request.user, code, Role.ENGINEER)
    if posted(request, "forget"):
        remember_import_mapping(actor_of(request), project, {})
        messages.success(request, "The remembered mapping is forgotten.")
        return redirect("import", code)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        try:
            return start_import(request, project, LINE_IMPORT, {"dry_run": True}, form.upload())
        except InputError as error:
            show_refusal(form, error)
    context = {"form": form, "remembered": _remembered(project.import_mapping)}
    return project_page(
        request, project, "imports/upload.html", context, 400 if form.errors else 200
    )


@require_http_methods(["GET", "HEAD", "POST"])
def preview(request: Request, pk: int) -> HttpResponse:
    job = get_in_project(request.user, Job.objects.filter(kind=LINE_IMPORT), pk, Role.ENGINEER)
    project, result = job.project, job.result
    if job.unfinished:
        return follow(job, request.path)
    if result.get("applied"):
        _tell_outcome(request, job)
        return redirect("lines", project.code)
    file = previewed_file(request, job)
    if file is None:
        return redirect("import", project.code)
    form = MappingForm(request.POST or None, job, load_catalogue())
    if form.is_valid():
        # Another mapping is another import, which nobody has seen yet.
        mapping = answered(form.mapping(), result, request.POST.get("answer", ""))
        is_unseen = form.changed_data not in ([], ["delete_missing"]) or "answer" in request.POST
        parameters = {
            "dry_run": is_unseen or not posted(request, "import"),
            "delete_missing": form.cleaned_data["delete_missing"],
            "mapping": mapping,
            "preview": job.pk,
        }
        if is_unseen and posted(request, "import"):
            messages.info(request, "You changed how the file is read. Look again, then import.")
        try:
            return start_import(
                request, project, LINE_IMPORT, parameters, (file.name, bytes(file.data))
            )
        except InputError as error:
            show_refusal(form, error)
    for line in result["changes"]:
        for change in line["changes"]:
            field = LINE_FIELDS.get(change["field"])
            change["label"] = field.label if field else change["field"]
    questions = questions_to_show(result)
    left_out = [one for one in result["problems"] if one["status"] == "left out"]
    context = {
        "form": form,
        "file_name": file.name,
        "result": result,
        "is_blocked": any(question["blocking"] for question in result["questions"]),
        "units": _USUAL_UNITS.split(),
        "questions": questions,
        "name_groups": _name_groups(form),
        "first_rows": _first_rows(result, project.display),
        "rows_left_out": left_out[:200],
        "left_out_count": len(left_out) + result.get("passed_over_count", 0),
        "proposal_count": sum(bool(one.get("proposal")) for one in questions),
        "needs_columns": any(one["topic"] != "duplicate" and one["blocking"] for one in questions),
    }
    return project_page(
        request, project, "imports/preview.html", context, 400 if form.errors else 200
    )


def _name_groups(form: MappingForm) -> dict[str, dict[str, Any]]:
    groups: dict[str, dict[str, Any]] = {}
    for name in form.names:
        group = groups.setdefault(name["key"], {"names": [], "suggested": 0, "guesses": 0})
        group["names"].append(name)
        if (suggestion := name["suggestion"]) and suggestion["name"]:
            group["suggested"] += 1
            group["guesses"] += suggestion["guess"]
    return groups


def _first_rows(result: dict[str, Any], display: Display) -> dict[str, Any]:
    """What sizing reads comes before the rest."""
    rows = result.get("first_rows", [])
    given = (field for name, field in LINE_FIELDS.items() if any(name in r["fields"] for r in rows))
    fields = sorted(given, key=lambda field: not field.sizing)
    specs = {one["name"] for one in result["unknown"]["pipe_classes"]}
    for row in rows:
        if row["fields"].get("pipe_class") in specs:
            row["waits_for"] = "needs its spec mapped"
        elif row["result"]["status"] == "incomplete":
            row["waits_for"] = "lacks data"
        velocity = row["result"]["velocity_m_s"]
        row["velocity"] = velocity and display.text(velocity, "velocity", 3)
        row["cells"] = [
            (row["fields"].get(field.name, ""), field.name in row["from_stream"])
            for field in fields
        ]
    return {"labels": [field.label for field in fields], "rows": rows}


def _tell_outcome(request: Request, job: Job) -> None:
    result = job.result
    outlook, code = result.get("outlook", {}), job.project.code
    can_size = (result["added"] or result["changed"]) and outlook.get("ready", True)
    tell_applied(request, job, "Press Size to size them." if can_size else "")
    if outlook.get("incomplete"):
        address = reverse("lines-fill-in", args=[code])
        link = '{} <a href="{}">Download a sheet to fill in</a>'
        messages.info(request, format_html(link, outlook["messages"][0], address))
    if result["unknown"]["pipe_classes"]:
        link = 'Some piping specs are no class yet. <a href="{}">Map them</a>'
        messages.warning(request, format_html(link, reverse("specs", args=[code])))
    if rows := [str(one["row"]) for one in result["problems"] if one["status"] == "left out"]:
        messages.warning(request, f"These rows could not be imported: {some(rows)}.")


def _remembered(mapping: dict[str, Any]) -> list[tuple[str, str]]:
    """Each remembered choice as what the file says and what that is taken to mean."""
    choices = []
    for header, choice in mapping.get("columns", {}).items():
        field = LINE_FIELDS.get(choice.get("field"))
        words = (field.label if field else choice.get("field"), choice.get("unit"))
        choices.append((f"Column {header}", ", ".join(filter(None, words))))
    for key in ("pipe_classes", "criteria", "fluids"):
        choices += mapping.get(key, {}).items()
    if parts := mapping.get("tag_columns"):
        choices.append((", ".join(parts), "Joined as the line number"))
    if mark := mapping.get("decimal_mark"):
        choices.append(("1,250 or 1.250", f"A decimal {'comma' if mark == ',' else 'point'}"))
    return choices
