"""Bringing back deleted lines and networks, with their ids, calculations and approvals."""

from collections.abc import Callable, Iterable

from django.db.models import Count, QuerySet
from django.shortcuts import get_object_or_404

from pipesizer.accounts.actor import Actor
from pipesizer.audit.log import Log
from pipesizer.audit.models import Event
from pipesizer.bulk import batches, update_rows
from pipesizer.changes.deleted import Deleted, deletions, designs_of, events_about
from pipesizer.changes.lines import reinsert_lines
from pipesizer.changes.preparers import edits_since, stream_authors
from pipesizer.changes.scope import project_change
from pipesizer.changes.waiting import Touch, refuse_reserved
from pipesizer.errors import ConflictError
from pipesizer.projects.models import Line, Network, Project, Role
from pipesizer.records.freshness import refresh, refresh_users_of_lines
from pipesizer.records.models import Calculation, State
from pipesizer.records.subjects import Subjects


def restore_lines(actor: Actor, project: Project, line_ids: Iterable[int], reason: str = "") -> int:
    """All or nothing. Returns how many came back; one that is in the list is passed over."""
    with project_change(actor, project, Role.ENGINEER, reason) as log:
        return bring_back(log, project, line_ids, lambda touches: refuse_reserved(project, touches))


def bring_back(
    log: Log,
    project: Project,
    line_ids: Iterable[int],
    check: Callable[[list[Touch]], None] = lambda touches: None,
) -> int:
    keys: list[str] = []
    deleted, subjects = Deleted(project), Subjects(project)
    for ids in batches(dict.fromkeys(line_ids)):
        events = deletions(project, "line").filter(subject_id__in=ids).order_by("subject_id")
        by_serial = {deleted.serial(event): event for event in events}
        calculations = project.calculations.filter(serial__in=by_serial).order_by("serial")
        lines = [deleted.line(by_serial[one.serial], one) for one in calculations]
        check([Touch(line.pk, None, line.tag) for line in lines])
        _check_numbers(project, lines)
        versions = _next_versions("line", ids)
        for line in lines:
            line.version, line.calculation.retired = versions[line.pk], False
        reinsert_lines(log, subjects, lines)
        _reattach([line.calculation for line in lines], "line_id")
        refresh(project, calculations)
        _add_stream_authors(calculations, subjects)
        keys += [line.key for line in lines]
    refresh_users_of_lines(project, keys)
    return len(keys)


def restore_network(actor: Actor, project: Project, pk: int, reason: str = "") -> Network:
    """With its designs. One that is not deleted is returned as it is."""
    with project_change(actor, project, Role.ENGINEER, reason) as log:
        deletion = deletions(project, "network").filter(subject_id=pk).first()
        if deletion is None:
            return get_object_or_404(project.networks, pk=pk)
        snapshot = deletion.content["before"]
        if project.networks.filter(name=snapshot["name"]).exists():
            raise ConflictError(
                f"{project.code} has another network {snapshot['name']} now. "
                "Rename or delete that one, then restore this one."
            )
        designs = designs_of(project, deletion)
        deleted = Deleted(project)
        network = deleted.network(deletion)
        network.version = _next_versions("network", [pk])[pk]
        network.save(force_insert=True)
        calculations = [deleted.calculation(deletion), *designs]
        for one in calculations:
            one.network = network
            # A design that was retired before its network went stays so.
            one.retired = (
                events_about("calculation", one.pk).filter(action="calculation.retired").exists()
            )
        _reattach(calculations, "network_id")
        refresh(project, network.calculations.all())
        log.add("network.restored", pk, network.name, after=snapshot)
    return network


def _reattach(calculations: list[Calculation], link: str) -> None:
    # The upgrade from release 1.0 could not find the editors of what had no link.
    editors = edits_since(calculations, State.APPROVED)
    for one in calculations:
        one.editors = editors[one.pk] | one.editors
    update_rows(calculations, (link, "retired", "editors"))


def _add_stream_authors(calculations: QuerySet[Calculation], subjects: Subjects) -> None:
    """A stream may have changed while its line was gone, with no event about the line."""
    taking = calculations.exclude(line__stream_key=None).select_related("line")
    open_ones = [one for one in taking if one.state != State.APPROVED or one.stale]
    for one in open_ones:
        assert one.line is not None
        one.editors |= stream_authors(one.line, subjects)
    update_rows(open_ones, ("editors",))


def _check_numbers(project: Project, lines: list[Line]) -> None:
    tags = [line.tag for line in lines]
    if taken := project.lines.filter(tag__in=tags).first():
        raise ConflictError(
            f"{project.code} has another line {taken.tag} now. "
            "Renumber or delete that one, then restore this one."
        )
    if len(set(tags)) < len(tags):
        twice = next(tag for tag in tags if tags.count(tag) > 1)
        raise ConflictError(f"Two of these lines have the number {twice}; restore only one.")


def _next_versions(subject_type: str, ids: list[int]) -> dict[int, int]:
    """Each version had an event, so no ETag from before the deletion matches these."""
    events = Event.objects.filter(subject_type=subject_type, subject_id__in=ids)
    return {pk: count + 1 for pk, count in events.values_list("subject_id").annotate(Count("pk"))}
