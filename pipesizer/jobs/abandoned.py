"""Finishing a long change whose process stopped before it had saved every part."""

import logging
import threading
from datetime import timedelta

from django.db import connection
from django.utils import timezone

from pipesizer.changes.saving_parts import finish_change
from pipesizer.projects.models import Project
from pipesizer.records.models import WaitingPart

logger = logging.getLogger(__name__)

SECONDS_UNTIL_ABANDONED = 20

_finishing = threading.Lock()


def abandoned_projects() -> list[Project]:
    silent = timezone.now() - timedelta(seconds=SECONDS_UNTIL_ABANDONED)
    parts = WaitingPart.objects.filter(change__last_saved__lt=silent)
    return list(Project.objects.filter(pk__in=parts.values("change__project")))


def start_finishing_changes() -> None:
    """In a thread, so that heartbeats go on."""
    if (projects := abandoned_projects()) and _finishing.acquire(blocking=False):
        threading.Thread(target=_finish, args=[projects], daemon=True).start()


def _finish(projects: list[Project]) -> None:
    try:
        for project in projects:
            try:
                finish_change(project)
            except Exception:
                logger.exception("A change to %s is still unfinished", project)
    finally:
        connection.close()
        _finishing.release()
