"""A large request as a job: a worker answers it with the same view, and keeps the answer.

So a route is written once, and gives the same answer wherever it runs. An answer may be a page
with that person's rights in it, so it goes to nobody but whoever asked.
"""

import secrets
import time
from collections.abc import Iterable, Iterator
from io import BytesIO
from typing import Any

import orjson
from django.core.handlers.wsgi import WSGIRequest
from django.db import OperationalError, transaction
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.http.request import HttpHeaders
from django.http.response import HttpResponseBase, StreamingHttpResponse
from django.urls import resolve
from urllib3 import encode_multipart_formdata

from pipesizer.accounts.actor import Actor
from pipesizer.accounts.models import User
from pipesizer.changes.saving_parts import finish_change
from pipesizer.diskspace import local_disk_is_full
from pipesizer.errors import TooManyRequestsError
from pipesizer.jobs.large import Asked, Long
from pipesizer.jobs.models import UNFINISHED, Job, JobFile, JobStatus, Queue
from pipesizer.jobs.settle import changing_chunks
from pipesizer.jobs.submit import submit
from pipesizer.jobs.sweep import live_workers
from pipesizer.projects.access import role_of
from pipesizer.projects.models import Role

REQUEST = "request"
SECONDS_TO_CLAIM = 3
# For each person. Even a read-only token can ask for exports, and each is stored.
MOST_WAITING, MOST_KEPT = 10, 20

# Each is a transaction, so that a large file holds up no other writer.
_PIECE = 2**23
_API = "/api/v1"
_KEPT_HEADERS = ("If-Match", "Idempotency-Key")


def worker_is_there() -> bool:
    """Otherwise the request is answered where it is. Exports must work on a full disk too."""
    return not local_disk_is_full() and live_workers().filter(queue=Queue.BULK).exists()


def prepare_to_answer(long: Long, asked: Asked, *, writes: bool) -> None:
    """For a large request that no worker takes."""
    if writes or long.whole_list:
        finish_change(asked.project)


def submit_request(
    actor: Actor,
    long: Long,
    asked: Asked,
    role: Role,
    *,
    writes: bool,
    json: bytes | None = None,
    is_waited_for: bool = False,
) -> Job:
    """`json` is the body, if that is no form. `role` is what the route needs.

    One that `is_waited_for` holds a thread of the web server, and those are few, so it is never
    refused as one too many.
    """
    assert actor.user is not None
    request = asked.request
    body, content_type = json or b"", "application/json"
    if json is None and request.method == "POST":
        body, content_type = _form_again(request)
    parameters = {
        "method": request.method,
        "scheme": request.scheme,
        "host": request.get_host(),
        "path": request.path_info,
        "module": request.resolver_match and request.resolver_match.func.__module__,
        "query": request.GET.urlencode(),
        "content_type": content_type,
        "headers": {at: request.headers[at] for at in _KEPT_HEADERS if at in request.headers},
        "role": role.value,
        "writes": writes,
        "whole_list": long.whole_list,
    }
    theirs = Job.objects.filter(kind=REQUEST, user=actor.user)
    with transaction.atomic():
        # So that requests which come together are counted in turn.
        User.objects.select_for_update(no_key=True).get(pk=actor.user.pk)
        if not is_waited_for and theirs.filter(status__in=UNFINISHED).count() >= MOST_WAITING:
            raise TooManyRequestsError(
                f"You have {MOST_WAITING} large requests waiting, which is the most. "
                "Ask again when one has ended, or cancel one."
            )
        _forget_oldest(theirs.exclude(status__in=UNFINISHED))
        return submit(actor, asked.project, REQUEST, parameters, (long.title, body))


def _forget_oldest(ended: QuerySet[Job]) -> None:
    """The job of a change stays listed, without its answer."""
    newest = list(ended.order_by("-pk").values_list("pk", flat=True)[:MOST_KEPT])
    if len(newest) == MOST_KEPT:
        older = ended.filter(pk__lt=newest[-1])
        JobFile.objects.filter(job__in=older).only("job").delete()
        older.filter(parameters__writes=False).delete()


def _form_again(request: HttpRequest) -> tuple[bytes, str]:
    """A body and its media type. Reading a form uses up the body that it came in."""
    parts: list[tuple[str, Any]] = [
        (name, text)
        for name, texts in request.POST.lists()
        for text in texts
        if name != "csrfmiddlewaretoken"
    ]
    uploads: dict[str, Any] = request.FILES.dict()
    for name, upload in uploads.items():
        upload.seek(0)
        parts.append((name, (upload.name, upload.read())))
        upload.seek(0)
    return encode_multipart_formdata(parts)


class JobRequest(WSGIRequest):
    """A request that `submit_request` stored. Its `user` was authenticated when it came in."""

    def __init__(self, parameters: dict[str, Any], body: bytes, user: User) -> None:
        headers = {"Host": parameters["host"], **parameters["headers"]}
        super().__init__(
            {
                "REQUEST_METHOD": parameters["method"],
                # WSGI holds a path's bytes as Latin-1.
                "PATH_INFO": parameters["path"].encode().decode("latin-1"),
                "QUERY_STRING": parameters["query"],
                "CONTENT_TYPE": parameters["content_type"],
                "CONTENT_LENGTH": str(len(body)),
                "wsgi.input": BytesIO(body),
                "wsgi.url_scheme": parameters["scheme"],
                **HttpHeaders.to_wsgi_names(headers),
            }
        )
        self.user = user
        if self.path_info.startswith(_API):
            # The view's own module has its route. All of them would take 2 s and 100 MB to load.
            self.resolver_match = resolve(self.path_info.removeprefix(_API), parameters["module"])
        else:
            self.resolver_match = resolve(self.path_info)


def wait_for(job: Job) -> bool:
    """Until it ends, or no worker is at it. False if it never began, and now never will."""
    claim_by = time.monotonic() + SECONDS_TO_CLAIM
    while True:
        time.sleep(0.05)
        job.refresh_from_db()
        if not job.unfinished:
            break
        if time.monotonic() > claim_by:
            if not _is_at_work(job) and (began := _take_back(job)) is not None:
                return began
            claim_by = time.monotonic() + 1
    return has_begun(job)


def _is_at_work(job: Job) -> bool:
    running = job.chunks.filter(status=JobStatus.RUNNING, worker__in=live_workers().values("name"))
    return not local_disk_is_full() and running.exists()


def _take_back(job: Job) -> bool | None:
    """None if a worker claimed it while this waited for the lock."""
    try:
        with changing_chunks(job.pk) as locked:
            if _is_at_work(job):
                return None
            locked.cancel_requested = locked.unfinished
    except OperationalError:
        return True
    job.refresh_from_db()
    return job.unfinished or has_begun(job)


def has_begun(job: Job) -> bool:
    return job.chunks.filter(payload__has_key="begun").exists()


def keep_answer(job: Job, response: HttpResponseBase, notices: list[Any]) -> str:
    """Gives the name under which it is kept, which no other run of the job shares."""
    name = f"answer-{secrets.token_hex(6)}"
    head = {"status": response.status_code, "headers": dict(response.headers), "notices": notices}
    for number, piece in enumerate(_pieces(response)):
        JobFile.objects.create(job=job, name=f"{name}-{number:06d}", data=piece)
    JobFile.objects.create(job=job, name=name, data=orjson.dumps(head))
    return name


def _pieces(parts: Iterable[bytes]) -> Iterator[bytes]:
    waiting = bytearray()
    for part in parts:
        waiting += part
        while len(waiting) >= _PIECE:
            yield bytes(waiting[:_PIECE])
            del waiting[:_PIECE]
    yield bytes(waiting)


def has_answer_for(user: User, job: Job) -> bool:
    if job.kind != REQUEST or job.user_id != user.pk or "answer" not in job.result:
        return False
    role = role_of(user, job.project)
    may = role is not None and role.covers(Role(job.parameters["role"]))
    return may and job.files.filter(name=job.result["answer"]).exists()


def answer_of(user: User, job: Job, *, forget: bool = False) -> tuple[HttpResponseBase, list[Any]]:
    """With the portal's notices. With `forget`, the job goes once its answer has been read."""
    if not has_answer_for(user, job):
        raise Http404
    name = job.result["answer"]
    head = orjson.loads(bytes(job.files.get(name=name).data))
    pieces = job.files.filter(name__startswith=f"{name}-").order_by("name")
    ids = list(pieces.values_list("pk", flat=True))

    def body() -> Iterator[bytes]:
        yield from (bytes(job.files.get(pk=pk).data) for pk in ids)
        if forget:
            job.files.only("job").delete()
            job.delete()

    kind = StreamingHttpResponse if len(ids) > 1 else HttpResponse
    return kind(body(), status=head["status"], headers=head["headers"]), head["notices"]
