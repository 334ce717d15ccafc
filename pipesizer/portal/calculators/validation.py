from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from calcs.validation import run_validation, validation_report
from pipesizer.portal.pages import Request
from pipesizer.portal.units import chosen_display


@require_safe
def validation(request: Request) -> HttpResponse:
    display, outcome = chosen_display(request), run_validation()
    context = {
        "display": display,
        "passed": outcome.passed,
        "report": validation_report(outcome, display),
    }
    return render(request, "calculators/validation.html", context)
