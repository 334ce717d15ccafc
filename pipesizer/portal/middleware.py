"""A large request becomes a job, and a refusal that no form caught gets a page that says why."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from calcs.errors import CalculationError
from calcs.interruption import InterruptedCalculationError
from pipesizer.errors import ConflictError
from pipesizer.portal.jobs.long_requests import as_job


class PortalMiddleware(MiddlewareMixin):
    def process_view(
        self, request: Any, view: Any, arguments: Any, address: dict[str, Any]
    ) -> HttpResponseBase | None:
        try:
            return as_job(request, request.resolver_match.url_name, address)
        except ConflictError as error:
            # Django passes on only what a view raises.
            return self.process_exception(request, error)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if not isinstance(error, CalculationError | InterruptedCalculationError | ConflictError):
            return None
        status = 409 if isinstance(error, ConflictError) else 400
        return render(request, "400.html", {"cause": str(error)}, status=status)
