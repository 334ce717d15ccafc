"""Celery's broker where there is no Redis: the job rows themselves.

A message only says that a queue may hold work. So nothing is sent, and each idle worker makes one
up when it finds a chunk waiting, or a part of a long change. That needs no service, and works
between any processes.
"""

from queue import Empty
from typing import Any
from uuid import uuid4

from django.db import Error, connection
from kombu.transport import virtual

from pipesizer.jobs.celery import TASK
from pipesizer.jobs.models import Chunk, JobStatus, Queue
from pipesizer.jobs.settle import claimable_chunks
from pipesizer.records.models import WaitingPart

# Asked many times a second, and building a query set would cost ten times as much as running it.
_ANY_QUEUED = f"SELECT 1 FROM {Chunk._meta.db_table} WHERE status = %s AND queue = %s LIMIT 1"
_ANY_PART_FREE = f"SELECT 1 FROM {WaitingPart._meta.db_table} WHERE taken IS NULL LIMIT 1"


class Channel(virtual.Channel):
    def _get(self, queue: str, timeout: float | None = None) -> dict[str, Any]:
        if not _holds_work(queue):
            raise Empty
        name = str(uuid4())
        return {
            "body": "[[], {}, null]",
            "content-type": "application/json",
            "content-encoding": "utf-8",
            "headers": {"task": TASK, "id": name},
            "properties": {
                "delivery_tag": name,
                "delivery_info": {"exchange": "", "routing_key": queue},
            },
        }

    def _put(self, queue: str, message: object, **options: object) -> None:
        """The chunk's row is the message."""

    def _purge(self, queue: str) -> int:
        return 0


class Transport(virtual.Transport):
    Channel = Channel
    driver_type = driver_name = "database"


def _holds_work(queue: str) -> bool:
    try:
        with connection.cursor() as cursor:
            if queue == Queue.BULK:
                cursor.execute(_ANY_PART_FREE)
                if cursor.fetchone():
                    return True
            cursor.execute(_ANY_QUEUED, [JobStatus.QUEUED.value, queue])
            is_any_queued = cursor.fetchone() is not None
        return is_any_queued and claimable_chunks().filter(queue=queue).exists()
    except Error:
        # The sweep reports a database that is away.
        connection.close()
        return False
