"""Handing a request to a worker, when it is large or says `Prefer: respond-async`."""

import re
from typing import Any

import orjson
from django.http.response import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter
from rest_framework.response import Response

from pipesizer.accounts.actor import Actor
from pipesizer.api.errors import refusal
from pipesizer.api.job_shape import job_shape
from pipesizer.jobs.large import Asked, Long
from pipesizer.jobs.requests import (
    answer_of,
    has_answer_for,
    prepare_to_answer,
    submit_request,
    wait_for,
    worker_is_there,
)
from pipesizer.projects.models import Role

PREFER = OpenApiParameter(
    "Prefer",
    str,
    OpenApiParameter.HEADER,
    description="With `respond-async`, the answer is 202 and a job, whose `answer` has the rest.",
)
_ASYNC = re.compile(r"(?:^|,)\s*respond-async\s*(?:$|[,;])", re.IGNORECASE)


def answer_by_worker(
    long: Long, asked: Asked, role: Role, *, writes: bool
) -> HttpResponseBase | None:
    """None if the request is to be answered here."""
    request: Any = asked.request
    if request.method == "HEAD":
        return None
    is_async = _ASYNC.search(request.headers.get("Prefer", ""))
    if not (is_async or long.is_large(asked)):
        return None
    if is_async or worker_is_there():
        try:
            json = None if request.method == "GET" or request.FILES else orjson.dumps(request.data)
        except orjson.JSONEncodeError:
            # It is nested too deeply to be valid, which the view will say.
            return None
        actor = Actor(request.user, "api")
        job = submit_request(
            actor, long, asked, role, writes=writes, json=json, is_waited_for=not is_async
        )
        if is_async:
            headers = {"Location": f"/api/v1/jobs/{job.pk}/", "Preference-Applied": "respond-async"}
            return Response(job_shape(request, job).model_dump(mode="json"), 202, headers=headers)
        began = wait_for(job)
        if has_answer_for(request.user, job):
            return answer_of(request.user, job, forget=True)[0]
        if writes and began:
            cause = f"Job {job.pk} was to do this, and has not ended well. {job.message}"
            return refusal(503, cause.strip())
    prepare_to_answer(long, asked, writes=writes)
    return None
