"""25 clients read and write while a 10,000-line job runs, on SQLite and on PostgreSQL.

The peer is the same server under the same clients with no job running.
"""

import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from tests.deployment.api import Api, add_administrator
from tests.deployment.services import MissingProgramError, services
from tests.support.servers import environment, process, serving

_SECONDS_BETWEEN_REQUESTS = 0.2
_MOST_ROUNDS = 200
_PEER_ROUNDS = 4
_SAVE = "save a line, to its result"


@dataclass
class Load:
    seconds: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    errors: list[str] = field(default_factory=list)

    def timed(self, api: Api, name: str, method: str, route: str, **options: Any) -> None:
        start = time.perf_counter()
        response = api.send(method, route, **options)
        self.seconds[name].append(time.perf_counter() - start)
        if not response.ok:
            self.errors.append(f"{method} {route}: {response.status_code}")
        time.sleep(_SECONDS_BETWEEN_REQUESTS)


@contextmanager
def installation(folder: Path, **urls: str) -> Iterator[Api]:
    """One process, or with DATABASE_URL and REDIS_URL a web server and a worker."""
    env = environment(folder / "data", PIPESIZER_API_REQUESTS_PER_MINUTE="1000000", **urls)
    token = add_administrator(env)
    with ExitStack() as running:
        server = running.enter_context(serving(env, folder / "log", *["--no-worker"] * bool(urls)))
        api = Api(server.address, token)
        if urls:
            running.enter_context(process(env, folder / "log", "worker"))
            api.add_project("READY", 1)
            api.finished(api.size("READY"))
        yield api


def run_clients(api: Api, code: str, lines: list[int], goes_on: Callable[[int], bool]) -> Load:
    """One client for each of `lines`, for as long as `goes_on(rounds done)`."""
    load = Load()

    def client(line: int) -> None:
        own = Api(api.address, api.token)
        for turn in range(_MOST_ROUNDS):
            change = {"flow": f"{time.monotonic() % 100 + 10:.4f} m3/h"}
            load.timed(own, "list 100 lines", "GET", f"projects/{code}/lines/?page_size=100")
            load.timed(own, "read a line", "GET", f"lines/{line}/")
            load.timed(own, "change a line", "PATCH", f"lines/{line}/", json=change)
            load.timed(own, "read 100 events", "GET", f"projects/{code}/events/?page_size=100")
            if not goes_on(turn + 1):
                return

    with ThreadPoolExecutor(len(lines)) as pool:
        list(pool.map(client, lines))
    return load


def during_job(api: Api, code: str, lines: int, clients: int) -> tuple[Load, Any, list[int]]:
    """The clients change lines of the very list that is being sized."""
    ids = api.add_project(code, lines)[:: lines // clients][:clients]
    job = api.size(code)
    with ThreadPoolExecutor(1) as pool:
        ended = pool.submit(Api(api.address, api.token).finished, job)
        load = run_clients(api, code, ids, lambda _: not ended.done())
    return load, ended.result(), ids


def save_to_result(api: Api, line: int) -> float:
    """What the portal's Save does, with a fluid whose properties must be looked up."""
    change = {"fluid": "water", "density": None, "viscosity": None, "pressure": "3 barg"}
    change["temperature"] = f"{20 + time.monotonic() % 50:.3f} degC"
    start = time.perf_counter()
    saved = api.call("PATCH", f"lines/{line}/", change)
    wanted = {"kind": "calculate", "calculations": [saved["calculation"]]}
    job = api.call("POST", f"projects/{saved['project']}/jobs/", wanted)
    assert api.finished(job)["result"]["recorded"] == 1
    assert not api.call("GET", f"lines/{line}/")["stale"]
    return time.perf_counter() - start


def report(title: str, api: Api, lines: int, clients: int) -> bool:
    (line,) = api.add_project("ONE", 1)
    alone = [save_to_result(api, line) for _ in range(10)]
    api.add_project("BESIDE", lines)
    job, beside = api.size("BESIDE"), []
    while not api.call("GET", f"jobs/{job['id']}/")["finished"]:
        beside.append(save_to_result(api, line))
        time.sleep(_SECONDS_BETWEEN_REQUESTS)
    busy, job, ids = during_job(api, "LOAD", lines, clients)
    idle = run_clients(api, "LOAD", ids, lambda rounds: rounds < _PEER_ROUNDS)
    errors = busy.errors + idle.errors
    took = datetime.fromisoformat(job["finished"]) - datetime.fromisoformat(job["created"])
    print(
        f"{title}: {clients} clients; the {lines:,}-line job {job['status']} in "
        f"{took.total_seconds():.1f} s; {len(errors)} errors"
    )
    print(f"  {'median / 95th centile / worst, ms':36}{'during the job':>22}{'with no job':>22}")
    for name in busy.seconds:
        print(f"  {name:36}{_spread(busy.seconds[name]):>22}{_spread(idle.seconds[name]):>22}")
    print(f"  {_SAVE + ' (alone)':36}{_spread(beside):>22}{_spread(alone):>22}")
    print(f"  The first save after start-up took {alone[0] * 1000:.0f} ms.", *errors[:5], sep="\n")
    return not errors and job["status"] == "succeeded"


def _spread(seconds: list[float]) -> str:
    ordered = sorted(seconds)
    figures = statistics.median(ordered), ordered[int(0.95 * len(ordered))], ordered[-1]
    return " / ".join(f"{figure * 1000:.0f}" for figure in figures)


def main(lines: int = 10_000, clients: int = 25) -> int:
    with tempfile.TemporaryDirectory() as folder, installation(Path(folder)) as api:
        passed = report("SQLite", api, lines, clients)
    try:
        with services() as (postgres, redis), tempfile.TemporaryDirectory() as folder:
            urls = {"DATABASE_URL": postgres.create("load"), "REDIS_URL": redis.url}
            with installation(Path(folder), **urls) as api:
                passed &= report("PostgreSQL and Redis", api, lines, clients)
    except MissingProgramError as error:
        print(f"PostgreSQL and Redis were not measured: {error}.")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:3])))
