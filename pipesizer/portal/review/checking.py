"""The table that checkers and approvers tick, and the panel that steps through its rows."""

import re
from collections import Counter
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import F, QuerySet
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.utils.text import capfirst
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods

from calcs.errors import InputError
from pipesizer.changes.review import in_order_of_attention, sign_as_shown, signable
from pipesizer.changes.signatures import Signed, comment_on, refusal
from pipesizer.errors import ForbiddenError
from pipesizer.portal.pages import PAGE_SIZE, Request, actor_of, cleaned, page_of, project_page
from pipesizer.portal.review.lists import record_query
from pipesizer.portal.review.rows import Row, rows_of
from pipesizer.portal.templatetags.review import VERBS
from pipesizer.projects.access import get_in_project, get_project, require_role
from pipesizer.projects.models import Project, Role
from pipesizer.records.models import Record, State
from pipesizer.records.reading import record_report
from pipesizer.records.record_query import filter_records
from pipesizer.records.review_rules import RULES, VOUCHING
from pipesizer.records.submissions import Task, inbox_count, waiting_for

_TOKEN = re.compile(r"([0-9]{1,15}):([0-9a-f]{64})")
_PAGE_SIZES = (PAGE_SIZE, 500)
_SENT = [("me", "In my inbox"), ("anyone", "Submitted to anyone")]
_MOST_NAMED = 10


class ViewForm(forms.Form):
    meaning = forms.ChoiceField(choices=[(one, one) for one in VERBS], required=False)
    sent = forms.ChoiceField(choices=_SENT, required=False)
    rows = forms.TypedChoiceField(
        choices=[(size, size) for size in _PAGE_SIZES], coerce=int, required=False
    )


def _view(request: Request, project: Project) -> dict[str, Any]:
    view = cleaned(ViewForm(request.GET))
    meaning = view["meaning"] = view["meaning"] or State.CHECKED.value
    require_role(request.user, project, RULES[meaning].role)
    return view | {"verb": VERBS[meaning], "vouching": meaning in VOUCHING}


@never_cache
@require_http_methods(["GET", "POST"])
def table(request: Request, code: str) -> HttpResponse:
    project = get_project(request.user, code, Role.CHECKER)
    view = _view(request, project)
    if request.method == "POST":
        try:
            _tell(request, project, *_sign(request, project, view))
            return redirect(request.get_full_path())
        except InputError as error:
            messages.error(request, f"Nothing was signed. {capfirst(str(error))}.")
    chosen = _chosen(request, project, view)
    ready = signable(chosen, request.user, view["meaning"])
    ordered = in_order_of_attention(ready).values_list("pk", flat=True)
    page = page_of(request, ordered, view["rows"] or PAGE_SIZE)
    rows = rows_of(project, list(page), request.user, view["meaning"])
    context = {
        "page": page,
        "table": rows,
        "left_out": 0 if view["sent"] else chosen.count() - page.paginator.count,
        "notes": _notes(rows),
        "ticked": request.POST.getlist("record"),
        "sent_choices": _SENT,
        "page_sizes": _PAGE_SIZES,
        "other_filters": [
            (name, text)
            for name, text in request.GET.items()
            if name not in ("q", "sent", "rows", "page")
        ],
    }
    return project_page(request, project, "review/checking.html", view | context)


def _chosen(request: Request, project: Project, view: dict[str, Any]) -> QuerySet[Record]:
    records = filter_records(project, record_query(request)).prefetch_related(None)
    if view["sent"] == "me" and view["meaning"] == State.CHECKED:
        mine = waiting_for(request.user, Task.CHECK)
        return records.filter(calculation__in=mine.values("calculation"))
    return (
        records.filter(calculation__submission__revision=F("revision")) if view["sent"] else records
    )


def _notes(rows: list[Row]) -> list[tuple[tuple[str, str], int]]:
    """Each submitter's note once, with the number of rows that it came with."""
    submissions = (row.submission for row in rows)
    return Counter(
        (one.submitter_name, one.note) for one in submissions if one and one.note
    ).most_common(_MOST_NAMED)


def ticked_records(request: Request) -> dict[int, str]:
    """By id, the hash that each was shown with."""
    ticks = filter(None, map(_TOKEN.fullmatch, request.POST.getlist("record")))
    return {int(tick[1]): tick[2] for tick in ticks}


def _sign(request: Request, project: Project, view: dict[str, Any]) -> tuple[Signed, str]:
    if not (shown := ticked_records(request)):
        raise InputError.at("", "tick what you have read first")
    meaning, reason = request.POST.get("meaning", ""), request.POST.get("reason", "")
    actor, as_submitted = actor_of(request), bool(view["sent"])
    return sign_as_shown(actor, project, shown, meaning, reason, as_submitted=as_submitted), meaning


def _tell(request: Request, project: Project, done: Signed, meaning: str) -> None:
    if done.signed:
        messages.success(request, f"You signed {len(done.signed)} as {meaning}.")
    for cause, count in Counter(done.refused.values()).items():
        ids = [pk for pk, why in done.refused.items() if why == cause][:_MOST_NAMED]
        titles = project.records.filter(pk__in=ids).values_list("calculation__title", flat=True)
        named = ", ".join(titles.order_by("pk")) + (" and more" if count > _MOST_NAMED else "")
        messages.warning(request, f"{count} not signed, because {cause}: {named}.")


@never_cache
@require_http_methods(["GET", "POST"])
def side_panel(request: Request, pk: int) -> HttpResponse:
    """A part of the table's page. A post answers with what its script is to say and show."""
    record = get_in_project(request.user, Record.objects.with_state(), pk, Role.CHECKER)
    project = record.project
    view = _view(request, project)
    if request.method == "POST":
        try:
            outcome = _decide(request, record, view)
        except (InputError, ForbiddenError) as error:
            return JsonResponse({"message": str(error)}, status=400)
        return JsonResponse(outcome | {"waiting": inbox_count(request.user)})
    context = {
        "row": rows_of(project, [pk], request.user, view["meaning"])[0],
        "record": record,
        "report": record_report(record, project.display),
        "may_reject": view["vouching"] and not refusal(record, request.user, State.REJECTED),
    }
    return project_page(request, project, "review/side_panel.html", view | context)


def _decide(request: Request, record: Record, view: dict[str, Any]) -> dict[str, Any]:
    title = record.calculation.title
    if "text" in request.POST:
        comment_on(actor_of(request), record, request.POST["text"])
        return {"message": f"Commented on {title}."}
    done, meaning = _sign(request, record.project, view)
    if done.refused:
        raise InputError.at("", f"{title} was not {meaning}: {next(iter(done.refused.values()))}.")
    return {"message": f"{title} is {meaning}.", "state": meaning}
