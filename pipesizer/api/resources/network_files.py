"""Networks as files, in and out."""

from django.http import FileResponse
from django.urls import path
from pydantic import BaseModel, Field
from rest_framework.parsers import MultiPartParser

from calcs.model import Model
from pipesizer.api.parameters import IF_MATCH, REASON, expected_version, reason
from pipesizer.api.resources.networks import (
    NOT_SOLVED,
    NetworkEntry,
    NetworkView,
    network_entry,
    solution_of,
)
from pipesizer.api.uploads import Upload
from pipesizer.api.views import ProjectView, Request, actor_of, operation
from pipesizer.changes.networks import (
    create_network,
    update_network,
)
from pipesizer.exchange.download import MEDIA_TYPES, download
from pipesizer.exchange.networks.files import (
    example_workbook,
    export_inp,
    read_upload,
    results_file,
)
from pipesizer.exchange.networks.workbook import network_workbook
from pipesizer.jobs import large
from pipesizer.projects import models
from pipesizer.projects.models import Project, Role
from pipesizer.records.subjects import Subjects


class NetworkFile(Model):
    file: Upload = Field(description="An EPANET file, a workbook of nodes and links, or JSON.")


class NetworkImport(NetworkFile):
    name: str = Field("", max_length=200, description="The file's name, if left out.")


class EpanetFile(BaseModel):
    text: str
    notes: list[str] = Field(description="What the file cannot express.")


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
        return network_entry(
            create_network(actor_of(request), project, name, *read_upload(new.file.data))
        )


class Replacements(NetworkView):
    parser_classes = [MultiPartParser]

    @operation(
        "networks.import-over",
        "Replace a network with a file's",
        role=Role.ENGINEER,
        form=NetworkFile,
        returns=NetworkEntry,
        parameters=[REASON, IF_MATCH],
        versioned=True,
        long=large.IMPORT_NETWORK,
    )
    def post(self, request: Request, network: models.Network, new: NetworkFile) -> NetworkEntry:
        """It keeps its name, its records and its designs."""
        definition, notes = read_upload(new.file.data)
        why, version = reason(request), expected_version(request, network.version)
        update_network(actor_of(request), network, network.name, definition, why, version, notes)
        return network_entry(network)


class Epanet(NetworkView):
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


class Workbook(NetworkView):
    @operation(
        "networks.xlsx",
        "Download it as a workbook",
        file=MEDIA_TYPES["xlsx"],
        long=large.EXPORT_NETWORK,
    )
    def get(self, request: Request, network: models.Network) -> FileResponse:
        data = network_workbook(network.definition, network.project.display)
        return download(f"{network.name}.xlsx", data)


class Results(NetworkView):
    @operation(
        "networks.results-xlsx",
        "Download its latest solution as a workbook",
        file=MEDIA_TYPES["xlsx"],
        conflict=NOT_SOLVED,
        long=large.EXPORT_NETWORK,
    )
    def get(self, request: Request, network: models.Network) -> FileResponse:
        data = results_file(solution_of(network), network.name, network.project.display)
        return download(f"{network.name} results.xlsx", data)


class Example(ProjectView):
    @operation("networks.example", "Download a workbook to start from", file=MEDIA_TYPES["xlsx"])
    def get(self, request: Request, project: Project) -> FileResponse:
        return download("network-example.xlsx", example_workbook(project.display))


urlpatterns = [
    path("projects/<str:code>/network-imports/", Imports.as_view()),
    path("projects/<str:code>/networks/example.xlsx", Example.as_view()),
    path("networks/<int:id>/imports/", Replacements.as_view()),
    path("networks/<int:id>/epanet/", Epanet.as_view()),
    path("networks/<int:id>/workbook.xlsx", Workbook.as_view()),
    path("networks/<int:id>/results.xlsx", Results.as_view()),
]
