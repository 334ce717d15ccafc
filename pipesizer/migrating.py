"""Migrations: telling Pipesizer's from those of its libraries, and applying them.

A library's migrations follow the version that happens to be installed, not Pipesizer's.
"""

from collections.abc import Iterable

from django.apps import apps
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

Migration = tuple[str, str]


def own_apps() -> set[str]:
    return {app.label for app in apps.get_app_configs() if app.name.startswith("pipesizer.")}


def library_apps() -> set[str]:
    return {app.label for app in apps.get_app_configs()} - own_apps()


def own_applied_migrations() -> list[Migration]:
    own = own_apps()
    applied = MigrationRecorder(connection).applied_migrations()
    return sorted((app, name) for app, name in applied if app in own)


def unknown_migrations(migrations: Iterable[Migration]) -> list[Migration]:
    known = MigrationLoader(None).disk_migrations
    return [one for one in migrations if one not in known]


def has_pending_migrations() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def migrate_to(wanted: Iterable[Migration]) -> None:
    """Only forwards. Unlike Django's command, it can run inside one transaction."""
    # PostgreSQL alters no table that has deferred checks pending.
    check = (lambda *_: connection.check_constraints()) if connection.in_atomic_block else None
    executor = MigrationExecutor(connection, check)
    graph, applied = executor.loader.graph, executor.loader.applied_migrations
    # Spelt out, since an earlier migration as a target would mean going back to it.
    needed = dict.fromkeys(key for target in wanted for key in graph.forwards_plan(target))
    executor.migrate([], [(graph.nodes[key], False) for key in needed if key not in applied])


def migrate_to_latest(*, restoring: bool = False) -> None:
    """Also adds missing triggers and built-in catalogue entries."""
    migrate_to(MigrationLoader(None).graph.leaf_nodes())
    emit_post_migrate_signal(0, False, connection.alias, restoring=restoring)
