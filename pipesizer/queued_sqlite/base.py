"""SQLite's waiting writers poll, the oldest least often, so under load some wait for a minute.

Threads therefore line up on a lock first. SQLite's own lock still decides between processes: one
that serves requests asks for it every millisecond or two, and so gets in ahead of a patient one.

Threads also share the interpreter, which makes a short write last several times as long while
others run. So the others' reads give way to a write for its first moments.
"""

import sqlite3
import threading
import time
from collections.abc import Callable
from typing import Any

from django.db import OperationalError
from django.db.backends.sqlite3 import base

_WRITES = ("BEGIN IMMEDIATE", "INSERT", "UPDATE", "DELETE")
# SQLite sleeps 1 ms, then 2 ms, and then ever longer, up to 100 ms.
_EAGER_MILLISECONDS = 3
_SECONDS_READS_GIVE_WAY = 0.05
_turn = threading.Lock()
_patient = threading.Event()


def wait_patiently() -> None:
    """For a process that does long work."""
    _patient.set()


class _RightOfWay:
    """That of the thread that holds SQLite's lock."""

    def __init__(self) -> None:
        self._ended = threading.Event()
        self._until = 0.0

    def begin(self) -> None:
        self._ended.clear()
        self._until = time.monotonic() + _SECONDS_READS_GIVE_WAY

    def end(self) -> None:
        self._until = 0.0
        self._ended.set()

    def give_way(self) -> None:
        if (seconds := self._until - time.monotonic()) > 0:
            self._ended.wait(seconds)


_right_of_way = _RightOfWay()


class DatabaseWrapper(base.DatabaseWrapper):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._has_turn = False
        self.execute_wrappers.append(self._in_turn)

    def _in_turn(
        self, execute: Callable[..., Any], sql: str, values: Any, many: bool, context: Any
    ) -> Any:
        if self._has_turn:
            return execute(sql, values, many, context)
        if not sql.startswith(_WRITES):
            _right_of_way.give_way()
            return execute(sql, values, many, context)
        seconds = self.settings_dict["OPTIONS"]["timeout"]
        if not _turn.acquire(timeout=seconds):
            raise OperationalError("database is locked")
        self._has_turn = True
        try:
            # Several rows cannot be tried again, since some may have been written.
            if many or _patient.is_set():
                return execute(sql, values, many, context)
            return self._eagerly(lambda: execute(sql, values, many, context), seconds)
        finally:
            if self.connection.in_transaction:
                _right_of_way.begin()
            else:
                self._pass_turn_on()

    def _eagerly(self, write: Callable[[], Any], seconds: float) -> Any:
        give_up = time.monotonic() + seconds
        self.connection.execute(f"PRAGMA busy_timeout = {_EAGER_MILLISECONDS}")
        try:
            while True:
                try:
                    return write()
                except OperationalError as error:
                    # The low byte takes in SQLITE_BUSY_RECOVERY, as after a worker was killed.
                    code = getattr(error.__cause__, "sqlite_errorcode", 0) & 0xFF
                    if code != sqlite3.SQLITE_BUSY or time.monotonic() > give_up:
                        raise
        finally:
            self.connection.execute(f"PRAGMA busy_timeout = {int(seconds * 1000)}")

    def _pass_turn_on(self) -> None:
        if self._has_turn:
            self._has_turn = False
            _right_of_way.end()
            _turn.release()

    def commit(self) -> None:
        try:
            super().commit()
        finally:
            self._pass_turn_on()

    def rollback(self) -> None:
        try:
            super().rollback()
        finally:
            self._pass_turn_on()

    def close(self) -> None:
        try:
            super().close()
        finally:
            self._pass_turn_on()
