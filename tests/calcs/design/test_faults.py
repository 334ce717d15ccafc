"""No design with a fault is feasible, flows have a direction, and deliveries are kept."""

import json
from pathlib import Path

import pytest

from calcs import calculate
from calcs.context import Context
from calcs.design.apply import applied
from calcs.design.kind import KIND
from calcs.errors import InputError, NoSolutionError
from calcs.model import validate
from calcs.units.display import Display
from tests.calcs.design.plant import (
    STOCK,
    cheapest,
    cooling_loop,
    faults,
    flow,
    link,
    pipe,
    problem,
    pump,
)
from tests.calcs.design.problems import design

pytestmark = pytest.mark.slow

CASES = Path(__file__).parent / "cases"
ANY_PRESSURE = {"min_pressure_m": -50, "keep_deliveries": False}


def designed(given):
    """The design, and its network solved once it is applied. It must replay and print."""
    posed, result = KIND.run(given, Context())
    stored = validate(KIND.resolved, posed.as_json()), validate(KIND.result, result.as_json())
    assert KIND.recheck(*stored) == []
    KIND.report(*stored, Display("US"))
    return result, calculate("network", applied(given["network"], posed, result))


def codes(result):
    return [finding.code for finding in result.findings]


@pytest.fixture(params=["enumerated", "searched"])
def either_way(request, monkeypatch):
    """Larger problems cannot be enumerated, so the search alone must get there too."""
    if request.param == "searched":
        monkeypatch.setattr("calcs.design.search._MOST_ENUMERATED", 0)


def hot_suction(**changes):
    given = json.loads((CASES / "design-cavitates.problem.json").read_text())
    given["network"] = json.loads((CASES / "design-cavitates.json").read_text())
    given["network"]["links"][1] |= changes
    return given


def test_a_pump_keeps_the_npsh_that_it_needs():
    given = hot_suction()
    result, solved = designed(given)
    assert (result.standing, result.warnings, faults(solved)) == ("proven optimal", [], set())
    assert ("npsh", "P") in [(check.limit, check.id) for check in result.binding]
    assert result.pipes["suc"].nps == 6
    given["network"]["links"][0]["nps"] = 4
    assert faults(calculate("network", given["network"])) == {"low-npsh"}


def test_a_fault_that_no_size_mends_is_named():
    result, _ = designed(hot_suction(npsh_required="9 m"))
    assert (result.feasible, result.standing) == (False, "infeasible")
    assert [(check.fault, check.id) for check in result.violations] == [("low-npsh", "P")]
    assert "link P has too little NPSH" in result.warnings[0]
    assert not result.before.feasible


def boiling_summit():
    nodes = [{"id": "R", "head": 20}, {"id": "Top", "elevation": 21}, {"id": "A", "demand": 0.01}]
    return problem(nodes, [pipe("Up", "R", "Top", 200), pipe("Down", "Top", "A", 100)])


def weak_pump_in_parallel():
    nodes = [{"id": "Sump", "head": 5}, {"id": "D"}, {"id": "M"}, {"id": "Tank", "head": 25}]
    pumps = [pump("Strong", "Sump", "D", 45), pump("Weak", "Sump", "D", 25)]
    return problem(nodes, [*pumps, pipe("One", "D", "M", 100), pipe("Two", "M", "Tank", 150)])


def npsh_curve_at_a_vessel():
    """Wide pipe, which is cheap here, lets the pump run out."""
    npsh = [{"flow": 0.005, "head": 2}, {"flow": 0.03, "head": 12}]
    nodes = [{"id": "Sump", "level": 1}, {"id": "D"}, {"id": "M"}, {"id": "Tank", "head": 10}]
    links = [
        pump("P", "Sump", "D", npsh_curve=npsh),
        pipe("A", "D", "M"),
        pipe("B", "M", "Tank", 90),
    ]
    sizes = [size | {"cost_per_m": 1000 / size["diameter_mm"]} for size in STOCK]
    return problem(nodes, links, catalogue=sizes)


def choking_valve():
    """The pipe behind the valve must hold its outlet up, or the one before must take the drop."""
    nodes = [{"id": "R", "head": 100}, {"id": "In"}, {"id": "Out"}, {"id": "Tank", "head": 1}]
    valve = link("tcv", "V", "In", "Out", inner_diameter=0.05, throttled_k=30)
    sizes = [size | {"cost_per_m": 1000 / size["diameter_mm"]} for size in STOCK]
    links = [pipe("Up", "R", "In"), valve, pipe("Down", "Out", "Tank", 40)]
    return problem(nodes, links, catalogue=sizes)


def pipes_with_criteria():
    nodes = [{"id": "R", "head": 90}, {"id": "A", "demand": 0.012}, {"id": "B", "demand": 0.01}]
    given = problem(
        nodes, [pipe("RA", "R", "A"), pipe("AB", "A", "B", 20), pipe("RB", "R", "B", 70)]
    )
    given["network"]["criteria"] = "liquid"
    return given


def short_demand():
    nodes = [{"id": "R", "head": 40}, {"id": "A", "demand": 0.01}, {"id": "B", "demand": 0.005}]
    given = problem(nodes, [pipe("RA", "R", "A", 300), pipe("AB", "A", "B", 200)])
    given["network"] |= {"demand_model": "pressure-dependent", "required_pressure": "3 barg"}
    return given


def racing_stub():
    nodes = [{"id": "R", "head": 2000}, {"id": "A", "demand": 0.025}]
    return problem(nodes, [pipe("Stub", "R", "A", 0.2)])


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize(
    ("make", "fault"),
    [
        (boiling_summit, "below-vapour-pressure"),
        (weak_pump_in_parallel, "dead-headed"),
        (npsh_curve_at_a_vessel, "low-npsh"),
        (choking_valve, "would-choke"),
        (pipes_with_criteria, "over-limit"),
        (short_demand, "demand-not-met"),
        (racing_stub, "implausible-speed"),
    ],
)
def test_the_search_steers_to_the_cheapest_design_without_a_fault(make, fault):
    given = make() | ANY_PRESSURE
    result, solved = designed(given)
    assert result.feasible and not faults(solved)
    assert result.cost == pytest.approx(cheapest(given))
    bore = min(given["catalogue"], key=lambda size: size["cost_per_m"])["diameter_mm"]
    for one in given["network"]["links"]:
        if one["type"] == "pipe":
            one["inner_diameter"] = bore / 1000
    assert fault in faults(calculate("network", given["network"]))


def test_a_chosen_head_stays_within_the_rating_of_the_pipe():
    nodes = [{"id": "T", "head": 1}, {"id": "D"}, {"id": "A", "demand": 0.002}]
    main = link("pipe", "Main", "D", "A", length=20_000, nps=4, pipe_class="150")
    given = problem(nodes, [pump("P", "T", "D"), main], catalogue=None, objective="yearly-cost")
    result, solved = designed(given | {"min_pressure": {"A": "17 barg"}})
    assert result.feasible and not faults(solved)
    assert solved["nodes"]["D"]["pressure_pa"] < 19.7e5


def two_tanks(start, end, least):
    nodes = [{"id": "High", "head": 30}, {"id": "Low", "head": 20}]
    return problem(nodes, [pipe("P", start, end)], min_flow={"P": least})


def test_a_required_flow_runs_from_a_links_first_node_to_its_second():
    forwards, _ = designed(two_tanks("High", "Low", "10 l/s"))
    signed, solved = designed(two_tanks("Low", "High", "-10 l/s"))
    assert forwards.diameters_mm == signed.diameters_mm == {"P": 78}
    assert signed.feasible and flow(solved, "P") < -0.01
    backwards, _ = designed(two_tanks("Low", "High", "10 l/s"))
    assert not backwards.feasible
    assert "link P runs backwards" in backwards.warnings[0]
    assert "minus sign" in backwards.warnings[1]


def loop_that_can_feed_back(**more):
    """With the mains starved, the tower would feed the user backwards through the cooler."""
    nodes = [
        {"id": "Basin", "head": 2},
        {"id": "D"},
        {"id": "H", "demand": 0.006},
        {"id": "R"},
        {"id": "Tower", "head": 20},
    ]
    links = [
        pump("P", "Basin", "D"),
        pipe("Supply", "D", "H", 300),
        pipe("Cooler", "H", "R", 5, 0.078, k=20),
        pipe("Return", "R", "Tower", 40),
    ]
    return problem(nodes, links, fixed_pipes=["Cooler"], min_flow={"Cooler": "4 l/s"}) | more


@pytest.mark.usefixtures("either_way")
def test_a_required_flow_is_not_met_by_reversing_it():
    given = loop_that_can_feed_back()
    result, solved = designed(given)
    assert result.feasible and flow(solved, "Cooler") >= 0.004
    assert result.cost == cheapest(given, lambda solved: flow(solved, "Cooler") >= 0.004)
    assert result.cost > cheapest(given, lambda solved: abs(flow(solved, "Cooler")) >= 0.004)


def test_a_pump_cannot_be_asked_to_run_backwards():
    with pytest.raises(InputError, match=r"min_flow\.P: is negative"):
        KIND.read(loop_that_can_feed_back(min_flow={"P": "-1 l/s"}), Context())


def above_atmospheric(solved):
    return all(node["pressure_pa"] >= 0 for node in solved["nodes"].values())


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("seed", range(2))
def test_a_cooling_loop_gets_the_cheapest_sizes_that_feed_both_exchangers(seed):
    given = cooling_loop(seed, min_flow={"E-1": "7 l/s", "E-2": "5 l/s"})
    result, solved = designed(given)

    def passes(solved):
        is_fed = flow(solved, "E-1") >= 0.007 and flow(solved, "E-2") >= 0.005
        return is_fed and above_atmospheric(solved)

    assert result.feasible and passes(solved) and not faults(solved)
    assert result.cost == pytest.approx(cheapest(given, passes))


@pytest.mark.parametrize("limits", [{}, {"max_velocity": 6}, {"objective": "yearly-cost"}])
def test_with_no_flows_given_a_cooling_loop_keeps_its_deliveries(limits):
    given = cooling_loop(**limits)
    before = calculate("network", given["network"])
    result, after = designed(given)
    assert result.feasible and result.before.feasible and "deliveries-kept" in codes(result)

    def keeps(solved):
        return all(flow(solved, name) >= 0.9949 * flow(before, name) for name in ("E-1", "E-2"))

    assert keeps(after) and result.cost <= result.before.cost
    if not limits:
        assert result.cost == pytest.approx(cheapest(given, keeps))
    assert {"E-1", "E-2", "Return"} <= {check.id for check in result.deliveries}


def test_equipment_that_loses_flow_is_pointed_out():
    result = design(cooling_loop(min_flow={"E-1": "2 l/s"}))
    assert result.feasible and "less-flow-to-equipment" in codes(result)


def test_a_chosen_head_keeps_the_deliveries():
    given = cooling_loop(objective="yearly-cost", pumps=[{"id": "P"}], keep_deliveries=True)
    given["catalogue"] = STOCK[-2:]
    before = calculate("network", given["network"])
    result, after = designed(given)
    assert result.feasible and not faults(after) and result.cost < 1.001 * result.before.cost
    assert min(flow(after, name) / flow(before, name) for name in ("E-1", "E-2")) > 0.9949


def test_a_circuit_of_pipes_keeps_the_flow_of_each_branch_however_it_is_drawn():
    nodes = [{"id": "Vessel", "head": 15}, {"id": "D"}, {"id": "H"}, {"id": "R"}]
    links = [
        pump("P", "Vessel", "D"),
        pipe("Supply", "D", "H", 10, 0.154),
        pipe("Near", "H", "R", 5, k=300),
        pipe("Far", "R", "H", 90, k=300),
        pipe("Return", "R", "Vessel", 10, 0.154),
    ]
    given = problem(nodes, links)
    before, (result, after) = calculate("network", given["network"]), designed(given)
    assert result.feasible
    assert min(flow(after, name) / flow(before, name) for name in ("Near", "Far")) > 0.9949
    assert design(given | {"keep_deliveries": False}).cost < result.cost / 2


def test_a_nozzle_keeps_its_flow_and_a_suction_lift_may_stay():
    nozzle = {"id": "N", "emitter_flow": "10 l/s", "emitter_pressure": "3 bar"}
    nodes = [{"id": "Pit", "head": 0}, {"id": "S", "elevation": 2}, {"id": "D"}, nozzle]
    given = problem(nodes, [pipe("In", "Pit", "S", 5), pump("P", "S", "D"), pipe("Out", "D", "N")])
    before, (result, after) = calculate("network", given["network"]), designed(given)
    assert result.feasible and after["nodes"]["S"]["pressure_pa"] < 0
    assert flow(after, "Out") > 0.9949 * flow(before, "Out")


def test_a_design_holds_in_the_networks_operating_cases():
    given = hot_suction()
    given["network"]["links"][1]["npsh_required"] = "3.5 m"
    given["network"]["cases"] = [{"name": "Low level", "levels": {"T": "0.1 m"}}]
    given["network"]["nodes"][0]["level"] = "3 m"
    result, solved = designed(given)
    assert result.feasible and not faults(solved)
    named = design(given | {"cases": [{"name": "Low level"}]})
    without = design(given | {"cases": [{"name": "Normal"}]})
    assert without.pipes["suc"].nps < named.pipes["suc"].nps == result.pipes["suc"].nps
    assert "operating-cases-not-checked" in codes(without)


def air_main(**fluid):
    nodes = [{"id": "R", "pressure": "7 barg"}, {"id": "A", "demand": "0.2 kg/s"}]
    return problem(nodes, [pipe("P", "R", "A")], {"name": "Air", "temperature": "20 degC"} | fluid)


def test_a_gas_that_would_expand_is_refused():
    with pytest.raises(InputError, match="a design is for liquids"):
        design(air_main())
    with pytest.raises(NoSolutionError, match="A gas network cannot be designed"):
        design(air_main(pressure="7 barg"))
    result = design(air_main(pressure="7 barg") | {"min_pressure": "6.8 barg"})
    assert result.feasible and "one density" in result.warnings[0]


@pytest.mark.parametrize("least", ["30 cfm", "3000 cfm"])
def test_a_gas_is_not_measured_in_gallons(least):
    given = air_main(pressure="7 barg") | {"min_pressure": "6.8 barg", "min_flow": {"P": least}}
    report = KIND.illustrated_report(given, *KIND.run(given, Context()), Display("US"))
    assert f"{least.split()[0]} ft³/min at link P" in str(report)
    assert "gpm" not in str(report)
