"""Import the uploaded line list, or with `dry_run` say what that would do."""

from typing import Any

from calcs.errors import InputError
from calcs.model import Model, validate
from pipesizer.changes.text import check_json
from pipesizer.exchange.line_import import apply_import, preview_import
from pipesizer.exchange.linelist.mapping import ListMapping, read_mapping
from pipesizer.exchange.linelist.read import read_line_list
from pipesizer.jobs.handler import Handler, Part
from pipesizer.jobs.run import Run
from pipesizer.projects.models import Project, Role

_QUESTIONS_IN_MESSAGE = 10


class _Parameters(Model):
    dry_run: bool = False
    delete_missing: bool = False
    mapping: ListMapping | None = None


def _plan(project: Project, parameters: dict[str, Any]) -> list[Part]:
    check_json(parameters)
    validate(_Parameters, parameters)
    return [Part()]


def _work(run: Run) -> None:
    asked = validate(_Parameters, run.parameters)
    if not run.job.files.exists():
        raise InputError.at("file", "no file was uploaded")
    name, data = run.upload()
    run.progress(0.02, "Reading the file")
    found = read_line_list(data, asked.mapping, read_mapping(run.project.import_mapping))
    blocking = [question.message for question in found.questions if question.blocking]
    preview = None
    if asked.dry_run or blocking:
        preview = preview_import(
            run.project, found, lambda done: run.progress(0.3 + 0.7 * done, "Checking the lines")
        )
    else:
        run.progress(0.3, f"Saving {len(found.rows)} lines")
    is_cancelled = run.cancelled()
    with run.commit() as result:
        if is_cancelled:
            return
        result.update(
            preview or apply_import(run.actor, run.project, found, name, asked.delete_missing)
        )
        if blocking and not asked.dry_run:
            run.error = " ".join(["Nothing was imported.", *blocking[:_QUESTIONS_IN_MESSAGE]])


HANDLER = Handler(Role.ENGINEER, _work, _plan)
