import io
import json

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pypdf import PdfReader

from calcs.kinds import NETWORK
from calcs.network.inp.reader import read_inp
from calcs.network.kind import KIND
from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.networks import create_network
from tests.calcs.network.builders import PLANT, link, network, node, pipe, valve
from tests.calcs.network.random_models import random_model
from tests.support.grid import network_grid
from tests.support.project import run_job, run_jobs, sized_line

PAGES = (
    "network",
    "network-results",
    "network-pumps",
    "network-edit",
    "network-options",
    "network-files",
)


@pytest.fixture
def client(project, signed_in):
    return signed_in("engineer")


@pytest.fixture
def stored(actors, project):
    return create_network(actors["engineer"], project, "Split", KIND.example)


def definition(stored):
    stored.refresh_from_db()
    return stored.definition


def solve(actors, stored):
    calculation = stored.calculations.get(kind=NETWORK)
    run_job(actors["engineer"], stored.project, "calculate", {"calculations": [calculation.pk]})
    return stored.calculations.get(kind=NETWORK)


def upload(client, text, name="Town.inp"):
    file = SimpleUploadedFile(name, text.encode())
    return client.post(reverse("networks", args=["P1"]), {"action": "import", "file": file})


def test_an_imported_model_is_solved_recorded_shown_and_exported(client, project):
    upload(client, random_model(3))
    run_jobs()
    town = project.networks.get(name="Town")
    record = town.calculations.get().latest()
    assert record.content["result"]["energy_residual_m"] < 1e-6
    pages = {name: client.get(reverse(name, args=[town.pk])) for name in PAGES}
    assert {page.status_code for page in pages.values()} == {200}
    assert "only the multiplier at time zero" in pages["network"].text
    assert "one steady state" in pages["network-files"].text

    def export(kind):
        return client.get(reverse("network-export", args=[town.pk]), {"as": kind}).getvalue()

    assert len(read_inp(export("inp")).input["links"]) == len(town.definition["links"])
    assert json.loads(export("json")) == town.definition
    headings, first, *_ = openpyxl.load_workbook(io.BytesIO(export("results")))["Nodes"].values
    pressure = record.content["result"]["nodes"][first[0]]["pressure_pa"]
    assert first[headings.index("Pressure [barg]")] == pytest.approx(pressure / 1e5)
    sheet = PdfReader(io.BytesIO(client.get(reverse("record-sheet", args=[record.pk])).getvalue()))
    assert "Energy residual" in "".join(page.extract_text() for page in sheet.pages)


def test_a_bad_file_names_its_line_and_stores_nothing(client, project):
    assert "line 2" in upload(client, "[JUNCTIONS]\nA high\n").text
    assert not project.networks.exists()


def test_results_sort_by_value(client, actors, stored):
    solve(actors, stored)
    address = reverse("network-results", args=[stored.pk])
    for order, ids in (("-flow_m3_s", ["Header", "A", "B"]), ("length_m", ["B", "A", "Header"])):
        shown = client.get(address, {"table": "pipes", "sort": order}).context["shown"]
        assert [row[0] for row in shown.rows] == ids


def test_a_link_follows_its_line(actors, project):
    line = sized_line(actors["engineer"], project, "CW-1")
    given = network(
        [node("A", head=50), node("B", demand="120 m3/h")],
        [link("pipe", "1", "A", "B", line="CW-1")],
        fluid={"density": "998 kg/m3", "viscosity": "1 cP"},
    )
    stored = create_network(actors["engineer"], project, "Loop", given)
    loss = solve(actors, stored).latest().content["result"]["links"]["1"]["pressure_loss_pa"]
    assert loss == pytest.approx(250 * line.calculation.summary["gradient_pa_m"], rel=1e-6)
    save_lines(actors["engineer"], project, [LineEdit(line.pk, {"length": "300 m"})])
    assert stored.calculations.get().stale


def test_a_failed_solve_shows_its_diagnosis_and_no_numbers(client, actors, project):
    nodes = [node("R", head=50), node("A", demand=0.005)]
    stored = create_network(
        actors["engineer"],
        project,
        "Starved",
        network(nodes, [valve("fcv", "V", "R", "A", flow=0.01)]),
    )
    solve(actors, stored)
    network_grid(client, stored, "nodes").type(1, demand="100")
    client.post(reverse("network-edit", args=[stored.pk]), {"action": "solve"})
    run_jobs()
    page = client.get(reverse("network", args=[stored.pk]))
    assert "need more flow than the setting of valve V" in page.text
    assert page.context["diagram"]["layers"] == []


def test_a_fault_leads_to_its_row(client, stored):
    network_grid(client, stored, "pipes").type(2, to="Nowhere")
    (fault,) = client.get(reverse("network", args=[stored.pk])).context["faults"]
    assert (fault.place, fault.address.partition("?")[2]) == ("Pipe B, To", "table=pipes&q=B")


@pytest.mark.parametrize(
    "junk",
    [
        {},
        {
            "nodes": 3,
            "links": [None, 4, {"type": [], "from": {}}],
            "fluid": "water",
            "tees": [{"run": 1}],
        },
        {
            "nodes": [{"id": 5, "x": "a", "demand": []}],
            "links": [{"id": {}, "type": "pump", "curve": [1]}],
        },
        {
            "links": [{"id": "<b>", "fittings": [3], "check_valve": 2, "from": "a", "to": "a"}],
            "nodes": [{"id": "a"}],
        },
    ],
)
def test_every_page_opens_on_an_unfinished_network(client, signed_in, actors, project, junk):
    stored = create_network(actors["engineer"], project, "Draft", junk)
    for reader in (client, signed_in("viewer")):
        for name in (*PAGES, "network-export"):
            assert reader.get(reverse(name, args=[stored.pk])).status_code == 200
    for table in ("pipes", "pumps", "tees", "nodes"):
        assert network_grid(client, stored, table, ordering="id").save()["status"] == 200
    assert definition(stored) == junk


def test_replacing_from_a_file_notices_another_persons_change(client, stored):
    network_grid(client, stored, "nodes").type(1, elevation="3")
    for version, status, count in (
        (1, 409, 3),
        (2, 302, len(read_inp(random_model(1).encode()).input["nodes"])),
    ):
        sent = {
            "action": "replace",
            "version": version,
            "file": SimpleUploadedFile("a.inp", random_model(1).encode()),
        }
        assert client.post(reverse("network-files", args=[stored.pk]), sent).status_code == status
        assert len(definition(stored)["nodes"]) == count


def test_deleting_keeps_the_records(client, actors, project, stored):
    solve(actors, stored)
    client.post(reverse("network-delete", args=[stored.pk]))
    assert not project.networks.exists()
    assert client.get(reverse("record", args=[project.records.get().pk])).status_code == 200


def test_a_study_gives_the_flow_split_against_pressure(actors, project, stored):
    study = {
        "calculation": stored.calculations.get().pk,
        "parameter": "nodes.Supply.pressure",
        "start": "2 barg",
        "stop": "4 barg",
        "points": 3,
        "outputs": ["links.A.flow_m3_s", "links.B.flow_m3_s"],
    }
    points = run_job(actors["engineer"], project, "study", study).result["study"]["points"]
    flows = [point["results"]["links.A.flow_m3_s"] for point in points]
    at_three_bar = solve(actors, stored).latest().content["result"]["links"]["A"]["flow_m3_s"]
    assert flows[0] < flows[1] == pytest.approx(at_three_bar)
    assert flows[1] < flows[2]


def test_a_network_with_a_fault_never_looks_green(client, actors, project):
    # No water can stand 30 m above an open tank.
    nodes = [node("Tank", head=0), node("Top", elevation=30, demand=0.001)]
    siphon = network(nodes, [pipe("P", "Tank", "Top")])
    made = create_network(actors["engineer"], project, "Lift", siphon)
    assert solve(actors, made).status == "solved"
    own = [reverse(name, args=[made.pk]) for name in ("network", "network-results")]
    lists = [f"/projects/P1/{tab}/" for tab in ("networks", "calculations", "records")]
    for address in own + lists:
        page = client.get(address).text
        assert '"badge bad">fault' in page, address
        assert '"badge good"' not in page, address
        assert address in lists or "<strong>Fault.</strong>" in page


def test_plant_links_and_cases_are_edited_solved_and_compared(client, actors, project):
    plant = create_network(actors["engineer"], project, "Plant", PLANT)
    network_grid(client, plant, "equipment").type(1, rated_pressure_drop="60")
    network_grid(client, plant, "nodes").type(4, id="Monitor")
    network_grid(client, plant, "cases").type(None, name="Flush", extra_demands="A = 18; B = 1 L/s")
    assert definition(plant)["cases"][1]["extra_demands"] == {"Monitor": 0.01}
    record = solve(actors, plant).latest()
    assert record.content["result"]["cases"]["Flush"]["nodes"]["A"]["demand_m3_s"] == 0.005

    for name in PAGES:
        assert client.get(reverse(name, args=[plant.pk]), {"case": "Spare"}).status_code == 200
    address = reverse("network-results", args=[plant.pk])
    shown = client.get(address, {"table": "flows"}).context["shown"]
    assert [one.label for one in shown.columns][1:-1] == ["Base", "Spare", "Fire", "Trim", "Flush"]
    pumps = client.get(address, {"table": "pumps", "case": "Spare"}).context["shown"]
    assert [row[3] for row in pumps.rows] == ["closed", "open"]
    sheet = PdfReader(io.BytesIO(client.get(reverse("record-sheet", args=[record.pk])).getvalue()))
    assert "Pressures by case" in "".join(page.extract_text() for page in sheet.pages)
