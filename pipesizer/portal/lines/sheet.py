"""A project's lines, for the grid."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from django.http import QueryDict

from calcs.economics.working import COST_PER
from calcs.fluid.mixture import METHODS
from pipesizer.bulk import batches
from pipesizer.catalogue.models import Fluid, PipeClass
from pipesizer.changes.in_parts import LineWork, change_lines, goes_in_parts
from pipesizer.changes.scope import unless_slow
from pipesizer.changes.spans import Span, one_change
from pipesizer.portal.grid.fields import field_column
from pipesizer.portal.grid.sheet import GridColumn, GridRow, RowChange, Saved, Sheet, Version
from pipesizer.portal.grid.spans import undo_token, undo_whole
from pipesizer.portal.lines.columns import FROZEN, shown_columns
from pipesizer.portal.lines.rows import line_rows
from pipesizer.portal.lines.sizing import is_sizing, size_at_once
from pipesizer.portal.lines.typed_edits import read_changes
from pipesizer.portal.pages import Request, actor_of, read_ids
from pipesizer.projects.access import role_of
from pipesizer.projects.models import Project, Role
from pipesizer.records.line_columns import find_column, line_display
from pipesizer.records.line_filters import filtered_column, shown_texts
from pipesizer.records.line_query import filter_lines
from pipesizer.records.line_survey import survey

_WIDTHS = {"state": 172, "status": 132, "messages": 380}
_MOST_SUGGESTED = 1000


def suggestions(project: Project) -> dict[str, list[str]]:
    """The names that a field takes."""
    return {
        "fluid": list(Fluid.objects.order_by("name").values_list("name", flat=True)),
        "pipe_class": list(PipeClass.objects.values_list("name", flat=True)),
        "stream": list(project.streams.values_list("name", flat=True)[:_MOST_SUGGESTED]),
        "criteria": list(project.design_basis.criteria),
        "phase": ["liquid", "gas", "steam", "two-phase"],
        "two_phase_method": list(METHODS),
    }


class LineSheet(Sheet):
    may_add = True

    def __init__(self, request: Request, project: Project) -> None:
        self._request, self._project = request, project

    def columns(self) -> list[GridColumn]:
        request, project = self._request, self._project
        found, shown, names = survey(project), line_display(project), suggestions(project)
        editable = role_of(request.user, project) != Role.VIEWER
        per = COST_PER[project.design_basis.cost_per]
        columns = []
        for one in shown_columns(request.user, project, found, request.GET):
            column = field_column(shown, one, found.texts(one.name), editable=editable)
            columns.append(
                replace(
                    column,
                    unit=column.unit + per if one.is_cost else column.unit,
                    choices=names.get(one.name, ()),
                    frozen=one.name in FROZEN,
                    width=_WIDTHS.get(one.name, 0),
                    filters=one.name != "messages",
                )
            )
        return columns

    def index(self, query: QueryDict) -> list[tuple[Any, Version]]:
        return list(filter_lines(self._project, query).values_list("pk", "version"))

    def rows(self, keys: Sequence[str], columns: Sequence[str]) -> list[GridRow]:
        lines = self._project.lines.select_related(
            "calculation__rejection", "calculation__submission"
        )
        found = lines.defer("search_text", "numbers", "places").filter(pk__in=read_ids(keys))
        return line_rows(self._project, list(found), list(filter(None, map(find_column, columns))))

    def values(self, column: str) -> Iterable[str]:
        lines, shown = self._project.lines.all(), line_display(self._project)
        return shown_texts(lines, shown, filtered_column("values", column)).values()

    def save(self, changes: Sequence[RowChange], reason: str) -> Saved:
        actor, project = actor_of(self._request), self._project

        def plan() -> LineWork:
            return LineWork(edits=[read_changes(project, changes)])

        span, saved, _ = change_lines(actor, project, plan, reason, len(changes))
        # Not read back, or a colleague's edit just after would pass for one that was seen.
        versions: dict[str, Version | None] = dict.fromkeys(map(str, saved.added), 1)
        changed = set(map(str, saved.changed))
        for change in changes:
            if isinstance(change.version, int):
                versions[change.key] = change.version + (change.key in changed)
        size_at_once(actor, project, [*saved.changed, *saved.added])
        made_up = [change.key for change in changes if change.version is None]
        keys = dict(zip(made_up, map(str, saved.added), strict=True))
        return Saved(versions, keys, undo_token(span))

    def undo(self, token: Any) -> Saved:
        actor, project, span = actor_of(self._request), self._project, Span(*token)
        ids = list(span.line_events(project).values_list("subject_id", flat=True))

        def undone() -> Saved:
            written = undo_whole(actor, project, span)
            return Saved(self._versions(ids), undo=undo_token(written))

        saved = None
        if not goes_in_parts(len(ids)):
            with unless_slow(), one_change(actor, project):
                saved = undone()
        saved = saved or undone()
        size_at_once(actor, project, ids)
        return saved

    def standing(self) -> dict[str, Any]:
        return {"working": is_sizing(self._project)}

    def _versions(self, ids: list[int]) -> dict[str, Version | None]:
        found: dict[int, int] = {}
        for some in batches(ids):
            found.update(self._project.lines.filter(pk__in=some).values_list("pk", "version"))
        return {str(pk): found.get(pk) for pk in ids}
