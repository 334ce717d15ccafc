from typing import get_args

import pytest

from calcs import calculate
from calcs.context import Context
from calcs.model import validate
from calcs.network.inp.reader import read_inp
from calcs.network.inp.units import FlowUnits
from calcs.network.inp.writer import write_inp
from calcs.network.inputs import NetworkInput
from calcs.network.kind import KIND
from tests.calcs.network.builders import network, node, pipe, pump, valve
from tests.support.epanet import agreement, epanet_solution

LONG = "A name of well over thirty-one characters"
# Each row has something that EPANET would refuse if it were written as it stands.
AWKWARD = network(
    [
        node("Feed drum", elevation=4, pressure="6 barg", x=1, y=2),
        node("[A];", demand="2 t/h"),
        node(f"{LONG} 1", emitter_flow="3 m3/h", emitter_pressure="2 bar"),
        node(f"{LONG} 2"),
        node("C"),
        node("D"),
        node("Tank", elevation=25, level=0),
        node("Spare"),
    ],
    [
        valve("prv", "PCV 1", "Feed drum", "[A];", pressure="5 barg"),
        valve("prv", "PCV 2", "[A];", f"{LONG} 1", pressure="3 barg"),
        pipe("smooth", f"{LONG} 1", f"{LONG} 2", roughness=0, fittings=[{"type": "globe-valve"}]),
        pipe("stub", f"{LONG} 2", "C", 0),
        pump("P-1", "C", "D", (0.02, 15), speed=0.9, efficiency=0.7),
        valve("fcv", "FV", "D", "Tank", flow="40 m3/h"),
        pipe("shut", "C", "D", status="closed", check_valve=True),
    ],
    fluid={"density": 850, "viscosity": "2 cP"},
    friction="swamee-jain",
)


def export(given, title="Test"):
    return write_inp(validate(NetworkInput, given), KIND.read(given, Context()), title)


@pytest.mark.parametrize("units", get_args(FlowUnits))
def test_epanet_solves_an_awkward_network_to_our_answer(tmp_path, units):
    path = tmp_path / "out.inp"
    path.write_text(export(AWKWARD | {"epanet_flow_units": units}, "[END]\n;x").text, "utf-8")
    theirs, ours = epanet_solution(path), calculate("network", AWKWARD)
    for name in "CD":
        assert theirs.heads[name] == pytest.approx(ours["nodes"][name]["head_m"], abs=0.02)
    assert theirs.flows["PCV_1"] == pytest.approx(ours["links"]["PCV 1"]["flow_m3_s"], rel=1e-3)
    read_back = calculate("network", read_inp(path.read_bytes()).input)
    assert agreement(read_back, theirs) == pytest.approx((1, 0), abs=1e-3)


def test_what_cannot_be_expressed_is_said_and_written_in_the_file():
    exported = export(AWKWARD)
    for words in (
        "'Feed drum' (now Feed_drum)",
        "node Spare",
        "tank Tank",
        "pipe stub",
        "fittings of pipe smooth",
        "pipe shut",
        "valves PCV 1, PCV 2 and FV",
        "pump P-1",
        "friction formula",
    ):
        assert any(words in note for note in exported.notes), words
    assert "; EPANET refuses a node with no link" in exported.text


def test_tee_losses_are_said_to_be_left_out():
    tees = [{"node": "Split", "run": ["Header", "A"], "branch": "B"}]
    assert any("tee losses" in note for note in export(KIND.example | {"tees": tees}).notes)
    assert not any("tee losses" in note for note in export(KIND.example).notes)
