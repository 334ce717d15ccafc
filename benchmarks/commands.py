"""How soon the commands answer. The peer is Python starting and importing what they need."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.installation import list_file, random_rows


def _seconds(*arguments: str) -> float:
    times = []
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run([sys.executable, *arguments], capture_output=True, check=True)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        small = Path(folder, "list.csv")
        small.write_bytes(list_file(random_rows(50)))
        for name, arguments, target, imports in (
            ("--help", ["--help"], 0.3, "click"),
            ("size, 50 lines", ["size", str(small), "--json"], 1.5, "click, numpy, pydantic.main"),
        ):
            ours, peer = (
                _seconds("-m", "pipesizer", *arguments),
                _seconds("-c", f"import {imports}"),
            )
            print(f"{name}: {ours:.2f} s (target {target}); importing {imports} {peer:.2f} s.")


if __name__ == "__main__":
    main()
