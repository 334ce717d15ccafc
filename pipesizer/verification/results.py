"""Replaying a project's records, and holding the results and stale marks in lists to them.

This needs no event, so several workers can each take a share of the calculations.
"""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

import orjson
from django.db import transaction

from calcs.corrections import Recorded
from calcs.kind import Monitor
from calcs.kinds import LINE_SIZING, get_kind
from calcs.model import Model
from pipesizer.audit.canonical import FORMAT, digest
from pipesizer.audit.models import Chain
from pipesizer.bulk import batches, in_batches
from pipesizer.changes.upgrades import edition
from pipesizer.projects.models import Project
from pipesizer.records.models import Calculation, Record
from pipesizer.records.subjects import UNUSED_IN_SIZING, Subjects
from pipesizer.verification.findings import Findings
from pipesizer.verification.listed import listing_faults, resolve_in_use
from pipesizer.verification.replay import Replayer
from pipesizer.verification.working_data import listed_name

# Lookups on a calculation's serial.
Share = dict[str, int]

_LARGEST_SHARE, _SMALLEST_SHARE = 1800, 300
# An opened record takes 50 kB.
_CALCULATIONS_AT_ONCE, _RECORDS_AT_ONCE = 450, 100
_UNUSED = (*UNUSED_IN_SIZING, "editors", "lines_read")


def shares_of(project: Project) -> list[Share]:
    """They grow smaller, so that no worker waits long for another's last one.

    The first and the last are open-ended, so they also cover calculations that come later.
    """
    serials = list(project.calculations.order_by("serial").values_list("serial", flat=True))
    shares: list[Share] = [{}]
    left = len(serials)
    while (left := left - min(max(left // 3, _SMALLEST_SHARE), _LARGEST_SHARE)) > 0:
        shares[-1]["serial__lt"] = serials[-left]
        shares.append({"serial__gte": serials[-left]})
    return shares


def check_results(project: Project, share: Share) -> Findings:
    """People may be at work, so whatever looks wrong in a list is looked at again under lock."""
    findings = Findings(project.code)
    every = project.calculations.filter(**share).select_related("line", "network")
    subjects = Subjects(project)
    for batch in in_batches(every.defer(*_UNUSED), _CALCULATIONS_AT_ONCE):
        suspects = _replay_and_compare(batch, subjects, findings)
        # `check_working_data` reports another edition. Finding ours loads every kind, so ask last.
        if suspects and project.edition == edition():
            with transaction.atomic():
                Chain.objects.select_for_update().get(pk=project.chain_id)
                again = list(every.filter(pk__in=suspects).order_by("pk"))
                records = Record.objects.latest_revisions().filter(calculation__in=suspects)
                latest = {record.calculation_id: record for record in records}
                subjects = Subjects(project)
                present = resolve_in_use(again, subjects, findings)
                for one, cause in listing_faults(again, latest, present):
                    findings.fault(listed_name(one), cause)
    return findings


def _replay_and_compare(
    batch: Sequence[Calculation], subjects: Subjects, findings: Findings
) -> set[int]:
    """Every revision is replayed. Gives the ids of the calculations that look wrongly listed."""
    by_id, present = {one.pk: one for one in batch}, resolve_in_use(batch, subjects, findings)
    latest: dict[int, Record] = {}
    held, replayer = [], Replayer(findings)

    def replay(record: Record) -> None:
        one = by_id[record.calculation_id]
        place = f"record {record.pk} ({one.number} rev {record.revision} {one.title})"
        if opened := replayer.add(place, record.content):
            record.opened = opened

    for record in _records_of(by_id):
        one, now = by_id[record.calculation_id], None
        if record.revision == one.revision:
            latest[one.pk], now = record, present.get(one.pk)
        if not _is_whole(record):
            continue
        if now and one.line_id and _holds(record, now.resolved):
            held.append((record, now.resolved))
        else:
            replay(record)
    for record in _not_reproduced(held, findings):
        replay(record)
    replayer.finish()
    return {one.pk for one, _ in listing_faults(batch, latest, present)}


def _records_of(calculation_ids: Collection[int]) -> Iterator[Record]:
    of_these = Record.objects.filter(calculation__in=calculation_ids).order_by("pk")
    records = Record.objects.only("calculation_id", "revision", "document", "sha256").order_by("pk")
    for some in batches(of_these.values_list("pk", flat=True), _RECORDS_AT_ONCE):
        yield from records.filter(pk__in=some)


def _holds(record: Record, line: Model | None) -> bool:
    """Whether opening the record would give just this resolved line."""
    kind, content = get_kind(LINE_SIZING), record.content
    return (
        line is not None
        and (content.get("kind"), content.get("shape")) == (kind.name, kind.shape)
        and content.get("method_version") in range(1, kind.method_version + 1)
        and "input" in content
        and content.get("resolved") == line.as_json()
    )


def _not_reproduced(held: Sequence[tuple[Record, Model]], findings: Findings) -> Iterator[Record]:
    """Replays records from the lines that they hold, which costs far less than opening them.

    Gives those whose result is not the same to the last digit.
    """
    results = get_kind(LINE_SIZING).compute_each([line for _, line in held], Monitor())
    for (record, line), result in zip(held, results, strict=True):
        if isinstance(result, Model) and result.as_json() == record.content.get("result"):
            record.opened = Recorded(record.content["input"], line, result)
            findings.counts["replayed"] += 1
        else:
            yield record


def _is_whole(record: Record) -> bool:
    """The check of the history reports one that is not."""
    with suppress(orjson.JSONDecodeError, KeyError, TypeError):
        return digest(record.document) == record.sha256 and record.content["format"] == FORMAT
    return False
