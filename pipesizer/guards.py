"""Limits and headers for every request, page or API."""

import logging
import sys
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views import defaults

from pipesizer.datadir import SigningKeyError
from pipesizer.deadline import waited_for
from pipesizer.diskspace import DISK_FULL, local_disk_is_full, note_if_disk_full
from pipesizer.errors import STILL_SAVING, StillSavingError
from pipesizer.spooling import BODY_DROPPED

logger = logging.getLogger(__name__)

_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
_NO_SPACE = (
    f"{DISK_FULL}, so this was not done. Nothing that was saved before is lost. "
    "Try again when an administrator has made space."
)


class Guard:
    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self._respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        with waited_for():
            response = _refusal(request) or self._respond(request)
        response.setdefault("Content-Security-Policy", _POLICY)
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        return outage(request, error)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's `handler500`. It also gets what fails in middleware, such as an upload."""
    error = sys.exception()
    return (error and outage(request, error)) or defaults.server_error(request)


def disk_notice(request: HttpRequest) -> dict[str, Any]:
    """A context processor."""
    return {"disk_full": local_disk_is_full}


def outage(request: HttpRequest, error: BaseException) -> HttpResponse | None:
    """What is no fault of the request."""
    is_disk_full = note_if_disk_full(error)
    if isinstance(error, StillSavingError) or STILL_SAVING in getattr(error, "__notes__", ()):
        code, message = "still-saving", STILL_SAVING
    elif is_disk_full:
        code, message = "disk-full", _NO_SPACE
    elif isinstance(error, SigningKeyError):
        code, message = "signing-key", str(error)
    elif isinstance(error, OperationalError) and request.path.startswith("/api/"):
        code, message = "unavailable", "The database is unavailable; try again shortly."
    else:
        return None
    logger.error("%s failed: %s", request.path, message, exc_info=error)
    return _unavailable(request, code, message)


def _unavailable(request: HttpRequest, code: str, message: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        response: HttpResponse = _api_error(503, code, message)
    else:
        # Without the request, whose session and user may be what cannot be had.
        page = render_to_string("503.html", {"cause": message, "code": code})
        # For a page's scripts to show.
        headers = {"Pipesizer-Cause": message, "Pipesizer-Code": code}
        response = HttpResponse(page, status=503, headers=headers)
    if message != STILL_SAVING:
        response["Retry-After"] = "5"
    return response


def _api_error(status: int, code: str, message: str) -> JsonResponse:
    return JsonResponse({"code": code, "message": message, "problems": []}, status=status)


def _refusal(request: HttpRequest) -> HttpResponse | None:
    if BODY_DROPPED in request.META:
        return _unavailable(request, "disk-full", _NO_SPACE)
    length = request.META.get("CONTENT_LENGTH", "")
    if str(length).isdecimal() and int(length) > settings.LARGEST_REQUEST:
        status, code, message = 413, "too-large", "A request may hold 50 MB at most."
    # PostgreSQL cannot even compare with a NUL.
    elif "\x00" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
        status, code, message = 400, "invalid-input", "The address contains a NUL character."
    else:
        return None
    if request.path.startswith("/api/"):
        return _api_error(status, code, message)
    return render(request, "400.html", {"cause": message}, status=status)
