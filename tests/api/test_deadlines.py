"""A clock that jumps each time that it is read stands in for slow work."""

from itertools import count
from types import SimpleNamespace

import pytest
from django.urls import reverse

from calcs.kinds import KIND_NAMES, get_kind
from pipesizer import deadline
from pipesizer.changes.networks import create_network
from pipesizer.portal.lines.sizing import size_at_once
from pipesizer.records.reading import printed_report
from tests.calcs.network.builders import PLANT
from tests.support.project import add_line, run_job, run_jobs

PIPE = get_kind("pressure-drop").example


@pytest.fixture
def slow_clock(monkeypatch):
    def start(step):
        ticks = count(0, step)
        clock = SimpleNamespace(monotonic=lambda: next(ticks), thread_time=lambda: 0)
        monkeypatch.setattr(deadline, "time", clock)

    return start


# The quick estimates, the valve and the orifice are closed formulas, or all but.
@pytest.mark.parametrize(
    "kind", sorted({*KIND_NAMES} - {"network-design", "quick-diameter", "control-valve", "orifice"})
)
def test_every_kind_that_iterates_stops_at_the_deadline(api, slow_clock, kind):
    slow_clock(100)
    refusal = api("POST", f"calculators/{kind}/", get_kind(kind).example, expect=422).json()
    assert refusal["code"] == "deadline"
    assert "after 20 s" in refusal["message"]


def test_a_study_gives_the_points_that_it_reached(api, slow_clock):
    study = {"kind": "pressure-drop", "input": PIPE, "parameter": "flow", "points": 200}
    study |= {"start": "10 m3/h", "stop": "20 m3/h"}
    slow_clock(0.1)
    answer = api.post("studies/", study)
    assert 0 < len(answer["points"]) < 200
    assert answer["warnings"] == [
        f"The study was stopped after {len(answer['points'])} of 200 points."
    ]
    assert all(point["failure"] is None for point in answer["points"])


def test_a_study_stops_while_it_is_still_reading_a_huge_input(api, slow_clock):
    given = PIPE | {"segments": [{"length": "1 m"}] * 1000}
    study = {"kind": "pressure-drop", "input": given, "parameter": "segments.999.length"}
    slow_clock(0.1)
    refusal = api("POST", "studies/", study | {"start": 1, "stop": 2}, expect=422).json()
    assert refusal["code"] == "deadline"


def test_a_calculators_page_says_so_and_keeps_its_form(signed_in, project, slow_clock):
    slow_clock(100)
    page = signed_in("engineer").get(reverse("calculator", args=["flow-rate"]))
    assert "stopped after 20 s" in page.context["no_answer"]


def test_a_slow_line_is_left_to_a_job(actors, project, slow_clock):
    line = add_line(actors["engineer"], project)
    slow_clock(100)
    size_at_once(actors["engineer"], project, [line.pk])
    assert not project.records.exists()
    run_jobs()
    assert project.records.count() == 1


def test_a_slow_pump_chart_is_left_off_a_page_but_not_off_a_sheet(
    signed_in, actors, project, slow_clock
):
    plant = create_network(actors["engineer"], project, "Plant", PLANT)
    run_job(actors["engineer"], project, "calculate")
    record, client = project.records.get(), signed_in("viewer")
    slow_clock(100)
    for address in (reverse("network-pumps", args=[plant.pk]), f"/records/{record.pk}/"):
        assert "The chart of pump P-1 is left out" in client.get(address).text
    sheet = printed_report(record, project.display)
    titles = [one.title for part in sheet.sections for one in part.blocks if one.type == "chart"]
    assert "Pump P-1 and its system" in titles
