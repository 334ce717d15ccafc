"""The calculation book of 2,000 lines. The peer is printing sheets one at a time."""

import sys
import time

from benchmarks.installation import PROJECT, installation, random_rows


def main(lines: int = 2000) -> None:
    with installation() as server:
        server.add_lines(random_rows(lines))
        server.run_job("line-sizing")
        records = server.api.call("GET", f"projects/{PROJECT}/records/?page_size=20")["results"]
        start = time.perf_counter()
        for record in records:
            server.api.send("GET", f"records/{record['id']}/sheet.pdf").raise_for_status()
        single = (time.perf_counter() - start) / len(records)
        with server.watching_memory() as megabytes:
            seconds = server.run_job("calculation-book")
    print(
        f"Book of {lines:,} sheets: {seconds:.0f} s, or {seconds / lines * 1000:.0f} ms a sheet "
        f"against {single * 1000:.0f} ms singly; peak {max(megabytes):.0f} MB (target under 1000)."
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
