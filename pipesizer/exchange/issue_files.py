"""An issued line list as a file."""

from typing import Any

from pipesizer.exchange.printing.line_list import issue_pdf
from pipesizer.exchange.printing.typeset import print_frame, signature_rows
from pipesizer.exchange.workbook import Figure, MarkedRow, Sheet, Value, xlsx_bytes
from pipesizer.exchange.workbook_printing import Printing
from pipesizer.records.issue_columns import custom_columns
from pipesizer.records.issued import (
    HISTORY_HEADINGS,
    IssuedList,
    cautions,
    change_word,
    mark_name,
    record_words,
)
from pipesizer.records.line_columns import COLUMNS, LineColumn, find_column
from pipesizer.records.models import Issue

# The rest of the title block is folded away there, or it would fill the frozen part of the window.
_ABOVE_THE_LIST = ("Project", "Line list", "State", "Warnings")


def _workbook(issue: Issue) -> bytes:
    issued = IssuedList(issue)
    further = _further_columns(issued)
    printed = _headers(issued, issued.columns)
    printed = [printed[0], "Change", *printed[1:], "Record", "Cautions"]
    title = [(label, text) for label, text in _title_block(issued).items() if text]
    folded = [row for row in title if row[0] not in _ABOVE_THE_LIST]
    sheets = [
        Sheet(
            "Line list",
            [*printed, *_headers(issued, further), "Record SHA-256"],
            (_row(issued, further, line) for line in issued.lines),
            [*(row for row in title if row not in folded), *folded],
            _printing(issued, len(printed)),
            issued.title_block.logo,
            [label for label, _ in folded],
        ),
        Sheet(
            "Title block",
            HISTORY_HEADINGS,
            issued.history,
            title,
            _printing(issued, len(HISTORY_HEADINGS)),
            issued.title_block.logo,
        ),
    ]
    if removed := [[one] for one in issued.content["removed"]]:
        headers = ["Removed since the last issue"]
        sheets.append(Sheet("Removed", headers, removed, printing=_printing(issued, 1)))
    return xlsx_bytes(sheets)


def _further_columns(issued: IssuedList) -> list[LineColumn]:
    """All else that it holds, unless columns were chosen: what was left out must stay out."""
    if issued.chosen:
        return []
    custom = custom_columns(line["custom"] for line in issued.lines)
    names = [*(name for name in COLUMNS if name in issued.filled), *custom]
    return [one for one in map(find_column, names) if one and one not in issued.columns]


def _headers(issued: IssuedList, columns: list[LineColumn]) -> list[str]:
    headers = []
    for column in columns:
        unit = issued.shown.heading_unit(column)
        headers.append(f"{column.label} [{unit}]" if unit else column.label)
        if _has_unit_column(column):
            headers.append(f"{column.label} unit")
    return headers


def _has_unit_column(column: LineColumn) -> bool:
    return column.mixed or column.is_cost


def _row(issued: IssuedList, further: list[LineColumn], line: dict[str, Any]) -> MarkedRow:
    values: list[Value] = []
    marked = [1] if change_word(line) else []
    inherited = []

    def add(columns: list[LineColumn]) -> None:
        for column in columns:
            if mark_name(column) in line["changed"]:
                marked.append(len(values))
            if column.name in line.get("inherited", ()):
                inherited.append(len(values))
            cell = issued.cell(line, column)
            values.append(cell.text if cell.number is None else Figure(cell.number, cell.text))
            if _has_unit_column(column):
                values.append(cell.unit)

    add(issued.columns[:1])
    values.append(change_word(line))
    add(issued.columns[1:])
    values += [record_words(line), "; ".join(cautions(line))]
    add(further)
    return MarkedRow([*values, line["record"] and line["record"]["sha256"]], marked, inherited)


def _title_block(issued: IssuedList) -> dict[str, str]:
    issue, block = issued.issue, issued.title_block
    frame = print_frame(issue.project, block)
    part = f" ({issue.holds})" if issue.scope else ""
    return {
        "Company": block.company,
        "Client": block.client,
        "Project": f"{frame['project']} {issued.content['project_name']}",
        "Document": block.document_number,
        "Line list": f"Issue {issue.label}: {issue.purpose}{part}",
        "State": issued.standing,
        **{meaning: ", ".join(filter(None, cells)) for meaning, *cells in signature_rows(issue)},
        "Warnings": " ".join(issue.warnings) or "None.",
        "Changes": f"{issued.changes} {issued.inheritance_note}".strip(),
        "Issue SHA-256": issue.sha256,
        "Chain head": f"{frame['head']} ({frame['printed']})",
        "Signing key": issued.content.get("key_fingerprint") or "",
    }


def _printing(issued: IssuedList, columns: int) -> Printing:
    issue, block = issued.issue, issued.title_block
    parties = " for ".join(filter(None, (block.company, block.client)))
    name = f"{block.document_number or issue.project.code} · Issue {issue.label}"
    header = parties, f"{issued.standing}\n{name}"
    return Printing(block.paper, columns, header, f"Issue SHA-256 {issue.sha256}")


ISSUE_FORMATS = {"pdf": issue_pdf, "xlsx": _workbook}


def issue_file(issue: Issue, suffix: str) -> tuple[str, bytes]:
    """Its name and content."""
    return f"{issue.project.code}-line-list-{issue.label}.{suffix}", ISSUE_FORMATS[suffix](issue)
