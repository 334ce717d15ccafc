"""An approval means what it says."""

import pytest

from pipesizer.accounts.actor import COMMAND_LINE, Actor
from pipesizer.changes.projects import set_member
from pipesizer.changes.users import add_user, delete_user
from pipesizer.projects.models import Role
from tests.support.grid import OpenGrid
from tests.support.pdf import page_texts
from tests.support.project import PASSWORD, run_jobs

NETWORK = {
    "fluid": {"density": "998 kg/m3", "viscosity": "1 cP"},
    "nodes": [{"id": "A", "pressure": "3 barg"}, {"id": "B", "demand": "100 m3/h"}],
    "links": [{"id": "P", "type": "pipe", "from": "A", "to": "B", "line": "L-1"}],
}


def sheet(team, record):
    return " ".join(
        page_texts(team.engineer("GET", f"records/{record['id']}/sheet.pdf").getvalue())
    )


def test_two_lines_cannot_swap_numbers_and_stay_approved(team):
    first, second = team.add_approved("L-1"), team.add_approved("L-2", flow="7 m3/h")
    for pk, tag in ((first, "spare"), (second, "L-1"), (first, "L-2")):
        team.edit(pk, tag=tag)
    assert team.to_buy() == set()
    assert team.line(first)["changed_since_approval"] == [
        {"label": "Line number", "old": "L-1", "new": "L-2"}
    ]
    team.size()
    assert team.to_buy() == set()
    assert team.faults() == []


@pytest.mark.parametrize(
    "change",
    [
        {"service": "Sulphuric acid"},
        {"fluid": "Acid"},
        {"design_temperature": "450 degC"},
        {"design_pressure": "12 barg"},
        {"pipe_class": "600"},
        {"flow": "121 m3/h"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_change_since_approval_shows_everywhere(team, signed_in, change):
    pk = team.add_approved(service="Water", design_temperature="60 degC", design_pressure="9 barg")
    (new,) = change.values()
    assert team.edit(pk, **change)["changed_since_approval"][0]["new"] == new
    for step in ("stale", "resized"):
        assert team.to_buy() == set()
        assert len(team.engineer.rows("projects/P1/lines/?changed_since_approval=true")) == 1
        assert f"→ {new}" in OpenGrid(signed_in("viewer")).cell(0, "state")["note"]
        assert f"→ {new}" in team.engineer("GET", "projects/P1/lines.csv").getvalue().decode()
        issue = team.issue(step)
        assert "1 line is changed since approval." in issue["warnings"]
        team.size()
    printed = " ".join(
        page_texts(team.engineer("GET", f"issues/{issue['id']}/list.pdf").getvalue())
    )
    assert "CHANGED SINCE" in printed
    team.approve(pk)
    assert (team.to_buy(), team.line(pk)["changed_since_approval"]) == ({"L-1"}, [])


def test_remarks_and_respelling_change_nothing(team):
    pk = team.add_approved(design_pressure="10 barg")
    same = {"design_pressure": "1000 kPag", "length": "0.25 km"}
    line = team.edit(pk, team.checker, remarks="Seen", custom={"Paint": "Red"}, **same)
    assert (line["changed_since_approval"], team.to_buy()) == ([], {"L-1"})
    team.edit(pk, flow="5 m3/h")
    team.size()
    team.approve(pk)


@pytest.mark.parametrize(
    "change",
    [{"flow": "60 m3/h"}, {"service": "Brine"}, {"adopted_size": "8", "adoption_reason": "Rack"}],
)
def test_whoever_changed_the_line_cannot_sign_it(team, signed_in, change):
    pk = team.add_approved()
    team.edit(pk, team.approver, **change)
    team.size()
    record = team.record(pk)
    assert record["preparers"] == ["engineer", "approver"]
    assert "engineer, approver" in sheet(team, record)
    team.submit(pk)
    assert "1 to check" in signed_in("checker").get("/inbox/").text
    assert "1 to check" not in signed_in("approver").get("/inbox/").text
    assert "you prepared it" in team.sign(team.approver, record, "checked", 403)["message"]
    team.sign(team.checker, record, "checked")
    team.sign(team.approver, record, "approved", 403)
    team.sign(team.manager, record, "approved")

    team.edit(pk, length="300 m")
    team.size()
    team.approve(pk)
    assert team.faults() == []


def test_whoever_steered_a_line_by_its_destination_cannot_sign_it(team):
    """A line to a pump takes the limits of a suction line."""
    pk = team.add_approved()
    assert team.edit(pk, team.checker, to="Pump suction P-101")["stale"] is True
    team.size()
    team.sign(team.checker, team.record(pk), "checked", 403)

    team.engineer("DELETE", f"lines/{pk}/")
    team.engineer("POST", f"lines/{pk}/restore/")
    team.edit(pk, length="260 m")
    team.size()
    team.sign(team.checker, team.record(pk), "checked", 403)

    for meaning in ("checked", "approved", "voided"):
        team.sign(team.approver, team.record(pk), meaning)
    team.size("calculate", calculations=[team.line(pk)["calculation"]])
    team.sign(team.checker, team.record(pk), "checked", 403)
    assert team.faults() == []


def test_a_destination_given_before_the_line_can_be_sized_counts_too(team):
    pk = team.add(flow="")
    team.edit(pk, team.checker, to="Pump suction P-101")
    team.edit(pk, flow="120 m3/h")
    team.size()
    team.sign(team.checker, team.record(pk), "checked", 403)


def test_a_destination_ends_a_rejection_only_if_it_moves_the_sizing(team):
    pk = team.add()
    team.sign(team.checker, team.record(pk), "rejected")
    assert team.edit(pk, team.checker, to="T-101")["state"] == "rejected"
    assert team.faults() == []
    assert team.edit(pk, to="Pump suction P-101")["rejection"] is None
    team.size()
    team.approve(pk)
    assert team.faults() == []


def test_voiding_an_approval_does_not_free_its_preparers(team):
    pk = team.add()
    team.edit(pk, team.checker, flow="60 m3/h")
    team.size()
    for meaning in ("checked", "approved", "voided"):
        team.sign(team.approver, team.record(pk), meaning)
    team.size("calculate", calculations=[team.line(pk)["calculation"]])
    team.sign(team.checker, team.record(pk), "checked", 403)


def test_whoever_changed_a_network_cannot_sign_it(team):
    team.add()
    network = team.checker.post("projects/P1/networks/", {"name": "Loop", "definition": NETWORK})
    team.size("calculate")
    (record,) = team.engineer.rows(f"projects/P1/records/?calculation={network['calculation']}")
    team.sign(team.checker, record, "checked", 403)
    team.sign(team.approver, record, "checked")


@pytest.mark.parametrize("is_restored", [False, True])
def test_whoever_only_moved_a_node_may_sign_the_network(team, is_restored):
    team.add()
    network = team.engineer.post("projects/P1/networks/", {"name": "Loop", "definition": NETWORK})
    team.size("calculate")
    address = f"networks/{network['id']}/"
    nodes = [node | {"x": 10 * at, "y": 5} for at, node in enumerate(NETWORK["nodes"])]
    team.checker("PUT", address, {"name": "Loop", "definition": NETWORK | {"nodes": nodes}})
    if is_restored:
        team.engineer("DELETE", address)
        team.engineer("POST", f"{address}restore/")
    (record,) = team.engineer.rows(f"projects/P1/records/?calculation={network['calculation']}")
    team.sign(team.checker, record, "checked")
    assert team.faults() == []


@pytest.mark.parametrize("username", ["Engineer", "engineer-2"])
def test_a_recreated_account_cannot_sign_its_own_work(team, actors, project, api_as, username):
    record = team.record(team.add())
    delete_user(COMMAND_LINE, actors["engineer"].user)
    again = add_user(COMMAND_LINE, username, PASSWORD, full_name="engineer")
    set_member(actors["manager"], project, again, Role.APPROVER)
    actors["again"] = Actor(again, "api")
    team.sign(api_as("again"), record, "checked", 403)


def test_an_approval_outlasts_new_prices(team):
    pk = team.add_approved()
    signed = team.record(pk)
    for revision, price in ((2, 0.1001), (3, 0.1002)):
        team.price_energy(price)
        team.size()
        record, line = team.record(pk), team.line(pk)
        assert (record["revision"], record["state"]) == (revision, "approved")
        assert record["signatures"] == []
        assert record["rests_on"]["sha256"] == signed["sha256"]
        assert record["rests_on"]["signatures"] == signed["signatures"]
        assert (line["approved_revision"], line["changed_since_approval"]) == (revision, [])
    assert team.to_buy() == {"L-1"}
    assert "Signed on revision 1" in sheet(team, record)
    assert team.issue("A")["counts"]["unapproved"] == 0
    assert team.faults() == []

    team.sign(team.approver, signed, "voided")
    assert (team.to_buy(), team.line(pk)["approved_revision"]) == (set(), None)
    assert team.record(pk)["rests_on"] is None
    assert team.faults() == []
    team.approve(pk)
    team.price_energy(0.1003)
    team.size()
    assert team.record(pk)["rests_on"]["revision"] == 3
    assert team.faults() == []


def test_a_line_that_changes_size_goes_back_for_review(team):
    moved = team.add_approved("economic")
    team.add_approved("limited", criteria="pump-suction")
    size = team.line(moved)["result"]["nps"]
    team.price_energy(3.0)
    team.size()
    line = team.line(moved)
    assert line["result"]["nps"] > size
    assert (line["state"], line["changed_since_approval"][0]["label"]) == ("prepared", "NPS")
    assert team.to_buy() == {"limited"}


def test_new_prices_carry_nothing_else_with_them(team):
    edited, voided = team.add_approved("edited"), team.add_approved("voided")
    team.sign(team.checker, team.record(team.add("checked")), "checked")
    team.price_energy(0.1001)
    team.edit(edited, flow="120.1 m3/h")
    team.size()
    team.sign(team.approver, team.record(voided), "voided")
    team.price_energy(0.1002)
    team.size()
    assert {row["state"] for row in team.engineer.rows("projects/P1/lines/")} == {"prepared"}


def test_a_project_can_send_every_new_price_for_review(team):
    team.add_approved()
    setting = {"approvals_outlast_prices": False}
    team.engineer("PATCH", "projects/P1/", setting, 403)
    assert team.manager("PATCH", "projects/P1/", setting).json().items() >= setting.items()
    team.price_energy(0.1001)
    team.size()
    assert (team.to_buy(), team.faults()) == (set(), [])


def test_a_rejection_stays_until_it_is_answered(team, signed_in):
    pk = team.add()
    calculation = team.line(pk)["calculation"]
    team.sign(team.checker, team.record(pk), "rejected", reason="Confirm the length")
    team.size("calculate", calculations=[calculation])
    team.price_energy(0.2)
    team.edit(pk, remarks="Noted")
    team.size()
    line = team.line(pk)
    assert (line["state"], line["rejection"]["reason"]) == ("rejected", "Confirm the length")
    assert "Confirm the length" in signed_in("viewer").get(f"/lines/{pk}/").text
    assert "Confirm the length" in OpenGrid(signed_in("viewer")).cell(0, "state")["note"]
    assert "rejection" in team.sign(team.approver, team.record(pk), "checked", 403)["message"]
    assert team.faults() == []

    answer = f"calculations/{calculation}/answer/"
    team.engineer("POST", answer, {"text": " "}, 400)
    assert team.engineer.post(answer, {"text": "It is from the plot plan"})["rejection"] is None
    team.engineer("POST", answer, {"text": "Again"}, 400)
    run_jobs()
    team.approve(pk)
    assert (team.to_buy(), team.faults()) == ({"L-1"}, [])


def test_the_portal_answers_a_rejection_with_a_new_revision(team, signed_in):
    pk = team.add()
    rejected = team.record(pk)
    team.sign(team.checker, rejected, "rejected")
    address = f"/calculations/{rejected['calculation']}/answer/"
    signed_in("engineer").post(address, {"text": "As surveyed"})
    run_jobs()
    assert (team.line(pk)["revision"], team.line(pk)["state"]) == (2, "prepared")
    assert "As surveyed" in signed_in("viewer").get(f"/records/{rejected['id']}/").text


def test_changing_the_data_ends_a_rejection(team):
    pk = team.add()
    team.sign(team.checker, team.record(pk), "rejected")
    assert team.edit(pk, length="260 m")["rejection"] is None
    team.size()
    team.approve(pk)
    assert team.faults() == []


def test_a_rejected_issue_does_not_supersede_the_approved_one(team):
    team.add_approved()
    first = team.issue("A")
    for by, meaning in ((team.checker, "checked"), (team.approver, "approved")):
        by.post(f"issues/{first['id']}/signatures/", {"meaning": meaning})
    second = team.issue("B")
    team.checker.post(f"issues/{second['id']}/signatures/", {"meaning": "rejected", "reason": "No"})
    assert team.engineer.get(f"issues/{first['id']}/")["superseded"] is False
    third = team.engineer.get(f"issues/{team.issue('C')['id']}/document.json")
    assert third["previous"]["label"] == "A"


def test_voiding_a_line_makes_its_networks_stale(team):
    pk = team.add_approved()
    network = team.engineer.post("projects/P1/networks/", {"name": "Loop", "definition": NETWORK})
    team.size("calculate")
    address = f"calculations/{network['calculation']}/"
    team.edit(pk, service="Cooling water")
    assert team.engineer.get(address)["stale"] is False
    team.sign(team.approver, team.record(pk), "voided")
    assert team.engineer.get(address)["stale"] is True
    assert team.faults() == []


def test_a_carried_approval_that_lapsed_is_nowhere_shown_as_standing(team, signed_in):
    pk = team.add_approved()
    team.price_energy(0.1001)
    team.size()
    team.edit(pk, service="Acid")
    printed = team.engineer("GET", f"issues/{team.issue('A')['id']}/list.pdf").getvalue()
    assert "as rev" not in " ".join(" ".join(page_texts(printed)).split())
    viewer = signed_in("viewer")
    panel = viewer.get(f"/lines/{pk}/").text.partition("<h2>C-00001 rev 2")[2].partition("</h2>")[0]
    assert "was approved" in panel and "badge good" not in panel
    assert OpenGrid(viewer).cell(0, "state")["badges"] == [["changed", "warn"], ["stale", "warn"]]
