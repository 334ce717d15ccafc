"""A refusal that no form caught still gets a page that says why."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from calcs.errors import CalculationError
from pipesizer.errors import ConflictError


class PortalMiddleware(MiddlewareMixin):
    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, CalculationError | ConflictError):
            return None
        status = 409 if isinstance(error, ConflictError) else 400
        return render(request, "400.html", {"cause": str(error)}, status=status)
