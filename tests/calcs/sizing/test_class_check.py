"""Expected walls are worked out here from B31.3's equation, and ratings read from B16.5."""

import csv
import json
import random
from dataclasses import replace
from pathlib import Path

import pytest
from fluids.piping import nearest_pipe

from calcs.catalogue.built_in import built_in_catalogue, built_in_definitions
from calcs.catalogue.definitions import PipeClassDefinition
from calcs.context import Context
from calcs.errors import InputError
from calcs.fingerprint import fingerprint
from calcs.model import validate
from calcs.sizing.kind import KIND
from calcs.sizing.lines import LineResolver, Unsizable, line_summary, size_lines
from calcs.units.display import Display

CASES = Path(__file__).parent / "plant_cases"
OIL = {"flow": "100 m3/h", "density": "800", "viscosity": "0.5 cP", "length": "100 m"}
GIVEN = {"adopted_size": "6", "adoption_reason": "Vendor's line", "adoption_reference": "V-12"}
PSI = 6894.757
CONTEXT = Context()


def summary(fields, context=CONTEXT):
    line = LineResolver(context).resolve(fields)
    return line_summary(line if isinstance(line, Unsizable) else size_lines([line])[0])


def faults(found):
    return [one["code"] for one in found["findings"] if one["level"] == "fault"]


def with_class(name="300", **changes):
    own = PipeClassDefinition(**built_in_definitions()["pipe_classes"][name] | changes)
    catalogue = built_in_catalogue()
    return Context(replace(catalogue, pipe_classes={**catalogue.pipe_classes, name: own}))


def listed(name):
    _, row = csv.reader((CASES / f"{name}.csv").read_text().splitlines())
    keys = "tag fluid phase flow pressure temperature density viscosity length pipe_class schedule"
    fields = dict(zip([*keys.split(), "design_pressure", "design_temperature"], row, strict=True))
    for key, unit in (("pressure", "barg"), ("temperature", "degC")):
        fields |= {name: f"{fields[name]} {unit}" for name in (key, f"design_{key}")}
    return fields


def taking(fields, found):
    return fields | {key: found["remedy"][key] for key in ("pipe_class", "schedule")}


def test_the_wall_and_the_flange():
    given = json.loads((CASES / "wall-and-flange.json").read_text())["input"]
    (expected,) = json.loads((CASES / "wall-and-flange.expected.json").read_text())["pass_if_any"]
    result = KIND.answer(given, CONTEXT)
    assert {key: result[key] for key in expected["near"]} == pytest.approx(expected["near"], 1e-5)
    assert (result["class_check"], result["warnings"]) == ("holds", [])


@pytest.mark.parametrize(
    ("name", "fault", "words"),
    [
        ("hot-rating", "above-rating", "28.8 barg at 425 °C. The cheapest class that holds is 600"),
        ("plastic-unlimited", "outside-material-range", "200 °C is above the limit of class PVC"),
        ("thin-wall", "wall-too-thin", "The lightest that holds is schedule 80"),
    ],
)
def test_a_failure_names_a_remedy_that_holds_at_its_cost(name, fault, words):
    found = summary(listed(name))
    assert (found["class_check"], faults(found)[0]) == ("fails", fault)
    assert words in found["messages"][0]
    taken, remedy = summary(taking(listed(name), found)), found["remedy"]
    assert (taken["class_check"], faults(taken)) == ("holds", [])
    assert (taken["nps"], taken["annual_cost"]) == (remedy["nps"], remedy["cost"])
    assert remedy["extra_cost"] == pytest.approx(remedy["cost"] - found["annual_cost"], abs=0.1)


@pytest.mark.slow
def test_random_walls_fail_just_where_the_equation_says_and_take_the_lightest_schedule():
    draw, mended = random.Random(15), 0
    for _ in range(60):
        nps, barg, allowance = draw.choice([8, 12, 16, 24]), draw.uniform(5, 200), draw.random() * 6
        fields = OIL | GIVEN | {"adopted_size": f'{nps}"', "pipe_class": "1500", "schedule": "20"}
        fields |= {"design_pressure": f"{barg} barg", "design_temperature": "100 degC"}
        found = summary(fields | {"corrosion_allowance": f"{allowance + 0.5} mm"})
        pressure, outside = barg * 1e5, nearest_pipe(NPS=nps)[2]
        thickness = pressure * outside / (2 * (20_000 * PSI + 0.4 * pressure))
        needed = (thickness + (allowance + 0.5) / 1000) / 0.875
        assert found["required_wall_m"] == pytest.approx(needed, rel=1e-3)
        names = ["20", "30", "40", "60", "80", "100", "120", "140", "160", "STD", "XS"]
        names += ["XXS"] * (nps <= 12)
        walls = sorted(nearest_pipe(NPS=nps, schedule=name)[3] for name in names)
        assert ("wall-too-thin" in faults(found)) == (needed > walls[0])
        if needed > walls[0]:
            mended += 1
            lightest = next(wall for wall in walls if wall >= needed)
            assert found["remedy"]["wall_m"] == pytest.approx(lightest, rel=1e-3)
    assert mended > 30


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"pressure": "45 barg", "temperature": "40 degC"}, None),
        ({"pressure": "45 barg", "temperature": "250 degC"}, "above-rating"),
        ({"pressure": "45 barg", "design_temperature": "250 degC"}, "above-rating"),
        ({"design_pressure": "45 barg", "temperature": "250 degC"}, "above-rating"),
        ({"design_pressure": "45 barg", "design_temperature": "-20/250 degC"}, "above-rating"),
        ({"design_temperature": "-46 to 80 degC"}, "outside-material-range"),
        ({"pressure": "5 barg", "temperature": "-100 degC"}, "outside-material-range"),
        ({"design_pressure": "20 barg", "design_temperature": "427 degC"}, None),
        ({"pressure": "20 barg", "temperature": "450 degC"}, "outside-material-range"),
        # The foot of the fall is at 5 barg and 63 bar of head, less friction.
        ({"pressure": "5 barg", "length": "800 m", "rise": "-800 m"}, "above-rating"),
        ({"pipe_class": "PVC-40", "pressure": "8 barg", "temperature": "20 degC"}, None),
        ({"pipe_class": "PVC-40", "pressure": "8 barg", "temperature": "55 degC"}, "wall-too-thin"),
        ({"pipe_class": "HDPE-DR11", "pressure": "160 psig", "temperature": "20 degC"}, None),
        ({"pipe_class": "HDPE-DR11", "pressure": "9 barg", "temperature": "50 C"}, "wall-too-thin"),
    ],
)
def test_each_condition_is_checked(fields, fault):
    assert faults(summary(OIL | fields))[:1] == ([fault] if fault else [])


def test_a_cold_design_temperature_is_the_lowest_and_does_not_hide_a_hot_line():
    cold = {"design_pressure": "45 barg", "design_temperature": "-20 degC"}
    assert faults(summary(OIL | cold | {"temperature": "250 degC"})) == ["above-rating"]


@pytest.mark.parametrize("flow", ["50 m3/h", "0"])
def test_every_case_is_checked_flowing_or_not(flow):
    case = {"name": "Upset", "flow": flow, "pressure": "45 barg", "temperature": "250 degC"}
    given = OIL | {"pressure": "10 barg", "temperature": "40 degC", "cases": [case]}
    result = KIND.answer(given, CONTEXT)
    assert result["flange_rating_pa"] == 41.9e5
    assert result["warnings"][0].startswith("Case 'Upset': The operating pressure, 45 barg")


def test_a_flashing_line_is_checked_at_its_typed_pressure():
    given = {"fluid": "Water", "flow": "1500 kg/h", "length": "30 m", "pipe_class": "150"}
    given |= {"upstream_pressure": "70 barg", "pressure": "60 barg", "outlet_pressure": "3 barg"}
    assert "above-rating" in faults(summary(given))


HOLDING = {"pressure": "5 barg", "temperature": "20 degC"}


@pytest.mark.parametrize(
    ("fields", "status", "words"),
    [
        ({"temperature": "20 degC"}, "not checked", "no pressure"),
        ({"pressure": "5 barg"}, "partly checked", "no temperature"),
        (HOLDING | {"pipe_class": "ductile-iron"}, "not checked", "no tables"),
        (HOLDING | {"pipe_class": "copper-K"}, "partly checked", "no rating for flanges"),
        (HOLDING | {"design_pressure": "10 barg/FV"}, "partly checked", "vacuum"),
        (HOLDING | {"design_pressure": "HOLD"}, "partly checked", "design pressure"),
        (HOLDING | {"design_temperature": "hot"}, "partly checked", "Design temperature is left"),
        (HOLDING | {"corrosion_allowance": "3"}, "partly checked", "over 25 mm"),
    ],
)
def test_what_is_missing_is_never_a_pass(fields, status, words):
    found = summary(OIL | fields)
    assert (found["class_check"], faults(found)) == (status, [])
    assert words in " ".join(found["messages"])


def test_a_table_is_never_extrapolated():
    tables = built_in_definitions()["pipe_classes"]["300"]["pressure_design"]
    context = with_class(pressure_design=tables | {"max_temperature": None})
    found = summary(OIL | {"pressure": "5 barg", "temperature": "500 degC"}, context)
    assert (found["class_check"], found["flange_rating_pa"]) == ("not checked", None)
    assert "end below 500 °C" in found["messages"][0]


def test_a_bore_of_ones_own_needs_its_outside_diameter():
    size, fields = {"nps": 6, "inner_diameter": "162 mm"}, OIL | HOLDING | {"pressure": "40 barg"}
    lined = summary(fields, with_class(sizes=[size], reserve_sizes=[]))
    assert (lined["class_check"], lined["required_wall_m"]) == ("partly checked", None)
    thin = with_class(sizes=[size | {"outside_diameter": "168.3 mm"}], reserve_sizes=[])
    assert faults(summary(fields, thin)) == ["wall-too-thin"]


def test_a_lower_plain_rating_still_counts_and_nothing_may_hold():
    assert faults(summary(OIL | HOLDING, with_class(rating="4 barg"))) == ["above-rating"]
    found = summary(OIL | {"pressure": "500 barg"})
    assert "remedy" not in found and "No schedule or class" in found["messages"][0]


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"min_temperature": "100 degC", "max_temperature": "50 degC"}, "lowest temperature"),
        ({"corrosion_allowance": 3}, "check its unit"),
        ({"stresses": [{"temperature": "20 degC", "stress": 138}]}, "check its unit"),
        ({"stresses": [{"temperature": 300, "stress": "20 ksi"}] * 2}, "twice"),
        ({"ratings": [{"temperature": n, "pressure": f"{n} barg"} for n in (300, 400)]}, "rises"),
    ],
)
def test_bad_tables_are_refused(tables, words):
    typed = built_in_definitions()["pipe_classes"]["300"] | {"pressure_design": tables}
    with pytest.raises(InputError, match=words):
        validate(PipeClassDefinition, typed)


def test_another_classs_prices_are_no_part_of_a_failing_line():
    given, cost = OIL | {"pressure": "60 barg"}, {"c1": 99, "exponent": 1.2, "base_year": 2020}
    dearer = KIND.read(given, with_class("600", cost=cost))
    assert dearer != KIND.read(given, CONTEXT)
    assert fingerprint(dearer) == fingerprint(KIND.read(given, CONTEXT))


def test_a_line_with_no_flow_is_checked_at_its_present_size():
    fields = {"pipe_class": "600", "schedule": "10", "current_size": "16", "flow": "NNF"}
    fields |= {"design_pressure": "95 barg", "design_temperature": "65 degC"}
    found = summary(fields)
    assert (found["status"], found["class_check"]) == ("incomplete", "fails")
    assert (found["remedy"]["nps"], found["remedy"]["schedule"]) == (16, "80")
    assert summary(taking(fields, found))["class_check"] == "holds"
    with pytest.raises(InputError, match="too thin"):
        KIND.read(fields, CONTEXT)


def test_a_size_from_elsewhere_has_no_hydraulics_and_its_class_is_checked():
    line, result = KIND.run(GIVEN | {"pressure": "60 barg", "temperature": "40 degC"}, CONTEXT)
    assert (result.status, result.nps, result.governing) == ("sized", 6, "elsewhere")
    assert result.velocity_m_s is result.pressure_drop_pa is result.annual_cost is None
    assert result.class_check == "fails" and result.remedy.nps == 6
    report = str(KIND.report(line, result, Display("US")))
    assert "V-12" in report and "no stress analysis" in report
    stored = json.loads(json.dumps({"resolved": line.as_json(), "result": result.as_json()}))
    opened = KIND.open_record(stored | {"input": {}, "method_version": KIND.method_version})
    assert size_lines([opened.resolved]) == [opened.result] == [result]
    assert fingerprint(opened.resolved) == fingerprint(line)


@pytest.mark.parametrize(
    ("fields", "status"),
    [
        ({"adoption_reference": ""}, "incomplete"),
        ({"adoption_reference": "TBD"}, "incomplete"),
        ({"adoption_reason": ""}, "incomplete"),
        ({"flow": "-5 m3/h"}, "error"),
    ],
)
def test_it_takes_a_reason_a_reference_and_no_error(fields, status):
    assert summary(GIVEN | fields)["status"] == status


def test_once_it_can_be_sized_it_is_an_ordinary_adopted_size():
    assert summary(GIVEN | OIL)["governing"] == "adopted"
