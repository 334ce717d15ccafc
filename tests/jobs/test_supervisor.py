"""When a worker's process starts and ends."""

from dataclasses import dataclass

import pytest

from pipesizer.jobs import worker
from pipesizer.jobs.control import cancel
from pipesizer.jobs.handler import Part
from pipesizer.jobs.models import Queue
from pipesizer.jobs.run import claim, run_chunk
from pipesizer.jobs.supervisor import Supervisor
from pipesizer.jobs.sweep import live_workers
from tests.support.project import run_jobs


@dataclass
class Process:
    name: str
    queue: str
    exitcode: int | None = None

    def is_alive(self):
        return self.exitcode is None


def test_a_worker_on_demand_is_listed_always_and_runs_only_for_work(job_of, caplog):
    started = []

    def start(name, queue):
        started.append(Process(name, queue))
        return started[-1]

    def listed():
        supervisor.check()
        return list(live_workers().filter(queue=Queue.SLOW).values_list("name", flat=True))

    supervisor = Supervisor(["bulk", "slow"], start, on_demand=["slow"])
    (name,) = listed()
    assert [one.queue for one in started] == ["bulk"]
    job_of(lambda run: None, [Part(queue=Queue.SLOW)])
    assert (listed(), started[1:]) == ([name], [Process(name, "slow")])
    run_jobs()
    started[1].exitcode = 0
    (successor,) = listed()
    assert (successor != name, len(started), "died" in caplog.text) == (True, 2, False)


@pytest.mark.parametrize(("queue", "seconds", "ends"), [
    ("bulk", -1, True), ("bulk", 3600, False), ("quick", -1, False),
])  # fmt: skip
def test_a_worker_ends_after_a_large_chunk_but_not_with_work_waiting(
    committing_db, job_of, monkeypatch, queue, seconds, ends
):
    exits = []
    monkeypatch.setattr(worker, "_SECONDS_OF_A_LARGE_CHUNK", seconds)
    monkeypatch.setattr(worker.os, "_exit", exits.append)
    job = job_of(lambda run: None, [Part(queue=queue), Part(queue=queue)])
    worker._drain("worker", queue)
    job.refresh_from_db()
    assert (job.status, exits) == ("succeeded", [0] if ends else [])


def test_a_commit_claims_the_next_chunk_unless_another_job_has_its_turn(job_of):
    first = job_of(lambda run: None, [Part(), Part(), Part()])
    chunk = run_chunk(claim(Queue.BULK, "worker"), goes_on=True)
    assert (chunk.job, chunk.position, chunk.status, chunk.attempts) == (first, 1, "running", 1)
    second = job_of(lambda run: None)
    assert run_chunk(chunk, goes_on=True) is None
    assert claim(Queue.BULK, "worker").job == second


def test_a_commit_claims_nothing_of_a_cancelled_job(actors, job_of):
    def cancel_and_commit(run):
        cancel(actors["engineer"], run.job)
        run.cancelled()

    job = job_of(cancel_and_commit, [Part(), Part()])
    assert run_chunk(claim(Queue.BULK, "worker"), goes_on=True) is None
    job.refresh_from_db()
    assert job.status == "cancelled"
