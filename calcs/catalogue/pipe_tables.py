"""Outside diameters and walls by family, schedule and nominal size.

Steel up to NPS 48, PVC and polyethylene come from `fluids.piping`, which cites ASME B36.10M and
B36.19M, ASTM D1785 and ASTM F2619. The other tables are here.
"""

import re
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from calcs.units.display import nps_label
from calcs.units.parse import QuantityError, tidy
from calcs.units.table import INCH

Family = Literal["steel", "tubing", "copper", "ductile-iron", "cast-iron", "pvc", "hdpe"]
# The schedule of a size that no table lists, whose wall is scaled from its neighbour's.
SPECIAL_WALL = "special"
# The largest steel pipe that has a named schedule.
LARGEST_SCHEDULED_NPS = 48


class Bore(NamedTuple):
    """`note` says what was used for a schedule that is not made in this size."""

    nps: float
    schedule: str
    inner_diameter_m: float
    note: str = ""


class _Section(NamedTuple):
    outside: float
    wall: float


_Table = dict[float, _Section]

# Inches. Past NPS 48, steel pipe keeps the rules of the sizes below: its outside diameter is its
# nominal size, and STD and XS stand for walls of 0.375 and 0.500. Public summaries of ASME B36.10M
# give both rules for all larger sizes; its own rows for these sizes were not seen.
_LARGE_STEEL_SIZES = (52.0, 54.0, 56.0, 60.0)
_LARGE_STEEL_WALLS = {"STD": 0.375, "XS": 0.5}
# Inches: the outside diameters in which each wall is made. Tubing is named by its outside diameter.
# Source: DK-Lok, "Stainless Steel Instrumentation Tubing" (TS-04-S, 2011), table 5.
_TUBING_SIZES = {
    "0.028 tube": (0.125, 0.25),
    "0.035 tube": (0.125, 0.25, 0.375, 0.5),
    "0.049 tube": (0.25, 0.375, 0.5, 0.625, 0.75),
    "0.065 tube": (0.25, 0.375, 0.5, 0.625, 0.75, 1.0),
    "0.083 tube": (0.375, 0.5, 0.625, 0.75, 1.0),
    "0.095 tube": (0.625, 0.75, 1.0),
    "0.109 tube": (0.75, 1.0),
    "0.120 tube": (0.75, 1.0),
}
# The same walls by Birmingham wire gauge.
_TUBING_GAUGES = dict(zip((22, 20, 18, 16, 14, 13, 12, 11), _TUBING_SIZES, strict=True))

_STEEL_NUMBERS = ("5", "10", "20", "30", "40", "60", "80", "100", "120", "140", "160")
# Lightest first. A schedule that skips a size hands over to the next in its series.
_SERIES: dict[Family, list[tuple[str, ...]]] = {
    "steel": [_STEEL_NUMBERS, ("STD", "XS", "XXS"), ("5S", "10S", "40S", "80S")],
    "tubing": [tuple(_TUBING_SIZES)],
    "copper": [("M", "L", "K")],
    "ductile-iron": [("350",)],
    "cast-iron": [("B",)],
    "pvc": [("40", "80", "120")],
    "hdpe": [("DR32.5", "DR26", "DR21", "DR17", "DR13.5", "DR11", "DR9", "DR7")],
}

# Inches. Copper water tube is ⅛ in over its nominal size outside; walls are types K, L and M.
_COPPER_WALLS = {
    0.25: (0.035, 0.030, None),
    0.375: (0.049, 0.035, 0.025),
    0.5: (0.049, 0.040, 0.028),
    0.625: (0.049, 0.042, None),
    0.75: (0.065, 0.045, 0.032),
    1: (0.065, 0.050, 0.035),
    1.25: (0.065, 0.055, 0.042),
    1.5: (0.072, 0.060, 0.049),
    2: (0.083, 0.070, 0.058),
    2.5: (0.095, 0.080, 0.065),
    3: (0.109, 0.090, 0.072),
    3.5: (0.120, 0.100, 0.083),
    4: (0.134, 0.110, 0.095),
    5: (0.160, 0.125, 0.109),
    6: (0.192, 0.140, 0.122),
    8: (0.271, 0.200, 0.170),
    10: (0.338, 0.250, 0.212),
    12: (0.405, 0.280, 0.254),
}
# Inches, outside diameter and wall: ductile iron of pressure class 350, then pit-cast class B.
_IRON = {
    3: ((3.96, 0.25), (3.96, 0.42)),
    4: ((4.80, 0.25), (5.00, 0.45)),
    6: ((6.90, 0.25), (7.10, 0.48)),
    8: ((9.05, 0.25), (9.05, 0.51)),
    10: ((11.10, 0.26), (11.10, 0.57)),
    12: ((13.20, 0.28), (13.20, 0.62)),
    14: ((15.30, 0.31), (15.30, 0.66)),
    16: ((17.40, 0.34), (17.40, 0.70)),
    18: ((19.50, 0.36), (19.50, 0.75)),
    20: ((21.60, 0.38), (21.60, 0.80)),
    24: ((25.80, 0.43), (25.80, 0.89)),
    30: ((32.00, 0.49), (32.00, 1.03)),
    36: ((38.30, 0.56), (38.30, 1.15)),
}

_SCHEDULE_WORDS = re.compile(r"^(?:SCHEDULE|SCHED|SCH|TYPE|CLASS|PC|S(?=\d))|(?<=\d)\.0+$")
_SCHEDULE_SYNONYMS = {
    "STANDARD": "STD",
    "STDWT": "STD",
    "XH": "XS",
    "EXTRASTRONG": "XS",
    "XXH": "XXS",
}


def wall_name(schedule: str) -> str:
    """A bore's schedule in words, or nothing for a bore that a team typed in."""
    if schedule == SPECIAL_WALL:
        return "special wall"
    if schedule in _TUBING_SIZES:
        return f"tubing of that outside diameter, wall {schedule.removesuffix(' tube')} in"
    return f"schedule {schedule}" if schedule else ""


def schedules(family: Family) -> list[str]:
    return [schedule for series in _SERIES[family] for schedule in series]


def read_schedule(text: str, family: Family) -> str:
    """The table's name for a schedule typed as 40, SCH40, "Sch. 40", STD, 10S, Type L or SDR 11."""
    if family == "tubing":
        return _read_tubing_wall(text)
    plain = re.sub(r"[\s_-]|\.(?!\d)|(?<!\d)\.", "", text[:40].upper()).replace("SDR", "DR")
    plain = _SCHEDULE_WORDS.sub("", plain)
    known = schedules(family)
    for name in (_SCHEDULE_SYNONYMS.get(plain, plain), f"DR{plain}"):
        if name in known:
            return name
    raise QuantityError(
        f"'{text[:40]}' is not a schedule of {family.replace('-', ' ')} pipe; "
        f"use {', '.join(known)}"
    )


def _read_tubing_wall(text: str) -> str:
    """A wall typed as 0.049, .049", 0,049 in, 1.24 mm or 18 BWG."""
    plain = re.sub(r"wall|tub(?:e|ing)|w\.?t\.?|\s", "", text[:40].casefold()).replace(",", ".")
    gauge = re.fullmatch(r"(\d\d)(?:bwg|ga|gauge)|bwg(\d\d)", plain)
    if gauge and (name := _TUBING_GAUGES.get(int(gauge[1] or gauge[2]))):
        return name
    if typed := re.fullmatch(r'(\d?\.\d+)(mm|in|inch|"|”|)', plain):
        inches = float(typed[1]) / 25.4 if typed[2] == "mm" else float(typed[1])
        if (name := f"{inches:.3f} tube") in _TUBING_SIZES:
            return name
    walls = ", ".join(name.removesuffix(" tube") for name in _TUBING_SIZES)
    raise QuantityError(f"'{text[:40]}' is not a wall of tubing; use {walls}, in inches")


@lru_cache(maxsize=4096)
def find_bore(family: Family, nps: float, schedule: str) -> Bore | None:
    """The bore of a size, or None if the family has no such size in any schedule.

    Where the schedule skips the size, the next heavier one is used. Failing that, the wall keeps
    the proportion that it has in the nearest size, and so holds about the same pressure.
    """
    series = next(series for series in _SERIES[family] if schedule in series)
    missing = f"Schedule {schedule} is not made in NPS {nps_label(nps)}"
    for heavier in series[series.index(schedule) :]:
        if section := _table(family, heavier).get(nps):
            note = "" if heavier == schedule else f"{missing}; schedule {heavier} is used."
            return Bore(nps, heavier, tidy(section.outside - 2 * section.wall, 7), note)
    if (outside := outside_diameter(family, nps)) is None:
        return None
    own = _table(family, schedule)
    nearest = min(own, key=lambda size: abs(size - nps))
    wall = outside * own[nearest].wall / own[nearest].outside
    note = f"{missing}; its wall is taken in proportion to that of NPS {nps_label(nearest)}."
    return Bore(nps, SPECIAL_WALL, tidy(outside - 2 * wall, 5), note)


@lru_cache(maxsize=1024)
def outside_diameter(family: Family, nps: float) -> float | None:
    tables = (_table(family, other) for other in schedules(family))
    return next((table[nps].outside for table in tables if nps in table), None)


@cache
def _table(family: Family, schedule: str) -> _Table:
    if family == "tubing":
        wall = float(schedule.removesuffix(" tube")) * INCH
        return {size: _Section(size * INCH, wall) for size in _TUBING_SIZES[schedule]}
    if family == "copper":
        walls = {nps: row["KLM".index(schedule)] for nps, row in _COPPER_WALLS.items()}
        return {nps: _Section((nps + 0.125) * INCH, w * INCH) for nps, w in walls.items() if w}
    if family in ("ductile-iron", "cast-iron"):
        column = 0 if family == "ductile-iron" else 1
        rows = {nps: row[column] for nps, row in _IRON.items()}
        return {nps: _Section(outside * INCH, w * INCH) for nps, (outside, w) in rows.items()}
    from fluids.piping import schedule_lookup

    key = {"steel": "{}", "pvc": "{}D1785", "hdpe": "{}F2619IPS"}[family]
    sizes, _, outsides, walls_mm = schedule_lookup[key.format(schedule.replace(".", ""))]
    table = {
        nps: _Section(outside / 1000, wall / 1000)
        for nps, outside, wall in zip(sizes, outsides, walls_mm, strict=True)
    }
    if family == "steel" and schedule in _LARGE_STEEL_WALLS:
        wall = _LARGE_STEEL_WALLS[schedule] * INCH
        table |= {nps: _Section(nps * INCH, wall) for nps in _LARGE_STEEL_SIZES}
    return table
