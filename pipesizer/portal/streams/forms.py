from typing import Any

from django import forms
from django.http import QueryDict

from pipesizer.changes.stream_edits import LABELS
from pipesizer.jobs.models import Job
from pipesizer.portal.imports.forms import MappingForm, UploadForm

_AS_SHOWN = ("", "As the file shows")
_CHOICES = ("normal_case", "plain_pressure", "decimal_mark", "encoding")


def _revision() -> forms.CharField:
    return forms.CharField(
        label="Revision",
        max_length=LABELS["revision"],
        required=False,
        help_text="The balance's own label, such as B. Each record names it.",
    )


class BalanceUpload(UploadForm):
    revision = _revision()

    def __init__(self, *data: Any) -> None:
        super().__init__(*data)
        self.fields["file"].label = "Heat and material balance"


class BalanceOptions(forms.Form):
    """The choices that a preview offers, starting from those of its job."""

    revision = _revision()
    sheets = forms.MultipleChoiceField(required=False, widget=forms.CheckboxSelectMultiple)
    normal_case = forms.ChoiceField(required=False)
    plain_pressure = forms.ChoiceField(
        label="A pressure in plain bar or psi is",
        choices=[_AS_SHOWN, ("absolute", "Absolute"), ("gauge", "Gauge")],
        required=False,
    )
    decimal_mark = MappingForm.base_fields["decimal_mark"]
    encoding = MappingForm.base_fields["encoding"]
    delete_missing = forms.BooleanField(required=False)

    def __init__(self, data: QueryDict | None, job: Job) -> None:
        result, self._mapping = job.result, job.parameters.get("mapping") or {}
        initial = {name: self._mapping.get(name) or "" for name in _CHOICES} | {
            "revision": result["revision"],
            "sheets": result["sheets"],
            "delete_missing": job.parameters.get("delete_missing", False),
        }
        super().__init__(data, initial=initial)
        cases = dict.fromkeys(filter(None, [*result["cases"], initial["normal_case"]]))
        self._offer("sheets", [(name, name) for name in result["all_sheets"]])
        self._offer("normal_case", [_AS_SHOWN, *((name, name) for name in cases)])
        chosen = self._mapping.get("labels", {})
        self._labels = list(dict.fromkeys([*chosen, *result["unused"]]))
        for at, label in enumerate(self._labels):
            widget = forms.TextInput({"aria-label": f"Read {label} as"})
            self.fields[f"label-{at}"] = forms.CharField(
                max_length=200, required=False, initial=chosen.get(label, ""), widget=widget
            )

    def _offer(self, name: str, choices: list[tuple[str, str]]) -> None:
        self.fields[name].choices = choices  # type: ignore[attr-defined]

    @property
    def labels(self) -> list[tuple[str, forms.BoundField]]:
        return [(label, self[f"label-{at}"]) for at, label in enumerate(self._labels)]

    def parameters(self) -> dict[str, Any]:
        given = self.cleaned_data
        labels = {label: given[field.name] for label, field in self.labels}
        mapping = self._mapping | {name: given[name] for name in _CHOICES}
        mapping["labels"] = {label: text for label, text in labels.items() if text}
        if "sheets" in self.changed_data:
            mapping["sheets"] = given["sheets"]
        mapping = {name: choice for name, choice in mapping.items() if choice}
        return {name: given[name] for name in ("revision", "delete_missing")} | {"mapping": mapping}
