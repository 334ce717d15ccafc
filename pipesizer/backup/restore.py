"""Replacing the database with a backup, in one transaction.

Pipesizer's tables are rebuilt as the backup's migrations made them, filled, and then migrated
forward, so a backup of any older version takes the same road as an upgrade. The libraries' tables
stay as this installation has them.
"""

import time
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import orjson
from axes.utils import reset as forget_failed_sign_ins
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.recorder import MigrationRecorder

from calcs.errors import InputError
from pipesizer.accounts.models import User
from pipesizer.audit.keyring import signing_key
from pipesizer.audit.models import Event
from pipesizer.backup.manifest import Manifest, Table, damaged, member, read_signing
from pipesizer.backup.signing import restore_signing
from pipesizer.backup.tables import (
    belongs_in_backup,
    columns_of,
    decoder,
    set_last_id,
    tables_after,
)
from pipesizer.jobs.sweep import SECONDS_BETWEEN_HEARTBEATS, live_workers
from pipesizer.migrating import (
    library_apps,
    migrate_to,
    migrate_to_latest,
    own_applied_migrations,
    own_apps,
    unknown_migrations,
)

_BYTES_AT_ONCE = 2**22


def holds_data() -> bool:
    """The database may be empty, or of an older version."""
    present = connection.introspection.table_names()
    return any(one._meta.db_table in present and one.objects.exists() for one in (User, Event))


def is_in_use() -> bool:
    """A recent heartbeat may be a killed server's, so this waits for another."""
    before = set(live_workers().values_list("name", "heartbeat"))
    deadline = time.monotonic() + 2 * SECONDS_BETWEEN_HEARTBEATS
    while before and time.monotonic() < deadline:
        if set(live_workers().values_list("name", "heartbeat")) - before:
            return True
        time.sleep(0.2)
    return False


def restore_backup(path: Path, manifest: Manifest) -> None:
    """`manifest` comes from `check_backup`, and the database is migrated."""
    # Release 1.0 listed the libraries' migrations too.
    migrations = [(app, name) for app, name in manifest.migrations if app not in library_apps()]
    if unknown_migrations(migrations):
        raise InputError.at(
            "", f"The backup is from a newer Pipesizer ({manifest.pipesizer}); upgrade this one."
        )
    tables = tables_after(migrations)
    saved = {name: table for name, table in manifest.tables.items() if belongs_in_backup(name)}
    if odd := set(filter(belongs_in_backup, tables)).symmetric_difference(saved):
        raise damaged(f"the table {min(odd)} is missing or unknown")
    # Refuses now if the key is lost, since older chains will need it.
    signing_key()
    try:
        # SQLite can change its tables in a transaction only if its checks were off beforehand.
        with connection.constraint_checks_disabled(), transaction.atomic():
            _drop_tables()
            migrate_to(migrations)
            with zipfile.ZipFile(path) as archive:
                _fill(archive, saved, tables)
                signing = read_signing(archive, manifest)
            migrate_to_latest(restoring=True)
            # A session names its user by an id, which may now be another's.
            Session.objects.all().delete()
            forget_failed_sign_ins()
    except (DataError, IntegrityError) as error:
        cause = str(error).splitlines()[0]
        raise InputError.at(
            "", f"The database refused the backup's rows ({cause}). Nothing was changed."
        ) from None
    restore_signing(signing)


def _drop_tables() -> None:
    """Pipesizer's alone, and the notes that they were made."""
    cascade = " CASCADE" if connection.vendor == "postgresql" else ""
    applied = own_applied_migrations()
    with connection.cursor() as cursor:
        for table in tables_after(set(applied).difference(unknown_migrations(applied))):
            cursor.execute(f"DROP TABLE IF EXISTS {connection.ops.quote_name(table)}{cascade}")
    MigrationRecorder(connection).migration_qs.filter(app__in=own_apps()).delete()


def _fill(archive: zipfile.ZipFile, saved: dict[str, Table], tables: dict[str, Any]) -> None:
    for name, table in saved.items():
        # Rows that a migration added are in the backup too.
        with connection.cursor() as cursor:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")
        try:
            with archive.open(member(name)) as lines:
                _fill_table(tables[name], table, lines)
        except (ValueError, TypeError, OverflowError, ValidationError) as error:
            raise damaged(f"{name}: {error}") from None
    connection.check_constraints()


def _fill_table(model: Any, table: Table, lines: Iterable[bytes]) -> None:
    columns = columns_of(model)
    if sorted(columns) != sorted(table.columns):
        raise ValueError("its columns are not those of its version")
    quote = connection.ops.quote_name
    statement = (
        f"INSERT INTO {quote(model._meta.db_table)} ({', '.join(map(quote, table.columns))}) "
        f"VALUES ({', '.join(['%s'] * len(columns))})"
    )
    decoders = [decoder(columns[name]) for name in table.columns]
    for batch in _batches(lines):
        rows = [
            [
                None if value is None else decode(value)
                for decode, value in zip(decoders, orjson.loads(line), strict=True)
            ]
            for line in batch
        ]
        with connection.cursor() as cursor:
            cursor.executemany(statement, rows)
    if model._base_manager.count() != table.rows:
        raise ValueError(f"it should have {table.rows} rows")
    if table.last_id:
        set_last_id(model, table.last_id)


def _batches(lines: Iterable[bytes]) -> Iterator[list[bytes]]:
    """By size, since rows range from a few bytes to whole files."""
    batch, size = [], 0
    for line in lines:
        batch.append(line)
        size += len(line)
        if size >= _BYTES_AT_ONCE:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
