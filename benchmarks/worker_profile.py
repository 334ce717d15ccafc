"""Where a worker's time goes as it sizes lines on PostgreSQL, and so what would limit many workers.

This process is the worker. One project's chunks are sealed one at a time, under its chain's lock,
so the share of time under that lock bounds what any number of workers can gain.
"""

import os
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from benchmarks.installation import list_file, random_rows
from pipesizer.cli.installation import open_installation
from tests.deployment.services import MissingProgramError, services


class Clock:
    """Seconds by part of the work, each split into this process's own and the rest."""

    def __init__(self) -> None:
        self.wall: Counter[str] = Counter()
        self.own: Counter[str] = Counter()

    @contextmanager
    def timing(self, part: str) -> Iterator[None]:
        wall, own = time.perf_counter(), time.process_time()
        yield
        self.wall[part] += time.perf_counter() - wall  # type: ignore[assignment]
        self.own[part] += time.process_time() - own  # type: ignore[assignment]


def profile(lines: int) -> Clock:
    from pipesizer.accounts.actor import Actor
    from pipesizer.accounts.models import User
    from pipesizer.changes.projects import create_project
    from pipesizer.changes.revisions import compute_drafts, seal_drafts
    from pipesizer.jobs.run import Run, claim, run_chunk
    from pipesizer.jobs.submit import submit
    from pipesizer.jobs.worker import warm_up

    actor = Actor(User.objects.create(username="engineer"), "api")
    project = create_project(actor, "BIG", "Benchmark")
    submit(actor, project, "line-import", upload=("list.csv", list_file(random_rows(lines))))
    chunk: Any = claim("bulk", "profile")
    run_chunk(chunk)
    submit(actor, project, "line-sizing")
    warm_up(fluid_library=False)
    clock = Clock()
    while True:
        with clock.timing("Claim a chunk"):
            chunk = claim("bulk", "profile")
        if chunk is None:
            return clock
        run = Run(chunk)
        with clock.timing("Read and compute"):
            drafts = compute_drafts(project, run.payload["calculations"], run)
        with clock.timing("Seal, under the lock"), run.commit() as result:
            result.update(seal_drafts(actor, project, drafts))


def main(lines: int = 100_000) -> None:
    try:
        with services() as (postgres, _), tempfile.TemporaryDirectory() as folder:
            os.environ.update(DATABASE_URL=postgres.create("profile"), PIPESIZER_DATA_DIR=folder)
            open_installation(migrate=True)
            clock = profile(lines)
    except MissingProgramError as error:
        print(f"Not measured: {error}.")
        return
    total = sum(clock.wall.values())
    print(
        f"One worker, {lines:,} lines, {total:.1f} s".ljust(36) + "Share   Waiting for PostgreSQL"
    )
    for part, seconds in clock.wall.items():
        print(f"{part:36}{seconds / total:5.0%}   {(seconds - clock.own[part]) / total:.0%}")
    bound = total / clock.wall["Seal, under the lock"]
    print(f"On one project, any number of workers is at most {bound:.1f} times as fast as one.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
