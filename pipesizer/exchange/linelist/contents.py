"""Second thoughts about a heading, from what the column holds and from its neighbours."""

import math
import re

from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.values import parse_phase
from calcs.units.parse import QuantityError
from pipesizer.exchange.linelist.findings import Column
from pipesizer.exchange.linelist.library import absolute_pressure
from pipesizer.exchange.linelist.mapping import CUSTOM
from pipesizer.exchange.linelist.meanings import BY_UNIT_ALONE, STAND_IN, Meaning
from pipesizer.exchange.linelist.phases import quantity_of
from pipesizer.exchange.linelist.sample import Sample
from pipesizer.exchange.linelist.spellings import dimension_of
from pipesizer.exchange.linelist.translate import english_cell
from pipesizer.exchange.linelist.unitless_headings import OF_THE_LIQUID
from pipesizer.exchange.linelist.vocabulary import (
    LIMIT_WORDS,
    Words,
    word_set,
    words_of,
)

COORDINATES = word_set("x y easting northing east north coordinate coordinates")
_WHAT_DROPS = word_set("pressure p head friction frictional line total")
_SOLIDS = word_set("solid solids ore sand fibre fiber tonnage bd ds")
_PART_OF_A_FLOW = _SOLIDS | word_set("bod cod dose dosage dosing active each nozzle sprinkler")
_GRAMS_A_LITRE = re.compile(r"(?i)m?g ?/ ?(l|dm)")
_DISSOLVED = _SOLIDS | word_set("concentration conc tds tss mlss salinity dose dosage")


def is_phase(text: str) -> bool:
    try:
        parse_phase(english_cell("phases", text) or text)
    except QuantityError:
        return False
    return True


def is_pressure_drop(words: Words) -> bool:
    return "dp" in words or bool(words & {"drop", "difference"} and words & _WHAT_DROPS)


def reconsider(columns: list[Column], sample: Sample) -> dict[Column, str]:
    """Sets aside columns that are not what they are called. Gives those to ask about, and why."""
    doubted = {}
    _name_by_contents(columns, sample)
    for column in columns:
        if column.source != "header" or column.use not in LINE_FIELDS or column.case:
            continue
        if column.use == "test_pressure" and _holds_a_medium(column, sample):
            column.use, column.detected = "test_medium", Meaning("test_medium", 2)
        elif _is_something_else(column, columns, sample):
            column.use, column.unit, column.detected = CUSTOM, "", None
        elif cause := _why_doubtful(column, columns, sample):
            doubted[column] = cause
    for column in doubted:
        column.use, column.unit = CUSTOM, ""
    return doubted


def _name_by_contents(columns: list[Column], sample: Sample) -> None:
    pressures = [one for one in columns if one.use == "pressure" and one.rank < STAND_IN]
    for column in columns:
        words = words_of(column.header)
        if column.source != "header" or column.case:
            continue
        is_needed = "required" in words and not words & {"inlet", "operating", "from"}
        others = (one for one in pressures if one is not column and one.use == "pressure")
        if column.use == CUSTOM and words == {"quality"}:
            # A quality class is a whole number.
            shares = sample.numbers(column)
            if "%" in column.header or (any(0 < one < 1 for one in shares) and max(shares) <= 1):
                column.use, column.detected = "vapour_fraction", Meaning("vapour_fraction")
        elif column in pressures and is_needed and any(not one.case for one in others):
            # Beside the pressure that a line has, this is the one that its user needs.
            column.use, column.detected = "outlet_pressure", Meaning("outlet_pressure", 1)


def _holds_a_medium(column: Column, sample: Sample) -> bool:
    """Under Pressure test may stand Hydro or Air."""
    texts = sample.texts(column)
    return bool(texts) and not column.unit and not any(re.search(r"\d", text) for text in texts)


def _is_something_else(column: Column, columns: list[Column], sample: Sample) -> bool:
    words, texts = words_of(column.header), sample.texts(column)
    if column.use == "phase" and words <= {"state", "line", "pipe"}:
        return bool(texts) and not any(map(is_phase, texts))
    if column.use == "stream_share" and "%" in column.header and "stream" not in words:
        return not any(other.use == "stream" for other in columns)
    if column.unit == OF_THE_LIQUID:
        # In a slurry, the rest is no vapour.
        return not sample.numbers(column) or any(
            words_of(other.header) & {"solid", "solids", "slurry"} for other in columns
        )
    if words == {"z"}:
        return any(words_of(other.header) & COORDINATES for other in columns)
    if column.use == "fittings" and column.unit:
        # A column of valves may hold their tags, and one called Check its checker's initials.
        is_alone = sum(other.use == "fittings" for other in columns) == 1
        is_vague = words <= {"check", "checks", "exit", "entry"}
        return (is_vague and is_alone) or bool(texts and not sample.numbers(column))
    is_loose = column.use in ("design_margin", "vapour_fraction") and column.rank > 0
    is_loose = is_loose or column.rank >= BY_UNIT_ALONE
    return is_loose and bool(texts) and not any(re.search(r"\d", text) for text in texts)


def _why_doubtful(column: Column, columns: list[Column], sample: Sample) -> str:
    words = words_of(column.header)
    if column.use == "design_margin" and "factor" in words and not words & {"flow", "margin"}:
        is_odd = any(0 < number < 1 or 1.5 < number < 5 for number in sample.numbers(column))
        return "it is no usual margin on a flow, and may be a factor on the wall" if is_odd else ""
    if column.rank >= BY_UNIT_ALONE and (cause := _why_only_a_part(column, columns)):
        return cause
    if column.use == "pressure" and words & {"from", "start", "supply", "initial"}:
        # Such a column must not stop an import for want of a unit.
        is_bare = sample.numbers(column) and not sample.unit(column, "pressure")
        is_alone = sum(other.use == "pressure" for other in columns) == 1
        is_unknown = is_bare and is_alone and not column.unit and column.unit_column is None
        return "it may be the operating pressure, in some unit" if is_unknown else ""
    if column.use == "outlet_pressure":
        return _why_not_the_outlet(column, columns, sample)
    if column.use in ("max_velocity", "min_velocity", "max_gradient", "available_pressure_drop"):
        is_velocity = column.use.endswith("velocity")
        for other in () if words & (LIMIT_WORDS - {"max"}) else columns:
            theirs = words_of(other.header)
            is_alike = "velocity" in theirs if is_velocity else is_pressure_drop(theirs)
            if is_alike and other.use == CUSTOM and "operating" in theirs:
                return f"beside {other}, it may be the result at another flow"
    return ""


def _why_only_a_part(column: Column, columns: list[Column]) -> str:
    """For a column that only its unit names. Solids (t/h) is not what the pipe carries."""
    words = words_of(column.header)
    if any(one.use == column.use and one.rank < BY_UNIT_ALONE and not one.case for one in columns):
        return ""
    if column.use == "density" and (words & _DISSOLVED or _GRAMS_A_LITRE.match(column.unit)):
        return "it may be a concentration, and not the density"
    if column.use != "flow":
        return ""
    is_dry = "dry" in words and not (column.phase == "gas" or "air" in words)
    is_carrier = "water" in words and any(
        other.use.startswith("solids_") or words_of(other.header) & _SOLIDS for other in columns
    )
    is_part = words & _PART_OF_A_FLOW or is_carrier
    if is_part or (is_dry and dimension_of("flow", column.unit) == "mass_flow"):
        return "it may be only a part of what the line carries"
    return ""


def _why_not_the_outlet(column: Column, columns: list[Column], sample: Sample) -> str:
    inlets = [other for other in columns if other.use in ("pressure", "upstream_pressure")]
    drops: list[float | None] = []
    if inlets:
        inlet = min(inlets, key=lambda other: other.rank)
        ends = (map(absolute_pressure, sample.quantities(one, one.unit)) for one in (inlet, column))
        drops = [start - end if start and end else None for start, end in zip(*ends, strict=True)]
    given = [drop for drop in drops if drop is not None]
    is_loose = column.rank >= 1 and "outlet" not in words_of(column.header)
    if is_loose and 2 * sum(drop > 0 for drop in given) <= len(given):
        return "it is not below a pressure at the inlet, so it may be a pump's or a vessel's"
    for other in columns if given else ():
        if other.use == CUSTOM and is_pressure_drop(words_of(other.header)):
            texts = sample.quantities(other, sample.unit(other, "available_pressure_drop"))
            stated = (quantity_of("available_pressure_drop", text) for text in texts)
            pairs = [(a, b.value) for a, b in zip(drops, stated, strict=True) if a and b]
            if pairs and all(math.isclose(*pair, rel_tol=0.05, abs_tol=1000) for pair in pairs):
                return f"it is the inlet's less {other}, so it may be an earlier result"
    return ""
