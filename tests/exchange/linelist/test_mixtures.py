import pytest

from calcs.context import Context
from calcs.sizing.lines import LineResolver, size_lines
from tests.support.line_lists import as_csv, read

HEADER = (
    "Line,Liquid flow {},Vapour flow kg/h,Liquid density kg/m3,Vapour density kg/m3,"
    "Liq. visc. cP,Gas viscosity cP,Surface tension (dyn/cm),Pressure bara,Length m"
)


def sized(row):
    return size_lines([LineResolver(Context()).resolve(row.all_fields)])[0]


@pytest.mark.parametrize(("unit", "liquid"), [("kg/h", 22680), ("m3/h", 32.4)])
def test_the_flows_of_two_phases_are_added(unit, liquid):
    (row,) = read(f"{HEADER.format(unit)}\nA,{liquid},9720,700,18,0.3,0.012,15,25,10").rows
    assert (row.fields["flow"], row.fields["vapour_fraction"]) == ("32400 kg/h", "0.3")
    assert sized(row).gradient_pa_m == pytest.approx(360.451, rel=1e-4)


def test_flows_that_cannot_be_added_are_not_sized_on_one_of_them():
    (row,) = read(f"{HEADER.format('m3/h')}\nA,30,9720,,18,0.3,0.012,15,25,10").rows
    assert row.fields["flow"] == ""
    assert "cannot be added" in row.notes["flow"]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("vapour_fraction", "0.3"),
        ("Vapor mass fraction", '"0,300"'),
        ("Vapour fraction (%)", "30"),
        ("Vapour fraction wt%", "30"),
        ("Steam quality", "30%"),
    ],
)
def test_a_vapour_fraction(header, cell):
    (row,) = read(f"Line,Flow kg/h,{header}\nA,100,{cell}").rows
    assert row.fields["phase"] == "two-phase"
    assert row.fields["vapour_fraction"] in ("0.3", "0.300", "30 %")


def test_a_fraction_by_mole_gives_only_the_phase():
    (row,) = read("Line,Flow kg/h,Vapour mole fraction\nA,100,0.3").rows
    assert (row.fields["phase"], row.fields.get("vapour_fraction")) == ("two-phase", "")


def test_an_upstream_pressure_is_before_a_trap_only_beside_another_pressure():
    header, cells = "Line,Fluid,Flow kg/h,Length m,Upstream pressure barg", "A,Water,1500,30,8"
    (row,) = read(f"{header}\n{cells}").rows
    assert row.fields["pressure"] == "8 barg"
    (row,) = read(f"{header},Outlet pressure barg\n{cells},0.5").rows
    assert sized(row).outlet_vapour_fraction == pytest.approx(0.123398, rel=1e-4)


def test_a_trap_discharge_listed_as_liquid_is_said_to_flash():
    header = (
        "Line No,Service,Fluid,Flow (kg/h),Op Press (barg),Op Temp (C),"
        "Available pressure drop (bar),Length (m),Class"
    )
    (row,) = read(f"{header}\nL1,Trap discharge,Steam condensate,2000,10,175,9,30,150").rows
    assert any("flashes" in warning for warning in sized(row).warnings)


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Vapour Fraction", "1"), ("Phase", "Vapor Phase"), ("Density (kg/m3)", "9")],
)
@pytest.mark.parametrize("flow", ["420 kgmole/h", "7644 kg/h", ""])
def test_a_gass_liquid_volume_is_not_its_flow(header, cell, flow):
    number, _, unit = flow.partition(" ")
    rows = [["Line No", header, "Liquid Volume Flow [m3/h]"], ["G-1", cell, "24.1"]]
    if flow:
        rows = [
            [*rows[0], f"{'Molar' if 'mol' in unit else 'Mass'} Flow [{unit}]"],
            [*rows[1], number],
        ]
    (row,) = read(as_csv(rows)).rows
    assert row.all_fields.get("flow", "") == flow
    assert row.fields.get("phase") != "liquid"


def test_two_flows_of_one_phase_are_not_taken_for_one():
    header = "Line,Gas flow (kg/h),Steam flow (kg/h),Liquid flow (kg/h)"
    (row,) = read(f"{header}\nA,9000,100,5000").rows
    assert row.fields["flow"] == ""
    assert "different flows of gas" in row.notes["flow"]


def test_one_phase_in_two_units_counts_once():
    header = "Line,Gas flow (kg/h),Gas flow (t/h),Liquid flow (kg/h)"
    (row,) = read(f"{header}\nA,9000,9,5000").rows
    assert (row.fields["flow"], row.notes) == ("14000 kg/h", {})


def test_the_largest_flows_of_two_phases_are_added():
    header = "Line,Liquid flow kg/h,Vapour flow kg/h,Max liquid flow kg/h,Max vapour flow kg/h"
    alike, wetter = read(f"{header}\nA,5000,1000,10000,2000\nB,5000,1000,7000,5000").rows
    assert (alike.fields["max_flow"], alike.notes) == ("12000 kg/h", {})
    assert wetter.fields["max_flow"] == "12000 kg/h"
    assert "its own is 0.417" in wetter.notes["max_flow"]


@pytest.mark.parametrize(
    ("cell", "is_warned"), [("TBA", True), ("1000-2000", True), ("-", False), ("NNF", False)]
)
def test_a_phase_whose_flow_is_not_given_is_warned_of(cell, is_warned):
    (row,) = read(f"Line,Liquid flow kg/h,Vapour flow kg/h\nA,5000,{cell}").rows
    assert ("sized without it" in row.notes.get("flow", "")) == is_warned


@pytest.mark.parametrize(
    ("heading", "cell", "topic"),
    [("Vapour flow", "1000", "unit"), ("Vapour flow kg/h", "1.500", "decimal-mark")],
)
def test_a_phase_whose_flow_is_in_doubt_is_asked_about(heading, cell, topic):
    found = read(f"Line;Liquid flow kg/h;{heading}\nA;5000;{cell}\nB;5000;0")
    assert [(one.topic, one.column) for one in found.questions] == [(topic, heading)]
    assert [bool(row.doubts) for row in found.rows] == [True, False]


@pytest.mark.parametrize(("heading", "is_warned"), [("Vapour", True), ("Steam", False)])
def test_a_vapours_flow_that_stands_for_the_whole_is_warned_of(heading, is_warned):
    (row,) = read(f"Line,{heading} flow kg/h,Vapour mass fraction\nA,5000,0.9").rows
    assert ("both phases" in row.notes.get("flow", "")) == is_warned
