"""Importing and exporting a line list at two sizes, beside openpyxl reading and writing it.

Run with `python -m benchmarks.line_lists [LINES]`. Each size has a process and a database of its
own. Exits 1 if ten times the lines take over 12 times as long, or over 1 GB.
"""

import io
import multiprocessing
import os
import random
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import openpyxl
import psutil

from pipesizer.exchange.workbook import Sheet, Value, xlsx_bytes

MOST_GROWTH, MOST_BYTES = 12, 2**30
_HEADERS = (
    "Line No;Size;Fluid;From;To;P&ID;Flow (m3/h);Density (kg/m3);Viscosity (cP);Op Press (barg);"
    "Op Temp (°C);Design Press (barg);Length (m);Class;Sch;Insulation;Paint Code;Remarks"
)


def random_rows(count: int) -> Iterator[list[Value]]:
    chance = random.Random(1)
    for number in range(count):
        size = chance.choice((2, 3, 4, 6, 8))
        yield [
            *(f'{size}"-P-{number:06d}-A1A', size, "Gas oil", f"T-{number}", f"E-{number}"),
            *(f"PID-{number // 50}", round(10 ** chance.uniform(0, 3), 2)),
            *(round(chance.uniform(650, 1350), 1), round(10 ** chance.uniform(-0.5, 2), 3)),
            *(chance.randint(1, 15), chance.randint(20, 150), 19, chance.randint(5, 900)),
            *(300, 40, "H", f"P{number % 7}", "Checked against the isometric"),
        ]


def measure(count: int) -> dict[str, float]:
    """Process CPU seconds by step, and the most memory held."""
    figures = {"bytes": 0.0}

    def watch_memory() -> None:
        process = psutil.Process()
        while True:
            figures["bytes"] = max(figures["bytes"], process.memory_info().rss)
            time.sleep(0.05)

    @contextmanager
    def step(name: str) -> Iterator[None]:
        start = time.process_time()
        yield
        figures[name] = time.process_time() - start

    data = xlsx_bytes([Sheet("Lines", _HEADERS.split(";"), random_rows(count))])
    threading.Thread(target=watch_memory, daemon=True).start()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ.update(PIPESIZER_DATA_DIR=folder, DATABASE_URL="", REDIS_URL="")
        from pipesizer.cli.installation import open_installation

        open_installation(migrate=True)
        from pipesizer.accounts.actor import COMMAND_LINE, Actor
        from pipesizer.changes.projects import create_project
        from pipesizer.changes.users import add_user
        from pipesizer.exchange.line_export import export_lines
        from pipesizer.exchange.line_import import apply_import
        from pipesizer.exchange.linelist.read import read_line_list

        actor = Actor(add_user(COMMAND_LINE, "engineer", os.urandom(12).hex()), "api")
        project = create_project(actor, "B", "Benchmark")
        with step("import"):
            added = apply_import(actor, project, read_line_list(data), "list", False)["added"]
        with step("export"):
            exported = export_lines(project, project.lines.all(), "xlsx")
        with step("import of the export"):
            again = apply_import(actor, project, read_line_list(exported), "export", False)
        assert added == again["unchanged"] == count
    with step("openpyxl: read and write"):
        copy = openpyxl.Workbook(write_only=True)
        sheet = copy.create_sheet()
        for row in openpyxl.load_workbook(io.BytesIO(data), read_only=True)["Lines"].values:
            sheet.append(row)
        copy.save(io.BytesIO())
    return dict(figures)


def main(lines: int = 100_000) -> None:
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        small, large = pool.map(measure, (lines // 10, lines), chunksize=1)
    memory = small.pop("bytes"), large.pop("bytes")
    print(f"{'CPU seconds, lines:':28}{lines // 10:>9,}{lines:>9,}   growth")
    for name in small:
        print(f"{name:28}{small[name]:9.1f}{large[name]:9.1f}{large[name] / small[name]:9.1f}")
    print(f"{'most memory, MB':28}{memory[0] / 2**20:9.0f}{memory[1] / 2**20:9.0f}")
    growth = max(large[name] / small[name] for name in ("import", "export"))
    if growth > MOST_GROWTH or memory[1] > MOST_BYTES:
        sys.exit(1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
