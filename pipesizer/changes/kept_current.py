"""Records that stay current, though their input now has other warnings or limits than they hold.

That is just what clearing a stale mark by hand looks like, so each gets an event.
"""

from collections.abc import Collection

from calcs.fingerprint import Fingerprint, fingerprint
from pipesizer.audit.log import Log
from pipesizer.audit.models import Event
from pipesizer.records.models import Calculation, Record

KEPT = "record.kept"


def _is_of_first_release(record: Record) -> bool:
    """Its upgrade appends no event but a correction's."""
    return "shape" not in record.content


def announce_kept(log: Log, calculation: Calculation, record: Record) -> None:
    """Call after changing `recorded_fingerprint` for the latest `record`."""
    if _is_of_first_release(record):
        return
    accepted = Fingerprint.read(calculation.recorded_fingerprint).warnings
    if accepted != fingerprint(record.opened.resolved).warnings:
        record.calculation = calculation
        log.add(KEPT, record.pk, record.label, aside={"warnings": accepted})


def unannounced(chain_id: int, marks: Collection[tuple[Record, Fingerprint]]) -> set[int]:
    """The ids of those records that no event kept current under the warnings of that mark."""
    due = {record.pk: mark.warnings for record, mark in marks if not _is_of_first_release(record)}
    events = Event.objects.filter(subject_type="record", subject_id__in=due, action=KEPT)
    return due.keys() - {
        event.subject_id
        for event in events
        if event.chain_id == chain_id
        and event.content.get("aside") == {"warnings": due[event.subject_id]}
    }
