"""The plain fields that go with a built form, and showing a refusal across both."""

from django import forms

from calcs.errors import InputError, Problem
from pipesizer.changes.text import LONGEST_TEXT
from pipesizer.errors import ConflictError
from pipesizer.portal.forms.form import SchemaForm
from pipesizer.portal.pages import show_refusal


class ReasonForm(forms.Form):
    reason = forms.CharField(
        label="Reason for the change, for the audit trail", required=False, max_length=LONGEST_TEXT
    )


def require_valid(*others: forms.Form) -> None:
    """Their errors are already beside their fields."""
    if any(other.errors for other in others):
        raise InputError([])


def refuse(
    error: InputError | ConflictError, form: SchemaForm, under: str, *others: forms.Form
) -> None:
    """`under` is the key at which the change keeps the built form's value."""
    if isinstance(error, ConflictError):
        error = InputError.at("", str(error))
    rest: list[Problem] = []
    for problem in error.problems:
        if owner := next((other for other in others if problem.field in other.fields), None):
            show_refusal(owner, InputError([problem]))
        else:
            place = f"{problem.field}.".removeprefix(f"{under}.").removesuffix(".")
            rest.append(Problem(place, problem.message))
    form.refuse(InputError(rest))
