"""Streams in a project: what a change to one does to lines, records and approvals."""

import csv
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.streams import StreamEdit, save_streams
from pipesizer.changes.undo import one_change, undo
from pipesizer.projects.models import Line, Stream
from pipesizer.records.subjects import Subjects
from tests.support.balances import LIST, balance
from tests.support.project import WATER, run_jobs
from tests.support.working import import_text, listed

OIL = {"flow": "80 t/h", "density": "800 kg/m3", "viscosity": "2 cP"}
BARE = dict.fromkeys(("flow", "density", "viscosity"))


def finished(api, job):
    run_jobs()
    return api.get(f"jobs/{job['id']}/")


def import_balance(api, data, **fields):
    response = api.upload("projects/P1/streams/imports/", "balance.xlsx", data, **fields)
    assert response.status_code == 202, response.content
    return finished(api, response.json())


def import_list(api, text):
    return finished(api, api.upload("projects/P1/imports/", "list.csv", text.encode()).json())


def lines(api):
    return {row["tag"]: row for row in api.rows("projects/P1/lines/")}


def stale(api):
    return {tag for tag, row in lines(api).items() if row["stale"]}


@pytest.fixture
def plant(team):
    """Four sized lines on revision A of the balance."""
    import_list(team.engineer, LIST)
    assert import_balance(team.engineer, balance(), revision="A")["result"]["added"] == 3
    team.size()
    return team


@pytest.fixture
def stream(team):
    return team.engineer.post("projects/P1/streams/", OIL | {"name": "101"})["id"]


def test_a_list_with_no_flows_is_sized_on_the_balance(plant):
    half = lines(plant.engineer)["P-2"]
    typed = {"flow": "40 t/h", "density": "800 kg/m3", "viscosity": "2 cP", "length": "30 m"}
    typed |= {"pressure": "10 bara", "temperature": "60 degC"}
    cases = [{"name": "Winter", "flow": "60 t/h", "viscosity": "3 cP"}]
    same = plant.line(plant.add("Typed", **typed, cases=cases))
    assert half["result"]["cases"] == same["result"]["cases"]
    assert (half["flow"], half["cases"], half["stream_share"]) == (None, [], "50 %")
    flows = {one["case"]: one for one in half["inherited"] if one["field"] == "flow"}
    assert (flows[None]["value"], flows["Winter"]["value"]) == ("40000 kg/h", "60000 kg/h")
    assert flows[None]["origin"].startswith("Stream 101, Summer, rev A, cell C2")
    assert plant.faults() == []


def test_a_revised_balance_previews_sizes_and_makes_only_its_lines_stale(plant):
    api, before = plant.engineer, lines(plant.engineer)
    plant.approve(before["P-1"]["id"])
    shown = import_balance(api, balance(400000), revision="B", dry_run="true")["result"]
    assert (shown["changed"], shown["unchanged"], stale(api)) == (1, 2, set())
    assert shown["changes"][0]["changes"] == [
        {"field": "flow", "case": "Winter", "before": "120000 kg/h", "after": "400000 kg/h"}
    ]
    assert (shown["lines"]["stale_records"], shown["lines"]["stale_approved_records"]) == (2, 1)

    import_balance(api, balance(400000), revision="B")
    assert (stale(api), plant.to_buy()) == ({"P-1", "P-2"}, set())
    why = {"label": "Flow of stream 101, case Winter", "old": "120000 kg/h", "new": "400000 kg/h"}
    assert why in lines(api)["P-1"]["changed_since_approval"]
    assert why in plant.record(before["P-1"]["id"])["stale_reasons"]
    plant.size()
    after = lines(api)
    assert {
        one["tag"]: (one["before"]["nps"], one["after"]["nps"]) for one in shown["size_changes"]
    } == {
        tag: (before[tag]["result"]["nps"], after[tag]["result"]["nps"]) for tag in ("P-1", "P-2")
    }
    assert plant.faults() == []


def test_a_new_label_and_cells_leave_records_as_they_were(plant):
    pk = lines(plant.engineer)["P-1"]["id"]
    plant.approve(pk)
    import_balance(plant.engineer, balance(gap=1), revision="B")
    assert (stale(plant.engineer), plant.to_buy()) == (set(), {"P-1"})
    line = Line.objects.get(pk=pk)
    now, sealed = line.inheritance, line.calculation.latest().inheritance
    assert [(one.revision, one.origin("flow").cell[:7]) for one in (sealed, now)] == [
        ("A", "cell C2"),
        ("B", "cell C3"),
    ]
    assert plant.faults() == []


@pytest.mark.parametrize("moved", ["line", "stream"])
def test_an_import_keeps_to_its_preview(plant, moved):
    api, data = plant.engineer, balance(400000)
    import_balance(api, data, dry_run="true")
    if moved == "line":
        plant.edit(lines(api)["W-1"]["id"], stream="101")
    else:
        api("PATCH", f"streams/{Stream.objects.get(name='103').pk}/", {"flow": "1 t/h"})
    job = import_balance(api, data)
    assert (job["status"], job["result"]["outdated"]) == ("failed", True)
    assert "P-1" not in stale(api)


def test_a_balance_gives_its_own_revision_and_compositions(api):
    text = "Heat and material balance,Rev C\n\nStream,Unit,7\nMass Flow,kg/h,900\nPressure,bara,9\n"
    text += "Temperature,C,20\nMole Fractions\nMethane,,0.9\nEthane,,0.1\n"
    import_balance(api, text.encode())
    (stream,) = api.rows("projects/P1/streams/")
    assert stream["revision"] == "C"
    assert "ethane 10" in stream["analysis"].lower()


def test_a_refused_file_changes_nothing(plant):
    before = plant.engineer.rows("projects/P1/streams/")
    assert import_balance(plant.engineer, b"\x00\x01" * 50)["status"] == "failed"
    assert plant.engineer.rows("projects/P1/streams/") == before


def test_undoing_an_import_brings_back_values_streams_and_approvals(plant):
    api = plant.engineer
    plant.approve(lines(api)["P-1"]["id"])
    before = lines(api)
    job = import_balance(api, balance(400000, ("0101", "104")), revision="B", delete_missing="true")
    assert job["result"]["summary"] == "Streams: 1 added, 1 changed, 2 deleted."
    assert lines(api)["W-1"]["status"] == "incomplete"
    undone = finished(api, api.post(f"jobs/{job['id']}/undo/"))["result"]
    assert undone["streams"] == {"deleted": 1, "changed": 1, "restored": 2}
    for tag, line in lines(api).items():
        assert line == before[tag]
    assert plant.to_buy() == {"P-1"}
    assert finished(api, api.post(f"jobs/{job['id']}/undo/"))["result"]["already_undone"] == 4
    assert plant.faults() == []


def warned(api):
    rows = api.rows("projects/P1/lines/?warnings=true")
    return {row["tag"]: " ".join(row["result"]["messages"]) for row in rows}


def test_the_lines_of_a_stream_that_a_revised_balance_lacks_are_warned(plant, signed_in):
    api, words = plant.engineer, "does not give this stream"
    assert warned(api) == {}
    job = import_balance(api, balance(names=("101", "102")), revision="B")
    assert list(warned(api)) == ["W-1"]
    assert f"Revision B of the balance {words}" in warned(api)["W-1"]
    assert "those of revision A" in warned(api)["W-1"]
    assert stale(api) == set()
    assert words in signed_in("viewer").get(f"/lines/{lines(api)['W-1']['id']}/").text
    assert signed_in("checker").get("/projects/P1/records/sign/").text.count(words) == 1
    assert plant.faults() == []

    finished(api, api.post(f"jobs/{job['id']}/undo/"))
    assert warned(api) == {}
    import_balance(api, balance(names=("101",)), revision="B")
    assert set(warned(api)) == {"G-1", "W-1"}
    import_balance(api, balance(), revision="C")
    assert warned(api) == {}
    assert plant.faults() == []


def test_a_second_balance_and_a_typed_stream_draw_no_warning(plant):
    api = plant.engineer
    import_balance(api, balance(names=("901", "902")), revision="U1")
    assert warned(api) == {}
    api.post("projects/P1/streams/", OIL | {"name": "Typed"})
    import_balance(api, balance(), revision="B")
    assert [one.name for one in Stream.objects.all() if one.notes] == []


def test_two_balances_with_one_label_are_revised_apart(plant):
    api = plant.engineer
    import_balance(api, balance(names=("901", "902")), revision="A")
    import_balance(api, balance(names=("901",)), revision="B")
    assert [one.name for one in Stream.objects.all() if one.notes] == ["902"]
    assert warned(api) == {}
    assert "balance" not in api.rows("projects/P1/streams/")[0]["cells"]


def test_an_undo_leaves_a_stream_that_was_edited_since(plant):
    api = plant.engineer
    job = import_balance(api, balance(400000), revision="B")
    api("PATCH", f"streams/{Stream.objects.get(name='101').pk}/", {"density": "810 kg/m3"})
    undone = finished(api, api.post(f"jobs/{job['id']}/undo/"))["result"]
    assert [one["tag"] for one in undone["left_alone"]] == ["Stream 101"]


def test_a_value_typed_on_a_stream_outlives_a_file_that_lacks_it(plant):
    api, pk = plant.engineer, Stream.objects.get(name="101").pk
    api("PATCH", f"streams/{pk}/", {"vapour_pressure": "1 bara", "density": "810 kg/m3"})
    (problem,) = import_balance(api, balance())["result"]["problems"]
    assert ["gives way" in words for words in problem["messages"]] == [True, False]
    now = api.get(f"streams/{pk}/")
    assert (now["density"], now["vapour_pressure"]) == ("800 kg/m3", "1 bara")


def only_summer():
    rows = "Stream,Unit,101\nMass Flow,kg/h,80000\nMass Density,kg/m3,800\nViscosity,cP,2\n"
    return (rows + "Pressure,bara,10\nTemperature,C,60\n").encode()


def test_a_revision_drops_the_cases_of_the_old_file_and_keeps_those_that_were_typed(plant):
    api, pk = plant.engineer, Stream.objects.get(name="101").pk
    (winter,) = api.get(f"streams/{pk}/")["cases"]
    start_up = {"name": "Start-up", "flow": "300 t/h"}
    winter |= {"flow": "130 t/h", "vapour_pressure": "1 bara"}
    api("PATCH", f"streams/{pk}/", {"cases": [winter, start_up]})
    import_balance(api, balance())
    assert api.get(f"streams/{pk}/")["cases"] == [winter | {"flow": "120000 kg/h"}, start_up]
    api("PATCH", f"streams/{pk}/", {"cases": [winter, start_up]})
    said = import_balance(api, only_summer())["result"]["messages"]
    assert api.get(f"streams/{pk}/")["cases"] == [start_up]
    assert [words for words in said if words.startswith("Case")] == [
        "Case 'Winter' is not in this file, and is removed from 1 stream."
    ]


def test_a_phase_typed_on_a_stream_does_not_cost_it_its_other_typed_values(plant):
    api, pk = plant.engineer, Stream.objects.get(name="101").pk
    api("PATCH", f"streams/{pk}/", {"phase": "liquid", "max_flow": "300 t/h"})
    assert import_balance(api, balance())["result"]["unchanged"] == 3


@pytest.mark.parametrize("then", ["another case", "an undo", "a removal undone"])
def test_whoever_gave_a_value_stays_its_author(team, actors, project, stream, then):
    address, cases = f"streams/{stream}/", [{"name": "Winter", "flow": "90 t/h"}]
    team.checker("PATCH", address, {"cases": cases})
    if then == "another case":
        team.engineer("PATCH", address, {"cases": [*cases, {"name": "Low", "flow": "9 t/h"}]})
    else:
        with one_change(actors["engineer"], project) as span:
            team.engineer("PATCH" if then == "an undo" else "DELETE", address, {"cases": []})
        undo(actors["engineer"], project, span)
    pk = team.add(stream="101", **BARE)
    team.sign(team.checker, team.record(pk), "checked", 403)
    assert team.faults() == []


@pytest.mark.parametrize("voided", ["its approval", "a trial"])
def test_a_voiding_does_not_free_the_author_of_a_stream(team, stream, voided):
    team.checker("PATCH", f"streams/{stream}/", {"flow": "90 t/h"})
    pk = team.add(stream="101", **BARE)
    for meaning in ("voided",) if voided == "a trial" else ("checked", "approved", "voided"):
        team.sign(team.approver, team.record(pk), meaning)
    team.size("calculate", calculations=[team.line(pk)["calculation"]])
    team.sign(team.checker, team.record(pk), "checked", 403)
    assert team.faults() == []


@pytest.mark.parametrize("is_first", [True, False])
def test_whoever_changes_a_stream_cannot_sign_its_lines(team, stream, is_first):
    if not is_first:
        pk = team.add(stream="101", **BARE)
    team.checker("PATCH", f"streams/{stream}/", {"flow": "90 t/h"})
    if is_first:
        pk = team.add(stream="101", **BARE)
    team.size()
    team.sign(team.checker, team.record(pk), "checked", 403)
    team.sign(team.approver, team.record(pk), "checked")
    assert team.faults() == []


def test_a_change_to_a_value_that_the_line_types_is_none_of_its_business(team, stream):
    pk = team.add(stream="101", flow=None, viscosity=None)
    team.checker("PATCH", f"streams/{stream}/", {"density": "700 kg/m3"})
    team.approve(pk)
    assert team.to_buy() == {"L-1"}


def test_a_change_to_the_stream_answers_a_rejection(team, stream):
    pk = team.add(stream="101", **BARE)
    team.sign(team.checker, team.record(pk), "rejected")
    team.engineer("PATCH", f"streams/{stream}/", {"service": "Oil", "flow": "80000 kg/h"})
    assert team.line(pk)["rejection"]
    team.engineer("PATCH", f"streams/{stream}/", {"flow": "90 t/h"})
    assert team.line(pk)["rejection"] is None
    team.size()
    team.approve(pk)
    assert team.faults() == []


def test_a_deleted_stream_leaves_its_line_incomplete_and_its_record_whole(team, stream):
    team.engineer.post("projects/P1/streams/", OIL | {"name": "1011"})
    pk = team.add_approved(stream="101", **BARE)
    team.engineer("DELETE", f"streams/{stream}/")
    line = team.line(pk)
    assert (line["status"], team.to_buy()) == ("incomplete", set())
    assert line["result"]["messages"] == ["Stream: there is no stream named '101'; try 1011"]
    assert team.faults() == []


def test_a_line_restored_after_its_stream_changed_is_stale(team, stream):
    pk = team.add_approved(stream="101", **BARE)
    team.engineer("DELETE", f"lines/{pk}/")
    team.checker("PATCH", f"streams/{stream}/", {"flow": "90 t/h"})
    assert team.engineer.post(f"lines/{pk}/restore/")["stale"]
    team.size()
    team.sign(team.checker, team.record(pk), "checked", 403)
    assert team.faults() == []


def test_an_answer_does_not_freeze_a_streams_value_on_the_line(team):
    air = {"fluid": "Air", "flow": "900 m3/h", "pressure": "7 barg", "temperature": "20 degC"}
    team.engineer.post("projects/P1/streams/", air | {"name": "A"})
    pk = team.add(stream="A", **BARE)
    (asked,) = (one for one in team.line(pk)["result"]["findings"] if one["level"] == "question")
    answer = {"key": asked["key"], "reading": asked["readings"][0]["id"]}
    refusal = team.engineer("POST", "projects/P1/questions/", answer, 400)
    assert "takes from stream A" in refusal.text


def test_a_network_takes_what_a_line_takes_from_its_stream(team, project, stream):
    pk = team.add(stream="101", **BARE)
    team.engineer("PATCH", f"streams/{stream}/", {"flow": "90 t/h"})
    listed = Subjects(project).context.find_line(team.line(pk)["tag"])
    assert (listed.fields["flow"], listed.nps) == ("90 t/h", None)


def test_a_stream_has_versions_and_refuses_bad_values(api, stream):
    address = f"streams/{stream}/"
    assert api("GET", address)["ETag"] == '"1"'
    api("PATCH", address, {"flow": "9 t/h"}, **{"If-Match": '"1"'})
    api("PATCH", address, {"flow": "8 t/h"}, 412, **{"If-Match": '"1"'})
    for bad in ({"flow": "9 bar"}, {"name": ""}, {"length": "1 m"}, {"cases": [{"flow": "1 t/h"}]}):
        api("PATCH", address, bad, 400)
    api("POST", "projects/P1/streams/", {"name": "101"}, 400)
    assert api.get(address)["flow"] == "9 t/h"


def test_a_new_atmosphere_reaches_a_scaled_density(team):
    gas = {"flow": "2 t/h", "pressure": "2 bara", "density": "2 kg/m3", "viscosity": "0.02 cP"}
    team.engineer.post("projects/P1/streams/", gas | {"name": "G"})
    pk = team.add(stream="G", pressure="1 barg", **BARE)
    basis = team.engineer.get("projects/P1/basis/") | {"atmospheric_pressure": "0.8 bara"}
    team.engineer("PUT", "projects/P1/basis/", basis)
    assert Line.objects.get(pk=pk).used_fields["density"] == "1.8 kg/m3"
    assert team.faults() == []


def test_an_export_shows_inherited_values_and_never_freezes_them(plant):
    text = plant.engineer("GET", "projects/P1/lines.csv").getvalue().decode("utf-8-sig")
    row = list(csv.DictReader(io.StringIO(text)))[1]
    assert (row["Result: Flow from the stream"], row["Result: Balance revision"]) == (
        "40000 kg/h",
        "A",
    )
    assert import_list(plant.engineer, text)["result"]["summary"] == "Lines: 4 unchanged."


def test_a_stream_column_that_was_kept_as_custom_stays_so_until_there_is_a_balance(team, stream):
    text = "Line No,Stream\nL-1,101\n"
    pk = team.add(custom={"Stream": "101"})
    team.engineer("DELETE", f"streams/{stream}/")
    assert import_list(team.engineer, text)["result"]["unchanged"] == 1
    team.engineer.post("projects/P1/streams/", OIL | {"name": "101"})
    import_list(team.engineer, text)
    assert team.line(pk)["stream"] == "101"


def test_an_export_comes_back_with_its_custom_stream_column_whole(team, stream):
    pk = team.add(custom={"Stream": "101"})
    team.engineer("DELETE", f"streams/{stream}/")
    exported = team.engineer("GET", "projects/P1/lines.csv").getvalue().decode("utf-8-sig")
    assert import_list(team.engineer, exported)["result"]["unchanged"] == 1
    import_list(team.engineer, "Line No,Stream,Custom: Stream\nL-1,7,101\n")
    assert (team.line(pk)["stream"], team.line(pk)["custom"]) == ("7", {"Stream": "101"})


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda: Stream.objects.update(fields=OIL | {"flow": "1 t/h"}), "flow changed with no"),
        (lambda: Stream.objects.update(revision="Z"), "revision changed with no event"),
        (lambda: Stream.objects.update(places={"flow": "cell A1"}), "cells changed with no event"),
        (lambda: Stream.objects.update(authors={}), "taken off the authors"),
        (lambda: Stream.objects.all().delete(), "stream 101 was removed with no event"),
        (lambda: Line.objects.update(inherited={"stream": "101", "values": WATER}), "not what"),
        (lambda: Line.objects.update(stream_key=None), "not what the stream holds"),
    ],
)
def test_verify_finds_tampering(team, stream, change, fault):
    team.add(stream="101", **BARE)
    change()
    assert fault in str(team.faults())


def test_queries_do_not_grow_with_streams_or_lines(actors, project):
    def queries(count):
        names, engineer = [f"{count}-{n}" for n in range(count)], actors["engineer"]
        edits = [LineEdit(None, {"tag": name, "stream": name}) for name in names]
        with CaptureQueriesContext(connection) as made:
            save_lines(engineer, project, edits)
            ids = save_streams(
                engineer, project, [StreamEdit(None, OIL | {"name": n}) for n in names]
            )
            save_streams(engineer, project, [StreamEdit(pk, {"flow": "1 t/h"}) for pk in ids])
        return len(made)

    assert queries(2) == queries(40)


def test_a_lists_preview_and_its_sheet_to_fill_in_count_on_the_streams(plant):
    api = plant.engineer
    text = "Line No,Stream No,Share of flow (%),Length (m)\nP-9,101,50,30\nX-9,,,30"
    taken, alone = import_text(api, text, dry_run="true")["result"]["first_rows"]
    assert "flow" in taken["from_stream"] and not alone["from_stream"]
    assert taken["result"]["nps"] == listed(api)["P-2"]["result"]["nps"]
    import_text(api, text)
    sheet = load_workbook(io.BytesIO(api("GET", "projects/P1/fill-in.xlsx").getvalue())).active
    assert [cell.value for cell in sheet["A"][1:]] == ["X-9"]
