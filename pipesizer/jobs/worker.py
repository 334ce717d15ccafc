"""One Celery worker: it serves one queue, a chunk at a time."""

import gc
import logging
import os
import time

from django.db import Error, close_old_connections, connection

from calcs.fluid.coolprop import load_coolprop
from calcs.kinds import KIND_NAMES, LINE_SIZING, get_kind
from pipesizer.changes.saving_parts import save_free_parts
from pipesizer.diskspace import note_if_disk_full
from pipesizer.jobs.celery import TASK, new_app
from pipesizer.jobs.handler import get_handler
from pipesizer.jobs.models import Queue
from pipesizer.jobs.run import claim, run_chunk
from pipesizer.jobs.settle import waiting_queues
from pipesizer.jobs.sweep import release
from pipesizer.records.models import WaitingPart

logger = logging.getLogger(__name__)

_OBJECTS_OF_A_CHUNK = 100_000
_SECONDS_OF_A_LARGE_CHUNK = 8
_DATABASE_FAULT = "the database failed while it ran; the worker's log has the details"


def run_worker(name: str, queue: str) -> None:
    """Blocks for as long as the worker lives."""
    # A chunk's objects nearly all die with it, so cycles are mostly looked for between chunks.
    gc.set_threshold(_OBJECTS_OF_A_CHUNK)
    app = new_app()
    app.set_current()

    @app.task(name=TASK, shared=False, lazy=False)
    def work() -> None:
        _drain(name, queue)

    app.WorkController(
        hostname=name,
        queues=[queue],
        pool_cls="solo",
        concurrency=1,
        # Windows has none, and a worker that runs one task at a time needs none.
        use_eventloop=False,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    ).start()


def warm_up(*, fluid_library: bool = True) -> None:
    """Load what the first calculation would otherwise wait seconds for."""
    # The other kinds bring SciPy, whose memory a worker that only sizes lines can do without.
    for kind in KIND_NAMES if fluid_library else [LINE_SIZING]:
        get_kind(kind)
    for job_kind in ("line-import", "line-sizing", "verify"):
        get_handler(job_kind)
    if fluid_library:
        load_coolprop()
    # Work makes many small objects and few cycles; the default of 700 spends a fifth on looking.
    # What is in use at one look is soon garbage, so the older generations must not wait long.
    gc.set_threshold(20_000, 2, 2)
    # Or every full collection would stop all threads to walk the libraries' objects.
    gc.collect()
    gc.freeze()


def _drain(name: str, queue: str) -> None:
    longest, chunk = 0.0, None
    while True:
        close_old_connections()
        start = time.process_time()
        try:
            if chunk := chunk or claim(queue, name):
                chunk = run_chunk(chunk, goes_on=True)
            elif not _help_with_a_change(queue):
                break
        except Exception as error:
            logger.warning("%s was interrupted: %r", name, error)
            # A full disk is no fault of the chunk's, so that attempt does not count.
            _release_when_possible(name, None if note_if_disk_full(error) else _DATABASE_FAULT)
            break
        longest = max(longest, time.process_time() - start)
        gc.collect(0)
    if queue != Queue.QUICK and longest > _SECONDS_OF_A_LARGE_CHUNK:
        # Python keeps most of the memory that it once needed. The supervisor starts a new process.
        connection.close()
        os._exit(0)


def _help_with_a_change(queue: str) -> bool:
    parts = WaitingPart.objects.all()
    return queue == Queue.BULK and save_free_parts(parts, lambda: queue not in waiting_queues())


def _release_when_possible(name: str, cause: str | None) -> None:
    """No sweep takes a chunk from a live worker, so this must wait for the database."""
    while True:
        connection.close()
        time.sleep(1)
        try:
            return release(name, cause)
        except Error as error:
            note_if_disk_full(error)
