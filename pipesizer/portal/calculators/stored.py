"""A project's calculations, and the page of one."""

from django.contrib import messages
from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from calcs.kinds import KIND_NAMES, NETWORK, NETWORK_DESIGN, get_kind, kinds_of
from calcs.report.blocks import Report
from pipesizer.catalogue.load import load_catalogue
from pipesizer.changes.calculations import retire_calculation
from pipesizer.portal.calculators.kinds import CALCULATOR_NAMES, calculator_kinds
from pipesizer.portal.calculators.stored_study import latest_studies
from pipesizer.portal.forms.form import SchemaForm
from pipesizer.portal.pages import Request, actor_of, page_of, project_page
from pipesizer.portal.units import chosen_display
from pipesizer.projects.access import get_in_project, get_project
from pipesizer.projects.models import Role
from pipesizer.records.models import Calculation
from pipesizer.records.reading import record_report


@require_safe
def calculations(request: Request, code: str) -> HttpResponse:
    """All but those of lines, which the line list shows."""
    project = get_project(request.user, code)
    every = project.calculations.exclude(kind__in=kinds_of("line"))
    rows = every.filter(retired=bool(request.GET.get("retired"))).defer("input")
    if kind := request.GET.get("kind"):
        rows = rows.filter(kind=kind)
    if words := request.GET.get("q", "").strip():
        serial = words.upper().removeprefix("C-")
        by_number = Q(serial=int(serial)) if serial.isdecimal() and len(serial) < 10 else Q()
        rows = rows.filter(Q(title__icontains=words) | by_number)
    page = page_of(request, rows.order_by("-serial"))
    present = set(every.values_list("kind", flat=True).distinct())
    titles = {name: get_kind(name).title for name in KIND_NAMES if name in present}
    context = {
        "page": page,
        "rows": [(one, titles[one.kind]) for one in page],
        "titles": titles,
        "kinds": calculator_kinds(),
    }
    return project_page(request, project, "calculators/calculations.html", context)


@require_safe
def calculation(request: Request, pk: int) -> HttpResponse:
    """The one address of any calculation. Lines, networks and designs have their own pages."""
    stored = get_in_project(request.user, Calculation.objects.all(), pk)
    if stored.line_id:
        return redirect("line", stored.line_id)
    if stored.kind == NETWORK and stored.network_id:
        return redirect("network", stored.network_id)
    if stored.kind == NETWORK_DESIGN:
        return redirect("design", pk)
    kind, record = get_kind(stored.kind), stored.latest()
    display = chosen_display(request, stored.project)
    has_form = stored.kind in CALCULATOR_NAMES
    report = record and record_report(record, display)
    if report is None and has_form:
        form = SchemaForm(kind.input, stored.input or {}, load_catalogue(), display)
        report = Report([], form.sections("Inputs"))
    context = {
        "calculation": stored,
        "kind": kind,
        "has_form": has_form,
        "display": display,
        "report": report,
        "studies": latest_studies(stored),
    }
    return project_page(request, stored.project, "calculators/calculation.html", context)


@require_POST
def retire(request: Request, pk: int) -> HttpResponse:
    stored = get_in_project(request.user, Calculation.objects.all(), pk, Role.ENGINEER)
    retire_calculation(actor_of(request), stored, request.POST.get("reason", ""))
    messages.success(request, f"Retired {stored}. Its revisions remain.")
    return redirect("calculations", stored.project.code)
