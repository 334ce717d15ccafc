"""What holds for every single-line kind: it can be stored, replayed, checked by hand and abused."""

import json
import math
import random
import re

import pytest

from calcs.context import Context
from calcs.errors import CalculationError
from calcs.fluid.mixture import METHODS
from calcs.kind import Monitor
from calcs.kinds import KIND_NAMES, NETWORK, NETWORK_DESIGN, get_kind
from calcs.model import validate
from calcs.report.blocks import Chart, Steps, Table
from calcs.report.svg import chart_svg
from calcs.study.parameters import study_parameters, with_basis, with_value
from calcs.units.display import Display
from calcs.validation.run import worked_cases

KINDS = [name for name in KIND_NAMES if name not in (NETWORK, NETWORK_DESIGN)]
AIR = {"density": 9.5, "viscosity": "0.018 cP", "pressure": "7 barg"}
OIL = {"density": 900, "viscosity": "300 cP", "pressure": "9 barg", "vapour_pressure": "1 kPa"}
FITTINGS = [{"type": "globe-valve"}, {"cv": 900}, {"type": "expander", "count": 2}]
DUCTS = [
    {"shape": "annulus", "inner_diameter": 0.05, "outer_diameter": 0.1, "length": 9, "rise": -2},
    {"inner_diameter": 0.07, "length": 30, "parallel": 2, "fittings": FITTINGS},
]
PEAK = {"name": "Peak", "flow": 0.03, "viscosity": "90 cP", "hours_per_year": 400}
PEAKY = OIL | {"flow": 0.02, "min_flow": 0.005, "length": 200, "cases": [PEAK]}
VENT = {"density": 2, "viscosity": 1e-5, "outlet_pressure": "1 barg", "flow": 0.5, "length": 90}
CASES = [(name, get_kind(name).example) for name in KINDS]
CASES += [(case.kind, case.input) for case in worked_cases().values() if case.kind in KINDS]
CASES += [
    ("pressure-drop", {"fluid": AIR, "flow": "1 kg/s", "segments": DUCTS, "inlet": "still"}),
    ("pressure-drop", {"fluid": OIL, "flow": 0.003, "segments": DUCTS, "fitting_method": "3-k"}),
    ("pressure-drop", {"fluid": OIL, "flow": 0.003, "segments": DUCTS, "delivery_pressure": 2e6}),
    ("pressure-drop", {"fluid": OIL, "flow": 1e-4, "segments": DUCTS, "rise": -20}),
    ("minimum-diameter", {"fluid": AIR, "flow": 0.1, "segments": [{"length": 9}], "rise": -5}),
    ("economic-diameter", {"fluid": AIR, "flow": 0.3, "length": 90, "rise": 9}),
    ("economic-diameter", {"fluid": OIL, "flow": 0.1, "length": 9, "fittings": FITTINGS}),
    ("line-sizing", OIL | {"flow": 0.01, "length": 9, "rise": -2, "fittings": "3-K; 9 x elbow"}),
    ("line-sizing", AIR | {"flow": "2 kg/s", "length": 400, "rise": -9, "fittings": "3 x tee"}),
    ("line-sizing", OIL | {"flow": "40 m3/h", "current_size": "2"}),
    ("line-sizing", PEAKY | {"rise": 4, "equivalent_length": 300, "hours_per_year": 3000}),
    ("line-sizing", PEAKY | {"current_size": "8", "already_built": True, "design_margin": 1.1}),
    ("line-sizing", VENT | {"rise": 20, "max_flow": "2 kg/s", "fittings": "3 x elbow"}),
]
WET = {"vapour_fraction": 0.2, "liquid_density": 700, "vapour_density": 9, "pressure": "9 bara"}
WET |= {"liquid_viscosity": 3e-4, "vapour_viscosity": 1.2e-5, "surface_tension": 0.015}
TRAP = {"upstream_pressure": "8 barg", "flow": "2 t/h", "length": 40, "rise": 3}
FLASH = {"name": "Water", "upstream_pressure": "8 barg", "pressure": "3 barg"}
CASES += [
    ("line-sizing", WET | {"flow": "4 kg/s", "min_flow": "1 kg/s", "length": 30, "rise": 8} | more)
    for more in [{"two_phase_method": method} for method in METHODS] + [{"liquid_viscosity": 9}]
]
CASES += [
    ("line-sizing", TRAP | {"fluid": "Water", "outlet_pressure": "ATM", "fittings": "3 x elbow"}),
    ("line-sizing", AIR | {"phase": "two-phase", "flow": "2 kg/s", "length": 40, "rise": -9}),
    ("pressure-drop", {"fluid": WET, "flow": "1 kg/s", "segments": DUCTS, "inlet": "still"}),
    ("flow-rate", {"fluid": FLASH, "pressure_drop": "1 bar", "segments": DUCTS}),
    ("economic-diameter", {"fluid": WET, "flow": "9 kg/s", "length": 90, "rise": 9}),
]
NOT_FINITE = re.compile(r"\b(nan|inf)\b")
SYMBOLS = {"×": "*", "−": "-", "^": "**", "²": "**2", "³": "**3", "π": "pi", "\u202f": ""}
SYMBOLS |= {"log₁₀": "log10", "ln": "log", "√": "sqrt", "·": "*"}


def checked_blocks(kind, resolved, result, system):
    """The report's blocks, once the record has survived storage and the report has rendered."""
    stored = json.loads(json.dumps([resolved.as_json(), result.as_json()], allow_nan=False))
    assert validate(kind.resolved, stored[0]) == resolved
    assert validate(kind.result, stored[1]) == result
    report = kind.report(resolved, result, Display(system))
    blocks = [block for section in report.sections for block in section.blocks]
    for block in (report.headline, report.warnings, *blocks):
        text = chart_svg(block) if isinstance(block, Chart) else str(block)
        assert not NOT_FINITE.search(text), text
        if isinstance(block, Table):
            assert {len(row) for row in block.rows} == {len(block.columns)}
    return blocks


def by_hand(values):
    """The value of a step's numbers, or None where they are not one expression."""
    text = re.sub(r"√([\d.\u202f]+)", r"√(\1)", values)
    for symbol, python in SYMBOLS.items():
        text = text.replace(symbol, python)
    if not text or re.search(r"[^\d\s.,e()*/+-]", re.sub("log10|log|sqrt|pi|max|tanh", "", text)):
        return None
    return eval(text, vars(math).copy())


@pytest.mark.slow
@pytest.mark.parametrize(("name", "given"), CASES)
@pytest.mark.parametrize("system", ["SI", "US"])
def test_the_working_can_be_redone_by_hand(name, given, system):
    kind = get_kind(name)
    resolved, result = kind.run(given, Context())
    assert kind.compute(validate(kind.resolved, resolved.as_json()), Monitor()) == result
    blocks = checked_blocks(kind, resolved, result, system)
    assert any(isinstance(block, Chart) for block in blocks)
    steps = [step for block in blocks if isinstance(block, Steps) for step in block.rows]
    redone = [(step, value) for step in steps if (value := by_hand(step.values)) is not None]
    assert len(redone) > len(steps) / 2
    for step, value in redone:
        stated = float(step.result.replace("\u202f", "").split()[0].rstrip(","))
        terms = map(float, re.findall(r"[\d.]+(?:e[+-]\d+)?", step.values.replace("\u202f", "")))
        # Each number has five digits, so a sum that nearly cancels keeps fewer.
        slack = 1e-4 * max(terms) if step.label == "Pressure drop" and "+" in step.values else 0
        share = 3e-3 if "summed in steps" in step.equation else 2e-3
        assert value == pytest.approx(stated, rel=share, abs=slack), step


def answers_or_refuses(kind, given):
    try:
        resolved, result = kind.run(given, Context())
    except CalculationError as error:
        assert error.code
        assert not NOT_FINITE.search(str(error)) or NOT_FINITE.search(str(given)), given
        return False
    checked_blocks(kind, resolved, result, "US")
    return True


def abused(name, draw, values):
    given = with_basis(name, draw.choice([case for kind, case in CASES if kind == name]), Context())
    places = [
        each.location
        for each in study_parameters(name, given, Context())
        if each.value is not None or draw.random() < 0.1
    ]
    for location in draw.sample(places, draw.randint(1, 3)):
        given = with_value(given, location, values())
    return given


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", KINDS)
def test_extreme_numbers_give_an_answer_or_a_named_failure(name):
    draw, outcomes = random.Random(name), []

    def number():
        size = 10 ** draw.choice([draw.uniform(-20, 20), draw.uniform(-5, 5), -20, 20])
        return draw.choice([size, size, size, size, -size, 0, 1])

    for _ in range(60):
        given = abused(name, draw, number)
        outcomes.append(answers_or_refuses(get_kind(name), given))
    assert set(outcomes) == {True, False}


HOSTILE = [True, "", "x" * 5000, "1e999 m", "NaN", math.nan, math.inf, 10**400, [], [1], {"a": 1}]
HOSTILE += ["1,5 bar", "5 furlongs", "<b>", "\x00", "\ud800", "1/0 in", "٣ m"]


@pytest.mark.slow
@pytest.mark.parametrize("name", KINDS)
def test_hostile_values_anywhere_are_refused_or_harmless(name):
    def places(value, location=()):
        yield location
        if isinstance(value, dict | list):
            for step in value if isinstance(value, dict) else range(len(value)):
                yield from places(value[step], (*location, step))

    kind = get_kind(name)
    outcomes = [
        answers_or_refuses(kind, with_value(kind.example, location, value) if location else value)
        for location in places(kind.example)
        for value in HOSTILE
    ]
    assert outcomes.count(False) > 0.75 * len(outcomes)
