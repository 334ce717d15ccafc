"""Limits and headers for every request, page or API."""

import logging
from collections.abc import Callable

from django.conf import settings
from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

logger = logging.getLogger(__name__)

_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


class Guard:
    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self._respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = _refusal(request) or self._respond(request)
        response.setdefault("Content-Security-Policy", _POLICY)
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        """Tell a script that it may try again, as when the database is restarting."""
        if not (isinstance(error, OperationalError) and request.path.startswith("/api/")):
            return None
        logger.error("The database failed during %s", request.path, exc_info=error)
        response = _api_error(503, "unavailable", "The database is unavailable; try again shortly.")
        response["Retry-After"] = "5"
        return response


def _api_error(status: int, code: str, message: str) -> JsonResponse:
    return JsonResponse({"code": code, "message": message, "problems": []}, status=status)


def _refusal(request: HttpRequest) -> HttpResponse | None:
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
