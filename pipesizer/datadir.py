"""The folder that holds a one-machine installation's database and generated secrets."""

import os
import secrets
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO

from platformdirs import user_data_path


class SigningKeyError(Exception):
    """The installation's signing key cannot be used. The message says what to do."""


def data_dir() -> Path:
    chosen = os.environ.get("PIPESIZER_DATA_DIR")
    folder = Path(chosen).expanduser().resolve() if chosen else user_data_path("pipesizer", False)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def stored_secret(name: str, size: int) -> str:
    """A random secret of `size` bytes, made on first use and readable by its owner alone."""
    path = data_dir() / name
    with open(path, "a+", encoding="ascii", opener=for_owner) as file:
        if not file.tell():
            file.write(secrets.token_urlsafe(size) + "\n")
            file.flush()
        # Two processes starting together may both append; both then read the first line.
        file.seek(0)
        return file.readline().strip()


def for_owner(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)


def write_whole(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Readable by its owner alone. A reader finds the old file or the new, even on a full disk."""
    handle, partial = tempfile.mkstemp(".partial", f"{path.name}.", path.parent)
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        Path(partial).replace(path)
    finally:
        Path(partial).unlink(missing_ok=True)


@contextmanager
def file_lock(name: str) -> Iterator[None]:
    """Between threads and processes. An empty database is a lock that works on every system."""
    with closing(sqlite3.connect(data_dir() / name, timeout=600)) as lock:
        # With no journal it needs no space.
        lock.execute("PRAGMA journal_mode=OFF")
        lock.execute("BEGIN EXCLUSIVE")
        yield
