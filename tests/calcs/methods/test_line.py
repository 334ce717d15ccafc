"""Pressure drop, flow and diameter: against peers, hand calculations and each other."""

import math
import random

import pytest
from fluids import Colebrook
from fluids.compressible import P_isothermal_critical_flow, isothermal_gas

from calcs import InputError, NoSolutionError, calculate

G = 9.80665
WATER = {"density": 1000, "viscosity": "1 cP"}
AIR = {"density": 9.5, "viscosity": "0.018 cP", "pressure": "8 bara"}
PIPE = {"inner_diameter": 0.05, "length": 100, "roughness": 4.6e-5}
LINE = {"fluid": WATER, "flow": 0.004, "segments": [PIPE]}


def drop(**changes):
    return calculate("pressure-drop", LINE | changes)


def says(result, words):
    return any(words in message for message in result["warnings"] + result["assumptions"])


def random_line(draw):
    """A line, less the bore of its first segment; that bore; and a flow."""
    is_gas = draw.random() < 0.4
    bore = 10 ** draw.uniform(-2.3, 0)
    fluid = {"density": draw.uniform(500, 1500), "viscosity": 10 ** draw.uniform(-3.7, 0)}
    if is_gas:
        density = 10 ** draw.uniform(0, 1.7)
        fluid = {"density": density, "viscosity": 1.8e-5, "pressure": density * 9e4}
    fittings = [{"type": "globe-valve"}, {"k": 1.5, "count": 2}, {"type": "butterfly-valve"}]
    segments = [
        {
            "length": bore * 10 ** draw.uniform(2, 3.3),
            "roughness": draw.choice([0, 4.6e-5, 2.6e-4]),
            "fittings": draw.sample(fittings[:2], draw.randint(0, 2)),
        }
    ]
    others = [
        {"inner_diameter": 1.3 * bore, "fittings": fittings[2:]},
        {"shape": "rectangle", "width": bore, "height": bore / 2, "parallel": 3},
        {"shape": "annulus", "inner_diameter": bore, "outer_diameter": 2 * bore},
    ]
    segments += [each | {"length": 50 * bore} for each in draw.sample(others, draw.randint(0, 2))]
    line = {
        "fluid": fluid,
        "segments": segments,
        "rise": draw.choice([0, 7, -3]),
        "inlet": draw.choice(["moving", "still"]),
        "outlet": draw.choice(["moving", "still"]),
        "friction": draw.choice(["colebrook", "swamee-jain", "haaland", "churchill"]),
        "fitting_method": draw.choice(["crane", "3-k"]),
    }
    speed = 10 ** draw.uniform(-0.5, 1.2 if is_gas else 0.8)
    return line, bore, speed * math.pi / 4 * bore**2


def with_bore(line, bore):
    first, *rest = line["segments"]
    return line | {"segments": [first | {"inner_diameter": bore}, *rest]}


@pytest.mark.slow
def test_the_three_solvers_invert_each_other():
    draw, regimes = random.Random(1), set()
    for _ in range(80):
        line, bore, flow = random_line(draw)
        result = calculate("pressure-drop", with_bore(line, bore) | {"flow": flow})
        line["pressure_drop"] = result["pressure_drop_pa"]
        found = calculate("flow-rate", with_bore(line, bore))["flow_m3_s"]
        assert found == pytest.approx(flow, rel=1e-6), line
        found = calculate("minimum-diameter", line | {"flow": flow})["diameter_m"]
        assert found == pytest.approx(bore, rel=1e-6), line
        regimes.add(result["regime"])
    assert regimes == {"laminar", "transitional", "turbulent"}


def test_units_do_not_change_answers():
    draw = random.Random(2)
    for _ in range(30):
        flow, bore, length = draw.uniform(1e-3, 0.01), draw.uniform(0.04, 0.1), draw.uniform(9, 900)
        density, viscosity, rise = draw.uniform(700, 1200), draw.uniform(1e-3, 0.1), draw.random()
        si = {
            "fluid": {"density": density, "viscosity": viscosity, "pressure": 9e6},
            "flow": flow,
            "rise": rise,
            "segments": [{"inner_diameter": bore, "length": length}],
        }
        us = {
            "fluid": {
                "density": f"{density * 0.3048**3 / 0.45359237} lb/ft3",
                "viscosity": f"{viscosity / density * 1e6} cSt",
                "pressure": f"{(9e6 - 101325) / 6894.757293168} psig",
            },
            "flow": draw.choice([f"{flow * 60 / 3.785411784e-3} gpm", f"{flow * density} kg/s"]),
            "rise": f"{rise / 0.3048} ft",
            "segments": [{"inner_diameter": f"{bore / 0.0254} in", "length": f"{length / 1e3} km"}],
        }
        first, second = calculate("pressure-drop", si), calculate("pressure-drop", us)
        for key in ("pressure_drop_pa", "inlet_pressure_pa", "reynolds", "hydraulic_power_w"):
            assert second[key] == pytest.approx(first[key], rel=1e-9)


@pytest.mark.parametrize("inlet", ["moving", "still"])
@pytest.mark.parametrize("outlet", ["moving", "still"])
def test_segments_in_series_follow_the_energy_balance(inlet, outlet):
    narrow = PIPE | {"inner_diameter": 0.03, "length": 10, "fittings": [{"k": 2.0}]}
    result = drop(segments=[PIPE, narrow], rise=-4, inlet=inlet, outlet=outlet)
    speeds = [0.004 / (math.pi / 4 * bore**2) for bore in (0.05, 0.03)]
    first, last = (500 * speed**2 for speed in speeds)
    pipe = Colebrook(speeds[0] * 5e4, 4.6e-5 / 0.05) * 2000 * first
    pipe += Colebrook(speeds[1] * 3e4, 4.6e-5 / 0.03) * 10 / 0.03 * last
    parts = pipe, 2 * last, -4000 * G, last * (outlet == "moving") - first * (inlet == "moving")
    keys = "pipe_loss_pa", "fittings_loss_pa", "elevation_pa", "acceleration_pa"
    assert [result[key] for key in keys] == pytest.approx(parts, rel=1e-9)
    assert result["pressure_drop_pa"] == pytest.approx(sum(parts), rel=1e-9)


def test_laminar_flow_in_an_annulus_is_exact():
    duct = {"shape": "annulus", "outer_diameter": 0.1, "inner_diameter": 0.04, "length": 30}
    result = drop(fluid={"density": 900, "viscosity": 0.5}, segments=[duct])
    a, b = 0.05, 0.02
    conductance = math.pi / (8 * 0.5 * 30) * (a**4 - b**4 - (a**2 - b**2) ** 2 / math.log(a / b))
    assert result["pressure_drop_pa"] == pytest.approx(0.004 / conductance, rel=1e-9)


def test_no_flow_leaves_the_static_head():
    result = drop(flow=0, rise=3, segments=[PIPE | {"fittings": [{"type": "lift-check-valve"}]}])
    assert (result["pressure_drop_pa"], result["regime"]) == (pytest.approx(3000 * G), "no flow")
    still = calculate("flow-rate", {"fluid": WATER, "segments": [PIPE], "pressure_drop": 0})
    assert still["flow_m3_s"] == 0


def test_gas_agrees_with_the_fluids_library_and_with_line_sizing():
    draw = random.Random(3)
    for _ in range(40):
        mass, length = draw.uniform(0.05, 0.5), draw.uniform(10, 280)
        pipe = {"pipe_class": "300", "nps": 2, "length": length}
        result = drop(fluid=AIR, flow=f"{mass} kg/s", segments=[pipe])
        bore, outlet = result["segments"][0]["hydraulic_diameter_m"], result["outlet_pressure_pa"]
        factor = Colebrook(4 * mass / (math.pi * bore * 1.8e-5), 4.6e-5 / bore)
        theirs = isothermal_gas(9.5, factor, P1=8e5, P2=outlet, L=length, D=bore)
        assert theirs == pytest.approx(mass, rel=1e-8)
        speed = mass / (math.pi / 4 * bore**2) / (9.5 * outlet / 8e5)
        assert result["mach"] == pytest.approx(speed / math.sqrt(8e5 / 9.5))
        sizes = calculate("line-sizing", AIR | {"flow": f"{mass} kg/s", "length": length})
        at = sizes["candidates"]["nps"].index(2)
        assert sizes["candidates"]["pressure_drop_pa"][at] == pytest.approx(8e5 - outlet, rel=1e-6)


def test_cutting_a_gas_line_in_two_changes_nothing():
    whole = drop(fluid=AIR, flow="0.6 kg/s", rise=40)
    halves = drop(fluid=AIR, flow="0.6 kg/s", rise=40, segments=[PIPE | {"length": 50}] * 2)
    assert halves["pressure_drop_pa"] == pytest.approx(whole["pressure_drop_pa"], rel=1e-4)
    at_rest = drop(fluid=AIR, flow=0, rise=900)["outlet_pressure_pa"]
    assert at_rest == pytest.approx(8e5 * math.exp(-G * 900 * 9.5 / 8e5))


def test_a_choked_line_gives_the_largest_possible_flow():
    with pytest.raises(NoSolutionError, match="largest possible flow") as caught:
        drop(fluid=AIR, flow="2 kg/s")
    mass = caught.value.details["max_mass_flow_kg_s"]
    factor = Colebrook(4 * mass / (math.pi * 0.05 * 1.8e-5), 4.6e-5 / 0.05)
    outlet = P_isothermal_critical_flow(8e5, factor, 0.05, 100) * (1 + 1e-9)
    assert mass == pytest.approx(isothermal_gas(9.5, factor, 8e5, outlet, 100, 0.05), rel=1e-6)
    assert says(drop(fluid=AIR, flow=f"{mass * 0.999} kg/s"), "Mach number reaches")
    with pytest.raises(NoSolutionError) as caught:
        calculate("flow-rate", {"fluid": AIR, "segments": [PIPE], "pressure_drop": "7.9 bar"})
    assert caught.value.code == "choked"
    assert caught.value.details["max_mass_flow_kg_s"] == pytest.approx(mass)


def test_choking_can_set_the_smallest_diameter():
    given = {"fluid": AIR, "flow": "1 kg/s", "segments": [{"length": 5}], "pressure_drop": "7 bar"}
    result = calculate("minimum-diameter", given)
    assert (result["governing"], result["mach"]) == ("choking", pytest.approx(1, abs=1e-3))


def test_pump_power_and_npsh():
    fluid = WATER | {"pressure": "1 bara", "vapour_pressure": "0.03 bara"}
    suction = drop(fluid=fluid, rise=2, inlet="still", segments=[PIPE | {"length": 10}])
    by_hand = (1e5 - 3000 - suction["pipe_loss_pa"]) / (1000 * G) - 2
    assert suction["npsh_available_m"] == pytest.approx(by_hand)
    pumped = drop(fluid=fluid, pump_efficiency=0.5, delivery_pressure="4 bara")
    assert pumped["pump_power_w"] == pytest.approx(0.004 * (3e5 + pumped["pressure_drop_pa"]) / 0.5)
    assert pumped["outlet_pressure_pa"] == pytest.approx(4e5)


def test_a_stocked_size_is_the_first_that_is_large_enough():
    given = LINE | {"segments": [{"length": 100, "pipe_class": "300"}]}
    needed = drop(segments=[PIPE | {"inner_diameter": 0.054}])["pressure_drop_pa"]
    assert calculate("minimum-diameter", given | {"pressure_drop": needed})["selected_nps"] == 3


HILL = [PIPE | {"length": 20, "rise": 9}, PIPE | {"length": 20, "rise": -15}]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"flow": 1.2e-4}, "transitional"),
        ({"fluid": WATER | {"pressure": 1e5, "vapour_pressure": 3e4}}, "below the vapour pressure"),
        ({"fluid": WATER | {"pressure": 1.2e5, "vapour_pressure": 2e4}, "segments": HILL}, "boils"),
        ({"fluid": WATER | {"pressure": 5e4}}, "below a full vacuum"),
        ({"fluid": AIR | {"compressible": False}, "flow": "0.6 kg/s"}, "passes 10 %"),
        ({"fluid": {"density": 9.5, "viscosity": 2e-5}, "flow": "0.6 kg/s"}, "may pass 10 %"),
        ({"fluid": {"density": 0.02, "viscosity": 2e-5}, "flow": 0.04}, "may pass 10 %"),
        (
            {"flow": 1e-3, "segments": [PIPE | {"fittings": [{"type": "lift-check"}]}]},
            "opens fully",
        ),
        ({"flow": 1e-5, "segments": [PIPE | {"fittings": [{"type": "elbow"}]}]}, "3-K method"),
        ({"segments": [PIPE | {"roughness": 0, "fittings": [{"type": "elbow"}]}]}, "take fT from"),
    ],
)
def test_doubtful_results_say_so(changes, words):
    assert says(drop(**changes), words)
    assert drop()["warnings"] == []


@pytest.mark.parametrize(
    ("kind", "changes", "code"),
    [
        ("flow-rate", {"rise": 20, "pressure_drop": "1 bar"}, "too-little-head"),
        ("flow-rate", {"pressure_drop": 5, "segments": [PIPE | {"length": 0}]}, "no-resistance"),
        (
            "minimum-diameter",
            {"flow": 1, "rise": 1, "segments": [{"length": 9}]},
            "too-little-head",
        ),
    ],
)
def test_impossible_lines_are_named(kind, changes, code):
    with pytest.raises(NoSolutionError) as caught:
        calculate(kind, {"fluid": WATER, "segments": [PIPE]} | changes)
    assert caught.value.code == code


@pytest.mark.parametrize(
    ("changes", "place", "words"),
    [
        ({"flwo": 1}, "flwo", "not a known key"),
        ({"flow": "3 bar"}, "flow", "a unit of pressure"),
        ({"flow": "-1 gpm"}, "flow", "negative"),
        ({"segments": [{"length": 1}]}, "segments.0.inner_diameter", "required"),
        ({"segments": [PIPE | {"roughness": 0.046}]}, "segments.0.roughness", "check its unit"),
        ({"segments": [PIPE | {"fittings": [{"k": True}]}]}, "segments.0.fittings.0.k", "number"),
        ({"segments": [{"length": 1, "nps": 7, "schedule": 40}]}, "segments.0.nps", "nominal"),
        ({"segments": [PIPE | {"rise": 2}], "rise": 3}, "rise", "differs"),
    ],
)
def test_bad_input_is_refused_by_name(changes, place, words):
    with pytest.raises(InputError, match=words) as caught:
        drop(**changes)
    assert caught.value.problems[0].field == place
