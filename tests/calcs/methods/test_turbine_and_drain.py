import math
import random

import pytest
from fluids import Colebrook
from scipy.integrate import quad
from scipy.optimize import brentq

from calcs import InputError, NoSolutionError, calculate

G = 9.80665
WATER = {"density": 1000, "viscosity": "1 cP"}
PIPE = {"inner_diameter": 0.05, "length": 20, "roughness": 4.6e-5, "fittings": [{"k": 0.5}]}
AREA = math.pi / 4 * 0.05**2
TURBINE = {"fluid": WATER, "segments": [PIPE], "rise": -30, "inlet": "still"}
TANK = {"fluid": WATER, "segments": [PIPE], "tank_area": 10, "initial_level": 4, "final_level": 1}


def jet_speed(head):
    def excess(speed):
        return (1.5 + Colebrook(speed * 5e4, 4.6e-5 / 0.05) * 400) * speed**2 - 2 * G * head

    return brentq(excess, 0.1, 30, xtol=1e-13)


def test_a_turbine_has_two_roots_then_one_then_none():
    # With f fixed, P = Q·(Δp − c·Q²) peaks where a third of the pressure is lost.
    given = TURBINE | {"friction_factor": 0.02, "efficiency": 0.8}
    available, c = 30_000 * G, 9.5 * 500 / AREA**2
    best = math.sqrt(available / (3 * c))
    most = 0.8 * best * available * 2 / 3
    result = calculate("turbine-flow", given | {"power": 0.7 * most})
    low, high = result["flows_m3_s"]
    assert result["preferred_flow_m3_s"] == low < best < high
    for flow in (low, high):
        assert 0.8 * flow * (available - c * flow**2) == pytest.approx(0.7 * most, rel=1e-9)
    assert result["max_power_w"] == pytest.approx(most, rel=1e-9)
    assert calculate("turbine-flow", given | {"power": most})["flows_m3_s"] == [pytest.approx(best)]
    with pytest.raises(NoSolutionError, match="largest power") as caught:
        calculate("turbine-flow", given | {"power": 1.001 * most})
    assert caught.value.code == "no-root"
    assert caught.value.details["max_power_w"] == pytest.approx(most)


def test_a_tiny_power_still_has_both_roots():
    result = calculate("turbine-flow", TURBINE | {"power": 1e-3})
    assert result["flows_m3_s"] == pytest.approx([1e-3 / (3e4 * G), jet_speed(30) * AREA], rel=1e-5)


@pytest.mark.parametrize("fall", [0, 2])
def test_draining_agrees_with_direct_integration(fall):
    time, _ = quad(lambda level: 10 / (AREA * jet_speed(level + fall)), 1, 4)
    assert calculate("drain-time", TANK | {"rise": -fall})["time_s"] == pytest.approx(time, 1e-8)


def test_a_laminar_drain_decays_exponentially():
    given = TANK | {"fluid": {"density": 1000, "viscosity": 20}, "final_level": 0.01}
    constant = 10 * 128 * 20 * 20 / (math.pi * 0.05**4 * 1000 * G)
    assert calculate("drain-time", given)["time_s"] == pytest.approx(constant * math.log(400), 1e-5)


def test_the_mean_head_method_is_the_textbook_formula():
    factor = Colebrook(jet_speed(2) * 5e4, 4.6e-5 / 0.05)
    by_hand = 10 / AREA * math.sqrt(2 * 4 * (1.5 + factor * 400) / G)
    given = TANK | {"final_level": 0, "method": "mean-head"}
    assert calculate("drain-time", given)["time_s"] == pytest.approx(by_hand, rel=1e-9)


@pytest.mark.parametrize("method", ["integrate", "mean-head"])
def test_drain_time_and_diameter_invert_each_other(method):
    draw = random.Random(4)
    for _ in range(6):
        bore, pipe = 10 ** draw.uniform(-2, -0.5), {"length": draw.uniform(0, 90)}
        fluid = {"density": 900, "viscosity": 10 ** draw.uniform(-3.5, -1)}
        given = TANK | {"fluid": fluid, "method": method, "final_level": draw.uniform(0.01, 3)}
        time = calculate("drain-time", given | {"segments": [pipe | {"inner_diameter": bore}]})
        found = calculate("drain-diameter", given | {"segments": [pipe], "time": time["time_s"]})
        assert found["diameter_m"] == pytest.approx(bore, rel=1e-8)


@pytest.mark.parametrize(
    ("changes", "error", "words"),
    [
        ({"final_level": 0}, InputError, "never ends"),
        ({"final_level": 5}, InputError, "below initial_level"),
        ({"rise": 2}, NoSolutionError, "too little head"),
        ({"fluid": {"density": 1, "viscosity": 2e-5}}, InputError, "is a gas"),
    ],
)
def test_a_tank_that_cannot_drain_is_named(changes, error, words):
    with pytest.raises(error, match=words):
        calculate("drain-time", TANK | changes)
