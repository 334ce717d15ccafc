import csv
import io

import openpyxl
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from calcs.sizing.fields import LINE_FIELDS
from calcs.units.display import Display
from pipesizer.changes.lines import LineEdit, delete_lines, save_lines
from pipesizer.changes.projects import remember_import_mapping, set_basis
from pipesizer.cli import main
from pipesizer.exchange.line_export import blank_template, export_lines
from tests.support.line_lists import read, saved
from tests.support.project import LINE_LISTS, WATER, add_line, run_job, sized_line

AWKWARD = [
    {"tag": "=1+1", "flow": "0.05", "pressure": "3 bar", "rise": "-2 ft", "remarks": "'@x\r\ny"},
    {
        "tag": "Total",
        "flow": "2 MMSCFD",
        "pressure": "30 psia",
        "viscosity": "3 cSt",
        "fluid": "HC",
    },
    {"tag": "AREA  100", "flow": "50 (HOLD)", "temperature": "0 °C", "density": "35 °API"},
    {"tag": "total", "design_pressure": "10 barg/FV", "vapour_pressure": "1 bar", "service": '"'},
    {"tag": "007", "current_size": "20", "pipe_class": "300.0", "length": "1.255 m", "phase": "V"},
    {"tag": "#REF!", "current_size": "50", "density": "0.7 SG", "phase": "gas", "to": "<r>&</r>"},
]
CUSTOM = {"Flow": "x", "Result: Status": "y", "Unit": "7", "a": "1", "A": "2", "two\nlines": "-3"}

# As release 1.0 wrote them for PLAIN_LIST.
INPUTS_OF_1_0 = (
    "Line number,Service,From,To,P&ID,Area,Fluid,Phase,Volume flow (m³/h),Mass flow (kg/h),"
    "Operating pressure (barg),Operating temperature (°C),Density (kg/m³),Viscosity (cP),"
    "Vapour pressure (bara),Molar mass (kg/kmol),Length (m),Rise (m),Fittings,"
    "Available pressure drop (kPa),Pipe class,Schedule,Criteria,Present size,"
    "Design pressure (barg),Design temperature (°C),Test pressure (barg),Test medium,Insulation,"
    "Tracing,Adopted size,Reason for adopted size,Hold reason,Remarks"
)
RESULTS_OF_1_0 = (
    "Result: Status,Result: Size (NPS),Result: Schedule,Result: Inner diameter (mm),"
    "Result: Economic diameter (mm),Result: Velocity (m/s),Result: Friction gradient (bar/100 m),"
    "Result: Pressure drop (kPa),Result: Cost (USD),Result: Saving (USD),Result: Costs are per,"
    "Result: Governed by"
)
PLAIN_LIST = (
    b"Line,Flow,Density (kg/m3),Viscosity (cP),Length (m),Remarks,Paint\n"
    b"L-1,50 m3/h,998,1,80,New,Red\nL-2,9000 kg/h,998,1,80,,\n"
)


def reimport(actor, project, kind):
    data = export_lines(project, project.lines.all(), kind)
    events = project.chain.events.count()
    job = run_job(actor, project, "line-import", {}, ("export", data))
    assert job.status == "succeeded", job.message
    assert (job.result["changes"], job.result["additions"]) == ([], [])
    assert job.result["unchanged"] == project.lines.count()
    assert project.chain.events.count() == events


@pytest.mark.parametrize(("kind", "units"), [("xlsx", "SI"), ("csv", "US"), ("csv", "SI")])
def test_export_then_import_changes_nothing(actors, project, kind, units):
    engineer = actors["engineer"]
    set_basis(engineer, project, {"units": units})
    for name in ("untidy-values.xlsx", "same-us-units.csv"):
        run_job(engineer, project, "line-import", {}, (name, (LINE_LISTS / name).read_bytes()))
    save_lines(engineer, project, [LineEdit(None, fields, CUSTOM) for fields in AWKWARD])
    run_job(engineer, project, "line-sizing")
    remember_import_mapping(engineer, project, {"decimal_mark": ",", "fluids": {"HC": "Water"}})
    reimport(engineer, project, kind)


text = st.text("=+-@'\",;\t\n _x0D1.é\xa0\u200b２<>&", max_size=7)


@settings(max_examples=30, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
@given(st.dictionaries(st.sampled_from(["remarks", "from", "fluid", "schedule"]), text), text, text)
def test_any_text_survives_the_round_trip(actors, project, fields, name, value):
    edit = LineEdit(None, fields | {"tag": f"{value}L"}, {f"{name}N": value})
    added = save_lines(actors["engineer"], project, [edit]).added
    try:
        for kind in ("xlsx", "csv"):
            reimport(actors["engineer"], project, kind)
    finally:
        delete_lines(actors["engineer"], project, added)


def test_a_workbook_has_real_numbers_units_and_text_that_stays_text(actors, project):
    set_basis(actors["engineer"], project, {"units": "US"})
    line = sized_line(actors["engineer"], project, length="30.48 m", remarks="=1+1")
    add_line(actors["engineer"], project, "L-2")
    sheet = openpyxl.load_workbook(
        io.BytesIO(export_lines(project, project.lines.all(), "xlsx"))
    ).active
    cells = {header.value: cell for header, cell in zip(sheet[1], sheet[2], strict=True)}
    assert cells["Length (ft)"].value == 100
    assert cells["Volume flow (gpm)"].value == pytest.approx(528.344)
    speed = line.calculation.summary["velocity_m_s"] / 0.3048
    assert cells["Result: Velocity (ft/s)"].value == pytest.approx(speed, rel=1e-5)
    assert (cells["Remarks"].value, cells["Remarks"].data_type) == ("=1+1", "s")
    assert sheet.cell(3, cells["Result: Status"].column).value == "not sized"
    assert sheet.freeze_panes == "B2" and sheet.auto_filter.ref.startswith("A1:")
    assert b",'=1+1," in export_lines(project, project.lines.all(), "csv")


@pytest.mark.parametrize("kind", ["xlsx", "csv"])
def test_a_unit_that_has_a_meaning_survives_into_another_project(actors, project, kind):
    winter = '[{"name": "Winter", "density": "0.7 SG"}]'
    lines = [
        {"tag": "G-1", "density": "0.62 SG", "phase": "V", "pressure": "60 barg", "cases": winter},
        {"tag": "G-2", "density": "0.62 SG", "viscosity": "0.012 cP", "pressure": "40 mmHg"},
        {"tag": "L-3", "density": "0.62 SG", "viscosity": "0.2 cP"},
    ]
    save_lines(actors["engineer"], project, [LineEdit(None, fields) for fields in lines])
    rows = read(export_lines(project, project.lines.order_by("tag"), kind)).rows
    assert [row.fields["density"] for row in rows] == ["0.62 SG", "0.62 SG", "620 kg/m³"]
    assert ("0.7 SG" in rows[0].fields["cases"], rows[1].fields["pressure"]) == (True, "40 mmHg")
    reimport(actors["engineer"], project, kind)


def test_an_outdated_result_says_so(actors, project):
    line = sized_line(actors["engineer"], project)
    save_lines(actors["engineer"], project, [LineEdit(line.pk, {"flow": "5 gpm"})])
    assert b",stale," in export_lines(project, project.lines.all(), "csv")


@pytest.mark.parametrize("units", ["SI", "US"])
def test_the_template_has_every_field_and_needs_no_mapping(units):
    book = openpyxl.load_workbook(io.BytesIO(blank_template(Display(units))))
    book.active["A2"] = "L-1"
    found = read(saved(book))
    assert found.rows[0].fields.keys() == LINE_FIELDS.keys() - {"cases"}
    assert found.rows[0].case_column == "Case"
    assert (found.questions, found.rows[0].custom) == ([], {})


def table_in(data, kind):
    if kind == "csv":
        return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
    return [list(row) for row in openpyxl.load_workbook(io.BytesIO(data)).active.values]


def assert_starts_as_in_1_0(table, results):
    headings = f"{INPUTS_OF_1_0},Paint,{results},Result: Messages".split(",")
    assert table[0][: len(headings)] == headings
    cells = [str(table[1][at]) for at in (0, 8, 12, 16, 33, 34, 35)]
    assert cells == ["L-1", "50", "998", "80", "New", "Red", "sized"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_an_export_keeps_the_positions_of_release_1_0(actors, project, kind):
    engineer = actors["engineer"]
    run_job(engineer, project, "line-import", {}, ("list.csv", PLAIN_LIST))
    later = {"max_velocity": "2 m/s", "cases": '[{"name": "Peak", "flow": "9500 kg/h"}]'}
    save_lines(engineer, project, [LineEdit(project.lines.get(tag="L-2").pk, later)])
    run_job(engineer, project, "line-sizing")
    table = table_in(export_lines(project, project.lines.all(), kind), kind)
    assert_starts_as_in_1_0(table, f"{RESULTS_OF_1_0},Result: Revision,Result: Review state")
    assert str(table[2][table[0].index("Largest velocity (m/s)")]) == "2"
    assert table[3][table[0].index("Case")] == "Peak"
    reimport(engineer, project, kind)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_command_keeps_the_positions_of_release_1_0(tmp_path, kind):
    output = tmp_path / f"sized.{kind}"
    CliRunner().invoke(main, ["size", "-", "-o", str(output)], PLAIN_LIST, catch_exceptions=False)
    assert_starts_as_in_1_0(table_in(output.read_bytes(), kind), RESULTS_OF_1_0)


def test_the_template_keeps_the_positions_of_release_1_0():
    headings = INPUTS_OF_1_0.split(",")
    assert table_in(blank_template(Display("SI")), "xlsx")[0][: len(headings)] == headings


def test_a_column_that_is_emptied_in_an_export_clears_its_field(actors, project):
    line = add_line(actors["engineer"], project, remarks="Old")
    data = export_lines(project, project.lines.all(), "csv").replace(b",Old,", b",,")
    run_job(actors["engineer"], project, "line-import", {}, ("export", data))
    line.refresh_from_db()
    assert line.fields == WATER
