import math

import pytest

from benchmarks.looped_grid import looped_grid
from calcs.context import Context
from calcs.network.build import build_network
from calcs.network.curves import system_curve
from calcs.network.inp.reader import read_inp
from calcs.network.kind import KIND
from calcs.network.report import MOST_ROWS
from calcs.report.svg import chart_svg
from calcs.units.display import Display
from tests.calcs.network.builders import network, node, pipe, pump, valve
from tests.calcs.network.random_models import random_model


def blocks(given, kind, system="SI"):
    report = KIND.report(*KIND.run(given, Context()), Display(system))
    return [block for part in report.sections for block in part.blocks if block.type == kind]


def lifting(**options):
    return network(
        [node("R", head=0), node("A"), node("S", head=12)],
        [pump("U", "R", "A", (0.03, 25)), pipe("1", "A", "S", 0, k=20)],
        **options,
    )


def test_the_system_curve_is_the_lift_plus_the_losses():
    curve = system_curve(build_network(KIND.read(lifting(), Context())), 0, 0.06, 30)
    assert len(curve.x) >= 12
    assert max(curve.x) > 0.05
    for flow, head in zip(*curve, strict=True):
        assert head == pytest.approx(12 + 20 * (flow / (math.pi / 400)) ** 2 / (2 * 9.80665))


def test_the_duty_point_is_where_the_curves_cross():
    (chart,) = blocks(lifting(), "chart")
    # 33.33 − 9259·Q² = 12 + 16531·Q²
    flow = math.sqrt((100 / 3 - 12) / (9259.3 + 16531.0))
    assert chart.series[2].x == [pytest.approx(flow * 3600, rel=1e-4)]


def test_a_large_network_has_a_short_sheet_that_keeps_its_lowest_pressure():
    given = read_inp(looped_grid(2000).encode()).input
    tables = blocks(given, "table")
    assert [len(table.rows) for table in tables] == [MOST_ROWS] * 3
    nodes = KIND.run(given, Context())[1].nodes
    assert tables[1].rows[0][0] == min(nodes, key=lambda name: nodes[name]["pressure_pa"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_any_network_has_charts_that_draw(seed):
    given = read_inp(random_model(seed, tangled=True).encode()).input
    assert blocks(given, "table", "US")
    for chart in blocks(given, "chart", "US"):
        assert "nan" not in chart_svg(chart).replace("dominant", "")


def test_a_case_gives_a_pressure_as_a_pressure_and_a_head_as_a_head():
    given = network(
        [node("Drum", elevation=20, pressure="2 barg"), node("Pond", head=0)],
        [pipe("1", "Drum", "Pond")],
        cases=[{"name": "Vented", "pressures": {"Drum": "0 barg"}, "levels": {"Pond": 3}}],
    )
    assert blocks(given, "table")[1].rows == [["Vented", "Drum at 0 barg; Pond at 3 m"]]


def test_a_gas_has_its_set_flows_and_its_emitters_by_mass():
    given = network(
        [node("In", pressure="5 barg"), node("Jet", emitter_flow="90 kg/h", emitter_pressure=1e5)],
        [valve("fcv", "V", "In", "Jet", flow="60 kg/h")],
        fluid={"phase": "gas", "molar_mass": 0.029, "viscosity": 1.8e-5, "temperature": 300},
    )
    links, nodes, _ = blocks(given, "table")
    assert links.rows[0][-1] == "set to 60 kg/h"
    at = [column.label for column in nodes.columns].index("Emitter flow")
    assert (nodes.rows[1][at], nodes.columns[at].unit) == ("60", "kg/h")


def test_the_headline_says_that_its_pressures_leave_out_fixed_nodes():
    report = KIND.report(*KIND.run(KIND.example, Context()), Display())
    sources = {fact.label: fact.source for fact in report.headline}
    assert sources["Lowest pressure"] == sources["Highest pressure"] == "node Split; junctions only"


def test_a_row_with_a_fault_has_failed():
    given = network(
        [node("R", head=5), node("Low", demand=1e-3), node("High", elevation=40, demand=1e-3)],
        [pipe("1", "R", "Low"), pipe("2", "Low", "High")],
    )
    nodes = blocks(given, "table")[1]
    assert [nodes.rows[at][0] for at in nodes.failed] == ["High"]


def test_a_fan_is_not_measured_in_gallons():
    air = {"phase": "gas", "molar_mass": 0.029, "viscosity": 1.8e-5, "temperature": 300}
    given = network(
        [node("In", pressure="0 barg"), node("A"), node("Out", pressure="0 barg")],
        [pump("F", "In", "A", ("600 cfm", 200)), pipe("1", "A", "Out", bore=0.2)],
        fluid=air | {"pressure": "1 atm"},
    )
    report = str(KIND.report(*KIND.run(given, Context()), Display("US")))
    assert "at 600 ft³/min" in report
    assert "gpm" not in report
