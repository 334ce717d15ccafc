"""The same pipe gets the same numbers and warnings from sizing and from the single-line kinds."""

import random

import pytest

from calcs import NoSolutionError, calculate
from calcs.hydraulics.fitting_text import parse_fittings

FITTINGS = ["", "lift check valve; 4 x elbow", "Cv 150; K=3"]
FIGURES = ("pressure_drop_pa", "velocity_m_s", "reynolds", "friction_factor")
# These speak of the choice of size, or of prices, and not of the flow.
OF_SIZING = {"adopted-size-fails", "no-size-passes", "mach-not-checked", "optimum-outside-stock"}
OF_SIZING |= {"past-cost-data", "stock-chokes", "drop-within-gauge-pressure"}


def pipes(count):
    draw = random.Random(7)
    yield {"density": 9.5, "viscosity": 2e-5, "pressure": 8e5}, {"flow": 0.5, "rise": 0}, 5, ""

    def number(low, high):
        return float(f"{10 ** draw.uniform(low, high):.4g}")

    for _ in range(count):
        fluid = draw.choice(
            [
                {"density": number(2.7, 3.1), "viscosity": number(-3.5, 0)},
                {"density": 950, "viscosity": 1e-3, "pressure": 2e5, "vapour_pressure": 1.5e5},
                {"density": number(0, 1.5), "viscosity": 2e-5, "pressure": number(5, 6.8)},
                {"density": number(-1, 0.5), "viscosity": 2e-5},
            ]
        )
        flow, rise = number(-3, 0), draw.choice([0, 0, 3, -3])
        yield fluid, {"flow": flow, "rise": rise}, number(0.5, 2.5), draw.choice(FITTINGS)


def warnings(result):
    found = (one for one in result["findings"] if one["level"] != "note")
    return sorted((one["code"], one["level"]) for one in found if one["code"] not in OF_SIZING)


@pytest.mark.slow
def test_sizing_economic_diameter_and_pressure_drop_agree():
    seen, chokes = set(), 0
    for fluid, duty, length, text in pipes(150):
        fittings = [one.model_dump(exclude_none=True) for one in parse_fittings(text)]
        segment = {"length": length, "fittings": fittings, "pipe_class": "300"}
        line = fluid | duty | {"length": length, "fittings": text}
        sized = calculate("line-sizing", line | {"adopted_size": 3, "adoption_reason": "Spare"})
        given = {"fluid": fluid} | duty
        try:
            rated = calculate("pressure-drop", given | {"segments": [segment | {"nps": 3}]})
        except NoSolutionError as error:
            chokes += 1
            assert (error.code, sized["status"]) == ("choked", "infeasible")
            continue
        best = calculate("economic-diameter", given | segment)
        at_best = segment | {"inner_diameter": best["diameter_m"]}
        for one, other in (
            (sized, rated),
            (best, calculate("pressure-drop", given | {"segments": [at_best]})),
        ):
            expected = pytest.approx([other[key] for key in FIGURES], rel=1e-5, abs=1e-3)
            assert [one[key] for key in FIGURES] == expected
            assert warnings(one) == warnings(other)
            seen.update(code for code, _ in warnings(one))
    assert chokes
    assert seen >= {"below-vacuum", "liquid-boils", "high-mach", "gas-expands", "developing-flow"}
    assert seen >= {"transitional-flow", "check-valve-not-open", "implausible-velocity"}
    assert "outlet-below-atmosphere" in seen
