import json

import pytest

from calcs import calculate
from calcs.basis import read_basis
from calcs.context import Context
from calcs.design.apply import applied
from calcs.design.kind import KIND
from calcs.kind import Monitor
from calcs.network.inp.reader import read_inp
from calcs.sizing.lines import LineResolver, line_summary, size_lines
from tests.calcs.design.problems import (
    WATER,
    design,
    exhaustive_cost,
    network,
    pipe,
    random_problem,
    ring,
)
from tests.support.epanet import judge

pytestmark = pytest.mark.slow


class StopAt(Monitor):
    """Cancels once the best cost is down to `cost`, so that no test waits for the end."""

    def __init__(self, cost):
        self.cost, self.seen = cost, []

    def progress(self, fraction, message):
        assert 0 <= fraction <= 1
        if message.startswith("Best so far"):
            self.seen.append(float(message.split(": ")[1].split(" ")[0].replace("\u202f", "")))

    def cancelled(self):
        return bool(self.seen) and self.seen[-1] <= self.cost + 0.5


def search(given, monitor):
    return KIND.compute(KIND.read(given, Context()), monitor)


def public_problem(folder, **more):
    given = json.loads((folder / "problem.json").read_text())
    return given | {"network": read_inp((folder / "network.inp").read_bytes()).input} | more


@pytest.mark.parametrize("seed", range(20))
def test_small_networks_match_exhaustive_search(seed):
    given = random_problem(seed, loops=seed % 4)
    cheapest = exhaustive_cost(given)
    result = search(given, StopAt(cheapest or 0))
    assert result.feasible == (cheapest is not None)
    assert cheapest is None or result.cost == pytest.approx(cheapest, rel=1e-9)


@pytest.mark.parametrize("seed", range(100, 112))
def test_a_branched_network_is_proven(seed):
    given = random_problem(seed, loops=0)
    if cheapest := exhaustive_cost(given):
        result = design(given)
        assert (result.standing, result.cost) == ("proven optimal", pytest.approx(cheapest))


def test_few_designs_are_all_tried_and_so_proven():
    result = design(ring())
    assert (result.standing, result.cost) == ("proven optimal", exhaustive_cost(ring()))


@pytest.mark.parametrize(
    ("name", "cost"),
    [("two-loop", 419_000), ("new-york-tunnels", 38_643_816), ("balerma", 1_921_000 * 1.03)],
)
def test_public_problems_are_confirmed_by_epanet(public_data, name, cost):
    folder = public_data / "design-problems" / name
    result = search(public_problem(folder, seconds=300), StopAt(cost))
    verdict = judge(folder, result.diameters_mm)
    assert result.feasible and verdict.feasible
    assert result.cost == pytest.approx(verdict.cost) and result.cost < cost + 1
    assert result.standing == "best found"
    assert not judge(
        folder, dict.fromkeys(result.diameters_mm, min(result.diameters_mm.values()))
    ).feasible


def test_cancelling_keeps_the_best_design_and_progress_shows_it():
    given = random_problem(2, loops=2)
    monitor = StopAt(1.3 * exhaustive_cost(given))
    result = search(given, monitor)
    assert (result.feasible, result.ending, result.standing) == (True, "cancelled", "best found")
    assert monitor.seen == sorted(monitor.seen, reverse=True)
    assert result.cost <= monitor.seen[-1] + 0.5
    assert "cancelled" in result.warnings[0]


def test_a_seed_gives_one_path():
    given = random_problem(5, loops=1)
    cheapest = exhaustive_cost(given)
    first, second = StopAt(cheapest), StopAt(cheapest)
    assert search(given, first) == search(given, second)
    assert first.seen == second.seen


def test_no_time_still_gives_a_checked_design():
    result = design(random_problem(2, loops=2) | {"seconds": 1e-6})
    assert (result.feasible, result.ending) == (True, "time")


def pumped(length, flow, rise=0):
    nodes = [
        {"id": "Tank", "head": 0},
        {"id": "Discharge"},
        {"id": "User", "elevation": rise, "demand": flow},
    ]
    links = [
        {"id": "Pump", "type": "pump", "from": "Tank", "to": "Discharge", "power": "5 kW"},
        {
            "id": "Line",
            "type": "pipe",
            "from": "Discharge",
            "to": "User",
            "length": length,
            "nps": 2,
            "pipe_class": "300",
        },
    ]
    return {"network": {"fluid": WATER, "nodes": nodes, "links": links}, "objective": "yearly-cost"}


def sized_as_a_line(context, flow, rise=12):
    fields = WATER | {"flow": flow, "length": "400 m", "rise": f"{rise} m"}
    return line_summary(size_lines([LineResolver(context).resolve(fields)])[0])


@pytest.mark.parametrize("flow", ["2 m3/h", "15 m3/h", "120 m3/h", "900 m3/h"])
@pytest.mark.parametrize("price", [0.02, 0.1, 0.6])
def test_one_pumped_pipe_gets_the_size_of_line_sizing(flow, price):
    basis = {"economics": {"energy_price_per_kwh": price}, "criteria": {"liquid": {}}}
    context = Context(basis=read_basis(basis))
    line, result = sized_as_a_line(context, flow), design(pumped(400, flow, rise=12), context)
    assert result.pipes["Line"].nps == line["nps"]
    assert result.cost == pytest.approx(line["annual_cost"], rel=1e-4)
    friction = line["gradient_pa_m"] * 400 / 9806.65
    assert result.pumps["Pump"].head_m == pytest.approx(12 + friction, abs=2e-3)
    assert result.standing == "proven optimal"


@pytest.mark.parametrize("rise", [12, 140])
def test_a_transfer_between_tanks_is_sized_for_its_smallest_flow(rise):
    context = Context(basis=read_basis({"criteria": {"liquid": {}}}))
    given = pumped(400, None)
    given["network"]["nodes"][2] = {"id": "User", "head": rise}
    given |= {"pumps": [{"id": "Pump"}], "min_flow": {"Pump": "120 m3/h"}}
    line, result = sized_as_a_line(context, "120 m3/h", rise), design(given, context)
    assert result.feasible and result.pipes["Line"].nps == line["nps"]
    assert result.cost == pytest.approx(line["annual_cost"], rel=1e-3)


def test_a_pumped_ring_is_as_cheap_as_the_best_of_all_heads():
    """A pump of head H is a reservoir at H, with energy in proportion to H."""
    given = ring(objective="yearly-cost")
    gravity = ring()
    given["network"]["nodes"] = [
        {"id": "Sump", "head": 0},
        {"id": "R"},
        *gravity["network"]["nodes"][1:],
    ]
    given["network"]["links"].append(
        {"id": "Pump", "type": "pump", "from": "Sump", "to": "R", "power": 1e4}
    )
    problem, result = KIND.run(given, Context())
    per_metre = problem.costing.power_price_per_w * 9806.65 * 0.036

    def total(head):
        gravity["network"]["nodes"][0]["head"] = head
        return (
            exhaustive_cost(gravity) or 1e12
        ) * problem.costing.capital_factor + per_metre * head

    assert result.feasible
    assert result.cost == pytest.approx(total(result.pumps["Pump"].head_m + 1e-3), rel=1e-4)
    assert result.cost <= min(total(30 + step / 2) for step in range(60)) * 1.0001


def test_a_reducing_valve_holds_its_zone_whatever_the_sizes():
    nodes = [{"id": "R", "head": 100}, {"id": "In"}, {"id": "Out"}, {"id": "End", "demand": 0.02}]
    valve = {"id": "V", "type": "prv", "from": "In", "to": "Out", "inner_diameter": 0.2}
    links = [pipe("Up", "R", "In"), valve | {"pressure": "3.2 barg"}, pipe("Down", "Out", "End")]
    result = design(ring(network=network(nodes, links)))
    # Of 500 m at 20 l/s, 80 mm loses 176 m, 100 mm 54 m, 150 mm 6.2 m and 200 mm 1.3 m.
    assert result.diameters_mm == {"Up": 100, "Down": 200}


def test_an_unbuilt_pipe_never_cuts_a_demand_off():
    result = design(ring(optional_pipes=["RA", "AB", "BC", "CA"], min_pressure_m={"A": 30}))
    assert result.feasible
    assert [name for name, bore in result.diameters_mm.items() if not bore] == ["CA"]


def test_an_outage_case_keeps_the_ring():
    cases = [{"name": "Normal"}, {"name": "Burst", "closed_links": ["AB"], "min_pressure_m": 10}]
    result = design(ring(optional_pipes=["CA"], cases=cases))
    assert result.feasible and result.diameters_mm["CA"] > 0
    assert design(ring(optional_pipes=["CA"])).diameters_mm["CA"] == 0


def test_smallest_velocity_and_largest_pressure_force_a_narrow_pipe():
    line = network([{"id": "R", "head": 100}, {"id": "A", "demand": 0.02}], [pipe("P", "R", "A")])
    cheap_when_wide = [{"diameter_mm": bore, "cost_per_m": 1000 / bore} for bore in (100, 150, 200)]
    given = ring(network=line, catalogue=cheap_when_wide)
    assert design(given).diameters_mm == {"P": 200}
    assert design(given | {"min_velocity": 1}).diameters_mm == {"P": 150}
    assert design(given | {"max_pressure_m": 90}).diameters_mm == {"P": 100}


def test_a_network_larger_than_the_window_is_sized_region_by_region(monkeypatch, public_data):
    monkeypatch.setattr("calcs.design.local_search.WINDOW", 40)
    monkeypatch.setattr("calcs.design.search.WINDOW", 40)
    folder = public_data / "design-problems" / "fossolo"
    result = search(public_problem(folder, seconds=300), StopAt(33_000))
    assert result.cost < 33_001 and judge(folder, result.diameters_mm).feasible


def odd_ring(oddity):
    given = ring(seconds=1)
    model = given["network"]
    nodes, links = model["nodes"], model["links"]
    match oddity:
        case "one size":
            given["catalogue"] = given["catalogue"][-1:]
        case "free pipe":
            given["catalogue"] = [size | {"cost_per_m": 0} for size in given["catalogue"]]
        case "no demand":
            given["cases"] = [{"name": "Idle", "demand_factor": 0}]
        case "nozzle":
            nodes[2] |= {"emitter_flow": "5 l/s", "emitter_pressure": "3 bar"}
        case "pressure-dependent":
            model |= {"demand_model": "pressure-dependent", "required_pressure": "3.5 barg"}
        case "check valve":
            links[3]["check_valve"] = True
        case "island":
            nodes += [{"id": "X"}, {"id": "Y"}]
            links.append(pipe("XY", "X", "Y"))
        case "one group":
            given["groups"] = [[link["id"] for link in links]]
        case "connector":
            links[2]["length"] = 0
            given["max_gradient"] = "5 bar/100 m"
    return given


@pytest.mark.parametrize(
    "oddity",
    [
        *("one size", "free pipe", "no demand", "nozzle", "pressure-dependent"),
        *("check valve", "island", "one group", "connector"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_odd_problems_get_a_design_that_the_network_solver_accepts(oddity):
    given = odd_ring(oddity)
    problem, result = KIND.run(given, Context())
    assert result.feasible and KIND.recheck(problem, result) == []
    if oddity != "no demand":
        solved = calculate("network", applied(given["network"], problem, result))
        assert min(solved["nodes"][name]["head_m"] for name in "ABC") >= 30
