"""Deleted lines and networks, which live on in their events, and the calculations they had."""

from functools import cached_property
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from calcs.kinds import NETWORK_DESIGN
from calcs.sizing.cells import hold_reason
from pipesizer.accounts.models import User
from pipesizer.audit.differences import differences
from pipesizer.audit.models import Event
from pipesizer.changes.text import checked_text
from pipesizer.projects.access import get_project, projects_of
from pipesizer.projects.models import Line, Network, Project, Role
from pipesizer.records.line_columns import CUSTOM
from pipesizer.records.models import Calculation

_TABLES: dict[str, Any] = {"line": Line, "network": Network}
_ADDED = ("line.added", "network.added", "calculation.added")


def deletions(project: Project, subject_type: str, search: str = "") -> QuerySet[Event]:
    """For each line or network that is deleted now, the event that did it. Newest first.

    `search` is a part of its number or name.
    """
    deleted = Event.objects.filter(subject_type=subject_type, action=f"{subject_type}.deleted")
    again = deleted.filter(subject_id=OuterRef("subject_id"), pk__gt=OuterRef("pk"))
    living = _TABLES[subject_type].objects.filter(pk=OuterRef("subject_id"))
    found = deleted.filter(~Exists(again), ~Exists(living), chain=project.chain_id)
    return found.filter(subject_label__icontains=checked_text("q", search, 500)).order_by("-pk")


def get_owner(user: User, subject_type: str, pk: int, needed: Role) -> Project:
    """The project of a line or network, deleted or not. 404 and 403 as for any other row."""
    events = Event.objects.filter(subject_type=subject_type, subject_id=pk)
    owner = projects_of(user).filter(chain__in=events.values("chain")[:1]).first()
    return get_project(user, owner.code if owner else "", needed)


def split_snapshot(snapshot: dict[str, Any]) -> tuple[dict[str, str], dict[str, str]]:
    """The fields and the custom fields in a line's event. One that it lacked is blank."""
    fields, custom = {}, {}
    for name, text in snapshot.items():
        if name.startswith(CUSTOM):
            custom[name.removeprefix(CUSTOM)] = text or ""
        else:
            fields[name] = text or ""
    return fields, custom


class Deleted:
    """A project's deleted lines and networks as they were, unsaved, from `deletions`' events."""

    def __init__(self, project: Project) -> None:
        self._project = project

    def line(self, deletion: Event, calculation: Calculation | None = None) -> Line:
        fields, custom = split_snapshot(deletion.content["before"])
        aside = deletion.content.get("aside", {})
        line = Line(
            pk=deletion.subject_id,
            project=self._project,
            tag=fields.pop("tag"),
            fields=fields,
            custom=custom,
            places=aside.get("places", {}),
            notes=aside.get("notes", {}),
            on_hold=bool(hold_reason(fields)),
        )
        line.calculation = calculation or self.calculation(deletion)
        return line

    def network(self, deletion: Event) -> Network:
        notes = deletion.content.get("aside", {}).get("notes", [])
        snapshot = deletion.content["before"]
        return Network(pk=deletion.subject_id, project=self._project, notes=notes, **snapshot)

    def calculation(self, deletion: Event) -> Calculation:
        return self._project.calculations.get(serial=self.serial(deletion))

    def serial(self, deletion: Event) -> int:
        return self._serials[deletion.subject_type, deletion.subject_id]

    def subject(self, calculation: Calculation) -> tuple[str, int]:
        """The type and id under which its events name what it was made for."""
        return self._subjects[calculation.serial - 1]

    @cached_property
    def _serials(self) -> dict[tuple[str, int], int]:
        return {subject: serial for serial, subject in enumerate(self._subjects, start=1)}

    @cached_property
    def _subjects(self) -> list[tuple[str, int]]:
        """Each of the `_ADDED` events takes the next serial, so the k-th belongs to serial k."""
        added = self._project.chain.events.filter(action__in=_ADDED).order_by("sequence")
        return list(added.values_list("subject_type", "subject_id"))


def designs_of(project: Project, deletion: Event) -> list[Calculation]:
    """The designs that named this network when it was deleted."""
    loose = project.calculations.filter(kind=NETWORK_DESIGN, retired=True, network=None)
    if "aside" in deletion.content:
        return list(loose.filter(serial__in=deletion.content["aside"]["designs"]))
    # Release 1.0 did not list them.
    every = list(project.chain.events.filter(action="network.deleted"))
    listed = [serial for one in every for serial in one.content.get("aside", {}).get("designs", ())]
    unlisted = [one for one in every if "aside" not in one.content]
    return [
        design
        for design in loose.exclude(serial__in=listed)
        if "network" not in (design.input or {}) and deletion in _likely_owners(design, unlisted)
    ]


def events_about(subject_type: str, pk: int) -> QuerySet[Event]:
    return Event.objects.filter(subject_type=subject_type, subject_id=pk).order_by("pk")


def _likely_owners(design: Calculation, deleted: list[Event]) -> list[Event]:
    """Of the networks that existed all through the design's life, those nearest its record."""
    life = list(events_about("calculation", design.pk).values_list("pk", flat=True))
    first = {one: events_about("network", one.subject_id)[0] for one in deleted}
    possible = [one for one in deleted if first[one].pk < life[0] and life[-1] < one.pk]
    if len(possible) < 2:
        return possible
    record = design.latest()
    if record is None:
        return []
    designed = record.content["input"]["network"]
    distances = {
        one: min(
            len(list(differences(designed, known["definition"])))
            for known in (first[one].content["after"], one.content["before"])
        )
        for one in possible
    }
    return [one for one in possible if distances[one] == min(distances.values())]
