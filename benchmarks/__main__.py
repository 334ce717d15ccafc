"""Run the benchmarks named on the command line, or the usual ones, each in a process of its own."""

import subprocess
import sys

USUAL = (
    *("kernel", "scale", "real_mix", "load", "writers", "streams", "table", "commands"),
    *("network", "network_file", "network_gas", "team_load", "workers", "worker_profile"),
)
# The book takes minutes, and the design searches most of an hour.
NAMES = (*USUAL, "book", "design")


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        print(f"No benchmark {min(unknown)}; there are {', '.join(NAMES)}.", file=sys.stderr)
        return 2
    failed = False
    for name in names or USUAL:
        print(f"\n== {name}", flush=True)
        failed |= subprocess.run([sys.executable, "-m", f"benchmarks.{name}"]).returncode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
