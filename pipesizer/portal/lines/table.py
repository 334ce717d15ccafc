"""The page of the line table, the address that its grid talks to, and the choice of columns."""

from django.contrib import messages
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from calcs.errors import InputError
from pipesizer.jobs.submit import submit
from pipesizer.portal.grid.views import serve_grid
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.lines.columns import FROZEN, MOST_COLUMNS, chosen_columns, custom_column
from pipesizer.portal.lines.sheet import LineSheet
from pipesizer.portal.lines.sizing import is_sizing, unsized
from pipesizer.portal.pages import Request, actor_of, next_address, project_page
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Member, Role
from pipesizer.records.causes import Causes
from pipesizer.records.line_columns import COLUMNS, CUSTOM, find_column
from pipesizer.records.line_query import filter_lines
from pipesizer.records.line_survey import survey
from pipesizer.records.models import State, Status

_STATUSES = [(one, one.capitalize()) for one in Status.values if one != Status.SOLVED]
_STATES = [(one, one.capitalize()) for one in State.values if one != State.SUPERSEDED]
_FLAGS = {
    "submitted": "Submitted",
    "stale": "Stale",
    "changed_since_approval": "Changed since approval",
    "on_hold": "On hold",
    "warnings": "Warnings",
    "saving": "Saving",
}


@require_safe
def lines(request: Request, code: str) -> HttpResponse:
    project = get_project(request.user, code)
    standing = {
        "problems": Causes(project).problems,
        "waiting": 0 if is_sizing(project) else unsized(project).count(),
    }
    if request.htmx:
        return project_page(request, project, "lines/standing.html", standing)
    # A bad link is refused here, where the page can say so.
    filter_lines(project, request.GET)
    found = survey(project)
    chosen = chosen_columns(request.user, project, found)
    custom = [find_column(CUSTOM + name) for name in found.custom]
    offered = [one for one in dict.fromkeys((*COLUMNS.values(), *custom, *chosen)) if one]
    context = {
        "offered": [(one, one in chosen) for one in offered if one.name not in FROZEN],
        "has_lines": "empty" in request.GET or project.lines.exists(),
        "statuses": _STATUSES,
        "states": _STATES,
        "flags": [(name, label, request.GET.get(name)) for name, label in _FLAGS.items()],
    }
    return project_page(request, project, "lines/table.html", standing | context)


@require_http_methods(["GET", "POST"])
def grid(request: Request, code: str) -> JsonResponse:
    needed = Role.ENGINEER if request.method == "POST" else Role.VIEWER
    return serve_grid(request, LineSheet(request, get_project(request.user, code, needed)))


@require_POST
def choose_columns(request: Request, code: str) -> HttpResponse:
    """`column` names those to show, `new` a custom one to add, and `reset` the usual ones."""
    project = get_project(request.user, code)
    before = [one.name for one in chosen_columns(request.user, project, survey(project))]
    ticked = request.POST.getlist("column")[:MOST_COLUMNS]
    names = [name for name in ticked if find_column(name) and name.isprintable()]
    # Those already shown keep their places.
    names.sort(key=lambda name: before.index(name) if name in before else len(before))
    back = redirect(next_address(request) or reverse("lines", args=[code]))
    if new := request.POST.get("new", "").strip():
        try:
            names.append(custom_column(new, survey(project)).name)
        except InputError as error:
            messages.error(request, f"No column was added: {error.problems[0].message}.")
            return back
    chosen = [] if "reset" in request.POST else [*FROZEN, *names]
    Member.objects.filter(project=project, user=request.user).update(line_columns=chosen)
    return back


@require_POST
def size(request: Request, code: str) -> HttpResponse:
    job = submit(actor_of(request), get_project(request.user, code), "line-sizing")
    return follow(job, next_address(request) or reverse("lines", args=[code]))
