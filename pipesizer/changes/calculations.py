"""Calculations that hold their own input, as opposed to a line's or a network's."""

from copy import copy
from typing import Any

from calcs.errors import InputError
from calcs.kinds import NETWORK, NETWORK_DESIGN, get_kind, subject_of
from pipesizer.accounts.actor import Actor
from pipesizer.audit.differences import before_and_after
from pipesizer.changes.lines import next_serial
from pipesizer.changes.preparers import note_edit
from pipesizer.changes.scope import project_change
from pipesizer.changes.text import check_json, checked_text
from pipesizer.errors import check_version
from pipesizer.projects.models import Network, Project, Role
from pipesizer.records.freshness import take_resolution
from pipesizer.records.models import Calculation
from pipesizer.records.resolved_ahead import ResolvedAhead
from pipesizer.records.subjects import Subjects, typed_input


def create_calculation(
    actor: Actor,
    project: Project,
    kind: str,
    title: str,
    given: dict[str, Any],
    network: Network | None = None,
) -> Calculation:
    """A design may name a stored `network` in place of holding one in its input."""
    get_kind(kind)
    if subject_of(kind) == "line":
        raise InputError.at("kind", "a line is sized by adding it to the line list")
    if network and (kind != NETWORK_DESIGN or network.project_id != project.pk):
        raise InputError.at("network", f"only a {NETWORK_DESIGN} can name a network of its project")
    calculation = Calculation(project=project, kind=kind, network=network)
    ahead = _resolve_ahead(calculation, given)
    with project_change(actor, project, Role.ENGINEER) as log:
        calculation.serial = next_serial(project)
        note_edit(calculation, actor)
        after = _write(calculation, title, given, ahead)
        log.add("calculation.added", calculation.pk, str(calculation), after=after | {"kind": kind})
    return calculation


def update_calculation(
    actor: Actor,
    calculation: Calculation,
    title: str,
    given: dict[str, Any],
    reason: str = "",
    version: int | None = None,
) -> None:
    _require_own_input(calculation)
    ahead = _resolve_ahead(calculation, given)
    with project_change(actor, calculation.project, Role.ENGINEER, reason) as log:
        calculation.refresh_from_db()
        check_version(calculation.version, version, calculation.number)
        _require_own_input(calculation)
        before = {"title": calculation.title, "input": calculation.input}
        if before != {"title": title.strip(), "input": given}:
            calculation.version += 1
            if calculation.input != given:
                note_edit(calculation, actor)
            changes = before_and_after(before, _write(calculation, title, given, ahead))
            log.add("calculation.changed", calculation.pk, str(calculation), *changes)


def retire_calculation(
    actor: Actor, calculation: Calculation, reason: str = "", version: int | None = None
) -> None:
    """Takes it out of the working lists. Its revisions remain."""
    with project_change(actor, calculation.project, Role.ENGINEER, reason) as log:
        calculation.refresh_from_db()
        _require_own_input(calculation)
        check_version(calculation.version, version, calculation.number)
        calculation.retired = True
        calculation.save(update_fields=["retired"])
        log.add("calculation.retired", calculation.pk, str(calculation))


def _require_own_input(calculation: Calculation) -> None:
    if calculation.retired:
        raise InputError.at("", f"{calculation.number} was retired")
    if calculation.input is None:
        subject = "network" if calculation.kind == NETWORK else "line"
        raise InputError.at("", f"{calculation.number} is changed through its {subject}")


def _resolve_ahead(calculation: Calculation, given: dict[str, Any]) -> ResolvedAhead:
    check_json(given, ("input",))
    draft = copy(calculation)
    draft.input = given
    return ResolvedAhead(calculation.project, [draft])


def _write(
    calculation: Calculation, title: str, given: dict[str, Any], ahead: ResolvedAhead
) -> dict[str, Any]:
    calculation.title = checked_text("title", title, 200, required=True)
    calculation.input = given
    resolution = ahead.resolve(calculation)
    if resolution.failure:
        # For the error itself, which names each field.
        context = Subjects(calculation.project).context
        try:
            get_kind(calculation.kind).read(typed_input(calculation), context)
        except InputError as error:
            raise error.under("input") from None
    take_resolution(calculation, resolution)
    calculation.save()
    return {"title": calculation.title, "input": given}
