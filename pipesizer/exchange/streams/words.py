"""The words of stream tables: their phases, properties, name rows and cases."""

import re
from functools import lru_cache

from pipesizer.exchange.linelist.vocabulary import Words, words_of

LONGEST_LABEL = 150
OVERALL = "overall"
# Aspen's MIXED substream, where the table also has the whole stream with its solids.
FLUIDS = "fluids"
# Two liquids are "liquid 1" and "liquid 2", and both together "liquid".
LIQUIDS = ("liquid 1", "liquid 2")

# Aspen's property sets, and short forms that no line list has.
_SHORT = {
    "rhomx": "density",
    "massrhom": "density",
    "mumx": "viscosity",
    "sigmamx": "surface tension",
    "cpcvmx": "cp cv",
    "zmx": "z",
    "mwmx": "mw",
    "massflmx": "mass flow",
    "moleflmx": "mole flow",
    "volflmx": "volume flow",
    "vfrac": "vapour mole fraction",
    "massvfra": "vapour mass fraction",
    "lfrac": "liquid mole fraction",
    "vf": "vapour fraction",
    "overall": "bulk",
    "slurry": "total",
    "pulp": "total",
    "1st": "1",
    "first": "1",
    "2nd": "2",
    "second": "2",
    "liquid1": "liquid 1",
    "liquid2": "liquid 2",
    "liquids": "liquid",
    "solids": "solid",
    "phases": "phase",
    "surf": "surface",
    "tens": "tension",
}
_SHORT_FORM = re.compile(rf"(?i)\b({'|'.join(_SHORT)})\b")


@lru_cache(maxsize=8192)
def label_words(text: str) -> Words:
    return words_of(_SHORT_FORM.sub(lambda found: _SHORT.get(found[0].lower(), ""), text))


def _any_of(text: str) -> Words:
    return frozenset().union(*map(label_words, text.split()))


def _phrases(text: str) -> set[Words]:
    return {label_words(phrase) for phrase in text.split(",")}


FILLER = _any_of(
    "phase stream total mixture mix mixed average avg mean operating flowing process fluid "
    "properties property basis only master substream gauge absolute wet"
)
STANDARD = _any_of("standard ideal cond")
ACTUAL = _any_of("actual act")
BASES = {
    "mole": _any_of("mole moles"),
    "mass": _any_of("mass weight massic"),
    "volume": _any_of("volume"),
}
FLOW = _any_of("flow rate rates flowrates")
FRACTION = _any_of("fraction percent")
COMPOSITION = _any_of("fractions fracs percents composition compositions comp component components")
HEAT = _any_of("heat enthalpy enth entropy duty power energy work")
QUALIFIERS = _any_of("design max min rated case summer winter")
MAY_BE_COMPONENT = _any_of("oil hydrocarbon hc light heavy")
VAPOUR_PRESSURE = _phrases("vapour pressure, true vapour pressure, liquid vapour pressure, true vp")
SYMBOLS = _phrases("t, p")
OF_A_PHASE = _phrases("flow, flow rate, rate, density, viscosity")
PROPERTIES = {
    phrase: quantity
    for quantity, phrases in {
        "temperature": "temperature, t",
        "pressure": "pressure, p",
        "density": "density",
        "gravity": "sg, specific gravity, sp gravity",
        "viscosity": "viscosity, dynamic viscosity, kinematic viscosity",
        "molar_mass": "mw, molecular weight, molecular mass",
        "compressibility": "z, z factor, compressibility, compressibility factor, "
        "compressibility z, compressibility factor z",
        "heat_capacity_ratio": "cp cv, cp cv gamma, cp cv ratio, heat capacity ratio, "
        "heat capacity ratio cp cv, specific heat ratio, specific heat ratio cp cv",
        "surface_tension": "surface tension",
    }.items()
    for phrase in _phrases(phrases)
}
# The longest first, so that "heavy liquid" is not taken for "liquid".
_SECTIONS = sorted(
    (
        (phrase, section)
        for section, phrases in {
            "vapour": "vapour, gas, vapour gas",
            "liquid": "liquid, overall liquid, combined liquid, bulk liquid",
            "liquid 1": "liquid 1, light liquid, hydrocarbon liquid, hc liquid, oil, oil liquid, "
            "organic liquid, organic phase, dry liquid",
            "liquid 2": "liquid 2, heavy liquid, aqueous, aqueous liquid, water phase, "
            "free water, liquid water phase",
            "solid": "solid, cisolid, cipsd, nc substream, ncpsd",
            OVERALL: "overall, bulk",
        }.items()
        for phrase in _phrases(phrases)
    ),
    key=lambda pair: (-len(pair[0]), sorted(pair[0])),
)
_WHOLE = _any_of("total mixture mixed stream")
_NAME_ROWS = [
    _phrases(
        "stream no, stream id, stream tag, pfd stream no, stream reference, stream code, "
        "pfd stream, hmb stream no, hmb stream"
    ),
    _phrases("stream, stream name, material stream, stream label, process stream"),
    _phrases("name, object, no, id, tag, streams, material streams, stream names, energy streams"),
]
_NEUTRAL = _any_of(
    "property properties parameter parameters variable item unit component components quantity "
    "description"
)
_CASE_LABEL = re.compile(
    r"(?i)((operating|process|design|simulation)[ _])?(case|scenario|mode)([ _](name|no\.?|id))?:?"
)
_CASE_WORDS = (
    r"start[- _]?up|shut[- _]?down|turn[- _]?down|summer|winter|upset|emergency|future|"
    r"regen(?:eration)?|sor|eor|(?:start|end) of run"
)
_CASE_TITLES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?:.*\W)?(?:case|scenario)(?: name)? ?[:=–-] ?(\S.{0,59})",
        r"(?:.*\W)?((?:case|scenario) ?(?:\d{1,2}|[A-Z])\b.{0,40})",
        r"(?:.*[:,(–—] ?|.* - )?([\w %-]{1,50}?) (?:case|operation)\)?",
        rf"(?:.*[:,(–—] ?|.* - )?({_CASE_WORDS})\)?",
    )
]
_SOLIDS = re.compile(
    r"(?i)(?<![^\W_])(solids?|c_?w(?!.*/h)|(cv|consistency)\b.*%|% ?cv|conc\w*\.? by (w\w*t|mass))"
    r"(?![^\W_])"
)
_NO_SLURRY = re.compile(r"(?i)dissolved|ppm|mg ?/|enthalpy|entropy")
_BARE_CASE = re.compile(r"(?i)normal|base|design|rated|(max|min)(imum|\.)?")


def split_section(words: Words) -> tuple[str, Words]:
    """The phase that `words` name, if any, and the other words."""
    for phrase, section in _SECTIONS:
        if phrase <= words:
            return section, words - phrase
    return "", words


def section_of(text: str) -> str:
    """For a heading such as "*** VAPOR PHASE ***" or "Total stream"."""
    words = label_words(text[:LONGEST_LABEL])
    section, rest = split_section(words)
    if not rest <= FILLER | ACTUAL:
        return ""
    return section or (OVERALL if words & _WHOLE and words != {"stream"} else "")


def name_rank(text: str) -> int | None:
    """0 for the surest label of the streams' names, such as "Stream No."."""
    words = label_words(text[:LONGEST_LABEL]) - {"unit", "property", "parameter"}
    return next((rank for rank, phrases in enumerate(_NAME_ROWS) if words in phrases), None)


def is_neutral(text: str) -> bool:
    """Whether it may stand in the corner of a table, beside the streams' names."""
    return label_words(text[:LONGEST_LABEL]) <= _NEUTRAL


def is_unit_heading(text: str) -> bool:
    return label_words(text[:LONGEST_LABEL]) == {"unit"}


def is_remarks(text: str) -> bool:
    return label_words(text[:LONGEST_LABEL]) == {"remarks"}


@lru_cache(maxsize=8192)
def suggests_solids(text: str) -> bool:
    text = text[:LONGEST_LABEL]
    is_named = "solids" in words_of(text) or _SOLIDS.search(text)
    return bool(is_named) and not _NO_SLURRY.search(text)


def is_no_unit(text: str) -> bool:
    return not re.search(r'[\w%"℃℉]', text) or text.casefold().strip("()[]") in ("none", "n/a")


def is_case_label(text: str) -> bool:
    return bool(_CASE_LABEL.fullmatch(text))


def case_title(text: str) -> str:
    """The case that a title such as "Case: Winter" or "HMB - Summer" names."""
    if len(text) > LONGEST_LABEL or is_case_label(text):
        return ""
    return next((found[1].strip() for p in _CASE_TITLES if (found := p.fullmatch(text))), "")


def is_case_name(text: str) -> bool:
    return bool(case_title(text) or _BARE_CASE.fullmatch(text))
