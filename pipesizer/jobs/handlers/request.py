"""Answer a large request of the portal or the API; see jobs/requests.py."""

from typing import Any

import orjson
from django.contrib.messages.storage.session import SessionStorage
from django.http import Http404, HttpResponse
from django.utils.http import parse_header_parameters
from django.utils.safestring import SafeData
from django_htmx.middleware import HtmxDetails

from pipesizer.changes.saving_parts import finish_change
from pipesizer.errors import ConflictError
from pipesizer.guards import outage
from pipesizer.jobs.handler import Handler
from pipesizer.jobs.requests import JobRequest, keep_answer
from pipesizer.jobs.run import Run
from pipesizer.progress import reporting_to
from pipesizer.projects.models import Role

CUT_SHORT = (
    "Its worker stopped while making the change, so it may have been made, in whole or in part. "
    "Look at the project before you ask again."
)


def _work(run: Run) -> None:
    writes = run.parameters["writes"]
    # Twice, it might delete or sign what the person never saw.
    if writes and run.payload.get("begun"):
        raise ConflictError(CUT_SHORT)
    run.job.chunks.update(payload={"begun": True})
    # Having asked, it is not undone by a later cancel.
    if writes and run.cancelled():
        return
    request = _request(run)
    with reporting_to(run.progress):
        if run.parameters["whole_list"]:
            finish_change(run.project)
        response = _respond(request)
        is_redirect = response.has_header("Location")
        notices = [
            (one.level, str(one.message), isinstance(one.message, SafeData))
            for one in (request._messages if is_redirect else ())
        ]
        name = keep_answer(run.job, response, notices)
    file = parse_header_parameters(response.get("Content-Disposition", "none"))[1].get("filename")
    with run.commit() as result:
        result |= {"answer": name, "status": response.status_code, "file": file}
        result["summary"] = " ".join(text for _, text, is_html in notices if not is_html)
        if run.job.via == "api" and response.status_code >= 400:
            run.error = orjson.loads(response.content)["message"]


def _request(run: Run) -> Any:
    """As the middleware would have left it."""
    assert run.actor.user is not None
    request: Any = JobRequest(run.parameters, run.upload()[1], run.actor.user)
    request.session, request.htmx = {}, HtmxDetails(request)
    request._messages = SessionStorage(request)
    return request


def _respond(request: Any) -> HttpResponse:
    view, arguments, options = request.resolver_match
    try:
        response: Any = view(request, *arguments, **options)
    except Http404:
        raise ConflictError("What was asked for is no longer there.") from None
    except Exception as error:
        if not request.path.startswith("/api/") or not (response := outage(request, error)):
            raise
    answer: HttpResponse = response.render() if hasattr(response, "render") else response
    return answer


HANDLER = Handler(Role.VIEWER, _work)
