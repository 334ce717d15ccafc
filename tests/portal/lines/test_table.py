"""The table's page, its columns and rows, and what is done to ticked lines."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.projects import set_basis
from tests.support.grid import LINES, OpenGrid
from tests.support.project import WATER, add_line, run_jobs

TABLE = "/projects/P1/lines/"
SELECTION = f"{TABLE}selection/"


def test_values_show_in_the_projects_units(signed_in, actors, project):
    add_line(actors["engineer"], project, flow="100 gpm", temperature="212 degF", pressure="2 bar")

    def shown():
        grid = OpenGrid(signed_in("engineer"))
        names = ("flow", "temperature", "pressure", "length")
        return [f"{grid.cell(0, name)['text']} {grid.columns[name]['unit']}" for name in names]

    assert shown() == ["22.71 m³/h", "100 °C", "2 barg", "250 m"]
    set_basis(actors["engineer"], project, {"units": "US", "plain_pressure": "absolute"})
    assert shown() == ["100 gpm", "212 °F", "29.01 psia", "820.2 ft"]


def test_a_gas_keeps_its_specific_gravity(signed_in, actors, project):
    add_line(actors["engineer"], project, "G", density="0.62 SG", viscosity="0.012 cP")
    add_line(actors["engineer"], project, "L", density="0.62 SG", flow="1000 #/hr")
    grid = OpenGrid(signed_in("engineer"))
    assert [grid.cell(tag, "density")["text"] for tag in "GL"] == ["0.62 SG", "620"]
    assert grid.cell("L", "flow")["text"] == "453.6"


def test_empty_columns_are_hidden_unless_a_line_lacks_them(signed_in, actors, project):
    add_line(actors["engineer"], project, insulation="H", density="")
    client = signed_in("engineer")
    names = list(OpenGrid(client).columns)
    assert names[:2] == ["tag", "state"]
    assert {"insulation", "flow"} <= set(names)
    assert not {"service", "current_size", "annual_saving", "tracing"} & set(names)
    assert OpenGrid(client).cell(0, "density")["mark"] == "fault"
    assert {"service", "tracing"} <= OpenGrid(client, empty="true").columns.keys()


def test_each_person_chooses_their_columns_and_adds_custom_ones(signed_in, actors, project):
    name = '<i>"Paint"'
    save_lines(actors["engineer"], project, [LineEdit(None, WATER | {"tag": "A"}, {name: "<b>P2"})])
    mine, theirs = signed_in("engineer"), signed_in("manager")
    mine.post(f"{TABLE}columns/", {"column": [f"custom.{name}", "pid", "no-such"], "new": "Lot"})
    grid = OpenGrid(mine)
    assert list(grid.columns) == ["tag", "state", f"custom.{name}", "pid", "custom.Lot"]
    assert "<i>" not in mine.get(TABLE).text
    assert "custom.Lot" not in OpenGrid(theirs).columns
    grid.type("A", **{"custom.Lot": "7"})
    assert OpenGrid(theirs).cell("A", "custom.Lot") == {"text": "7"}
    refused = mine.post(f"{TABLE}columns/", {"new": "flow"}, follow=True)
    assert "already a column called flow" in refused.text
    mine.post(f"{TABLE}columns/", {"reset": "", "column": "pid"})
    assert "flow" in OpenGrid(mine).columns


def test_a_viewer_gets_nothing_to_edit(signed_in, actors, project):
    add_line(actors["engineer"], project)
    client = signed_in("viewer")
    grid = OpenGrid(client)
    assert grid.names == ["L-1"]
    assert not any(column["editable"] for column in grid.columns.values())
    assert "Size 1 line" not in client.get(TABLE).text
    assert "Size 1 line" in signed_in("engineer").get(TABLE).text


def test_review_stands_beside_the_number_and_only_a_good_line_is_green(signed_in, team, project):
    ids = {tag: team.add(tag) for tag in ("good", "rejected", "changed", "stale", "held")}
    for tag in ("good", "changed"):
        team.approve(ids[tag])
    team.sign(team.checker, team.record(ids["rejected"]), "rejected", reason="Flow is from rev A")
    team.edit(ids["stale"], length="9 m")
    grid = OpenGrid(signed_in("engineer"), empty="true")
    grid.type("changed", length="9")
    grid.type("held", hold="Vendor data")
    badges = {tag: grid.cell(tag, "state")["badges"] for tag in ids}
    assert badges == {
        "good": [["approved", "good"]],
        "rejected": [["rejected", "bad"]],
        "changed": [["changed since approval", "warn"]],
        "stale": [["stale", "warn"]],
        "held": [["on hold", "warn"]],
    }
    assert [tag for tag in ids if grid.cell(tag, "status")["badges"][0][1] == "good"] == [
        "good",
        "changed",
    ]
    assert "Flow is from rev A" in grid.cell("rejected", "state")["note"]
    assert "Length: 250 m → 9 m" in grid.cell("changed", "state")["note"]


def test_the_same_queries_however_many_lines(signed_in, actors, project):
    client, counts = signed_in("engineer"), []
    pages = (TABLE, f"{LINES}?ordering=-annual_cost", "/projects/P1/", "/projects/P1/records/")
    for first, last in ((0, 2), (2, 250)):
        edits = [LineEdit(None, WATER | {"tag": f"L-{n}"}) for n in range(first, last)]
        save_lines(actors["engineer"], project, edits)
        client.post(f"{TABLE}size/")
        run_jobs()
        for address in pages:
            with CaptureQueriesContext(connection) as queries:
                assert client.get(address).status_code == 200
            counts.append(len(queries))
    assert counts[:4] == counts[4:]


def confirm(client, address, chosen, **form):
    seen = client.post(address, chosen).context["seen"]
    return client.post(address, chosen | form | {"seen": seen})


def test_ticked_lines_change_and_are_sized(signed_in, actors, project):
    a, b, _ = (add_line(actors["engineer"], project, tag, flow="5 t/h") for tag in "ABC")
    client, chosen = signed_in("engineer"), {"id": f"{a.pk},{b.pk}", "action": "change"}
    bare = confirm(client, SELECTION, chosen, field="flow", value="40")
    assert "needs a unit, as in 40 kg/h" in bare.text
    confirm(client, SELECTION, chosen, field="length", value="40 ft", reason="Survey")
    lines = project.lines.order_by("pk")
    assert [line.fields["length"] for line in lines] == ["40 ft", "40 ft", "250 m"]
    assert [line.calculation.status for line in lines] == ["sized", "sized", "pending"]
    assert project.chain.events.filter(action="line.changed").last().content["reason"] == "Survey"


def test_a_custom_column_is_made_and_changed_in_bulk(signed_in, actors, project):
    a, b, _ = (add_line(actors["engineer"], project, tag) for tag in "ABC")
    client, chosen = signed_in("engineer"), {"id": f"{a.pk},{b.pk}", "action": "change"}
    confirm(client, SELECTION, chosen, field="new", new="Paint", value="P2")
    confirm(client, SELECTION, chosen | {"id": b.pk}, field="custom.Paint", value="P3")
    custom = [line.custom for line in project.lines.order_by("pk")]
    assert custom == [{"Paint": "P2"}, {"Paint": "P3"}, {}]


def test_a_selection_that_changed_meanwhile_is_not_deleted(signed_in, actors, project):
    first, _ = (add_line(actors["engineer"], project, tag) for tag in "AB")
    client, chosen = signed_in("engineer"), {"id": [first.pk], "action": "delete"}
    seen = client.post(SELECTION, chosen).context["seen"]
    OpenGrid(signed_in("manager")).type("A", length="1")
    assert "Someone else" in client.post(SELECTION, chosen | {"seen": seen}).text
    assert project.lines.count() == 2
    confirm(client, SELECTION, chosen)
    assert project.lines.get().tag == "B"
