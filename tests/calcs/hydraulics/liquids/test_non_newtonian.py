"""Power-law and Bingham fluids, and slurries that settle."""

import math
import random
import re

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from calcs import InputError, NoSolutionError, calculate
from calcs.context import Context
from calcs.hydraulics import rheology
from calcs.sizing.lines import LineResolver, size_lines
from tests.support.liquids import rate, refusal, sheet, size, spread, warned

POLYMER = {"density": 1075, "flow_index": 0.5, "consistency": 3}
SLUDGE = {"density": 1300, "viscosity": 0.05, "yield_stress": 10}
SAND = {"density": 1300, "viscosity": 1e-3, "particle_size": "0.2 mm", "solids_density": 2650}
RUN = {"flow": "120 m3/h", "length": 80}


def laminar_flow(shear_rate, wall_stress, bore, least=0.0):
    """The Rabinowitsch-Mooney integral, which holds for any fluid."""
    area = quad(lambda stress: stress**2 * shear_rate(stress), least, wall_stress)[0]
    return math.pi * (bore / 2 / wall_stress) ** 3 * area


def test_laminar_flow_against_the_integral_of_the_flow_curve():
    draw, checked = random.Random(1), 0
    for _ in range(40):
        n, k, bore = draw.uniform(0.2, 1.6), spread(draw, 2, 50), spread(draw, 0.01, 0.1)
        stress = k * spread(draw, 0.5, 20) ** n
        flow = laminar_flow(lambda s, k=k, n=n: (s / k) ** (1 / n), stress, bore)
        fluid = {"density": 1000, "flow_index": n, "consistency": k}
        power = rate(fluid, flow, inner_diameter=bore, length=1)
        least = stress * draw.uniform(0.01, 0.98)
        flow = laminar_flow(lambda s, k=k, least=least: (s - least) / k, stress, bore, least)
        fluid = {"density": 1000, "yield_stress": least, "viscosity": k}
        plastic = rate(fluid, flow, inner_diameter=bore, length=1)
        for result in (power, plastic):
            checked += result["regime"] == "laminar"
            assert result["pressure_drop_pa"] == pytest.approx(4 * stress / bore, rel=1e-6)
    assert checked == 80


def test_the_turbulent_power_law_is_near_dodge_and_metzner():
    draw = random.Random(2)
    for _ in range(100):
        n, reynolds = draw.uniform(0.4, 1), spread(draw, 1e4, 1e5)

        def gap(f, n=n, reynolds=reynolds):
            return 4 / n**0.75 * math.log10(reynolds * f ** (1 - n / 2)) - 0.4 / n**1.2 - f**-0.5

        darby = rheology.power_law_friction(np.array(reynolds), np.array(n))
        assert 0.84 < darby / (4 * brentq(gap, 1e-4, 0.1)) < 1.04


def test_hankss_transition():
    for hedstrom in (1.0, 1e3, 1e5, 1e8):
        x = brentq(lambda x, he=hedstrom: x / (1 - x) ** 3 - he / 16800, 1e-9, 0.9999, xtol=1e-16)
        expected = hedstrom / (8 * x) * (1 - 4 * x / 3 + x**4 / 3)
        assert rheology.bingham_transition(np.array(hedstrom)) == pytest.approx(expected, 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("viscosity", [3e-4, 0.02, 0.15, 5])
@pytest.mark.parametrize("more", [{}, {"fittings": "3-K; 4 x standard-elbow-90"}, {"slope": 0.02}])
def test_both_tend_to_the_newtonian_liquid(viscosity, more):
    line = RUN | {"density": 1100} | more
    plain = size(line, viscosity=viscosity)
    for nearly in (
        {"flow_index": 1, "consistency": viscosity},
        {"flow_index": 0.99999, "consistency": viscosity},
        {"yield_stress": 1e-7, "viscosity": viscosity},
        {"yield_stress": 0, "flow_index": 1, "viscosity": viscosity},
    ):
        result = size(line | nearly)
        for key in ("nps", "velocity_m_s", "pressure_drop_pa", "economic_diameter_m"):
            assert (result[key] or 0) == pytest.approx(plain[key] or 0, rel=1e-3)


def test_the_economic_diameter_is_the_least_cost_of_a_fine_scan():
    draw = random.Random(3)
    for trial in range(16):
        fluid = {"flow_index": draw.uniform(0.2, 1.3), "consistency": spread(draw, 0.01, 30)}
        if trial % 2:
            fluid = {"yield_stress": spread(draw, 0.5, 200), "viscosity": spread(draw, 3e-3, 1)}
        given = {"fluid": fluid | {"density": 1200}, "flow": spread(draw, 1e-4, 0.5)}
        result = calculate("economic-diameter", given | {"pipe_class": "300"})
        others = result["cost_curve"]["total"] + result["candidates"]["total_cost"]
        assert result["total_cost"] <= min(others) * (1 + 1e-6)


def test_the_laminar_optimum_of_a_power_law_has_its_closed_form():
    """Energy goes as D^−(3n+1) and capital as D^s, so at the optimum their ratio is s/(3n+1)."""
    given = {"fluid": POLYMER | {"consistency": 20}, "flow": "8 m3/h"}
    result = calculate("economic-diameter", given)
    curve, energy = result["cost_curve"], result["cost_parts"]["energy"]
    s = math.log(curve["capital"][-1] / curve["capital"][0], 4)
    assert energy / (result["total_cost"] - energy) == pytest.approx(s / 2.5, rel=1e-4)


@pytest.mark.parametrize("fluid", [POLYMER, SLUDGE, SAND])
def test_the_single_line_kinds_agree(fluid):
    pipe = {"length": 80, "fittings": [{"type": "gate-valve"}, {"cv": 300}]}
    drop = rate(fluid, 0.03, inner_diameter=0.1, **pipe)["pressure_drop_pa"]
    driven = {"fluid": fluid, "pressure_drop": drop}
    flow = driven | {"segments": [pipe | {"inner_diameter": 0.1}]}
    bore = driven | {"segments": [pipe], "flow": 0.03}
    assert calculate("flow-rate", flow)["flow_m3_s"] == pytest.approx(0.03)
    assert calculate("minimum-diameter", bore)["diameter_m"] == pytest.approx(0.1)
    word = "Wilson's chart" if fluid is SAND else "Friction gradient against flow"
    assert word in sheet("flow-rate", flow, "US")
    assert word in sheet("minimum-diameter", bore)
    assert word in sheet("economic-diameter", {"fluid": fluid, "flow": 0.03})
    assert word in sheet("line-sizing", fluid | RUN | {"min_flow": "100 m3/h"})


def test_a_yield_stress_holds_until_its_restart_pressure():
    segments = [{"length": 30, "inner_diameter": 0.1}, {"length": 20, "inner_diameter": 0.05}]
    line = {"fluid": SLUDGE, "segments": segments}
    restart = 4 * 10 * (30 / 0.1 + 20 / 0.05)
    at_rest = calculate("pressure-drop", line | {"flow": 0})
    assert (at_rest["restart_pressure_pa"], at_rest["pressure_drop_pa"]) == (restart, 0)
    assert "no flow" in sheet("pressure-drop", line | {"flow": 0})
    assert calculate("flow-rate", line | {"pressure_drop": 1.01 * restart})["flow_m3_s"] > 0
    with pytest.raises(NoSolutionError, match=r"yield stress holds until .* 28 kPa"):
        calculate("flow-rate", line | {"pressure_drop": 0.99 * restart})


def test_a_case_with_another_fluid_leaves_the_rheology_behind():
    flush = {"name": "Flush", "fluid": "Water", "temperature": "20 C"}
    result = size(SLUDGE | RUN, 6, cases=[flush, {"name": "Thick", "yield_stress": "30 Pa"}])
    water = size(RUN, 6, fluid="Water", temperature="20 C")
    thick = size(SLUDGE | RUN, 6, yield_stress=30)
    assert result["cases"]["Flush"]["gradient_pa_m"] == water["gradient_pa_m"]
    assert result["cases"]["Thick"]["gradient_pa_m"] == thick["gradient_pa_m"]


def test_the_deposit_velocity_caps_the_size():
    result = size(SAND | RUN)
    bore, s = result["inner_diameter_m"], 2650 / 998.2 - 1
    wilson = 8.8 * (0.4 * s / 0.66) ** 0.55 * bore**0.7 * 0.2**1.75 / (0.04 + 0.11 * bore**0.7)
    assert result["deposit_velocity_m_s"] == pytest.approx(wilson, rel=1e-6)
    assert result["velocity_m_s"] > 1.25 * wilson
    assert (result["nps"], result["governing"], warned(result)) == (4, "deposit_velocity", set())
    assert warned(size(SAND | RUN, 8)) == {"adopted-size-fails", "solids-settle"}
    turned_down = size(SAND | RUN, min_flow="30 m3/h")
    assert turned_down["conflicts"] == ["max_velocity", "deposit_velocity"]


def test_a_slurrys_density_follows_from_its_solids():
    line = RUN | {"particle_size": "200 um", "solids_density": "2.65 SG", "viscosity": "1 cP"}
    density = 1 / (0.4 / 2650 + 0.6 / 1000)
    ways = (
        {"liquid_density": 1000, "solids_by_mass": "40 %"},
        {"liquid_density": 1000, "solids_by_volume": 0.4 * density / 2650},
        {"liquid_density": 1000, "density": density},
        {"density": density, "solids_by_mass": 0.4},
    )
    first, *others = (size(line | way, 4) for way in ways)
    plain = size(RUN, 4, density=density, viscosity=1e-3)
    assert first["gradient_pa_m"] == pytest.approx(plain["gradient_pa_m"])
    for key in ("gradient_pa_m", "deposit_velocity_m_s"):
        assert [one[key] for one in others] == pytest.approx([first[key]] * 3)
    assert "solids-contradict-density" in warned(size(line, density=1000, solids_by_mass=0.4))


@pytest.mark.parametrize(
    ("fluid", "status", "named"),
    [
        ({"flow_index": 0.5}, "incomplete", ["density", "consistency"]),
        ({"consistency": 2, "density": 1000}, "incomplete", ["flow_index"]),
        ({"yield_stress": 5}, "incomplete", ["density", "viscosity"]),
        (
            {"phase": "slurry", "fluid": "Water", "temperature": "20 C"},
            "incomplete",
            ["particle_size", "solids_density", "solids_by_volume"],
        ),
        (POLYMER | {"yield_stress": 5}, "unsupported", ["fluid"]),
        (SAND | {"phase": "gas", "density": 2}, "unsupported", ["fluid"]),
        (POLYMER | {"flow_index": 0}, "error", ["flow_index"]),
        (POLYMER | {"consistency": "3 kg"}, "error", ["consistency"]),
        (SAND | {"solids_density": 900}, "error", ["solids_density"]),
        (SAND | {"density": 2700}, "error", ["density"]),
        (SAND | {"density": 2400}, "error", ["density"]),
        (SAND | {"solids_by_mass": 40}, "error", ["solids_by_mass"]),
    ],
)
def test_what_is_missing_or_wrong_is_named_at_once(fluid, status, named):
    assert refusal(RUN | fluid) == (status, named)


def test_a_kind_names_what_is_missing_under_its_fluid():
    with pytest.raises(InputError) as caught:
        rate({"flow_index": 0.5}, 0.01, inner_diameter=0.1, length=1)
    assert [one.field for one in caught.value.problems] == ["fluid.density", "fluid.consistency"]


@pytest.mark.parametrize(
    ("fluid", "code"),
    [
        (POLYMER | {"flow_index": 0.25, "consistency": 0.5}, "power-law-out-of-range"),
        (POLYMER | {"flow_index": 0.8, "consistency": 0.003}, "power-law-ignores-roughness"),
        (SAND | {"particle_size": "50 um"}, "particle-size-out-of-range"),
        (SAND | {"particle_size": "1 mm"}, "coarse-slurry-friction"),
        (SAND | {"particle_size": "25 mm"}, "particles-may-jam"),
        (SAND | {"yield_stress": 3}, "carrier-not-like-water"),
        (SLUDGE | {"yield_stress": "240 MPa"}, "yield-stress-of-a-solid"),
        (SLUDGE | {"slope": "5 %"}, "non-newtonian-part-full"),
        ({"density": 1200, "viscosity": 2e-3, "solids_by_mass": 0.3}, "settling-not-checked"),
    ],
)
def test_cautions_outside_the_methods(fluid, code):
    assert code in warned(size(fluid | RUN, 4))


@pytest.mark.slow
def test_wild_lines_give_finite_figures_that_do_not_depend_on_their_batch():
    draw, lines = random.Random(4), []
    for _ in range(40):
        line = {"flow": spread(draw, 1e-9, 50), "density": 1400, "length": spread(draw, 0.1, 1e5)}
        line |= draw.choice(
            [
                {"flow_index": draw.uniform(0.05, 1.9), "consistency": spread(draw, 1e-5, 1e5)},
                {"yield_stress": spread(draw, 1e-6, 1e5), "viscosity": spread(draw, 1e-4, 1e4)},
                {"viscosity": spread(draw, 1e-4, 1e3)},
            ]
        )
        if draw.random() < 0.3:
            line |= {"particle_size": spread(draw, 1e-7, 1), "solids_density": 2650}
        if draw.random() < 0.4:
            line |= {"slope": f"{spread(draw, 1e-4, 100):f} %"}
        if draw.random() < 0.5:
            line |= {"adopted_size": draw.choice([1, 6, 20]), "adoption_reason": "Built"}
        assert not re.search(r"\b(nan|inf)\b", sheet("line-sizing", line))
        lines.append(LineResolver(Context()).resolve({k: str(v) for k, v in line.items()}))
    assert size_lines(lines) == [size_lines([line])[0] for line in lines]
