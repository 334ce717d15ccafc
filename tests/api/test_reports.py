"""Design charts, a record's working, and a network's curves and files."""

import io

import numpy as np
import openpyxl
import pytest

from calcs.kinds import get_kind
from tests.support.one_pipe import ONE_PIPE
from tests.support.project import run_jobs

PUMPED = {
    "fluid": {"density": 998, "viscosity": "1 cP"},
    "nodes": [{"id": "A", "pressure": "0 barg"}, {"id": "B"}, {"id": "C", "pressure": "1 barg"}],
    "links": [
        {"id": "U", "type": "pump", "from": "A", "to": "B"}
        | {"curve": [{"flow": "50 m3/h", "head": "30 m"}]},
        {"id": "P", "type": "pipe", "from": "B", "to": "C"}
        | {"length": "300 m", "inner_diameter": "100 mm", "roughness": "0.05 mm"},
    ],
    "cases": [{"name": "Shut", "closed_links": ["P"]}],
}


def blocks(report, type_name):
    every = (block for section in report["sections"] for block in section["blocks"])
    return [block for block in every if block["type"] == type_name]


def test_the_design_chart_agrees_with_the_calculator(api):
    chart = blocks(api.get("projects/P1/design-charts/"), "chart")[0]
    assert (chart["x"]["label"], chart["y"]["label"][-2:]) == ("Flow, m³/h", "mm")
    water = chart["series"][0]
    duty = {"fluid": {"density": 1000, "viscosity": "1 cP"}, "flow": "100 m3/h"}
    alone = api.post("calculators/economic-diameter/?project=P1", duty)["diameter_m"]
    assert np.interp(100, water["x"], water["y"]) == pytest.approx(alone * 1000, rel=1e-3)


def test_the_charts_are_of_the_class_that_is_named(api):
    assert api.get("projects/P1/design-charts/?pipe_class=600")["headline"][0]["value"] == "600"
    refusal = api("GET", "projects/P1/design-charts/?pipe_class=Nonesuch", expect=400)
    assert "Nonesuch" in refusal.json()["message"]


@pytest.mark.parametrize("kind", ["pressure-drop", "pump-circuit", "network"])
def test_a_report_says_what_the_records_page_does(api, signed_in, kind):
    api.post(
        "projects/P1/calculations/", {"kind": kind, "title": "T", "input": get_kind(kind).example}
    )
    run_jobs()
    (record,) = api.rows("projects/P1/records/")
    report = api.get(f"records/{record['id']}/report/")
    page = signed_in("viewer").get(f"/records/{record['id']}/").context["report"]
    assert [tuple(fact.values()) for fact in report["headline"]] == page.headline
    for name in ("facts", "steps", "table", "chart"):
        on_page = [one for part in page.sections for one in part.blocks if one.type == name]
        assert len(blocks(report, name)) == len(on_page)


def solved(api, definition):
    network = api.post("projects/P1/networks/", {"name": "N", "definition": definition})
    address = f"networks/{network['id']}/"
    for route in ("pump-curves/", "results.xlsx"):
        api("GET", address + route, expect=409)
    api.post("projects/P1/jobs/", {"kind": "calculate"})
    run_jobs()
    return address


def test_a_pumps_curve_passes_through_its_rated_point(api):
    address = solved(api, PUMPED) + "pump-curves/"
    (drawn,) = api.rows(address)
    curve = drawn["chart"]["series"][0]
    assert (drawn["pump"], drawn["stale"]) == ("U", False)
    assert np.interp(50, curve["x"], curve["y"]) == pytest.approx(30, rel=1e-3)
    assert api.rows(f"{address}?pump=U&case=Shut")[0]["chart"] != drawn["chart"]
    for name in ("pump", "case"):
        assert api("GET", f"{address}?{name}=P", expect=400).json()["problems"][0]["field"] == name


def test_a_file_replaces_a_network_and_its_results_say_that_they_are_stale(api):
    address = solved(api, ONE_PIPE)
    example = api("GET", "projects/P1/networks/example.xlsx").getvalue()
    assert api.upload(f"{address}imports/", "bad.inp", b"[PIPES]\nP A").status_code == 400
    replaced = api.upload(f"{address}imports/", "other.xlsx", example).json()
    assert (replaced["name"], replaced["version"], replaced["stale"]) == ("N", 2, True)
    assert len(api.get(address)["definition"]["links"]) == len(get_kind("network").example["links"])
    book = openpyxl.load_workbook(io.BytesIO(api("GET", f"{address}results.xlsx").getvalue()))
    assert "Stale: the network has changed" in str([list(sheet.values) for sheet in book])
