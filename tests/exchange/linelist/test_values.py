"""What the cells are read as."""

import re
from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calcs.context import Context
from calcs.errors import InputError
from calcs.units.parse import QuantityError, split_number
from calcs.units.placeholders import bare_value
from calcs.units.sizes import parse_size
from pipesizer.exchange.linelist import decimals
from pipesizer.exchange.linelist.sizing import size_rows
from pipesizer.exchange.linelist.table import LineTable
from tests.support.line_lists import as_csv, as_xlsx, read, values


def column(header, *cells, separator=";", **mapping):
    rows = [
        ["Line No", "Fluid", header],
        *([f"L-{n}", "Oil", cell] for n, cell in enumerate(cells)),
    ]
    return read(as_csv(rows, delimiter=separator) if separator else as_xlsx(rows), **mapping)


@pytest.mark.parametrize(
    ("separator", "cells", "numbers"),
    [
        (";", ["1.250", "29,9"], [1250, 29.9]),
        (";", ["1,250", "0,5"], [1.25, 0.5]),
        (",", ["1,250", "29.9"], [1250, 29.9]),
        (",", ["1.255", "30"], [1.255, 30]),
        ("\t", ["1,250", "1,250,000.5"], [1250, 1250000.5]),
        (
            ";",
            ["18 400", "18\u202f400,5", "18'400.5", "1,18,400"],
            [18400, 18400.5, 18400.5, 118400],
        ),
        (";", ["1,250E+03", "+5", "−5", ",5", "1,2x10^3"], [1250, 5, -5, 0.5, 1200]),
        (None, [1.255, "2,5"], [1.255, 2.5]),
    ],
)
def test_decimal_and_thousands_marks(separator, cells, numbers):
    found = column("Length (m)", *cells, separator=separator)
    assert [float(text.removesuffix(" m")) for text in values(found, "length")] == numbers


@pytest.mark.parametrize(
    ("separator", "cells"),
    [
        (";", ["1,250", "30"]),
        (";", ["1.250"]),
        (",", ["1,250"]),
        (None, ["1,250", 29.9]),
        (";", ["1,250", "1.5", "2,5"]),
    ],
)
def test_a_number_that_the_file_does_not_settle_is_asked_about(separator, cells):
    found = column("Length (m)", *cells, separator=separator)
    assert f"'{cells[0]}' in column C 'Length (m)' (row 2)" in found.questions[0].message
    assert values(found, "length")[0] is None
    answered = column("Length (m)", *cells, separator=separator, decimal_mark=cells[0][1])
    assert (values(answered, "length")[0], answered.questions) == ("1.250 m", [])


def test_the_file_outweighs_a_remembered_decimal_mark():
    remembered = {"decimal_mark": ","}
    assert values(column("L (m)", "1,250", remembered=remembered), "length") == ["1.250 m"]
    assert values(column("L (m)", "1,250", "2.5", remembered=remembered), "length")[0] == "1250 m"


@given(st.floats(0.001, 1e7), st.sampled_from([",.", ".,", " ,", "'."]), st.integers(0, 4))
def test_a_formatted_number_is_read_right_or_asked_about(number, marks, decimals):
    text = f"{number:,.{decimals}f}".translate(str.maketrans(",.", marks))
    found = column("Length (m)", text)
    assert found.questions or float(values(found, "length")[0][:-2]) == round(number, decimals)


def test_a_column_with_no_unit():
    found = column("Flow", "5", "7 gpm", "HOLD")
    assert "Column C 'Flow' has no unit" in found.questions[0].message
    assert [bool(row.doubts) for row in found.rows] == [True, False, False]
    assert values(column("Flow", "5", columns={"Flow": {"unit": "t/h"}}), "flow") == ["5 t/h"]
    assert "'MBPD', which is no known unit" in column("Flow (MBPD)", "5").questions[0].message
    assert (
        "no unit of flow" in column("Flow", "5", columns={"C": {"unit": "m"}}).questions[0].message
    )


def test_a_doubt_about_a_field_that_sizing_can_do_without_holds_nothing_up():
    found = column("Design temp", "80")
    assert (found.questions[0].blocking, found.rows[0].custom) == (False, {"Design temp": "80"})


@pytest.mark.parametrize(
    ("header", "cell", "stored", "is_noted"),
    [
        ("Flow (m3/h)", "200 gpm", "200 gpm", False),
        ("Flow (m3/h)", "50 (HOLD)", "50 m3/h (HOLD)", False),
        ("Flow (m3/h)", "50 (Note 2)", "50 m3/h", True),
        ("Flow (m3/h)", "~50", "50 m3/h", True),
        ("Flow (m3/h)", "50-60", "50-60", False),
        ("Flow (m3/h)", "Note 2", "Note 2", False),
        ("Pressure (bara)", "7 bar", "7 bara", False),
        ("Design pressure (barg)", "10/FV", "10 barg /FV", False),
        ("Design pressure (barg)", "FV/10", "FV/ 10 barg", False),
    ],
)
def test_cells_with_more_than_a_number(header, cell, stored, is_noted):
    (row,) = column(header, cell).rows
    assert (list(row.fields.values())[-1], bool(row.notes)) == (stored, is_noted)


@pytest.mark.parametrize("cell", ["40/60", "3/4", "50-60", "<5", "5 to 6", "#REF!", "1.2.3", "5%"])
def test_what_is_not_one_number_is_an_error(cell):
    (line,) = size_rows(column("Flow (m3/h)", cell).rows, Context())
    assert line["status"] == "error"
    assert "row 2, column C" in line["messages"][0]


@pytest.mark.parametrize(
    ("cells", "nps"),
    [
        (
            [date(2026, 3, 4), date(2025, 4, 3), "04-Mar", "3-Apr", "3/4/2026", 46085, "03. Apr"],
            0.75,
        ),
        ([date(2026, 1, 2), "2-Jan", "01.02.2026"], 0.5),
        ([date(2002, 1, 1), date(2026, 11, 2), "1/1/2002", "11-Feb"], 1.5),
    ],
)
def test_a_size_that_became_a_date(cells, nps):
    found = column("Size", *cells, separator=None)
    assert {parse_size(text).nps for text in values(found, "current_size")} == {nps}
    assert all("date" in row.notes["current_size"] for row in found.rows)


@pytest.mark.parametrize(
    ("header", "cells", "sizes"),
    [
        ("DN", ["20", "40"], [0.75, 1.5]),
        ("Size", ["20", "50", "150"], [0.75, 2, 6]),
        ("Size", ["20", "2", "1 1/2", "1-1/2", "1.1/2", "2-1/2"], [20, 2, 1.5, 1.5, 1.5, 2.5]),
    ],
)
def test_a_column_of_sizes_is_in_inches_or_millimetres(header, cells, sizes):
    assert [
        parse_size(text).nps for text in values(column(header, *cells), "current_size")
    ] == sizes


def test_each_flow_goes_to_its_own_field():
    (row,) = read("Line,Max flow (gpm),Normal flow (gpm),Min flow (gpm)\nL-1,3,2,1").rows
    assert [row.fields[f"{side}flow"] for side in ("min_", "", "max_")] == [
        "1 gpm",
        "2 gpm",
        "3 gpm",
    ]
    assert "for want of" in read("Line,Design flow (gpm)\nL-1,3").notices[0]


def test_one_field_in_several_columns():
    found = read("Line,Flow (m3/h),Flow (kg/h)\nL-1,5,\nL-2,-,7\nL-3,1,900")
    assert values(found, "flow") == ["5 m3/h", "7 kg/h", "900 kg/h"]
    assert not read("Line,Length (m),Length (ft)\nL-1,100,328").questions
    assert "both look like" in read("Line,P (barg),P (barg)\nL-1,4,10").questions[0].message


def test_columns_for_liquid_and_vapour():
    header = "Line,Liquid flow kg/h,Vapour flow kg/h,Liquid density kg/m3,Vapour density kg/m3"
    found = read(f"{header}\nL-1,5,0,800,2\nL-2,0,7,800,2\nL-3,5,7,800,2")
    assert values(found, "phase") == ["liquid", "gas", "two-phase"]
    assert values(found, "density")[:2] == ["800 kg/m3", "2 kg/m3"]
    assert values(column("Vapour fraction", 0, 0.2, 1), "phase") == ["liquid", "two-phase", "gas"]


def test_an_sg_is_kept_as_typed_for_sizing_to_read():
    liquid, gas = read("Line,Phase,SG\nL-1,L,0.65\nL-2,V,0.65").rows
    assert liquid.fields["density"] == gas.fields["density"] == "0.65 SG"
    assert not gas.notes


def test_a_column_that_may_be_a_field_is_pointed_out():
    assert "map it to length" in column("Surveyed length (m)", "5").questions[0].message


HEADERS = (
    "Line No|Flow (m3/h)|Flow|Size|SG|Design|P [barg]|Phase|Unit|Class|Length|m|Result: Status"
)
PIECES = [
    *"0123456789.,-/ e'\"()*½²٣\n",
    "HOLD",
    "FV",
    "gpm",
    "Mar",
    "1e400",
    "Total",
    "L-",
    "#REF!",
]
cells = st.one_of(
    st.sampled_from(HEADERS.split("|")),
    st.lists(st.sampled_from(PIECES), max_size=6).map("".join),
    st.text(max_size=5),
)


@settings(max_examples=250)
@given(
    st.lists(st.sampled_from(HEADERS.split("|")), max_size=5),
    st.lists(st.lists(cells, max_size=6), max_size=6),
)
def test_no_table_crashes_or_leaves_a_quantity_without_a_unit(headers, rows):
    try:
        found = read(as_csv([["Line No", *headers], *rows], delimiter=";"))
    except InputError:
        return
    for line in size_rows(found.rows, Context()):
        for name in {"flow", "density", "pressure", "length"} & line["fields"].keys():
            with suppress(QuantityError):
                assert split_number(bare_value(name, line["fields"][name]))[1]


@pytest.mark.parametrize(
    ("headers", "cells", "name", "text"),
    [
        ("Pressure abs,Unit", "5,bar", "pressure", "5 bara"),
        ("Pressure abs,Unit", "5.5,bar", "pressure", "5.5 bara"),
        ("Pressure (abs)", "5 bar", "pressure", "5 bara"),
        ("Pressure (abs)", "5 barg", "pressure", "5 barg"),
        ("Pressure (g)", "5 kPa (HOLD)", "pressure", "5 kPag (HOLD)"),
        ("Pressure", "5 bar", "pressure", "5 bar"),
        ("Flow FAD", "900 m3/h", "flow", "900 m3/h FAD"),
        ("Flow FAD (m3/h)", "900 m3/h", "flow", "900 m3/h FAD"),
        ("Flow FAD (m3/h)", "900 kg/h", "flow", "900 kg/h"),
        ("Adopted size (mm)", "20", "adopted_size", "DN20"),
    ],
)
def test_what_a_heading_says_of_the_unit_holds_wherever_the_unit_is(headers, cells, name, text):
    (row,) = read(f"Line No,Fluid,{headers}\nL-1,Air,{cells}").rows
    assert (row.fields[name], row.notes) == (text, {})


def test_a_plain_volume_under_a_standard_flow_is_warned_of():
    found = read("Line No,Standard flow,Unit\nL-1,900,m3/h\nL-2,900,Nm3/h\nL-3,900,Am3/h")
    assert ["actual volume" in row.notes.get("flow", "") for row in found.rows] == [1, 0, 0]


@pytest.mark.parametrize(
    "heading", ["Flow (x1000)", "Flow (thousands)", "Flow (kg/h) (000s)", "Flow (kg/h) x1E3"]
)
def test_a_multiplier_is_asked_about_though_the_unit_is_given(heading):
    found = read(f"Line No,Fluid,{heading},Unit\nL-1,Air,10,kg/h")
    assert values(found, "flow") == [None]
    assert [one.topic for one in found.questions] == ["unit"]


@pytest.mark.parametrize(
    ("heading", "cell", "name"),
    [
        *((f"Flow {scale}", "10 kg/h", "flow") for scale in ("(x1000)", "(thousands)", "('000)")),
        *((f"Flow {scale}", "10 kg/h", "flow") for scale in ("(x100)", "(k)", "(10^3 kg/h)")),
        ("Flow M lb/hr", "10 lb/h", "flow"),
        ("Flow (x1000)", "10 kg/h (HOLD)", "flow"),
        ("Расход (тыс. м3/ч)", "10 m3/h", "flow"),
        ("Viscosity (x10-3)", "1 Pa.s", "viscosity"),
    ],
)
def test_a_multiplier_over_a_cell_with_its_own_unit_is_asked_about(heading, cell, name):
    content = f"Line No,Fluid,{heading}\nL-1,Air,{cell}"
    found = read(content)
    (question,) = found.questions
    assert values(found, name) == [None]
    assert question.blocking and "has a multiplier" in question.message
    (answer,) = question.alternatives
    confirmed = read(content, **answer.mapping)
    assert (values(confirmed, name), confirmed.questions) == ([cell], [])


@pytest.mark.parametrize(
    ("heading", "cell", "choice"),
    [
        ("Flow (x1000)", "10 kg/h", {"field": "flow", "unit": "t/h"}),
        ("Flow (x1000)", "10 kg/h", {"field": "flow"}),
        ("Duty x1000 kg/h", "10", {"field": "max_flow"}),
    ],
)
def test_a_mapping_does_not_drop_a_multiplier_unawares(heading, cell, choice):
    found = read(f"Line No,Fluid,{heading}\nL-1,Air,{cell}", columns={heading: choice})
    assert values(found, choice["field"]) == [None]
    assert [one.topic for one in found.questions] == ["unit"]


@pytest.mark.parametrize("aside", ["klb/h", "P-1000", "2x100%", "note 10"])
def test_other_numbers_in_a_heading_are_no_multiplier(aside):
    found = read(f"Line No,Fluid,Flow ({aside})\nL-1,Air,10 kg/h")
    assert (values(found, "flow"), found.questions) == (["10 kg/h"], [])


@pytest.mark.parametrize("mark", [None, ".", ","])
def test_the_quick_way_for_plain_numbers_changes_no_reading(monkeypatch, mark):
    titles = LineTable(Context().display).blank_sheet().headers
    cells = ["0.5", "00.50", "1.25", "1.250", "1.2500", "0.0", "12345.6", "1,5", "1.5.", "٣.٥"]
    titles = [title for title in titles[1:] if title != "Case"]
    rows = [[f"L-{n}", *[cell] * len(titles)] for n, cell in enumerate(cells)]
    content = as_csv([["Line No", *titles], *rows], delimiter=";")

    def reading():
        decimals.split_cell.cache_clear()
        found = read(content, decimal_mark=mark)
        lines = [(row.fields, row.custom, row.notes, row.doubts) for row in found.rows]
        return lines, found.questions, found.notices

    quick = reading()
    for pattern in ("_PLAIN", "_PLAIN_OR_THOUSANDS"):
        monkeypatch.setattr(decimals, pattern, re.compile("(?!)"))
    assert quick == reading()
    assert quick[0][2][0]["length"] == "1.25 m"
