"""Searching, filtering and sorting a project's lines."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import django_filters as filters
from django.db.models import JSONField, Q, QuerySet, Value
from django.db.models.functions import Lower
from django.db.models.lookups import Exact, IsNull

from calcs.errors import InputError
from calcs.model import unknown_name
from calcs.sizing.fields import LINE_FIELDS
from pipesizer.projects.models import Line, Project
from pipesizer.records.causes import has_cause, has_level, sized_with_fault
from pipesizer.records.column_filters import Terms, column_terms
from pipesizer.records.filters import (
    Flag,
    JsonValue,
    above_zero,
    apply,
    directed,
    result_number,
    result_text,
)
from pipesizer.records.line_columns import COLUMNS, CUSTOM, RESULTS, line_display
from pipesizer.records.line_filters import (
    CustomText,
    LeadingNumber,
    filtered_column,
    used_text,
    with_text,
    within,
)
from pipesizer.records.models import State, Status, has_lapsed_approval, is_stale
from pipesizer.records.submissions import changed_since_submitted, is_submitted

_MOST_WORDS = 10
_SIZED = Q(calculation__status=Status.SIZED)


def costed_lines(project: Project) -> Q:
    """Costs for a metre of pipe, yearly ones and those paid once cannot be added together."""
    per = project.design_basis.cost_per
    return _SIZED & Q(Exact(result_text("cost_per"), per))


def would_save() -> Q:
    return _SIZED & above_zero("annual_saving")


def has_warnings() -> Q:
    """Those of its result, and its `reading_warnings`."""
    of_stream = Q(IsNull(JsonValue("inherited", "notes", 0), False))
    return _SIZED & (above_zero("warning_count") | ~Q(notes=Value({}, JSONField())) | of_stream)


def awaits_review() -> Q:
    waiting = Q(calculation__state__in=(State.PREPARED, State.CHECKED))
    return waiting & ~is_stale("calculation__")


def _sort_keys(name: str) -> list[Any]:
    plain: dict[str, list[Any]] = {
        "id": ["pk"],
        "tag": [Lower("tag")],
        "status": ["calculation__status"],
        "state": ["calculation__state"],
        "revision": ["calculation__revision"],
        "messages": [result_number("warning_count")],
        "current_size": [result_number("current_nps")],
    }
    if name in plain:
        return plain[name]
    if column := RESULTS.get(name):
        return [result_number(column.key) if column.measure else result_text(column.key)]
    if name.startswith(CUSTOM):
        return [Lower(CustomText(name.removeprefix(CUSTOM)))]
    if name not in LINE_FIELDS:
        known = [*plain, *RESULTS, *LINE_FIELDS]
        raise InputError.at("ordering", unknown_name("column", name, known))
    if LINE_FIELDS[name].measure:
        return [JsonValue("numbers", name, 0), JsonValue("numbers", name, 1, number=True)]
    return [(LeadingNumber if COLUMNS[name].numeric else Lower)(used_text(name))]


def _has_all(parts: list[str], text: str) -> bool:
    return all(part in text.casefold() for part in parts)


class _FieldIs(filters.CharFilter):
    def __init__(self, name: str) -> None:
        super().__init__(name, help_text=f"{LINE_FIELDS[name].label}, as typed, in any case.")

    def filter(self, lines: QuerySet[Line], text: str) -> QuerySet[Line]:
        if not text:
            return lines
        return lines.filter(Exact(Lower(used_text(self.field_name)), Lower(Value(text))))


class LineFilter(filters.FilterSet):
    base_filters: dict[str, filters.Filter]

    q = filters.CharFilter(method="_search", help_text="Words that the line must all contain.")
    tag = filters.CharFilter(help_text="The exact line number.")
    status = filters.MultipleChoiceFilter(
        "calculation__status", choices=Status.choices, distinct=False
    )
    state = filters.MultipleChoiceFilter(
        "calculation__state",
        choices=State.choices,
        distinct=False,
        help_text="The state of the latest revision.",
    )
    stale = Flag(lambda: is_stale("calculation__"), "The latest revision no longer holds.")
    changed_since_approval = Flag(
        lambda: has_lapsed_approval("calculation__"), "It was approved once, and has changed since."
    )
    on_hold = Flag(lambda: Q(on_hold=True), "The line is on hold.")
    question = Flag(lambda: has_level("question"), "The line has a question to answer.")
    fault = Flag(sized_with_fault, "The line is sized, but its size or class fails a check.")
    cause = filters.CharFilter(method="_of_cause", help_text="The key of a question or a fault.")
    warnings = Flag(has_warnings, "The line is sized, with warnings.")
    saving = Flag(would_save, "Changing the present size would save money.")
    awaiting_review = Flag(awaits_review, "Up to date, and waiting to be checked or approved.")
    submitted = Flag(lambda: is_submitted("calculation__"), "It waits for a checker.")
    changed_since_submitted = Flag(
        lambda: changed_since_submitted("calculation__"), "It must be submitted again."
    )
    fluid = _FieldIs("fluid")
    pipe_class = _FieldIs("pipe_class")
    area = _FieldIs("area")
    pid = _FieldIs("pid")
    nps = filters.NumberFilter(method="_of_size", help_text="The selected nominal size.")
    contains = Terms(method="_containing", help_text="`COLUMN:TEXT`, in any case.")
    one_of = Terms(method="_one_of", help_text="`COLUMN:TEXT`, once for each text that passes.")
    at_least = Terms(method="_bounded", help_text="`COLUMN:FIGURE`, as in `flow:20 m3/h`.")
    at_most = Terms(method="_bounded", help_text="`COLUMN:FIGURE`, as in `nps:6`.")
    ordering = filters.CharFilter(
        method="_sort",
        strip=False,
        help_text="A field, a result's key or `custom.NAME`; with `-` before it, descending.",
    )

    def __init__(self, query: Mapping[str, Any], project: Project) -> None:
        # Setting up every filter would take longer than a page's query.
        self.base_filters = {name: one for name, one in self.base_filters.items() if name in query}
        super().__init__(query, project.lines.select_related("calculation").order_by("pk"))
        self._project = project

    def _containing(self, lines: QuerySet[Line], kind: str, terms: list[str]) -> QuerySet[Line]:
        for name, parts in column_terms(kind, terms).items():
            has_all = partial(_has_all, [part.casefold() for part in parts])
            column = filtered_column(kind, name)
            lines = with_text(lines, line_display(self._project), column, has_all)
        return lines

    def _one_of(self, lines: QuerySet[Line], kind: str, terms: list[str]) -> QuerySet[Line]:
        for name, wanted in column_terms(kind, terms).items():
            column = filtered_column(kind, name)
            lines = with_text(lines, line_display(self._project), column, wanted.__contains__)
        return lines

    def _bounded(self, lines: QuerySet[Line], side: str, terms: list[str]) -> QuerySet[Line]:
        for name, bounds in column_terms(side, terms).items():
            column = filtered_column(side, name)
            lines = within(lines, line_display(self._project), column, side, bounds[-1])
        return lines

    def _search(self, lines: QuerySet[Line], _: str, text: str) -> QuerySet[Line]:
        words = text.casefold().split()
        if len(words) > _MOST_WORDS or len(text) > 500:
            raise InputError.at("q", f"may hold {_MOST_WORDS} words and 500 characters at most")
        return lines.filter(*(Q(search_text__contains=word) for word in words))

    def _of_cause(self, lines: QuerySet[Line], _: str, key: str) -> QuerySet[Line]:
        return lines.filter(has_cause(key))

    def _of_size(self, lines: QuerySet[Line], _: str, nps: Any) -> QuerySet[Line]:
        return lines.filter(_SIZED, Exact(result_number("nps"), float(nps)))

    def _sort(self, lines: QuerySet[Line], _: str, name: str) -> QuerySet[Line]:
        return lines.order_by(*directed(_sort_keys(name.removeprefix("-")), name[0] == "-"))


def filter_lines(project: Project, query: Mapping[str, Any]) -> QuerySet[Line]:
    """In the order that they were added, unless `query` says otherwise."""
    return apply(LineFilter(query, project))
