"""Lists as mines, mills, refineries and building services write them (model-labelled)."""

import pytest

from tests.exchange.linelist.test_sizing_columns import listed, sized
from tests.support.line_lists import as_csv, read


def one_line(cells, **mapping):
    return read(as_csv([["Line", *cells], ["L-1", *cells.values()]]), **mapping)


def asked(found):
    return [question.column for question in found.questions]


SLURRY = {"Fluid": "Water", "T (C)": 20, "Cw %": 40, "Solids SG": 2.7, "d50 (mm)": 0.2}


@pytest.mark.parametrize(
    "header",
    [
        "Solids (t/h)",
        "Solids mass flow (t/h)",
        "Dry tonnage (tph)",
        "Dry flow (kg/h)",
        "Ore (t/h)",
        "Pulp (BD t/d)",
        "Water flow (m3/h)",
        "Flow per nozzle (l/min)",
    ],
)
def test_a_part_of_the_flow_is_not_taken_for_the_whole(header):
    found = one_line(SLURRY | {header: 300})
    assert (asked(found), sized(found)[0]["status"]) == ([header], "incomplete")
    mapped = one_line(SLURRY | {header: 300}, columns={header: {"field": "flow"}})
    assert mapped.rows[0].fields["flow"].startswith("300 ") and not mapped.questions


@pytest.mark.parametrize("header", ["Dry gas (kg/h)", "Dry air (kg/h)", "Water (m3/h)"])
def test_a_whole_flow_that_only_its_unit_names(header):
    found = one_line({header: 300, "OD (mm)": 114.3})
    assert found.rows[0].fields["flow"].startswith("300 ") and not found.questions


def test_a_slurrys_own_flow_and_density_are_used():
    found = one_line({"Solids (t/h)": 800, "Slurry (m3/h)": 819, "Slurry SG": 1.63})
    assert found.rows[0].fields == {"tag": "L-1", "flow": "819 m3/h", "density": "1.63 SG"}
    assert asked(listed({"Slurry SG": 1.63})) == ["Slurry SG"]


@pytest.mark.parametrize("header", ["Cu (g/l)", "TDS (kg/m3)", "Solids (g/L)", "Glycol (%)"])
def test_a_strength_is_no_density_and_matters_only_without_one(header):
    found = one_line({"Fluid": "Water", "Flow (m3/h)": 50, header: 40})
    assert ("density" in found.rows[0].fields, asked(found)) == (False, [header])
    assert asked(listed({header: 40})) == ([header] if "Solids" in header else [])


@pytest.mark.parametrize(
    "header",
    ["Max PD (ft/100ft)", "Max friction (ft/100 ft)", "Max loss (ft/100')", "Max HL (m/100 m)"],
)
def test_a_friction_limit_as_building_services_write_it(header):
    # 50 m³/h of water loses 2.7 m in 100 m of NPS 4, and 0.35 m in NPS 6.
    found = listed({header: 2})
    assert (sized(found)[0]["nps"], asked(found)) == (6, [])


@pytest.mark.parametrize(
    "header",
    [
        "Max PD (psi)",
        "Friction rate (ft/100ft)",
        "Consistency (%)",
        "% DS",
        "Froth factor",
        "Vertical (m)",
        "Min DN",
        "No. of lines",
    ],
)
def test_other_trades_columns_are_asked_about(header):
    found = one_line({"Flow (m3/h)": 50, "Length (m)": 80, header: 4})
    assert (found.rows[0].tag, asked(found)) == ("L-1", [header])


@pytest.mark.parametrize(
    ("header", "cell", "temperature", "warned"),
    [
        ("Sp. Gr. @ 60F", 0.96, "680 F", ["density"]),
        ("API gravity", 14, "680 F", ["density"]),
        ("Dichte bei 15 °C (kg/m3)", 880, "340 C", ["density"]),
        ("Std density (kg/m3)", 880, "340 C", ["density"]),
        ("SG 60/60", 0.88, "340 C", ["density"]),
        ("KV40 (cSt)", 220, "5 C", ["viscosity"]),
        ("Viscosity at 40 °C (cSt)", 220, "5 C", ["viscosity"]),
        ("Viscosity at 40 °C (cSt)", 220, "113 F", []),
        ("Density @15C (kg/m3)", 880, "45 C", []),
        ("Density (kg/m3)", 880, "340 C", []),
        ("Gas SG @ 60F", 0.65, "400 F", []),
    ],
)
def test_a_property_at_another_temperature(header, cell, temperature, warned):
    phase = "gas" if "Gas" in header else "liquid"
    found = one_line({"Phase": phase, "Flow (kg/h)": 9000, "Temp": temperature, header: cell})
    assert list(found.rows[0].notes) == warned


@pytest.mark.parametrize(
    ("remark", "heeded"),
    [
        ("Max velocity 1 m/s", {"Max velocity (m/s)": 1}),
        ("Static hazard. Not to exceed 3 ft/s", {"Max velocity (ft/s)": 3}),
        ("No pockets; gravity flow", {"Slope": "1:100"}),
        ("Gravity drain", {"Service": "Gravity drain"}),
        ("Two-phase flow, anchor well", {"Phase": "Two-phase"}),
        ("Peak 1,250 m3/h during backwash", {"Max flow (m3/h)": 1250}),
        ("Contains 30% solids", {"Cw %": 30}),
    ],
)
def test_a_remark_that_bears_on_the_size_warns_until_a_field_says_it(remark, heeded):
    assert "is not used in sizing" in listed({"Remarks": remark}).rows[0].notes["remarks"]
    assert "remarks" not in listed({"Remarks": remark} | heeded).rows[0].notes


@pytest.mark.parametrize(
    "remark",
    ["No two-phase flow", "Min flow 20 m3/h", "Specific gravity 1.1", "See 6-P-1001 L/S", "5 m/s"],
)
def test_other_remarks_raise_nothing(remark):
    assert listed({"Remarks": remark}).rows[0].notes == {}


def test_a_kind_of_flow_in_a_column_of_its_own():
    assert list(listed({"Flow type": "Gravity"}).rows[0].notes) == ["custom.Flow type"]
    assert not listed({"Flow type": "Pumped"}).rows[0].notes
    kept = listed({"Flow type": "Gravity"}, columns={"Flow type": {"field": "custom"}})
    assert not kept.rows[0].notes


def test_a_friction_limit_in_feet_of_glycol():
    found = one_line({"Fluid": "30% PG", "GPM": 120, "T (C)": 20, "Max PD (ft/100ft)": 4})
    # At 1024 kg/m³, a head of 4 in 100 is 402 Pa/m.
    assert float(found.rows[0].fields["max_gradient"].split()[0]) == pytest.approx(402, rel=0.005)


def test_a_brewerys_hectolitres():
    (line,) = sized(one_line({"Flow (hl/h)": 500, "Density (kg/m3)": 998, "Viscosity (cP)": 1}))
    volume = line["velocity_m_s"] * 0.785398 * line["inner_diameter_m"] ** 2
    assert volume * 3600 == pytest.approx(50, rel=1e-4)
