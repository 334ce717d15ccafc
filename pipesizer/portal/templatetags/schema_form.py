"""For the templates of the form builder."""

from django import template

from pipesizer.portal.forms.nodes import Node

register = template.Library()


@register.filter
def cells(row: Node, columns: list[tuple[object, bool]]) -> list[tuple[Node, bool]]:
    """A table row's fields, each with whether its column is folded away."""
    return [(cell, folded) for cell, (_, folded) in zip(row.children, columns, strict=True)]
