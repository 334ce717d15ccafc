"""What is said of a pipe's fittings: where their K does not hold, and what was assumed."""

from collections.abc import Sequence

from calcs.findings import Finding, Wording
from calcs.hydraulics.fittings import (
    SMOOTHEST_STEEL,
    STEEL_ROUGHNESS,
    ResolvedFitting,
    full_lift_velocity,
)
from calcs.hydraulics.friction import LAMINAR_LIMIT

_NOT_OPEN = Wording(
    "check-valve-not-open",
    "caution",
    "{label}: it opens fully only above {needed:velocity.3} and the line runs at "
    "{velocity:velocity.3}, so it may chatter and lose more than is calculated.",
    "fittings",
)
_LAMINAR = Wording(
    "fittings-in-laminar-flow",
    "caution",
    "Crane's K values are for turbulent flow and understate the loss in laminar flow; "
    "the 3-K method allows for it.",
    "fittings",
)
_ASSUMED = Wording("fitting-assumed", "note", "{words}", "fittings")
_SMOOTH_PIPE = Wording(
    "fittings-on-smooth-pipe",
    "note",
    "The pipe is smooth, so its fittings take fT from commercial steel ({roughness:diameter}).",
    "fittings",
)
_OWN_FT = Wording(
    "fittings-take-smooth-ft",
    "caution",
    "The fittings take fT from a pipe smoother than steel, which can halve the K of Crane's "
    "tables. The fitting method 'crane-steel' takes steel's fT, as those tables do.",
    "fitting_method",
)


def fitting_findings(
    fittings: Sequence[ResolvedFitting], velocity: float, density: float, reynolds: float
) -> list[Finding]:
    findings = [
        _NOT_OPEN(label=fitting.label, needed=needed, velocity=velocity)
        for fitting in fittings
        if (needed := full_lift_velocity(fitting, density)) and 0 < velocity < needed
    ]
    if 0 < reynolds <= LAMINAR_LIMIT and any(fitting.n for fitting in fittings):
        findings.append(_LAMINAR())
    return findings


def fitting_notes(fittings: Sequence[ResolvedFitting], roughness: float) -> list[Finding]:
    notes = [_ASSUMED(words=fitting.assumption) for fitting in fittings if fitting.assumption]
    if roughness < SMOOTHEST_STEEL and any(fitting.n for fitting in fittings):
        takes_own = roughness and any(one.n and not one.steel_ft for one in fittings)
        notes.append(_OWN_FT() if takes_own else _SMOOTH_PIPE(roughness=STEEL_ROUGHNESS))
    return notes
