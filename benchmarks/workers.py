"""Sizing 30,000 lines on PostgreSQL with two workers. The peer is one worker."""

import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

from benchmarks.installation import installation, random_rows, warm_up
from tests.deployment.services import MissingProgramError, Postgres, Redis, services
from tests.support.servers import environment, process

_LINES = 30_000


def _seconds(postgres: Postgres, redis: Redis, workers: int) -> float:
    urls = {"DATABASE_URL": postgres.create(f"workers_{workers}"), "REDIS_URL": redis.url}
    with ExitStack() as running:
        folder = Path(running.enter_context(tempfile.TemporaryDirectory()))
        server = running.enter_context(installation("--no-worker", **urls))
        queues = ["--queue", "bulk"] * workers
        running.enter_context(
            process(environment(folder, **urls), folder / "log", "worker", *queues)
        )
        warm_up(server)
        time.sleep(5)
        server.add_lines(random_rows(_LINES))
        return server.run_job("line-sizing")


def main() -> None:
    try:
        with services() as (postgres, redis):
            one, two = (_seconds(postgres, redis, workers) for workers in (1, 2))
    except MissingProgramError as error:
        print(f"Not measured: {error}.")
        return
    print(
        f"{_LINES:,} lines: one worker {one:.1f} s, two {two:.1f} s; {one / two:.2f} times as fast."
    )


if __name__ == "__main__":
    main()
