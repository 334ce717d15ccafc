"""A network solve beside EPANET's, in CPU time: real models, a looped grid, and peak memory."""

import json
import multiprocessing
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.looped_grid import looped_grid
from benchmarks.network_peer import agreement, epanet_seconds, epanet_solution
from calcs.context import Context
from calcs.network.assemble import network_result
from calcs.network.build import build_network
from calcs.network.inp.reader import read_inp
from calcs.network.resolve import resolve_network
from calcs.network.solver.newton import Solver

_LARGE_MODEL_LINKS = 3000


def _compare(path: Path, repeats: int, target: str = "") -> None:
    resolved = resolve_network(read_inp(path.read_bytes()).network, Context())
    network = build_network(resolved)
    times = []
    for _ in range(repeats):
        started = time.process_time()
        solution = Solver(network).solve()
        times.append(time.process_time() - started)
    ours, theirs, links = min(times), epanet_seconds(path, repeats), len(resolved.links)
    result = network_result(resolved, network, solution).as_json()
    heads, flows = agreement(result, epanet_solution(path))
    target = target or ("at most 2" if links >= _LARGE_MODEL_LINKS else "")
    print(
        f"{path.stem:<18}{links:>7}{ours * 1e3:>9.1f}{theirs * 1e3:>11.1f}{ours / theirs:>7.2f}"
        f"{heads:>10.2%}{flows:>10.1e}  {target}"
    )
    if target:
        pairs = [(_reported_seconds(path), _peers_first_seconds(path)) for _ in range(5)]
        ours, theirs = map(statistics.median, zip(*pairs, strict=True))
        figures = f"{ours * 1e3:>9.1f}{theirs * 1e3:>11.1f}{ours / theirs:>7.2f}"
        print(f"{'  each in a new process':<25}{figures}")


def _command(path: Path) -> list[str]:
    return [sys.executable, "-m", "pipesizer", "network", str(path), "--json"]


def _reported_seconds(path: Path) -> float:
    """The command's `solve_seconds`: one solve, with nothing warm."""
    output = subprocess.run(_command(path), capture_output=True, check=True).stdout
    return float(json.loads(output)["solve_seconds"])


def _peers_first_seconds(path: Path) -> float:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(epanet_seconds, path, 1).result()


def _peak_megabytes(path: Path) -> float:
    """Of the whole command: reading, solving and printing."""
    process, peak = psutil.Popen(_command(path), stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, process.memory_info().rss)
        time.sleep(0.005)
    if process.returncode:
        raise SystemExit("the large grid was not solved")
    return peak / 1e6


def main() -> None:
    print("Model               Links  Ours ms  EPANET ms  Ratio  Heads ok  Flow gap  Target ratio")
    if folder := os.environ.get("PIPESIZER_TEST_DATA"):
        for path in sorted(Path(folder, "networks").glob("*.inp")):
            _compare(path, 7)
    else:
        print("Real models are left out: PIPESIZER_TEST_DATA does not name their folder.")
    with tempfile.TemporaryDirectory() as scratch:
        grid = Path(scratch, "grid.inp")
        grid.write_text(looped_grid(20_000))
        _compare(grid, 2, "at most 0.2")
        grid.write_text(looped_grid(100_000))
        print(f"A grid of 100,000 pipes peaks at {_peak_megabytes(grid):.0f} MB (target 1000 MB).")


if __name__ == "__main__":
    main()
