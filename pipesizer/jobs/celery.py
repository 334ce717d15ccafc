"""The Celery app. A message names only a queue: it says that there may be work, not which."""

import logging
import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pipesizer.settings")

logger = logging.getLogger(__name__)

_REDIS_URL = os.environ.get("REDIS_URL")
_TIMEOUTS = {"socket_timeout": 2, "socket_connect_timeout": 2}

app = Celery("pipesizer", broker=_REDIS_URL or "memory://localhost/")
app.conf.update(
    task_ignore_result=True,
    task_publish_retry=False,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_transport_options=_TIMEOUTS if _REDIS_URL else {"polling_interval": 0.02},
    worker_hijack_root_logger=False,
    worker_redirect_stdouts=False,
)


@app.task(name="pipesizer.work")
def work(queue: str) -> None:
    from pipesizer.jobs.run import run_next_chunk

    run_next_chunk(queue)


def ring(queue: str) -> None:
    """A lost ring loses no work, since the sweep rings again."""
    try:
        work.apply_async((queue,), queue=queue)
    except Exception as error:
        logger.warning("The broker cannot be reached, so the work waits for the sweep: %s", error)
