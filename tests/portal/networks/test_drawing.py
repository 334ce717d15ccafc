import html
import json
import re

import pytest
from django.urls import reverse

from calcs.kinds import NETWORK
from calcs.network.arrays import LINK_TYPES
from calcs.network.kind import KIND
from calcs.report.drawing import Label
from pipesizer.audit.models import Event
from pipesizer.changes.networks import create_network, update_network
from pipesizer.changes.projects import set_basis
from pipesizer.records.reading import present_report
from tests.support.html_form import controls
from tests.support.project import run_job


class Page:
    """One open drawing."""

    def __init__(self, client, stored):
        self.client, self.address = client, reverse("network-draw", args=[stored.pk])
        text = client.get(self.address).text
        self.data = json.loads(re.search(r'"application/json">(.*?)</script>', text)[1])
        self.units = controls(text)["units"]
        self.items = {one["shown"]["id"]: one for one in self.data["nodes"] + self.data["links"]}

    def edit(self, name, remove=False, retype=None, **typed):
        item = self.items[name]
        return {
            "type": retype or item["type"],
            "was": item["was"],
            "typed": typed,
            "remove": remove,
        }

    def send(self, *edits, action="save", **more):
        sent = {"action": action, "edits": edits, **more}
        return self.client.post(self.address, {"drawing": json.dumps(sent), "units": self.units})


def new(item_type, name, start=None, end=None, **typed):
    ends = {"from": start, "to": end} if start else {}
    return {"type": item_type, "typed": {"id": name, **ends, **typed}}


def rows(stored, key):
    stored.refresh_from_db()
    return {row["id"]: row for row in stored.definition[key]}


def errors(response):
    return [one["errors"] for one in response.json()["refused"]]


@pytest.fixture
def client(project, signed_in):
    return signed_in("engineer")


@pytest.fixture
def stored(actors, project):
    return create_network(actors["engineer"], project, "Split", KIND.example)


@pytest.fixture
def page(client, stored):
    return Page(client, stored)


def test_an_open_drawing_keeps_its_units_when_the_basis_changes(actors, project, page, stored):
    set_basis(actors["manager"], project, {"units": "US"})
    page.send(page.edit("A", length="90"))
    assert rows(stored, "links")["A"]["length"] == "90 m"


def test_a_new_network_opens_empty_on_its_drawing(client, project):
    listing = reverse("networks", args=["P1"])
    drawing = client.post(listing, {"action": "new", "name": "New"}, follow=True)
    assert "data-drawing" in drawing.text
    pk = project.networks.get().pk
    for address in (listing, *(reverse(name, args=[pk]) for name in ("network", "network-edit"))):
        text = html.unescape(client.get(address).text)
        assert ">empty<" in text
        assert "badge bad" not in text
        assert "put right" not in text


def test_every_type_of_link_is_offered_with_the_columns_that_it_takes(page):
    keys = {name: {one["key"] for one in it["fields"]} for name, it in page.data["types"].items()}
    assert set(keys) == {"node", *LINK_TYPES}
    assert keys["prv"] == {"id", "from", "to", "inner_diameter", "k", "pressure", "status"}
    assert keys["equipment"] == {"id", "from", "to", "rated_flow", "rated_pressure_drop", "status"}


def test_many_edits_are_one_audited_change(page, stored):
    before = Event.objects.count()
    response = page.send(
        page.edit("Split", id="Tee"),
        new("node", "Split", demand="5"),
        page.edit("Header", length="130", to="Tee"),
        page.edit("B", remove=True),
        new("equipment", "B", "Tee", "Split", rated_flow="5", rated_pressure_drop="20 kPa"),
        places={"Split": [40, 60]},
        reason="Cooler added",
    )
    assert response.status_code == 200
    links = rows(stored, "links")
    assert links["Header"] == KIND.example["links"][0] | {"length": "130 m", "to": "Tee"}
    assert (links["A"]["from"], links["B"]["to"]) == ("Tee", "Split")
    assert rows(stored, "nodes")["Split"] == {"id": "Split", "demand": "5 m³/h", "x": 40, "y": 60}
    assert Event.objects.count() == before + 1
    assert "Cooler added" in str(Event.objects.values().latest("pk"))


def test_a_sketch_is_saved_unfinished_but_a_wrong_value_is_not(page, stored):
    wrong = page.send(
        new("pump", "P", "Split", "Return", efficiency="7"),
        page.edit("A", length="far"),
        page.edit("Split", id=""),
    )
    assert wrong.status_code == 400
    assert [list(one) for one in errors(wrong)] == [["efficiency"], ["length"], ["id"]]
    assert "Another of the links" in errors(page.send(page.edit("A", id="B")))[0]["id"]
    assert list(rows(stored, "links").values()) == KIND.example["links"]

    sketch = page.edit("A", retype="equipment", id="A", to="Return", **{"from": "Split"})
    tried = page.send(sketch, action="try").json()
    assert [(one["id"], one["column"]) for one in tried["missing"]] == [
        ("A", "rated_flow"),
        ("A", "rated_pressure_drop"),
    ]
    page.send(sketch)
    ends = {"from": "Split", "to": "Return"}
    assert rows(stored, "links")["A"] == {"id": "A", "type": "equipment", **ends}


def test_a_trial_follows_the_edits_and_stores_nothing(page, stored):
    tried = page.send(page.edit("B", status="closed"), action="try").json()
    flows = next(layer["links"] for layer in tried["layers"] if layer["name"] == "Flow")
    assert flows["B"] == 0
    assert flows["A"] == pytest.approx(flows["Header"])
    assert "status" not in rows(stored, "links")["B"]


def test_what_refers_to_a_deleted_link_goes_with_it(client, actors, project):
    more = {
        "tees": [{"node": "Split", "run": ["Header", "A"], "branch": "B"}],
        "cases": [{"name": "Out", "closed_links": ["A", "B"]}],
    }
    stored = create_network(actors["engineer"], project, "Tee", KIND.example | more)
    page = Page(client, stored)
    page.send(page.edit("B", remove=True), page.edit("A", id="B"))
    stored.refresh_from_db()
    assert stored.definition["tees"] == []
    assert stored.definition["cases"] == [{"name": "Out", "closed_links": ["B"]}]


def test_two_people_conflict_only_over_the_same_thing(client, page, stored):
    other = Page(client, stored)
    other.send(
        other.edit("A", length="90", to="Drain"),
        other.edit("Return", id="Drain"),
        new("pipe", "C", "Supply", "Split"),
        places={"Split": [1, 2]},
    )
    assert page.send(page.edit("Split", demand="3")).status_code == 200
    assert rows(stored, "nodes")["Split"]["x"] == 1
    for edits, words in [
        ([page.edit("A", length="70")], "length to 90"),
        ([page.edit("A", remove=True)], "length to 90"),
        ([new("pipe", "D", "Supply", "Return")], "renamed or removed the node 'Return'"),
        ([page.edit(name, remove=True) for name in ("Supply", "Header")], "Link C ends here"),
    ]:
        response = page.send(*edits)
        assert response.status_code == 409
        assert words in str(errors(response))
    assert list(rows(stored, "links")) == ["Header", "A", "B", "C"]


def test_moving_nodes_keeps_a_record_current_and_its_sheet_follows(actors, project, stored):
    calculation = stored.calculations.get(kind=NETWORK)
    run_job(actors["engineer"], project, "calculate", {"calculations": [calculation.pk]})
    editors = stored.calculations.get().editors
    for sign in (1, -1):
        nodes = [row | {"x": sign * at, "y": 0} for at, row in enumerate(KIND.example["nodes"])]
        update_network(actors["checker"], stored, "Split", KIND.example | {"nodes": nodes})
        calculation = stored.calculations.get()
        assert (calculation.up_to_date, calculation.editors) == (True, editors)
        drawing = present_report(calculation.latest(), project.display).sections[0].blocks[0]
        x = {one.text: one.x for one in drawing.shapes if isinstance(one, Label)}
        assert sign * (x["Return"] - x["Supply"]) > 200


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[]",
        '{"action": "save", "places": {"Split": [1e99, 0]}}',
        '{"action": "save", "edits": [{"type": "hose"}]}',
        '{"action": "save", "edits": [{"type": "node", "was": "x"}]}',
    ],
)
def test_a_damaged_drawing_is_refused(page, text):
    assert page.client.post(page.address, {"drawing": text}).status_code == 400


@pytest.mark.parametrize(
    "definition",
    [{}, {"nodes": 3, "links": [None, {"id": 1, "type": []}]}, {"nodes": [{"id": 5, "x": "a"}, 4]}],
)
def test_any_stored_network_can_be_drawn_on(client, actors, project, definition):
    stored = create_network(actors["engineer"], project, "Odd", definition)
    page = Page(client, stored)
    edits = new("node", "A"), new("node", "B"), new("pipe", "L", "A", "B")
    assert page.send(*edits, action="try").json()["missing"]
    assert "next" in page.send(*edits).json()
    assert "L" in Page(client, stored).items
