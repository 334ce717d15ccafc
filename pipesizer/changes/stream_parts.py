"""Dividing a long change to streams into parts, which are saved as `in_parts.py` describes.

Each part is some streams with all the lines that name them, so a line never keeps a value that
its stream has lost. What a line is told of a stream that it cannot find depends on the names of
all the others, so such lines come last.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from pipesizer.bulk import batches
from pipesizer.changes import in_parts
from pipesizer.changes.saving_parts import packed
from pipesizer.changes.stream_edits import (
    EditedStreams,
    StreamEdit,
    StreamWork,
)
from pipesizer.changes.waiting import (
    Reserved,
)
from pipesizer.records.derived import stored_key
from pipesizer.records.models import WaitingPart


@dataclass
class _Group:
    """Streams that must be saved together, and the ids of the lines that name them."""

    edits: list[StreamEdit] = field(default_factory=list)
    gone: list[int] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.edits) + len(self.gone) + len(self.lines)


def stream_parts(work: StreamWork, edited: EditedStreams, seen: int) -> Iterator[WaitingPart]:
    """`seen` is the length of the chain before the lines were read."""

    def part(step: dict[str, Any], lines: list[int]) -> WaitingPart:
        return WaitingPart(work=packed(step), reserved=Reserved.of_streams(lines))

    lines = list(edited.lines.order_by("pk").values_list("pk", "stream_key"))
    for group in _merged(_groups(work, edited, lines)):
        yield part({"streams": group.edits, "gone": group.gone}, group.lines)
    if not edited.changes_names:
        return
    counts = Counter[str | None](stored_key(stream.name) for stream in edited.after)
    unmatched = (pk for pk, key in lines if counts[key] != 1)
    # Even with none now, someone may add one while the streams are being saved.
    for ids in list(batches(unmatched, in_parts.PART_SIZE)) or [[]]:
        yield part({"unmatched": ids, "since": seen}, ids)


def _groups(
    work: StreamWork, edited: EditedStreams, lines: list[tuple[int, str | None]]
) -> list[_Group]:
    """One for each key. Renamed streams share one, since they may take each other's names."""
    renames = [
        (stored_key(edited.names_before[one.pk]), stored_key(one.name))
        for one in edited.changed
        if one.pk
    ]
    linked = {key for old, new in renames if old != new for key in (old, new)}
    groups: dict[str | None, _Group] = defaultdict(_Group)

    def place(key: str | None) -> str | None:
        return None if key in linked else key

    changed = {stream.name for stream in edited.changed}
    for edit, stream in zip(work.edits, edited.streams, strict=True):
        if stream.name in changed:
            groups[place(stored_key(stream.name))].edits.append(replace(edit, version=None))
    for stream in edited.gone:
        groups[place(stored_key(stream.name))].gone.append(stream.pk)
    for pk, key in lines:
        if place(key) in groups:
            groups[place(key)].lines.append(pk)
    return list(groups.values())


def _merged(groups: list[_Group]) -> Iterator[_Group]:
    """Into parts. One that is too large for a part stays whole."""
    part = _Group()
    for group in groups:
        if part and len(part) + len(group) > in_parts.PART_SIZE:
            yield part
            part = _Group()
        part.edits += group.edits
        part.gone += group.gone
        part.lines += group.lines
    if part:
        yield part
