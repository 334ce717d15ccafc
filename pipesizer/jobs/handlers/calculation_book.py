"""Print every calculation's latest revision, or with `approved` its last approved one."""

from typing import Any

from django.db.models import F

from calcs.errors import InputError
from pipesizer.bulk import batches
from pipesizer.exchange.printing.book import book_pdf
from pipesizer.jobs.handler import Handler, Part
from pipesizer.jobs.run import Run
from pipesizer.projects.models import Project, Role

_SHEETS_A_VOLUME = 2000


def _plan(project: Project, parameters: dict[str, Any]) -> list[Part]:
    approved = bool(parameters.get("approved"))
    revision = F("calculation__approved_revision" if approved else "calculation__revision")
    records = project.records.filter(revision=revision, calculation__retired=False)
    ids = records.order_by("calculation__serial").values_list("pk", flat=True)
    volumes = list(batches(ids, _SHEETS_A_VOLUME))
    if not volumes:
        raise InputError.at("", f"There are no {'approved ' * approved}records to print.")
    return [
        Part({"records": some, "volume": number, "volumes": len(volumes)})
        for number, some in enumerate(volumes, start=1)
    ]


def _work(run: Run) -> None:
    ids, number, count = (run.payload[key] for key in ("records", "volume", "volumes"))
    title = "Last approved revisions" if run.parameters.get("approved") else "Latest revisions"
    several = count > 1
    pdf = book_pdf(run.project, ids, title + several * f", volume {number} of {count}", run)
    with run.commit() as result:
        if pdf:
            run.attach(f"{run.project.code}-calculation-book{several * f'-{number}'}.pdf", pdf)
            result["sheets"] = len(ids)


HANDLER = Handler(Role.VIEWER, _work, _plan)
