"""Opening the installation, for the commands that need a database."""

import os

import click

# Any number that no other user of the database takes as an advisory lock. Not release 1.0's,
# which one of a pooler's sessions may still hold.
_MIGRATION_LOCK = 0x70697066


def start_django() -> None:
    """Read the settings and connect. The database may be empty, or of an older version."""
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.db import DatabaseError, connection

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "pipesizer.settings")
    try:
        django.setup()
        connection.introspection.table_names()
    except ImproperlyConfigured as error:
        raise click.ClickException(str(error)) from None
    except DatabaseError as error:
        raise click.ClickException(f"The database cannot be opened: {error}") from None
    _refuse_newer_database()


def open_installation(*, migrate: bool = False) -> None:
    """With `migrate`, create or upgrade the database if it needs that."""
    start_django()
    if _is_current():
        return
    if not migrate:
        raise click.ClickException(
            "The database is not set up for this version; run `pipesizer migrate` first."
        )
    run_migrations()


def run_migrations(*, to_stdout: bool = False) -> None:
    """Then upgrades the projects. Servers and workers often start together, so they take turns."""
    from django.db import connection, transaction

    from pipesizer.datadir import file_lock
    from pipesizer.migrating import migrate_to_latest

    if connection.vendor == "postgresql":
        # One transaction and its lock, since behind a pooler a session is not ours to keep.
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_MIGRATION_LOCK])
            migrate_to_latest()
        upgrade_and_report(to_stdout=to_stdout)
    else:
        with file_lock("migrate.lock"):
            migrate_to_latest()
            upgrade_and_report(to_stdout=to_stdout)


def upgrade_and_report(*, to_stdout: bool = False) -> None:
    from pipesizer.changes.upgrades import upgrade_projects

    for line in upgrade_projects():
        click.echo(line, err=not to_stdout)


def _refuse_newer_database() -> None:
    from pipesizer.migrating import own_applied_migrations, unknown_migrations

    if newer := unknown_migrations(own_applied_migrations()):
        raise click.ClickException(
            f"The database belongs to a newer Pipesizer ({'.'.join(newer[0])}); upgrade this one."
        )


def _is_current() -> bool:
    from pipesizer.audit.models import Chain
    from pipesizer.changes.upgrades import edition
    from pipesizer.migrating import has_pending_migrations
    from pipesizer.projects.models import Project

    # The first chain is made after the last migration, so a set-up that was cut short lacks it.
    if has_pending_migrations() or not Chain.objects.exists():
        return False
    # A version with a correction or a new field may bring no migration.
    return not Project.objects.exclude(edition=edition()).exists()
