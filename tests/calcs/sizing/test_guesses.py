"""The rule for guesses, the checks of a line against itself, service rules and NPSH."""

import json
import math

import pytest
from fluids import ft_Crane
from hypothesis import given, settings
from hypothesis import strategies as st

from calcs.basis import read_basis
from calcs.context import Context
from calcs.errors import InputError
from calcs.kinds import get_kind
from calcs.sizing import questions
from calcs.sizing.causes import group_by_cause, project_notices
from calcs.sizing.lines import LineResolver, Unsizable, line_summary, size_lines
from calcs.sizing.questions import answer_for

WATER = {"fluid": "Water", "flow": "60 m3/h", "pressure": "5 barg", "temperature": "20 C"}
WATER["length"] = "100 m"
OIL = WATER | {"fluid": "Diesel", "density": "840 kg/m3", "viscosity": "3 cP"}
AIR = WATER | {"fluid": "Air", "flow": "1200 Nm3/h", "pressure": "7 barg"}
VAPOUR = WATER | {"fluid": "HC vapour", "phase": "V", "flow": "3000 kg/h", "temperature": "120 C"}
VAPOUR |= {"molar_mass": "100 kg/kmol", "viscosity": "0.008 cP", "length": "30 m"}
AMMONIA = {"fluid": "NH3", "flow": "500 kg/h", "pressure": "9.1 barg", "temperature": "25 C"}
RECYCLE = VAPOUR | {"fluid": "Recycle gas", "flow": "30 t/h", "pressure": "40 barg"}
RECYCLE |= {"temperature": "50 C", "molar_mass": "8 kg/kmol"}
SUCTION = WATER | {"service": "Feed pump suction", "pressure": "0 barg", "rise": "-2 m"}


def sized(fields, **basis):
    line = LineResolver(Context(basis=read_basis(basis))).resolve(fields)
    return line_summary(line if isinstance(line, Unsizable) else size_lines([line])[0])


def warnings(summary):
    return [one["code"] for one in summary["findings"] if one["level"] != "note"]


QUESTIONS = [
    ("phase-near-saturation", AMMONIA),
    ("gas-in-liquid-service", WATER | {"fluid": "Propane", "from": "P-82"}),
    (
        "phase-unclear",
        OIL
        | {
            "fluid": "C2",
            "length": "",
            "flow": "5 m3/h",
            "density": "350 kg/m3",
            "viscosity": "0.03 cP",
        },
    ),
    ("gauge-or-absolute", VAPOUR | {"pressure": "40 mmHg"}),
    ("gauge-or-absolute", VAPOUR | {"pressure": "8 kPa", "service": "Vacuum line"}),
    (
        "gauge-or-absolute",
        AMMONIA | {"fluid": "Steam", "pressure": "10 bar", "temperature": "180 C"},
    ),
    ("actual-or-standard", AIR | {"flow": "1200 m³/h", "max_flow": "1500 m3/h"}),
    ("actual-or-standard", AIR | {"flow": "700 cfm"}),
    ("code-or-chemical", AIR | {"fluid": "AR", "flow": "15 t/h"}),
    ("which-condensate", WATER | {"fluid": "Condensate", "from": "HP separator"}),
    ("which-condensate", WATER | {"fluid": "Condensate", "density": "0.72 SG"}),
    ("steam-without-pressure", {"fluid": "LP steam", "flow": "10 t/h", "temperature": "200 C"}),
    (
        "sg-of-gas-or-liquid",
        OIL | {"fluid": "Off gas", "density": "0.7 SG", "flow": "9 t/h", "viscosity": "0.05 cP"},
    ),
    ("steam-without-temperature", {"fluid": "HP steam", "flow": "45 t/h", "pressure": "42 barg"}),
    ("phase-near-saturation", AMMONIA | {"temperature": "27.5 C"}),
    ("code-or-chemical", WATER | {"fluid": "MM", "viscosity": "1 cP"}),
    ("code-or-chemical", WATER | {"fluid": "D4", "viscosity": "1 cP"}),
    ("gauge-or-absolute", VAPOUR | {"pressure": "50 mbar", "service": "Column overhead"}),
    ("gauge-or-absolute", VAPOUR | {"pressure": "15 kPa", "service": "Evaporator vapour"}),
    ("gauge-or-absolute", AIR | {"flow": "100 kg/h", "pressure": "600 mmHg", "service": "Vacuum"}),
    ("liquid-in-gas-service", AMMONIA | {"pressure": "14 barg", "service": "Ammonia gas"}),
    ("gas-in-liquid-service", AMMONIA | {"pressure": "4 barg", "service": "Ammonia rundown"}),
    ("which-condensate", WATER | {"fluid": "Condensate", "pressure": "45 barg"}),
    (
        "sg-of-gas-or-liquid",
        OIL
        | {"fluid": "FG", "service": "Fuel gas", "flow": "3 t/h"}
        | {"density": "0.7 SG", "viscosity": "3 cSt"},
    ),
    ("suction-may-boil", OIL | {"service": "Reflux pump suction"}),
    ("impossible-density", OIL | {"density": "0.84 kg/m3"}),
    ("impossible-density", OIL | {"density": "840 SG"}),
    ("impossible-density", WATER | {"density": "62.3 kg/m3"}),
    ("impossible-viscosity", OIL | {"viscosity": "0.003 cP"}),
    ("impossible-viscosity", VAPOUR | {"viscosity": "8 cP"}),
    ("viscosity-in-pascal-seconds", OIL | {"viscosity": "3 Pa.s"}),
    ("viscosity-in-pascal-seconds", WATER | {"density": "998 kg/m3", "viscosity": "1 Pa.s"}),
    (
        "viscosity-in-pascal-seconds",
        OIL | {"fluid": "Light naphtha", "density": "0.68 SG", "viscosity": "0.3 Pa.s"},
    ),
    ("gas-density-contradicted", RECYCLE | {"density": "60 kg/m3"}),
    ("gas-density-contradicted", RECYCLE | {"molar_mass": "18 kg/kmol", "density": "90 kg/m3"}),
    # Its density at 0 °C and 1 atm, which would make it lighter than any gas.
    (
        "gas-density-contradicted",
        AIR | {"fluid": "H2", "density": "0.09 kg/m3", "viscosity": "0.009 cP"},
    ),
    ("viscosity-in-pascal-seconds", OIL | {"fluid": "Fuel oil", "viscosity": "180 Pa.s"}),
    ("impossible-molar-mass", VAPOUR | {"molar_mass": "100"}),
    ("impossible-temperature", WATER | {"temperature": "20"}),
    ("gas-density-contradicted", AIR | {"density": "1.2 kg/m3", "flow": "1500 kg/h"}),
    ("gas-density-contradicted", VAPOUR | {"pressure": "0.2 barg", "density": "0.61 kg/m3"}),
    (
        "phase-near-saturation",
        AMMONIA
        | {"pressure": "20 barg", "cases": json.dumps([{"name": "Low", "pressure": "9.1 barg"}])},
    ),
]


@pytest.mark.parametrize(("code", "fields"), QUESTIONS)
def test_each_answer_ends_its_question_with_the_size_that_was_shown(code, fields):
    summary = sized(fields)
    [question] = summary["findings"]
    assert (summary["status"], question["level"], question["code"]) == (
        "incomplete",
        "question",
        code,
    )
    assert any(reading["nps"] for reading in question["readings"])
    for reading in question["readings"]:
        values = answer_for(summary, question["key"], reading["id"])
        assert values == (reading["values"] or None)
        if not reading["needs"]:
            answered = sized(fields | values)
            assert code not in warnings(answered)
            assert answered["status"] != "sized" or answered["nps"] == reading["nps"]


def test_a_vacuum_in_water_may_be_read_down_from_the_atmosphere():
    line = AIR | {"service": "Vacuum header", "flow": "100 kg/h", "pressure": "80 inH2O"}
    summary = sized(line)
    assert answer_for(summary, summary["findings"][0]["key"], "vacuum") == {
        "pressure": "-80 inH2O(g)"
    }


def test_a_liquids_code_is_never_taken_as_a_gas():
    summary = sized(WATER | {"fluid": "AR", "density": "760 kg/m3", "temperature": "350 C"})
    assert "no library fluid named 'AR'" in summary["messages"][0]


def test_two_readings_with_one_size_are_a_note():
    summary = sized(AMMONIA | {"flow": "5 kg/h"})
    assert (summary["nps"], summary["warning_count"]) == (0.5, 0)
    assert any("NPS ½ either way" in message for message in summary["messages"])


@pytest.mark.parametrize(
    "fields",
    [
        WATER,
        OIL,
        AIR,
        VAPOUR,
        SUCTION,
        WATER | {"service": "Cooling water to vapour condenser"},
        AMMONIA | {"pressure": "14 barg", "service": "Ammonia to gas plant"},
        VAPOUR | {"pressure": "0.8 bar", "service": "Column overhead"},
        RECYCLE | {"density": "12.1 kg/m3"},
        # Ammonia vapour just off saturation, where Z is 0.8.
        RECYCLE | {"pressure": "19 barg", "molar_mass": "17 kg/kmol", "density": "15.5 kg/m3"},
        OIL | {"fluid": "Bitumen", "density": "950 kg/m3", "viscosity": "0.3 Pa.s"},
        OIL | {"viscosity": "0.003 Pa.s"},
        WATER | {"pressure": "5 bar", "pipe_class": "150"},
        WATER | {"density": "1 SG", "viscosity": "1 cP", "current_size": "6"},
        WATER | {"design_pressure": "10 barg/FV", "design_temperature": "-29 C"},
        AIR | {"flow": "150 Am3/h"},
        AIR | {"fluid": "Ar"},
        AIR | {"fluid": "Methane", "density": "0.55 SG"},
        AMMONIA | {"service": "Ammonia liquid", "temperature": "24 C"},
        OIL
        | {
            "fluid": "Liquid hydrogen",
            "density": "71 kg/m3",
            "viscosity": "0.013 cP",
            "temperature": "20 K",
        },
    ],
)
def test_an_ordinary_line_raises_nothing_and_is_sized_once(fields, monkeypatch):
    monkeypatch.setattr(questions, "size_lines", None)
    summary = sized(fields)
    # Liquid hydrogen is plausible, but not in the usual class of carbon steel.
    too_cold = ["outside-material-range"] * (fields.get("fluid") == "Liquid hydrogen")
    assert (summary["status"], warnings(summary)) == ("sized", too_cold)


@pytest.mark.parametrize(
    ("code", "fields"),
    [
        ("above-design-pressure", WATER | {"design_pressure": "4.5 barg"}),
        ("past-design-temperature", WATER | {"design_temperature": "15 C"}),
        ("past-design-temperature", OIL | {"temperature": "-40 C", "design_temperature": "-29 C"}),
        ("flow-far-below-present-size", WATER | {"flow": "60 L/h", "current_size": "4"}),
        (
            "vacuum-service-above-atmosphere",
            VAPOUR | {"pressure": "0.05 barg", "service": "Vacuum"},
        ),
        ("outlet-below-atmosphere", WATER | {"pressure": "1 barg", "rise": "15 m"}),
        ("liquid-density-differs", WATER | {"density": "700 kg/m3", "viscosity": "1 cP"}),
        ("viscosity-differs", WATER | {"density": "998 kg/m3", "viscosity": "1000 cP"}),
        ("service-lacks-input", WATER | {"service": "Trap discharge"}),
        ("ideal-gas-at-high-pressure", VAPOUR | {"pressure": "45 barg"}),
        ("npsh-not-checked", OIL | {"npsh_required": "3 m"}),
    ],
)
def test_a_contradiction_is_said(code, fields):
    assert code in warnings(sized(fields))


def test_all_like_it_are_answered_in_their_own_numbers():
    lines = {
        "A": sized(VAPOUR | {"pressure": "40 mmHg"}),
        "B": sized(VAPOUR | {"pressure": "75 mmHg (HOLD)"}),
        "C": sized(WATER | {"design_pressure": "1 barg"}),
        "D": sized(WATER | {"pipe_class": "150"}),
    }
    question, fault = group_by_cause(lines.items())
    assert (question.lines, fault.lines) == (["A", "B"], ["C"])
    assert answer_for(lines["B"], question.key, "absolute") == {"pressure": "75 mmHg(a) (HOLD)"}
    assert answer_for(lines["C"], question.key, "absolute") is None
    [notice] = project_notices(lines.items())
    assert (notice.code, notice.lines) == ("price-caution", ["D"])


@pytest.mark.parametrize(
    ("fields", "rule"),
    [
        (SUCTION, "suction"),
        (WATER | {"to": "10-P-101A/B"}, "suction"),
        (WATER | {"to": '6"-P-1001-A1A'}, None),
        (WATER | {"service": "Feed to P-101A"}, "suction"),
        (WATER | {"service": "P-101A inlet"}, "suction"),
        (WATER | {"service": "Charge pump feed"}, "suction"),
        (OIL | {"service": "Low gravity naphtha"}, None),
        (WATER | {"service": "Gravity separator feed"}, None),
        (OIL | {"fluid": "Spent acid", "density": "1.75 SG"}, "strong acid"),
        (WATER | {"from": "P-101", "to": "E-101"}, None),
        (WATER | {"service": "Spillback to pump suction"}, "let-down"),
        (SUCTION | {"temperature": "95 C"}, "boiling suction"),
        (
            SUCTION | {"temperature": "95 C", "density": "962 kg/m3", "viscosity": "0.3 cP"},
            "boiling suction",
        ),
        (SUCTION | {"criteria": "liquid"}, None),
        (AIR | {"service": "Compressor suction"}, None),
        (AIR | {"service": "Solvent stripping air"}, None),
        (AIR | {"service": "Receiver vent"}, "vent"),
        (OIL | {"fluid": "Oleum", "density": "1.9 SG"}, "strong acid"),
        (OIL | {"fluid": "5% H2SO4", "density": "1.03 SG"}, None),
    ],
)
def test_the_line_shows_the_rule_that_applied(fields, rule):
    assert sized(fields)["service_rule"] == rule


def test_a_rule_gives_the_fluid_class_and_hours_that_are_not_typed():
    rule = {"name": "fire", "in_service": "FW", "fluid": "Water", "pipe_class": "HDPE-DR11"}
    rules = [rule | {"hours_per_year": 50}]
    line = {key: text for key, text in WATER.items() if key != "fluid"} | {"service": "FW ring"}
    typed = WATER | {"pipe_class": "HDPE-DR11", "hours_per_year": "50"}
    by_rule = sized(line, service_rules=rules)
    assert (by_rule["annual_cost"], by_rule["service_rule"]) == (
        sized(typed)["annual_cost"],
        "fire",
    )
    own = {"pipe_class": "300", "hours_per_year": "8000"}
    assert sized(line | own, service_rules=rules)["annual_cost"] == sized(WATER)["annual_cost"]


def test_a_basis_with_no_rules_keeps_its_sizes_and_says_what_they_would_change():
    summary = sized(SUCTION, service_rules=[])
    assert summary["nps"] == sized(SUCTION | {"criteria": "liquid"})["nps"] < sized(SUCTION)["nps"]
    assert warnings(summary) == ["no-service-rules"]
    assert "Adopt" in project_notices([("A", summary)])[0].message
    assert warnings(sized(WATER, service_rules=[])) == []


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ({"in_service": "x", "criteria": "nonesuch"}, "no criteria set named 'nonesuch'"),
        ({"criteria": "liquid"}, "would fit every line"),
        ({"in_service": "x"}, "must give"),
    ],
)
def test_a_faulty_rule_is_refused(rule, cause):
    with pytest.raises(InputError, match=cause):
        read_basis({"service_rules": [{"name": "mine", **rule}]})


def test_a_suction_line_reports_its_npsh_and_is_limited_by_it():
    line = SUCTION | {"density": "1000 kg/m3", "viscosity": "1 cP", "vapour_pressure": "3 kPa"}
    free = sized(line)
    static = (101_325 - 3000) / 9806.65 + 2
    friction = free["gradient_pa_m"] * 100 / 9806.65
    assert free["npsh_available_m"] == pytest.approx(static - friction, rel=1e-5)
    limited = sized(line | {"npsh_required": f"{static - 1 - friction / 2} m"})
    assert (limited["governing"], limited["nps"]) == ("npsh", 8)
    assert sized(line | {"npsh_required": "12 m"})["status"] == "infeasible"
    assert sized(WATER)["npsh_available_m"] is None


def test_fittings_on_smooth_pipe_take_steels_ft():
    line = WATER | {"pipe_class": "PVC-40", "adopted_size": "3", "adoption_reason": "test"}
    bare, fitted = sized(line), sized(line | {"fittings": "globe valve"})
    heads = (fitted["pressure_drop_pa"] - bare["pressure_drop_pa"]) / (
        998.4 / 2 * bare["velocity_m_s"] ** 2
    )
    assert heads == pytest.approx(340 * ft_Crane(bare["inner_diameter_m"]), rel=0.03)


def test_other_kinds_offer_steels_ft_and_warn_without_it():
    segment = {
        "pipe_class": "PVC-40",
        "nps": 3,
        "length": "1 m",
        "fittings": [{"type": "globe-valve"}],
    }
    fluid = {"name": "Water", "temperature": "20 C", "pressure": "5 barg"}
    given = {"fluid": fluid, "flow": "40 m3/h", "segments": [segment]}
    own = get_kind("pressure-drop").answer(given, Context())
    steel = get_kind("pressure-drop").answer(given | {"fitting_method": "crane-steel"}, Context())
    assert warnings(own) == ["fittings-take-smooth-ft"] and warnings(steel) == []
    assert steel["fittings_loss_pa"] == pytest.approx(15862, rel=0.03)


def is_silent_change(right, garbled):
    before, after = sized(right), sized(garbled)
    is_said = after["status"] != "sized" or set(warnings(after)) - set(warnings(before))
    return after.get("nps") != before.get("nps") and not is_said


def garble(fields, name, unit):
    return fields | {name: f"{fields[name].split()[0]} {unit}"}


@pytest.mark.slow
@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(500, 1800), st.floats(0.15, 15), st.floats(20, 900), st.booleans())
def test_a_liquid_with_one_cell_garbled_never_changes_size_silently(density, cp, tonnes, stated):
    line = OIL | {"flow": f"{tonnes:.4g} t/h", "viscosity": f"{cp:.3g} cP", "phase": "L" * stated}
    line |= {"density": f"{density:.4g} kg/m3", "pressure": "12 barg"}
    line["current_size"] = f"{sized(line)['nps']:g}"
    garbled = [
        line | {"density": f"{density / 1000:.3g} kg/m3"},
        line | {"density": f"{density / 16.018:.3g} kg/m3"},
        line | {"viscosity": f"{cp / 1000:.3g} cP"},
        *(garble(line, "density", unit) for unit in ("SG", "lb/ft3")),
        *(garble(line, "flow", unit) for unit in ("kg/h", "t/s", "Nm3/h")),
    ]
    assert [one for one in garbled if is_silent_change(line, one)] == []


@pytest.mark.slow
@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    st.floats(16, 90),
    st.floats(math.log(0.05), math.log(25)),
    st.floats(30, 250),
    st.floats(0.2, 20),
)
def test_a_gas_with_one_cell_garbled_never_changes_size_silently(weight, log_bar, celsius, tonnes):
    bar = math.exp(log_bar)
    density = bar * 100 * weight / (8.3145 * (celsius + 273.15))
    line = VAPOUR | {"flow": f"{tonnes * bar**0.5:.4g} t/h", "molar_mass": f"{weight:.4g} kg/kmol"}
    line |= {"pressure": f"{bar:.4g} bara", "temperature": f"{celsius:.4g} C"}
    line |= {"density": f"{density:.4g} kg/m3"}
    garbled = [
        line | {"density": f"{density / 16.018:.4g} kg/m3"},
        *(garble(line, "density", unit) for unit in ("lb/ft3", "g/cm3")),
        *(garble(line, "pressure", unit) for unit in ("kPaa", "psia", "MPaa")),
        garble(line, "viscosity", "Pa.s"),
        garble(line, "molar_mass", "kg/mol"),
    ]
    # Further from these, a real gas's Z could explain the slip.
    if bar < 3:
        garbled.append(garble(line, "pressure", "barg"))
    if not 0.6 < density / (weight / 28.96) < 1.6 and bar < 10:
        garbled.append(line | {"density": f"{weight / 28.96:.4g} kg/m3"})
    assert [one for one in garbled if is_silent_change(line, one)] == []


@pytest.mark.slow
@settings(max_examples=15, derandomize=True, deadline=None)
@given(
    st.sampled_from(["Nitrogen", "Methane", "CO2", "Air"]), st.floats(2, 30), st.floats(300, 20_000)
)
def test_a_named_gas_with_one_cell_garbled_never_changes_size_silently(name, barg, flow):
    line = AIR | {"fluid": name, "pressure": f"{barg:.3g} barg", "flow": f"{flow:.4g} Nm3/h"}
    gravity = {"Nitrogen": 0.967, "Methane": 0.554, "CO2": 1.519, "Air": 1.0}[name]
    garbled = [
        garble(line, "flow", "m3/h"),
        garble(line, "temperature", "K"),
        *(line | {"density": f"{gravity} {unit}"} for unit in ("SG", "kg/m3")),
    ]
    assert [one for one in garbled if is_silent_change(line, one)] == []
