"""Planning what a line list would change in a project, and applying it whole."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

from calcs.catalogue.lookup import name_key
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.identity import line_key, plain_tag
from calcs.sizing.lines import LineResolver, Unsizable, line_summary
from pipesizer.accounts.actor import Actor
from pipesizer.bulk import batches
from pipesizer.changes.lines import LineEdit, delete_lines, save_lines
from pipesizer.changes.projects import remember_import_mapping
from pipesizer.changes.scope import project_change
from pipesizer.exchange.linelist.findings import LineList, Row
from pipesizer.exchange.linelist.mapping import RENAMED, header_key, read_mapping, to_remember
from pipesizer.exchange.linelist.phases import quantity_of
from pipesizer.exchange.linelist.sizing import reading_notices
from pipesizer.exchange.tables.grid import clean_text
from pipesizer.projects.models import Project, Role
from pipesizer.records.subjects import Subjects

# A result lists this many of each thing, and counts the rest.
MOST_LISTED = 1000
_MOST_CHANGES = 200

Stored = dict[str, str]


@dataclass
class Plan:
    """`line_ids` goes with the list's rows: None for a new line. `missing` has tags by id."""

    found: LineList
    line_ids: list[int | None]
    missing: dict[int, str]
    counts: Counter[str] = field(default_factory=Counter)
    listed: dict[str, list[Any]] = field(default_factory=dict)
    unknown: dict[str, Counter[str]] = field(default_factory=dict)

    def record(self, kind: str, entry: Any, most: int = MOST_LISTED) -> None:
        self.counts[kind] += 1
        if self.counts[kind] <= most:
            self.listed.setdefault(kind, []).append(entry)


def preview_import(
    project: Project, found: LineList, progress: Callable[[float], None]
) -> dict[str, Any]:
    """What the import would do. Nothing is written."""
    plan, subjects = _match(project, found), Subjects(project)
    resolver = LineResolver(subjects.context)
    for done, (row, edit, stored) in enumerate(_edits(project, plan)):
        progress(done / len(found.rows))
        fields = {name: text for name, text in (stored | dict(edit.fields)).items() if text}
        outcome = resolver.resolve(fields)
        if not isinstance(outcome, Unsizable):
            if warnings := [*outcome.warnings, *row.notes.values()]:
                _record_problem(plan, row, "warning", warnings)
        elif problems := row.other_problems(outcome.problems):
            outcome = Unsizable(outcome.status, problems, None)
            summary = line_summary(outcome, row.places(), row.notes.values())
            _record_problem(plan, row, summary["status"], summary["messages"])
            _count_unknown_names(plan, fields, outcome, subjects)
    return _report(project, plan, applied=False)


def apply_import(
    actor: Actor, project: Project, found: LineList, file_name: str, delete_missing: bool
) -> dict[str, Any]:
    """All or nothing. The list must have no blocking question."""
    reason = clean_text(f"Import of {file_name}")
    with project_change(actor, project, Role.ENGINEER):
        project.refresh_from_db()
        plan = _match(project, found)
        if delete_missing:
            plan.counts["deleted"] = delete_lines(actor, project, list(plan.missing), reason)
        edits = (edit for _, edit, _ in _edits(project, plan) if edit.fields or edit.custom)
        save_lines(actor, project, edits, reason, keep_bad_values=True)
        kept = to_remember(read_mapping(project.import_mapping), found.mapping)
        if kept != project.import_mapping:
            remember_import_mapping(actor, project, kept)
        _record_stored_problems(project, plan)
    return _report(project, plan, applied=True)


def _match(project: Project, found: LineList) -> Plan:
    """By number, and failing that by the number without its size, where that leaves no doubt."""
    stored = project.lines.values_list("pk", "tag", "fields__current_size")
    free = {pk: (tag, str(size or "")) for pk, tag, size in stored.order_by("pk")}
    line_ids: list[int | None] = [None] * len(found.rows)
    keys: tuple[Callable[[str, str], str], ...] = (
        lambda tag, size: tag,
        lambda tag, size: plain_tag(clean_text(tag)),
        line_key,
    )
    for key_of in keys:
        lines: dict[str, list[int]] = {}
        for pk, (tag, size) in free.items():
            lines.setdefault(key_of(tag, size), []).append(pk)
        rows: dict[str, list[int]] = {}
        for at, row in enumerate(found.rows if lines else ()):
            if line_ids[at] is None and row.tag:
                key = key_of(row.tag[:400], row.fields.get("current_size", ""))
                rows.setdefault(key, []).append(at)
        for key, positions in rows.items():
            if len(positions) == len(lines.get(key, ())) == 1:
                line_ids[positions[0]] = lines[key][0]
                del free[lines[key][0]]
    return Plan(found, line_ids, {pk: tag for pk, (tag, _) in free.items()})


def _edits(project: Project, plan: Plan) -> Iterator[tuple[Row, LineEdit, Stored]]:
    """Each usable row, what it changes, and its line's fields now. The plan counts them."""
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
                continue
            fields, custom = stored.get(pk or 0, ({}, {}))
            edit = _edit(row, pk, fields, custom)
            if pk is None:
                plan.record("added", row.tag, _MOST_CHANGES)
            elif edit.fields or edit.custom:
                plan.record("changed", _change(row, edit, fields, custom), _MOST_CHANGES)
            else:
                plan.counts["unchanged"] += 1
            yield row, edit, fields


def _edit(row: Row, line_id: int | None, stored: Stored, stored_custom: Stored) -> LineEdit:
    given = {name: text for name, text in row.fallbacks.items() if name not in stored} | row.fields
    fields = {
        name: text
        for name, text in given.items()
        if not _is_same(name, stored.get(name, ""), text, (row.typed or {}).get(name))
    }
    # PAINT CODE is the stored Paint Code.
    respelt = {
        header_key(clean_text(name)): name for name in stored_custom if name not in row.custom
    }
    custom = {}
    for header, text in row.custom.items():
        name = respelt.get(header_key(header), header) if respelt else header
        if text != clean_text(stored_custom.get(name, "")):
            custom[name] = text
    places = {name: row.place(name) for name in fields if LINE_FIELDS[name].sizing}
    return LineEdit(line_id, fields, custom, places=places, notes=row.notes)


def _is_same(name: str, stored: str, text: str, typed: str | None) -> bool:
    """200 gpm is left as it was typed when the file says 45.425 m³/h to the last digit."""
    if stored == text or not stored:
        return stored == text
    old = quantity_of(name, stored)
    if old is None:
        return clean_text(stored) in (text, typed)
    new = quantity_of(name, text)
    is_alike = new is not None and (old.dimension == new.dimension or name == "vapour_pressure")
    return is_alike and new is not None and math.isclose(old.value, new.value, rel_tol=1e-9)


def _change(row: Row, edit: LineEdit, fields: Stored, custom: Stored) -> dict[str, Any]:
    changes = [
        {"field": name, "before": old.get(name, "")[:200], "after": text[:200]}
        for new, old in ((edit.fields, fields), (edit.custom, custom))
        for name, text in new.items()
    ]
    return {"tag": row.tag, "row": row.number, "changes": changes[:50]}


def _record_problem(plan: Plan, row: Row, status: str, messages: list[str]) -> None:
    # Each status has its own allowance, so that many incomplete lines cannot hide an error.
    entry = {"row": row.number, "tag": row.tag[:200], "status": status, "messages": messages}
    plan.record(f"problem {status}", entry)


def _record_stored_problems(project: Project, plan: Plan) -> None:
    for rows in batches(row for row in plan.found.rows if not row.faults):
        failing = project.lines.filter(tag__in=[row.tag for row in rows])
        failures = dict(failing.values_list("tag", "calculation__failure"))
        for row in rows:
            failure = failures.get(row.tag) or {"status": "warning", "messages": []}
            if messages := [*failure["messages"], *row.notes.values()]:
                _record_problem(plan, row, failure["status"], messages)


def _count_unknown_names(
    plan: Plan, fields: Stored, outcome: Unsizable, subjects: Subjects
) -> None:
    """A fluid that the library lacks matters only where the line has no properties of its own."""
    catalogue, at_fault = subjects.context.catalogue, {at for at, _ in outcome.problems}
    finders: dict[str, tuple[Callable[[str], object], set[str]]] = {
        "fluid": (catalogue.find_fluid, {"density", "viscosity"}),
        "pipe_class": (catalogue.find_pipe_class, {"pipe_class"}),
        "criteria": (subjects.basis.find_criteria, {"criteria"}),
    }
    for name, (find, symptoms) in finders.items():
        text = fields.get(name, "")[:200]
        if name_key(text) and at_fault & symptoms and not find(text):
            plan.unknown.setdefault(name, Counter())[text] += 1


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
    return {
        "applied": applied,
        "summary": f"{'Lines' if applied else 'Preview'}: {outcome or 'none'}.",
        **counts,
        "missing": len(plan.missing),
        "questions": [
            {key: value for key, value in asdict(question).items() if key != "in_rows"}
            for question in found.questions
        ],
        "messages": reading_notices(found, project.design_basis),
        "problem_count": sum(n for kind, n in plan.counts.items() if kind.startswith("problem")),
        "problems": problems,
        "sheets": found.sheets,
        "all_sheets": found.all_sheets,
        "header_row": found.header_row,
        "columns": [column.as_json() for column in found.columns],
        "unknown": {
            key: [
                {"name": text, "lines": count}
                for text, count in plan.unknown.get(name, Counter()).most_common(_MOST_CHANGES)
            ]
            for name, key in RENAMED.items()
        },
        "additions": plan.listed.get("added", []),
        "changes": plan.listed.get("changed", []),
        "missing_tags": list(plan.missing.values())[:_MOST_CHANGES],
        "passed_over": found.skipped[:_MOST_CHANGES],
    }
