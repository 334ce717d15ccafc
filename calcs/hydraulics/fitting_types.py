"""The catalogue of named fittings: Crane's resistances and Darby's 3-K constants.

Both are second-hand; docs/sources.md lists the sources.
"""

from typing import Literal, NamedTuple


class FittingType(NamedTuple):
    """K = k + n·fT.

    A stepped `n` is for bores to 9 in, to 15 in, and above. `three_k` is Darby's K1, Ki and Kd.
    A check valve is fully open above `lift`·β²/√ρ, in ft/s and lb/ft³. `passage` says how a
    diameter ratio changes K.
    """

    label: str
    n: float | tuple[float, float, float] = 0.0
    three_k: tuple[float, float, float] | None = None
    k: float = 0.0
    lift: float | None = None
    passage: Literal["port", "seat", "contraction", "expansion"] | None = None
    angle_degrees: float = 180.0


_T = FittingType
FITTING_TYPES = {
    "standard-elbow-90": _T("Standard 90° elbow", 30, (800, 0.14, 4.0)),
    "standard-elbow-45": _T("Standard 45° elbow", 16, (500, 0.071, 4.2)),
    "short-radius-elbow-90": _T("Welded 90° elbow, r/D 1", 20, (800, 0.091, 4.0)),
    "long-radius-elbow-90": _T("Long-radius 90° elbow, r/D 1.5", 14, (800, 0.071, 4.2)),
    # Crane's rule for part of a bend: (n − 1)·(π·r/(4·D) + 0.5·14) + 14, at n = ½.
    "long-radius-elbow-45": _T("Long-radius 45° elbow, r/D 1.5", 9.9, (500, 0.052, 4.0)),
    "bend-90-2d": _T("90° bend, r/D 2", 12, (800, 0.056, 3.9)),
    "bend-90-3d": _T("90° bend, r/D 3", 12),
    "bend-90-4d": _T("90° bend, r/D 4", 14, (800, 0.066, 3.9)),
    "bend-90-6d": _T("90° bend, r/D 6", 17, (800, 0.075, 4.2)),
    "bend-90-10d": _T("90° bend, r/D 10", 30),
    "mitre-bend-30": _T("30° mitre bend", 8),
    "mitre-bend-45": _T("45° mitre bend", 15, (500, 0.086, 4.0)),
    "mitre-bend-60": _T("60° mitre bend", 25),
    "mitre-bend-90": _T("90° mitre bend", 60, (1000, 0.27, 4.0)),
    "return-bend": _T("Close 180° return bend", 50, (1000, 0.23, 4.0)),
    "tee-run": _T("Tee, flow through the run", 20, (200, 0.091, 4.0)),
    "tee-branch": _T("Tee, flow through the branch", 60, (500, 0.274, 4.0)),
    "gate-valve": _T("Gate valve", 8, (300, 0.037, 3.9), passage="port"),
    "ball-valve": _T("Ball valve", 3, (300, 0.017, 3.5), passage="port"),
    "plug-valve": _T("Plug valve", 18, (300, 0.084, 3.9), passage="port"),
    "three-way-plug-valve-run": _T("Three-way plug valve, run", 30, (300, 0.14, 4.0)),
    "three-way-plug-valve-branch": _T("Three-way plug valve, branch", 90, (500, 0.41, 4.0)),
    "globe-valve": _T("Globe valve", 340, (1500, 1.7, 3.6), passage="seat"),
    "y-globe-valve": _T("Y-pattern globe valve", 55, (950, 0.25, 4.0), passage="seat"),
    "angle-valve": _T("Angle valve", 150, (1000, 0.69, 4.0), passage="seat"),
    "butterfly-valve": _T("Butterfly valve, centric", (45, 35, 25)),
    "double-offset-butterfly-valve": _T("Butterfly valve, double offset", (74, 52, 43)),
    "triple-offset-butterfly-valve": _T("Butterfly valve, triple offset", (218, 96, 55)),
    "diaphragm-valve": _T("Diaphragm valve, weir", 149, (1000, 0.69, 4.9)),
    "straight-diaphragm-valve": _T("Diaphragm valve, straight through", 39),
    "swing-check-valve": _T("Swing check valve", 100, (1500, 0.46, 4.0), lift=35),
    "clearway-swing-check-valve": _T("Swing check valve, clearway", 50, lift=60),
    "lift-check-valve": _T("Lift check valve", 600, (2000, 2.85, 3.8), lift=40, passage="seat"),
    "angle-lift-check-valve": _T("Lift check valve, angled", 55, lift=140, passage="seat"),
    "tilting-disc-check-valve-5": _T("Tilting-disc check valve, 5°", (40, 30, 20), lift=80),
    "tilting-disc-check-valve-15": _T("Tilting-disc check valve, 15°", (120, 90, 60), lift=30),
    "globe-stop-check-valve": _T("Globe stop-check valve", 400, lift=55, passage="seat"),
    "angle-stop-check-valve": _T("Angle stop-check valve", 200, lift=75, passage="seat"),
    "foot-valve": _T("Foot valve with strainer, poppet", 420, lift=15),
    "hinged-foot-valve": _T("Foot valve with strainer, hinged", 75, lift=35),
    "entrance": _T("Sharp entrance", k=0.5),
    "projecting-entrance": _T("Inward-projecting entrance", k=0.78),
    "slightly-rounded-entrance": _T("Rounded entrance, r/D 0.04", k=0.24),
    "rounded-entrance": _T("Rounded entrance, r/D 0.15", k=0.04),
    "exit": _T("Exit", k=1.0),
    "reducer": _T("Reducer", passage="contraction", angle_degrees=30),
    "expander": _T("Expander", passage="expansion", angle_degrees=30),
    "sudden-contraction": _T("Sudden contraction", passage="contraction"),
    "sudden-expansion": _T("Sudden expansion", passage="expansion"),
}

# Where a short name could mean several types, it means the usual one, or the one that loses more.
FITTING_ALIASES = {
    alias: name
    for name, aliases in {
        "standard-elbow-90": "elbow, bend",
        "standard-elbow-45": "45 elbow, 45 bend",
        "long-radius-elbow-90": "long radius bend",
        "tee-branch": "tee",
        "return-bend": "180 bend, u bend, 180 elbow",
        "tee-run": "tee through, tee straight",
        "gate-valve": "gate",
        "ball-valve": "ball",
        "globe-valve": "globe",
        "butterfly-valve": "butterfly",
        "swing-check-valve": "check valve, check, swing check, nrv, non return valve",
        "lift-check-valve": "lift check",
        "entrance": "sharp entrance, sharp edged entrance, pipe entrance, entry, inlet",
        "projecting-entrance": "inward projecting entrance, re entrant entrance",
        "rounded-entrance": "bellmouth, bell mouth",
        "exit": "pipe exit, outlet",
        "sudden-expansion": "sudden enlargement",
    }.items()
    for alias in aliases.split(", ")
}
