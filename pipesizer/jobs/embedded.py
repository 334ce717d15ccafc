"""The workers that a server starts for itself, each in a process of its own."""

import atexit
import os
import threading

from django.conf import settings

from pipesizer.jobs.models import Queue, Worker
from pipesizer.jobs.processes import start_worker_process
from pipesizer.jobs.supervisor import Supervisor

# More would only wait for one another to write.
_MOST_BULK_WORKERS = 4


def start_embedded_workers(bulk_workers: int | None = None) -> None:
    """Unless told, there is a worker of the bulk queue for each core."""
    if not settings.REDIS_URL:
        # With no shared broker there is one server, so any other worker died with the last one.
        Worker.objects.all().delete()
    count = bulk_workers or min(_usable_cores(), _MOST_BULK_WORKERS)
    queues = [Queue.QUICK.value, *[Queue.BULK.value] * count, Queue.SLOW.value]
    # Most installations never search for a design, and an idle process takes 100 MB.
    supervisor = Supervisor(queues, start_worker_process, on_demand=[Queue.SLOW.value])
    supervisor.check()
    threading.Thread(target=supervisor.run, name="sweep", daemon=True).start()
    atexit.register(supervisor.stop)


def _usable_cores() -> int:
    # Where the system can say so, a container may be allowed fewer than the machine has.
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
