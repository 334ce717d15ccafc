"""The list of projects, and a project's front page."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods, require_safe

from calcs.economics.working import COST_PER
from calcs.errors import InputError
from pipesizer.catalogue.load import load_catalogue
from pipesizer.changes.projects import create_project, update_project
from pipesizer.errors import ConflictError
from pipesizer.portal.pages import Request, actor_of, page_of, project_page, show_refusal
from pipesizer.portal.projects.outlay import comparisons
from pipesizer.portal.projects.summary import project_summary
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Member, Role
from pipesizer.records.causes import Causes
from pipesizer.records.overview import Overview

# The count, its words, its badge, and the line table's filter for it.
_ATTENTION = (
    ("questions", "A question to answer", "question", "question=true"),
    ("faults", "The size or class fails a check", "fault", "fault=true"),
    ("error", "An error in the data", "error", "status=error"),
    ("incomplete", "Data are missing or unclear", "incomplete", "status=incomplete"),
    ("infeasible", "No size passes every limit", "infeasible", "status=infeasible"),
    ("unsupported", "Not covered", "unsupported", "status=unsupported"),
    ("pending", "Ready to be sized", "pending", "status=pending"),
    ("stale", "Changed since sizing", "stale", "stale=true"),
    ("changed_since_approval", "Changed since approval", "changed", "changed_since_approval=true"),
    ("rejected", "Rejected in review", "rejected", "state=rejected"),
    ("on_hold", "On hold", "hold", "on_hold=true"),
    ("warnings", "Sized, with warnings", "warnings", "warnings=true"),
    ("awaiting_review", "Awaiting review", "in review", "awaiting_review=true"),
)


class DetailsForm(forms.Form):
    name = forms.CharField(max_length=200)
    description = forms.CharField(required=False, widget=forms.Textarea({"rows": 3}))


class NewProjectForm(DetailsForm):
    code = forms.CharField(max_length=40, help_text="Short, as in U-200. It can never change.")
    field_order = ["code"]


class ChangeDetailsForm(DetailsForm):
    approvals_outlast_prices = forms.BooleanField(
        required=False,
        label="Approvals outlast a change of prices",
        help_text="A line stays approved while its size, schedule and warnings are as signed.",
    )
    version = forms.IntegerField(widget=forms.HiddenInput)


@require_http_methods(["GET", "POST"])
def projects(request: Request) -> HttpResponse:
    form = NewProjectForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            return redirect("project", create_project(actor_of(request), **form.cleaned_data).code)
        except InputError as error:
            show_refusal(form, error)
    memberships = Member.objects.filter(user=request.user).select_related("project")
    rows = memberships.annotate(line_count=Count("project__lines")).order_by("project__code")
    return render(request, "projects/projects.html", {"form": form, "page": page_of(request, rows)})


@require_safe
def project(request: Request, code: str) -> HttpResponse:
    shown = get_project(request.user, code)
    figures, totals, saving_ids = project_summary(shown)
    by_id = shown.lines.select_related("calculation").in_bulk(saving_ids)
    savings = [by_id[pk] for pk in saving_ids if pk in by_id]
    basis = shown.design_basis
    per = COST_PER[basis.cost_per]
    context = {
        "figures": figures,
        "unchecked": _without_tables({row.pipe_class for row in totals.take_off}),
        "attention": _attention(figures),
        "total_cost": basis.display.money(figures.total_cost, per),
        "total_saving": basis.display.money(figures.total_saving, per),
        "money_unit": basis.currency + per,
        "savings": savings,
        "has_payback": any((one.calculation.summary or {}).get("payback_years") for one in savings),
        "causes": Causes(shown),
        "outlay": totals,
        "comparisons": comparisons(totals, basis),
        "co2_factor": basis.display.text(basis.co2_kg_per_kwh, "emission_factor", 3),
        "take_off": [
            (row, basis.display.number(row.length_m, "length")) for row in totals.take_off
        ],
        "length_unit": basis.display.unit("length"),
        "has_work": shown.calculations.needing_work().exists(),
        "last_issue": shown.issues.defer("document").order_by("-pk").first(),
    }
    return project_page(request, shown, "projects/project.html", context)


def _without_tables(used: set[str]) -> list[str]:
    """Classes with no check of rating and wall. Older records say nothing of that."""
    classes = load_catalogue().pipe_classes
    return [name for name, one in classes.items() if name in used and not one.pressure_design]


def _attention(figures: Overview) -> list[dict[str, Any]]:
    return [
        {"count": count, "words": words, "badge": badge, "query": query}
        for name, words, badge, query in _ATTENTION
        if (count := getattr(figures, name))
    ]


@require_http_methods(["GET", "POST"])
def details(request: Request, code: str) -> HttpResponse:
    shown = get_project(request.user, code, Role.MANAGER)
    present = {name: getattr(shown, name) for name in ChangeDetailsForm.base_fields}
    form = ChangeDetailsForm(request.POST if request.method == "POST" else None, initial=present)
    if form.is_valid():
        try:
            update_project(actor_of(request), shown, **form.cleaned_data)
            messages.success(request, "Saved.")
            return redirect("project", code)
        except (InputError, ConflictError) as error:
            show_refusal(form, error)
    return project_page(request, shown, "projects/details.html", {"form": form})
