"""The lines of a list."""

from typing import Annotated, Any, Literal

from django.urls import path
from pydantic import BaseModel, BeforeValidator, Field, WithJsonSchema, create_model
from rest_framework.response import Response

from calcs.catalogue.definitions import number_as_text
from calcs.economics.prices import CostPer
from calcs.sizing.fields import LINE_FIELDS, LineField
from calcs.sizing.identity import line_key
from pipesizer.api.parameters import REASON, described, expected_version, listing, reason
from pipesizer.api.shapes import Body, Id
from pipesizer.api.views import ProjectView, Request, RowView, actor_of, operation
from pipesizer.bulk import batches
from pipesizer.changes.lines import LineEdit, delete_lines, save_lines
from pipesizer.changes.text import check_json
from pipesizer.projects import models
from pipesizer.projects.models import Project, Role
from pipesizer.records.line_query import LineFilter, filter_lines
from pipesizer.records.models import State, Status
from pipesizer.records.results import line_result

_MOST_LINES = 20_000
_Text = Annotated[
    str, BeforeValidator(number_as_text), WithJsonSchema({"type": ["string", "number"]})
]


def _typed(field: LineField) -> Any:
    words = f"{field.label}: a bare number in SI, or text with a unit." if field.measure else None
    return _Text | None, Field(None, title=field.label, description=words)


class _Custom(Body):
    """A key that is left out stays as it is; null or blank text clears the field."""

    custom: dict[str, _Text | None] = Field({}, description="Your own columns, by name.")


_TYPED: dict[str, Any] = {name: _typed(field) for name, field in LINE_FIELDS.items()}
_STORED: dict[str, Any] = {
    name: (str if name == "tag" else str | None, Field(title=field.label))
    for name, field in LINE_FIELDS.items()
}
LineChange: Any = create_model("LineChange", __base__=_Custom, __doc__=_Custom.__doc__, **_TYPED)


class ListedChange(LineChange):
    id: Id | None = Field(None, description="Without it, `tag` finds the line or adds one.")
    version: Id | None = Field(None, description="If the line has changed since, nothing is saved.")


class LineChanges(Body):
    lines: list[ListedChange] = Field(max_length=_MOST_LINES)


class SavedLines(BaseModel):
    """Line ids."""

    added: list[int]
    changed: list[int]
    unchanged: list[int]


class LineSummary(BaseModel):
    """The keys of `pipesizer size`. Only a sized line has the figures."""

    tag: str
    status: Literal["sized", "incomplete", "infeasible", "unsupported", "error"]
    messages: list[str]
    warning_count: int = Field(description="How many of `messages` come before the assumptions.")
    current_nps: float | None
    nps: float | None = None
    schedule: str | None = None
    inner_diameter_m: float | None = None
    economic_diameter_m: float | None = None
    velocity_m_s: float | None = None
    gradient_pa_m: float | None = None
    pressure_drop_pa: float | None = None
    annual_cost: float | None = None
    cost_per: CostPer | None = None
    governing: str | None = None
    recommended_nps: float | None = None
    annual_saving: float | None = None


class _Standing(BaseModel):
    id: int
    project: str
    version: int
    status: Status
    stale: bool = Field(description="The latest revision no longer holds.")
    on_hold: bool
    result: LineSummary | None = Field(description="Null until it is first sized.")
    calculation: int = Field(description="The id of its calculation.")
    revision: int = Field(description="The latest, or 0.")
    state: State | None = Field(description="That of the latest revision.")
    approved_revision: int | None
    custom: dict[str, str]


Line: Any = create_model("Line", __base__=_Standing, **_STORED)


def _line(line: models.Line, project: Project) -> Any:
    calculation = line.calculation
    return Line(
        id=line.pk,
        project=project.code,
        version=line.version,
        status=calculation.status,
        stale=calculation.stale,
        on_hold=line.on_hold,
        result=line_result(line),
        calculation=calculation.pk,
        revision=calculation.revision,
        state=calculation.state or None,
        approved_revision=calculation.approved_revision,
        custom=line.custom,
        **dict.fromkeys(LINE_FIELDS) | line.all_fields,
    )


def _edit(line_id: int | None, change: Any, version: int | None) -> LineEdit:
    given = [name for name in LINE_FIELDS if name in change.model_fields_set]
    fields = {name: getattr(change, name) or "" for name in given}
    custom = {name: text or "" for name, text in change.custom.items()}
    return LineEdit(line_id, fields, custom, version)


def _ids_by_tag(project: Project, tags: list[str]) -> dict[str, int]:
    """A number whose size has changed still finds its line, as in an import."""
    alike: dict[str, dict[str, int]] = {}
    for keys in batches({line_key(tag) for tag in tags}):
        for key, tag, pk in project.lines.filter(key__in=keys).values_list("key", "tag", "pk"):
            alike.setdefault(key, {})[tag] = pk
    given, ids = set(tags), {}
    for tag in tags:
        stored = alike.get(line_key(tag), {})
        if tag in stored:
            ids[tag] = stored[tag]
        elif len(stored) == 1 and given.isdisjoint(stored):
            (ids[tag],) = stored.values()
    return ids


class Lines(ProjectView):
    @operation(
        "lines.list", "List lines with their results", lists=Line, parameters=described(LineFilter)
    )
    def get(self, request: Request, project: Project) -> Response:
        lines = filter_lines(project, request.query_params)
        return listing(request, lines, lambda line: _line(line, project))

    @operation(
        "lines.add",
        "Add a line",
        role=Role.ENGINEER,
        body=LineChange,
        returns=Line,
        status=201,
        parameters=[REASON],
        versioned=True,
    )
    def post(self, request: Request, project: Project, new: Any) -> Any:
        """Only `tag` is required."""
        saved = save_lines(actor_of(request), project, [_edit(None, new, None)], reason(request))
        return _line(project.lines.get(pk=saved.added[0]), project)

    @operation(
        "lines.change-many",
        "Add or change many lines",
        role=Role.ENGINEER,
        body=LineChanges,
        returns=SavedLines,
        parameters=[REASON],
    )
    def patch(self, request: Request, project: Project, changes: LineChanges) -> SavedLines:
        """All are saved, or none."""
        tags = [(dict(one)["tag"] or "").strip() for one in changes.lines]
        check_json(tags, ("lines",))
        ids = _ids_by_tag(project, tags)
        edits = [
            _edit(one.id or ids.get(tag), one, one.version)
            for one, tag in zip(changes.lines, tags, strict=True)
        ]
        return SavedLines(**vars(save_lines(actor_of(request), project, edits, reason(request))))


class OneLine(RowView):
    rows = models.Line.objects.select_related("calculation")

    @operation("lines.read", "Read a line", returns=Line, versioned=True)
    def get(self, request: Request, line: models.Line) -> Any:
        return _line(line, line.project)

    @operation(
        "lines.change",
        "Change a line",
        role=Role.ENGINEER,
        body=LineChange,
        returns=Line,
        parameters=[REASON],
        versioned=True,
    )
    def patch(self, request: Request, line: models.Line, change: Any) -> Any:
        """If that changes its input, it is stale until the next `line-sizing` job."""
        edit = _edit(line.pk, change, expected_version(request, line.version))
        save_lines(actor_of(request), line.project, [edit], reason(request))
        return _line(self.rows.get(pk=line.pk), line.project)

    @operation(
        "lines.delete",
        "Delete a line",
        role=Role.ENGINEER,
        status=204,
        parameters=[REASON],
        versioned=True,
    )
    def delete(self, request: Request, line: models.Line) -> None:
        """Its records and events remain."""
        version = expected_version(request, line.version)
        delete_lines(actor_of(request), line.project, [line.pk], reason(request), version)


urlpatterns = [
    path("projects/<str:code>/lines/", Lines.as_view()),
    path("lines/<int:id>/", OneLine.as_view()),
]
