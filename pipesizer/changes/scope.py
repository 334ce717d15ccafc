"""The gate that every change passes through."""

from collections.abc import Iterator
from contextlib import contextmanager

from pipesizer.accounts.actor import Actor
from pipesizer.audit.log import Log, locked_log
from pipesizer.audit.models import Chain
from pipesizer.changes.text import checked_text
from pipesizer.projects.access import require_admin, require_role
from pipesizer.projects.models import Project, Role


@contextmanager
def project_change(actor: Actor, project: Project, needed: Role, reason: str = "") -> Iterator[Log]:
    """One transaction under the project's lock. Read what you will change inside it."""
    with locked_log(project.chain_id, actor, checked_text("reason", reason)) as log:
        if actor.user:
            require_role(actor.user, project, needed)
        yield log


@contextmanager
def installation_change(actor: Actor, reason: str = "", *, admin: bool = True) -> Iterator[Log]:
    """The same for what belongs to no project. Take this lock before any project's."""
    if admin and actor.user:
        require_admin(actor.user)
    chain = Chain.objects.get(name=Chain.INSTALLATION)
    with locked_log(chain.pk, actor, checked_text("reason", reason)) as log:
        yield log
