import re
from html import unescape

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.projects import set_basis
from tests.support.project import WATER, add_line, run_jobs, sized_line

TABLE = "/projects/P1/lines/"
SELECTION = f"{TABLE}selection/"


def cell_text(html, field):
    cell = re.search(rf'data-field="{re.escape(field)}"[^>]*>(.*?)</td>', html)[1]
    return unescape(re.sub(r"<.*?>", "", cell))


def type_into(client, line, field, value, version=None):
    line.refresh_from_db()
    typed = {"field": field, "value": value, "version": version or line.version}
    response = client.post(f"/lines/{line.pk}/cell/", typed)
    line.refresh_from_db()
    return response


def test_values_show_in_the_projects_units(signed_in, actors, project):
    add_line(actors["engineer"], project, flow="100 gpm", temperature="212 degF", pressure="2 bar")
    client = signed_in("engineer")
    fields = ("flow", "temperature", "pressure", "length")
    shown = [cell_text(client.get(TABLE).text, field) for field in fields]
    assert shown == ["22.71 m³/h", "100", "2 barg", "250"]
    set_basis(actors["engineer"], project, {"units": "US", "plain_pressure": "absolute"})
    shown = [cell_text(client.get(TABLE).text, field) for field in fields]
    assert shown == ["100 gpm", "212", "29.01 psia", "820.2"]


@pytest.mark.parametrize(
    ("field", "present", "typed", "stored"),
    [
        ("length", "1 km", "30", "30 m"),
        ("length", "1 km", "30 ft", "30 ft"),
        ("flow", "2 t/h", "3000", "3000 kg/h"),
        ("flow", "HOLD", "30", "30 m³/h"),
        ("pressure", "", "3", "3 barg"),
        ("pressure", "50 psia", "3", "3 bara"),
        ("service", "", "30", "30"),
    ],
)
def test_a_bare_number_means_the_unit_shown(
    signed_in, actors, project, field, present, typed, stored
):
    line = add_line(actors["engineer"], project, **{field: present})
    assert type_into(signed_in("engineer"), line, field, typed).status_code == 200
    assert line.fields[field] == stored


def test_a_bad_value_is_refused_with_its_cause(signed_in, actors, project):
    line = add_line(actors["engineer"], project)
    answer = type_into(signed_in("engineer"), line, "flow", "3 bar")
    assert answer.status_code == 400
    assert re.match(r"Flow: .*unit of pressure", answer.json()["message"])
    assert type_into(signed_in("engineer"), line, "nps", "3").status_code == 400
    assert line.fields == WATER


def test_the_second_of_two_editors_gets_a_conflict_and_the_others_value(signed_in, actors, project):
    line = sized_line(actors["engineer"], project)
    first = type_into(signed_in("engineer"), line, "length", "10", version=1).json()
    assert ("stale" in first["row"], first["waiting"]) == (True, 1)
    second = type_into(signed_in("manager"), line, "length", "20", version=1)
    assert second.status_code == 409
    assert (cell_text(second.json()["row"], "length"), line.fields["length"]) == ("10", "10 m")


def test_each_person_chooses_their_columns(signed_in, actors, project):
    name = '<i>"Paint"'
    save_lines(actors["engineer"], project, [LineEdit(None, {"tag": "A"}, {name: "<b>P2"})])
    mine, theirs = signed_in("engineer"), signed_in("manager")
    mine.post(f"{TABLE}columns/", {"column": [f"custom.{name}", "pid", "no-such"]})
    html = mine.get(TABLE).text
    assert cell_text(html, "custom.&lt;i&gt;&quot;Paint&quot;") == "<b>P2"
    assert "<i>" not in html
    assert 'data-field="flow"' not in html
    assert 'data-field="flow"' in theirs.get(TABLE).text
    mine.post(f"{TABLE}columns/", {"reset": "", "column": "pid"})
    assert 'data-field="flow"' in mine.get(TABLE).text


def test_a_viewer_gets_nothing_to_edit(signed_in, actors, project):
    add_line(actors["engineer"], project)
    html = signed_in("viewer").get(TABLE).text
    assert "L-1" in html
    assert "data-field" not in html
    assert 'id="size"' not in html


def test_a_page_takes_the_same_queries_however_many_lines(signed_in, actors, project):
    client, counts = signed_in("engineer"), []
    for first, last in ((0, 2), (2, 250)):
        edits = [LineEdit(None, WATER | {"tag": f"L-{n}"}) for n in range(first, last)]
        save_lines(actors["engineer"], project, edits)
        client.post(f"{TABLE}size/")
        run_jobs()
        for address in (f"{TABLE}?ordering=-annual_cost", "/projects/P1/", "/projects/P1/records/"):
            with CaptureQueriesContext(connection) as queries:
                assert client.get(address).status_code == 200
            counts.append(len(queries))
    assert counts[:3] == counts[3:]


def confirm(client, address, chosen, **form):
    seen = client.post(address, chosen).context["seen"]
    return client.post(address, chosen | form | {"seen": seen})


def test_every_line_that_matches_a_filter_changes_at_once(signed_in, actors, project):
    for tag in ("CW-1", "CW-2", "P-1"):
        add_line(actors["engineer"], project, tag)
    client, chosen = signed_in("engineer"), {"everything": "true", "action": "change"}
    bare = confirm(client, f"{SELECTION}?q=cw", chosen, field="length", value="40")
    assert "needs a unit" in bare.text
    confirm(client, f"{SELECTION}?q=cw", chosen, field="length", value="40 ft", reason="Survey")
    lengths = [line.fields["length"] for line in project.lines.order_by("pk")]
    assert lengths == ["40 ft", "40 ft", "250 m"]
    assert project.chain.events.last().content["reason"] == "Survey"


def test_a_selection_that_changed_meanwhile_is_not_deleted(signed_in, actors, project):
    first, _ = (add_line(actors["engineer"], project, tag) for tag in "AB")
    client, chosen = signed_in("engineer"), {"id": [first.pk], "action": "delete"}
    seen = client.post(SELECTION, chosen).context["seen"]
    type_into(signed_in("manager"), first, "length", "1")
    assert "Someone else" in client.post(SELECTION, chosen | {"seen": seen}).text
    assert project.lines.count() == 2
    confirm(client, SELECTION, chosen)
    assert project.lines.get().tag == "B"
