"""Storing networks. One may be saved unfinished; its calculation then says what is wrong."""

from typing import Any

from calcs.errors import InputError
from calcs.kinds import NETWORK
from calcs.network.layout import without_places
from pipesizer.accounts.actor import Actor
from pipesizer.audit.differences import before_and_after
from pipesizer.bulk import update_rows
from pipesizer.changes.lines import next_serial
from pipesizer.changes.preparers import EDIT_FIELDS, editor_entry, note_edit
from pipesizer.changes.scope import project_change
from pipesizer.changes.text import check_json, checked_text
from pipesizer.errors import ConflictError, check_version
from pipesizer.projects.models import Network, Project, Role
from pipesizer.records.freshness import SUBJECT_FIELDS, take_resolution
from pipesizer.records.models import Calculation
from pipesizer.records.resolved_ahead import ResolvedAhead


def create_network(
    actor: Actor,
    project: Project,
    name: str,
    definition: dict[str, Any],
    notes: list[str] | None = None,
) -> Network:
    ahead = _resolve_ahead(project, definition, [Calculation(kind=NETWORK)])
    with project_change(actor, project, Role.ENGINEER) as log:
        network = Network(project=project, notes=notes or [])
        _write(network, name, definition)
        Calculation.objects.create(
            project=project,
            serial=next_serial(project),
            title=network.name,
            kind=NETWORK,
            network=network,
            editors=editor_entry(actor),
        )
        _refresh(network, ahead)
        log.add("network.added", network.pk, network.name, after=_snapshot(network))
    return network


def update_network(
    actor: Actor,
    network: Network,
    name: str,
    definition: dict[str, Any],
    reason: str = "",
    version: int | None = None,
    notes: list[str] | None = None,
) -> None:
    """`notes` come with a definition read from a file, and replace those of the last file."""
    ahead = _resolve_ahead(network.project, definition, _live(network))
    with project_change(actor, network.project, Role.ENGINEER, reason) as log:
        _read_again(network, version)
        before = _snapshot(network)
        if before == {"name": name.strip(), "definition": definition}:
            return
        network.version += 1
        network.notes = network.notes if notes is None else notes
        _write(network, name, definition)
        network.calculations.filter(kind=NETWORK).update(title=network.name)
        # Tidying the diagram does not make someone a preparer, nor answer a rejection.
        if without_places(before["definition"]) != without_places(definition):
            _note_editor(network, actor)
        _refresh(network, ahead)
        changes = before_and_after(before, _snapshot(network))
        log.add("network.changed", network.pk, network.name, *changes)


def delete_network(
    actor: Actor, network: Network, reason: str = "", version: int | None = None
) -> None:
    """Its records and events remain, and `restore_network` brings it back."""
    with project_change(actor, network.project, Role.ENGINEER, reason) as log:
        _read_again(network, version)
        designs = network.calculations.exclude(kind=NETWORK).order_by("serial")
        aside = {"notes": network.notes, "designs": [design.serial for design in designs]}
        log.add("network.deleted", network.pk, network.name, _snapshot(network), aside=aside)
        network.calculations.update(retired=True)
        network.delete()


def _live(network: Network) -> list[Calculation]:
    return list(network.calculations.filter(retired=False))


def _resolve_ahead(
    project: Project, definition: dict[str, Any], calculations: list[Calculation]
) -> ResolvedAhead:
    check_json(definition, ("definition",))
    for calculation in calculations:
        calculation.network = Network(project=project, definition=definition)
    return ResolvedAhead(project, calculations)


def _refresh(network: Network, ahead: ResolvedAhead) -> None:
    calculations = _live(network)
    for calculation in calculations:
        take_resolution(calculation, ahead.resolve(calculation))
    update_rows(calculations, SUBJECT_FIELDS)


def _read_again(network: Network, version: int | None) -> None:
    try:
        network.refresh_from_db()
    except Network.DoesNotExist:
        raise ConflictError(
            f"Network {network.name} was deleted by someone else, so your change was not saved."
        ) from None
    check_version(network.version, version, f"Network {network.name}")


def _note_editor(network: Network, actor: Actor) -> None:
    for calculation in network.calculations.all():
        if calculation.kind == NETWORK:
            note_edit(calculation, actor)
        else:
            # A design's rejection waits for a change to the design itself.
            calculation.editors |= editor_entry(actor)
        calculation.save(update_fields=EDIT_FIELDS)


def _snapshot(network: Network) -> dict[str, Any]:
    return {"name": network.name, "definition": network.definition}


def _write(network: Network, name: str, definition: dict[str, Any]) -> None:
    network.name = checked_text("name", name, 200, required=True)
    if network.project.networks.filter(name=network.name).exclude(pk=network.pk).exists():
        raise InputError.at("name", f"{network.project.code} already has a network {network.name}")
    network.definition = definition
    network.save()
