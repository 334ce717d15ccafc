from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress

import pytest
from django.db import IntegrityError, connection, transaction

from pipesizer.audit.models import Chain
from pipesizer.queued_sqlite import base


def roll_back():
    with suppress(KeyError), transaction.atomic():
        raise KeyError


def fail_alone():
    with suppress(IntegrityError):
        Chain.objects.create(name=Chain.INSTALLATION)


def close_midway():
    with transaction.atomic():
        connection.close()


def commit():
    with transaction.atomic():
        Chain.objects.create(name="first")


@pytest.mark.parametrize("write", [commit, roll_back, fail_alone, close_midway])
def test_however_a_write_ends_the_next_thread_gets_its_turn(committing_db, write):
    def next_writer():
        Chain.objects.create(name="next")
        connection.close()

    write()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(next_writer).result()
    assert Chain.objects.filter(name="next").exists()


@pytest.mark.parametrize(("seconds", "seen"), [(60, True), (0, False)])
def test_a_read_gives_way_to_a_write_only_for_so_long(committing_db, monkeypatch, seconds, seen):
    if connection.vendor != "sqlite":
        pytest.skip("Only SQLite has one writer")
    monkeypatch.setattr(base, "_SECONDS_READS_GIVE_WAY", seconds)

    def read():
        try:
            return Chain.objects.filter(name="new").exists()
        finally:
            connection.close()

    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        Chain.objects.create(name="new")
        reader = pool.submit(read)
        wait([reader], timeout=0.3 if seen else 60)
    assert reader.result() == seen
