"""The requests that a worker answers when they are large. Each limit is about a second of work."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from django.db.models import F, Sum, TextField
from django.db.models.functions import Cast, Length
from django.http import HttpRequest, QueryDict

from pipesizer.changes.waiting import waiting_parts
from pipesizer.projects.models import Network, Project
from pipesizer.records.column_filters import Among
from pipesizer.records.line_query import filter_lines
from pipesizer.records.models import Record
from pipesizer.records.record_query import filter_events

MOST = {
    "lines": 2000,
    "calculations": 1000,
    "printed lines": 300,
    "signatures": 200,
    "events": 5000,
    "network bytes": 500_000,
}
# About twice a line's record. Drawing and printing a larger one take time in proportion.
_BYTES_OF_A_SHEET = 10_000


class Asked(NamedTuple):
    """`subject` is what the address names, and `chosen` counts the things that the body names."""

    request: HttpRequest
    subject: Any
    chosen: int = 0

    @property
    def project(self) -> Project:
        return self.subject if isinstance(self.subject, Project) else self.subject.project


class Long(NamedTuple):
    """One sort of request, whether the portal or the API takes it."""

    title: str
    is_large: Callable[[Asked], bool]
    # It must not show the line list halfway through a change.
    whole_list: bool = False

    def proved_large(self) -> "Long":
        """For a request that ran out of time, having changed nothing."""
        return self._replace(is_large=lambda asked: True)


def _many_lines(asked: Asked, query: QueryDict | None = None) -> bool:
    """Also while a long change is being saved, since the job waits for the end of that."""
    project = asked.project
    lines = filter_lines(project, query) if query else project.lines.all()
    return lines.count() > MOST["lines"] or waiting_parts(project).exists()


def _many_chosen(asked: Asked) -> bool:
    return asked.chosen > MOST["lines"]


def _many_calculations(asked: Asked) -> bool:
    return asked.project.calculations.filter(retired=False).count() > MOST["calculations"]


def _many_events(asked: Asked, query: QueryDict | None = None) -> bool:
    chain = asked.project.chain
    return (filter_events(chain, query).count() if query else chain.length) > MOST["events"]


def _long_issue(asked: Asked) -> bool:
    return int(asked.subject.counts["lines"]) > MOST["printed lines"]


def _large_network_file(asked: Asked) -> bool:
    files: Any = asked.request.FILES
    # A workbook is compressed.
    sizes = (one.size * (5 if one.name.endswith(("xlsx", "ods")) else 1) for one in files.values())
    return bool(sum(sizes) > MOST["network bytes"])


def _large_network(asked: Asked) -> bool:
    sized = Network.objects.annotate(size=Length(Cast("definition", TextField())))
    return sized.filter(pk=asked.subject.pk, size__gt=MOST["network bytes"]).exists()


def _large_body(asked: Asked) -> bool:
    return int(asked.request.META.get("CONTENT_LENGTH") or 0) > MOST["network bytes"]


def as_sheets(record_ids: Sequence[int]) -> int:
    """How many ordinary sheets these records' are as much work as."""
    if len(record_ids) > MOST["signatures"]:
        return len(record_ids)
    records = Record.objects.filter(Among(F("pk"), record_ids))
    size = records.aggregate(size=Sum(Length("document")))["size"] or 0
    return max(len(record_ids), int(size) // _BYTES_OF_A_SHEET)


def _large_record(asked: Asked) -> bool:
    return as_sheets([asked.subject.pk]) > MOST["signatures"]


EXPORT_LINES = Long(
    "Export the line list", lambda asked: _many_lines(asked, asked.request.GET), whole_list=True
)
EXPORT_FILL_IN = Long("Export what lines lack", _many_lines, whole_list=True)
EXPORT_EVENTS = Long("Export the audit trail", lambda asked: _many_events(asked, asked.request.GET))
EXPORT_BUNDLE = Long("Export the bundle", _many_events)
ISSUE_LINES = Long("Issue the line list", _many_lines)
PRINT_ISSUE = Long("Print an issue", _long_issue)
CHANGE_LINES = Long("Change the selected lines", _many_chosen)
EDIT_LINES = Long("Add or change lines", _many_chosen)
SUBMIT = Long("Submit or withdraw", _many_chosen)
SIGN = Long("Sign records", lambda asked: asked.chosen > MOST["signatures"])
SIGN_ONE = Long("Sign a record", _large_record)
PRINT_SHEET = Long("Print a sheet", _large_record)
SAVE_NETWORK = Long("Save a network", _large_body)
SAVE_CALCULATION = Long("Save a calculation", _large_body)
TRY_BASIS = Long("Work out the new basis", _many_calculations)
IMPORT_NETWORK = Long("Import a network", _large_network_file)
EXPORT_NETWORK = Long("Export a network", _large_network)
