"""The pages and files that become jobs when they are large, and their answers afterwards."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseRedirect
from django.http.response import HttpResponseBase
from django.middleware.csrf import get_token
from django.utils.cache import add_never_cache_headers
from django.utils.safestring import mark_safe

from calcs.errors import InputError
from pipesizer.jobs import large
from pipesizer.jobs.models import Job
from pipesizer.jobs.requests import answer_of, prepare_to_answer, submit_request, worker_is_there
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.lines.selection import ticked_lines
from pipesizer.portal.pages import Request, actor_of, listed_ids
from pipesizer.portal.review.checking import ticked_records
from pipesizer.projects.access import get_in_project, get_project
from pipesizer.projects.models import Network, Role
from pipesizer.records.models import Issue, Record

_ANSWER = "answer_of"
_CSRF_TOKEN = re.compile(rb'(name="csrfmiddlewaretoken" value="|"X-CSRFToken": ")[A-Za-z0-9]{64}')


class Route(NamedTuple):
    """`rows` hold what its address names, if that is no project.

    A post without the field `sent_with` only asks for a form. `chosen` counts what a post names.
    """

    long: large.Long
    role: Role = Role.VIEWER
    rows: Any = None
    sent_with: str = ""
    chosen: Callable[[Request, Any], int] = lambda request, project: 0


def _lines_ticked(request: Request, project: Any) -> int:
    return ticked_lines(request, project).count()


def _calculations_ticked(request: Request, project: Any) -> int:
    return len(listed_ids(request.POST, "calculation"))


def _records_ticked(request: Request, project: Any) -> int:
    return large.as_sheets(list(ticked_records(request)))


_NETWORKS = Network.objects.defer("definition")
_RECORDS = Record.objects.defer("document")
# By method and the route's name.
ROUTES = {
    ("GET", "lines-export"): Route(large.EXPORT_LINES),
    ("GET", "lines-fill-in"): Route(large.EXPORT_FILL_IN),
    ("GET", "audit-export"): Route(large.EXPORT_EVENTS),
    ("GET", "bundle"): Route(large.EXPORT_BUNDLE),
    ("GET", "issue-file"): Route(large.PRINT_ISSUE, rows=Issue.objects.defer("document")),
    ("GET", "network-export"): Route(large.EXPORT_NETWORK, rows=_NETWORKS),
    ("GET", "record-sheet"): Route(large.PRINT_SHEET, rows=_RECORDS),
    ("POST", "record-sign"): Route(large.SIGN_ONE, Role.CHECKER, _RECORDS),
    ("POST", "issues"): Route(large.ISSUE_LINES, Role.ENGINEER, sent_with="label"),
    ("POST", "issue-new"): Route(large.ISSUE_LINES, Role.ENGINEER, sent_with="label"),
    ("POST", "basis"): Route(large.TRY_BASIS, Role.ENGINEER),
    ("POST", "networks"): Route(large.IMPORT_NETWORK, Role.ENGINEER),
    ("POST", "network-files"): Route(large.IMPORT_NETWORK, Role.ENGINEER, _NETWORKS),
    ("POST", "line-selection"): Route(
        large.CHANGE_LINES, Role.ENGINEER, sent_with="seen", chosen=_lines_ticked
    ),
    ("POST", "submit"): Route(
        large.SUBMIT, Role.ENGINEER, sent_with="confirmed", chosen=_calculations_ticked
    ),
    ("POST", "sign-selection"): Route(large.SIGN, Role.CHECKER, chosen=_records_ticked),
}
_NAMES = {name for _, name in ROUTES}


def answer_address(job: Job) -> str:
    """Where it was asked, so that the links and forms of a page lead where they should."""
    query = "&".join(filter(None, (job.parameters["query"], f"{_ANSWER}={job.pk}")))
    return f"{job.parameters['path']}?{query}"


def as_job(
    request: Request, name: str, address: dict[str, Any], *, ran_out_of_time: bool = False
) -> HttpResponseBase | None:
    """None if the view is to answer now."""
    if name not in _NAMES:
        return None
    answer = _take_answer_parameter(request)
    if answer and request.method == "GET":
        return _deliver(request, answer)
    route = ROUTES.get((request.method or "", name))
    if route is None or (route.sent_with and route.sent_with not in request.POST):
        return None
    if route.rows is None:
        subject = get_project(request.user, address["code"], route.role)
    else:
        subject = get_in_project(request.user, route.rows.all(), address["pk"], route.role)
    try:
        asked = large.Asked(request, subject, route.chosen(request, subject))
        if not (ran_out_of_time or route.long.is_large(asked)):
            return None
    except InputError:
        return None
    writes = request.method == "POST"
    if not worker_is_there():
        prepare_to_answer(route.long, asked, writes=writes)
        return None
    job = submit_request(actor_of(request), route.long, asked, route.role, writes=writes)
    return follow(job, answer_address(job))


def _take_answer_parameter(request: Any) -> str:
    """A delivered page posts its forms to its own address, which has it."""
    asked: str = request.GET.get(_ANSWER, "")
    if asked:
        request.GET = request.GET.copy()
        del request.GET[_ANSWER]
        request.META["QUERY_STRING"] = request.GET.urlencode()
    return asked


def _deliver(request: Request, pk: str) -> HttpResponseBase:
    if not re.fullmatch(r"[0-9]{1,15}", pk):
        raise Http404
    job = get_in_project(request.user, Job.objects.all(), int(pk))
    response, notices = answer_of(request.user, job)
    _tell(request, notices)
    if response.has_header("Location"):
        return HttpResponseRedirect(response["Location"])
    if isinstance(response, HttpResponse) and response["Content-Type"].startswith("text/html"):
        token = get_token(request).encode()
        response.content = _CSRF_TOKEN.sub(lambda found: found[1] + token, response.content)
    add_never_cache_headers(response)
    return response


def _tell(request: Request, notices: list[Any]) -> None:
    """Once each, though a page that polls may ask for the answer several times."""
    waiting: Any = messages.get_messages(request)
    told = {str(one) for one in waiting}
    waiting.used = False
    for level, text, is_html in notices:
        if text not in told:
            messages.add_message(request, level, mark_safe(text) if is_html else text)
