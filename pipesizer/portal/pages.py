"""What every view needs: the signed-in actor, a project's frame, paging and form errors."""

import re
from collections.abc import Iterable
from typing import Any

from django.core.paginator import Page, Paginator
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.utils.http import url_has_allowed_host_and_scheme
from django_htmx.middleware import HtmxDetails

from calcs.errors import InputError, Problem
from pipesizer.accounts.actor import Actor
from pipesizer.accounts.models import User
from pipesizer.changes.waiting import waiting_parts
from pipesizer.errors import ConflictError
from pipesizer.projects.access import role_of
from pipesizer.projects.models import Project, Role

PAGE_SIZE = 100


class Request(HttpRequest):
    """A request that has passed the sign-in middleware."""

    user: User
    htmx: HtmxDetails


def actor_of(request: Request) -> Actor:
    return Actor(request.user, "portal")


def project_page(
    request: Request, project: Project, template: str, context: dict[str, Any], status: int = 200
) -> HttpResponse:
    """Adds `project`, `display`, `role`, and `may`, as in `{% if may.engineer %}`."""
    role = role_of(request.user, project)
    if request.session.get("project_units", "SI") != project.display.system:
        request.session["project_units"] = project.display.system
    frame = {
        "project": project,
        "display": project.display,
        "role": role,
        "unfinished_change": waiting_parts(project)
        .values_list("change__actor_name", flat=True)
        .first,
        "may": {needed.value: bool(role and role.covers(needed)) for needed in Role},
    }
    return render(request, template, frame | context, status=status)


def page_of(request: Request, rows: Any, size: int = PAGE_SIZE) -> Page[Any]:
    return Paginator(rows, size).get_page(request.GET.get("page"))


def posted(request: Request, action: str) -> QueryDict | None:
    """The data of the form whose button is `name="action" value=action`, on a page with several."""
    return request.POST if request.POST.get("action") == action else None


def read_ids(texts: Iterable[str]) -> list[int]:
    """The texts that could be a row's id, as numbers."""
    return [int(text) for text in texts if re.fullmatch(r"[0-9]{1,15}", text)]


def listed_ids(data: QueryDict, name: str) -> list[int]:
    """Several may share one field, between commas, since a form's fields are limited."""
    return read_ids(",".join(data.getlist(name)).split(","))


def cleaned(form: BaseForm) -> dict[str, Any]:
    """The values of a form that has no page of its own to show errors on."""
    if not form.is_valid():
        raise InputError(Problem(name, str(errors[0])) for name, errors in form.errors.items())
    return form.cleaned_data


def next_address(request: Request) -> str:
    """The page to go on to, if the request names one on this site."""
    address = request.POST.get("next") or request.GET.get("next", "")
    is_ours = address.startswith("/") and url_has_allowed_host_and_scheme(address, None)
    return address if is_ours else ""


def show_refusal(form: BaseForm, error: InputError | ConflictError) -> None:
    """Put each problem beside its field, or at the top where the form has no such field."""
    if isinstance(error, ConflictError):
        form.add_error(None, str(error))
        return
    for problem in error.problems:
        known = problem.field in form.fields
        form.add_error(problem.field if known else None, problem.message if known else str(problem))
