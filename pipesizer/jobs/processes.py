"""Workers as child processes.

The parent records their heartbeats, since a worker deep in a solver could miss any number of them.
"""

import multiprocessing
import os
import signal
import threading
from multiprocessing.process import BaseProcess

_NICENESS = 5


def start_worker_process(name: str, queue: str) -> BaseProcess:
    # A forked child would share its parent's database connection.
    context = multiprocessing.get_context("spawn")
    process = context.Process(target=_work, args=(name, queue), name=name)
    process.start()
    return process


def _work(name: str, queue: str) -> None:
    import django

    # Ctrl+C reaches the whole group; the parent hands the chunks back and ends its children.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    django.setup()

    from pipesizer.jobs.models import Queue
    from pipesizer.jobs.worker import run_worker, warm_up
    from pipesizer.queued_sqlite.base import wait_patiently

    # CoolProp takes seconds and 80 MB, so it is loaded ahead only where someone would wait for it.
    warm_up(fluid_library=queue == Queue.QUICK and _uses_fluid_library())
    if queue != Queue.QUICK:
        wait_patiently()
        # So that requests get a core when they need one. Windows has no such call.
        if hasattr(os, "nice"):
            os.nice(_NICENESS)
    run_worker(name, queue)


def _uses_fluid_library() -> bool:
    from django.db import Error

    from pipesizer.projects.models import Line, Stream

    try:
        return any(one.objects.filter(fields__has_key="fluid").exists() for one in (Line, Stream))
    except Error:
        return True


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
