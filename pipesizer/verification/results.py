"""Replaying a project's records, and holding the results and stale marks in lists to them.

This needs no event, so several workers can each take a share of the calculations.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import orjson
from django.db import transaction

from calcs.fingerprint import Fingerprint, fingerprint
from calcs.kinds import get_kind
from calcs.replay import figure_mismatches
from pipesizer.audit.canonical import FORMAT, digest
from pipesizer.audit.models import Chain
from pipesizer.bulk import batches, in_batches
from pipesizer.changes.corrections import lacks_fields, only_gained_fields
from pipesizer.changes.kept_current import unannounced
from pipesizer.changes.upgrades import edition
from pipesizer.projects.models import Project
from pipesizer.records.causes import stored_causes
from pipesizer.records.coverage import subject_mark
from pipesizer.records.models import Calculation, Record, Status
from pipesizer.records.subjects import UNUSED_IN_SIZING, Resolution, Subjects
from pipesizer.verification.findings import MALFORMED, Findings, guarded
from pipesizer.verification.replay import Replayer
from pipesizer.verification.working_data import NONSENSE, listed_name

# Lookups on a calculation's serial.
Share = dict[str, int]

# An opened record takes 50 kB.
_CALCULATIONS_AT_ONCE, _RECORDS_AT_ONCE = 300, 100
_ALTERED_MARK = "its stale mark was altered: the fingerprint is not its record's"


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
        causes = list(guarded(_copy_faults(one, latest.get(one.pk)), NONSENSE))
        yield from ((one, cause) for cause in causes)
        if not causes and one.pk in latest:
            sound.append(one)
    yield from _stale_mark_faults(sound, latest, subjects, findings)


def _copy_faults(calculation: Calculation, record: Record | None) -> Iterator[str]:
    failure, summary = calculation.failure or {}, calculation.summary or {}
    if "nps" in failure or failure.get("status") in (Status.SIZED, Status.SOLVED):
        yield "is listed with a result that no record holds"
    elif failure and calculation.line_id and calculation.fingerprint:
        yield "is listed with a failure, though every line that resolves has a result"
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
    except MALFORMED:
        yield "its latest record cannot be read"
        return
    if summary == expected:
        return
    for path, shown, true in figure_mismatches(summary, expected)[:3]:
        yield f"{'.'.join(path)} is listed as {str(shown)[:80]} but sealed as {str(true)[:80]}"


def _stale_mark_faults(
    batch: list[Calculation], latest: dict[int, Record], subjects: Subjects, findings: Findings
) -> Iterator[tuple[Calculation, str]]:
    # Networks go on taking the size of a line that is stale for its number or service alone.
    in_use = [one for one in batch if not one.retired and (not one.stale or _lends_size(one))]
    try:
        present = dict(zip(in_use, _resolved(in_use, subjects), strict=True))
    except ImportError as error:
        present = {}
        note = f"Without {error.name}, stale marks could not all be checked."
        if note not in findings.notes:
            findings.notes.append(note)
    rewarned = {}
    for one in batch:
        record, now = latest[one.pk], present.get(one)
        mark, sealed = Fingerprint.read(one.recorded_fingerprint), _sealed_mark(record, now)
        if not _is_mark_of(record, mark, sealed, now):
            yield one, _ALTERED_MARK
        elif now and one.stale:
            if Fingerprint.read(now.fingerprint)[:2] != (mark.numbers, mark.prices):
                yield one, "its size is listed as in force, but its numbers have changed"
        elif now and now.fingerprint != one.recorded_fingerprint:
            yield one, "is listed as current, but is stale"
        elif now and mark.warnings != sealed.warnings:
            rewarned[one] = record, mark
    if rewarned:
        altered = unannounced(batch[0].project.chain_id, rewarned.values())
        yield from ((one, _ALTERED_MARK) for one in rewarned if latest[one.pk].pk in altered)


def _lends_size(calculation: Calculation) -> bool:
    return bool(calculation.line_id and calculation.size_in_force)


def _resolved(current: list[Calculation], subjects: Subjects) -> list[Resolution]:
    """A subject that was altered into nonsense resolves to nothing, and so is stale."""
    try:
        return subjects.resolve_all(current)
    except MALFORMED:
        if len(current) == 1:
            return [Resolution(failure={"status": Status.ERROR.value})]
        return [_resolved([one], subjects)[0] for one in current]


def _sealed_mark(record: Record, now: Resolution | None) -> Fingerprint:
    """The fingerprint of the record's resolved input, whatever its `subject`."""
    resolved = record.opened.resolved
    # The usual case: equal inputs have one fingerprint, and that is at hand.
    if now and now.resolved == resolved:
        return Fingerprint.read(now.fingerprint)
    return fingerprint(resolved)


def _is_mark_of(
    record: Record, mark: Fingerprint, sealed: Fingerprint, now: Resolution | None
) -> bool:
    """Its warnings aside. An upgrade accepts what the new version puts in new fields."""
    if mark.subject != subject_mark(record.content["kind"], record.opened.given):
        return False
    if (mark.numbers, mark.prices) == (sealed.numbers, sealed.prices):
        return True
    return only_gained_fields(record, now) if now else lacks_fields(record)
