"""Records that release 1.0 made of invented networks."""

import json
from pathlib import Path

import pytest

from calcs import NoSolutionError
from calcs.context import Context
from calcs.corrections import Recorded, corrections_since
from calcs.fingerprint import fingerprint, warning_keys
from calcs.kind import Monitor
from calcs.network.kind import KIND
from calcs.replay import mismatches
from tests.calcs.network.builders import network, node, pipe, pump, replayed

RECORDS = json.loads(Path(__file__).with_name("release_1_0_records.json").read_text("utf-8"))


def corrections_of(record):
    return [one.name for one in corrections_since(KIND.name, 1) if one.may_affect(record)]


@pytest.mark.parametrize(
    ("name", "correction"),
    [
        ("stalled-pump", "network-stall"),
        ("cut-off-loop", "network-fill-valve"),
        ("shut-valve-passes", "network-lossless-flow"),
        ("air-riser", "network-outside-air"),
    ],
)
def test_a_wrong_answer_is_named_by_its_correction(name, correction):
    record = KIND.open_record(RECORDS[name])
    again = KIND.compute(record.resolved, Monitor())
    assert corrections_of(record) == [correction]
    assert mismatches(record.result, again) or warning_keys(again) > warning_keys(record.result)


def test_a_short_circuit_is_now_refused():
    record = KIND.open_record(RECORDS["connector-short"])
    assert corrections_of(record) == ["network-lossless-flow"]
    with pytest.raises(NoSolutionError, match="Tie"):
        KIND.compute(record.resolved, Monitor())


@pytest.mark.parametrize("name", ["compressed-air", "seeping-valve"])
def test_a_fair_answer_stays_current_and_replays(name):
    record = KIND.open_record(RECORDS[name])
    assert corrections_of(record) == []
    now = KIND.read(record.given, Context())
    # An upgrade accepts the ratings that its pipes have gained.
    assert fingerprint(now).numbers == fingerprint(record.resolved).numbers
    assert warning_keys(now) == warning_keys(record.resolved)
    assert KIND.recheck(record.resolved, record.result) == []


@pytest.mark.parametrize(
    ("stopped", "corrections"),
    [({"speed": 0}, ["network-stopped-pump"]), ({"status": "closed"}, [])],
)
def test_a_control_starts_a_stopped_pump(stopped, corrections):
    given = network(
        [node("Well", head=0), node("Tank", head=10), node("A", demand=0.01)],
        [pump("U", "Well", "A", (0.01, 40), **stopped), pipe("1", "Tank", "A", check_valve=True)],
        controls=[
            {"link": "U", "node": "A", "when": "below", "pressure": "2 barg", "status": "open"}
        ],
    )
    # The pump meets the whole demand, which is its duty point.
    assert replayed(given)["nodes"]["A"]["head_m"] == pytest.approx(40)
    assert corrections_of(Recorded(given, *KIND.run(given, Context()))) == corrections
