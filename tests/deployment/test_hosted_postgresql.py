"""PostgreSQL as a company provides it: behind a pooler, or with a role that owns nothing."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import psycopg
import pytest

from tests.compatibility.snapshot import RELEASES
from tests.deployment.api import PASSWORD, Api, add_administrator
from tests.deployment.recorded import assert_recorded_once
from tests.deployment.services import MissingProgramError, pgbouncer
from tests.support.availability import missing
from tests.support.servers import environment, pipesizer, refusal, serving

BACKUP = RELEASES / "1.0" / "backup.zip"


def execute(url, *statements):
    with psycopg.connect(url, autocommit=True) as connection:
        for statement in statements:
            connection.execute(statement)


@pytest.fixture(scope="module")
def postgres(postgres_and_redis):
    return postgres_and_redis[0]


@pytest.fixture
def pooled(postgres, tmp_path):
    """Makes the environment of a new database behind PgBouncer."""

    def make(database, sessions):
        execute(postgres.create(database), f"ALTER DATABASE {database} SET timezone = 'Asia/Tokyo'")
        try:
            port = running.enter_context(pgbouncer(postgres, sessions))
        except MissingProgramError as error:
            missing(str(error))
        url = f"postgres://pipesizer@127.0.0.1:{port}/{database}"
        return environment(tmp_path / "data", DATABASE_URL=url)

    with ExitStack() as running:
        yield make


def test_a_team_starts_together_and_works_behind_pgbouncer(pooled, postgres, tmp_path):
    env, file = pooled("pooled", sessions=3), tmp_path / "all.zip"
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda _: pipesizer(env, "migrate"), range(3)))
    token = add_administrator(env)
    with serving(env, tmp_path / "log", "--bulk-workers", 1) as server:
        api = Api(server.address, token)
        api.add_project("P1", 30)
        assert_recorded_once(api, env, "P1", [api.size("P1")], 30)
        # These go through many rows outside a transaction.
        assert "W-29" in api.send("GET", "projects/P1/lines.csv").text
        assert "signing" in pipesizer(env, "key", "list").stdout
        made = datetime.fromisoformat(api.call("GET", "me/tokens/")["results"][0]["created"])
        assert abs(datetime.now(UTC) - made) < timedelta(hours=1)
        pipesizer(env, "backup", file)
    assert "Traceback" not in (tmp_path / "log").read_text()
    with psycopg.connect(postgres.url("pooled")) as direct:
        assert not direct.execute("SELECT 1 FROM pg_locks WHERE locktype = 'advisory'").fetchall()
    elsewhere = environment(tmp_path / "elsewhere")
    pipesizer(elsewhere, "restore", file)
    assert "30 records (30 replayed)" in pipesizer(elsewhere, "verify").stdout


def test_release_1_0_is_restored_and_upgraded_through_one_pooled_session(pooled):
    env = pooled("restored", sessions=1)
    assert "P1: " in pipesizer(env, "restore", BACKUP).stderr
    (chain,) = json.loads(pipesizer(env, "verify", "--project", "P1", "--json").stdout)["chains"]
    assert chain["replayed"] == 14


def as_new_role(services, role, database, folder):
    postgres, redis = services
    execute(postgres.url("postgres"), f"CREATE ROLE {role} LOGIN")
    url = postgres.url(database).replace("pipesizer@", f"{role}@")
    return environment(folder, DATABASE_URL=url, REDIS_URL=redis.url)


def test_a_role_that_cannot_make_tables_is_given_a_remedy_that_works(
    postgres, postgres_and_redis, tmp_path
):
    owner = postgres.create("unowned")
    execute(owner, "REVOKE ALL ON SCHEMA public FROM PUBLIC")
    env = as_new_role(postgres_and_redis, "guest", "unowned", tmp_path)
    assert "refused the role guest" in refusal(env, "serve")
    execute(owner, "GRANT USAGE ON SCHEMA public TO guest")
    said = refusal(env, "user", "add", "admin", "--password-stdin", stdin=PASSWORD)
    remedy = [line for line in said.splitlines() if line.startswith("  ")]
    assert remedy[0] == "  ALTER DATABASE unowned OWNER TO guest;"
    execute(owner, *remedy)
    pipesizer(env, "migrate")


def test_a_role_that_does_not_own_the_tables_needs_only_grants_to_run(
    postgres, postgres_and_redis, tmp_path
):
    owner = postgres.create("granted")
    pipesizer(environment(tmp_path, DATABASE_URL=owner), "migrate")
    env, file = as_new_role(postgres_and_redis, "server", "granted", tmp_path), tmp_path / "all.zip"
    for command in (["verify"], ["worker"], ["backup", file]):
        assert "refused the role server: permission denied" in refusal(env, *command)
    execute(
        owner,
        "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO server",
        "GRANT SELECT ON ALL SEQUENCES IN SCHEMA public TO server",
    )
    pipesizer(env, "migrate")
    add_administrator(env)
    pipesizer(env, "backup", file)
    assert "refused the role server: must be owner" in refusal(env, "restore", file, "--overwrite")
    execute(owner, "ALTER ROLE server SET default_transaction_read_only = on")
    assert "is read-only" in refusal(env, "token", "add", "tester")
