"""Size every line that is new or stale."""

from typing import Any

from pipesizer.jobs.handler import Handler, Part
from pipesizer.jobs.handlers.calculate import line_parts, work
from pipesizer.projects.models import Project, Role


def _plan(project: Project, parameters: dict[str, Any]) -> list[Part]:
    return line_parts(project.calculations.needing_work())


HANDLER = Handler(Role.ENGINEER, work, _plan)
