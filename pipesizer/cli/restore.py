from pathlib import Path

import click

from pipesizer.cli.installation import open_installation, start_django, upgrade_and_report


@click.command("restore")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--overwrite", is_flag=True, help="Replace all the data that is here.")
def command(file: Path, overwrite: bool) -> None:
    """Make this installation a copy of the backup FILE."""
    from pipesizer.backup.manifest import check_backup

    manifest = check_backup(file)
    start_django()
    from pipesizer.audit.keyring import describe_keys
    from pipesizer.backup.restore import holds_data, is_in_use, restore_backup

    if holds_data() and not overwrite:
        raise click.ClickException(
            "This installation already holds data. Back it up, then add --overwrite to replace it."
        )
    open_installation(migrate=True)
    if is_in_use():
        raise click.ClickException("Stop the server, the workers and the sweep first.")
    restore_backup(file, manifest)
    upgrade_and_report()
    click.echo(f"Restored the backup of {manifest.created}. Now run `pipesizer verify`.", err=True)
    click.echo("A backup holds no private key. These keys are now known here:", err=True)
    for name, standing in describe_keys().items():
        click.echo(f"  {name}  {standing}", err=True)
