"""Computing records again from their stored input. Needs neither catalogue nor database."""

from collections import defaultdict
from typing import Any, NamedTuple

from calcs.corrections import Recorded, corrections_since
from calcs.errors import CalculationError
from calcs.kind import AnyKind, Monitor
from calcs.kinds import get_kind
from calcs.replay import mismatches
from pipesizer.verification.findings import MALFORMED, Findings

_BATCH = 1000


class _Waiting(NamedTuple):
    place: str
    method_version: int
    recorded: Recorded


class Replayer:
    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._waiting: dict[str, list[_Waiting]] = defaultdict(list)

    def add(self, place: str, record: dict[str, Any]) -> Recorded | None:
        """Gives the record back opened, unless it cannot be."""
        try:
            kind = get_kind(record["kind"])
            recorded = kind.open_record(record)
        except MALFORMED as error:
            self._findings.fault(place, f"cannot be replayed: {error}")
            return None
        waiting = self._waiting[kind.name]
        waiting.append(_Waiting(place, record["method_version"], recorded))
        if len(waiting) >= _BATCH or not kind.compute_many:
            self._replay(kind)
        return recorded

    def finish(self) -> None:
        for name in list(self._waiting):
            self._replay(get_kind(name))

    def _replay(self, kind: AnyKind) -> None:
        waiting = self._waiting.pop(kind.name)
        for one, causes in zip(waiting, _causes(kind, waiting), strict=True):
            if causes and (correction := _excuse(kind, one)):
                self._findings.corrected[correction] += 1
                self._findings.counts["older_method"] += 1
                continue
            self._findings.counts["replayed"] += 1
            if causes:
                self._findings.fault(one.place, "; ".join(map(str, causes[:3])))


def _causes(kind: AnyKind, waiting: list[_Waiting]) -> list[list[Any]]:
    """For each record, what is wrong with its result."""
    try:
        return _replayed(kind, waiting)
    except MALFORMED as error:
        if len(waiting) == 1:
            return [[f"cannot be replayed: {error}"]]
        half = len(waiting) // 2
        return _causes(kind, waiting[:half]) + _causes(kind, waiting[half:])


def _replayed(kind: AnyKind, waiting: list[_Waiting]) -> list[list[Any]]:
    if kind.recheck:
        return [kind.recheck(one.recorded.resolved, one.recorded.result) for one in waiting]
    outcomes = kind.compute_each([one.recorded.resolved for one in waiting], Monitor())
    return [
        [f"cannot be replayed: {again}"]
        if isinstance(again, CalculationError)
        else mismatches(one.recorded.result, again)
        for one, again in zip(waiting, outcomes, strict=True)
    ]


def _excuse(kind: AnyKind, one: _Waiting) -> str | None:
    """The name of a correction that accounts for a different result."""
    for correction in corrections_since(kind.name, one.method_version):
        if correction.changes == "method" and correction.may_affect(one.recorded):
            return correction.name
    return None
