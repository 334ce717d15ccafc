"""Rows that share a line number: why they do, and one question for each cause."""

import re
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace

from calcs.sizing.identity import line_key, plain_tag
from pipesizer.exchange.linelist.findings import (
    Answer,
    LineList,
    Question,
    Row,
    capitalised,
    sentence,
    some,
)
from pipesizer.exchange.linelist.mapping import ListMapping
from pipesizer.exchange.linelist.number_parts import SHEET, Part, joining_answer, parts_to_join
from pipesizer.exchange.linelist.rows import LONGEST_TAG
from pipesizer.exchange.tables.grid import Grid, cell_text

Groups = list[list[Row]]

_KEEP_ALL = Answer("Keep every row, adding (2), (3)…", {"duplicates": "number"})
_READ_ONCE = Answer("Read each repeated row once", {"repeats": "once"})
_REVISION = re.compile(r"(?i)(?<![a-z])(rev(ision)?|version|issue|draft|final|[rv]\d+)(?![a-z])")
_MOST_SHEETS_OFFERED = 4


def settle_duplicates(found: LineList, given: ListMapping, grids: list[Grid]) -> None:
    """`grids` are the sheets that were read."""
    cells = {grid.name if len(found.sheets) > 1 else "": grid.rows for grid in grids}

    def content(row: Row) -> Hashable:
        # The fields alone lack what is in doubt or left out; the cells alone, what a ditto means.
        texts = [cell_text(cell) for cell in cells[row.sheet][row.number - 1]]
        return row.sheet, "\t".join(texts).rstrip("\t"), tuple(row.fields.items())

    if given.tag_with_sheet:
        for row in found.rows:
            if row.tag and row.sheet:
                row.fields["tag"] = f"{row.sheet}{given.tag_separator}{row.tag}"[:LONGEST_TAG]
    if given.repeats == "once":
        _read_once(found, _repeats(_sharing(found.rows, _number), content))
    if given.duplicates != "refuse":
        _follow_mapping(found, given.duplicates)
    if groups := _sharing(found.rows, _number):
        _ask(found, groups, _repeats(groups, content))
    _tell_of_like_numbers(found)


def _number(row: Row) -> str:
    return row.tag_key


def _sharing(rows: Iterable[Row], key: Callable[[Row], Hashable]) -> Groups:
    groups: dict[Hashable, list[Row]] = {}
    for row in rows:
        if row.tag:
            groups.setdefault(key(row), []).append(row)
    return [group for group in groups.values() if len(group) > 1]


def _repeats(groups: Groups, content: Callable[[Row], Hashable]) -> Groups:
    return [same for group in groups for same in _sharing(group, content)]


def _places(rows: list[Row]) -> str:
    places = [row.where for row in rows[:5]]
    if len(rows) > 5:
        places.append(f"{len(rows) - 5} more")
    return f"{', '.join(places[:-1])} and {places[-1]}"


def _said(rows: list[Row]) -> str:
    return f"line {rows[0].tag[:LONGEST_TAG]} is a duplicate: it is in {_places(rows)}"


def _drop(found: LineList, rows: Iterable[Row]) -> None:
    dropped = set(map(id, rows))
    found.rows = [row for row in found.rows if id(row) not in dropped]


def _read_once(found: LineList, repeats: Groups) -> None:
    _drop(found, (row for same in repeats for row in same[1:]))
    found.skipped += [
        f"{capitalised(row.where)}: {row.tag[:80]} repeats row {same[0].number}"
        for same in repeats
        for row in same[1:]
    ]


def _follow_mapping(found: LineList, choice: str) -> None:
    unused = []
    for rows in _sharing(found.rows, _number):
        said = _said(rows)
        if choice == "number":
            for count, row in enumerate(rows[1:], start=2):
                row.fields["tag"] = f"{row.tag[: LONGEST_TAG - 10]} ({count})"
                row.note("tag", said)
        else:
            kept = rows[0 if choice == "first" else -1]
            kept.note("tag", f"{said}; this one is used")
            unused += [row for row in rows if row is not kept]
    _drop(found, unused)
    found.skipped += [
        f"{capitalised(row.where)}: {row.tag[:80]}, of which the mapping keeps the {choice} row"
        for row in unused
    ]


def _ask(found: LineList, groups: Groups, repeats: Groups) -> None:
    """Together, the proposals settle every row and lose no line."""
    copies = {id(row) for same in repeats for row in same[1:]}
    differing = _sharing((row for rows in groups for row in rows if id(row) not in copies), _number)
    parts = parts_to_join(found, differing)
    left = _sharing(
        (row for rows in differing for row in rows),
        lambda row: (_number(row), *(part.value(row) for part in parts)),
    )
    advice: dict[int, str] = {}

    def ask(question: Question, asked: Groups, short: str) -> None:
        found.ask(
            replace(
                question,
                message=f"{question.message} For one, {_said(asked[0])}.",
                in_rows=True,
                count=sum(map(len, asked)),
                examples=tuple(f"{rows[0].tag[:60]}: {_places(rows)}" for rows in asked[:3]),
            )
        )
        advice.update((id(row), short) for rows in asked for row in rows)

    if parts:
        apart = [rows for rows in differing if len({_values(parts, row) for row in rows}) > 1]
        names = " and ".join(part.name for part in parts)
        ask(_joining(found, parts, names, len(apart)), apart, f"Join {names} to the number")
    if left:
        ask(_segments(left, bool(parts)), left, "Give each row its own number, or keep them all")
    if repeats:
        count = f"{len(copies)} rows repeat" if len(copies) > 1 else "A row repeats"
        message = f"{count} an earlier row in every cell, and can be read once."
        question = Question("duplicate", message, proposal=_READ_ONCE, alternatives=(_KEEP_ALL,))
        ask(question, repeats, "The rows are the same, and can be read once")
    for rows in groups:
        said = _said(rows)
        for row in rows:
            row.doubt("tag", sentence(f"{said}. {advice[id(row)]}"))


def _values(parts: list[Part], row: Row) -> tuple[str, ...]:
    return tuple(part.value(row) for part in parts)


def _numbers_are(count: int) -> str:
    return f"{count} line numbers are" if count > 1 else "A line number is"


def _joining(found: LineList, parts: list[Part], names: str, count: int) -> Question:
    join = joining_answer(found, parts)
    keys = " and ".join(key for key in ("tag_columns", "tag_with_sheet") if key in join.mapping)
    message = (
        f"{_numbers_are(count)} used more than once, in rows that differ in {names}. "
        f"Join {'them' if len(parts) > 1 else 'it'} to the number ({keys} in a mapping)."
    )
    if SHEET in parts and any(map(_REVISION.search, found.sheets)):
        # Joining would double every line.
        message = (
            f"{_numbers_are(count)} on more than one sheet, and the sheets may be revisions of "
            "one list. Say which to read, or join the sheet's name to the number."
        )
        sheets = found.sheets[-_MOST_SHEETS_OFFERED:]
        only = (Answer(f"Read only sheet '{name}'", {"sheets": [name]}) for name in sheets)
        return Question("duplicate", message, alternatives=(*only, join))
    return Question("duplicate", message, proposal=join, alternatives=(_KEEP_ALL,))


def _segments(groups: Groups, is_after_joining: bool) -> Question:
    rows = [row for group in groups for row in group]
    has_ends = all(row.fields.get("from") or row.fields.get("to") for row in rows)
    runs = {(_number(row), row.fields.get("from"), row.fields.get("to")) for row in rows}
    if has_ends and len(runs) == len(rows):
        cause = "rows that run between different points, as the segments or branches of a line do"
    else:
        cause = "rows whose data differ, so they may be segments of one line or a slip"
    message = (
        f"{_numbers_are(len(groups))}{' still' if is_after_joining else ''} shared by {cause}. "
        'Give each its own number, or keep them all (duplicates = "number" in a mapping).'
    )
    return Question("duplicate", message, proposal=_KEEP_ALL)


def _tell_of_like_numbers(found: LineList) -> None:
    first: dict[str, Row] = {}
    pairs = []
    for row in found.rows:
        other = first.setdefault(line_key(row.tag[:LONGEST_TAG]), row)
        if other is not row and plain_tag(other.tag) != plain_tag(row.tag):
            pairs.append(f"{other.tag} ({other.where}) and {row.tag} ({row.where})")
    if pairs:
        found.tell(f"These differ only in size, and are kept as separate lines: {some(pairs, 3)}.")
