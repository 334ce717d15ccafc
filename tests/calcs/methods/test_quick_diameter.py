import math

import pytest

from calcs import InputError, calculate

PRICES = {"energy_price_per_kwh": 0.25, "one_inch_pipe_price": "20 /m"}


def estimate(flow="500 m3/h", density="1000 kg/m3", viscosity="5 cP", prices=PRICES):
    given = {"fluid": {"density": density, "viscosity": viscosity}, "flow": flow}
    return calculate("quick-diameter", given | prices)


def test_each_estimate_says_which_regime_really_holds():
    result = estimate()
    viscous = result["estimates"]["roy_viscous"]
    assert (viscous["applies"], viscous["regime"]) == (False, "turbulent")
    assert viscous["reynolds"] == pytest.approx(240_000, rel=0.01)
    assert "Roy, viscous: the estimate does not apply" in result["warnings"][0]
    assert result["estimates"]["roy_turbulent"]["applies"]
    syrup = estimate(viscosity="5000 cP")["estimates"]
    assert [name for name in syrup if syrup[name]["applies"]] == ["roy_viscous", "peters_viscous"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"flow": "200000 m3/h"}, "flow in m³/h"),
        ({"viscosity": "25 cP"}, "viscosity in cP"),
        ({"density": "0.01 kg/m3"}, "density in kg/m³"),
        ({"prices": PRICES | {"energy_price_per_kwh": 2}}, "price ratio"),
    ],
)
def test_an_input_out_of_range_is_named(changes, words):
    assert words in " ".join(estimate(**changes)["estimates"]["roy_turbulent"]["reasons"])


def test_pipe_under_an_inch_takes_the_larger_constants():
    result = estimate("0.001 ft3/s", "60 lb/ft3", "5 cP", {})
    assert result["peters_viscous_m"] == pytest.approx(3.6 * 0.001**0.36 * 5**0.18 * 0.0254)
    assert result["peters_turbulent_m"] == pytest.approx(4.7 * 0.001**0.45 * 60**0.13 * 0.0254)
    assert result["roy_viscous_m"] is None


@pytest.mark.parametrize(
    ("density", "speed"), [(100, 5.1), (0.01, 78), (math.sqrt(10), math.sqrt(10.1 * 19.5))]
)
def test_the_economic_velocity_is_interpolated_on_logarithms(density, speed):
    result = estimate(density=f"{density} lb/ft3")
    assert result["economic_velocity_m_s"] == pytest.approx(speed * 0.3048)


def test_one_price_alone_is_refused():
    with pytest.raises(InputError, match="one_inch_pipe_price"):
        estimate(prices={"energy_price_per_kwh": 0.1})
