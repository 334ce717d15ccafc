"""`pipesizer design` on the public problems, against the lowest published costs.

Each design is solved and costed again by EPANET. All six problems take about 40 minutes; name some
in PIPESIZER_DESIGN_PROBLEMS, separated by commas, to run those alone.
"""

import json
import os
import statistics
import time
from pathlib import Path

from benchmarks.design_judge import judge
from calcs.context import Context
from calcs.design.kind import KIND
from calcs.kind import Monitor
from calcs.network.inp.reader import read_inp

SEEDS = (1, 2, 3, 4, 5)
# The lowest published cost, and the seconds allowed.
RECORDS = {
    "two-loop": (419_000, 60),
    "hanoi": (6_081_151, 60),
    "new-york-tunnels": (38_643_816, 60),
    "fossolo": (29_203, 120),
    "modena": (2_539_438, 120),
    "balerma": (1_921_000, 120),
}


class _Stopwatch(Monitor):
    """Notes when the best cost last fell."""

    def __init__(self) -> None:
        self.start, self.improved, self._message = time.monotonic(), 0.0, ""

    def progress(self, fraction: float, message: str) -> None:
        if message != self._message:
            self._message, self.improved = message, time.monotonic() - self.start


def _run(folder: Path, seconds: int, seed: int) -> float:
    """EPANET's cost of the design, or infinity where it finds a limit broken."""
    watch, cpu = _Stopwatch(), time.process_time()
    given = json.loads((folder / "problem.json").read_text()) | {"seconds": seconds, "seed": seed}
    network = read_inp((folder / "network.inp").read_bytes()).network
    result = KIND.compute(KIND.read(given | {"network": network}, Context()), watch)
    wall, cpu = time.monotonic() - watch.start, time.process_time() - cpu
    verdict, loose = (judge(folder, result.diameters_mm, accuracy) for accuracy in (1e-8, None))
    print(
        f"  seed {seed}: {result.cost:,.0f} (EPANET {verdict.cost:,.0f}), found at "
        f"{watch.improved:.0f} s of {wall:.0f} s ({cpu:.0f} s of CPU); EPANET finds it "
        f"{'feasible' if verdict.feasible else 'INFEASIBLE'} by {verdict.head_margin_m * 1e3:.1f} "
        f"mm, and {'feasible' if loose.feasible else 'INFEASIBLE'} at the file's own accuracy",
        flush=True,
    )
    return verdict.cost if verdict.feasible else float("inf")


def main() -> None:
    data = os.environ.get("PIPESIZER_TEST_DATA")
    if not data:
        print("Skipped: PIPESIZER_TEST_DATA does not name the folder of public models.")
        return
    for name in os.environ.get("PIPESIZER_DESIGN_PROBLEMS", ",".join(RECORDS)).split(","):
        record, seconds = RECORDS[name]
        print(f"{name}, {seconds} s", flush=True)
        costs = [_run(Path(data) / "design-problems" / name, seconds, seed) for seed in SEEDS]
        median = statistics.median(costs)
        print(
            f"  median {median:,.0f} against {record:,}: {round(median) / record - 1:+.2%}",
            flush=True,
        )


if __name__ == "__main__":
    main()
