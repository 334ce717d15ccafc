"""A line's result as lists, exports and the API give it."""

from typing import Any

from calcs.kinds import get_kind
from pipesizer.projects.models import Line


def line_result(line: Line) -> dict[str, Any] | None:
    """The keys of `pipesizer size`, or None for a line that is ready but was never sized."""
    calculation = line.calculation
    if calculation.outcome is None:
        return None
    kind, notes = get_kind(calculation.kind), line.reading_warnings
    return {"tag": line.tag} | kind.word_summary(calculation.outcome, line.project.display, notes)
