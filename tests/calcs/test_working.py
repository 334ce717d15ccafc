"""The steps that a checker must solve, not just multiply out, and that they reach the result."""

import math
import re

import pytest
from scipy.optimize import brentq

from calcs.context import Context
from calcs.kinds import get_kind
from calcs.units.display import Display
from tests.calcs.test_kinds import AIR, DUCTS, by_hand
from tests.support.sorts_of_line import SORTS_OF_LINE

SLUDGE = {"density": 1200, "viscosity": "33 cP", "yield_stress": 0.8}


def worked(name, given, system="SI"):
    """The steps by label, and the result."""
    resolved, result = get_kind(name).run(given, Context())
    report = get_kind(name).report(resolved, result, Display(system))
    blocks = (block for section in report.sections for block in section.blocks)
    steps = {step.label: step for block in blocks if block.type == "steps" for step in block.rows}
    return steps, result


def stated(step):
    return float(step.result.replace("\u202f", "").split()[0].rstrip(","))


def redone(step):
    """The value of its numbers, which must be its result too."""
    assert by_hand(step.values) == pytest.approx(stated(step), rel=3e-4), step
    return by_hand(step.values)


@pytest.mark.parametrize("rise", [-300, 40])
def test_the_balance_of_a_rising_gas_solves_to_the_drop(rise):
    steps, result = worked("line-sizing", AIR | {"flow": "2 kg/s", "length": 400, "rise": rise})
    left, right = steps["Pressure drop"].values.split(" = ")

    def excess(outlet):
        sides = (side.replace("p2", f"{outlet:f}") for side in (left, right))
        first, second = (by_hand(side) for side in sides)
        return first - second

    assert 801_325 - brentq(excess, 4e5, 9e5) == pytest.approx(result.pressure_drop_pa, rel=1e-3)


@pytest.mark.parametrize("segment", DUCTS)
def test_a_plastics_laminar_factor_is_the_root_of_its_equation_in_any_duct(segment):
    steps, _ = worked("pressure-drop", {"fluid": SLUDGE, "flow": "2 kg/s", "segments": [segment]})
    step = steps["Laminar factor"]
    lead = by_hand(re.search(r"\[(\S+)", step.equation)[1])
    reynolds, he, f = (
        stated(steps["Reynolds number"]),
        stated(steps["Hedström number"]),
        stated(step),
    )
    plug = he / (6 * reynolds) - 64 * he**4 / (3 * f**3 * reynolds**7)
    assert 64 / reynolds * (lead + plug) == pytest.approx(f, rel=1e-3)


def test_a_slow_plastic_can_be_redone_and_shows_the_reynolds_number_of_its_fittings():
    more = {"yield_stress": 20, "flow": "0.3 kg/s", "length": 90, "fittings": "3-K; globe-valve"}
    steps, _ = worked("line-sizing", SLUDGE | more)
    laminar = stated(steps["Laminar factor"])
    assert redone(steps["Both together"]) == pytest.approx(laminar)
    apparent = steps["Reynolds number for the fittings"]
    assert redone(apparent) == pytest.approx(64 / laminar)
    assert f" / {apparent.result} + " in steps["Globe valve"].values


def test_ducts_in_parallel_show_the_flow_in_each():
    steps, _ = worked("pressure-drop", {"fluid": SLUDGE, "flow": 0.004, "segments": DUCTS[1:]})
    assert redone(steps["Flow in each duct"]) == pytest.approx(0.002)


@pytest.mark.slow
def test_a_small_drop_in_a_real_gas_is_not_lost_in_rounding():
    air = {"fluid": "Air", "temperature": "50 degC", "pressure": "7.5 bara", "adiabatic": True}
    steps, result = worked("line-sizing", air | {"flow": "0.2 kg/s", "max_flow": "25 kg/s"})
    assert redone(steps["Pressure drop"]) == pytest.approx(result.pressure_drop_pa, rel=1e-3)


@pytest.mark.slow
def test_a_gas_worked_back_reaches_the_velocity_and_gradient_of_the_headline():
    steps, result = worked("line-sizing", SORTS_OF_LINE["tail-pipe"])
    assert redone(steps["Velocity at the inlet"]) == pytest.approx(result.velocity_m_s, rel=3e-4)
    gradient = redone(steps["Friction gradient at the inlet"])
    assert gradient == pytest.approx(result.gradient_pa_m, rel=3e-4)


@pytest.mark.slow
def test_a_suction_shows_how_its_npsh_comes_about():
    steps, result = worked("line-sizing", SORTS_OF_LINE["suction"])
    assert redone(steps["NPSH available"]) == pytest.approx(result.npsh_available_m, rel=3e-4)


@pytest.mark.slow
def test_a_sewer_that_backs_up_shows_its_drop():
    narrow = {"adopted_size": "3", "adoption_reason": "It is there."}
    steps, result = worked("line-sizing", SORTS_OF_LINE["sewer"] | narrow)
    assert redone(steps["Pressure drop"]) == pytest.approx(result.pressure_drop_pa, rel=3e-4)


def test_a_cost_by_length_ends_in_the_readers_units():
    fields = {name: text for name, text in SORTS_OF_LINE["no-length"].items() if text}
    steps, _ = worked("line-sizing", fields, "US")
    found = re.fullmatch(r"(\S+) USD/\(m·yr\) = (\S+) USD/\(ft·yr\)", steps["Yearly cost"].result)
    assert float(found[2]) == pytest.approx(0.3048 * float(found[1]), rel=1e-3)


def test_a_valve_in_a_gas_names_the_ratio_that_it_assumes():
    segment = {"inner_diameter": 0.1, "length": 5, "fittings": [{"cv": 60}]}
    steps, _ = worked("pressure-drop", {"fluid": AIR, "flow": "1.5 kg/s", "segments": [segment]})
    step = steps["Most that the valve passes"]
    assert step.values.endswith("xT 0.7, γ = 1.3 as none is known")
    area = float(step.values.split()[2].rstrip(","))
    most = 2 / 3 * area * math.sqrt(2 * 9.5 * 801_325 * 0.7 * 1.3 / 1.4)
    assert stated(step) == pytest.approx(most, rel=3e-4)
