"""Working out which records a correction affects, and giving each its notice."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from calcs.corrections import Correction, corrections_since
from calcs.errors import CalculationError
from calcs.fingerprint import fingerprint, warning_keys, without_words
from calcs.kind import AnyKind, Monitor
from calcs.kinds import get_kind
from calcs.replay import Mismatch, mismatches
from pipesizer.audit.differences import differences
from pipesizer.audit.log import Log
from pipesizer.bulk import in_batches
from pipesizer.records.models import CORRECTED, Calculation, CorrectionNotice, Record
from pipesizer.records.subjects import Resolution

_MOST_FIGURES = 6


def give_notices(
    log: Log,
    corrections: Sequence[Correction],
    calculations: Sequence[Calculation],
    current: Mapping[int, Resolution],
) -> Counter[str]:
    """Counts records by correction. `current` has what those that were not stale now resolve to.

    Older revisions are tried too, since pipe may have been bought on them.
    """
    counts: Counter[str] = Counter()
    kinds = {kind for correction in corrections for kind in correction.kinds}
    by_id = {one.pk: one for one in calculations if one.kind in kinds}
    for records in in_batches(Record.objects.filter(calculation__in=by_id), 100):
        for record in records:
            calculation = record.calculation = by_id[record.calculation_id]
            now = current.get(calculation.pk) if record.revision == calculation.revision else None
            for correction in corrections_since(calculation.kind, record.content["method_version"]):
                if correction in corrections and (found := _effect(correction, record, now)):
                    _give_notice(log, correction, record, found)
                    counts[correction.name] += 1
    return counts


def lacks_fields(record: Record) -> bool:
    """Whether its kind's resolved input has gained a field since it was made."""
    resolved = record.opened.resolved
    return bool(resolved.model_dump(exclude_unset=True) != resolved.model_dump())


def only_gained_fields(record: Record, now: Resolution) -> bool:
    """`now` fills in fields that are newer than the record, and still gives the same result."""
    _, resolved, result = record.opened
    if now.failure or not lacks_fields(record) or mismatches(resolved, now.resolved):
        return False
    found = _worked_again(get_kind(record.content["kind"]), now.resolved, result)
    return all(one.path == ("warnings",) for one in found)


def _effect(correction: Correction, record: Record, now: Resolution | None) -> list[Mismatch]:
    if not correction.may_affect(record.opened):
        return []
    kind, (_, resolved, result) = get_kind(record.calculation.kind), record.opened
    if correction.changes == "method":
        return _worked_again(kind, resolved, result)
    if now is None:
        return []
    if now.failure:
        return [Mismatch(("status",), "complete", "; ".join(now.failure["messages"]))]
    if fingerprint(now.resolved).numbers == fingerprint(resolved).numbers:
        return _more_warnings(resolved, now.resolved)
    moved = differences(without_words(resolved), without_words(now.resolved))
    inputs = [Mismatch(*one) for one in moved]
    return inputs if kind.slow else _worked_again(kind, now.resolved, result) + inputs


def _worked_again(kind: AnyKind, resolved: Any, stored: Any) -> list[Mismatch]:
    try:
        if kind.slow and kind.recheck:
            return kind.recheck(resolved, stored)
        again = kind.compute(resolved, Monitor())
    except CalculationError as error:
        return [Mismatch(("status",), "complete", str(error))]
    return mismatches(stored, again) + _more_warnings(stored, again)


def _more_warnings(old: Any, new: Any) -> list[Mismatch]:
    before, after = len(warning_keys(old)), len(warning_keys(new))
    return [Mismatch(("warnings",), before, after)] if after > before else []


def _give_notice(log: Log, correction: Correction, record: Record, found: list[Mismatch]) -> None:
    # The answer's own figures say more than the tables that led to it.
    headline = [one for one in found if len(one.path) == 1]
    changes = [[list(path), old, new] for path, old, new in (headline or found)[:_MOST_FIGURES]]
    CorrectionNotice.objects.create(record=record, correction=correction.name, changes=changes)
    after = {"correction": correction.name, "changes": changes}
    log.add(CORRECTED, record.pk, record.label, after=after)
