"""Letting an approval stand for a new revision in which only prices differ."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from django.db.models import F, Max, Q

from calcs.corrections import Recorded
from calcs.fingerprint import Fingerprint, warning_keys, with_prices_of
from calcs.kind import AnyKind, Monitor
from calcs.model import Model
from pipesizer.records.coverage import approved_substance, fingerprint_of
from pipesizer.records.models import Calculation, Record, State


class Footing(NamedTuple):
    """A signed revision. `named` is how the record that rests on it names it."""

    record_id: int
    named: dict[str, Any]


def find_footings(
    kind: AnyKind, drafts: Sequence[tuple[Calculation, Recorded]]
) -> dict[int, Footing]:
    """By calculation, the signed revision that its new result can rest on."""
    new = {one.pk: made for one, made in drafts if kind.decision and one.approved_revision}
    pairs = [
        (signed, new[signed.calculation_id])
        for signed in _standing_approvals(list(new))
        if approved_substance(kind, signed.opened)
        == approved_substance(kind, new[signed.calculation_id])
    ]
    calculations = {one.pk: one for one, _ in drafts}
    # Both are worked out by today's code, whose warnings may not be those of the signers' version.
    old_inputs = [signed.opened.resolved for signed, _ in pairs]
    repriced = [with_prices_of(signed.opened.resolved, made.resolved) for signed, made in pairs]
    results = (kind.compute_each(inputs, Monitor()) for inputs in (old_inputs, repriced))
    return {
        signed.calculation_id: _footing(signed)
        for (signed, made), before, after in zip(pairs, *results, strict=True)
        if _warned_alike(before, after)
        and _read_alike(kind, calculations[signed.calculation_id], signed, made)
    }


def _standing_approvals(calculation_ids: list[int]) -> list[Record]:
    """Each one's signed revision, unless it or a later one was since withdrawn or corrected."""
    last = Record.objects.filter(
        calculation__in=calculation_ids, revision=F("calculation__approved_revision")
    )
    own = last.filter(signatures__meaning=State.APPROVED).values("pk")
    rested_on = last.exclude(pk__in=own).values("rests_on")
    is_withdrawn = Q(signatures__meaning__in=(State.REJECTED, State.VOIDED))
    doubted = Record.objects.filter(
        is_withdrawn | Q(notices__isnull=False), calculation__in=calculation_ids
    )
    last_doubted = dict(doubted.values_list("calculation").annotate(Max("revision")))
    signed = Record.objects.filter(Q(pk__in=own) | Q(pk__in=rested_on))
    return [
        record
        for record in signed.prefetch_related("signatures")
        if last_doubted.get(record.calculation_id, 0) < record.revision
    ]


def _warned_alike(before: object, after: object) -> bool:
    if not (isinstance(before, Model) and isinstance(after, Model)):
        return False
    return warning_keys(before) == warning_keys(after)


def _read_alike(kind: AnyKind, calculation: Calculation, signed: Record, made: Recorded) -> bool:
    """Whether the warnings about the input itself are as approved."""
    if calculation.state == State.APPROVED:
        approved = Fingerprint.read(calculation.recorded_fingerprint)
    else:
        approved = fingerprint_of(kind.name, *signed.opened[:2])
    return approved.warnings == fingerprint_of(kind.name, *made[:2]).warnings


def _footing(signed: Record) -> Footing:
    hashes = [signature.sha256 for signature in signed.signatures.all()]
    named = {"revision": signed.revision, "sha256": signed.sha256, "signatures": hashes}
    return Footing(signed.pk, named)
