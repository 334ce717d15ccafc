"""A PostgreSQL, a PgBouncer and a Redis of our own, which a test may stop and break."""

import os
import shutil
import socket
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


# PostgreSQL and PgBouncer refuse to run as root.
_USER = "nobody" if os.name == "posix" and os.getuid() == 0 else None


def _program(name: str) -> str:
    # Debian keeps these servers off the PATH.
    folders = [
        os.environ["PATH"],
        "/usr/sbin",
        *map(str, Path("/usr/lib/postgresql").glob("*/bin")),
    ]
    found = shutil.which(name, path=os.pathsep.join(folders))
    if not found:
        raise MissingProgramError(f"{name} is not installed")
    return found


class Postgres:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.port = free_port()
        if _USER:
            shutil.chown(folder, _USER)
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
            user=_USER,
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
def pgbouncer(postgres: Postgres, sessions: int) -> Iterator[int]:
    """Its port. Each transaction gets the next of so many sessions, wiped of what the last left."""
    program, port = _program("pgbouncer"), free_port()
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder, "pgbouncer.ini")
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port} user=pipesizer\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            f"auth_type = any\npool_mode = transaction\ndefault_pool_size = {sessions}\n"
            "server_round_robin = 1\nserver_reset_query_always = 1\n"
        )
        if _USER:
            shutil.chown(folder, _USER)
        with subprocess.Popen([program, "--quiet", settings], user=_USER) as process:
            try:
                wait_for(lambda: _is_listening(port), "PgBouncer", 60)
                yield port
            finally:
                process.kill()


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def services() -> Iterator[tuple[Postgres, Redis]]:
    # Not pytest's folder, which PostgreSQL's user may be unable to enter.
    with tempfile.TemporaryDirectory() as folder, ExitStack() as running:
        pair = Postgres(Path(folder)), Redis(Path(folder))
        for service in pair:
            service.start()
            running.callback(service.crash)
        yield pair
