from datetime import timedelta

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone

from calcs.kinds import NETWORK_DESIGN, get_kind
from pipesizer.changes.calculations import create_calculation
from pipesizer.errors import ConflictError, ForbiddenError
from pipesizer.jobs.control import cancel, retry
from pipesizer.jobs.handler import Part
from pipesizer.jobs.housekeeping import clear_expired
from pipesizer.jobs.models import Job, JobFile, Queue
from pipesizer.jobs.run import claim, run_chunk
from pipesizer.jobs.submit import submit
from tests.support.project import run_jobs, run_next_chunk


def write_file(run):
    with run.commit():
        run.attach("out.txt", b"out")


def test_cancelling_keeps_finished_chunks_and_drops_the_rest(job_of, actors):
    job = job_of(write_file, [Part()] * 3)
    run_next_chunk(Queue.BULK)
    running = claim(Queue.BULK, "worker")
    assert cancel(actors["engineer"], job).status == "running"
    run_chunk(running)
    run_jobs()
    job.refresh_from_db()
    assert (job.status, job.files.count()) == ("cancelled", 1)
    assert cancel(actors["engineer"], job).status == "cancelled"


def test_a_cancelled_search_keeps_its_best_design(actors, project):
    engineer, example = actors["engineer"], get_kind(NETWORK_DESIGN).example
    design = create_calculation(engineer, project, NETWORK_DESIGN, "Ring main", example)
    job = submit(engineer, project, "calculate", {"calculations": [design.pk]})
    running = claim(job.chunks.get().queue, "worker")
    cancel(engineer, job)
    run_chunk(running)
    assert Job.objects.get(pk=job.pk).status == "cancelled"
    assert project.records.get().content["result"]["feasible"]


def test_work_that_was_kept_whole_is_not_called_cancelled(job_of, actors):
    def work(run):
        assert not run.cancelled()
        cancel(actors["engineer"], run.job)
        write_file(run)

    job = job_of(work)
    run_jobs()
    job.refresh_from_db()
    assert (job.status, job.files.count()) == ("succeeded", 1)


def test_only_the_starter_or_a_manager_cancels(job_of, actors):
    job = job_of(write_file)
    for name in ("viewer", "approver", "admin"):
        with pytest.raises(ForbiddenError):
            cancel(actors[name], job)
    assert cancel(actors["manager"], job).status == "cancelled"


def test_a_succeeded_job_is_neither_cancelled_nor_retried(job_of, actors):
    job = job_of(write_file)
    run_jobs()
    job.refresh_from_db()
    for change in (cancel, retry):
        with pytest.raises(ConflictError):
            change(actors["engineer"], job)


def test_a_retry_has_the_same_input_and_its_own_author(job_of, actors):
    job = cancel(actors["engineer"], job_of(write_file, upload=("list.csv", b"tag\n")))
    with pytest.raises(ForbiddenError):
        retry(actors["viewer"], job)
    again = retry(actors["checker"], job)
    assert (again.status, again.user_name, again.parameters) == ("queued", "checker", {"given": 1})
    assert bytes(again.files.get().data) == b"tag\n"


def test_old_files_and_sessions_are_cleared_and_nothing_else(job_of, actors):
    now = timezone.now()
    old, recent, waiting = (job_of(write_file, upload=("list.csv", b"x")) for _ in range(3))
    for job, days in ((old, 31), (recent, 29)):
        Job.objects.filter(pk=job.pk).update(status="failed", finished=now - timedelta(days))
    for key, days in (("expired", -1), ("live", 1)):
        Session.objects.create(session_key=key, expire_date=now + timedelta(days))
    clear_expired()
    assert {file.job for file in JobFile.objects.all()} == {recent, waiting}
    assert Session.objects.get().pk == "live"
    with pytest.raises(ConflictError, match="30 days"):
        retry(actors["engineer"], Job.objects.get(pk=old.pk))
