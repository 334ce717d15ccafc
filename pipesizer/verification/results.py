"""Replaying a project's records, and holding the results and stale marks in lists to them.

This needs no event, so several workers can each take a share of the calculations.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import orjson
from django.db import transaction

from calcs.errors import CalculationError
from calcs.fingerprint import Fingerprint, fingerprint
from calcs.kinds import get_kind
from calcs.replay import figure_mismatches
from pipesizer.audit.canonical import FORMAT, digest
from pipesizer.audit.models import Chain
from pipesizer.bulk import batches, in_batches
from pipesizer.changes.corrections import lacks_fields, only_gained_fields
from pipesizer.changes.upgrades import edition
from pipesizer.projects.models import Project
from pipesizer.records.causes import stored_causes
from pipesizer.records.coverage import subject_mark
from pipesizer.records.models import Calculation, Record, Status
from pipesizer.records.subjects import UNUSED_IN_SIZING, Resolution, Subjects
from pipesizer.verification.findings import Findings
from pipesizer.verification.history import MALFORMED
from pipesizer.verification.replay import Replayer
from pipesizer.verification.working_data import listed_name

# Lookups on a calculation's serial.
Share = dict[str, int]

# An opened record takes 50 kB.
_CALCULATIONS_AT_ONCE, _RECORDS_AT_ONCE = 300, 100


def shares_of(project: Project) -> list[Share]:
    """The first and the last are open-ended, so they also cover calculations that come later."""
    serials = project.calculations.order_by("serial").values_list("serial", flat=True)
    shares: list[Share] = [{}]
    for first, *_ in list(batches(serials))[1:]:
        shares[-1]["serial__lt"] = first
        shares.append({"serial__gte": first})
    return shares


def check_results(project: Project, share: Share) -> Findings:
    """People may be at work, so whatever looks wrong in a list is looked at again under lock."""
    findings = Findings(project.code)
    every = project.calculations.filter(**share).select_related("line", "network")
    subjects = Subjects(project)
    for batch in in_batches(every.defer(*UNUSED_IN_SIZING), _CALCULATIONS_AT_ONCE):
        latest = _replay(batch, findings)
        suspects = {one.pk for one, _ in _faults(subjects, batch, latest, findings)}
        # `check_working_data` reports another edition. Finding ours loads every kind, so ask last.
        if suspects and project.edition == edition():
            with transaction.atomic():
                Chain.objects.select_for_update().get(pk=project.chain_id)
                again = list(every.filter(pk__in=suspects).order_by("pk"))
                records = Record.objects.latest_revisions().filter(calculation__in=suspects)
                latest = {record.calculation_id: record for record in records}
                subjects = Subjects(project)
                for one, cause in _faults(subjects, again, latest, findings):
                    findings.fault(listed_name(one), cause)
    return findings


def _replay(batch: Sequence[Calculation], findings: Findings) -> dict[int, Record]:
    """Every revision is replayed. Gives the latest ones, opened, by their calculations' ids."""
    by_id, latest, replayer = {one.pk: one for one in batch}, {}, Replayer(findings)
    ids = Record.objects.filter(calculation__in=by_id).order_by("pk").values_list("pk", flat=True)
    records = Record.objects.only("calculation_id", "revision", "document", "sha256").order_by("pk")
    for some in batches(ids, _RECORDS_AT_ONCE):
        for record in records.filter(pk__in=some):
            one = by_id[record.calculation_id]
            if record.revision == one.revision:
                latest[one.pk] = record
            place = f"record {record.pk} ({one.number} rev {record.revision} {one.title})"
            if _is_whole(record) and (opened := replayer.add(place, record.content)):
                record.opened = opened
    replayer.finish()
    return latest


def _is_whole(record: Record) -> bool:
    """The check of the history reports one that is not."""
    with suppress(orjson.JSONDecodeError, KeyError, TypeError):
        return digest(record.document) == record.sha256 and record.content["format"] == FORMAT
    return False


def _faults(
    subjects: Subjects, batch: Sequence[Calculation], latest: dict[int, Record], findings: Findings
) -> Iterator[tuple[Calculation, str]]:
    sound = []
    for one in batch:
        causes = list(_copy_faults(one, latest.get(one.pk)))
        yield from ((one, cause) for cause in causes)
        if not causes and one.pk in latest:
            sound.append(one)
    yield from _stale_mark_faults(sound, latest, subjects, findings)


def _copy_faults(calculation: Calculation, record: Record | None) -> Iterator[str]:
    failure, summary = calculation.failure or {}, calculation.summary or {}
    if "nps" in failure or failure.get("status") in (Status.SIZED, Status.SOLVED):
        yield "is listed with a result that no record holds"
    if calculation.status != (failure or summary).get("status", Status.PENDING):
        yield f"is listed as {calculation.status}, which is not its outcome"
    if calculation.causes != stored_causes(failure or summary):
        yield "its questions and faults are not the ones listed"
    if record is None:
        if summary or calculation.recorded_fingerprint:
            yield "is listed with a result that no record holds"
        return
    try:
        _, resolved, result = record.opened
        expected = get_kind(calculation.kind).summarise(resolved, result)
    except (CalculationError, ValueError, LookupError, TypeError):
        yield "its latest record cannot be read"
        return
    if summary == expected:
        return
    # A key that is newer than the record may be missing from the list's copy of it.
    as_old = record.content["result"].keys() | {"findings", "warning_count"}
    keys = summary.keys() | (expected.keys() & as_old)
    sealed = {key: expected.get(key) for key in keys}
    for path, shown, true in figure_mismatches(summary, sealed)[:3]:
        yield f"{'.'.join(path)} is listed as {str(shown)[:80]} but sealed as {str(true)[:80]}"


def _stale_mark_faults(
    batch: list[Calculation], latest: dict[int, Record], subjects: Subjects, findings: Findings
) -> Iterator[tuple[Calculation, str]]:
    current = [one for one in batch if not one.retired and not one.stale]
    try:
        present = dict(zip(current, _resolved(current, subjects), strict=True))
    except ImportError as error:
        present = {}
        note = f"Without {error.name}, stale marks could not all be checked."
        if note not in findings.notes:
            findings.notes.append(note)
    for one in batch:
        now = present.get(one)
        if not _is_mark_of(latest[one.pk], Fingerprint.read(one.recorded_fingerprint), now):
            yield one, "its stale mark was altered: the fingerprint is not its record's"
        elif now and now.fingerprint != one.recorded_fingerprint:
            yield one, "is listed as current, but is stale"


def _resolved(current: list[Calculation], subjects: Subjects) -> list[Resolution]:
    """A subject that was altered into nonsense resolves to nothing, and so is stale."""
    try:
        return subjects.resolve_all(current)
    except MALFORMED:
        if len(current) == 1:
            return [Resolution(failure={"status": Status.ERROR.value})]
        return [_resolved([one], subjects)[0] for one in current]


def _is_mark_of(record: Record, mark: Fingerprint, now: Resolution | None) -> bool:
    """An upgrade accepts the new version's warnings, and what it puts in new fields."""
    given, resolved, _ = record.opened
    if mark.subject != subject_mark(record.content["kind"], given):
        return False
    # The usual case: equal inputs have one fingerprint, and that is at hand.
    if now and now.resolved == resolved:
        sealed = Fingerprint.read(now.fingerprint)
    else:
        sealed = fingerprint(resolved)
    if (mark.numbers, mark.prices) == (sealed.numbers, sealed.prices):
        return True
    return only_gained_fields(record, now) if now else lacks_fields(record)
