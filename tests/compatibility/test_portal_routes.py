"""A bookmark or a script that used a release's portal still works."""

import re
from pathlib import Path

import pytest

from tests.access.test_every_route import known_routes
from tests.support.project import add_line

RELEASED = sorted(Path(__file__).with_name("portal-routes").glob("*.txt"))


def without_names(routes):
    return {re.sub(r"{.*?}", "{}", route): needs for route, needs in routes.items()}


@pytest.mark.parametrize("release", RELEASED, ids=lambda path: path.stem)
def test_each_route_keeps_its_methods_and_roles(release):
    """tests/access holds the server to today's list."""
    now = without_names(known_routes())
    for route, needs in without_names(known_routes(release)).items():
        assert needs.items() <= now.get(route, {}).items(), route


@pytest.fixture
def line(actors, project):
    return add_line(actors["engineer"], project)


def post_cell(client, line, field, value, version=None):
    line.refresh_from_db()
    typed = {"field": field, "value": value, "version": version or line.version}
    response = client.post(f"/lines/{line.pk}/cell/", typed)
    line.refresh_from_db()
    return response


@pytest.mark.parametrize(
    ("field", "present", "typed", "stored"),
    [
        ("length", "1 km", "30", "30 m"),
        ("length", "1 km", "30 ft", "30 ft"),
        ("flow", "2 t/h", "3000", "3000 kg/h"),
        ("flow", "HOLD", "30", "30 m³/h"),
        ("pressure", "", "3", "3 barg"),
        ("pressure", "2 bara", "3", "3 bara"),
        ("current_size", "", "6", "6"),
    ],
)
def test_a_cell_is_saved_as_in_release_1(signed_in, line, field, present, typed, stored):
    client = signed_in("engineer")
    post_cell(client, line, field, present)
    answer = post_cell(client, line, field, typed).json()
    assert line.fields[field] == stored
    assert answer["message"] == ""
    assert f'data-version="{line.version}"' in answer["row"]


def test_a_cell_is_refused_as_in_release_1(signed_in, line):
    client = signed_in("engineer")
    saved = post_cell(client, line, "custom.Paint", "<b>red</b>").json()
    assert (line.custom, saved["waiting"]) == ({"Paint": "<b>red</b>"}, 1)
    assert "&lt;b&gt;red" in saved["row"]
    bad = post_cell(client, line, "flow", "3 bar")
    assert (bad.status_code, bad.json()["message"][:5]) == (400, "Flow:")
    assert post_cell(client, line, "nps", "4").status_code == 400
    assert post_cell(client, line, "length", "9", version=1).status_code == 409
    assert line.version == 2
