"""Whatever the portal can do with a project, the API can."""

import ast
import importlib
import inspect
from pathlib import Path

from pipesizer.projects.models import Role
from tests.access.test_every_route import known_routes
from tests.support.servers import ROOT

STANDINGS = ["anyone", "user", *Role.values]
# The portal's writes that the API does not import, and why.
ONLY_IN_THE_PORTAL = {
    "seal_drafts": "The portal sizes a few lines while a person waits; a job does the same.",
    "undo": "The grid's Undo calls it at once; the API's job calls the same.",
    "project_change": "It is the lock around a grid's edits, and changes nothing itself.",
}


def counterparts():
    """By the portal's method and route, those of the API, and a None for each reason."""
    found = {}
    for line in Path(__file__).with_name("portal_counterparts.txt").read_text().splitlines():
        match line.split():
            case [] | ["#", *_]:
                pass
            case [">", method, route]:
                found[next(reversed(found))].append((method, f"api/v1/{route}"))
            case ["!", _, *_]:
                found[next(reversed(found))].append(None)
            case words:
                method, route = words
                found[method, route.lstrip("/")] = []
    return found


def standings():
    routes = known_routes().items()
    return {(method, route): needed for route, needs in routes for method, needed in needs.items()}


def test_each_route_of_a_project_has_a_counterpart_or_a_reason():
    listed, needs = counterparts(), standings()
    of_projects = {
        (method, route)
        for (method, route), needed in needs.items()
        if needed in Role.values and not route.startswith("api/v1/")
    }
    assert of_projects - {route for route, theirs in listed.items() if theirs} == set()
    assert listed.keys() - needs.keys() == set()


def test_a_counterpart_exists_and_needs_no_higher_role():
    """That no route admits too many is tested with the routes themselves."""
    needs = standings()
    for ours, theirs in counterparts().items():
        for route in filter(None, theirs):
            assert STANDINGS.index(needs[route]) <= STANDINGS.index(needs[ours]), (ours, route)


def writes_of(package):
    """The functions that it imports which act for someone, on a project or a thing in one."""
    names = set()
    for file in (ROOT / "pipesizer" / package).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if not isinstance(node, ast.ImportFrom) or node.module == "pipesizer.changes.users":
                continue
            if node.module.startswith(
                ("pipesizer.changes", "pipesizer.exchange", "pipesizer.jobs")
            ):
                members = vars(importlib.import_module(node.module))
                names |= {one.name for one in node.names if _acts(members.get(one.name))}
    return names


def _acts(member):
    return inspect.isfunction(member) and "actor" in inspect.signature(member).parameters


def test_the_api_makes_every_change_that_the_portal_makes():
    """So a new button on an old page is noticed too."""
    assert writes_of("portal") - writes_of("api") == ONLY_IN_THE_PORTAL.keys()
