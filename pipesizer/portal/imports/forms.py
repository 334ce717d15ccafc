from typing import Any

from django import forms

from calcs.catalogue.lookup import Catalogue
from calcs.errors import InputError
from calcs.sizing.fields import LINE_FIELDS
from pipesizer.exchange.linelist.columns import UNIT
from pipesizer.exchange.linelist.mapping import CUSTOM, IGNORE
from pipesizer.exchange.tables.grid import check_file_size
from pipesizer.jobs.models import Job

_USES = [
    (CUSTOM, "Keep as a custom field"),
    (IGNORE, "Leave out"),
    *((name, field.label) for name, field in LINE_FIELDS.items()),
]
_MARKS = [
    ("", "As the file shows"),
    (".", "Point: 1,250 is one thousand two hundred and fifty"),
    (",", "Comma: 1,250 is one and a quarter"),
]
_DUPLICATES = [
    ("refuse", "Ask"),
    ("first", "Use the first row"),
    ("last", "Use the last row"),
    ("number", "Keep every row, adding (2), (3)…"),
]
_REPEATS = [("refuse", "Ask"), ("once", "Read once")]
_ENCODINGS = {
    "": "As the file shows",
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1256": "Arabic",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
    "cp850": "MS-DOS",
    "mac_roman": "Classic Mac",
}
_NAME_KINDS = {"pipe_classes": "Pipe class", "criteria": "Criteria set", "fluids": "Fluid"}


def name_choice(known: list[str], suggested: str | None) -> forms.ChoiceField:
    """The suggestion comes first, but is not chosen."""
    choices = [("", "Leave as it is")]
    if suggested:
        choices.append((suggested, f"{suggested} (suggested)"))
    choices += [(one, one) for one in known if one != suggested]
    return forms.ChoiceField(choices=choices, required=False)


class UploadForm(forms.Form):
    file = forms.FileField(
        label="Line list",
        required=False,
        help_text="CSV, TSV, XLSX, XLS or ODS. Up to 50 MB, 200,000 rows and 500 columns.",
    )
    pasted = forms.CharField(
        label="Or paste rows from a spreadsheet, with their header",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 5, "wrap": "off", "spellcheck": "false"}),
    )

    def upload(self) -> tuple[str, bytes]:
        file, pasted = self.cleaned_data["file"], self.cleaned_data["pasted"]
        if bool(file) == bool(pasted.strip()):
            raise InputError.at("file", "Choose a file or paste rows: one of the two.")
        if not file:
            return "Pasted rows", pasted.encode(errors="replace")
        check_file_size(file.size)
        return file.name, file.read()


class MappingForm(forms.Form):
    """The choices that a preview offers, starting from how its job read the file."""

    sheets = forms.MultipleChoiceField(required=False, widget=forms.CheckboxSelectMultiple)
    header_row = forms.IntegerField(label="Header starts in row", min_value=1, required=False)
    decimal_mark = forms.ChoiceField(choices=_MARKS, required=False)
    duplicates = forms.ChoiceField(
        label="Duplicate line numbers", choices=_DUPLICATES, required=False
    )
    repeats = forms.ChoiceField(label="Rows that repeat exactly", choices=_REPEATS, required=False)
    tag_with_sheet = forms.BooleanField(required=False)
    encoding = forms.ChoiceField(choices=list(_ENCODINGS.items()), required=False)
    tag_separator = forms.CharField(
        label="Join number parts with", max_length=5, required=False, strip=False
    )
    delete_missing = forms.BooleanField(required=False)

    def __init__(self, data: Any, job: Job, catalogue: Catalogue) -> None:
        self._result, self._mapping = job.result, job.parameters.get("mapping") or {}
        remembered = job.project.import_mapping
        initial = {"duplicates": "refuse", "repeats": "refuse"}
        initial["tag_separator"] = remembered.get("tag_separator", "-")
        initial |= self._mapping | {key: job.result[key] for key in ("sheets", "header_row")}
        super().__init__(
            data, initial=initial | {"delete_missing": job.parameters.get("delete_missing")}
        )
        self.fields["sheets"].choices = [(name, name) for name in job.result["all_sheets"]]  # type: ignore[attr-defined]
        asked = {question["column"] for question in job.result["questions"]}
        self.columns = [
            column | self._add_column(at, column) | {"is_asked": column["header"] in asked}
            for at, column in enumerate(job.result["columns"])
        ]
        known = {
            "fluids": catalogue.fluids,
            "pipe_classes": catalogue.pipe_classes,
            "criteria": job.project.design_basis.criteria,
        }
        self.names: list[dict[str, Any]] = []
        for key in _NAME_KINDS:
            counts = {entry["name"]: entry["lines"] for entry in job.result["unknown"][key]}
            for name in dict.fromkeys([*counts, *self._mapping.get(key, ())]):
                self._add_name(key, name, counts.get(name), sorted(known[key]))

    def _add(self, name: str, field: forms.Field, label: str) -> forms.BoundField:
        field.required = False
        field.widget.attrs["aria-label"] = label
        self.fields[name] = field
        return self[name]

    def _add_column(self, at: int, column: dict[str, Any]) -> dict[str, forms.BoundField]:
        header = column["header"]
        uses = [(UNIT, "Unit of the column before"), *_USES] if column["field"] == UNIT else _USES
        use = forms.ChoiceField(choices=uses, initial=column["field"])
        unit = forms.CharField(max_length=30, initial=column["unit"])
        unit.widget.attrs |= {"size": 9, "list": "units"}
        join = forms.BooleanField(initial=column["in_tag"])
        return {
            "use_field": self._add(f"use-{at}", use, f"Use of {header}"),
            "unit_field": self._add(f"unit-{at}", unit, f"Unit of {header}"),
            "join_field": self._add(f"join-{at}", join, f"Join {header} into the line number"),
        }

    def _add_name(self, key: str, name: str, count: int | None, known: list[str]) -> None:
        suggestion = self._result.get("suggestions", {}).get(key, {}).get(name)
        field = name_choice(known, suggestion and suggestion["name"])
        field.initial = self._mapping.get(key, {}).get(name, "")
        bound = self._add(f"name-{len(self.names)}", field, f"{_NAME_KINDS[key]} for {name}")
        self.names.append(
            {"key": key, "name": name, "lines": count, "field": bound, "suggestion": suggestion}
        )

    def mapping(self) -> dict[str, Any]:
        """The job's mapping with what has been changed, so that only choices are remembered."""
        mapping, chosen = dict(self._mapping), self.cleaned_data
        changed = set(self.changed_data) - {"delete_missing"}
        for key in changed & self.base_fields.keys():
            mapping[key] = chosen[key]
            if chosen[key] in ("", None) and key != "tag_separator":
                del mapping[key]
        for name in self.names:
            if name["field"].name in changed:
                meant = {name["name"]: chosen[name["field"].name]}
                mapping[name["key"]] = mapping.get(name["key"], {}) | meant
        if changed & {"sheets", "header_row", "encoding"}:
            # These change which columns there are.
            return {key: mapping[key] for key in mapping.keys() - {"columns", "tag_columns"}}
        for at, column in enumerate(self.columns):
            if changed & {f"use-{at}", f"unit-{at}"} and chosen[f"use-{at}"] not in (UNIT, ""):
                choice = {"field": chosen[f"use-{at}"]}
                if f"unit-{at}" in changed and chosen[f"unit-{at}"]:
                    choice["unit"] = chosen[f"unit-{at}"]
                mapping["columns"] = mapping.get("columns", {}) | {column["header"]: choice}
        if any(name.startswith(("join-", "tag_separator")) for name in changed):
            joined = (one["header"] for at, one in enumerate(self.columns) if chosen[f"join-{at}"])
            mapping |= {"tag_columns": list(joined), "tag_separator": chosen["tag_separator"]}
        return mapping
