"""A sheet that is small enough to filter and sort in memory."""

import re
from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.http import QueryDict

from calcs.errors import InputError
from calcs.units.parse import QuantityError, split_number
from pipesizer.portal.grid.sheet import (
    CHANGED,
    REMOVED,
    CellProblem,
    GridCell,
    GridError,
    GridRow,
    RowChange,
    Sheet,
    Version,
)
from pipesizer.records.column_filters import BOUNDS, column_terms, is_within

_NARROWING = ("q", "ordering", "contains", "one_of", *BOUNDS)


class ListedSheet(Sheet):
    """Filters, sorting and conflicts follow from `items`, `version` and `cells`."""

    @abstractmethod
    def items(self) -> Mapping[str, Any]:
        """Whatever stands for each row, by key, in order, as it is stored now."""

    @abstractmethod
    def version(self, item: Any) -> Version: ...

    @abstractmethod
    def cells(self, item: Any) -> dict[str, GridCell]:
        """Of every column, shown or not."""

    def index(self, query: QueryDict) -> list[tuple[Any, Version]]:
        items = self.items()
        keys = list(items)
        if any(map(query.get, _NARROWING)):
            units = {column.name: column.unit for column in self.columns()}
            keys = _found({key: self.cells(item) for key, item in items.items()}, units, query)
        return [(key, self.version(items[key])) for key in keys]

    def rows(self, keys: Sequence[str], columns: Sequence[str]) -> list[GridRow]:
        items = self.items()
        return [
            GridRow(key, self.version(items[key]), self.cells(items[key]))
            for key in keys
            if key in items
        ]

    def values(self, column: str) -> Iterable[str]:
        return (self.cells(item).get(column, GridCell()).text for item in self.items().values())

    def refuse_conflicts(self, changes: Sequence[RowChange]) -> None:
        items = self.items()
        problems = [
            CellProblem(one.key, "", CHANGED if one.key in items else REMOVED, conflict=True)
            for one in changes
            if one.version is not None
            and (one.key not in items or self.version(items[one.key]) != one.version)
        ]
        if problems:
            raise GridError(problems)

    def versions(self, keys: Iterable[str]) -> dict[str, Version | None]:
        items = self.items()
        return {key: self.version(items[key]) if key in items else None for key in keys}


def _found(
    rows: Mapping[str, Mapping[str, GridCell]], units: Mapping[str, str], query: QueryDict
) -> list[str]:
    def cell(key: str, name: str) -> GridCell:
        return rows[key].get(name) or GridCell()

    keys = list(rows)
    if words := query.get("q", "").strip().casefold():
        texts = {key: [one.text.casefold() for one in rows[key].values()] for key in keys}
        keys = [key for key in keys if any(words in text for text in texts[key])]
        # The row that has just this name comes first.
        keys.sort(key=lambda key: texts[key][0] != words)
    for name, parts in column_terms("contains", query.getlist("contains")).items():
        for part in parts:
            keys = [key for key in keys if part.casefold() in cell(key, name).text.casefold()]
    for name, wanted in column_terms("one_of", query.getlist("one_of")).items():
        keys = [key for key in keys if cell(key, name).text in wanted]
    for side in BOUNDS:
        for name, (text, *_) in column_terms(side, query.getlist(side)).items():
            try:
                bound, unit = split_number(text)
            except QuantityError as error:
                raise InputError.at(side, str(error)) from None
            alike = (key for key in keys if (cell(key, name).unit or units.get(name)) == unit)
            keys = [key for key in alike if is_within(cell(key, name).number, side, bound)]
    if ordering := query.get("ordering", ""):
        name = ordering.removeprefix("-")
        filled = [key for key in keys if cell(key, name).text]
        filled.sort(key=lambda key: _sort_key(cell(key, name)), reverse=ordering != name)
        keys = filled + [key for key in keys if not cell(key, name).text]
    return keys


def _sort_key(cell: GridCell) -> tuple[bool, str, float]:
    """Figures by unit and size, and then text."""
    if cell.number is not None:
        return False, cell.unit, cell.number
    return True, natural_sort_key(cell.text), 0


def natural_sort_key(text: str) -> str:
    """P-9 comes before P-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), text.casefold())
