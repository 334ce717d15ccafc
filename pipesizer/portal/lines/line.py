"""A line's page, and the decisions taken on it."""

from django import forms
from django.http import HttpResponse
from django.views.decorators.http import require_POST, require_safe

from calcs.errors import InputError
from calcs.units.display import nps_label
from pipesizer.changes.in_parts import save_line
from pipesizer.changes.lines import LineEdit
from pipesizer.changes.remedies import remedy_of, take_remedy
from pipesizer.exchange.audit_trail import event_changes
from pipesizer.portal.lines.editing import size_then_show
from pipesizer.portal.lines.origins import given_values, with_origins
from pipesizer.portal.lines.questions import question_of
from pipesizer.portal.pages import Request, actor_of, cleaned, project_page
from pipesizer.projects.access import get_in_project
from pipesizer.projects.models import Line, Role
from pipesizer.records.causes import lines_with
from pipesizer.records.reading import record_report

_EVENTS_LISTED = 10
_ACTIONS = ("adopt", "elsewhere", "revert", "remedy", "hold", "release")
_REQUIRED = {"adopt": ["reason"], "hold": ["reason"], "elsewhere": ["size", "reason", "reference"]}


class DecisionForm(forms.Form):
    action = forms.ChoiceField(choices=[(one, one) for one in _ACTIONS])
    version = forms.IntegerField()
    size = forms.CharField(required=False)
    reason = forms.CharField(required=False)
    reference = forms.CharField(required=False)


@require_safe
def line(request: Request, pk: int) -> HttpResponse:
    shown = get_in_project(request.user, Line.objects.select_related("calculation"), pk)
    project, calculation = shown.project, shown.calculation
    # A result is not shown beside data that no longer give one; its record still has it.
    record = None if calculation.failure else calculation.latest()
    sizes = record.content["result"].get("candidates", {}).get("nps", []) if record else []
    events = project.chain.events.filter(subject_type="line", subject_id=pk).order_by("-sequence")
    question = question_of(shown)
    context = {
        "line": shown,
        "calculation": calculation,
        "report": record and with_origins(record_report(record, project.display), record, shown),
        "question": question,
        "alike": lines_with(project, question.key).count() if question else 0,
        "remedy": remedy_of(calculation),
        "hold": shown.hold,
        "sizes": [(f'{size:g}"', nps_label(size), size) for size in sizes],
        "given": given_values(shown),
        "events": [(event, event_changes(event)) for event in events[:_EVENTS_LISTED]],
    }
    return project_page(request, project, "lines/line.html", context)


@require_POST
def decide(request: Request, pk: int) -> HttpResponse:
    shown = get_in_project(request.user, Line.objects.all(), pk, Role.ENGINEER)
    given = cleaned(DecisionForm(request.POST))
    action, reason = given["action"], given["reason"]
    for name in _REQUIRED.get(action, ()):
        if not given[name]:
            raise InputError.at(name, "is required")
    if action == "remedy":
        take_remedy(actor_of(request), shown, reason, given["version"])
        return size_then_show(request, shown.project, pk)
    adoption = {
        "adopted_size": given["size"],
        "adoption_reason": reason,
        "adoption_reference": given["reference"],
    }
    fields = {
        "adopt": adoption,
        "elsewhere": adoption,
        "revert": dict.fromkeys(adoption, ""),
        "hold": {"hold": reason},
        "release": {"hold": ""},
    }[action]
    change = LineEdit(pk, fields, version=given["version"])
    save_line(actor_of(request), shown.project, change, reason)
    return size_then_show(request, shown.project, pk)
