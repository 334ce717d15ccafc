"""A line's warnings about columns of its file that were not used."""

from collections.abc import Collection, Mapping

from pipesizer.accounts.actor import Actor
from pipesizer.audit.differences import before_and_after
from pipesizer.bulk import batches, update_rows
from pipesizer.changes.scope import project_change
from pipesizer.projects.models import Line, Project, Role

_ByTag = Mapping[str, Mapping[str, str]]


def renew_column_notes(
    actor: Actor, project: Project, keys: Collection[str], notes: _ByTag, reason: str
) -> None:
    """Sets the notes under `keys` to those of `notes`, by tag, as part of an import.

    An answer about a column may change no value, and must still end its warnings. A checker
    reads those, so each line whose warnings change gets a `line.annotated` event.
    """
    noted = set(project.lines.exclude(notes={}).values_list("tag", flat=True))
    for batch in batches(tag for tag, new in notes.items() if tag in noted or new.keys() & keys):
        # Most are as the import left them, which takes no lock to see.
        if not _renewed(project, batch, keys, notes):
            continue
        with project_change(actor, project, Role.ENGINEER, reason) as log:
            renewed = _renewed(project, batch, keys, notes)
            for line, new in renewed:
                before, after = before_and_after(_as_event(line.notes), _as_event(new))
                log.add("line.annotated", line.pk, line.tag, before, after)
                line.notes = new
            update_rows([line for line, _ in renewed], ["notes"])


def _as_event(notes: Mapping[str, str]) -> dict[str, str]:
    return {f"warning.{key.removeprefix('custom.')}": note for key, note in notes.items()}


def _renewed(
    project: Project, tags: list[str], keys: Collection[str], notes: _ByTag
) -> list[tuple[Line, dict[str, str]]]:
    """The lines whose notes would change, each with its new ones."""
    changed = []
    for line in project.lines.filter(tag__in=tags).only("project", "tag", "notes"):
        kept = {key: note for key, note in line.notes.items() if key not in keys}
        kept |= {key: note for key, note in notes[line.tag].items() if key in keys}
        if kept != line.notes:
            changed.append((line, kept))
    return changed
