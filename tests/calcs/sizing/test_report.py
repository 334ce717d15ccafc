"""What a line's report leads with, what it folds and what it prints."""

import math

import pytest

from calcs.context import Context
from calcs.sizing.kind import KIND
from calcs.units.display import Display
from calcs.units.prose import in_readers_units
from tests.support.sorts_of_line import OIL, SORTS_OF_LINE

US = Display("US")


def report_of(fields, display=US):
    given = {name: text for name, text in fields.items() if text}
    return KIND.illustrated_report(given, *KIND.run(given, Context()), display)


def why(fields):
    """The first sentence, and the sizes that are listed under it."""
    blocks = report_of(fields).sections[0].blocks
    table = next(block for block in blocks if block.type == "table")
    return blocks[0].text, [row[0] for row in table.rows]


def test_a_plain_line_shows_only_why_and_prints_what_redoes_it():
    report = report_of(OIL)
    assert [one.title for one in report.open_sections] == ["Why this size"]
    assert [one.title for one in report.sections if not one.printed] == ["All sizes", "Yearly cost"]
    assert [(fact.label, fact.value) for fact in report.duty[:4]] == [
        ("Fluid", "Naphtha, liquid"),
        ("Flow", "880 gpm"),
        ("Pressure", "89.7 psia"),
        ("Temperature", "104 °F"),
    ]


@pytest.mark.parametrize("flow", ["400 scfm", "2000 lb/h"])
def test_the_duty_has_the_flow_of_the_sort_that_was_given(flow):
    assert report_of(SORTS_OF_LINE["gas"] | {"flow": flow}).duty[1].value == flow


def test_the_volume_of_a_flashing_line_is_called_typed_only_as_it_was_typed():
    fields = {"fluid": "Water", "upstream_pressure": "10 barg", "pressure": "2 barg"}
    report = report_of(fields | {"flow": "10 m3/h", "length": "20 m"}, Display())
    assert report.duty[1] == ("Flow", "10 m³/h of liquid", "typed")
    inputs = next(one for one in report.sections if one.title.startswith("Inputs")).blocks[0]
    (both_phases,) = (fact for fact in inputs.rows if fact.label == "Flow, Q")
    assert both_phases.source == "from the liquid's volume before it flashes"


def test_the_sentence_gives_the_figure_on_which_the_next_size_down_fails():
    words, sizes = why(OIL | {"max_velocity": "8 ft/s", "design_margin": "1"})
    # 880 US gal/min through a bore of 6.065 in.
    speed = 880 * 231 / 60 / (math.pi / 4 * 6.065**2) / 12
    assert sizes == ["6", "8", "10"]
    assert words.startswith("NPS 8 is the cheapest stocked size that passes the 'liquid' criteria")
    assert f"NPS 6 fails on largest velocity ({speed:.2f} ft/s against 8 ft/s)" in words
    assert ", and NPS 10 costs" in words


def test_the_smallest_size_has_one_neighbour():
    words, sizes = why(OIL | {"flow": "0.2 gpm"})
    assert "nothing smaller is stocked" in words
    assert sizes == ["½", "¾"]


def test_an_adopted_size_leads_with_its_reason_and_shows_the_limits_that_it_fails():
    fields = SORTS_OF_LINE["adopted"] | {"adopted_size": "3"}
    (words, sizes), report = why(fields), report_of(fields)
    assert words.startswith("NPS 3 is adopted in place of the recommended NPS 6")
    assert words.endswith("Reason: No room on the rack.")
    assert sizes == ["3", "4", "6", "8"]
    assert "Limits" in [one.title for one in report.open_sections]
    assert report.faults[0].startswith("The adopted size, NPS 3, fails")
    assert set(report.faults) <= set(report.warnings)


def failed_rows(fields):
    """The first cell of each, by section."""
    return {
        section.title: [block.rows[at][0] for at in block.failed]
        for section in report_of(fields).sections
        for block in section.blocks
        if block.type == "table" and block.failed
    }


def test_only_what_the_pipe_to_buy_fails_is_shown_as_failed():
    assert failed_rows(SORTS_OF_LINE["cases"]) == {}
    assert failed_rows(SORTS_OF_LINE["class-fails"]) == {"Does the class hold?": ["Design"]}
    # 880 gpm runs at 9.8 ft/s in NPS 6, and 1400 gpm at 15.5 ft/s.
    limited = {"max_flow": "1400 gpm", "max_velocity": "12 ft/s", "adopted_size": "6"}
    failed = failed_rows(SORTS_OF_LINE["adopted"] | limited)
    assert (failed["Why this size"], failed["Cases"]) == (["6"], ["Maximum"])
    assert "Largest velocity" in failed["Limits"]


def test_where_limits_conflict_the_sizes_at_both_edges_are_shown():
    fields = SORTS_OF_LINE["slurry"] | {"max_velocity": "1 ft/s"}
    (table,) = report_of(fields).sections[0].blocks[-1:]
    verdicts = [row[-1] for row in table.rows]
    assert len(verdicts) <= 4
    assert verdicts[0].startswith("Fails on largest velocity")
    assert "deposit velocity" not in verdicts[0]
    assert verdicts[-1] == "Fails on deposit velocity"


@pytest.mark.parametrize(("sort", "is_open"), [("liquid", False), ("class-fails", True)])
def test_the_check_of_the_class_is_open_only_where_it_fails(sort, is_open):
    titles = [one.title for one in report_of(SORTS_OF_LINE[sort]).open_sections]
    assert ("Does the class hold?" in titles) is is_open


def test_a_hint_has_its_figures_in_the_readers_units():
    hint = "As in 7 barg, at 20 °C; unless given, 0.7 bar or 1 m. Re 4000 means turbulent."
    assert in_readers_units(hint, Display()) == hint
    assert in_readers_units(hint, US) == (
        "As in 100 psig, at 68 °F; unless given, 10 psi or 3.3 ft. Re 4000 means turbulent."
    )
