"""Holding the results and stale marks in lists to the records."""

from collections.abc import Iterator, Sequence

from calcs.fingerprint import Fingerprint, fingerprint
from calcs.kinds import get_kind
from calcs.replay import figure_mismatches
from pipesizer.changes.corrections import lacks_fields, only_gained_fields
from pipesizer.changes.kept_current import unannounced
from pipesizer.records.causes import stored_causes
from pipesizer.records.coverage import subject_mark
from pipesizer.records.models import Calculation, Record, Status
from pipesizer.records.subjects import Resolution, Subjects
from pipesizer.verification.findings import MALFORMED, Findings, guarded
from pipesizer.verification.working_data import NONSENSE

_ALTERED_MARK = "its stale mark was altered: the fingerprint is not its record's"


def resolve_in_use(
    batch: Sequence[Calculation], subjects: Subjects, findings: Findings
) -> dict[int, Resolution]:
    """By id, what those resolve to now whose results are in use."""
    in_use = list(filter(_is_in_use, batch))
    try:
        return dict(zip((one.pk for one in in_use), _resolved(in_use, subjects), strict=True))
    except ImportError as error:
        note = f"Without {error.name}, stale marks could not all be checked."
        if note not in findings.notes:
            findings.notes.append(note)
        return {}


def _is_in_use(calculation: Calculation) -> bool:
    """Networks go on taking the size of a line that is stale for its number or service alone."""
    if calculation.retired or not calculation.revision:
        return False
    try:
        return not calculation.stale or bool(calculation.line_id and calculation.size_in_force)
    except MALFORMED:
        # `_copy_faults` reports it.
        return False


def _resolved(current: list[Calculation], subjects: Subjects) -> list[Resolution]:
    """A subject that was altered into nonsense resolves to nothing, and so is stale."""
    try:
        return subjects.resolve_all(current)
    except MALFORMED:
        if len(current) == 1:
            return [Resolution(failure={"status": Status.ERROR.value})]
        return [_resolved([one], subjects)[0] for one in current]


def listing_faults(
    batch: Sequence[Calculation], latest: dict[int, Record], present: dict[int, Resolution]
) -> Iterator[tuple[Calculation, str]]:
    """`latest` and `present` are by the calculations' ids."""
    sound = []
    for one in batch:
        causes = list(guarded(_copy_faults(one, latest.get(one.pk)), NONSENSE))
        yield from ((one, cause) for cause in causes)
        if not causes and one.pk in latest:
            sound.append(one)
    yield from _stale_mark_faults(sound, latest, present)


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
        given, resolved, result = record.opened
        expected = get_kind(calculation.kind).summarise(resolved, result)
    except MALFORMED:
        yield "its latest record cannot be read"
        return
    mark = Fingerprint.read(calculation.recorded_fingerprint)
    if mark.subject != subject_mark(record.content["kind"], given):
        yield _ALTERED_MARK
    if summary == expected:
        return
    for path, shown, true in figure_mismatches(summary, expected)[:3]:
        yield f"{'.'.join(path)} is listed as {str(shown)[:80]} but sealed as {str(true)[:80]}"


def _stale_mark_faults(
    batch: list[Calculation], latest: dict[int, Record], present: dict[int, Resolution]
) -> Iterator[tuple[Calculation, str]]:
    rewarned = {}
    for one in batch:
        record, now = latest[one.pk], present.get(one.pk)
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


def _sealed_mark(record: Record, now: Resolution | None) -> Fingerprint:
    """The fingerprint of the record's resolved input, whatever its `subject`."""
    resolved = record.opened.resolved
    # The usual case: equal inputs have one fingerprint, and that is at hand.
    if now and (now.resolved is resolved or now.resolved == resolved):
        return Fingerprint.read(now.fingerprint)
    return fingerprint(resolved)


def _is_mark_of(
    record: Record, mark: Fingerprint, sealed: Fingerprint, now: Resolution | None
) -> bool:
    """In its numbers and prices. An upgrade accepts what the new version puts in new fields."""
    if (mark.numbers, mark.prices) == (sealed.numbers, sealed.prices):
        return True
    return only_gained_fields(record, now) if now else lacks_fields(record)
