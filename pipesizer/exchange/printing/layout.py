"""The smallest landscape sheet on which a wide table is legible, and its columns' widths."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, repeat
from typing import NamedTuple
from unicodedata import east_asian_width

from pipesizer.records.title_block import Paper

# Widths are in millimetres, of type of 7 points.
MARGIN = 10
DIGIT = 1.37
_PADDING = 2.2
# A longer word is broken, and a longer text is wrapped.
_LONGEST_WORD, _LONGEST_TEXT = 34.0, 50.0
# The least room for a column of running text, as a share of its longest.
_SHARE_OF_TEXT = 0.4
# A figure and its unit count as one.
_WORD = re.compile(r"^[-−0-9.\u202f]+ [^ \n]+$|[^ \n]+")


class SheetSize(NamedTuple):
    """By its name in Typst and its number in a workbook."""

    name: str
    number: int
    width: float


SHEETS: dict[Paper, tuple[SheetSize, ...]] = {
    "A4": (SheetSize("a4", 9, 297), SheetSize("a3", 8, 420), SheetSize("a2", 66, 594)),
    "Letter": (
        SheetSize("us-letter", 1, 279.4),
        SheetSize("us-tabloid", 3, 431.8),
        SheetSize("ansi-c", 24, 558.8),
    ),
}


class Layout(NamedTuple):
    sheet: SheetSize
    widths: list[float]


@lru_cache(maxsize=1024)
def _letter_width(letter: str) -> float:
    if letter in " .,:;'\"()/-ijltfrI\u202f":
        return 0.8
    if letter in "mwMW@%" or east_asian_width(letter) in "WF":
        return 2.3
    return 1.75 if letter.isupper() else 1.42


def _width(text: str) -> float:
    return sum(map(_letter_width, text))


def fit_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], paper: Paper, shrink: float = 1.0
) -> Layout:
    """With `shrink`, the table may be wider than the sheet, to be printed that much smaller."""
    texts: list[Counter[str]] = [Counter() for _ in headings]
    for row in rows:
        for seen, text in zip(texts, row, strict=False):
            seen[text] += 1
    least, usual, longest = zip(*map(_needs, headings, texts), strict=True)
    fitting = (one for one in SHEETS[paper] if shrink * sum(least) <= one.width - 2 * MARGIN)
    sheet = next(fitting, SHEETS[paper][-1])
    room = max(sheet.width - 2 * MARGIN, min(sum(usual), (sheet.width - 2 * MARGIN) / shrink))
    if sum(least) > room:
        return Layout(sheet, _capped(least, room))
    for narrow, wide in ((least, usual), (usual, longest)):
        if sum(wide) > room:
            return Layout(sheet, _widened(narrow, wide, room))
    return Layout(sheet, [width * room / sum(longest) for width in longest])


def _needs(heading: str, texts: Counter[str]) -> tuple[float, float, float]:
    """The widths that break no word, that wrap few of its texts, and that wrap none."""
    words = {word for text in texts for word in _WORD.findall(text)}
    # Headings are bold.
    in_heading = 1.06 * max(map(_width, _WORD.findall(heading)), default=0.0)
    longest_word = min(max([in_heading, *map(_width, words)]), _LONGEST_WORD)
    widths = sorted(chain.from_iterable(repeat(_width(text), n) for text, n in texts.items()))
    whole = widths[-1] if widths else 0.0
    longest = min(whole, _LONGEST_TEXT)
    usual = min(widths[len(widths) * 4 // 5] if widths else 0.0, _LONGEST_TEXT)
    least = max(longest_word, min(_SHARE_OF_TEXT * whole, _LONGEST_WORD))
    return least + _PADDING, max(least, usual) + _PADDING, max(least, longest) + _PADDING


def _widened(narrow: Sequence[float], wide: Sequence[float], room: float) -> list[float]:
    """Each gains as much as the others, or all that it wants."""
    gains = _capped([b - a for a, b in zip(narrow, wide, strict=True)], room - sum(narrow))
    return [width + gain for width, gain in zip(narrow, gains, strict=True)]


def _capped(widths: Sequence[float], room: float) -> list[float]:
    """Narrows the widest first, so that figures keep their room."""
    cap = max(widths)
    while cap > 0 and sum(min(width, cap) for width in widths) > room:
        cap -= 0.05
    return [min(width, cap) for width in widths]


def lines_needed(text: str, width: float) -> int:
    """In a workbook, whose cells have margins of their own. Words do not fill each line."""
    parts = [_width(part) for part in text.split("\n")]
    return sum(1 if part <= width else math.ceil(1.15 * part / width) for part in parts)


def broken_to_fit(text: str, width: float) -> str:
    """A word that is wider than its column may break between any two letters."""
    if len(text) * 2.3 <= width - _PADDING:
        return text

    def broken(word: re.Match[str]) -> str:
        return "\u200b".join(word[0]) if _width(word[0]) > width - _PADDING + 0.01 else word[0]

    return _WORD.sub(broken, text)
