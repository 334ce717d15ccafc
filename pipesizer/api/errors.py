"""The one format of every refusal."""

from typing import Any

from django.core.exceptions import PermissionDenied, SuspiciousOperation
from django.http import Http404
from pydantic import BaseModel, Field
from rest_framework.exceptions import APIException, ParseError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from calcs.errors import InputError, NoSolutionError
from calcs.interruption import InterruptedCalculationError
from pipesizer.errors import ConflictError, TooManyRequestsError

_CODES = {
    400: "invalid-input",
    401: "not-authenticated",
    403: "forbidden",
    404: "not-found",
    405: "method-not-allowed",
    409: "conflict",
    412: "outdated",
    415: "unsupported-media-type",
    429: "too-many-requests",
    503: "unavailable",
}


class FieldProblem(BaseModel):
    field: str = Field(description="A dotted path into the request, or empty for all of it.")
    message: str


class Error(BaseModel):
    code: str = Field(description="Stable, unlike the words of `message`.")
    message: str
    problems: list[FieldProblem]
    details: dict[str, Any] | None = Field(
        None, description="Figures that explain impossible physics, such as the largest flow."
    )


def error_response(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InputError):
        return refusal(400, str(error), problems=[one._asdict() for one in error.problems])
    if isinstance(error, NoSolutionError):
        return refusal(422, str(error), code=error.code, details=error.details)
    if isinstance(error, InterruptedCalculationError):
        return refusal(422, str(error), code="deadline")
    if isinstance(error, TooManyRequestsError):
        response = refusal(429, str(error))
        response["Retry-After"] = "5"
        return response
    if isinstance(error, ConflictError):
        # Programs of release 1.0 that send If-Match expect no 409: on 412 they read and try again.
        return refusal(412 if "If-Match" in context["request"].headers else 409, str(error))
    # The same words whether it does not exist or is another project's.
    if isinstance(error, Http404):
        return refusal(404, "There is nothing at this address, or you are not a member.")
    if isinstance(error, PermissionDenied):
        return refusal(403, str(error))
    if isinstance(error, SuspiciousOperation):
        error = ParseError("The request has too many parts, or a malformed one.")
    if not isinstance(error, APIException):
        return None
    # It sets WWW-Authenticate and Retry-After.
    usual = exception_handler(error, context)
    assert usual is not None
    usual.data = refusal(usual.status_code, str(error.detail)).data
    return usual


def refusal(status: int, message: str, **more: Any) -> Response:
    return Response({"code": _CODES.get(status), "message": message, "problems": []} | more, status)
