import gc
import time
from pathlib import Path

import click

from pipesizer.cli.files import read_bytes, refuse_to_overwrite
from pipesizer.cli.text import print_lines, table_lines, tell


@click.command("network")
@click.argument("file")
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON, in SI.")
@click.option(
    "--units",
    type=click.Choice(["SI", "US"], case_sensitive=False),
    help="Of the tables. Unless given, those of an EPANET file, or else SI.",
)
@click.option("--case", metavar="NAME", help="Show this operating case in place of the base.")
@click.option(
    "--export",
    metavar="OUT.inp",
    help="Write the network as an EPANET file (- for standard output), and solve nothing.",
)
def command(
    file: str, as_json: bool, units: str | None, case: str | None = None, export: str | None = None
) -> None:
    """Solve FILE: an EPANET .inp or a native network in JSON (- for standard input)."""
    import orjson

    from calcs.context import Context
    from calcs.errors import InputError
    from calcs.findings import in_words, word_result
    from calcs.model import unknown_name
    from calcs.network.assemble import network_result
    from calcs.network.build import build_network
    from calcs.network.files import resolve_network_file
    from calcs.network.inp.text import MOST_BYTES
    from calcs.network.inp.units import FLOW_UNITS
    from calcs.network.report import headline, method_facts
    from calcs.network.solve import in_case, solve_base, steady_state, with_cases
    from calcs.network.tables import result_tables
    from calcs.units.display import Display

    # A large model is a million small objects with no cycles, and the command soon ends.
    gc.disable()
    click.get_current_context().call_on_close(gc.enable)
    if export and (as_json or case):
        raise click.UsageError("--export writes the network as it is typed, and prints no result.")
    data = read_bytes(file, MOST_BYTES)
    if export:
        refuse_to_overwrite(Path(export), {"network": Path(file)})
        _export(data, Path(file).stem, export)
        return
    resolved, flow_units, notes = resolve_network_file(data, Context())
    for note in notes:
        tell(f"Note: {note}")
    if case:
        cases = {one.name: one for one in resolved.cases}
        if case not in cases:
            raise InputError.at("--case", unknown_name("case", case, cases))
        resolved = in_case(resolved, cases[case])

    network = build_network(resolved)
    started = time.perf_counter()
    solution = steady_state(network)
    seconds = time.perf_counter() - started
    result = network_result(resolved, network, solution)
    result = with_cases(resolved, result, lambda _, one: solve_base(one))
    display = Display(
        "US" if units == "US" or not (units or FLOW_UNITS[flow_units].metric) else "SI"
    )
    warnings, _ = in_words(result.findings, display)
    for warning in warnings:
        tell(f"Warning: {warning}")
    if as_json:
        # These are plain already, and copying them would take longer than solving.
        rows = {"nodes": result.nodes, "links": result.links}
        answer = rows | word_result(result.model_dump(mode="json", exclude=set(rows)), Display())
        click.echo(orjson.dumps(answer | {"notes": notes, "solve_seconds": seconds}))
        return

    for table in result_tables(resolved, result).values():
        print_lines([table.title, *table_lines(table.block(display)), ""])
    for fact in headline(resolved, result, display) + method_facts(resolved, result, display):
        print_lines([f"{fact.label}: {fact.value}" + (f" ({fact.source})" if fact.source else "")])


def _export(data: bytes, name: str, out: str) -> None:
    from calcs.context import Context
    from calcs.network.files import read_network_file
    from calcs.network.inp.writer import write_inp
    from calcs.network.resolve import resolve_network

    imported = read_network_file(data)
    resolved = resolve_network(imported.network, Context())
    exported = write_inp(imported.network, resolved, imported.title or name)
    with click.open_file(out, "wb") as stream:
        stream.write(exported.text.encode())
    for note in (*imported.notes, *exported.notes):
        tell(f"Note: {note}")
