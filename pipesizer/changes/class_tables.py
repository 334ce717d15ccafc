"""Giving stored pipe classes the built-in tables of rating and stress, which no upgrade does."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from calcs.catalogue.built_in import built_in_definitions
from calcs.errors import CalculationError
from calcs.fingerprint import Fingerprint, checked_against, warning_keys
from calcs.kind import Monitor
from calcs.kinds import get_kind
from calcs.replay import mismatches
from pipesizer.accounts.actor import Actor
from pipesizer.audit.log import Log, locked_log
from pipesizer.bulk import in_batches, update_rows
from pipesizer.catalogue.models import PipeClass
from pipesizer.changes.corrections import lacks_fields
from pipesizer.changes.kept_current import announce_kept
from pipesizer.changes.scope import installation_change
from pipesizer.projects.models import Project
from pipesizer.records.freshness import SUBJECT_FIELDS, take_resolution
from pipesizer.records.models import Calculation, Record
from pipesizer.records.subjects import Resolution, Subjects

_KEY = "pressure_design"


@dataclass
class TablesAdded:
    """`kept` and `stale` count the records that were current, and that the tables bear on."""

    classes: list[str] = field(default_factory=list)
    kept: int = 0
    stale: int = 0


def classes_lacking_tables() -> list[PipeClass]:
    """Built-in classes that could take them: one that is now of another material cannot."""
    shipped = built_in_definitions()["pipe_classes"]
    return [
        entry
        for entry in PipeClass.objects.filter(built_in=True, name__in=shipped).order_by("pk")
        if _KEY in shipped[entry.name] and not entry.definition.get(_KEY)
        if entry.definition.get("material") == shipped[entry.name]["material"]
        and entry.definition.get("dimensions", "steel") == shipped[entry.name]["dimensions"]
    ]


def add_built_in_tables(actor: Actor, reason: str = "") -> TablesAdded:
    """A record stays current where the tables change neither its figures nor its warnings."""
    shipped, added = built_in_definitions()["pipe_classes"], TablesAdded()
    with installation_change(actor, reason) as log:
        entries = classes_lacking_tables()
        for entry in entries:
            entry.definition = entry.definition | {_KEY: shipped[entry.name][_KEY]}
            entry.version += 1
            entry.save()
            added.classes.append(entry.name)
        _announce(log, entries)
        for project in Project.objects.order_by("pk") if entries else ():
            with locked_log(project.chain_id, log.actor, log.reason) as project_log:
                if _refresh(project_log, project, added):
                    _announce(project_log, entries)
    return added


def _announce(log: Log, entries: list[PipeClass]) -> None:
    for entry in entries:
        after = {_KEY: entry.definition[_KEY]}
        log.add(f"{entry.subject_type}.changed", entry.pk, entry.name, {_KEY: None}, after)


def _refresh(log: Log, project: Project, added: TablesAdded) -> bool:
    """Says whether any calculation resolves differently."""
    subjects, has_moved = Subjects(project), False
    live = project.calculations.filter(retired=False).select_related("line", "network")
    # Lines first, since a network may take its sizes from them. A network can be large.
    for batches in (in_batches(live.exclude(line=None)), in_batches(live.filter(line=None), 20)):
        for batch in batches:
            moved, current = [], []
            for one, now in zip(batch, subjects.resolve_all(batch), strict=True):
                was_current = one.revision and one.up_to_date
                if take_resolution(one, now):
                    moved.append(one)
                    current += [(one, now)] if was_current else []
            kept = list(_unaffected(current))
            for one, record in kept:
                one.recorded_fingerprint = one.fingerprint
                announce_kept(log, one, record)
            added.kept += len(kept)
            added.stale += len(current) - len(kept)
            update_rows(moved, (*SUBJECT_FIELDS, "recorded_fingerprint"))
            has_moved = has_moved or bool(moved)
    return has_moved


def _unaffected(
    current: Sequence[tuple[Calculation, Resolution]],
) -> Iterator[tuple[Calculation, Record]]:
    """Those whose input only gained the tables, and whose result and warnings are the same."""
    latest = Record.objects.latest_revisions().filter(calculation__in=[one for one, _ in current])
    records = {record.calculation_id: record for record in latest}
    by_kind = defaultdict(list)
    for one, now in current:
        record, recorded = records[one.pk], Fingerprint.read(one.recorded_fingerprint)
        if now.failure or get_kind(one.kind).slow:
            continue
        sealed, again = record.opened.resolved, Fingerprint.read(now.fingerprint)
        if checked_against(now.resolved) != checked_against(sealed):
            is_warned_alike = warning_keys(now.resolved) == warning_keys(sealed)
        else:
            is_warned_alike = again.warnings == recorded.warnings
        only_gained = again.numbers == recorded.numbers or lacks_fields(record)
        if is_warned_alike and only_gained and not mismatches(sealed, now.resolved):
            by_kind[one.kind].append((one, record.opened, now.resolved))
    for name, alike in by_kind.items():
        # Both are worked out by today's code, whose warnings may not be those of the record's.
        kind = get_kind(name)
        without = kind.compute_each([opened.resolved for _, opened, _ in alike], Monitor())
        with_tables = kind.compute_each([resolved for *_, resolved in alike], Monitor())
        for (one, opened, _), old, new in zip(alike, without, with_tables, strict=True):
            if isinstance(old, CalculationError) or isinstance(new, CalculationError):
                continue
            if warning_keys(old) == warning_keys(new) and not mismatches(opened.result, new):
                yield one, records[one.pk]
