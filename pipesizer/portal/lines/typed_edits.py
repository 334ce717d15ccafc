"""What was typed or pasted in the table, as edits to lines."""

from collections import Counter
from collections.abc import Mapping, Sequence

from calcs.units.parse import QuantityError
from pipesizer.bulk import batches
from pipesizer.changes.lines import LineEdit, edit_problems
from pipesizer.changes.text import text_fault
from pipesizer.portal.grid.sheet import CHANGED, REMOVED, CellProblem, GridError, RowChange
from pipesizer.portal.pages import read_ids
from pipesizer.projects.models import Line, Project
from pipesizer.records.line_columns import (
    CUSTOM,
    LineDisplay,
    find_column,
    line_display,
    typed_text,
)


def edit_of(line: Line, texts: Mapping[str, str]) -> LineEdit:
    """`texts` are by the names of columns."""
    custom = {name[len(CUSTOM) :]: text for name, text in texts.items() if name.startswith(CUSTOM)}
    fields = {name: text for name, text in texts.items() if not name.startswith(CUSTOM)}
    return LineEdit(line.pk, fields, custom, line.version if line.pk else None)


def read_changes(project: Project, changes: Sequence[RowChange]) -> list[LineEdit]:
    """One edit for each change. Call it under the project's lock. Raises GridError."""
    shown, edits, problems = line_display(project), [], []
    tags: dict[str, str] = {}
    for batch in batches(changes):
        found = project.lines.in_bulk(read_ids(change.key for change in batch))
        stored = {str(pk): line for pk, line in found.items()}
        for change in batch:
            line = Line(project=project) if change.version is None else stored.get(change.key)
            if line is None or (line.pk and line.version != change.version):
                problems.append(CellProblem(change.key, "", CHANGED if line else REMOVED, True))
                continue
            edit, faults = _read(line, change, shown)
            edits.append(edit)
            problems += [CellProblem(change.key, name, why) for name, why in faults.items()]
            if (tag := edit.fields.get("tag")) and "tag" not in faults:
                tags[change.key] = tag
    if problems := problems + _tag_problems(project, tags):
        raise GridError(problems)
    return edits


def _read(line: Line, change: RowChange, shown: LineDisplay) -> tuple[LineEdit, dict[str, str]]:
    texts, faults, used = {}, {}, line.used_fields
    for name, typed in change.cells.items():
        column, present = find_column(name), typed_text(name, used, line.custom)
        if column is None or not column.fits_a_cell:
            faults[name] = "cannot be typed in the table"
        elif fault := text_fault(typed.text):
            faults[name] = fault
        else:
            try:
                text = shown.stored_text(column, typed.text, typed.unit, present)
            except QuantityError as error:
                faults[name] = str(error)
                continue
            # Pasting back what the stream gave leaves it the stream's.
            if text not in (present, shown.entry_text(column, present)):
                texts[name] = text
    if change.remove:
        faults[""] = "is deleted by ticking it"
    edit = edit_of(line, texts)
    for name, why in edit_problems(line, edit):
        faults.setdefault(name, why)
    return edit, faults


def _tag_problems(project: Project, tags: Mapping[str, str]) -> list[CellProblem]:
    counts, taken = Counter(tags.values()), set[str]()
    for some in batches(counts):
        taken.update(project.lines.filter(tag__in=some).values_list("tag", flat=True))
    return [
        CellProblem(key, "tag", f"another line is numbered {tag}")
        for key, tag in tags.items()
        if tag in taken or counts[tag] > 1
    ]
