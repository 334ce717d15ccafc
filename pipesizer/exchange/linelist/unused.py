"""Columns that are not used, though their name or unit suggests that they bear on the size."""

import re
from typing import NamedTuple

from calcs.sizing.fields import LINE_FIELDS
from calcs.units.placeholders import placeholder
from pipesizer.exchange.linelist.contents import COORDINATES, is_phase, is_pressure_drop
from pipesizer.exchange.linelist.findings import Answer, Column, LineList, Question, Row, sentence
from pipesizer.exchange.linelist.headings import extreme_of, has_multiplier
from pipesizer.exchange.linelist.mapping import CUSTOM
from pipesizer.exchange.linelist.meanings import BY_UNIT_ALONE
from pipesizer.exchange.linelist.sample import Sample, number_in
from pipesizer.exchange.linelist.spellings import dimension_of
from pipesizer.exchange.linelist.unitless_headings import FITTING_WORDS, LOSS_COEFFICIENT
from pipesizer.exchange.linelist.vocabulary import (
    FILLER_OF_QUANTITIES,
    LIMIT_WORDS,
    MODIFIERS,
    RESULT_WORDS,
    Words,
    is_known,
    word_set,
    words_of,
)

HEAD_PER_LENGTH = re.compile(
    r"(?i)(?<![^\W_])(?:(m|ft) ?(?:/|per) ?(100|1000) ?(?:\1\b|')|(?:m ?/ ?km|mm ?/ ?m)\b)"
)
LOSS_WORDS = word_set("drop gradient friction pd hl")
# What ordinary lists hold, and no size depends on.
_ORDINARY = RESULT_WORDS - {"actual"} | word_set(
    "insulation tracing paint painting coating lining ambient jacket stress ndt nde ped hazard "
    "test weld welds joint corrosion thickness thk wall support supports span spacing steel metal "
    "pn class rating revision date drawing steamout pwht mdmt mawp maop mop burial depth cover "
    "wind sound sonic noise expansion thermal flange flanges spool spools price cost bop tos "
    "centreline centerline cl rack diagram sheet critical npsha pour boiling ignition maintain "
    "conductivity heat direction"
)
_OF_THE_DESIGN = word_set("design nominal available vacuum relief dp dt ps pt ts min max")
_PLAIN_RESULT = (FILLER_OF_QUANTITIES - {"required"}) | MODIFIERS
_PLAIN_RESULT |= word_set(
    "velocity v u w dp p pressure drop difference head friction frictional gradient operating "
    "outlet per 100 100m 100ft m ft km unit length superficial slug static elevation fittings"
)
_WANTED = LIMIT_WORDS | word_set("min design target recommended required economic optimum sizing")
_AT_AN_END = word_set(
    "outlet to from end exit discharge delivery back backpressure residual final required suction "
    "supply header terminal arrival user consumer battery 2 p2 receiver receiving tie vessel tank "
    "drum column target"
)
_MARGINS = word_set("margin contingency peaking diversity multiplier spare growth sf uplift")
_FACTORS = word_set("safety design flow max surge sizing capacity growth future")
_RESISTANCES = FITTING_WORDS | word_set(
    "strainer strainers filter filters orifice orifices reducer reducers cv kv zeta resistance"
)
_HEIGHTS = word_set("elevation height head lift rise fall level invert vertical static")
_NOT_ACTUAL = re.compile(r"(?i)fad|anr|free air|std\.?|standard|stp|ntp")
_OF_THE_FLUID = word_set("vapour quality wetness moisture gor solids slurry npsh flash froth")
# Each with a per cent sign.
_SUSPENDED = word_set("consistency cons cs ts ds sand fibre fiber bs entrained")
_DISSOLVED = word_set("concentration conc strength glycol pg eg meg antifreeze brix salinity tds")


class Suspect(NamedTuple):
    """`field` and `unit` are what it is likely to be, if anything is."""

    cause: str
    field: str = ""
    unit: str = ""
    is_likely: bool = True


def find_suspects(
    columns: list[Column], used: set[str], doubted: dict[Column, str], sample: Sample
) -> dict[Column, Suspect]:
    """`used` has the fields that other columns give."""
    judge = _Judge(columns, used, sample)
    suspects = {}
    for column in columns:
        if (column.use, column.source) != (CUSTOM, "header") or column.in_tag:
            continue
        if column in doubted and (meant := column.detected):
            field = "" if meant.rank >= BY_UNIT_ALONE and meant.field in used else meant.field
            suspects[column] = Suspect(doubted[column], field, meant.unit, is_likely=False)
        elif suspect := judge.suspect(column):
            is_taken = suspect.field in used and suspect.field != "fittings"
            suspects[column] = Suspect(suspect.cause) if is_taken else suspect
    return suspects


class _Judge:
    def __init__(self, columns: list[Column], used: set[str], sample: Sample) -> None:
        self._used, self._sample = used, sample
        others = [words_of(column.header) for column in columns if column.use == CUSTOM]
        self._has_coordinates = any(words & COORDINATES for words in others)
        # A velocity or a drop beside a size, or beside each other, is someone's result.
        figures = [w for w in others if w & {"velocity", "reynolds", "re"} or is_pressure_drop(w)]
        has_limits = used & {"max_velocity", "max_gradient", "available_pressure_drop"}
        self._has_results = bool("current_size" in used or has_limits or len(figures) > 1)
        self._has_results |= any(words & {"diameter", "size", "id", "bore"} for words in others)

    def suspect(self, column: Column) -> Suspect | None:
        words, texts = words_of(column.header), self._sample.texts(column)
        is_outranked = column.detected is not None and column.detected.rank < BY_UNIT_ALONE
        # Beside a slurry's density, a plain one may be that of its liquid.
        is_outranked = is_outranked and "slurry" not in words
        is_extreme = extreme_of(self._sample.headings[column.index])
        if not column.has_heading or column.header != column.custom_name:
            return None
        if not texts or is_outranked or _is_ordinary(words) or is_extreme:
            return None
        if not self._sample.numbers(column):
            if words & {"flow", "volume", "basis"} and any(map(_NOT_ACTUAL.fullmatch, texts)):
                return Suspect("it says that a flow is not the actual one; put that in its unit")
            is_of_phases = "phase" not in self._used and words & {"phase", "state", "fluid", "type"}
            if is_of_phases and all(map(is_phase, texts)):
                return Suspect("it holds phases", "phase")
            if not all(re.match(r"[<>≤≥]|\d[\d.,]* ?(-|–|to) ?\d[\d.,]*( |$)", t) for t in texts):
                return None
        return (
            self._limit(column, words)
            or self._process(column, words)
            or self._piping(column, words)
        )

    def _limit(self, column: Column, words: Words) -> Suspect | None:
        speed = self._sample.unit(column, "max_velocity")
        gradient = self._sample.unit(column, "max_gradient")
        drop = self._sample.unit(column, "available_pressure_drop")
        is_per_length = gradient or words & {"100", "100m", "100ft", "gradient", "km"}
        # With no limit beside it, PD may be a design pressure, and a gradient a slope.
        is_a_loss = words & LOSS_WORDS and words & (_WANTED - {"min", "design"})
        is_a_friction = "friction" in words and HEAD_PER_LENGTH.search(column.header)
        is_a_drop = is_pressure_drop(words) or is_a_loss or is_a_friction
        if speed or "velocity" in words:
            is_low = words & {"min", "settling", "deposit", "cleaning", "cleansing"}
            field, unit = ("min_velocity" if is_low else "max_velocity"), speed
        elif gradient or (is_a_drop and not self._is_at_a_point(column)):
            field = "max_gradient" if is_per_length else "available_pressure_drop"
            unit = gradient if is_per_length else drop
        elif words & {"mach", "rhov2", "erosional", "erosion"} and words & (_WANTED | {"c"}):
            return Suspect("it may be a limit, which a criteria set can give")
        elif words and words <= LIMIT_WORDS | {"min"}:
            return Suspect("its heading does not say of what it is the limit")
        else:
            return None
        name = words - words_of(unit or drop) - {"erosional", "erosion"}
        if "actual" in words or (name <= _PLAIN_RESULT and self._has_results):
            return None
        is_likely = bool(unit and words & _WANTED) and name <= _PLAIN_RESULT | _WANTED
        return Suspect("it may be a limit, or an earlier result", field, unit, is_likely)

    def _is_at_a_point(self, column: Column) -> bool:
        """DP in barg is a design pressure."""
        return dimension_of("pressure", self._sample.unit(column, "pressure")).endswith("_pressure")

    def _process(self, column: Column, words: Words) -> Suspect | None:
        used, unit_of = self._used, self._sample.unit
        is_more = "%" in column.header and words in ({"design"}, {"over", "operating"})
        if is_more or words & _MARGINS or (words & {"factor", "allowance"} and words & _FACTORS):
            return Suspect("it may be a margin on the flow", "design_margin")
        if "flow" in used and "liquid" in words and words & {"ideal", "equivalent", "standard"}:
            return None
        if (unit := unit_of(column, "flow")) or "flow" in words:
            field = "flow" if "flow" not in used else "min_flow" if "min" in words else "max_flow"
            return Suspect("it may be a flow that the line must carry", field, unit, bool(unit))
        for field in ("density", "viscosity"):
            is_given = any(name.endswith(field) for name in used)
            if not is_given and ((unit := unit_of(column, field)) or field in words):
                return Suspect(f"it may be the fluid's {field}", field, unit)
        if is_pressure_drop(words):
            return None
        if (unit := unit_of(column, "pressure")) or "pressure" in words:
            return self._pressure(words, unit)
        if (unit := unit_of(column, "temperature")) or "temperature" in words:
            is_wanted = "temperature" not in used and not words & _OF_THE_DESIGN
            cause = "it may be the operating temperature"
            return Suspect(cause, "temperature", unit) if is_wanted else None
        is_a_share = words & {"liquid", "gas", "water", "phase"} and (
            "%" in column.header or words & {"fraction", "percent", "cut", "content"}
        )
        is_suspended = words & _SUSPENDED and "%" in column.header
        if words & _DISSOLVED and "density" not in used:
            return Suspect("it may change the fluid; put the strength in the fluid's name")
        if words & _OF_THE_FLUID or is_a_share or is_suspended or words == {"v", "f"}:
            is_given = "vapour_fraction" in used and bool(words & {"liquid", "vapour", "gas"})
            if not is_given and not words >= {"npsh", "available"}:
                return Suspect("it may describe a second phase, or a need of the pump")
        return None

    def _pressure(self, words: Words, unit: str) -> Suspect | None:
        if words & _OF_THE_DESIGN - {"min", "max", "available"} or {"available", "max"} <= words:
            return None
        if "pressure" not in self._used and not words & {"available", "outlet", "to"}:
            return Suspect("it may be the operating pressure", "pressure", unit)
        if words & _AT_AN_END or ("pressure" not in words and _has_strange_word(words)):
            cause = "it may be the pressure at one end of the line"
            return Suspect(cause, "outlet_pressure", unit, is_likely=False)
        return None

    def _piping(self, column: Column, words: Words) -> Suspect | None:
        used, length = self._used, self._sample.unit(column, "length")
        if is_pressure_drop(words):
            return None
        if words & {"roughness", "hazen", "ε"} or (words == {"k", "mm"}):
            return Suspect("it is a roughness, which only a line's pipe class can give")
        if "equivalent" in words and not words & {"diameter", "size"}:
            return Suspect(
                "it may be an equivalent length", "equivalent_length", length, bool(length)
            )
        if "parallel" in words or words in ({"no", "line"}, {"no", "pipes"}):
            return Suspect("it may be a number of pipes that share the flow")
        if "min" in words and words - words_of(length) - {"min"} in ({"size"}, {"dn"}, {"bore"}):
            return Suspect("it may be a least size, which a criteria set can give")
        if "factor" in words and words & {"length", "complexity"}:
            return Suspect("it may lengthen the line, as an equivalent length does")
        if words == {"k"} and "fittings" not in used:
            return Suspect("it may be the fittings' loss coefficient", "fittings", LOSS_COEFFICIENT)
        is_a_resistance = words & _RESISTANCES or (words & {"l", "le"} and "d" in words)
        if is_a_resistance and not words & {"size", "tag", "weight"}:
            return Suspect(
                "it may add to the line's resistance (a count is the field fittings, with the "
                "kind of fitting as its unit)"
            )
        is_a_height = words & _HEIGHTS or words - words_of(length) == {"h"}
        if is_a_height and (length or words & {"elevation", "rise"}):
            if "rise" in used or self._has_coordinates:
                return None
            is_of_an_end = bool(words & (_AT_AN_END | {"inlet", "start", "1"}))
            cause = "it may bear on the rise, which is the outlet's level less the inlet's"
            return Suspect(cause) if is_of_an_end else Suspect(cause, "rise", length, False)
        if "length" in words or ("long" in words and length):
            return None if "length" in used else Suspect("it may be the length", "length", length)
        is_long = length.casefold() in ("m", "ft", "km") and not words & (COORDINATES | {"z"})
        if is_long and _has_strange_word(words):
            return Suspect("it may be a length or a rise", "length", length, "length" not in used)
        return None


def _is_ordinary(words: Words) -> bool:
    is_a_limit = "velocity" in words and words & {"noise", "critical"} and words & _WANTED
    if is_a_limit or words >= {"equivalent", "length"}:
        return False
    return bool(words & _ORDINARY) or words >= {"flash", "point"}


def _has_strange_word(words: Words) -> bool:
    """One that is too long for an abbreviation, and so may be of a language that is not known."""
    return any(len(word) > 4 and word.isalpha() and not is_known(word) for word in words)


def note_key(column: Column) -> str:
    """Where a row keeps its note about this column."""
    return f"custom.{column.custom_name}"


def ask_about(column: Column, suspect: Suspect, rows: list[Row], found: LineList) -> None:
    """Once for the column, and as a warning on each line that has a value in it."""
    cells = ((row, row.custom.get(column.custom_name, "")) for row in rows)
    filled = [
        (row, text)
        for row, text in cells
        if text and not placeholder(text) and number_in(text) != 0
    ]
    if not filled:
        return
    for row, text in filled:
        row.notes[note_key(column)] = sentence(
            f"'{text[:40]}' in {column} is not used, but may bear on the size"
        )
    answers = [Answer("Keep as a custom field", {"columns": {column.header: {"field": CUSTOM}}})]
    advice = "Map it to a field if one fits, or else to custom"
    if suspect.field:
        label = LINE_FIELDS[suspect.field].label
        unit = "" if has_multiplier(column.header) else suspect.unit
        choice = {"field": suspect.field} | ({"unit": unit} if unit else {})
        answers.insert(0, Answer(f"Read as: {label}", {"columns": {column.header: choice}}))
        advice = f"To use it, map it to {suspect.field}; if not, to custom"
    proposal = answers.pop(0) if suspect.field and suspect.is_likely else None
    message = f"{column} is not used, but {suspect.cause}. {advice}"
    found.ask(
        Question(
            "column",
            sentence(message),
            column.header,
            blocking=False,
            count=len(filled),
            examples=tuple(f"{row.where}: {text[:40]}" for row, text in filled[:3]),
            proposal=proposal,
            alternatives=tuple(answers),
        )
    )
