"""Resolving a project against a basis or a catalogue before it is saved, with no lock held."""

from django.db.models import QuerySet

from pipesizer.bulk import batches, in_batches, update_rows
from pipesizer.deadline import saving_deadline
from pipesizer.projects.models import Line, Project
from pipesizer.records.derived import DERIVED, derive, inherit_again, naming_streams
from pipesizer.records.freshness import SUBJECT_FIELDS, refresh, refresh_project, take_resolution
from pipesizer.records.marks import marks_of
from pipesizer.records.models import Calculation
from pipesizer.records.subjects import Subjects


class Rehearsal:
    """What `refresh_project` would write, if `trial` were what is stored."""

    def __init__(self, project: Project, trial: Subjects) -> None:
        self._project, self._trial = project, trial
        trial.watch_streams()
        # What uses lines waits for their new sizes in force.
        independent = self._live().filter(uses_lines=False)
        self._marks = marks_of(independent)
        # By calculation, with only the columns to write.
        self._calculations: dict[int, Calculation] = {}
        self._lines: dict[int, Line] = {}
        self._different: set[int] = set()
        for batch in in_batches(independent.select_related("line", "network")):
            self._rehearse(batch)

    def _live(self) -> QuerySet[Calculation]:
        return self._project.calculations.filter(retired=False)

    @saving_deadline()
    def _rehearse(self, batch: list[Calculation]) -> None:
        trial = self._trial
        for one, resolution in zip(batch, trial.resolve_all(batch), strict=True):
            line, generation = one.line, one.generation
            if line and line.stream_key and trial.inherit(line.fields).as_json() != line.inherited:
                self._lines[one.pk] = derive(line, trial)
            if take_resolution(one, resolution):
                self._different.add(one.pk)
            if one.uses_lines:
                self._marks.pop(one.pk, None)
            elif one.generation != generation:
                values = {name: getattr(one, name) for name in SUBJECT_FIELDS}
                self._calculations[one.pk] = Calculation(pk=one.pk, **values)

    def perform(self) -> int:
        """In place of `refresh_project`. What has moved since is resolved again."""
        project = self._project
        if not self._trial.is_current():
            return refresh_project(project)
        now = marks_of(self._live())
        moved = {pk for pk, mark in now.items() if self._marks.get(pk) != mark}
        kept = now.keys() - moved
        update_rows([line for pk, line in self._lines.items() if pk in kept], DERIVED)
        update_rows([one for pk, one in self._calculations.items() if pk in kept], SUBJECT_FIELDS)
        count = len(self._different & kept)
        for ids in batches(moved):
            lines = naming_streams(project).filter(calculation__in=ids)
            for batch in inherit_again(lines, Subjects(project)):
                update_rows([line for line, _ in batch], DERIVED)
            count += refresh(project, self._live().filter(pk__in=ids).exclude(line=None))
        for ids in batches(moved):
            count += refresh(project, self._live().filter(pk__in=ids, line=None))
        return count
