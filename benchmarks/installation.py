"""A real server with a large line list, for benchmarks of the whole path."""

import csv
import io
import random
import sqlite3
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import psutil

from tests.deployment.api import Api, add_administrator
from tests.support.servers import environment, serving

PROJECT = "BIG"
# Enough for each of two workers to get a part.
WARM_LINES = 1800
UNITS = {"flow": "m3/h", "density": "kg/m3", "viscosity": "cP", "length": "m"}


def random_rows(count: int) -> list[dict[str, str]]:
    """Liquids from naphtha to heavy oil, each line with numbers of its own."""
    draw = random.Random(1)
    return [
        {
            "tag": f"P-{number:06d}",
            "service": f"Transfer {draw.randrange(500)}",
            "from": f"V-{draw.randrange(900)}",
            "to": f"E-{draw.randrange(900)}",
            "flow": f"{10 ** draw.uniform(0, 3):.5g}",
            "density": f"{draw.uniform(650, 1350):.5g}",
            "viscosity": f"{10 ** draw.uniform(-0.7, 3):.4g}",
            "length": f"{draw.uniform(10, 1500):.5g}",
            "pipe_class": draw.choice(("150", "300", "400", "600", "900", "1500")),
            "criteria": draw.choice(("liquid",) * 4 + ("pump-suction",)),
        }
        for number in range(count)
    ]


def typed_fields(row: dict[str, str], units: dict[str, str] = UNITS) -> dict[str, str]:
    return {name: f"{text} {units.get(name, '')}".strip() for name, text in row.items() if text}


def list_file(rows: list[dict[str, str]], units: dict[str, str] = UNITS) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(f"{name} [{units[name]}]" if name in units else name for name in rows[0])
    writer.writerows(row.values() for row in rows)
    return text.getvalue().encode()


@dataclass
class Installation:
    api: Api
    process: psutil.Process
    data_folder: Path

    def add_lines(
        self, rows: list[dict[str, str]], code: str = PROJECT, units: dict[str, str] = UNITS
    ) -> float:
        self.api.call("POST", "projects/", {"code": code, "name": "Benchmark"})
        return self.import_file(list_file(rows, units), f"projects/{code}/imports/")

    def import_file(self, data: bytes, route: str, **options: str) -> float:
        parts = {"file": ("file.csv", data)} | {
            name: (None, text) for name, text in options.items()
        }
        return self._seconds(self.api.call("POST", route, files=parts))

    def run_job(self, kind: str, code: str = PROJECT) -> float:
        return self._seconds(self.api.call("POST", f"projects/{code}/jobs/", {"kind": kind}))

    def _seconds(self, job: Any) -> float:
        """From submission to the end, by the server's clock. Polls as seldom as a page does."""
        while not job["finished"]:
            time.sleep(0.7)
            job = self.api.call("GET", f"jobs/{job['id']}/")
        assert job["status"] == "succeeded", job["message"]
        start, end = (datetime.fromisoformat(job[key]) for key in ("created", "finished"))
        return (end - start).total_seconds()

    def processes(self) -> list[psutil.Process]:
        return [self.process, *self.process.children(recursive=True)]

    def megabytes_counted_again(self) -> float:
        """What a sum of resident sizes overstates, by shared pages. Only Linux says."""
        sizes = []
        for one in self.processes():
            # A worker may just have been replaced.
            with suppress(psutil.Error):
                sizes.append(one.memory_full_info())
        return sum(size.rss - getattr(size, "pss", size.rss) for size in sizes) / 1e6

    def stored_bytes(self) -> int:
        """The SQLite database's pages in use, with those still in its log."""
        with closing(sqlite3.connect(self.data_folder / "pipesizer.sqlite3")) as database:
            pages, free, size = (
                database.execute(f"PRAGMA {name}").fetchone()[0]
                for name in ("page_count", "freelist_count", "page_size")
            )
        return int((pages - free) * size)

    @contextmanager
    def watching_memory(self) -> Iterator[list[float]]:
        """Samples of the resident megabytes of all its processes. Shared pages count in each."""
        samples: list[float] = []
        done = threading.Event()

        def watch() -> None:
            while not (samples and done.is_set()):
                # Finding the processes takes a share of a core, so it is done less often.
                with suppress(psutil.NoSuchProcess):
                    processes = self.processes()
                    for _ in range(10):
                        samples.append(sum(one.memory_info().rss for one in processes) / 1e6)
                        done.wait(0.1)

        thread = threading.Thread(target=watch)
        thread.start()
        try:
            yield samples
        finally:
            done.set()
            thread.join()


@contextmanager
def installation(*arguments: str, **settings: str) -> Iterator[Installation]:
    """The one-machine default, unless `settings` name services."""
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "data")
        env = environment(data, **settings)
        token = add_administrator(env)
        with serving(env, Path(folder, "log"), *arguments) as server:
            yield Installation(Api(server.address, token), psutil.Process(server.pid), data)


def warm_up(
    server: Installation, rows: list[dict[str, str]] | None = None, units: dict[str, str] = UNITS
) -> None:
    """So that no figure includes the imports of a server that has just started."""
    server.add_lines(rows or random_rows(WARM_LINES), "WARM", units)
    server.run_job("line-sizing", "WARM")
    time.sleep(3)
