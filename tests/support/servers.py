"""Real Pipesizer processes on loopback."""

import os
import socket
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "pipesizer"]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def environment(data_dir, **settings):
    """The environment of a fresh installation in `data_dir`."""
    ours = ("PIPESIZER_", "DJANGO_", "DATABASE_URL", "REDIS_URL")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    return kept | {"PYTHONPATH": str(ROOT), "PIPESIZER_DATA_DIR": str(data_dir)} | settings


def pipesizer(env, *arguments, stdin="", check=True):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env=env,
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        timeout=300,
    )
    assert not check or done.returncode == 0, done.stderr
    return done


def wait_for(condition, what, seconds=120):
    """The first truthy value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


@contextmanager
def process(env, log, *arguments, command=COMMAND):
    """Runs until the block ends, with all output appended to the file `log`."""
    with Path(log).open("a") as output:
        running = subprocess.Popen(
            [*command, *map(str, arguments)],
            env=env,
            cwd=Path(log).parent,
            stdout=output,
            stderr=output,
        )
        try:
            yield running
        finally:
            running.terminate()
            with suppress(subprocess.TimeoutExpired):
                running.wait(10)
            running.kill()
            running.wait()


@contextmanager
def serving(env, log, *arguments, port=None, command=COMMAND):
    """`pipesizer serve`, once it answers. The process has an `address`."""
    port = port or free_port()
    with process(env, log, "serve", "--port", port, *arguments, command=command) as server:
        server.address = f"http://127.0.0.1:{port}"

        def answers():
            assert server.poll() is None, Path(log).read_text()
            try:
                return urllib.request.urlopen(f"{server.address}/healthz", timeout=30).status
            except urllib.error.HTTPError:
                raise AssertionError(Path(log).read_text()[-3000:]) from None
            except OSError:
                return None

        wait_for(answers, "the server", 240)
        yield server
