"""The demo has what docs/tour.md names, and does what it says."""

import html
import re

import pytest
from django.test import Client

from pipesizer.accounts.actor import Actor
from pipesizer.accounts.models import User
from pipesizer.changes.signatures import sign_record
from pipesizer.demo import install_demo
from pipesizer.projects.models import Project
from pipesizer.records.causes import Causes
from tests.support.grid import OpenGrid
from tests.support.servers import ROOT

TOUR = " ".join((ROOT / "docs" / "tour.md").read_text("utf-8").split())


@pytest.fixture
def demo(db):
    install_demo()
    return Project.objects.get(code="DEMO")


def signed_in(role):
    client = Client()
    user = User.objects.get(username=f"demo-{role}")
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return client


def labels_on(client, *addresses):
    """The text of each element."""
    pages = "".join(client.get(address).text for address in addresses)
    return [html.unescape(text).strip() for text in re.findall(r">([^<]+)<", pages)]


@pytest.mark.slow
def test_the_tour(demo):
    engineer = signed_in("engineer")
    lines = {tag: demo.lines.get(tag=tag) for tag in re.findall(r"`([A-Z]+-\d+)`", TOUR)}
    assert f"of {demo.lines.count()} lines" in TOUR
    assert {cause.first.tag for cause in Causes(demo).problems} == {"HS-3001", "P-1027"}
    assert lines["P-1003"].calculation.summary["nps"] == 8
    loop = demo.calculations.get(kind="network")
    assert (loop.status, loop.messages) == ("solved", [])

    tabs = ("", "networks/", "calculations/", "basis/", "issues/", "records/", "streams/")
    labels = labels_on(
        engineer,
        *(f"/projects/DEMO/{tab}" for tab in tabs),
        *(f"/lines/{line.pk}/" for line in lines.values()),
        f"/lines/{lines['P-1027'].pk}/edit/",
        f"/networks/{loop.network_id}/",
    )
    record = lines["P-1010"].calculation.latest()
    labels += labels_on(signed_in("checker"), "/inbox/", f"/records/{record.pk}/review/")
    sign_record(Actor(User.objects.get(username="demo-checker"), "portal"), record, "checked")
    labels += labels_on(signed_in("approver"), "/inbox/")
    for name in re.findall(r"\*\*(.+?)\*\*", TOUR):
        assert any(label.startswith(name) for label in labels), name

    def reflux():
        calculation = demo.lines.get(tag="P-1021").calculation
        return calculation.summary["nps"], calculation.state

    grid = OpenGrid(engineer, "/projects/DEMO/streams/grid/")
    saved = grid.type("204", flow="120 t/h")
    assert reflux() == (6, "prepared")
    grid.post(undo=saved["undo"])
    assert reflux() == (4, "approved")
