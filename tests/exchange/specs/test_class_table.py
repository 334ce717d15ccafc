import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calcs.catalogue.definitions import PipeClassDefinition
from calcs.errors import InputError
from pipesizer.exchange.specs.size_ranges import read_range
from pipesizer.exchange.specs.table import class_template, read_class_table
from tests.support.line_lists import as_csv, as_xlsx, saved, workbook

SMALL, LARGE = (0.5, 0.75, 1, 1.5), (2, 3, 4, 6, 8)
WALLS = dict.fromkeys(SMALL, "80") | dict.fromkeys(LARGE, "STD")
HEAD, SPEC = ["Spec", "Material", "Rating", "C.A. (mm)"], ["A1", "CS - A106 Gr.B", "Cl. 300", 3]
BLANK = [""] * 4
MATRIX = [[*HEAD, 'Sch. 1/2" to 1-1/2"', 'Sch. 2" to 8"'], [*SPEC, 80, "STD"]]
BY_RANGE = [[*HEAD, "Size", "Sch"], [*SPEC, "1/2-1 1/2", "SCH 80"], [*BLANK, "2 - 8", "Std"]]
LAYOUTS = {
    "a row for each range": as_csv(BY_RANGE),
    "merged downwards": as_xlsx(BY_RANGE, "A2:A3", "B2:B3"),
    "from and to, in DN": as_csv(
        [[*HEAD, "Min size", "Max size", "Schedule"], [*SPEC, 15, 40, 80], [*SPEC, 50, 200, "STD"]],
        delimiter=";",
    ),
    "ranges as headings": as_csv([["Piping class index"], [], *MATRIX, [], ["Note 1: example"]]),
    "sizes under one heading": as_xlsx(
        [[*HEAD, "Schedule"], [*BLANK, *WALLS], [*SPEC, *WALLS.values()]], "E1:M1"
    ),
    "a heading over from and to": as_csv(
        [
            [*HEAD, "Size (DN)", "", "Schedule"],
            [*BLANK, "From", "To", ""],
            [*SPEC, 15, 40, 80],
            [*BLANK, 50, 200, "STD"],
        ]
    ),
    "specs in columns": as_csv(zip(*MATRIX, strict=True)),
    "ranges in one cell": as_csv([[*HEAD, "Schedule"], [*SPEC, '≤1½": 80; 2"-8" Sch STD']]),
    "an index and a sheet of walls": saved(
        workbook(
            Index=[
                ["Pipe class", "Material spec", "Class", "Corrosion allowance"],
                [*SPEC[:3], "3,0 mm"],
            ],
            Walls=[["Class", "NPS", "Schedule"], *(["A1", *pair] for pair in WALLS.items())],
        )
    ),
}


def one(rows):
    (read,) = read_class_table(as_csv(rows)).classes
    return read


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_class(layout):
    (read,) = read_class_table(LAYOUTS[layout]).classes
    assert (read.name, read.faults) == ("A1", [])
    made = PipeClassDefinition(**read.definition)
    assert {size.nps: size.schedule for size in made.sizes} == WALLS
    # 8.625 in less twice 0.322 in, and B16.5's class 300 when cold.
    assert made.bore(8).inner_diameter_m == pytest.approx(7.981 * 0.0254, rel=1e-3)
    assert (made.rating, made.pressure_design.corrosion_allowance) == (51.1e5, 0.003)


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("1-1/2", (1.5, 1.5)),
        ("1/2-2", (0.5, 2)),
        ("1/2 - 1-1/2", (0.5, 1.5)),
        ('1-1/2"–24"', (1.5, 24)),
        ("DN50 to DN600", (2, 24)),
        ("15-20 mm", (0.5, 0.75)),
        ("14 & above", (14, None)),
        ("up to 2", (None, 2)),
    ],
)
def test_ranges_of_sizes(text, ends):
    assert read_range(text) == ends


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (["A1", "Wood", 150, 0, "2-4", 40], "Cell B2: 'Wood' is no material"),
        (["A1", "CS, PTFE lined", 150, 0, "2-4", 40], "Cell B2: no table has the bores"),
        (["A1", "CS", "150/300", 0, "2-4", 40], "Cell C2: '150/300' is not one flange rating"),
        (["A1", "CS", 150, 0.125, "2-4", 40], "Cell D2: '0.125' has no unit"),
        (["A1", "CS", 150, 0, "4-2", 40], "Cell E2: '4-2' is no size or range"),
        (["A1", "CS", 150, 0, "2024-02-06", 40], "Cell E2: '2024-02-06' is a date"),
        (["A1", "CS", 150, 0, "2-4", 45], "Cell F2: '45' is not a schedule"),
        (["A1", "CS", 150, 0, "", "1-2: 80; 2-4: 40"], "Cell F2: NPS 2 has another wall"),
        (["A1", "CS", 150, 0, "2-4", ""], "Cell E2: these sizes have no schedule"),
        (["A1", "", 150, 0, "2-4", 40], "Cell A2: the spec has no material"),
    ],
)
def test_a_fault_names_its_cell(row, fault):
    read = one([["Spec", "Material", "Rating", "CA", "Sizes", "Schedule"], row])
    assert read.definition is None and read.faults[0].startswith(fault)


def test_rows_of_one_spec_must_agree_and_a_turned_table_names_the_true_cell():
    rows = [HEAD, SPEC, [*SPEC[:2], 600, 3]]
    assert one(rows).faults == ["Cell C3: '600' differs from cell C2."]
    turned = zip(HEAD, SPEC, [*SPEC[:3], 6], strict=True)
    assert one(turned).faults == ["Cell C4: '6' differs from cell B4."]


@pytest.mark.parametrize(
    ("material", "rating", "tables"),
    [
        ("A333 Gr.6 LTCS", "600#", {"ratings", "stresses"}),
        ("A106 B", "PN40", {"stresses"}),
        ("A106 B", "2500", {"stresses"}),
        ("A106 B", "1.500", {"ratings", "stresses"}),
        ("A312 TP316L", "150 RF", {"ratings", "stresses"}),
        ("SS 316L", "600", {"stresses"}),
        ("A312 TP304L", "150", set()),
        ("A106 Gr. A", "150", set()),
        ("1.25Cr-0.5Mo", "300", set()),
        ("UNS S31803", "300", set()),
    ],
)
def test_built_in_tables_are_lent_only_where_they_hold(material, rating, tables):
    read = one([HEAD, ["X", material, rating, 0]])
    assert read.definition["pressure_design"].keys() & {"ratings", "stresses"} == tables
    assert "schedules are assumed" in read.definition["cost"]["caution"]


def test_walls_temperatures_and_columns_that_are_not_used():
    header = ["Class", "Material", "PN", "Temp range", "DN", "Wall (mm)", "Gasket material", "CA"]
    table = read_class_table(
        as_csv([header, ["E1", "1.4404", 16, "-10 to 200°C", 100, "3,6", "PTFE", '1/16"']])
    )
    made = PipeClassDefinition(**table.classes[0].definition)
    design = made.pressure_design
    assert made.bore(4).inner_diameter_m == pytest.approx(0.1143 - 2 * 0.0036)
    assert (design.min_temperature, design.max_temperature) == pytest.approx((263.15, 473.15))
    assert (made.rating, design.corrosion_allowance) == pytest.approx((16e5, 0.0015875))
    assert table.unused_columns == ["Gasket material"]


def test_the_template_reads_back_and_other_files_are_refused():
    assert [read.faults for read in read_class_table(class_template()).classes] == [[], []]
    many = as_csv([HEAD, *([f"S{at}", *SPEC[1:]] for at in range(501))])
    with pytest.raises(InputError, match="second column of walls in cell F1"):
        read_class_table(as_csv([[*HEAD, "Sch small bore", "Sch large bore"], [*SPEC, 80, 40]]))
    for data, cause in ((b"a,b\n1,2", "no table"), (many, "500 specs"), (b"," * 2**21, "1 MB")):
        with pytest.raises(InputError, match=cause):
            read_class_table(data)


WORDS = [*MATRIX[0], *SPEC, "Size from", "Size to", "Size", "Schedule", "Wall (mm)", "Bore (in)"]
WORDS += ["Temp (F)", "Min temp °C", "Roughness (mm)", "", "", "PVC", "HDPE", "copper", "316"]
WORDS += [0, 0.5, 2, 40, 80, 600, "CALC", "1/0", ">24", "<1/8", "-999", "PN0", "DR11", "9 mm"]
CELL = st.one_of(st.sampled_from(WORDS), st.text(st.characters(codec="utf-8"), max_size=6))


@settings(max_examples=300, derandomize=True, deadline=None)
@given(
    st.lists(st.sampled_from(WORDS[2:19]), max_size=5),
    st.lists(
        st.tuples(st.sampled_from(["CS", "316", "PVC", "HDPE", "copper"]), st.lists(CELL)),
        max_size=4,
    ),
)
def test_any_table_gives_sound_classes_named_faults_or_a_refusal(headings, rows):
    table = [["Spec", "Material", *headings], *(["A1", first, *rest] for first, rest in rows)]
    try:
        classes = read_class_table(as_csv(table)).classes
    except InputError as error:
        assert error.problems[0].field == "file"
        return
    for read in classes:
        assert all("cell " in fault.casefold() for fault in read.faults)
        assert bool(read.faults) == (read.definition is None)
        assert read.faults or PipeClassDefinition(**read.definition).bores()


def test_a_row_that_is_passed_over_is_named_by_its_cell():
    table = read_class_table(as_csv([*BY_RANGE, ["Note 1: example"]]))
    assert table.passed_over == ["Cell A4: Note 1: example"]
