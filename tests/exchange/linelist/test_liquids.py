"""Slopes, rheology and solids, as lists head and write them."""

import pytest

from calcs.context import Context
from calcs.sizing.lines import LineResolver, size_lines
from tests.support.line_lists import read


def resolved(headers, cells):
    (row,) = read(f"Line,Flow (m3/h),Length (m),{headers}\nA,50,60,{cells}").rows
    return LineResolver(Context()).resolve(row.all_fields)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Slope", "1:100"),
        ("Slope", "1 in 100"),
        ("Slope", "1/100"),
        ("Slope", "1%"),
        ("slope", "0.01"),
        ("Slope (%)", "1"),
        ("Slope %", "1:100"),
        ("Slope %", "1/100"),
        ("Pipe slope [mm/m]", "10"),
        ("Min. slope (in/ft)", "0.12"),
        ("Gradient (mm/m)", "10"),
        ("Slope (1 in X)", "100"),
        ("Slope 1:n", "100"),
    ],
)
def test_slopes(header, cell):
    line = resolved(f"SG,Viscosity cP,{header}", f"1,1,{cell}")
    assert line.fluid.slope == pytest.approx(0.01)


@pytest.mark.parametrize("cell", ["No", "Yes", "No pockets", "-"])
def test_words_in_the_slope_column_do_not_stop_a_line(cell):
    assert resolved("SG,Viscosity cP,Slope", f"1,1,{cell}").fluid.slope is None


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("flow_index,consistency", "0.5,3"),
        ("Flow behaviour index n,Consistency index K (Pa.s^n)", "0.5,3"),
        ("Power law index (-),Consistency [mPa·sⁿ]", "0.5,3000"),
        ("Power law n,K (Pa.s^n)", "0.5,3"),
        ("Flow index,Consistency", "0.5,6.2656 lbf.s^n/100ft2"),
    ],
)
def test_power_laws(headers, cells):
    rheology = resolved(f"SG,{headers}", f"1.1,{cells}").fluid.rheology
    assert (rheology.flow_index, rheology.consistency_pa_sn) == pytest.approx((0.5, 3), 1e-4)


def test_a_bingham_plastic_in_oilfield_units():
    fluid = resolved("SG,Plastic viscosity (cP),Yield point (lbf/100ft2)", "1.3,50,20").fluid
    assert (fluid.viscosity_pa_s, fluid.rheology.yield_stress_pa) == pytest.approx(
        (0.05, 9.576), 1e-4
    )


def test_a_pulps_consistency_is_no_power_law():
    assert resolved("SG,Viscosity cP,Consistency (%)", "1,1,3.5").fluid.rheology is None


@pytest.mark.parametrize("share", ["Solids (wt %)", "Solids % w/w", "Solids Cw (%)", "Cw %"])
def test_a_slurry_with_its_liquids_density(share):
    headers = f"Phase,Liquid density kg/m3,Viscosity cP,d50 (µm),Solids SG,{share}"
    line = resolved(headers, "Slurry,1000,1,200,2.65,40")
    assert line.fluid.density_kg_m3 == pytest.approx(1 / (0.4 / 2650 + 0.6 / 1000))
    assert size_lines([line])[0].deposit_velocity_m_s > 1
