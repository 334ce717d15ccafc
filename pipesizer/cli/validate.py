import json
import textwrap
from typing import TYPE_CHECKING, Literal

import click

from pipesizer.cli.text import aligned

if TYPE_CHECKING:
    from calcs.report.blocks import Table


@click.command("validate")
@click.option("--units", type=click.Choice(["SI", "US"], case_sensitive=False), default="SI")
@click.option("--json", "as_json", is_flag=True, help="Print every figure as JSON, in SI.")
def command(units: Literal["SI", "US"], as_json: bool) -> None:
    """Run the worked cases; print published, computed and the difference."""
    from calcs.report.blocks import Paragraph, Table
    from calcs.units.display import Display
    from calcs.validation import run_validation, validation_report

    validation = run_validation()
    if as_json:
        click.echo(json.dumps(validation.as_json(), indent=2))
    else:
        report, lines = validation_report(validation, Display(units)), []
        for section in report.sections:
            lines += [section.title, "=" * len(section.title)]
            for block in section.blocks:
                if isinstance(block, Paragraph):
                    lines.append(textwrap.fill(block.text, 100))
                elif isinstance(block, Table):
                    lines += [*_aligned(block), ""]
            lines += [""] * bool(lines[-1])
        lines += [f"FAILED {warning}" for warning in report.warnings]
        lines += [f"{fact.label}: {fact.value}" for fact in report.headline]
        # As bytes, since a redirected Windows console cannot encode Greek letters.
        click.echo("\n".join(lines).replace("\u202f", " ").encode())
    raise SystemExit(0 if validation.passed else 1)


def _aligned(table: "Table") -> list[str]:
    rows = [[f"{column.label} {column.unit}".strip() for column in table.columns], *table.rows]
    return [f"  {line}" for line in aligned(rows, [column.numeric for column in table.columns])]
