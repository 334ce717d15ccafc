"""Limits and headers for every request, page or API."""

from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)


def guard(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    def guarded(request: HttpRequest) -> HttpResponse:
        response = _refusal(request) or respond(request)
        response.setdefault("Content-Security-Policy", _POLICY)
        return response

    return guarded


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
        return JsonResponse({"code": code, "message": message, "problems": []}, status=status)
    return render(request, "400.html", {"cause": message}, status=status)
