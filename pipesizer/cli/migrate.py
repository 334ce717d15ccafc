import click

from pipesizer.cli.installation import open_installation


@click.command("migrate")
def command() -> None:
    """Create the database, or upgrade it to this version."""
    open_installation(migrate=True)
