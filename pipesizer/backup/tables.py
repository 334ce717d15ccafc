"""The tables that a set of migrations makes, and their values as JSON."""

import base64
from collections.abc import Callable, Collection
from datetime import datetime
from typing import Any

from django.db import connection, models
from django.db.migrations.loader import MigrationLoader

from pipesizer.migrating import Migration, library_apps, own_apps

# It describes running processes, which a restore leaves behind.
_TRANSIENT = ("jobs_worker",)
# Django's user model brings these. Pipesizer uses neither groups nor permissions.
_LINKS_TO_LIBRARIES = ("accounts_user_groups", "accounts_user_user_permissions")


def tables_after(migrations: Collection[Migration]) -> dict[str, Any]:
    """Pipesizer's own, each with its model as it stood then. This keeps older backups readable."""
    apps, own = MigrationLoader(None).project_state(list(migrations)).apps, own_apps()
    return {
        model._meta.db_table: model
        for model in apps.get_models(include_auto_created=True)
        if model._meta.app_label in own and not model._meta.proxy
    }


def belongs_in_backup(table: str) -> bool:
    """Libraries' tables hold sessions, lock-outs and what `migrate` makes again.

    Their columns go by the library's version. Release 1.0 saved them, and a restore skips them.
    """
    is_of_library = table.startswith(tuple(f"{app}_" for app in ("django", *library_apps())))
    return not is_of_library and table not in _TRANSIENT + _LINKS_TO_LIBRARIES


def columns_of(model: Any) -> dict[str, Any]:
    return {field.column: field for field in model._meta.local_concrete_fields}


def last_id(model: Any) -> int | None:
    """History names deleted users and lines by id, so a restore must not give those out again."""
    if not isinstance(model._meta.pk, models.AutoField):
        return None
    table, column = model._meta.db_table, model._meta.pk.column
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)"
            cursor.execute(query, [table, column])
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        last: int | None = cursor.fetchone()[0]
    return last


def set_last_id(model: Any, last: int) -> None:
    table, column = model._meta.db_table, model._meta.pk.column
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            query = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
            cursor.execute(query, [table, column, last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])


def encode(value: object) -> str:
    """For the values that JSON has no type for."""
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode("ascii")
    return str(value)


def decoder(field: Any) -> Callable[[Any], Any]:
    """From a value in the file, other than null, to one that this database takes."""
    if isinstance(field, models.BinaryField):
        return lambda text: base64.b64decode(text, validate=True)
    if isinstance(field, models.DateTimeField):
        adapt = connection.ops.adapt_datetimefield_value
        return lambda text: adapt(datetime.fromisoformat(text))
    # A JSON column travels as its text.
    if isinstance(field, models.JSONField | models.TextField | models.CharField):
        return str
    return lambda value: field.get_db_prep_save(field.to_python(value), connection)
