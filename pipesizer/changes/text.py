"""Checks that any stored text or JSON must pass, on either database."""

import math
import re
from typing import Any

from calcs.errors import InputError

LONGEST_TEXT = 4000
_DEEPEST_JSON = 12
# PostgreSQL refuses NUL, UTF-8 has no lone surrogates, and spreadsheets refuse the rest.
UNSTORABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")


def text_fault(text: str, longest: int = LONGEST_TEXT) -> str | None:
    if len(text) > longest:
        return f"is longer than {longest} characters"
    return "contains a control character" if UNSTORABLE.search(text) else None


def checked_text(
    field: str, text: str, longest: int = LONGEST_TEXT, *, required: bool = False
) -> str:
    text = text.strip()
    if required and not text:
        raise InputError.at(field, "is required")
    if fault := text_fault(text, longest):
        raise InputError.at(field, fault)
    return text


def check_json(value: Any, path: tuple[str, ...] = ()) -> None:
    """Refuse what a record could not seal or a database could not store."""
    fault = None
    if len(path) > _DEEPEST_JSON:
        fault = "is nested too deeply"
    elif isinstance(value, dict):
        for key, member in value.items():
            if key_fault := text_fault(key):
                raise InputError.at(".".join(path), f"a key {key_fault}")
            check_json(member, (*path, key))
    elif isinstance(value, list):
        for position, member in enumerate(value):
            check_json(member, (*path, str(position)))
    elif isinstance(value, str):
        fault = text_fault(value)
    # jsonb reads a larger float back as an integer that JSON libraries cannot hold.
    elif isinstance(value, int | float) and not (abs(value) < 1e18 and math.isfinite(value)):
        fault = "is outside any physical range"
    if fault:
        raise InputError.at(".".join(path), fault)
