"""A few lines whose fluids are slow to work out hold neither the lock nor a request for long."""

from itertools import count
from types import SimpleNamespace

import pytest
from django.db import connection
from django.urls import reverse

from calcs.interruption import checkpoint
from calcs.kinds import get_kind
from calcs.sizing.lines import LineResolver
from pipesizer import deadline
from pipesizer.api import long_requests
from pipesizer.catalogue.models import PipeClass
from pipesizer.changes import saving_parts, scope
from pipesizer.changes.catalogue import save_entry
from pipesizer.changes.in_parts import save_line
from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.saving_parts import save_free_parts
from pipesizer.changes.waiting import waiting_parts
from pipesizer.errors import ConflictError
from pipesizer.jobs import requests
from pipesizer.jobs.models import Queue
from pipesizer.jobs.sweep import record_heartbeats
from tests.calcs.network.builders import PLANT
from tests.changes.test_in_parts import assert_sound, listing, undo_job
from tests.jobs.test_requests import follow_job
from tests.support.html_form import send
from tests.support.parts import after_call
from tests.support.project import WATER, add_line, run_job, run_jobs


@pytest.fixture
def resolved(monkeypatch):
    """Every line passes a checkpoint. For each that gets past it: whether the lock was held."""
    locked, resolve_all = [], LineResolver.resolve_all

    def slow(resolver, lines):
        lines = list(lines)
        for _ in lines:
            checkpoint()
            locked.append(connection.in_atomic_block)
        return resolve_all(resolver, lines)

    monkeypatch.setattr(LineResolver, "resolve_all", slow)
    monkeypatch.setattr(scope, "_SECONDS_OF_A_QUICK_CHANGE", 0)
    return locked


@pytest.fixture
def run_out_of_time(resolved, monkeypatch):
    ticks = count(0, 100)
    clock = SimpleNamespace(monotonic=lambda: 0, thread_time=lambda: next(ticks))
    return lambda: monkeypatch.setattr(deadline, "time", clock)


def test_slow_lines_are_resolved_with_no_lock_held(small_parts, api, project, resolved):
    line = api.post("projects/P1/lines/", WATER | {"tag": "L-1"})
    assert api("PATCH", f"lines/{line['id']}/", {"flow": "9 m3/h"}).json()["version"] == 2
    saved = api("PATCH", "projects/P1/lines/", {"lines": [{"tag": "L-1"}, {"tag": "L-2"}]}).json()
    assert (saved["unchanged"], len(saved["added"])) == ([line["id"]], 1)
    assert resolved == [False] * 3
    assert project.chain.events.filter(subject_type="line").count() == 3
    assert_sound(project)


def test_so_are_those_of_a_short_import_and_its_undo(small_parts, actors, project, resolved):
    engineer = actors["engineer"]
    run_job(engineer, project, "line-import", upload=listing(["A", "B"]))
    job = run_job(engineer, project, "line-import", upload=listing(["A", "B"], flow=9))
    assert (job.status, job.result["changed"]) == ("succeeded", 2)
    assert undo_job(engineer, job).result["changed"] == 2
    assert resolved and not any(resolved)
    assert_sound(project)


def test_so_are_those_of_an_undo_in_the_table(small_parts, signed_in, actors, project, resolved):
    line, client = add_line(actors["engineer"], project), signed_in("engineer")

    def post(**body):
        return client.post(reverse("line-grid", args=["P1"]), body, "application/json").json()

    row = {"key": str(line.pk), "version": 1, "cells": {"length": {"text": "9 m"}}}
    token = post(changes=[row])["undo"]
    resolved.clear()
    assert post(undo=token)["versions"] == [[str(line.pk), 3]]
    assert project.lines.get().fields == WATER
    assert resolved and not any(resolved)


def test_of_two_edits_to_one_version_only_one_is_made(
    small_parts, actors, project, resolved, monkeypatch
):
    line = add_line(actors["engineer"], project)

    def second():
        with pytest.raises(ConflictError):
            save_lines(actors["manager"], project, [LineEdit(line.pk, {"flow": "1 m3/h"}, {}, 1)])

    calls = after_call(monkeypatch, saving_parts, "prepare_lines", second)
    save_line(actors["engineer"], project, LineEdit(line.pk, {"length": "9 m"}, {}, 1))
    assert calls
    assert project.lines.get().fields == WATER | {"length": "9 m"}


def test_a_fault_in_resolving_leaves_nothing_waiting(
    small_parts, actors, project, resolved, monkeypatch
):
    """Or every later import, issue and export would meet it again."""

    def faulty(resolver, lines):
        checkpoint()
        raise ZeroDivisionError

    monkeypatch.setattr(LineResolver, "resolve_all", faulty)
    with pytest.raises(ZeroDivisionError):
        save_line(actors["engineer"], project, LineEdit(None, WATER | {"tag": "L-1"}))
    assert not project.long_changes.exists()
    assert not project.lines.exists()


def test_waiting_on_a_busy_machine_does_not_count(api, project, resolved, monkeypatch):
    ticks = count(0, 100)
    clock = SimpleNamespace(monotonic=lambda: next(ticks), thread_time=lambda: 0)
    monkeypatch.setattr(deadline, "time", clock)
    api("POST", "projects/P1/lines/", WATER | {"tag": "L-1"}, 201)
    assert resolved


def test_the_form_says_that_the_change_stands(small_parts, signed_in, project, run_out_of_time):
    client = signed_in("engineer")
    run_out_of_time()
    page = client.post(reverse("line-new", args=["P1"]), {"tag": "L-1"})
    assert (page.status_code, page["Pipesizer-Code"]) == (503, "still-saving")
    assert "<h1>Your change is still being saved</h1>" in page.text


def test_a_worker_finishes_what_a_request_had_decided(small_parts, api, project, run_out_of_time):
    run_out_of_time()
    refusal = api("POST", "projects/P1/lines/", WATER | {"tag": "L-1"}, 503).json()
    assert (refusal["code"], project.lines.count()) == ("still-saving", 0)
    assert save_free_parts(waiting_parts(project), lambda: True)
    assert project.lines.get().fields == WATER


def test_one_transaction_that_runs_out_of_time_saves_nothing(api, actors, project, run_out_of_time):
    line = add_line(actors["engineer"], project, stream="101", flow="")
    events = project.chain.events.count()
    run_out_of_time()
    for method, address, body in (
        ("PATCH", f"lines/{line.pk}/", {"length": "9 m"}),
        ("PATCH", "projects/P1/lines/", {"lines": [{"tag": "NEW"}]}),
        ("POST", "projects/P1/streams/", {"name": "101", "flow": "9 m3/h"}),
    ):
        refusal = api(method, address, body, 422).json()
        assert refusal["code"] == "deadline"
        assert refusal["message"].startswith("Nothing was saved")
    assert (project.chain.events.count(), project.streams.count()) == (events, 0)


def test_a_networks_fluid_has_the_deadline_too(api, project, run_out_of_time):
    run_out_of_time()
    # A state that no other test has left in a cache.
    fluid = {"name": "Water", "temperature": "31.4159 degC"}
    body = {"name": "Plant", "definition": PLANT | {"fluid": fluid}}
    assert api("POST", "projects/P1/networks/", body, 422).json()["code"] == "deadline"
    given = get_kind("pressure-drop").example | {"fluid": fluid}
    body = {"kind": "pressure-drop", "title": "Drop", "input": given}
    assert api("POST", "projects/P1/calculations/", body, 422).json()["code"] == "deadline"
    assert not project.calculations.exists()


def test_a_request_that_a_worker_can_answer_goes_to_one(api, project, run_out_of_time, monkeypatch):
    def wait_for(job):
        with deadline.waited_for(False):
            run_jobs()
        return requests.wait_for(job)

    monkeypatch.setattr(long_requests, "wait_for", wait_for)
    record_heartbeats({"bulk-1": Queue.BULK})
    run_out_of_time()
    saved = api("PATCH", "projects/P1/lines/", {"lines": [{"tag": "L-1"}]}, 200).json()
    assert saved["added"] == [project.lines.get().pk]


def test_the_portal_keeps_what_was_typed(signed_in, actors, project, run_out_of_time):
    line, client = add_line(actors["engineer"], project), signed_in("engineer")
    run_out_of_time()
    cell = {"field": "length", "value": "9 m", "version": 1}
    answer = client.post(reverse("line-cell", args=[line.pk]), cell)
    assert answer["Pipesizer-Cause"].startswith("Nothing was saved")
    page = client.post(reverse("line-new", args=["P1"]), {"tag": "TYPED-7"})
    assert "Nothing was saved" in page.text
    assert 'value="TYPED-7"' in page.text


def test_the_portal_hands_a_basis_to_a_worker(signed_in, actors, project, run_out_of_time):
    add_line(actors["engineer"], project)
    client, address = signed_in("engineer"), reverse("basis", args=["P1"])
    form = client.get(address)
    record_heartbeats({"bulk-1": Queue.BULK})
    run_out_of_time()
    page = follow_job(client, send(client, form, "preview"))
    assert page.status_code == 200
    assert project.jobs.get().status == "succeeded"


def test_the_catalogue_has_no_deadline(actors, project, run_out_of_time):
    add_line(actors["engineer"], project)
    entry = PipeClass.objects.get(name=project.basis["pipe_class"])
    run_out_of_time()
    with deadline.waited_for():
        definition = entry.definition | {"roughness": "0.3 mm"}
        assert save_entry(actors["admin"], entry, entry.name, definition) == 1
