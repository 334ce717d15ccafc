"""The stored catalogue, as calculations read it."""

import json
from functools import lru_cache
from typing import Any

from django.db import connection

from calcs.catalogue.lookup import Catalogue
from calcs.model import validate
from pipesizer.catalogue.models import ENTRY_MODELS, Entry

# Every change reads this under the lock, and query sets would take five times as long.
_EVERY_ENTRY = (
    " UNION ALL ".join(
        f"SELECT {table}, id, name, CAST(definition AS TEXT) FROM {model._meta.db_table}"
        for table, model in enumerate(ENTRY_MODELS)
    )
    + " ORDER BY 1, 2"
)


def load_catalogue() -> Catalogue:
    """The rows are read every time, since another process may have changed one."""
    with connection.cursor() as cursor:
        cursor.execute(_EVERY_ENTRY)
        return _catalogue(tuple(cursor.fetchall()))


@lru_cache(maxsize=4)
def _catalogue(rows: tuple[tuple[int, int, str, str], ...]) -> Catalogue:
    sections: dict[str, Any] = {model.section: {} for model in ENTRY_MODELS}
    for table, _, name, definition in rows:
        model = ENTRY_MODELS[table]
        sections[model.section][name] = _read(model, definition)
    return Catalogue(**sections)


@lru_cache(maxsize=1024)
def _read(model: type[Entry], definition: str) -> Any:
    return validate(model.definition_model, json.loads(definition))
