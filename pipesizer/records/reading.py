"""Reading a record back: its report, and what a reader must be told beside it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from calcs.corrections import CORRECTIONS
from calcs.kinds import get_kind
from calcs.report.blocks import Report
from calcs.sizing.report_stream import with_listed_sources, with_stream_section
from calcs.units.display import Display
from pipesizer.deadline import deadline
from pipesizer.records.describing import Change, describe_pair
from pipesizer.records.models import CorrectionNotice, Record
from pipesizer.records.sheets import report_from_json
from pipesizer.records.subjects import typed_input


def record_display(record: Record, display: Display) -> Display:
    """The reader's units, but the currency that the record was costed in."""
    return replace(display, currency=record.content["currency"])


def record_report(record: Record, display: Display) -> Report:
    """For a request. As it was signed, unless the reader wants other units."""
    sheet = record.signed_sheet
    if sheet and sheet.content["units"] == display.system:
        return report_from_json(sheet.content["report"])
    with deadline():
        return present_report(record, display)


def printed_report(record: Record, display: Display) -> Report:
    """A sheet that carries signatures keeps the units that they were given in, too."""
    sheet = record.signed_sheet
    return report_from_json(sheet.content["report"]) if sheet else present_report(record, display)


def present_report(record: Record, display: Display) -> Report:
    """The record's figures, in this version's words and layout."""
    _, resolved, result = record.opened
    report = get_kind(record.content["kind"]).illustrated_report(
        as_drawn(record), resolved, result, record_display(record, display)
    )
    if record.calculation.line_id:
        taken = record.inheritance
        report = with_stream_section(with_listed_sources(report, taken), taken)
    if not record.notices.all():
        return report
    caution = "The figures are the recorded ones, but the working follows the corrected method."
    return replace(report, warnings=[caution, *report.warnings])


def as_drawn(record: Record) -> Mapping[str, Any]:
    """Its input as typed. While it is current, with its network's nodes where they now are."""
    calculation, given = record.calculation, record.opened.given
    if not calculation.network_id or calculation.stale or record.revision != calculation.revision:
        return given
    return given if calculation.failure else typed_input(calculation)


def notice_changes(notice: CorrectionNotice, display: Display) -> list[Change]:
    """The recorded figures against the corrected ones."""
    display = record_display(notice.record, display)
    return [
        describe_pair(tuple(path), old, new, display, display) for path, old, new in notice.changes
    ]


def correction_changes(record: Record, display: Display) -> list[Change]:
    """The same for every correction that affects the record, each named."""
    titles = {one.name: one.title for one in CORRECTIONS}
    return [
        change._replace(label=f"Correction “{titles[notice.correction]}”: {change.label}")
        for notice in record.notices.all()
        for change in notice_changes(notice, display)
    ]
