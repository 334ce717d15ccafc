"""Celery workers as threads of the server's process."""

import atexit
import sys
import threading

from django.conf import settings

from pipesizer.jobs.models import Queue, Worker
from pipesizer.jobs.sweep import WORKER_LOST, Attendant
from pipesizer.jobs.worker import run_worker, stopping

# A request gives up the interpreter at every row that it reads. At the default of 5 ms, getting
# it back from a busy worker costs far more than the request's own work.
_SWITCH_SECONDS = 0.0002


class _Threads(Attendant):
    def __init__(self) -> None:
        super().__init__()
        self._threads: dict[str, threading.Thread] = {}

    def take_turn(self) -> None:
        for queue in Queue.values:
            thread = self._threads.get(queue)
            if thread and thread.is_alive():
                continue
            if thread:
                self.dismiss(thread.name, WORKER_LOST)
            name = self.enrol(queue)
            thread = threading.Thread(target=run_worker, args=(name, queue), name=name, daemon=True)
            self._threads[queue] = thread
            thread.start()
        super().take_turn()


def start_embedded_workers() -> None:
    sys.setswitchinterval(_SWITCH_SECONDS)
    if not settings.REDIS_URL:
        # With no shared broker there is one server, so any other worker died with the last one.
        Worker.objects.all().delete()
    attendant = _Threads()
    attendant.attend()
    threading.Thread(target=attendant.attend_for_ever, name="sweep", daemon=True).start()
    # These run in reverse order.
    atexit.register(attendant.dismiss_all)
    atexit.register(stopping.set)
