"""Submitting for checking, and withdrawing: one calculation, or a selection of lines or records."""

from collections import defaultdict
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from calcs.errors import InputError
from pipesizer.changes.submissions import (
    STALE,
    Outcome,
    calculations_of_lines,
    checker_named,
    plan_submission,
    plan_withdrawal,
    submit_for_checking,
    withdraw,
)
from pipesizer.portal.pages import Request, actor_of, listed_ids, next_address, project_page
from pipesizer.portal.review.lists import record_query
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Project, Role
from pipesizer.records.record_query import filter_records

_MOST_NAMED = 20


class LeftOut(NamedTuple):
    """Those refused for one cause. `named` holds the ids and titles of the first."""

    cause: str
    named: list[tuple[int, str]]
    more: int


@require_POST
def submit(request: Request, code: str) -> HttpResponse:
    """The first post shows what would go and what cannot, and a `confirmed` one does it."""
    project = get_project(request.user, code, Role.ENGINEER)
    back = next_address(request) or f"{reverse('lines', args=[code])}?{request.GET.urlencode()}"
    if not (ids := _chosen(request, project)):
        messages.warning(request, "Tick some lines first.")
        return redirect(back)
    withdrawing = request.POST.get("action") == "withdraw"
    context: dict[str, Any] = {"withdrawing": withdrawing, "back": back}
    if "confirmed" in request.POST:
        try:
            _act(request, project, ids, withdrawing)
            return redirect(back)
        except InputError as error:
            context["error"] = str(error)
    if withdrawing:
        plan = plan_withdrawal(project, ids)
    else:
        plan, context["checkers"] = plan_submission(project, ids)
    context |= {"ids": plan.done, "left_out": _left_out(plan), "refused": len(plan.refused)}
    context["has_stale"] = any(one.cause == STALE for one in plan.refused)
    return project_page(request, project, "review/submit.html", context)


def _chosen(request: Request, project: Project) -> list[int]:
    """The ids of calculations."""
    if "records" in request.POST:
        records = filter_records(project, record_query(request)).filter(calculation__retired=False)
        return list(records.prefetch_related(None).values_list("calculation", flat=True))
    of_lines = calculations_of_lines(project, listed_ids(request.POST, "id")).values()
    return sorted(of_lines) + listed_ids(request.POST, "calculation")


def _act(request: Request, project: Project, ids: list[int], withdrawing: bool) -> None:
    actor, note = actor_of(request), request.POST.get("note", "")
    if withdrawing:
        outcome = withdraw(actor, project, ids, note)
        told = f"Withdrew {len(outcome.done)} from checking."
    else:
        to = checker_named(project, request.POST.get("to", ""))
        outcome = submit_for_checking(actor, project, ids, to, note)
        told = f"Submitted {len(outcome.done)} for checking{f' by {to.name}' if to else ''}."
    if outcome.done:
        messages.success(request, told)
    for cause, named, more in _left_out(outcome):
        titles = ", ".join(title for _, title in named) + (f" and {more} more" if more else "")
        messages.warning(request, f"Left out, because {cause}: {titles}.")


def _left_out(outcome: Outcome) -> list[LeftOut]:
    by_cause = defaultdict(list)
    for pk, title, cause in outcome.refused:
        by_cause[cause].append((pk, title))
    return [
        LeftOut(cause, some[:_MOST_NAMED], len(some[_MOST_NAMED:]))
        for cause, some in by_cause.items()
    ]
