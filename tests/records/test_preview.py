import pytest

from calcs.basis import read_basis
from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.projects import set_basis
from pipesizer.records.models import is_stale
from pipesizer.records.preview import preview_basis
from tests.support.project import WATER, add_line, run_job

DEAR_POWER = {"economics": {"energy_price_per_kwh": 0.6}}
SLOW = {"criteria": {"liquid": {"max_velocity": "0.02 m/s"}}}
PAID_ONCE = {"economics": {"type": "first-cost", "pump_price": "90 /kW", "pipe_price": "9 /(mm.m)"}}


@pytest.fixture
def outcomes(actors, project):
    """Sizes a varied list for real, and gives each line's summary."""
    lines = [WATER | {"flow": f"{2**power} m3/h"} for power in range(11)]
    lines += [WATER | {"length": ""}, WATER | {"flow": ""}]
    lines += [WATER | {"adopted_size": "10", "adoption_reason": "Spare pipe"}]
    edits = [LineEdit(None, line | {"tag": f"L-{at}"}) for at, line in enumerate(lines)]
    save_lines(actors["engineer"], project, edits)

    def size():
        run_job(actors["engineer"], project, "line-sizing")
        return {one.line.tag: one.failure or one.summary for one in project.calculations.all()}

    return size


@pytest.mark.parametrize("given", [DEAR_POWER, SLOW, PAID_ONCE])
def test_the_preview_is_what_saving_and_recalculating_gives(actors, project, outcomes, given):
    before, events = outcomes(), project.chain.events.count()
    preview = preview_basis(project, read_basis(given))
    assert project.chain.events.count() == events
    set_basis(actors["engineer"], project, given)
    assert preview.stale_records == project.calculations.filter(is_stale()).count()
    after = outcomes()
    sizes = {tag: (before[tag].get("nps"), after[tag].get("nps")) for tag in before}
    moved = {tag: pair for tag, pair in sizes.items() if pair[0] != pair[1]}
    assert moved
    assert {one.tag: (one.before.nps, one.after.nps) for one in preview.changes} == moved
    whole = [tag for tag, pair in sizes.items() if all(pair) and tag != "L-11"]
    for total, summaries in ((preview.before, before), (preview.after, after)):
        assert total.cost == pytest.approx(sum(summaries[tag]["annual_cost"] for tag in whole))


def test_the_saving_is_that_of_a_line_whose_present_size_is_the_old_one(actors, project):
    add_line(actors["engineer"], project, current_size="6")
    preview = preview_basis(project, read_basis(DEAR_POWER))
    set_basis(actors["engineer"], project, DEAR_POWER)
    run_job(actors["engineer"], project, "line-sizing")
    assert preview.changes[0].before.nps == 6
    assert preview.saving == pytest.approx(project.calculations.get().summary["annual_saving"])
    assert preview.stale_records == 0


def test_a_tighter_limit_costs_money_and_is_named(actors, project):
    add_line(actors["engineer"], project)
    trial = read_basis({"criteria": {"liquid": {"max_velocity": "0.5 m/s"}}})
    (change,) = preview_basis(project, trial).changes
    assert change.saving < 0
    assert change.old_size_fails == ["max_velocity"]


def test_a_short_list_keeps_the_largest_changes_and_counts_them_all(project, outcomes):
    every = preview_basis(project, read_basis(DEAR_POWER), most=None)
    short = preview_basis(project, read_basis(DEAR_POWER), most=2)
    assert short.changed == len(every.changes) > 2
    assert [one.saving for one in short.changes] == sorted(one.saving for one in every.changes)[
        :-3:-1
    ]


def test_display_units_change_nothing(project, outcomes):
    outcomes()
    preview = preview_basis(project, read_basis({"units": "US"}))
    assert (preview.changed, preview.stale_records, preview.saving) == (0, 0, 0)
