"""A value in the words of its form: to read, and to compare."""

from collections.abc import Iterator
from typing import NamedTuple

from calcs.report.blocks import Block, Column, Fact, Facts, Section, Table
from pipesizer.portal.forms.layouts import MAP_NAME
from pipesizer.portal.forms.nodes import Node

_NUMERIC = ("number", "quantity")


class Change(NamedTuple):
    label: str
    old: str
    new: str


def labelled(node: Node, label: str = "") -> Iterator[tuple[str, Node]]:
    """Every node in use with its full label, such as "Segment 2 › Length"."""
    yield label, node
    for position, child in enumerate(node.children, start=1):
        if not child.active:
            continue
        if node.spec.shape in ("list", "map"):
            # The row's own noun takes the place of the list's label.
            parts = [label.rpartition(" › ")[0], _row_label(node, child, position)]
        else:
            parts = [label, child.spec.label]
        yield from labelled(child, " › ".join(filter(None, parts)))


def changes(old: Node, new: Node) -> list[Change]:
    before, after = (
        {label: node for label, node in labelled(root) if _has_value(node)} for root in (old, new)
    )
    found = (_change(label, before.get(label), after.get(label)) for label in before | after)
    return [change for change in found if change.old != change.new]


def _change(label: str, old: Node | None, new: Node | None) -> Change:
    if old and new and old.spec.measure and old.shown == new.shown:
        # Rounding on conversion must not hide a change.
        return Change(label, str(old.stored), str(new.stored))
    return Change(label, old.shown if old else "none", new.shown if new else "none")


def sections(group: Node, title: str) -> list[Section]:
    """The group's own fields under `title`, and a section for each of its parts."""
    members = [child for child in group.children if child.active]
    found = [Section(title, [_facts(members)])] if any(map(_has_own_value, members)) else []
    for part in (member for member in members if not member.is_field and member.children):
        label = part.spec.label
        if part.spec.shape == "group":
            found += sections(part, label)
        elif part.spec.shape == "union":
            for variant in (one for one in part.children if one.active):
                found.append(Section(f"{label} ({part.shown})", [_facts(variant.children)]))
        elif part.spec.members[0].matrix:
            found.append(Section(label, [_matrix(part)]))
        elif part.spec.shape == "list" and part.spec.members[0].card:
            for position, row in enumerate(part.children, start=1):
                found += sections(row, _row_label(part, row, position))
        else:
            found.append(Section(label, [_table(part.children)]))
    return found


def _row_label(rows: Node, row: Node, position: int) -> str:
    name = row.children[0].text if rows.spec.shape == "map" else ""
    return f"{row.spec.noun.capitalize()} {name or position}"


def _has_value(node: Node) -> bool:
    return bool(node.text) and node.spec.shape != "group"


def _has_own_value(node: Node) -> bool:
    return node.is_field and bool(node.text)


def _facts(members: list[Node]) -> Block:
    return Facts(
        [Fact(one.spec.label, one.shown, one.spec.help) for one in members if _has_own_value(one)]
    )


def _table(rows: list[Node]) -> Block:
    columns = [
        cells
        for cells in zip(*(row.children for row in rows), strict=True)
        if any(cell.text for cell in cells)
    ]
    return Table(
        [Column(one[0].spec.label, numeric=one[0].spec.shape in _NUMERIC) for one in columns],
        [[cell.shown for cell in cells] for cells in zip(*columns, strict=True)],
    )


def _matrix(rows: Node) -> Block:
    """The columns in use. A row's own rows, such as bands, come under it."""
    headings = rows.spec.members[0].matrix
    lines: list[dict[str, str]] = []
    for row in rows.children:
        lines.append(_matrix_cells(row, rows))
        for inner in (one for part in row.parts for one in part.children):
            others = (one for one in inner.fields if one.text and one.spec.key not in headings)
            name = ", ".join(f"{one.spec.label} {one.shown}" for one in others)
            lines.append(_matrix_cells(inner, rows) | {MAP_NAME: f"↳ {name}"})
    keys = [key for key in headings if any(key in line for line in lines)]
    numeric = {one.key for one in rows.spec.members[0].members if one.shape in _NUMERIC}
    return Table(
        [Column(headings[key], rows.column_units.get(key, ""), key in numeric) for key in keys],
        [[line.get(key, "") for key in keys] for line in lines],
    )


def _matrix_cells(row: Node, rows: Node) -> dict[str, str]:
    return {cell.spec.key: cell.text_in(rows) for cell in row.children if _has_own_value(cell)}
