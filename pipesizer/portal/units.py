"""The reader's choice of SI or US units, which lasts for their session."""

from dataclasses import replace
from typing import Literal

from calcs.units.display import Display
from pipesizer.portal.pages import Request
from pipesizer.projects.models import Project


def chosen_display(
    request: Request, project: Project | None = None, field: str = "units"
) -> Display:
    """Unless the request says otherwise, a project's pages are in its own units."""
    usual = project.display if project else Display(_outside_projects(request))
    asked = request.POST.get(field) or request.GET.get(field)
    if asked not in ("SI", "US"):
        return usual
    if project is None and asked != usual.system:
        request.session["units"] = asked
    return replace(usual, system="US" if asked == "US" else "SI")


def _outside_projects(request: Request) -> Literal["SI", "US"]:
    """Until the reader chooses, those of the project that they last opened."""
    session = request.session
    return "US" if session.get("units", session.get("project_units")) == "US" else "SI"
