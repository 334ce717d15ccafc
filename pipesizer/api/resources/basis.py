"""A project's design basis."""

from dataclasses import asdict
from typing import Any

from django.http import FileResponse
from django.urls import path
from pydantic import Field, create_model
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from calcs.basis import Basis, read_basis
from calcs.model import Model
from pipesizer.api.parameters import IF_MATCH, REASON, expected_version, reason
from pipesizer.api.uploads import Upload
from pipesizer.api.views import ProjectView, Request, actor_of, etag, operation
from pipesizer.changes.projects import (
    checked_basis,
    set_basis,
)
from pipesizer.exchange.basis_files import changes_csv, read_toml, write_toml
from pipesizer.exchange.download import MEDIA_TYPES, download
from pipesizer.jobs import large
from pipesizer.projects.models import Project, Role
from pipesizer.records.preview import Preview, preview_basis

_BASIS_KEYS: dict[str, Any] = {
    name: (field.rebuild_annotation(), Field(default_factory=dict, description=field.description))
    for name, field in Basis.model_fields.items()
}
DesignBasis = create_model(
    "DesignBasis", __base__=Model, __doc__="A key left out takes its starting value.", **_BASIS_KEYS
)


class BasisImport(Model):
    file: Upload = Field(description="TOML, of up to 1 MB.")


def _replace(request: Request, project: Project, given: dict[str, Any]) -> Response:
    version = expected_version(request, project.version)
    set_basis(actor_of(request), project, given, reason(request), version)
    return Response(project.basis, headers=etag(project.version))


class ProjectBasis(ProjectView):
    @operation("projects.read-basis", "Read the design basis", returns=DesignBasis, versioned=True)
    def get(self, request: Request, project: Project) -> Response:
        return Response(project.basis, headers=etag(project.version))

    @operation(
        "projects.replace-basis",
        "Replace the design basis",
        role=Role.ENGINEER,
        body=DesignBasis,
        checks_own_body=True,
        returns=DesignBasis,
        parameters=[REASON],
        long=large.TRY_BASIS,
        versioned=True,
    )
    def put(self, request: Request, project: Project, given: dict[str, Any]) -> Response:
        """The records that it affects become stale."""
        return _replace(request, project, given)


class BasisPreview(ProjectView):
    changes_nothing = True

    @operation(
        "projects.preview-basis",
        "Find which lines a basis would resize",
        role=Role.ENGINEER,
        body=DesignBasis,
        checks_own_body=True,
        returns=Preview,
        long=large.TRY_BASIS,
    )
    def post(self, request: Request, project: Project, given: dict[str, Any]) -> Response:
        """Nothing is saved. `changes` lists up to 200 lines."""
        return Response(asdict(preview_basis(project, read_basis(checked_basis(given)))))


class SizeChanges(ProjectView):
    changes_nothing = True

    @operation(
        "projects.preview-basis-csv",
        "List every line that a basis would resize, as CSV",
        role=Role.ENGINEER,
        body=DesignBasis,
        checks_own_body=True,
        file=MEDIA_TYPES["csv"],
        long=large.TRY_BASIS,
    )
    def post(self, request: Request, project: Project, given: dict[str, Any]) -> FileResponse:
        """Nothing is saved."""
        preview = preview_basis(project, read_basis(checked_basis(given)), most=None)
        return download(f"{project.code}-size-changes.csv", changes_csv(preview))


class BasisFile(ProjectView):
    @operation("projects.basis-toml", "Download the basis as TOML", file=MEDIA_TYPES["toml"])
    def get(self, request: Request, project: Project) -> FileResponse:
        """`pipesizer size --basis` reads it."""
        return download(f"{project.code}-basis.toml", write_toml(project.basis))


class BasisImports(ProjectView):
    parser_classes = [MultiPartParser]

    @operation(
        "projects.import-basis",
        "Replace the design basis with a file's",
        role=Role.ENGINEER,
        form=BasisImport,
        returns=DesignBasis,
        parameters=[REASON, IF_MATCH],
        versioned=True,
        long=large.TRY_BASIS,
    )
    def post(self, request: Request, project: Project, new: BasisImport) -> Response:
        return _replace(request, project, read_toml(new.file.data))


urlpatterns = [
    path("projects/<str:code>/basis/", ProjectBasis.as_view()),
    path("projects/<str:code>/basis/preview/", BasisPreview.as_view()),
    path("projects/<str:code>/basis/preview.csv", SizeChanges.as_view()),
    path("projects/<str:code>/basis.toml", BasisFile.as_view()),
    path("projects/<str:code>/basis/imports/", BasisImports.as_view()),
]
