"""Deriving a job's status from its chunks, and ringing for those that can run."""

from collections import Counter
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from pipesizer.jobs.celery import ring
from pipesizer.jobs.models import UNFINISHED, Chunk, Job, JobStatus


def claimable_chunks() -> QuerySet[Chunk]:
    earlier = Chunk.objects.filter(
        job=OuterRef("job"), stage__lt=OuterRef("stage"), status__in=UNFINISHED
    )
    return Chunk.objects.filter(~Exists(earlier), status=JobStatus.QUEUED)


def ring_for_waiting_work() -> None:
    for queue in list(claimable_chunks().values_list("queue", flat=True).distinct()):
        ring(queue)


def settle_job(job_id: int) -> Job:
    """Call in the transaction that changed one of its chunks."""
    job = Job.objects.select_for_update().get(pk=job_id)
    chunks = list(job.chunks.order_by("position").values_list("status", "result", "error"))
    counts = Counter(status for status, _, _ in chunks)
    waiting = counts[JobStatus.QUEUED] + counts[JobStatus.RUNNING]
    job.progress = 1 - waiting / len(chunks) if chunks else 1.0
    job.result = _merged([result for _, result, _ in chunks])
    if waiting:
        job.status = (
            JobStatus.QUEUED if counts[JobStatus.QUEUED] == len(chunks) else JobStatus.RUNNING
        )
        transaction.on_commit(ring_for_waiting_work, robust=True)
    else:
        job.message = next((error for _, _, error in chunks if error), "")
        job.finished = timezone.now()
        if job.cancel_requested:
            job.status = JobStatus.CANCELLED
        else:
            job.status = JobStatus.FAILED if counts[JobStatus.FAILED] else JobStatus.SUCCEEDED
    job.save()
    return job


def _merged(results: list[dict[str, Any]]) -> dict[str, Any]:
    """Counts add up; anything else is the last chunk's."""
    merged: dict[str, Any] = {}
    for result in results:
        for key, value in result.items():
            merged[key] = merged.get(key, 0) + value if type(value) is int else value
    return merged
