import numpy as np
import pytest

from benchmarks.looped_grid import looped_grid
from calcs import calculate
from calcs.context import Context
from calcs.model import validate
from calcs.network.inp.reader import read_inp
from calcs.network.inp.writer import write_inp
from calcs.network.kind import KIND
from tests.calcs.network.builders import PLANT
from tests.calcs.network.random_models import random_model
from tests.support.epanet import agreement, epanet_solution

# EPANET leaves a pump or a check valve shut there, by the way that some pipes are drawn.
KNOWN_DIFFERENCES = {"ky10.inp", "Richmond.inp"}


def solved(path):
    imported = read_inp(path.read_bytes())
    resolved, result = KIND.run(imported.input, Context())
    return imported, resolved, result.as_json()


def agrees(result, path):
    heads, flows = agreement(result, epanet_solution(path))
    return heads >= 0.995 and flows <= 1e-3


def test_every_public_model_agrees_and_so_does_its_export(public_data, tmp_path):
    models = sorted((public_data / "networks").glob("*.inp"))
    assert len(models) > 20
    for path in models:
        imported, resolved, result = solved(path)
        assert agrees(result, path) != (path.name in KNOWN_DIFFERENCES), path.name
        if len(resolved.links) < 2000 and path.name not in KNOWN_DIFFERENCES:
            written = tmp_path / path.name
            written.write_text(write_inp(imported.network, resolved, "").text, "utf-8")
            assert agrees(result, written), f"{path.name}, written back"


@pytest.mark.slow
def test_random_networks_agree_and_bring_every_valve_into_every_state(tmp_path):
    path, met = tmp_path / "random.inp", set()
    for seed in range(200):
        path.write_text(random_model(seed))
        imported, resolved, result = solved(path)
        assert agrees(result, path), seed
        met |= {(link["type"], result["links"][link["id"]]["status"]) for link in resolved.links}
        met |= {flag for node in result["nodes"].values() for flag in node.get("flags", ())}

        path.write_text(write_inp(imported.network, resolved, "Random").text)
        assert agrees(result, path), f"{seed}, written back"
    for kind in ("prv", "psv", "fcv"):
        assert {(kind, "active"), (kind, "open"), (kind, "closed")} <= met
    assert {("pbv", "active"), ("tcv", "active"), ("pcv", "active"), ("gpv", "open")} <= met
    assert {("pump", "open"), ("pump", "closed"), ("pipe", "closed"), "demand-not-met"} <= met


@pytest.mark.parametrize("formula", ["H-W", "D-W"])
def test_a_looped_grid_agrees(tmp_path, formula):
    path = tmp_path / "grid.inp"
    path.write_text(looped_grid(1500, formula))
    assert agrees(solved(path)[2], path)


def test_a_control_relieves_a_node_that_a_flow_valve_starves(tmp_path):
    path = tmp_path / "relief.inp"
    path.write_text(
        "[JUNCTIONS]\nA 0\nB 0 20\n[RESERVOIRS]\nR 50\n"
        "[PIPES]\n1 R A 100 200 120\nSpare R B 300 100 120 0 CLOSED\n[VALVES]\nV A B 100 FCV 12\n"
        "[CONTROLS]\nLINK Spare OPEN IF NODE B BELOW 10\n[OPTIONS]\nUNITS LPS\n"
    )
    result = solved(path)[2]
    assert result["links"]["Spare"]["flow_m3_s"] == pytest.approx(0.008)
    assert agrees(result, path)


def test_a_pump_that_epanet_leaves_stalled_runs(public_data):
    pump = solved(public_data / "networks" / "ky10.inp")[2]["links"]["~@Pump-11"]
    assert pump["hydraulic_power_w"] == pytest.approx(20 * 745.7, rel=1e-3)


def test_random_solutions_balance_at_every_junction():
    for seed in range(40):
        given = read_inp(random_model(seed, tangled=True).encode()).input
        result = calculate("network", given | {"constants": "standard"})
        surplus = {
            name: -row["demand_m3_s"] - row.get("emitter_flow_m3_s", 0)
            for name, row in result["nodes"].items()
        }
        for link in given["links"]:
            surplus[link["from"]] -= result["links"][link["id"]]["flow_m3_s"]
            surplus[link["to"]] += result["links"][link["id"]]["flow_m3_s"]
        assert np.abs(list(surplus.values())).max() < 1e-8, seed


@pytest.mark.parametrize("setting", ["PRV -50", "PSV -50", "PBV -5 3", "TCV -5 3", "PCV 50"])
def test_an_unphysical_setting_is_solved_with_a_fault(tmp_path, setting):
    path = tmp_path / "odd.inp"
    path.write_text(
        "[JUNCTIONS]\nA 0\nB 0 5\n[RESERVOIRS]\nR 40\nS 10\n[OPTIONS]\nUNITS LPS\n"
        f"[PIPES]\n1 R A 100 100 100\n2 B S 500 100 100\n[VALVES]\nV A B 100 {setting}\n"
    )
    result = solved(path)[2]
    assert agrees(result, path)
    assert result["links"]["V"]["flags"] == ["unphysical-setting"]


def test_an_export_of_plant_links_gives_nearly_the_same_flows_in_epanet(tmp_path):
    resolved, result = KIND.run(PLANT, Context())
    path = tmp_path / "plant.inp"
    path.write_text(write_inp(validate(KIND.input, PLANT), resolved, "").text)
    for name, flow in epanet_solution(path).flows.items():
        assert flow == pytest.approx(result.links[name]["flow_m3_s"], rel=0.01, abs=1e-6)
