"""Rows that the list itself marks as no longer being lines."""

import re
from functools import lru_cache

from pipesizer.exchange.linelist.columns import Layout
from pipesizer.exchange.linelist.findings import Column, LineList, Row, capitalised
from pipesizer.exchange.linelist.header import filled
from pipesizer.exchange.linelist.mapping import CUSTOM
from pipesizer.exchange.linelist.translate import HAN, entries, folded
from pipesizer.exchange.linelist.vocabulary import word_set, words_of
from pipesizer.exchange.tables.grid import Cell, Grid, cell_text


def _any_of(*kinds: str) -> str:
    sayings = (" ".join(folded(one).split()) for one, kind in entries("deleted") if kind in kinds)
    return "|".join(map(re.escape, sorted(sayings, key=len, reverse=True)))


_STRONG, _ANY = _any_of("deleted"), _any_of("deleted", "not used")
_REVISION = r"(?:rev(?:ision)?|issue|изм|рев)\.? ?\w{1,3}"
_STAGE = r"(?:in|at|after|during) .{0,20}\b(?:if[acdr]|afc|feed|hazop|moc|review)\b.*"
_LINE = r"(?:(?:this )?line(?: no\.?| number)?|linea|linha|ligne|leitung|линия|该?管线|管道)"
# The word is the whole remark, or all that precedes a date, a reference or a reason.
_STATEMENT = re.compile(
    rf"\W*(?:{_REVISION}\W+)?(?P<line>{_LINE} ?(?:is |was |has been )?)?(?P<word>{_ANY})(?: line)?"
    rf"(?:\W*|(?:\W+\w{{1,4}}){{0,2}}?\W+(?:{_REVISION}|\d{{1,4}}[-./]\d).*"
    rf"|(?P<reason> (?:as )?(?:per|by|see|due to|because) .*| {_STAGE}| ?[,;.(].*| [-–—] ?.*))"
)
_TAKEN_BACK = re.compile(r"re-?instat|restored|revived|re-?added")
_IN_A_TAG = re.compile(
    rf"(?:(?<![^\W_{HAN}])|(?=[{HAN}]))(?:{_ANY}|(?<=[(\[])del)[\W_]*(?:{_REVISION}\W*)?$"
    rf"|^\W*(?:{_STRONG})(?=[)\]:]| .*\d)"
)
_ANYWHERE = re.compile("del|" + _ANY.replace("\\ ", ""))
_IS_STRONG = re.compile(_STRONG)
_OF_STATUS = word_set(
    "status state line pipe revision difference action construction design approval issue flag "
    "record item row remarks description no lifecycle type history eng engineering moc scope "
    "validity disposition project"
)
_DESCRIBING = ("service", "remarks", "fluid")
_WHOLE_LINE = ("from", "to", "pid", "flow", "current_size", "pipe_class", "phase")
_OF_A_PART = ("hold", "tracing", "insulation", "test_medium")
_YES = ("y", "yes", "x", "true", "1", "✓", "ja", "si", "oui", "sim", "да", "是")
_LONGEST = 200


class DeletedRows:
    """A word that is about the line counts; the same word under Tracing or Hold does not."""

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self._grid, self._layout = grid, layout
        self._flags: list[Column] = []
        self._statuses: list[Column] = []
        self._others: list[Column] = []
        self._unclear: list[Column] = []
        for column in () if layout.is_export else layout.columns:
            is_custom = column.use == CUSTOM
            words = words_of(column.header)
            if is_custom and _is_flag(column.header):
                self._flags.append(column)
            elif column.use in _DESCRIBING or (is_custom and words and words <= _OF_STATUS):
                self._statuses.append(column)
            elif column.use in _WHOLE_LINE or (is_custom and not column.has_heading):
                self._others.append(column)
            elif is_custom:
                self._unclear.append(column)

    def mark(self, row: Row, tag: str, cells: list[Cell]) -> str:
        """How the row is marked as deleted, or nothing. An unclear mark is noted on the row."""
        if self._layout.is_export:
            return ""
        for column in self._flags:
            if folded(text := _text(cells, column)) in _YES or word_for_deleted(text):
                return f"{column} is '{text}'"
        if self._is_struck(row.number - 1, cells):
            return "it is struck through"
        # This quick test spares nearly every line the others.
        texts = (cell[:_LONGEST] for cell in cells if isinstance(cell, str))
        if not _ANYWHERE.search(folded("".join(texts)).replace(" ", "")):
            return ""
        if _IN_A_TAG.search(folded(tag[:_LONGEST])):
            return "its number says so"
        for column in self._statuses:
            if word_for_deleted(text := _text(cells, column)) or text.rstrip(".").upper() == "DEL":
                return f"{column} is '{text[:60]}'"
        for column in self._others:
            if _IS_STRONG.fullmatch(word_for_deleted(text := _text(cells, column))):
                return f"{column} is '{text[:60]}'"
        for column in self._unclear:
            if _IS_STRONG.fullmatch(word_for_deleted(text := _text(cells, column))):
                row.note("tag", f"{column} is '{text[:60]}'; check that the line is still wanted")
        return self._across(tag, cells)

    def _is_struck(self, at: int, cells: list[Cell]) -> bool:
        """One struck cell is more likely an old value, so it takes the number and most others."""
        struck, numbered = self._grid.struck, self._layout.tag_columns
        if not struck or not any((at, column.index) in struck for column in numbered):
            return False
        used = [index for index, cell in enumerate(cells) if cell != ""]
        return 2 * sum((at, index) in struck for index in used) > len(used)

    def _across(self, tag: str, cells: list[Cell]) -> str:
        """The word in place of all the row's data, whole or a letter to a cell."""
        texts = [cell_text(cell) for cell in filled(cells)]
        texts = [text for text in texts if text != tag and text.strip("-–")]
        is_spelt = all(len(text) == 1 for text in texts)
        if not is_spelt and len(set(texts)) > 1:
            return ""
        said = "".join(texts) if is_spelt else texts[0]
        parts = (column for column in self._layout.columns if column.use in _OF_A_PART)
        is_of_a_part = len(texts) == 1 and any(_text(cells, column) for column in parts)
        is_said = not is_of_a_part and word_for_deleted(said[:_LONGEST])
        return f"it says '{said[:60]}'" if is_said else ""


def _text(cells: list[Cell], column: Column) -> str:
    return cell_text(cells[column.index])[:_LONGEST] if column.index < len(cells) else ""


@lru_cache(maxsize=4096)
def word_for_deleted(text: str) -> str:
    """Empty unless that is what the text says of the line."""
    if len(text) < 2 or text[0].isdigit():
        return ""
    plain = " ".join(folded(text).split())
    spaced = re.fullmatch(r"(?:\w )+\w", plain)
    found = _STATEMENT.fullmatch(plain.replace(" ", "") if spaced else plain)
    if not found or _TAKEN_BACK.search(plain):
        return ""
    # "Removed, cleaned and refitted yearly" is about some part.
    is_vague = found["reason"] and not found["line"] and not _IS_STRONG.fullmatch(found["word"])
    return "" if is_vague else found["word"]


def _is_flag(header: str) -> bool:
    """A column headed Deleted, or IsDeleted."""
    return bool(_IS_STRONG.fullmatch(re.sub(r"^is[ _]?|\W*(y/n\W*)?$", "", folded(header))))


def leave_out(row: Row, tag: str, mark: str, found: LineList) -> None:
    """The row keeps its number without the mark, by which a project's line can be found."""
    marked = _IN_A_TAG.search(plain := folded(tag)) if len(tag) <= _LONGEST else None
    if marked and len(plain) == len(tag):
        tag = (tag[: marked.start()] + tag[marked.end() :]).strip(" -_([)]:*") or tag
    row.fields["tag"] = tag
    found.deleted.append(row)
    name = f"{tag[:60]} " if tag else ""
    found.skipped.append(f"{capitalised(row.where)}: {name}is marked as deleted ({mark})")
