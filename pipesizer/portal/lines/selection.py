"""Changing or deleting many lines at once."""

from collections.abc import Iterable
from dataclasses import replace

from django import forms
from django.contrib import messages
from django.db.models import Count, F, Max, QuerySet, Sum
from django.http import HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_POST

from calcs.errors import InputError
from calcs.units.parse import QuantityError
from pipesizer.bulk import in_batches
from pipesizer.changes.in_parts import Changed, LineWork, change_lines
from pipesizer.errors import ConflictError
from pipesizer.portal.forms.extras import ReasonForm
from pipesizer.portal.lines.columns import chosen_columns, custom_column
from pipesizer.portal.lines.sizing import size_at_once
from pipesizer.portal.lines.typed_edits import edit_of
from pipesizer.portal.pages import Request, actor_of, listed_ids, project_page, show_refusal
from pipesizer.portal.undo.notice import tell_with_undo
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Line, Project, Role
from pipesizer.records.column_filters import Among
from pipesizer.records.line_columns import COLUMNS, CUSTOM, LineColumn, find_column, line_display
from pipesizer.records.line_survey import survey

_NAMED = 12
_NEW = "new"


class ChangeForm(ReasonForm):
    field = forms.ChoiceField()
    new = forms.CharField(
        label="Name of the new column", required=False, help_text="Only for a new custom column."
    )
    value = forms.CharField(
        label="New value", required=False, help_text="A quantity needs its unit. Blank clears."
    )
    field_order = ["field", "new", "value"]

    def offer(self, columns: Iterable[LineColumn | None]) -> None:
        typed = (one for one in columns if one and one.fits_a_cell and one.name != "tag")
        choices = {one.name: one.label for one in typed} | {_NEW: "A new custom column"}
        self.fields["field"].choices = choices.items()  # type: ignore[attr-defined]


def ticked_lines(request: Request, project: Project) -> QuerySet[Line]:
    """Those that the table posts: as `id`, with commas."""
    return project.lines.filter(Among(F("pk"), listed_ids(request.POST, "id"))).order_by("pk")


@require_POST
def change_many(request: Request, code: str) -> HttpResponse:
    """The table posts the selection, and this page posts it back with what to do."""
    project = get_project(request.user, code, Role.ENGINEER)
    lines = ticked_lines(request, project)
    back = f"{reverse('lines', args=[code])}?{request.GET.urlencode()}"
    figures = lines.aggregate(count=Count("pk"), edits=Sum("version"), last=Max("pk"))
    if not figures["count"]:
        messages.warning(request, "Tick some lines first.")
        return redirect(back)
    deleting = request.POST.get("action") == "delete"
    data = request.POST if "seen" in request.POST else None
    form = ReasonForm(data) if deleting else ChangeForm(data)
    if isinstance(form, ChangeForm):
        found = survey(project)
        custom = (find_column(CUSTOM + name) for name in found.custom)
        form.offer([*COLUMNS.values(), *custom, *chosen_columns(request.user, project, found)])
    seen = "{count}-{edits}-{last}".format(**figures)
    if form.is_valid():
        try:
            if request.POST["seen"] != seen:
                raise ConflictError(
                    "Someone else changed these lines after you chose them, so nothing was done. "
                    "Confirm again to go ahead."
                )
            outcome, (span, saved, _) = _act(request, project, lines, form.cleaned_data)
            size_at_once(actor_of(request), project, saved.changed)
            tell_with_undo(request, project, outcome, span.as_json()["first_event"])
            return redirect(back)
        except (InputError, ConflictError) as error:
            show_refusal(form, error)
    context = {
        "form": form,
        "deleting": deleting,
        "count": figures["count"],
        "named": lines[:_NAMED],
        "ids": ",".join(map(str, listed_ids(request.POST, "id"))),
        "seen": seen,
        "back": back,
    }
    return project_page(request, project, "lines/selection.html", context)


def _act(
    request: Request, project: Project, lines: QuerySet[Line], given: dict[str, str]
) -> tuple[str, Changed]:
    """What was done, in words too."""
    actor, reason = actor_of(request), given["reason"]
    ids = list(lines.values_list("pk", flat=True))
    if "field" not in given:
        done = change_lines(actor, project, lambda: LineWork(delete=ids), reason, len(ids))
        count = done.span.line_events(project).count()
        return f"Deleted {count} line{pluralize(count)}. Their records and history remain.", done
    if bool(given["new"]) != (given["field"] == _NEW):
        raise InputError.at("new", "goes with the field 'A new custom column', which needs it")
    found, shown = survey(project), line_display(project)
    column = find_column(given["field"]) or custom_column(given["new"], found)
    try:
        # This page shows no unit, so a bare number has no meaning.
        text = shown.stored_text(column, given["value"], "")
    except QuantityError:
        unit = shown.shared_unit(column, found.texts(column.name))
        units = [unit] if unit else shown.possible_units(column)
        examples = (f"{given['value']} {one}" for one in units)
        raise InputError.at("value", f"needs a unit, as in {' or '.join(examples)}") from None

    def plan() -> LineWork:
        chosen = in_batches(project.lines.filter(Among(F("pk"), ids)).only("project", "version"))
        edits = [edit_of(one, {column.name: text}) for some in chosen for one in some]
        # Without their versions, so that others may edit the other fields while it is saved.
        return LineWork(edits=[[replace(edit, version=None) for edit in edits]])

    try:
        done = change_lines(actor, project, plan, reason, len(ids))
    except InputError as error:
        raise InputError.at("value", str(error)) from None
    label = column.label if column.name.startswith(CUSTOM) else column.label.lower()
    return f"Changed {label} on {len(done.saved.changed)} of {len(ids)} lines.", done
