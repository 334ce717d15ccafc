"""A streamed look through an XLSX or ODS file before it is loaded.

The loader allocates every cell up to the furthest one, so the limits are checked here first. It
also shows errors as empty cells and knows no formats, so those are collected here too.
"""

import posixpath
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from xml.parsers import expat
from zipfile import ZipFile

from calcs.units.table import find_unit
from pipesizer.exchange.tables.grid import (
    HEADING_ROWS,
    MOST_CELLS,
    MOST_ROWS,
    Merge,
    check_extent,
    check_sheet_count,
    check_unpacked_size,
    refusal,
)

Attributes = dict[str, str]
NOT_CALCULATED = "#formula with no saved value"
_CHUNK = 2**20
_DEEPEST = 10_000
_MOST_STYLES = 100_000
_CELLS_A_SLICE = 1_200_000


@dataclass
class Survey:
    """One sheet. `texts` replace cells; `formats` are patterns such as "{:04.0f}" for numbers.

    In XLSX, `cuts` are where in `part` each slice of its rows starts, and `closing` ends one.
    """

    rows: int = 0
    columns: int = 0
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    struck: set[tuple[int, int]] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    merges: list[Merge] = field(default_factory=list)
    part: str = ""
    cuts: list[int] = field(default_factory=list)
    closing: str = ""


class _Surveyor:
    def __init__(self, archive: ZipFile) -> None:
        self.sheets: dict[str, Survey] = {}
        self._archive = archive
        self._parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self._sheet = Survey()
        self._row = self._column = self._earlier_cells = self._characters = 0

    def _parse(
        self,
        part: str,
        start: Callable[[str, Attributes], None],
        text: Callable[[str], None] | None = None,
    ) -> None:
        def refuse_oddity(*_: object) -> None:
            raise refusal("is damaged: it holds XML that no spreadsheet program writes")

        parser = self._parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.CharacterDataHandler = start, text
        parser.StartDoctypeDeclHandler = refuse_oddity
        given = depth = 0
        for chunk in self._chunks(part):
            parser.Parse(chunk)
            given += len(chunk)
            depth += chunk.count(b"<") - 2 * chunk.count(b"</") - chunk.count(b"/>")
            # The parser holds every open element, and the whole of an unfinished tag.
            if depth > _DEEPEST or given - parser.CurrentByteIndex > 8 * _CHUNK:
                refuse_oddity()
        if given:
            parser.Parse(b"", True)

    def _chunks(self, part: str) -> Iterator[bytes]:
        if part.lower() in self._parts:
            with self._archive.open(self._parts[part.lower()]) as stream:
                while chunk := stream.read(_CHUNK):
                    yield chunk

    def _hide_row(self) -> None:
        if self._row <= MOST_ROWS + HEADING_ROWS:
            self._sheet.hidden_rows.add(self._row - 1)

    def _begin_sheet(self, name: str) -> None:
        if name in self.sheets:
            raise refusal("is damaged: two sheets have one name")
        self._earlier_cells += self._sheet.rows * self._sheet.columns
        self._sheet = self.sheets[name] = Survey()
        self._row = self._column = 0
        check_sheet_count(len(self.sheets))

    def _reach(self, rows: int, columns: int) -> None:
        sheet = self._sheet
        if rows > sheet.rows or columns > sheet.columns:
            sheet.rows, sheet.columns = max(rows, sheet.rows), max(columns, sheet.columns)
            check_extent(sheet.rows, sheet.columns, self._earlier_cells)

    def _count_text(self, characters: int) -> None:
        self._characters += characters
        check_unpacked_size(self._characters)


@lru_cache(maxsize=256)
def _local(name: str) -> str:
    return name.rpartition(":")[2]


@lru_cache(maxsize=20_000)
def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(letters.upper()[:-9:-1]))


def number_pattern(code: str) -> str:
    """The pattern for a format that adds meaning: leading zeros, or a unit as in 0.0 "gpm"."""
    code = code.partition(";")[0]
    if re.fullmatch("0{2,12}", code):
        return f"{{:0{len(code)}.15g}}"
    shown = re.fullmatch(r'(?:General|[#0,.]+)((?: |\\.|"[^"]*")+)', code[:60])
    unit = re.sub(r'["\\{}]', "", shown[1]).strip() if shown else ""
    return f"{{:.15g}} {unit}" if unit and find_unit(unit) else ""


class XlsxSurveyor(_Surveyor):
    def run(self) -> dict[str, Survey]:
        sheets = self._sheet_parts()
        for _, part in sheets:
            self._glance(part)
        self._read_styles()
        self._read_strings()
        for name, part in sheets:
            self._begin_sheet(name)
            self._cell: Attributes = {}
            self._element, self._rows_cut = "", 0
            self._sheet.part = self._parts.get(part.lower(), "")
            # Text is a third of the work, and matters only from the first error or formula on.
            self._parse(part, self._start, self._text if self._long_strings else None)
        return self.sheets

    def _glance(self, part: str) -> None:
        """Refuse too many rows without the wait of parsing those within the limit."""
        for chunk in self._chunks(part):
            last_value = max(chunk.rfind(b"</v>"), chunk.rfind(b"</is>"), 0)
            start = chunk.rfind(b'<row r="', 0, last_value)
            if start >= 0 and (number := re.match(rb"\d+", chunk[start + 8 : start + 20])):
                check_extent(int(number[0]), 0)

    def _sheet_parts(self) -> list[tuple[str, str]]:
        targets: dict[str, str] = {}
        sheets: list[tuple[str, str]] = []

        def start(name: str, attributes: Attributes) -> None:
            if _local(name) == "Relationship":
                path = posixpath.join("/xl", attributes["Target"]).replace("/xl/xl/", "/xl/")
                targets[attributes["Id"]] = posixpath.normpath(path).lstrip("/")
            elif _local(name) == "sheet":
                link = next(value for key, value in attributes.items() if _local(key) == "id")
                sheets.append((attributes["name"], targets.get(link, "")))
                check_sheet_count(len(sheets))

        self._parse("xl/_rels/workbook.xml.rels", start)
        self._parse("xl/workbook.xml", start)
        return sheets

    def _read_styles(self) -> None:
        patterns: dict[str, str] = {}
        fonts: list[bool] = []
        styles: list[tuple[bool, str]] = []
        section = ""

        def start(name: str, attributes: Attributes) -> None:
            nonlocal section
            name = _local(name)
            if max(len(patterns), len(fonts), len(styles)) > _MOST_STYLES:
                raise ValueError("styles")
            if name in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = name
            elif (section, name) == ("numFmts", "numFmt"):
                patterns[attributes["numFmtId"]] = number_pattern(attributes.get("formatCode", ""))
            elif (section, name) == ("fonts", "font"):
                fonts.append(False)
            elif (section, name) == ("fonts", "strike"):
                fonts[-1] = attributes.get("val") not in ("0", "false")
            elif (section, name) == ("cellXfs", "xf"):
                font = int(attributes.get("fontId", 0))
                pattern = patterns.get(attributes.get("numFmtId", ""), "")
                styles.append((font < len(fonts) and fonts[font], pattern))

        self._parse("xl/styles.xml", start)
        self._styles = {str(at): style for at, style in enumerate(styles) if any(style)}

    def _read_strings(self) -> None:
        """Each use of a shared string is a copy in memory, so the long ones are counted."""
        self._long_strings: dict[str, int] = {}
        index, length = -1, 0

        def start(name: str, attributes: Attributes) -> None:
            nonlocal index, length
            if _local(name) == "si":
                index, length = index + 1, 0
                check_extent(0, 0, index)
            elif _local(name) == "sst" and int(attributes.get("uniqueCount", 0)) > MOST_CELLS:
                check_extent(0, 0, MOST_CELLS + 1)

        def text(data: str) -> None:
            nonlocal length
            length += len(data)
            if length > 40:
                self._long_strings[str(index)] = length

        self._parse("xl/sharedStrings.xml", start, text)

    def _start(self, name: str, attributes: Attributes) -> None:
        self._element = element = _local(name)
        if element == "c":
            self._cell = attributes
            if attributes.get("t") == "e":
                self._parser.CharacterDataHandler = self._text
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self._column, self._row = _column_number(letters), int(place[len(letters) :])
            else:
                self._column += 1
        elif element in ("v", "is"):
            if self._row > self._sheet.rows or self._column > self._sheet.columns:
                self._reach(self._row, self._column)
            if self._styles and (style := self._styles.get(self._cell.get("s", ""))):
                if style[0]:
                    self._sheet.struck.add(self._place)
                if style[1]:
                    self._sheet.formats[self._place] = style[1]
        elif element == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
            if attributes.get("hidden") in ("1", "true"):
                self._hide_row()
            self._cut(name.removesuffix("row"), is_numbered="r" in attributes)
        elif element == "f" and self._cell.get("t") != "str":
            self._reach(self._row, self._column)
            self._sheet.texts[self._place] = NOT_CALCULATED
            self._parser.CharacterDataHandler = self._text
        elif element == "extLst":
            self._cell = {"t": "str"}

    def _cut(self, prefix: str, is_numbered: bool) -> None:
        """Starts a slice at this row, if it is the first or the last slice is full."""
        sheet = self._sheet
        is_full = (sheet.rows - self._rows_cut) * sheet.columns >= _CELLS_A_SLICE
        if not sheet.cuts or (is_full and is_numbered):
            sheet.cuts.append(self._parser.CurrentByteIndex)
            sheet.closing, self._rows_cut = f"</{prefix}sheetData></{prefix}worksheet>", sheet.rows

    def _text(self, data: str) -> None:
        if self._element != "v" or data.isspace():
            return
        kind = self._cell.get("t")
        if kind == "e":
            self._sheet.texts[self._place] = data.strip()[:20]
        elif self._sheet.texts:
            self._sheet.texts.pop(self._place, None)
        if kind == "s" and data in self._long_strings:
            self._count_text(self._long_strings[data])

    @property
    def _place(self) -> tuple[int, int]:
        return self._row - 1, self._column - 1


class OdsSurveyor(_Surveyor):
    def run(self) -> dict[str, Survey]:
        self._glance()
        self._row_repeats = self._copies = 1
        self._parse(
            "content.xml", self._start, lambda data: self._count_text(len(data) * self._copies)
        )
        return self.sheets

    def _glance(self) -> None:
        rows = 0
        for chunk in self._chunks("content.xml"):
            *ended, last = chunk.split(b"</table:table>")
            rows = (0 if ended else rows) + last.count(b"</table:table-row>")
            if b"office:value" in last:
                check_extent(rows - HEADING_ROWS, 0)

    def _start(self, name: str, attributes: Attributes) -> None:
        if name == "table:table":
            self._begin_sheet(attributes.get("table:name", ""))
        elif name == "table:table-row":
            self._row_repeats = _count(attributes, "table:number-rows-repeated")
            self._row, self._column = self._row + self._row_repeats, 0
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self._hide_row()
        elif name in ("table:table-cell", "table:covered-table-cell"):
            self._start_cell(attributes)
        elif name == "text:s":
            self._count_text(_count(attributes, "text:c") * self._copies)

    def _start_cell(self, attributes: Attributes) -> None:
        repeats = _count(attributes, "table:number-columns-repeated")
        top, left = self._row - self._row_repeats, self._column
        self._column += repeats
        self._copies = 1
        if any(key.startswith(("office:", "calcext:", "table:formula")) for key in attributes):
            self._reach(self._row, self._column)
            self._copies = repeats * self._row_repeats
            self._count_text(len(attributes.get("office:string-value", "")) * self._copies)
        if attributes.get("calcext:value-type") == "error":
            self._sheet.texts[top, left] = "#error"
        elif "table:formula" in attributes and "office:value-type" not in attributes:
            self._sheet.texts[top, left] = NOT_CALCULATED
        down = _count(attributes, "table:number-rows-spanned")
        across = _count(attributes, "table:number-columns-spanned")
        if down * across > 1 and top < self._sheet.rows and left < self._sheet.columns:
            self._sheet.merges.append(Merge(top, left, top + down - 1, left + across - 1))


def _count(attributes: Attributes, name: str) -> int:
    count = int(attributes.get(name, 1))
    if count < 1:
        raise ValueError(name)
    return count
