"""Planning what a line list would change in a project, and applying it whole."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import orjson

from calcs.context import Context
from calcs.findings import summary_findings, word_summary
from calcs.sizing.lines import Unsizable, line_summary, size_lines
from calcs.sizing.resolve import Resolved
from pipesizer.accounts.actor import Actor
from pipesizer.bulk import batches
from pipesizer.changes.column_notes import renew_column_notes
from pipesizer.changes.in_parts import LineWork, change_lines
from pipesizer.changes.lines import LineEdit
from pipesizer.changes.projects import remember_import_mapping
from pipesizer.changes.scope import project_change
from pipesizer.errors import ConflictError
from pipesizer.exchange.import_cautions import CAUTIONS, MARKED_DELETED, cautions
from pipesizer.exchange.line_edits import Stored, line_edit
from pipesizer.exchange.line_matching import match_lines, numbers_of
from pipesizer.exchange.linelist.columns import LACKS_HEADER, LISTED_PREFIX, RESULT_PREFIX
from pipesizer.exchange.linelist.fill_in import is_fill_in, only_filled
from pipesizer.exchange.linelist.findings import LineList, Row
from pipesizer.exchange.linelist.mapping import read_mapping, to_remember
from pipesizer.exchange.linelist.outlook import Outlook
from pipesizer.exchange.linelist.sizing import reading_notices
from pipesizer.exchange.linelist.unused import note_key
from pipesizer.exchange.tables.grid import clean_text
from pipesizer.projects.models import Project, Role
from pipesizer.records.line_columns import readable
from pipesizer.records.subjects import Subjects

# A result lists this many of each thing, and counts the rest.
MOST_LISTED = 1000
_MOST_CHANGES = 200
_ROWS_SHOWN = 10
# Columns that our own sheets have for the reader, which nobody expects to be read.
_OUR_OWN = (RESULT_PREFIX, LISTED_PREFIX, LACKS_HEADER)
_RESULTS_SHOWN = ("status", "nps", "velocity_m_s", "governing", "class_check")
# What a result says of the difference that the import made, which is gone once it is made.
_AS_PLANNED = (
    *("summary", "plan", "caution_count", "cautions", "added", "changed", "unchanged", "deleted"),
    *("missing", "additions", "changes", "missing_tags"),
)


class PlanChangedError(ConflictError):
    """The import would not do what its preview showed."""


@dataclass
class Plan:
    """`line_ids` goes with the list's rows: None for a new line. `missing` has tags by id.

    The hashes cover every edit with the values that it replaces, and the missing lines' versions.
    """

    found: LineList
    line_ids: list[int | None]
    missing: dict[int, str]
    missing_hash: str
    outlook: Outlook
    edits_hash: Any = field(default_factory=hashlib.sha256)
    counts: Counter[str] = field(default_factory=Counter)
    listed: dict[str, list[Any]] = field(default_factory=dict)
    first_rows: list[dict[str, Any]] = field(default_factory=list)

    def record(self, kind: str, entry: Any, most: int = MOST_LISTED) -> None:
        self.counts[kind] += 1
        if self.counts[kind] <= most:
            self.listed.setdefault(kind, []).append(entry)

    def hashes(self) -> dict[str, str]:
        return {"edits": self.edits_hash.hexdigest(), "missing": self.missing_hash}


def preview_import(
    project: Project, found: LineList, progress: Callable[[float], None]
) -> dict[str, Any]:
    """What the import would do. Nothing is written."""
    subjects = Subjects(project)
    plan, done = _match(project, found, subjects.context), 0
    for batch in batches(_edits(project, plan)):
        progress(done / len(found.rows))
        done += len(batch)
        typed = [
            {name: text for name, text in (stored | dict(edit.fields)).items() if text}
            for _, edit, stored in batch
        ]
        outcomes = subjects.resolve_fields(typed)
        for (row, _, _), fields, outcome in zip(batch, typed, outcomes, strict=True):
            _look_ahead(plan, row, fields, outcome, subjects)
    return _report(project, plan, applied=False)


def _look_ahead(
    plan: Plan, row: Row, typed: Stored, outcome: Resolved | Unsizable, subjects: Subjects
) -> None:
    taken, display, notes = subjects.inherit(typed), subjects.basis.display, row.notes.values()
    fields, is_shown = taken.merged(typed), len(plan.first_rows) < _ROWS_SHOWN
    if isinstance(outcome, Unsizable):
        outcome = outcome._replace(problems=row.other_problems(outcome.problems))
        summary = line_summary(outcome, row.places() | taken.places(), notes, display)
        if outcome.problems:
            _record_problem(plan, row, summary["status"], summary["messages"])
    else:
        # Only the rows that are shown are sized.
        summary = word_summary(summary_findings(outcome.findings), display, notes)
        if warnings := summary["messages"][: summary["warning_count"]]:
            _record_problem(plan, row, "warning", warnings)
        if is_shown and not row.doubts:
            summary = line_summary(size_lines([outcome])[0], None, notes, display)
    if row.doubts:
        summary |= {"status": "question"}
    plan.outlook.add(row, fields, summary)
    if is_shown:
        result = {key: summary.get(key) for key in _RESULTS_SHOWN}
        plan.first_rows.append(
            {
                "row": row.number,
                "tag": row.tag,
                "fields": {
                    name: readable(name, text)[:400]
                    for name, text in fields.items()
                    if name != "tag"
                },
                "from_stream": list(taken.values),
                "result": result,
            }
        )


def import_size(project: Project, found: LineList) -> int:
    """For `change_lines`: the rows are matched against every line."""
    return max(len(found.rows), project.lines.count())


def apply_import(
    actor: Actor,
    project: Project,
    found: LineList,
    file_name: str,
    delete_missing: bool,
    previewed: dict[str, str] | None = None,
    job_id: int | None = None,
) -> dict[str, Any]:
    """All or nothing. The list must have no blocking question.

    `previewed` is the `plan` of a preview, which the import must then keep to.
    """
    plan: Plan | None = None

    def work() -> LineWork:
        nonlocal plan
        plan = _new_plan(project, found)
        gone = list(plan.missing) if delete_missing else []
        plan.counts["deleted"] = len(gone)
        outcome: dict[str, Any] = {}
        return LineWork(gone, [edits(plan, outcome)], keep_bad_values=True, outcome=outcome)

    def edits(plan: Plan, outcome: dict[str, Any]) -> Iterator[LineEdit]:
        # One at a time, since all of a long list's would take more memory than its rows.
        yield from (edit for _, edit, _ in _edits(project, plan) if edit.fields or edit.custom)
        parts = ("edits", "missing") if delete_missing else ("edits",)
        if previewed is not None and any(previewed.get(at) != plan.hashes()[at] for at in parts):
            raise PlanChangedError(
                "Nothing was imported: the line list or the file has changed since the preview, "
                "and the import would not do what that showed. Preview it again."
            )
        report = _report(project, plan, applied=True)
        outcome |= {key: report[key] for key in _AS_PLANNED}

    reason, size = clean_text(f"Import of {file_name}"), import_size(project, found)
    span, _, planned = change_lines(actor, project, work, reason, size, job_id)
    if plan is None:
        # A job that was cut short has found its change made. The rows are still to be counted.
        plan = _new_plan(project, found)
        for _edit in _edits(project, plan):
            pass
    _renew_column_notes(actor, project, found, reason)
    with project_change(actor, project, Role.ENGINEER):
        project.refresh_from_db()
        kept = to_remember(read_mapping(project.import_mapping), found.mapping)
        if kept != project.import_mapping:
            remember_import_mapping(actor, project, kept)
    _record_stored_problems(project, plan)
    return _report(project, plan, applied=True) | planned | span.as_json()


def _new_plan(project: Project, found: LineList) -> Plan:
    project.refresh_from_db()
    return _match(project, found, Subjects(project).context)


def _renew_column_notes(actor: Actor, project: Project, found: LineList, reason: str) -> None:
    # An export asks about no column, and so answers for none.
    notes = {row.tag: row.notes for row in found.rows if not row.faults and row.typed is None}
    renew_column_notes(actor, project, set(map(note_key, found.columns)), notes, reason)


def _match(project: Project, found: LineList, context: Context) -> Plan:
    # Read first, so that a preview never vouches for a newer version than it saw.
    versions = dict(project.lines.values_list("pk", "version"))
    stored = numbers_of(project.lines.all())
    given = [(row.tag, row.fields.get("current_size", "")) for row in found.rows]
    line_ids = match_lines(stored, given)
    matched = set(line_ids)
    missing = {pk: tag for pk, (tag, _) in stored.items() if pk not in matched}
    if is_fill_in(found):
        missing = {}
        for row, pk in zip(found.rows, line_ids, strict=True):
            row.fields, row.custom = only_filled(row.fields), only_filled(row.custom)
            row.cleared = frozenset()
            if pk:
                # The line may have been resized, and so renumbered, since the sheet was made.
                row.fields["tag"] = stored[pk][0]
            elif not row.faults:
                row.reject(f"is for line {row.tag}, which is not in the project")
    seen = orjson.dumps([(pk, versions.get(pk)) for pk in missing])
    plan = Plan(found, line_ids, missing, hashlib.sha256(seen).hexdigest(), Outlook(context))
    marked = match_lines(
        {pk: stored[pk] for pk in missing}, [(row.tag, "") for row in found.deleted]
    )
    for row, pk in zip(found.deleted, marked, strict=True):
        if pk:
            place = {"tag": missing[pk], "row": row.number, "kind": "marked-deleted"}
            plan.record("marked-deleted", place | {"message": MARKED_DELETED})
    return plan


def _edits(project: Project, plan: Plan) -> Iterator[tuple[Row, LineEdit, Stored]]:
    """Each usable row, what it changes, and its line's fields now. The plan counts them."""
    has_balance = project.streams.exists()
    for batch in batches(zip(plan.found.rows, plan.line_ids, strict=True)):
        lines = project.lines.filter(pk__in=[pk for _, pk in batch if pk])
        stored = {
            pk: (fields | {"tag": tag}, custom)
            for pk, tag, fields, custom in lines.values_list("pk", "tag", "fields", "custom")
        }
        for row, pk in batch:
            if row.faults or any(name == "tag" for name, _ in row.doubts):
                plan.counts["left_out"] += 1
                if row.faults:
                    _record_problem(plan, row, "left out", list(row.faults))
                else:
                    # Its spec can be mapped in the same step as its number is settled.
                    plan.outlook.names.add(row.fields, row.custom, ())
                continue
            fields, custom = stored.get(pk or 0, ({}, {}))
            if not has_balance:
                _keep_stream_custom(row, fields, custom)
            edit = line_edit(row, pk, fields, custom)
            if pk is None:
                plan.record("added", row.tag, _MOST_CHANGES)
                plan.edits_hash.update(ascii((edit.fields, edit.custom)).encode())
            elif edit.fields or edit.custom:
                _record_change(plan, row, edit, fields, custom)
            else:
                plan.counts["unchanged"] += 1
            yield row, edit, fields


def _keep_stream_custom(row: Row, fields: Stored, custom: Stored) -> None:
    """Release 1.0 kept a Stream column as a custom one, and the same file must change nothing."""
    column = row.columns.get("stream")
    # An export has a column for each of the two.
    if column is None or column.custom_name in row.custom:
        return
    is_new = ("stream" in row.fields or "stream" in row.cleared) and "stream" not in fields
    if is_new and column.source == "header" and column.custom_name in custom:
        row.custom[column.custom_name] = row.fields.pop("stream", "")


def _record_change(plan: Plan, row: Row, edit: LineEdit, fields: Stored, custom: Stored) -> None:
    changes = [
        (name, old.get(name, ""), text)
        for new, old in ((edit.fields, fields), (edit.custom, custom))
        for name, text in new.items()
    ]
    shown = [
        {
            "field": name,
            "before": readable(name, before)[:200],
            "after": readable(name, after)[:200],
        }
        for name, before, after in changes[:50]
    ]
    place = {"tag": row.tag, "row": row.number}
    plan.record("changed", place | {"changes": shown}, _MOST_CHANGES)
    called_out = list(cautions(fields, edit.fields)) if fields else []
    for kind, message in called_out:
        plan.record(kind, place | {"kind": kind, "message": message})
    plan.edits_hash.update(ascii((edit.line_id, changes, called_out)).encode())


def _record_problem(plan: Plan, row: Row, status: str, messages: list[str]) -> None:
    # Each status has its own allowance, so that many incomplete lines cannot hide an error.
    entry = {"row": row.number, "tag": row.tag[:200], "status": status, "messages": messages}
    plan.record(f"problem {status}", entry)


def _record_stored_problems(project: Project, plan: Plan) -> None:
    display = project.display
    for rows in batches(row for row in plan.found.rows if not row.faults):
        lines = project.lines.filter(tag__in=[row.tag for row in rows])
        values = lines.values_list("tag", "fields", "calculation__failure")
        stored = {tag: (fields, failure) for tag, fields, failure in values}
        for row in rows:
            fields, failure = stored.get(row.tag, ({}, None))
            if not (failure or row.notes):
                plan.outlook.add_ready(row, fields)
                continue
            summary = word_summary(failure or summary_findings([]), display, row.notes.values())
            plan.outlook.add(row, fields, summary)
            if summary["messages"]:
                _record_problem(plan, row, summary.get("status", "warning"), summary["messages"])


def _report(project: Project, plan: Plan, applied: bool) -> dict[str, Any]:
    found = plan.found
    counts = {
        key: plan.counts[key] for key in ("added", "changed", "unchanged", "deleted", "left_out")
    }
    problems = [
        entry
        for kind, entries in plan.listed.items()
        if kind.startswith("problem")
        for entry in entries
    ]
    order = ("left out", "error", "unsupported", "incomplete", "warning")
    problems.sort(key=lambda entry: order.index(entry["status"]))
    outcome = ", ".join(
        f"{count} {key.replace('_', ' ')}" for key, count in counts.items() if count
    )
    summary = f"{'Lines' if applied else 'Preview'}: {outcome or 'none'}."
    if called_out := [
        f"{count} {words[count > 1]}"
        for kind, words in CAUTIONS.items()
        if (count := plan.counts[kind])
    ]:
        summary += f" Note: {', '.join(called_out)}."
    return {
        "applied": applied,
        "summary": summary,
        "plan": plan.hashes(),
        "caution_count": sum(plan.counts[kind] for kind in CAUTIONS),
        "cautions": [entry for kind in CAUTIONS for entry in plan.listed.get(kind, [])],
        **counts,
        "missing": len(plan.missing),
        "questions": [question.as_json() for question in found.questions],
        "messages": reading_notices(found, project.design_basis),
        "problem_count": sum(n for kind, n in plan.counts.items() if kind.startswith("problem")),
        "problems": problems,
        "sheets": found.sheets,
        "all_sheets": found.all_sheets,
        "header_row": found.header_row,
        "columns": [column.as_json() for column in found.columns],
        "unused_columns": [
            column.header
            for column in found.unused_columns
            if not column.header.startswith(_OUR_OWN)
        ],
        "first_rows": plan.first_rows,
        **plan.outlook.as_json(),
        "passed_over_count": len(found.skipped),
        "additions": plan.listed.get("added", []),
        "changes": plan.listed.get("changed", []),
        "missing_tags": list(plan.missing.values())[:_MOST_CHANGES],
        "passed_over": found.skipped[:_MOST_CHANGES],
    }
