"""The fields of a line as columns and cells of the grid. Streams have the same fields."""

from collections.abc import Iterable, Mapping

from pipesizer.portal.grid.sheet import GridCell, GridColumn
from pipesizer.records.line_columns import LineColumn, LineDisplay, plain_number


def field_column(
    shown: LineDisplay, column: LineColumn, texts: Iterable[str], *, editable: bool
) -> GridColumn:
    """`texts` are what the column holds. Its heading has a unit only if they agree on one."""
    return GridColumn(
        column.name,
        column.label,
        shown.shared_unit(column, texts),
        shown.possible_units(column),
        column.numeric,
        editable and column.fits_a_cell,
    )


def field_cell(
    shown: LineDisplay, column: LineColumn, text: str, fields: Mapping[str, str]
) -> GridCell:
    cell, entry = shown.typed_cell(column, text, fields), shown.entry_text(column, text)
    number, is_shortened = cell.number, column.fits_a_cell and entry != cell.text
    if column.numeric and not column.measure and number is None:
        number = plain_number(text)
    return GridCell(cell.text, shown.unit_of(column, cell), number, entry if is_shortened else None)
