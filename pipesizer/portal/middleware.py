"""A large request becomes a job, and a refusal that no form caught gets a page that says why."""

from contextlib import suppress
from typing import Any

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
        except (ConflictError, InterruptedCalculationError) as error:
            # Django passes on only what a view raises.
            return self.process_exception(request, error)

    def process_exception(self, request: Any, error: Exception) -> HttpResponseBase | None:
        if not isinstance(error, CalculationError | InterruptedCalculationError | ConflictError):
            return None
        if isinstance(error, InterruptedCalculationError):
            route = request.resolver_match
            # Such as with too many jobs waiting. The first cause is the one to tell.
            with suppress(ConflictError, InterruptedCalculationError):
                if job := as_job(request, route.url_name, route.kwargs, ran_out_of_time=True):
                    return job
        status = 409 if isinstance(error, ConflictError) else 400
        response = render(request, "400.html", {"cause": str(error)}, status=status)
        if isinstance(error, InterruptedCalculationError):
            # For a page's scripts to show.
            response["Pipesizer-Cause"] = str(error)
        return response
