"""A line with a stream must size as the same line with those values typed."""

import json
import random

import pytest

from calcs.context import Context
from calcs.sizing.inheritance import Inheritance
from calcs.sizing.inheriting import resolve_inheriting
from calcs.sizing.lines import LineResolver, Unsizable, size_lines
from calcs.sizing.streams import Stream, Streams

OIL = {
    "phase": "liquid",
    "flow": "80000 kg/h",
    "pressure": "10 bara",
    "temperature": "60 degC",
    "density": "800 kg/m3",
    "viscosity": "2 cP",
}
GAS = {
    "phase": "gas",
    "flow": "7200 kg/h",
    "pressure": "20 bara",
    "temperature": "300 K",
    "density": "16 kg/m3",
    "viscosity": "0.012 cP",
    "molar_mass": "19 kg/kmol",
}
MIXED = {
    "phase": "two-phase",
    "flow": "20000 kg/h",
    "pressure": "10 bara",
    "temperature": "350 K",
    "vapour_fraction": "0.2",
    "liquid_density": "700 kg/m3",
    "vapour_density": "10 kg/m3",
    "liquid_viscosity": "0.4 cP",
    "vapour_viscosity": "0.01 cP",
    "surface_tension": "15 mN/m",
}
RESOLVER = LineResolver(Context())


def with_cases(normal, **cases):
    listed = [normal | changes | {"name": name} for name, changes in cases.items()]
    return normal | {"cases": json.dumps(listed)}


WINTER = with_cases(
    OIL, Winter={"flow": "120000 kg/h", "temperature": "5 degC", "viscosity": "9 cP"}
)


def resolved(fields, typed=(), others=(), name="101"):
    streams = [Stream("101", fields), *(Stream(other, GAS) for other in others)]
    line = {"stream": name, "length": "100 m", **dict(typed)}
    return resolve_inheriting(RESOLVER, [(line, Streams(streams, Context()).inherit(line))])[0]


def cautions(line):
    codes = (one.code for one in line.findings if one.is_warning)
    return {code for code in codes if code.startswith(("stream", "share"))}


def mass_flows(line):
    return {duty.name: round(duty.flow * duty.fluid.density_kg_m3 * 3600) for duty in line.duties()}


@pytest.mark.parametrize("fields", [OIL, GAS, MIXED, WINTER])
def test_a_line_sizes_as_if_its_streams_values_were_typed(fields):
    ours, typed = size_lines([resolved(fields), RESOLVER.resolve(fields | {"length": "100 m"})])
    assert (ours.nps, ours.pressure_drop_pa) == (typed.nps, typed.pressure_drop_pa)
    assert ours.findings == typed.findings


@pytest.mark.parametrize("share", ["50 %", "50%", "0.5", "1/2"])
def test_a_share_scales_every_case(share):
    line = resolved(WINTER | {"min_flow": "8000 kg/h"}, {"stream_share": share})
    assert mass_flows(line) == {"Normal": 40000, "Minimum": 4000, "Winter": 60000}


@pytest.mark.parametrize("share", ["50", "0", "-1", "half", "3/2", "2", "5 kg/h"])
def test_an_unclear_share_is_an_error(share):
    line = resolved(OIL, {"stream_share": share})
    assert (line.status, line.problems[0].field) == ("error", "stream_share")


def test_a_share_to_come_is_not_taken_as_the_whole():
    line = resolved(WINTER, {"stream_share": "TBD"})
    assert (line.status, line.problems[0].field) == ("incomplete", "stream_share")


def test_more_than_the_whole_is_a_caution():
    line = resolved(OIL, {"stream_share": "120 %"})
    assert (mass_flows(line), cautions(line)) == ({"Normal": 96000}, {"share-over-whole"})


def test_a_typed_flow_wins_in_every_case_and_is_not_shared():
    typed = {"flow": "10 t/h", "stream_share": "50 %"}
    line = resolved(WINTER | {"max_flow": "90 t/h"}, typed)
    assert mass_flows(line) == {"Normal": 10000, "Winter": 10000}
    assert line.cases[0].fluid.viscosity_pa_s == 0.009
    assert {"stream-cases-overridden", "stream-flow-larger"} <= cautions(line)


def test_values_that_only_repeat_the_streams_leave_its_cases_alone():
    line = resolved(WINTER, {"flow": "100 m3/h", "temperature": "62 degC", "pressure": "9 barg"})
    assert mass_flows(line) == {"Normal": 80000, "Winter": 120000}
    assert (line.cases[0].fluid.temperature_k, cautions(line)) == (278.15, set())


WATER = {"fluid": "Water", "flow": "80 t/h", "pressure": "5 bara", "temperature": "25 degC"}
FLUSH = {"cases": json.dumps([{"name": "Flush", "flow": "5 t/h"}])}


@pytest.mark.parametrize(
    ("fields", "typed"),
    [
        (OIL | {"max_flow": "200 t/h"}, {"flow": "90 t/h"}),
        (OIL | {"max_flow": "200 t/h"}, {"max_flow": "90 t/h"}),
        (WATER, {"flow": "8 m3/h"}),
        (WINTER, {"cases": json.dumps([{"name": "Winter", "flow": "90 t/h"}])}),
    ],
)
def test_any_typed_flow_that_hides_a_larger_one_is_a_caution(fields, typed):
    assert cautions(resolved(fields, typed)) == {"stream-flow-larger"}


def test_a_volume_repeats_a_mass_at_the_librarys_density():
    line = resolved(with_cases(WATER, Winter={"flow": "160 t/h"}), {"flow": "80 m3/h"})
    assert (mass_flows(line)["Winter"], cautions(line)) == (160000, set())


def test_a_case_called_maximum_keeps_the_streams_maximum_flow():
    typed = {"cases": json.dumps([{"name": "Maximum", "max_velocity": "4 m/s"}])}
    line = resolved(OIL | {"max_flow": "200 t/h"}, typed | {"stream_share": "50 %"})
    assert mass_flows(line) == {"Normal": 40000, "Maximum": 100000}


def test_the_lines_own_case_keeps_the_mass_of_a_gas_given_by_volume():
    typed = {"cases": json.dumps([{"name": "Low", "pressure": "5 bara"}])}
    line = resolved(GAS | {"flow": "450 Am3/h"}, typed)
    assert mass_flows(line) == {"Normal": 7200, "Low": 7200}


def test_a_case_keeps_a_property_that_the_line_types_under_another_name():
    line = resolved(WINTER, {"liquid_viscosity": "2 cP"})
    assert [duty.fluid.viscosity_pa_s for duty in line.duties()] == [0.002, 0.009]
    light = with_cases(GAS, Light={"density": "8 kg/m3", "molar_mass": "9.5 kg/kmol"})
    assert resolved(light, {"gas_gravity": "0.656"}).cases[0].fluid.density_kg_m3 == 8


def test_a_cases_property_that_gives_way_is_a_caution():
    line = resolved(with_cases(MIXED, Cold={"liquid_viscosity": "40 cP"}), {"viscosity": "1 cP"})
    assert "stream-cases-overridden" in cautions(line)


@pytest.mark.parametrize(
    ("fields", "fluid", "is_unlike"),
    [(GAS, "Hydrogen", True), (GAS, "Methane", False), (OIL | WATER, "Steam", True)],
)
def test_a_typed_fluid_that_the_stream_cannot_be_is_a_caution(fields, fluid, is_unlike):
    assert ("stream-unlike-fluid" in cautions(resolved(fields, {"fluid": fluid}))) == is_unlike


@pytest.mark.parametrize("typed", [FLUSH, {"min_flow": "5 t/h"}])
def test_a_small_case_does_not_stand_in_for_a_missing_stream(typed):
    line = resolved(OIL, typed | {"fluid": "Water", "temperature": "20 degC"}, name="7")
    assert list(map(str, line.problems)) == ["stream: there is no stream named '7'"]


def test_a_stream_with_no_flow_is_a_caution_beside_typed_cases():
    fields = {name: text for name, text in OIL.items() if name != "flow"}
    assert cautions(resolved(fields, FLUSH)) == {"stream-has-no-flow"}


def test_no_normal_flow_leaves_the_other_cases():
    assert mass_flows(resolved(WINTER, {"flow": "NNF"})) == {"Winter": 120000}


def test_a_case_that_does_not_flow_stays_so():
    line = resolved(with_cases(OIL, Idle={"flow": "0 kg/h"}), {"flow": "10 t/h"})
    assert mass_flows(line) == {"Normal": 10000}


@pytest.mark.parametrize("flow", ["7200 kg/h", "450 Am3/h"])
def test_a_gas_at_a_typed_pressure_keeps_its_mass_and_not_its_density(flow):
    fields = with_cases(GAS | {"flow": flow}, Hot={"temperature": "400 K", "density": "12 kg/m3"})
    line = resolved(fields, {"pressure": "5 bara"})
    assert [duty.fluid.density_kg_m3 for duty in line.duties()] == [4, 3]
    assert line.flow_m3_s == pytest.approx(0.5)
    assert cautions(line) == {"stream-other-state"}


def test_a_liquid_at_another_temperature_is_a_caution():
    assert cautions(resolved(OIL, {"temperature": "10 degC"})) == {"stream-other-state"}


def test_another_fluid_takes_none_of_the_streams_properties():
    line = resolved(OIL | {"fluid": "Methanol"}, {"fluid": "Water"})
    assert line.fluid.density_kg_m3 == pytest.approx(983.6, abs=0.5)
    assert cautions(line) == {"stream-other-fluid"}


def test_another_phase_takes_none_of_the_streams_properties():
    line = resolved(OIL, {"phase": "gas"})
    assert line.status == "incomplete"
    assert "stream 101 has none" in line.problems[0].message
    vapour = resolved(MIXED, {"phase": "gas"})
    assert (vapour.fluid.density_kg_m3, cautions(vapour)) == (10, {"stream-other-phase"})


@pytest.mark.parametrize(
    ("fields", "typed", "density"),
    [
        (MIXED | {"viscosity": "0.1 cP"}, {"density": "30 kg/m3"}, 30),
        (OIL, {"liquid_density": "900 kg/m3"}, 900),
        (GAS | {"composition": "methane 90, ethane 10"}, {"density": "12 kg/m3"}, 12),
        # p·M/(R·T)
        (GAS, {"molar_mass": "2 kg/kmol"}, 1.6036),
    ],
)
def test_a_typed_property_wins_over_what_the_stream_says_another_way(fields, typed, density):
    assert resolved(fields, typed).fluid.density_kg_m3 == pytest.approx(density, rel=1e-4)


def test_a_typed_viscosity_does_not_thin_a_cold_case():
    line = resolved(WINTER, {"viscosity": "3 cP"})
    assert [duty.fluid.viscosity_pa_s for duty in line.duties()] == [0.003, 0.009]
    assert cautions(line) == {"stream-cases-keep"}


def test_the_lines_cases_change_or_join_the_streams():
    own = [{"name": "winter", "flow": "90 t/h"}, {"name": "Flush", "flow": "5 t/h"}]
    line = resolved(WINTER, {"cases": json.dumps(own)})
    assert mass_flows(line) == {"Normal": 80000, "Winter": 90000, "Flush": 5000}
    assert line.cases[0].fluid.viscosity_pa_s == 0.009


def test_a_typed_maximum_takes_the_place_of_a_case_of_that_name():
    line = resolved(with_cases(OIL, Maximum={"flow": "99 t/h"}), {"max_flow": "90 t/h"})
    assert mass_flows(line) == {"Normal": 80000, "Maximum": 90000}
    assert cautions(line) == {"stream-case-left-out"}


@pytest.mark.parametrize(
    ("word", "said"), [("-", set()), ("TBD", set()), ("HOLD", {"stream-fills-hold"})]
)
def test_a_placeholder_is_no_value(word, said):
    line = resolved(OIL, {"flow": word})
    assert (mass_flows(line), cautions(line)) == ({"Normal": 80000}, said)


@pytest.mark.parametrize("name", ["0101", "101.0", " 101 "])
def test_a_spreadsheets_spelling_finds_the_stream(name):
    assert resolved(OIL, name=name, others=["1010", "101.1"]).fluid.phase == "liquid"


def test_a_spelling_that_could_be_two_streams_finds_neither():
    assert resolved(OIL, name="0101", others=["0101"]).fluid.phase == "gas"
    assert isinstance(resolved(OIL, name="101.0", others=["0101"]), Unsizable)


def test_a_missing_stream_is_one_plain_problem_with_the_nearest_name():
    line = resolved(OIL, name="S101", others=map(str, range(500, 900)))
    assert line.status == "incomplete"
    assert list(map(str, line.problems)) == ["stream: there is no stream named 'S101'; try 101"]
    assert str(resolved({}).problems[0]) == "stream: stream 101 has no process data"


@pytest.mark.parametrize(
    ("name", "share", "lacks"), [("7", "", "stream"), ("101", "TBD", "stream_share")]
)
def test_an_error_does_not_hide_why_the_stream_gives_nothing(name, share, lacks):
    line = resolved(WINTER, {"pipe_class": "A1X", "stream_share": share}, name=name)
    assert [one.field for one in line.problems] == ["pipe_class", lacks]
    assert [one.field for one in line.missing] == [lacks]


def test_a_line_with_its_own_data_is_sized_without_its_stream():
    assert cautions(resolved(GAS, OIL, name="7")) == {"stream-not-found"}
    line = OIL | {"stream": "7"}
    alone = resolve_inheriting(RESOLVER, [(line, Streams([], Context()).inherit(line))])[0]
    assert alone == RESOLVER.resolve(OIL)


def test_each_value_knows_its_origin_once_stored():
    places = {"flow": "cell C4", "cases.Winter.flow": "cell C4 of sheet 'Winter'"}
    streams = Streams([Stream("101", WINTER, places, {}, "B", "Summer")], Context())
    taken = streams.inherit({"stream": "101", "stream_share": "1/4", "density": "900 kg/m3"})
    taken = Inheritance.read(json.loads(json.dumps(taken.as_json())))
    assert taken.source("flow") == "Stream 101, Summer, rev B, cell C4, 25 % of it"
    assert taken.origin("flow", "Winter").cell == "cell C4 of sheet 'Winter'"
    assert (taken.source("density"), taken.typed_over) == ("", {"density": "800 kg/m3"})
    assert ("Winter", "flow", "30000 kg/h") in [one[:3] for one in taken.each()]


def test_whatever_is_typed_stays_and_nothing_raises():
    choose = random.Random(17).choice
    pool = [*OIL.items(), *GAS.items(), *MIXED.items(), ("pressure", "ATM"), ("density", "x")]
    pool += [("pressure", "0 bara"), ("cases", "["), ("flow", "9 Nm3/h"), ("viscosity", "9 cSt")]
    for _ in range(200):
        normal = choose([OIL, GAS, MIXED]) | dict([choose(pool)])
        fields = with_cases(normal, Other=dict([choose(pool), choose(pool)]))
        typed = dict(choose(pool) for _ in range(3)) | {"stream": "1"}
        taken = Streams([Stream("1", fields)], Context()).inherit(typed)
        assert typed.items() <= taken.merged(typed).items()
        resolve_inheriting(RESOLVER, [(typed, taken)])


def test_a_suggestion_does_not_depend_on_the_order_of_the_streams():
    streams = [Stream(name, OIL) for name in ("101", "0101", "101.0")]
    forth, back = (
        Streams(some, Context()).inherit({"stream": "S101"}) for some in (streams, streams[::-1])
    )
    assert forth.lacking[1].endswith("try 0101, 101, 101.0")
    assert forth == back
