"""The streams of a heat and material balance, from which lines take their process data."""

from typing import Annotated, Any

from django.urls import path
from drf_spectacular.utils import OpenApiParameter
from pydantic import BaseModel, Field, create_model
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from calcs.sizing.cases import stored_cases
from pipesizer.api.job_shape import Job
from pipesizer.api.parameters import REASON, expected_version, listing_by_page, reason
from pipesizer.api.resources.line_files import LineImport, start_import
from pipesizer.api.resources.lines import STORED_FIELDS, TYPED_FIELDS
from pipesizer.api.shapes import Body, Id
from pipesizer.api.uploads import FromJsonText
from pipesizer.api.views import ProjectView, Request, RowView, actor_of, operation
from pipesizer.changes.stream_edits import KEPT_FIELDS, LABELS, StreamEdit, StreamWork
from pipesizer.changes.streams import change_streams, save_streams
from pipesizer.changes.text import checked_text
from pipesizer.errors import ConflictError
from pipesizer.exchange.streams.mapping import BalanceMapping
from pipesizer.projects import models
from pipesizer.projects.models import Project, Role
from pipesizer.records.derived import lines_by_stream

_MOST_AT_ONCE = 5000
_NAME = OpenApiParameter("name", str, description="The stream's whole name.")
_TYPED: dict[str, Any] = {"name": (TYPED_FIELDS["tag"][0], Field(None, title="Name"))}
_TYPED |= {name: TYPED_FIELDS[name] for name in KEPT_FIELDS}
_STORED: dict[str, Any] = {name: STORED_FIELDS[name] for name in KEPT_FIELDS}

StreamChange: Any = create_model(
    "StreamChange",
    __base__=Body,
    __doc__="A key that is left out stays as it is; null or blank text clears the field.",
    **_TYPED,
)


class ListedStreamChange(StreamChange):
    id: Id | None = Field(None, description="Without it, `name` finds the stream or adds one.")
    version: Id | None = Field(None, description="If it has changed since, nothing is saved.")


class StreamChanges(Body):
    streams: list[ListedStreamChange] = Field([], max_length=_MOST_AT_ONCE)
    delete: list[Id] = Field([], max_length=_MOST_AT_ONCE, description="Streams' ids.")


class SavedStreams(BaseModel):
    streams: list[int] = Field(description="The id of each that was given, in order.")


class _Standing(BaseModel):
    id: int
    project: str
    version: int
    name: str
    revision: str = Field(description="The label of the balance that last gave it.")
    normal_case: str = Field(description="What that balance calls the case of its own fields.")
    analysis: str = Field(description="Its composition in that balance, in words.")
    cells: dict[str, str] = Field(
        description="Where the file had each value, by field or as `cases.NAME.flow`. "
        "A value that was typed on the stream has none."
    )
    lines: list[int] = Field(description="The ids of the lines that use it.")


Stream: Any = create_model("Stream", __base__=_Standing, **_STORED)


class BalanceImport(LineImport):
    delete_missing: bool = Field(False, description="Delete the streams that the file lacks.")
    mapping: Annotated[BalanceMapping | None, FromJsonText] = Field(  # type: ignore[assignment]
        None, description="JSON text that settles what the file leaves open."
    )
    revision: str = Field(
        "", max_length=LABELS["revision"], description="Such as B. Else, any that the file states."
    )


def _streams(streams: list[models.Stream], project: Project) -> list[Any]:
    users = lines_by_stream(project, streams)
    return [
        Stream(
            id=stream.pk,
            project=project.code,
            version=stream.version,
            name=stream.name,
            revision=stream.revision,
            normal_case=stream.normal_case,
            analysis=stream.analysis,
            cells=stream.cells,
            lines=users[stream.name],
            **dict.fromkeys(KEPT_FIELDS) | stream.fields | {"cases": stored_cases(stream.fields)},
        )
        for stream in streams
    ]


def _edit(pk: int | None, change: Any, version: int | None) -> StreamEdit:
    given = change.model_fields_set & _TYPED.keys()
    return StreamEdit(pk, {name: getattr(change, name) or "" for name in given}, version)


def _save(
    request: Request, project: Project, pk: int | None, change: Any, version: int | None
) -> Any:
    edit = _edit(pk, change, version)
    (pk,) = save_streams(actor_of(request), project, [edit], reason(request))
    return _streams([project.streams.get(pk=pk)], project)[0]


def _work(project: Project, changes: StreamChanges) -> StreamWork:
    gone: dict[int, int | None] = dict.fromkeys(changes.delete)
    ids = {name: pk for name, pk in project.streams.values_list("name", "pk") if pk not in gone}
    edits = []
    for one in changes.streams:
        name = (dict(one)["name"] or "").strip()
        pk = one.id or ids.get(name)
        if pk is None and one.version is not None:
            raise ConflictError(f"Stream {name} was renamed or deleted after you read it.")
        edits.append(_edit(pk, one, one.version))
    return StreamWork(edits, gone)


class Streams(ProjectView):
    @operation("streams.list", "List streams", lists=Stream, parameters=[_NAME])
    def get(self, request: Request, project: Project) -> Response:
        streams = project.streams.order_by("pk")
        if name := checked_text("name", request.query_params.get("name", "")):
            streams = streams.filter(name=name)
        return listing_by_page(request, streams, lambda page: _streams(page, project))

    @operation(
        "streams.add",
        "Add a stream",
        role=Role.ENGINEER,
        body=StreamChange,
        returns=Stream,
        status=201,
        parameters=[REASON],
        versioned=True,
    )
    def post(self, request: Request, project: Project, new: Any) -> Any:
        """Only `name` is required."""
        return _save(request, project, None, new, None)

    @operation(
        "streams.change-many",
        "Add, change or delete many streams",
        role=Role.ENGINEER,
        body=StreamChanges,
        returns=SavedStreams,
        parameters=[REASON],
    )
    def patch(self, request: Request, project: Project, changes: StreamChanges) -> SavedStreams:
        """All are saved, or none, as one change that can be undone."""
        actor = actor_of(request)
        saved = change_streams(actor, project, lambda: _work(project, changes), reason(request))
        return SavedStreams(streams=[stream.pk for stream in saved.streams])


class OneStream(RowView):
    rows = models.Stream.objects.all()

    @operation("streams.read", "Read a stream", returns=Stream, versioned=True)
    def get(self, request: Request, stream: models.Stream) -> Any:
        return _streams([stream], stream.project)[0]

    @operation(
        "streams.change",
        "Change a stream",
        role=Role.ENGINEER,
        body=StreamChange,
        returns=Stream,
        parameters=[REASON],
        versioned=True,
    )
    def patch(self, request: Request, stream: models.Stream, change: Any) -> Any:
        """The lines whose values it changes go stale, and you become a preparer of each."""
        version = expected_version(request, stream.version)
        return _save(request, stream.project, stream.pk, change, version)

    @operation(
        "streams.delete",
        "Delete a stream",
        role=Role.ENGINEER,
        status=204,
        parameters=[REASON],
        versioned=True,
    )
    def delete(self, request: Request, stream: models.Stream) -> None:
        """Lines that need it become incomplete. Undo its event to bring it back."""
        gone = {stream.pk: expected_version(request, stream.version)}
        save_streams(actor_of(request), stream.project, [], reason(request), delete=gone)


class BalanceImports(ProjectView):
    parser_classes = [MultiPartParser]

    @operation(
        "streams.import",
        "Import a heat and material balance",
        role=Role.ENGINEER,
        form=BalanceImport,
        returns=Job,
        status=202,
    )
    def post(self, request: Request, project: Project, wanted: BalanceImport) -> Job:
        """It applies whole or not at all. A dry run's `result.size_changes` lists the lines."""
        return start_import(request, project, "balance-import", wanted)


urlpatterns = [
    path("projects/<str:code>/streams/", Streams.as_view()),
    path("projects/<str:code>/streams/imports/", BalanceImports.as_view()),
    path("streams/<int:id>/", OneStream.as_view()),
]
