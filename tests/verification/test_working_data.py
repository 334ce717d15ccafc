"""What lists show is held to the events and the records. Each fault is made with SQL."""

import pytest
from django.db import connection

from calcs.kinds import get_kind
from pipesizer.audit.canonical import canonical, digest
from pipesizer.audit.keys import Purpose
from pipesizer.audit.log import locked_log
from pipesizer.bulk import batches
from pipesizer.changes.signatures import _seal
from pipesizer.projects.models import Line, Member, Network
from pipesizer.records.models import Calculation, Record, Sheet, Signature
from pipesizer.verification import working_data
from pipesizer.verification.findings import Findings
from pipesizer.verification.replay import Replayer
from pipesizer.verification.stored import check_chain
from tests.support.project import WATER
from tests.support.triggers import remove_triggers


def calculation(tag):
    return Calculation.objects.filter(title=tag)


def assert_fault(team, words):
    faults = team.faults()
    assert any(words in fault for fault in faults), faults


@pytest.fixture
def lines(team):
    """L-1 and L-2 are approved, L-3 is prepared, and L-4 was never sized."""
    ids = [team.add_approved("L-1"), team.add_approved("L-2", flow="7 m3/h"), team.add("L-3")]
    team.engineer.post("projects/P1/lines/", WATER | {"tag": "L-4"})
    return ids


def test_two_lines_calculations_exchanged(team, lines):
    assert team.faults() == []
    calculation("L-1").update(line=None)
    calculation("L-2").update(line=lines[0])
    calculation("L-1").update(line=lines[1])
    assert_fault(team, "is not attached to the line that it was made for")


@pytest.mark.parametrize("column", ["summary", "failure"])
def test_a_never_sized_line_given_a_result(team, lines, column):
    summary = calculation("L-1").get().summary
    calculation("L-4").update(**{column: summary}, status="sized", state="approved")
    assert "L-4" in team.to_buy()
    assert_fault(team, "L-4: is listed with a result that no record holds")
    assert_fault(team, "L-4: is listed as approved but signed as nothing")


@pytest.mark.parametrize(
    "change",
    [
        {"schedule": "10"},
        {"velocity_m_s": 0.5},
        {"warning_count": 3},
        {"findings": [{"code": "invented", "level": "caution"}]},
        {"messages": ["All is well."]},
    ],
    ids=lambda change: next(iter(change)),
)
def test_an_altered_summary(team, lines, change):
    calculation("L-1").update(summary=calculation("L-1").get().summary | change)
    assert_fault(team, f"L-1: {next(iter(change))}")


@pytest.mark.parametrize("cause", ["line", "number", "basis"])
@pytest.mark.parametrize("kept", ["fingerprint", "recorded_fingerprint"])
def test_a_cleared_stale_mark(team, lines, cause, kept):
    if cause == "basis":
        team.price_energy(5.0)
    else:
        team.edit(lines[0], **({"flow": "900 m3/h"} if cause == "line" else {"tag": "L-9"}))
    row = Calculation.objects.filter(line=lines[0])
    same = getattr(row.get(), kept)
    row.update(fingerprint=same, recorded_fingerprint=same)
    assert team.line(lines[0])["stale"] is False
    assert_fault(team, "stale")


@pytest.mark.parametrize("name", ["flow", "service", "remarks"])
def test_a_line_changed_with_no_event(team, lines, name):
    row = Line.objects.filter(tag="L-4")
    row.update(fields=row.get().fields | {name: "9 m3/h"})
    assert_fault(team, f"the line's {name} changed with no event")


def test_a_cleared_rejection_or_hold_or_a_raised_role(team, lines, actors):
    team.sign(team.checker, team.record(lines[2]), "rejected")
    team.price_energy(0.1001)
    team.size()
    team.edit(lines[0], hold="Vendor data")
    calculation("L-3").update(rejection=None, state="prepared")
    Line.objects.update(on_hold=False)
    Member.objects.filter(user=actors["viewer"].user).update(role="approver")
    faults = " ".join(team.faults())
    for words in ("rejection was cleared", "hold is not the one", "roles were changed"):
        assert words in faults


@pytest.mark.parametrize(
    ("signer", "meaning", "words"),
    [
        ("viewer", "checked", "did not have the checker role"),
        ("approver", "approved", "what is prepared cannot be approved"),
        ("manager", "checked", "manager prepared what it signs"),
        ("checker", "rejected", "gives no reason"),
    ],
)
def test_an_appended_signature_that_breaks_the_rules(
    team, lines, actors, project, signer, meaning, words
):
    """Even from someone who holds the key."""
    team.edit(lines[2], team.manager, length="260 m")
    team.size()
    record = calculation("L-3").get().latest()
    with locked_log(project.chain_id, actors[signer], "") as log:
        _seal(log, project, [record], meaning, {})
        log.sign_head(Purpose.SIGNATURE)
    calculation("L-3").update(state=meaning)
    assert_fault(team, words)


def test_a_preparer_taken_off_the_list_who_then_signs(team, lines):
    team.edit(lines[2], team.checker, length="260 m")
    calculation("L-3").update(editors={})
    assert_fault(team, "checker was taken off its preparers")
    team.size()
    team.approve(lines[2])
    assert "L-3" in team.to_buy()
    assert_fault(team, "checker changed the data since the last approval")


def test_a_stale_mark_cleared_by_retiring_the_calculation(team):
    given = get_kind("pressure-drop").example
    body = {"kind": "pressure-drop", "title": "Drop", "input": given}
    pk = team.engineer.post("projects/P1/calculations/", body)["id"]
    team.size("calculate")
    team.engineer("PATCH", f"calculations/{pk}/", {"input": given | {"flow": "1 m3/h"}})
    calculation("Drop").update(retired=True)
    assert_fault(team, "was retired or brought back with no event")


def test_records_listed_under_another_lines_number(team, lines):
    calculation("L-2").update(title="L-3")
    assert_fault(team, "another number than its line's, L-2")


@pytest.mark.parametrize("key", ["schedule", "findings", "warning_count", "capital_cost"])
def test_a_key_taken_out_of_a_summary(team, lines, key):
    summary = calculation("L-1").get().summary
    del summary[key]
    calculation("L-1").update(summary=summary)
    assert_fault(team, f"L-1: {key}")


def test_a_signature_on_a_superseded_revision(team, lines, actors, project):
    record = calculation("L-3").get().latest()
    team.edit(lines[2], length="260 m")
    team.size()
    with locked_log(project.chain_id, actors["checker"], "") as log:
        _seal(log, project, [record], "checked", {})
    assert_fault(team, "the revision was superseded")


def test_an_approval_carried_over_more_than_prices(team, lines, monkeypatch):
    monkeypatch.setattr("pipesizer.changes.lasting_approvals.approved_substance", lambda *_: ())
    team.edit(lines[0], flow="121 m3/h")
    team.size()
    assert "L-1" in team.to_buy()
    assert_fault(team, "differs from that revision in more than prices")


def test_a_revision_made_to_rest_on_another_lines_approval(team, lines):
    connection.check_constraints()
    remove_triggers()
    signed = calculation("L-1").get().latest()
    Record.objects.filter(calculation__title="L-3").update(rests_on=signed)
    assert_fault(team, "rests_on.sha256")


def test_an_altered_sheet(team, lines):
    connection.check_constraints()
    remove_triggers()
    sheet = Sheet.objects.first()
    forged = canonical(sheet.content | {"units": "US"})
    Sheet.objects.filter(pk=sheet.pk).update(document=forged, sha256=digest(forged))
    assert_fault(team, "the sheet that was signed is missing or altered")


@pytest.mark.parametrize("name", ["residual-oil", "warnings", "iterations"])
def test_a_wrong_flow_is_replayed_whatever_the_pipe_is_called(team, name):
    definition = get_kind("network").example
    links = [link | {"id": name} if link["id"] == "A" else link for link in definition["links"]]
    body = {"name": "Loop", "definition": definition | {"links": links}}
    team.engineer.post("projects/P1/networks/", body)
    team.size("calculate")
    (entry,) = team.engineer.rows("projects/P1/records/")
    content = team.engineer.get(f"records/{entry['id']}/document.json")
    content["result"]["links"][name]["flow_m3_s"] *= 1.01
    findings = Findings("P1")
    Replayer(findings).add("record", content)
    assert f"links.{name}.flow_m3_s" in findings.faults[0]


def test_lines_that_change_during_the_check_hide_no_fault(team, lines, monkeypatch):
    calculation("L-3").update(state="approved")
    read = working_data.in_batches

    def after_an_edit(rows):
        team.engineer("PATCH", f"lines/{lines[0]}/", {"flow": "9 m3/h"})
        return read(rows)

    monkeypatch.setattr(working_data, "in_batches", after_an_edit)
    monkeypatch.setattr(working_data, "batches", lambda ids: batches(ids, 1))
    assert {fault.split()[3].rstrip(":") for fault in team.faults()} == {"L-3"}


@pytest.mark.parametrize("seal", ["none", "another signature's", "a new revision's"])
def test_an_approval_by_events_alone(team, lines, actors, project, seal):
    """No signature row means no call for a head signature, so the events must not pass alone."""
    record = calculation("L-3").get().latest()
    sha256 = {
        "none": None,
        "another signature's": Signature.objects.first().sha256,
        "a new revision's": record.sha256,
    }[seal]
    for signer, meaning in (("checker", "checked"), ("approver", "approved")):
        with locked_log(project.chain_id, actors[signer], "") as log:
            after = {"state": meaning, "sha256": sha256}
            log.add(f"record.{meaning}", record.pk, "C-00003 rev 1 L-3", after=after)
    calculation("L-3").update(state="approved", approved_revision=1, editors={})
    assert "L-3" in team.to_buy()
    assert_fault(team, "record.approved comes with no sealed document of its own")


def test_a_revision_announced_by_some_other_event(team, lines, actors, project):
    record = calculation("L-3").get().latest()
    record.document = canonical(record.content | {"revision": 2})
    record.pk, record.revision, record.sha256 = None, 2, digest(record.document)
    record.save()
    with locked_log(project.chain_id, actors["engineer"], "") as log:
        log.add("project.changed", record.pk, "C-00003 rev 2 L-3", after={"sha256": record.sha256})
    assert_fault(team, "no event has its hash")


def test_a_records_approval_lent_to_an_issue(team, lines):
    issue = team.issue("A")
    connection.check_constraints()
    remove_triggers()
    Signature.objects.filter(record__calculation__title="L-1").update(issue=issue["id"])
    assert team.engineer.get(f"issues/{issue['id']}/")["state"] == "approved"
    assert_fault(team, "signed_sha256")


def test_a_voiding_moved_ahead_of_the_approval(team, lines):
    issue = team.issue("A")
    for meaning in ("checked", "approved", "voided"):
        body = {"meaning": meaning, "reason": "Why"}
        team.approver.post(f"issues/{issue['id']}/signatures/", body)
    assert team.faults() == []
    connection.check_constraints()
    remove_triggers()
    Signature.objects.filter(meaning="voided").update(id=0)
    assert team.engineer.get(f"issues/{issue['id']}/")["state"] == "approved"
    assert_fault(team, "was moved")


def test_a_revision_made_to_rest_on_a_record_that_is_not_there(team, lines):
    """The sqlite3 shell does not hold to foreign keys unless it is told to."""
    connection.check_constraints()
    remove_triggers()
    record = Record.objects.filter(calculation__title="L-3")
    record.update(rests_on=10**9)
    state, faults = record.with_state().get().state, team.faults()
    record.delete()
    assert state == "approved"
    assert "rests_on.sha256" in " ".join(faults)


@pytest.mark.parametrize("tag", ["L-1", "L-3"])
def test_a_rejection_that_is_not_open(team, lines, tag):
    team.sign(team.checker, team.record(lines[2]), "rejected")
    team.edit(lines[2], length="260 m")
    team.size()
    assert team.faults() == []
    calculation(tag).update(state="rejected", rejection=Signature.objects.get(meaning="rejected"))
    assert_fault(team, f"{tag}: is listed as rejected")


def test_a_preparer_replaced_under_the_same_key(team, lines, actors):
    team.edit(lines[2], team.checker, length="260 m")
    calculation("L-3").update(
        editors=dict.fromkeys(("checker", "engineer"), actors["engineer"].as_json())
    )
    assert_fault(team, "checker was taken off its preparers")


def test_a_result_hidden_behind_a_failure(team, lines):
    calculation("L-1").update(failure={"status": "infeasible"}, status="infeasible", causes="")
    assert_fault(team, "L-1: is listed with a failure")


def test_a_stale_line_made_to_keep_its_size_in_force(team, lines):
    """Networks take the size of a line that is stale for its number or service alone."""
    team.edit(lines[0], service="Fire water")
    assert calculation("L-1").get().size_in_force
    assert team.faults() == []
    renamed = calculation("L-1").get().fingerprint
    team.edit(lines[0], flow="900 m3/h")
    calculation("L-1").update(fingerprint=renamed)
    assert_fault(team, "L-1: its size is listed as in force")


def add_network(team, name):
    definition = {
        "fluid": {"density": "998 kg/m3", "viscosity": "1 cP"},
        "nodes": [{"id": "A", "pressure": "10 barg"}, {"id": "B", "demand": "100 m3/h"}],
        "links": [{"id": "P", "type": "pipe", "from": "A", "to": "B", "line": "L-1", "nps": 6}],
    }
    team.engineer.post("projects/P1/networks/", {"name": name, "definition": definition})
    team.size("calculate")


def test_a_stale_mark_cleared_where_only_a_limit_changed(team, lines):
    add_network(team, "Header")
    team.edit(lines[0], max_velocity="1 m/s")
    network = calculation("Header").get()
    assert network.stale
    calculation("Header").update(recorded_fingerprint=network.fingerprint)
    assert_fault(team, "Header: its stale mark was altered")


@pytest.mark.parametrize("renamed", [("title",), ("name",), ("title", "name")], ids=" and ".join)
def test_a_network_listed_under_another_name(team, lines, renamed):
    add_network(team, "Header")
    if "name" in renamed:
        Network.objects.update(name="Ring main")
    if "title" in renamed:
        calculation("Header").update(title="Ring main")
    assert_fault(team, "another name than Header")


@pytest.mark.parametrize(
    ("model", "change"),
    [
        (Calculation, {"summary": ["sized"]}),
        (Calculation, {"failure": {"status": "error", "findings": [{}]}}),
        (Calculation, {"editors": []}),
        (Calculation, {"kind": "unheard-of"}),
        (Line, {"fields": []}),
        (Line, {"inherited": 5}),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_a_column_altered_into_nonsense_is_a_fault_and_no_crash(team, project, model, change):
    team.add("L-1")
    model.objects.update(**change)
    assert check_chain(project.chain).faults


def test_an_input_that_the_method_cannot_take_hides_no_other_record(team, lines):
    findings = Findings("P1")
    replayer = Replayer(findings)
    for record in Record.objects.order_by("pk"):
        if record.calculation.title == "L-2":
            record.content["resolved"]["stock"]["inner_diameter_m"] = [0.1, 0.2]
        replayer.add(record.calculation.title, record.content)
    replayer.finish()
    (fault,) = findings.faults
    assert fault.startswith("L-2: cannot be replayed")
    assert findings.counts["replayed"] == 3
