"""CSV, TSV and rows pasted from a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice

from pipesizer.exchange.tables.encoding import decode
from pipesizer.exchange.tables.grid import (
    MOST_COLUMNS,
    Cell,
    Grid,
    check_extent,
    clean_text,
    refusal,
)
from pipesizer.exchange.workbook import FORMULA_START

_SEPARATORS = "\t;|,"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*[\r\n]+', re.IGNORECASE)
_QUOTED_ROW = re.compile(r'^"((?:[^"\r\n]|"")*+)"[;,\t]*+(?=\r|$)', re.MULTILINE)
# Printable ASCII, less the marks that a guarded formula starts with.
_NEEDS_NO_CLEANING = re.compile(r"[ -&(-<>-~]*")
_SAMPLE = 100_000
_LONGEST_ROW = 1_000_000


def read_delimited(data: bytes, encoding: str | None) -> Grid:
    text, guessed = decode(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a").replace("\r\r\n", "\n")
    start = text[:_SAMPLE]
    if len(re.findall(r"[\x00-\x08\x0e-\x1f]", start)) > len(start) / 50 + 2:
        raise refusal("is not a table; save it as CSV, XLSX, XLS or ODS")
    if re.match(r"\s*<(\?xml|!doctype|html|table|meta|head|body)", start, re.IGNORECASE):
        raise refusal("is HTML or XML; open it in a spreadsheet program and save it as XLSX")
    first_rows = start.splitlines()[:50]
    if len(first_rows) > 1 and all(map(_QUOTED_ROW.fullmatch, first_rows)):
        # A spreadsheet opened it with the wrong separator, and saved each row as one cell.
        text = _QUOTED_ROW.sub(lambda row: row[1].replace('""', '"'), text)
        start = text[:_SAMPLE]
    if (declared := _DECLARED.match(text)) and declared[1] not in '"\r':
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _clean_cells(start, candidate))
    grid = Grid("", _rows(text, separator), separator=separator)
    if guessed:
        grid.notices.append(
            f"The file is not UTF-8 and is read as {guessed}. If letters look wrong, "
            "give its encoding in the mapping."
        )
    return grid


def _lines(text: str) -> Iterator[str]:
    for line in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text):
        if line.end() - line.start() > _LONGEST_ROW:
            raise refusal(
                f"has a row beyond the limit of {MOST_COLUMNS} columns "
                f"or {_LONGEST_ROW:,} characters"
            )
        yield line[0]


def _clean_cells(sample: str, separator: str) -> int:
    """How many cells a separator gives. The wrong one leaves the right one inside them."""
    rows = csv.reader(io.StringIO(sample, newline=""), delimiter=separator, skipinitialspace=True)
    count = 0
    with suppress(csv.Error):
        for row in islice(rows, 300):
            if len(row) > 1:
                count += sum(not re.search(r"[\t;|]", cell) for cell in row)
    return count


def _rows(text: str, separator: str) -> list[list[Cell]]:
    # Equal cells share one string, which is most of a list's memory.
    cell, plain_cell = (lru_cache(maxsize=50_000)(read) for read in (_cell, str.strip))
    rows: list[list[Cell]] = []
    width = empty = 0
    quote = "'" if re.match(rf"'[^'\n]+'{re.escape(separator)} ?'", text) else '"'
    reader = csv.reader(_lines(text), delimiter=separator, quotechar=quote, skipinitialspace=True)
    try:
        for row in reader:
            if not any(row):
                # Spreadsheets may write a million empty rows after the last real one.
                empty += 1
                check_extent(empty // 10, 0)
                continue
            if len(row) > MOST_COLUMNS and not any(row[MOST_COLUMNS:]):
                del row[MOST_COLUMNS:]
            width = max(width, len(row))
            check_extent(len(rows) + empty + 1, width)
            if empty:
                rows += [[] for _ in range(empty)]
                empty = 0
            if _NEEDS_NO_CLEANING.fullmatch("".join(row)):
                rows.append(list(map(plain_cell, row)))
                continue
            for value in row:
                if "\n" in value or "\r" in value:
                    _check_quotes(value, separator, width, len(rows) + 1)
            rows.append(list(map(cell, row)))
    except csv.Error:
        raise refusal(
            f"row {len(rows) + empty + 1} has an overlong cell, or a quotation mark that is "
            "never closed"
        ) from None
    return rows


def _check_quotes(value: str, separator: str, width: int, row: int) -> None:
    """A stray quotation mark would hide the rows after it inside one cell."""
    packed = value.count(separator) - value.count(f"{separator} ")
    if width > 2 and packed >= width - 1:
        raise refusal(
            f"row {row} opens a quotation mark that is not closed in that row; "
            'remove it, or write it as """"'
        )


def _cell(value: str) -> str:
    text = clean_text(value)
    if value[:1] == "'" and FORMULA_START.match(value):
        return text[1:].strip()
    # ="0012" is how some programs stop a spreadsheet from changing a value.
    return text[2:-1] if text[:1] == "=" and re.fullmatch(r'="[^"]*"', text) else text
