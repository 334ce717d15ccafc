"""Issued line lists."""

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from calcs.errors import InputError
from pipesizer.changes.issues import issue_line_list
from pipesizer.changes.signatures import issue_refusal, sign_issue
from pipesizer.exchange.download import download
from pipesizer.exchange.issue_files import ISSUE_FORMATS, issue_file
from pipesizer.portal.issues.forms import IssueForm
from pipesizer.portal.pages import (
    Request,
    actor_of,
    listed_ids,
    page_of,
    project_page,
    show_refusal,
)
from pipesizer.portal.templatetags.review import signing_choices
from pipesizer.projects.access import get_in_project, get_project, role_of
from pipesizer.projects.models import Project, Role
from pipesizer.records.issue_scope import chosen_scope, line_areas
from pipesizer.records.issued import HISTORY_HEADINGS, IssuedList, change_word
from pipesizer.records.line_query import filter_lines
from pipesizer.records.models import Issue

_NAMED = 12


@require_http_methods(["GET", "POST"])
def issues(request: Request, code: str) -> HttpResponse:
    is_post = request.method == "POST"
    project = get_project(request.user, code, Role.ENGINEER if is_post else Role.VIEWER)
    given = request.POST if is_post else request.GET
    form = IssueForm(project, given, is_post, given.get("area", ""))
    if made := _make(request, form):
        return redirect("issue", made.pk)
    issued = project.issues.defer("document").prefetch_related("signatures").order_by("-pk")
    in_force = project.issues.in_force()
    context = {
        "page": page_of(request, issued),
        "form": form,
        "in_force": [one.pk for one in in_force],
        "amended": {label for one in in_force if one.scope for label in one.scope["amends"]},
    }
    return project_page(request, project, "issues/issues.html", context)


@require_http_methods(["GET", "POST"])
def issue_chosen(request: Request, code: str) -> HttpResponse:
    """The table sends its ticks or its filter, and this page posts those lines back by id."""
    project = get_project(request.user, code, Role.ENGINEER)
    given = request.POST if request.method == "POST" else request.GET
    is_sent = "label" in request.POST
    if is_sent:
        area, ids = given.get("area", ""), listed_ids(given, "id") if "id" in given else None
    else:
        area, ids = _handed_over(request, project)
    form = IssueForm(project, given, is_sent, area, ids)
    if made := _make(request, form):
        return redirect("issue", made.pk)
    back = f"{reverse('lines', args=[code])}?{request.GET.urlencode()}"
    if not form.line_ids:
        messages.warning(request, "Choose some lines to issue first.")
        return redirect(back)
    named = project.lines.filter(pk__in=form.line_ids[:_NAMED]).order_by("pk")
    context = {"form": form, "named": named, "back": back}
    return project_page(request, project, "issues/new.html", context)


def _handed_over(request: Request, project: Project) -> tuple[str, list[int] | None]:
    """An area and lines' ids. All the lines of an area, or of the list, are issued as such."""
    if request.method == "POST":
        ids = listed_ids(request.POST, "id")
    else:
        ids = list(filter_lines(project, request.GET).values_list("pk", flat=True))
    areas = line_areas(project)
    if set(ids) == areas.keys():
        return "", None
    area = areas.get(ids[0], "") if ids else ""
    is_area = area and chosen_scope(areas, area, None).ids == set(ids)
    return (area, None) if is_area else ("", ids)


def _make(request: Request, form: IssueForm) -> Issue | None:
    if not form.is_valid():
        return None
    try:
        made = issue_line_list(actor_of(request), form.project, **form.wanted())
    except InputError as error:
        show_refusal(form, error)
        return None
    messages.success(request, f"Issue {made.label} is frozen, and ready to be signed.")
    return made


@require_safe
def issue(request: Request, pk: int) -> HttpResponse:
    shown = get_in_project(request.user, Issue.objects.all(), pk)
    issued = IssuedList(shown)
    only_changes = request.GET.get("changes") == "true"
    page = page_of(request, [one for one in issued.lines if not only_changes or change_word(one)])
    numeric = [heading.numeric for heading in issued.headings]
    context = {
        "issue": shown,
        "issued": issued,
        "title_block": issued.content.get("title_block"),
        "history_headings": HISTORY_HEADINGS,
        "page": page,
        "rows": [
            [(text, numeric[at], at in marked, at in inherited) for at, text in enumerate(cells)]
            for cells, marked, inherited in map(issued.row, page)
        ],
        "choices": signing_choices(
            role_of(request.user, shown.project) or Role.VIEWER,
            shown.signed_state,
            lambda meaning: issue_refusal(shown, request.user, meaning),
        ),
    }
    return project_page(request, shown.project, "issues/issue.html", context)


@require_POST
def sign(request: Request, pk: int) -> HttpResponse:
    shown = get_in_project(request.user, Issue.objects.defer("document"), pk, Role.CHECKER)
    meaning = request.POST.get("meaning", "")
    sign_issue(actor_of(request), shown, meaning, request.POST.get("reason", ""))
    messages.success(request, f"You signed issue {shown.label} as {meaning}.")
    return redirect("issue", pk)


@require_safe
def file(request: Request, pk: int, suffix: str) -> FileResponse:
    shown = get_in_project(request.user, Issue.objects.all(), pk)
    if suffix not in ISSUE_FORMATS:
        raise Http404
    return download(*issue_file(shown, suffix))
