"""Everyone who is signed in reads the catalogue; administrators change it."""

from dataclasses import replace
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from calcs.errors import InputError
from calcs.model import validate
from calcs.report.blocks import Report
from pipesizer.catalogue.load import load_catalogue
from pipesizer.catalogue.models import PipeClass
from pipesizer.changes.catalogue import delete_entry, save_entry
from pipesizer.changes.class_tables import add_built_in_tables, classes_lacking_tables
from pipesizer.errors import ConflictError
from pipesizer.portal.catalogue.parts import PARTS, Part, fittings_table
from pipesizer.portal.forms.extras import ReasonForm, refuse, require_valid
from pipesizer.portal.forms.form import SchemaForm
from pipesizer.portal.pages import Request, actor_of
from pipesizer.portal.units import chosen_display
from pipesizer.projects.access import require_admin


class NameForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="Lines refer to it, so it cannot change later")


def catalogue_page(
    request: Request, template: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    frame = {"parts": PARTS.values(), "display": chosen_display(request)}
    return render(request, f"catalogue/{template}.html", frame | context, status=status)


def announce_saving(request: Request, name: str, projects: int) -> None:
    effect = "No calculation is affected."
    if projects:
        where = "1 project" if projects == 1 else f"{projects} projects"
        effect = f"This changes calculations in {where}; their records show as stale."
    messages.success(request, f"Saved {name}. {effect}")


def _part(slug: str) -> Part:
    if slug not in PARTS:
        raise Http404
    return PARTS[slug]


@require_safe
def entries(request: Request, part: str) -> HttpResponse:
    shown, display = _part(part), chosen_display(request)
    definitions = getattr(load_catalogue(), shown.model.section)
    words = request.GET.get("q", "").strip().casefold()
    rows = []
    for stored in shown.model.objects.filter(name__in=definitions).order_by("built_in", "pk"):
        definition = definitions[stored.name]
        cells = shown.cells(definition, display)
        if words in " ".join([stored.name, *cells, *getattr(definition, "aliases", ())]).casefold():
            rows.append((stored, cells))
    lacking = classes_lacking_tables() if shown.model is PipeClass else []
    return catalogue_page(request, "entries", {"part": shown, "rows": rows, "lacking": lacking})


@require_POST
def add_tables(request: Request) -> HttpResponse:
    require_admin(request.user)
    added = add_built_in_tables(actor_of(request))
    if added.classes:
        messages.success(
            request,
            f"Added the tables to {', '.join(added.classes)}. Records that stay current: "
            f"{added.kept}. Now stale: {added.stale}.",
        )
    return redirect("catalogue-entries", "pipe-classes")


@require_safe
def fittings(request: Request) -> HttpResponse:
    return catalogue_page(request, "fittings", {"table": fittings_table()})


@require_safe
def entry(request: Request, part: str, pk: int) -> HttpResponse:
    shown, display = _part(part), chosen_display(request)
    stored, model = get_object_or_404(shown.model, pk=pk), shown.model.definition_model
    typed = SchemaForm(model, stored.definition, load_catalogue(), display, convert=True).sections(
        "Definition"
    )
    definition = validate(model, stored.definition)
    drawn = shown.drawn(definition, display)
    sections = {section.title: section for section in typed + drawn}
    if shown.model is PipeClass:
        # Its own fields and its sizes lead; its many other parts are folded.
        leading = (typed[0].title, drawn[0].title)
        sections = {at: replace(one, folded=at not in leading) for at, one in sections.items()}
    context = {"part": shown, "entry": stored, "report": Report([], list(sections.values()))}
    if shown.model is PipeClass:
        context["lacks_reserve"] = bool(definition.missing_reserve_sizes())
    return catalogue_page(request, "entry", context)


@require_POST
def add_reserve_sizes(request: Request, pk: int) -> HttpResponse:
    require_admin(request.user)
    stored = get_object_or_404(PipeClass, pk=pk)
    if sizes := validate(PipeClass.definition_model, stored.definition).missing_reserve_sizes():
        definition = stored.definition | {"reserve_sizes": sizes}
        projects = save_entry(
            actor_of(request), stored, stored.name, definition, "", stored.version
        )
        announce_saving(request, stored.name, projects)
    return redirect("catalogue-entry", "pipe-classes", pk)


@require_http_methods(["GET", "POST"])
def edit(request: Request, part: str, pk: int | None = None) -> HttpResponse:
    """Without `pk` it adds an entry, which starts as a `copy` of another or blank."""
    require_admin(request.user)
    shown, sent = _part(part), request.POST if request.method == "POST" else None
    model = shown.model
    stored = model() if pk is None else get_object_or_404(model, pk=pk)
    start = stored.definition or shown.blank
    if pk is None and (copied := request.GET.get("copy", "")[:18]).isdecimal():
        # Another name can mean only one fluid.
        start = get_object_or_404(model, pk=copied).definition
        start.pop("aliases", None)
    form = SchemaForm(
        model.definition_model, start, load_catalogue(), chosen_display(request), sent
    )
    naming, reason = NameForm(sent if pk is None else None), ReasonForm(sent)
    context = {"part": shown, "form": form, "reason": reason}
    context |= {"naming": naming} if pk is None else {"entry": stored}
    if pk is not None and form.catch_up():
        return catalogue_page(request, "edit", context, 409)
    if sent is not None:
        try:
            definition = form.value()
            validate(model.definition_model, definition)
            require_valid(naming, reason)
            name, why = stored.name or naming.cleaned_data["name"], reason.cleaned_data["reason"]
            projects = save_entry(actor_of(request), stored, name, definition, why, stored.version)
            announce_saving(request, name, projects)
            return redirect("catalogue-entry", part, stored.pk)
        except (InputError, ConflictError) as error:
            refuse(error, form, "definition", reason, *([naming] if pk is None else []))
    return catalogue_page(request, "edit", context)


@require_POST
def delete(request: Request, part: str, pk: int) -> HttpResponse:
    require_admin(request.user)
    stored = get_object_or_404(_part(part).model, pk=pk)
    try:
        delete_entry(actor_of(request), stored)
    except InputError as error:
        messages.error(request, f"Not deleted: {error.problems[0].message}.")
        return redirect("catalogue-entry", part, pk)
    messages.success(request, f"Deleted {stored.name}.")
    return redirect("catalogue-entries", part)
