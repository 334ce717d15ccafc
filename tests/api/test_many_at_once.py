"""Changing many things as one change, and looking before one does."""

import csv
import tomllib

from pipesizer.changes.projects import remember_import_mapping
from tests.support.one_pipe import ONE_PIPE
from tests.support.project import WATER, run_jobs


def tags(api):
    return [line["tag"] for line in api.rows("projects/P1/lines/")]


def test_lines_are_deleted_and_restored_all_or_none(api):
    new = [WATER | {"tag": tag} for tag in "ABC"]
    a, b, c = api("PATCH", "projects/P1/lines/", {"lines": new}).json()["added"]
    api("POST", "projects/P1/lines/delete/", {"lines": [a, c + 1]}, 400)
    assert tags(api) == ["A", "B", "C"]
    deleted = api.post("projects/P1/lines/delete/?reason=Descoped", {"lines": [a, b, a]})
    assert (deleted["count"], tags(api)) == (2, ["C"])
    assert api.rows("projects/P1/lines/?deleted=true")[0]["deleted"]["reason"] == "Descoped"

    preview = api.post(f"projects/P1/events/{deleted['first_event']}/undo/preview/")
    assert (preview["lines"]["restore"], tags(api)) == ({str(a): "A", str(b): "B"}, ["C"])

    api("POST", "projects/P1/lines/restore/", {"lines": [a, c + 1]}, 400)
    namesake = api.post("projects/P1/lines/", {"tag": "B"})["id"]
    api("POST", "projects/P1/lines/restore/", {"lines": [a, b]}, 409)
    api("DELETE", f"lines/{namesake}/")
    assert api.post("projects/P1/lines/restore/", {"lines": [a, b, c]})["count"] == 2
    assert tags(api) == ["A", "B", "C"]


def test_the_preview_of_an_undo_names_what_was_edited_since(api):
    job = api.upload("projects/P1/imports/", "a.csv", b"Line,Length [m]\nA,5\nB,6\n").json()
    api("POST", f"jobs/{job['id']}/undo/preview/", expect=409)
    run_jobs()
    api("PATCH", "projects/P1/lines/", {"lines": [{"tag": "B", "length": "7 m"}]})
    preview = api.post(f"jobs/{job['id']}/undo/preview/")
    assert list(preview["lines"]["delete"].values()) == ["A"]
    assert [one["tag"] for one in preview["left_alone"]] == ["B"]


def test_streams_are_saved_all_or_none(api):
    def save(expect=200, **body):
        return api("PATCH", "projects/P1/streams/", body, expect).json()

    def flows():
        return {one["name"]: one["flow"] for one in api.rows("projects/P1/streams/")}

    first, second = save(streams=[{"name": "1", "flow": "1 t/h"}, {"name": "2"}])["streams"]
    more = {"name": "1", "flow": "2 t/h"}
    save(400, streams=[more, {"name": "3", "flow": "5 kPa"}])
    save(409, streams=[more, {"id": second, "version": 7}])
    save(409, streams=[more, {"name": "Gone", "version": 1}])
    assert flows() == {"1": "1 t/h", "2": None}
    assert save(streams=[more, {"name": "3"}], delete=[second])["streams"][0] == first
    assert flows() == {"1": "2 t/h", "3": None}
    api.post(f"projects/P1/events/{api.get('projects/P1/events/')['count']}/undo/")
    run_jobs()
    assert flows() == {"1": "1 t/h", "2": None}


def test_a_submission_and_a_withdrawal_can_be_previewed(team):
    ready, unsized = team.add(), team.engineer.post("projects/P1/lines/", {"tag": "New"})
    work = {"lines": [ready, unsized["id"]]}
    preview = team.engineer.post("projects/P1/submissions/preview/", work)
    assert preview["done"] == [team.line(ready)["calculation"]]
    assert [one["title"] for one in preview["refused"]] == ["New"]
    assert set(preview["checkers"]) == {"checker", "approver", "manager"}
    assert team.engineer.post("projects/P1/withdrawals/preview/", work)["done"] == []
    team.submit(ready)
    assert team.engineer.post("projects/P1/withdrawals/preview/", work)["done"] == preview["done"]
    assert team.inbox("checker") == {"L-1": ["check"]}


def test_a_checker_lists_what_they_may_sign_and_can_leave_what_was_withdrawn(team):
    kept, withdrawn, own = (team.add(tag) for tag in ("Kept", "Withdrawn", "Own"))
    team.edit(own, team.checker, length="9 m")
    team.size()
    team.submit(kept, withdrawn)
    address = "projects/P1/records/signable/"
    ids = {one["title"]: one["id"] for one in team.checker.rows(address)}
    assert set(ids) == {"Kept", "Withdrawn"}
    team.checker("GET", f"{address}?meaning=approved", expect=403)
    team.checker("GET", f"{address}?meaning=read", expect=400)
    team.engineer.post("projects/P1/withdrawals/", {"lines": [withdrawn]})
    signing = {"records": list(ids.values()), "meaning": "checked", "submitted_only": True}
    assert team.checker.post("projects/P1/signatures/", signing) == {
        "signed": [ids["Kept"]],
        "refused": [{"record": ids["Withdrawn"], "cause": "it was withdrawn"}],
    }
    assert [one["title"] for one in team.approver.rows(f"{address}?meaning=approved")] == ["Kept"]


def test_a_basis_goes_out_and_in_as_toml_and_its_preview_as_csv(team):
    api, line = team.engineer, team.add()
    before, text = team.line(line)["result"]["nps"], api("GET", "projects/P1/basis.toml").getvalue()
    price = tomllib.loads(text.decode())["economics"]["energy_price_per_kwh"]
    dear = text.replace(f"energy_price_per_kwh = {price}".encode(), b"energy_price_per_kwh = 9.0")
    changes = api("POST", "projects/P1/basis/preview.csv", tomllib.loads(dear.decode())).getvalue()
    (row,) = csv.DictReader(changes.decode("utf-8-sig").splitlines())
    assert api.upload("projects/P1/basis/imports/", "b.toml", b"[").status_code == 400
    assert api.upload("projects/P1/basis/imports/", "b.toml", dear)["ETag"] == '"2"'
    team.size()
    after = team.line(line)["result"]["nps"]
    assert float(row["nps_before"]) == before < after == float(row["nps_after"])


def test_the_remembered_mapping_is_read_and_forgotten(api, actors, project):
    remember_import_mapping(actors["engineer"], project, {"decimal_mark": ","})
    assert api.get("projects/P1/import-mapping/") == {"decimal_mark": ","}
    api("DELETE", "projects/P1/import-mapping/")
    assert api.get("projects/P1/import-mapping/") == {}


def test_a_manager_lists_who_could_be_added(team, project):
    others = team.manager.rows("projects/P1/non-members/")
    assert [one["username"] for one in others] == ["admin", "outsider"]


def test_no_deletion_ignores_if_match(api, api_as):
    admin = api_as("admin")
    network = api.post("projects/P1/networks/", {"name": "N", "definition": ONE_PIPE})
    own = api.post(
        "projects/P1/calculations/", {"kind": "network", "title": "T", "input": ONE_PIPE}
    )
    copied = admin.rows("catalogue/cost-indices/")[0]["definition"]
    index = admin.post("catalogue/cost-indices/", {"name": "Ours", "definition": copied})
    for caller, address in (
        (api, f"networks/{network['id']}/"),
        (api, f"calculations/{own['id']}/"),
        (admin, f"catalogue/cost-indices/{index['id']}/"),
    ):
        caller("DELETE", address, expect=412, **{"If-Match": '"9"'})
        caller("DELETE", address, expect=204, **{"If-Match": caller("GET", address)["ETag"]})


def test_any_conflict_of_a_request_with_if_match_is_412_as_in_release_1_0(api, api_as):
    gone = api.post("projects/P1/lines/", {"tag": "A"})["id"]
    api("DELETE", f"lines/{gone}/")
    api.post("projects/P1/lines/", {"tag": "A"})
    taken = "projects/P1/members/", {"username": "viewer", "role": "viewer"}
    for caller, request in ((api, (f"lines/{gone}/restore/",)), (api_as("manager"), taken)):
        caller("POST", *request, expect=409)
        assert (
            caller("POST", *request, expect=412, **{"If-Match": "*"}).json()["code"] == "outdated"
        )
