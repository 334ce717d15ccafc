"""Stored networks. A `calculate` job solves one, and its record holds the result."""

from typing import Any

from django.urls import path
from pydantic import BaseModel, Field
from rest_framework.response import Response

from calcs.errors import InputError
from calcs.kinds import NETWORK
from calcs.model import validate
from calcs.network.inputs import NetworkInput
from calcs.network.naming import listed
from pipesizer.api.parameters import REASON, expected_version, listing, reason
from pipesizer.api.resources.undo import DELETED, Deletion, RestoreView, wants_deleted
from pipesizer.api.shapes import Body, Id
from pipesizer.api.views import ProjectView, Request, RowView, actor_of, operation
from pipesizer.audit.models import Event
from pipesizer.changes.deleted import Deleted, deletions
from pipesizer.changes.designs import apply_design
from pipesizer.changes.networks import (
    create_network,
    delete_network,
    update_network,
)
from pipesizer.changes.restore import restore_network
from pipesizer.errors import ConflictError
from pipesizer.exchange.networks.from_lines import MOST_LINES, start_from_lines
from pipesizer.jobs import large
from pipesizer.projects import models
from pipesizer.projects.models import Project, Role
from pipesizer.records.models import Calculation, Record, Status

NOT_SOLVED = "The network has not been solved, or cannot be as it now is."


class NewNetwork(Body):
    name: str = Field(max_length=200)
    definition: NetworkInput


class LinesToJoin(Body):
    lines: list[Id] = Field(min_length=1, max_length=MOST_LINES, description="The lines' ids.")
    name: str = Field("", max_length=200, description="The first line's service, if left out.")


class DesignToApply(Body):
    revision: Id | None = Field(None, description="If a newer one exists, nothing is applied.")


class NetworkEntry(BaseModel):
    id: int
    project: str
    name: str
    version: int
    calculation: int = Field(description="Give it to a `calculate` job to solve the network.")
    status: Status
    stale: bool
    messages: list[str] = Field(description="Why it has no result, or that result's warnings.")
    notes: list[str] = Field(
        description="What an import did not use, or a start from lines assumed."
    )
    deleted: Deletion | None = Field(None, description="Null unless it is deleted.")


class Network(NetworkEntry):
    definition: dict[str, Any] = Field(description="As typed. The portal may leave it unfinished.")


def network_entry(network: models.Network, calculation: Calculation | None = None) -> NetworkEntry:
    calculation = calculation or network.calculations.get(kind=NETWORK)
    return NetworkEntry(
        id=network.pk,
        project=network.project.code,
        name=network.name,
        version=network.version,
        calculation=calculation.pk,
        status=Status(calculation.status),
        stale=calculation.stale,
        messages=calculation.messages,
        notes=network.notes,
    )


def _network(network: models.Network) -> Network:
    return Network(**dict(network_entry(network)), definition=network.definition)


def solution_of(network: models.Network) -> Record:
    """The latest, though it may be stale. An input that fails gets no numbers."""
    calculation = network.calculations.get(kind=NETWORK)
    record = None if calculation.failure else calculation.latest()
    if record is None:
        raise ConflictError(NOT_SOLVED)
    return record


def _deleted_networks(request: Request, project: Project) -> Response:
    deleted = Deleted(project)

    def shape(event: Event) -> NetworkEntry:
        entry = network_entry(deleted.network(event), deleted.calculation(event))
        return entry.model_copy(update={"deleted": Deletion.of(event)})

    return listing(request, deletions(project, "network"), shape)


class Networks(ProjectView):
    @operation("networks.list", "List networks", lists=NetworkEntry, parameters=[DELETED])
    def get(self, request: Request, project: Project) -> Response:
        if wants_deleted(request):
            return _deleted_networks(request, project)
        return listing(request, project.networks.defer("definition").order_by("pk"), network_entry)

    @operation(
        "networks.add",
        "Add a network",
        role=Role.ENGINEER,
        body=NewNetwork,
        checks_own_body=True,
        long=large.SAVE_NETWORK,
        returns=Network,
        status=201,
        versioned=True,
    )
    def post(self, request: Request, project: Project, body: dict[str, Any]) -> Network:
        new, definition = validate(NewNetwork, body), body["definition"]
        return _network(create_network(actor_of(request), project, new.name, definition))


class FromLines(ProjectView):
    @operation(
        "networks.from-lines",
        "Start a network from lines",
        role=Role.ENGINEER,
        body=LinesToJoin,
        returns=Network,
        status=201,
        versioned=True,
    )
    def post(self, request: Request, project: Project, new: LinesToJoin) -> Network:
        """They are joined by their From and To. `notes` say what was assumed."""
        lines = project.lines.in_bulk(new.lines)
        if unknown := [str(pk) for pk in new.lines if pk not in lines]:
            raise InputError.at("lines", f"{project.code} has no {listed('line', unknown)}")
        return _network(start_from_lines(actor_of(request), project, [*lines.values()], new.name))


class NetworkView(RowView):
    rows = models.Network.objects.all()


class OneNetwork(NetworkView):
    @operation("networks.read", "Read a network", returns=Network, versioned=True)
    def get(self, request: Request, network: models.Network) -> Network:
        return _network(network)

    @operation(
        "networks.replace",
        "Replace a network",
        role=Role.ENGINEER,
        body=NewNetwork,
        checks_own_body=True,
        long=large.SAVE_NETWORK,
        returns=Network,
        parameters=[REASON],
        versioned=True,
    )
    def put(self, request: Request, network: models.Network, body: dict[str, Any]) -> Network:
        new, definition = validate(NewNetwork, body), body["definition"]
        version = expected_version(request, network.version)
        update_network(actor_of(request), network, new.name, definition, reason(request), version)
        return _network(network)

    @operation(
        "networks.delete",
        "Delete a network",
        role=Role.ENGINEER,
        status=204,
        parameters=[REASON],
        versioned=True,
    )
    def delete(self, request: Request, network: models.Network) -> None:
        """Its records and events remain."""
        version = expected_version(request, network.version)
        delete_network(actor_of(request), network, reason(request), version)


class RestoreNetwork(RestoreView):
    subject_type = "network"

    @operation(
        "networks.restore",
        "Restore a deleted network",
        role=Role.ENGINEER,
        returns=Network,
        parameters=[REASON],
        versioned=True,
    )
    def post(self, request: Request, project: Project, pk: int) -> Network:
        """With its id, calculation, designs and approvals. 409 if another has its name."""
        return _network(restore_network(actor_of(request), project, pk, reason(request)))


class ApplyDesign(RowView):
    rows = Calculation.objects.all()

    @operation(
        "networks.apply-design",
        "Give a design's sizes to its network",
        role=Role.ENGINEER,
        body=DesignToApply,
        returns=Network,
        parameters=[REASON],
    )
    def post(self, request: Request, design: Calculation, wanted: DesignToApply) -> Network:
        return _network(apply_design(actor_of(request), design, reason(request), wanted.revision))


urlpatterns = [
    path("projects/<str:code>/networks/", Networks.as_view()),
    path("projects/<str:code>/networks/from-lines/", FromLines.as_view()),
    path("networks/<int:id>/", OneNetwork.as_view()),
    path("networks/<int:id>/restore/", RestoreNetwork.as_view()),
    path("calculations/<int:id>/apply/", ApplyDesign.as_view()),
]
