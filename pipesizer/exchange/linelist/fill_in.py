"""A sheet of just what lines lack, to be filled in and read back."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from calcs.context import Context
from calcs.errors import InputError
from calcs.sizing.fields import LINE_FIELDS
from calcs.sizing.lines import LineResolver, Unsizable
from calcs.units.placeholders import placeholder
from pipesizer.exchange.linelist.columns import LACKS_HEADER, LISTED_PREFIX
from pipesizer.exchange.linelist.findings import LineList, Row, some
from pipesizer.exchange.linelist.table import LineTable
from pipesizer.exchange.workbook import MarkedRow, Sheet, Value

_TO_RECOGNISE = ("service", "fluid", "from", "to", "current_size")
# Stand-ins, to learn what a line will lack once it has what it lacks now. They size nothing.
_TRIALS = {
    "flow": "1 kg/s",
    "temperature": "300 K",
    "pressure": "2 bara",
    "density": "2 kg/m3",
    "viscosity": "0.02 cP",
}
_OF_THE_FLUID = ("fluid", "phase", "molar_mass", *_TRIALS)


class Unsized(NamedTuple):
    """`findings` are those of the line's summary."""

    fields: Mapping[str, str]
    findings: Iterable[Mapping[str, Any]]


def lacking_fields(fields: Mapping[str, str], findings: Iterable[Mapping[str, Any]]) -> list[str]:
    """A failure that an earlier release stored has an error's code for what is missing too."""
    names = (
        name
        for finding in findings
        for name in finding["fields"]
        if name in LINE_FIELDS and name != "cases"
        if finding["code"] == "missing-input"
        or (finding["code"] == "invalid-input" and _is_open(name, fields.get(name, "")))
    )
    return list(dict.fromkeys(names))


def _is_open(name: str, text: str) -> bool:
    is_empty = not text or placeholder(text) in ("hold", "unknown", "blank", "no-flow")
    return is_empty and bool(LINE_FIELDS[name].measure)


def fill_in_sheet(lines: Iterable[Unsized], context: Context) -> Sheet:
    """Every cell but a line's number starts empty, so that reading it back changes no more."""
    resolver = LineResolver(context)

    @lru_cache(maxsize=4096)
    def lacked_next(trial: tuple[tuple[str, str], ...]) -> list[str]:
        outcome = resolver.resolve(dict(trial))
        is_short = isinstance(outcome, Unsizable) and outcome.status == "incomplete"
        problems = outcome.problems if isinstance(outcome, Unsizable) and is_short else ()
        return [name for name, _ in problems if name in _TRIALS]

    short = []
    for fields, findings in lines:
        if lacking := lacking_fields(fields, findings):
            trial = {name: fields[name] for name in _OF_THE_FLUID if name in fields}
            trial |= {name: _TRIALS[name] for name in ("flow", *lacking) if name in _TRIALS}
            if _TRIALS.keys() & (set(lacking) - {"flow"}) and not fields.get("stream"):
                lacking = list(dict.fromkeys(lacking + lacked_next(tuple(trial.items()))))
            short.append((fields, lacking))
    wanted = {name for _, lacking in short for name in lacking}
    shown = [name for name in _TO_RECOGNISE if any(fields.get(name) for fields, _ in short)]
    columns = LineTable(context.display).input_columns(wanted | {"stream"})
    headers = [LINE_FIELDS["tag"].label, *(LISTED_PREFIX + LINE_FIELDS[at].label for at in shown)]
    headers += [LACKS_HEADER, *(header for _, header in columns)]
    start = len(headers) - len(columns)

    def row(fields: Mapping[str, str], lacking: list[str]) -> MarkedRow:
        cells: list[Value] = [fields["tag"], *(fields.get(name) for name in shown)]
        words = ", ".join(LINE_FIELDS[name].label.lower() for name in lacking).capitalize()
        has_way_round = _TRIALS.keys() >= set(lacking) and not fields.get("stream")
        cells += [f"{words}; or a stream" if has_way_round else words, *[None] * len(columns)]
        return MarkedRow(cells, (start + at for at, one in enumerate(columns) if one[0] in lacking))

    return Sheet("Fill in", headers, (row(*line) for line in short))


def is_fill_in(found: LineList) -> bool:
    return any(column.header == LACKS_HEADER for column in found.columns)


def only_filled(cells: Mapping[str, str]) -> dict[str, str]:
    """In a sheet to fill in, an empty cell says nothing."""
    return {name: text for name, text in cells.items() if text}


def fill_in_rows(rows: list[Row], filled: LineList) -> None:
    """Puts what a sheet gives into a list that has been read, where there is no project."""
    if not is_fill_in(filled):
        raise InputError.at("file", f"has no column '{LACKS_HEADER}', so is no sheet to fill in")
    by_tag = {row.tag: row for row in rows}
    faults = [fault for row in filled.rows for fault in row.faults]
    faults += [question.message for question in filled.questions if question.blocking]
    if strays := [row.tag for row in filled.rows if row.tag and row.tag not in by_tag]:
        faults.append(f"The list has no line {some(strays)}.")
    if faults:
        raise InputError.at("file", " ".join(faults[:10]))
    for given in filled.rows:
        row = by_tag[given.tag]
        values = only_filled(given.fields)
        row.fields |= values
        row.notes |= given.notes
        # Its columns are no longer where these values came from.
        row.columns = {
            at: one for at, one in row.columns.items() if at == "tag" or at not in values
        }
