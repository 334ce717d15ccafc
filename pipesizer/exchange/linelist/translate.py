"""Other languages and abbreviations into plain English, by the files in languages/."""

import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from importlib.resources import files
from itertools import product

HAN = "\u3400-\u9fff"
_TOKEN = re.compile(rf"[δσ#]|[{HAN}]+|[^\W_{HAN}]+")
_LONGEST_ENDING, _LONGEST_PHRASE, _LONGEST_CELL = 4, 4, 60

_LANGUAGES: dict[str, dict[str, dict[str, str]]] = {
    file.name.removesuffix(".toml"): tomllib.loads(file.read_text(encoding="utf-8"))
    for file in sorted(files(__package__).joinpath("languages").iterdir(), key=str)
    if file.name.endswith(".toml")
}


def folded(text: str) -> str:
    """Without case or accents."""
    if text.isascii():
        return text.lower()
    plain = unicodedata.normalize("NFKD", text).casefold()
    return "".join(char for char in plain if not unicodedata.combining(char))


def tokens_of(text: str) -> list[str]:
    return _TOKEN.findall(folded(text))


def entries(table: str, language: str = "") -> Iterator[tuple[str, str]]:
    """Each thing that a list may say, and its English."""
    for name, tables in _LANGUAGES.items():
        if language in ("", name):
            for english, sayings in tables.get(table, {}).items():
                yield from ((saying.strip(), english) for saying in sayings.split(","))


def _phrase(saying: str) -> tuple[str, ...]:
    return tuple(re.findall(r"(?:[^\W_]+|#)\*?", folded(saying)))


_PHRASES = {_phrase(saying): english.split() for saying, english in entries("headings")}
_HEADING_WORDS = frozenset(word for phrase in _PHRASES for word in phrase)
ENGLISH_WORDS = frozenset(word for english in _PHRASES.values() for word in english)
# A short word that means nothing is no part of a compound: "minor" is not "min or".
SINGLE_WORDS = frozenset(
    phrase[0]
    for phrase, english in _PHRASES.items()
    if len(phrase) == 1 and (english or len(phrase[0]) > 3)
)


def listed_forms(word: str) -> list[str]:
    """The word and its stems, as far as the files have them. The longest comes first."""
    stems = (f"{word[: len(word) - cut]}*" for cut in range(min(_LONGEST_ENDING + 1, len(word))))
    return [form for form in (word, *stems) if form in _HEADING_WORDS]


def chinese_words(run: str) -> Iterator[str]:
    """The longest known word at each place. A character that starts none stands alone."""
    while run:
        size = next((n for n in range(min(len(run), 8), 1, -1) if run[:n] in _HEADING_WORDS), 1)
        yield run[:size]
        run = run[size:]


def english_words(words: list[str]) -> list[str]:
    """The longest known phrase at each place. A word that is not known stays as it is."""
    forms, english, at = [listed_forms(word) for word in words], [], 0
    while at < len(words):
        sizes = range(_LONGEST_PHRASE, 0, -1)
        phrases = (one for size in sizes for one in product(*forms[at : at + size]))
        phrase = next((one for one in phrases if one in _PHRASES), None)
        english += _PHRASES[phrase] if phrase else [words[at]]
        at += len(phrase) if phrase else 1
    return english


def language_of(headers: Iterable[str]) -> str:
    """The language, other than English, with most words in these headings, if any has two."""
    words = {word for header in headers for word in tokens_of(header) if len(word) > 3}
    counts = Counter({name: len(words & _words_in(name)) for name in _LANGUAGES if name != "en"})
    name, count = counts.most_common(1)[0]
    return name if count > 1 else ""


@cache
def _words_in(language: str) -> set[str]:
    return {word for saying, _ in entries("headings", language) for word in _phrase(saying)}


@cache
def _cells(table: str, language: str) -> dict[str, str]:
    return {"".join(tokens_of(saying)): english for saying, english in entries(table, language)}


@lru_cache(maxsize=4096)
def english_cell(table: str, text: str, language: str = "") -> str | None:
    """What a whole cell says, by one of the files' tables, such as "phases"."""
    if len(text) > _LONGEST_CELL:
        return None
    return _cells(table, language).get("".join(tokens_of(text)))


def english_fluid(text: str, language: str) -> str | None:
    """`language` is that of the list's headings."""
    own = english_cell("own_fluids", text, language) if language else None
    return own or english_cell("fluids", text)


_UNITS = {saying.casefold(): english for saying, english in entries("units")}
_UNITS |= {folded(saying): english for saying, english in _UNITS.items() if len(saying) > 2}
_LETTER = rf"[^\W\d_²³{HAN}]"
_PARTS = [re.escape(part) for part in sorted(_UNITS, key=len, reverse=True)]
_CHINESE_PARTS = "|".join(part for part in _PARTS if re.match(f"[{HAN}]", part))
_OTHER_PARTS = "|".join(part for part in _PARTS if not re.match(f"[{HAN}]", part))
# One pair of look-arounds serves them all, since each takes milliseconds to compile.
_UNIT_PART = re.compile(
    rf"{_CHINESE_PARTS}|(?<!{_LETTER})(?:{_OTHER_PARTS})(?!{_LETTER})\.?", re.IGNORECASE
)


def english_unit(text: str) -> str:
    """As in кгс/см2 (изб.) to kgf/cm2 (g)."""

    def english(found: re.Match[str]) -> str:
        part = found[0].casefold()
        return _UNITS.get(part) or _UNITS.get(part.removesuffix("."), part)

    return _UNIT_PART.sub(english, text)
