import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.support.availability import missing
from tests.support.servers import environment, pipesizer, serving

pytest_plugins = [
    "tests.support.project",
    "tests.support.api",
    "tests.support.browser",
    "tests.support.review",
    "tests.support.parts",
]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

_INSTALL_DEMO = """
from pipesizer.cli.installation import start_django
start_django()
from pipesizer.demo import install_demo
install_demo()
"""


@pytest.fixture(scope="session")
def public_data():
    """The folder of public networks and design problems, which are not part of the project."""
    folder = os.environ.get("PIPESIZER_TEST_DATA")
    if not folder:
        missing("PIPESIZER_TEST_DATA does not name the folder of public models")
    return Path(folder)


@pytest.fixture(scope="session")
def demo_data(tmp_path_factory):
    """A data folder with the demo, to copy: building it is most of the time of a first start."""
    folder = tmp_path_factory.mktemp("built-demo") / "data"
    env = environment(folder)
    pipesizer(env, "migrate")
    pipesizer(env, command=[sys.executable, "-c", _INSTALL_DEMO])
    return folder


@pytest.fixture(scope="module")
def demo_server(tmp_path_factory, demo_data):
    """`pipesizer serve --demo`, with its `address`, its `env` and the demo accounts' `password`."""
    folder = tmp_path_factory.mktemp("demo")
    env = environment(shutil.copytree(demo_data, folder / "data"))
    with serving(env, folder / "log", "--demo", "--bulk-workers", 1) as server:
        server.env = env
        server.password = re.search(r"Password: (\S+)", (folder / "log").read_text())[1]
        yield server


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        uses_database = {"db", "transactional_db"} & set(item.fixturenames)
        if uses_database or item.get_closest_marker("django_db"):
            item.add_marker("database")
        if {"public_data", "browser", "demo_server"} & set(item.fixturenames):
            item.add_marker("slow")
