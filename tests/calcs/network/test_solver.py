import json
import math
import random
from pathlib import Path

import fluids
import pytest
import qdldl
from scipy import sparse

import calcs
from calcs import InputError, NoSolutionError, calculate
from calcs.context import Context
from calcs.kind import Monitor
from calcs.model import validate
from calcs.network.kind import KIND
from calcs.network.solver import linear
from tests.calcs.network.builders import (
    WATER,
    WEIGHT,
    flags,
    link,
    network,
    node,
    pipe,
    pump,
    solve,
    valve,
)

CASES = [
    case
    for path in sorted(Path(calcs.__file__).with_name("validation").glob("cases/*.json"))
    if (case := json.loads(path.read_text("utf-8")))["kind"] == "network"
]


def test_worked_cases():
    assert len(CASES) >= 4
    for case in CASES:
        result = calculate("network", case["input"])
        for key, expected in case["expect"].items():
            table, name, column = key.split(".")
            assert result[table][name][column] == pytest.approx(expected, rel=case["tolerance"])


@pytest.mark.parametrize("viscosity", ["1 cP", "40 cP", "500 cP"])
@pytest.mark.parametrize("method", ["crane", "3-k"])
def test_one_pipe_equals_the_line_calculation(viscosity, method):
    fittings = [{"type": "standard-elbow-90", "count": 4}, {"type": "globe-valve"}, {"cv": 300}]
    segment = {"pipe_class": "300", "nps": 4, "length": "120 m", "fittings": fittings}
    shared = {"fluid": {"density": "900 kg/m3", "viscosity": viscosity}, "fitting_method": method}
    line = calculate(
        "pressure-drop", shared | {"flow": "40 m3/h", "rise": 7, "segments": [segment]}
    )
    result = solve(
        [node("A", pressure="9 barg"), node("B", elevation=7, demand="40 m3/h")],
        [link("pipe", "P", "A", "B", **segment)],
        **shared,
    )
    assert 9e5 - result["nodes"]["B"]["pressure_pa"] == pytest.approx(
        line["pressure_drop_pa"], 1e-9
    )
    assert result["links"]["P"]["gradient_pa_m"] * 120 == pytest.approx(line["pipe_loss_pa"], 1e-9)


def test_every_pipe_of_a_random_mesh_obeys_colebrook():
    draw = random.Random(4)
    nodes = [node("0", head=80)] + [
        node(str(i), demand=draw.uniform(0, 0.01)) for i in range(1, 30)
    ]
    ends = [(i, draw.randrange(i)) for i in range(1, 30)] + [
        draw.sample(range(30), 2) for _ in range(15)
    ]
    links = [pipe(f"P{i}", str(a), str(b), 200, 0.15, k=2) for i, (a, b) in enumerate(ends)]
    result = solve(nodes, links)
    turbulent = [row for row in result["links"].values() if row["reynolds"] > 4000]
    assert len(turbulent) > 35
    for row in turbulent:
        speed = row["flow_m3_s"] / (math.pi / 4 * 0.15**2)
        factor = fluids.Colebrook(abs(speed) * 0.15 / 1e-6, 5e-5 / 0.15)
        expected = (factor * 200 / 0.15 + 2) * speed * abs(speed) / (2 * 9.80665)
        assert row["head_loss_m"] == pytest.approx(expected, abs=2e-6)
    assert result["energy_residual_m"] <= 1e-6
    assert result["mass_residual_m3_s"] <= 1e-9


@pytest.mark.parametrize("formula", ["darcy-weisbach", "hazen-williams", "chezy-manning"])
def test_still_loops_and_dead_ends_converge(formula):
    ends = ["RA", "AB", "BC", "CA", "CD", "SB"]
    result = solve(
        [node("R", head=30), node("S", head=30), *map(node, "ABCD")],
        [pipe(pair, *pair, hazen_williams_c=120, manning_n=0.012) for pair in ends],
        head_loss=formula,
    )
    assert [row["flow_m3_s"] for row in result["links"].values()] == [0] * 6
    assert [row["head_m"] for row in result["nodes"].values()] == pytest.approx([30] * 6)


def test_nodes_cut_off_from_every_source_get_no_pressure():
    result = solve(
        [node("R", head=30), node("A", demand=0.01), node("B", demand=0.02), node("C"), node("Z")],
        [pipe("1", "R", "A"), pipe("2", "B", "A", check_valve=True), pipe("3", "B", "C")],
    )
    for name in "BCZ":
        assert result["nodes"][name] == {
            "head_m": None,
            "pressure_pa": None,
            "demand_m3_s": 0,
            "flags": ["cut-off"],
        }
    assert result["supply_m3_s"] == pytest.approx(0.01)
    assert "nodes B, C and Z" in result["warnings"][0]


def test_a_siphon_that_would_boil_is_flagged():
    def crest(height):
        nodes = [node("R", head=0), node("Top", elevation=height), node("S", head=-2)]
        hot = WATER | {"vapour_pressure": "0.5 bara"}
        return flags(solve(nodes, [pipe("1", "R", "Top"), pipe("2", "Top", "S")], fluid=hot))

    # The atmosphere holds up 5.23 m above this vapour pressure, and 1 m is lost on the way.
    assert crest(4.2) == {"Top": ["below-atmospheric"]}
    assert crest(4.3) == {"Top": ["below-vapour-pressure"]}


@pytest.mark.parametrize(
    ("lift", "expected"), [(20, None), (41, ["dead-headed"]), (-5, ["off-curve"])]
)
def test_a_pump_off_its_curve_or_dead_headed_is_flagged(lift, expected):
    result = solve(
        [node("R", head=0), node("A", elevation=-20), node("S", head=lift)],
        [pump("U", "R", "A", (0, 40), (0.02, 30), (0.03, 17.5)), pipe("1", "A", "S", 10)],
    )
    assert flags(result).get("U") == expected
    duty = result["links"]["U"]
    if expected != ["dead-headed"]:
        assert -duty["head_loss_m"] == pytest.approx(40 - 25_000 * duty["flow_m3_s"] ** 2)


def test_pump_power_and_suction_margin():
    result = solve(
        [node("R", head=0), node("In", elevation=3), node("Out", demand=0.01)],
        [
            pipe("1", "R", "In", 0),
            pump("U", "In", "Out", power="2 kW", efficiency=0.8, npsh_required=7.5),
        ],
        fluid=WATER | {"vapour_pressure": "2339 Pa"},
    )
    duty = result["links"]["U"]
    assert duty["head_loss_m"] == pytest.approx(-2000 / 0.01 / WEIGHT)
    assert duty["shaft_power_w"] == pytest.approx(2500)
    assert duty["npsh_available_m"] == pytest.approx((101_325 - 2339) / WEIGHT - 3)
    assert duty["flags"] == ["low-npsh"]


def test_a_valve_that_cannot_reach_its_setting_is_flagged():
    result = solve(
        [node("R", head=20), node("A", demand=0.01)],
        [valve("prv", "V", "R", "A", pressure="3 barg")],
    )
    assert flags(result) == {"V": ["setting-not-held"]}


def test_controls_that_undo_each_other_are_named():
    switch = {"link": "Feed", "node": "A", "pressure": "2 barg"}
    with pytest.raises(NoSolutionError, match="link Feed") as caught:
        solve(
            [node("High", head=50), node("Low", head=10), node("A")],
            [pipe("Feed", "High", "A"), pipe("Drain", "A", "Low")],
            controls=[
                switch | {"when": "above", "status": "closed"},
                switch | {"when": "below", "status": "open"},
            ],
        )
    assert caught.value.code == "valves-cycle"


@pytest.mark.parametrize(
    ("source", "code", "words"),
    [({}, "no-source", "fixed pressure"), ({"head": 50}, "demand-not-met", "node A.*valve V")],
)
def test_a_failed_solve_gives_a_diagnosis(source, code, words):
    with pytest.raises(NoSolutionError, match=words) as caught:
        solve(
            [node("R", **source), node("A", demand=0.02)], [valve("fcv", "V", "R", "A", flow=0.01)]
        )
    assert caught.value.code == code


def test_a_solve_can_be_cancelled():
    class Stop(Monitor):
        def cancelled(self):
            return True

    with pytest.raises(NoSolutionError, match="cancelled"):
        KIND.compute(KIND.read(KIND.example, Context()), Stop())


def test_every_fault_of_structure_is_named_at_once():
    with pytest.raises(InputError) as caught:
        solve([node("A", head=1), node("A")], [pipe("1", "A", "Z"), pipe("1", "A", "A")])
    fields = [problem.field for problem in caught.value.problems]
    assert fields == ["nodes.1.id", "links.0.to", "links.1.id", "links.1.to"]


def test_a_stored_input_replays_to_the_same_result():
    for case in CASES:
        resolved, result = KIND.run(case["input"], Context())
        stored = validate(KIND.resolved, json.loads(json.dumps(resolved.as_json())))
        assert KIND.compute(stored, Monitor()).as_json() == result.as_json()
        assert validate(KIND.result, result.as_json()).as_json() == result.as_json()


@pytest.mark.slow
def test_figures_far_out_of_scale_give_finite_numbers_or_a_diagnosis():
    draw, solved = random.Random(1), 0

    def wild(usual):
        return usual * draw.choice((1, 1, 1, 1, 1, 1e-12, 1e-5, 1e4, 1e12))

    for _ in range(150):
        given = network(
            [
                node("R", head=wild(30)),
                node("A", demand=wild(0.01), emitter_flow=wild(1e-3), emitter_pressure=wild(1e5)),
                node("B", elevation=wild(3)),
                node("C", demand=wild(0.002)),
            ],
            [
                pipe("1", "R", "A", wild(100), wild(0.1), roughness=0),
                pump("2", "A", "B", (wild(0.01), wild(20)), speed=draw.choice((1, 0, 1e-300))),
                valve("prv", "3", "B", "C", pressure=wild(3e5)),
                pipe("4", "R", "C", wild(100), roughness=0, k=wild(1)),
                pump("5", "R", "B", power=wild(1e3)),
            ],
            fluid={"density": wild(1000), "viscosity": wild(1e-3)},
        )
        try:
            _, result = KIND.run(given, Context())
        except calcs.CalculationError:
            continue
        json.dumps(result.as_json(), allow_nan=False)
        solved += 1
    assert solved > 75


def test_a_qdldl_that_solves_another_matrix_is_refused(monkeypatch):
    solver = qdldl.Solver

    def diagonal_only(matrix, upper):
        return solver(sparse.diags(matrix.diagonal(), format="csc"))

    monkeypatch.setattr(qdldl, "Solver", diagonal_only)
    linear._check_qdldl.cache_clear()
    with pytest.raises(ImportError, match="qdldl gives wrong solutions"):
        calculate("network", KIND.example)
