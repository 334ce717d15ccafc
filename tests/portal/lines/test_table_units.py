"""A bare number takes the unit on the screen or none, and a value survives being copied."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from calcs.sizing.cases import stored_cases
from calcs.units.display import Display
from pipesizer.changes.projects import set_basis
from pipesizer.portal.grid.fields import field_cell
from pipesizer.records.line_columns import COLUMNS, LineDisplay
from tests.support.grid import OpenGrid, problems
from tests.support.project import add_line


@pytest.fixture
def lines(actors, project):
    def add(name, *texts):
        return [
            add_line(actors["engineer"], project, f"L-{at}", **{name: text})
            for at, text in enumerate(texts)
        ]

    return add


@pytest.mark.parametrize(
    ("name", "column", "typed", "stored"),
    [
        ("flow", ["HOLD", "2 t/h", "900 kg/h"], "5000", "5000 kg/h"),
        ("flow", ["", "3 MMSCFD"], "5000", "5000 Nm³/h"),
        ("flow", ["2 t/h", "5 m3/h"], "3000", "3000 kg/h"),
        ("flow", ["HOLD", "2 t/h"], "5000 (HOLD)", "5000 kg/h (HOLD)"),
        ("flow", ["HOLD", "2 t/h"], "12,5", "12.5 kg/h"),
        ("pressure", [""], "3", "3 barg"),
        ("pressure", ["", "50 psia"], "3", "3 bara"),
        ("pressure", ["3 bar"], "3 barg", "3 barg"),
        ("design_pressure", ["", "5 barg"], "10/FV", "10 barg/FV"),
        ("viscosity", ["", "3 cSt"], "4", "4 cSt"),
        ("length", ["1 km"], "30", "30 m"),
        ("length", ["1 km"], "30 ft", "30 ft"),
        ("slope", [""], "1/100", "1/100"),
        ("current_size", [""], "40", "NPS 40"),
        ("service", [""], "30", "30"),
    ],
)
def test_a_bare_number_means_the_unit_shown(signed_in, lines, name, column, typed, stored):
    line, *_ = lines(name, *column)
    assert OpenGrid(signed_in("engineer"), empty="true").type(0, **{name: typed})["status"] == 200
    line.refresh_from_db()
    assert line.fields[name] == stored


@pytest.mark.parametrize(
    ("name", "column", "cause"),
    [
        ("flow", ["HOLD", "2 t/h", "5 m3/h"], "needs its unit"),
        ("pressure", ["", "2 barg", "3 bara"], "needs its unit"),
        ("max_back_pressure", [""], "needs its unit"),
        ("current_size", [""], "DN50"),
    ],
)
def test_with_no_unit_on_the_screen_it_is_refused(signed_in, lines, name, column, cause):
    lines(name, *column)
    ((place, why),) = problems(
        OpenGrid(signed_in("engineer"), empty="true").type(0, **{name: "50"})
    )
    assert place == name
    assert cause in why


def test_a_first_maximum_flow_is_in_the_unit_of_the_flows(signed_in, lines):
    lines("flow", "2 t/h")
    assert OpenGrid(signed_in("engineer"), empty="true").columns["max_flow"]["unit"] == "kg/h"


def form_of(client, line):
    form = client.get(f"/lines/{line.pk}/edit/").context["form"]
    cases = {name: text for row in form.cases.rows() for name, text in row.cells}
    return form, {field.name: field.value() or "" for field in form} | cases


def test_a_change_of_units_does_not_reach_a_page_that_is_open(signed_in, lines, actors, project):
    first, second = lines("length", "1 m", "1 m")
    client = signed_in("engineer")
    grid, (_, sent) = OpenGrid(client), form_of(client, second)
    set_basis(actors["engineer"], project, {"units": "US"})
    grid.type(0, length="30")
    client.post(f"/lines/{second.pk}/edit/", sent | {"rise": "4"})
    first, second = project.lines.order_by("pk")
    assert (first.fields["length"], second.fields["rise"]) == ("30 m", "4 m")


def test_the_form_and_its_cases_follow_the_list(signed_in, lines):
    line, _ = lines("flow", "HOLD", "2 t/h")
    client = signed_in("engineer")
    form, sent = form_of(client, line)
    assert form["flow"].label == "Flow (kg/h)"
    typed = {"flow": "5000", "case-0-name": "Winter", "case-0-flow": "6000"}
    assert client.post(f"/lines/{line.pk}/edit/", sent | typed).url == f"/lines/{line.pk}/"
    line.refresh_from_db()
    assert (line.fields["flow"], stored_cases(line.fields)[0]["flow"]) == ("5000 kg/h", "6000 kg/h")
    assert line.calculation.status == "sized"


def test_the_form_of_a_mixed_list_asks_for_the_unit(signed_in, lines):
    line, *_ = lines("flow", "HOLD", "2 t/h", "5 m3/h")
    client = signed_in("engineer")
    form, sent = form_of(client, line)
    assert form["flow"].label == "Flow"
    for typed in ({"flow": "5000"}, {"case-0-name": "Winter", "case-0-flow": "5000"}):
        assert "5000 needs its unit" in client.post(f"/lines/{line.pk}/edit/", sent | typed).text


def test_a_number_stored_in_si_is_shown_with_a_unit_and_left_alone(signed_in, lines):
    (line,) = lines("flow", "0.01")
    client = signed_in("engineer")
    _, sent = form_of(client, line)
    assert sent["flow"] == "36 m³/h"
    client.post(f"/lines/{line.pk}/edit/", sent)
    assert OpenGrid(client).type(0, flow="36 m³/h")["undo"] is None
    line.refresh_from_db()
    assert (line.fields["flow"], line.version) == ("0.01", 1)


_UNITS = {
    "flow": ["gpm", "t/h", "MMSCFD", ""],
    "pressure": ["psig", "kPa", "bara", "bar"],
    "temperature": ["degF", "K", ""],
    "density": ["lb/ft3", "SG", "API"],
    "length": ["ft", "km", ""],
}


@given(
    st.sampled_from([(name, unit) for name, units in _UNITS.items() for unit in units]),
    st.floats(0.001, 1e6),
    st.sampled_from(["SI", "US"]),
    st.sampled_from([7, 9]),
)
def test_a_copy_never_changes_a_value(field, number, system, digits):
    (name, unit), shown = field, LineDisplay(Display(system), "gauge")
    column, present = COLUMNS[name], f"{number:.10g} {unit}".strip()
    cell = field_cell(shown, column, present, {"phase": "liquid"})
    on_screen = cell.unit or shown.heading_unit(column)
    assert shown.stored_text(column, f"{cell.number:.{digits}g}", on_screen, present) == present

    elsewhere = LineDisplay(Display("US" if system == "SI" else "SI"), "gauge")
    filled = elsewhere.stored_text(column, cell.exact, "lb/h")
    copy, original = (elsewhere.quantity(column, text) for text in (filled, present))
    assert copy.dimension == original.dimension
    assert copy.value == pytest.approx(original.value, 1e-9)
