"""Adding, changing and deleting lines. One line is a batch of one."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from django.db.models import Max

from calcs.errors import InputError, Problem
from calcs.kinds import LINE_SIZING
from calcs.model import unknown_name
from calcs.sizing.cases import check_cases
from calcs.sizing.cells import check_field
from calcs.sizing.fields import LINE_FIELDS
from pipesizer.accounts.actor import Actor
from pipesizer.audit.differences import before_and_after
from pipesizer.audit.log import Log
from pipesizer.bulk import batches, insert_rows, update_rows
from pipesizer.changes.preparers import EDIT_FIELDS, editor_entry, note_edit, stream_authors
from pipesizer.changes.scope import project_change
from pipesizer.changes.text import LONGEST_TEXT, text_fault
from pipesizer.changes.waiting import Touch, refuse_reserved
from pipesizer.deadline import saving_deadline
from pipesizer.errors import check_version
from pipesizer.projects.models import Line, Project, Role
from pipesizer.records.causes import stored_causes
from pipesizer.records.coverage import is_covered_edit
from pipesizer.records.derived import DERIVED, derive
from pipesizer.records.freshness import SUBJECT_FIELDS, refresh_users_of_lines, take_resolution
from pipesizer.records.models import Calculation, Status
from pipesizer.records.subjects import Subjects

_LONGEST_NAME = 200
_LONGEST = {"tag": _LONGEST_NAME, "cases": LINE_FIELDS["cases"].longest}
_MOST_CUSTOM_FIELDS = 500
# These are checked against one another too.
_CASE_FIELDS = {"cases", "min_flow", "max_flow", "hours_per_year"}
_STORED = ("tag", "fields", "custom", "places", "notes", "version")
# A changed line, with its snapshot and its reading as they were.
_Changed = tuple[Line, dict[str, Any], dict[str, Any]]


@dataclass(frozen=True)
class LineEdit:
    """Sets the given fields of a line, or of a new one. Blank text clears a field."""

    line_id: int | None
    fields: Mapping[str, str] = field(default_factory=dict)
    custom: Mapping[str, str] = field(default_factory=dict)
    version: int | None = None
    places: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)


@dataclass
class SavedLines:
    """Line ids."""

    added: list[int] = field(default_factory=list)
    changed: list[int] = field(default_factory=list)
    unchanged: list[int] = field(default_factory=list)

    def __add__(self, more: "SavedLines") -> "SavedLines":
        return SavedLines(
            self.added + more.added, self.changed + more.changed, self.unchanged + more.unchanged
        )


@dataclass
class PreparedLines:
    """A batch, resolved and ready to write. `keys` are those that its lines have or had."""

    added: list[Line]
    # For each added line, the columns of its calculation that follow from it.
    calculations: list[dict[str, Any]]
    changed: list[Line]
    # The arguments of `Log.add`, for each changed line.
    events: list[tuple[Any, ...]]
    keys: set[str]

    def touches(self) -> Iterator[Touch]:
        yield from (Touch(None, None, line.tag) for line in self.added)
        for _, pk, _, _, after, _ in self.events:
            yield Touch(pk, after, after.get("tag"))


def save_lines(
    actor: Actor,
    project: Project,
    edits: Iterable[LineEdit],
    reason: str = "",
    *,
    keep_bad_values: bool = False,
) -> SavedLines:
    """All or nothing. An import keeps bad values, so that each shows as its line's error."""
    saved = SavedLines()
    with project_change(actor, project, Role.ENGINEER, reason) as log:
        subjects, keys = Subjects(project), set[str]()
        for batch in batches(edits):
            prepared = prepare_lines(actor, project, subjects, batch, saved, not keep_bad_values)
            refuse_reserved(project, prepared.touches())
            saved.added += write_lines(log, project, prepared)
            keys |= prepared.keys
        refresh_users_of_lines(project, keys)
    return saved


@saving_deadline()
def prepare_lines(
    actor: Actor,
    project: Project,
    subjects: Subjects,
    edits: list[LineEdit],
    saved: SavedLines,
    strict: bool,
) -> PreparedLines:
    """The slow part of saving a batch. Nothing is written."""
    added, changed = _apply(project, edits, saved, strict)
    lines = [line for line, *_ in changed]
    if added or any(line.tag != before["tag"] for line, before, _ in changed):
        _check_tags(project, added + lines)
    keys = {line.key for line in lines}
    events = _prepare_changed(actor, subjects, changed)
    calculations = _prepare_added(actor, subjects, added)
    keys.update(line.key for line in added + lines)
    return PreparedLines(added, calculations, lines, events, keys)


def write_lines(log: Log, project: Project, prepared: PreparedLines) -> list[int]:
    """Gives the new lines' ids. The caller refreshes what uses the lines."""
    for event in prepared.events:
        log.add(*event)
    update_rows(prepared.changed, _STORED + DERIVED)
    calculations = [line.calculation for line in prepared.changed]
    update_rows(calculations, ("title", *SUBJECT_FIELDS, *EDIT_FIELDS))
    if not (lines := prepared.added):
        return []
    names = ("project_id", *_STORED, *DERIVED)
    insert_rows(Line, [{name: getattr(line, name) for name in names} for line in lines])
    ids = dict(project.lines.filter(tag__in=[one.tag for one in lines]).values_list("tag", "pk"))
    numbered = enumerate(prepared.calculations, start=next_serial(project))
    rows = [row | {"serial": serial, "line_id": ids[row["title"]]} for serial, row in numbered]
    insert_rows(Calculation, rows)
    for line in lines:
        log.add("line.added", ids[line.tag], line.tag, after=line_snapshot(line))
    return [ids[line.tag] for line in lines]


def checked_edits(
    project: Project, edits: list[LineEdit], saved: SavedLines, strict: bool
) -> list[tuple[LineEdit, Touch]]:
    """Those that change anything, cut down to that. Taken numbers are the caller's to refuse."""
    added, changed = _apply(project, edits, saved, strict)
    new, olds = iter(added), {line.pk: (line, before) for line, before, _ in changed}
    found = []
    for edit in edits:
        if edit.line_id is None:
            found.append((edit, Touch(None, None, next(new).tag)))
        elif edit.line_id in olds:
            line, before = olds[edit.line_id]
            _, after = before_and_after(before, line_snapshot(line))
            fields = {name: text for name, text in edit.fields.items() if name in after}
            custom = {name: text for name, text in edit.custom.items() if f"custom.{name}" in after}
            cut = replace(edit, fields=fields, custom=custom, version=None)
            # An edit that asks for a version must not land on another.
            names = after if edit.version is None else None
            found.append((cut, Touch(line.pk, names, after.get("tag"))))
    return found


def delete_lines(
    actor: Actor,
    project: Project,
    line_ids: Iterable[int],
    reason: str = "",
    version: int | None = None,
) -> int:
    """Their records and events remain."""
    ids = list(line_ids)
    with project_change(actor, project, Role.ENGINEER, reason) as log:
        refuse_reserved(project, (Touch(pk, None) for pk in ids))
        return remove_lines(log, project, ids, version)


def remove_lines(
    log: Log, project: Project, line_ids: Iterable[int], version: int | None = None
) -> int:
    keys = []
    for ids in batches(line_ids):
        lines = project.lines.filter(pk__in=ids)
        for line in lines:
            check_version(line.version, version, f"Line {line.tag}")
            log.add("line.deleted", line.pk, line.tag, line_snapshot(line), aside=_reading(line))
            keys.append(line.key)
        project.calculations.filter(line__in=ids).update(retired=True)
        lines.delete()
    refresh_users_of_lines(project, keys)
    return len(keys)


def reinsert_lines(log: Log, subjects: Subjects, lines: list[Line]) -> None:
    """Deleted lines, under their old ids. `restore.py` gives them their calculations."""
    names = ("id", "project_id", *_STORED, *DERIVED)
    derived = (derive(line, subjects) for line in lines)
    insert_rows(Line, [{name: getattr(line, name) for name in names} for line in derived])
    for line in lines:
        log.add("line.restored", line.pk, line.tag, after=line_snapshot(line))


def edit_problems(line: Line, edit: LineEdit) -> list[Problem]:
    """What `save_lines` would refuse in this edit, apart from a number that is taken."""
    return _merge(Line(tag=line.tag, fields=line.fields, custom=dict(line.custom)), edit, True)


def next_serial(project: Project) -> int:
    """Call under the project's lock."""
    return int(project.calculations.aggregate(last=Max("serial"))["last"] or 0) + 1


def _apply(
    project: Project, edits: list[LineEdit], saved: SavedLines, strict: bool
) -> tuple[list[Line], list[_Changed]]:
    """New lines, and changed ones with what they held before. Nothing is written yet."""
    ids = [edit.line_id for edit in edits if edit.line_id is not None]
    named = Line.objects.filter(project=project, pk__in=ids).select_related("calculation")
    stored = {line.pk: line for line in named}
    if len(stored) != len(ids):
        wrong = next(pk for pk in ids if pk not in stored or ids.count(pk) > 1)
        raise InputError.at("id", f"line {wrong} is not in {project.code}, or is given twice")
    added, changed = [], []
    for edit in edits:
        line = Line.blank(project_id=project.pk) if edit.line_id is None else stored[edit.line_id]
        check_version(line.version, edit.version, f"Line {line.tag}")
        before, reading = line_snapshot(line), _reading(line)
        if problems := _merge(line, edit, strict):
            tag = line.tag[:40] or "a line with no number"
            several = len(edits) > 1
            raise InputError(
                Problem(name, f"{message} ({tag})" if several else message)
                for name, message in problems
            )
        if edit.line_id is None:
            added.append(line)
        elif line_snapshot(line) == before:
            saved.unchanged.append(line.pk)
        else:
            changed.append((line, before, reading))
            saved.changed.append(line.pk)
    return added, changed


def _merge(line: Line, edit: LineEdit, strict: bool) -> list[Problem]:
    problems = []
    fields = line.all_fields
    for name, typed in edit.fields.items():
        text = typed.strip()
        if name not in LINE_FIELDS:
            problems.append(Problem(name, unknown_name("field", name, LINE_FIELDS)))
        elif text != fields.get(name, ""):
            fault = text_fault(text, _LONGEST.get(name, LONGEST_TEXT))
            if fault := fault or (strict and text and check_field(name, text)) or None:
                problems.append(Problem(name, fault))
            _put(fields, name, text)
            _put(line.places, name, edit.places.get(name, ""))
            _put(line.notes, name, edit.notes.get(name, ""))
    for name, typed in edit.custom.items():
        if fault := text_fault(name, _LONGEST_NAME) or text_fault(typed):
            problems.append(Problem("custom", f"a name or value {fault}"))
        if typed.strip() != line.custom.get(name, ""):
            _put(line.notes, f"custom.{name}", edit.notes.get(f"custom.{name}", ""))
        _put(line.custom, name, typed.strip())
    line.tag = fields.pop("tag", "")
    line.fields = fields
    if not line.tag:
        problems.append(Problem("tag", "is required"))
    if len(line.custom) > _MOST_CUSTOM_FIELDS:
        problems.append(Problem("custom", f"holds at most {_MOST_CUSTOM_FIELDS} fields"))
    if strict and not problems and not _CASE_FIELDS.isdisjoint(edit.fields):
        problems += check_cases(fields)
    if strict and "adopted_size" in fields and "adoption_reason" not in fields:
        problems.append(Problem("adoption_reason", "is required with an adopted size"))
    return problems


def _put(values: dict[str, str], name: str, text: str) -> None:
    if text:
        values[name] = text
    else:
        values.pop(name, None)


def line_snapshot(line: Line) -> dict[str, Any]:
    return line.all_fields | {f"custom.{name}": text for name, text in line.custom.items()}


def _reading(line: Line) -> dict[str, Any]:
    """Where in a file its values were, and the warnings about how they were read."""
    parts = {"places": line.places, "notes": line.notes}
    return {name: dict(part) for name, part in parts.items() if part}


def _check_tags(project: Project, lines: list[Line]) -> None:
    taken = dict(project.lines.filter(tag__in=[one.tag for one in lines]).values_list("tag", "pk"))
    for position, line in enumerate(lines):
        owner = line.pk or -1 - position
        if taken.setdefault(line.tag, owner) != owner:
            raise InputError.at("tag", f"{project.code} already has a line {line.tag}")


def _prepare_changed(
    actor: Actor, subjects: Subjects, changed: list[_Changed]
) -> list[tuple[Any, ...]]:
    events = []
    took = {line.pk: line.inheritance for line, *_ in changed}
    calculations = [derive(line, subjects).calculation for line, *_ in changed]
    resolutions = subjects.resolve_all(calculations)
    for (line, before, reading), resolution in zip(changed, resolutions, strict=True):
        line.version += 1
        line.calculation.title = line.tag
        old, new = before_and_after(before, line_snapshot(line))
        if is_covered_edit(old, new, line.calculation.fingerprint, resolution.fingerprint):
            note_edit(line.calculation, actor)
        take_resolution(line.calculation, resolution)
        line.calculation.editors |= stream_authors(line, subjects, took[line.pk])
        lost = {name: {at: part[at] for at in old if at in part} for name, part in reading.items()}
        aside = {name: part for name, part in lost.items() if part}
        events.append(("line.changed", line.pk, line.tag, old, new, aside))
    return events


def _prepare_added(actor: Actor, subjects: Subjects, lines: list[Line]) -> list[dict[str, Any]]:
    resolutions = subjects.resolve_lines([derive(line, subjects) for line in lines])
    editors = editor_entry(actor)
    return [
        {
            "project_id": line.project_id,
            "title": line.tag,
            "kind": LINE_SIZING,
            "fingerprint": resolution.fingerprint,
            "failure": resolution.failure,
            "causes": stored_causes(resolution.failure),
            "editors": editors | stream_authors(line, subjects),
            "status": (resolution.failure or {}).get("status", Status.PENDING.value),
        }
        for line, resolution in zip(lines, resolutions, strict=True)
    ]
