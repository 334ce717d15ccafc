"""The streams' part of an undo. Each goes back whole, and only if it is as the change left it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from pipesizer.audit.models import Event
from pipesizer.changes.stream_edits import StreamEdit, stream_snapshot
from pipesizer.projects.models import Project, Stream

STREAM_ACTIONS = ("stream.added", "stream.changed", "stream.deleted")


@dataclass
class StreamsUndo:
    """The first three have names by id. `left_alone` has an id, a name and a reason."""

    delete: dict[int, str] = field(default_factory=dict)
    change: dict[int, str] = field(default_factory=dict)
    restore: dict[int, str] = field(default_factory=dict)
    edits: list[StreamEdit] = field(default_factory=list)
    left_alone: list[tuple[int, str, str]] = field(default_factory=list)
    already_undone: int = 0


def plan_streams_undo(project: Project, events: Iterable[Event], last: int) -> StreamsUndo:
    """`events` are those of one change, which saves a stream once and ends at event `last`."""
    plan = StreamsUndo()
    if not (events := list(events)):
        return plan
    stored = {stream.pk: stream for stream in project.streams.all()}
    by_name = {stream.name: stream for stream in stored.values()}
    since = _changed_since(project, last)
    for event in events:
        pk, name, before = event.subject_id, event.subject_label, event.content["before"]
        was_deleted = event.action == "stream.deleted"
        stream = by_name.get(name) if was_deleted else stored.get(pk)
        namesake = by_name.get(before.get("name") or "")
        if _is_back(event, stream):
            plan.already_undone += 1
        elif stream is None and not was_deleted:
            plan.left_alone.append((pk, name, "deleted since"))
        elif namesake and namesake.pk != pk:
            plan.left_alone.append((pk, name, f"another stream is now called {namesake.name}"))
        elif pk in since:
            plan.left_alone.append((pk, name, f"changed since by {since[pk]}"))
        elif event.action == "stream.added":
            plan.delete[pk] = name
        else:
            (plan.restore if was_deleted else plan.change)[pk] = name
            plan.edits.append(_edit_back(stream, event.content))
    return plan


def _changed_since(project: Project, last: int) -> dict[int, str]:
    """Who last changed each stream, unless that only put it back as it was."""
    first: dict[int, dict[str, Any]] = {}
    now: dict[int, dict[str, Any]] = {}
    people = {}
    later = project.chain.events.filter(action="stream.changed", sequence__gt=last)
    for event in later.order_by("sequence").iterator():
        pk, content = event.subject_id, event.content
        first[pk] = content["before"] | first.get(pk, {})
        now[pk] = now.get(pk, {}) | content["after"]
        people[pk] = event.actor_name
    return {pk: name for pk, name in people.items() if first[pk] != now[pk]}


def _is_back(event: Event, stream: Stream | None) -> bool:
    if event.action == "stream.added" or stream is None:
        return event.action == "stream.added" and stream is None
    now = stream_snapshot(stream)
    return all(now.get(name) == text for name, text in event.content["before"].items())


def _edit_back(stream: Stream | None, content: dict[str, Any]) -> StreamEdit:
    fields = {name: text or "" for name, text in content["before"].items() if name != "cells"}
    aside = content.get("aside", {})
    places, notes = aside.get("places", {}), aside.get("notes", {})
    if stream and "cells" not in content["before"]:
        # The old values came from the same cells as the new ones.
        places, notes = stream.places, stream.notes
    pk = stream.pk if stream else None
    return StreamEdit(pk, fields, places=places, notes=notes, authors=aside.get("authors", {}))
