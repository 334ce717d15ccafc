"""What every route does: find its subject, check the role, read the body, and describe itself."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponseBase
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema
from pydantic import BaseModel
from rest_framework.authentication import BaseAuthentication
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request as AnyRequest
from rest_framework.response import Response
from rest_framework.views import APIView

from calcs.interruption import InterruptedCalculationError
from calcs.model import validate
from pipesizer.accounts.actor import Actor
from pipesizer.accounts.models import User
from pipesizer.api.errors import Error
from pipesizer.api.idempotency import once
from pipesizer.api.job_shape import Job
from pipesizer.api.long_requests import PREFER, answer_by_worker
from pipesizer.api.parameters import IDEMPOTENCY, IF_MATCH, PAGING
from pipesizer.api.shapes import list_of, mark, read_body
from pipesizer.api.uploads import form_parts
from pipesizer.jobs.large import Asked, Long
from pipesizer.jobs.requests import JobRequest
from pipesizer.projects.access import get_in_project, get_project, require_admin
from pipesizer.projects.models import Role

_JSON, _BYTES = "application/json", "application/octet-stream"
_REFUSALS = {
    400: "Bad input; `problems` names each field.",
    401: "No valid token.",
    403: "The role, the token or the rules do not allow it.",
    404: "It does not exist, or the caller is no member of its project.",
    429: "Too many requests; see Retry-After.",
    422: "The physics has no answer, or it took too long; `code` names the cause.",
    503: "The database, the disk or the signing key is unavailable; `code` says which.",
}
_WRITE_REFUSALS = {
    409: "It conflicts with the present state, or reuses an idempotency key.",
    412: "It has changed since the ETag in If-Match, or that request met another conflict.",
    413: "The request is over 50 MB.",
    415: "The body is of another media type.",
}


class Request(AnyRequest):
    """A request with a valid token."""

    user: User


def actor_of(request: Request) -> Actor:
    return Actor(request.user, "api")


class _JobUser(BaseAuthentication):
    def authenticate(self, request: AnyRequest) -> tuple[Any, None]:
        return request._request.user, None


class View(APIView):
    """`find` gives what the address names, which each method then takes after the request."""

    changes_nothing = False
    # A worker is answering. The request's token was checked, and it was counted, when it came in.
    is_in_job = False

    def setup(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        super().setup(request, *args, **kwargs)
        self.is_in_job = isinstance(request, JobRequest)

    def get_authenticators(self) -> list[BaseAuthentication]:
        return [_JobUser()] if self.is_in_job else super().get_authenticators()

    def check_throttles(self, request: Any) -> None:
        if not self.is_in_job:
            super().check_throttles(request)

    def find(self, user: User, role: Role, **address: Any) -> tuple[Any, ...]:
        return ()


class ProjectView(View):
    def find(self, user: User, role: Role, **address: Any) -> tuple[Any, ...]:
        return (get_project(user, address["code"], role),)


class RowView(View):
    rows: QuerySet[Any]

    def find(self, user: User, role: Role, **address: Any) -> tuple[Any, ...]:
        return (get_in_project(user, self.rows.all(), address["id"], role),)


class AdminView(View):
    everyone_reads = False

    def check_permissions(self, request: Any) -> None:
        super().check_permissions(request)
        if not (self.everyone_reads and request.method in SAFE_METHODS):
            require_admin(request.user)


class NoSuchRoute(View):
    schema = None

    def http_method_not_allowed(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        raise Http404


def operation(
    name: str,
    summary: str,
    *,
    role: Role = Role.VIEWER,
    body: Any = None,
    checks_own_body: bool = False,
    form: Any = None,
    returns: Any = None,
    lists: type[BaseModel] | None = None,
    file: str = "",
    status: int = 200,
    parameters: Sequence[OpenApiParameter] = (),
    versioned: bool = False,
    conflict: str = "",
    long: Long | None = None,
    chosen: Callable[[Any], int] | None = None,
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """`name` is the operation's id, and starts with its group: "lines.list".

    The method returns a model, None or a response. With `versioned`, a model's `version` is sent
    as the ETag. `file` is the media type of a download, and `conflict` says when a GET gives 409.
    A `long` one goes to a worker if it is large or runs out of time, and `chosen` counts what its
    body names.
    """

    def decorate(method: Callable[..., Any]) -> Callable[..., Any]:
        verb = method.__name__

        @wraps(method)
        def handle(view: View, request: Request, **address: Any) -> Any:
            arguments = view.find(request.user, role, **address)
            if body is not None:
                given = read_body(body, request.data, check=not checks_own_body)
                arguments = (*arguments, given)
            elif form is not None:
                arguments = (*arguments, validate(form, form_parts(request)))

            def act() -> Any:
                return _response(method(view, request, *arguments), status, versioned)

            def here() -> Any:
                return once(request, act) if verb == "post" and not view.changes_nothing else act()

            if not long or view.is_in_job:
                return here()
            asked = Asked(request, arguments[0], chosen(arguments[-1]) if chosen else 0)
            writes = verb != "get" and not view.changes_nothing
            try:
                return answer_by_worker(long, asked, role, writes=writes) or here()
            except InterruptedCalculationError:
                if answer := answer_by_worker(long.proved_large(), asked, role, writes=writes):
                    return answer
                raise

        extra = [*parameters, *(PAGING if lists else ()), *[IDEMPOTENCY] * (verb == "post")]
        if versioned and verb in ("put", "patch", "delete"):
            extra.append(IF_MATCH)
        if versioned and verb != "delete":
            extra.append(OpenApiParameter("ETag", str, OpenApiParameter.HEADER, response=[status]))
        responses = _responses(verb, status, list_of(lists) if lists else returns, file)
        if conflict:
            responses[409, _JSON] = OpenApiResponse(mark(Error), conflict)
        if long:
            extra.append(PREFER)
            responses[202, _JSON] = OpenApiResponse(mark(Job), "With `Prefer: respond-async`.")
        request = {_JSON: mark(body)} if body else form and {"multipart/form-data": mark(form)}
        needs = "" if role == Role.VIEWER else f"Needs the {role} role. "
        group, _, _ = name.partition(".")
        return extend_schema(
            operation_id=name.replace(".", "_").replace("-", "_"),
            tags=[group],
            summary=summary,
            description=(needs + " ".join((method.__doc__ or "").split())).strip() or f"{summary}.",
            parameters=extra,
            request=request,
            responses=responses,
        )(handle)

    return decorate


def _response(answer: Any, status: int, versioned: bool) -> HttpResponseBase:
    if isinstance(answer, HttpResponseBase):
        return answer
    data = answer and answer.model_dump(mode="json", by_alias=True)
    return Response(data, status, headers=etag(data["version"]) if versioned and data else None)


def etag(version: int) -> dict[str, str]:
    return {"ETag": f'"{version}"'}


def _responses(verb: str, status: int, returns: Any, file: str) -> dict[Any, OpenApiResponse]:
    refusals = _REFUSALS if verb == "get" else _REFUSALS | _WRITE_REFUSALS
    responses: dict[Any, OpenApiResponse] = {
        (code, _JSON): OpenApiResponse(mark(Error), words) for code, words in refusals.items()
    }
    if file:
        return _file_responses(status, file) | responses
    if returns is None:
        return {status: OpenApiResponse(None, "Done.")} | responses
    return {(status, _JSON): OpenApiResponse(mark(returns), "Done.")} | responses


def _file_responses(status: int, media_type: str) -> dict[Any, OpenApiResponse]:
    """Generated clients read `text/…` as a string, and know only one type of bytes."""
    if media_type.startswith("text/"):
        return {(status, media_type): OpenApiResponse(str, "The file.")}
    return {(status, one): OpenApiResponse(bytes, "The file.") for one in (media_type, _BYTES)}
