"""Line lists as files, in and out."""

from typing import Annotated, Literal

from django.http import FileResponse
from django.urls import URLPattern, path
from pydantic import Field
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from calcs.model import Model
from pipesizer.api.job_shape import Job, job_shape
from pipesizer.api.parameters import described
from pipesizer.api.shapes import Id
from pipesizer.api.uploads import FromJsonText, Upload
from pipesizer.api.views import ProjectView, Request, actor_of, operation
from pipesizer.changes.projects import remember_import_mapping
from pipesizer.exchange.download import MEDIA_TYPES, download
from pipesizer.exchange.fill_in_export import fill_in_workbook
from pipesizer.exchange.line_export import blank_template, export_lines
from pipesizer.exchange.linelist.mapping import ListMapping
from pipesizer.jobs import large
from pipesizer.jobs.submit import submit
from pipesizer.projects.models import Project, Role
from pipesizer.records.line_query import LineFilter, filter_lines


class LineImport(Model):
    file: Upload = Field(description="CSV, TSV, XLSX, XLS or ODS, of up to 50 MB.")
    dry_run: bool = Field(False, description="Report what it would do, and change nothing.")
    delete_missing: bool = Field(False, description="Delete the lines that the file lacks.")
    mapping: Annotated[ListMapping | None, FromJsonText] = Field(
        None, description="JSON text that settles what the file leaves open."
    )
    preview: Id | None = Field(
        None,
        description="The id of a dry run's job. If the import would do anything else, it fails. "
        "Left out, it is your dry run of the same file and mapping in the last 24 hours, if any.",
    )


def start_import(request: Request, project: Project, kind: str, wanted: LineImport) -> Job:
    parameters = wanted.model_dump(mode="json", exclude={"file"}, exclude_unset=True)
    return job_shape(request, submit(actor_of(request), project, kind, parameters, wanted.file))


class Imports(ProjectView):
    parser_classes = [MultiPartParser]

    @operation(
        "lines.import",
        "Import a line list",
        role=Role.ENGINEER,
        form=LineImport,
        returns=Job,
        status=202,
    )
    def post(self, request: Request, project: Project, wanted: LineImport) -> Job:
        """It applies whole or not at all. The job's `result` has the counts and every problem."""
        return start_import(request, project, "line-import", wanted)


class RememberedMapping(ProjectView):
    @operation(
        "lines.read-mapping",
        "Read what is remembered for the next import",
        role=Role.ENGINEER,
        returns=ListMapping,
    )
    def get(self, request: Request, project: Project) -> Response:
        return Response(project.import_mapping)

    @operation(
        "lines.forget-mapping", "Forget the remembered mapping", role=Role.ENGINEER, status=204
    )
    def delete(self, request: Request, project: Project) -> None:
        remember_import_mapping(actor_of(request), project, {})


def _export(suffix: Literal["csv", "xlsx"]) -> URLPattern:
    class Export(ProjectView):
        @operation(
            f"lines.{suffix}",
            f"Export lines with their results as {suffix.upper()}",
            file=MEDIA_TYPES[suffix],
            parameters=described(LineFilter),
            long=large.EXPORT_LINES,
        )
        def get(self, request: Request, project: Project) -> FileResponse:
            lines = filter_lines(project, request.query_params)
            return download(f"{project.code}-lines.{suffix}", export_lines(project, lines, suffix))

    return path(f"projects/<str:code>/lines.{suffix}", Export.as_view())


class Template(ProjectView):
    @operation("lines.template", "Download a blank line list", file=MEDIA_TYPES["xlsx"])
    def get(self, request: Request, project: Project) -> FileResponse:
        return download("line-list-template.xlsx", blank_template(project.display))


class FillIn(ProjectView):
    @operation(
        "lines.fill-in",
        "Download a sheet of what lines lack",
        file=MEDIA_TYPES["xlsx"],
        long=large.EXPORT_FILL_IN,
    )
    def get(self, request: Request, project: Project) -> FileResponse:
        """Fill it in and import it. Its empty cells clear nothing."""
        return download(f"{project.code}-fill-in.xlsx", fill_in_workbook(project))


urlpatterns = [
    path("projects/<str:code>/fill-in.xlsx", FillIn.as_view()),
    path("projects/<str:code>/imports/", Imports.as_view()),
    path("projects/<str:code>/import-mapping/", RememberedMapping.as_view()),
    _export("csv"),
    _export("xlsx"),
    path("projects/<str:code>/line-template.xlsx", Template.as_view()),
]
