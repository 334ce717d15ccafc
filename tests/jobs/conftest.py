import pytest

from pipesizer.jobs.handler import Handler, Part
from pipesizer.jobs.handlers import verify
from pipesizer.jobs.submit import submit
from pipesizer.projects.models import Role


@pytest.fixture
def job_of(actors, project, monkeypatch):
    """job_of(work, parts) submits, as the engineer, a job whose handler is `work`."""

    def submitted(work, parts=None, upload=None):
        handler = Handler(Role.ENGINEER, work, lambda *_: parts or [Part()])
        monkeypatch.setattr(verify, "HANDLER", handler)
        return submit(actors["engineer"], project, "verify", {"given": 1}, upload)

    return submitted
