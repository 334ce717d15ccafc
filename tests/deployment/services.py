"""A PostgreSQL and a Redis of our own, which a test may stop and break."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psycopg
import redis

from tests.support.servers import free_port, wait_for


class MissingProgramError(Exception):
    pass


def _program(name: str) -> str:
    # Debian keeps PostgreSQL's server programs off the PATH.
    folders = [os.environ["PATH"], *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
    found = shutil.which(name, path=os.pathsep.join(folders))
    if not found:
        raise MissingProgramError(f"{name} is not installed")
    return found


class Postgres:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.port = free_port()
        # It refuses to run as root.
        self._user = "nobody" if os.name == "posix" and os.getuid() == 0 else None
        if self._user:
            shutil.chown(folder, self._user)
        self._run("initdb", "--auth=trust", "--username=pipesizer", "--encoding=UTF8", "--no-sync")

    def start(self) -> None:
        options = f"-p {self.port} -h 127.0.0.1 -c unix_socket_directories="
        self._run("pg_ctl", "start", "--timeout=240", "--log=log", "--options", options)

    def crash(self) -> None:
        """With no checkpoint, and no word to its clients."""
        self._run("pg_ctl", "stop", "--mode=immediate")

    def url(self, database: str) -> str:
        return f"postgres://pipesizer@127.0.0.1:{self.port}/{database}"

    def create(self, database: str) -> str:
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {database}")
        return self.url(database)

    def _run(self, name: str, *arguments: str) -> None:
        done = subprocess.run(
            [_program(name), "--pgdata=data", *arguments],
            cwd=self._folder,
            user=self._user,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr


class Redis:
    """It keeps nothing on disk, so it always starts empty."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.client = redis.Redis.from_url(self.url)

    def start(self) -> None:
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(
            [_program("redis-server"), *options], cwd=self._folder, stdout=subprocess.DEVNULL
        )
        wait_for(self._answers, "Redis")

    def crash(self) -> None:
        self.process.kill()
        self.process.wait()

    def _answers(self) -> bool:
        try:
            return bool(self.client.ping())
        except redis.ConnectionError:
            return False


@contextmanager
def services() -> Iterator[tuple[Postgres, Redis]]:
    # Not pytest's folder, which PostgreSQL's user may be unable to enter.
    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        pair = Postgres(Path(folder)), Redis(Path(folder))
        for service in pair:
            service.start()
            running.callback(service.crash)
        yield pair
