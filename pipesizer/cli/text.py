"""Results as plain text. A table library takes a minute over a large network."""

import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from calcs.report.blocks import Table


def printable(text: str) -> str:
    """On one line, and with nothing from a file that a terminal would obey."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def aligned(rows: Sequence[Sequence[str]], numeric: Sequence[bool]) -> list[str]:
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if is_number else cell.ljust(width)
            for cell, width, is_number in zip(row, widths, numeric, strict=True)
        ).rstrip()
        for row in rows
    ]


def table_lines(table: "Table") -> list[str]:
    rows = [[one.label for one in table.columns], [one.unit for one in table.columns], *table.rows]
    return aligned(rows, [one.numeric for one in table.columns])


def print_lines(lines: Sequence[str]) -> None:
    # A Windows pipe may have no ³, ½ or Δ.
    encoding = sys.stdout.encoding or "utf-8"
    click.echo("\n".join(map(printable, lines)).encode(encoding, "replace").decode(encoding))


def tell(message: str) -> None:
    """On standard error, apart from the results."""
    click.echo(printable(message), err=True)
