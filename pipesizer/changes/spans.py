"""The events that make up one change."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Max, Min, QuerySet

from pipesizer.accounts.actor import Actor
from pipesizer.audit.models import Chain, Event
from pipesizer.changes.scope import project_change
from pipesizer.changes.undo_streams import STREAM_ACTIONS
from pipesizer.projects.models import Project, Role

LINE_ACTIONS = ("line.added", "line.changed", "line.deleted", "line.restored")
_UNDOABLE = (*LINE_ACTIONS, *STREAM_ACTIONS)


@dataclass
class Span:
    """Events of a chain, by number, both ends included. With no event, `last` is the lower."""

    first: int
    last: int

    def as_json(self) -> dict[str, int | None]:
        empty = self.last < self.first
        return {
            "first_event": None if empty else self.first,
            "last_event": None if empty else self.last,
        }

    def events(self, project: Project, actions: Sequence[str] = _UNDOABLE) -> QuerySet[Event]:
        events = project.chain.events.filter(sequence__range=(self.first, self.last))
        if time := self._time_in_parts(project):
            events = events.filter(time=time)
        return events.filter(action__in=actions).order_by("sequence")

    def line_events(self, project: Project) -> QuerySet[Event]:
        return self.events(project, LINE_ACTIONS)

    def holds(self, project: Project, event: Event) -> bool:
        is_within = self.first <= event.sequence <= self.last
        return is_within and self._time_in_parts(project) in (None, event.time)

    def _time_in_parts(self, project: Project) -> datetime | None:
        """Other people's events may lie between the parts of a long change."""
        changes = project.long_changes.filter(first_event=self.first)
        return changes.values_list("time", flat=True).first()


def chain_length(project: Project) -> int:
    return Chain.objects.values_list("length", flat=True).get(pk=project.chain_id)


@contextmanager
def one_change(actor: Actor, project: Project) -> Iterator[Span]:
    """Holds the project's lock. On leaving, the span has the events that were appended inside."""
    with project_change(actor, project, Role.ENGINEER):
        span = Span(chain_length(project) + 1, 0)
        yield span
        span.last = chain_length(project)


def span_around(event: Event) -> Span:
    """The events that were saved together with this one. They share its time and person."""
    alike = Event.objects.filter(
        chain=event.chain_id, time=event.time, actor_name=event.actor_name, action__in=_UNDOABLE
    )
    ends = alike.aggregate(first=Min("sequence"), last=Max("sequence"))
    return Span(ends["first"] or 1, ends["last"] or 0)
