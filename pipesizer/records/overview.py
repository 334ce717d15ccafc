"""A project in a few figures."""

from django.db.models import Count, Q, QuerySet, Sum
from pydantic import BaseModel, Field

from pipesizer.projects.models import Line, Project
from pipesizer.records.causes import has_level, sized_with_fault
from pipesizer.records.filters import result_number
from pipesizer.records.line_query import awaits_review, costed_lines, has_warnings, would_save
from pipesizer.records.models import State, Status, has_lapsed_approval, is_stale


class Overview(BaseModel):
    """Counts of lines, unless a name says otherwise."""

    lines: int
    pending: int
    sized: int
    incomplete: int
    infeasible: int
    unsupported: int
    error: int
    stale: int
    on_hold: int
    questions: int
    faults: int = Field(description="Sized, but the size or class fails a check.")
    warnings: int
    awaiting_review: int
    rejected: int
    changed_since_approval: int
    approved: int = Field(description="Approved and up to date.")
    stale_others: int = Field(description="Stale networks and other calculations.")
    costed: int = Field(description="Sized lines with a length: those in `total_cost`.")
    total_cost: float = Field(description="Yearly, or paid once under the first-cost model.")
    total_saving: float = Field(description="From resizing every line where that would save.")


def overview(project: Project) -> Overview:
    stale, costed = is_stale("calculation__"), costed_lines(project)
    counted = {
        **{status: Q(calculation__status=status) for status in Status.values},
        "stale": stale,
        "held": Q(on_hold=True),
        "questions": has_level("question"),
        "faults": sized_with_fault(),
        "warnings": has_warnings(),
        "awaiting_review": awaits_review(),
        "rejected": Q(calculation__state=State.REJECTED),
        "approved": Q(calculation__state=State.APPROVED) & ~stale,
        "changed_since_approval": has_lapsed_approval("calculation__"),
        "costed": costed,
    }
    figures = project.lines.aggregate(
        lines=Count("pk"),
        **{name: Count("pk", filter=condition) for name, condition in counted.items()},
        total_cost=Sum(result_number("annual_cost"), filter=costed, default=0.0),
        total_saving=Sum(result_number("annual_saving"), filter=costed & would_save(), default=0.0),
    )
    others = project.calculations.filter(is_stale(), line=None).count()
    return Overview(**figures, on_hold=figures["held"], stale_others=others)


def best_savings(project: Project) -> QuerySet[Line]:
    lines = project.lines.filter(costed_lines(project), would_save())
    return lines.order_by(result_number("annual_saving").desc())
