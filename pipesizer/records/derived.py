"""The columns of a line that follow from its fields and its stream."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

from django.db.models import F, QuerySet

from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.identity import line_key
from calcs.sizing.inheritance import Inheritance
from calcs.sizing.streams import named_stream, stream_key
from calcs.units.fields import read_measure
from calcs.units.parse import QuantityError
from calcs.units.table import ATMOSPHERE
from pipesizer.bulk import in_batches, update_rows
from pipesizer.deadline import saving_deadline
from pipesizer.projects.models import Line, Project, Stream
from pipesizer.records.column_filters import Among
from pipesizer.records.subjects import Subjects

FROM_STREAM = ("inherited", "stream_key", "stream_name")
DERIVED = ("key", "on_hold", "search_text", "numbers", *FROM_STREAM)
_LONGEST_KEY = 400


def derive(line: Line, subjects: Subjects) -> Line:
    """Set DERIVED on the instance."""
    line.inherited, line.stream_key, line.stream_name = from_stream(line, subjects)
    line.key = line_key(line.tag)
    line.on_hold = bool(line.hold)
    fields = line.inheritance.merged(line.fields)
    texts = (line.tag, *line.fields.values(), *line.custom.values())
    line.search_text = "\n".join((*texts, line.inheritance.values.get("fluid", ""))).casefold()
    line.numbers = {
        name: number for name, text in fields.items() if (number := _sort_value(name, text))
    }
    return line


def from_stream(line: Line, subjects: Subjects) -> tuple[Any, str | None, str | None]:
    """What its columns FROM_STREAM should hold."""
    taken, key = subjects.inherit(line.fields), stored_key(named_stream(line.fields))
    return taken.as_json(), key or None, taken.stream or None


def stored_key(name: str) -> str:
    """The `stream_key` of a line that names this stream."""
    return stream_key(name)[:_LONGEST_KEY]


def naming_streams(project: Project) -> QuerySet[Line]:
    return project.lines.exclude(stream_key=None)


def lines_naming(project: Project, names: Iterable[str]) -> QuerySet[Line]:
    """The lines that may mean one of these streams."""
    return project.lines.filter(Among(F("stream_key"), sorted(set(map(stored_key, names)))))


def lines_without_stream(project: Project) -> QuerySet[Line]:
    """Those that name a stream which is not found."""
    return naming_streams(project).filter(stream_name=None)


def lines_by_stream(project: Project, streams: Iterable[Stream]) -> dict[str, list[int]]:
    """The ids of the lines that use each, by its name."""
    users: dict[str, list[int]] = {stream.name: [] for stream in streams}
    lines = lines_naming(project, users).exclude(stream_name=None).order_by("pk")
    for pk, name in lines.values_list("pk", "stream_name"):
        users.get(name or "", []).append(pk)
    return users


def inherit_again(
    lines: QuerySet[Line], subjects: Subjects
) -> Iterator[list[tuple[Line, Inheritance]]]:
    """Batches of those that now take something else, with what they took. Nothing is written."""
    for batch in in_batches(lines.defer("notes")):
        yield _inherit_batch(batch, subjects)


@saving_deadline()
def _inherit_batch(lines: list[Line], subjects: Subjects) -> list[tuple[Line, Inheritance]]:
    moved = []
    for line in lines:
        took, takes = line.inheritance, subjects.inherit(line.fields)
        if takes == took:
            continue
        if takes.values == took.values:
            # Most lines of a revised balance only take a new label, or other cells.
            line.inherited, line.stream_name = takes.as_json(), takes.stream or None
        else:
            derive(line, subjects)
        moved.append((line, took))
    return moved


def refresh_inherited(project: Project) -> None:
    """The basis and the fluid library have a say in what holds for a line."""
    if (lines := naming_streams(project)).exists():
        for batch in inherit_again(lines, Subjects(project)):
            update_rows([line for line, _ in batch], DERIVED)


@lru_cache(maxsize=4096)
def _sort_value(name: str, text: str) -> tuple[str, float] | None:
    """The dimension and the SI value, so that a column sorts by size and not by spelling."""
    measure = LINE_FIELDS[name].measure
    if measure is None:
        return None
    try:
        value, dimension = read_measure(text, measure, "any")
    except QuantityError:
        return None
    if dimension == "absolute_pressure":
        value -= ATMOSPHERE
    return "pressure" if dimension.endswith("pressure") else dimension, value
