"""Typed properties beside the library's, a typed Z, and names as people type them."""

import pytest
from CoolProp.CoolProp import PropsSI

from calcs.basis import read_basis
from calcs.context import Context
from calcs.errors import InputError
from calcs.fluid.resolve import FluidInput, resolve_fluid, volume_flow
from calcs.units.fields import read_measure

HYDROGEN = {"name": "Hydrogen", "pressure": "60 barg", "temperature": "50 C"}


def fluid(context=None, **given):
    return resolve_fluid(FluidInput(**given), context or Context())


def actual(flow, **given):
    return volume_flow(read_measure(flow, "flow", "any"), fluid(**given))


def codes(found):
    return [one.code for one in found.findings if one.is_warning]


@pytest.mark.parametrize("name", ["Process gas", "Methane"])
def test_a_typed_z_gives_the_actual_flow(name):
    given = {"pressure": "120 barg", "temperature": "20 C", "viscosity": "0.015 cP"}
    flow = actual("100 MMSCFD", name=name, molar_mass="21 g/mol", compressibility=0.68, **given)
    assert flow == pytest.approx(0.18948, rel=1e-3)


@pytest.mark.parametrize(
    "typed",
    [
        {"molar_mass": "8 g/mol"},
        {"density": "17.6 kg/m3"},
        {"density": "17.6 kg/m3", "viscosity": "0.011 cP"},
    ],
)
def test_an_impure_gas_fills_the_volume_of_its_moles(typed):
    assert actual("100000 Nm3/h", **HYDROGEN, **typed) == pytest.approx(0.562, rel=0.01)
    assert codes(fluid(**HYDROGEN, **typed))


def test_rounded_typed_values_raise_nothing():
    assert not codes(fluid(**HYDROGEN, molar_mass="2 g/mol"))
    assert not codes(fluid(**HYDROGEN, density="4.5 kg/m3", viscosity="0.01 cP"))


def test_a_liquids_density_never_takes_a_vapours_viscosity():
    with pytest.raises(InputError, match="does not fit Propane, which is a gas"):
        fluid(name="Propane", pressure="5 barg", temperature="40 C", density="470 kg/m3")


@pytest.mark.parametrize(
    ("name", "kelvin", "meant"),
    [
        ("Condensate", 350, "Water"),
        ("LP condensate return", 350, "Water"),
        ("Cooling tower make-up water", 300, "Water"),
        ("MEG 35%", 280, "INCOMP::MEG[0.35]"),
        ("35 wt% ethylene glycol/water", 280, "INCOMP::MEG[0.35]"),
        ("Propylene glycol 33 vol%", 280, "INCOMP::APG[0.33]"),
        ("CaCl2 brine (22%)", 270, "INCOMP::MCA[0.22]"),
        ("Glycol 30% in water", 280, "INCOMP::MEG[0.3]"),
        ("N2 (purge)", 300, "Nitrogen"),
        ("Condenser water return", 300, "Water"),
        ("District heating water", 300, "Water"),
        ("LIN", 80, "Nitrogen"),
        ("Liquid ammonia", 260, "Ammonia"),
        ("150# steam", 500, "Water"),
    ],
)
def test_a_name_is_understood_as_people_type_it(name, kelvin, meant):
    found = fluid(name=name, pressure="5 bara", temperature=kelvin)
    density = PropsSI("D", "T", kelvin, "P", 5e5, meant)
    assert found.density_kg_m3 == pytest.approx(density, rel=1e-4)


@pytest.mark.parametrize(
    "name",
    [
        "Gas condensate",
        "Ammonia solution",
        "Ammonia water",
        "MEA 30%",
        "Produced water",
        "Methanol, 5% water",
        "Water gas",
        "LP steam return",
        "MEG (20 wt% water)",
        "Ethanol 4% by volume water",
    ],
)
def test_a_name_that_means_something_else_stays_unknown(name):
    with pytest.raises(InputError, match="no library fluid named"):
        fluid(name=name, pressure="5 bara", temperature=300)


def test_a_projects_own_fluid_comes_before_the_librarys():
    own = {"type": "fixed", "density": "1010 kg/m3", "viscosity": "2 cP", "aliases": ["CW"]}
    context = Context(basis=read_basis({"fluids": {"Inhibited water": own}}))
    found = fluid(context, name="cw")
    assert (found.name, found.density_kg_m3) == ("Inhibited water", 1010)
