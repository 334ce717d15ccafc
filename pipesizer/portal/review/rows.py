"""The rows of the checker's table. Each figure comes from the sealed revision that is signed."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from django.db.models import F
from django.template.defaultfilters import pluralize

from calcs.fingerprint import without_words
from calcs.kinds import get_kind, subject_of
from calcs.sizing.cases import stored_cases
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.models import GOVERNING_LABELS
from calcs.units.display import Display, nps_label
from pipesizer.accounts.models import User
from pipesizer.audit.differences import differences
from pipesizer.audit.models import Event
from pipesizer.changes.answers import ANSWERING
from pipesizer.changes.signatures import refusal
from pipesizer.projects.models import Project
from pipesizer.records.coverage import covered_changes
from pipesizer.records.describing import Change, describe_pair
from pipesizer.records.line_columns import COLUMNS, LineDisplay, line_display
from pipesizer.records.models import Record, Submission
from pipesizer.records.reading import correction_changes, record_display
from pipesizer.records.subjects import Subjects
from pipesizer.records.submissions import Remark, remarks_on

Typed = Mapping[str, str]

_DUTY = ("flow", "pressure", "temperature", "length")
# These two are facts about equipment. The others take the place of the basis's.
_OWN_LIMITS = [
    name
    for name, one in LINE_FIELDS.items()
    if one.group == "Limits" and name not in ("npsh_required", "set_pressure")
]
_MOST_CHANGES = 12


@dataclass
class Row:
    record: Record
    is_line: bool
    closed: str | None
    submission: Submission | None
    remarks: list[Remark]
    # The record's own, and then what is known only of the line.
    findings: list[dict[str, Any]]
    cautions: list[str] = field(default_factory=list)
    service: str = ""
    duty: list[str] = field(default_factory=list)
    size: str = ""
    governing: str = ""
    overrides: list[str] = field(default_factory=list)
    approved: Record | None = None
    old_size: str = ""
    changes: list[Change] = field(default_factory=list)

    @property
    def token(self) -> str:
        """What a tick sends."""
        return f"{self.record.pk}:{self.record.sha256}"

    @property
    def is_plain(self) -> bool:
        """A line whose row says all that there is to say."""
        noted = (self.findings, self.cautions, self.overrides, self.approved, self.remarks)
        return self.is_line and not any(noted)


def rows_of(project: Project, ids: Sequence[int], user: User, meaning: str) -> list[Row]:
    """For the records `ids`, in that order, with the same few queries for any number."""
    related = ("calculation__line", "calculation__submission__assignee")
    found = (
        project.records.with_state()
        .select_related(*related)
        .prefetch_related("signatures")
        .in_bulk(ids)
    )
    records = [found[pk] for pk in ids]
    calculations = [record.calculation_id for record in records]
    last_approved = project.records.filter(
        calculation__in=calculations, revision=F("calculation__approved_revision")
    )
    approvals = {one.calculation_id: one for one in last_approved.prefetch_related("notices")}
    remarks, answers, shown = remarks_on(calculations), _answers(records), line_display(project)
    rows, subjects = [], Subjects(project)
    for record in records:
        calculation = record.calculation
        kind, display = get_kind(calculation.kind), record_display(record, shown.display)
        findings = kind.word_result(record.content["result"], display)["findings"]
        submission = getattr(calculation, "submission", None)
        if submission and submission.revision != record.revision:
            submission = None
        row = Row(
            record,
            is_line=subject_of(kind.name) == "line",
            closed=refusal(record, user, meaning),
            submission=submission,
            remarks=remarks[calculation.pk],
            findings=[
                one
                for level in ("fault", "question", "caution")
                for one in findings
                if one["level"] == level
            ],
            service=kind.title,
        )
        if row.is_line:
            _describe_line(row, answers[calculation.line_id], shown)
        approved = approvals.get(calculation.pk)
        if approved and approved.revision < record.revision:
            _compare(row, approved, shown, subjects)
        rows.append(row)
    return rows


def _answers(records: Sequence[Record]) -> dict[int | None, dict[str, str | None]]:
    """By line, the values that answers to questions wrote. Only the audit trail tells."""
    events = Event.objects.filter(
        subject_type="line",
        subject_id__in=[one.calculation.line_id for one in records if one.calculation.line_id],
        action="line.changed",
        document__contains=ANSWERING,
    )
    written: dict[int | None, dict[str, str | None]] = defaultdict(dict)
    for event in events.order_by("sequence"):
        if event.content["reason"] == ANSWERING:
            written[event.subject_id] |= event.content["after"]
    return written


def _describe_line(row: Row, answers: Mapping[str, str | None], shown: LineDisplay) -> None:
    given, result = row.record.content["input"], row.record.content["result"]
    row.service = " · ".join(dict.fromkeys(filter(None, map(given.get, ("service", "fluid")))))
    row.duty = [_value(name, given, shown) for name in _DUTY if name in given]
    if "flow" not in given and "max_flow" in given:
        row.duty.insert(0, f"up to {_value('max_flow', given, shown)}")
    if cases := len(result.get("cases") or ()):
        row.duty.append(f"{cases} case{pluralize(cases)}")
    row.size = _size(result)
    governing = GOVERNING_LABELS.get(result.get("governing") or "", "")
    row.governing = ", ".join(filter(None, (governing, result.get("governing_case"))))
    taken = row.record.inheritance
    row.overrides = _overrides(given, result, shown)
    row.overrides += [
        f"{_labelled(name, given, shown)}, typed over {_value(name, taken.typed_over, shown)} "
        f"of stream {taken.stream}"
        for name in taken.typed_over
    ]
    row.overrides += [
        f"Answered a question: {_labelled(name, given, shown)}"
        for name, text in answers.items()
        if name in LINE_FIELDS and (text or None) == given.get(name)
    ]
    if line := row.record.calculation.line:
        row.cautions = line.reading_warnings
        if line.on_hold:
            row.cautions.append("The line is on hold.")


def _overrides(given: Typed, result: Mapping[str, Any], shown: LineDisplay) -> list[str]:
    found = []
    if "adopted_size" in given:
        words = "Sized elsewhere" if result.get("governing") == "elsewhere" else "Size adopted"
        if (advised := result.get("recommended_nps")) not in (None, result.get("nps")):
            words += f" in place of {nps_label(advised)}″"
        found.append(f"{words}: {given.get('adoption_reason', '')}")
    for values in (given, *stored_cases(given)):
        where = "" if values is given else f" in case {values.get('name', '')}"
        found += [_labelled(name, values, shown) + where for name in _OWN_LIMITS if name in values]
    return found


def _compare(row: Row, approved: Record, shown: LineDisplay, subjects: Subjects) -> None:
    old, new = approved.content["input"], row.record.content["input"]
    display = record_display(row.record, shown.display)
    row.approved = approved
    typed = []
    if row.is_line:
        old_size = _size(approved.content["result"])
        row.old_size = old_size if old_size != row.size else ""
        typed = _typed_changes(old, new, shown)
    resolved = row.record.opened.resolved
    if typed:
        # The old values are read again, to show only what else has moved: basis, class or fluid.
        own = {name: text for name, text in old.items() if name not in ("stream", "stream_share")}
        resolved = subjects.resolve_typed(row.record.calculation, own).resolved or resolved
    before, after = without_words(approved.opened.resolved), without_words(resolved)
    row.changes = correction_changes(approved, display) + typed + _used(before, after, display)


def _used(before: Any, after: Any, display: Display) -> list[Change]:
    found = list(islice(differences(before, after), _MOST_CHANGES + 1))
    changes = [describe_pair(*one, display, display) for one in found[:_MOST_CHANGES]]
    if len(found) > _MOST_CHANGES:
        changes.append(Change("And more", "…", "…"))
    return changes


def _typed_changes(old: Typed, new: Typed, shown: LineDisplay) -> list[Change]:
    """The line's own values, and then those of each case."""
    names = [name for name in covered_changes(old, new) if name != "cases"]
    changes = [_change(name, old, new, shown) for name in names]
    before, after = ({one.get("name"): one for one in stored_cases(side)} for side in (old, new))
    for case in before | after:
        if case not in after:
            changes.append(Change(f"Case {case}", "present", "removed"))
            continue
        for name in covered_changes(before.get(case, {}), after[case]):
            label, was, now = _change(name, before.get(case, {}), after[case], shown)
            changes.append(Change(f"{label} in case {case}", was, now))
    return changes


def _change(name: str, old: Typed, new: Typed, shown: LineDisplay) -> Change:
    before, after = _value(name, old, shown), _value(name, new, shown)
    if before == after:
        # Rounding must not hide it.
        before, after = old.get(name, "blank"), new.get(name, "blank")
    return Change(LINE_FIELDS[name].label, before, after)


def _size(result: Mapping[str, Any]) -> str:
    if result.get("nps") is None:
        return "none passes"
    schedule = f" Sch {result['schedule']}" if result.get("schedule") else ""
    return f"{nps_label(result['nps'])}″{schedule}"


def _labelled(name: str, values: Typed, shown: LineDisplay) -> str:
    return f"{LINE_FIELDS[name].label} {_value(name, values, shown)}"


def _value(name: str, values: Typed, shown: LineDisplay) -> str:
    """In the project's units."""
    cell = shown.typed_cell(COLUMNS[name], values.get(name, ""), values)
    if cell.number is None or cell.unit:
        return str(cell) or "blank"
    unit = shown.heading_unit(COLUMNS[name])
    return f"{cell}″" if unit == "NPS" else f"{cell} {unit}"
