"""A line's operating cases as typed. They are one field, `cases`: a JSON list of text by name."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

from calcs.catalogue.definitions import number_as_text
from calcs.errors import InputError, Problem
from calcs.findings import placed
from calcs.model import unknown_name
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.values import HOURS_IN_A_YEAR
from calcs.units.display import significant
from calcs.units.parse import QuantityError
from calcs.units.placeholders import placeholder

TypedCase = dict[str, str]

MOST_CASES = 20
NORMAL = "Normal"
# The fields that give a line a case of their own, and its name.
FLOW_CASES = {"flow": NORMAL, "min_flow": "Minimum", "max_flow": "Maximum"}
CASE_FIELDS = tuple(name for name, field in LINE_FIELDS.items() if field.use == "case")

_LONGEST_NAME = 60
_ORDER = {name: position for position, name in enumerate(("name", *CASE_FIELDS))}
_SHAPE = 'must be a list of cases, such as [{"name": "Start-up", "flow": "20 m3/h"}]'


def write_cases(cases: object) -> str:
    """The one text of a list of cases, or of any JSON text of one. With no cases it is empty.

    Raises InputError for what is no such list. `check_cases` finds the other faults.
    """
    typed = read_cases(cases) if isinstance(cases, str) else _as_typed(cases)
    return json.dumps(typed, ensure_ascii=False) if typed else ""


def read_cases(text: str) -> list[TypedCase]:
    """Raises InputError for text that is no list of cases."""
    if not text.strip() or placeholder(text.strip()):
        return []
    return [dict(case) for case in _parsed(text)]


@lru_cache(maxsize=1024)
def _parsed(text: str) -> list[TypedCase]:
    """A line's cases are read at several steps, and many lines have those of one stream."""
    if len(text) > (longest := LINE_FIELDS["cases"].longest):
        raise InputError.at("cases", f"is longer than {longest} characters")
    try:
        given = json.loads(text)
    except (ValueError, RecursionError):
        raise InputError.at("cases", _SHAPE) from None
    return _as_typed(given)


def stored_cases(fields: Mapping[str, str]) -> list[TypedCase]:
    """A line's cases. It has none where a file gave it text that is no list of them."""
    try:
        return read_cases(fields.get("cases", ""))
    except InputError:
        return []


def _as_typed(cases: object) -> list[TypedCase]:
    if not isinstance(cases, list) or not all(isinstance(case, dict) for case in cases):
        raise InputError.at("cases", _SHAPE)
    if len(cases) > MOST_CASES:
        raise InputError.at("cases", f"a line has at most {MOST_CASES} cases, not {len(cases)}")
    typed = []
    for number, case in enumerate(cases, start=1):
        texts = {str(key): as_text(value) for key, value in case.items() if value is not None}
        kept = {}
        for key in sorted(texts, key=lambda key: (_ORDER.get(key, len(_ORDER)), key)):
            text = texts[key]
            if not (isinstance(text, str) and " ".join(f"{key} {text}".split()).isprintable()):
                where = f"case {number}, {key[:40]!a}"
                raise InputError.at("cases", f"{where}: must be a number or plain text")
            if text := " ".join(text.split()):
                kept[key] = text
        typed.append(kept)
    return typed


def as_text(value: object) -> object:
    """A number or a truth as a cell would hold it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number_as_text(value)


def case_place(name: str) -> str:
    return f"Case '{name}'"


def case_problem(case: str, problem: Problem) -> Problem:
    """A problem with one of a case's fields, as a problem of the line."""
    label = LINE_FIELDS[problem.field].label.lower()
    return Problem("cases", placed(problem.message, f"case '{case}', {label}"))


def check_cases(fields: Mapping[str, str]) -> list[Problem]:
    """Every fault of a line's cases that its text alone shows, each naming its case."""
    try:
        cases = read_cases(fields.get("cases", ""))
    except InputError as error:
        return error.problems
    if not cases:
        return list(_range_problems(fields, cases))
    problems = [*_name_problems(fields, cases)]
    for number, case in enumerate(cases, start=1):
        name = case.get("name", str(number))[:_LONGEST_NAME]
        for key, text in case.items():
            if key in CASE_FIELDS:
                if fault := LINE_FIELDS[key].fault(text):
                    problems.append(case_problem(name, Problem(key, fault)))
            elif key != "name":
                problems.append(Problem("cases", f"case '{name}': {_unknown(key)}"))
    return [*problems, *_hours_problems(fields, cases), *_range_problems(fields, cases)]


def _unknown(key: str) -> str:
    if key in LINE_FIELDS:
        return f"{key} belongs to the whole line, so a case cannot change it"
    return unknown_name("field", key, CASE_FIELDS)


def _name_problems(fields: Mapping[str, str], cases: list[TypedCase]) -> Iterator[Problem]:
    taken = {}
    for key, name in FLOW_CASES.items():
        flow = _value(fields, key)
        if flow is not None and (flow.value or key != "flow"):
            label = LINE_FIELDS[key].label.lower()
            taken[name.casefold()] = f"is a duplicate name: the line's {label} is called that"
    for number, case in enumerate(cases, start=1):
        name = case.get("name", "")
        if not name:
            yield Problem("cases", f"case {number} needs a name")
        elif len(name) > _LONGEST_NAME:
            yield Problem("cases", f"case {number} has a name of over {_LONGEST_NAME} characters")
        elif name.casefold() in taken:
            yield Problem("cases", f"case '{name}' {taken[name.casefold()]}")
        else:
            taken[name.casefold()] = "is a duplicate name: each case needs its own"


def _hours_problems(fields: Mapping[str, str], cases: list[TypedCase]) -> Iterator[Problem]:
    named = [(NORMAL, fields), *((case.get("name", "")[:_LONGEST_NAME], case) for case in cases)]
    hours = [(name, own) for name, case in named if (own := _value(case, "hours_per_year"))]
    if (total := sum(own for _, own in hours)) > HOURS_IN_A_YEAR + 1e-6:
        parts = ", ".join(f"{own:g} in '{name}'" for name, own in hours)
        yield Problem(
            "cases",
            f"the hours add up to {significant(total, 6)}, more than the {HOURS_IN_A_YEAR} in a "
            f"year: {parts}",
        )


def _range_problems(fields: Mapping[str, str], cases: list[TypedCase]) -> Iterator[Problem]:
    # A mass and a volume are compared once the fluid is known.
    if _exceeds(_value(fields, "min_flow"), _value(fields, "max_flow")):
        yield minimum_above_maximum(fields)
    # A Case column gives them as named cases. At other conditions, either may be the larger.
    least, most = (_flow_case(cases, end) for end in ("min", "max"))
    if _exceeds(_value(least, "flow"), _value(most, "flow")):
        flows = {"min_flow": least["flow"], "max_flow": most["flow"]}
        yield case_problem(least["name"], minimum_above_maximum(flows)._replace(field="flow"))


def _exceeds(least: Any, most: Any) -> bool:
    return bool(least and most and least.dimension == most.dimension and least.value > most.value)


def _flow_case(cases: list[TypedCase], end: str) -> TypedCase:
    """The case called Min, Minimum flow or the like, if it changes nothing but the flow."""
    for case in cases:
        is_named = re.fullmatch(rf"(?i){end}(imum|\.)?( flow)?", case.get("name", ""))
        if is_named and case.keys() <= {"name", "flow", "hours_per_year"}:
            return case
    return {}


def minimum_above_maximum(fields: Mapping[str, str]) -> Problem:
    least, most = fields["min_flow"].strip(), fields["max_flow"].strip()
    return Problem("min_flow", f"the minimum, {least}, is above the maximum flow, {most}")


def _value(fields: Mapping[str, str], name: str) -> Any:
    """None for what is absent or unreadable, which is reported as a fault of its own."""
    text = fields.get(name, "").strip()
    with suppress(QuantityError):
        if text and not placeholder(text):
            return LINE_FIELDS[name].read(text)
    return None


def describe_cases(text: str) -> list[str]:
    """A sentence for each case, with its values as typed. Unreadable text comes back as it is."""
    try:
        cases = read_cases(text)
    except InputError:
        return [text]
    described = []
    for number, case in enumerate(cases, start=1):
        changes = [
            f"{LINE_FIELDS[key].label.lower() if key in LINE_FIELDS else key} {value}"
            for key, value in case.items()
            if key != "name"
        ]
        name = case.get("name", f"Case {number}")
        described.append(f"{name}: {', '.join(changes) or 'as normal'}")
    return described
