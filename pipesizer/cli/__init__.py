"""The `pipesizer` command. Each subcommand is a module here with a `command`."""

import os
from importlib import import_module
from typing import Any

import click

from calcs.errors import CalculationError, InputError, NoSolutionError
from pipesizer.datadir import SigningKeyError

# Our matrices are small, and idle BLAS threads spin against the workers. Set before NumPy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# The summaries are here so that `--help` need not import the commands.
_COMMANDS = {
    "serve": "Run the portal, the API and a worker.",
    "worker": "Run workers, for a team installation.",
    "sweep": "Requeue lost jobs, for a team installation.",
    "migrate": "Create the database, or upgrade it.",
    "user": "Add and admit users, and set passwords.",
    "token": "Make and revoke API tokens.",
    "size": "Size a line list.",
    "calc": "Run one calculation, from JSON to JSON.",
    "network": "Solve a network.",
    "design": "Find a network's least-cost sizes.",
    "validate": "Compare the worked cases with their published answers.",
    "verify": "Check the audit chain and replay records.",
    "key": "Show, trust and rotate the keys that sign the audit chains.",
    "backup": "Write the whole installation to a file.",
    "restore": "Read a backup into this installation.",
}


class _Commands(click.Group):
    """Loads a subcommand when it is asked for, and turns a user's mistake into exit status 1."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"{__name__}.{cmd_name}").command if cmd_name in _COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise click.ClickException("\n".join(map(str, error.problems))) from None
        except NoSolutionError as error:
            raise click.ClickException(f"{error} [{error.code}]") from None
        except (CalculationError, SigningKeyError) as error:
            raise click.ClickException(str(error)) from None
        except BrokenPipeError:
            # Click ends quietly on this.
            raise
        except OSError as error:
            named = error.filename and f"{error.filename}: {error.strerror}"
            raise click.ClickException(named or str(error)) from None
        except Exception as error:
            # Imported late, since it loads Django.
            from pipesizer.cli.database_errors import explain_database_error

            if explanation := explain_database_error(error):
                raise click.ClickException(explanation) from None
            raise


@click.group(cls=_Commands)
@click.version_option(package_name="pipesizer")
def main() -> None:
    """Size pipes, solve networks and keep each result as a record."""
