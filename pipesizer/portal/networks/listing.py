"""A project's networks: the list, starting one, and deleting one."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods, require_POST

from calcs.errors import InputError
from calcs.kinds import NETWORK
from pipesizer.changes.networks import create_network, delete_network
from pipesizer.exchange.networks.workbook import STARTING_FLUID
from pipesizer.portal.networks.files import UploadForm
from pipesizer.portal.networks.frame import Frame
from pipesizer.portal.pages import Request, actor_of, page_of, posted, project_page, show_refusal
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Project, Role


class NewForm(forms.Form):
    name = forms.CharField(max_length=200)


class ImportForm(UploadForm):
    name = forms.CharField(max_length=200, required=False, help_text="The file's, if left blank.")


@require_http_methods(["GET", "POST"])
def networks(request: Request, code: str) -> HttpResponse:
    project = get_project(
        request.user, code, Role.ENGINEER if request.method == "POST" else Role.VIEWER
    )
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
    return project_page(request, project, "networks/list.html", context)


def _start(request: Request, project: Project, form: NewForm) -> HttpResponse:
    definition = {"fluid": STARTING_FLUID, "nodes": [], "links": []}
    network = create_network(actor_of(request), project, form.cleaned_data["name"], definition)
    messages.info(
        request, "The fluid is water at 20 °C until you change it under Fluid and options."
    )
    return redirect("network-edit", network.pk)


def _import(request: Request, project: Project, form: ImportForm) -> HttpResponse:
    name = form.cleaned_data["name"] or form.cleaned_data["file"].name.rsplit(".", 1)[0][:200]
    network = create_network(actor_of(request), project, name, *form.upload)
    frame = Frame(request, network.pk)
    return redirect("network", network.pk) if frame.calculation.failure else frame.solve()


@require_POST
def delete(request: Request, pk: int) -> HttpResponse:
    frame = Frame(request, pk)
    delete_network(actor_of(request), frame.network, request.POST.get("reason", ""))
    messages.success(request, f"Deleted the network {frame.network.name}. Its records remain.")
    return redirect("networks", frame.project.code)
