"""`pipesizer network FILE --json` beside EPANET opening, solving and reading out, in CPU time.

Each run is in a new process, which first solves a grid of four pipes to get its start-up over with.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.figures import spread
from benchmarks.looped_grid import looped_grid
from benchmarks.network_peer import epanet_file_seconds

_MODELS = ("BWSN2", "Vitens_benchmark")
_RUNS = 7
_TIMED_COMMAND = """
import sys, time
from pipesizer.cli.network import command

for path in sys.argv[1:]:
    started = time.process_time()
    command.main([path, "--json"], standalone_mode=False)
print(time.process_time() - started, file=sys.stderr)
"""


def _command_seconds(path: Path, small: Path) -> float:
    script = [sys.executable, "-c", _TIMED_COMMAND, str(small), str(path)]
    done = subprocess.run(script, capture_output=True, check=True)
    return float(done.stderr.splitlines()[-1])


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
                ours.append(_command_seconds(path, small))
                theirs.append(epanet_file_seconds(path))
            ratios = [own / peer for own, peer in zip(ours, theirs, strict=True)]
            print(f"{name}: {spread(ours)} s, and EPANET {spread(theirs)} s")
            print(f"  {spread(ratios)} times as long (target: at most 6)")


if __name__ == "__main__":
    main()
