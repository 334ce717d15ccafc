"""Long changes at a small size, and what happens between their transactions."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.db import connection

from pipesizer.changes import in_parts, saving_parts, scope

PART = 4


@pytest.fixture
def small_parts(committing_db, monkeypatch):
    """A change to more than PART lines is saved in parts of PART."""
    if connection.vendor != "sqlite":
        pytest.skip("Only SQLite saves a change in parts")
    monkeypatch.setattr(in_parts, "MOST_AT_ONCE", PART)
    monkeypatch.setattr(in_parts, "PART_SIZE", PART)
    monkeypatch.setattr(saving_parts, "_TAKE_OVER_AFTER", timedelta(0))
    monkeypatch.setattr(scope, "_SECONDS_BETWEEN_LOOKS", 0)


def elsewhere(act):
    """On a second connection, which could not write if this one held the lock."""

    def alone():
        try:
            return act()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(alone).result()


def after_call(monkeypatch, owner, name, act, number=1):
    """Runs `act` elsewhere when that function has returned for that time."""
    original, calls = getattr(owner, name), []

    def watched(*arguments, **options):
        result = original(*arguments, **options)
        calls.append(name)
        if len(calls) == number:
            elsewhere(act)
        return result

    monkeypatch.setattr(owner, name, watched)
    return calls
