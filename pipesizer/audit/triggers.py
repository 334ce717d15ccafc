"""Database triggers that keep every Sealed table append-only, whoever writes the SQL."""

from collections.abc import Iterator

from django.apps import apps
from django.db import connection, transaction

from pipesizer.audit.models import Sealed

_REFUSAL = "sealed rows are append-only"
_POSTGRESQL_BODY = f" BEGIN RAISE EXCEPTION '{_REFUSAL}' USING ERRCODE = 'restrict_violation'; END "
_POSTGRESQL_FUNCTION = (
    "CREATE OR REPLACE FUNCTION pipesizer_refuse() RETURNS trigger LANGUAGE plpgsql "
    f"AS $${_POSTGRESQL_BODY}$$"
)
_POSTGRESQL_PRESENT_BODY = (
    "SELECT prosrc FROM pg_proc WHERE oid = to_regprocedure('pipesizer_refuse()')"
)
_POSTGRESQL_ENABLED = (
    "SELECT tgname FROM pg_trigger WHERE tgenabled = 'O' AND pg_table_is_visible(tgrelid)"
)


def install_triggers() -> None:
    """Runs after every migrate, because SQLite drops a table's triggers when it rebuilds it."""
    with transaction.atomic(), connection.cursor() as cursor:
        working = set()
        if connection.vendor == "postgresql":
            # Only its owner may replace it, and a server's role need not own anything.
            cursor.execute(_POSTGRESQL_PRESENT_BODY)
            if cursor.fetchone() != (_POSTGRESQL_BODY,):
                cursor.execute(_POSTGRESQL_FUNCTION)
            # Replacing one would lock its table against workers that are running.
            cursor.execute(_POSTGRESQL_ENABLED)
            working = {name for (name,) in cursor.fetchall()}
        for name, table, definition in _triggers():
            if name not in working:
                cursor.execute(_drop(name, table))
                cursor.execute(f"CREATE TRIGGER {name} {definition}")


def _drop(name: str, table: str) -> str:
    on_table = f" ON {table}" if connection.vendor == "postgresql" else ""
    return f"DROP TRIGGER IF EXISTS {name}{on_table}"


def _triggers() -> Iterator[tuple[str, str, str]]:
    tables = connection.introspection.table_names()
    for model in apps.get_models():
        table = model._meta.db_table
        if not issubclass(model, Sealed) or table not in tables:
            continue
        if connection.vendor == "postgresql":
            moments = f"BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} FOR EACH STATEMENT"
            yield f"{table}_sealed", table, f"{moments} EXECUTE FUNCTION pipesizer_refuse()"
            continue
        refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        yield f"{table}_no_update", table, f"BEFORE UPDATE ON {table} {refuse}"
        yield f"{table}_no_delete", table, f"BEFORE DELETE ON {table} {refuse}"
        # INSERT OR REPLACE deletes without firing the delete trigger, so a clash is refused first.
        yield (
            f"{table}_no_replace",
            table,
            f"BEFORE INSERT ON {table} WHEN {_clash(model)} {refuse}",
        )


def _clash(model: type[Sealed]) -> str:
    columns = {field.name: field.column for field in model._meta.concrete_fields}
    unique = [[field.name] for field in model._meta.concrete_fields if field.unique]
    matches = (
        " AND ".join(f'"{columns[name]}" = NEW."{columns[name]}"' for name in names)
        for names in (*unique, *model._meta.unique_together)
    )
    return " OR ".join(
        f"EXISTS (SELECT 1 FROM {model._meta.db_table} WHERE {match})" for match in matches
    )
