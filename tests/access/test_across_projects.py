"""Someone who manages a project of their own still cannot reach into another."""

import pytest

from calcs.kinds import get_kind
from pipesizer.changes.projects import create_project
from tests.support.project import add_line, run_job, run_jobs
from tests.support.story import tell_story


@pytest.fixture
def theirs(actors, project):
    story = tell_story(actors, project, ["pressure-drop"])
    story.own = create_project(actors["outsider"], "OWN", "Another plant")
    add_line(actors["outsider"], story.own)
    yield story
    assert project.lines.get(pk=story.line.pk).version == 2
    assert not story.record.signatures.exists()


def test_the_api_refuses_another_projects_ids(api_as, actors, theirs):
    api = api_as("outsider")
    study = {"kind": "study", "parameter": "flow", "start": 1, "stop": 2}
    design = {
        key: value for key, value in get_kind("network-design").example.items() if key != "network"
    }
    for method, route, body in [
        ("PATCH", "lines/", {"lines": [{"id": theirs.line.pk, "length": "1 m"}]}),
        ("POST", "jobs/", {"kind": "calculate", "calculations": [theirs.calculation.pk]}),
        ("POST", "jobs/", study | {"calculation": theirs.calculation.pk}),
        (
            "POST",
            "calculations/",
            {"kind": "network-design", "title": "x", "input": design, "network": theirs.network.pk},
        ),
    ]:
        assert "x-mark" not in api(method, f"projects/OWN/{route}", body, expect=400).text
    signing = {"records": [theirs.record.pk], "meaning": "checked"}
    assert api.post("projects/OWN/signatures/", signing)["signed"] == []
    api("POST", "calculators/line-sizing/?project=P1", {}, expect=404)

    own_job = run_job(actors["outsider"], theirs.own, "verify")
    api("GET", f"jobs/{own_job.pk}/files/{theirs.job.files.get().pk}/", expect=404)
    for search in ("lines/?q=mark", f"records/?line={theirs.line.pk}", "events/?q=mark"):
        assert api.get(f"projects/OWN/{search}")["count"] == 0


def test_a_network_cannot_refer_to_another_projects_line(api_as, theirs):
    nodes = [{"id": "A", "pressure": "2 barg"}, {"id": "B", "pressure": "1 barg"}]
    network = {
        "fluid": {"density": 998, "viscosity": "1 cP"},
        "nodes": nodes,
        "links": [{"id": "P", "type": "pipe", "from": "A", "to": "B", "line": "N-2"}],
    }
    api_as("viewer")("POST", "calculators/network/?project=P1", network, expect=200)
    refusal = api_as("outsider")("POST", "calculators/network/?project=OWN", network, expect=400)
    assert "N-2" in refusal.json()["message"]


def test_the_portal_refuses_another_projects_ids(signed_in, theirs):
    client = signed_in("outsider")
    deleting = {"id": theirs.line.pk, "action": "delete", "seen": f"1-2-{theirs.line.pk}"}
    answers = [
        client.get(f"/projects/OWN/lines/new/?copy={theirs.line.pk}"),
        client.post("/projects/OWN/lines/selection/", deleting),
        client.post("/projects/OWN/recalculate/", {"calculation": theirs.calculation.pk}),
        client.get("/calculators/pressure-drop/?project=P1"),
    ]
    run_jobs()
    assert [answer.status_code for answer in answers] == [404, 302, 400, 404]
    assert not any("x-mark" in answer.text for answer in answers)
