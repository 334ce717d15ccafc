"""Adding, changing and deleting streams, and passing the change on to the lines that use them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import QuerySet

from calcs.errors import InputError, Problem
from calcs.model import unknown_name
from calcs.sizing.cases import check_cases
from calcs.sizing.cells import check_field
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.inheritance import by_key
from calcs.sizing.streams import STREAM_FIELDS
from pipesizer.accounts.actor import Actor
from pipesizer.audit.canonical import canonical, digest
from pipesizer.audit.differences import before_and_after
from pipesizer.audit.log import Log
from pipesizer.bulk import batches, insert_rows, update_rows
from pipesizer.changes.passing_on import Foreseen, pass_on
from pipesizer.changes.scope import holds_up_others, project_change
from pipesizer.changes.stream_authors import Authors, authors_of, changed_values, credited
from pipesizer.changes.text import LONGEST_TEXT, text_fault
from pipesizer.errors import check_version
from pipesizer.projects.models import Line, Project, Role, Stream
from pipesizer.records.derived import lines_naming, naming_streams
from pipesizer.records.subjects import Subjects

# The first three describe the stream, and no line takes them.
KEPT_FIELDS = ("service", "from", "to", *STREAM_FIELDS)
# A stream's own columns, with the longest text of each.
LABELS = {"name": 200, "revision": 40, "normal_case": 200, "analysis": LONGEST_TEXT}
_STORED = (*LABELS, "fields", "places", "notes", "authors", "version")


@dataclass(frozen=True)
class StreamEdit:
    """Sets KEPT_FIELDS and LABELS of a stream, or of a new one. Blank text clears a field.

    `places` and `notes` come from a file, and replace all the stream's. Without them, a value
    that changes loses its own. `authors` are those who first gave the values that an undo restores.
    """

    stream_id: int | None
    fields: Mapping[str, str]
    version: int | None = None
    places: Mapping[str, str] | None = None
    notes: Mapping[str, str] | None = None
    authors: Authors = field(default_factory=dict)


class _Edited(NamedTuple):
    """In memory. `streams` go with the edits, and `lines` are those that may be affected."""

    streams: list[Stream]
    changed: list[Stream]
    gone: list[Stream]
    after: list[Stream]
    events: list[tuple[Any, ...]]
    lines: QuerySet[Line] | None
    # By id, those of all the project's streams as they were read.
    versions: dict[int, int]


class StreamsAhead(NamedTuple):
    """A change worked out with no lock held. Saving it uses it up."""

    edits: list[StreamEdit]
    delete: Mapping[int, int | None]
    edited: _Edited
    lines: Foreseen | None

    def holds_for(
        self, project: Project, edits: list[StreamEdit], delete: Mapping[int, int | None]
    ) -> bool:
        is_same = (edits, delete) == (self.edits, self.delete)
        return is_same and stream_versions(project) == self.edited.versions


def stream_versions(project: Project) -> dict[int, int]:
    return dict(project.streams.values_list("pk", "version"))


def save_streams(
    actor: Actor,
    project: Project,
    edits: Iterable[StreamEdit],
    reason: str = "",
    *,
    delete: Mapping[int, int | None] | None = None,
    keep_bad_values: bool = False,
    ahead: StreamsAhead | None = None,
) -> list[int]:
    """All or nothing. `delete` has the expected versions by id. Gives an id for each edit.

    A caller that holds the lock already can bring `ahead` from `foresee_streams`.
    """
    edits, delete, strict = list(edits), delete or {}, not keep_bad_values
    ahead = ahead or foresee_streams(actor, project, edits, delete, strict)
    with project_change(actor, project, Role.ENGINEER, reason) as log:
        if ahead and ahead.holds_for(project, edits, delete):
            edited = ahead.edited
        else:
            edited = _edit_all(actor, project, edits, delete, strict)
        for event in edited.events:
            log.add(*event)
        for ids in batches(stream.pk for stream in edited.gone):
            project.streams.filter(pk__in=ids).delete()
        _write(log, project, edited.changed)
        if edited.lines is not None:
            pass_on(log, project, edited.lines, ahead.lines if ahead else None)
    return [stream.pk for stream in edited.streams]


def foresee_streams(
    actor: Actor,
    project: Project,
    edits: list[StreamEdit],
    delete: Mapping[int, int | None],
    strict: bool,
) -> StreamsAhead | None:
    """The slow part of `save_streams`, where doing it first spares other writers."""
    if not holds_up_others():
        return None
    edited = _edit_all(actor, project, edits, delete, strict)
    lines = None
    if edited.lines is not None:
        lines = Foreseen(actor, Subjects(project, trial_streams=edited.after), edited.lines)
    return StreamsAhead(edits, delete, edited, lines)


def _edit_all(
    actor: Actor,
    project: Project,
    edits: list[StreamEdit],
    delete: Mapping[int, int | None],
    strict: bool,
) -> _Edited:
    stored = {stream.pk: stream for stream in project.streams.all()}
    versions = {pk: stream.version for pk, stream in stored.items()}
    names_before = {stream.name for stream in stored.values()}
    gone = [_take(stored, project, pk, version) for pk, version in delete.items()]
    events: list[tuple[Any, ...]] = []
    for stream in gone:
        aside = _reading(stream) | {"authors": stream.authors}
        events.append(
            ("stream.deleted", stream.pk, stream.name, stream_snapshot(stream), {}, aside)
        )
    streams, changed = [], []
    for edit in edits:
        stream = Stream(project=project)
        if edit.stream_id is not None:
            stream = _take(stored, project, edit.stream_id, edit.version)
        streams.append(stream)
        if _apply(actor, stream, edit, strict, events):
            changed.append(stream)
    after = [*stored.values(), *streams]
    lines = naming_streams(project)
    if _checked_names(project, after) == names_before:
        lines = lines_naming(project, [stream.name for stream in changed])
    reached = lines if gone or changed else None
    return _Edited(streams, changed, gone, after, events, reached, versions)


def stream_snapshot(stream: Stream) -> dict[str, Any]:
    """`cells` stands for its places and notes, so that the events vouch for those too."""
    labels = {name: text for name in LABELS if (text := getattr(stream, name))}
    reading = _reading(stream)
    return labels | stream.fields | ({"cells": digest(canonical(reading))[:12]} if reading else {})


def edit_stream(stream: Stream, edit: StreamEdit, strict: bool) -> list[Problem]:
    """Change the instance alone."""
    problems, before = [], by_key(stream.fields)
    fields = dict(stream.fields)
    for name, typed in edit.fields.items():
        text = typed.strip()
        if name in LABELS:
            fault = text_fault(text, LABELS[name])
            setattr(stream, name, text)
        elif name not in KEPT_FIELDS:
            fault = unknown_name("field", name, (*LABELS, *KEPT_FIELDS))
        else:
            fault = text_fault(text, max(LINE_FIELDS[name].longest, LONGEST_TEXT))
            if strict and text and text != fields.get(name):
                fault = fault or check_field(name, text)
            fields[name] = text
        if fault:
            problems.append(Problem(name, fault))
    stream.fields = {name: text for name, text in fields.items() if text}
    after = by_key(stream.fields)
    for part, given in (("places", edit.places), ("notes", edit.notes)):
        if given is None:
            held = getattr(stream, part).items()
            given = {key: text for key, text in held if before.get(key) == after.get(key)}
        setattr(stream, part, dict(given))
    if not stream.name:
        problems.append(Problem("name", "is required"))
    if strict and not problems:
        problems += check_cases(stream.fields)
    return problems


def _reading(stream: Stream) -> dict[str, Any]:
    parts = {"places": stream.places, "notes": stream.notes}
    return {name: dict(part) for name, part in parts.items() if part}


def _take(stored: dict[int, Stream], project: Project, pk: int, version: int | None) -> Stream:
    if pk not in stored:
        raise InputError.at("id", f"stream {pk} is not in {project.code}, or is given twice")
    check_version(stored[pk].version, version, f"Stream {stored[pk].name}")
    return stored.pop(pk)


def _apply(
    actor: Actor, stream: Stream, edit: StreamEdit, strict: bool, events: list[tuple[Any, ...]]
) -> bool:
    """Whether it changed. A new stream's event waits for its id."""
    before, reading = stream_snapshot(stream), _reading(stream)
    if problems := edit_stream(stream, edit, strict):
        where = f" (stream {stream.name[:40]})" if stream.name else ""
        raise InputError(Problem(name, message + where) for name, message in problems)
    old, new = before_and_after(before, stream_snapshot(stream))
    keys, person = changed_values(old, new), actor.as_json() if actor.user else None
    aside = reading if "cells" in new else {}
    if replaced := authors_of(stream.authors, keys):
        aside["authors"] = replaced
    stream.authors = credited(stream.authors, keys, person, edit.authors)
    if stream.pk and new:
        stream.version += 1
        events.append(("stream.changed", stream.pk, stream.name, old, new, aside))
    return bool(new)


def _checked_names(project: Project, streams: list[Stream]) -> set[str]:
    names: set[str] = set()
    for stream in streams:
        if stream.name in names:
            raise InputError.at("name", f"{project.code} already has a stream {stream.name}")
        names.add(stream.name)
    return names


def _write(log: Log, project: Project, changed: list[Stream]) -> None:
    old, new = [one for one in changed if one.pk], [one for one in changed if not one.pk]
    # Streams may swap names, and the database checks each row as it is written.
    update_rows([Stream(pk=one.pk, name=f"\n{one.pk}\n") for one in old], ("name",))
    update_rows(old, _STORED)
    rows = [{name: getattr(one, name) for name in ("project_id", *_STORED)} for one in new]
    insert_rows(Stream, rows)
    ids = dict(project.streams.values_list("name", "pk"))
    for stream in new:
        stream.pk = ids[stream.name]
        log.add("stream.added", stream.pk, stream.name, after=stream_snapshot(stream))
