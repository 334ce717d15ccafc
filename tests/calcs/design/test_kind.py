import math

import pytest

from calcs import calculate
from calcs.basis import read_basis
from calcs.context import Context, ListedLine
from calcs.design.apply import applied
from calcs.design.kind import KIND
from calcs.errors import InputError, NoSolutionError
from calcs.findings import in_words
from calcs.model import validate
from calcs.network.kind import KIND as NETWORK
from calcs.units.display import Display
from tests.calcs.design.problems import MANNING, SIZES, WATER, G, design, network, pipe, ring
from tests.calcs.design.test_search import pumped


def one_pipe(**problem):
    nodes = [{"id": "R", "head": 50}, {"id": "A", "demand": 0.2}]
    return ring(network=network(nodes, [pipe("P", "R", "A")]), **problem)


def test_an_infeasible_problem_names_what_fails_and_by_how_much():
    result = design(one_pipe(min_pressure_m=45, max_velocity_m_s=2))
    velocity = 0.2 / (math.pi / 4 * 0.3**2)
    head = 50 - 500 * (MANNING * velocity) ** 2 / 0.075 ** (4 / 3)
    assert (result.feasible, result.standing, result.diameters_mm) == (
        False,
        "infeasible",
        {"P": 300},
    )
    assert {(check.limit, check.id): check.value for check in result.violations} == {
        ("min_pressure", "A"): pytest.approx(head * 1000 * G),
        ("max_velocity", "P"): pytest.approx(velocity),
    }
    assert f"({45 - head:.3g} m of head) below" in result.warnings[0]
    assert f"pipe P is {velocity - 2:.3g} m/s above" in result.warnings[0]


@pytest.mark.slow
def test_a_case_that_cuts_a_demand_off_is_named():
    result = design(ring(cases=[{"name": "Day"}, {"name": "Burst", "closed_links": ["RA"]}]))
    assert "node A is cut off in the case Burst" in result.warnings[0]


def test_a_network_with_no_source_is_refused():
    given = ring()
    given["network"]["nodes"][0] = {"id": "R"}
    with pytest.raises(NoSolutionError, match="fixed pressure"):
        design(given)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"catalogue": []}, "catalogue: is empty"),
        ({"catalogue": [{"diameter_mm": 0, "cost_per_m": 0}]}, "catalogue: is empty"),
        ({"catalogue": SIZES + SIZES[:1]}, "80 mm is listed twice"),
        ({"catalogue": [{"diameter_mm": 0.1, "cost_per_m": 5}]}, "in millimetres"),
        ({"catalogue": [{"diameter_mm": 90, "cost_per_m": -5}]}, "catalogue.0.cost_per_m"),
        ({"sized_pipes": ["AB", "ZZ"]}, "sized_pipes: there is no pipe named 'ZZ'"),
        ({"sized_pipes": []}, "no pipe to size"),
        ({"sized_pipes": "some"}, "sized_pipes: must be 'all'"),
        ({"fixed_pipes": ["ZZ"]}, "fixed_pipes: there is no pipe named 'ZZ'"),
        ({"sized_pipes": ["AB"], "fixed_pipes": ["AB"]}, "also holds pipe AB"),
        ({"sized_pipes": ["AB"], "optional_pipes": ["BC"]}, "do not include pipe BC"),
        ({"groups": [["AB", "BC"], ["BC", "CA"]]}, "groups.1: an earlier group holds pipe BC"),
        ({"groups": [["AB", "BC"]], "optional_pipes": ["AB"]}, "optional, or none"),
        ({"min_pressure_m": {"Z": 3}}, "min_pressure_m: there is no node named 'Z'"),
        ({"min_pressure_m": {"A": "high"}}, "min_pressure_m.A: "),
        ({"max_pressure_m": {"B": 20}}, "is above max_pressure for 'B'"),
        ({"min_pressure": "2 barg"}, "not both"),
        ({"min_pressure_m": None, "min_pressure": "2 bar"}, "gauge or absolute"),
        ({"max_velocity_m_s": 0}, "max_velocity_m_s: must be above zero"),
        ({"cases": [{"name": "F", "extra_demands": {"R": 1}}]}, "no junction named 'R'"),
        ({"cases": [{"name": "F"}, {"name": "F"}]}, "already a case 'F'"),
        ({"cases": [{"name": n, "hours_share": 0.6} for n in "AB"]}, "add up to 1.2"),
        ({"pumps": [{"id": "AB"}]}, "'AB' is a pipe, not a pump"),
        ({"catalogue": None, "pipe_class": "gold"}, "no pipe class named 'gold'"),
        ({"seconds": 1e6}, "seconds: "),
        ({"min_presure_m": 3}, "min_presure_m: is not a known key"),
    ],
)
def test_bad_input_is_refused_by_name(change, words):
    with pytest.raises(InputError) as refusal:
        KIND.read(ring(**change), Context())
    assert words in str(refusal.value)


def test_a_pump_that_the_cheapest_head_would_stop_is_refused():
    given = pumped(400, None) | {"pumps": [{"id": "Pump"}]}
    given["network"]["nodes"][2] = {"id": "User", "head": 12}
    with pytest.raises(InputError, match="give it a min_flow"):
        KIND.read(given, Context())
    assert "Nothing fixes the flow" in KIND.read(given | {"pumps": None}, Context()).warnings[0]


def test_a_case_overrides_only_the_nodes_that_it_names():
    cases = [{"name": "Fire", "min_pressure": {"C": "1 barg"}}]
    limit = KIND.read(ring(cases=cases), Context()).cases[0].limits["min_pressure"]
    assert (limit.others, limit.by_id) == (pytest.approx(30e3 * G), {"C": 1e5})


def test_costs_before_and_after_and_the_take_off():
    result = design(ring(fixed_pipes=["RA"], groups=[["AB", "CA"]]))
    price = {size["diameter_mm"]: size["cost_per_m"] for size in SIZES}
    lengths, bores = {"AB": 500, "BC": 300, "CA": 700}, result.diameters_mm
    assert set(bores) == set(lengths) and bores["AB"] == bores["CA"]
    assert (result.before.cost, result.before.feasible) == (1500 * 80, True)
    assert result.cost == sum(price[bores[name]] * lengths[name] for name in lengths)
    assert {row.size: row.length_m for row in result.take_off} == {
        f"{bore:g} mm": sum(lengths[name] for name in lengths if bores[name] == bore)
        for bore in bores.values()
    }


def test_only_the_limit_that_decides_is_said_to_bind():
    slow = design(one_pipe(min_pressure_m=-200, max_velocity=3))
    assert [(check.limit, check.id) for check in slow.binding] == [("max_velocity", "P")]
    tight = design(one_pipe(min_pressure_m=34.5, max_velocity=30))
    assert [(check.limit, check.id) for check in tight.binding] == [("min_pressure", "A")]


@pytest.mark.parametrize("given", [ring(), one_pipe(max_velocity=1), pumped(400, "50 m3/h")])
def test_a_stored_design_replays_and_prints_without_a_search(given, monkeypatch):
    problem, result = KIND.run(given, Context(basis=read_basis({})))
    monkeypatch.setattr("calcs.design.search.Search", None)
    problem, result = (
        validate(KIND.resolved, problem.as_json()),
        validate(KIND.result, result.as_json()),
    )
    assert KIND.recheck(problem, result) == []
    report = KIND.report(problem, result, Display("US"))
    assert report.headline[0].value == result.standing.capitalize()
    assert report.sections[1].blocks[0].columns[3].unit == "ft"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"cost": 1.0}, "cost is stored as 1.0"),
        (
            {"diameters_mm": dict.fromkeys(("RA", "AB", "BC", "CA"), 80)},
            "feasible is stored as True",
        ),
        ({"diameters_mm": {"RA": 123}}, "none of the sizes"),
    ],
)
def test_replay_catches_a_wrong_design(change, words):
    problem, result = KIND.run(ring(), Context())
    try:
        fault = KIND.recheck(problem, result.model_copy(update=change))[0]
    except InputError as error:
        fault = error
    assert words in str(fault)


def test_the_example_runs():
    assert calculate("network-design", KIND.example)["feasible"]


@pytest.mark.parametrize("catalogue", [None, SIZES])
def test_applied_sizes_change_the_bores_and_nothing_else(catalogue):
    line = ListedLine({"length": "300 m", "schedule": "80", "current_size": "12"}, None)
    context = Context(basis=read_basis({}), find_line=lambda tag: line)
    ends = {"type": "pipe", "from": "R", "to": "A"}
    links = [
        ends | {"id": "bore", "length": 300, "inner_diameter": 0.5},
        ends | {"id": "nps", "length": 300, "nps": 12},
        ends | {"id": "line", "line": "L-1"},
        ends | {"id": "spare", "length": 9000, "nps": 12},
    ]
    typed = {
        "fluid": WATER,
        "nodes": [{"id": "R", "head": 50}, {"id": "A", "demand": 0.05}],
        "links": links,
    }
    given = {
        "network": typed,
        "catalogue": catalogue,
        "optional_pipes": ["spare"],
        "min_pressure_m": 30,
    }
    problem, result = KIND.run(given | {"seconds": 0.5}, context)
    after, solved = NETWORK.run(applied(typed, problem, result), context)
    for old, new in zip(problem.network.links, after.links, strict=True):
        bore = result.pipes[old["id"]].inner_diameter_m
        assert bore == (0 if new.get("status") == "closed" else new["inner_diameter_m"])
        assert new["roughness_m"] == old["roughness_m"]
    assert solved.nodes["A"]["head_m"] >= 30


def test_an_applied_pump_gives_the_chosen_head():
    given, context = pumped(400, "50 m3/h", rise=12), Context(basis=read_basis({}))
    problem, result = KIND.run(given | {"min_pressure": "1 barg"}, context)
    solved = NETWORK.run(applied(given["network"], problem, result), context)[1]
    assert 1e5 <= solved.nodes["User"]["pressure_pa"] < 1e5 + 20


def test_a_design_that_starves_a_free_outlet_says_so():
    nodes = [{"id": "R", "head": 50}, {"id": "Outlet", "head": 40}]
    given = ring(network=network(nodes, [pipe("P", "R", "Outlet")]))
    # Manning's flow goes as the bore to the power 8/3.
    assert f"{1 - (80 / 200) ** (8 / 3):.0%} less flow" in design(given).warnings[0]
    held = design(given | {"min_flow": {"P": "30 l/s"}})
    assert (held.diameters_mm, held.warnings) == ({"P": 200}, [])


@pytest.mark.slow
def test_a_standby_line_is_pointed_out():
    given = ring()
    given["network"]["links"].append(pipe("Spare", "R", "A", status="closed"))
    assert "No case sends flow through pipe Spare" in design(given).warnings[0]
    assert design(given | {"groups": [["RA", "Spare"]]}).warnings == []


def test_reserve_sizes_are_offered_only_when_asked_for():
    nodes = [{"id": "R", "head": 50}, {"id": "A", "demand": 3.0}]
    given = {"network": network(nodes, [pipe("Main", "R", "A")]), "max_velocity": 2.5}
    assert "offer any reserve sizes too" in design(given).warnings[0]
    # 3 m³/s at 2.5 m/s needs 1.236 m, which lies between the bores of NPS 48 and 54.
    assert design(given | {"reserve_sizes": True}).pipes["Main"].nps == 54


def test_a_failed_design_is_a_fault_that_is_worded_in_the_readers_units():
    nodes = [{"id": "R", "head": 50}, {"id": "A", "demand": math.pi / 4 * 0.3**2 * 3.048}]
    given = {"network": network(nodes, [pipe("P", "R", "A")]), "catalogue": SIZES}
    stored = design(given | {"max_velocity": "6 ft/s"}).as_json()
    findings = KIND.result(**stored).findings
    assert (findings[0].code, findings[0].level) == ("no-design-passes", "fault")
    assert findings[0].fields == ["max_velocity"]
    words = in_words(findings, Display("US"))[0][0]
    assert "pipe P is 4 ft/s above its largest velocity of 6 ft/s." in words


def test_the_sheet_states_the_demands_of_an_operating_case():
    given = one_pipe(cases=[{"name": "Peak"}])
    given["network"]["cases"] = [{"name": "Peak", "demand_factor": 1.5}]
    report = KIND.report(*KIND.run(given, Context()), Display())
    (table,) = next(one for one in report.sections if one.title == "Requirements").blocks
    assert [row for row in table.rows if "emand" in " ".join(row)] == [
        ["Peak", "Operating case", "demands × 1.5"]
    ]
