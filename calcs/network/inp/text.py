"""From the bytes of an EPANET file to rows of tokens, by section."""

import codecs
import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import suppress
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from calcs.errors import InputError, Problem
from calcs.network.structure import MOST_PROBLEMS

MOST_BYTES = 50_000_000
_MOST_LINES = 2_000_000
_HYDRAULIC_SECTIONS = (
    "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES CONTROLS DEMANDS EMITTERS LEAKAGE PATTERNS "
    "CURVES STATUS TIMES OPTIONS"
)
_OTHER_SECTIONS = (
    "TITLE RULES SOURCES QUALITY ROUGHNESS ENERGY REACTIONS MIXING REPORT COORDINATES VERTICES "
    "LABELS BACKDROP TAGS"
)
_KNOWN_SECTIONS = {*_HYDRAULIC_SECTIONS.split(), *_OTHER_SECTIONS.split()}
_SAMPLED_LINES = 1000
_CODE_PAGES = {
    "cp1252": "Western (code page 1252)",
    "cp1251": "Cyrillic (code page 1251)",
    "cp932": "Japanese (code page 932)",
    "gbk": "Chinese (GBK)",
}
# Quotes, the end of a C string, and what Python takes for a space but EPANET does not.
_NOT_PLAIN = '"\0\v\f\x1c\x1d\x1e\x1f'
_TOKEN = re.compile(r'"([^"]*)"?|([^ \t]+)')


class RowError(Exception):
    """What is wrong with one row."""


class Row(NamedTuple):
    line: int
    tokens: list[str]

    def word(self, index: int, what: str) -> str:
        if index >= len(self.tokens):
            raise RowError(f"the {what} is missing")
        return self.tokens[index]

    def optional(self, index: int) -> str:
        return self.tokens[index] if index < len(self.tokens) else ""

    def number(self, index: int, what: str, least: float = -math.inf) -> float:
        if index >= len(self.tokens):
            raise RowError(f"the {what} is missing")
        value = as_number(self.tokens[index])
        if value is None:
            raise RowError(f"the {what} must be a number, but is '{self.tokens[index][:40]}'")
        if value < least:
            raise RowError(f"the {what} cannot be below {least:g}, but is {value:g}")
        return value

    def positive(self, index: int, what: str) -> float:
        value = self.number(index, what)
        if value <= 0:
            raise RowError(f"the {what} must be above zero, but is {value:g}")
        return value

    def keyword(self, index: int, *keywords: str) -> str | None:
        """The first of `keywords` that the token starts with, which is how EPANET matches them."""
        token = self.tokens[index].upper() if -len(self.tokens) <= index < len(self.tokens) else ""
        for keyword in keywords:
            if token.startswith(keyword):
                return keyword
        return None

    def choice(self, index: int, what: str, *keywords: str) -> str:
        if keyword := self.keyword(index, *keywords):
            return keyword
        token = self.word(index, what)
        raise RowError(f"the {what} must be one of {', '.join(keywords)}, but is '{token[:40]}'")


def as_number(token: str) -> float | None:
    try:
        value = float(token)
    except ValueError:
        return None
    if not -1e20 <= value <= 1e20 or "_" in token:
        return None
    return 0.0 if -1e-14 <= value <= 1e-14 else value


def number_column(rows: Sequence[Row], index: int) -> list[float] | None:
    """That token of every row, as `as_number` reads it; None if any row has no such number."""
    try:
        tokens = [row.tokens[index] for row in rows]
        values = list(map(float, tokens))
    except (IndexError, ValueError):
        return None
    sizes = np.abs(np.fromiter(values, float, len(values)))
    if not (sizes <= 1e20).all() or "_" in "".join(tokens):
        return None
    for at in np.flatnonzero(sizes <= 1e-14).tolist():
        values[at] = 0.0
    return values


class Sections:
    """A file's rows, with the notes and the problems met in reading them."""

    def __init__(self, data: bytes) -> None:
        text, self.guessed_encoding = decode(data)
        if max(text.count("\n"), text.count("\r")) > _MOST_LINES:
            raise InputError.at("", f"the file has over {_MOST_LINES} lines")
        self.rows: defaultdict[str, list[Row]] = defaultdict(list)
        self.notes: list[str] = []
        self.problems: list[Problem] = []
        self._unknown = 0
        lines = text.replace("\r", " ").split("\n") if "\n" in text else text.split("\r")
        has_plain_spaces = text.isascii() and not any(odd in text for odd in _NOT_PLAIN)
        split = str.split if has_plain_spaces else _tokens
        self._sort([split(line.partition(";")[0]) for line in lines])

    def _sort(self, lines: list[list[str]]) -> None:
        headings = [at for at, tokens in enumerate(lines) if tokens and tokens[0][:1] == "["]
        for at, end in pairwise([*headings, len(lines)]):
            name = lines[at][0][1:40].upper().partition("]")[0]
            if name == "END":
                return
            if name in _KNOWN_SECTIONS:
                numbered = enumerate(lines[at + 1 : end], start=at + 2)
                self.rows[name] += [Row(line, tokens) for line, tokens in numbered if tokens]
            else:
                self.pass_over(at + 1, f"section [{name}]", name, _HYDRAULIC_SECTIONS.split())

    def pass_over(self, line: int, what: str, name: str, vital: list[str]) -> None:
        """Note something unknown, unless it looks like a slip for something that matters."""
        self._unknown += 1
        if self._unknown > MOST_PROBLEMS:
            self.problems.append(Problem(f"line {line}", "too much is unknown for an EPANET file"))
            raise InputError(self.problems)
        if nearest := get_close_matches(name, vital, n=1, cutoff=0.75):
            self.refuse(line, f"there is no {what}; is it {nearest[0]}?")
        else:
            self.notes.append(f"Line {line}: the unknown {what} was not used.")

    def refuse(self, line: int, message: str) -> None:
        self.problems.append(Problem(f"line {line}", message))
        if len(self.problems) >= MOST_PROBLEMS:
            raise InputError(self.problems)

    def read(self, section: str, read_row: Callable[[Row], None]) -> None:
        for row in self.rows[section]:
            try:
                read_row(row)
            except RowError as error:
                self.refuse(row.line, f"in [{section}] at '{row.tokens[0][:40]}', {error}")

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(self.problems)


def _tokens(line: str) -> list[str]:
    line = line.partition("\0")[0].replace("\t", " ")
    if line.isprintable() and '"' not in line:
        return line.split()
    return [quoted or bare for quoted, bare in _TOKEN.findall(line)]


def decode(data: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding if that had to be guessed."""
    if len(data) > MOST_BYTES:
        raise InputError.at("", f"the file is over {MOST_BYTES // 10**6} MB")
    if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return data.decode("utf-16", "replace"), ""
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if len(data) >= 16 and not any(data[high:16:2]) and all(data[low:16:2]):
            return data.decode(encoding, "replace"), ""
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    try:
        return data.decode("utf-8"), ""
    except UnicodeDecodeError:
        lines = data.split(b"\n", _MOST_LINES + 1)
    # Files are pieced together by several programs, so some lines may still be in UTF-8.
    encoding = _likely_encoding([line for line in lines if not _reads_as(line, "utf-8")])
    return "\n".join(_decode_line(line, encoding) for line in lines), _CODE_PAGES[encoding]


def _reads_as(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _likely_encoding(lines: list[bytes]) -> str:
    """Western text has an accent here and there. Other scripts have whole words of high bytes."""
    sample = b"\n".join(lines[:_SAMPLED_LINES])
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    if sum(length for length in runs if length > 2) <= sum(runs) / 2:
        return "cp1252"
    if _reads_as(sample, "gb2312"):
        return "gbk"
    # Cyrillic letters lie at the top of their code page, but for Ё and ё.
    is_cyrillic = not re.search(rb"[\x80-\xa7\xa9-\xb7\xba-\xbf]", sample)
    others = () if is_cyrillic else ("cp932", "gbk")
    return next((one for one in others if _reads_as(sample, one)), "cp1251")


def _decode_line(line: bytes, likely: str) -> str:
    for encoding in ("utf-8", likely):
        with suppress(UnicodeDecodeError):
            return line.decode(encoding)
    return line.decode("latin-1")
