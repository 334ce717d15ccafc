"""Claiming one chunk and running it."""

import logging
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import InterfaceError, OperationalError, transaction
from django.db.models import QuerySet

from calcs.errors import CalculationError
from calcs.kind import Monitor
from pipesizer.accounts.actor import Actor
from pipesizer.changes.scope import unless_slow
from pipesizer.datadir import SigningKeyError
from pipesizer.diskspace import DISK_FULL, note_if_disk_full
from pipesizer.errors import ConflictError
from pipesizer.jobs.celery import notify_workers
from pipesizer.jobs.handler import get_handler
from pipesizer.jobs.models import Chunk, Job, JobFile, JobStatus
from pipesizer.jobs.settle import changing_chunks, claimable_chunks
from pipesizer.projects.access import require_role

logger = logging.getLogger(__name__)

INTERNAL_ERROR = "An internal error stopped the job; the worker's log has the details."
OUT_OF_SPACE = f"{DISK_FULL}. What the job had finished is kept; retry it when there is space."

_SECONDS_BETWEEN_REPORTS = 0.5


class _ClaimLostError(Exception):
    """The sweep gave this chunk to another worker."""


class _CancelledError(Exception):
    """The job was cancelled while a handler that never asks was at work."""


class Run(Monitor):
    """What a handler works with. It does its writing inside `commit`, once.

    If the job is cancelled meanwhile, the writes are undone, unless the handler has called
    `cancelled`: then it decides what to keep, as a search keeps its best design.
    """

    def __init__(self, chunk: Chunk, *, goes_on: bool = False) -> None:
        self._chunk = chunk
        self._goes_on = goes_on
        self.next_chunk: Chunk | None = None
        self._reported_at = -math.inf
        self._polled_at: float | None = None
        self._cancelled = self._committing = False
        self.committed = False
        self.job = chunk.job
        self.project = chunk.job.project
        self.actor = Actor(chunk.job.user, chunk.job.via)
        self.parameters: dict[str, Any] = chunk.job.parameters
        self.payload: dict[str, Any] = chunk.payload
        # Set before `commit` ends, this keeps the writes but fails the job with these words.
        self.error = ""

    def upload(self) -> tuple[str, bytes]:
        file = self.job.files.get(is_output=False)
        return file.name, bytes(file.data)

    def attach(self, name: str, data: bytes) -> None:
        """Call inside `commit`, so that a chunk that runs twice leaves one file."""
        JobFile.objects.create(job=self.job, is_output=True, name=name[-255:], data=data)

    @contextmanager
    def commit(self) -> Iterator[dict[str, Any]]:
        """One transaction for the chunk's writes and its result, which the caller fills in."""
        result: dict[str, Any] = {}
        self._committing = True
        with transaction.atomic():
            yield result
            with changing_chunks(self.job.pk) as job:
                if job.cancel_requested and self._polled_at is None:
                    raise _CancelledError
                status = JobStatus.FAILED if self.error else JobStatus.SUCCEEDED
                status = JobStatus.CANCELLED if self._cancelled else status
                if not _finish(self._chunk, status, self.error, result):
                    raise _ClaimLostError
            next_chunk = self._claim_next() if self._goes_on else None
        self.committed, self.next_chunk = True, next_chunk

    def _claim_next(self) -> Chunk | None:
        """Now, or it would wait for the lock while another worker commits.

        Only a chunk of this job, since taking a second job's lock could deadlock.
        """
        chunk = self._chunk
        first = _waiting(chunk.queue).first()
        return _take(*first, chunk.worker) if first and first[1] == chunk.job_id else None

    def make_change(self, change: Callable[[], dict[str, Any]], in_parts: bool) -> None:
        """In place of `commit`, for a change that gives the result. Once begun, it is finished.

        One that is `in_parts`, or proves slow, commits by itself. A second run must find that.
        """
        begun = self.project.long_changes.filter(job_id=self.job.pk).exists()
        self._cancelled = self.cancelled() and not begun
        if self._cancelled:
            return self._commit_result(dict)
        if not (in_parts or begun):
            with unless_slow():
                return self._commit_result(change)
            self._committing = False
        made = change()
        return self._commit_result(lambda: made)

    def _commit_result(self, make: Callable[[], dict[str, Any]]) -> None:
        with self.commit() as result:
            result |= make()

    def progress(self, fraction: float, message: str) -> None:
        # Inside the transaction nobody could see it, and it would lock the job against `cancel`.
        if self._committing or time.monotonic() - self._reported_at < _SECONDS_BETWEEN_REPORTS:
            return
        self._reported_at = time.monotonic()
        changes: dict[str, Any] = {"message": message}
        if self.job.chunks.count() == 1 and math.isfinite(fraction):
            changes["progress"] = min(max(fraction, 0.0), 1.0)
        Job.objects.filter(pk=self.job.pk, status=JobStatus.RUNNING).update(**changes)

    def cancelled(self) -> bool:
        if (
            self._polled_at is None
            or time.monotonic() - self._polled_at >= _SECONDS_BETWEEN_REPORTS
        ):
            self._polled_at = time.monotonic()
            self._cancelled = Job.objects.filter(pk=self.job.pk, cancel_requested=True).exists()
        return self._cancelled


def _waiting(queue: str) -> QuerySet[Chunk, tuple[int, int, int]]:
    # First chunks first, so that jobs take turns.
    waiting = claimable_chunks().filter(queue=queue).order_by("position", "job_id")
    return waiting.values_list("pk", "job_id", "attempts")


def claim(queue: str, worker: str) -> Chunk | None:
    while candidates := list(_waiting(queue)[:2]):
        if chunk := _take(*candidates[0], worker):
            if len(candidates) > 1:
                notify_workers(queue)
            return chunk
    return None


def _take(pk: int, job_id: int, attempts: int, worker: str) -> Chunk | None:
    with transaction.atomic():
        # The job's lock always comes before a chunk's.
        job = Job.objects.filter(pk=job_id)
        job.select_for_update(no_key=True).values("pk").get()
        unclaimed = Chunk.objects.filter(pk=pk, status=JobStatus.QUEUED)
        if not unclaimed.update(status=JobStatus.RUNNING, attempts=attempts + 1, worker=worker):
            return None
        job.update(status=JobStatus.RUNNING)
        return Chunk.objects.select_related("job__project", "job__user").get(pk=pk)


def run_chunk(chunk: Chunk, *, goes_on: bool = False) -> Chunk | None:
    """A worker that `goes_on` may be given its next chunk, already claimed.

    If the database fails, that is raised and the chunk stays claimed, for the caller to release.
    """
    run = Run(chunk, goes_on=goes_on)
    try:
        if run.actor.user is None:
            raise PermissionDenied("The account that started this job was deleted.")
        handler = get_handler(chunk.job.kind)
        require_role(run.actor.user, run.project, handler.role)
        handler.work(run)
        if not run.committed:
            with run.commit():
                pass
    except _ClaimLostError:
        logger.warning("Another worker took over %s, so this result is dropped", chunk)
    except _CancelledError:
        _finish_without_result(chunk, JobStatus.CANCELLED, "")
    except (CalculationError, PermissionDenied, ConflictError, SigningKeyError) as error:
        _finish_without_result(chunk, JobStatus.FAILED, str(error))
    except Exception as error:
        is_full = note_if_disk_full(error)
        if not is_full and isinstance(error, OperationalError | InterfaceError):
            raise
        logger.exception("%s failed", chunk)
        _finish_without_result(chunk, JobStatus.FAILED, OUT_OF_SPACE if is_full else INTERNAL_ERROR)
    return run.next_chunk


def _finish_without_result(chunk: Chunk, status: JobStatus, error: str) -> None:
    with changing_chunks(chunk.job_id) as job:
        _finish(chunk, JobStatus.CANCELLED if job.cancel_requested else status, error, {})


def _finish(chunk: Chunk, status: JobStatus, error: str, result: dict[str, Any]) -> bool:
    mine = Chunk.objects.filter(pk=chunk.pk, status=JobStatus.RUNNING, worker=chunk.worker)
    # An error may quote a user's text, and databases refuse NULs and lone surrogates.
    storable = error.replace("\0", " ").encode(errors="replace").decode()
    return bool(mine.update(status=status, result=result, error=storable))
