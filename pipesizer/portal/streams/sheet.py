"""A project's streams in the grid, one case at a time, as the balance has a sheet for each."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from django.urls import reverse

from calcs.errors import InputError
from calcs.sizing.cases import CASE_FIELDS, stored_cases, write_cases
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.inheritance import case_key
from calcs.units.parse import QuantityError
from pipesizer.accounts.actor import Actor
from pipesizer.changes.spans import Span
from pipesizer.changes.stream_edits import KEPT_FIELDS, StreamEdit, StreamWork, edit_stream
from pipesizer.changes.streams import change_streams
from pipesizer.changes.undo_streams import STREAM_ACTIONS
from pipesizer.portal.grid.fields import field_cell, field_column
from pipesizer.portal.grid.listed import ListedSheet
from pipesizer.portal.grid.sheet import (
    CellProblem,
    GridCell,
    GridColumn,
    GridError,
    RowChange,
    Saved,
    Version,
)
from pipesizer.portal.grid.spans import undo_token, undo_whole
from pipesizer.portal.lines.sizing import size_at_once
from pipesizer.projects.models import Project, Stream
from pipesizer.records.derived import lines_by_stream
from pipesizer.records.line_columns import COLUMNS, line_display

_ALWAYS = ("phase", "flow", "pressure", "temperature", "density", "viscosity")


def _as_at_normal_flow(stream: Stream, case: Mapping[str, str], name: str) -> str:
    return stream.fields.get(name, "") if case and name != "hours_per_year" else ""


class StreamSheet(ListedSheet):
    """`case` is empty for normal flow."""

    def __init__(self, actor: Actor, project: Project, case: str, editable: bool) -> None:
        self._actor, self._project, self._case, self._editable = actor, project, case, editable
        self._shown = line_display(project)
        self._names = [n for n in KEPT_FIELDS if n != "cases" and (not case or n in CASE_FIELDS)]
        self.may_add = self.may_remove = editable and not case
        self._stored: dict[str, Stream] | None = None

    def items(self) -> Mapping[str, Stream]:
        if self._stored is None:
            self._stored = {str(one.pk): one for one in self._project.streams.order_by("pk")}
        return self._stored

    def version(self, item: Stream) -> int:
        return item.version

    @cached_property
    def _users(self) -> dict[str, list[int]]:
        return lines_by_stream(self._project, self.items().values())

    def _own(self, stream: Stream) -> Mapping[str, str]:
        if not self._case:
            return stream.fields
        return next((one for one in stored_cases(stream.fields) if self._is_shown(one)), {})

    def _is_shown(self, case: Mapping[str, str]) -> bool:
        return case.get("name", "").casefold() == self._case.casefold()

    def columns(self) -> list[GridColumn]:
        """Those in use come first, and the empty ones are there to be typed in."""
        rows = [{**one.fields, **self._own(one)} for one in self.items().values()]
        used = {*_ALWAYS, *(name for row in rows for name in row)}
        fields = {
            name: field_column(
                self._shown,
                COLUMNS[name],
                (row.get(name, "") for row in rows),
                editable=self._editable,
            )
            for name in self._names
        }
        return [
            GridColumn("name", "Stream", editable=self.may_add, frozen=True),
            GridColumn("lines", "Lines", numeric=True),
            *(fields[name] for name in fields if name in used),
            *([] if self._case else [GridColumn("cases", "Other cases")]),
            GridColumn("revision", "Balance revision"),
            *(fields[name] for name in fields if name not in used and self._editable),
        ]

    def cells(self, item: Stream) -> dict[str, GridCell]:
        count, own = len(self._users.get(item.name, ())), self._own(item)
        cells = {
            "name": GridCell(item.name, link=reverse("stream", args=[item.pk])),
            "lines": GridCell(str(count) if count else "", number=count or None),
            "revision": GridCell(item.revision),
        }
        if not self._case and "cases" in item.fields:
            names = ", ".join(case.get("name", "") for case in stored_cases(item.fields))
            cells["cases"] = GridCell(names, note="Each has its own tab")
        for name in self._names:
            if text := own.get(name):
                cell = cells[name] = field_cell(self._shown, COLUMNS[name], text, item.fields | own)
                key = case_key(own["name"], name) if self._case else name
                cell.note = item.places.get(key, "Typed on the stream")
                if fault := LINE_FIELDS[name].fault(text):
                    cell.mark, cell.note = "fault", fault
            elif text := _as_at_normal_flow(item, own, name):
                cell = cells[name] = field_cell(self._shown, COLUMNS[name], text, item.fields | own)
                cell.inherited, cell.note = True, "As at normal flow"
        return cells

    def save(self, changes: Sequence[RowChange], reason: str) -> Saved:
        span, streams, _ = change_streams(
            self._actor, self._project, lambda: self._work(changes), reason
        )
        self._stored = None
        self.__dict__.pop("_users", None)
        # Not read back, or a colleague's edit just after would pass for one that was seen.
        versions: dict[str, Version | None] = {one.key: None for one in changes if one.remove}
        versions |= {str(stream.pk): stream.version for stream in streams}
        pairs = zip((one for one in changes if not one.remove), streams, strict=True)
        keys = {one.key: str(stream.pk) for one, stream in pairs if one.version is None}
        return self._after(span, Saved(versions, keys))

    def undo(self, token: Any) -> Saved:
        span = undo_whole(self._actor, self._project, Span(*token))
        events = span.events(self._project, STREAM_ACTIONS)
        keys = map(str, events.values_list("subject_id", flat=True))
        return self._after(span, Saved(self.versions(keys)))

    def _after(self, span: Span, saved: Saved) -> Saved:
        reached = span.events(self._project, ["line.inherited"])
        size_at_once(self._actor, self._project, reached.values_list("subject_id", flat=True))
        return replace(saved, undo=undo_token(span))

    def _work(self, changes: Sequence[RowChange]) -> StreamWork:
        self._stored = None
        self.refuse_conflicts(changes)
        if not self.may_add and any(one.remove or one.version is None for one in changes):
            raise InputError.at("", "Add or remove streams under their normal case.")
        problems: list[CellProblem] = []
        kept = [one for one in changes if not one.remove]
        edits = [self._edit(one, problems) for one in kept]
        if problems:
            raise GridError(problems)
        stored = self.items()
        gone = [stored[one.key] for one in changes if one.remove and one.key in stored]
        return StreamWork(edits, {stream.pk: stream.version for stream in gone})

    def _edit(self, change: RowChange, problems: list[CellProblem]) -> StreamEdit:
        stream = Stream() if change.version is None else self.items()[change.key]
        own, fields = self._own(stream), {}
        for name, typed in change.cells.items():
            if name == "name" and self.may_add:
                fields[name] = typed.text
            elif name not in self._names:
                problems.append(CellProblem(change.key, name, "cannot be edited here"))
            else:
                column = COLUMNS[name]
                present = own.get(name) or _as_at_normal_flow(stream, own, name)
                try:
                    text = self._shown.stored_text(column, *typed, present)
                except QuantityError as error:
                    problems.append(CellProblem(change.key, name, str(error)))
                    continue
                # Pasting back what normal flow gave leaves it to normal flow.
                if text not in (present, self._shown.entry_text(column, present)):
                    fields[name] = text
        if self._case:
            faults = ((name, LINE_FIELDS[name].fault(text)) for name, text in fields.items())
            found = [CellProblem(change.key, name, fault) for name, fault in faults if fault]
            problems += found
            fields = {} if found else {"cases": self._cases_text(stream, {**own, **fields})}
        edit = StreamEdit(stream.pk, fields, stream.version if stream.pk else None)
        trial = Stream(name=stream.name, fields=stream.fields)
        for name, message in edit_stream(trial, edit, strict=True):
            problems.append(CellProblem(change.key, name if name in change.cells else "", message))
        return edit

    def _cases_text(self, stream: Stream, values: dict[str, Any]) -> str:
        """A case with nothing left in it goes."""
        cases = stored_cases(stream.fields)
        at = next((at for at, one in enumerate(cases) if self._is_shown(one)), len(cases))
        is_filled = any(text for name, text in values.items() if name != "name")
        cases[at : at + 1] = [{"name": self._case} | values] if is_filled else []
        return write_cases(cases)
