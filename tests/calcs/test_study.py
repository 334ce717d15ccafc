import json
from copy import deepcopy

import pytest

from calcs import InputError, calculate
from calcs.basis import read_basis
from calcs.context import Context
from calcs.kind import Monitor
from calcs.kinds import KIND_NAMES, get_kind
from calcs.report.blocks import Chart
from calcs.report.svg import chart_svg
from calcs.study import StudyResult, run_study, study_parameters, study_report
from calcs.study.outputs import describe_output
from calcs.units.display import Display
from calcs.validation.run import worked_cases

PIPE = {"inner_diameter": "50 mm", "length": "100 m", "fittings": [{"k": 2.0}]}
LINE = {"fluid": {"density": 1000, "viscosity": "1 cP"}, "flow": "10 m3/h", "segments": [PIPE]}
AIR = {"density": 9.5, "viscosity": "0.018 cP", "pressure": "7 barg"}
NETWORK = worked_cases()["series-parallel"].input


def study(parameter, start, stop, given=LINE, kind="pressure-drop", context=None, **more):
    typed = {"kind": kind, "input": given, "parameter": parameter, "start": start, "stop": stop}
    return run_study(typed | {"points": 3} | more, context or Context())


def column(result, key):
    return [point.results.get(key) for point in result.points]


def test_each_point_is_the_calculation_at_that_value():
    before = deepcopy(LINE)
    result = study("segments.0.length", "100 ft", "0.09144 km")
    lengths = [30.48, 60.96, 91.44]
    assert [point.value for point in result.points] == lengths
    assert column(result, "pressure_drop_pa") == [
        calculate("pressure-drop", LINE | {"segments": [PIPE | {"length": length}]})[
            "pressure_drop_pa"
        ]
        for length in lengths
    ]
    assert before == LINE


def test_the_ends_keep_their_dimension():
    result = study("flow", "1 kg/s", "360 t/h", spacing="logarithmic")
    assert (result.measure, column(result, "flow_m3_s")) == ("mass_flow", [0.001, 0.01, 0.1])
    result = study("fluid.pressure", "5 barg", "7 barg")
    assert column(result, "inlet_pressure_pa") == [601_325, 701_325, 801_325]
    table = study_report(result, Display("US")).sections[-1].blocks[0]
    assert (table.columns[0].unit, table.rows[0][0]) == ("psig", "72.52")


def test_counts_stay_whole_and_sizes_stay_nominal():
    counts = study("segments.0.fittings.0.count", 0, 3, points=20)
    assert [point.value for point in counts.points] == [0, 1, 2, 3]
    given = LINE | {"segments": [{"length": 9, "nps": 2, "schedule": "40"}]}
    sizes = study("segments.0.nps", 3, 9, given)
    assert [point.value for point in sizes.points if not point.failure] == [3, 4, 5, 6, 8]


def test_failed_points_are_named_and_the_rest_go_on():
    result = study("flow", "-0.5 kg/s", "1.5 kg/s", LINE | {"fluid": AIR}, points=5)
    codes = [point.failure_code for point in result.points]
    assert codes == ["invalid-input", None, None, "choked", "choked"]
    report = study_report(result, Display())
    assert report.warnings == ["3 of 5 points have no answer; each says why."]
    assert "largest possible flow" in report.sections[-1].blocks[0].rows[3][-1]


def test_a_lines_basis_can_be_varied():
    context = Context(basis=read_basis({"economics": {"cost_index": "none"}}))
    line = {"flow": "120 m3/h", "density": 998, "viscosity": "1 cP", "length": 250}
    result = study("basis.economics.energy_price_per_kwh", 0.1, 0.9, line, "line-sizing", context)
    assert column(result, "economic_diameter_m")[0] == pytest.approx(0.141931, rel=1e-5)
    assert column(result, "nps") == [6, 8, 8]
    result = study("available_pressure_drop", "0 bar", "1 bar", line, "line-sizing")
    assert [point.failure_code for point in result.points] == ["infeasible", None, None]


def test_a_network_is_varied_by_its_ids():
    result = study("links.A.inner_diameter", "4 cm", "12 cm", NETWORK, "network")
    assert column(result, "links.A.flow_m3_s")[1] == pytest.approx(0.0103677, rel=1e-3)
    assert (result.label, result.shown[0]) == ("Link A › Inner diameter", "links.A.flow_m3_s")
    assert "nodes.J.pressure_pa" in result.shown


def test_pipes_in_series_are_charted_once():
    nodes = [{"id": 0, "head": 90}, {"id": 1}, {"id": 2}, {"id": 3}]
    shown = study("nodes.3.demand", 0.01, 0.02, chain(3) | {"nodes": nodes}, "network").shown
    assert sum(key.endswith("flow_m3_s") for key in shown) == 1


def chain(length):
    nodes = [{"id": "0", "head": 90}, *({"id": at + 1, "demand": 1e-4} for at in range(length))]
    pipe = {"type": "pipe", "length": 10, "inner_diameter": 0.3}
    links = [pipe | {"id": f"P.{at}", "from": at, "to": at + 1} for at in range(length)]
    return {"fluid": LINE["fluid"], "nodes": nodes, "links": links}


def test_a_large_network_keeps_what_was_varied_or_asked_for():
    wanted = ["nodes.300.head_m"]
    result = study("links.P.290.length", 1, 900, chain(300), "network", outputs=wanted)
    assert (result.shown, len(result.outputs) < 320) == (wanted, True)
    assert column(result, "links.P.290.flow_m3_s") == pytest.approx([1e-3] * 3)
    assert "name any others" in result.warnings[0]
    with pytest.raises(InputError, match="points: must be at most 99"):
        study("links.P.1.length", 1, 900, chain(5000), "network", points=100)


@pytest.mark.parametrize("name", KIND_NAMES)
def test_every_kind_can_be_studied_and_charted(name):
    given = get_kind(name).example
    parameters = [each for each in study_parameters(name, given, Context()) if each.measure]
    first = next(each for each in parameters if isinstance(each.value, str))
    number, _, unit = first.value.partition(" ")
    stop = f"{float(number) * 1.1 + 0.1} {unit}"
    result = study(first.path, first.value, stop, given, name, points=2)
    assert [point.failure for point in result.points] == [None, None]
    assert StudyResult.model_validate(json.loads(json.dumps(result.as_json()))) == result
    for system in ("SI", "US"):
        charts = study_report(result, Display(system)).sections[0].blocks
        assert charts and all(isinstance(chart, Chart) and chart_svg(chart) for chart in charts)


def test_a_study_reports_progress_and_can_be_stopped():
    class Impatient(Monitor):
        fractions = []

        def progress(self, fraction, message):
            self.fractions.append(fraction)

        def cancelled(self):
            return self.fractions[-1] >= 0.5

    given = {"kind": "pressure-drop", "input": LINE, "parameter": "rise", "start": 0, "stop": 3}
    result = run_study(given | {"points": 4}, Context(), Impatient())
    assert Impatient.fractions == [0, 0.25, 0.5]
    assert result.warnings == ["The study was stopped after 2 of 4 points."]


@pytest.mark.parametrize(
    ("arguments", "more", "place"),
    [
        (("fluid.name", 1, 2), {}, "parameter"),
        (("segments.7.length", 1, 2), {}, "parameter"),
        (("flow", "1 bar", 2), {}, "start"),
        (("flow", "1 kg/s", "2 m3/h"), {}, "stop"),
        (("flow", 1, 1), {}, "stop"),
        (("friction_factor", "1 m", 2), {}, "start"),
        (("rise", -1, 1), {"spacing": "logarithmic"}, "spacing"),
        (("rise", 0, 1), {"points": 201}, "points"),
        (("rise", 0, 1), {"kind": "guess"}, "kind"),
        (("rise", 0, 1), {"given": LINE | {"flow": "3 ft"}}, "input.flow"),
    ],
)
def test_a_bad_study_is_refused_by_name(arguments, more, place):
    with pytest.raises(InputError) as caught:
        study(*arguments, **more)
    assert caught.value.problems[0].field == place


@pytest.mark.parametrize(
    ("key", "label", "measure"),
    [
        ("outlet_temperature_k", "Outlet temperature", "temperature"),
        ("fittings_k", "Fittings K", None),
        ("outlet_choke_pressure_pa", "Outlet choke pressure", "absolute_pressure"),
    ],
)
def test_an_output_has_its_own_measure(key, label, measure):
    output = describe_output((key,))
    assert (output.label, output.measure) == (label, measure)
