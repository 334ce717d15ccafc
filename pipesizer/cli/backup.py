from pathlib import Path

import click

from pipesizer.cli.installation import start_django


@click.command("backup")
@click.argument("file", type=click.Path(path_type=Path))
def command(file: Path) -> None:
    """Write the whole installation to FILE, while it runs."""
    start_django()
    from pipesizer.backup.write import write_backup

    rows = sum(table.rows for table in write_backup(file).tables.values())
    click.echo(f"Wrote {rows:,} rows to {file} ({file.stat().st_size / 1e6:.1f} MB).", err=True)
