import pytest

from calcs.context import Context
from calcs.model import validate
from calcs.network.inp.reader import read_inp
from calcs.network.kind import KIND
from calcs.network.solver.newton import Solver
from tests.calcs.network.builders import network, node, pipe, pump, valve
from tests.calcs.network.random_models import random_model


def run(given):
    resolved, result = KIND.run(given, Context())
    return resolved, result.as_json()


def named(resolved, stored):
    return {".".join(one.path) for one in KIND.recheck(resolved, validate(KIND.result, stored))}


def plant(outlet_pressure="2 barg", check_valve=True):
    nodes = [
        node("Tank", head=5),
        node("A"),
        node("B", demand=0.004),
        node("C", demand=0.003),
        node("Leaf", demand=0.001),
        node("Low"),
        node("Nozzle", emitter_flow=0.002, emitter_pressure="1 bar"),
        node("Spare", head=10),
    ]
    links = [
        pump("P", "Tank", "A", (0.012, 50), efficiency=0.7),
        pipe("residual-oil", "A", "B"),
        pipe("BC", "B", "C"),
        pipe("CA", "C", "A", 250),
        pipe("Branch", "C", "Leaf"),
        valve("prv", "V", "B", "Low", pressure=outlet_pressure),
        pipe("Hose", "Low", "Nozzle"),
        pipe("Standby", "Spare", "C", check_valve=check_valve),
    ]
    return network(nodes, links)


def test_public_networks_replay_with_no_solve(public_data, monkeypatch):
    for path in sorted((public_data / "networks").glob("*.inp")):
        resolved, stored = run(read_inp(path.read_bytes()).input)
        with monkeypatch.context() as patch:
            patch.delattr(Solver, "solve")
            assert named(resolved, stored) == set(), path.name


@pytest.mark.slow
def test_random_networks_replay_and_a_changed_flow_in_any_is_named():
    for seed in range(60):
        resolved, stored = run(read_inp(random_model(seed, tangled=seed % 2).encode()).input)
        assert named(resolved, stored) == set(), seed
        link = list(stored["links"])[seed % len(stored["links"])]
        stored["links"][link]["flow_m3_s"] += 1e-4
        assert f"links.{link}.flow_m3_s" in named(resolved, stored), seed


def test_every_wrong_figure_is_named_and_no_other():
    resolved, stored = run(plant())
    rows = [
        (table, name, row) for table in ("nodes", "links") for name, row in stored[table].items()
    ]
    for table, name, row in rows:
        for key, right in row.items():
            if isinstance(right, float):
                row[key] = right * 1.001 + (1 if key.endswith("_pa") else 1e-5)
                assert named(resolved, stored) == {f"{table}.{name}.{key}"}
                row[key] = right
    assert named(resolved, stored | {"supply_m3_s": 1.0}) == {"supply_m3_s"}


@pytest.mark.parametrize("link", ["P", "V", "BC", "Standby"])
def test_a_wrong_status_is_named(link):
    resolved, stored = run(plant())
    for status in {"open", "closed", "active"} - {stored["links"][link]["status"]}:
        stored["links"][link]["status"] = status
        assert named(resolved, stored) == {f"links.{link}.status"}


@pytest.mark.parametrize("other", [{"outlet_pressure": "9 barg"}, {"check_valve": False}])
def test_balanced_flows_with_a_valve_in_a_state_that_it_cannot_hold_are_refused(other):
    assert "links.P.flow_m3_s" in named(run(plant())[0], run(plant(**other))[1])


def test_a_missing_row_is_named():
    resolved, stored = run(plant())
    del stored["nodes"]["Leaf"]
    assert named(resolved, stored) == {"nodes.Leaf"}
