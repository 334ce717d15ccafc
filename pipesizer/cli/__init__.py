"""The `pipesizer` command. Each subcommand is a module here with a `command`."""

from importlib import import_module
from typing import Any

import click

from calcs.errors import CalculationError, InputError, NoSolutionError

_COMMANDS = (
    "serve",
    "worker",
    "sweep",
    "migrate",
    "user",
    "token",
    "size",
    "calc",
    "network",
    "design",
    "validate",
    "verify",
    "backup",
    "restore",
)


class _Commands(click.Group):
    """Loads a subcommand when it is asked for, and turns a user's mistake into exit status 1."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in _COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException("\n".join(map(str, error.problems))) from None
        except NoSolutionError as error:
            raise click.ClickException(f"{error} [{error.code}]") from None
        except CalculationError as error:
            raise click.ClickException(str(error)) from None
        except OSError as error:
            if error.filename is None:
                raise
            raise click.ClickException(f"{error.filename}: {error.strerror}") from None


@click.group(cls=_Commands)
@click.version_option(package_name="pipesizer")
def main() -> None:
    """Size pipes, solve networks and keep each result as a record."""
