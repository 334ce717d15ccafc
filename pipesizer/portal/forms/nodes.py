"""A form's fields as typed: filled from a stored value or from a request, and read back.

Each node remembers the stored value that it started from. While its text is untouched it gives
that value back, so saving a form never rewrites what nobody edited.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from django.http import QueryDict

from calcs.errors import InputError
from calcs.units.display import Display
from calcs.units.parse import QuantityError, split_number, tidy
from pipesizer.portal.forms.layouts import BLANK_LABELS, MAP_NAME, MAP_VALUE
from pipesizer.portal.forms.quantities import (
    converted_quantity,
    is_rounding_of,
    join_quantity,
    number_in,
    show_quantity,
    split_quantity,
)
from pipesizer.portal.forms.schema import Spec

ABSENT: Any = type("Absent", (), {})()


@dataclass
class Node:
    """`name` is its name in the page. `path` is its place in the value, once that is read."""

    spec: Spec
    name: str
    stored: Any
    text: str = ""
    unit: str = ""
    touched: bool = False
    # Of an untouched quantity: the number that `text` may be rounded from, for the browser.
    exact: str = ""
    children: list["Node"] = field(default_factory=list)
    active: bool = True
    path: str | None = None
    errors: list[str] = field(default_factory=list)
    # Of a list or a map: the row that the browser copies to add one.
    blank_row: "Node | None" = None
    # Of a matrix: the unit that heads each column of quantities.
    column_units: dict[str, str] = field(default_factory=dict)

    @property
    def is_field(self) -> bool:
        return not self.spec.members

    @property
    def used(self) -> bool:
        """Whether it holds anything but its default."""
        if not self.is_field:
            return any(child.used for child in self.children)
        return bool(self.text) and self.text != _plain_text(self.spec, self.spec.default)

    @property
    def tucked_away(self) -> bool:
        return self.spec.folded and not self.used and not self.errors

    @property
    def options(self) -> list[tuple[str, str]]:
        """What was typed or stored is always among them, even if the catalogue lacks it."""
        spec = self.spec
        may_be_blank = spec.default is None and not (spec.required and self.text)
        options = ({"": BLANK_LABELS.get(spec.key, "—")} if may_be_blank else {}) | spec.choices
        return list((options | {self.text: options.get(self.text, self.text)}).items())

    @property
    def shown(self) -> str:
        """The value in words."""
        text = join_quantity(self.text, self.unit) if self.unit else self.text
        return self.spec.choices.get(text, text).replace("\n", ", ")

    @property
    def placeholder(self) -> str:
        # A default in SI would be misread beside another unit, unless it is zero.
        spec = self.spec
        return "" if spec.measure and spec.default else _plain_text(spec, spec.default)

    @property
    def fields(self) -> list["Node"]:
        return [child for child in self.children if child.is_field and not child.tucked_away]

    @property
    def folded_fields(self) -> list["Node"]:
        return [child for child in self.children if child.tucked_away]

    @property
    def parts(self) -> list["Node"]:
        return [child for child in self.children if not child.is_field]

    @property
    def columns(self) -> list[tuple[Spec, bool]]:
        """Of a table of rows: each column, and whether it is folded away."""
        return [
            (spec, spec.folded and all(row.children[at].tucked_away for row in self.children))
            for at, spec in enumerate(self.spec.members[0].members)
        ]

    @property
    def digest(self) -> list[list["Node"]]:
        """Of a shut card: the fields in use under each heading."""
        used = {child.spec.key: child for child in self.children if child.is_field and child.text}
        return [
            [used[key] for key in keys if key in used and (used[key].used or key == keys[0])]
            for keys in self.spec.digest.values()
        ]

    @property
    def has_errors(self) -> bool:
        return any(one.errors for one in self.walk())

    @property
    def needs_attention(self) -> bool:
        return self.stored is ABSENT or self.has_errors or any(one.touched for one in self.walk())

    @property
    def chooser(self) -> str:
        """The name of the `type` field that decides whether it is shown."""
        return f"{self.name.rpartition('.')[0]}.type"

    def text_in(self, matrix: "Node") -> str:
        """A cell's text, which has a unit only where that is not its column's."""
        return self.text if self.unit == matrix.column_units.get(self.spec.key) else self.shown

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


@dataclass(frozen=True)
class Filler:
    """The reader may switch units between one sending and the next, so there are three displays."""

    display: Display
    opened_in: Display
    last_in: Display
    data: QueryDict | None = None
    # Whether stored quantities are shown in the reader's units, or as they were typed.
    convert: bool = False
    column_units: Mapping[str, str] = field(default_factory=dict)

    def fresh(self) -> "Filler":
        """The same, with nothing sent."""
        return replace(self, opened_in=self.display, last_in=self.display, data=None)

    def node(self, spec: Spec, name: str, stored: Any) -> Node:
        node = Node(spec, name, stored)
        fill = {"group": self._group, "union": self._union, "list": self._rows, "map": self._rows}
        fill.get(spec.shape, self._field)(node)
        return node

    def _sent(self, name: str, otherwise: str) -> str:
        sent = self.data.get(name, otherwise) if self.data else otherwise
        return str(sent).replace("\r\n", "\n").strip()

    def _field(self, node: Node) -> None:
        spec, stored = node.spec, None if node.stored is ABSENT else node.stored
        if not spec.measure:
            text = _plain_text(spec, spec.default if stored is None and spec.choices else stored)
            node.text = self._sent(node.name, text)
            node.touched = node.text != text
            return
        # A default other than zero is shown as a value, since a placeholder would not convert.
        if stored is None and spec.default and self.convert:
            stored = spec.default
        text, unit = blank = "", self.last_in.unit(spec.measure)
        column_unit = self.column_units.get(spec.key)
        if stored is not None:
            show = converted_quantity if self.convert or column_unit else show_quantity
            text, unit = show(stored, spec.measure, self.opened_in)
        beside = column_unit or self._sent(f"{node.name}:unit", unit) or unit
        node.text, node.unit = split_quantity(self._sent(node.name, text), spec.measure, beside)
        exact = number_in(node.unit, stored, spec.measure) if text else None
        if text and node.unit != unit:
            # A value that was only converted stays as it is stored.
            node.touched = not is_rounding_of(node.text, exact)
        else:
            node.touched = node.text != text
        node.exact = "" if node.touched or exact is None else repr(exact)
        if (node.text, node.unit) == blank:
            node.unit = self.display.unit(spec.measure)

    def _group(self, node: Node) -> None:
        stored = node.stored if isinstance(node.stored, dict) else {}
        node.children = [
            self.node(member, f"{node.name}.{member.key}", stored.get(member.key, ABSENT))
            for member in node.spec.members
        ]
        chosen = next((child.text for child in node.children if child.spec.key == "type"), "")
        for child in node.children:
            child.active = child.spec.of_type in ("", chosen)

    def _union(self, node: Node) -> None:
        stored = node.stored
        tag = stored.get("type", node.spec.members[0].key) if isinstance(stored, dict) else ""
        node.text = self._sent(node.name, tag)
        node.touched = node.text != tag
        for variant in node.spec.members:
            own = stored if variant.key == tag else ABSENT
            node.children.append(self.node(variant, f"{node.name}.{variant.key}", own))
            node.children[-1].active = variant.key == node.text

    def _rows(self, node: Node) -> None:
        """A row keeps its first position as its key, which ties it to its stored value."""
        (item,) = node.spec.members
        stored = {str(at): row for at, row in enumerate(_stored_rows(node))}
        keys = list(stored)
        if self.data and f"{node.name}:rows" in self.data:
            sent = self.data.getlist(f"{node.name}:rows")
            keys = [key for key in dict.fromkeys(sent) if key.isascii() and key.isdecimal()]
        if len(keys) > 2 * node.spec.most:
            raise InputError.at(node.spec.label, f"may have {node.spec.most} rows at most")
        for column in (one for one in item.members if one.measure and one.key in item.matrix):
            usual = self.opened_in.unit(column.measure)
            node.column_units[column.key] = (
                self._sent(f"{node.name}.{column.key}:unit", usual) or usual
            )
        filler = replace(self, column_units=node.column_units)
        for key in keys:
            node.children.append(filler.node(item, f"{node.name}.{key}", stored.get(key, ABSENT)))
            node.children[-1].text = key
        mark = f"new{node.name.count('.')}row"
        node.blank_row = filler.fresh().node(item, f"{node.name}.{mark}", ABSENT)
        node.blank_row.text = mark


def read(node: Node, path: str = "") -> Any:
    """The value as it would be typed in JSON, or ABSENT. This sets each node's `path`."""
    if not node.active:
        return ABSENT
    node.path = path
    if node.is_field:
        return _typed_value(node) if node.touched else node.stored
    if node.spec.shape == "union":
        return _read_union(node, path)
    value: Any
    if node.spec.shape == "group":
        members = {one.spec.key: read(one, _below(path, one.spec.key)) for one in node.children}
        value = {key: member for key, member in members.items() if member is not ABSENT}
    else:
        rows = [row for row in node.children if row.used or _is_untouched(row)]
        if node.spec.shape == "list":
            value = [read(row, _below(path, str(at))) for at, row in enumerate(rows)]
        else:
            value = _read_map(rows, path)
    return value if value or node.spec.required or node.stored is not ABSENT else ABSENT


def _is_untouched(row: Node) -> bool:
    return row.stored is not ABSENT and not any(one.touched for one in row.walk())


def _read_union(node: Node, path: str) -> Any:
    variant = next((child for child in node.children if child.active), None)
    if variant is None:
        return ABSENT if node.touched else node.stored
    named = node.touched or "type" in node.stored
    return ({"type": node.text} if named else {}) | read(variant, path)


def _read_map(rows: list[Node], path: str) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for row in rows:
        name_field = row.children[0]
        name = name_field.text if name_field.touched or not name_field.text else name_field.stored
        entry = read(row, _below(path, name))
        entry.pop(MAP_NAME, None)
        if not name or name in entries:
            name_field.errors = ["Is listed twice" if name else "Is required"]
        is_plain = row.children[-1].spec.key == MAP_VALUE
        entries[name] = entry.get(MAP_VALUE) if is_plain else entry
    return entries


def _stored_rows(node: Node) -> list[Any]:
    if isinstance(node.stored, dict):
        return [
            {MAP_NAME: name} | (entry if isinstance(entry, dict) else {MAP_VALUE: entry})
            for name, entry in sorted(node.stored.items())
        ]
    return node.stored if isinstance(node.stored, list) else []


def _below(path: str, key: str) -> str:
    return f"{path}.{key}" if path else key


def _plain_text(spec: Spec, value: Any) -> str:
    if value is None:
        return ""
    if spec.shape == "lines":
        return "\n".join(" ".join(str(line).split()) for line in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return " ".join(value.split()) if isinstance(value, str) else str(value).removesuffix(".0")


def _typed_value(node: Node) -> Any:
    text = node.text
    if not text:
        return ABSENT
    match node.spec.shape:
        case "quantity":
            return join_quantity(text, node.unit)
        case "boolean":
            return text == "yes"
        case "lines":
            return [line.strip() for line in text.splitlines() if line.strip()]
        case "number":
            return _number(text, node.spec.percentage)
    return text


def _number(text: str, percentage: str) -> float | str:
    """Text that is no number is passed on, so that it is refused with everything else."""
    try:
        number, rest = split_number(text)
    except QuantityError:
        return text
    if rest == "%" and percentage == "fraction":
        return tidy(number / 100)
    # Both 10 % and 110 % are in use for a factor of 1.1, which leaves 100 % unclear.
    if rest == "%" and percentage == "margin" and number != 100:
        return tidy(number / 100 if number > 100 else 1 + number / 100)
    if rest or abs(number) >= 1e18:
        return text
    return int(number) if number.is_integer() else number
