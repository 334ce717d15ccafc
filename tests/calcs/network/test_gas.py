import json
import math
import random
from pathlib import Path

import fluids
import pytest
from CoolProp.CoolProp import PropsSI
from scipy.integrate import quad

from benchmarks.network_gas_peer import disagreement, peer_answers, peer_python, seeded_network
from calcs import NoSolutionError
from tests.calcs.network.builders import flags, link, network, node, pipe, replayed, solve, valve

GAS = {"phase": "gas", "molar_mass": 0.018, "viscosity": 1.1e-5, "temperature": 300}
GAS |= {"heat_capacity_ratio": 1.3}
PER_DENSITY = 8.314462618 * 300 / 0.018
STORED = json.loads(Path(__file__).with_name("pandapipes_answers.json").read_text())["answers"]


def test_seeded_networks_agree_with_the_stored_answers_of_pandapipes():
    assert len(STORED) == 20
    for seed, peer in enumerate(STORED):
        result = replayed(seeded_network(seed))
        assert disagreement(result, peer) < 0.005, seed
        flows = [row["mass_flow_kg_s"] for row in result["links"].values()]
        assert flows == pytest.approx(peer["flows_kg_s"], abs=0.005 * max(map(abs, flows))), seed


def test_the_stored_answers_are_those_of_pandapipes():
    if not (python := peer_python()):
        pytest.skip(
            "pandapipes needs an older SciPy: name its interpreter in PIPESIZER_PANDAPIPES_PYTHON"
        )
    live = peer_answers(python, [seeded_network(seed) for seed in range(len(STORED))])
    for stored, again in zip(STORED, live, strict=True):
        assert again["pressures_pa"] == pytest.approx(stored["pressures_pa"], abs=0.1)


@pytest.mark.parametrize(
    ("fluid", "name", "inlet", "mass_flow"),
    [
        ({"name": "Steam"}, "Water", 11e5, 0.7),
        ({"name": "Methane", "temperature": 280}, "Methane", 8e6, 7),
    ],
)
def test_a_real_gas_obeys_the_integral_of_its_density(fluid, name, inlet, mass_flow):
    nodes = [node("In", pressure=inlet), node("Out", demand=f"{mass_flow} kg/s")]
    result = replayed(network(nodes, [pipe("1", "In", "Out", 2500)], fluid=fluid))
    outlet = result["nodes"]["Out"]["pressure_pa"] + 101_325
    temperature = fluid.get("temperature") or PropsSI("T", "P", inlet, "Q", 1, name) + 1e-3
    integral = quad(lambda p: PropsSI("D", "P", p, "T", temperature, name), outlet, inlet)[0]
    factor = fluids.Colebrook(result["links"]["1"]["reynolds"], 5e-4)
    flux = mass_flow / (math.pi / 400)
    assert outlet < 0.85 * inlet
    assert integral == pytest.approx(flux**2 * factor * 25_000 / 2, rel=1e-3)


def test_a_light_gas_at_rest_gains_gauge_pressure_with_height():
    nodes = [
        node("Meter", pressure="20 mbarg"),
        node("Mid", elevation=30),
        node("Top", elevation=80),
    ]
    links = [pipe("1", "Meter", "Mid"), pipe("2", "Mid", "Top"), pipe("3", "Top", "Meter")]
    result = replayed(network(nodes, links, fluid=GAS))
    inside = 103_325 * math.exp(-9.80665 * 80 / PER_DENSITY)
    outside = 101_325 * math.exp(-9.80665 * 80 / (287.055 * 293.15))
    assert result["nodes"]["Top"]["pressure_pa"] == pytest.approx(inside - outside, abs=0.05)
    assert result["links"]["3"]["mass_flow_kg_s"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("outlet", [9e5, 5e5, 1.1e5])
def test_a_valve_behind_a_long_pipe_passes_what_its_kv_was_sized_for(outlet):
    nodes = [node("In", pressure=10e5), node("A"), node("Out", pressure=outlet)]
    links = [pipe("1", "In", "A", 2000), link("control-valve", "V", "A", "Out", kv=60)]
    result = replayed(network(nodes, links, fluid=GAS))
    normal_flow = result["links"]["V"]["mass_flow_kg_s"] / 0.018 * 0.022414
    inlet = result["nodes"]["A"]["pressure_pa"] + 101_325
    kv = fluids.size_control_valve_g(300, 18, 1.1e-5, 1.3, 1, inlet, outlet, normal_flow, xT=0.7)
    assert kv == pytest.approx(60, rel=3e-3)
    assert flags(result) == ({"V": ["choked-link"]} if outlet < 2e5 else {})


def test_a_valve_with_no_xt_or_ratio_chokes_at_the_same_flow_as_in_a_line():
    gas = {key: value for key, value in GAS.items() if key != "heat_capacity_ratio"}
    nodes = [node("In", pressure=10e5), node("Out", pressure=1.1e5)]
    result = replayed(network(nodes, [link("control-valve", "V", "In", "Out", kv=60)], fluid=gas))
    # IEC 60534-2-1 in kg/h and kPa, with the xT of 0.7 and the γ of 1.3 that a line takes.
    most = 3.16 * 60 * 2 / 3 * math.sqrt(0.7 * 1.3 / 1.4 * 1000 * 10e5 / PER_DENSITY)
    assert result["links"]["V"]["mass_flow_kg_s"] * 3600 == pytest.approx(most, rel=2e-3)


def test_equipment_behind_a_regulator_loses_its_rated_drop():
    nodes = [
        node("In", pressure="40 barg"),
        node("A", elevation=9),
        node("B", elevation=9, demand="1 kg/s"),
    ]
    links = [
        valve("prv", "V", "In", "A", pressure="2 barg"),
        link("equipment", "E", "A", "B", rated_flow="2 kg/s", rated_pressure_drop="1 bar"),
    ]
    result = replayed(network(nodes, links, fluid=GAS))
    assert result["nodes"]["B"]["pressure_pa"] == pytest.approx(1.75e5)


def test_too_much_demand_fails_and_too_much_speed_is_a_fault():
    with pytest.raises(NoSolutionError, match="no pressure left at node Out"):
        solve(
            [node("In", pressure=2e5), node("Out", demand="9 kg/s")],
            [pipe("1", "In", "Out")],
            fluid=GAS,
        )
    nodes = [node("In", pressure=20e5), node("Out", pressure=1.1e5)]
    assert flags(solve(nodes, [pipe("1", "In", "Out")], fluid=GAS)) == {"1": ["sonic"]}


@pytest.mark.slow
def test_networks_with_throttles_are_solved_or_said_to_starve():
    solved = 0
    for seed in range(30):
        given, draw = seeded_network(seed), random.Random(seed)
        for at in draw.sample(range(len(given["links"])), 4):
            old = given["links"][at]
            ends, bore = (old["id"], old["from"], old["to"]), old["inner_diameter"]
            plate = {"inner_diameter": bore, "orifice_diameter": draw.uniform(0.25, 0.7) * bore}
            given["links"][at] = draw.choice(
                (
                    link("control-valve", *ends, kv=draw.uniform(900, 9000) * bore**2),
                    link("orifice", *ends, **plate),
                )
            )
        try:
            replayed(given)
            solved += 1
        except NoSolutionError as error:
            assert error.code == "demand-not-met", seed
    assert solved > 20
