"""Running the worked cases and comparing each figure."""

import json
from importlib.resources import files
from typing import Any

from calcs import calculate
from calcs.errors import CalculationError
from calcs.model import Model
from calcs.study.outputs import describe_output, figures
from calcs.validation.source_errors import SOURCE_ERRORS

# Textbooks round to about three digits.
PUBLISHED_TOLERANCE = 0.01


class WorkedCase(Model):
    """`expect` is from a separate scalar implementation, and must hold within `tolerance`."""

    title: str
    kind: str
    input: dict[str, Any]
    expect: dict[str, float | list[float]]
    tolerance: float
    published: dict[str, float | list[float]] = {}
    note: str = ""


class Comparison(Model):
    """In SI. Each difference is the computed value over the other, less 1."""

    key: str
    label: str
    measure: str | None
    computed: float | None
    published: float | None
    published_difference: float | None
    independent: float | None
    independent_difference: float | None
    passed: bool


class CaseOutcome(Model):
    name: str
    title: str
    kind: str
    input: dict[str, Any]
    note: str
    tolerance: float
    failure: str | None
    comparisons: list[Comparison]
    passed: bool


class Correction(Model):
    """A source's wrong figure beside the right one, which is computed live."""

    label: str
    measure: str | None
    published: float
    right: float | None


class SourceErrorOutcome(Model):
    source: str
    error: str
    treatment: str
    corrections: list[Correction]


class Validation(Model):
    passed: bool
    cases: list[CaseOutcome]
    source_errors: list[SourceErrorOutcome]


def worked_cases() -> dict[str, WorkedCase]:
    paths = sorted(
        files("calcs.validation").joinpath("cases").iterdir(), key=lambda path: path.name[:-5]
    )
    return {
        path.name.removesuffix(".json"): WorkedCase(**json.loads(path.read_text(encoding="utf-8")))
        for path in paths
    }


def run_validation() -> Validation:
    """Takes a few seconds, most of them spent loading CoolProp."""
    outcomes, computed = [], {}
    for name, case in worked_cases().items():
        outcome, computed[name] = run_case(name, case)
        outcomes.append(outcome)
    errors = [
        SourceErrorOutcome(
            source=error.source,
            error=error.error,
            treatment=error.treatment,
            corrections=[
                Correction(
                    label=label,
                    measure=describe_output(path).measure,
                    published=published,
                    right=computed[error.case].get(path),
                )
                for label, path, published in error.figures
            ],
        )
        for error in SOURCE_ERRORS
    ]
    passed = all(outcome.passed for outcome in outcomes)
    return Validation(passed=passed, cases=outcomes, source_errors=errors)


def run_case(name: str, case: WorkedCase) -> tuple[CaseOutcome, dict[tuple[str, ...], float]]:
    """How the case compares, and every figure that it computed."""
    try:
        computed, failure = dict(figures(calculate(case.kind, case.input))), None
    except CalculationError as error:
        computed, failure = {}, str(error)
    expected, published = _by_path(case.expect), _by_path(case.published)
    comparisons = [
        _compare(path, computed.get(path), published.get(path), expected.get(path), case.tolerance)
        for path in expected | published
    ]
    outcome = CaseOutcome(
        **case.model_dump(exclude={"expect", "published"}),
        name=name,
        failure=failure,
        comparisons=comparisons,
        passed=all(comparison.passed for comparison in comparisons),
    )
    return outcome, computed


def _by_path(values: dict[str, float | list[float]]) -> dict[tuple[str, ...], float]:
    return {(*path[0].split("."), *path[1:]): number for path, number in figures(values)}


def _compare(
    path: tuple[str, ...],
    computed: float | None,
    published: float | None,
    independent: float | None,
    tolerance: float,
) -> Comparison:
    from_published, from_independent = (
        None if computed is None or other is None else computed / other - 1
        for other in (published, independent)
    )
    return Comparison(
        **describe_output(path).as_json(),
        computed=computed,
        published=published,
        published_difference=from_published,
        independent=independent,
        independent_difference=from_independent,
        passed=computed is not None
        and abs(from_published or 0) <= PUBLISHED_TOLERANCE
        and abs(from_independent or 0) <= tolerance,
    )
