"""A design basis as a TOML file, and the sizes that a new one would change as CSV."""

import tomllib
from typing import Any

import tomli_w

from calcs.errors import InputError
from pipesizer.exchange.tables.encoding import decode
from pipesizer.exchange.workbook import Sheet, csv_bytes
from pipesizer.records.preview import Preview

_LARGEST_FILE = 2**20


def read_toml(data: bytes) -> dict[str, Any]:
    if len(data) > _LARGEST_FILE:
        raise InputError.at("", "A basis file may hold 1 MB at most.")
    text, _ = decode(data)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError.at("", f"This is not TOML: {error}") from None


def write_toml(basis: dict[str, Any]) -> bytes:
    return tomli_w.dumps(_without_nulls(basis)).encode()


def _without_nulls(value: Any) -> Any:
    """TOML has no null, and a key that is left out means the same."""
    if isinstance(value, list):
        return list(map(_without_nulls, value))
    if not isinstance(value, dict):
        return value
    return {key: _without_nulls(one) for key, one in sorted(value.items()) if one is not None}


def changes_csv(preview: Preview) -> bytes:
    sides = ("status", "nps", "annual_cost", "cost_per")
    header = [f"{key}_{side}" for side in ("before", "after") for key in (*sides, "currency")]
    rows = (
        [
            change.tag,
            *(getattr(change.before, key) for key in sides),
            preview.before.currency,
            *(getattr(change.after, key) for key in sides),
            preview.after.currency,
            change.saving,
            change.why,
        ]
        for change in preview.changes
    )
    return csv_bytes(Sheet("Size changes", ["tag", *header, "saving", "why"], rows))
