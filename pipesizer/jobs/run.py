"""Claiming one chunk and running it."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from calcs.errors import CalculationError
from calcs.kind import Monitor
from pipesizer.accounts.actor import Actor
from pipesizer.errors import ConflictError
from pipesizer.jobs.celery import ring
from pipesizer.jobs.handler import get_handler
from pipesizer.jobs.models import Chunk, Job, JobFile, JobStatus
from pipesizer.jobs.settle import claimable_chunks, settle_job

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_REPORTS = 0.5


class _ClaimLostError(Exception):
    """The sweep gave this chunk to another worker."""


class Run(Monitor):
    """What a handler works with. It does its writing inside `commit`, once."""

    def __init__(self, chunk: Chunk) -> None:
        self._chunk = chunk
        self._reported = self._asked = 0.0
        self._cancelled = False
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
        JobFile.objects.create(job=self.job, is_output=True, name=name, data=data)

    @contextmanager
    def commit(self) -> Iterator[dict[str, Any]]:
        """One transaction for the chunk's writes and its result, which the caller fills in."""
        result: dict[str, Any] = {}
        with transaction.atomic():
            yield result
            mine = Chunk.objects.filter(
                pk=self._chunk.pk, status=JobStatus.RUNNING, attempts=self._chunk.attempts
            )
            status = JobStatus.FAILED if self.error else JobStatus.SUCCEEDED
            if not mine.update(status=status, result=result, error=self.error):
                raise _ClaimLostError
            settle_job(self.job.pk)

    def progress(self, fraction: float, message: str) -> None:
        if time.monotonic() - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self._reported = time.monotonic()
            running = Job.objects.filter(pk=self.job.pk, status=JobStatus.RUNNING)
            alone = self.job.chunks.count() == 1
            running.update(message=message, **({"progress": fraction} if alone else {}))

    def cancelled(self) -> bool:
        if time.monotonic() - self._asked >= _SECONDS_BETWEEN_REPORTS:
            self._asked = time.monotonic()
            self._cancelled = Job.objects.filter(pk=self.job.pk, cancel_requested=True).exists()
        return self._cancelled


def run_next_chunk(queue: str) -> bool:
    """Run one waiting chunk of `queue`, if there is any."""
    chunk = _claim(queue)
    if chunk is None:
        return False
    run = Run(chunk)
    with suppress(_ClaimLostError):
        try:
            if run.actor.user is None:
                raise PermissionDenied("The account that started this job was deleted.")
            get_handler(chunk.job.kind).work(run)
        except _ClaimLostError:
            raise
        except Exception as error:
            expected = isinstance(error, CalculationError | PermissionDenied | ConflictError)
            if not expected:
                logger.exception("%s failed", chunk)
            run.error = str(error) if expected else "An internal error; the server's log has it."
            with run.commit():
                pass
    return True


def _claim(queue: str) -> Chunk | None:
    # First chunks first, so that jobs take turns.
    waiting = claimable_chunks().filter(queue=queue).order_by("position", "job_id")
    while candidates := list(waiting.values_list("pk", "attempts")[:2]):
        pk, attempts = candidates[0]
        unclaimed = Chunk.objects.filter(pk=pk, status=JobStatus.QUEUED, attempts=attempts)
        if unclaimed.update(
            status=JobStatus.RUNNING, attempts=attempts + 1, heartbeat=timezone.now()
        ):
            chunk = Chunk.objects.select_related("job__project", "job__user").get(pk=pk)
            Job.objects.filter(pk=chunk.job_id, status=JobStatus.QUEUED).update(status="running")
            if len(candidates) > 1:
                ring(queue)
            return chunk
    return None
