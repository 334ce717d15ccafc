"""Undoing a change to lines or streams, from its events, as a new change.

A line goes back whole or not at all. Half of an import beside a colleague's edit would be data
that nobody entered.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from calcs.sizing.fields import LINE_FIELDS
from pipesizer.accounts.actor import Actor
from pipesizer.audit.models import Event
from pipesizer.bulk import batches, in_batches
from pipesizer.changes.deleted import split_snapshot
from pipesizer.changes.in_parts import LineWork, change_lines, goes_in_parts
from pipesizer.changes.lines import LineEdit
from pipesizer.changes.scope import holds_up_others
from pipesizer.changes.spans import LINE_ACTIONS, Span, one_change
from pipesizer.changes.stream_edits import StreamWork
from pipesizer.changes.streams import change_streams
from pipesizer.changes.text import LONGEST_TEXT
from pipesizer.changes.undo_streams import STREAM_ACTIONS, StreamsUndo, plan_streams_undo
from pipesizer.errors import ConflictError
from pipesizer.projects.models import Project
from pipesizer.records.line_columns import CUSTOM

_MOST_NAMED = 1000
_UNDO = "Undo of"
_DONE = {"deleted": "deleted", "changed": "changed back", "restored": "restored"}


@dataclass
class _Effect:
    """What a run of events did to one line, on balance."""

    existed: bool
    exists: bool = True
    # The first and the last value of each key that an event names.
    before: dict[str, Any] = field(default_factory=dict)
    after: dict[str, Any] = field(default_factory=dict)
    aside: dict[str, dict[str, str]] = field(default_factory=dict)
    tag: str = ""
    last: int = 0
    people: dict[str, None] = field(default_factory=dict)

    def take(self, event: Event) -> None:
        content = event.content
        self.exists, self.tag = event.action != "line.deleted", event.subject_label
        self.people[event.actor_name], self.last = None, event.sequence
        if event.action == "line.changed":
            self.before = content["before"] | self.before
            self.after |= content["after"]
            self.aside = self.aside or content.get("aside", {})

    @property
    def changed(self) -> list[str]:
        return [name for name, text in self.before.items() if self.after[name] != text]


class LeftAlone(NamedTuple):
    id: int
    tag: str
    reason: str


@dataclass
class UndoPlan:
    """The lines to delete, to change back and to restore, each as tags by id."""

    delete: dict[int, str] = field(default_factory=dict)
    change: dict[int, str] = field(default_factory=dict)
    restore: dict[int, str] = field(default_factory=dict)
    # Rounds, since a number must be given up before another line can take it.
    edits: list[list[LineEdit]] = field(default_factory=list)
    left_alone: list[LeftAlone] = field(default_factory=list)
    already_undone: int = 0
    streams: StreamsUndo = field(default_factory=StreamsUndo)


def plan_undo(project: Project, span: Span) -> UndoPlan:
    """Nothing is written."""
    effects: dict[int, _Effect] = {}
    for events in in_batches(span.line_events(project)):
        for event in events:
            _take(effects, event)
    plan, edits = UndoPlan(), []
    for ids in batches(effects):
        later, undone = _since(span, {pk: effects[pk].last for pk in ids})
        for pk in ids:
            effect, since = effects[pk], later.get(pk)
            if pk in undone or _is_back(effect, since):
                plan.already_undone += 1
            elif since and (since.exists != effect.exists or since.changed):
                plan.left_alone.append(LeftAlone(pk, since.tag, _what_happened(since)))
            elif not effect.existed:
                plan.delete[pk] = effect.tag
            elif not effect.exists:
                plan.restore[pk] = effect.tag
            else:
                plan.change[pk] = effect.tag
                edits.append(_edit_back(pk, effect))
    _settle_numbers(project, plan, edits)
    plan.streams = plan_streams_undo(project, span.events(project, STREAM_ACTIONS), span.last)
    plan.already_undone += plan.streams.already_undone
    plan.left_alone += [
        LeftAlone(pk, f"Stream {name}", why) for pk, name, why in plan.streams.left_alone
    ]
    return plan


def undo_commits_itself(project: Project, span: Span) -> bool:
    """Whether it should be called with no lock held. One of lines and streams alike takes it."""
    lines = span.line_events(project).count()
    if span.events(project, STREAM_ACTIONS).exists():
        return not lines and holds_up_others()
    return goes_in_parts(lines)


def undo(
    actor: Actor,
    project: Project,
    span: Span,
    reason: str = "",
    *,
    whole: bool = False,
    job_id: int | None = None,
) -> dict[str, Any]:
    """All that can be undone, or with `whole` all or nothing. Returns the job's result."""
    first = span.events(project).first()
    why = reason or (first.content["reason"] if first else "")
    reason = f"{_undo_of(span)} {why}".strip()[:LONGEST_TEXT]

    def planned() -> UndoPlan:
        plan = plan_undo(project, span)
        if whole and plan.left_alone:
            named = "; ".join(f"{one.tag}: {one.reason}" for one in plan.left_alone[:5])
            raise ConflictError(f"Nothing was undone. {named}.")
        return plan

    size = span.line_events(project).count()
    if not span.events(project, STREAM_ACTIONS).exists():
        done = change_lines(actor, project, lambda: _of_lines(planned()), reason, size, job_id)
        return done.outcome | done.span.as_json()
    if not size:
        changed = change_streams(actor, project, lambda: _of_streams(planned()), reason, job_id)
        return changed.outcome | changed.span.as_json()
    with one_change(actor, project) as written:
        plan = planned()
        change_lines(actor, project, lambda: _of_lines(plan), reason, size)
        change_streams(actor, project, lambda: _of_streams(plan), reason)
    return _report(plan) | written.as_json()


def _of_lines(plan: UndoPlan) -> LineWork:
    return LineWork(list(plan.delete), plan.edits, plan.restore, True, _report(plan))


def _of_streams(plan: UndoPlan) -> StreamWork:
    return StreamWork(plan.streams.edits, dict.fromkeys(plan.streams.delete), True, _report(plan))


def _undo_of(span: Span) -> str:
    """How the reason of an undo's events starts, which is how a second undo knows them."""
    events = f"events {span.first} to {span.last}"
    return f"{_UNDO} {f'event {span.first}' if span.first == span.last else events}."


def _take(effects: dict[int, _Effect], event: Event) -> None:
    existed = event.action in ("line.changed", "line.deleted")
    effects.setdefault(event.subject_id, _Effect(existed)).take(event)


def _since(span: Span, ends: dict[int, int]) -> tuple[dict[int, _Effect], set[int]]:
    """What has happened to these lines since, and which of them an undo of the span reached.

    `ends` has each line's last event in the span.
    """
    about = Event.objects.filter(subject_type="line", subject_id__in=ends, action__in=LINE_ACTIONS)
    events = about.filter(sequence__gt=min(ends.values()))
    later: dict[int, _Effect] = {}
    undone = set()
    for event in events.order_by("sequence"):
        if event.sequence <= ends[event.subject_id]:
            continue
        _take(later, event)
        reason = event.content["reason"]
        if reason.startswith(_undo_of(span)):
            undone.add(event.subject_id)
        elif reason.startswith(_UNDO):
            # That may have been an undo of the undo.
            undone.discard(event.subject_id)
    return later, undone


def _is_back(effect: _Effect, since: _Effect | None) -> bool:
    """Whatever the change did has been reversed in some other way."""
    if (since or effect).exists != effect.existed:
        return False
    now = effect.after | (since.after if since else {})
    return not effect.existed or all(now[name] == effect.before[name] for name in effect.changed)


def _what_happened(since: _Effect) -> str:
    people = ", ".join(since.people)
    if not since.exists:
        return f"{'deleted' if since.existed else 'restored, edited and deleted'} since by {people}"
    labels = (
        LINE_FIELDS[name].label if name in LINE_FIELDS else name.removeprefix(CUSTOM)
        for name in since.changed[:8]
    )
    return f"edited since by {people}: {', '.join(labels)}"


def _edit_back(pk: int, effect: _Effect) -> LineEdit:
    fields, custom = split_snapshot({name: effect.before[name] for name in effect.changed})
    places, notes = effect.aside.get("places", {}), effect.aside.get("notes", {})
    return LineEdit(pk, fields, custom, places=places, notes=notes)


def _settle_numbers(project: Project, plan: UndoPlan, edits: list[LineEdit]) -> None:
    """Puts the edits in order, and leaves alone each line whose old number another line has."""
    taken = set(project.lines.values_list("tag", flat=True)) - set(plan.delete.values())

    def leave(lines: dict[int, str], pk: int, tag: str) -> None:
        plan.left_alone.append(LeftAlone(pk, lines.pop(pk), f"another line is now numbered {tag}"))

    while edits:
        ready, waiting, given_up = [], [], set()
        for edit in edits:
            tag = edit.fields.get("tag")
            if tag in taken:
                waiting.append(edit)
                continue
            ready.append(edit)
            if tag:
                taken.add(tag)
                given_up.add(plan.change[edit.line_id or 0])
        if not ready:
            break
        plan.edits.append(ready)
        taken -= given_up
        edits = waiting
    for edit in edits:
        leave(plan.change, edit.line_id or 0, edit.fields["tag"])
    for pk, tag in list(plan.restore.items()):
        if tag in taken:
            leave(plan.restore, pk, tag)
        taken.add(tag)


def _counts(plan: UndoPlan | StreamsUndo) -> dict[str, int]:
    return {"deleted": len(plan.delete), "changed": len(plan.change), "restored": len(plan.restore)}


def _report(plan: UndoPlan) -> dict[str, Any]:
    counts, of_streams = _counts(plan), _counts(plan.streams)
    summary = ""
    for what, counted in (("Lines", counts), ("Streams", of_streams)):
        if words := [f"{count} {_DONE[key]}" for key, count in counted.items() if count]:
            summary += f" {what}: {', '.join(words)}."
    summary = f"Undone.{summary}" if summary else "There was nothing to undo."
    if left := plan.left_alone:
        more = f" and {len(left) - 8} more" if len(left) > 8 else ""
        summary += f" Left alone: {', '.join(one.tag for one in left[:8])}{more}."
    return {
        "summary": summary,
        **counts,
        "streams": of_streams,
        "already_undone": plan.already_undone,
        "left_alone_count": len(left),
        "left_alone": [one._asdict() for one in left[:_MOST_NAMED]],
    }
