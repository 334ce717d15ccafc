import math

import fluids
import pytest

from calcs import InputError, NoSolutionError, calculate
from tests.calcs.network.builders import (
    PLANT,
    WATER,
    WEIGHT,
    flags,
    link,
    network,
    node,
    pipe,
    pump,
    replayed,
    solve,
    valve,
    warning_codes,
)
from tests.calcs.network.closed_loops import closed_loop

HOT = {"density": 965, "viscosity": 3e-4, "vapour_pressure": "0.7 bara"}


def between(upstream, downstream, item, **options):
    nodes = [node("In", pressure=upstream), node("Out", pressure=downstream)]
    return replayed(network(nodes, [item], **options))["links"][item["id"]]


@pytest.mark.parametrize("outlet", [6e5, 1.2e5])
@pytest.mark.parametrize("ends", [("In", "Out"), ("Out", "In")])
def test_a_control_valve_passes_what_its_kv_was_sized_for(outlet, ends):
    row = between(7e5, outlet, link("control-valve", "V", *ends, kv=80, opening=50), fluid=HOT)
    flow = abs(row["flow_m3_s"])
    sized = fluids.size_control_valve_l(965, 0.7e5, 22.064e6, 3e-4, 7e5, outlet, flow, FL=0.9)
    assert sized == pytest.approx(40, rel=1e-3)
    assert row.get("flags") == (["choked-link"] if outlet < 2e5 else None)


def test_a_demand_that_a_valve_chokes_on_is_not_met():
    with pytest.raises(NoSolutionError, match="chokes in link V"):
        solve(
            [node("In", pressure=3e5), node("A", demand=0.02)],
            [link("control-valve", "V", "In", "A", kv=10)],
        )


def test_an_orifice_loses_its_permanent_loss():
    plate = link("orifice", "FO", "In", "Out", inner_diameter=0.1, orifice_diameter=0.05)
    row = between(5e5, 4.6e5, plate)
    taps = {"D": 0.1, "D2": 0.05, "P1": 5e5, "P2": 5e5 - row["differential_pa"]}
    mass_flow = fluids.differential_pressure_meter_solver(
        **taps, rho=1000, mu=1e-3, k=1e20, meter_type="ISO 5167 orifice", taps="flange"
    )
    c = fluids.C_Reader_Harris_Gallagher(0.1, 0.05, 1000, 1e-3, mass_flow, "flange")
    assert row["flow_m3_s"] * 1000 == pytest.approx(mass_flow, rel=1e-4)
    assert fluids.dP_orifice(*taps.values(), c) == pytest.approx(0.4e5, rel=1e-4)


def test_an_outlet_loses_its_velocity_head_and_feeds_nothing_back():
    result = solve(
        [node("Tank", level=5), node("Low", outlet=True), node("High", elevation=9, outlet=True)],
        [pipe("Down", "Low", "Tank", 0), pipe("Up", "Tank", "High")],
    )
    assert result["links"]["Down"]["velocity_m_s"] == pytest.approx(math.sqrt(2 * 9.80665 * 5))
    assert result["links"]["Up"]["flow_m3_s"] == 0
    assert warning_codes(result) == []


@pytest.mark.parametrize(
    ("flow", "head", "flagged"), [(0.005, 41, True), (0.015, 42, True), (0.03, 36, False)]
)
def test_a_drooping_curve_is_followed_and_its_unstable_part_flagged(flow, head, flagged):
    points = (0, 40), (0.01, 42), (0.02, 42), (0.04, 30)
    result = solve([node("R", head=0), node("A", demand=flow)], [pump("P", "R", "A", *points)])
    assert result["nodes"]["A"]["head_m"] == pytest.approx(head)
    assert flags(result) == ({"P": ["unstable-duty"]} if flagged else {})


@pytest.mark.parametrize("k", [50, 500, 5000, 50_000])
def test_drooping_pumps_in_parallel_find_a_duty_on_their_curves(k):
    points = (0, 40), (0.01, 42), (0.02, 40), (0.04, 25)
    pumps = [pump(name, "R", "A", *points, speed=speed) for name, speed in (("P", 1), ("Q", 0.99))]
    nodes = [node("R", head=0), node("A"), node("S", head=20)]
    result = replayed(network(nodes, [*pumps, pipe("Main", "A", "S", k=k)]))
    assert result["supply_m3_s"] > 0.0005


def test_efficiency_and_npsh_follow_their_curves_and_the_speed():
    given = PLANT["links"][0] | {"from": "R", "to": "A", "speed": 0.8}
    nodes = [node("R", head=0), node("A", demand=0.016)]
    row = solve(nodes, [given], fluid=WATER | {"vapour_pressure": "0.9 bara"})["links"]["P-1"]
    assert row["shaft_power_w"] == pytest.approx(WEIGHT * 0.016 * 37 * 0.64 / 0.6)
    assert row["npsh_required_m"] == pytest.approx(3 * 0.64)
    assert row["flags"] == ["low-npsh"]


@pytest.mark.parametrize("corrected", [False, True])
def test_a_viscous_liquid_is_flagged_unless_the_curve_allows_for_it(corrected):
    result = solve(
        [node("R", head=0), node("A", demand=0.01)],
        [pump("P", "R", "A", (0.01, 30), viscosity_corrected=corrected)],
        fluid={"density": 900, "viscosity": "200 cSt"},
    )
    assert flags(result) == ({} if corrected else {"P": ["viscous"]})


@pytest.mark.slow
def test_closed_loops_sit_at_their_fill_pressure():
    for seed in range(77):
        given, heads, flow = closed_loop(seed)
        result = replayed(given)
        found = {name: result["nodes"][name]["head_m"] for name in heads}
        assert found == pytest.approx(heads, abs=1e-3), seed
        assert result["links"]["Supply"]["flow_m3_s"] == pytest.approx(flow, abs=1e-6), seed
        assert result["links"]["Relief"]["status"] == "closed", seed


def test_the_way_that_a_pipe_is_drawn_stops_no_pump():
    def pumped(*ends):
        nodes = [node("Well", head=0), node("A"), node("C", demand=0.002), node("Tank", head=40)]
        links = [
            pump("P", "Well", "A", power=2000),
            valve("prv", "V", "A", "C", pressure="4 barg"),
            pipe("Drawn", *ends, 2000, 0.2),
        ]
        return solve(nodes, links, constants="epanet")["links"]["P"]["flow_m3_s"]

    assert pumped("Tank", "C") == pytest.approx(pumped("C", "Tank"))
    assert pumped("Tank", "C") > 0.002


@pytest.mark.parametrize(
    ("item", "demand", "code"),
    [
        (pipe("1", "R", "A", bore=80), 0.01, "implausible-bore"),
        (pipe("1", "R", "A", bore=4), 0.01, "implausible-bore"),
        (pipe("1", "R", "A", 5000, 0.02), -0.002, "implausible-pressure"),
        (pipe("1", "R", "A", 0), 5, "implausible-speed"),
        (link("control-valve", "V", "R", "A", cv=50, opening=0), 0.01, "cut-off"),
    ],
)
def test_an_absurd_answer_has_a_fault(item, demand, code):
    result = solve([node("R", head=30), node("A", demand=demand)], [item])
    assert [one["code"] for one in result["findings"] if one["level"] == "fault"] == [code]


def test_valves_that_could_lose_nothing_or_less_are_refused():
    nodes = [node("R", head=30), node("A", demand=0.01)]
    with pytest.raises(NoSolutionError, match="valve V"):
        solve(nodes, [valve("pcv", "V", "R", "A", opening=40)])
    with pytest.raises(InputError, match="throttled_k: cannot be negative"):
        solve(nodes, [valve("tcv", "V", "R", "A", throttled_k=-4)])


@pytest.mark.parametrize(("flow", "codes"), [(0.011, []), (0.012, ["over-limit"])])
def test_a_pipe_is_held_to_its_criteria(flow, codes):
    """The starting set for pump suctions allows 1.5 m/s, which is 0.01178 m³/s in this bore."""
    nodes = [node("R", head=30), node("A", demand=flow)]
    assert warning_codes(solve(nodes, [pipe("1", "R", "A")], criteria="pump-suction")) == codes


@pytest.mark.parametrize(("celsius", "codes"), [(20, []), (250, ["pipes-above-rating"])])
def test_a_pipe_is_held_to_its_class_at_temperature(celsius, codes):
    """Class 150 carbon steel flanges hold 19.6 barg when cold, and 12.1 at 250 °C."""
    result = solve(
        [node("R", pressure="13 barg"), node("A", demand=0.01)],
        [link("pipe", "1", "R", "A", pipe_class="150", nps=4, length=10)],
        fluid=WATER | {"temperature": f"{celsius} degC"},
    )
    assert warning_codes(result) == codes


def test_each_case_equals_the_network_typed_that_way():
    def retyped(**changes):
        rows = {
            key: [row | changes.get(row["id"], {}) for row in PLANT[key]]
            for key in ("nodes", "links")
        }
        return calculate("network", PLANT | rows | {"cases": []})

    cases = replayed(PLANT)["cases"]
    swapped = {"P-1": {"status": "closed"}, "P-2": {"status": "open"}, "Basin": {"level": 1}}
    trimmed = {"P-1": {"speed": 0.9}, "TV": {"opening": 20}, "Tower": {"pressure": "0.5 barg"}}
    assert cases["Spare"]["links"] == retyped(**swapped)["links"]
    assert cases["Fire"]["nodes"] == retyped(Hydrant={"demand": 0.012})["nodes"]
    assert cases["Trim"]["nodes"] == retyped(**trimmed)["nodes"]


def test_a_case_with_no_solution_is_a_fault_and_the_others_stand():
    cases = [{"name": "Peak", "demand_factor": 3}, {"name": "Night", "demand_factor": 0.5}]
    nodes = [node("R", head=30), node("A", demand=0.01)]
    result = replayed(network(nodes, [valve("fcv", "V", "R", "A", flow=0.02)], cases=cases))
    assert result["cases"]["Peak"]["failure"] == "demand-not-met"
    assert result["cases"]["Night"]["supply_m3_s"] == pytest.approx(0.005)
    assert any(words.startswith("Case Peak: The fixed demands") for words in result["warnings"])


def test_every_fault_of_a_case_is_named():
    case = {"name": "base", "closed_links": ["X"], "settings": {"E-1": 1}, "levels": {"A": 1}}
    with pytest.raises(InputError) as caught:
        calculate("network", PLANT | {"cases": [case]})
    keys = [problem.field.removeprefix("cases.0.") for problem in caught.value.problems]
    assert keys == ["name", "closed_links", "settings", "levels"]


AIR = {"density": 11.9, "viscosity": 1.8e-5, "pressure": "10 bara"}


@pytest.mark.parametrize(
    ("fluid", "outlet", "factor", "chokes"),
    [
        # A liquid chokes at a drop of FL²·p1: 8.1 bar in a globe valve, and 3.6 bar at FL 0.6.
        (WATER, "4 bara", {}, False),
        (WATER, "4 bara", {"fl": 0.6}, True),
        # Air chokes at a drop of xT·p1: 7 bar in a globe valve, and 1.5 bar at xT 0.15.
        (AIR, "8 bara", {}, False),
        (AIR, "8 bara", {"xt": 0.15}, True),
    ],
)
def test_a_cv_among_the_fittings_chokes_by_its_own_factor(fluid, outlet, factor, chokes):
    nodes = [node("A", pressure="10 bara"), node("B", pressure=outlet)]
    links = [pipe("P", "A", "B", length=1, fittings=[{"kv": 20} | factor])]
    assert ("would-choke" in warning_codes(solve(nodes, links, fluid=fluid))) == chokes
