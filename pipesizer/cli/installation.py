"""Opening the installation, for the commands that need a database."""

import os

import click


def open_installation(*, migrate: bool = False) -> None:
    """Start Django; with `migrate`, create or upgrade the database first."""
    import django
    from django.core.management import call_command
    from django.db import OperationalError, connection
    from django.db.migrations.executor import MigrationExecutor

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pipesizer.settings")
    django.setup()
    try:
        executor = MigrationExecutor(connection)
    except OperationalError as error:
        raise click.ClickException(f"The database cannot be opened: {error}") from None
    if migrate:
        call_command("migrate", verbosity=0, interactive=False)
    elif executor.migration_plan(executor.loader.graph.leaf_nodes()):
        raise click.ClickException(
            "The database is not set up for this version; run `pipesizer migrate` first."
        )
