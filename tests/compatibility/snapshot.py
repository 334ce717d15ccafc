"""Freeze what a release stores and promises: `python -m tests.compatibility.snapshot 2.1`.

A release's files are written once and never changed.
"""

import inspect
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

import click

from tests.support.servers import environment, pipesizer

HERE = Path(__file__).parent
RELEASES = HERE / "releases"


def command_flags():
    """Each command's arguments and options, with what a script relies on."""
    from pipesizer.cli import main as group

    def walk(command, name):
        yield (
            name,
            {
                spelling: {
                    "required": parameter.required,
                    "flag": getattr(parameter, "is_flag", False),
                }
                | ({"position": position} if isinstance(parameter, click.Argument) else {})
                for position, parameter in enumerate(sorted(command.params, key=is_option))
                for spelling in parameter.opts
            },
        )
        context = click.Context(command)
        for child in command.list_commands(context) if isinstance(command, click.Group) else ():
            yield from walk(command.get_command(context, child), f"{name} {child}")

    return dict(walk(group, "pipesizer"))


def is_option(parameter):
    return isinstance(parameter, click.Option)


def python_names():
    """Each public function's parameters, and each public class's ancestors."""
    import calcs

    def promise(thing):
        if inspect.isclass(thing):
            return [one.__name__ for one in thing.__mro__ if one.__name__ in calcs.__all__]
        return list(inspect.signature(thing).parameters)

    return {name: promise(getattr(calcs, name)) for name in calcs.__all__}


def _portal_routes():
    rows = (HERE.parent / "access" / "routes.txt").read_text("utf-8").splitlines()
    head = "# The portal's routes in this release, in the form of tests/access/routes.txt."
    kept = [row for row in rows if row and not row.startswith(("#", "api/"))]
    return "\n".join([head, *kept, ""])


def _fill_installation():
    from pipesizer.accounts.actor import COMMAND_LINE, Actor
    from pipesizer.catalogue.models import Fluid
    from pipesizer.changes.catalogue import save_entry
    from pipesizer.changes.projects import create_project, set_member
    from pipesizer.changes.users import MOST_TOKEN_DAYS, add_token, add_user
    from pipesizer.projects.models import Role
    from tests.support.project import PASSWORD
    from tests.support.story import tell_story

    actors = {role: Actor(add_user(COMMAND_LINE, role, PASSWORD), "api") for role in Role.values}
    project = create_project(actors["manager"], "P1", "Test plant")
    for role in Role:
        set_member(actors["manager"], project, actors[role].user, role)
    syrup = {"type": "fixed", "density": "1300 kg/m3", "viscosity": "2 Pa.s"}
    save_entry(COMMAND_LINE, Fluid(), "Syrup", syrup)
    tell_story(actors, project)
    add_token(COMMAND_LINE, actors["viewer"].user, "Reports", MOST_TOKEN_DAYS, read_only=True)
    return project


def main(release):
    folder = RELEASES / release
    folder.mkdir(parents=True)
    (HERE / "portal-routes" / f"{release}.txt").write_text(_portal_routes(), "utf-8")
    signed = [HERE / "signed_project.py", HERE / "signed" / f"{release}.zip"]
    subprocess.run([sys.executable, *signed], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        env = environment(Path(scratch))
        pipesizer(env, "migrate")
        os.environ.clear()
        os.environ.update(env, DJANGO_SETTINGS_MODULE="pipesizer.settings")
        import django

        django.setup()
        from pipesizer.api.schema import openapi_schema
        from pipesizer.verification.bundle import bundle_pieces
        from pipesizer.verification.stored import stored_history
        from tests.compatibility.reading import read_installation

        project = _fill_installation()
        (folder / "bundle.zip").write_bytes(b"".join(bundle_pieces(stored_history(project.chain))))
        pipesizer(env, "backup", folder / "backup.zip")
        with closing(sqlite3.connect(Path(scratch, "pipesizer.sqlite3"))) as database:
            (folder / "database.sql").write_text("\n".join(database.iterdump()) + "\n", "utf-8")
        # Public fingerprints, without which the database's signatures would be a stranger's.
        shutil.copy(Path(scratch, "trusted-keys.txt"), folder)
        promises = {
            "openapi": openapi_schema(),
            "commands": command_flags(),
            "python": python_names(),
        }
        for name, content in (
            promises | {"contents": read_installation(env, Path(scratch))}
        ).items():
            text = json.dumps(content, separators=(",", ":"), sort_keys=True)
            (folder / f"{name}.json").write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    main(sys.argv[1])
