"""A kind's form beside its result: as a calculator, and to edit a stored calculation."""

from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe

from calcs.context import Context
from calcs.errors import InputError, NoSolutionError
from calcs.findings import word_error
from calcs.interruption import InterruptedCalculationError
from calcs.kind import AnyKind
from calcs.kinds import get_kind
from calcs.study import read_study, run_study, study_parameters
from pipesizer.catalogue.load import load_catalogue
from pipesizer.changes.calculations import create_calculation, update_calculation
from pipesizer.changes.text import checked_text
from pipesizer.deadline import deadline
from pipesizer.errors import ConflictError
from pipesizer.exchange.download import download
from pipesizer.jobs.handlers.study import study_csv
from pipesizer.jobs.submit import submit
from pipesizer.portal.calculators.kinds import CALCULATOR_NAMES, calculator_kinds
from pipesizer.portal.calculators.study_form import StudyForm, study_context
from pipesizer.portal.forms.extras import ReasonForm, refuse, require_valid
from pipesizer.portal.forms.form import SchemaForm
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.pages import Request, actor_of, project_page
from pipesizer.portal.units import chosen_display
from pipesizer.projects.access import get_in_project, get_project, projects_of
from pipesizer.projects.models import Project, Role
from pipesizer.records.models import Calculation
from pipesizer.records.subjects import Subjects


class TitleForm(forms.Form):
    use_required_attribute = False
    title = forms.CharField(max_length=200, show_hidden_initial=True)


class _Workbench:
    """One request's form and what it gives. `page` collects what the template shows."""

    def __init__(
        self, request: Request, kind: AnyKind, project: Project | None, stored: dict[str, Any]
    ) -> None:
        self.request, self.kind, self.project = request, kind, project
        self.sent = request.POST if request.method == "POST" else None
        self.action = request.POST.get("action", "")
        self.context = Subjects(project).context if project else Context(load_catalogue())
        self.display = chosen_display(request, project)
        self.form = SchemaForm(kind.input, stored, self.context.catalogue, self.display, self.sent)
        self.is_on_study = "parameter" in request.POST and self.action != "result-tab"
        self.page: dict[str, Any] = {"kind": kind, "form": self.form, "display": self.display}

    def calculate(self) -> dict[str, Any] | None:
        """The input as typed, if it has an answer."""
        try:
            given = self.form.value()
            with deadline():
                self.page["report"] = self.kind.illustrated_report(
                    given, *self.kind.run(given, self.context), self.display
                )
            return given
        except InputError as error:
            self.form.refuse(word_error(error, self.display))
        except NoSolutionError as error:
            self.page["no_answer"] = str(word_error(error, self.display))
        except InterruptedCalculationError as error:
            self.page["no_answer"] = str(error)
        return None

    def respond(self, status: int = 200) -> HttpResponseBase:
        """A study needs no answer at the typed values: it may be a search for one."""
        if self.is_on_study or self.action == "study-tab":
            self.page["report"] = None
            if self.action != "save":
                self.page["no_answer"] = ""
            if csv := self._study():
                return download(f"{self.kind.name}-study.csv", csv)
        template = "calculators/workbench.html"
        if self.project:
            return project_page(self.request, self.project, template, self.page, status)
        return render(self.request, template, self.page, status=status)

    @cached_property
    def study(self) -> StudyForm:
        parameters = study_parameters(self.kind.name, self.form.typed(), self.context)
        return StudyForm(parameters, self.display, self.sent if self.is_on_study else None)

    def _study(self) -> bytes | None:
        post, given, study = self.request.POST, self.form.typed(), self.study
        self.page["study"] = study
        if not study.is_bound or any(fault.label for fault in self.form.faults):
            return None
        try:
            wanted = study.range() | {"kind": self.kind.name, "input": given}
            with deadline():
                result = run_study(wanted, self.context, display=self.display)
        except InterruptedCalculationError as error:
            study.add_error(None, str(error))
            return None
        except InputError as error:
            study.refuse(error)
            return None
        self.page |= study_context(result, self.display, post.getlist("show"))
        is_csv = self.action == "study-csv"
        return study_csv(result, self.display, self.page["shown"]) if is_csv else None

    def study_to_keep(self, given: dict[str, Any]) -> dict[str, Any] | None:
        """The study on the page. One that cannot run stops the saving, or it would be lost."""
        if not self.is_on_study:
            return None
        try:
            wanted = self.study.range() | {"outputs": self.request.POST.getlist("show")}
            read_study(wanted | {"kind": self.kind.name, "input": given}, self.context)
        except InputError:
            raise InputError.at("", "not saved, since its study cannot run") from None
        return wanted

    def record(self, calculation: Calculation, study: dict[str, Any] | None) -> HttpResponse:
        actor, project, pk = actor_of(self.request), calculation.project, calculation.pk
        job = submit(actor, project, "calculate", {"calculations": [pk]})
        if study is None:
            return follow(job, reverse("calculation", args=[pk]))
        kept = submit(actor, project, "study", study | {"calculation": pk})
        messages.success(self.request, f"Saved {calculation}, with this study.")
        query = urlencode({"job": kept.pk, "units": self.display.system})
        return follow(kept, f"{reverse('study', args=[pk])}?{query}")


@require_safe
def calculators(request: Request) -> HttpResponse:
    return render(request, "calculators/calculators.html", {"kinds": calculator_kinds()})


@require_http_methods(["GET", "POST"])
def calculator(request: Request, kind: str) -> HttpResponseBase:
    """With a `project`, it works on that project's basis and can save into it."""
    if kind not in CALCULATOR_NAMES:
        raise Http404
    code = (request.POST if request.method == "POST" else request.GET).get("project")
    project = get_project(request.user, checked_text("project", code)) if code else None
    example = dict(get_kind(kind).example)
    if project:
        # Left out, it is the project's own.
        example.pop("cost_model", None)
    bench = _Workbench(request, get_kind(kind), project, example)
    if bench.sent is None and bench.display.system == "US":
        bench.form.show_in_round_units()
    saving = project and bench.action == "save"
    title = TitleForm(bench.sent if saving else None, initial={"title": request.POST.get("title")})
    given = bench.calculate()
    if project and saving and given is not None and title.is_valid():
        try:
            name, study = title.cleaned_data["title"], bench.study_to_keep(given)
            made = create_calculation(actor_of(request), project, kind, name, given)
            return bench.record(made, study)
        except InputError as error:
            refuse(error, bench.form, "input", title)
    bench.page |= {"title": title, "projects": projects_of(request.user)}
    return bench.respond()


@require_http_methods(["GET", "POST"])
def edit(request: Request, pk: int) -> HttpResponseBase:
    stored = get_in_project(request.user, Calculation.objects.all(), pk, Role.ENGINEER)
    if stored.retired or stored.kind not in CALCULATOR_NAMES:
        return redirect("calculation", pk)
    bench = _Workbench(request, get_kind(stored.kind), stored.project, stored.input or {})
    title, reason = TitleForm(bench.sent, initial={"title": stored.title}), ReasonForm(bench.sent)
    bench.page |= {"calculation": stored, "title": title, "reason": reason}
    overtaken = bench.form.catch_up()
    given = bench.calculate()
    if bench.action == "save" and given is not None and not overtaken:
        try:
            require_valid(title, reason)
            # A title that was not touched keeps any change that someone else made to it.
            name = title.cleaned_data["title"] if title.has_changed() else stored.title
            why, study = reason.cleaned_data["reason"], bench.study_to_keep(given)
            update_calculation(actor_of(request), stored, name, given, why, stored.version)
            return bench.record(stored, study)
        except (InputError, ConflictError) as error:
            refuse(error, bench.form, "input", title, reason)
    return bench.respond(409 if overtaken else 200)
