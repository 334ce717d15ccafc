"""A project's questions and faults by cause, and answering a question with one click."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize
from django.urls import reverse
from django.views.decorators.http import require_POST, require_safe

from calcs.sizing.causes import Group, group_by_cause
from pipesizer.changes.answers import answer_question
from pipesizer.errors import ConflictError
from pipesizer.jobs.submit import submit
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.pages import Request, actor_of, cleaned, next_address, project_page
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Line, Role
from pipesizer.records.causes import Causes, lines_with

_LINES_LISTED = 8


class AnswerForm(forms.Form):
    key = forms.CharField()
    reading = forms.CharField()
    line = forms.IntegerField(required=False, min_value=1, max_value=2**53)
    count = forms.IntegerField(required=False)


def question_of(line: Line) -> Group | None:
    """A line has one at a time."""
    groups = group_by_cause([(line.pk, line.calculation.failure or {})], ("question",))
    return groups[0] if groups else None


@require_safe
def questions(request: Request, code: str) -> HttpResponse:
    project = get_project(request.user, code)
    rows: list[dict[str, Any]] = []
    for cause in Causes(project).problems:
        listed = lines_with(project, cause.group.key)[:_LINES_LISTED]
        rows.append({"cause": cause, "lines": [(line, question_of(line)) for line in listed]})
    return project_page(request, project, "lines/questions.html", {"rows": rows})


@require_POST
def answer(request: Request, code: str) -> HttpResponse:
    project = get_project(request.user, code, Role.ENGINEER)
    given, actor = cleaned(AnswerForm(request.POST)), actor_of(request)
    back = next_address(request) or reverse("questions", args=[code])
    ids = [given["line"]] if given["line"] else None
    try:
        done = answer_question(actor, project, given["key"], given["reading"], ids, given["count"])
    except ConflictError as error:
        messages.warning(request, str(error))
        return redirect(back)
    messages.success(request, f"Answered for {len(done)} line{pluralize(done)}.")
    return follow(submit(actor, project, "line-sizing"), back)
