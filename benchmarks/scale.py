"""Import, sizing, export and verification on one machine, at 10,000 and 100,000 lines.

The peer of the sizing job is a scalar script that only computes; that of each step at 100,000
lines is the same step at 10,000.
"""

import statistics
import sys
import time
from collections.abc import Callable

from benchmarks.installation import PROJECT, UNITS, Installation, installation, random_rows, warm_up
from benchmarks.kernel import scalar_size
from calcs.context import Context
from calcs.sizing.lines import LineResolver, ResolvedLine

_SMALL, _LARGE, _REPEATS = 10_000, 100_000, 3


def peer_seconds(rows: list[dict[str, str]]) -> float:
    resolver = LineResolver(Context())
    typed = (row | {name: f"{row[name]} {unit}" for name, unit in UNITS.items()} for row in rows)
    lines = [line for line in map(resolver.resolve, typed) if isinstance(line, ResolvedLine)]
    start = time.perf_counter()
    for line in lines:
        scalar_size(line)
    return time.perf_counter() - start


def _export(server: Installation) -> float:
    start = time.perf_counter()
    server.api.send("GET", f"projects/{PROJECT}/lines.xlsx").raise_for_status()
    return time.perf_counter() - start


def measure(count: int) -> tuple[dict[str, tuple[float, float]], float]:
    """Each step's seconds and peak megabytes, and a record's mean size in bytes."""
    rows = random_rows(count)
    with installation() as server:
        warm_up(server)
        steps: dict[str, Callable[[], float]] = {
            "import": lambda: server.add_lines(rows),
            "sizing": lambda: server.run_job("line-sizing"),
            "export": lambda: _export(server),
            "verify": lambda: server.run_job("verify"),
        }
        figures = {}
        for name, step in steps.items():
            with server.watching_memory() as megabytes:
                figures[name] = step(), max(megabytes)
        records = server.api.call("GET", f"projects/{PROJECT}/records/?page_size=200")
        assert records["count"] == count
        texts = (
            server.api.send("GET", f"records/{one['id']}/document.json")
            for one in records["results"]
        )
        return figures, statistics.mean(len(text.content) for text in texts)


def main(small: int = _SMALL, large: int = _LARGE) -> None:
    peer = statistics.median(peer_seconds(random_rows(small)) for _ in range(_REPEATS))
    runs = [measure(small)[0] for _ in range(_REPEATS)]
    few = {name: statistics.median(run[name][0] for run in runs) for name in runs[0]}
    print(
        f"Sizing and recording {small:,} lines: {few['sizing']:.2f} s; the scalar script "
        f"{peer:.2f} s; ratio {few['sizing'] / peer:.2f} (target at most 4).",
        flush=True,
    )
    many, record_bytes = measure(large)
    print(f"{'':8}{small:>9,}{large:>9,}  Ratio (at most 12)  Peak MB (under 1000)")
    for name, (seconds, megabytes) in many.items():
        print(
            f"{name:8}{few[name]:7.2f} s{seconds:7.1f} s{seconds / few[name]:7.1f}{megabytes:22.0f}"
        )
    print(f"A record averages {record_bytes / 1000:.1f} kB (target under 6).")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]))
