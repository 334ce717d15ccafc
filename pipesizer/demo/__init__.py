"""The demo project: an invented naphtha stabiliser and splitter, with its utilities."""

from django.db import transaction

from pipesizer.accounts.actor import COMMAND_LINE, Actor
from pipesizer.accounts.models import User
from pipesizer.changes.users import add_user
from pipesizer.datadir import stored_secret
from pipesizer.demo.story import CODE, build_project
from pipesizer.projects.models import Project, Role

_ROLES = (Role.ENGINEER, Role.CHECKER, Role.APPROVER, Role.MANAGER)


def install_demo() -> list[str]:
    """Add the project unless it is there. Returns the lines of sign-in details."""
    password = stored_secret("demo-password", 12)
    names = {role: f"demo-{role}" for role in _ROLES}
    with transaction.atomic():
        if not Project.objects.filter(code__iexact=CODE).exists():
            build_project({role: _actor(name, role, password) for role, name in names.items()})
    first = User.objects.filter(username=names[Role.ENGINEER]).first()
    if first is None or not first.check_password(password):
        return [
            f"The project {CODE} exists, but its accounts no longer have the generated password."
        ]
    return [
        f"Username: {names[Role.ENGINEER]}",
        f"Password: {password}",
        "The same password serves demo-checker, demo-approver and demo-manager (an administrator).",
    ]


def _actor(name: str, role: Role, password: str) -> Actor:
    admin = role == Role.MANAGER
    user = add_user(COMMAND_LINE, name, password, full_name=f"Demo {role}", admin=admin)
    return Actor(user, "command")
