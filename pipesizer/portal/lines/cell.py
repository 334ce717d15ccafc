"""Saving one cell by a form post. The grid does not use it; scripts for release 1.0 do."""

from dataclasses import replace

from django import forms
from django.http import JsonResponse
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.views.decorators.http import require_POST

from calcs.errors import InputError
from pipesizer.changes.in_parts import save_line
from pipesizer.errors import ConflictError
from pipesizer.portal.lines.columns import chosen_columns
from pipesizer.portal.lines.rows import line_rows
from pipesizer.portal.lines.sizing import unsized
from pipesizer.portal.lines.typed_edits import edit_of
from pipesizer.portal.pages import Request, actor_of, cleaned
from pipesizer.projects.access import get_in_project
from pipesizer.projects.models import Line, Role
from pipesizer.records.line_columns import COLUMNS, find_column, line_display, typed_text, with_unit
from pipesizer.records.line_survey import survey


class CellForm(forms.Form):
    field = forms.CharField(strip=False)
    value = forms.CharField(required=False)
    version = forms.IntegerField()


@require_POST
def cell(request: Request, pk: int) -> JsonResponse:
    """Answers with the row as it now stands, whether or not the change was saved."""
    line = get_in_project(request.user, Line.objects.all(), pk, Role.ENGINEER)
    status, message = 200, ""
    try:
        _save(request, line)
    except InputError as error:
        status = 400
        message = "; ".join(
            f"{COLUMNS[name].label if name in COLUMNS else name}: {why}"
            for name, why in error.problems
        )
    except ConflictError as error:
        status, message = 409, f"{error} The row now shows their values."
    line.refresh_from_db()
    waiting = unsized(line.project).count()
    answer = {"row": _row_html(request, line), "message": message, "waiting": waiting}
    return JsonResponse(answer, status=status)


def _save(request: Request, line: Line) -> None:
    given = cleaned(CellForm(request.POST))
    column = find_column(given["field"])
    if column is None or not column.typed:
        raise InputError.at("field", "is not one that can be typed")
    text = given["value"]
    if column.measure:
        # A bare number takes the unit in which the present value is shown.
        present = typed_text(column.name, line.used_fields, line.custom)
        text = with_unit(column, text, line_display(line.project).shared_unit(column, [present]))
    edit = replace(edit_of(line, {column.name: text}), version=given["version"])
    save_line(actor_of(request), line.project, edit)


def _row_html(request: Request, line: Line) -> str:
    columns = chosen_columns(request.user, line.project, survey(line.project))
    (row,) = line_rows(line.project, [line], columns)
    cells = [
        (name, " ".join(filter(None, (*(words for words, _ in one.badges), one.text, one.unit))))
        for name, one in row.cells.items()
    ]
    return format_html(
        '<tr data-address="{}" data-version="{}">{}</tr>',
        reverse("line", args=[line.pk]),
        line.version,
        format_html_join("", '<td data-field="{}">{}</td>', cells),
    )
