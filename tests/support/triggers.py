"""What someone who owns the database could do."""

from django.db import connection

from pipesizer.audit.triggers import _drop, _triggers


def remove_triggers():
    with connection.cursor() as cursor:
        for name, table, _ in _triggers():
            cursor.execute(_drop(name, table))
