"""Real and adiabatic gas, against the momentum equation integrated with CoolProp's densities."""

import json
import math
import random
import re
import sys
from pathlib import Path

import pytest
from CoolProp.CoolProp import PropsSI
from fluids.compressible import P_isothermal_critical_flow, isothermal_gas
from scipy.integrate import solve_ivp

from calcs import calculate
from calcs.context import Context
from calcs.corrections import CORRECTIONS, Recorded
from calcs.errors import NoSolutionError
from calcs.fingerprint import fingerprint
from calcs.fluid import equation_of_state
from calcs.fluid.recorded import library_fluids, recorded_values
from calcs.kind import Monitor
from calcs.kinds import get_kind
from calcs.model import validate
from calcs.sizing.lines import LineResolver, line_summary, size_lines
from calcs.units.display import Display

CASES = Path(__file__).parent / "cases"
R = 8.314462618
NATURAL_GAS = "Methane 88; Ethane 8; Propane 2; Nitrogen 2"
PIPELINE = {"flow": "18 kg/s", "pressure": "70 bara", "temperature": "15 C", "length": "30 km"}


def pipe(length, bore=0.1, **more):
    return {"inner_diameter": bore, "length": length, "roughness": 0} | more


def drop(fluid, mass, *segments, **more):
    given = {"fluid": fluid, "flow": f"{mass} kg/s", "segments": list(segments)}
    return calculate("pressure-drop", given | {"friction_factor": 0.015} | more)


def resolved(name, given, context=None):
    kind = get_kind(name)
    return kind.resolve(validate(kind.input, given), context or Context())


def is_finite(report):
    return not re.search(r"\b(nan|inf)\b", repr(report))


def codes(result):
    return [finding["code"] for finding in result["findings"]]


def integrated_drop(density, inlet, mass, length, rise=0.0, bore=0.1):
    flux = mass / (math.pi / 4 * bore**2)

    def slope(_, state):
        rho, (p,) = density(state[0]), state
        give = (1 / density(p * 1.00001) - 1 / rho) / (p * 0.00001)
        loss = 0.015 / bore * flux**2 / (2 * rho) + rho * 9.80665 * rise / length
        return [-loss / (1 + flux**2 * give)]

    return inlet - solve_ivp(slope, (0, length), [inlet], rtol=1e-7).y[0, -1]


def ideal_gas(molar_mass=0.029, k=1.4, **more):
    state = {"phase": "gas", "viscosity": "0.018 cP", "temperature": 300, "compressibility": 1}
    return state | {"molar_mass": molar_mass, "heat_capacity_ratio": k} | more


@pytest.mark.parametrize("path", sorted(CASES.glob("*.expected.json")), ids=lambda path: path.name)
def test_the_plant_cases_with_their_reports(path):
    case = json.loads(path.with_name(path.name.replace(".expected", "")).read_text())
    expected = json.loads(path.read_text())["pass_if_any"][0]
    kind, line = get_kind(case["kind"]), resolved(case["kind"], case["input"])
    result = kind.compute(line, Monitor())
    found = {key: getattr(result, key) for key in expected["near"]}
    assert found == pytest.approx(expected["near"], rel=min(expected["tolerance"], 0.02))
    for system in ("SI", "US"):
        assert is_finite(kind.report(line, result, Display(system)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "bar", "kelvin", "mass", "length", "rise"),
    [
        ("CO2", 81, 308.15, 12, 3000, 0),
        ("CO2", 150, 313.15, 20, 9000, 0),
        ("CO2", 150, 298.15, 15, 18000, 0),
        ("CO2", 120, 320, 10, 8000, 200),
        ("CO2", 85, 310, 4, 3000, -600),
        ("Ethane", 70, 315, 8, 4000, 0),
        ("Methane", 150, 270, 10, 7000, 0),
        ("Hydrogen", 400, 300, 5, 8000, 0),
        ("Water", 100, 590, 8, 1800, 0),
    ],
)
def test_a_library_fluid_follows_its_pressure(name, bar, kelvin, mass, length, rise):
    fluid = {"name": name, "pressure": f"{bar} bara", "temperature": kelvin}
    fluid |= {"phase": "gas"} if name == "Water" else {}
    result = drop(fluid, mass, pipe(length, rise=rise))
    expected = integrated_drop(
        lambda p: PropsSI("D", "P", p, "T", kelvin, name), bar * 1e5, mass, length, rise
    )
    assert "real-gas" in codes(result)
    assert result["pressure_drop_pa"] == pytest.approx(expected, rel=0.004)
    driven = {"fluid": fluid, "pressure_drop": result["pressure_drop_pa"], "friction_factor": 0.015}
    back = calculate("flow-rate", driven | {"segments": [pipe(length, rise=rise)]})
    assert back["mass_flow_kg_s"] == pytest.approx(mass, rel=1e-6)


def test_adiabatic_dense_gas_keeps_its_enthalpy():
    fluid = {"name": "CO2", "pressure": "200 bara", "temperature": 350, "adiabatic": True}
    enthalpy = PropsSI("H", "P", 200e5, "T", 350, "CO2")
    expected = integrated_drop(
        lambda p: PropsSI("D", "P", p, "H", enthalpy, "CO2"), 200e5, 15, 14e3
    )
    assert drop(fluid, 15, pipe(14e3))["pressure_drop_pa"] == pytest.approx(expected, rel=0.003)


@pytest.mark.slow
def test_adiabatic_flow_is_fannos_on_random_lines():
    draw = random.Random(1)
    for _ in range(25):
        k, molar_mass = draw.uniform(1.05, 1.67), draw.uniform(0.002, 0.1)
        first, last = sorted(draw.uniform(0.02, 0.98) for _ in range(2))

        def phi(mach, k=k):
            log = math.log((k + 1) * mach**2 / (2 + (k - 1) * mach**2))
            return (1 - mach**2) / (k * mach**2) + (k + 1) / (2 * k) * log

        mass = 1e6 * first * math.sqrt(k * molar_mass / (R * 300)) * math.pi / 400
        fluid = ideal_gas(molar_mass, k, pressure="10 bara", adiabatic=True)
        result = drop(fluid, mass, *[pipe((phi(first) - phi(last)) * 0.1 / 0.015 / 2)] * 2)
        cooled = (2 + (k - 1) * first**2) / (2 + (k - 1) * last**2)
        found = [result[key] for key in ("mach", "outlet_pressure_pa", "outlet_temperature_k")]
        expected = [last, 1e6 * first / last * math.sqrt(cooled), 300 * cooled]
        assert found == pytest.approx(expected, rel=1e-5)
        with pytest.raises(NoSolutionError, match="choked"):
            drop(fluid, mass, pipe(1.001 * phi(first) * 0.1 / 0.015))


def test_adiabatic_gas_leaves_a_vessel_at_one_entropy():
    fluid = ideal_gas(pressure="10 bara", adiabatic=True)
    with pytest.raises(NoSolutionError) as error:
        drop(fluid, 100, pipe(0), inlet="still")
    nozzle = 1e6 * math.sqrt(1.4 * 0.029 / (R * 300)) * (2 / 2.4) ** 3 * math.pi / 400
    assert error.value.details["max_mass_flow_kg_s"] == pytest.approx(nozzle, rel=1e-5)


def test_a_gas_worked_back_agrees_with_the_fluids_library():
    draw, choked = random.Random(2), 0
    for _ in range(40):
        mass, length, bar = draw.uniform(0.3, 9), draw.uniform(2, 300), draw.uniform(1, 4)
        result = drop(ideal_gas(), mass, pipe(length), outlet_pressure=f"{bar} bara")
        inlet, outlet = result["inlet_pressure_pa"], bar * 1e5
        if "outlet-chokes" in codes(result):
            choked, outlet = choked + 1, P_isothermal_critical_flow(inlet, 0.015, 0.1, length)
            assert result["outlet_choke_pressure_pa"] == pytest.approx(outlet, rel=1e-6)
        density = inlet * 0.029 / (R * 300)
        peer = isothermal_gas(density, 0.015, P1=inlet, P2=outlet * (1 + 1e-9), L=length, D=0.1)
        assert peer == pytest.approx(mass, rel=1e-6)
    assert 5 < choked < 35


@pytest.mark.parametrize("adiabatic", [False, True])
def test_a_header_is_tested_for_choking_at_each_change_of_bore(adiabatic):
    fluid, tail, header = ideal_gas(adiabatic=adiabatic), pipe(10, 0.07), pipe(200, 0.3)
    whole = drop(fluid, 5, tail, header, outlet_pressure="1.2 bara")
    junction = drop(fluid, 5, header, outlet_pressure="1.2 bara")["inlet_pressure_pa"]
    alone = drop(fluid, 5, tail, outlet_pressure=f"{junction} Paa")
    assert whole["inlet_pressure_pa"] == pytest.approx(alone["inlet_pressure_pa"])
    assert whole["outlet_pressure_pa"] == pytest.approx(1.2e5)
    assert [words[:32] for words in whole["warnings"]] == ["Segment 1: The outlet is choked:"]


def test_working_back_through_a_narrowing_undoes_working_forward():
    fluid = {"composition": NATURAL_GAS, "temperature": "15 C"}
    segments = pipe(900, 0.12, rise=40), pipe(700, rise=-10)
    ahead = drop(fluid | {"pressure": "90 bara"}, 9, *segments, inlet="still")
    outlet = f"{ahead['outlet_pressure_pa']} Paa"
    back = drop(fluid, 9, *segments, inlet="still", outlet_pressure=outlet)
    assert back["inlet_pressure_pa"] == pytest.approx(90e5, rel=1e-4)
    assert back["hydraulic_power_w"] == pytest.approx(ahead["hydraulic_power_w"], rel=1e-3)


def test_a_gravity_gives_nearly_the_drop_of_the_composition():
    line = PIPELINE | {"pipe_class": "600", "adopted_size": 10, "adoption_reason": "As built"}
    by_analysis = calculate("line-sizing", line | {"composition": {"C1": 90, "C2": 7, "C3": 3}})
    by_gravity = calculate("line-sizing", line | {"gas_gravity": 0.617})
    assert by_gravity["pressure_drop_pa"] == pytest.approx(by_analysis["pressure_drop_pa"], 0.03)
    assert by_gravity["warnings"] == by_analysis["warnings"] == []
    hydrogen = calculate("line-sizing", PIPELINE | {"gas_gravity": 0.07, "viscosity": 9e-6})
    assert "z-correlation-out-of-range" in codes(hydrogen)


def test_a_typed_z_wins_over_a_composition_and_stays_fixed():
    fluid = {"composition": NATURAL_GAS, "pressure": "70 bara", "temperature": 288}
    result = drop(fluid | {"compressibility": 0.9}, 5, pipe(5000))
    expected = integrated_drop(lambda p: p * 0.0179654 / (0.9 * R * 288), 70e5, 5, 5000)
    assert result["pressure_drop_pa"] == pytest.approx(expected, rel=1e-4)


def test_a_second_phase_is_never_passed_over():
    rich = {"composition": "C1 80; C3 10; nC4 10", "temperature": 290}
    assert drop(rich | {"pressure": "160 bara"}, 5, pipe(500))["warnings"] == []
    assert "second-phase-forms" in codes(drop(rich | {"pressure": "160 bara"}, 10, pipe(11000)))
    assert "composition-two-phase" in codes(drop(rich | {"pressure": "60 bara"}, 1, pipe(5)))
    dense = {"name": "CO2", "pressure": "90 bara", "temperature": "25 C"}
    assert {"second-phase-forms", "liquid-boils"} & {*codes(drop(dense, 15, pipe(9000)))}


def test_a_liquid_composition_has_its_bubble_point():
    lpg = {"composition": "C3 50; nC4 50", "temperature": 300, "viscosity": "0.12 cP"}
    fluid = resolved(
        "pressure-drop",
        {"fluid": lpg | {"pressure": "20 bara"}, "flow": 0.01, "segments": [pipe(5)]},
    ).fluid
    bubble = PropsSI("P", "T", 300, "Q", 0, "Propane[0.5]&n-Butane[0.5]")
    assert (fluid.phase, fluid.vapour_pressure_pa) == ("liquid", pytest.approx(bubble, rel=0.02))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"composition": "Methane 80; Ethane 8"}, ["adds up to 88"]),
        ({"composition": "Methan 80; Ethane; N2 -1"}, ["try Methane", "'Ethane' is", "negative"]),
        ({"composition": "C1 50; CH4 50"}, ["twice"]),
        ({"composition": "C1 1e999"}, ["adds up to inf"]),
        ({"composition": "C1 50; R134a 25; Toluene 25"}, ["cannot mix"]),
        (
            {"composition": "C1 100", "pressure": "9000 bara", "temperature": "2500 K"},
            ["no properties"],
        ),
        ({"composition": NATURAL_GAS, "phase": "liquid"}, ["is a gas at"]),
        (
            {"composition": "C1 1", "pressure": "", "temperature": ""},
            ["pressure: ", "temperature: "],
        ),
        ({"gas_gravity": "0.6", "adiabatic": "yes"}, ["Heat capacity ratio: is needed"]),
        ({"gas_gravity": "600"}, ["from 0.06 to 10"]),
    ],
)
def test_bad_input_is_named_all_at_once(fields, words):
    messages = " ".join(
        line_summary(LineResolver(Context()).resolve(PIPELINE | fields))["messages"]
    )
    assert all(part in messages for part in words), messages


@pytest.mark.parametrize(
    "fields",
    [
        {"fluid": "Steam", "pressure": "10 barg", "flow": "8 t/h", "length": "400 m"},
        {"fluid": "Steam", "pressure": "42 barg", "temperature": "400 C", "length": "900 m"},
        {"fluid": "Air", "pressure": "7 barg", "length": "5 km", "flow": "1 kg/s"},
        {"fluid": "Methane", "length": "500 m"},
        {"fluid": "CO2", "pressure": "120 bara", "length": "300 m"},
        {"fluid": "Water", "length": "30 km"},
    ],
)
def test_an_ordinary_library_line_resolves_with_nothing_new(fields):
    line = resolved(
        "line-sizing",
        PIPELINE | {"temperature": None if "Steam" in fields.values() else "15 C"} | fields,
    )
    assert not {"density_curve", "adiabatic", "composition"} & line.as_json()["fluid"].keys()
    record = Recorded({}, line, size_lines([line])[0])
    assert not any(one.may_affect(record) for one in CORRECTIONS if one.name == "real-gas-density")


def test_a_line_that_needs_its_curve_gets_it_and_its_old_record_is_corrected():
    fields = PIPELINE | {"fluid": "Ethane", "temperature": "45 C", "pipe_class": "600"}
    line = resolved("line-sizing", fields | {"adopted_size": 8, "adoption_reason": "As built"})
    old = line.model_copy(update={"fluid": line.fluid.model_copy(update={"density_curve": None})})
    before, now = size_lines([old, line])
    assert now.pressure_drop_pa > 1.1 * before.pressure_drop_pa
    (correction,) = (one for one in CORRECTIONS if one.name == "real-gas-density")
    assert correction.may_affect(Recorded({}, old, before))


def test_a_stored_line_replays_without_coolprop(monkeypatch):
    kind, line = (
        get_kind("line-sizing"),
        resolved("line-sizing", PIPELINE | {"composition": NATURAL_GAS}),
    )
    (result,) = size_lines([line])
    monkeypatch.setitem(sys.modules, "CoolProp", None)
    stored = kind.resolved.model_validate(json.loads(json.dumps(line.as_json())))
    assert kind.compute(stored, Monitor()) == result
    assert "Density against pressure" in repr(kind.report(stored, result, Display()))


def test_a_new_coolprop_leaves_a_record_its_curve(monkeypatch):
    given = PIPELINE | {"composition": NATURAL_GAS}
    line, at = resolved("line-sizing", given), equation_of_state._Fluid.at

    def forget():
        equation_of_state.state_of.cache_clear()
        equation_of_state.curve_of.cache_clear()

    with monkeypatch.context() as patch:
        patch.setattr(equation_of_state._Fluid, "at", lambda own, d, t: at(own, d, t + 0.01))
        forget()
        moved = resolved("line-sizing", given)
        recorded = Context(recorded_fluids=tuple(library_fluids(line)))
        kept = resolved("line-sizing", given, recorded)
        other = resolved("line-sizing", given | {"composition": "C1 95; C2 5"}, recorded)
    forget()
    assert "density_curve" in recorded_values(moved.fluid, [line.fluid])
    assert fingerprint(kept) == fingerprint(line) != fingerprint(moved)
    assert other.fluid.density_kg_m3 < 0.95 * line.fluid.density_kg_m3


def test_the_economic_diameter_is_the_least_cost_of_a_real_gas():
    fluid = {"composition": NATURAL_GAS, "pressure": "70 bara", "temperature": "15 C"}
    result = calculate("economic-diameter", {"fluid": fluid, "flow": "18 kg/s", "length": "90 km"})
    costs = [cost for cost in result["cost_curve"]["total"] if cost]
    assert result["total_cost"] <= min(costs) * (1 + 1e-6) < 1.01 * result["total_cost"]


@pytest.mark.slow
def test_random_lines_give_finite_figures_whatever_their_batch():
    draw, resolver, lines = random.Random(3), LineResolver(Context()), []
    for _ in range(24):
        fields = {
            draw.choice(["pressure", "outlet_pressure"]): f"{10 ** draw.uniform(-1, 2.5)} bara",
            "temperature": f"{draw.uniform(310, 600)} K",
            "flow": f"{10 ** draw.uniform(-4, 3)} kg/s",
            "length": f"{10 ** draw.uniform(-1, 5)} m",
            "rise": f"{draw.choice([0, 0, 30, -300])} m",
            "fittings": draw.choice(["", "K=4", "Cv 300"]),
            "adiabatic": draw.choice(["yes", "no"]),
            "max_flow": draw.choice(["", "2000 kg/s"]),
        }
        fields |= draw.choice([{"fluid": "CO2"}, {"composition": "C1 90; C2 10"}, {"fluid": "H2"}])
        lines.append(resolver.resolve(fields))
    results = size_lines(lines)
    assert {result.status for result in results} == {"sized", "infeasible"}
    for line, result in list(zip(lines, results, strict=True))[::4]:
        assert size_lines([line]) == [result]
        assert is_finite(get_kind("line-sizing").report(line, result, Display()))
