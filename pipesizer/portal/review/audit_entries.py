"""The audit trail's entries. The like events of one change are one entry."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db.models import Count, Max, Min, QuerySet
from django.urls import reverse
from django.utils.text import capfirst

from pipesizer.audit.models import Event
from pipesizer.exchange.audit_trail import event_changes
from pipesizer.projects.models import Project
from pipesizer.records.describing import Change

_NAMED = 4
_VERBS = {
    "inherited": "changed by a stream",
    "annotated": "with changed warnings",
    "kept": "kept current",
}
# The name of each subject's page, and of the project's rows that tell whether it still exists.
_PAGES = {
    "line": ("line", "lines"),
    "stream": ("stream", "streams"),
    "network": ("network", "networks"),
    "calculation": ("calculation", "calculations"),
    "record": ("record", "records"),
    "issue": ("issue", "issues"),
}


class Subject(NamedTuple):
    name: str
    detail: str
    address: str


class Entry(NamedTuple):
    """`event` is the first of `total`, and `subjects` are those of the first few."""

    event: Event
    last: int
    total: int
    subjects: list[Subject]
    changes: list[Change]

    @property
    def what(self) -> str:
        noun, _, verb = self.event.action.replace("-", " ").partition(".")
        verb = _VERBS.get(verb, verb)
        if self.total == 1:
            return f"{noun} {verb}".capitalize()
        plural = {"pipe class": "pipe classes", "cost index": "cost indices"}.get(noun, f"{noun}s")
        return f"{self.total:,} {plural} {verb}"

    @property
    def unnamed(self) -> int:
        return self.total - len(self.subjects)


def batches_of(events: QuerySet[Event], *, singly: bool) -> QuerySet[Any]:
    """Newest first. The events of one change share their time."""
    apart = ["sequence"] if singly else []
    grouped = events.order_by().values("time", "actor_name", "action", *apart)
    counted = grouped.annotate(first=Min("sequence"), last=Max("sequence"), total=Count("pk"))
    return counted.order_by("-last")


def entries_of(project: Project, events: QuerySet[Event], batches: Sequence[Any]) -> list[Entry]:
    wanted = {at for batch in batches for at in _first_few(batch)}
    found = {event.sequence: event for event in events.filter(sequence__in=wanted)}
    addresses = _addresses(project, list(found.values()))
    entries = []
    for batch in batches:
        near = (found[at] for at in _first_few(batch) if at in found)
        own = [event for event in near if event.action == batch["action"]]
        subjects = [_subject(event, addresses.get(event.sequence, "")) for event in own]
        changes = event_changes(own[0], brief=True) if batch["total"] == 1 else []
        entries.append(Entry(own[0], batch["last"], batch["total"], subjects, changes))
    return entries


def _first_few(batch: dict[str, Any]) -> range:
    return range(batch["first"], min(batch["first"] + _NAMED, batch["last"] + 1))


def _addresses(project: Project, events: list[Event]) -> dict[int, str]:
    addresses = {
        event.sequence: reverse("basis", args=[project.code])
        for event in events
        if event.subject_type == "basis"
    }
    for subject_type, (page, rows) in _PAGES.items():
        own = [event for event in events if event.subject_type == subject_type]
        living = getattr(project, rows).filter(pk__in=[event.subject_id for event in own])
        ids = set(living.values_list("pk", flat=True))
        addresses |= {
            event.sequence: reverse(page, args=[event.subject_id])
            for event in own
            if event.subject_id in ids
        }
    return addresses


def _subject(event: Event, address: str) -> Subject:
    """An engineer knows a record by its line, not by its number."""
    label = event.subject_label
    if event.subject_type == "basis":
        return Subject("Design basis", "", address)
    if event.subject_type == "record" and len(words := label.split(" ", 3)) == 4:
        return Subject(words[3], " ".join(words[:3]), address)
    return Subject(capfirst(label) if event.subject_type == "issue" else label, "", address)
