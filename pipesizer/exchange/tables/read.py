"""The way in. A file's kind comes from its content, since names are often wrong."""

from calcs.errors import InputError
from pipesizer.exchange.tables.delimited import read_delimited
from pipesizer.exchange.tables.grid import Grid, check_file_size, refusal
from pipesizer.exchange.tables.spreadsheets import read_xls, read_zipped

_WORKBOOKS = {b"PK\x03\x04": read_zipped, b"\xd0\xcf\x11\xe0": read_xls}
_OTHER_KINDS = {b"%PDF": "a PDF", b"\x1f\x8b": "compressed", b"{\\rtf": "a text document"}


def read_tables(data: bytes, encoding: str | None = None) -> list[Grid]:
    """Each sheet that holds anything. Raises InputError at `file`."""
    check_file_size(len(data))
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise refusal(f"is {kind}; give the list as CSV, XLSX, XLS or ODS")
    if read_workbook := _WORKBOOKS.get(data[:4]):
        try:
            grids = read_workbook(data)
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        # Damage surfaces as any error of zip, XML or the loaders; a Rust panic is no Exception.
        except BaseException as error:
            raise refusal(
                "is damaged, cut short or no workbook; open it in a spreadsheet program "
                "and save it again"
            ) from error
    else:
        grids = [read_delimited(data, encoding)]
    grids = [grid for grid in grids if any(map(any, grid.rows))]
    if not grids:
        raise refusal("is empty")
    return grids
