"""Mistakes in setting up get a sentence, never a traceback."""

import socket
import sqlite3
import sys
from contextlib import closing

import pytest

from tests.support.servers import environment, pipesizer, refusal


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
        ({"PIPESIZER_OIDC_ALLOWED_DOMAINS": "@a.example"}, ["migrate"], "must list domains"),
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


def test_a_database_is_newer_by_pipesizers_migrations_and_not_a_librarys(tmp_path):
    def run(statement):
        with closing(sqlite3.connect(tmp_path / "pipesizer.sqlite3")) as database, database:
            database.executescript(statement)

    env = environment(tmp_path)
    pipesizer(env, "migrate")
    applied = "INSERT INTO django_migrations VALUES (NULL, '{}', '9999_future', '2099-01-01');"
    run("".join(map(applied.format, ("auth", "axes", "knox"))))
    pipesizer(env, "migrate")
    # As an older django-axes left it.
    run(
        "DELETE FROM django_migrations WHERE app = 'axes' AND name >= '0010';"
        "DROP TABLE axes_accessattemptexpiration"
    )
    pipesizer(env, "backup", tmp_path / "all.zip")
    pipesizer(env, "restore", tmp_path / "all.zip")
    run(applied.format("records"))
    assert "newer Pipesizer (records.9999_future)" in refusal(env, "serve")
