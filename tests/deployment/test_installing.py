"""Installed from a wheel and from a git URL, then run from another folder.

No registry is asked: the new environment borrows its dependencies from this one, and a separate
test checks that all of them are declared.
"""

import ast
import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from importlib.metadata import packages_distributions, requires
from pathlib import Path
from types import SimpleNamespace

import pytest
import requests
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from playwright.sync_api import expect

from tests.deployment.api import Api
from tests.support.availability import missing
from tests.support.browser import sign_in
from tests.support.project import LINE_LISTS
from tests.support.servers import ROOT, environment, pipesizer, serving, wait_for

OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation", "--quiet")
BASIS = LINE_LISTS / "basis.toml"
each_list = pytest.mark.parametrize("name", ["clean.csv", "clean.xlsx"])


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def copy_source(folder):
    """Only what the Dockerfile copies, so that this tests its build too."""
    folder.mkdir()
    allowed = (ROOT / ".dockerignore").read_text().split()
    for line in re.findall(r"^COPY (?!--from)(.+) \S+$", (ROOT / "Dockerfile").read_text(), re.M):
        for name in line.split():
            assert f"!{name}" in allowed
            copy = shutil.copytree if (ROOT / name).is_dir() else shutil.copy
            copy(ROOT / name, folder / name)
    return folder


def install(folder, requirement):
    """Returns the command and its environment."""
    venv.create(folder / "venv")
    paths = sysconfig.get_paths("venv", {"base": str(folder / "venv")})
    Path(paths["purelib"], "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    python = Path(paths["scripts"], "python")
    run(python, "-m", "pip", "install", "--ignore-installed", *OFFLINE, requirement, cwd=folder)
    env = environment(folder / "data")
    del env["PYTHONPATH"]
    shutil.rmtree(folder / "source", ignore_errors=True)
    return [str(Path(paths["scripts"], "pipesizer"))], env


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    source = copy_source(folder / "source")
    run(sys.executable, "-m", "pip", "wheel", *OFFLINE, source, cwd=folder)
    command, env = install(folder, next(folder.glob("*.whl")))
    with serving(env, folder / "log", "--demo", command=command) as server:
        token = pipesizer(env, "token", "add", "demo-engineer", command=command).stdout.strip()
        yield SimpleNamespace(
            folder=folder,
            command=command,
            env=env,
            api=Api(server.address, token),
            password=re.search(r"Password: (\S+)", (folder / "log").read_text())[1],
        )


def new_project(api, code):
    api.call("POST", "projects/", {"code": code, "name": "Clean list"})
    api.call("PUT", f"projects/{code}/basis/", tomllib.loads(BASIS.read_text()))
    return code


def assert_expected(results):
    expected = json.loads((LINE_LISTS / "expected.json").read_text())
    assert sorted(result["tag"] for result in results) == sorted(expected)
    for result in results:
        right = expected[result["tag"]]
        assert result["nps"] == right["nps"]
        assert {key: result[key] for key in right} == pytest.approx(right, rel=0.015)


def results_of(api, code):
    return [line["result"] for line in api.every(f"projects/{code}/lines/")]


def test_the_wheel_holds_every_file_of_the_source(installed):
    (package,) = (installed.folder / "venv").glob("**/site-packages/pipesizer")
    homes = {"pipesizer": package.parent, "calcs": package.parent, "templates": package}
    for name, home in homes.items():
        for file in (ROOT / name).rglob("*.*"):
            assert file.suffix == ".pyc" or (home / file.relative_to(ROOT)).exists()


@each_list
def test_the_command_gives_the_expected_sizes(installed, name):
    arguments = ("size", LINE_LISTS / name, "--basis", BASIS, "--json")
    done = pipesizer(installed.env, *arguments, command=installed.command)
    assert_expected(json.loads(done.stdout)["lines"])


@each_list
def test_the_api_gives_the_expected_sizes(installed, name):
    api = installed.api
    code = new_project(api, f"API-{name[6:]}")
    file = {"file": (name, (LINE_LISTS / name).read_bytes())}
    api.finished(api.call("POST", f"projects/{code}/imports/", files=file))
    api.finished(api.size(code))
    assert_expected(results_of(api, code))
    record = api.call("GET", f"projects/{code}/records/")["results"][0]
    assert api.send("GET", f"records/{record['id']}/sheet.pdf").content.startswith(b"%PDF")


@each_list
def test_the_portal_gives_the_expected_sizes(installed, page, name):
    api = installed.api
    code = new_project(api, f"PORTAL-{name[6:]}")
    sign_in(page, api.address, "demo-engineer", installed.password)
    page.goto(f"{api.address}/projects/{code}/import/")
    page.get_by_label("Line list").set_input_files(LINE_LISTS / name)
    page.get_by_role("button", name="Preview").click()
    page.get_by_role("button", name="Import", exact=True).click()
    page.get_by_role("button", name=re.compile(r"Size \d+ lines")).click()
    (job,) = wait_for(lambda: api.every(f"projects/{code}/jobs/?kind=line-sizing"), "the job")
    assert api.finished(job)["status"] == "succeeded"
    assert_expected(results_of(api, code))
    expect(page.get_by_role("grid", name="Lines")).to_be_visible()
    page.goto(f"{api.address}/help/sizing/")
    expect(page.get_by_role("heading", name="Cost models")).to_be_visible()


def test_an_install_from_a_git_url_serves_the_demo(tmp_path):
    if not shutil.which("git"):
        missing("git is not installed")
    source = copy_source(tmp_path / "source")
    shutil.copy(ROOT / ".gitignore", source)
    author = ("-c", "user.name=Test", "-c", "user.email=test@example.invalid")
    for arguments in (["init"], ["add", "."], [*author, "commit", "--message=Source"]):
        run("git", *arguments, cwd=source)
    command, env = install(tmp_path, f"git+{source.as_uri()}")
    with serving(env, tmp_path / "log", "--demo", command=command) as server:
        page = requests.get(f"{server.address}/sign-in/", timeout=60).text
        assets = re.findall(r'"(/static/[^"]+)"', page)
        assert len(assets) >= 3
        assert all(requests.get(server.address + one, timeout=60).ok for one in assets)
    assert f"Pipesizer is at {server.address}\nUsername: " in (tmp_path / "log").read_text()


def test_every_import_is_a_declared_dependency_or_one_of_theirs():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    waiting, available = [Requirement(text) for text in declared], set()
    while waiting:
        one = waiting.pop()
        if (name := canonicalize_name(one.name)) not in available:
            available.add(name)
            for needed in map(Requirement, requires(name) or ()):
                extras = ({"extra": extra} for extra in ("", *one.extras))
                if not needed.marker or any(map(needed.marker.evaluate, extras)):
                    waiting.append(needed)
    modules = set()
    for file in (*ROOT.glob("calcs/**/*.py"), *ROOT.glob("pipesizer/**/*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                modules.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                modules.add(node.module.partition(".")[0])
    homes = packages_distributions()
    outside = modules - sys.stdlib_module_names - {"calcs", "pipesizer"}
    assert {
        one for one in outside if available.isdisjoint(map(canonicalize_name, homes[one]))
    } == set()
