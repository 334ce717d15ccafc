"""Changing the shared catalogue, which can make records stale in any project."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from calcs.basis import check_basis
from calcs.errors import InputError
from calcs.model import validate
from pipesizer.accounts.actor import Actor
from pipesizer.audit.differences import before_and_after
from pipesizer.audit.log import Log, locked_log
from pipesizer.catalogue.checks import check_definition, check_new_name
from pipesizer.catalogue.load import load_catalogue
from pipesizer.catalogue.models import Entry, PipeClass
from pipesizer.changes.scope import holds_up_others, installation_change
from pipesizer.changes.text import check_json, checked_text
from pipesizer.deadline import waited_for
from pipesizer.errors import check_version
from pipesizer.projects.access import require_admin
from pipesizer.projects.models import Project
from pipesizer.records.freshness import refresh_project
from pipesizer.records.rehearsal import Rehearsal
from pipesizer.records.subjects import Subjects

# The arguments of `Log.add`.
Event = tuple[Any, ...]
# No job could take the change over, so one that ran out of time could never be made.
_no_deadline = waited_for(False)


def save_entry(
    actor: Actor,
    entry: Entry,
    name: str,
    definition: dict[str, Any],
    reason: str = "",
    version: int | None = None,
) -> int:
    """`entry` is a stored one, or a blank instance to add. Lines use the name, so it is fixed.

    Returns the number of projects in which a calculation's input changed.
    """
    ahead = _rehearse(actor, type(entry), {name.strip(): definition})
    with installation_change(actor, reason) as log:
        event = _write(entry, name, definition, version)
        return _tell_projects(log, ahead, event) if event else 0


def save_pipe_classes(
    actor: Actor, definitions: dict[str, dict[str, Any]], reason: str = ""
) -> int:
    """Adds or replaces each by its name, and refreshes the projects once. Returns as above."""
    ahead = _rehearse(actor, PipeClass, definitions)
    with installation_change(actor, reason) as log:
        stored = {entry.name: entry for entry in PipeClass.objects.all()}
        written = (
            _write(stored.get(name, PipeClass()), name, definition)
            for name, definition in definitions.items()
        )
        events = list(filter(None, written))
        return _tell_projects(log, ahead, *events) if events else 0


def delete_entry(actor: Actor, entry: Entry, reason: str = "", version: int | None = None) -> None:
    ahead = {} if entry.built_in else _rehearse(actor, type(entry), {entry.name: None})
    with installation_change(actor, reason) as log:
        if entry.built_in:
            raise InputError.at("name", f"{entry.name} is built in and cannot be deleted")
        stored = type(entry).objects.filter(pk=entry.pk).first()
        if stored is None:
            return
        check_version(stored.version, version, entry.name)
        stored.delete()
        action = f"{entry.subject_type}.deleted"
        if _tell_projects(log, ahead, (action, entry.pk, entry.name, stored.definition)):
            raise InputError.at("name", f"{entry.name} is in use in a project")


def _write(
    entry: Entry, name: str, definition: dict[str, Any], version: int | None = None
) -> Event | None:
    model = type(entry)
    name = checked_text("name", name, 100, required=True)
    catalogue = load_catalogue()
    try:
        check_json(definition)
        check_definition(name, validate(model.definition_model, definition), catalogue)
    except InputError as error:
        raise error.under("definition") from None
    if entry.pk:
        entry.refresh_from_db()
        check_version(entry.version, version, entry.name)
        if name != entry.name:
            raise InputError.at("name", "cannot change, because lines refer to it")
    else:
        check_new_name(model, name, catalogue)
    before, after = before_and_after(entry.definition or {}, definition)
    if not after:
        return None
    action = f"{model.subject_type}.{'changed' if entry.pk else 'added'}"
    entry.name, entry.definition = name, definition
    entry.version += bool(entry.pk)
    entry.save()
    return action, entry.pk, name, before, after


@_no_deadline
def _rehearse(
    actor: Actor, model: type[Entry], definitions: Mapping[str, dict[str, Any] | None]
) -> dict[int, Rehearsal]:
    """By project. None takes an entry out. What is wrong is left for the change itself to say."""
    if not holds_up_others():
        return {}
    if actor.user:
        require_admin(actor.user)
    catalogue = load_catalogue()
    entries = dict(getattr(catalogue, model.section))
    try:
        for name, definition in definitions.items():
            if definition is None:
                entries.pop(name, None)
                continue
            check_json(definition)
            entries[name] = validate(model.definition_model, definition)
            check_definition(name, entries[name], catalogue)
        if entries == getattr(catalogue, model.section):
            return {}
        trial = replace(catalogue, **{model.section: entries})
        projects = list(Project.objects.all())
        for project in projects:
            check_basis(project.design_basis, trial)
    except InputError:
        return {}
    return {one.pk: Rehearsal(one, Subjects(one, trial_catalogue=trial)) for one in projects}


@_no_deadline
def _tell_projects(log: Log, ahead: Mapping[int, Rehearsal], *events: Event) -> int:
    """Refresh every project, and copy the events into those affected. Returns their number."""
    for event in events:
        log.add(*event)
    catalogue = load_catalogue()
    affected = 0
    for project in Project.objects.order_by("pk"):
        with locked_log(project.chain_id, log.actor, log.reason) as project_log:
            project.refresh_from_db()
            try:
                check_basis(project.design_basis, catalogue)
            except InputError as error:
                raise InputError.at("", f"a project's basis depends on it ({error})") from None
            rehearsal = ahead.get(project.pk)
            moved = rehearsal.perform() if rehearsal else refresh_project(project)
            if moved:
                for event in events:
                    project_log.add(*event)
                affected += 1
    return affected
