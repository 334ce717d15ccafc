"""`make test-lowest`: tests in an environment with each dependency at its lower bound.

Usage: python -m tests.dependencies.lowest FOLDER [PYTEST ARGUMENTS]
"""

import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from tests.dependencies.declared import CONSTRAINTS, WHEELS_ONLY, dependencies, resolve, uv
from tests.support.servers import ROOT

# Under tests/, and the dependencies that each puts to work. Every dependency must be here.
EXERCISES = {
    "api/test_protocol.py": "Django djangorestframework django-rest-knox orjson",
    "api/test_resources.py": "django-filter",
    "api/test_schema.py::test_the_schema_is_valid_and_typed_for_each_kind": "drf-spectacular",
    "calcs": "CoolProp fluids highspy numpy pydantic qdldl scipy",
    "changes/test_logos.py": "Pillow",
    "cli/test_size.py": "click rich XlsxWriter",
    "cli/test_size_files.py": "tomli-w",
    # A released database has the migrations of these libraries too.
    "compatibility/test_stored.py": "cryptography django-axes django-rest-knox",
    "deployment/test_compose.py::test_its_commands_and_health_checks_run_a_job": (
        "celery dj-database-url psycopg waitress"
    ),
    "deployment/test_data_folder.py": "platformdirs",
    "deployment/test_installing.py::test_an_install_from_a_git_url_serves_the_demo": "whitenoise",
    "exchange/printing/test_sheets.py": "pikepdf typst",
    "exchange/printing/test_title_block.py": "typst",
    "exchange/tables": "charset-normalizer python-calamine xlrd",
    "jobs/test_requests.py": "urllib3",
    "portal/jobs": "django-htmx",
    "portal/people": "django-axes mozilla-django-oidc PyJWT requests",
    "portal/reference": "markdown-it-py",
}


def lower_bound(requirement):
    (bound,) = (one.version for one in requirement.specifier if one.operator == ">=")
    return bound


def install(folder):
    """Returns its interpreter. All else keeps its pin, unless a bound forbids that."""
    uv("venv", "--allow-existing", "--python", sys.executable, folder)
    python = Path(sysconfig.get_path("scripts", "venv", {"base": str(folder)}), "python")
    bounds, resolved = folder / "bounds.txt", folder / "requirements.txt"
    bounds.write_text("".join(f"{one.name}=={lower_bound(one)}\n" for one in dependencies()))
    # uv prefers the versions that its output file has already.
    shutil.copy(CONSTRAINTS, resolved)
    lowest = ("--extra", "epanet", "--constraint", bounds, "--output-file", resolved)
    resolve("--python", python, *lowest)
    uv("pip", "sync", "--python", python, *WHEELS_ONLY, resolved)
    # The tests of installing use pip.
    uv("pip", "install", "--python", python, "--no-deps", "pip", "--editable", ROOT)
    return python


def main(folder, *arguments):
    try:
        python = install(Path(folder).resolve())
    except subprocess.CalledProcessError as error:
        return f"The lower bounds cannot be installed.\n{error.stderr}"
    paths = [f"tests/{path}" for path in EXERCISES]
    return subprocess.run([python, "-m", "pytest", *paths, *arguments], cwd=ROOT).returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
