"""Many rows in one statement. The ORM's own bulk calls cost more per row than sizing the line."""

import json
import math
import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, groupby, islice
from typing import Any, Self, TypeVar

import orjson
from django.db import connection, models, transaction
from django.db.models.base import ModelState

from pipesizer.progress import report_progress

Item = TypeVar("Item")

# Also keeps `id__in` lists under SQLite's limit on parameters.
BATCH_SIZE = 900
_ROWS_A_STATEMENT = 90


class QuickJson(json.JSONDecoder):
    """A JSONField's decoder, for tables that are read by the thousand rows."""

    def __init__(self) -> None:
        pass

    decode = staticmethod(orjson.loads)  # type: ignore[assignment]


class QuickLoad(models.Model):
    """For tables read by the thousand rows: loading one skips `__init__` and its signals."""

    class Meta:
        abstract = True

    def __copy__(self) -> Self:
        """What Django's copy gives, without going the way of pickling."""
        twin = self.from_db(self._state.db, vars(self).keys(), vars(self).values())
        twin._state.adding = self._state.adding
        twin._state.fields_cache = dict(self._state.fields_cache)
        return twin

    @classmethod
    def blank(cls, **values: Any) -> Self:
        """A new instance, by the names of its columns. The others take their defaults."""
        instance = cls.__new__(cls)
        constant, made = _defaults(cls)
        vars(instance).update(constant | {name: make() for name, make in made} | values)
        instance._state = ModelState()
        return instance

    @classmethod
    def from_db(
        cls, db: str | None, field_names: Collection[str], values: Collection[Any], **_: Any
    ) -> Self:
        instance = cls.__new__(cls)
        vars(instance).update(zip(field_names, values, strict=True))
        instance._state = ModelState()
        instance._state.adding, instance._state.db = False, db
        return instance


@cache
def _defaults(model: type[models.Model]) -> tuple[dict[str, Any], list[tuple[str, Any]]]:
    fields = model._meta.concrete_fields
    made = [
        (field.attname, field.default)
        for field in fields
        if field.has_default() and callable(field.default)
    ]
    return {field.attname: field.get_default() for field in fields}, made


def batches(items: Iterable[Item], size: int = BATCH_SIZE) -> Iterator[list[Item]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch


def even_batches(items: Sequence[Item]) -> Iterator[list[Item]]:
    """As many as `batches` gives, but of one size, so that workers finish together."""
    count = math.ceil(len(items) / BATCH_SIZE)
    return batches(items, math.ceil(len(items) / max(count, 1)))


def in_batches(rows: models.QuerySet[Any], size: int = BATCH_SIZE) -> Iterator[list[Any]]:
    """Model instances in order of id, a batch at a time, with no cursor held between batches."""
    every = list(rows.order_by("pk").values_list("pk", flat=True))
    for done, ids in enumerate(batches(every, size)):
        if len(every) > BATCH_SIZE:
            report_progress(done * size / len(every), "")
        yield list(rows.filter(pk__in=ids).order_by("pk"))


def insert_rows(model: type[models.Model], rows: Sequence[dict[str, Any]]) -> None:
    """Rows share their keys. Columns that they leave out take the model's defaults."""
    if not rows:
        return
    given = [_field(model, name) for name in rows[0]]
    rest = [f for f in model._meta.concrete_fields if f not in given and not f.primary_key]
    defaults = next(_adapted(rest, [[field.get_default() for field in rest]]), ())
    columns = ", ".join(_column(field) for field in given + rest)
    target = f"{model._meta.db_table} ({columns})"
    values = [row + defaults for row in _adapted(given, (row.values() for row in rows))]
    if connection.vendor == "postgresql":
        _copy(target, values)
    else:
        _insert_many_at_once(target, values)


def update_rows(instances: Sequence[models.Model], names: Sequence[str]) -> None:
    """Write the fields `names` of saved instances of one model."""
    if not instances:
        return
    model = type(instances[0])
    fields = [_field(model, name) for name in names]
    if connection.vendor == "postgresql":
        for some in batches(instances):
            _update_from_json(model, fields, some)
        return
    settings = ", ".join(f"{_column(field)} = %s" for field in fields)
    rows = _adapted(fields, ([getattr(one, name) for name in names] for one in instances))
    _execute(
        f"UPDATE {model._meta.db_table} SET {settings} WHERE id = %s",
        [(*values, one.pk) for values, one in zip(rows, instances, strict=True)],
    )


def vacuum_on_commit(*tables: type[models.Model]) -> None:
    """After many new rows. Until its own vacuum comes round, PostgreSQL would plan for few."""

    def vacuum() -> None:
        names = ", ".join(model._meta.db_table for model in tables)
        with connection.cursor() as cursor:
            cursor.execute(f"VACUUM (ANALYZE, SKIP_LOCKED) {names}")

    if connection.vendor == "postgresql":
        transaction.on_commit(vacuum, robust=True)


@cache
def _field(model: type[models.Model], name: str) -> "models.Field[Any, Any]":
    return next(field for field in model._meta.concrete_fields if field.attname == name)


def _column(field: "models.Field[Any, Any]") -> str:
    return connection.ops.quote_name(str(field.column))


def _adapter(field: "models.Field[Any, Any]") -> Callable[[Any], Any] | None:
    if isinstance(field, models.JSONField):
        return lambda value: None if value is None else orjson.dumps(value).decode()
    if isinstance(field, models.DateTimeField):
        # The rows of one change share their time.
        return cache(connection.ops.adapt_datetimefield_value)
    return None


def _adapted(
    fields: "list[models.Field[Any, Any]]", rows: Iterable[Iterable[Any]]
) -> Iterator[tuple[Any, ...]]:
    """By columns, most of which need nothing."""
    columns = zip(map(_adapter, fields), zip(*rows, strict=True), strict=True)
    return zip(*(map(adapt, values) if adapt else values for adapt, values in columns), strict=True)


def _execute(statement: str, rows: list[tuple[Any, ...]]) -> None:
    with connection.cursor() as cursor:
        cursor.executemany(statement, rows)


def _insert_many_at_once(target: str, rows: list[tuple[Any, ...]]) -> None:
    """Inside a savepoint, each statement has SQLite copy every page that it touches to a file."""
    marks = f"({', '.join(['%s'] * len(rows[0]))})"
    connection.ensure_connection()
    most_values = connection.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER)
    most_rows = min(_ROWS_A_STATEMENT, most_values // len(rows[0]))
    for size, alike in groupby(batches(rows, most_rows), len):
        statement = f"INSERT INTO {target} VALUES {', '.join([marks] * size)}"
        _execute(statement, [tuple(chain.from_iterable(some)) for some in alike])


def _copy(target: str, rows: list[tuple[Any, ...]]) -> None:
    """PostgreSQL would parse and plan a statement for each row."""
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f"COPY {target} FROM STDIN") as stream,
    ):
        for row in rows:
            stream.write_row(row)


def _update_from_json(
    model: type[models.Model],
    fields: "list[models.Field[Any, Any]]",
    instances: Sequence[models.Model],
) -> None:
    table = model._meta.db_table
    rows = [
        {"id": one.pk} | {field.attname: getattr(one, field.attname) for field in fields}
        for one in instances
    ]
    settings = ", ".join(f"{column} = given.{column}" for column in map(_column, fields))
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE {table} SET {settings} FROM jsonb_populate_recordset(NULL::{table}, %s) given "
            f"WHERE {table}.id = given.id AND {table}.id = ANY(%s)",
            [orjson.dumps(rows).decode(), [one.pk for one in instances]],
        )
