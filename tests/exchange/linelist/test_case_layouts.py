"""Operating cases in a file: as columns, or as a row each."""

import pytest

from calcs.context import Context
from calcs.sizing.cases import stored_cases
from pipesizer.exchange.linelist.read import read_line_list
from pipesizer.exchange.linelist.sizing import size_rows
from tests.support.project import run_jobs

OIL = "Density (kg/m3),Viscosity (cP),Length (m)"


def rows_of(text):
    return read_line_list(text.encode()).rows


@pytest.mark.parametrize(
    "headers",
    [
        "Min flow (m3/h),Normal flow (m3/h),Max flow (m3/h)",
        "Flow min [m3/h],Flow [m3/h],Flow max. [m3/h]",
        "Minimum flow rate m3/h,Operating flow m3/h,Maximum flow rate m3/h",
        "Q min (m3/h),Q (m3/h),Q max (m3/h)",
        "Min flow (m3/h),Normal flow (m3/h),Design flow (m3/h)",
        "Min flow (m3/h),Normal flow (m3/h),Rated flow (m3/h)",
    ],
)
def test_minimum_and_maximum_columns(headers):
    (row,) = rows_of(f"Line,{headers},{OIL}\nL-1,10,40,140,850,3,100\n")
    flows = [row.fields[name] for name in ("min_flow", "flow", "max_flow")]
    assert flows == ["10 m3/h", "40 m3/h", "140 m3/h"]
    # 140 m³/h is 4.7 m/s in NPS 4, over the limit of 4.
    assert size_rows([row], Context())[0]["nps"] == 6


@pytest.mark.parametrize(
    ("headers", "name"),
    [
        ("Start-up flow (m3/h),Start-up viscosity (cP)", "Start-up"),
        ("Flow winter (m3/h),Viscosity (winter) (cP)", "Winter"),
        ("Case Fire: flow (m3/h),Case Fire: viscosity (cP)", "Fire"),
        ("Case 2 flow (m3/h),Case 2 viscosity (cP)", "Case 2"),
    ],
)
def test_a_cases_own_columns(headers, name):
    text = f"Line,Flow (m3/h),{OIL},{headers}\nL-1,30,850,3,100,5,600\nL-2,30,850,3,100,,\n"
    first, second = rows_of(text)
    assert stored_cases(first.fields) == [{"name": name, "flow": "5 m3/h", "viscosity": "600 cP"}]
    assert (first.fields["flow"], first.fields["viscosity"]) == ("30 m3/h", "3 cP")
    assert second.fields["cases"] == ""


@pytest.mark.parametrize("repeated", ["L-1", ""])
def test_a_row_for_each_case(repeated):
    first, second = rows_of(
        f"Line,Case,Flow (m3/h),{OIL},Hours per year\nL-1,Cold,,900,600,100,20\n"
        f"L-1,Normal,30,850,3,100,7000\n{repeated},Peak,60,850,,,\nL-2,Normal,9,850,3,50,\n"
    )
    assert stored_cases(first.fields) == [
        {"name": "Cold", "density": "900 kg/m3", "viscosity": "600 cP", "hours_per_year": "20"},
        {"name": "Peak", "flow": "60 m3/h"},
    ]
    assert (first.fields["flow"], first.fields["hours_per_year"]) == ("30 m3/h", "7000")
    assert (first.custom, second.fields["cases"]) == ({}, "")


def test_a_line_with_no_normal_row_is_sized_on_its_cases():
    rows = rows_of(
        f"Line,Case,Flow (m3/h),{OIL}\nL-1,Summer,140,850,3,100\nL-1,Winter,40,850,9,100\n"
    )
    (line,) = size_rows(rows, Context())
    assert (line["nps"], set(line["cases"])) == (6, {"Summer", "Winter"})


def test_a_case_column_with_one_row_a_line_is_only_a_label():
    (row,) = rows_of(f"Line,Case,Flow (m3/h),{OIL}\nL-1,Summer,30,850,3,100\n")
    assert (row.fields["flow"], row.custom) == ("30 m3/h", {"Case": "Summer"})


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ("L-1,Peak,60,850,3,100\nL-1,peak,70,850,3,100", "case 'peak' is a duplicate name"),
        ("L-1,Peak,60,850,3,120", "line L-1 another length in case 'Peak'"),
        ("L-1,Normal,60,850,3,100", "Line L-1 is a duplicate"),
        ("\n".join(f"L-1,C{number},60,850,3,100" for number in range(21)), "at most 20 cases"),
    ],
)
def test_bad_case_rows_are_named(more, words):
    rows = rows_of(f"Line,Case,Flow (m3/h),{OIL}\nL-1,Normal,30,850,3,100\n{more}\n")
    line = size_rows(rows, Context())[0]
    assert line["status"] == "error"
    assert words in " ".join(line["messages"])


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_cases_go_out_and_come_back_unchanged(team, suffix):
    cases = [
        {"name": "=Cold", "viscosity": "600 cSt", "hours_per_year": "20"},
        {"name": "Peak", "flow": "700 gpm", "density": "998 kg/m3"},
    ]
    pk = team.add_approved(max_flow="150 t/h", cases=cases, custom={"Case": "Mine"})
    team.add("L-2")
    exported = team.engineer("GET", f"projects/P1/lines.{suffix}").getvalue()
    job = team.engineer.upload("projects/P1/imports/", f"list.{suffix}", exported).json()
    run_jobs()
    assert team.engineer.get(f"jobs/{job['id']}/")["result"]["unchanged"] == 2
    assert (team.line(pk)["cases"], team.to_buy()) == (cases, {"L-1"})
    (row, _) = read_line_list(exported).rows
    assert [case["name"] for case in stored_cases(row.fields)] == ["=Cold", "Peak"]


def test_a_row_of_another_fluid_keeps_a_property_that_matches_the_lines():
    (row,) = rows_of(
        f"Line,Case,Fluid,Flow (m3/h),{OIL}\n"
        "L-1,Normal,Product A,40,850,3,100\nL-1,Flush,Product B,60,800,3,100\n"
    )
    assert stored_cases(row.fields)[0]["viscosity"] == "3 cP"
    assert size_rows([row], Context())[0]["status"] == "sized"


def test_hours_beside_a_case_column_are_each_cases_running_hours():
    (row,) = rows_of(
        f"Line,Case,Flow (m3/h),Hours,{OIL}\nL-1,Normal,40,7000,850,3,100\nL-1,Peak,90,100,,,\n"
    )
    assert row.fields["hours_per_year"] == "7000"
    assert stored_cases(row.fields)[0]["hours_per_year"] == "100"


def test_a_largest_viscosity_is_a_case_and_a_highest_temperature_is_said_not_to_be():
    headers = f"Line,Flow (m3/h),Max flow (m3/h),{OIL},Max viscosity (cP),T (C),Max temp (C)"
    found = read_line_list(f"{headers}\nL-1,40,90,850,3,100,600,20,60\n".encode())
    assert '"viscosity": "600 cP"' in found.rows[0].fields["cases"]
    assert any("normal conditions" in one and "Max temp" in one for one in found.notices)


@pytest.mark.parametrize(
    ("headers", "cells", "expected"),
    [
        ("Start-up flow (kg/h),Start-up flow (m3/h)", "-,500", {"flow": "500 m3/h"}),
        ("Start-up flow (kg/h),Start-up flow (m3/h)", "0,500", {"flow": "500 m3/h"}),
        ("Start-up max temp (C),Start-up temp (C)", "90,5", {"temperature": "5 C"}),
        (
            "Start-up liquid flow (kg/h),Start-up vapour flow (kg/h)",
            "1000,3000",
            {"flow": "4000 kg/h", "vapour_fraction": "0.75", "phase": "two-phase"},
        ),
    ],
)
def test_a_case_with_two_columns_for_one_field(headers, cells, expected):
    (row,) = rows_of(f"Line,Flow (m3/h),{headers}\nL-1,10,{cells}\n")
    assert stored_cases(row.fields) == [{"name": "Start-up"} | expected]


def test_a_later_case_may_have_a_ditto_for_its_number():
    (row,) = rows_of("Line,Case,Flow (m3/h)\nL-1,Normal,10\n〃,Peak,100\n")
    assert stored_cases(row.fields) == [{"name": "Peak", "flow": "100 m3/h"}]
