from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods, require_safe

from calcs.basis import Basis, read_basis
from calcs.errors import InputError
from calcs.report.blocks import Report
from calcs.service_rules import STARTING_RULES
from calcs.sizing.design_charts import design_charts
from pipesizer.catalogue.load import load_catalogue
from pipesizer.changes.projects import checked_basis, set_basis
from pipesizer.errors import ConflictError
from pipesizer.exchange.basis_files import changes_csv, read_toml, write_toml
from pipesizer.exchange.download import download
from pipesizer.portal.basis.preview import preview_context
from pipesizer.portal.forms.extras import ReasonForm, refuse, require_valid
from pipesizer.portal.forms.form import SchemaForm
from pipesizer.portal.pages import Request, actor_of, project_page
from pipesizer.portal.units import chosen_display
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Project, Role
from pipesizer.records.models import is_stale
from pipesizer.records.preview import preview_basis
from pipesizer.records.subjects import Subjects


class UploadForm(forms.Form):
    use_required_attribute = False
    file = forms.FileField(
        label="A basis as TOML",
        help_text="It replaces what is in the form. Nothing is saved until you save.",
        widget=forms.FileInput({"accept": ".toml", "form": "basis"}),
    )


@require_http_methods(["GET", "POST"])
def basis(request: Request, code: str) -> HttpResponseBase:
    sent = request.POST if request.method == "POST" else None
    project = get_project(request.user, code, Role.VIEWER if sent is None else Role.ENGINEER)
    action = request.POST.get("action")
    display = chosen_display(request, project, field="f.units")
    form = SchemaForm(Basis, project.basis, load_catalogue(), display, sent, convert=True)
    reason = ReasonForm(sent)
    upload = UploadForm(sent, request.FILES) if action == "upload" else UploadForm()
    context: dict[str, Any] = {"form": form, "reason": reason, "upload": upload}
    status = 200
    if sent is None and request.GET.get("adopt") == "rules" and not project.basis["service_rules"]:
        form.show(project.basis | {"service_rules": STARTING_RULES})
        messages.info(request, "The starting service rules are in the form. Preview, then save.")
    if sent is not None and (action != "upload" or _load(form, upload)):
        try:
            if form.catch_up():
                status = 409
            elif action == "save":
                require_valid(reason)
                return _save(request, project, form.value(), reason.cleaned_data["reason"])
            else:
                trial = checked_basis(form.value())
                if action == "csv":
                    every = preview_basis(project, read_basis(trial), most=None)
                    return download(f"{code}-size-changes.csv", changes_csv(every))
                context["edits"] = form.changes_to(trial)
                context |= preview_context(preview_basis(project, read_basis(trial)), display)
        except (InputError, ConflictError) as error:
            refuse(error, form, "basis", reason)
    context["stale"] = project.calculations.needing_work().filter(is_stale()).count()
    context["report"] = Report([], form.sections("General"))
    return project_page(request, project, "basis/basis.html", context, status)


def _load(form: SchemaForm, upload: UploadForm) -> bool:
    if upload.is_valid():
        try:
            form.show(checked_basis(read_toml(upload.cleaned_data["file"].read())))
            return True
        except InputError as error:
            upload.add_error("file", ValidationError(list(map(str, error.problems))))
    return False


def _save(request: Request, project: Project, given: dict[str, Any], reason: str) -> HttpResponse:
    version = project.version
    set_basis(actor_of(request), project, given, reason, version)
    if project.version == version:
        messages.info(request, "Nothing was changed.")
    else:
        messages.success(request, "Saved the design basis.")
    return redirect("basis", project.code)


@require_safe
def basis_file(request: Request, code: str) -> FileResponse:
    project = get_project(request.user, code)
    return download(f"{project.code}-basis.toml", write_toml(project.basis))


@require_safe
def charts(request: Request, code: str) -> HttpResponse:
    project = get_project(request.user, code)
    subjects = Subjects(project)
    catalogue = subjects.context.catalogue
    chosen = request.GET.get("class") or subjects.basis.pipe_class
    context: dict[str, Any] = {"classes": list(catalogue.pipe_classes)}
    try:
        context["chosen"] = catalogue.pipe_class(chosen)[0]
        context["report"] = design_charts(subjects.context, chosen)
    except InputError as error:
        context["causes"] = [problem.message for problem in error.problems]
    return project_page(request, project, "basis/charts.html", context)
