"""Import the uploaded line list, or with `dry_run` say what that would do."""

from typing import Any

from calcs.fluid.coolprop import load_coolprop
from pipesizer.changes.in_parts import goes_in_parts
from pipesizer.changes.saving_parts import finish_change
from pipesizer.exchange.line_import import apply_import, import_size, preview_import
from pipesizer.exchange.linelist.findings import Question
from pipesizer.exchange.linelist.mapping import ListMapping, read_mapping
from pipesizer.exchange.linelist.read import read_line_list
from pipesizer.jobs.importing import FileImport, ImportParameters


class _Parameters(ImportParameters):
    mapping: ListMapping | None = None


class _LineImport(FileImport):
    kind, parameters = "line-import", _Parameters

    def read(self, data: bytes) -> list[Question]:
        remembered = read_mapping(self.run.project.import_mapping)
        self._found = read_line_list(data, self.asked.mapping, remembered)
        return self._found.questions

    def preview(self) -> dict[str, Any]:
        def progress(done: float) -> None:
            self.run.progress(0.3 + 0.7 * done, "Checking the lines")

        return preview_import(self.run.project, self._found, progress)

    def prepare(self) -> None:
        # Or a short file would be matched against half of a long one.
        finish_change(self.run.project)
        # Now, if the file is to be resolved under the lock. Parts load it only if they need it.
        if not self.commits_in_parts() and any(
            row.fields.get("fluid") or not row.fields.get("density") for row in self._found.rows
        ):
            load_coolprop()

    def commits_in_parts(self) -> bool:
        return goes_in_parts(import_size(self.run.project, self._found))

    def apply(self, file_name: str, plan: dict[str, str] | None) -> dict[str, Any]:
        run, delete_missing = self.run, self.asked.delete_missing
        return apply_import(
            run.actor, run.project, self._found, file_name, delete_missing, plan, run.job.pk
        )


HANDLER = _LineImport.handler()
