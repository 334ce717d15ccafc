"""A mapping file to start from: what was given, each open question, and each unknown name."""

import re
import textwrap
from typing import Any

import tomli_w

from pipesizer.exchange.linelist.findings import Question
from pipesizer.exchange.linelist.mapping import RENAMED
from pipesizer.exchange.linelist.unknown_names import UnknownNames

_INTRODUCTION = (
    "Check this file, then give it with --mapping. A line with no # before it is in force. "
    "To take another answer, remove its #, and put one before the answer that it replaces."
)
_TITLES = {
    "pipe_class": "Piping specs. A wrong class is a wrong wall and bore, so a guess is not in "
    "force. For a spec's own schedules, give a table of specs with --classes instead.",
    "fluid": "Fluids that the library lacks, on lines with no density or viscosity of their own.",
    "criteria": "Criteria sets that the design basis lacks.",
}


def starter_mapping(
    given: dict[str, Any], of_lines: list[Question], of_streams: list[Question], names: UnknownNames
) -> str:
    """TOML in dotted keys, so that each answer can stand under its question."""
    kept = _entries(given)
    in_force: set[str] = set()
    parts = [_asked(question, in_force, "") for question in of_lines]
    parts += [_asked(question, in_force, "streams.") for question in of_streams]
    for name, title in _TITLES.items():
        parts += [[*_comment(title)]] if names.listed(name) else []
        for text, count in names.listed(name):
            meant, reason, is_guess = names.suggest(name, text)
            entry = _entries({RENAMED[name]: {text: meant}})
            words = f"{text}, on {count} line{'s' if count > 1 else ''}. {reason}"
            parts.append(_comment(words) + _lines(entry, in_force, bool(meant) and not is_guess))
    if earlier := [f"{key} = {value}" for key, value in kept.items() if key not in in_force]:
        parts.insert(0, ["# From the mapping that was given.", *earlier])
    parts = [_comment(_INTRODUCTION), *(parts or [["# Nothing is left open."]])]
    return "\n\n".join("\n".join(part) for part in parts) + "\n"


def _asked(question: Question, in_force: set[str], prefix: str) -> list[str]:
    lines = _comment(question.message)
    if len(question.examples) > 1:
        lines += _comment(f"Rows: {question.count}, such as {'; '.join(question.examples)}.")
    for answer in filter(None, (question.proposal, *question.alternatives)):
        is_proposed = answer is question.proposal
        lines += _comment(f"{'Proposed' if is_proposed else 'One answer'}: {answer.label}")
        lines += _lines(_entries(answer.mapping, prefix), in_force, is_proposed)
    if question.column and not (prefix or question.proposal or question.alternatives):
        blank = {"columns": {question.column: {"field": "", "unit": ""}}}
        lines += _lines(_entries(blank), in_force, False)
    return lines


def _lines(entries: dict[str, str], in_force: set[str], is_wanted: bool) -> list[str]:
    """TOML takes a key only once."""
    is_active = is_wanted and in_force.isdisjoint(entries)
    in_force.update(entries if is_active else ())
    return [f"{'' if is_active else '# '}{key} = {value}" for key, value in entries.items()]


def _entries(mapping: dict[str, Any], prefix: str = "") -> dict[str, str]:
    """A column's field and unit stay together, as one answer."""
    entries: dict[str, str] = {}
    for name, value in mapping.items():
        key = prefix + (name if re.fullmatch("[a-z_]+", name) else _inline(name))
        if isinstance(value, dict) and prefix != "columns.":
            entries |= _entries(value, f"{key}.")
        elif value is not None:
            entries[key] = _inline(value)
    return entries


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {one}' for key, one in _entries(value).items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"key": value}).removeprefix("key = ").removesuffix("\n")


def _comment(text: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(printable, 98, initial_indent="# ", subsequent_indent="# ")
