"""Fixtures and helpers for tests that use the database."""

import math
from pathlib import Path

import pytest
from django.test import Client

from pipesizer.accounts.actor import COMMAND_LINE, Actor
from pipesizer.changes import scope
from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.projects import create_project, set_member
from pipesizer.changes.users import add_user
from pipesizer.jobs.models import Queue
from pipesizer.jobs.run import claim, run_chunk
from pipesizer.jobs.submit import submit
from pipesizer.projects.models import Role
from tests.support.triggers import remove_triggers

LINE_LISTS = Path(__file__).parents[1] / "data" / "line-lists"
PASSWORD = "only-for-these-tests"
WATER = {"flow": "120 m3/h", "density": "998 kg/m3", "viscosity": "1 cP", "length": "250 m"}


@pytest.fixture
def actors(db):
    """An Actor for each role's name, and for `outsider` and `admin`, who are no members."""
    return {
        name: Actor(add_user(COMMAND_LINE, name, PASSWORD, admin=name == "admin"), "api")
        for name in (*Role.values, "outsider", "admin")
    }


@pytest.fixture
def project(actors):
    """Project P1, with one member in each role."""
    project = create_project(actors["manager"], "P1", "Test plant")
    for role in Role:
        set_member(actors["manager"], project, actors[role].user, role)
    return project


@pytest.fixture
def signed_in(actors):
    """signed_in("checker") is a portal client for that actor."""

    def client_for(name):
        client = Client()
        client.force_login(actors[name].user, "django.contrib.auth.backends.ModelBackend")
        return client

    return client_for


@pytest.fixture
def committing_db(transactional_db, monkeypatch):
    """For tests with threads or real commits. Ask for it before `project`."""
    # Or the machine's speed would decide whether a short change is saved in parts.
    monkeypatch.setattr(scope, "_SECONDS_OF_A_QUICK_CHANGE", math.inf)
    yield
    # Emptying the tables afterwards needs this; the flush puts the triggers back.
    remove_triggers()


def run_next_chunk(queue):
    if chunk := claim(queue, ""):
        run_chunk(chunk)
    return chunk is not None


def run_jobs():
    """Do what the workers would, until nothing waits."""
    while any(run_next_chunk(queue) for queue in Queue.values):
        pass


def run_job(actor, project, kind, parameters=None, upload=None):
    job = submit(actor, project, kind, parameters, upload)
    run_jobs()
    job.refresh_from_db()
    return job


def add_line(actor, project, tag="L-1", **fields):
    """A line of water unless `fields` say otherwise."""
    saved = save_lines(actor, project, [LineEdit(None, WATER | fields | {"tag": tag})])
    return project.lines.get(pk=saved.added[0])


def sized_line(actor, project, tag="L-1", **fields):
    line = add_line(actor, project, tag, **fields)
    run_job(actor, project, "line-sizing")
    return project.lines.get(pk=line.pk)
