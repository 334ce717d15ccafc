"""A large request is answered by a worker, just as it would have been on the spot."""

import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.urls import URLResolver, get_resolver

from pipesizer.api import long_requests, urls
from pipesizer.changes.projects import set_member
from pipesizer.exchange.networks.files import example_workbook
from pipesizer.jobs import large, requests
from pipesizer.jobs.handlers.request import CUT_SHORT
from pipesizer.jobs.models import Job, JobFile, Queue
from pipesizer.jobs.run import claim
from pipesizer.jobs.sweep import record_heartbeats
from pipesizer.portal.jobs import long_requests as portal
from pipesizer.projects.models import Role
from tests.calcs.network.builders import PLANT
from tests.support.project import run_jobs, sized_line
from tests.support.servers import ROOT

ASYNC = {"Prefer": "respond-async"}
ISSUE = {"label": "A", "purpose": "For design"}


@pytest.fixture
def all_large(actors, project, monkeypatch):
    """Everything is too large, and a worker takes whatever a request waits for."""
    sized_line(actors["engineer"], project)
    monkeypatch.setattr(large, "MOST", dict.fromkeys(large.MOST, 0))
    record_heartbeats({"bulk-1": Queue.BULK})
    waited = []

    def wait_for(job):
        waited.append(job.subject)
        run_jobs()
        return requests.wait_for(job)

    monkeypatch.setattr(long_requests, "wait_for", wait_for)
    return waited


def follow_job(client, response):
    """What the job's page leads to, once a worker has run."""
    assert response.url.startswith("/jobs/")
    assert "Waiting for a worker" in client.get(response.url).text
    run_jobs()
    return client.get(response.url, follow=True)


def test_every_long_route_exists():
    assert {name for _, name in portal.ROUTES} <= set(get_resolver().reverse_dict)


def test_every_api_view_is_routed_by_its_own_module():
    """That is all that a worker loads to answer a request."""
    included = [one for one in urls.urlpatterns if isinstance(one, URLResolver)]
    assert len(included) > 10
    for routes in included:
        modules = {route.callback.__module__ for route in routes.url_patterns}
        assert modules == {routes.urlconf_module.__name__}


def test_a_request_that_is_claimed_as_it_is_given_up_stays_with_its_worker(
    api, all_large, monkeypatch
):
    job = Job.objects.get(pk=api("GET", "projects/P1/lines.csv", expect=202, **ASYNC).json()["id"])
    changing_chunks = requests.changing_chunks

    def claimed_first(pk):
        claim(Queue.BULK, "bulk-1")
        return changing_chunks(pk)

    monkeypatch.setattr(requests, "changing_chunks", claimed_first)
    assert requests._take_back(job) is None
    job.refresh_from_db()
    assert (job.status, job.cancel_requested) == ("running", False)


def test_production_code_uses_no_test_utilities():
    sources = (ROOT / "pipesizer").rglob("*.py")
    imports = re.compile(r"^\s*(from|import) (django|rest_framework)\.test\b", re.MULTILINE)
    assert [file.name for file in sources if imports.search(file.read_text("utf-8"))] == []


def test_a_person_has_only_so_many_requests_waiting(api_as, signed_in, all_large):
    reader, address = api_as("viewer", read_only=True), "projects/P1/lines.csv"
    for _ in range(10):
        reader("GET", address, expect=202, **ASYNC)
    refusal = reader("GET", address, expect=429, **ASYNC)
    assert (refusal.json()["code"], refusal["Retry-After"]) == ("too-many-requests", "5")
    assert b"10 large requests" in signed_in("viewer").get("/projects/P1/lines/export/").content
    api_as("checker")("GET", address, expect=202, **ASYNC)
    assert b"L-1" in reader("GET", address, expect=200).getvalue()
    reader("GET", address, expect=202, **ASYNC)


def test_only_a_persons_newest_answers_are_kept(api, api_as, project, monkeypatch):
    monkeypatch.setattr(requests, "MOST_KEPT", 2)

    def ask(caller, method, route, body=None):
        job = caller(method, f"projects/P1/{route}", body, 202, **ASYNC).json()
        run_jobs()
        return f"jobs/{job['id']}/"

    viewer = api_as("viewer")
    theirs, change = ask(viewer, "GET", "lines.csv"), ask(api, "POST", "issues/", ISSUE)
    oldest, *kept = (ask(api, "GET", "lines.csv") for _ in range(4))
    api("GET", oldest, expect=404)
    assert api.get(change)["answer"] is None
    for job in kept:
        api("GET", f"{job}answer/", expect=200)
    viewer("GET", f"{theirs}answer/", expect=200)
    assert JobFile.objects.values("job").distinct().count() == 4


@pytest.mark.parametrize("address", ["lines.csv?q=L-", "events.csv", "bundle.zip"])
def test_a_released_route_gives_the_same_file(api, all_large, monkeypatch, address):
    monkeypatch.setattr(requests, "_PIECE", 100)
    by_worker = api("GET", f"projects/P1/{address}", expect=200)
    body = by_worker.getvalue()
    assert len(all_large) == 1
    assert not Job.objects.filter(kind="request").exists()
    monkeypatch.setattr(long_requests, "worker_is_there", lambda: False)
    here = api("GET", f"projects/P1/{address}", expect=200)
    # A zip holds the time.
    assert address.endswith("zip") or body == here.getvalue()
    assert len(body) > 100
    for name in ("Content-Type", "Content-Disposition", "Content-Security-Policy"):
        assert by_worker[name] == here[name]


def test_changes_keep_their_status_headers_and_refusals(api, project, all_large):
    key = {"Idempotency-Key": "one"}
    made = api("POST", "projects/P1/issues/", ISSUE, 201, **key).json()
    assert api("POST", "projects/P1/issues/", ISSUE, 201, **key).json() == made
    refusal = api("POST", "projects/P1/issues/", ISSUE, 400).json()
    assert refusal["problems"][0]["field"] == "label"

    basis = api("GET", "projects/P1/basis/")
    new = basis.json() | {"units": "US"}
    assert api("PUT", "projects/P1/basis/", new, **{"If-Match": basis["ETag"]})["ETag"] == '"2"'
    api("PUT", "projects/P1/basis/", new, 412, **{"If-Match": basis["ETag"]})

    added = api.upload(
        "projects/P1/network-imports/", "Ring ü.xlsx", example_workbook(project.display)
    )
    assert (added.status_code, added.json()["name"]) == (201, "Ring ü")
    assert len(all_large) == 6


def test_a_request_that_no_worker_takes_is_answered_on_the_spot(
    api, project, all_large, monkeypatch
):
    monkeypatch.setattr(long_requests, "wait_for", requests.wait_for)
    monkeypatch.setattr(requests, "SECONDS_TO_CLAIM", 0)
    api("POST", "projects/P1/issues/", ISSUE, 201)
    run_jobs()
    assert (project.issues.count(), project.jobs.get(kind="request").status) == (1, "cancelled")


def test_the_answer_goes_only_to_whoever_asked_while_they_may(api, api_as, actors, project):
    started = api("POST", "projects/P1/basis/preview/", project.basis, 202, **ASYNC)
    assert started.json()["answer"] is None
    run_jobs()
    job = api.get(started["Location"].removeprefix("/api/v1/"))
    assert (job["status"], job["files"], api.get(job["answer"])["lines"]) == ("succeeded", [], 0)
    manager = api_as("manager")
    assert manager.get(f"jobs/{job['id']}/")["answer"] is None
    manager("GET", job["answer"], expect=404)
    for file in Job.objects.get(pk=job["id"]).files.all():
        manager("GET", f"jobs/{job['id']}/files/{file.pk}/", expect=404)
    set_member(actors["manager"], project, actors["engineer"].user, Role.VIEWER)
    api("GET", job["answer"], expect=404)
    api("POST", "projects/P1/basis/preview/", project.basis, 403, **ASYNC)


def test_a_change_whose_worker_died_is_not_made_again(api, project, all_large):
    job = api("POST", "projects/P1/issues/", ISSUE, 202, **ASYNC).json()
    project.jobs.get(pk=job["id"]).chunks.update(payload={"begun": True})
    run_jobs()
    assert api.get(f"jobs/{job['id']}/")["message"] == CUT_SHORT
    api("POST", f"jobs/{job['id']}/retry/", expect=409)
    assert not project.issues.exists()


def test_the_portal_follows_an_export_to_its_file(signed_in, all_large):
    viewer = signed_in("viewer")
    page = follow_job(viewer, viewer.get("/projects/P1/lines/export/?format=csv"))
    assert "Download P1-lines.csv" in page.text
    address = page["Refresh"].partition("url=")[2]
    assert b"L-1" in viewer.get(address).getvalue()
    assert signed_in("manager").get(address).status_code == 404


def test_the_portal_follows_a_change_to_its_page(signed_in, project, all_large):
    engineer = signed_in("engineer")
    assert signed_in("viewer").post("/projects/P1/issues/", ISSUE).status_code == 403
    page = follow_job(engineer, engineer.post("/projects/P1/issues/", ISSUE))
    assert "Issue A is frozen" in page.text
    answer = page.redirect_chain[0][0]
    engineer.get(answer)
    assert engineer.get(answer, follow=True).text.count("Issue A is frozen") == 1

    file = SimpleUploadedFile("Ring.xlsx", example_workbook(project.display))
    follow_job(
        engineer, engineer.post("/projects/P1/networks/", {"action": "import", "file": file})
    )
    assert project.networks.get().name == "Ring"


def test_a_delivered_form_can_be_posted(signed_in, project, all_large):
    engineer = signed_in("engineer")
    page = follow_job(engineer, engineer.post("/projects/P1/issues/", ISSUE | {"label": "?"}))
    assert "must be 1 to 20 letters" in page.text
    token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', page.text)[1]
    engineer.handler.enforce_csrf_checks = True
    again = engineer.post(page.redirect_chain[-1][0], ISSUE | {"csrfmiddlewaretoken": token})
    follow_job(engineer, again)
    assert project.issues.get().label == "A"


@pytest.mark.parametrize(
    ("lines", "headers", "status"),
    [
        ([{"tag": "L-1", "flow": "9 m3/h"}, {"tag": "NEW"}], {"Idempotency-Key": "one"}, 200),
        ([{"tag": "NEW"}, {"tag": "L-1", "flow": "9 kg"}], {}, 400),
        ([{"tag": "NEW", "flwo": 1}], {}, 400),
        ([{"tag": "L-1", "version": 7}], {}, 409),
        ([{"tag": "L-1", "version": 7}], {"If-Match": '"1"'}, 412),
    ],
)
def test_many_lines_get_the_same_answer_from_a_worker(
    api, project, all_large, monkeypatch, lines, headers, status
):
    def send():
        with transaction.atomic():
            address = "projects/P1/lines/?reason=Revised"
            answer = api("PATCH", address, {"lines": lines}, status, **headers).json()
            events = project.chain.events.order_by("sequence")
            told = [(one.action, one.content["via"], one.content["reason"]) for one in events]
            transaction.set_rollback(True)
        # PostgreSQL does not give an id twice.
        return answer | {"added": len(answer.get("added", ()))}, told

    by_worker = send()
    assert all_large == ["Add or change lines"]
    monkeypatch.setattr(long_requests, "worker_is_there", lambda: False)
    assert by_worker == send()


def test_a_body_that_cannot_be_handed_over_is_refused_on_the_spot(api, all_large):
    nested = []
    for _ in range(300):
        nested = [nested]
    api("PATCH", "projects/P1/lines/", {"lines": nested}, 400)
    assert all_large == []


def test_a_large_network_is_saved_by_a_worker(api, all_large):
    body = {"name": "Plant", "definition": PLANT}
    made = api("POST", "projects/P1/networks/", body, 201, **{"Idempotency-Key": "one"})
    again = api("POST", "projects/P1/networks/", body, 201, **{"Idempotency-Key": "one"})
    assert (again.json(), again["Idempotency-Replayed"]) == (made.json(), "true")
    address, renamed = f"networks/{made.json()['id']}/", body | {"name": "Works"}
    assert api("PUT", address, renamed, 200, **{"If-Match": made["ETag"]})["ETag"] == '"2"'
    api("PUT", address, body, 412, **{"If-Match": made["ETag"]})
    assert all_large == ["Save a network"] * 4


@pytest.mark.slow
def test_a_large_records_sheet_is_drawn_by_a_worker(
    api_as, signed_in, project, all_large, monkeypatch
):
    monkeypatch.setitem(large.MOST, "signatures", 5)
    record, checker = project.records.get(), api_as("checker")
    checker("GET", f"records/{record.pk}/sheet.pdf")
    assert all_large == []

    monkeypatch.setattr(large, "_BYTES_OF_A_SHEET", 100)
    assert checker("GET", f"records/{record.pk}/sheet.pdf").getvalue().startswith(b"%PDF")
    checker.post("projects/P1/signatures/", {"records": [record.pk], "meaning": "checked"})
    assert all_large == ["Print a sheet", "Sign records"]
    client = signed_in("approver")
    page = follow_job(client, client.post(f"/records/{record.pk}/sign/", {"meaning": "approved"}))
    assert "as approved." in page.text
    assert project.calculations.get().approved_revision == 1
