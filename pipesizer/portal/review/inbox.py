"""What waits for someone, in all their projects."""

from collections import defaultdict
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from pipesizer.accounts.models import User
from pipesizer.changes.submissions import mark_comments_read
from pipesizer.portal.pages import Request, actor_of, listed_ids
from pipesizer.projects.access import get_project
from pipesizer.projects.models import Member, Project
from pipesizer.records.submissions import (
    Remark,
    Task,
    issues_waiting_for,
    remarks_on,
    task_counts,
    to_resubmit,
    waiting_for,
)

_MOST_NAMED = 20


@require_safe
def inbox(request: Request) -> HttpResponse:
    user, rows, issues = request.user, [], issues_waiting_for(request.user)
    counts, changed = task_counts(user), defaultdict(list)
    for project_id, *named in (
        to_resubmit(user).order_by("pk").values_list("project", "pk", "title")
    ):
        changed[project_id].append(named)
    for member in Member.objects.filter(user=user).select_related("project").order_by("project"):
        project = member.project
        row: dict[str, Any] = counts[project.pk] | {"changed": changed[project.pk]}
        row["issues"] = [issue for issue in issues if issue.project_id == project.pk]
        for task in (Task.REJECTED, Task.COMMENTED):
            row[f"{task}_named"] = _with_remarks(user, project, task) if row.get(task) else []
        if any(row.values()):
            rows.append(row | {"project": project})
    return render(request, "review/inbox.html", {"rows": rows})


def _with_remarks(user: User, project: Project, task: Task) -> list[tuple[int, str, Remark | None]]:
    """The first few calculations, each with the rejection or comment that brought it here."""
    waiting = waiting_for(user, task).filter(project=project).order_by("calculation")
    titles = dict(waiting.values_list("calculation", "calculation__title")[:_MOST_NAMED])
    remarks = remarks_on(list(titles))
    return [
        (pk, title, next((one for one in reversed(remarks[pk]) if one.verb == task), None))
        for pk, title in titles.items()
    ]


@require_POST
def read_comments(request: Request, code: str) -> HttpResponse:
    mark_comments_read(
        actor_of(request), get_project(request.user, code), listed_ids(request.POST, "calculation")
    )
    return redirect("inbox")
