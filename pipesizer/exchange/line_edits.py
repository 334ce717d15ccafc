"""What a row of a file changes in a stored line."""

import math

from calcs.sizing.cases import stored_cases
from calcs.sizing.fields import LINE_FIELDS
from pipesizer.changes.lines import LineEdit
from pipesizer.exchange.linelist.findings import Row
from pipesizer.exchange.linelist.mapping import header_key
from pipesizer.exchange.linelist.phases import quantity_of
from pipesizer.exchange.tables.grid import clean_text

Stored = dict[str, str]


def line_edit(row: Row, line_id: int | None, stored: Stored, stored_custom: Stored) -> LineEdit:
    given = {name: text for name, text in row.fallbacks.items() if name not in stored} | row.fields
    given |= {name: "" for name in stored if name in row.cleared and name not in given}
    typed = row.typed or {}
    fields = {
        name: text
        for name, text in given.items()
        if text != (old := stored.get(name, ""))
        and not (old and _is_same(name, old, text, typed.get(name)))
    }
    # PAINT CODE is the stored Paint Code.
    respelt = {
        header_key(clean_text(name)): name for name in stored_custom if name not in row.custom
    }
    custom = {}
    for header, text in row.custom.items():
        name = respelt.get(header_key(header), header) if respelt else header
        if text != clean_text(stored_custom.get(name, "")):
            custom[name] = text
    places = {name: row.place(name) for name in fields if LINE_FIELDS[name].sizing}
    return LineEdit(line_id, fields, custom, places=places, notes=row.notes)


def _is_same(name: str, stored: str, text: str, typed: str | None) -> bool:
    """200 gpm is left as it was typed when the file says 45.425 m³/h to the last digit."""
    if stored == text or not stored:
        return stored == text
    if name == "cases":
        return _same_cases(stored, text)
    old = quantity_of(name, stored)
    if old is None:
        return clean_text(stored) in (text, typed)
    new = quantity_of(name, text)
    is_alike = new is not None and (old.dimension == new.dimension or name == "vapour_pressure")
    return is_alike and new is not None and math.isclose(old.value, new.value, rel_tol=1e-9)


def _same_cases(stored: str, text: str) -> bool:
    old, new = (stored_cases({"cases": cases}) for cases in (stored, text))
    if not old or [set(case) for case in old] != [set(case) for case in new]:
        return False
    return all(
        was == now[name] or (name in LINE_FIELDS and _is_same(name, was, now[name], None))
        for case, now in zip(old, new, strict=True)
        for name, was in case.items()
    )
