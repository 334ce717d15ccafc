"""Make revisions of the calculations named in `calculations`, or of all that are new or stale."""

from typing import Any

from django.db.models import Q, QuerySet

from calcs.errors import InputError
from calcs.kinds import get_kind
from pipesizer.bulk import even_batches
from pipesizer.changes.revisions import compute_drafts, seal_drafts
from pipesizer.jobs.handler import Handler, Part
from pipesizer.jobs.models import Queue
from pipesizer.jobs.run import Run
from pipesizer.projects.models import Project, Role
from pipesizer.records.models import Calculation

_MOST_QUICK_LINES = 200
_MOST_QUICK_OTHERS = 3


def line_parts(calculations: QuerySet[Calculation]) -> list[Part]:
    ids = list(calculations.exclude(line=None).order_by("pk").values_list("pk", flat=True))
    queue = Queue.QUICK if len(ids) <= _MOST_QUICK_LINES else Queue.BULK
    return [Part({"calculations": some}, queue) for some in even_batches(ids)]


def _plan(project: Project, parameters: dict[str, Any]) -> list[Part]:
    live = project.calculations.filter(retired=False)
    if "calculations" in parameters:
        chosen = live.filter(pk__in=parameters["calculations"])
        if unknown := set(parameters["calculations"]) - set(chosen.values_list("pk", flat=True)):
            raise InputError.at("calculations", f"{project.code} has no calculation {min(unknown)}")
        lines = line_parts(chosen)
    else:
        lines = line_parts(live.needing_work())
        # Resizing lines can move the networks that refer to them.
        followers = Q(uses_lines=True) if lines else Q(pk=None)
        chosen = live.filter(Q(pk__in=live.needing_work()) | followers)
    others = list(chosen.filter(line=None).order_by("pk").values_list("pk", "kind"))
    usual = Queue.BULK if len(others) > _MOST_QUICK_OTHERS else Queue.QUICK
    return lines + [
        Part({"calculations": [pk]}, Queue.SLOW if get_kind(kind).slow else usual, stage=1)
        for pk, kind in others
    ]


def work(run: Run) -> None:
    drafts = compute_drafts(run.project, run.payload["calculations"], run)
    named = run.parameters.get("calculations", ())
    with run.commit() as result:
        result.update(seal_drafts(run.actor, run.project, drafts, redo_withdrawn=bool(named)))
        # A bad line has its own status, but a job for one other answer fails if it gets none.
        for draft in drafts if len(named) == 1 else ():
            failure = draft.failure or draft.resolution.failure
            if failure and not draft.calculation.line_id:
                run.error = "; ".join(failure["messages"])


HANDLER = Handler(Role.ENGINEER, work, _plan)
