"""A line's result as lists, exports and the API give it."""

from typing import Any

from pipesizer.projects.models import Line


def line_result(line: Line) -> dict[str, Any] | None:
    """The keys of `pipesizer size`, or None for a line that is ready but was never sized."""
    outcome = line.calculation.failure or line.calculation.summary
    if outcome is None:
        return None
    return {"tag": line.tag, **outcome, "messages": [*outcome["messages"], *line.notes.values()]}
