"""A project's networks: the list, starting one, deleting one and restoring one."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST

from calcs.errors import InputError
from calcs.kinds import NETWORK
from pipesizer.changes.deleted import deletions
from pipesizer.changes.networks import create_network, delete_network
from pipesizer.changes.restore import restore_network
from pipesizer.errors import ConflictError
from pipesizer.exchange.networks.from_lines import MOST_LINES, start_from_lines
from pipesizer.exchange.networks.workbook import starting_fluid
from pipesizer.portal.lines.selection import ticked_lines
from pipesizer.portal.networks.files import UploadForm
from pipesizer.portal.networks.view import NetworkView
from pipesizer.portal.pages import (
    Request,
    actor_of,
    cleaned,
    page_of,
    posted,
    project_page,
    show_refusal,
)
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Project, Role


class NewForm(forms.Form):
    name = forms.CharField(max_length=200)


class ImportForm(UploadForm):
    name = forms.CharField(max_length=200, required=False, help_text="The file's, if left blank.")


class RestoreForm(forms.Form):
    network = forms.IntegerField(min_value=1)


@require_http_methods(["GET", "POST"])
def networks(request: Request, code: str) -> HttpResponse:
    project = get_project(
        request.user, code, Role.ENGINEER if request.method == "POST" else Role.VIEWER
    )
    if posted(request, "restore"):
        return _restore(request, project)
    new = NewForm(posted(request, "new"), auto_id="new-%s")
    upload = ImportForm(posted(request, "import"), request.FILES or None, auto_id="import-%s")
    form = new if new.is_bound else upload
    if form.is_valid():
        try:
            return (
                _start(request, project, new) if form is new else _import(request, project, upload)
            )
        except InputError as error:
            show_refusal(form, error)
    solves = project.calculations.filter(kind=NETWORK, network__isnull=False).order_by("title")
    context = {"page": page_of(request, solves), "new": new, "upload": upload}
    context["empty"] = set(
        project.networks.filter(definition__nodes=[]).values_list("pk", flat=True)
    )
    context["deleted"] = deletions(project, "network")
    return project_page(request, project, "networks/list.html", context)


def _start(request: Request, project: Project, form: NewForm) -> HttpResponse:
    definition = {"fluid": starting_fluid(project.display), "nodes": [], "links": []}
    network = create_network(actor_of(request), project, form.cleaned_data["name"], definition)
    return redirect("network-draw", network.pk)


@require_POST
def from_lines(request: Request, code: str) -> HttpResponse:
    """The line table posts its selection here."""
    project = get_project(request.user, code, Role.ENGINEER)
    lines = ticked_lines(request, project)
    try:
        network = start_from_lines(actor_of(request), project, list(lines[: MOST_LINES + 1]))
    except InputError as error:
        messages.warning(request, f"No network was started: {error.problems[0].message}.")
        return redirect(f"{reverse('lines', args=[code])}?{request.GET.urlencode()}")
    return redirect("network-draw", network.pk)


def _import(request: Request, project: Project, form: ImportForm) -> HttpResponse:
    name = form.cleaned_data["name"] or form.cleaned_data["file"].name.rsplit(".", 1)[0][:200]
    network = create_network(actor_of(request), project, name, *form.upload)
    view = NetworkView(request, network.pk)
    return redirect("network", network.pk) if view.calculation.failure else view.solve()


def _restore(request: Request, project: Project) -> HttpResponse:
    pk = cleaned(RestoreForm(request.POST))["network"]
    try:
        network = restore_network(actor_of(request), project, pk)
    except ConflictError as error:
        messages.error(request, str(error))
        return redirect("networks", project.code)
    messages.success(request, f"Restored the network {network.name}.")
    return redirect("network", network.pk)


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    view = NetworkView(request, pk)
    delete_network(actor_of(request), view.network, request.POST.get("reason", ""))
    messages.success(request, f"Deleted the network {view.network.name}. You can restore it below.")
    return redirect("networks", view.project.code)
