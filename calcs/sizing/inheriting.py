"""Resolving lines together with what they take from their streams."""

from collections.abc import Mapping, Sequence
from typing import Any

from calcs.errors import Problem
from calcs.findings import Finding
from calcs.fluid.mixture import PROPERTY_KEYS
from calcs.fluid.resolve import STORED_KEYS, TYPED, ResolvedFluid
from calcs.sizing.cases import stored_cases
from calcs.sizing.inheritance import NOTHING, Inheritance, case_key
from calcs.sizing.models import ResolvedLine, Unsizable
from calcs.sizing.resolve import LineResolver, Resolved
from calcs.sizing.streams import STREAM_FIELDS

_FIELD_OF = {stored: name for name, stored in (STORED_KEYS | PROPERTY_KEYS).items()}


def resolve_inheriting(
    resolver: LineResolver, lines: Sequence[tuple[Mapping[str, str], Inheritance]]
) -> list[Resolved | Unsizable]:
    """Each line is its fields as typed, and what `Streams.inherit` gives for them."""
    outcomes = resolver.resolve_all(inherited.merged(typed) for typed, inherited in lines)
    return [
        outcome if inherited is NOTHING else _with_stream(outcome, inherited)
        for outcome, (_, inherited) in zip(outcomes, lines, strict=True)
    ]


def _with_stream(outcome: Resolved | Unsizable, inherited: Inheritance) -> Resolved | Unsizable:
    lacking = [Problem(*inherited.lacking)] if inherited.lacking else []
    findings = [Finding.model_validate(one) for one in inherited.findings]
    if isinstance(outcome, Unsizable):
        if outcome.status == "incomplete":
            return outcome._replace(problems=_missing(outcome.problems, inherited, lacking))
        if not outcome.missing:
            return outcome
        errors = [one for one in outcome.problems if one not in outcome.missing]
        missing = _missing(outcome.missing, inherited, lacking)
        return outcome._replace(problems=errors + missing, missing=tuple(missing))
    if not isinstance(outcome, ResolvedLine):
        return outcome
    if inherited.blocks:
        return Unsizable("incomplete", lacking, outcome.current_nps)
    changes = _sourced(outcome, inherited) | {"findings": outcome.findings + findings}
    return outcome.model_copy(update=changes)


def _missing(
    problems: Sequence[Problem], inherited: Inheritance, lacking: list[Problem]
) -> list[Problem]:
    if inherited.blocks:
        # One cause is plainer than each value that it leaves the line without.
        return lacking + [one for one in problems if one.field not in STREAM_FIELDS]
    return [_not_given(one, inherited) for one in problems] + lacking


def _not_given(problem: Problem, inherited: Inheritance) -> Problem:
    is_plain = type(problem.message) is str and problem.message.startswith("is needed")
    if not (inherited.stream and is_plain and problem.field in STREAM_FIELDS):
        return problem
    words = f"{problem.message}; stream {inherited.stream} has none that holds for this line"
    return Problem(problem.field, words)


def _sourced(line: ResolvedLine, inherited: Inheritance) -> dict[str, Any]:
    """The resolver takes every value as typed. Sources are words, so they make nothing stale."""
    words = f"stream {inherited.stream}"

    typed_cases = {case.get("name"): case for case in stored_cases(inherited.values)}

    def is_inherited(name: str, case: str | None) -> bool:
        is_its_own = name in typed_cases.get(case, ())
        return (case_key(case, name) if case and is_its_own else name) in inherited.origins

    def relabel(fluid: ResolvedFluid, case: str | None) -> ResolvedFluid:
        sources = {
            key: words if how == TYPED and is_inherited(_FIELD_OF.get(key, key), case) else how
            for key, how in fluid.sources.items()
        }
        return fluid.model_copy(update={"sources": sources})

    sources = dict(line.sources)
    if is_inherited("flow", line.case_name) and (how := sources.get("flow_m3_s")):
        sources["flow_m3_s"] = words if how == TYPED else f"{words}, {how}"
    cases = [
        case.model_copy(update={"fluid": relabel(case.fluid, case.name)}) if case.fluid else case
        for case in line.cases
    ]
    fluid = relabel(line.fluid, line.case_name)
    return {"fluid": fluid, "sources": sources, "cases": cases}
