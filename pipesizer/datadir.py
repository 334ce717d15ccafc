"""The folder that holds a one-machine installation's database and generated secrets."""

import os
import secrets
from pathlib import Path

from platformdirs import user_data_path


def data_dir() -> Path:
    chosen = os.environ.get("PIPESIZER_DATA_DIR")
    folder = Path(chosen).expanduser().resolve() if chosen else user_data_path("pipesizer", False)
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def stored_secret(name: str, size: int) -> str:
    """A random secret of `size` bytes, made on first use and readable by its owner alone."""
    path = data_dir() / name
    with open(path, "a+", encoding="ascii", opener=_for_owner) as file:
        if not file.tell():
            file.write(secrets.token_urlsafe(size) + "\n")
            file.flush()
        # Two processes starting together may both append; both then read the first line.
        file.seek(0)
        return file.readline().strip()


def _for_owner(path: str, flags: int) -> int:
    return os.open(path, flags, 0o600)
