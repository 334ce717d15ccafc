"""Cross-sections: flow area, hydraulic diameter, and the exact laminar value of f·Re."""

import math
from typing import NamedTuple


class CrossSection(NamedTuple):
    area: float
    hydraulic_diameter: float
    laminar_constant: float


def circle(diameter: float) -> CrossSection:
    return CrossSection(math.pi / 4 * diameter**2, diameter, 64.0)


def rectangle(width: float, height: float) -> CrossSection:
    aspect = min(width, height) / max(width, height)
    series = sum(math.tanh(n * math.pi / (2 * aspect)) / n**5 for n in range(1, 400, 2))
    constant = 96 / ((1 + aspect) ** 2 * (1 - 192 * aspect / math.pi**5 * series))
    return CrossSection(width * height, 2 * width * height / (width + height), constant)


def annulus(outer: float, inner: float) -> CrossSection:
    """The concentric gap between two diameters."""
    ratio, gap = inner / outer, (outer - inner) / outer
    if gap < 0.005:
        # The exact form loses its digits in a thin gap, where its series is as good.
        constant = 96 * (1 - math.log(ratio) ** 2 / 60)
    else:
        constant = 64 * gap**2 / (1 + ratio**2 + (1 - ratio**2) / math.log(ratio))
    return CrossSection(math.pi / 4 * (outer - inner) * (outer + inner), outer - inner, constant)
