"""Celery workers as threads of the server's process."""

import threading

from pipesizer.jobs.celery import app
from pipesizer.jobs.models import Queue
from pipesizer.jobs.settle import ring_for_waiting_work


def start_embedded_workers() -> None:
    for queue in Queue.values:
        worker = app.WorkController(
            hostname=f"{queue}@embedded",
            queues=[queue],
            pool_cls="solo",
            concurrency=1,
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        threading.Thread(target=worker.start, name=f"worker-{queue}", daemon=True).start()
    ring_for_waiting_work()
