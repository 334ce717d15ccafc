"""Holds a worker, or kills it, between computing a chunk and sealing it.

The processes under test load this through `trapped_settings`. It does nothing until
a test sets the trap by making a file.
"""

import logging
import os
import signal
import time
from pathlib import Path

from tests.support.servers import wait_for

_FOLDER = "TRAP_FOLDER"


class Trap:
    def __init__(self, folder):
        self._folder = folder
        self.settings = {
            _FOLDER: str(folder),
            "DJANGO_SETTINGS_MODULE": "tests.deployment.trapped_settings",
        }

    def hold(self, tag):
        """Every worker that has computed this line waits, until `release`."""
        (self._folder / f"hold {tag}").touch()

    def kill(self, tag):
        (self._folder / f"kill {tag}").touch()

    def caught_processes(self):
        return [int(file.name.split()[1]) for file in self._folder.glob("caught *")]

    def caught(self):
        return len(self.caught_processes())

    def wait_for_catch(self, count=1):
        wait_for(lambda: self.caught() >= count, "a worker to reach the trap")

    def wait_for_interruption(self):
        """Until a worker has given its part up, unable even to record that it failed."""
        wait_for((self._folder / "interrupted").exists, "a worker to be interrupted")

    def release(self):
        for file in self._folder.iterdir():
            file.unlink()


class InterruptionMarker(logging.Handler):
    """For the worker's logger. An empty file can be made when no log can be written."""

    def emit(self, record):
        if "was interrupted" in record.msg:
            Path(os.environ[_FOLDER], "interrupted").touch()


def trapped(compute_drafts):
    def compute(*arguments):
        drafts = compute_drafts(*arguments)
        folder, tags = Path(os.environ[_FOLDER]), {draft.calculation.title for draft in drafts}
        for order in folder.iterdir():
            action, _, tag = order.name.partition(" ")
            if tag in tags:
                (folder / f"caught {os.getpid()}").touch()
                if action == "kill":
                    os.kill(os.getpid(), signal.SIGKILL)
                while order.exists():
                    time.sleep(0.05)
        return drafts

    return compute
