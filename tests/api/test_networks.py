import pytest

from calcs.kinds import get_kind
from tests.support.one_pipe import HAGEN_POISEUILLE, ONE_PIPE
from tests.support.project import run_jobs


def solved_flow(api, network):
    api.post("projects/P1/jobs/", {"kind": "calculate", "calculations": [network["calculation"]]})
    run_jobs()
    (record,) = api.rows(f"projects/P1/records/?latest=true&calculation={network['calculation']}")
    return api.get(f"records/{record['id']}/")["result"]["links"]["P"]["flow_m3_s"]


def test_a_network_is_stored_solved_changed_and_deleted(api):
    network = api.post("projects/P1/networks/", {"name": "Syrup", "definition": ONE_PIPE})
    assert solved_flow(api, network) == pytest.approx(HAGEN_POISEUILLE, rel=1e-5)
    address = f"networks/{network['id']}/"
    thicker = {
        "name": "Syrup",
        "definition": ONE_PIPE | {"fluid": {"density": 1000, "viscosity": 2}},
    }
    api("PUT", address, thicker, expect=412, **{"If-Match": '"5"'})
    assert api("PUT", address, thicker).json()["stale"]
    assert solved_flow(api, network) == pytest.approx(HAGEN_POISEUILLE / 2, rel=1e-5)
    api("DELETE", address)
    assert (api.rows("projects/P1/networks/"), api.get("projects/P1/records/")["count"]) == ([], 2)


def test_its_files_import_as_the_same_network(api):
    made = api.post("projects/P1/networks/", {"name": "Syrup", "definition": ONE_PIPE})
    files = {
        "a.inp": api.get(f"networks/{made['id']}/epanet/")["text"].encode(),
        "b.xlsx": api("GET", f"networks/{made['id']}/workbook.xlsx").getvalue(),
    }
    for name, data in files.items():
        network = api.upload("projects/P1/network-imports/", name, data).json()
        assert network["name"] == name[0]
        assert solved_flow(api, network) == pytest.approx(HAGEN_POISEUILLE, rel=2e-3)
    assert api.upload("projects/P1/network-imports/", "c.inp", b"[PIPES]\nP A").status_code == 400


def test_a_link_without_its_type_is_named(api):
    untyped = ONE_PIPE | {"links": [{"id": "P", "from": "A", "to": "B"}]}
    refusal = api("POST", "calculators/network/", untyped, expect=400).json()
    assert refusal["problems"] == [{"field": "links.0.type", "message": "is required"}]


def test_a_design_is_applied_to_its_network_as_an_audited_change(api):
    given = dict(get_kind("network-design").example)
    network = api.post("projects/P1/networks/", {"name": "N", "definition": given.pop("network")})
    new = {"kind": "network-design", "title": "D", "input": given, "network": network["id"]}
    address = f"calculations/{api.post('projects/P1/calculations/', new)['id']}/apply/"
    api("POST", address, {}, expect=400)
    run_jobs()
    assert api.post(address, {"revision": 1})["definition"] != network["definition"]
    assert api.rows("projects/P1/events/")[-1]["action"] == "network.changed"
