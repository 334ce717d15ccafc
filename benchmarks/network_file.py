"""`pipesizer network FILE --json` beside EPANET opening, solving and reading out, in CPU time.

The command's start-up, which is its time on a grid of four pipes, is taken off.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil

from benchmarks.figures import spread
from benchmarks.looped_grid import looped_grid
from benchmarks.network_peer import epanet_file_seconds

_MODELS = ("BWSN2", "Vitens_benchmark")
_RUNS = 7
_CHILDRENS_TIMES = ("children_user", "children_system")


def _command_seconds(path: Path) -> float:
    command = [sys.executable, "-m", "pipesizer", "network", str(path), "--json"]
    before = psutil.Process().cpu_times()
    subprocess.run(command, capture_output=True, check=True)
    after = psutil.Process().cpu_times()
    user, system = (getattr(after, key) - getattr(before, key) for key in _CHILDRENS_TIMES)
    return float(user + system)


def main() -> None:
    folder = os.environ.get("PIPESIZER_TEST_DATA")
    if not folder:
        print("Not measured: PIPESIZER_TEST_DATA does not name the folder of public models.")
        return
    with tempfile.TemporaryDirectory() as scratch:
        small = Path(scratch, "small.inp")
        small.write_text(looped_grid(4))
        for name in _MODELS:
            path = Path(folder, "networks", f"{name}.inp")
            ours, theirs = [], []
            for _ in range(_RUNS):
                ours.append(_command_seconds(path) - _command_seconds(small))
                theirs.append(epanet_file_seconds(path))
            ratios = [own / peer for own, peer in zip(ours, theirs, strict=True)]
            print(f"{name}: {spread(ours)} s, and EPANET {spread(theirs)} s")
            print(f"  {spread(ratios)} times as long (target: at most 6)")


if __name__ == "__main__":
    main()
