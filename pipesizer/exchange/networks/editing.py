"""Applying the edits made to a table.

Each edit carries the row that it was made on, so two people can work on one network, and only
a change to the same row is a conflict.
"""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from calcs.errors import InputError, Problem
from calcs.units.display import Display
from pipesizer.exchange.networks.tables import TABLE_KEYS, Json, Table, flattened, listed_rows

# By the list that holds an id: the places that refer to it.
REFERENCES = {
    "nodes": {
        "links": ("from", "to"),
        "tees": ("node",),
        "controls": ("node",),
        "cases": ("extra_demands", "pressures", "levels"),
    },
    "links": {
        "tees": ("run", "branch"),
        "controls": ("link",),
        "cases": ("closed_links", "open_links", "settings"),
    },
}
_SET_WITH_A_UNIT = ("prv", "psv", "pbv", "fcv")


@dataclass
class RowEdit:
    """`was` is None for a new row. `errors` is by column key, or "" for the whole row."""

    was: Json | None
    typed: dict[str, str]
    remove: bool = False
    errors: dict[str, str] = field(default_factory=dict)
    in_conflict: bool = False


def row_texts(table: Table, row: Json | None, display: Display) -> dict[str, str]:
    flat = flattened(row or {})
    return {column.key: column.text(flat.get(column.key), display) for column in table.columns}


def apply_edits(
    definition: Json, table: Table, edits: Collection[RowEdit], display: Display
) -> Json | None:
    """The new definition, or None with the faults put on the edits. Untouched cells stay exact."""
    rows = list(listed_rows(definition, table.key))
    renamed: dict[str, str] = {}
    written: list[tuple[RowEdit, Json]] = []
    for edit in edits:
        if edit.remove:
            if edit.was is not None:
                del rows[_position(rows, edit.was)]
        elif edit.typed and (row := _edited(edit, edit.typed, table, display)):
            written.append((edit, row))
            if edit.was is None:
                rows.append(row)
                continue
            rows[_position(rows, edit.was)] = row
            if isinstance(old := edit.was.get("id"), str) and old != row["id"]:
                renamed[old] = row["id"]
    changed = definition | {table.key: rows} if rows or table.key in definition else definition
    ids = Counter(str(row.get("id")) for row in rows if isinstance(row, dict))
    for edit, row in written:
        if "id" in row and ids[row["id"]] > 1:
            edit.errors["id"] = f"another of the {table.key} has the id '{row['id']}'"
        if table.key in ("controls", "cases") and (fault := unitless_setting(changed, row)):
            edit.errors[fault.field] = fault.message
    if any(edit.errors for edit in edits):
        return None
    return with_new_names(changed, table.key, renamed)


def _position(rows: list[Any], row: Json) -> int:
    """Of this very row where it is one of them, since rows with no id may be alike."""
    found = next((at for at, one in enumerate(rows) if one is row), None)
    return rows.index(row) if found is None else found


def unitless_setting(definition: Json, row: Json) -> Problem | None:
    """In a control or a case. The input would take a bare number as SI, which nobody means."""
    key = "setting" if "link" in row else "settings"
    settings = {row["link"]: row.get(key)} if "link" in row else row.get(key, {})
    bare = [name for name, setting in settings.items() if isinstance(setting, float)]
    links = (link for link in listed_rows(definition, "links") if isinstance(link, dict))
    if any(link.get("id") in bare and link.get("type") in _SET_WITH_A_UNIT for link in links):
        return Problem(key, "needs a unit, as in 3 barg or 40 m3/h")
    return None


def _edited(edit: RowEdit, changes: dict[str, str], table: Table, display: Display) -> Json | None:
    columns = {column.key: column for column in table.columns}
    row = {key: value for key, value in flattened(edit.was or {}).items() if key in columns}
    for key, text in changes.items():
        try:
            row[key] = columns[key].read(text, columns[key].unit(display)) if text else None
        except InputError as error:
            edit.errors[key] = error.problems[0].message
    if not edit.errors:
        try:
            return table.checked({key: value for key, value in row.items() if value is not None})
        except InputError as error:
            edit.errors = dict(error.problems)
    return None


def catch_up(
    edit: RowEdit, changes: dict[str, str], table: Table, definition: Json, display: Display
) -> None:
    """Put the typed changes on the row as it now is, for the person to look at and save again."""
    key = "name" if table.key == "cases" else "id"
    name = (edit.was or {}).get(key)
    now = next((row for _, row in table.rows(definition) if name and row.get(key) == name), None)
    if now is not None:
        before, after = row_texts(table, edit.was, display), row_texts(table, now, display)
        theirs = ", ".join(
            f"{column.label.lower()} to {after[column.key] or 'blank'}"
            for column in table.columns
            if before[column.key] != after[column.key]
        )
        edit.typed = after | changes
        words = f"someone else changed this row meanwhile ({theirs}); save again to go ahead"
    else:
        words = "someone else changed or removed this row meanwhile; save again to add it anew"
    edit.was, edit.errors, edit.in_conflict = now, {"": words}, True


def with_new_names(definition: Json, key: str, renamed: dict[str, str]) -> Json:
    def new(name: Any) -> Any:
        if isinstance(name, list):
            return list(map(new, name))
        if isinstance(name, dict):
            return {new(key): value for key, value in name.items()}
        return renamed.get(name, name) if isinstance(name, str) else name

    for other, places in REFERENCES[key].items() if renamed else ():
        if rows := listed_rows(definition, other):
            definition = definition | {
                other: [
                    row | {place: new(row[place]) for place in places if place in row}
                    if isinstance(row, dict)
                    else row
                    for row in rows
                ]
            }
    return definition


def options_of(definition: Json) -> Json:
    return {key: value for key, value in definition.items() if key not in TABLE_KEYS}


def with_options(definition: Json, options: Json) -> Json:
    return options | {key: definition[key] for key in TABLE_KEYS if key in definition}
