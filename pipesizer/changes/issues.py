"""Issuing a line list: freezing it under a label, with what changed since the last issue."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from calcs.errors import InputError
from calcs.findings import word_summary
from calcs.sizing.columns import columns_in
from pipesizer.accounts.actor import Actor
from pipesizer.audit.canonical import FORMAT, canonical, canonical_object, digest, timestamp
from pipesizer.audit.keys import Purpose
from pipesizer.audit.models import Chain
from pipesizer.bulk import BATCH_SIZE, batches
from pipesizer.changes.saving_parts import finish_change
from pipesizer.changes.scope import holds_up_others, project_change
from pipesizer.changes.text import checked_text
from pipesizer.progress import report_progress
from pipesizer.projects.models import Line, Project, Role
from pipesizer.records.drift import changes_since_approval
from pipesizer.records.issue_columns import checked_columns
from pipesizer.records.issue_scope import Lineage, Scope, chosen_scope, line_areas, lineage
from pipesizer.records.issued import history_row
from pipesizer.records.line_columns import RESULTS
from pipesizer.records.marks import marks_of
from pipesizer.records.models import Issue, Record, State, Stationery, Status
from pipesizer.records.subjects import Subjects

LABEL_PATTERN = r"[A-Za-z0-9][A-Za-z0-9.-]{0,19}"
_RESULT_KEYS = ("cost_per", "pipe_class", *(column.key for column in columns_in("issue")))
_COUNTS = (
    *("lines", "added", "changed", "not_sized", "with_faults", "stale", "unapproved"),
    *("changed_since_approval", "on_hold"),
)
# A change of price moves every cost, and is not marked unless it moves the pipe.
_MARKED_RESULTS = ("nps", "schedule")


class _Entry(NamedTuple):
    """A line's canonical text, and the counts that it is in."""

    text: str
    counted: list[str]


def issue_line_list(
    actor: Actor,
    project: Project,
    label: str,
    purpose: str,
    *,
    area: str = "",
    lines: Collection[int] | None = None,
    columns: Sequence[str] | None = None,
) -> Issue:
    """The whole list in the usual columns, unless an area, lines' ids or columns are given."""
    label = label.strip()
    if not re.fullmatch(LABEL_PATTERN, label):
        raise InputError.at(
            "label", "must be 1 to 20 letters, digits, dots or dashes, as in A or 0"
        )
    purpose = checked_text("purpose", purpose, 200, required=True)
    frozen = _Frozen(project)

    def freeze() -> tuple[dict[int, str], Scope, list[str] | None, Lineage]:
        # Half of an import is never issued.
        finish_change(project)
        project.refresh_from_db()
        if project.issues.filter(label__iexact=label).exists():
            raise InputError.at("label", f"{project.code} already has an issue {label}")
        areas = line_areas(project)
        if not areas:
            raise InputError.at("", f"{project.code} has no lines to issue")
        scope = chosen_scope(areas, area, lines)
        shown = None if columns is None else checked_columns(project, columns)
        earlier = frozen.catch_up(scope, lineage(project, scope, areas.keys()), shown or ())
        return areas, scope, shown, earlier

    # The second time catches up with what was changed during the first.
    for _ in range(2 if holds_up_others() else 0):
        freeze()
    with project_change(actor, project, Role.ENGINEER) as log:
        areas, scope, shown, earlier = freeze()
        entries, counts = frozen.entries(scope)
        removed = _removed(scope, earlier, areas)
        counts["removed"] = len(removed)
        previous = earlier.compared[-1] if earlier.compared else None
        part = None if scope.whole else _part(scope, earlier)
        basis = project.design_basis
        author = actor.as_json()
        document = canonical_object(
            {
                "format": FORMAT,
                "project": project.code,
                "project_name": project.name,
                "label": label,
                "purpose": purpose,
                "author": author,
                "time": timestamp(log.time),
                "currency": basis.currency,
                "units": basis.units,
                "plain_pressure": basis.plain_pressure,
                "chain_head": Chain.objects.get(pk=project.chain_id).head,
                "key_fingerprint": log.key_fingerprint,
                "previous": previous and {"label": previous.label, "sha256": previous.sha256},
                "compared": [one.label for one in earlier.compared],
                "history": [history_row(one) for one in earlier.related],
                "title_block": Stationery.of(project).title_block.as_json(),
                "scope": part,
                "columns": shown,
                "counts": counts,
                "removed": removed,
            },
            lines=f"[{','.join(entries)}]",
        )
        issue = Issue.objects.create(
            project=project,
            label=label,
            purpose=purpose,
            counts=counts,
            scope=part,
            author_id=author["id"],
            author_name=author["name"],
            time=log.time,
            document=document,
            sha256=digest(document),
        )
        told = {"holds": issue.holds, "supersedes": part["supersedes"]} if part else {}
        log.add("issue.prepared", issue.pk, str(issue), after={"sha256": issue.sha256, **told})
        log.sign_head(Purpose.ISSUE)
    return issue


def next_label(project: Project) -> str:
    """A suggestion: B after A, 1 after 0."""
    last = project.issues.order_by("-pk").values_list("label", flat=True).first()
    if last is None:
        return "A"
    if numbered := re.fullmatch(r"(.*?)([0-9]+)", last):
        return f"{numbered[1]}{int(numbered[2]) + 1:0{len(numbered[2])}d}"
    return chr(ord(last) + 1) if re.fullmatch(r"[A-Ya-y]", last) else ""


def _part(scope: Scope, earlier: Lineage) -> dict[str, Any]:
    return {
        "area": scope.area,
        "supersedes": [one.label for one in earlier.superseded],
        "amends": [one.label for one in earlier.related if one not in earlier.superseded],
    }


def _removed(scope: Scope, earlier: Lineage, areas: dict[int, str]) -> list[str]:
    """The numbers of lines that have left it. One that is still in the list says where."""

    def whereabouts(pk: int) -> str:
        if pk not in areas:
            return ""
        return f" (moved to {areas[pk]})" if areas[pk] else " (now in no area)"

    lost = {
        pk: entry["fields"]["tag"]
        for issue, entries in zip(earlier.compared, earlier.earlier_lines(), strict=True)
        for pk, entry in entries.items()
        # No other issue would tell the holder of a superseded one that its line has gone.
        if scope.has_lost(entry) or (pk not in areas and issue in earlier.superseded)
    }
    return [tag + whereabouts(pk) for pk, tag in lost.items()]


class _Frozen:
    """Lines as an issue holds them. Each is worked out again only if it has moved."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._subjects: Subjects | None = None
        self._against: object = None
        # These hold their parsed documents.
        self._issues: dict[int, Issue] = {}
        self._marks: set[tuple[Any, ...]] = set()
        self._lines: dict[int, _Entry] = {}

    def catch_up(self, scope: Scope, earlier: Lineage, columns: Sequence[str]) -> Lineage:
        project = self._project
        compared = [self._issues.setdefault(one.pk, one) for one in earlier.compared]
        earlier = replace(earlier, compared=compared)
        against = (compared, earlier.has_base, columns)
        if not (self._subjects and self._subjects.is_current() and against == self._against):
            self._subjects, self._against, self._lines = Subjects(project), against, {}
            self._subjects.watch_streams()
        of_lines = project.calculations.exclude(line=None)
        marks = set(marks_of(of_lines, "line").values())
        moved = {mark[-1] for mark in marks - self._marks}
        self._marks = marks
        self._lines = {pk: entry for pk, entry in self._lines.items() if pk not in moved}
        self._lines.update(_freeze(project, scope.ids - self._lines.keys(), earlier, columns))
        return earlier

    def entries(self, scope: Scope) -> tuple[list[str], dict[str, int]]:
        entries = [self._lines[pk] for pk in sorted(scope.ids)]
        counts = Counter(name for entry in entries for name in entry.counted)
        return [entry.text for entry in entries], {name: counts[name] for name in _COUNTS}


def _freeze(
    project: Project, line_ids: Collection[int], earlier: Lineage, columns: Sequence[str]
) -> Iterator[tuple[int, _Entry]]:
    compared = list(earlier.earlier_lines())
    # A line is new unless the issue that this one follows held it.
    known = compared[:1] if earlier.has_base else compared
    keys = (*_RESULT_KEYS, *(RESULTS[name].key for name in columns if name in RESULTS))
    lines = project.lines.select_related("calculation__rejection").order_by("pk")
    for done, ids in enumerate(batches(sorted(line_ids))):
        report_progress(done * BATCH_SIZE / len(line_ids), "Freezing the lines")
        batch = list(lines.filter(pk__in=ids))
        latest = Record.objects.latest_revisions().filter(calculation__line__in=batch)
        hashes = dict(latest.values_list("calculation", "sha256"))
        unsigned = latest.filter(calculation__state=State.APPROVED, signatures=None)
        footings = dict(unsigned.values_list("calculation", "rests_on__revision"))
        changes = changes_since_approval(project, batch)
        for line in batch:
            calculation = line.calculation.pk
            entry = _entry(line, hashes.get(calculation), footings.get(calculation), keys)
            entry["changed_since_approval"] = [one._asdict() for one in changes.get(line.pk, ())]
            entry["added"] = bool(known) and not any(line.pk in one for one in known)
            befores = [one[line.pk] for one in compared if line.pk in one]
            entry["changed"] = sorted({name for one in befores for name in _changed(one, entry)})
            counted = {
                "lines": True,
                "stale": entry["stale"],
                "unapproved": entry["stale"] or line.calculation.state != State.APPROVED,
                "changed_since_approval": line.pk in changes,
                "with_faults": line.calculation.has_fault,
                "on_hold": line.on_hold,
                "not_sized": entry["result"] is None,
                "added": entry["added"],
                "changed": bool(entry["changed"]) and not entry["added"],
            }
            yield line.pk, _Entry(canonical(entry), [name for name in counted if counted[name]])


def _entry(
    line: Line, sha256: str | None, rests_on: int | None, result_keys: Sequence[str]
) -> dict[str, Any]:
    calculation, taken = line.calculation, line.inheritance
    summary = calculation.summary if calculation.status == Status.SIZED else None
    record = {
        "number": calculation.number,
        "revision": calculation.revision,
        "state": calculation.state,
        "sha256": sha256,
        "rests_on": rests_on,
    }
    return {
        "id": line.pk,
        "fields": line.used_fields,
        "inherited": {name: taken.source(name) for name in taken.values},
        "custom": line.custom,
        "status": calculation.status,
        "stale": calculation.stale,
        "hold": line.hold,
        "faults": _faults(line) if calculation.has_fault else [],
        "rejection": calculation.rejection and calculation.rejection.content["reason"],
        "record": record if sha256 else None,
        "result": summary and {key: summary.get(key) for key in result_keys},
    }


def _faults(line: Line) -> list[str]:
    """Without their remedies, which quote costs that a client need not see."""
    outcome = dict(line.calculation.outcome or {})
    if "findings" in outcome:
        outcome["findings"] = list(map(_without_remedy, outcome["findings"]))
    findings = word_summary(outcome, line.project.display)["findings"]
    return [finding["message"] for finding in findings if finding["level"] == "fault"]


def _without_remedy(finding: dict[str, Any]) -> dict[str, Any]:
    figures = finding.get("figures", {})
    return finding | {"figures": {name: figures[name] for name in figures.keys() - {"remedy"}}}


def _changed(before: dict[str, Any], now: dict[str, Any]) -> set[str]:
    def marked(entry: dict[str, Any]) -> dict[str, Any]:
        result = {f"result.{key}": (entry["result"] or {}).get(key) for key in _MARKED_RESULTS}
        custom = {f"custom.{name}": text for name, text in entry["custom"].items()}
        return {**entry["fields"], **custom, **result}

    old, new = marked(before), marked(now)
    changed = {name for name in old | new if old.get(name) != new.get(name)}
    # The basis can change the class of a line that names none. Release 1.0 did not seal it.
    classes = {(one["result"] or {}).get("pipe_class") for one in (before, now)} - {None}
    return changed | {"pipe_class"} if len(classes) > 1 else changed
