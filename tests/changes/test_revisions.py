import hashlib
import json

import pytest

from calcs.errors import InputError
from calcs.kind import Monitor
from calcs.kinds import KIND_NAMES, LINE_SIZING, get_kind
from calcs.units.display import Display
from pipesizer.audit.models import Event
from pipesizer.catalogue.models import CostIndex, Fluid, PipeClass
from pipesizer.changes.calculations import create_calculation
from pipesizer.changes.catalogue import delete_entry, save_entry
from pipesizer.changes.lines import LineEdit, delete_lines, save_lines
from pipesizer.changes.networks import create_network, delete_network, update_network
from pipesizer.changes.projects import set_basis
from pipesizer.changes.revisions import compute_drafts, seal_drafts
from pipesizer.changes.users import delete_user
from pipesizer.errors import ConflictError, ForbiddenError
from pipesizer.records.drift import stale_reasons
from pipesizer.records.models import Calculation, is_stale
from pipesizer.records.reading import record_report
from pipesizer.records.results import line_result
from pipesizer.records.subjects import Subjects
from pipesizer.verification.stored import check_chain
from tests.support.project import add_line, run_job, sized_line

OIL = {"type": "fixed", "density": "870 kg/m3", "viscosity": "8 cP"}


def stale_titles(project):
    by_query = set(project.calculations.filter(is_stale()).values_list("title", flat=True))
    assert by_query == {one.title for one in project.calculations.all() if one.stale}
    return by_query


def reasons(project, title):
    return stale_reasons(project.calculations.get(title=title).latest(), Subjects(project))


def edit(actor, line, **fields):
    save_lines(actor, line.project, [LineEdit(line.pk, fields)])


def test_a_record_holds_everything_under_its_hash(actors, project):
    record = sized_line(actors["engineer"], project).calculation.latest()
    assert record.sha256 == hashlib.sha256(record.document.encode()).hexdigest()
    content = json.loads(record.document)
    assert content["author"]["username"] == "engineer"
    assert (content["number"], content["revision"], content["kind"]) == ("C-00001", 1, LINE_SIZING)
    assert content["input"]["flow"] == "120 m3/h"
    assert content["result"]["nps"] == 6
    assert project.chain.events.get(action="record.prepared").content["after"] == {
        "sha256": record.sha256
    }


def test_unchanged_input_makes_no_revision(actors, project):
    engineer = actors["engineer"]
    line = sized_line(engineer, project)
    edit(engineer, line, length="25000 cm", remarks="checked on site", pid="D-104")
    assert stale_titles(project) == set()
    job = run_job(engineer, project, "calculate", {"calculations": [line.calculation.pk]})
    assert job.result == {"recorded": 0, "unchanged": 1, "failed": 0}
    assert project.records.count() == 1


def test_a_changed_line_is_stale_until_sized_or_changed_back(actors, project):
    engineer = actors["engineer"]
    line = sized_line(engineer, project)
    sized_line(engineer, project, "L-2")
    edit(engineer, line, flow="50 m3/h")
    assert stale_titles(project) == {"L-1"}
    assert ("120 m³/h", "50 m³/h") in [change[1:] for change in reasons(project, "L-1")]
    edit(engineer, line, flow="120 m3/h")
    assert stale_titles(project) == set()
    edit(engineer, line, flow="50 m3/h")
    assert run_job(engineer, project, "calculate").result["recorded"] == 1
    states = line.calculation.records.with_state().order_by("revision")
    assert [record.state for record in states] == ["superseded", "prepared"]


def test_a_line_that_loses_its_data_shows_no_size(actors, project):
    line = sized_line(actors["engineer"], project)
    edit(actors["engineer"], line, flow="TBD")
    result = line_result(project.lines.get())
    assert result["status"] == "incomplete"
    assert "nps" not in result
    assert ("Flow", "120 m3/h", "TBD") in reasons(project, "L-1")


def test_exactly_the_affected_records_go_stale(actors, project):
    engineer, admin = actors["engineer"], actors["admin"]
    oil = Fluid()
    save_entry(admin, oil, "Test crude", OIL)
    add_line(engineer, project, "plain")
    add_line(engineer, project, "heavy", pipe_class="900")
    add_line(engineer, project, "suction", criteria="pump-suction")
    add_line(engineer, project, "oil", fluid="Test crude", density="", viscosity="")
    everything = {"plain", "heavy", "suction", "oil"}

    def stale_after(change):
        run_job(engineer, project, "calculate")
        assert stale_titles(project) == set()
        change()
        return stale_titles(project)

    def entry(model, name, **changes):
        stored = model.objects.get(name=name)
        return lambda: save_entry(admin, stored, name, stored.definition | changes)

    def basis(**changes):
        return lambda: set_basis(engineer, project, project.basis | changes)

    assert stale_after(entry(Fluid, "Test crude", viscosity="9 cP")) == {"oil"}
    assert ("8 cP", "9 cP") in [change[1:] for change in reasons(project, "oil")]
    assert project.chain.events.filter(action="fluid.changed").count() == 1
    assert stale_after(entry(PipeClass, "900", roughness="0.1 mm")) == {"heavy"}
    assert stale_after(entry(PipeClass, "900", description="New words")) == set()
    years = [{"year": 1980, "value": 100}, {"year": 2026, "value": 400}]
    assert stale_after(entry(CostIndex, "CPI-U", values=years)) == set()
    assert stale_after(entry(CostIndex, "CEPCI", values=years)) == everything
    assert stale_after(basis(units="US")) == set()
    suction = {"pump-suction": {"mode": "smallest", "max_velocity": "1 m/s"}}
    assert stale_after(basis(criteria=suction)) == {"suction"}
    assert stale_after(basis(economics={"energy_price_per_kwh": 0.2})) == everything
    assert ("0.1 USD", "0.2 USD") in [change[1:] for change in reasons(project, "plain")]
    with pytest.raises(InputError, match="in use"):
        delete_entry(admin, oil)
    assert Fluid.objects.filter(name="Test crude").exists()


def test_a_line_edited_while_being_sized_ends_stale(actors, project):
    engineer = actors["engineer"]
    line = add_line(engineer, project)
    drafts = compute_drafts(project, [line.calculation.pk], Monitor())
    edit(engineer, line, flow="5 m3/h")
    seal_drafts(engineer, project, drafts)
    assert stale_titles(project) == {"L-1"}
    assert project.records.get().content["input"]["flow"] == "120 m3/h"


def test_a_slow_job_does_not_supersede_a_current_revision(actors, project):
    engineer = actors["engineer"]
    line = add_line(engineer, project)
    slow = compute_drafts(project, [line.calculation.pk], Monitor())
    edit(engineer, line, flow="5 m3/h")
    run_job(engineer, project, "line-sizing")
    seal_drafts(engineer, project, slow)
    assert project.records.get().content["input"]["flow"] == "5 m3/h"
    assert stale_titles(project) == set()


def test_deleting_a_line_and_its_author_loses_no_history(actors, project):
    line = sized_line(actors["engineer"], project)
    delete_lines(actors["manager"], project, [line.pk], "Rerouted")
    delete_user(actors["admin"], actors["engineer"].user)
    record = project.records.get()
    assert (record.author_name, record.calculation.title) == ("engineer", "L-1")
    assert record_report(record, Display()).headline
    deleted = project.chain.events.get(action="line.deleted").content
    assert (deleted["before"]["flow"], deleted["reason"]) == ("120 m3/h", "Rerouted")
    assert check_chain(project.chain).faults == []


def test_a_refused_change_leaves_nothing_behind(actors, project):
    line = add_line(actors["engineer"], project)
    events = project.chain.events.count()
    good, bad = LineEdit(None, {"tag": "L-2"}), LineEdit(line.pk, {"flow": "3 bar"})
    with pytest.raises(InputError, match="flow"):
        save_lines(actors["engineer"], project, [good, bad])
    with pytest.raises(ConflictError):
        save_lines(actors["engineer"], project, [good, LineEdit(line.pk, {"to": "T-1"}, version=9)])
    with pytest.raises(ForbiddenError):
        save_lines(actors["viewer"], project, [good])
    assert (project.lines.count(), project.chain.events.count()) == (1, events)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in KIND_NAMES if name != LINE_SIZING])
def test_every_kind_is_recorded_reported_and_replayed(actors, project, name):
    engineer = actors["engineer"]
    create_calculation(engineer, project, name, "Example", get_kind(name).example)
    assert run_job(engineer, project, "calculate").result["recorded"] == 1
    record = Calculation.objects.get().latest()
    for system in ("SI", "US"):
        assert record_report(record, Display(system)).headline
    findings = check_chain(project.chain)
    assert (findings.faults, findings.counts["replayed"]) == ([], 1)


def test_impossible_physics_fails_the_job_in_plain_words(actors, project):
    given = get_kind("turbine-flow").example | {"power": "400 MW"}
    calculation = create_calculation(actors["engineer"], project, "turbine-flow", "Too much", given)
    job = run_job(actors["engineer"], project, "calculate", {"calculations": [calculation.pk]})
    calculation.refresh_from_db()
    assert (job.status, calculation.status, project.records.count()) == ("failed", "error", 0)
    assert job.message == calculation.failure["messages"][0]


def test_a_deletion_records_the_entry_as_it_was_last_saved(actors):
    admin = actors["admin"]
    save_entry(admin, Fluid(), "Oil", OIL)
    opened = Fluid.objects.get(name="Oil")
    save_entry(admin, Fluid.objects.get(name="Oil"), "Oil", OIL | {"viscosity": "9 cP"})
    delete_entry(admin, opened)
    assert Event.objects.latest("pk").content["before"]["viscosity"] == "9 cP"


def test_a_network_that_was_deleted_meanwhile_is_a_conflict(actors, project):
    engineer = actors["engineer"]
    opened = create_network(engineer, project, "Loop", {})
    delete_network(actors["manager"], project.networks.get())
    with pytest.raises(ConflictError, match="deleted by someone else"):
        update_network(engineer, opened, "Ring", {})
    with pytest.raises(ConflictError, match="deleted by someone else"):
        delete_network(engineer, opened)
