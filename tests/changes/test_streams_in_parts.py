"""A long change to streams on SQLite: a line and its stream always move together."""

import pytest

from pipesizer.changes import in_parts, saving_parts
from pipesizer.changes.lines import LineEdit, delete_lines, save_lines
from pipesizer.changes.saving_parts import finish_change
from pipesizer.changes.signatures import sign_records
from pipesizer.changes.stream_edits import StreamEdit
from pipesizer.changes.streams import save_streams
from pipesizer.changes.waiting import waiting_parts
from pipesizer.errors import ConflictError
from pipesizer.jobs.handlers import balance_import
from pipesizer.jobs.models import Queue
from pipesizer.jobs.run import claim, run_chunk
from pipesizer.jobs.submit import submit
from pipesizer.jobs.sweep import release
from pipesizer.records.derived import from_stream
from pipesizer.records.freshness import refresh_project
from pipesizer.records.subjects import Subjects
from tests.changes.test_in_parts import Killed, kill, undo_job
from tests.support.parts import after_call
from tests.support.project import add_line, run_job, run_jobs

pytestmark = pytest.mark.usefixtures("small_parts")
NAMES = ("101", "102", "103")


def balance(flow, names=NAMES):
    head = "Stream No,Phase,Mass Flow (kg/h),Pressure (bara),Temperature (C),"
    rows = "".join(f"{name},Liquid,{flow},5,25,997,0.9\n" for name in names)
    return "balance.csv", f"{head}Mass Density (kg/m3),Viscosity (cP)\n{rows}".encode()


def load(actor, project, upload, **parameters):
    job = run_job(actor, project, "balance-import", parameters, upload)
    assert job.status == "succeeded", job.message
    return job


def flows(project):
    return [line.used_fields.get("flow") for line in project.lines.order_by("pk")]


def assert_verified(actor, project):
    job = run_job(actor, project, "verify")
    assert job.status == "succeeded", job.message


def assert_settled(actor, project):
    """Every line is as it would be if it were typed in now."""
    subjects = Subjects(project)
    for line in project.lines.all():
        assert (line.inherited, line.stream_key, line.stream_name) == from_stream(line, subjects)
    assert refresh_project(project) == 0
    assert not waiting_parts(project).exists()
    assert_verified(actor, project)


def after_each_part(monkeypatch, act):
    save_part = saving_parts._save_part

    def watched(*arguments):
        next_part = save_part(*arguments)
        act()
        return next_part

    monkeypatch.setattr(saving_parts, "_save_part", watched)


@pytest.fixture
def listed(small_parts, actors, project):
    """Two lines on each stream, and no balance yet."""
    for name in NAMES:
        for side in "AB":
            fields = {"tag": f"{name}-{side}", "stream": name, "length": "50 m"}
            save_lines(actors["engineer"], project, [LineEdit(None, fields)])
    return project


@pytest.fixture
def sized(listed, actors):
    load(actors["engineer"], listed, balance(30000))
    run_job(actors["engineer"], listed, "line-sizing")
    return listed


def test_an_approval_lapses_in_the_transaction_that_changes_its_stream(actors, sized, monkeypatch):
    records = list(sized.records.values_list("pk", flat=True))
    sign_records(actors["checker"], sized, records, "checked")
    assert len(sign_records(actors["approver"], sized, records, "approved").signed) == 6
    lapsed = []

    def look():
        for line in sized.lines.all():
            flow = sized.streams.get(name=line.fields["stream"]).fields["flow"]
            assert line.used_fields["flow"] == flow
            assert line.calculation.approval_lapsed == (flow == "60000 kg/h")
        lapsed.append(sum(one.approval_lapsed for one in sized.calculations.all()))

    after_each_part(monkeypatch, look)
    job = load(actors["engineer"], sized, balance(60000))
    assert (job.result["changed"], lapsed) == (3, [2, 4, 6])
    assert_settled(actors["engineer"], sized)


def test_others_work_between_the_parts_and_are_not_undone(actors, sized, monkeypatch):
    colleague, last = actors["manager"], sized.lines.get(tag="103-B")

    def between():
        save_lines(colleague, sized, [LineEdit(last.pk, {"length": "9 m"})])
        add_line(colleague, sized, "NEW", stream="103", flow="")
        with pytest.raises(ConflictError, match="still being saved"):
            delete_lines(colleague, sized, [last.pk])
        record = last.calculation.latest().pk
        waiting = sized.lines.get(tag="103-A").calculation.latest().pk
        assert sign_records(actors["checker"], sized, [record, waiting], "checked").signed == []

    calls = after_call(monkeypatch, saving_parts, "_save_part", between)
    job = load(actors["engineer"], sized, balance(60000))
    assert calls
    assert flows(sized) == ["60000 kg/h"] * 7
    assert undo_job(actors["engineer"], job).result["streams"]["changed"] == 3
    assert flows(sized) == ["30000 kg/h"] * 7
    assert sized.lines.get(pk=last.pk).fields["length"] == "9 m"
    assert_settled(colleague, sized)


def test_an_edit_of_a_stream_comes_after_the_whole_change(actors, sized, monkeypatch):
    edit = StreamEdit(sized.streams.get(name="103").pk, {"flow": "9000 kg/h"})
    after_call(
        monkeypatch,
        saving_parts,
        "_save_part",
        lambda: save_streams(actors["manager"], sized, [edit]),
    )
    load(actors["engineer"], sized, balance(60000))
    assert flows(sized) == ["60000 kg/h"] * 4 + ["9000 kg/h"] * 2
    assert_settled(actors["engineer"], sized)


def test_lines_whose_stream_is_missing_are_told_of_all_the_new_ones(actors, listed, monkeypatch):
    engineer = actors["engineer"]
    add_line(engineer, listed, "OLD", stream="1033")

    def between():
        add_line(engineer, listed, "NEW", stream="1033")
        assert_verified(engineer, listed)

    calls = after_call(monkeypatch, saving_parts, "_save_part", between)
    submit(engineer, listed, "balance-import", upload=balance(30000))
    run_chunk(claim(Queue.BULK, ""))
    assert calls
    for tag in ("OLD", "NEW"):
        assert "try 103" in listed.lines.get(tag=tag).inheritance.lacking[1]
    assert_settled(engineer, listed)


def test_undoing_the_first_balance_leaves_lines_as_they_were(actors, listed):
    before = list(listed.lines.order_by("pk").values_list("inherited", "calculation__failure"))
    job = load(actors["engineer"], listed, balance(30000))
    assert undo_job(actors["engineer"], job).result["streams"]["deleted"] == 3
    now = listed.lines.order_by("pk").values_list("inherited", "calculation__failure")
    assert list(now) == before
    assert_settled(actors["engineer"], listed)


def test_streams_may_swap_names_and_take_a_deleted_ones(actors, sized):
    first, second, third = sized.streams.order_by("name").values_list("pk", flat=True)
    edits = [
        StreamEdit(first, {"name": "102", "flow": "1000 kg/h"}),
        StreamEdit(None, {"name": "103", "flow": "3000 kg/h"}),
        StreamEdit(second, {"name": "101", "flow": "2000 kg/h"}),
    ]
    ids = save_streams(actors["engineer"], sized, edits, delete={third: None})
    assert ids == [first, sized.streams.get(name="103").pk, second]
    assert flows(sized)[::2] == ["2000 kg/h", "1000 kg/h", "3000 kg/h"]
    assert_settled(actors["engineer"], sized)


@pytest.mark.parametrize(
    ("most", "owner", "name"),
    [(4, saving_parts, "_save_part"), (100, balance_import, "apply_balance")],
)
def test_a_job_that_is_killed_makes_its_change_once(actors, listed, monkeypatch, most, owner, name):
    monkeypatch.setattr(in_parts, "MOST_AT_ONCE", most)
    job = submit(actors["engineer"], listed, "balance-import", upload=balance(30000))
    after_call(monkeypatch, owner, name, kill)
    with pytest.raises(Killed):
        run_chunk(claim(Queue.BULK, "dead"))
    release("dead", "it was killed")
    run_jobs()
    job.refresh_from_db()
    assert (job.status, job.result["added"]) == ("succeeded", 3)
    assert flows(listed) == ["30000 kg/h"] * 6
    assert undo_job(actors["engineer"], job).result["streams"]["deleted"] == 3


def test_anyone_can_finish_it_in_its_authors_name(actors, sized, monkeypatch):
    edits = [StreamEdit(one.pk, {"flow": "9000 kg/h"}) for one in sized.streams.all()]
    after_call(monkeypatch, saving_parts, "_save_part", kill)
    with pytest.raises(Killed):
        save_streams(actors["manager"], sized, edits)
    finish_change(sized)
    assert flows(sized) == ["9000 kg/h"] * 6
    assert all("manager" in one.editors for one in sized.calculations.all())
    assert_settled(actors["engineer"], sized)
