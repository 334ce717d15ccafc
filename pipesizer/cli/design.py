import json
import signal
import time
from typing import TYPE_CHECKING, Any, Self

import click

from calcs.errors import InputError
from calcs.kind import Monitor
from pipesizer.cli.files import naming, read_bytes, read_json, read_settings
from pipesizer.cli.text import print_lines, table_lines, tell

if TYPE_CHECKING:
    from calcs.basis import Basis
    from calcs.context import Context
    from calcs.design.resolved import ResolvedDesign
    from calcs.design.results import DesignResult
    from calcs.units.display import Display

# Kept back for starting and ending Python, so that the whole command keeps to time.
_RESERVE_SECONDS = 1.0


@click.command("design")
@click.argument("network")
@click.argument("problem")
@click.option("--seconds", type=float, help="The time allowed.  [default: the problem's, or 60]")
@click.option("--seed", type=int, help="Of the search.  [default: the problem's, or 1]")
@click.option("--basis", metavar="FILE.toml", help="The design basis, for prices and energy.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, in SI.")
def command(
    network: str,
    problem: str,
    seconds: float | None,
    seed: int | None,
    basis: str | None,
    as_json: bool,
) -> None:
    """Choose least-cost sizes for NETWORK (.inp or native) that meet the limits in PROBLEM (JSON).

    Ctrl+C ends the search and keeps the best design. Exits 1 if no design meets every limit.
    """
    started = time.monotonic()
    from calcs.context import Context
    from calcs.design.kind import find_design
    from calcs.findings import word_result

    overrides = {"seconds": seconds, "seed": seed}
    context = Context(basis=_read_basis(basis) if basis else None)
    resolved = _read(
        network, problem, context, {k: v for k, v in overrides.items() if v is not None}
    )
    # The last check and the printing take about as long as the reading did.
    reading = time.monotonic() - started
    reserve = min(_RESERVE_SECONDS + reading, 0.25 * resolved.seconds)
    # However slow the start was, the search gets a share of the time.
    left = max(resolved.seconds - reserve - reading, 0.25 * resolved.seconds)
    with _Progress() as monitor:
        result = find_design(resolved, monitor, left)
    answer = word_result(result.as_json(), context.display)
    for warning in answer["warnings"]:
        tell(f"Warning: {warning}")
    if as_json:
        click.echo(json.dumps(answer, allow_nan=False))
    else:
        _print(resolved, result, context.display)
    raise SystemExit(0 if result.feasible else 1)


def _read(
    network: str, problem: str, context: "Context", overrides: dict[str, Any]
) -> "ResolvedDesign":
    from calcs.design.kind import KIND
    from calcs.network.files import read_network_file
    from calcs.network.inp.text import MOST_BYTES

    given = read_json(problem)
    if "network" in given:
        raise InputError.at("network", f"comes from {network}, so leave it out of {problem}")
    imported = read_network_file(read_bytes(network, MOST_BYTES))
    for note in imported.notes:
        tell(f"Note: {note}")
    return KIND.read(given | overrides | {"network": imported.network}, context)


def _read_basis(path: str) -> "Basis":
    from calcs.basis import read_basis

    with naming(path):
        return read_basis(read_settings(path))


def _print(problem: "ResolvedDesign", result: "DesignResult", display: "Display") -> None:
    from calcs.design import report
    from calcs.report.blocks import Paragraph, Section, Table

    for section in (
        Section("Sizes", [report.size_table(problem, result, display)]),
        *report.pump_sections(problem, result, display),
        *report.delivery_sections(problem, result, display),
        Section("Take-off", [report.take_off_table(problem, result, display)]),
        report.limits_section(problem, result, display),
    ):
        lines = [section.title]
        for block in section.blocks:
            assert isinstance(block, Table | Paragraph)
            lines += table_lines(block) if isinstance(block, Table) else [block.text]
        print_lines([*lines, ""])
    for label, value, source in report.headline(problem, result):
        print_lines([f"{label}: {value}{source and f' ({source})'}"])


class _Progress(Monitor):
    """Prints the best cost at most once a second, and takes a first Ctrl+C as cancellation."""

    def __init__(self) -> None:
        self._message, self._printed, self._interrupted = "", time.monotonic(), False

    def __enter__(self) -> Self:
        self._handler = signal.signal(signal.SIGINT, self._interrupt)
        return self

    def __exit__(self, *_: object) -> None:
        signal.signal(signal.SIGINT, self._handler)

    def _interrupt(self, *_: object) -> None:
        self._interrupted = True
        self.__exit__()

    def progress(self, fraction: float, message: str) -> None:
        if message != self._message and time.monotonic() - self._printed >= 1:
            self._message, self._printed = message, time.monotonic()
            tell(f"{fraction:4.0%}  {message}")

    def cancelled(self) -> bool:
        return self._interrupted
