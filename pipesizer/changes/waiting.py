"""What a long change has yet to save, which no other change may touch meanwhile."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import QuerySet

from calcs.sizing.identity import possible_keys
from pipesizer.errors import ConflictError
from pipesizer.projects.models import Project
from pipesizer.records.models import WaitingPart


class Touch(NamedTuple):
    """A change to one line. `names` are keys of its snapshot; None is the whole line.

    `tag` is a number that it takes.
    """

    line_id: int | None
    names: Collection[str] | None
    tag: str | None = None


class Reserved:
    """Two changes that touch different fields, or different lines, may come in either order."""

    def __init__(self, stored: dict[str, Any]) -> None:
        self._edited = set(stored["edited"])
        self._whole = set(stored["whole"])
        self._names = set(stored["names"])
        self._tags = stored["tags"]

    @staticmethod
    def stored(touches: Collection[Touch]) -> dict[str, Any]:
        return {
            "edited": [one.line_id for one in touches if one.line_id and one.names],
            "whole": [one.line_id for one in touches if one.line_id and one.names is None],
            "names": sorted({_group(name) for one in touches for name in one.names or ()}),
            "tags": [one.tag for one in touches if one.tag],
        }

    @staticmethod
    def of_streams(line_ids: Iterable[int]) -> dict[str, Any]:
        """For a part of a change to streams: all the streams, and which one these lines name."""
        return Reserved.stored([Touch(pk, ["stream"]) for pk in line_ids]) | {"streams": True}

    @property
    def line_ids(self) -> set[int]:
        return self._edited | self._whole

    @cached_property
    def _keys(self) -> set[str]:
        """A number is reserved in every size, since an import takes those for one line."""
        return {key for tag in self._tags for key in possible_keys(tag)}

    def clashes(self, touch: Touch) -> bool:
        if touch.line_id in self._whole:
            return True
        if touch.tag and not self._keys.isdisjoint(possible_keys(touch.tag)):
            return True
        if touch.line_id not in self._edited:
            return False
        return touch.names is None or not self._names.isdisjoint(map(_group, touch.names))


def _group(name: str) -> str:
    # Custom fields go together, since a line may hold only so many.
    return name.partition(".")[0]


def waiting_parts(project: Project) -> QuerySet[WaitingPart]:
    return WaitingPart.objects.filter(change__project=project).order_by("pk")


def waiting_lines(project: Project) -> set[int] | None:
    """Their ids, or None if no change is waiting."""
    parts = [Reserved(one) for one in waiting_parts(project).values_list("reserved", flat=True)]
    return set().union(*(one.line_ids for one in parts)) if parts else None


def streams_wait(project: Project) -> bool:
    return waiting_parts(project).filter(reserved__has_key="streams").exists()


def refuse_while_streams_wait(project: Project) -> None:
    """Call under the project's lock."""
    if streams_wait(project):
        raise _refusal(waiting_parts(project).values_list("change__actor_name", flat=True)[0])


def refuse_reserved(project: Project, touches: Iterable[Touch]) -> None:
    """Call under the project's lock."""
    if parts := list(waiting_parts(project).values_list("reserved", "change__actor_name")):
        touches = list(touches)
        for stored, name in parts:
            if any(map(Reserved(stored).clashes, touches)):
                raise _refusal(name)


def _refusal(name: str) -> ConflictError:
    return ConflictError(
        f"A large change by {name} is still being saved, and it changes the same thing. "
        "Nothing of yours was saved; try again in a moment."
    )
