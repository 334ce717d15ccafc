from dataclasses import replace

import pytest

from calcs.catalogue.built_in import built_in_catalogue
from calcs.context import Context
from calcs.errors import CalculationError
from calcs.fluid.definitions import FluidDefinition
from calcs.fluid.resolve import FluidInput, resolve_fluid, volume_flow
from calcs.model import validate
from calcs.units.parse import FLOW, parse_quantity

OWN = {
    "Diesel": FluidDefinition(type="fixed", density=840, viscosity="4 cSt", vapour_pressure=400),
    "Fuel gas": FluidDefinition(type="fixed", phase="gas", molar_mass="20 g/mol", viscosity=1e-5),
}
CONTEXT = Context(replace(built_in_catalogue(), fluids={**built_in_catalogue().fluids, **OWN}))


def resolve(**given):
    return resolve_fluid(validate(FluidInput, given), CONTEXT)


# From steam tables and handbooks, but for the last three, which are worked by hand.
@pytest.mark.parametrize(
    ("name", "temperature", "pressure", "phase", "density", "centipoise"),
    [
        ("Cooling Water", "20 degC", "1 atm", "liquid", 998.2, 1.002),
        ("water", "0 degC", None, "liquid", 999.8, 1.79),
        ("Steam", None, "10 bara", "gas", 5.145, 0.01502),
        ("LP steam", "100 degC", "1 atm", "gas", 0.5977, 0.01227),
        ("Steam", "300 degC", "10 bara", "gas", 3.876, 0.0202),
        ("Instrument air", "300 K", "1 atm", "gas", 1.177, 0.01846),
        ("MEG 30%", "20 degC", None, "liquid", 1038, 2.17),
        ("Example oil, ISO VG 46", "40 degC", None, "liquid", 860, 39.56),
        ("diesel", None, None, "liquid", 840, 3.36),
        ("Fuel gas", "300 K", "5 bara", "gas", 4.009, 0.01),
    ],
)
def test_library_fluids(name, temperature, pressure, phase, density, centipoise):
    fluid = resolve(name=name, temperature=temperature, pressure=pressure)
    assert fluid.phase == phase
    assert fluid.density_kg_m3 == pytest.approx(density, rel=2e-3)
    assert fluid.viscosity_pa_s == pytest.approx(centipoise / 1000, rel=0.01)


def test_every_built_in_fluid_has_properties():
    for name, definition in built_in_catalogue().fluids.items():
        temperature = "200 degC" if name == "Steam" else "20 degC"
        fluid = resolve(name=name, temperature=temperature, pressure="1.1 bara")
        assert fluid.phase == (definition.phase or "gas"), name
        if definition.molar_mass:
            assert fluid.molar_mass_kg_mol == pytest.approx(definition.molar_mass, rel=1e-4)


def test_an_oil_follows_walthers_line_between_rows():
    # 46 and 6.8 cSt at 40 and 100 °C give 20.6 cSt at 60 °C on the ASTM D341 chart.
    fluid = resolve(name="Example oil, ISO VG 46", temperature="60 degC")
    assert fluid.viscosity_pa_s / fluid.density_kg_m3 == pytest.approx(20.6e-6, rel=0.01)


def test_typed_properties_win():
    fluid = resolve(name="Water", temperature="20 degC", density=1100)
    assert (fluid.density_kg_m3, fluid.viscosity_pa_s) == (1100, pytest.approx(1.002e-3, rel=1e-3))
    assert fluid.sources["density_kg_m3"] == "typed"
    assert fluid.sources["viscosity_pa_s"] == "CoolProp: Water"


def test_the_phase_is_the_librarys_or_else_the_densitys():
    assert resolve(density=300, viscosity=1e-4).phase == "liquid"
    thin = resolve(density=299, viscosity=1e-4)
    assert (thin.phase, thin.compressible) == ("gas", False)
    assert "under 300 kg/m³" in thin.assumptions[0]
    assert resolve(name="Air", density=400, viscosity=3e-5, pressure="400 barg").compressible


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"name": "Water", "temperature": "150 degC", "pressure": "1 barg"}, "boils at 120"),
        ({"name": "Water", "temperature": "-10 degC"}, "frozen"),
        ({"name": "Steam", "temperature": "50 degC", "pressure": "5 barg"}, "is liquid"),
        ({"name": "Acetone", "temperature": "20 degC", "pressure": "1 atm"}, "no viscosity data"),
        ({"name": "Air", "temperature": "20 degC"}, "pressure: is needed"),
        ({"name": "Watr", "temperature": "20 degC"}, "try Water"),
        ({"name": "Example oil, ISO VG 46", "temperature": "140 degC"}, "outside the table"),
        ({"name": "Diesel", "pressure": "100 Paa"}, "the liquid boils"),
        ({"name": "Diesel", "pressure": "3 bar"}, "gauge or absolute"),
        ({"name": "Diesel", "phase": "two-phase"}, "two-phase"),
        ({"name": "Diesel", "compressible": True}, "applies to a gas"),
    ],
)
def test_impossible_fluids_are_named(given, words):
    with pytest.raises(CalculationError, match=words):
        resolve(**given)


@pytest.mark.parametrize(
    ("flow", "kelvin"), [("1 Nm3/s", 273.15), ("1 Sm3/s", 288.15), ("2118.88 scfm", 288.7056)]
)
def test_standard_volumes_keep_their_basis(flow, kelvin):
    gas = resolve(name="Fuel gas", temperature="300 K", pressure="5 atm")
    actual = volume_flow(parse_quantity(flow, FLOW), gas)
    assert actual == pytest.approx(300 / kelvin / 5, rel=1e-4)
