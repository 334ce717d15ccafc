import json

import click

from calcs.kinds import KIND_NAMES
from pipesizer.cli.files import read_json


@click.command("calc", epilog=f"KIND is one of: {', '.join(KIND_NAMES)}.")
@click.argument("kind", type=click.Choice(KIND_NAMES), metavar="KIND")
@click.argument("file", required=False)
@click.option("--example", is_flag=True, help="Print an example of the input instead.")
def command(kind: str, file: str | None, example: bool) -> None:
    """Run one calculation on the JSON in FILE (- for standard input)."""
    from calcs import calculate
    from calcs.kinds import get_kind

    if example == (file is not None):
        raise click.UsageError("give either FILE or --example")
    if file is None:
        click.echo(json.dumps(get_kind(kind).example, indent=2))
        return
    click.echo(json.dumps(calculate(kind, read_json(file)), indent=2, allow_nan=False))
