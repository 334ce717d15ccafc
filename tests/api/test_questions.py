"""Questions, faults and notices, through the API and the portal."""

import json
from urllib.parse import quote

from click.testing import CliRunner

from pipesizer.cli import main
from pipesizer.projects.models import Project
from tests.support.project import run_jobs

VACUUM = {
    "service": "Vacuum column overhead",
    "phase": "gas",
    "flow": "1500 kg/h",
    "pressure": "40 mmHg",
    "temperature": "60 degC",
    "molar_mass": "58 kg/kmol",
    "density": "",
    "viscosity": "0.009 cP",
    "length": "15 m",
}


def absolute(question):
    """The reading that needs the larger pipe."""
    return max(question["readings"], key=lambda reading: reading["nps"] or 0)


def test_one_answer_serves_a_line_or_all_like_it(team):
    first, *others = (team.add(f"V-{number}", **VACUUM) for number in range(3))
    team.add("water")
    (question,) = team.engineer.get("projects/P1/questions/")["questions"]
    assert (question["lines"], question["first_line"]) == (3, first)
    assert len(team.engineer.rows(f"projects/P1/lines/?cause={quote(question['key'])}")) == 3
    reading = absolute(question)
    answer = {"key": question["key"], "reading": reading["id"]}

    team.engineer("POST", "projects/P1/questions/", answer | {"reading": "neither"}, 400)
    assert team.engineer.post("projects/P1/questions/", answer | {"lines": [first]}) == {
        "lines": [first]
    }
    team.engineer("POST", "projects/P1/questions/", answer | {"lines": [first]}, 409)
    team.engineer("POST", "projects/P1/questions/", answer | {"count": 3}, 409)
    assert team.engineer.post("projects/P1/questions/", answer)["lines"] == others
    team.size()
    for line in map(team.line, (first, *others)):
        assert line["result"]["nps"] == reading["nps"]
        assert line.items() >= reading["values"].items()
    assert team.engineer.get("projects/P1/questions/")["questions"] == []
    assert team.faults() == []


def test_the_command_asks_the_same(team, tmp_path):
    (asked,) = team.line(team.add("V-1", **VACUUM))["result"]["findings"]
    fields = {"tag": "V-1"} | {name: text for name, text in VACUUM.items() if text}
    file = tmp_path / "list.csv"
    file.write_text(f"{','.join(fields)}\n{','.join(fields.values())}\n")
    (line,) = json.loads(CliRunner().invoke(main, ["size", str(file), "--json"]).stdout)["lines"]
    (same,) = line["findings"]
    assert (same["key"], same["readings"]) == (asked["key"], asked["readings"])


def test_the_portal_leads_with_questions_and_answers_in_one_click(team, signed_in):
    first, second = (team.add(f"V-<{number}>", **VACUUM) for number in range(2))
    client = signed_in("engineer")
    (question,) = team.engineer.get("projects/P1/questions/")["questions"]
    for page in ("/projects/P1/", "/projects/P1/lines/", "/projects/P1/questions/"):
        text = client.get(page).text
        assert "2 lines" in text and "V-&lt;0&gt;" in text
    assert "For all 2" in client.get(f"/lines/{first}/").text
    assert "For all" not in signed_in("viewer").get(f"/lines/{first}/").text
    answer = {"key": question["key"], "reading": absolute(question)["id"]}
    client.post("/projects/P1/questions/answer/", answer | {"count": 1})
    assert team.line(second)["status"] == "incomplete"
    client.post("/projects/P1/questions/answer/", answer | {"count": 2})
    run_jobs()
    assert team.line(second)["status"] == "sized"


def test_a_fault_never_looks_green_and_is_counted_on_issues(team, signed_in):
    pk = team.add(adopted_size="2", adoption_reason="In stock")
    (fault,) = team.engineer.get("projects/P1/questions/")["faults"]
    assert fault["first_line"] == pk
    assert [row["id"] for row in team.engineer.rows("projects/P1/lines/?fault=true")] == [pk]
    for page in ("/projects/P1/lines/", f"/lines/{pk}/"):
        assert "badge good" not in signed_in("viewer").get(page).text
    issue = team.issue("A")
    assert "1 line is sized with a fault." in issue["warnings"]
    assert "FAULT: " in signed_in("viewer").get(f"/issues/{issue['id']}/").text


def test_a_notice_about_prices_is_given_once(team, signed_in):
    ids = [team.add(f"L-{number}", pipe_class="150") for number in range(3)]
    assert [team.line(pk)["result"]["warning_count"] for pk in ids] == [0, 0, 0]
    notices = team.engineer.get("projects/P1/questions/")["notices"]
    (notice,) = (one for one in notices if one["code"] == "price-caution")
    assert notice["lines"] == 3
    assert signed_in("viewer").get("/projects/P1/").text.count("(3 lines)") == len(notices)


def test_a_project_with_no_service_rules_can_try_the_starting_ones(team, signed_in):
    basis = team.engineer.get("projects/P1/basis/")
    Project.objects.update(basis=basis | {"service_rules": []})
    team.add(service="Pump suction")
    client = signed_in("engineer")
    assert "Try the starting rules" in client.get("/projects/P1/").text
    assert "boiling suction" not in client.get("/projects/P1/basis/").text
    assert "boiling suction" in client.get("/projects/P1/basis/?adopt=rules").text


def test_an_engineer_defines_a_fluid_for_the_project(team):
    basis = team.engineer.get("projects/P1/basis/")
    syrup = {"type": "fixed", "density": "1300 kg/m3", "viscosity": "200 cP"}
    team.engineer("PUT", "projects/P1/basis/", basis | {"fluids": {"Syrup": syrup}})
    pk = team.add(fluid="syrup", density="", viscosity="")
    assert team.record(pk)["resolved"]["fluid"]["density_kg_m3"] == 1300
