"""Calculations that hold their own input, as opposed to a line's or a network's."""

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
    with project_change(actor, project, Role.ENGINEER) as log:
        calculation = Calculation(
            project=project, serial=next_serial(project), kind=kind, network=network
        )
        note_edit(calculation, actor)
        after = _write(calculation, title, given)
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
    with project_change(actor, calculation.project, Role.ENGINEER, reason) as log:
        calculation.refresh_from_db()
        check_version(calculation.version, version, calculation.number)
        _require_own_input(calculation)
        before = {"title": calculation.title, "input": calculation.input}
        if before != {"title": title.strip(), "input": given}:
            calculation.version += 1
            if calculation.input != given:
                note_edit(calculation, actor)
            changes = before_and_after(before, _write(calculation, title, given))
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


def _write(calculation: Calculation, title: str, given: dict[str, Any]) -> dict[str, Any]:
    calculation.title = checked_text("title", title, 200, required=True)
    calculation.input = given
    subjects = Subjects(calculation.project)
    try:
        check_json(given)
        get_kind(calculation.kind).read(typed_input(calculation), subjects.context)
    except InputError as error:
        raise error.under("input") from None
    take_resolution(calculation, subjects.resolve(calculation))
    calculation.save()
    return {"title": calculation.title, "input": given}
