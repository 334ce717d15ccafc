"""A line's result as lists, exports and the API give it."""

from typing import Any

from pipesizer.projects.models import Line


def line_result(line: Line) -> dict[str, Any] | None:
    """The keys of `pipesizer size`, or None for a line that is ready but was never sized."""
    outcome = line.calculation.outcome
    if outcome is None:
        return None
    # How a cell was read is no part of the record, and joins the warnings here.
    messages, count = outcome["messages"], outcome["warning_count"]
    messages = [*messages[:count], *line.notes.values(), *messages[count:]]
    return {
        "tag": line.tag,
        **outcome,
        "messages": messages,
        "warning_count": count + len(line.notes),
    }
