"""The state of the installation's workers, queues and failures, for an administrator."""

from dataclasses import dataclass
from datetime import datetime

from django.conf import settings
from django.db import connection
from django.db.models import Count, Min

from pipesizer.accounts.models import User
from pipesizer.diskspace import DISK_FULL, disk_is_full
from pipesizer.jobs.celery import broker_answers
from pipesizer.jobs.handler import TITLES
from pipesizer.jobs.models import Chunk, Job, JobStatus, Queue
from pipesizer.jobs.run import INTERNAL_ERROR, OUT_OF_SPACE
from pipesizer.jobs.sweep import GIVEN_UP, live_workers
from pipesizer.projects.access import projects_of, require_admin

_FAILURES_SHOWN = 20


@dataclass(frozen=True)
class JobSummary:
    """Only a project's members get `project`, or a `reason` that may quote its data."""

    id: int
    title: str
    project: str | None
    started_by: str
    finished: datetime | None
    reason: str | None


@dataclass(frozen=True)
class WorkerStatus:
    """A sweep has no queue."""

    name: str
    queue: str
    heartbeat: datetime
    job: JobSummary | None


@dataclass(frozen=True)
class QueueStatus:
    """`waiting` and `running` count chunks."""

    name: str
    workers: int
    waiting: int
    running: int
    waiting_since: datetime | None


@dataclass(frozen=True)
class InstallationStatus:
    database: str
    broker: str
    problems: list[str]
    workers: list[WorkerStatus]
    queues: list[QueueStatus]
    failures: list[JobSummary]


def installation_status(user: User) -> InstallationStatus:
    require_admin(user)
    codes = dict(projects_of(user).values_list("pk", "code"))
    jobs = Job.objects.defer("parameters", "result")
    held = dict(Chunk.objects.filter(status=JobStatus.RUNNING).values_list("worker", "job_id"))
    busy = {job.pk: _summary(job, codes) for job in jobs.filter(pk__in=held.values())}
    workers = [
        WorkerStatus(one.name, one.queue, one.heartbeat, busy.get(held.get(one.name, 0)))
        for one in live_workers().order_by("host", "name")
    ]
    queues = [_queue(name, workers) for name in Queue.values]
    problems = [f"No worker serves the {one.name} queue." for one in queues if not one.workers]
    if disk_is_full():
        problems.insert(0, f"{DISK_FULL}. Changes are refused, and jobs fail or wait.")
    if not broker_answers():
        problems.append("Redis cannot be reached. Jobs are kept, and start when it is back.")
    failed = jobs.filter(status=JobStatus.FAILED).order_by("-finished")[:_FAILURES_SHOWN]
    return InstallationStatus(
        database=connection.display_name,
        broker="Redis" if settings.REDIS_URL else "The database",
        problems=problems,
        workers=workers,
        queues=queues,
        failures=[_summary(job, codes) for job in failed],
    )


def hold_up(job: Job) -> str:
    """Worked out on reading, since on a full disk the job may be unable to say so itself."""
    if job.unfinished and disk_is_full():
        return f"{DISK_FULL}. The job is held up, and goes on when there is space."
    return ""


def lacks_worker(job: Job) -> bool:
    waiting = job.chunks.filter(status=JobStatus.QUEUED)
    return waiting.exclude(queue__in=live_workers().values("queue")).exists()


def _queue(name: str, workers: list[WorkerStatus]) -> QueueStatus:
    chunks = Chunk.objects.filter(queue=name)
    waiting = chunks.filter(status=JobStatus.QUEUED).aggregate(
        waiting=Count("pk"), waiting_since=Min("job__created")
    )
    return QueueStatus(
        name=name,
        workers=sum(worker.queue == name for worker in workers),
        running=chunks.filter(status=JobStatus.RUNNING).count(),
        **waiting,
    )


def _summary(job: Job, codes: dict[int, str]) -> JobSummary:
    code = codes.get(job.project_id)
    shown = code or job.message.startswith((GIVEN_UP, INTERNAL_ERROR, OUT_OF_SPACE))
    reason = job.message if shown else None
    return JobSummary(job.pk, TITLES[job.kind], code, job.user_name, job.finished, reason)
