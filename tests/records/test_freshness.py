"""Networks follow the lines that they name, and are left alone by the rest."""

import random
from contextlib import suppress

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from calcs.errors import InputError
from pipesizer.changes.lines import LineEdit, delete_lines, save_lines
from pipesizer.changes.networks import create_network, update_network
from pipesizer.changes.restore import restore_lines
from pipesizer.changes.signatures import sign_records
from pipesizer.changes.streams import StreamEdit, save_streams
from pipesizer.errors import ConflictError
from pipesizer.records.subjects import Subjects
from tests.api.test_approvals import NETWORK
from tests.support.project import WATER, add_line, run_job

# The first three share a key, so each can take or spoil another's match.
TAGS = ['6"-P-101', '8"-P-101', '4"-P-101', "P-102", "p-102", "P-103"]
RARER = ["rename", "delete", "restore", "stream", "void", "network"]
VALUES = {
    "length": ["250 m", "0.25 km", "300 m", ""],
    "flow": ["120 m3/h", "400 m3/h", ""],
    "adopted_size": ["8", ""],
    "current_size": ["6", ""],
    "fittings": ["2 elbow-90", ""],
    "max_velocity": ["2 m/s", ""],
    "remarks": ["a", "b"],
    "stream": ["101", ""],
}


def on_lines(*tags, **own):
    (link,) = NETWORK["links"]
    links = [link | own | {"id": f"P{at}", "line": tag} for at, tag in enumerate(tags)]
    return NETWORK | {"links": links}


@pytest.fixture
def resolved(monkeypatch):
    """The titles of the networks that are resolved from now on."""
    titles, resolve_all = [], Subjects.resolve_all

    def watched(subjects, calculations):
        titles.extend(one.title for one in calculations if one.network_id)
        return resolve_all(subjects, calculations)

    monkeypatch.setattr(Subjects, "resolve_all", watched)
    return titles


def _random_change(chance, actors, project, gone):
    engineer, ids = actors["engineer"], list(project.lines.values_list("pk", flat=True))
    pk, name = chance.choice(sorted(ids) or [0]), chance.choice(list(VALUES))
    what = chance.choice(["edit"] * 4 + ["add", "size"] * 2 + RARER)
    if what == "edit":
        edit = LineEdit(pk, {name: chance.choice(VALUES[name])})
        save_lines(engineer, project, [edit], keep_bad_values=True)
    elif what == "add":
        add_line(engineer, project, chance.choice(TAGS))
    elif what == "size":
        run_job(engineer, project, chance.choice(["line-sizing", "calculate"]))
    elif what == "rename":
        save_lines(engineer, project, [LineEdit(pk, {"tag": chance.choice(TAGS)})])
    elif what == "delete":
        delete_lines(engineer, project, [pk])
        gone.append(pk)
    elif what == "restore":
        restore_lines(engineer, project, gone[-1:])
    elif what == "stream":
        flow = {"flow": chance.choice(["50 m3/h", "500 m3/h"])}
        save_streams(engineer, project, [StreamEdit(project.streams.get().pk, flow)])
    elif what == "void":
        latest = project.records.latest_revisions().filter(calculation__line=pk)
        ids = list(latest.values_list("pk", flat=True))
        for who, meaning in (("checker", "checked"), ("approver", "approved")):
            sign_records(actors[who], project, ids, meaning)
        sign_records(actors["approver"], project, ids, "voided", "Wrong duty")
    else:
        network = project.networks.get(name="Changing")
        update_network(engineer, network, network.name, on_lines(chance.choice(TAGS), nps=6))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_every_network_is_as_if_all_had_been_refreshed(actors, project, seed):
    chance, engineer, gone = random.Random(seed), actors["engineer"], []
    save_streams(engineer, project, [StreamEdit(None, {"name": "101", "flow": "90 m3/h"})])
    add_line(engineer, project, TAGS[0])
    add_line(engineer, project, TAGS[3], flow="", stream="101")
    for tags in ([TAGS[0]], [TAGS[1]], [TAGS[3]], [TAGS[4], TAGS[5]]):
        create_network(engineer, project, tags[0], on_lines(*tags))
    create_network(engineer, project, "Changing", on_lines(TAGS[0], nps=6))
    seen = set()
    for step in range(70):
        with suppress(InputError, ConflictError):
            _random_change(chance, actors, project, gone)
        networks = list(project.calculations.filter(line=None, retired=False))
        for one, now in zip(networks, Subjects(project).resolve_all(networks), strict=True):
            assert one.fingerprint == now.fingerprint, (step, one.title)
            assert now.fingerprint or one.failure == now.failure, (step, one.title)
            seen.add(one.fingerprint)
    assert len(seen) > 4


def test_only_a_change_to_what_was_read_resolves_a_network(actors, project, resolved):
    engineer = actors["engineer"]
    named, other = add_line(engineer, project, "L-1"), add_line(engineer, project, "L-2")
    create_network(engineer, project, "Loop", on_lines("L-1", nps=6))
    resolved.clear()
    save_lines(engineer, project, [LineEdit(named.pk, {"remarks": "Checked on site"})])
    save_lines(engineer, project, [LineEdit(other.pk, {"length": "9 m"})])
    add_line(engineer, project, "L-3")
    assert resolved == []
    save_lines(engineer, project, [LineEdit(named.pk, {"length": "9 m"})])
    assert resolved == ["Loop"]


def test_a_network_stored_without_what_it_read_follows_every_line(actors, project):
    engineer = actors["engineer"]
    line = add_line(engineer, project, "L-1")
    create_network(engineer, project, "Loop", on_lines("L-1", nps=6))
    run_job(engineer, project, "calculate")
    project.calculations.update(lines_read=None)
    save_lines(engineer, project, [LineEdit(line.pk, {"length": "9 m"})])
    assert project.calculations.get(title="Loop").stale


def test_a_networks_lines_are_fetched_together(actors, project):
    engineer, tags = actors["engineer"], [f"L-{number}" for number in range(30)]
    save_lines(engineer, project, [LineEdit(None, WATER | {"tag": tag}) for tag in tags])
    with CaptureQueriesContext(connection) as queries:
        network = create_network(engineer, project, "Loop", on_lines(*tags, nps=6))
    assert network.calculations.get().fingerprint
    # Before the lock, and under it to see that they have not changed.
    assert sum('FROM "projects_line"' in query["sql"] for query in queries) == 2
