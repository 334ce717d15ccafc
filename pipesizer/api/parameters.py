"""Query parameters and headers: how each is read, and how the schema describes it."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import django_filters as filters
from django.db.models import QuerySet
from drf_spectacular.utils import OpenApiParameter
from orjson import Fragment
from pydantic import BaseModel
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from calcs.errors import InputError
from pipesizer.api import idempotency
from pipesizer.records.column_filters import Terms
from pipesizer.records.filters import Flag

_PAGE_SIZE, _LARGEST_PAGE, _LAST_PAGE = 100, 1000, 10**9

PAGING = [
    OpenApiParameter("page", {"type": "integer", "minimum": 1, "maximum": _LAST_PAGE}),
    OpenApiParameter(
        "page_size",
        {"type": "integer", "minimum": 1},
        description=f"{_PAGE_SIZE} by default; at most {_LARGEST_PAGE} are sent.",
    ),
]
REASON = OpenApiParameter("reason", str, description="Why; it goes into the audit trail.")
IF_MATCH = OpenApiParameter(
    "If-Match",
    str,
    OpenApiParameter.HEADER,
    description="The ETag that you read. If the object has changed since, the answer is 412.",
)
IDEMPOTENCY = OpenApiParameter(
    idempotency.HEADER,
    str,
    OpenApiParameter.HEADER,
    pattern=idempotency.KEY_PATTERN,
    description="For 24 hours, the same request with the same key gets the first one's answer.",
)


def reason(request: Request) -> str:
    return request.query_params.get("reason", "")


def expected_version(request: Request, current: int) -> int | None:
    """What If-Match asks for. The change itself compares it again, under the lock."""
    header = request.headers.get("If-Match", "*").strip()
    if header == "*":
        return None
    tags = [tag.strip().removeprefix("W/").strip('"') for tag in header.split(",")]
    return current if str(current) in tags else 0


def listing(
    request: Request, rows: QuerySet[Any] | Sequence[Any], shape: Callable[[Any], BaseModel]
) -> Response:
    return listing_by_page(request, rows, lambda chosen: map(shape, chosen))


def listing_by_page(
    request: Request,
    rows: QuerySet[Any] | Sequence[Any],
    shapes: Callable[[list[Any]], Iterable[BaseModel]],
) -> Response:
    """For rows that are quicker to describe together."""
    page = _whole(request, "page", 1)
    size = min(_whole(request, "page_size", _PAGE_SIZE), _LARGEST_PAGE)
    if page > _LAST_PAGE:
        raise InputError.at("page", f"must be at most {_LAST_PAGE}")
    count = rows.count() if isinstance(rows, QuerySet) else len(rows)
    address = request.build_absolute_uri()
    chosen = _page_of(rows, slice((page - 1) * size, page * size))
    return Response(
        {
            "count": count,
            "next": replace_query_param(address, "page", page + 1) if page * size < count else None,
            "previous": replace_query_param(address, "page", page - 1) if page > 1 else None,
            "results": [Fragment(one.model_dump_json(by_alias=True)) for one in shapes(chosen)],
        }
    )


def _page_of(rows: QuerySet[Any] | Sequence[Any], page: slice) -> list[Any]:
    if isinstance(rows, QuerySet) and page.start:
        # Or the database would join and read every row that it skips.
        return list(rows.filter(pk__in=list(rows.values_list("pk", flat=True)[page])))
    return list(rows[page])


def _whole(request: Request, name: str, default: int) -> int:
    text = request.query_params.get(name, str(default))
    if not re.fullmatch(r"[1-9][0-9]{0,99}", text):
        raise InputError.at(name, "must be a whole number, from 1")
    return int(text)


def described(filter_set: type[filters.FilterSet]) -> list[OpenApiParameter]:
    return [
        OpenApiParameter(name, _schema(one), description=one.extra.get("help_text", ""))
        for name, one in filter_set.base_filters.items()
    ]


def _schema(one: filters.Filter) -> dict[str, Any]:
    if isinstance(one, Flag):
        return {"type": "boolean"}
    if isinstance(one, Terms):
        return {"type": "array", "items": {"type": "string"}}
    if "choices" in one.extra:
        choice = {"type": "string", "enum": [value for value, _ in one.extra["choices"]]}
        several = isinstance(one, filters.MultipleChoiceFilter)
        return {"type": "array", "items": choice} if several else choice
    if isinstance(one, filters.NumberFilter):
        is_whole = one.extra.get("decimal_places") == 0
        return {"type": "integer", "minimum": 0} if is_whole else {"type": "number"}
    if isinstance(one, filters.DateFilter):
        return {"type": "string", "format": "date"}
    return {"type": "string"}
