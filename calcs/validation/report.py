"""The validation report, for the portal's page and the command alike."""

from calcs.kinds import KIND_NAMES, get_kind
from calcs.report.blocks import Block, Column, Fact, Paragraph, Report, Section, Table
from calcs.units.display import Display, significant
from calcs.validation.run import (
    PUBLISHED_TOLERANCE,
    CaseOutcome,
    SourceErrorOutcome,
    Validation,
)

_COLUMNS = [
    Column("Figure", numeric=False),
    Column("Unit", numeric=False),
    Column("Published"),
    Column("Computed"),
    Column("Difference", "%"),
    Column("Derived"),
    Column("Difference", "%"),
    Column("Result", numeric=False),
]


def validation_report(validation: Validation, display: Display) -> Report:
    cases = validation.cases
    comparisons = [comparison for case in cases for comparison in case.comparisons]
    published = max(abs(each.published_difference or 0) for each in comparisons)
    independent = max(abs(each.independent_difference or 0) for each in comparisons)
    printed = sum(each.published is not None for each in comparisons)
    derived = sum(each.independent is not None for each in comparisons)
    headline = [
        Fact("Cases that pass", f"{sum(case.passed for case in cases)} of {len(cases)}"),
        Fact("Figures compared", f"{printed} published, {derived} derived"),
        Fact("Largest difference from a published figure", f"{published * 100:.2f} %"),
        Fact("Largest difference from a derived figure", f"{independent * 100:.3f} %"),
    ]
    about = (
        "A published figure is printed in a source, as rounded there, and must hold within "
        f"{PUBLISHED_TOLERANCE * 100:g} %. A derived figure was worked out apart from Pipesizer, "
        "by a separate script or another library: it checks the arithmetic, not the method, and "
        "must hold within the tolerance shown with its case."
    )
    sections = [Section("What is compared", [Paragraph(about)])]
    subjects = [get_kind(kind).title for kind in KIND_NAMES] + [case.subject for case in cases]
    for subject in dict.fromkeys(subjects):
        own = [case for case in cases if case.subject == subject]
        if own:
            passed = sum(case.passed for case in own)
            parts = [part for case in own for part in _case(case, display)]
            summary = f"{passed} of {len(own)} pass"
            sections.append(Section(subject, parts, folded=passed == len(own), summary=summary))
    blocks = [part for error in validation.source_errors for part in _source_error(error, display)]
    sections.append(Section("Errors in the published sources", blocks, folded=True))
    warnings = [
        f"{case.title}: {case.failure or 'a figure is outside its tolerance'}."
        for case in cases
        if not case.passed
    ]
    return Report(headline, sections, warnings)


def _unit(measure: str | None, display: Display) -> str:
    # Every case is priced in the dollars of its source, whatever the reader's currency.
    return "USD" if measure == "cost" else display.unit(measure) if measure else ""


def _number(value: float | None, measure: str | None, display: Display) -> str:
    if value is None:
        return "–"
    in_units = measure is not None and measure != "cost"
    return display.number(value, measure or "", 5) if in_units else significant(value, 5)


def _percent(difference: float | None) -> str:
    return "–" if difference is None else f"{round(difference * 100, 3) + 0.0:+.3f}"


def _case(case: CaseOutcome, display: Display) -> list[Block]:
    rows = [
        [
            each.label,
            _unit(each.measure, display),
            _number(each.published, each.measure, display),
            _number(each.computed, each.measure, display),
            _percent(each.published_difference),
            _number(each.independent, each.measure, display),
            _percent(each.independent_difference),
            "Passes" if each.passed else "Fails",
        ]
        for each in case.comparisons
    ]
    failed = [at for at, each in enumerate(case.comparisons) if not each.passed]
    words = f"{case.title} (tolerance {case.tolerance * 100:g} %). {case.note}".strip()
    if case.source:
        words += f" Source: {case.source}."
    return [Paragraph(words), Table(_COLUMNS, rows, failed=failed)]


def _source_error(error: SourceErrorOutcome, display: Display) -> list[Block]:
    rows = [
        [
            each.label,
            _unit(each.measure, display),
            _number(each.published, each.measure, display),
            _number(each.right, each.measure, display),
        ]
        for each in error.corrections
    ]
    columns = [*_COLUMNS[:2], Column("From the source"), Column("Right")]
    return [Paragraph(f"{error.source}. {error.error} {error.treatment}"), Table(columns, rows)]
