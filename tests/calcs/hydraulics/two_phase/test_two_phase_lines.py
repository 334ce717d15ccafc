"""Two-phase and flashing lines, through the kinds."""

import csv
import json
import math
import random
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pytest
from CoolProp.CoolProp import PropsSI
from fluids import Muller_Steinhagen_Heck, Rouhani_1
from scipy.integrate import quad, solve_ivp

from calcs import InputError, NoSolutionError, calculate
from calcs.context import Context
from calcs.corrections import CORRECTIONS, Recorded
from calcs.fluid import saturation
from calcs.fluid.mixture import METHODS
from calcs.fluid.recorded import library_fluids
from calcs.kind import Monitor
from calcs.kinds import get_kind
from calcs.model import validate
from calcs.sizing.lines import LineResolver, size_lines
from calcs.units.display import Display

PHASES = {"liquid_density": 700, "vapour_density": 18, "liquid_viscosity": 3e-4}
PHASES |= {"vapour_viscosity": 1.2e-5, "surface_tension": 0.015, "vapour_fraction": 0.3}
FLUID = PHASES | {"pressure": "25 bara"}
LINE = FLUID | {"flow": "9 kg/s", "length": 10}
TRAP = {"fluid": "Water", "flow": "1500 kg/h", "length": 30}
TRAP |= {"upstream_pressure": "9 bara", "outlet_pressure": "1.5 bara"}
SIZING = get_kind("line-sizing")


def size(line, nps=None, **changes):
    adopted = {"adopted_size": nps, "adoption_reason": "To fix the bore"} if nps else {}
    return calculate("line-sizing", line | adopted | changes)


def rate(fluid, flow, **segment):
    return calculate("pressure-drop", {"fluid": fluid, "flow": flow, "segments": [segment]})


def codes(result):
    return {one["code"] for one in result["findings"] if one["level"] != "note"}


@pytest.mark.parametrize("name", ["two-phase-level", "two-phase-riser", "flashing-condensate"])
def test_the_plant_cases(name):
    folder = Path(__file__).parents[2] / "sizing" / "plant_cases"
    case = json.loads((folder / f"{name}.json").read_text())
    (expected,) = json.loads((folder / f"{name}.expected.json").read_text())["pass_if_any"]
    result = calculate(case["kind"], case["input"])
    found = {key: result[key] for key in expected["near"]}
    assert found == pytest.approx(expected["near"], rel=expected["tolerance"])


def test_a_long_rising_line_against_a_separate_integration():
    bore, length, rise, k, x = 0.1, 350, 60, 12, 0.3
    flux = 8 / (math.pi / 4 * bore**2)

    def slope(_, state):
        light = 18 * state[0] / 25e5
        void = Rouhani_1(x, 700, light, 0.015, 8, bore)
        loss = Muller_Steinhagen_Heck(8, x, 700, light, 3e-4, 1.2e-5, bore, 4.6e-5)
        loss += k / length * flux**2 * (x / light + (1 - x) / 700) / 2
        loss += (void * light + (1 - void) * 700) * 9.80665 * rise / length
        return [-loss / (1 - flux**2 * x / (light * state[0]))]

    outlet = solve_ivp(slope, (0, length), [25e5], rtol=1e-9).y[0, -1]
    pipe = {"inner_diameter": bore, "length": length, "rise": rise, "roughness": 4.6e-5}
    result = rate(FLUID, "8 kg/s", **pipe, fittings=[{"k": k}])
    assert outlet < 0.5 * 25e5
    assert result["pressure_drop_pa"] == pytest.approx(25e5 - outlet, rel=1e-3)
    assert "vapour-fraction-may-grow" in codes(result)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("x", "phase"), [(1e-12, "liquid"), (1 - 1e-12, "vapour")])
def test_a_line_tends_to_one_phase_at_both_ends(method, x, phase):
    alone = {key: PHASES[f"{phase}_{key}"] for key in ("density", "viscosity")}
    alone["pressure"] = "25 bara"
    mixed = FLUID | {"vapour_fraction": x, "two_phase_method": method}
    pipes = [{"inner_diameter": 0.08, "length": 300, "rise": 9, "fittings": [{"k": 9}]}]
    pipes.append({"inner_diameter": 0.06, "length": 5})
    given = {"flow": "3.5 kg/s", "segments": pipes, "inlet": "still"}
    one, two = (calculate("pressure-drop", given | {"fluid": fluid}) for fluid in (alone, mixed))
    assert two["pressure_drop_pa"] == pytest.approx(one["pressure_drop_pa"], rel=5e-3)
    duty = {"flow": "3.5 kg/s", "length": 300, "criteria": "gas"}
    one, two = size(alone | duty), size(mixed | duty)
    for key in ("nps", "economic_diameter_m", "gradient_pa_m", "annual_cost"):
        assert two[key] == pytest.approx(one[key], rel=3e-3)


def test_a_fraction_of_0_or_1_is_one_phase():
    for x, density, criteria in ((0, 700, "liquid"), (1, 18, "gas")):
        resolved, _ = SIZING.run(LINE | {"vapour_fraction": x}, Context())
        assert (resolved.fluid.density_kg_m3, resolved.criteria.name) == (density, criteria)


def test_working_back_from_the_outlet_undoes_working_forward():
    forward = size(LINE, 4, length=150, rise=20)
    outlet = 25e5 - forward["pressure_drop_pa"]
    given = {"pressure": None, "outlet_pressure": f"{outlet} Paa", "length": 150, "rise": 20}
    back = size(LINE, 4, vapour_density=18 * outlet / 25e5, **given)
    assert back["inlet_pressure_pa"] == pytest.approx(25e5, rel=2e-4)
    assert back["void_fraction"] == pytest.approx(forward["void_fraction"], rel=2e-4)


@pytest.mark.parametrize(("temperature", "nps"), [(None, 1.5), (None, 1), (420, 1)])
def test_a_flashing_line_against_the_integral_of_its_density(temperature, nps):
    result = size(TRAP, nps, temperature=temperature, flow="900 kg/h")
    state = ("T", temperature) if temperature else ("Q", 0)
    enthalpy = PropsSI("H", "P", 9e5, *state, "Water")
    inlet, bore = result["inlet_pressure_pa"], result["inner_diameter_m"]

    def density(pressure):
        return PropsSI("D", "P", pressure, "H", enthalpy, "Water")

    # f is nearly the same at both ends of a rough pipe.
    half = result["friction_factor"] * 30 / bore / 2
    squared = quad(density, 1.5e5, inlet)[0] / (half + math.log(density(inlet) / density(1.5e5)))
    assert math.sqrt(squared) * math.pi / 4 * bore**2 == pytest.approx(0.25, rel=0.01)


def test_saturated_water_chokes_far_below_the_speed_of_sound():
    enthalpy = PropsSI("H", "P", 10e5, "Q", 0, "Water")
    fluid = {"name": "Water", "upstream_pressure": "10 bara", "pressure": "10 bara"}
    with pytest.raises(NoSolutionError, match="choked") as refusal:
        rate(fluid, "40 kg/s", inner_diameter=0.05, length=10)
    details = refusal.value.details
    flux = details["max_mass_flow_kg_s"] / (math.pi / 4 * 0.05**2)
    end = 10e5 - details["max_pressure_drop_pa"]
    low, high = (1 / PropsSI("D", "P", end + step, "H", enthalpy, "Water") for step in (0, 100))
    assert flux == pytest.approx(math.sqrt(100 / (low - high)), rel=0.05)
    assert flux * low < 100
    result = size(TRAP)
    assert 0.5 in result["candidates"]["fails"]["choking"]
    assert size(TRAP, 0.5)["status"] == "infeasible"


def test_the_line_cannot_take_more_than_the_upstream_pressure():
    loose = {"length": 9000, "max_velocity": "500 m/s"}
    result = size(TRAP, **loose)
    assert result["governing"] == "available_pressure_drop"
    assert 1.5e5 < result["inlet_pressure_pa"] < 9e5
    assert size(TRAP, **loose, pressure="3 bara")["inlet_pressure_pa"] < 3e5


def test_a_typed_pressure_is_held_against_the_class_though_the_line_is_worked_back():
    line = TRAP | {"upstream_pressure": "70 barg", "pipe_class": "150"}
    levels = [
        {finding["level"] for finding in size(line, pressure=pressure)["findings"]}
        for pressure in ("5 barg", "60 barg")
    ]
    assert ["fault" in found for found in levels] == [False, True]


def test_a_volume_of_condensate_is_that_before_the_trap():
    volume = 1500 / 3600 / PropsSI("D", "P", 9e5, "Q", 0, "Water")
    assert size(TRAP, flow=volume)["velocity_m_s"] == pytest.approx(size(TRAP)["velocity_m_s"])


def test_cool_liquid_after_a_valve_is_liquid_and_a_doubtful_temperature_is_said():
    resolved, _ = SIZING.run(TRAP | {"temperature": "60 degC"}, Context())
    assert (resolved.fluid.phase, resolved.criteria.name) == ("liquid", "liquid")
    assert "temperature-after-flash" in codes(size(TRAP, temperature="111 degC"))


def test_wet_steam_takes_its_phases_from_the_library():
    line = {"fluid": "Steam", "vapour_fraction": "90 %", "pressure": "10 bara", "flow": "1 kg/s"}
    result = size(line)
    speed = 1 / PropsSI("D", "P", 1e6, "Q", 0.9, "Water") / (math.pi / 4)
    assert result["velocity_m_s"] == pytest.approx(speed / result["inner_diameter_m"] ** 2, 1e-5)


def test_replay_needs_no_coolprop_and_a_new_one_changes_no_record(monkeypatch):
    resolved, result = SIZING.run(TRAP, Context())
    phases = saturation.BoilingFluid.phases
    monkeypatch.setattr(
        saturation.BoilingFluid,
        "phases",
        lambda *given: {key: 1.001 * value for key, value in phases(*given).items()},
    )
    context = replace(Context(), recorded_fluids=tuple(library_fluids(resolved)))
    assert SIZING.run(TRAP, Context())[0] != resolved
    assert SIZING.run(TRAP, context)[0] == resolved
    for change in ({"upstream_pressure": "8 bara"}, {"two_phase_method": "Friedel"}):
        assert SIZING.run(TRAP | change, context) == SIZING.run(TRAP | change, Context())
    monkeypatch.delattr(saturation.BoilingFluid, "__init__")
    assert SIZING.compute(validate(SIZING.resolved, resolved.as_json()), Monitor()) == result


def test_slugs_are_warned_of_at_turndown():
    riser = LINE | {"vapour_fraction": 0.05, "flow": "5 kg/s", "rise": 10}
    result = size(riser)
    assert (result["regime"], result["slug_flow"], codes(result)) == ("annular", False, set())
    assert "Slugs begin at about 75%" in " ".join(result["assumptions"])
    result = size(riser, min_flow="2 kg/s")
    assert result["cases"]["Minimum"]["slug_flow"]
    assert result["warnings"][0].startswith("Case 'Minimum': The flow is in the slug regime")


def test_a_fall_is_not_credited():
    mixed = {"phase": "two-phase", "density": 60, "viscosity": 1e-4, "flow": 0.1, "length": 10}
    for line in (LINE, mixed):
        assert size(line, rise=-8)["pressure_drop_pa"] == size(line)["pressure_drop_pa"]


def test_the_erosional_limit_is_on_the_mixture():
    result = size(LINE, max_gradient="90 bar/100m", flow="10 kg/s")
    assert result["governing"] == "erosional_velocity"
    limit = 122 * math.sqrt(0.3 / 18 + 0.7 / 700)
    sizes = result["candidates"]
    smaller = sizes["velocity_m_s"][sizes["nps"].index(result["nps"]) - 1]
    assert result["velocity_m_s"] < limit < smaller


def test_a_case_at_another_pressure_scales_the_vapour():
    result = size(LINE, 6, cases=[{"name": "Low", "pressure": "12.5 bara"}])
    alone = size(LINE, 6, pressure="12.5 bara", vapour_density=9)
    assert result["cases"]["Low"]["gradient_pa_m"] == alone["gradient_pa_m"]


def test_a_riser_carries_the_larger_of_its_two_flows():
    fluid, pipe = FLUID | {"vapour_fraction": 0.05}, {"inner_diameter": 0.1, "length": 12}
    drop = rate(fluid, "12 kg/s", **pipe, rise=12)["pressure_drop_pa"]
    assert drop < 700 * 9.8 * 12
    given = {"fluid": fluid, "pressure_drop": drop, "rise": 12}
    flow = calculate("flow-rate", given | {"segments": [pipe]})["mass_flow_kg_s"]
    given |= {"flow": "12 kg/s", "segments": [{"length": 12}]}
    bore = calculate("minimum-diameter", given)["diameter_m"]
    assert (flow, bore) == pytest.approx((12, 0.1))


def test_only_a_mixed_density_is_sized_as_homogeneous_and_says_so():
    line = {"density": 85, "viscosity": 5e-5, "flow": "9 kg/s", "pressure": "9 barg"}
    result = size(line, 6, phase="two-phase")
    assert result["gradient_pa_m"] == size(line, 6, phase="gas")["gradient_pa_m"]
    assert "two-phase-as-homogeneous" in codes(result)
    assert "mixture-expands" in codes(size(line, 6, phase="two-phase", length=2000))


@pytest.mark.parametrize(
    ("given", "fields"),
    [
        ({"phase": "two-phase"}, list(PHASES)),
        ({"vapour_fraction": 0.3, "liquid_density": 700}, list(PHASES)[1:5]),
        ({"fluid": "Naphtha", "upstream_pressure": 9e5, "outlet_pressure": 2e5}, list(PHASES)),
        ({"fluid": "Water", "upstream_pressure": "9 bara"}, ["pressure"]),
        (FLUID | {"vapour_fraction": 30}, ["vapour_fraction"]),
        (FLUID | {"vapour_density": 800}, ["vapour_density"]),
        (FLUID | {"surface_tension": 15}, ["surface_tension"]),
        (FLUID | {"phase": "liquid"}, ["vapour_fraction"]),
        (FLUID | {"two_phase_method": "Baker"}, ["two_phase_method"]),
        (FLUID | {"flow": "900 Nm3/h"}, ["flow"]),
        (TRAP | {"temperature": "250 degC"}, ["temperature"]),
        (TRAP | {"upstream_pressure": "1 bara"}, ["upstream_pressure"]),
        (TRAP | {"fluid": "CO2", "upstream_pressure": "20 bara"}, ["outlet_pressure"]),
    ],
)
def test_what_is_missing_or_wrong_is_named_at_once(given, fields):
    with pytest.raises(InputError) as refusal:
        size({"flow": "1 kg/s"} | given)
    assert sorted(problem.field for problem in refusal.value.problems) == sorted(fields)


@pytest.mark.parametrize(
    ("method", "changes"),
    [
        ("MSH", {"liquid_viscosity": 5}),
        ("Friedel", {"liquid_viscosity": 0.02}),
        ("Lockhart-Martinelli", {"rise": 5}),
        ("Beggs and Brill", {}),
        ("homogeneous", {}),
    ],
)
def test_a_method_outside_its_range_is_a_caution(method, changes):
    result = size(LINE, 6, two_phase_method=method, **changes)
    assert "two-phase-method-out-of-range" in codes(result)


HOT = {"fluid": "Steam condensate", "flow": "2000 kg/h", "pressure": "10 barg", "length": 30}
HOT["temperature"] = "175 degC"
TYPED = {"density": 892, "viscosity": 1.5e-4}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"available_pressure_drop": "1 bar"}, set()),
        (TYPED, set()),
        ({"available_pressure_drop": "9 bar"}, {"flashes-at-destination"}),
        ({"outlet_pressure": "1 barg"}, {"flashes-at-destination"}),
        (TYPED | {"available_pressure_drop": "9 bar"}, {"flashes-at-destination"}),
        ({"rise": 28}, {"liquid-boils"}),
        (TYPED | {"rise": 50, "length": 60}, {"liquid-may-boil"}),
    ],
)
def test_a_liquid_that_would_boil_is_never_sized_in_silence(changes, expected):
    assert codes(size(HOT, **changes)) == expected


def test_only_a_line_that_flashes_is_picked_for_correction():
    (correction,) = [one for one in CORRECTIONS if one.name == "flashing-liquid"]
    for drop, is_picked in (("1 bar", False), ("9 bar", True)):
        given = HOT | {"available_pressure_drop": drop}
        assert correction.may_affect(Recorded(given, *SIZING.run(given, Context()))) == is_picked


def test_the_demo_sizes_its_two_phase_lines():
    rows = csv.DictReader(
        files("pipesizer.demo").joinpath("lines.csv").read_text("utf-8").splitlines()
    )
    lines = [LineResolver(Context()).resolve(row) for row in rows if row["phase"] == "two-phase"]
    assert {line.criteria.name for line in lines} == {"two-phase", "condensate"}
    assert {result.status for result in size_lines(lines)} == {"sized"}


@pytest.mark.slow
def test_random_lines_are_finite_printable_and_the_same_in_any_batch():
    draw, resolver, lines = random.Random(15), LineResolver(Context()), []

    def number(low, high):
        return 10 ** draw.uniform(low, high)

    for _ in range(120):
        line = {key: value * number(-1.5, 1.5) for key, value in PHASES.items()}
        line["vapour_fraction"] = draw.choice([number(-9, 0), draw.random()])
        if draw.random() < 0.4:
            line = {"fluid": draw.choice(["Water", "Propane", "Ammonia", "CO2", "Hexane"])}
            line |= draw.choice([{"upstream_pressure": number(6, 7)}, {"vapour_fraction": 0.4}])
        line[draw.choice(["pressure", "outlet_pressure"])] = f"{number(3.5, 7)} Paa"
        line |= {"flow": f"{number(-5, 3)} kg/s", "length": number(-1, 4)}
        line |= {"rise": draw.choice([0, 5, -5]), "two_phase_method": draw.choice(METHODS)}
        lines.append(resolver.resolve({key: str(value) for key, value in line.items()}))
    lines = [line for line in lines if isinstance(line, SIZING.resolved)]
    results = size_lines(lines)
    assert sum(result.status == "sized" for result in results) > 50
    for line, result in list(zip(lines, results, strict=True))[::3]:
        assert size_lines([line]) == [result]
        words = str(SIZING.report(line, result, Display("US")))
        assert not {"nan", "inf"} & set(words.replace("'", " ").replace(",", " ").split())


def test_a_valve_that_may_choke_is_not_passed_in_silence():
    # 9 kg/s at 56.6 kg/m³ loses 2.5 bar in Cv 100, and 0.16 bar in Cv 400.
    assert "two-phase-valve-may-choke" in codes(size(LINE, 6, fittings="Cv 100"))
    assert "two-phase-valve-may-choke" not in codes(size(LINE, 6, fittings="Cv 400"))
    rated = rate(FLUID, "9 kg/s", inner_diameter=0.15, length=1, fittings=[{"cv": 100}])
    assert "two-phase-valve-may-choke" in codes(rated)


def test_a_flash_that_chills_the_pipe_below_its_material_fails_the_class():
    line = TRAP | {"fluid": "Propane", "upstream_pressure": "14 bara", "pipe_class": "300"}
    assert PropsSI("T", "P", 1.2e5, "Q", 0, "Propane") < 273.15 - 29
    cold = size(line, outlet_pressure="1.2 bara")
    assert cold["class_check"] == "fails" and "38.2" in cold["warnings"][0]
    assert cold["remedy"]["pipe_class"].startswith("stainless")
    assert size(line, outlet_pressure="3 bara")["class_check"] == "holds"
    vented = [{"name": "Vented", "outlet_pressure": "1.2 bara"}]
    assert "Vented" in size(line, outlet_pressure="3 bara", cases=vented)["warnings"][0]


def test_a_mixed_density_alone_is_enough():
    line = {"phase": "two-phase", "density": 85, "flow": "9 kg/s", "pressure": "9 bara"}
    result = size(line, 6)
    assert {"two-phase-as-homogeneous", "mixed-viscosity-assumed"} <= codes(result)
    assert result["gradient_pa_m"] == size(line, 6, viscosity="1 cP")["gradient_pa_m"]
    wet = size(line, 6, fluid="Water", length="1 mm")
    expected = PropsSI("Q", "P", 9e5, "D", 85, "Water")
    assert wet["outlet_vapour_fraction"] == pytest.approx(expected, rel=1e-4)


def test_the_headline_gives_what_has_flashed_and_the_faster_end():
    line, result = SIZING.run(TRAP | {"length": 100}, Context())
    facts = {fact.label: fact for fact in SIZING.report(line, result, Display()).headline}
    assert facts["Vapour at the outlet"].value == "12.4 %"
    assert "at the outlet" in facts["Velocity"].source
