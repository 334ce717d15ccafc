"""What is worked out before the lock is taken gives way to what others did meanwhile."""

import pytest
from django.db import connection

from pipesizer.catalogue.models import PipeClass
from pipesizer.changes import in_parts, issues, passing_on, projects
from pipesizer.changes.catalogue import save_entry
from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.networks import create_network, update_network
from pipesizer.changes.streams import StreamEdit, save_streams
from pipesizer.records import rehearsal
from pipesizer.records.freshness import refresh_project
from pipesizer.records.resolved_ahead import ResolvedAhead
from pipesizer.records.subjects import Subjects
from pipesizer.verification.stored import check_chain
from tests.api.test_approvals import NETWORK
from tests.support.balances import balance
from tests.support.parts import after_call
from tests.support.project import add_line, run_job


@pytest.fixture
def sized(small_parts, actors, project, monkeypatch):
    monkeypatch.setattr(in_parts, "MOST_AT_ONCE", 100)
    engineer = actors["engineer"]
    save_streams(engineer, project, [StreamEdit(None, {"name": "101", "flow": "90 m3/h"})])
    for number in range(6):
        add_line(
            engineer,
            project,
            f"L-{number}",
            **({"flow": "", "stream": "101"} if number > 3 else {}),
        )
    create_network(engineer, project, "Loop", NETWORK)
    run_job(engineer, project, "calculate")
    return project


@pytest.fixture(params=["nothing", "edit", "addition", "stream"])
def meanwhile(request, actors, sized):
    manager, line, stream = actors["manager"], sized.lines.get(tag="L-2"), sized.streams.get()
    return {
        "nothing": lambda: None,
        "edit": lambda: save_lines(manager, sized, [LineEdit(line.pk, {"length": "9 m"})]),
        "addition": lambda: add_line(manager, sized, "NEW"),
        "stream": lambda: save_streams(manager, sized, [StreamEdit(stream.pk, {"flow": "9 m3/h"})]),
    }[request.param]


def dearer_energy(project):
    return project.basis | {"economics": project.basis["economics"] | {"energy_price_per_kwh": 0.5}}


@pytest.mark.slow
def test_a_basis(actors, sized, meanwhile, monkeypatch):
    calls = after_call(monkeypatch, rehearsal.Rehearsal, "_rehearse", meanwhile)
    projects.set_basis(actors["engineer"], sized, dearer_energy(sized))
    assert calls
    assert all(one.stale for one in sized.calculations.filter(revision=1))
    assert refresh_project(sized) == 0


@pytest.mark.slow
def test_a_class(actors, sized, meanwhile, monkeypatch):
    entry = PipeClass.objects.get(name=sized.basis["pipe_class"])
    calls = after_call(monkeypatch, rehearsal.Rehearsal, "_rehearse", meanwhile)
    definition = entry.definition | {"roughness": "0.3 mm"}
    assert save_entry(actors["admin"], entry, entry.name, definition) == 1
    assert calls
    assert all(one.stale for one in sized.calculations.filter(revision=1))
    assert refresh_project(sized) == 0


@pytest.fixture
def resolved_under_lock(sized, monkeypatch):
    locked, resolve_all = [], Subjects.resolve_all

    def watched(subjects, calculations):
        locked.extend(one.title for one in calculations if connection.in_atomic_block)
        return resolve_all(subjects, calculations)

    monkeypatch.setattr(Subjects, "resolve_all", watched)
    return locked


def test_a_basis_resolves_only_what_uses_lines_under_the_lock(actors, sized, resolved_under_lock):
    projects.set_basis(actors["engineer"], sized, dearer_energy(sized))
    assert resolved_under_lock == ["Loop"]


@pytest.mark.slow
def test_an_issue(actors, sized, meanwhile, monkeypatch):
    """It holds what one made straight afterwards does."""
    engineer = actors["engineer"]
    calls = after_call(monkeypatch, issues._Frozen, "catch_up", meanwhile, number=2)
    first = issues.issue_line_list(engineer, sized, "A", "For design")
    assert len(calls) == 3
    second = issues.issue_line_list(engineer, sized, "B", "For design")
    assert first.content["lines"] == second.content["lines"]
    assert first.counts == second.counts
    assert first.counts["lines"] == sized.lines.count()


@pytest.mark.slow
def test_a_balance(actors, sized, meanwhile, monkeypatch):
    line = sized.lines.get(tag="L-5")

    def both():
        meanwhile()
        save_lines(actors["manager"], sized, [LineEdit(line.pk, {"length": "7 m"})])

    calls = after_call(monkeypatch, passing_on.Foreseen, "__init__", both)
    job = run_job(actors["engineer"], sized, "balance-import", upload=("a.xlsx", balance()))
    assert (job.status, bool(calls)) == ("succeeded", True)
    for one in sized.lines.exclude(stream_key=None):
        assert one.calculation.stale
        assert one.used_fields["flow"] == "80000 kg/h"
    assert refresh_project(sized) == 0
    sized.chain.refresh_from_db()
    assert check_chain(sized.chain, []).faults == []


def test_a_balances_lines_are_resolved_before_the_lock(actors, sized, resolved_under_lock):
    run_job(actors["engineer"], sized, "balance-import", upload=("a.xlsx", balance()))
    assert sized.chain.events.filter(action="line.inherited").count() == 2
    assert resolved_under_lock == []


@pytest.mark.parametrize("changed", ["line", "stream"])
def test_a_balance_keeps_to_its_preview_until_the_lock(actors, sized, changed, monkeypatch):
    manager, line, stream = actors["manager"], sized.lines.get(tag="L-5"), sized.streams.get()
    change = {
        "line": lambda: save_lines(manager, sized, [LineEdit(line.pk, {"length": "7 m"})]),
        "stream": lambda: save_streams(manager, sized, [StreamEdit(stream.pk, {"flow": "9 m3/h"})]),
    }[changed]
    upload = ("a.xlsx", balance())
    run_job(actors["engineer"], sized, "balance-import", {"dry_run": True}, upload)
    calls = after_call(monkeypatch, passing_on.Foreseen, "__init__", change)
    job = run_job(actors["engineer"], sized, "balance-import", upload=upload)
    assert (job.status, job.result["outdated"], bool(calls)) == ("failed", True, True)
    assert sized.streams.get().fields["flow"] != "80000 kg/h"


def test_a_stream_that_is_edited_twice_at_once_keeps_both_edits(actors, sized, monkeypatch):
    pk = sized.streams.get().pk

    def other():
        save_streams(actors["manager"], sized, [StreamEdit(pk, {"temperature": "60 C"})])

    calls = after_call(monkeypatch, passing_on.Foreseen, "__init__", other)
    save_streams(actors["engineer"], sized, [StreamEdit(pk, {"flow": "9 m3/h"})])
    assert calls
    used = sized.lines.get(tag="L-5").used_fields
    assert (used["flow"], used["temperature"]) == ("9 m3/h", "60 C")
    assert sized.streams.get().version == 3


def undo_of_a_balance(actor, project):
    done = run_job(actor, project, "balance-import", upload=("a.xlsx", balance())).result
    return {name: done[name] for name in ("first_event", "last_event")}


def test_undoing_a_balance(actors, sized, meanwhile, monkeypatch):
    span = undo_of_a_balance(actors["engineer"], sized)
    calls = after_call(monkeypatch, passing_on.Foreseen, "__init__", meanwhile)
    job = run_job(actors["engineer"], sized, "undo", span)
    assert (job.status, bool(calls)) == ("succeeded", True)
    flow = "9 m3/h" if job.result["left_alone"] else "90 m3/h"
    assert {one.used_fields["flow"] for one in sized.lines.exclude(stream_key=None)} == {flow}
    assert refresh_project(sized) == 0
    sized.chain.refresh_from_db()
    assert check_chain(sized.chain, []).faults == []


def test_a_network_is_resolved_before_the_lock(actors, sized, resolved_under_lock):
    network = create_network(actors["engineer"], sized, "Second", NETWORK)
    update_network(actors["engineer"], network, "Second", NETWORK | {"fluid": {"name": "Water"}})
    assert resolved_under_lock == []
    assert refresh_project(sized) == 0


@pytest.mark.parametrize("changed", ["line", "basis"])
def test_a_network_gives_way_to_what_it_read(actors, sized, monkeypatch, changed):
    manager, line = actors["manager"], sized.lines.get(tag="L-1")
    change = {
        "line": lambda: save_lines(manager, sized, [LineEdit(line.pk, {"length": "7 m"})]),
        "basis": lambda: projects.set_basis(manager, sized, dearer_energy(sized)),
    }[changed]
    calls = after_call(monkeypatch, ResolvedAhead, "__init__", change)
    create_network(actors["engineer"], sized, "Second", NETWORK)
    assert calls
    assert refresh_project(sized) == 0


def test_undoing_a_balance_resolves_before_the_lock(actors, sized, resolved_under_lock):
    run_job(actors["engineer"], sized, "undo", undo_of_a_balance(actors["engineer"], sized))
    assert sized.chain.events.filter(action="line.inherited").count() == 4
    assert resolved_under_lock == []
