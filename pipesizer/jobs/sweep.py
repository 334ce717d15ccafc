"""Heartbeats, and finding the work whose worker or message was lost."""

import logging
import secrets
import socket
import time
from collections import Counter
from collections.abc import Collection, Mapping
from datetime import timedelta

from django.db import connection
from django.db.models import QuerySet
from django.db.models.functions import Now

from pipesizer.jobs.celery import ring
from pipesizer.jobs.housekeeping import clear_expired
from pipesizer.jobs.models import Chunk, JobStatus, Worker
from pipesizer.jobs.settle import changing_chunks, waiting_queues

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
SECONDS_BETWEEN_SWEEPS = 1
SECONDS_BETWEEN_BEATS = 3
SECONDS_UNTIL_LOST = 15
GIVEN_UP = f"Given up after {MOST_ATTEMPTS} attempts"
WORKER_LOST = "its worker stopped without finishing it. It may need more memory than there is"

_SECONDS_BETWEEN_CLEARINGS = 3600


def worker_name(queue: str) -> str:
    """Never used twice, so that a restarted worker is not taken for the one that died."""
    return f"{queue or 'sweep'}-{secrets.token_hex(4)}@{socket.gethostname()}"


def live_workers() -> QuerySet[Worker]:
    return Worker.objects.filter(heartbeat__gte=Now() - timedelta(seconds=SECONDS_UNTIL_LOST))


def beat(workers: Mapping[str, str]) -> None:
    """`workers` maps names to queues."""
    host = socket.gethostname()
    Worker.objects.bulk_create(
        [Worker(name, host, queue, Now()) for name, queue in workers.items()],
        update_conflicts=True,
        update_fields=["heartbeat"],
        unique_fields=["name"],
    )


def release(worker: str, cause: str | None) -> None:
    """Put a worker's chunk back in the queue, or fail it once its attempts are spent.

    With no `cause` the worker was asked to stop, and the attempt does not count.
    """
    held = Chunk.objects.filter(status=JobStatus.RUNNING, worker=worker)
    for job_id in set(held.values_list("job_id", flat=True)):
        with changing_chunks(job_id) as job:
            job.message = ""
            for chunk in held.filter(job=job):
                chunk.status = JobStatus.QUEUED
                if cause is None:
                    chunk.attempts -= 1
                else:
                    logger.warning("Attempt %d at %s ended: %s", chunk.attempts, chunk, cause)
                    if chunk.attempts >= MOST_ATTEMPTS:
                        chunk.status, chunk.error = JobStatus.FAILED, f"{GIVEN_UP}: {cause}."
                chunk.save(update_fields=["status", "attempts", "error"])


def sweep(known_alive: Collection[str] = ()) -> None:
    alive = live_workers().values("name")
    running = Chunk.objects.filter(status=JobStatus.RUNNING)
    unheard = running.exclude(worker__in=alive).values_list("worker", flat=True)
    for worker in set(unheard).difference(known_alive):
        release(worker, WORKER_LOST)
    # Ringing only for idle workers keeps messages from piling up in the broker.
    if waiting := waiting_queues():
        idle = Counter(live_workers().values_list("queue", flat=True))
        idle -= Counter(running.values_list("queue", flat=True))
        for queue in waiting.intersection(idle):
            ring(queue)


class Attendant:
    """Beats for a process's workers, and sweeps. It outlives any failure of the database."""

    def __init__(self) -> None:
        # By name, the queue of each worker that this process vouches for.
        self.workers: dict[str, str] = {}
        self._next_beat = self._next_clearing = self._steady_from = 0.0
        self._failing = False

    def enrol(self, queue: str) -> str:
        """Returns the new worker's name."""
        name = worker_name(queue)
        beat({name: queue})
        self.workers[name] = queue
        return name

    def dismiss(self, name: str, cause: str | None) -> None:
        release(name, cause)
        Worker.objects.filter(name=name).delete()
        self.workers.pop(name, None)

    def dismiss_all(self) -> None:
        """On the way out. If this fails, another sweep finds the chunks by their silence."""
        try:
            for name in list(self.workers):
                self.dismiss(name, None)
        except Exception as error:
            logger.warning("Running jobs could not be handed back: %s", error)

    def attend_for_ever(self) -> None:
        while True:
            self.attend()
            time.sleep(SECONDS_BETWEEN_SWEEPS)

    def attend(self) -> None:
        try:
            self.take_turn()
        except Exception as error:
            if not self._failing:
                logger.warning("The sweep waits for the database: %s", error)
            self._failing = True
            connection.close()
        else:
            self._failing = False

    def take_turn(self) -> None:
        now = time.monotonic()
        if now >= self._next_beat:
            beat(self.workers)
            self._next_beat = now + SECONDS_BETWEEN_BEATS
        # When the database was away or locked, nobody could beat: give the others time to.
        if self._failing or time.monotonic() - now > SECONDS_BETWEEN_BEATS:
            self._steady_from = time.monotonic() + 2 * SECONDS_BETWEEN_BEATS
        if now >= self._steady_from:
            sweep(self.workers)
        if now >= self._next_clearing:
            self._next_clearing = now + _SECONDS_BETWEEN_CLEARINGS
            Worker.objects.exclude(name__in=live_workers().values("name")).delete()
            clear_expired()
