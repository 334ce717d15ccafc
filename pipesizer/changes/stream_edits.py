"""Checking and writing changes to streams. `streams.py` is the way in."""

from collections.abc import Callable, Mapping, Sequence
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
from pipesizer.changes.stream_authors import Authors, authors_of, changed_values, credited
from pipesizer.changes.text import LONGEST_TEXT, text_fault
from pipesizer.errors import check_version
from pipesizer.projects.models import Line, Project, Stream
from pipesizer.records.derived import lines_naming, lines_without_stream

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


@dataclass
class StreamWork:
    """`delete` has the expected versions by id.

    `outcome` is what the caller would tell of it, which outlives a crash. `check_again` may refuse
    it, under the lock, where anything but the streams has changed since it was planned.
    """

    edits: Sequence[StreamEdit] = ()
    delete: Mapping[int, int | None] = field(default_factory=dict)
    keep_bad_values: bool = False
    outcome: dict[str, Any] = field(default_factory=dict)
    check_again: Callable[[], None] = lambda: None


class EditedStreams(NamedTuple):
    """In memory. `streams` go with the edits, and `after` is all that the project would have."""

    project: Project
    streams: list[Stream]
    changed: list[Stream]
    gone: list[Stream]
    after: list[Stream]
    events: list[tuple[Any, ...]]
    names_before: dict[int, str]

    @property
    def changes_names(self) -> bool:
        return {stream.name for stream in self.after} != set(self.names_before.values())

    @property
    def named_lines(self) -> QuerySet[Line]:
        """Those that name a stream which changes, as it is called or as it was."""
        names = [self.names_before[one.pk] for one in self.changed if one.pk in self.names_before]
        return lines_naming(self.project, names + [one.name for one in self.changed + self.gone])

    @property
    def lines(self) -> QuerySet[Line]:
        """All that may be affected. One whose stream is not found is told of others like it."""
        lines = self.named_lines
        return lines | lines_without_stream(self.project) if self.changes_names else lines


def edit_streams(actor: Actor, project: Project, work: StreamWork) -> EditedStreams:
    """Raises whatever is wrong with the work. Nothing is written."""
    stored = {stream.pk: stream for stream in project.streams.all()}
    names_before = {pk: stream.name for pk, stream in stored.items()}
    gone = [_take(stored, project, pk, version) for pk, version in work.delete.items()]
    events: list[tuple[Any, ...]] = []
    for stream in gone:
        aside = _reading(stream) | {"authors": stream.authors}
        events.append(
            ("stream.deleted", stream.pk, stream.name, stream_snapshot(stream), {}, aside)
        )
    streams, changed = [], []
    for edit in work.edits:
        stream = Stream(project=project)
        if edit.stream_id is not None:
            stream = _take(stored, project, edit.stream_id, edit.version)
        streams.append(stream)
        if _apply(actor, stream, edit, not work.keep_bad_values, events):
            changed.append(stream)
    after = [*stored.values(), *streams]
    _check_names(project, after)
    return EditedStreams(project, streams, changed, gone, after, events, names_before)


def write_streams(log: Log, project: Project, edited: EditedStreams) -> None:
    """The caller passes the change on to the lines."""
    for event in edited.events:
        log.add(*event)
    for ids in batches(stream.pk for stream in edited.gone):
        project.streams.filter(pk__in=ids).delete()
    _write(log, project, edited.changed)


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


def _check_names(project: Project, streams: list[Stream]) -> None:
    names: set[str] = set()
    for stream in streams:
        if stream.name in names:
            raise InputError.at("name", f"{project.code} already has a stream {stream.name}")
        names.add(stream.name)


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
