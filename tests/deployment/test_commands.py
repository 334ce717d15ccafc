"""Mistakes in setting up get a sentence, never a traceback."""

import socket
import sqlite3
import sys
from contextlib import closing

import pytest

from tests.support.servers import environment, pipesizer


def refusal(env, *arguments, status=1):
    done = pipesizer(env, *arguments, check=False)
    assert (done.returncode, done.stdout) == (status, "")
    assert "Traceback" not in done.stderr
    return done.stderr


def test_help_lists_the_commands_and_loads_nothing_heavy(tmp_path):
    python = [sys.executable, "-X", "importtime", "-m", "pipesizer"]
    done = pipesizer(environment(tmp_path), "--help", command=python)
    assert "restore" in done.stdout
    assert not any(name in done.stderr for name in ("django", "numpy", "pydantic"))


@pytest.mark.parametrize(
    ("settings", "arguments", "words"),
    [
        ({"DATABASE_URL": "mysql://127.0.0.1/x"}, ["migrate"], "DATABASE_URL must start with"),
        ({"DATABASE_URL": "postgres://a:b/c@127.0.0.1/x"}, ["migrate"], "Percent-encode"),
        ({"PIPESIZER_URL": "pipes.example"}, ["serve"], "PIPESIZER_URL must start with"),
        ({}, ["worker"], "REDIS_URL is not set"),
        ({}, ["token", "add", "nobody"], "pipesizer migrate"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, settings, arguments, words):
    assert words in refusal(environment(tmp_path, **settings), *arguments)


def test_wrong_usage_of_serve(tmp_path):
    env = environment(tmp_path)
    assert "REDIS_URL" in refusal(env, "serve", "--no-worker", status=2)
    assert "PIPESIZER_URL" in refusal(env, "serve", "--host", "127.0.0.2", status=2)


def test_a_port_in_use(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"port {port}" in refusal(environment(tmp_path), "serve", "--port", port)


def test_a_damaged_database_file(tmp_path):
    (tmp_path / "pipesizer.sqlite3").write_text("not a database " * 100)
    assert "cannot be opened" in refusal(environment(tmp_path), "migrate")


def test_a_database_of_a_newer_version_is_left_alone(tmp_path):
    env = environment(tmp_path)
    pipesizer(env, "migrate")
    with closing(sqlite3.connect(tmp_path / "pipesizer.sqlite3")) as database, database:
        database.execute(
            "INSERT INTO django_migrations (app, name, applied) "
            "VALUES ('records', '9999_future', '2099-01-01')"
        )
    assert "newer Pipesizer" in refusal(env, "serve")
