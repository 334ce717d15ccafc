"""Adding, copying and editing a line in a form."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_http_methods

from calcs.errors import InputError, Problem
from calcs.hydraulics.fitting_types import FITTING_TYPES
from calcs.interruption import InterruptedCalculationError
from calcs.sizing.fields import LINE_FIELDS
from calcs.units.parse import QuantityError
from pipesizer.changes.in_parts import save_line
from pipesizer.changes.lines import LineEdit, delete_lines
from pipesizer.errors import ConflictError
from pipesizer.portal.lines.case_form import CaseTable
from pipesizer.portal.lines.sheet import suggestions
from pipesizer.portal.lines.sizing import size_at_once
from pipesizer.portal.pages import Request, actor_of, cleaned, posted, project_page, show_refusal
from pipesizer.projects.access import get_in_project, get_project
from pipesizer.projects.models import Line, Project, Role
from pipesizer.records.line_columns import (
    COLUMNS,
    CUSTOM,
    LineColumn,
    find_column,
    line_display,
    readable,
    typed_text,
)
from pipesizer.records.line_survey import survey

_HELP = {
    "fluid": "A library fluid supplies what is left blank.",
    "flow": "By volume, by mass or in standard volumes.",
    "hours_per_year": "At normal flow. Blank takes the rest of the basis's year.",
    "already_built": "Yes makes the present size a sunk cost.",
    "charge_energy": "No, where the pressure is there to be spent.",
    "length": "Blank sizes a unit length of pipe.",
    "rise": "Outlet above inlet.",
    "fittings": "Such as 6 x standard-elbow-90; 2 x gate-valve; K=1.5",
    "pipe_class": "Blank takes the basis's class.",
    "schedule": "Blank takes the class's.",
    "criteria": "Blank chooses by phase.",
    "hold": "Any text puts the line on hold.",
}
_NOT_COPIED = ("adopted_size", "adoption_reason", "hold")


class CopyForm(forms.Form):
    copy = forms.IntegerField(required=False)


class LineForm(forms.Form):
    """Holds the stored text of each field, so that an untouched one never changes."""

    reason = forms.CharField(label="Reason for the change", required=False, max_length=4000)
    version = forms.IntegerField(required=False, widget=forms.HiddenInput)
    # Those in the labels. They come back with the form, since the line or the basis may move.
    label_units = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, project: Project, line: Line) -> None:
        super().__init__(data, initial={"version": line.version})
        self._shown = shown = line_display(project)
        found, used = survey(project), line.used_fields
        names = [*LINE_FIELDS, *(CUSTOM + name for name in (*line.custom, *found.custom))]
        columns = map(find_column, dict.fromkeys(names))
        self._columns = [column for column in columns if column and column.fits_a_cell]
        self._present = {name: typed_text(name, line.all_fields, line.custom) for name in names}
        self._units = {
            one.name: shown.form_unit(one, used.get(one.name, ""), found.texts(one.name))
            for one in self._columns
            if one.measure
        }
        for name in ("min_flow", "max_flow"):
            if name not in used:
                self._units[name] = self._units["flow"]
        if data:
            self._units |= QueryDict(data.get("label_units", "")).dict()
        self.initial["label_units"] = urlencode(self._units)
        self.cases = CaseTable(data, line, shown, self._units)
        self.suggestions = suggestions(project)
        for column in self._columns:
            self.fields[column.name] = self._field(column, line)

    def _field(self, column: LineColumn, line: Line) -> forms.CharField:
        name, present = column.name, self._present[column.name]
        unit, source = self._units.get(name), line.inheritance.source(name)
        attributes = {"list": f"known-{name}"} if name in self.suggestions else {}
        if source:
            attributes["placeholder"] = line.inheritance.values[name]
        return forms.CharField(
            label=f"{column.label} ({unit})" if unit else column.label,
            initial=self._shown.entry_text(column, present),
            required=name == "tag",
            help_text=f"Blank takes it from: {source}." if source else _HELP.get(name, ""),
            widget=forms.Textarea({"rows": 3}) if "\n" in present else forms.TextInput(attributes),
        )

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        by_group = groupby(self._columns, lambda column: column.group)
        return [(group, [self[one.name] for one in columns]) for group, columns in by_group]

    def edit(self, line_id: int | None) -> LineEdit:
        texts, problems = {}, []
        for column in self._columns:
            name, present = column.name, self._present[column.name]
            if name not in self.data:
                continue
            text = self.cleaned_data[name].replace("\r\n", "\n")
            untouched = text == self.fields[name].initial.replace("\r\n", "\n")
            try:
                unit = self._units.get(name, "")
                texts[name] = present if untouched else self._shown.stored_text(column, text, unit)
            except QuantityError as error:
                problems.append(Problem(name, str(error)))
        if problems:
            raise InputError(problems)
        fields = {name: text for name, text in texts.items() if name in LINE_FIELDS}
        custom = {name[len(CUSTOM) :]: text for name, text in texts.items() if name not in fields}
        fields["cases"] = self.cases.text()
        return LineEdit(line_id, fields, custom, self.cleaned_data["version"])


def size_then_show(request: Request, project: Project, line_id: int) -> HttpResponse:
    size_at_once(actor_of(request), project, [line_id])
    return redirect("line", line_id)


@require_http_methods(["GET", "POST"])
def new(request: Request, code: str) -> HttpResponse:
    project = get_project(request.user, code, Role.ENGINEER)
    start = Line(project=project)
    if copied := cleaned(CopyForm(request.GET))["copy"]:
        original = get_object_or_404(project.lines, pk=copied)
        start.tag, start.custom = f"{original.tag} copy", original.custom
        start.fields = _without(original.fields, _NOT_COPIED)
    return _form_page(request, project, start)


@require_http_methods(["GET", "POST"])
def edit(request: Request, pk: int) -> HttpResponse:
    line = get_in_project(request.user, Line.objects.all(), pk, Role.ENGINEER)
    if posted(request, "delete"):
        delete_lines(actor_of(request), line.project, [pk], request.POST.get("reason", ""))
        messages.success(request, f"Deleted {line.tag}. You can restore it under Deleted.")
        return redirect("lines", line.project.code)
    return _form_page(request, line.project, line)


def _form_page(request: Request, project: Project, line: Line) -> HttpResponse:
    form = LineForm(request.POST if request.method == "POST" else None, project, line)
    context: dict[str, Any] = {"form": form, "line": line, "fitting_names": sorted(FITTING_TYPES)}
    if form.is_valid():
        try:
            change = form.edit(line.pk)
            saved = save_line(actor_of(request), project, change, form.cleaned_data["reason"])
            return size_then_show(request, project, line.pk or saved.added[0])
        except InputError as error:
            show_refusal(form, error)
        except InterruptedCalculationError as error:
            form.add_error(None, str(error))
        except ConflictError as error:
            show_refusal(form, error)
            # A new line has no other values: its number is held by a change that is being saved.
            if line.pk:
                line.refresh_from_db()
                context["clashes"] = _clashes(line, change)
                # Having seen the other values, they may now save over them.
                form.data = request.POST.copy()
                form.data["version"] = str(line.version)
    return project_page(request, project, "lines/edit.html", context)


def _clashes(line: Line, change: LineEdit) -> list[tuple[str, str, str]]:
    """The label, the stored text and the typed text, wherever those differ."""
    stored = line.all_fields
    rows = [
        (COLUMNS[name].label, readable(name, stored.get(name, "")), readable(name, text))
        for name, text in change.fields.items()
    ]
    rows += [(name, line.custom.get(name, ""), text) for name, text in change.custom.items()]
    return [row for row in rows if row[1] != row[2]]


def _without(fields: Mapping[str, str], names: tuple[str, ...]) -> dict[str, str]:
    return {name: text for name, text in fields.items() if name not in names}
