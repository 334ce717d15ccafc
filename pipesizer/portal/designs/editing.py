"""Setting up a design problem and starting its search."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods

from calcs.errors import InputError
from calcs.kinds import NETWORK_DESIGN
from pipesizer.catalogue.load import load_catalogue
from pipesizer.changes.calculations import create_calculation, update_calculation
from pipesizer.errors import ConflictError
from pipesizer.jobs.submit import submit
from pipesizer.portal.designs.forms import DesignForm, HeadingForm
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.pages import Request, actor_of, project_page, show_refusal
from pipesizer.portal.units import chosen_display
from pipesizer.projects.access import get_in_project
from pipesizer.projects.models import Network, Project, Role
from pipesizer.records.models import Calculation

_METHODS = ["GET", "HEAD", "POST"]


@require_http_methods(_METHODS)
def new(request: Request, pk: int) -> HttpResponse:
    network = get_in_project(request.user, Network.objects.all(), pk, Role.ENGINEER)
    return _edit(request, network.project, network, None)


@require_http_methods(_METHODS)
def edit(request: Request, pk: int) -> HttpResponse:
    designs = Calculation.objects.filter(kind=NETWORK_DESIGN)
    design = get_in_project(request.user, designs, pk, Role.ENGINEER)
    if design.retired:
        raise Http404
    return _edit(request, design.project, design.network, design)


def _edit(
    request: Request, project: Project, network: Network | None, design: Calculation | None
) -> HttpResponse:
    data = request.POST if request.method == "POST" else None
    stored = (design and design.input) or {}
    # The units stay those of the page, even if the basis changes while it is open.
    display = chosen_display(request, project)
    form = DesignForm(data, stored, display, sorted(load_catalogue().pipe_classes))
    title = design.title if design else f"Least-cost sizes for {network and network.name}"[:200]
    heading = HeadingForm(data, initial={"title": title, "version": design and design.version})
    if data is not None and all([form.is_valid(), heading.is_valid()]):
        try:
            return _search(request, project, network, design, form.value(), heading.cleaned_data)
        except InputError as error:
            show_refusal(heading, InputError(form.refuse(error)))
        except ConflictError as error:
            show_refusal(heading, error)
    context = {
        "network": network,
        "calculation": design,
        "form": form,
        "heading": heading,
        "display": display,
    }
    return project_page(
        request, project, "designs/edit.html", context, 200 if data is None else 400
    )


@transaction.atomic
def _search(
    request: Request,
    project: Project,
    network: Network | None,
    design: Calculation | None,
    given: dict[str, Any],
    heading: dict[str, Any],
) -> HttpResponse:
    actor, title = actor_of(request), heading["title"]
    if design is None:
        design = create_calculation(actor, project, NETWORK_DESIGN, title, given, network)
    else:
        update_calculation(actor, design, title, given, heading["reason"], heading["version"])
    if design.revision and design.up_to_date:
        messages.info(request, "The problem is the same. To search again, change the seed or time.")
        return redirect("design", design.pk)
    job = submit(actor, project, "calculate", {"calculations": [design.pk]})
    return follow(job, reverse("design", args=[design.pk]))
