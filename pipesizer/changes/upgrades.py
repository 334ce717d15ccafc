"""Bringing projects up to this version, after the database's tables: no record is rewritten.

What lists show is worked out again from the sealed records, and each correction that is new to a
project is tried on its records.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version

from calcs.corrections import CORRECTIONS, Correction
from calcs.fingerprint import Fingerprint, checked_against, warning_keys
from calcs.kinds import KIND_NAMES, NETWORK_DESIGN, get_kind
from calcs.marks import shape_of
from calcs.model import Model
from pipesizer.accounts.actor import COMMAND_LINE
from pipesizer.audit.canonical import canonical, digest
from pipesizer.audit.log import Log, locked_log
from pipesizer.bulk import in_batches, update_rows
from pipesizer.changes.corrections import give_notices, only_gained_fields
from pipesizer.changes.deleted import Deleted
from pipesizer.changes.kept_current import announce_kept
from pipesizer.changes.preparers import edits_since
from pipesizer.projects.models import Project
from pipesizer.records.coverage import fingerprint_of
from pipesizer.records.derived import refresh_inherited
from pipesizer.records.freshness import SUBJECT_FIELDS, settle_status, take_resolution
from pipesizer.records.models import Calculation, Record, Signature, State
from pipesizer.records.subjects import Resolution, Subjects

_COPIES = ("recorded_fingerprint", "method_version", "summary", "editors")


@dataclass
class Upgraded:
    """`affected` counts records by correction. `stale` names what went stale for another cause."""

    project: str
    affected: Counter[str] = field(default_factory=Counter)
    stale: list[str] = field(default_factory=list)


def edition() -> str:
    """The number of corrections, then a hash of whatever else calls for an upgrade."""
    kinds = map(get_kind, KIND_NAMES)
    shapes = {kind.name: [kind.shape, _fields_of(kind.resolved)] for kind in kinds}
    return f"{len(CORRECTIONS)}.{digest(canonical([version('pipesizer'), shapes]))[:32]}"


def _fields_of(model: type[Model]) -> str:
    return repr(shape_of(model))


def upgrade_projects() -> list[str]:
    """Each project is one transaction, so this can be cut short and run again. Returns a report."""
    if not Project.objects.exists():
        return []
    behind = list(Project.objects.exclude(edition=edition()))
    return [line for done in map(_upgrade, behind) if done for line in _report(done)]


def _report(done: Upgraded) -> Iterator[str]:
    titles = {one.name: one.title for one in CORRECTIONS}
    for name, count in done.affected.items():
        records = f"{count} record{'s' * (count != 1)}"
        yield f"{done.project}: the correction “{titles[name]}” ({name}) affects {records}."
    if done.stale:
        named = ", ".join(done.stale[:10]) + (" and more" if len(done.stale) > 10 else "")
        yield f"{done.project}: changed since their last record, and now stale: {named}."
    if not (done.affected or done.stale):
        yield f"{done.project}: upgraded, with no record affected."


def _upgrade(project: Project) -> Upgraded | None:
    """None if another process did it meanwhile."""
    done = Upgraded(project.code)
    with locked_log(project.chain_id, COMMAND_LINE, "Pipesizer was upgraded.") as log:
        project.refresh_from_db()
        if project.edition == edition():
            return None
        corrections = CORRECTIONS[int(project.edition.partition(".")[0] or 0) :]
        refresh_inherited(project)
        subjects = Subjects(project)
        every = project.calculations.select_related("line", "network")
        # Lines first, since a network may take its sizes from them. A network can be large.
        for batch in in_batches(every.exclude(line=None)):
            _upgrade_batch(log, subjects, batch, corrections, done, not project.edition)
        for batch in in_batches(every.filter(line=None), 20):
            _upgrade_batch(log, subjects, batch, corrections, done, not project.edition)
        if not project.edition:
            _reopen_rejections(project)
        Project.objects.filter(pk=project.pk).update(edition=edition())
    return done


def _upgrade_batch(
    log: Log,
    subjects: Subjects,
    batch: list[Calculation],
    corrections: Sequence[Correction],
    done: Upgraded,
    from_first_release: bool,
) -> None:
    records = Record.objects.latest_revisions().filter(calculation__in=batch)
    latest = {record.calculation_id: record for record in records}
    was_stale = {one.pk for one in batch if one.fingerprint != one.recorded_fingerprint}
    for one in batch:
        if record := latest.get(one.pk):
            given, resolved, result = record.opened
            one.recorded_fingerprint = str(fingerprint_of(one.kind, given, resolved))
            one.summary = get_kind(one.kind).summarise(resolved, result)
    live = [one for one in batch if not one.retired]
    present = dict(zip((one.pk for one in live), subjects.resolve_all(live), strict=True))
    current = {pk: now for pk, now in present.items() if pk not in was_stale}
    for one in batch:
        if record := latest.get(one.pk):
            if one.pk not in was_stale:
                _accept_new_fields(one, record, subjects, current.get(one.pk))
            _accept_new_warnings(one, record, subjects, current.get(one.pk), from_first_release)
            announce_kept(log, one, record)
        if one.pk in present:
            take_resolution(one, present[one.pk])
        settle_status(one)
    done.affected.update(give_notices(log, corrections, batch, current))
    corrected = set(records.exclude(notices=None).values_list("calculation", flat=True))
    for one in batch:
        if one.revision and one.pk not in corrected:
            one.method_version = get_kind(one.kind).method_version
            if one.stale and one.pk not in was_stale:
                done.stale.append(one.title)
    if from_first_release:
        # It kept no editors, but its events tell.
        editors = edits_since(batch, State.APPROVED)
        for one in batch:
            one.editors = editors[one.pk]
    update_rows(batch, SUBJECT_FIELDS + _COPIES)


def _accept_new_fields(
    calculation: Calculation, record: Record, subjects: Subjects, now: Resolution | None
) -> None:
    """What this version puts in a new field counts as recorded. A later change to it is one.

    `now` is None where the subject is deleted.
    """
    now = now or subjects.resolve_typed(calculation, record.content["input"])
    recorded = Fingerprint.read(calculation.recorded_fingerprint)
    again = Fingerprint.read(now.fingerprint)
    filled = recorded._replace(numbers=again.numbers, prices=again.prices)
    if filled != recorded and only_gained_fields(record, now):
        calculation.recorded_fingerprint = str(filled)


def _accept_new_warnings(
    calculation: Calculation,
    record: Record,
    subjects: Subjects,
    now: Resolution | None,
    from_first_release: bool,
) -> None:
    """This version may warn differently of the very same input, which makes nothing stale.

    `now` is None where the subject has changed or gone. It may yet be put back as it was.
    """
    if now is None:
        now = subjects.resolve_typed(calculation, record.content["input"])
        sealed = record.opened.resolved
        if now.failure or len(warning_keys(now.resolved)) != len(warning_keys(sealed)):
            return
        # It may be stale for a changed limit or rating. Release 1.0 recorded none.
        if not from_first_release and checked_against(now.resolved) != checked_against(sealed):
            return
    recorded = Fingerprint.read(calculation.recorded_fingerprint)
    again = Fingerprint.read(now.fingerprint)
    if again.numbers == recorded.numbers:
        calculation.recorded_fingerprint = str(recorded._replace(warnings=again.warnings))


def _reopen_rejections(project: Project) -> None:
    """Release 1.0 kept no open rejections. One is open if its own subject has not changed since."""
    deleted = Deleted(project)
    for batch in in_batches(project.calculations.filter(state=State.REJECTED)):
        # These links say whose events count, and are not saved.
        for one in batch:
            if one.kind == NETWORK_DESIGN:
                one.network_id = None
            elif one.retired:
                subject, pk = deleted.subject(one)
                one.line_id = pk if subject == "line" else None
                one.network_id = pk if subject == "network" else None
        edits = edits_since(batch, State.REJECTED)
        rejections = Signature.objects.filter(record__calculation__in=batch, meaning=State.REJECTED)
        last = dict(rejections.order_by("pk").values_list("record__calculation", "pk"))
        for one in batch:
            one.rejection_id = None if edits[one.pk] else last.get(one.pk)
        update_rows(batch, ("rejection_id",))
