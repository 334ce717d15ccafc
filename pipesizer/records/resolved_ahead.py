"""Resolving a network or a calculation before the lock is taken to save it."""

from collections.abc import Iterable
from typing import Any

from pipesizer.deadline import saving_deadline
from pipesizer.projects.models import Project
from pipesizer.records.listed_lines import reads_differently
from pipesizer.records.models import Calculation
from pipesizer.records.subjects import Resolution, Subjects, typed_input


class ResolvedAhead:
    """`drafts` are calculations in memory, as they are expected to be saved."""

    @saving_deadline()
    def __init__(self, project: Project, drafts: Iterable[Calculation]) -> None:
        self._project, self._subjects = project, Subjects(project)
        self._found = [(_given(one), self._subjects.resolve(one)) for one in drafts]

    @saving_deadline()
    def resolve(self, calculation: Calculation) -> Resolution:
        """Under the lock. It is resolved again if anything that it read has changed."""
        given = _given(calculation)
        found = next((resolution for known, resolution in self._found if known == given), None)
        if found and self._subjects.rules_are_current():
            read = found.lines_read
            if not (read and reads_differently(self._project, read, read["lines"])):
                return found
        return Subjects(self._project).resolve(calculation)


def _given(calculation: Calculation) -> tuple[Any, ...]:
    """Its latest record has a say, where it holds what the fluid library once gave."""
    recorded = calculation.revision, calculation.recorded_fingerprint
    return calculation.kind, recorded, typed_input(calculation)
