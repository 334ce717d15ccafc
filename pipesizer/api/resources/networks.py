"""Stored networks. A `calculate` job solves one, and its record holds the result."""

from typing import Any

from django.http import FileResponse
from django.urls import path
from pydantic import BaseModel, Field
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from calcs.errors import InputError
from calcs.kinds import NETWORK
from calcs.model import Model
from calcs.network.inputs import NetworkInput
from calcs.network.naming import listed
from pipesizer.api.parameters import REASON, expected_version, listing, reason
from pipesizer.api.resources.undo import DELETED, Deletion, RestoreView, wants_deleted
from pipesizer.api.shapes import Body, Id
from pipesizer.api.uploads import Upload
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
from pipesizer.exchange.download import MEDIA_TYPES, download
from pipesizer.exchange.networks.files import export_inp, read_upload
from pipesizer.exchange.networks.from_lines import MOST_LINES, start_from_lines
from pipesizer.exchange.networks.workbook import network_workbook
from pipesizer.jobs import large
from pipesizer.projects import models
from pipesizer.projects.models import Project, Role
from pipesizer.records.models import Calculation, Status
from pipesizer.records.subjects import Subjects


class NewNetwork(Body):
    name: str = Field(max_length=200)
    definition: NetworkInput


class NetworkImport(Model):
    file: Upload = Field(description="An EPANET file, a workbook of nodes and links, or JSON.")
    name: str = Field("", max_length=200, description="The file's name, if left out.")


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


class EpanetFile(BaseModel):
    text: str
    notes: list[str] = Field(description="What the file cannot express.")


def _entry(network: models.Network, calculation: Calculation | None = None) -> NetworkEntry:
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
    return Network(**dict(_entry(network)), definition=network.definition)


def _deleted_networks(request: Request, project: Project) -> Response:
    deleted = Deleted(project)

    def shape(event: Event) -> NetworkEntry:
        entry = _entry(deleted.network(event), deleted.calculation(event))
        return entry.model_copy(update={"deleted": Deletion.of(event)})

    return listing(request, deletions(project, "network"), shape)


class Networks(ProjectView):
    @operation("networks.list", "List networks", lists=NetworkEntry, parameters=[DELETED])
    def get(self, request: Request, project: Project) -> Response:
        if wants_deleted(request):
            return _deleted_networks(request, project)
        return listing(request, project.networks.defer("definition").order_by("pk"), _entry)

    @operation(
        "networks.add",
        "Add a network",
        role=Role.ENGINEER,
        body=NewNetwork,
        returns=Network,
        status=201,
        versioned=True,
    )
    def post(self, request: Request, project: Project, new: NewNetwork) -> Network:
        definition = dict(request.data)["definition"]
        return _network(create_network(actor_of(request), project, new.name, definition))


class Imports(ProjectView):
    parser_classes = [MultiPartParser]

    @operation(
        "networks.import",
        "Add a network from a file",
        role=Role.ENGINEER,
        form=NetworkImport,
        returns=NetworkEntry,
        status=201,
        long=large.IMPORT_NETWORK,
    )
    def post(self, request: Request, project: Project, new: NetworkImport) -> NetworkEntry:
        name = new.name or new.file.name.rpartition(".")[0][:200]
        return _entry(create_network(actor_of(request), project, name, *read_upload(new.file.data)))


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


class _NetworkView(RowView):
    rows = models.Network.objects.all()


class OneNetwork(_NetworkView):
    @operation("networks.read", "Read a network", returns=Network, versioned=True)
    def get(self, request: Request, network: models.Network) -> Network:
        return _network(network)

    @operation(
        "networks.replace",
        "Replace a network",
        role=Role.ENGINEER,
        body=NewNetwork,
        returns=Network,
        parameters=[REASON],
        versioned=True,
    )
    def put(self, request: Request, network: models.Network, new: NewNetwork) -> Network:
        definition = dict(request.data)["definition"]
        version = expected_version(request, network.version)
        update_network(actor_of(request), network, new.name, definition, reason(request), version)
        return _network(network)

    @operation(
        "networks.delete", "Delete a network", role=Role.ENGINEER, status=204, parameters=[REASON]
    )
    def delete(self, request: Request, network: models.Network) -> None:
        """Its records and events remain."""
        delete_network(actor_of(request), network, reason(request))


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


class Epanet(_NetworkView):
    @operation(
        "networks.epanet",
        "Write it as an EPANET file",
        returns=EpanetFile,
        long=large.EXPORT_NETWORK,
    )
    def get(self, request: Request, network: models.Network) -> EpanetFile:
        text, notes = export_inp(
            network.definition, network.name, Subjects(network.project).context
        )
        return EpanetFile(text=text, notes=notes)


class Workbook(_NetworkView):
    @operation(
        "networks.xlsx",
        "Download it as a workbook",
        file=MEDIA_TYPES["xlsx"],
        long=large.EXPORT_NETWORK,
    )
    def get(self, request: Request, network: models.Network) -> FileResponse:
        data = network_workbook(network.definition, network.project.display)
        return download(f"{network.name}.xlsx", data)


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
    path("projects/<str:code>/network-imports/", Imports.as_view()),
    path("networks/<int:id>/", OneNetwork.as_view()),
    path("networks/<int:id>/restore/", RestoreNetwork.as_view()),
    path("networks/<int:id>/epanet/", Epanet.as_view()),
    path("networks/<int:id>/workbook.xlsx", Workbook.as_view()),
    path("calculations/<int:id>/apply/", ApplyDesign.as_view()),
]
