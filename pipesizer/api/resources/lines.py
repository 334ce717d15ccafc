"""The lines of a list."""

from typing import Annotated, Any, Literal

from django.urls import path
from pydantic import BaseModel, BeforeValidator, Field, WithJsonSchema, create_model
from rest_framework.response import Response

from calcs.catalogue.definitions import number_as_text
from calcs.errors import InputError
from calcs.findings import ShownFinding
from calcs.model import validate
from calcs.sizing.cases import as_text, stored_cases
from calcs.sizing.class_check.models import Remedy
from calcs.sizing.columns import RESULT_COLUMNS, ResultColumn
from calcs.sizing.fields import LINE_FIELDS, LineField
from calcs.sizing.kind import CasesInput
from calcs.sizing.models import CaseResult, LineResult
from calcs.sizing.values import parse_yes_or_no
from pipesizer.api.parameters import (
    IF_MATCH,
    REASON,
    described,
    expected_version,
    listing,
    listing_by_page,
    reason,
)
from pipesizer.api.resources.standing import Change, Rejection, changes_shape, rejection_shape
from pipesizer.api.resources.undo import DELETED, Deletion, RestoreView, wants_deleted
from pipesizer.api.shapes import Body, Id
from pipesizer.api.views import ProjectView, Request, RowView, actor_of, operation
from pipesizer.audit.models import Event
from pipesizer.changes.deleted import Deleted, deletions
from pipesizer.changes.in_parts import LineWork, change_lines, save_line
from pipesizer.changes.lines import LineEdit, delete_lines
from pipesizer.changes.remedies import take_remedy
from pipesizer.changes.restore import restore_lines
from pipesizer.changes.text import check_json, checked_text
from pipesizer.exchange.line_matching import find_lines
from pipesizer.jobs import large
from pipesizer.projects import models
from pipesizer.projects.models import Project, Role
from pipesizer.records import describing
from pipesizer.records.drift import changes_since_approval
from pipesizer.records.line_query import LineFilter, filter_lines
from pipesizer.records.models import State, Status
from pipesizer.records.results import line_result

_MOST_LINES = 20_000
_Text = Annotated[
    str, BeforeValidator(number_as_text), WithJsonSchema({"type": ["string", "number"]})
]
_Switch = Annotated[str, BeforeValidator(as_text), WithJsonSchema({"type": ["string", "boolean"]})]


def _typed(field: LineField) -> Any:
    words = f"{field.label}: a bare number in SI, or text with a unit." if field.measure else None
    text = _Switch if field.parse is parse_yes_or_no else _Text
    return text | None, Field(None, title=field.label, description=words)


class _Custom(Body):
    """A key that is left out stays as it is; null or blank text clears the field."""

    custom: dict[str, _Text | None] = Field({}, description="Your own columns, by name.")


TYPED_FIELDS: dict[str, Any] = {name: _typed(field) for name, field in LINE_FIELDS.items()}
STORED_FIELDS: dict[str, Any] = {
    name: (str if name == "tag" else str | None, Field(title=field.label))
    for name, field in LINE_FIELDS.items()
}
TYPED_FIELDS["cases"] = CasesInput | None, Field(None, description="All of the line's named cases.")
STORED_FIELDS["cases"] = list[dict[str, str]], Field(description="Each with its `name`, as typed.")
LineChange: Any = create_model(
    "LineChange", __base__=_Custom, __doc__=_Custom.__doc__, **TYPED_FIELDS
)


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
    matched_without_size: list[int] = Field(description="Found by the rest of their number.")
    first_event: int | None = Field(description="Undo this event to undo the whole change.")


class _Outcome(BaseModel):
    tag: str
    status: Literal["sized", "incomplete", "infeasible", "unsupported", "error"]
    messages: list[str]
    warning_count: int = Field(description="How many of `messages` come before the assumptions.")
    findings: list[ShownFinding] = Field(description="One for each of `messages`.")
    current_nps: float | None
    cases: dict[str, CaseResult] = Field(
        default_factory=dict, description="By name, where it has more than one."
    )
    remedy: Remedy | None = Field(None, description="What would hold, where its class fails.")


def _figure(column: ResultColumn) -> Any:
    field = None if column.path else LineResult.model_fields[column.key]
    plain = float if column.measure else str
    annotation: Any = field.annotation if field else plain
    return annotation | None, Field(None, title=column.label)


LineSummary: Any = create_model(
    "LineSummary",
    __base__=_Outcome,
    __doc__="The keys of `pipesizer size`. Only a sized line has the figures.",
    **{key: _figure(column) for key, column in RESULT_COLUMNS.items()},
)


class InheritedValue(BaseModel):
    """A value that a line takes from its stream."""

    field: str
    case: str | None = Field(description="Null for normal flow.")
    value: str = Field(description="After the line's share.")
    stream: str
    revision: str = Field(description="The label of the balance.")
    cell: str = Field(description="In that file. Empty for a value typed on the stream.")
    origin: str = Field(description="All of this in words.")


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
    changed_since_approval: list[Change] = Field(
        description="Empty unless it was approved once, and that approval no longer covers it."
    )
    rejection: Rejection | None
    custom: dict[str, str]
    inherited: list[InheritedValue] = Field(
        description="What it takes from its stream. Its own keys hold only what is typed on it."
    )
    deleted: Deletion | None = Field(None, description="Null for a line that is in the list.")


Line: Any = create_model("Line", __base__=_Standing, **STORED_FIELDS)


def _lines(lines: list[models.Line], project: Project) -> list[Any]:
    changes = changes_since_approval(project, lines)
    return [_described(line, project, changes.get(line.pk, [])) for line in lines]


def _line(line: models.Line, project: Project) -> Any:
    return _lines([line], project)[0]


def _line_again(line: models.Line) -> Any:
    # The project's own manager gives its rows their project, which saves a query.
    return _line(line.project.lines.select_related("calculation").get(pk=line.pk), line.project)


def _described(line: models.Line, project: Project, changes: list[describing.Change]) -> Any:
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
        changed_since_approval=changes_shape(changes),
        rejection=rejection_shape(calculation),
        custom=line.custom,
        inherited=[
            InheritedValue(
                field=one.name,
                case=one.case or None,
                value=one.text,
                stream=one.origin.stream,
                revision=one.origin.revision,
                cell=one.origin.cell,
                origin=str(one.origin),
            )
            for one in line.inheritance.each()
        ],
        **dict.fromkeys(LINE_FIELDS) | line.all_fields | {"cases": stored_cases(line.fields)},
    )


def _edit(line_id: int | None, change: Any, version: int | None) -> LineEdit:
    given = [name for name in LINE_FIELDS if name in change.model_fields_set]
    fields = {name: getattr(change, name) or "" for name in given}
    custom = {name: text or "" for name, text in change.custom.items()}
    return LineEdit(line_id, fields, custom, version)


def _deleted_lines(request: Request, project: Project) -> Response:
    query = request.query_params
    if others := sorted((query.keys() & LineFilter.base_filters.keys()) - {"q", "tag"}):
        raise InputError.at(others[0], "does not apply to deleted lines; `q` and `tag` do")
    events, deleted = deletions(project, "line", query.get("q", "")), Deleted(project)
    if tag := checked_text("tag", query.get("tag", "")):
        events = events.filter(subject_label=tag)

    def shape(event: Event) -> Any:
        line = _described(deleted.line(event), project, [])
        return line.model_copy(update={"deleted": Deletion.of(event)})

    return listing(request, events, shape)


def _listed(body: dict[str, Any]) -> int:
    """Before it is checked, which for many lines is a worker's job too."""
    lines = body.get("lines")
    return len(lines) if isinstance(lines, list) else 0


class Lines(ProjectView):
    @operation(
        "lines.list",
        "List lines with their results",
        lists=Line,
        parameters=[*described(LineFilter), DELETED],
    )
    def get(self, request: Request, project: Project) -> Response:
        if wants_deleted(request):
            return _deleted_lines(request, project)
        lines = filter_lines(project, request.query_params)
        lines = lines.defer("search_text", "numbers").prefetch_related("calculation__rejection")
        return listing_by_page(request, lines, lambda page: _lines(page, project))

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
        saved = save_line(actor_of(request), project, _edit(None, new, None), reason(request))
        return _line(project.lines.get(pk=saved.added[0]), project)

    @operation(
        "lines.change-many",
        "Add or change many lines",
        role=Role.ENGINEER,
        body=LineChanges,
        checks_own_body=True,
        returns=SavedLines,
        parameters=[REASON],
        long=large.EDIT_LINES,
        chosen=_listed,
    )
    def patch(self, request: Request, project: Project, body: dict[str, Any]) -> SavedLines:
        """All are saved, or none."""
        changes = validate(LineChanges, body)
        tags = [(dict(one)["tag"] or "").strip() for one in changes.lines]
        check_json(tags, ("lines",))
        given = [
            (one.id, tag, dict(one)["current_size"] or "")
            for one, tag in zip(changes.lines, tags, strict=True)
        ]
        resized: list[int] = []

        def plan() -> LineWork:
            ids, resized[:] = find_lines(project, given)
            pairs = zip(ids, changes.lines, strict=True)
            return LineWork(edits=[[_edit(pk, one, one.version) for pk, one in pairs]])

        span, saved, _ = change_lines(actor_of(request), project, plan, reason(request), len(given))
        first = span.as_json()["first_event"]
        return SavedLines(**vars(saved), matched_without_size=resized, first_event=first)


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
        save_line(actor_of(request), line.project, edit, reason(request))
        return _line_again(line)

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


class LineRemedy(RowView):
    rows = OneLine.rows

    @operation(
        "lines.take-remedy",
        "Take the schedule or class that holds",
        role=Role.ENGINEER,
        returns=Line,
        parameters=[REASON, IF_MATCH],
        versioned=True,
    )
    def post(self, request: Request, line: models.Line) -> Any:
        """Types its result's `remedy` into the line, which is stale until it is sized again."""
        version = expected_version(request, line.version)
        take_remedy(actor_of(request), line, reason(request), version)
        return _line_again(line)


class RestoreLine(RestoreView):
    subject_type = "line"

    @operation(
        "lines.restore",
        "Restore a deleted line",
        role=Role.ENGINEER,
        returns=Line,
        parameters=[REASON],
        versioned=True,
    )
    def post(self, request: Request, project: Project, pk: int) -> Any:
        """With its id, calculation and approvals. 409 if another line has its number."""
        restore_lines(actor_of(request), project, [pk], reason(request))
        return _line(project.lines.get(pk=pk), project)


urlpatterns = [
    path("projects/<str:code>/lines/", Lines.as_view()),
    path("lines/<int:id>/", OneLine.as_view()),
    path("lines/<int:id>/remedy/", LineRemedy.as_view()),
    path("lines/<int:id>/restore/", RestoreLine.as_view()),
]
