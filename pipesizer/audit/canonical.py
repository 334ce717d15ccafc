"""Canonical JSON text and its hash. Needs no database, so bundles are checked with it too."""

import hashlib
from datetime import UTC, datetime
from functools import lru_cache
from operator import countOf
from typing import Any

import orjson

# The `format` key of every sealed document.
FORMAT = 1
FIRST_PREVIOUS = "0" * 64


def canonical(value: Any) -> str:
    """Sorted keys, no spaces, shortest numbers that read back exactly. Refuses NaN and infinity."""
    text = orjson.dumps(value, option=orjson.OPT_SORT_KEYS)
    # orjson writes them as null, which reads back as something else.
    nulls = text.count(b"null")
    if nulls and nulls > _plain_nulls(value) and orjson.loads(text) != value:
        raise ValueError("only finite numbers, text, lists and objects can be sealed")
    return text.decode()


def _plain_nulls(value: Any) -> int:
    """Most documents have only these, and need not be read back."""
    return countOf(value.values(), None) if isinstance(value, dict) else 0


def canonical_object(members: dict[str, Any], **written: str) -> str:
    """`canonical` of an object, some of whose members are canonical text already."""
    # For its refusals, which cannot see into the fragments.
    canonical(members)
    fragments = {key: orjson.Fragment(text) for key, text in written.items()}
    return orjson.dumps(members | fragments, option=orjson.OPT_SORT_KEYS).decode()


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


# The rows of one change share their time.
@lru_cache(maxsize=64)
def timestamp(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%S.%fZ")


def readable_time(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%d %H:%M UTC")
