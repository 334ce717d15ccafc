"""How every benchmark prints a figure."""

import statistics
from collections.abc import Sequence

from calcs.units.display import significant


def spread(runs: Sequence[float]) -> str:
    """The median, and the range."""
    middle, low, high = (
        significant(one, 3) for one in (statistics.median(runs), min(runs), max(runs))
    )
    return f"{middle} ({low} to {high})" if len(runs) > 1 else middle
