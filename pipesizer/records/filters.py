"""What the filters of lines, records and events share. Pages and the API use the same ones."""

from typing import Any

import django_filters as filters
from django.db.models import F, FloatField, Q, QuerySet, TextField, Value
from django.db.models.fields.json import KeyTextTransform
from django.db.models.functions import Cast, Coalesce, NullIf
from django.db.models.lookups import GreaterThan

from calcs.errors import InputError, Problem

_TRUTHS = {"true": True, "True": True, "1": True, "false": False, "False": False, "0": False}


class Flag(filters.TypedChoiceFilter):
    """True keeps the rows that meet `condition`, and false the others."""

    def __init__(self, condition: Any, help_text: str) -> None:
        # A BooleanFilter would take any other word as no filter at all.
        choices = [(word, word) for word in _TRUTHS]
        super().__init__(choices=choices, coerce=_TRUTHS.get, empty_value=None, help_text=help_text)
        # Called late, since some conditions load every kind of calculation.
        self._condition = condition

    def filter(self, rows: QuerySet[Any], value: bool | None) -> QuerySet[Any]:
        if value is None:
            return rows
        condition: Q = self._condition()
        return rows.filter(condition if value else ~condition)


class Whole(filters.NumberFilter):
    def __init__(self, field_name: str, help_text: str, lookup_expr: str = "exact") -> None:
        limits = {"min_value": 0, "max_value": 10**15, "decimal_places": 0}
        super().__init__(field_name, lookup_expr, help_text=help_text, **limits)


def as_number(key: KeyTextTransform) -> Cast:
    # SQLite reads a JSON null as the word.
    return Cast(NullIf(key, Value("null"), output_field=TextField()), FloatField())


def result_text(key: str) -> KeyTextTransform:
    """A key of the latest result, for a row that has a `calculation`."""
    return KeyTextTransform(key, "calculation__summary")


def result_number(key: str) -> Cast:
    return as_number(result_text(key))


def above_zero(key: str) -> Q:
    return Q(GreaterThan(Coalesce(result_number(key), 0.0), 0.0))


def directed(keys: list[Any], descending: bool) -> list[Any]:
    """Blanks come last either way, and ties keep their order."""
    keys = [F(key) if isinstance(key, str) else key for key in keys]
    way = "desc" if descending else "asc"
    return [*(getattr(key, way)(nulls_last=True) for key in keys), "pk"]


def apply(filter_set: filters.FilterSet) -> QuerySet[Any]:
    if not filter_set.is_valid():
        errors = filter_set.errors.items()
        raise InputError(Problem(name, " ".join(messages)) for name, messages in errors)
    rows: QuerySet[Any] = filter_set.qs
    return rows
