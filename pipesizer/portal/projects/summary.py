"""The front page's figures. They take every line's result to work out, so they are cached."""

from functools import lru_cache
from typing import NamedTuple

from django.db.models import Count, Sum

from pipesizer.audit.models import Chain
from pipesizer.projects.models import Project
from pipesizer.records.outlay import Outlay, outlay
from pipesizer.records.overview import Overview, best_savings, overview

_SAVINGS_LISTED = 8


class Summary(NamedTuple):
    """`best_savings` has the ids of lines, the largest saving first."""

    overview: Overview
    outlay: Outlay
    best_savings: list[int]


def project_summary(project: Project) -> Summary:
    head = Chain.objects.values_list("head", flat=True).get(pk=project.chain_id)
    # A calculation that fails, or is found to be stale, leaves no event to move the head.
    by_status = project.calculations.values_list("status").annotate(Count("pk"), Sum("generation"))
    return _summary(project.pk, (head, project.edition, *by_status.order_by("status")))


@lru_cache(maxsize=32)
def _summary(project_id: int, _state: tuple[object, ...]) -> Summary:
    # Read again, so that its basis is no older than the state that it is cached under.
    project = Project.objects.get(pk=project_id)
    savings = best_savings(project).values_list("pk", flat=True)[:_SAVINGS_LISTED]
    return Summary(overview(project), outlay(project), list(savings))
