"""Keeping each calculation's fingerprint in step with its subject, under the project's lock."""

from collections.abc import Collection

from django.db.models import QuerySet

from pipesizer.bulk import in_batches, update_rows
from pipesizer.deadline import saving_deadline
from pipesizer.projects.models import Line, Project
from pipesizer.records.causes import stored_causes
from pipesizer.records.derived import refresh_inherited
from pipesizer.records.listed_lines import reads_differently
from pipesizer.records.models import Calculation, Status
from pipesizer.records.subjects import Resolution, Subjects

SUBJECT_FIELDS = (
    *("fingerprint", "generation", "uses_lines", "lines_read"),
    *("failure", "status", "causes"),
)


def take_resolution(calculation: Calculation, resolution: Resolution) -> bool:
    """Set SUBJECT_FIELDS on the instance, and say whether it resolves differently."""
    if calculation.lines_read != resolution.lines_read:
        calculation.lines_read = resolution.lines_read
        calculation.generation += 1
    calculation.uses_lines = resolution.lines_read is not None
    same_input = calculation.fingerprint == resolution.fingerprint
    # An input that resolves as before keeps any failure that its last run gave.
    if same_input and (resolution.fingerprint or calculation.failure == resolution.failure):
        return False
    calculation.fingerprint = resolution.fingerprint
    calculation.generation += 1
    calculation.failure = resolution.failure
    settle_status(calculation)
    return True


def settle_status(calculation: Calculation) -> None:
    outcome = calculation.outcome
    calculation.status = outcome["status"] if outcome else Status.PENDING.value
    calculation.causes = stored_causes(outcome)


def refresh(project: Project, calculations: QuerySet[Calculation]) -> int:
    """Resolve these again. Returns how many now resolve differently."""
    live = calculations.filter(retired=False).select_related("line", "network")
    subjects = None
    count = 0
    for batch in in_batches(live):
        subjects = subjects or Subjects(project)
        before = {one.pk: one.generation for one in batch}
        with saving_deadline():
            count += sum(map(take_resolution, batch, subjects.resolve_all(batch)))
        update_rows([one for one in batch if one.generation != before[one.pk]], SUBJECT_FIELDS)
    return count


def refresh_users_of_lines(project: Project, keys: Collection[str]) -> None:
    """`keys` are those that the changed lines have, and any that they had before."""
    users = project.calculations.filter(uses_lines=True, retired=False)
    for pk, read in list(users.values_list("pk", "lines_read")) if keys else ():
        if read is None or reads_differently(project, read, keys):
            refresh(project, users.filter(pk=pk))


def refresh_users_of_calculations(project: Project, ids: Collection[int]) -> None:
    """After a batch of lines' sizes in force may have changed."""
    if project.calculations.filter(uses_lines=True).exists():
        lines = Line.objects.filter(calculation__in=list(ids))
        refresh_users_of_lines(project, set(lines.values_list("key", flat=True)))


def refresh_project(project: Project) -> int:
    """Lines first, since a network may take its sizes from them."""
    refresh_inherited(project)
    lines = refresh(project, project.calculations.exclude(line=None))
    return lines + refresh(project, project.calculations.filter(line=None))
