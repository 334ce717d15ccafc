"""Deciding what each column is used for, from its heading and the mapping."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import pairwise

from calcs.sizing.fields import LINE_FIELDS
from pipesizer.exchange.linelist.case_headings import is_case_column, of_a_case
from pipesizer.exchange.linelist.contents import reconsider
from pipesizer.exchange.linelist.findings import Column, LineList, Question, sentence
from pipesizer.exchange.linelist.headings import extreme_of, has_multiplier, understand, unit_in
from pipesizer.exchange.linelist.line_numbers import find_line_numbers
from pipesizer.exchange.linelist.mapping import (
    CUSTOM,
    IGNORE,
    ColumnChoice,
    ListMapping,
    header_key,
)
from pipesizer.exchange.linelist.meanings import STAND_IN, Heading
from pipesizer.exchange.linelist.sample import Sample
from pipesizer.exchange.linelist.spellings import dimension_of, unit_for
from pipesizer.exchange.linelist.translate import english_cell, language_of
from pipesizer.exchange.linelist.unused import Suspect, find_suspects
from pipesizer.exchange.linelist.vocabulary import words_of
from pipesizer.exchange.tables.grid import column_letter

RESULT_PREFIX, CUSTOM_PREFIX = "Result: ", "Custom: "
# Of a sheet to fill in. These columns are for the reader only.
LACKS_HEADER, LISTED_PREFIX = "What it lacks", "As listed: "
UNIT = "unit"
_LONGEST_HEADER = 200
# Beside a Case column, these can only be each case's running hours.
_HOURS = ("hours", "hrs", "hours (h)", "hours [h]")


@dataclass
class Layout:
    """The columns under one header. A field with several takes, in each row, the one filled."""

    columns: list[Column]
    by_field: dict[str, list[Column]]
    tag_columns: list[Column]
    tag_separator: str
    is_export: bool
    language: str = ""
    extremes: list[Column] = field(default_factory=list)
    suspects: dict[Column, Suspect] = field(default_factory=dict)


def is_export(headings: tuple[Heading, ...]) -> bool:
    """Pipesizer's own lists need no guesswork, and no remembered choice applies to them."""
    return (f"{RESULT_PREFIX}Status",) in headings or (LACKS_HEADER,) in headings


def lay_out(sample: Sample, given: ListMapping, remembered: ListMapping, found: LineList) -> Layout:
    headings = sample.headings
    own = is_export(headings)
    if own:
        remembered = ListMapping()
    language = "" if own else language_of(part for heading in headings for part in heading)
    columns = _columns(headings, language)
    for mapping in (remembered, given):
        for name, choice in mapping.columns.items():
            if column := find_column(columns, name, by_letter=mapping is given):
                _choose(column, choice, headings[column.index], mapping is given, found)
    _find_unit_columns(columns, headings)
    doubted = {} if own else reconsider(columns, sample)
    if not any(column.use in ("pressure", "outlet_pressure") for column in columns):
        # With no pressure after it, this is the line's own inlet, and not that before a trap.
        for column in columns:
            is_upstream = column.use == "upstream_pressure" and column.source == "header"
            if is_upstream and "upstream" in words_of(column.header) and not own:
                column.use = "pressure"
    joining = given if "tag_columns" in given.model_fields_set else remembered
    named = [find_column(columns, name, joining is given) for name in joining.tag_columns]
    joined = [column for column in named if column] if all(named) else []
    if not joined and not any(c.use == "tag" and c.source != "header" for c in columns):
        joined = [] if own else _tag_group(columns, headings)
    if not (own or joined or joining.tag_columns):
        find_line_numbers(columns, sample, found)
    _settle_extra_flows(columns, found)
    numbering = None if joined else _stream_as_tag(columns)
    by_field = _best_columns(columns, found, has_tag=bool(joined))
    has_flows = any(column.use.endswith("flow") for column in columns)
    if numbering and not has_flows:
        by_field.setdefault("stream", [replace(numbering, use="stream")])
    tag_columns = joined or by_field.get("tag", [])
    by_field.pop("tag", None)
    for column in tag_columns if len(tag_columns) > 1 else ():
        column.in_tag = True
    layout = Layout(columns, by_field, tag_columns, joining.tag_separator, own, language)
    if not own:
        layout.extremes = _extremes(columns, headings)
        layout.suspects = find_suspects(columns, set(by_field), doubted, sample)
    return layout


def find_column(columns: list[Column], name: str, by_letter: bool = True) -> Column | None:
    key = header_key(name)
    matches = [column for column in columns if header_key(column.header) == key]
    matches.sort(key=lambda column: column.header != name)
    matches += [column for column in columns if by_letter and column.letter == name]
    return matches[0] if matches else None


def _columns(headings: tuple[Heading, ...], language: str) -> list[Column]:
    columns = []
    seen: Counter[str] = Counter()
    has_case_rows = any(is_case_column(" ".join(heading)) for heading in headings)
    for index, heading in enumerate(headings):
        header = " ".join(heading) or f"Column {column_letter(index)}"
        prefix = CUSTOM_PREFIX if header.startswith(CUSTOM_PREFIX) else ""
        name = header.removeprefix(prefix)[:_LONGEST_HEADER]
        seen[prefix + name] += 1
        if seen[prefix + name] > 1:
            name = f"{name[: _LONGEST_HEADER - 6]} ({column_letter(index)})"
        is_result = header.startswith((RESULT_PREFIX, LISTED_PREFIX, LACKS_HEADER))
        meaning = None if prefix or is_result else understand(heading)
        if has_case_rows and header.casefold() in _HOURS:
            meaning = understand((LINE_FIELDS["hours_per_year"].label,))
        if language and (english := english_cell("whole_headings", header, language)):
            meaning = understand((english,))
        case = ""
        if not (prefix or is_result) and (cased := of_a_case(heading)):
            case, meaning = cased
        use = meaning.field if meaning else IGNORE if is_result else CUSTOM
        unit = meaning.unit if meaning else ""
        column = Column(index, prefix + name, meaning, use, unit, custom_name=name)
        column.has_heading, column.case = bool(heading), case
        columns.append(column)
    return columns


def _choose(
    column: Column, choice: ColumnChoice, heading: Heading, is_given: bool, found: LineList
) -> None:
    column.source = "mapping" if is_given else "remembered"
    if choice.field and choice.field != column.use:
        column.use, column.case = choice.field, ""
        has_unit = column.use in LINE_FIELDS and not has_multiplier(column.header)
        column.unit = unit_in(heading, column.use) if has_unit else ""
    if not choice.unit or choice.unit == column.unit or choice.field in (CUSTOM, IGNORE):
        return
    if unit := column.use in LINE_FIELDS and unit_for(column.use, choice.unit):
        column.unit = unit
    elif column.use in LINE_FIELDS:
        label = LINE_FIELDS[column.use].label.lower()
        message = f"The mapping gives '{choice.unit}' for {column}, which is no unit of {label}."
        found.ask(Question("unit", message, column.header))
        column.unit = ""
    else:
        message = f"The mapping gives a unit for {column}; say which field it is too."
        found.ask(Question("column", message, column.header))


def _find_unit_columns(columns: list[Column], headings: tuple[Heading, ...]) -> None:
    """A column called Unit or Flow unit, just after a quantity that has none."""
    for before, column in pairwise(columns):
        words = words_of(" ".join(headings[column.index])[:_LONGEST_HEADER])
        is_quantity = before.use in LINE_FIELDS and LINE_FIELDS[before.use].measure
        is_for_it = "unit" in words and words - {"unit"} <= words_of(before.header)
        # The unit of "Flow (x1000)" must be asked about.
        lacks_unit = is_quantity and not before.unit and not has_multiplier(before.header)
        if lacks_unit and is_for_it and column.source == "header":
            before.unit_column, column.use = column.index, UNIT


def _settle_extra_flows(columns: list[Column], found: LineList) -> None:
    """Beside a normal flow, a design or rated flow is the largest that the line must carry."""
    plain = [column for column in columns if column.source == "header" and not column.case]
    flows = [column for column in plain if column.use == "flow"]
    larger = [column for column in flows if words_of(column.header) & {"design", "sizing"}]
    maxima = [column for column in columns if column.use == "max_flow"]
    if len(larger) == len(flows) or any(column.source != "header" for column in maxima):
        return
    for column in larger:
        assert column.detected
        rank = min((other.rank for other in maxima), default=0)
        column.use, column.detected = "max_flow", column.detected._replace(rank=rank)
        unless = ", where it is the larger" if maxima else ""
        found.tell(sentence(f"{column} is used as the maximum flow{unless}"))


def _extremes(columns: list[Column], headings: tuple[Heading, ...]) -> list[Column]:
    """The Min and Max columns that are kept as custom fields, as columns of their own field."""
    return [
        replace(column, use=meaning.field, unit=meaning.unit, detected=meaning)
        for column in columns
        if (column.use, column.source) == (CUSTOM, "header")
        and column.header == column.custom_name
        and (meaning := extreme_of(headings[column.index]))
    ]


def _tag_group(columns: list[Column], headings: tuple[Heading, ...]) -> list[Column]:
    """The columns under one "Line number", unless the whole number has a column too."""

    def is_tag(heading: Heading) -> bool:
        meaning = understand(heading)
        return meaning is not None and meaning.field == "tag" and meaning.rank < 1

    if any(is_tag(heading[-1:]) for heading in headings):
        return []
    group = [column for column in columns if is_tag(headings[column.index][:1])]
    return group if len(group) > 1 else []


def _stream_as_tag(columns: list[Column]) -> Column | None:
    """A list with no better line number goes by its streams, as it does by "Pipe" or "Segment"."""
    streams = [one for one in columns if one.use == "stream" and one.source == "header"]
    for other in sorted(streams, key=lambda one: one.rank)[1:]:
        other.use = CUSTOM
    tags = [(one.rank, one.index) for one in columns if one.use == "tag"]
    if not streams or not streams[0].detected or any(one < (3, streams[0].index) for one in tags):
        return None
    for other in streams:
        other.use = CUSTOM
    streams[0].use, streams[0].detected = "tag", streams[0].detected._replace(field="tag", rank=3)
    return streams[0]


def _best_columns(columns: list[Column], found: LineList, has_tag: bool) -> dict[str, list[Column]]:
    rivals: dict[str, list[Column]] = {}
    for column in columns:
        if column.use in LINE_FIELDS and not column.case:
            rivals.setdefault(column.use, []).append(column)
    by_field = {}
    for name, all_columns in rivals.items():
        rank = min(column.rank for column in all_columns)
        # Columns of fittings add up, so a choice of one sets no other aside.
        best = [column for column in all_columns if column.rank == rank or name == "fittings"]
        if name == "flow" and all(column.phase == "liquid" for column in best):
            # The list's gases need a flow too, and may have it only in moles.
            best += [
                one
                for one in all_columns
                if dimension_of(name, one.unit) == "molar_flow" and one not in best
            ]
        if name.endswith("flow") and rank >= 0:
            best += _of_the_other_phase(best, all_columns)
        entry = LINE_FIELDS[name]
        if name == "tag" and has_tag:
            best = []
        elif not (entry.measure or entry.sizing or (name == "tag" and rank < 0)):
            best = best[:1]
        for column in all_columns:
            if column not in best:
                column.use, column.unit = CUSTOM, ""
        is_weak = rank >= (3 if name == "tag" else STAND_IN)
        if best and is_weak:
            found.tell(
                sentence(
                    f"{best[0]} is used as the {entry.label.lower()}, for want of a better one"
                )
            )
        by_field[name] = best
    return by_field


def _of_the_other_phase(best: list[Column], flows: list[Column]) -> list[Column]:
    """A vapour's flow is no rival of a liquid's, however much better that one is headed."""
    phases = {column.phase for column in best}
    if "" in phases:
        return []
    return [one for one in flows if one.phase not in ("", *phases) and one.rank < STAND_IN]
