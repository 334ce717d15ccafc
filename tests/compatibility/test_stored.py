"""What each release stored opens whole in this version."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.compatibility.reading import read_installation
from tests.compatibility.snapshot import RELEASES
from tests.support.servers import environment, pipesizer

pytestmark = pytest.mark.parametrize(
    "release", sorted(RELEASES.iterdir()), ids=lambda one: one.name
)


def lost(old, new, path=""):
    """The paths at which `new` lacks or changes something of `old`. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        return [at for key in old for at in lost(old[key], new.get(key, ...), f"{path}.{key}")]
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return [
            at
            for n, pair in enumerate(zip(old, new, strict=True))
            for at in lost(*pair, f"{path}.{n}")
        ]
    return [] if old == new else [path]


def assert_whole(release, env, folder):
    contents = json.loads((release / "contents.json").read_text("utf-8"))
    done = pipesizer(env, "verify", "--head", contents["events"][-1]["sha256"], "--json")
    replayed = sum(chain["replayed"] for chain in json.loads(done.stdout)["chains"])
    assert replayed == len(contents["records"])
    now = read_installation(env, folder)
    assert lost(contents, now) == []
    assert not any(row["stale"] for row in now["calculations"])


def test_its_database_migrates(release, tmp_path):
    env = environment(tmp_path)
    with closing(sqlite3.connect(tmp_path / "pipesizer.sqlite3")) as database:
        database.executescript((release / "database.sql").read_text("utf-8"))
    for keys in release.glob("trusted-keys.txt"):
        shutil.copy(keys, tmp_path)
    pipesizer(env, "migrate")
    assert_whole(release, env, tmp_path)


def test_its_backup_restores(release, tmp_path):
    env = environment(tmp_path)
    pipesizer(env, "restore", release / "backup.zip")
    assert_whole(release, env, tmp_path)


def test_its_bundle_verifies_with_no_database(release, tmp_path):
    done = pipesizer(environment(tmp_path / "none"), "verify", release / "bundle.zip", "--json")
    (chain,) = json.loads(done.stdout)["chains"]
    records = json.loads((release / "contents.json").read_text("utf-8"))["records"]
    assert chain["replayed"] == len(records)
    assert not (tmp_path / "none" / "pipesizer.sqlite3").exists()
