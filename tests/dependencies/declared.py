"""What pyproject.toml and constraints.txt ask for, and the resolver that reads them."""

import subprocess
import sys
import tomllib

from packaging.requirements import Requirement

from tests.support.servers import ROOT

CONSTRAINTS = ROOT / "constraints.txt"
# odfpy is published only as source, but is pure Python and builds anywhere.
WHEELS_ONLY = ("--only-binary", ":all:", "--no-binary", "odfpy")


def dependencies():
    """Those of the product, with no extra."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [Requirement(text) for text in project["dependencies"]]


def requirements_in(text):
    lines = (line.partition("#")[0].strip() for line in text.splitlines())
    return [Requirement(line) for line in lines if line]


def uv(*arguments, env=None):
    """Its output. Raises CalledProcessError, whose `stderr` has the reason."""
    command = [sys.executable, "-m", "uv", "--quiet", *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True, check=True)
    return done.stdout


def resolve(*options, env=None):
    """The product and its test tools, as wheels."""
    wanted = ("pyproject.toml", "--extra", "dev", *WHEELS_ONLY)
    return requirements_in(uv("pip", "compile", *wanted, *options, env=env))
