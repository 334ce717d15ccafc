"""A header as a set of English words. Their order does not matter."""

import re
from functools import lru_cache

from calcs.sizing.fields import LINE_FIELDS
from pipesizer.exchange.linelist.translate import (
    ENGLISH_WORDS,
    HAN,
    SINGLE_WORDS,
    chinese_words,
    english_words,
    entries,
    listed_forms,
    tokens_of,
)

Words = frozenset[str]


def word_set(text: str) -> Words:
    return frozenset(text.split())


# Names that are their own unit.
_WITH_UNIT = {
    "sg, specific gravity, sp gravity, spec gravity, relative density, s g, sg density": (
        "density",
        "SG",
    ),
    "slurry sg, slurry specific gravity": ("density", "SG"),
    "solids sg, solid sg, solids specific gravity, particle sg": ("solids_density", "SG"),
    "api, api gravity, deg api": ("density", "°API"),
}
# A symbol counts only with a unit of the right kind, or under Operating, Design or Test.
SYMBOLS = {"p": "pressure", "t": "temperature", "l": "length"} | dict.fromkeys("qwmvf", "flow")

QUALIFIERS = frozenset(["operating", "design", "test", "max", "min"])
# These change how a quantity is read, but not which one it is.
MODIFIERS = frozenset(["gauge", "absolute", "standard", "liquid", "vapour", "gas", "steam", "fad"])
LIMIT_WORDS = word_set("max available limit criteria")
# Under these, a velocity or a pressure is what someone worked out, and limits nothing.
RESULT_WORDS = word_set("result results calculated actual output outputs")
FILLER_OF_TEXT = frozenset(["line", "pipe", "process", "general", "identification", "route"])
FILLER_OF_QUANTITIES = word_set(
    "line pipe process fluid stream total estimated actual inlet upstream flowing average avg "
    "mean nominal mixture bulk required properties physical service internal sizing"
)
# Under these, Class, Size or Temperature is that of something other than the line.
OTHER_SUBJECTS = word_set(
    "insulation tracing ambient from to pump paint painting coating outlet result "
    "results calculated selected recommended jacket valve stress ndt ped hazard flushing"
)
_ASIDE = re.compile(r"\(?\b(?:see )?notes? ?\d[\d, &]*\)?|\(\d\)|[¹*†]|\b[dl]['’](?=\w)")
_AT_WORDS = "|".join(saying for saying, english in entries("headings") if english == "at")
# What starts a condition, as in "Density at 15 °C".
AT = rf"(?:@|\b(?:{_AT_WORDS})\b|\b[aà](?= \d))"
_CONDITION = re.compile(rf"{AT}([^()\[\]]*)")
# A condition with one of these is another quantity: the pressure at the outlet.
_TELLING = word_set("outlet to end exit delivery discharge user standard fad")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")


def _phrases(names: str) -> list[Words]:
    return [word_set(name) for name in names.split(",")]


# Each name's field, rank and the unit that it implies.
PHRASES: dict[Words, tuple[str, int, str]] = {
    phrase: (field.name, rank, field.unit)
    for field in LINE_FIELDS.values()
    for rank, names in enumerate(field.headers.split(";"))
    for phrase in _phrases(names)
} | {
    phrase: (field, 1, unit)
    for names, (field, unit) in _WITH_UNIT.items()
    for phrase in _phrases(names)
}
_KNOWN = {word for phrase in PHRASES for word in phrase}.union(
    SINGLE_WORDS, SYMBOLS, QUALIFIERS, MODIFIERS, FILLER_OF_QUANTITIES, OTHER_SUBJECTS
)


@lru_cache(maxsize=8192)
def words_of(name: str) -> Words:
    name = re.sub(r"(?i)\bP ?(?:&|and) ?I\.? ?D(?:s\b)?", "pid ", name)
    name = re.sub(
        r"(?<![A-Z])[dD]P(?=max|[^a-z]|$)", " dp ", re.sub(r"\b[Nn]\.?[°º]|№", "no ", name)
    )
    name = _CAMEL.sub(" ", name).casefold().replace("_", " ").replace("∆", "δ").replace("∑", "σ")
    name = _ASIDE.sub(" ", name)
    conditions = _in_english(" ".join(_CONDITION.findall(name))) & _TELLING
    return _in_english(_CONDITION.sub(" ", name)) | conditions


def is_known(word: str) -> bool:
    return word in _KNOWN or word in ENGLISH_WORDS


def _in_english(name: str) -> Words:
    return frozenset(english_words([part for word in tokens_of(name) for part in _parts(word)]))


def _parts(word: str) -> tuple[str, ...]:
    if re.match(f"[{HAN}]", word):
        return tuple(chinese_words(word))
    return (word,) if listed_forms(word) else _split(word)


def _split(word: str) -> tuple[str, ...]:
    """LINENO and OPTEMP are two words each, and so is Leitungslänge, with its joining s."""
    if word not in _KNOWN and 3 < len(word) < 40:
        for cut in range(len(word) - (1 if word[:3] in ("max", "min") else 2), 0, -1):
            first = word[:cut] if word[:cut] in _KNOWN else word[:cut].removesuffix("s")
            # A symbol is split off only beside a qualifier, as in Qmax.
            is_short = len(word) < 5 or cut in (1, len(word) - 1)
            if first not in _KNOWN or (is_short and not QUALIFIERS & {first, word[cut:]}):
                continue
            if _KNOWN.issuperset(rest := _split(word[cut:])):
                return (first, *rest)
    joined = word.removesuffix("s")
    return (joined,) if joined.endswith("ung") and joined in _KNOWN else (word,)
