import click

from pipesizer.cli.worker import attend, check_option


@click.command("sweep")
@check_option
def command(check: bool) -> None:
    """Keep requeueing jobs whose worker or message was lost."""
    attend((), check=check)
