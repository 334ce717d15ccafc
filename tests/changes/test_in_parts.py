"""A long change on SQLite: others write between its parts, and it is still one change."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial
from threading import Event

import pytest
from django.db import OperationalError
from django.utils import timezone

from calcs.errors import InputError
from pipesizer.accounts.actor import COMMAND_LINE
from pipesizer.changes import in_parts, saving_parts
from pipesizer.changes.in_parts import LineWork, change_lines
from pipesizer.changes.lines import LineEdit, delete_lines, save_lines
from pipesizer.changes.projects import set_basis
from pipesizer.changes.saving_parts import finish_change, save_free_parts
from pipesizer.changes.signatures import sign_records
from pipesizer.changes.users import delete_user
from pipesizer.changes.waiting import waiting_parts
from pipesizer.errors import ConflictError
from pipesizer.exchange import line_import
from pipesizer.jobs import large
from pipesizer.jobs.abandoned import abandoned_projects
from pipesizer.jobs.handlers.undo import span_of_event
from pipesizer.jobs.models import Queue
from pipesizer.jobs.run import claim, run_chunk
from pipesizer.jobs.submit import submit
from pipesizer.jobs.sweep import release
from pipesizer.verification.stored import check_chain
from tests.support.parts import PART, after_call, elsewhere
from tests.support.project import WATER, add_line, run_job, run_jobs

pytestmark = pytest.mark.usefixtures("small_parts")
TAGS = [f"L-{number}" for number in range(10)]


class Killed(BaseException):
    pass


def kill():
    raise Killed


def listing(tags=TAGS, flow=120):
    rows = "".join(f"{tag},{flow},998,1,250\n" for tag in tags)
    header = "Line No,Flow (m3/h),Density (kg/m3),Viscosity (cP),Length (m)\n"
    return "list.csv", (header + rows).encode()


def flows(project):
    return [line.fields["flow"] for line in project.lines.order_by("pk")]


def edit(actor, project, tag, /, **fields):
    save_lines(actor, project, [LineEdit(project.lines.get(tag=tag).pk, fields)])


def assert_sound(project):
    project.chain.refresh_from_db()
    assert check_chain(project.chain, []).faults == []


def undo_job(actor, job):
    span = {key: job.result[key] for key in ("first_event", "last_event")}
    return run_job(actor, job.project, "undo", span)


@pytest.fixture
def imported(small_parts, actors, project):
    run_job(actors["engineer"], project, "line-import", upload=listing())
    return project


def test_a_transaction_holds_one_part(actors, project, monkeypatch):
    counts, save_part = [], saving_parts._save_part

    def watched(*arguments):
        next_part = save_part(*arguments)
        counts.append(project.lines.count())
        return next_part

    monkeypatch.setattr(saving_parts, "_save_part", watched)
    job = run_job(actors["engineer"], project, "line-import", upload=listing())
    assert (job.status, job.result["added"], counts) == ("succeeded", 10, [4, 8, 10])


def test_undo_leaves_what_others_wrote_between_the_parts(actors, imported, monkeypatch):
    project, colleague = imported, actors["manager"]

    def between():
        add_line(colleague, project, "THEIRS")
        edit(colleague, project, "L-0", length="9 m")
        edit(colleague, project, "L-9", remarks="Seen")

    after_call(monkeypatch, saving_parts, "_save_part", between)
    job = run_job(actors["engineer"], project, "line-import", upload=listing(flow=200))
    assert flows(project) == ["200 m3/h"] * 10 + ["120 m3/h"]
    theirs = project.chain.events.get(subject_label="THEIRS")
    assert job.result["first_event"] < theirs.sequence < job.result["last_event"]
    assert span_of_event(project, theirs).events(project).count() == 1

    undone = undo_job(actors["engineer"], job)
    assert [one["tag"] for one in undone.result["left_alone"]] == ["L-0"]
    assert flows(project) == ["200 m3/h"] + ["120 m3/h"] * 10
    assert project.lines.get(tag="L-9").fields["remarks"] == "Seen"
    assert_sound(project)


def test_what_waits_cannot_be_changed_or_signed(actors, imported, monkeypatch):
    project, colleague = imported, actors["manager"]
    run_job(actors["engineer"], project, "line-sizing")
    last = project.lines.get(tag="L-9")

    def between():
        for clash in (
            lambda: edit(colleague, project, "L-9", flow="1 m3/h"),
            lambda: delete_lines(colleague, project, [last.pk]),
            lambda: add_line(colleague, project, "NEW"),
            lambda: edit(colleague, project, "L-0", tag="NEW"),
        ):
            with pytest.raises(ConflictError, match="still being saved"):
                clash()
        records = project.records.values_list("pk", flat=True)
        assert sign_records(actors["checker"], project, records, "checked").signed == []
        assert_sound(project)

    calls = after_call(monkeypatch, saving_parts, "_save_part", between)
    job = run_job(actors["engineer"], project, "line-import", upload=listing([*TAGS, "NEW"], 200))
    assert (job.status, len(calls)) == ("succeeded", 3)


def test_a_clash_before_it_is_decided_is_planned_again(actors, imported, monkeypatch):
    project, engineer = imported, actors["engineer"]
    preview = run_job(engineer, project, "line-import", {"dry_run": True}, listing(flow=200))
    after_call(
        monkeypatch,
        in_parts,
        "checked_edits",
        lambda: edit(actors["manager"], project, "L-1", flow="7 m3/h"),
    )
    job = run_job(engineer, project, "line-import", {"preview": preview.pk}, listing(flow=200))
    assert job.message.startswith("Nothing was imported")
    assert set(flows(project)) == {"120 m3/h", "7 m3/h"}


RESIZED = [f'6"-P-100{number}' for number in range(10)]


def test_a_line_added_meanwhile_in_another_size_is_matched(actors, project, monkeypatch):
    def add():
        add_line(actors["manager"], project, '4"-P-1009')

    after_call(monkeypatch, in_parts, "checked_edits", add)
    job = run_job(actors["engineer"], project, "line-import", upload=listing(RESIZED))
    assert (job.result["added"], job.result["changed"]) == (9, 1)
    assert sorted(project.lines.values_list("tag", flat=True)) == RESIZED


def test_a_waiting_line_is_not_added_in_another_size(actors, project, monkeypatch):
    def add():
        with pytest.raises(ConflictError, match="still being saved"):
            add_line(actors["manager"], project, '4"-p-1009')

    after_call(monkeypatch, saving_parts, "_save_part", add)
    job = run_job(actors["engineer"], project, "line-import", upload=listing(RESIZED))
    assert (job.status, project.lines.count()) == ("succeeded", 10)


def with_unmarked_sizes():
    name, data = listing([f"150-P-100{number},DN150" for number in range(10)])
    return name, data.replace(b"Line No,", b"Line No,Size,")


def test_a_line_added_meanwhile_in_another_unmarked_size_is_matched(actors, project, monkeypatch):
    def add():
        add_line(actors["manager"], project, "100-P-1009", current_size="DN100")

    after_call(monkeypatch, in_parts, "checked_edits", add)
    job = run_job(actors["engineer"], project, "line-import", upload=with_unmarked_sizes())
    assert (job.result["added"], job.result["changed"], project.lines.count()) == (9, 1, 10)


@pytest.mark.parametrize("tag", ["100-P-1009", "4-P-1009", '4"-P-1009'])
def test_a_waiting_line_with_an_unmarked_size_is_not_doubled(actors, project, monkeypatch, tag):
    def add():
        with pytest.raises(ConflictError, match="still being saved"):
            add_line(actors["manager"], project, tag, current_size="DN100")
        add_line(actors["manager"], project, "150-P-2000", current_size="DN150")

    after_call(monkeypatch, saving_parts, "_save_part", add)
    job = run_job(actors["engineer"], project, "line-import", upload=with_unmarked_sizes())
    assert (job.status, project.lines.count()) == ("succeeded", 11)


@pytest.mark.parametrize("meanwhile", ["basis", "sizing", "remark"])
def test_a_part_is_prepared_again_if_what_it_read_moves(actors, imported, monkeypatch, meanwhile):
    project, manager = imported, actors["manager"]
    acts = {
        "basis": lambda: set_basis(manager, project, {"atmospheric_pressure": "0.8 bara"}),
        "sizing": lambda: run_job(manager, project, "line-sizing"),
        "remark": lambda: edit(manager, project, "L-0", remarks="Seen"),
    }
    calls = after_call(monkeypatch, saving_parts, "prepare_lines", acts[meanwhile])
    job = run_job(actors["engineer"], project, "line-import", upload=listing(flow=200))
    assert (job.status, len(calls)) == ("succeeded", 4)
    assert_sound(project)


def test_an_import_that_is_killed_says_so_and_is_finished(actors, project, monkeypatch, signed_in):
    job = submit(actors["engineer"], project, "line-import", upload=listing())
    after_call(monkeypatch, saving_parts, "_save_part", kill)
    with pytest.raises(Killed):
        run_chunk(claim(Queue.BULK, "doomed"))
    assert project.lines.count() == PART
    assert "is being saved" in signed_in("viewer").get("/projects/P1/lines/").text
    release("doomed", "it was killed")
    run_jobs()
    job.refresh_from_db()
    assert (job.status, job.message) == ("succeeded", "Lines: 10 added.")
    assert "is being saved" not in signed_in("viewer").get("/projects/P1/lines/").text
    assert undo_job(actors["engineer"], job).result["deleted"] == 10
    assert_sound(project)


def test_a_change_that_nobody_is_left_to_finish_is_found(api, project, monkeypatch):
    after_call(monkeypatch, saving_parts, "_save_part", kill)
    with pytest.raises(Killed):
        api("PATCH", "projects/P1/lines/", {"lines": [WATER | {"tag": tag} for tag in TAGS]})
    assert abandoned_projects() == []
    project.long_changes.update(last_saved=timezone.now() - timedelta(minutes=1))
    assert abandoned_projects() == [project]
    finish_change(project)
    assert project.lines.count() == 10


@pytest.mark.parametrize("last", [{"flow": "fast"}, {"tag": "L-0"}, {"version": 7}])
def test_a_fault_in_the_last_line_saves_nothing(api, imported, last):
    rows = [{"id": pk, "flow": "5 m3/h"} for pk in imported.lines.values_list("pk", flat=True)]
    rows.sort(key=lambda row: row["id"])
    rows[-1] |= last
    api("PATCH", "projects/P1/lines/", {"lines": rows}, 409 if "version" in last else 400)
    assert set(flows(imported)) == {"120 m3/h"}


def test_the_api_names_the_lines_of_every_part(api, imported):
    ids = sorted(imported.lines.values_list("pk", flat=True))
    rows = [{"id": pk, "flow": "5 m3/h" if pk in ids[:6] else "120 m3/h"} for pk in ids]
    saved = api("PATCH", "projects/P1/lines/", {"lines": [*rows, WATER | {"tag": "NEW"}]}).json()
    assert (saved["changed"], saved["unchanged"]) == (ids[:6], ids[6:])
    assert saved["added"] == [imported.lines.get(tag="NEW").pk]


def test_deleting_and_restoring_go_in_parts(actors, imported):
    engineer = actors["engineer"]
    job = run_job(engineer, imported, "line-import", {"delete_missing": True}, listing(TAGS[:1]))
    assert (job.result["deleted"], imported.lines.count()) == (9, 1)
    assert undo_job(engineer, job).result["restored"] == 9
    assert (imported.lines.count(), imported.long_changes.count()) == (10, 3)
    assert_sound(imported)


def fill_the_disk():
    raise OperationalError("database or disk is full")


def half_imported(api, monkeypatch):
    """The answer to a change whose first part is saved and whose others wait."""
    with monkeypatch.context() as patch:
        after_call(patch, saving_parts, "_save_part", fill_the_disk)
        lines = [WATER | {"tag": tag} for tag in TAGS]
        return api("PATCH", "projects/P1/lines/", {"lines": lines}, expect=503)


def test_an_interrupted_change_is_not_said_to_be_undone(api, project, monkeypatch):
    answer = half_imported(api, monkeypatch)
    assert (answer.json()["code"], "Retry-After" in answer) == ("still-saving", False)
    monkeypatch.setitem(large.MOST, "events", 0)
    monkeypatch.setitem(large.MOST, "lines", 0)
    api("GET", "projects/P1/events.csv")
    assert project.lines.count() == PART
    assert api("GET", "projects/P1/lines.csv").getvalue().count(b"\nL-") == len(TAGS)


def test_a_short_import_follows_the_whole_of_a_long_change(api, actors, project, monkeypatch):
    half_imported(api, monkeypatch)
    run_job(actors["engineer"], project, "line-import", {"delete_missing": True}, listing(["X"]))
    finish_change(project)
    assert [line.tag for line in project.lines.all()] == ["X"]


def test_a_later_part_that_is_ready_first_waits_its_turn(actors, imported, monkeypatch):
    """Its new numbers are those that the first part frees."""
    ids = sorted(imported.lines.values_list("pk", flat=True))
    tags = [f"X-{at}" for at in range(PART)] + TAGS[:PART]
    edits = [LineEdit(pk, {"tag": tag}) for pk, tag in zip(ids, tags, strict=False)]
    is_ready, see_saved = Event(), saving_parts._see_saved

    def watched(parts):
        is_ready.set()
        see_saved(parts)

    def second_worker():
        save = partial(save_free_parts, waiting_parts(imported), lambda: False)
        helpers.append(pool.submit(elsewhere, save))
        assert is_ready.wait(60)

    monkeypatch.setattr(saving_parts, "_see_saved", watched)
    monkeypatch.setattr(saving_parts, "_TAKE_OVER_AFTER", timedelta(minutes=1))
    after_call(monkeypatch, saving_parts, "prepare_lines", second_worker)
    with ThreadPoolExecutor(1) as pool:
        helpers = []
        work = LineWork(edits=[edits])
        span = change_lines(actors["engineer"], imported, lambda: work, "", len(edits)).span
    assert [one.result() for one in helpers] == [True]
    assert list(span.events(imported).values_list("subject_label", flat=True)) == tags
    assert_sound(imported)


def test_a_part_whose_worker_died_is_taken_over(api, project, monkeypatch):
    half_imported(api, monkeypatch)
    assert [bool(part.taken) for part in waiting_parts(project)] == [True, False]
    finish_change(project)
    assert [line.tag for line in project.lines.order_by("pk")] == TAGS


def test_a_long_import_saved_at_once_is_found_by_its_second_run(actors, project, monkeypatch):
    monkeypatch.setattr(in_parts, "TRIES", 0)
    job = submit(actors["engineer"], project, "line-import", upload=listing())
    after_call(monkeypatch, line_import, "change_lines", kill)
    with pytest.raises(Killed):
        run_chunk(claim(Queue.BULK, "doomed"))
    release("doomed", "it was killed")
    run_jobs()
    job.refresh_from_db()
    assert (job.status, job.message) == ("succeeded", "Lines: 10 added.")
    assert undo_job(actors["engineer"], job).result["deleted"] == 10


def test_an_account_outlasts_its_long_change(api, actors, project, monkeypatch):
    """Or the rest of its events would have no name."""
    half_imported(api, monkeypatch)
    author = project.long_changes.get().user
    with pytest.raises(InputError, match="still being saved"):
        delete_user(COMMAND_LINE, author)
    finish_change(project)
    delete_user(COMMAND_LINE, author)
    assert {one.actor_name for one in project.chain.events.filter(action="line.added")} == {
        author.name
    }
