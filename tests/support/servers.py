"""Real Pipesizer processes on loopback. The load benchmark uses this too, so it is typed."""

import os
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "pipesizer"]

Environment = dict[str, str]


def free_port() -> int:
    """Left in TIME_WAIT, so that no other test is given it while its server is starting."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        with socket.create_connection(probe.getsockname()):
            probe.accept()[0].close()
        return int(probe.getsockname()[1])


def environment(data_dir: Path, **settings: str) -> Environment:
    """The environment of a fresh installation in `data_dir`."""
    ours = ("PIPESIZER_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {"PYTHONPATH": str(ROOT), "PIPESIZER_DATA_DIR": str(data_dir)} | settings


def pipesizer(
    env: Environment,
    *arguments: object,
    stdin: str = "",
    check: bool = True,
    command: Sequence[str] = COMMAND,
) -> subprocess.CompletedProcess[str]:
    done = subprocess.run(
        [*command, *map(str, arguments)],
        env=env,
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


def refusal(env: Environment, *arguments: object, status: int = 1, stdin: str = "") -> str:
    """What a command that must fail says."""
    done = pipesizer(env, *arguments, stdin=stdin, check=False)
    assert (done.returncode, done.stdout) == (status, ""), done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done.stderr


def wait_for(condition: Callable[[], Any], what: str, seconds: float = 240) -> Any:
    """The first truthy value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


@contextmanager
def process(
    env: Environment, log: Path, *arguments: object, command: Sequence[str] = COMMAND
) -> Iterator[Any]:
    """Runs until the block ends, with all output appended to the file `log`."""
    with log.open("a") as output:
        running = subprocess.Popen(
            [*command, *map(str, arguments)], env=env, cwd=log.parent, stdout=output, stderr=output
        )
        try:
            yield running
        finally:
            running.terminate()
            with suppress(subprocess.TimeoutExpired):
                running.wait(20)
            running.kill()
            running.wait()


@contextmanager
def serving(
    env: Environment,
    log: Path,
    *arguments: object,
    port: int | None = None,
    command: Sequence[str] = COMMAND,
) -> Iterator[Any]:
    """`pipesizer serve`, once it answers. The process has an `address`."""
    port = port or free_port()
    with process(env, log, "serve", "--port", port, *arguments, command=command) as server:
        server.address = f"http://127.0.0.1:{port}"
        wait_until_serving(server, server.address, log)
        yield server


def wait_until_serving(server: subprocess.Popen[bytes], address: str, log: Path) -> None:
    def answers() -> bool:
        assert server.poll() is None, log.read_text()
        try:
            urllib.request.urlopen(f"{address}/healthz", timeout=60).close()
        except urllib.error.HTTPError:
            raise AssertionError(log.read_text()[-3000:]) from None
        except OSError:
            return False
        return True

    wait_for(answers, "the server")
