"""Supervising a process's workers. It outlives any failure of the database."""

import logging
import threading
import time
from collections.abc import Callable, Collection, Sequence
from multiprocessing.process import BaseProcess

from django.db import connection

from pipesizer.diskspace import note_if_disk_full
from pipesizer.jobs.abandoned import start_finishing_changes
from pipesizer.jobs.housekeeping import clear_expired
from pipesizer.jobs.mail import start_sending_mail
from pipesizer.jobs.models import Worker
from pipesizer.jobs.settle import waiting_queues
from pipesizer.jobs.sweep import (
    SECONDS_BETWEEN_HEARTBEATS,
    WORKER_LOST,
    live_workers,
    record_heartbeats,
    release,
    sweep,
    worker_name,
)

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_SWEEPS = 1
_SECONDS_BETWEEN_CLEANUPS = 3600
_SECONDS_BETWEEN_MAILINGS = 20


class Supervisor:
    """Runs one worker for each entry of `queues`, and replaces any that dies.

    It also records their heartbeats, sweeps for lost work, has queued mail sent, and has
    abandoned changes finished.

    `start` takes a name and a queue, and returns a running process of that name. A queue that is
    `on_demand` has its worker listed at once, but a process only from when work first waits.
    """

    def __init__(
        self,
        queues: Sequence[str],
        start: Callable[[str, str], BaseProcess],
        on_demand: Collection[str] = (),
    ) -> None:
        self._queues = queues
        self._start = start
        self._on_demand = on_demand
        self._worker_names = [worker_name(queue) for queue in queues]
        self._runners: dict[int, BaseProcess] = {}
        self._sweep_name = worker_name("")
        self._next_heartbeat = self._next_cleanup = self._next_mail = self._sweep_from = 0.0
        self._failing = self._stopped = False
        self._lock = threading.Lock()

    def run(self) -> None:
        while not self._stopped:
            self.check()
            time.sleep(_SECONDS_BETWEEN_SWEEPS)

    def check(self) -> None:
        try:
            with self._lock:
                if not self._stopped:
                    self._replace_dead_workers()
                    self._heartbeat_and_sweep()
        except Exception as error:
            note_if_disk_full(error)
            if not self._failing:
                logger.warning("The sweep waits for the database: %s", error)
            self._failing = True
            connection.close()
        else:
            self._failing = False

    def stop(self) -> None:
        """Hand running chunks back. If that fails, another sweep finds them by their silence."""
        with self._lock:
            self._stopped = True
        for runner in self._runners.values():
            runner.kill()
            runner.join()
        try:
            for name in self._names():
                _remove_worker(name, None)
        except Exception as error:
            logger.warning("Running jobs could not be handed back: %s", error)

    def _names(self) -> dict[str, str]:
        return dict(zip(self._worker_names, self._queues, strict=True)) | {self._sweep_name: ""}

    def _replace_dead_workers(self) -> None:
        for at, queue in enumerate(self._queues):
            if runner := self._runners.get(at):
                if runner.is_alive():
                    continue
                if runner.exitcode != 0:
                    logger.warning("%s died, and is being replaced", runner.name)
                _remove_worker(runner.name, WORKER_LOST)
                del self._runners[at]
                self._worker_names[at], self._next_heartbeat = worker_name(queue), 0.0
            if queue in self._on_demand and queue not in waiting_queues():
                continue
            name = self._worker_names[at]
            # Before it can claim anything, or a sweep would take it for lost.
            record_heartbeats({name: queue})
            self._runners[at] = self._start(name, queue)

    def _heartbeat_and_sweep(self) -> None:
        now = time.monotonic()
        if now >= self._next_heartbeat:
            record_heartbeats(self._names())
            self._next_heartbeat = now + SECONDS_BETWEEN_HEARTBEATS
        # While the database was away or locked no heartbeat was kept, so allow time for them.
        if self._failing or time.monotonic() - now > SECONDS_BETWEEN_HEARTBEATS:
            self._sweep_from = time.monotonic() + 2 * SECONDS_BETWEEN_HEARTBEATS
        if now >= self._sweep_from:
            sweep(self._names())
        if now >= self._next_mail:
            self._next_mail = now + _SECONDS_BETWEEN_MAILINGS
            start_sending_mail()
            start_finishing_changes()
        if now >= self._next_cleanup:
            self._next_cleanup = now + _SECONDS_BETWEEN_CLEANUPS
            Worker.objects.exclude(name__in=live_workers().values("name")).delete()
            clear_expired()


def _remove_worker(name: str, cause: str | None) -> None:
    release(name, cause)
    Worker.objects.filter(name=name).delete()
