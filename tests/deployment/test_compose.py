"""The Compose file, checked without Docker: its schema, its promises, and its very commands."""

import os
import re
import secrets
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import yaml

from tests.deployment.api import Api, add_administrator
from tests.deployment.recorded import LINES, assert_recorded_once
from tests.support.servers import (
    ROOT,
    environment,
    free_port,
    pipesizer,
    process,
    wait_for,
    wait_until_serving,
)

FILE = ROOT / "docker-compose.yml"
DOT_ENV = {
    "POSTGRES_PASSWORD": secrets.token_hex(),
    "PIPESIZER_SECRET_KEY": secrets.token_hex(),
    "PIPESIZER_URL": "https://pipesizer.test",
}


def services(addresses=None):
    """As Compose would read them with DOT_ENV, and with `addresses` swapped for others."""
    text = re.sub(
        r"\$\{(\w+):([-?])([^}]*)\}",
        lambda found: DOT_ENV[found[1]] if found[2] == "?" else found[3],
        FILE.read_text(),
    )
    if addresses:
        text = re.sub("|".join(map(re.escape, addresses)), lambda old: addresses[old[0]], text)
    return yaml.safe_load(text)["services"]


def settings_of(service):
    return {name: str(value or "") for name, value in service["environment"].items()}


def test_it_fits_the_compose_schema():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, FILE], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_secrets_have_no_default_and_nothing_runs_as_root():
    for service in yaml.safe_load(FILE.read_text())["services"].values():
        for name, value in service.get("environment", {}).items():
            if re.search("PASSWORD|SECRET|DATABASE_URL", name):
                assert re.search(r"\$\{\w+:(\?.*|-)\}", value), name
    assert re.findall(r"^USER (\S+)", (ROOT / "Dockerfile").read_text(), re.M) == ["10001"]


def test_services_have_health_checks_and_only_the_web_has_a_port():
    found = services()
    assert [name for name in found if "healthcheck" not in found[name]] == ["migrate"]
    assert [name for name in found if "ports" in found[name]] == ["web"]


def test_its_settings_pass_djangos_deployment_check(tmp_path):
    settings = settings_of(services()["web"])
    # The check connects to nothing.
    settings |= {"DATABASE_URL": "postgres://127.0.0.1:1/x", "REDIS_URL": "redis://127.0.0.1:1"}
    manage = [sys.executable, ROOT / "manage.py"]
    env = environment(tmp_path, **settings)
    done = pipesizer(env, "check", "--deploy", "--fail-level=WARNING", command=manage)
    assert "no issues" in done.stdout


def test_its_commands_and_health_checks_run_a_job(postgres_and_redis, tmp_path):
    postgres, redis = postgres_and_redis
    postgres.create("pipesizer")
    port, log = free_port(), tmp_path / "log"
    found = services(
        {
            "@postgres:5432": f"@127.0.0.1:{postgres.port}",
            "//redis:6379": f"//127.0.0.1:{redis.port}",
            "0.0.0.0": "127.0.0.1",
            "8000": str(port),
        }
    )
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

    def env(name):
        return environment(tmp_path / "data", PATH=path, **settings_of(found[name]))

    def is_healthy(name):
        form, *command = found[name]["healthcheck"]["test"]
        assert form == "CMD"
        return pipesizer(env(name), command=command, check=False).returncode == 0

    pipesizer(env("migrate"), command=found["migrate"]["command"])
    assert not is_healthy("worker")
    with ExitStack() as running:
        started = {
            name: running.enter_context(process(env(name), log, command=found[name]["command"]))
            for name in ("web", "worker", "sweep")
        }
        api = Api(f"http://127.0.0.1:{port}", add_administrator(env("web")))
        wait_until_serving(started["web"], api.address, log)
        for name in started:
            wait_for(lambda name=name: is_healthy(name), f"{name} to be healthy")
        assert api.send("GET", "projects/", allow_redirects=False).status_code == 301
        # As the HTTPS proxy would send it.
        api.session.headers.update({"X-Forwarded-Proto": "https", "Host": "pipesizer.test"})
        api.add_project("P1", LINES)
        assert_recorded_once(api, env("web"), "P1", [api.size("P1")])
    assert [one.returncode for one in started.values()] == [0, 0, 0]
    assert "Traceback" not in log.read_text()
