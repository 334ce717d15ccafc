import pytest
from django.db import OperationalError

from calcs.errors import InputError
from pipesizer.changes.projects import set_member
from pipesizer.jobs.handler import Part
from pipesizer.jobs.models import Job, Queue
from pipesizer.jobs.run import INTERNAL_ERROR, claim
from pipesizer.jobs.submit import submit
from tests.support.project import add_line, run_job, run_jobs, run_next_chunk


def count_one(run):
    with run.commit() as result:
        result["recorded"] = 1


def test_counts_add_up_and_progress_follows_the_chunks(job_of):
    job = job_of(count_one, [Part()] * 4)
    assert (job.status, job.progress) == ("queued", 0)
    run_next_chunk(Queue.BULK)
    job.refresh_from_db()
    assert (job.status, job.progress) == ("running", 0.25)
    run_jobs()
    job.refresh_from_db()
    assert (job.status, job.progress, job.message) == ("succeeded", 1, "4 new revisions.")


def test_a_job_with_nothing_to_do_says_so(actors, project):
    job = run_job(actors["engineer"], project, "line-sizing")
    assert job.status == "succeeded"
    assert "nothing to do" in job.message


def test_jobs_take_turns(job_of):
    first, second = job_of(count_one, [Part()] * 3), job_of(count_one, [Part()] * 2)
    order = [claim(Queue.BULK, "worker").job_id for _ in range(5)]
    assert order == [first.pk, second.pk, first.pk, second.pk, first.pk]


def test_one_line_is_sized_while_long_jobs_hold_their_queues(job_of, actors, project):
    job_of(count_one, [Part(), Part(), Part(queue=Queue.SLOW)])
    claim(Queue.BULK, "busy"), claim(Queue.SLOW, "searching")
    add_line(actors["engineer"], project)
    job = submit(actors["engineer"], project, "line-sizing")
    run_next_chunk(Queue.QUICK)
    job.refresh_from_db()
    assert (job.status, job.message) == ("succeeded", "1 new revision.")


def test_a_stage_waits_for_the_one_before(job_of):
    job_of(count_one, [Part(), Part(queue=Queue.QUICK, stage=1)])
    assert not run_next_chunk(Queue.QUICK)
    assert run_next_chunk(Queue.BULK)
    assert run_next_chunk(Queue.QUICK)


def test_a_failure_spares_its_own_stage_and_stops_the_next(job_of):
    def work(run):
        if run.payload:
            raise InputError.at("flow", "is negative")
        count_one(run)

    job = job_of(work, [Part({"bad": True}), Part(), Part(stage=1)])
    run_jobs()
    job.refresh_from_db()
    assert (job.status, job.message) == ("failed", "flow: is negative")
    assert job.result == {"recorded": 1}


@pytest.mark.parametrize(
    ("error", "message"),
    [(KeyError("secret"), INTERNAL_ERROR), (InputError.at("", "a\0b\ud800"), "a b?")],
)
def test_an_error_undoes_the_writes_and_gives_a_reason(job_of, error, message):
    def work(run):
        with run.commit():
            run.attach("half.txt", b"half")
            raise error

    job = job_of(work)
    run_jobs()
    job.refresh_from_db()
    assert (job.status, job.message, job.files.count()) == ("failed", message, 0)


def test_a_failing_database_is_not_the_jobs_fault(job_of):
    def work(run):
        raise OperationalError("the connection is closed")

    job = job_of(work)
    with pytest.raises(OperationalError):
        run_next_chunk(Queue.BULK)
    assert Job.objects.get(pk=job.pk).unfinished


def test_a_handler_that_writes_nothing_still_ends_its_job(job_of):
    job = job_of(lambda run: None)
    run_jobs()
    assert Job.objects.get(pk=job.pk).status == "succeeded"


def test_a_job_does_not_outlive_its_starters_role(job_of, actors, project):
    job = job_of(count_one)
    set_member(actors["manager"], project, actors["engineer"].user, None)
    run_jobs()
    job.refresh_from_db()
    assert job.status == "failed"
    assert "not a member" in job.message
