"""A network's files, in and out."""

from typing import Any

import orjson
from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods, require_safe

from calcs.errors import CalculationError, InputError
from calcs.network.inp.writer import Exported
from pipesizer.changes.networks import update_network
from pipesizer.errors import ConflictError
from pipesizer.exchange.download import download
from pipesizer.exchange.networks.files import (
    example_workbook,
    export_inp,
    read_upload,
    results_file,
)
from pipesizer.exchange.networks.workbook import network_workbook
from pipesizer.portal.networks.view import NetworkView
from pipesizer.portal.pages import Request, actor_of, posted, show_refusal
from pipesizer.projects.access import get_project
from pipesizer.records.subjects import Subjects


class UploadForm(forms.Form):
    """Once valid, `upload` is the network in the file."""

    file = forms.FileField(
        help_text="An EPANET .inp, a workbook of nodes and links, or a network in JSON.",
        widget=forms.FileInput({"accept": ".inp,.xlsx,.xls,.ods,.json"}),
    )

    def clean_file(self) -> Any:
        try:
            self.upload = read_upload(self.cleaned_data["file"].read())
        except InputError as error:
            raise ValidationError(list(map(str, error.problems[:50]))) from None
        return self.cleaned_data["file"]


class ReplaceForm(UploadForm):
    reason = forms.CharField(label="Reason, for the audit trail", required=False)
    version = forms.IntegerField(widget=forms.HiddenInput)


@require_safe
def example(request: Request, code: str) -> FileResponse:
    return download(
        "network-example.xlsx", example_workbook(get_project(request.user, code).display)
    )


@require_http_methods(["GET", "POST"])
def files(request: Request, pk: int) -> HttpResponse:
    view = NetworkView(request, pk)
    network, status = view.network, 200
    form = ReplaceForm(
        posted(request, "replace"), request.FILES or None, initial={"version": network.version}
    )
    if form.is_valid():
        definition, notes = form.upload
        reason, version = form.cleaned_data["reason"], form.cleaned_data["version"]
        try:
            update_network(
                actor_of(request), network, network.name, definition, reason, version, notes
            )
            messages.success(request, "Replaced the network with the one in the file.")
            return redirect("network", pk)
        except (InputError, ConflictError) as error:
            show_refusal(form, error)
            network.refresh_from_db()
            status = 409 if isinstance(error, ConflictError) else 200
    return view.render("files", {"form": form, "inp": _inp(view)}, status)


@require_safe
def export(request: Request, pk: int) -> FileResponse:
    """`as` is inp, xlsx, json or results."""
    view, wanted = NetworkView(request, pk), request.GET.get("as", "xlsx")
    name, definition, display = view.network.name, view.network.definition, view.project.display
    if wanted == "xlsx":
        return download(f"{name}.xlsx", network_workbook(definition, display))
    if wanted == "json":
        return download(f"{name}.json", orjson.dumps(definition, option=orjson.OPT_INDENT_2))
    if wanted == "inp" and (exported := _inp(view)):
        return download(f"{name}.inp", exported.text.encode())
    if wanted == "results" and (solved := view.solved()):
        return download(f"{name} results.xlsx", results_file(solved.record, name, display))
    raise Http404


def _inp(view: NetworkView) -> Exported | None:
    """None for a network with faults in its input, which every page lists."""
    try:
        return export_inp(
            view.network.definition, view.network.name, Subjects(view.project).context
        )
    except CalculationError:
        return None
