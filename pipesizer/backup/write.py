"""Writing a backup from one snapshot of the database, with no writer held up."""

import hashlib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import orjson
from django.db import connection, models, transaction
from django.db.models.functions import Cast
from django.utils import timezone

from calcs.errors import InputError
from pipesizer.backup.manifest import NAME, SIGNING, Manifest, Table, is_backup, member
from pipesizer.backup.signing import describe_signing
from pipesizer.backup.tables import belongs_in_backup, columns_of, encode, last_id, tables_after
from pipesizer.datadir import replacing
from pipesizer.migrating import own_applied_migrations

# A row may hold a whole issued list, and a file may be 50 MB.
_ROWS_AT_ONCE = 20


def write_backup(path: Path) -> Manifest:
    """`path` is replaced only by a finished backup, and only if it is a backup itself."""
    if path.exists() and path.stat().st_size and not is_backup(path):
        raise InputError.at("", f"{path} exists and is no backup, so it was not overwritten.")
    if not path.parent.is_dir():
        raise InputError.at("", f"There is no folder {path.parent}.")
    with (
        replacing(path) as file,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive,
    ):
        return _write_archive(archive)


def _write_archive(archive: zipfile.ZipFile) -> Manifest:
    # Before the snapshot, so that the register names nothing that the tables lack.
    signing = describe_signing().model_dump_json().encode()
    archive.writestr(SIGNING, signing)
    with _snapshot():
        migrations = own_applied_migrations()
        if not migrations:
            raise InputError.at(
                "", "There is nothing to back up here. Check PIPESIZER_DATA_DIR or DATABASE_URL."
            )
        manifest = Manifest(
            pipesizer=version("pipesizer"),
            created=timezone.now().isoformat(timespec="seconds"),
            migrations=migrations,
            signing_sha256=hashlib.sha256(signing).hexdigest(),
            tables={
                name: _write_table(archive, model)
                for name, model in sorted(tables_after(migrations).items())
                if belongs_in_backup(name)
            },
        )
    archive.writestr(NAME, manifest.model_dump_json(indent=1))
    return manifest


@contextmanager
def _snapshot() -> Iterator[None]:
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
    else:
        # Not `atomic`, whose transactions take SQLite's write lock.
        with connection.cursor() as cursor:
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")


def _write_table(archive: zipfile.ZipFile, model: Any) -> Table:
    columns = columns_of(model)
    values = [
        Cast(field.attname, models.TextField())
        if isinstance(field, models.JSONField)
        else models.F(field.attname)
        for field in columns.values()
    ]
    holds_files = any(isinstance(field, models.BinaryField) for field in columns.values())
    rows = model._base_manager.order_by("pk").values_list(*values)
    digest, count = hashlib.sha256(), 0
    with archive.open(member(model._meta.db_table), "w", force_zip64=True) as file:
        for row in rows.iterator(1 if holds_files else _ROWS_AT_ONCE):
            line = orjson.dumps(row, encode, orjson.OPT_APPEND_NEWLINE)
            file.write(line)
            digest.update(line)
            count += 1
    return Table(
        columns=list(columns), rows=count, last_id=last_id(model), sha256=digest.hexdigest()
    )
