"""Issued line lists."""

from django import forms
from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from calcs.errors import InputError
from pipesizer.changes.issues import issue_line_list, next_label
from pipesizer.changes.signatures import issue_refusal, sign_issue
from pipesizer.exchange.download import download
from pipesizer.exchange.issue_files import ISSUE_FORMATS, issue_file
from pipesizer.portal.pages import Request, actor_of, page_of, project_page, show_refusal
from pipesizer.portal.templatetags.review import signing_choices
from pipesizer.projects.access import get_in_project, get_project, role_of
from pipesizer.projects.models import Role
from pipesizer.records.issued import IssuedList, change_word
from pipesizer.records.models import Issue, issue_warnings
from pipesizer.records.overview import overview


class IssueForm(forms.Form):
    label = forms.CharField(max_length=20, help_text="Such as A, B, 0 or 1.")
    purpose = forms.CharField(max_length=200, help_text="Such as Issued for design.")


@require_http_methods(["GET", "POST"])
def issues(request: Request, code: str) -> HttpResponse:
    is_post = request.method == "POST"
    project = get_project(request.user, code, Role.ENGINEER if is_post else Role.VIEWER)
    form = IssueForm(request.POST if is_post else None, initial={"label": next_label(project)})
    if form.is_valid():
        try:
            made = issue_line_list(actor_of(request), project, **form.cleaned_data)
            messages.success(request, f"Issue {made.label} is frozen, and ready to be signed.")
            return redirect("issue", made.pk)
        except InputError as error:
            show_refusal(form, error)
    now = overview(project)
    counts = now.model_dump() | {
        "not_sized": now.lines - now.sized,
        "unapproved": now.lines - now.approved,
    }
    issued = project.issues.defer("document").prefetch_related("signatures").order_by("-pk")
    context = {
        "page": page_of(request, issued),
        "form": form,
        "line_count": now.lines,
        "warnings": issue_warnings(counts),
    }
    return project_page(request, project, "issues/issues.html", context)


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
        "page": page,
        "rows": [
            [(text, numeric[at], at in marked) for at, text in enumerate(cells)]
            for cells, marked in map(issued.row, page)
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
