"""Operating cases, a line's own limits, and bands, against Colebrook by the fluids library."""

import json
import math
import random
import re
from functools import reduce
from pathlib import Path

import pytest
from fluids import Colebrook
from fluids.compressible import isothermal_gas

from calcs import InputError, calculate
from calcs.basis import read_basis
from calcs.context import Context
from calcs.sizing.cases import check_cases, describe_cases, read_cases, write_cases
from calcs.sizing.cells import check_field, hold_reason
from calcs.sizing.kind import KIND
from calcs.sizing.lines import LineResolver, ResolvedLine, line_summary, size_lines
from calcs.study import run_study
from calcs.units.display import Display

WATER = {"flow": "40 m3/h", "density": 998, "viscosity": "1 cP", "length": "100 m"}
AIR = {"flow": "1 kg/s", "density": 9.5, "viscosity": "0.018 cP", "length": "300 m"}


def size(fields=WATER, **changes):
    return calculate("line-sizing", {k: v for k, v in (fields | changes).items() if v is not None})


def codes(result):
    return [finding["code"] for finding in result["findings"]]


def gradient(flow_m3_h, bore, density=998, viscosity=1e-3):
    velocity = flow_m3_h / 3600 / (math.pi / 4 * bore**2)
    reynolds = density * velocity * bore / viscosity
    factor = 64 / reynolds if reynolds < 2000 else Colebrook(reynolds, 0.046e-3 / bore)
    return factor / bore * density * velocity**2 / 2


@pytest.mark.parametrize("name", ["governing-case", "operating-cases"])
def test_the_plant_cases(name):
    folder = Path(__file__).parent / "plant_cases"
    case = json.loads((folder / f"{name}.json").read_text())
    (expected,) = json.loads((folder / f"{name}.expected.json").read_text())["pass_if_any"]
    result = calculate(case["kind"], case["input"])
    found = {key: reduce(dict.get, key.split("/"), result) for key in expected["near"]}
    assert found == pytest.approx(expected["near"], rel=expected["tolerance"] or None)


def test_the_maximum_flow_governs_but_the_figures_stay_those_of_normal_flow():
    assert (size()["nps"], size()["governing_case"], size()["cases"]) == (3, None, {})
    result = size(max_flow="140 m3/h", min_flow="10000 kg/h")
    assert (result["nps"], result["governing_case"]) == (6, "Maximum")
    assert result["warnings"] == []
    bore = result["inner_diameter_m"]
    assert result["gradient_pa_m"] == pytest.approx(gradient(40, bore), rel=1e-6)
    assert {name: case["gradient_pa_m"] for name, case in result["cases"].items()} == pytest.approx(
        {
            "Normal": gradient(40, bore),
            "Minimum": gradient(10000 / 998, bore),
            "Maximum": gradient(140, bore),
        },
        rel=1e-6,
    )


def test_the_smallest_velocity_holds_in_every_case_that_flows():
    basis = {"criteria": {"liquid": {"min_velocity": "1 m/s", "max_velocity": "6 m/s"}}}
    assert size(basis=basis, cases=[{"name": "Shut in", "flow": "NNF"}], min_flow=0)["nps"] == 3
    # 10 m³/h runs at 1.28 m/s in NPS 2, and at 0.58 in NPS 3.
    result = size(basis=basis, min_flow="10 m3/h")
    assert (result["nps"], result["governing"], result["governing_case"]) == (
        2,
        "min_velocity",
        "Minimum",
    )
    result = size(basis=basis, min_flow="10 m3/h", max_flow="60 m3/h")
    assert (result["conflicts"], result["governing_case"]) == (
        ["max_velocity", "min_velocity"],
        "Maximum",
    )


@pytest.mark.parametrize("normal", [None, "NNF", "0"])
def test_a_line_with_no_normal_flow_is_sized_on_its_other_cases(normal):
    cases = [{"name": "Flush", "flow": "20 m3/h", "hours_per_year": 10}]
    result = size(flow=normal, max_flow="80 m3/h", hours_per_year=300, cases=cases)
    assert (result["nps"], result["governing_case"], result["warnings"]) == (4, "Maximum", [])
    assert result["velocity_m_s"] == result["cases"]["Maximum"]["velocity_m_s"]
    hours = {name: case["hours_per_year"] for name, case in result["cases"].items()}
    assert hours == {"Maximum": 300, "Flush": 10}


def test_cases_alone_can_describe_the_fluid():
    cases = [WATER | {"name": "Normal", "hours_per_year": 8000}]
    del cases[0]["length"]
    assert size({"length": "100 m"}, cases=cases)["annual_cost"] == size()["annual_cost"]


def test_a_case_of_another_fluid_inherits_no_typed_property():
    steam_out = {"name": "Steam-out", "fluid": "Steam", "pressure": "3 barg", "flow": "3 t/h"}
    with_case = size(fluid="Gas oil", cases=[steam_out])
    alone = size({"length": "100 m"} | steam_out, name=None)
    assert (with_case["nps"], with_case["governing_case"]) == (alone["nps"], "Steam-out")
    assert with_case["cases"]["Steam-out"]["mach"] == alone["mach"]


def test_a_typed_property_does_not_follow_a_case_in_silence():
    low = [{"name": "Low", "pressure": "4 bara", "temperature": "330 K"}]
    result = size(AIR, pressure="8 bara", temperature="300 K", cases=low)
    assert result["cases"]["Low"]["flow_m3_s"] == pytest.approx(1 / (9.5 * 4 / 8 * 300 / 330))
    assert "case-keeps-property" in codes(size(AIR, pressure="8 bara", cases=low))
    cold = size(temperature="60 degC", cases=[{"name": "Cold", "temperature": "5 degC"}])
    assert cold["warnings"] == [
        "Case 'Cold': It changes the temperature but keeps the line's typed viscosity; "
        "give the case its own."
    ]


@pytest.mark.parametrize(("temperature", "warns"), [("95 degC", True), ("5 degC", False)])
def test_a_hotter_case_does_not_keep_a_typed_vapour_pressure_in_silence(temperature, warns):
    case = {"name": "Other", "temperature": temperature, "viscosity": "0.3 cP"}
    result = size(temperature="40 degC", vapour_pressure="0.074 bara", cases=[case])
    assert any("typed vapour pressure" in words for words in result["warnings"]) == warns


def test_every_case_is_checked_against_the_class():
    cases = [{"name": "Blocked in", "flow": 0, "pressure": "60 barg"}]
    (warning,) = size(pressure="5 barg", cases=cases)["warnings"]
    assert warning.startswith("Case 'Blocked in': The operating pressure, 60 barg, is above")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cases": [{"name": "Peak"}, {"name": " peak"}]}, "case 'peak' is a duplicate name"),
        ({"cases": [{"name": "Normal"}]}, "case 'Normal' is a duplicate name"),
        ({"cases": [{"name": "maximum"}], "max_flow": 1}, "case 'maximum' is a duplicate name"),
        ({"cases": [{"flow": 1}]}, "case 1 needs a name"),
        ({"cases": [{"name": f"C{n}"} for n in range(21)]}, "at most 20 cases, not 21"),
        (
            {"cases": [{"name": "A", "flwo": 1}]},
            "case 'A': there is no field named 'flwo'; try flow",
        ),
        ({"cases": [{"name": "A", "length": 1}]}, "case 'A': length belongs to the whole line"),
        ({"cases": [{"name": "A", "flow": "-1 kg/s"}]}, "case 'A', flow: cannot be negative"),
        ({"cases": [{"name": "A", "flow": [1]}]}, "case 1, 'flow': must be a number or plain text"),
        ({"cases": [{"name": "\ud800"}]}, "must be a number or plain text"),
        ({"cases": [{"name": "A", "fluid": "Tar"}]}, "case 'A', density: is needed"),
        ({"cases": [{"name": "A", "flow": "TBD"}]}, "case 'A', flow: is 'TBD'"),
        ({"cases": [{"name": "A"}], "flow": "NNF", "max_flow": 1}, "case 'A', flow: is 'NNF'"),
        ({"cases": [{"name": "A", "flow": 0}], "flow": None}, "flow: is needed"),
        ({"cases": {"name": "A"}}, "must be a list of cases"),
        ({"cases": "[" * 9000}, "must be a list of cases"),
        (
            {"hours_per_year": 8000, "cases": [{"name": "Peak", "hours_per_year": "785 h"}]},
            "add up to 8785, more than the 8784 in a year: 8000 in 'Normal', 785 in 'Peak'",
        ),
        ({"hours_per_year": 9000}, "hours_per_year: must be from 0 to 8784"),
        ({"min_flow": "9 kg/s", "max_flow": "8 kg/s"}, "9 kg/s, is above the maximum flow, 8 kg/s"),
        ({"min_flow": "9 kg/s", "max_flow": "8 L/s"}, "9 kg/s, is above the maximum flow, 8 L/s"),
        ({"design_margin": "110 %"}, "is not a clear margin"),
        ({"pressure": "2 barg", "outlet_pressure": "3 barg"}, "nothing drives the flow"),
        ({"already_built": True}, "current_size: is needed"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError) as refusal:
        size(**changes)
    assert words in str(refusal.value)


def test_cases_are_stored_as_one_text():
    text = write_cases(
        [{"hours_per_year": 500.0, "flow": " 130  m³/h", "name": "Peak", "phase": ""}]
    )
    assert text == '[{"name": "Peak", "flow": "130 m³/h", "hours_per_year": "500"}]'
    assert write_cases(text) == write_cases(read_cases(text)) == text
    assert write_cases([]) == ""
    assert describe_cases(text) == ["Peak: flow 130 m³/h, hours per year 500"]
    assert size(cases=text) == size(cases=read_cases(text))
    assert (check_field("cases", text), check_cases({"cases": text})) == (None, [])
    assert "more than the 8784" in check_cases({"cases": text, "hours_per_year": "8500"})[0].message
    assert "case 'Peak', flow" in check_field("cases", text.replace("m³/h", "bar"))
    assert hold_reason({"cases": text.replace("130 m³/h", "HOLD")}).startswith(
        "Cases: Peak: flow HOLD"
    )


@pytest.mark.parametrize(
    ("own", "nps", "governing"),
    [
        # 40 m³/h runs at 2.33, 1.35 and 0.60 m/s, and 0.66, 0.17 and 0.02 bar/100 m, in NPS 3 to 6.
        ({"max_velocity": "1.4 m/s"}, 4, "max_velocity"),
        ({"max_velocity": "1.4 m/s", "design_margin": "10 %"}, 6, "max_velocity"),
        ({"max_velocity": "1.4 m/s", "design_margin": 1.1}, 6, "max_velocity"),
        ({"max_gradient": "0.1 bar/100m"}, 6, "max_gradient"),
        ({"criteria": "pump-suction", "max_velocity": 2.4, "max_gradient": 700}, 3, "max_gradient"),
        ({"pressure": "3 barg", "outlet_pressure": "2.5 barg"}, 4, "available_pressure_drop"),
        (
            {"pressure": "3 barg", "outlet_pressure": "2.5 barg", "available_pressure_drop": 1e4},
            6,
            "available_pressure_drop",
        ),
    ],
)
def test_a_lines_own_limits_win(own, nps, governing):
    result = size(**own)
    assert (result["nps"], result["governing"]) == (nps, governing)


def test_a_bare_percentage_margin_is_read_with_a_caution():
    assert size(design_margin="25")["warnings"] == ["Design margin '25' is read as 25 % more flow."]


@pytest.mark.parametrize(("equivalent", "total"), [("260 m", 260), ("30 m", 130)])
def test_an_equivalent_length_adds_friction_but_no_pipe(equivalent, total):
    fixed = {"adopted_size": 4, "adoption_reason": "To fix the bore"}
    result = size(**fixed, equivalent_length=equivalent)
    by_hand = total * gradient(40, result["inner_diameter_m"])
    assert result["pressure_drop_pa"] == pytest.approx(by_hand, rel=1e-6)
    assert result["cost_parts"]["pipe"] == size(**fixed)["cost_parts"]["pipe"]


def test_a_gas_is_worked_back_from_its_outlet():
    basis = {"criteria": {"gas": {"mode": "smallest"}}}
    result = size(AIR, density=1.8, outlet_pressure="1.5 bara", basis=basis)
    bore, inlet = result["inner_diameter_m"], result["inlet_pressure_pa"]
    assert (result["governing"], inlet > 5e5) == ("choking", True)
    factor, density = Colebrook(4 / (math.pi * bore * 1.8e-5), 0.046e-3 / bore), 1.8 * inlet / 1.5e5
    assert isothermal_gas(density, factor, P1=inlet, P2=1.5e5, L=300, D=bore) == pytest.approx(
        1, 1e-5
    )
    assert result["velocity_m_s"] == pytest.approx(4 / (math.pi * bore**2 * density), rel=1e-6)
    assert inlet == pytest.approx(1.5e5 + result["pressure_drop_pa"])


@pytest.mark.slow
def test_working_back_then_forward_gives_the_same_line():
    draw, compared = random.Random(1), 0
    for _ in range(40):
        outlet, per_density = 10 ** draw.uniform(4.5, 6.5), draw.uniform(4e4, 2e5)
        line = AIR | {
            "flow": f"{10 ** draw.uniform(-1, 0.7)} kg/s",
            "rise": draw.uniform(-200, 200),
        }
        line |= {"fittings": "6 x elbow", "adopted_size": 4, "adoption_reason": "To fix the bore"}
        back = size(line, outlet_pressure=outlet, density=outlet / per_density)
        if back["status"] == "sized" and back["mach"] < 0.8:
            inlet = back["inlet_pressure_pa"]
            forward = size(line, pressure=inlet, density=inlet / per_density)
            # Energy is priced as if level, so a gas that passes only by its fall has no size.
            if forward["status"] != "sized" and line["rise"] < 0:
                continue
            for key in ("pressure_drop_pa", "velocity_m_s", "gradient_pa_m", "mach"):
                assert forward[key] == pytest.approx(back[key], rel=1e-4)
            compared += 1
    assert compared > 25


def test_a_worked_back_inlet_is_checked_against_the_class():
    result = size(outlet_pressure="49 barg", rise="50 m")
    assert result["inlet_pressure_pa"] == pytest.approx(50.01325e5 + result["pressure_drop_pa"])
    assert result["warnings"][0].startswith("The inlet pressure, 54.57 barg")


BANDED = {
    "mode": "smallest",
    "max_velocity": "3 m/s",
    "bands": [
        {"up_to_pressure": "2 barg", "max_velocity": "0.5 m/s"},
        {"up_to_nps": 2, "max_velocity": "1 m/s"},
        {"up_to_nps": 6, "max_velocity": "2 m/s"},
    ],
}


@pytest.mark.parametrize(
    ("changes", "nps"),
    [
        ({"flow": "7 m3/h"}, 2),  # 0.90 m/s
        ({"flow": "9 m3/h"}, 3),  # 1.15 m/s in NPS 2
        ({"flow": "130 m3/h"}, 6),  # 1.94 m/s
        ({"flow": "300 m3/h"}, 8),  # 2.58 m/s
        ({"pressure": "2 barg"}, 8),  # 0.60 m/s in NPS 6
        ({"cases": [{"name": "Low", "pressure": "1 barg"}]}, 8),
        ({"flow": "9 m3/h", "max_velocity": "1.2 m/s"}, 2),
    ],
)
def test_criteria_vary_in_bands(changes, nps):
    line = WATER | {"pressure": "5 barg", "basis": {"criteria": {"liquid": BANDED}}}
    assert size(line, **changes)["nps"] == nps


def test_bands_that_cannot_apply_are_not_passed_over():
    assert "pressure-bands-unused" in codes(size(basis={"criteria": {"liquid": BANDED}}))
    with pytest.raises(InputError, match="band 1 hides band 2"):
        read_basis({"criteria": {"liquid": BANDED | {"bands": BANDED["bands"][::-1]}}})
    gaps = {
        "max_velocity": 0.001,
        "bands": [{"up_to_nps": 3, "max_velocity": 9, "max_gradient": 1}],
    }
    result = size(basis={"criteria": {"liquid": gaps}})
    assert (result["status"], result["conflicts"]) == (
        "infeasible",
        ["max_velocity", "max_gradient"],
    )


def test_a_study_varies_a_case():
    given = WATER | {"cases": [{"name": "Peak", "flow": "50 m3/h"}]}
    wanted = {"kind": "line-sizing", "input": given, "points": 2}
    flows = {"parameter": "cases.0.flow", "start": "40 m3/h", "stop": "140 m3/h"}
    study = run_study(wanted | flows, Context())
    assert [point.results["nps"] for point in study.points] == [3, 6]
    assert "case Peak › Velocity" in [
        output.label.replace("Case", "case") for output in study.outputs
    ]
    hours = {"parameter": "hours_per_year", "start": 0, "stop": 8000}
    energy = [p.results["cost_parts.energy"] for p in run_study(wanted | hours, Context()).points]
    assert energy[0] == 0 < energy[1]


def random_lines(count, seed):
    """Each as its fields and its named cases."""
    draw = random.Random(seed)

    def number(low, high):
        return f"{10 ** draw.uniform(low, high):.4g}"

    def state():
        if draw.random() < 0.6:
            return {"phase": "liquid", "density": number(2.7, 3.1), "viscosity": number(-3.5, 0)}
        end = draw.choice(["pressure", "outlet_pressure"])
        return {"phase": "gas", "density": number(0, 1.5), "viscosity": "2e-5", end: number(5, 6.5)}

    for _ in range(count):
        fields = state() | {"flow": draw.choice(["NNF", *[number(-3.5, -0.5)] * 4])}
        fields |= {
            "max_flow": draw.choice(["", number(-2, 0)]),
            "rise": draw.choice(["", "9", "-9"]),
        }
        fields |= {"length": draw.choice(["", *[number(1, 3)] * 4]), "current_size": "4"}
        fields |= {
            "already_built": draw.choice(["", "", "yes"]),
            "charge_energy": draw.choice(["", "", "no"]),
        }
        fields |= {"criteria": draw.choice(["", "", "banded", "slurry"])}
        fields |= {"fittings": draw.choice(["", "Cv 90", "9 x triple offset butterfly valve"])}
        fields |= {"adopted_size": draw.choice(["", "", "", "2"]), "adoption_reason": "Spare"}
        cases = [
            {"name": f"C{n}", "flow": number(-3.5, -0.5), "hours_per_year": draw.choice([0, 2000])}
            | draw.choice([{}, state()])
            for n in range(draw.randint(1, 3))
        ]
        yield fields, cases


def resolver(**basis):
    criteria = {"banded": BANDED, "slurry": {"min_velocity": 0.5, "max_velocity": 9}}
    return LineResolver(Context(basis=read_basis({"criteria": criteria} | basis)))


FIRST_COST = {"type": "first-cost", "pump_price": "125 /hp", "pipe_price": "3.5 /(in.ft)"}


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("basis", [{}, {"economics": FIRST_COST}])
def test_a_line_with_cases_is_the_same_alone_and_survives_storage(basis):
    resolve = resolver(**basis).resolve
    resolved = (resolve(f | {"cases": write_cases(cases)}) for f, cases in random_lines(90, seed=2))
    lines = [line for line in resolved if isinstance(line, ResolvedLine)]
    results = size_lines(lines)
    assert len(lines) > 70
    assert {result.status for result in results} == {"sized", "infeasible"}
    for line, result in zip(lines, results, strict=True):
        stored = json.loads(json.dumps([line.as_json(), result.as_json()], allow_nan=False))
        assert size_lines([KIND.resolved.model_validate(stored[0])]) == [result]
        assert KIND.result.model_validate(stored[1]) == result
        json.dumps([KIND.summarise(line, result), line_summary(result)], allow_nan=False)
        report = KIND.report(line, result, Display("US"))
        text = str([report.headline, report.warnings, [s.blocks for s in report.sections]])
        assert not {"nan", "inf"} & set(re.findall("[a-z]+", text))


@pytest.mark.slow
def test_a_size_fails_just_where_one_case_alone_would_fail():
    """So adding a case never shrinks the smallest size that passes."""

    def failing(fields, cases):
        line = resolve(fields | {"cases": write_cases(cases)})
        if not isinstance(line, ResolvedLine):
            return None
        # That limit is added only to a line whose size it changes.
        if any(one.code == "drop-within-gauge-pressure" for one in line.findings):
            return None
        fails = size_lines([line])[0].candidates.fails
        return {(limit, nps) for limit, sizes in fails.items() for nps in sizes}

    resolve, compared = resolver().resolve, 0
    for fields, cases in random_lines(60, seed=3):
        each = [failing(fields, [case]) for case in cases]
        if None not in each:
            assert failing(fields, cases) == set().union(*each) >= (failing(fields, []) or set())
            compared += 1
    assert compared > 40
