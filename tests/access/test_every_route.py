"""Every page and API route, as anonymous, outsider, administrator and each role."""

import re
from pathlib import Path

import pytest
from django.db import transaction
from django.test import Client
from django.urls import get_resolver

from pipesizer.accounts.models import Token
from pipesizer.catalogue.models import CostIndex, Fluid, PipeClass
from pipesizer.jobs.models import Chunk
from pipesizer.jobs.run import run_chunk
from pipesizer.jobs.submit import submit
from pipesizer.projects.models import Role
from tests.support.story import MARK, tell_story

ROUTES = Path(__file__).with_name("routes.txt")
METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")
# The first two exist only with a provider, and have tests of their own. The last is the API's 404.
ELSEWHERE = {"sign-in/company/", "sign-in/company/callback/", "api/v1/"}


def known_routes(path=ROUTES):
    lines = path.read_text().splitlines()
    rows = [line.split() for line in lines if line and not line.startswith("#")]
    return {row[0].lstrip("/"): dict(zip(row[1::2], row[2::2], strict=True)) for row in rows}


def served_routes(patterns, prefix=""):
    for pattern in patterns:
        route = prefix + str(pattern.pattern)
        nested = getattr(pattern, "url_patterns", None)
        yield from [route] if nested is None else served_routes(nested, route)


def test_every_route_is_known():
    served = {re.sub(r"<.*?>", "{}", one) for one in served_routes(get_resolver().url_patterns)}
    assert served - ELSEWHERE == {re.sub(r"{.*?}", "{}", one) for one in known_routes()}


def placeholders(actors, project):
    story = tell_story(actors, project, ["pressure-drop"])
    return {name: thing.pk for name, thing in vars(story).items()} | {
        "code": project.code,
        "file": story.job.files.get().pk,
        "managers_job": submit(actors["manager"], project, "verify").pk,
        "own_request": story.job.pk,
        "user": actors["viewer"].user.pk,
        "username": "viewer",
        "kind": "pressure-drop",
        "topic": "sizing",
        "part": "fluids",
        "fluid": Fluid.objects.first().pk,
        "pipe_class": PipeClass.objects.first().pk,
        "index": CostIndex.objects.first().pk,
        "sheet": "xlsx",
        "one": 1,
        "case": b"Winter".hex(),
    }


def expected(who, needed, is_api):
    """The refusal that `who` must get, or None."""
    if needed == "anyone":
        return None
    if who == "anonymous":
        return 401 if is_api else "sign in"
    if needed in ("user", "admin"):
        return 403 if needed == "admin" and who != "admin" else None
    if who in ("outsider", "admin"):
        return 404
    return None if Role.values.index(who) >= Role.values.index(needed) else 403


def attempt(client, method, address):
    """What it answers. Whatever it changed is undone."""
    cookies = {name: cookie.value for name, cookie in client.cookies.items()}
    with transaction.atomic():
        response = client.generic(method, address, "{}", "application/json")
        body = response.getvalue()
        transaction.set_rollback(True)
    client.cookies.clear()
    client.cookies.load(cookies)
    to_sign_in = response.status_code == 302 and response.url.startswith("/sign-in/?next=")
    return "sign in" if to_sign_in else response.status_code, response.get("Content-Type", ""), body


def _claimed(job_id):
    """Other jobs must stay unfinished, so that they can be cancelled."""
    Chunk.objects.filter(job=job_id).update(status="running")
    return Chunk.objects.get(job=job_id)


@pytest.mark.slow
def test_each_route_admits_exactly_whom_it_should(actors, project, signed_in, api_as):
    things, faults = placeholders(actors, project), []
    for who in ("anonymous", *actors):
        portal, api = Client(), Client()
        if who != "anonymous":
            portal, api = signed_in(who), api_as(who).client
            things["own_token"] = Token.objects.get(user=actors[who].user).token_key
        if who in Role.values:
            asked = api.get("/api/v1/projects/P1/lines.csv", headers={"Prefer": "respond-async"})
            things["own_request"] = asked.json()["id"]
            run_chunk(_claimed(things["own_request"]))
        for route, needs in known_routes().items():
            is_api = route.startswith("api/v1/")
            address = "/" + route.format(**{"own_token": "x"} | things)
            for method in METHODS if who == "manager" else needs:
                status, media, body = attempt(api if is_api else portal, method, address)
                if method not in needs:
                    # A route for administrators may refuse the person before the method.
                    wrong = status != 405 and not (status == 403 and "admin" in needs.values())
                elif refusal := expected(who, needs[method], is_api):
                    wrong = status != refusal
                else:
                    wrong = status in ("sign in", 401, 403, 404, 405) or status >= 500
                    wrong |= method == "GET" and status >= 400
                unescaped = media.startswith("text/html") and MARK.encode() in body
                leaked = who not in Role.values and re.search(rb"x-mark|Test plant", body)
                if wrong or unescaped or leaked:
                    faults.append(f"{who} {method} {address}: {status}, {unescaped=}, {leaked=}")
    assert not faults, "\n".join(faults)


@pytest.mark.slow
def test_every_form_needs_its_csrf_token(actors, project):
    things = placeholders(actors, project)
    client = Client(enforce_csrf_checks=True)
    client.force_login(actors["manager"].user, "django.contrib.auth.backends.ModelBackend")
    for route, needs in known_routes().items():
        if "POST" in needs and not route.startswith("api/v1/"):
            response = client.post("/" + route.format(**things))
            assert response.status_code == 403, route
            assert "403_csrf.html" in [template.name for template in response.templates], route
            assert "default-src 'self'" in response["Content-Security-Policy"]
