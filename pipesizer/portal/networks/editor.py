"""Editing a network: its tables in the grid, and its fluid and options."""

from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from calcs.errors import InputError
from calcs.model import validate
from calcs.network.inputs import NetworkOptions
from calcs.report.blocks import Report
from pipesizer.catalogue.load import load_catalogue
from pipesizer.changes.networks import update_network
from pipesizer.errors import ConflictError
from pipesizer.exchange.networks.editing import (
    options_of,
    with_options,
)
from pipesizer.exchange.networks.tables import TABLES, Json, Table
from pipesizer.portal.forms.extras import ReasonForm, refuse, require_valid
from pipesizer.portal.forms.form import SchemaForm
from pipesizer.portal.grid.views import serve_grid
from pipesizer.portal.networks.sheet import NetworkSheet
from pipesizer.portal.networks.view import NetworkView
from pipesizer.portal.pages import Request, actor_of
from pipesizer.portal.units import chosen_display


class NameForm(forms.Form):
    name = forms.CharField(label="Network name", max_length=200)


def _chosen_table(request: Request) -> Table:
    return TABLES.get(request.GET.get("table", ""), TABLES["nodes"])


@require_http_methods(["GET", "POST"])
def table(request: Request, pk: int) -> HttpResponse:
    """`table` chooses one, `q` finds rows, and `all` shows the columns that are seldom used."""
    view, chosen = NetworkView(request, pk), _chosen_table(request)
    if request.method == "POST":
        if "was" in request.POST:
            raise BadRequest(
                "Nothing was saved: this page is from an earlier version. Open it again."
            )
        if view.calculation.fingerprint:
            return view.solve()
        messages.warning(request, "It cannot be solved yet.")
        return redirect(request.get_full_path())
    # The units stay those of the page, even if the basis changes while it is open.
    query = urlencode({"table": chosen.name, "units": chosen_display(request, view.project).system})
    context = {
        "table": chosen,
        "counts": _counts(view.network.definition),
        "address": f"{reverse('network-grid', args=[pk])}?{query}",
    }
    return view.render("edit", context)


@require_http_methods(["GET", "POST"])
def grid(request: Request, pk: int) -> JsonResponse:
    view = NetworkView(request, pk)
    display = chosen_display(request, view.project)
    return serve_grid(request, NetworkSheet(view, _chosen_table(request), display))


@require_http_methods(["GET", "POST"])
def options(request: Request, pk: int) -> HttpResponse:
    view = NetworkView(request, pk)
    network, sent, status = view.network, request.POST or None, 200
    form = SchemaForm(
        NetworkOptions,
        options_of(network.definition),
        load_catalogue(),
        view.project.display,
        sent,
    )
    name, reason = NameForm(sent, initial={"name": network.name}), ReasonForm(sent)
    if sent and form.catch_up():
        status = 409
    elif sent:
        try:
            require_valid(name, reason)
            validate(NetworkOptions, given := form.value())
            return _save(view, name.cleaned_data["name"], with_options(network.definition, given))
        except (InputError, ConflictError) as error:
            refuse(error, form, "definition", name, reason)
            network.refresh_from_db()
    context = {"form": form, "name": name, "reason": reason, "counts": _counts(network.definition)}
    return view.render(
        "options", context | {"report": Report([], form.sections("Options"))}, status
    )


def _save(view: NetworkView, name: str, definition: Json) -> HttpResponse:
    request, version = view.request, view.network.version
    reason = request.POST.get("reason", "")
    update_network(actor_of(request), view.network, name, definition, reason, version)
    view.calculation.refresh_from_db()
    if request.POST.get("action") == "solve" and view.calculation.fingerprint:
        return view.solve()
    if view.network.version == version:
        messages.info(request, "Nothing was changed.")
    else:
        messages.success(request, "Saved.")
    return redirect(request.get_full_path())


def _counts(definition: Json) -> dict[str, int]:
    return {name: sum(1 for _ in one.rows(definition)) for name, one in TABLES.items()}
