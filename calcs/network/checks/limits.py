"""Each pipe against its criteria, and against the pressure that its class holds."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from calcs.findings import Finding
from calcs.hydraulics.friction import LAMINAR_LIMIT
from calcs.limits import erosional_velocity
from calcs.network.arrays import Floats
from calcs.network.checks.solved import Solved
from calcs.network.naming import ListWording
from calcs.network.results import density_ratios

_OVER = ListWording(
    "over-limit",
    "fault",
    "pipe",
    "The {what} is over its limit in {listed}. The worst is {worst}, at {value:{measure}} against "
    "{limit:{measure}} in the criteria '{criteria}'{margin}.",
    "links",
)
_UNDER = ListWording(
    "under-limit",
    "caution",
    "pipe",
    "The velocity is under its limit in {listed}. The worst is {worst}, at {value:velocity} "
    "against {limit:velocity} in the criteria '{criteria}'.",
    "links",
)
_ABOVE_RATING = ListWording(
    "pipes-above-rating",
    "fault",
    "pipe",
    "The pressure in {listed} is above what the class or the wall holds. The worst is "
    "{worst}, at {value:gauge_pressure} against {limit:gauge_pressure} for class {pipe_class}.",
    "links",
)
_UNRATED = ListWording(
    "pipes-unrated",
    "fault",
    "pipe",
    "The class of {listed} has no rating at the fluid's temperature.",
    "links",
)


def findings(solved: Solved) -> Iterator[Finding]:
    yield from _criteria(solved)
    yield from _ratings(solved)


def _criteria(solved: Solved) -> Iterator[Finding]:
    resolved, network = solved.resolved, solved.network
    sets: list[Any] = [one.get("limits") or one.get("line_limits") or {} for one in resolved.links]
    if not any(sets):
        return

    def limit(key: str) -> Floats:
        return np.array([one.get(key) for one in sets], float)

    def worst_of(ratio: Floats, value: Floats, bound: Floats) -> dict[str, Any]:
        at = int(np.nanargmax(ratio))
        figures = {"worst": network.link_ids[at], "criteria": sets[at]["name"]}
        return figures | {"value": float(value[at]), "limit": float(bound[at])}

    margin = limit("design_margin")
    speed = solved.velocity * margin
    density = resolved.fluid.density_kg_m3 * np.minimum(
        *density_ratios(network, solved.solution.head)
    )
    gradient = solved.column("gradient_pa_m") * margin
    gradient *= np.where(solved.column("reynolds") * margin > LAMINAR_LIMIT, margin, 1.0)
    erosional = erosional_velocity(limit("erosional_c"), density)
    for what, measure, value, bound in (
        ("velocity", "velocity", speed, np.fmin(limit("max_velocity_m_s"), erosional)),
        ("friction gradient", "gradient", gradient, limit("max_gradient_pa_m")),
        ("ρV²", "momentum_flux", density * speed**2, limit("max_rho_v2_pa")),
        ("Mach number", "number", solved.column("mach") * margin, limit("max_mach")),
    ):
        if (over := value > bound * (1 + 1e-9)).any():
            words = ", with its design margin" if margin[np.nanargmax(value / bound)] > 1 else ""
            figures = worst_of(value / bound, value, bound)
            yield from solved.flag(_OVER, over, what=what, measure=measure, margin=words, **figures)

    least = limit("min_velocity_m_s")
    flowing = np.where(solved.velocity > 1e-5, solved.velocity, np.nan)
    if (under := flowing < least).any():
        yield from solved.flag(_UNDER, under, **worst_of(least / flowing, flowing, least))


def _ratings(solved: Solved) -> Iterator[Finding]:
    links, network = solved.resolved.links, solved.network
    yield from solved.flag(_UNRATED, np.array(["unrated" in link for link in links]))
    rating = np.array([link.get("rating_pa") for link in links], float)
    pressure = np.fmax(solved.gauge[network.start], solved.gauge[network.end])
    if (above := pressure > rating * (1 + 1e-9)).any():
        at = int(np.nanargmax(pressure - rating))
        yield from solved.flag(
            _ABOVE_RATING,
            above,
            worst=network.link_ids[at],
            value=float(pressure[at]),
            limit=float(rating[at]),
            pipe_class=links[at]["pipe_class"],
        )
