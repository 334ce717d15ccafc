import click

from pipesizer.cli.installation import open_installation
from pipesizer.cli.user import find_user


@click.group("token")
def command() -> None:
    """Manage API tokens."""


@command.command()
@click.argument("name")
@click.option("--label", default="command line", help="What the token is for.")
@click.option("--days", type=int, default=365, show_default=True, help="Until it expires.")
@click.option("--read-only", is_flag=True)
def add(name: str, label: str, days: int, read_only: bool) -> None:
    """Print a new API token for the user NAME."""
    open_installation()
    from pipesizer.accounts.actor import COMMAND_LINE
    from pipesizer.changes.users import add_token

    click.echo(add_token(COMMAND_LINE, find_user(name), label, days, read_only=read_only)[1])


@command.command()
@click.argument("name")
def revoke(name: str) -> None:
    """Revoke every API token of the user NAME."""
    open_installation()
    from pipesizer.accounts.actor import COMMAND_LINE
    from pipesizer.changes.users import revoke_all_tokens

    click.echo(f"Tokens revoked: {revoke_all_tokens(COMMAND_LINE, find_user(name))}.", err=True)
