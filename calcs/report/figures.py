"""Numbers as the working and the charts of every report write them."""

import math
from collections.abc import Iterable

from calcs.report.blocks import Axis
from calcs.units.display import Display, significant


def figure(value: float | None, digits: int = 5) -> str:
    """A number as it is put into an equation."""
    if value is None:
        return "–"
    text = significant(value, digits)
    return f"(−{text[1:]})" if value < 0 else text


def figures_to_subtract(first: float, second: float) -> tuple[str, str]:
    """With as many digits as leave five in their difference."""
    gap, size = abs(first - second), max(abs(first), abs(second))
    digits = min(5 + math.ceil(math.log10(size / gap)), 12) if 0 < gap < size / 2 else 5
    return figure(first, digits), figure(second, digits)


def axis(label: str, measure: str, display: Display, *, log: bool = False) -> Axis:
    return Axis(f"{label}, {display.unit(measure)}", log)


def shown(values: Iterable[float], measure: str, display: Display) -> list[float]:
    """A chart's points in the reader's units."""
    return [display.convert(float(value), measure) for value in values]
