"""Import the uploaded heat and material balance, or with `dry_run` say what that would do."""

from typing import Any

from pydantic import Field

from pipesizer.changes.scope import holds_up_others
from pipesizer.changes.stream_edits import LABELS
from pipesizer.exchange.balance_import import apply_balance, preview_balance
from pipesizer.exchange.linelist.findings import Question
from pipesizer.exchange.streams.mapping import BalanceMapping
from pipesizer.exchange.streams.read import read_balance
from pipesizer.jobs.importing import FileImport, ImportParameters


class _Parameters(ImportParameters):
    mapping: BalanceMapping | None = None
    revision: str = Field("", max_length=LABELS["revision"])


class _BalanceImport(FileImport):
    kind, parameters = "balance-import", _Parameters

    def read(self, data: bytes) -> list[Question]:
        self._found = read_balance(data, self.asked.mapping)
        return self._found.questions

    def preview(self) -> dict[str, Any]:
        self.run.progress(0.3, "Sizing the lines that it would change")
        asked = self.asked
        return preview_balance(self.run.project, self._found, asked.revision, asked.delete_missing)

    def commits_in_parts(self) -> bool:
        return holds_up_others()

    def apply(self, file_name: str, plan: dict[str, str] | None) -> dict[str, Any]:
        run, asked = self.run, self.asked
        return apply_balance(
            run.actor,
            run.project,
            self._found,
            file_name,
            asked.revision,
            asked.delete_missing,
            plan,
            run.job.pk,
        )


HANDLER = _BalanceImport.handler()
