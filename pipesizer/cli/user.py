import sys
from typing import TYPE_CHECKING

import click

from pipesizer.cli.installation import open_installation

if TYPE_CHECKING:
    from pipesizer.accounts.models import User

_password_option = click.option(
    "--password-stdin", is_flag=True, help="Read the password from standard input."
)


@click.group("user")
def command() -> None:
    """Manage users."""


@command.command()
@click.argument("name")
@_password_option
@click.option("--admin", is_flag=True, help="May manage users and the catalogue.")
@click.option("--full-name", default="", help="The name that signatures show.")
@click.option("--email", default="", help="Where mail about checking goes.")
def add(name: str, password_stdin: bool, admin: bool, full_name: str, email: str) -> None:
    """Create a user, setting up the data folder first if need be."""
    typed = _read_password(password_stdin)
    open_installation(migrate=True)
    from pipesizer.accounts.actor import COMMAND_LINE
    from pipesizer.changes.users import add_user

    add_user(COMMAND_LINE, name, typed, full_name=full_name, admin=admin, email=email)
    click.echo(f"Added {name}.", err=True)


@command.command()
@click.argument("name")
@_password_option
@click.option(
    "--revoke-tokens/--keep-tokens",
    default=None,
    help="Whether their API tokens end too. Unless told, it asks at a terminal, or keeps them.",
)
def password(name: str, password_stdin: bool, revoke_tokens: bool | None) -> None:
    """Set a user's password, and end any lock-out."""
    open_installation()
    from pipesizer.accounts.actor import COMMAND_LINE
    from pipesizer.accounts.models import Token
    from pipesizer.changes.users import set_password

    user = find_user(name)
    typed = _read_password(password_stdin)
    tokens = Token.objects.filter(user=user).count()
    if tokens and revoke_tokens is None and sys.stdin.isatty():
        revoke_tokens = click.confirm(f"Revoke their API tokens ({tokens})?", True, err=True)
    set_password(COMMAND_LINE, user, typed, revoke_tokens=bool(revoke_tokens))
    click.echo(f"Set the password of {name}.", err=True)
    if tokens and revoke_tokens:
        click.echo(f"Tokens revoked: {tokens}.", err=True)
    elif tokens:
        click.echo(f"Tokens kept: {tokens}. `pipesizer token revoke {name}` ends them.", err=True)


@command.command()
def waiting() -> None:
    """List the company accounts that wait to be admitted: username, name and address."""
    open_installation()
    from pipesizer.accounts.models import Admission, User

    for user in User.objects.filter(admission=Admission.WAITING):
        click.echo(f"{user.username}\t{user.name}\t{user.email}")


@command.command()
@click.argument("name")
def admit(name: str) -> None:
    """Let in a company account that waits."""
    open_installation()
    from pipesizer.accounts.actor import COMMAND_LINE
    from pipesizer.changes.users import admit_user

    admit_user(COMMAND_LINE, find_user(name))
    click.echo(f"Admitted {name}.", err=True)


def find_user(name: str) -> "User":
    from pipesizer.accounts.models import User

    user = User.objects.filter(username=name).first()
    if user is None:
        raise click.ClickException(f"There is no user {name}.")
    return user


def _read_password(from_stdin: bool) -> str:
    if from_stdin:
        return sys.stdin.readline().rstrip("\r\n")
    return str(click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
