"""Choosing what a study varies, and showing what it found."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from django import forms
from django.http import QueryDict

from calcs.errors import InputError, Problem
from calcs.study import Parameter, StudyResult, study_report
from calcs.study.run import MOST_POINTS
from calcs.units.display import Display
from calcs.units.parse import QuantityError, split_number
from pipesizer.portal.forms.form import in_plain_words
from pipesizer.portal.forms.quantities import join_quantity, offered_units, show_quantity
from pipesizer.portal.pages import show_refusal

MOST_OFFERED = 1000


class Option(NamedTuple):
    """An input to vary, with the range that is suggested for it. Its own unit comes first."""

    path: str
    label: str
    now: str
    start: str
    stop: str
    units: list[str]


class StudyForm(forms.Form):
    use_required_attribute = False

    parameter = forms.CharField(label="Vary")
    start = forms.CharField(label="From", max_length=80)
    stop = forms.CharField(label="To", max_length=80)
    unit = forms.CharField(required=False, max_length=20)
    points = forms.IntegerField(min_value=2, max_value=MOST_POINTS, initial=9)
    spacing = forms.ChoiceField(choices=[("linear", "Linear"), ("logarithmic", "Logarithmic")])

    def __init__(
        self,
        parameters: Iterable[Parameter],
        display: Display,
        data: QueryDict | None,
        initial: dict[str, Any] | None = None,
    ) -> None:
        options = [_option(one, display) for one in islice(parameters, MOST_OFFERED)]
        self.is_cut_short = len(options) == MOST_OFFERED
        self.groups = {
            "Inputs with a value": [option for option in options if option.now],
            "Inputs left blank": [option for option in options if not option.now],
        }
        self._options = {option.path: option for option in options}
        usual = self._options.get("flow") or min(options, key=lambda one: not one.now, default=None)
        suggested = (
            {"parameter": usual.path, "start": usual.start, "stop": usual.stop} if usual else {}
        )
        super().__init__(data, initial=initial or suggested)

    @property
    def units(self) -> list[str]:
        option = self._options.get(self["parameter"].value())
        if option is None or not option.units:
            return []
        return list(dict.fromkeys([self["unit"].value() or option.units[0], *option.units]))

    def range(self) -> dict[str, Any]:
        """The keys of a study that say what to vary. Raises InputError if the form is not valid."""
        if self.is_valid() and self.cleaned_data["parameter"] not in self._options:
            self.add_error("parameter", "Choose one of the inputs in the list.")
        if self.errors:
            raise InputError([])
        given = {key: value for key, value in self.cleaned_data.items() if key != "unit"}
        for end in ("start", "stop") if self.units else ():
            given[end] = join_quantity(given[end], self.units[0])
        return given

    def refuse(self, error: InputError) -> None:
        worded = (Problem(place, in_plain_words(message)) for place, message in error.problems)
        show_refusal(self, InputError(worded))


def study_context(result: StudyResult, display: Display, shown: Sequence[str]) -> dict[str, Any]:
    known = {output.key for output in result.outputs}
    shown = [key for key in shown if key in known] or result.shown
    return {
        "report": study_report(result, display, shown),
        "outputs": result.outputs,
        "shown": shown,
    }


def _option(parameter: Parameter, display: Display) -> Option:
    measure, value = parameter.measure, parameter.value
    text, unit = "" if value is None else str(value), display.unit(measure) if measure else ""
    if measure and text:
        text, unit = show_quantity(value, measure, display)
    start = stop = ""
    with suppress(QuantityError):
        if number := split_number(text)[0]:
            start, stop = (f"{number * share:.6g}" for share in (0.5, 1.5))
    now = text and join_quantity(text, unit).strip()
    units = list(dict.fromkeys([unit, *offered_units(measure)])) if measure else []
    return Option(parameter.path, parameter.label, now, start, stop, units)
