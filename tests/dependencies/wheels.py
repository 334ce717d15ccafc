"""`make check-wheels`: on each system and Python, all that is needed is pinned and has a wheel."""

import os
import sys
from itertools import product
from subprocess import CalledProcessError

from packaging.utils import canonicalize_name

from tests.dependencies.declared import CONSTRAINTS, requirements_in, resolve

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = (
    "x86_64-manylinux_2_28",
    "aarch64-manylinux_2_28",
    "x86_64-pc-windows-msvc",
    "x86_64-apple-darwin",
    "aarch64-apple-darwin",
)
OLDEST_MACOS = "14.0"


def fault(system, python):
    target = ("--python-platform", system, "--python-version", python)
    env = os.environ | {"MACOSX_DEPLOYMENT_TARGET": OLDEST_MACOS}
    try:
        needed = resolve("--constraint", CONSTRAINTS.name, *target, env=env)
    except CalledProcessError as error:
        return error.stderr.strip()
    pins = requirements_in(CONSTRAINTS.read_text("utf-8"))
    pinned = {(canonicalize_name(pin.name), pin.specifier) for pin in pins}
    loose = [str(one) for one in needed if (one.name, one.specifier) not in pinned]
    return f"not in {CONSTRAINTS.name}: {', '.join(loose)}" if loose else None


def main():
    failed = False
    for system, python in product(SYSTEMS, PYTHONS):
        found = fault(system, python)
        print(f"{system}, Python {python}: {found or 'resolves'}", flush=True)
        failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
