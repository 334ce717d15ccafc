"""A record as a calculation sheet."""

from collections.abc import Iterable
from io import BytesIO
from typing import Any

import pikepdf

from calcs.kinds import get_kind
from calcs.report.blocks import Block, Chart, Facts, Paragraph, Step, Steps, Table
from calcs.report.drawing import Drawing
from calcs.report.equations import parse_equation, parse_words
from calcs.report.svg import picture_svg
from calcs.units.display import Display
from pipesizer.exchange.printing.equations import row_data
from pipesizer.exchange.printing.typeset import print_frame, signature_rows, typeset
from pipesizer.projects.models import Project
from pipesizer.records.drift import in_words
from pipesizer.records.models import Record, State
from pipesizer.records.reading import correction_changes, printed_report

_ROUTE = {"service": "Service", "from": "From", "to": "To", "pid": "P&ID"}


def sheet_name(record: Record) -> str:
    return f"{record.project.code}-{record.calculation.number}-rev{record.revision}.pdf"


def sheet_pdf(record: Record) -> bytes:
    """`record` comes from `with_state()`."""
    return sheets_pdf(record.project, [record], print_frame(record.project))


def sheets_pdf(project: Project, records: Iterable[Record], frame: dict[str, Any]) -> bytes:
    display = project.display
    sheets = [_sheet(record, display) for record in records]
    pdf = typeset("sheets", frame | {"sheets": sheets})
    lengths = zip(sheets, sheet_lengths(pdf), strict=True)
    spilt = [sheet for sheet, pages in lengths if pages == 3 and _pictures(sheet) <= 1]
    for sheet in spilt:
        # In slightly smaller type, it is likely to fit one leaf.
        sheet["tight"] = True
    return typeset("sheets", frame | {"sheets": sheets}) if spilt else pdf


def _pictures(sheet: dict[str, Any]) -> int:
    return sum("svg" in block for section in sheet["sections"] for block in section["blocks"])


def sheet_lengths(pdf: bytes) -> list[int]:
    """In pages. Each sheet's first page has a bookmark."""
    with pikepdf.open(BytesIO(pdf)) as document, document.open_outline() as outline:
        firsts = [pikepdf.Page(item.obj.Dest[0]).index for item in outline.root if item.obj]
        ends = [*firsts[1:], len(document.pages)]
    return [end - first for first, end in zip(firsts, ends, strict=True)]


def standing(record: Record) -> str:
    """The state, with whatever should stop someone from buying pipe on it."""
    calculation = record.calculation
    words = [record.state]
    if record.state == State.SUPERSEDED and record.signed_state != State.PREPARED:
        words = [record.signed_state, record.state]
    if record.stale:
        words.append("stale")
    if calculation.retired:
        words.append("subject deleted")
    if calculation.line and calculation.line.on_hold:
        words.append("on hold")
    return ", ".join(words).capitalize()


def _sheet(record: Record, display: Display) -> dict[str, Any]:
    content, report = record.content, printed_report(record, display)
    typed = content["input"]
    about = [(label, typed[name]) for name, label in _ROUTE.items() if name in typed]
    return {
        "number": content["number"],
        "revision": record.revision,
        "title": content["title"],
        "about": " · ".join(f"{label}: {text}" for label, text in about),
        "method": f"{get_kind(content['kind']).title}, method version {content['method_version']}",
        "standing": standing(record),
        "signatures": signature_rows(record),
        "sha256": record.sha256,
        "tight": False,
        "notices": _notices(record, display),
        "headline": report.headline,
        "warnings": report.warnings,
        "assumptions": report.assumptions,
        "sections": [
            {"title": section.title, "blocks": [_block(block) for block in section.blocks]}
            for section in report.sections
            if section.printed
        ],
    }


def _notices(record: Record, display: Display) -> list[str]:
    """What has happened since, which no signed content can hold."""
    notices = [in_words([change]) for change in correction_changes(record, display)]
    calculation = record.calculation
    if record.revision == calculation.revision and (rejection := calculation.rejection):
        reason = rejection.content["reason"]
        notices.append(f"The rejection by {rejection.signer_name} is unanswered: {reason}")
    return notices


def _block(block: Block) -> dict[str, Any]:
    members: dict[str, Any]
    match block:
        case Chart() | Drawing():
            members = {"title": block.title, "svg": picture_svg(block)}
        case Paragraph():
            members = {"text": _words(block.text)}
        case Facts():
            members = {"rows": [[one.label, _words(one.value), one.source] for one in block.rows]}
        case Steps():
            members = {"rows": list(map(_step, block.rows))}
        case Table():
            members = vars(block) | {"rows": [list(map(_words, row)) for row in block.rows]}
    return {"type": block.type, **members}


def _words(text: str) -> str | list[Any]:
    return row_data(parse_words(text)) if "^" in text else text


def _step(step: Step) -> list[Any]:
    symbols, values = (row_data(parse_equation(text)) for text in (step.equation, step.values))
    # The same result in the reader's units goes under it.
    return [step.label, symbols, values, _words(step.result.replace(" = ", "\n= "))]
