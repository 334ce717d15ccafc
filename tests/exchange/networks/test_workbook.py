import pytest

from calcs import InputError, calculate
from calcs.context import Context
from calcs.hydraulics.fittings import FittingInput
from calcs.network.inp.reader import read_inp
from calcs.network.kind import KIND
from calcs.units.display import Display
from pipesizer.exchange.networks.files import example_workbook, read_upload
from pipesizer.exchange.networks.workbook import network_workbook
from pipesizer.exchange.workbook import Sheet, xlsx_bytes
from tests.calcs.network.builders import PLANT, link, network, node, pipe, pump
from tests.calcs.network.random_models import random_model

FITTINGS = [
    {"type": "standard-elbow-90", "count": 3, "method": "3-k"},
    {"type": "reducer", "diameter_ratio": 0.5, "angle": "20 deg", "method": "crane"},
    {"k": 2e-5},
    {"cv": 120, "count": 2},
    {"kv": 80, "xt": 0.3, "fl": 0.6},
]
NATIVE = network(
    [node("=1+1", pressure=4e5), node("007"), node("B", demand="3 t/h"), node("C", head=3)],
    [
        pipe("1", "=1+1", "007", fittings=FITTINGS, check_valve=True),
        link("pipe", "2", "007", "B", pipe_class="300", nps=1.5, length="30 ft"),
        pipe("3", "007", "C"),
        pump("4", "C", "B", ("0 t/h", 50), ("5 t/h", 40), ("9 t/h", 20), efficiency=0.7),
    ],
    tees=[{"node": "007", "run": ["1", "3"], "branch": "2", "k_run": 0.2}],
    friction="haaland",
)


def resolved(given):
    content = KIND.read(given, Context()).as_json()
    return content | {"links": sorted(content["links"], key=lambda row: row["id"])}


def book(nodes, links):
    return xlsx_bytes([Sheet("nodes", nodes[0], nodes[1:]), Sheet("Links", links[0], links[1:])])


NODES = [
    ["Node", "Elevation (ft)", "Head [m]", "Demand", "Notes"],
    [1.0, 0.0, 30.0],
    [2.0, 10.0, None, "5 L/s", "x"],
]
LINKS = [["ID", "From", "To", "Length [m]", "Diameter (in)"], ["P", 1.0, 2.0, 100.0, 4.0]]


@pytest.mark.parametrize("system", ["SI", "US"])
def test_export_then_import_changes_no_number(system):
    models = [read_inp(random_model(seed).encode()).input for seed in range(12)]
    for given in [NATIVE, *models]:
        upload = read_upload(network_workbook(given, Display(system)))
        assert resolved(upload.definition) == resolved(given)
        assert upload.notes == []


def test_a_cell_of_fittings_keeps_every_key_that_a_fitting_has():
    assert {key for fitting in FITTINGS for key in fitting} == set(FittingInput.model_fields)
    definition = read_upload(network_workbook(NATIVE, Display())).definition
    assert definition["links"][0]["fittings"] == FITTINGS


def test_the_example_workbook_solves():
    assert (
        calculate("network", read_upload(example_workbook(Display())).definition)["supply_m3_s"] > 0
    )


def test_an_engineers_own_workbook_of_nodes_and_links():
    definition, notes = read_upload(book(NODES, LINKS))
    assert definition["nodes"][1] == {"id": "2", "elevation": "10 ft", "demand": "5 L/s"}
    assert definition["links"] == [
        link("pipe", "P", "1", "2", length="100 m", inner_diameter="4 in")
    ]
    assert notes == [
        "The column 'Notes' of nodes was not used.",
        "The workbook names no fluid, so water at 20 °C was taken.",
    ]


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (
            [["ID", "From", "To", "Length"], ["P", "1", "2", 9.0]],
            r"Links!D2 \(Length\): 9 has no unit",
        ),
        (
            [["ID", "From", "To", "Lenght [m]"], ["P", "1", "2", 9.0]],
            "Links!D1: 'Lenght .* no known",
        ),
        ([["ID", "From", "To", "Length [m]"], ["P", "1", "2", "1,250"]], "ambiguous"),
        ([["ID", "From", "To", "Speed"], ["P", "1", "2", 1.0]], r"row 2 \(Speed\): does not apply"),
        ([["ID", "From", "To", "NPS"], ["P", "1", "2", "11/2"]], "not plainly one size"),
        ([["ID", "From"], ["P", "1"]], r"Links, row 2 \(To\): is required"),
        ([["ID", "From", "To"]], "needs rows"),
    ],
)
def test_nothing_is_guessed(links, message):
    with pytest.raises(InputError, match=message):
        read_upload(book(NODES, links))


def test_plant_links_and_cases_come_back_from_a_workbook():
    read = read_upload(network_workbook(PLANT, Display())).definition
    assert resolved(read) == resolved(PLANT)
