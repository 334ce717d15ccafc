"""For the templates of the form builder."""

from django import template

from pipesizer.portal.forms.nodes import Node
from pipesizer.portal.forms.quantities import unit_options
from pipesizer.portal.forms.schema import Spec

register = template.Library()
register.filter("unit_options", unit_options)


@register.filter
def cells(row: Node, columns: list[tuple[object, bool]]) -> list[tuple[Node, bool]]:
    """A table row's fields, each with whether its column is folded away."""
    return [(cell, folded) for cell, (_, folded) in zip(row.children, columns, strict=True)]


@register.filter
def matrix_headings(rows: Node) -> list[tuple[Spec, str, str]]:
    """Each column with its heading and its unit."""
    (item,) = rows.spec.members
    return [
        (spec, item.matrix[spec.key], rows.column_units.get(spec.key, ""))
        for spec in item.members
        if spec.key in item.matrix
    ]


@register.filter
def matrix_cells(row: Node, rows: Node) -> list[tuple[Node, str]]:
    return [(cell, cell.text_in(rows)) for cell in row.children if cell.spec.key in row.spec.matrix]


@register.filter
def beyond_matrix(row: Node) -> list[Node]:
    return [cell for cell in row.fields if cell.spec.key not in row.spec.matrix]
