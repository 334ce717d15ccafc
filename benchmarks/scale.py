"""Import, sizing, export and verification on one machine, at 10,000 and 100,000 lines.

The yardstick is a scalar script that only computes the same lines. It is timed in every run, since
a machine's speed drifts. The peer of a step at 100,000 lines is the same step at 10,000.
Its arguments are the two sizes (0 leaves the larger out) and the number of runs.
"""

import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from benchmarks.figures import spread
from benchmarks.installation import PROJECT, installation, random_rows, typed_fields, warm_up
from benchmarks.kernel import scalar_size
from calcs.context import Context
from calcs.sizing.lines import LineResolver, ResolvedLine


class Run(NamedTuple):
    """By step, its seconds and the peak megabytes of all the server's processes."""

    seconds: dict[str, float]
    megabytes: dict[str, float]
    counted_again: float
    bytes_a_line: float


def peer_seconds(rows: list[dict[str, str]]) -> float:
    outcomes = LineResolver(Context()).resolve_all(map(typed_fields, rows))
    lines = [line for line in outcomes if isinstance(line, ResolvedLine)]
    start = time.perf_counter()
    for line in lines:
        scalar_size(line)
    return time.perf_counter() - start


def gain_of_two_cores() -> float:
    """What two scripts get done at once, against one. Virtual cores may share a real one."""
    rows = random_rows(5000)
    with ProcessPoolExecutor(2) as pool:
        list(pool.map(peer_seconds, [rows] * 2))
        alone = pool.submit(peer_seconds, rows).result()
        return 2 * alone / statistics.mean(pool.map(peer_seconds, [rows] * 2))


def measure(rows: list[dict[str, str]]) -> Run:
    files: dict[str, bytes] = {}

    def export(kind: str) -> float:
        start = time.perf_counter()
        response = server.api.send("GET", f"projects/{PROJECT}/lines.{kind}")
        response.raise_for_status()
        files[kind] = response.content
        return time.perf_counter() - start

    def import_export() -> float:
        return server.import_file(files["xlsx"], f"projects/{PROJECT}/imports/")

    steps: dict[str, Callable[[], float]] = {
        "Import CSV": lambda: server.add_lines(rows),
        "Size and record": lambda: server.run_job("line-sizing"),
        "Export CSV": lambda: export("csv"),
        "Export XLSX": lambda: export("xlsx"),
        "Verify": lambda: server.run_job("verify"),
        "Import that XLSX": import_export,
    }
    seconds, megabytes = {}, {}
    with installation() as server:
        warm_up(server)
        empty = server.stored_bytes()
        for name, step in steps.items():
            with server.watching_memory() as samples:
                seconds[name] = step()
            megabytes[name] = max(samples)
        records = server.api.call("GET", f"projects/{PROJECT}/records/?page_size=1")
        assert records["count"] == len(rows)
        stored = (server.stored_bytes() - empty) / len(rows)
        return Run(seconds, megabytes, server.megabytes_counted_again(), stored)


def main(small: int = 10_000, large: int = 100_000, repeats: int = 5) -> None:
    rows = random_rows(small)
    pairs = [(peer_seconds(rows), measure(rows)) for _ in range(repeats)]
    peers, runs = zip(*pairs, strict=True)
    print(f"{small:,} lines, the median and range of {repeats}. The script: {spread(peers)} s.")
    gains = [gain_of_two_cores() for _ in range(repeats)]
    print(f"Two scripts at once do {spread(gains)} times the work of one.")
    print(f"{'':18}{'Seconds':28}{'Script times (target 1.5)':28}Peak MB")
    for name in runs[0].seconds:
        seconds = spread([run.seconds[name] for run in runs])
        ratios = spread([run.seconds[name] / peer for peer, run in pairs])
        print(f"{name:18}{seconds:28}{ratios:28}{max(run.megabytes[name] for run in runs):.0f}")
    print(f"Of each peak, {runs[0].counted_again:.0f} MB are shared pages counted more than once.")
    stored = statistics.median(run.bytes_a_line for run in runs)
    print(f"The database grows by {stored:,.0f} bytes a line, uploaded files included.", flush=True)
    if not large:
        return
    many = measure(random_rows(large))
    print(f"\n{large:,} lines, one run.")
    print(f"{'':18}{'Seconds':10}{'Growth (target 11)':21}Peak MB (target 1000)")
    for name, taken in many.seconds.items():
        growth = taken / statistics.median(run.seconds[name] for run in runs)
        print(f"{name:18}{taken:<10.1f}{growth:<21.1f}{many.megabytes[name]:.0f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:4]))
