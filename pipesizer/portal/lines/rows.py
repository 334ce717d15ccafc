"""Lines as rows of the grid."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.template.defaultfilters import pluralize
from django.urls import reverse

from pipesizer.portal.grid.fields import field_cell
from pipesizer.portal.grid.sheet import GridCell, GridRow, Mark
from pipesizer.portal.templatetags.portal import badge_parts
from pipesizer.projects.models import Line, Project
from pipesizer.records.describing import Change
from pipesizer.records.drift import changes_since_approval, in_words
from pipesizer.records.line_columns import (
    COLUMNS,
    LineColumn,
    LineDisplay,
    line_display,
    typed_text,
)
from pipesizer.records.models import Calculation, State, Status
from pipesizer.records.results import line_result

_Findings = Sequence[Mapping[str, Any]]
_GRAVEST_FIRST: tuple[Mark, ...] = ("question", "fault", "caution")


def line_rows(project: Project, lines: list[Line], columns: list[LineColumn]) -> list[GridRow]:
    shown, changes = line_display(project), changes_since_approval(project, lines)
    return [_row(line, columns, shown, changes.get(line.pk, [])) for line in lines]


def _row(
    line: Line, columns: list[LineColumn], shown: LineDisplay, changes: list[Change]
) -> GridRow:
    calculation, fields = line.calculation, line.used_fields
    is_waiting = not (calculation.up_to_date or calculation.failure)
    result = None if is_waiting else line_result(line)
    findings = result["findings"][: result["warning_count"]] if result else []
    summary = calculation.summary if calculation.status == Status.SIZED else None
    if result and result.get("class_check") and calculation.failure:
        # A line that cannot be sized still has the check of its class.
        summary = result
    cells = {}
    for column in columns:
        if column.typed:
            cell = field_cell(shown, column, typed_text(column.name, fields, line.custom), fields)
            _mark(cell, line, column.name, findings)
        elif column.name == "state":
            cell = _review(line, changes, is_waiting)
        elif column.name == "status":
            cell = _status(line, findings, is_waiting)
        elif column.name == "messages":
            cell = GridCell(_words(findings), note=_words(findings))
        else:
            figure = shown.result_cell(column, summary)
            cell = GridCell(figure.text, shown.unit_of(column, figure), figure.number)
            if column.is_cost and cell.text:
                cell.unit = shown.display.currency + cell.unit
        cells[column.name] = cell
    if (
        summary
        and "nps" in cells
        and (why := shown.result_cell(COLUMNS["governing"], summary).text)
    ):
        cells["nps"].note = f"Governed by {why}."
    if "tag" in cells:
        cells["tag"].link = reverse("line", args=[line.pk])
    return GridRow(str(line.pk), line.version, cells, stale=is_waiting)


def _words(findings: _Findings) -> str:
    return " ".join(finding["message"] for finding in findings)


def _mark(cell: GridCell, line: Line, name: str, findings: _Findings) -> None:
    own = [finding for finding in findings if name in finding["fields"]]
    if name in line.notes:
        own.append({"level": "caution", "message": line.notes[name]})
    source = line.inherited and line.inheritance.source(name)
    levels = {finding["level"] for finding in own}
    cell.mark = next((level for level in _GRAVEST_FIRST if level in levels), "")
    cell.inherited = bool(source)
    notes = [_words(own), source and f"Taken from: {source}."]
    if line.inherited and (other := line.inheritance.typed_over.get(name)):
        notes.append(f"Clear it to go back to the stream's {other}.")
    cell.note = " ".join(filter(None, notes))


def _review(line: Line, changes: list[Change], is_waiting: bool) -> GridCell:
    """An approval that no longer stands is never shown as one."""
    calculation = line.calculation
    word = calculation.review_word
    marks = {"changed": changes, "stale": is_waiting and calculation.stale, "hold": line.on_hold}
    others = [mark for mark, applies in marks.items() if applies]
    says_nothing = word == State.PREPARED or (changes and word in (State.APPROVED, "resubmit"))
    words = others if not word or (others and says_nothing) else [word, *others]
    notes = [f"Revision {calculation.revision}"] if calculation.revision else []
    if calculation.rejection:
        notes.append(f"rejected: {calculation.rejection.content['reason']}")
    if changes:
        notes.append(f"changed since approval: {in_words(changes)}")
    if line.on_hold:
        notes.append(f"on hold: {line.hold}")
    badges = [badge_parts(word) for word in words]
    if len(badges) > 1:
        # There is no room for "changed since approval" beside another.
        badges = [(text.partition(" since ")[0], tone) for text, tone in badges]
    return GridCell(badges=badges, note="; ".join(notes))


def _status(line: Line, findings: _Findings, is_waiting: bool) -> GridCell:
    calculation = line.calculation
    words, tone = badge_parts(calculation.standing_word)
    if tone == "good" and (is_waiting or line.on_hold or _is_refused(calculation)):
        tone = "plain"
    text = ""
    if findings and calculation.standing_word == Status.SIZED:
        text = f"{len(findings)} warning{pluralize(findings)}"
    if (calculation.failure or {}).get("class_check") == "fails":
        text = "class fails"
    return GridCell(text, badges=[(words, tone)], note=_words(findings))


def _is_refused(calculation: Calculation) -> bool:
    return calculation.state in (State.REJECTED, State.VOIDED)
