"""The real settings, and an app that lays the trap."""

import logging

from django.apps import AppConfig

from pipesizer.settings import *  # noqa: F403
from pipesizer.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, f"{__name__}.TrapConfig"]


class TrapConfig(AppConfig):
    name = "tests.deployment"

    def ready(self):
        from pipesizer.jobs.handlers import calculate
        from tests.deployment.trap import InterruptionMarker, trapped

        calculate.compute_drafts = trapped(calculate.compute_drafts)
        logging.getLogger("pipesizer.jobs.worker").addHandler(InterruptionMarker())
