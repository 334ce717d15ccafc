"""One of a network's input tables, for the grid."""

from collections import Counter
from collections.abc import Sequence
from hashlib import blake2b
from math import isclose
from typing import Any

import orjson

from calcs.units.display import Display
from pipesizer.catalogue.load import load_catalogue
from pipesizer.changes.networks import update_network
from pipesizer.changes.scope import project_change
from pipesizer.exchange.networks.cells import Column
from pipesizer.exchange.networks.editing import RowEdit, apply_edits
from pipesizer.exchange.networks.row_changes import reversed_changes, row_changes
from pipesizer.exchange.networks.tables import Json, Table, flattened, listed_rows
from pipesizer.portal.forms.form import in_plain_words
from pipesizer.portal.grid.listed import ListedSheet
from pipesizer.portal.grid.sheet import (
    CellProblem,
    GridCell,
    GridColumn,
    GridError,
    RowChange,
    Saved,
    Typed,
    Version,
)
from pipesizer.portal.networks.view import NetworkView
from pipesizer.portal.pages import actor_of
from pipesizer.projects.access import role_of
from pipesizer.projects.models import Role
from pipesizer.records.line_columns import ROUND_TRIP, plain_number

_MOST_OFFERED = 1000
_ROUGHNESS_COLUMNS = {"hazen-williams": "hazen_williams_c", "chezy-manning": "manning_n"}
_NUMERIC = ("quantity", "number", "setting", "size")
_LONG = ("fittings", "points", "pairs", "names")
# Its position in the input's list, and the row.
_Item = tuple[int, Json]


def columns_in_use(
    table: Table, rows: list[Json], definition: Json, every: bool = False
) -> list[Column]:
    used = {key for row in rows for key in row}
    used.add(_ROUGHNESS_COLUMNS.get(str(definition.get("head_loss")), ""))
    return [one for one in table.columns if every or not one.rare or one.key in used]


def offers(view: NetworkView, name: str) -> list[Any]:
    if name == "classes":
        return list(load_catalogue().pipe_classes)
    if name == "lines":
        return list(
            view.project.lines.order_by("tag").values_list("tag", flat=True)[:_MOST_OFFERED]
        )
    rows = listed_rows(view.network.definition, name)[-_MOST_OFFERED:]
    return [row["id"] for row in rows if isinstance(row, dict) and "id" in row]


def _digest(value: Any) -> str:
    return blake2b(orjson.dumps(value, option=orjson.OPT_SORT_KEYS), digest_size=6).hexdigest()


class NetworkSheet(ListedSheet):
    """A row's version is its content, so two people conflict only on the same row."""

    may_add = may_remove = True

    def __init__(self, view: NetworkView, table: Table, display: Display) -> None:
        self._view, self._network = view, view.network
        self._table, self._display = table, display
        self._faults = view.cell_faults(table.key)

    def columns(self) -> list[GridColumn]:
        view, definition = self._view, self._network.definition
        rows = [row for _, row in self._table.rows(definition)]
        editable = role_of(view.request.user, view.project) != Role.VIEWER
        return [
            GridColumn(
                one.key,
                one.label,
                one.unit(self._display),
                numeric=one.kind in _NUMERIC,
                editable=editable,
                choices=self._choices(one),
                width=240 if one.kind in _LONG else 0,
            )
            for one in columns_in_use(self._table, rows, definition, "all" in view.request.GET)
        ]

    def _choices(self, column: Column) -> Sequence[str]:
        if column.offers:
            return list(map(str, offers(self._view, column.offers)))
        return ("yes", "no") if column.kind == "boolean" else column.choices

    def items(self) -> dict[str, _Item]:
        """By id or name where a row has one, and else by all that it holds."""
        items, seen = {}, Counter[str]()
        for position, row in self._table.rows(self._network.definition):
            name = _digest(row.get("id") or row.get("name") or row)
            seen[name] += 1
            items[f"{name}-{seen[name]}"] = position, row
        return items

    def version(self, item: _Item) -> Version:
        return _digest(item[1])

    def cells(self, item: _Item) -> dict[str, GridCell]:
        flat = flattened(item[1])
        cells = {one.key: self._cell(one, flat.get(one.key)) for one in self._table.columns}
        for place, words in self._faults.get(item[0], ()):
            named = (key for key in cells if f"{place}.".startswith(f"{key}."))
            cell = cells[next(named, self._table.columns[0].key)]
            cell.mark, cell.note = "fault", words
        return cells

    def _cell(self, column: Column, value: Any) -> GridCell:
        if value is None:
            return GridCell()
        text, entry = column.text(value, self._display), column.entry(value, self._display)
        cell = GridCell(text, entry=None if entry == text else entry)
        figure = column.cell(value, self._display)
        if isinstance(figure, float):
            cell.number = figure
        elif column.kind == "quantity":
            number, _, unit = figure.partition(" ")
            if unit and plain_number(number) is not None:
                cell.text, cell.unit, cell.entry = number, unit, entry
                cell.number = plain_number(number)
        return cell

    def save(self, changes: Sequence[RowChange], reason: str) -> Saved:
        with project_change(actor_of(self._view.request), self._view.project, Role.ENGINEER):
            self._network.refresh_from_db()
            before = self._network.definition
            self.refuse_conflicts(changes)
            keys = self._apply(changes, reason)
        versions = self.versions(keys.get(one.key, one.key) for one in changes)
        return Saved(versions, keys, row_changes(before, self._network.definition) or None)

    def _apply(self, changes: Sequence[RowChange], reason: str) -> dict[str, str]:
        """Gives `Saved.keys`."""
        items = self.items()
        edits = {one.key: self._edit(one, items.get(one.key)) for one in changes}
        changed = apply_edits(self._network.definition, self._table, edits.values(), self._display)
        if changed is None:
            raise GridError(
                CellProblem(key, name, in_plain_words(why))
                for key, edit in edits.items()
                for name, why in edit.errors.items()
            )
        if any(edit.typed or edit.remove for edit in edits.values()):
            self._store(changed, reason)
        # Rows keep their order, and new ones follow.
        kept = [key for key in items if not (key in edits and edits[key].remove)]
        kept += [key for key, edit in edits.items() if edit.was is None and edit.typed]
        return {old: new for old, new in zip(kept, self.items(), strict=True) if old != new}

    def _edit(self, change: RowChange, item: _Item | None) -> RowEdit:
        item = None if change.version is None else item
        edit = RowEdit(item and item[1], {}, change.remove)
        columns = {one.key: one for one in self._table.columns}
        present = self.cells(item) if item else {}
        for name, typed in () if change.remove else change.cells.items():
            if name not in columns:
                edit.errors[name] = "is no column of this table"
            elif not self._is_unchanged(columns[name], present.get(name, GridCell()), typed):
                is_bare = columns[name].kind == "quantity" and plain_number(typed.text) is not None
                if is_bare and not typed.unit:
                    edit.errors[name] = f"{typed.text} needs its unit, since these cells differ"
                edit.typed[name] = f"{typed.text} {typed.unit}" if is_bare else typed.text
        return edit

    def _is_unchanged(self, column: Column, cell: GridCell, typed: Typed) -> bool:
        """What was copied and comes back, perhaps with fewer digits, changes nothing."""
        number = plain_number(typed.text)
        if number is None or cell.number is None:
            return typed.text == cell.exact or (typed.text == cell.text and not cell.unit)
        if column.kind != "quantity":
            return number == cell.number
        is_same_unit = typed.unit == (cell.unit or column.unit(self._display))
        return is_same_unit and isclose(number, cell.number, rel_tol=ROUND_TRIP)

    def undo(self, token: Any) -> Saved:
        with project_change(actor_of(self._view.request), self._view.project, Role.ENGINEER):
            self._network.refresh_from_db()
            before, was = self._network.definition, self.items()
            self._store(reversed_changes(before, token), "Undo of an edit in the table.")
        now = self.items()
        arrived = {item[0]: key for key, item in now.items() if key not in was}
        keys = {
            key: arrived[at] for key, (at, _) in was.items() if key not in now and at in arrived
        }
        versions: dict[str, Version | None] = dict.fromkeys(was.keys() - now.keys() - keys.keys())
        moved = (key for key in now if key not in was or was[key][1] != now[key][1])
        versions |= {key: self.version(now[key]) for key in moved}
        return Saved(versions, keys, row_changes(before, self._network.definition) or None)

    def _store(self, definition: Json, reason: str) -> None:
        network = self._network
        update_network(actor_of(self._view.request), network, network.name, definition, reason)
        self._view.calculation.refresh_from_db()
        self._faults = self._view.cell_faults(self._table.key)
