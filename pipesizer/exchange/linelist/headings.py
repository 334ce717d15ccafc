"""What one column's heading means. A heading is its cells in the header rows, top first."""

import re
from collections.abc import Iterator
from functools import lru_cache

from calcs.catalogue.lookup import name_key
from calcs.sizing.fields import LINE_FIELDS
from pipesizer.exchange.linelist.meanings import (
    BY_UNIT_ALONE,
    LIMIT_FIELDS,
    STAND_IN,
    TOLD_BY_UNIT,
    Heading,
    Meaning,
    field_named,
    limit_named,
    phase_named,
)
from pipesizer.exchange.linelist.spellings import bare_unit, dimension_of, unit_for
from pipesizer.exchange.linelist.translate import HAN, english_unit, entries
from pipesizer.exchange.linelist.unitless_headings import fitting_column, vapour_share
from pipesizer.exchange.linelist.vocabulary import (
    AT,
    FILLER_OF_QUANTITIES,
    MODIFIERS,
    OTHER_SUBJECTS,
    QUALIFIERS,
    RESULT_WORDS,
    Words,
    word_set,
    words_of,
)

_LONGEST_HEADING = 150
_BOUNDARY = re.compile(
    rf"^|(?<=[\s_,:/-])(?=\S)|(?=[(\[{{°º℃])|(?<=[a-z])(?=[A-Z])|(?<=[{HAN}])(?=[A-Za-z])"
)
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_STANDARD_STATE = re.compile(rf"(?i){AT} ?(1[56]|20|60|0|std|stp|ntp|standard)|[(\[]normal ?m")
_RUN_OF_A_SLOPE = re.compile(r"(?i)(slope|fall|gradient)\W+1 ?(:|in|/) ?[nx]?\W*")
# With any other unit, or none, these are a loss coefficient, a drop in level and a friction.
_BY_SYMBOL_AND_UNIT = re.compile(r"(?i)(?:(k)(?=.*[nⁿ])|fall|gradient)\b(.+)")
# With no per cent sign, CW is more likely cooling water.
_SOLIDS_BY_WEIGHT = re.compile(
    r"(?i)(?=.*%)\W*(?:(?:slurry|pulp)\W+)?c_?w"
    r"(?:[\W_]+(?:w/w|wt|(?:by )?(?:weight|mass)|solids))*\W*"
)
_COUNT_OF_LINES = re.compile(r"(?i)(no|number|#)\.? of (pipe ?)?(lines|pipes)\b")
_STATED_STATE = re.compile(rf"(?i){AT} ?(\d|std|stp|ntp|standard)")
_ACTUAL_STATE = re.compile(r"(?i)\bact(ual)?\b|(@|\bat\b) ?(op|flowing|line|cond|p ?[,&] ?t)")
# A gas's flow in a plain volume would be asked about, so the unit keeps what the heading said.
_ACTUAL_UNITS = dict.fromkeys(("m3/h", "m³/h", "m3/hr", "m³/hr"), "Am3/h")
_ACTUAL_UNITS |= dict.fromkeys(("cfm", "ft3/min", "ft³/min"), "acfm")
# As in "dP/100 m (bar)", whose unit is bar/100 m.
_PER = "|".join(["/", "per", *(word for word, english in entries("headings") if english == "per")])
_PER_LENGTH = re.compile(
    rf"(?i)(?:{_PER}|_) ?(?:(?P<run>1000?) ?(?P<unit>m|ft|feet|м|米)|km)(?![^\W_])"
)
_FREE_AIR = re.compile(
    r"(?i),? ?(\b(f\.?a\.?d\.?|anr|free[- ](air|gas)( deliver\w+)?|atmospheric(?= flow| vol))|"
    r"(@|\bat\b) ?(1 ?atm|atm(os\w*)?\.?|ambient)( (conditions?|pressure))?)(?!\w)"
)
_OTHER_MARGINS = OTHER_SUBJECTS | word_set("pressure temperature npsh thickness wall test length")
# With a unit of one of its fields, the word is that field's whole name.
_QUALIFIED = {
    "min": ("min_flow",),
    "max": ("max_flow",),
    "operating": ("flow", "pressure", "temperature"),
    "design": ("flow", "design_pressure", "design_temperature"),
    "test": ("test_pressure",),
}
_GAUGE_OR_ABSOLUTE = re.compile(r"(?i)[(\[]([ag])[)\]]")
_MULTIPLIER = re.compile(r"x?\d+(e\d+)?|0+s|k|m|mm|thousands?|millions?")
# Such as x100, 10³, 1E3, ('000), 1000 kg/h, /1000 and M lb/h; not 2 x 100 %, P-1000 or per 1000 ft.
_SCALE = re.compile(
    r"(?i)(?<!\d)(?<!\d )(?:(?<![^\W_])x|[×*]) ?(?:10|1[,.' ]000|0[.,]0*1)(?!\d* ?%)"
    r"|(?<![\d.,-])(?:10 ?[\^⁻²³⁶⁹]|1e[-+]?\d)"
    r"|(?:[(\[]|(?<!1 )\bin )['’]?(?:1[,.' ]?)?000(?![1-9])|(?<![\w-])000['’]?s\b"
    r"|(?<!at )(?<!@ )(?<= )1[,.]?000 ?[a-z]\S*/|[/÷] ?1[,.]?000 ?(?:$|[()\[\]])"
    r"|(?<![\w/])(?:k|mm?) (?:lb|kg|gal|gpm|bbl|bpd|scf)|(?-i:[(\[]k[)\]])"
)
_SCALE_WORDS = word_set("thousand thousands million millions")


def understand(heading: Heading) -> Meaning | None:
    """A lowest value never stands in for the normal one: a Min temp may be the metal's."""
    meaning = _meaning(heading)
    return None if meaning and meaning.extreme == "min" else meaning


def extreme_of(heading: Heading) -> Meaning | None:
    """For the Min or the Max of a condition or a property."""
    meaning = _meaning(heading)
    return meaning if meaning and meaning.extreme else None


@lru_cache(maxsize=1024)
def has_multiplier(header: str) -> bool:
    """Whether it scales its figures, other than by a unit that is known, as klb/h is."""
    header = header[:_LONGEST_HEADING]
    meaning = _meaning((header,))
    if meaning and meaning.unit:
        return False
    return bool(_SCALE.search(header) or words_of(header) & _SCALE_WORDS)


@lru_cache(maxsize=8192)
def _meaning(heading: Heading) -> Meaning | None:
    if not heading or sum(map(len, heading)) > _LONGEST_HEADING:
        return None
    if _RUN_OF_A_SLOPE.fullmatch(" ".join(heading)):
        return Meaning("slope", unit="run/fall")
    if found := _BY_SYMBOL_AND_UNIT.fullmatch(" ".join(heading)):
        name = "consistency" if found[1] else "slope"
        if unit := unit_for(name, found[2]):
            return Meaning(name, 1, unit)
    text = " ".join(heading)
    if _SOLIDS_BY_WEIGHT.fullmatch(text):
        return Meaning("solids_by_mass", 1)
    if fitting := fitting_column(text):
        return Meaning("fittings", unit=fitting)
    if share := vapour_share(text):
        return Meaning("vapour_fraction", *share)
    if "%" in text and set() < words_of(text) <= {"flow", "stream"}:
        return Meaning("stream_share", 1)
    if ("fad" in words_of(text) or _FREE_AIR.search(text)) and (free_air := _free_air(heading)):
        return free_air
    meaning = _per_length(heading) or _with_unit(heading) or _without_unit(heading)
    meaning = meaning or _by_qualifier(heading) or _by_unit_alone(heading)
    return _in_context(meaning, heading) if meaning else None


def _in_context(meaning: Meaning, heading: Heading) -> Meaning | None:
    """What the rest of the heading makes of it."""
    text = " ".join(heading)
    if meaning.field in (*LIMIT_FIELDS, "outlet_pressure"):
        is_head = meaning.strange_unit and _PER_LENGTH.search(text)
        return None if is_head or words_of(text) & RESULT_WORDS else meaning
    if meaning.field == "tag" and _COUNT_OF_LINES.match(text):
        return None
    if meaning.field == "design_margin":
        has_unit = any(unit_in(heading, name) for name in ("pressure", "length", "temperature"))
        return None if has_unit or words_of(text) & _OTHER_MARGINS else meaning
    # A pulp's consistency is its share of fibre.
    if meaning.field == "consistency" and "%" in text:
        return None
    if meaning.field.endswith("flow") and _STANDARD_STATE.search(text):
        return _at_standard_state(meaning)
    is_actual = "actual" in words_of(text) or _ACTUAL_STATE.search(text)
    if meaning.field.endswith("flow") and is_actual:
        return meaning._replace(unit=_ACTUAL_UNITS.get(name_key(meaning.unit), meaning.unit))
    if meaning.field in ("density", "viscosity") and _STATED_STATE.search(text):
        meaning = meaning._replace(rank=meaning.rank + STAND_IN)
    if meaning.field in ("density", "viscosity") and meaning.phase:
        return meaning._replace(field=phase_field(meaning.phase, meaning.field))
    return meaning


def _free_air(heading: Heading) -> Meaning | None:
    """Its unit says so, as the line keeps no heading."""
    plain = tuple(_FREE_AIR.sub(" ", part).replace("( )", "") for part in heading)
    meaning = _with_unit(("flow", *plain)) or _by_unit_alone(plain)
    if meaning and meaning.field.endswith("flow"):
        is_volume = dimension_of("flow", meaning.unit) == "volume_flow"
        return meaning._replace(unit=f"{meaning.unit} FAD") if is_volume else meaning
    return None


def _per_length(heading: Heading) -> Meaning | None:
    """A drop that is allowed in each length of pipe."""
    if not (found := _PER_LENGTH.search(" ".join(heading))):
        return None
    rest = tuple(_PER_LENGTH.sub("", part) for part in heading)
    meaning = _with_unit(rest) or _without_unit(rest)
    if not meaning or meaning.field not in ("available_pressure_drop", "max_gradient"):
        return None
    run = found["run"] + english_unit(found["unit"]).replace("feet", "ft") if found["run"] else "km"
    drop = meaning.unit or meaning.strange_unit
    unit = unit_for("max_gradient", f"{drop}/{run}") or ""
    return Meaning("max_gradient", meaning.rank, unit, "" if unit else drop)


def phase_field(phase: str, name: str) -> str:
    """The field for the density or the viscosity of one phase."""
    return f"liquid_{name}" if phase == "liquid" else f"vapour_{name}"


def is_group_name(text: str) -> bool:
    """Such as "Design conditions" or "Insulation", which changes what the names under it mean."""
    words = words_of(text[:_LONGEST_HEADING]) - FILLER_OF_QUANTITIES - {"heat"}
    return bool(words) and words <= QUALIFIERS | OTHER_SUBJECTS | MODIFIERS


def _unit_splits(heading: Heading) -> Iterator[tuple[Heading, str]]:
    """Each way to take something that may be a unit out of the heading."""
    for at in reversed(range(len(heading))):
        part = re.sub(r"(?i)(?<=_)(kg|lb)s$", r"\1/s", heading[at])
        cuts = [(found.start(), len(part)) for found in _BOUNDARY.finditer(part)]
        cuts += [found.span() for found in _BRACKETS.finditer(part)]
        cuts += [found.span() for found in re.finditer(r"\S+(?= ?@)", part)]
        for start, end in cuts:
            rest = f"{part[:start]} {part[end:]}"
            yield (*heading[:at], rest, *heading[at + 1 :]), part[start:end]


def _with_unit(heading: Heading) -> Meaning | None:
    for names, text in _unit_splits(heading):
        named = field_named(names, has_unit=True)
        if unit_for("max_velocity", text):
            # The unit tells that V max is a velocity.
            words = frozenset().union(*map(words_of, names)) - {"v", "w", "u"}
            named = limit_named(words | {"velocity"}, has_unit=True) or named
        # "Allowable dP" limits the whole line or a length of it, as its unit says.
        if named and named.field == "available_pressure_drop" and unit_for("max_gradient", text):
            named = named._replace(field="max_gradient")
        is_count = named and named.field in ("fittings", "vapour_fraction")
        if named and not is_count and (unit := unit_for(named.field, text)):
            return _modified(named._replace(unit=unit), frozenset().union(*map(words_of, names)))
    return None


def _modified(meaning: Meaning, words: Words) -> Meaning:
    if dimension_of(meaning.field, meaning.unit) == "pressure":
        for word in ("gauge", "absolute"):
            if word in words and (unit := unit_for(meaning.field, meaning.unit + word[0])):
                return meaning._replace(unit=unit)
    is_standard = "standard" in words and "fad" not in words
    return _at_standard_state(meaning) if is_standard else meaning


def _at_standard_state(meaning: Meaning) -> Meaning:
    """A "standard flow" in m³/h may be Nm³/h, Sm³/h or a liquid's volume: that must be asked."""
    if dimension_of(meaning.field, meaning.unit) == "volume_flow":
        return meaning._replace(
            rank=meaning.rank + 1, unit="", strange_unit=f"standard {meaning.unit}"
        )
    return meaning._replace(rank=meaning.rank + STAND_IN * (meaning.field == "density"))


@lru_cache(maxsize=1024)
def unit_under(header: str, field: str, unit: str) -> str:
    """A row's own unit, with what the heading adds: bar under "Pressure (abs)" is bara.

    It is empty for a plain volume under a standard flow, which the heading leaves open.
    """
    header, dimension = header[:_LONGEST_HEADING], dimension_of(field, unit)
    words = words_of(header)
    if dimension == "pressure":
        if mark := _GAUGE_OR_ABSOLUTE.search(header):
            return unit_for(field, unit + mark[1].lower()) or unit
        return _modified(Meaning(field, unit=unit), words).unit
    if dimension != "volume_flow" or unit.casefold().startswith(("am", "acf")):
        return unit
    if "fad" in words or _FREE_AIR.search(header):
        return f"{unit} FAD" if name_key(unit) in _ACTUAL_UNITS else ""
    return "" if "standard" in words or _STANDARD_STATE.search(header) else unit


def _without_unit(heading: Heading) -> Meaning | None:
    if named := field_named(heading, has_unit=False):
        # With no unit, P1 is more likely a pump or a paint code.
        if words_of(heading[-1]) in ({"p1"}, {"p2"}):
            return None
        if named.field == "current_size":
            words = frozenset().union(*map(words_of, heading))
            return named._replace(unit="DN" if "dn" in words else "NPS" if "nps" in words else "")
        lacks_unit = LINE_FIELDS[named.field].measure and not named.unit
        return named._replace(rank=named.rank + 0.5) if lacks_unit else named
    # What is left is a name with a remark, or with a unit that is not known.
    for names, text in _unit_splits(heading):
        is_aside = _BRACKETS.fullmatch(text.strip()) or re.fullmatch(r"[^\s(]+/\S+", text)
        if is_aside and (named := field_named(names, has_unit=False)):
            if not LINE_FIELDS[named.field].measure or named.unit:
                return named._replace(rank=named.rank + 0.5)
            # An allowable gradient is no pressure drop.
            if named.field == "available_pressure_drop" and "/" in text:
                return None
            return named._replace(rank=named.rank + 1, strange_unit=bare_unit(text))
    return None


def _by_qualifier(heading: Heading) -> Meaning | None:
    """Such as "Max (m3/h)" or "Hydrotest (psig)"."""
    for names, text in _unit_splits(heading):
        words = frozenset().union(*map(words_of, names)) - {"leak"}
        for field in _QUALIFIED.get(min(words), ()) if len(words) == 1 else ():
            if len(text) > 1 and (unit := unit_for(field, text)):
                return Meaning(field, 2, unit)
    return None


def _by_unit_alone(heading: Heading) -> Meaning | None:
    for names, text in _unit_splits(heading):
        words = frozenset().union(*map(words_of, names))
        if len(bare_unit(text)) < 2 or words & (OTHER_SUBJECTS | {"min", "test"}):
            continue
        for field in TOLD_BY_UNIT:
            is_set_off = not words or _BRACKETS.fullmatch(text.strip()) or "/" in text
            if is_set_off and (unit := unit_for(field, text)):
                if any(map(_MULTIPLIER.fullmatch, words)):
                    return Meaning(field, BY_UNIT_ALONE, strange_unit=" ".join(heading))
                # "Steel density" is some other density; a name in unknown words may be the one.
                if field == "flow" or field not in words:
                    phase = phase_named(words) if field == "flow" else ""
                    return _modified(Meaning(field, BY_UNIT_ALONE, unit, phase=phase), words)
    return None


def unit_in(heading: Heading, field: str) -> str:
    """The unit that the heading gives, once its field is known from elsewhere."""
    if field in ("fittings", "vapour_fraction"):
        meaning = understand(heading)
        return meaning.unit if meaning and meaning.field == field else ""
    splits = _unit_splits(tuple(part[-_LONGEST_HEADING:] for part in heading))
    for names, text in splits:
        # A heading that is only T or F is a name.
        if (len(text) > 1 or any(map(str.strip, names))) and (unit := unit_for(field, text)):
            return _modified(Meaning(field, 0, unit), words_of(" ".join(names))).unit
    return ""
