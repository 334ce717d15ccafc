from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import IntegrityError, connection, transaction

from pipesizer.audit.models import Chain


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
