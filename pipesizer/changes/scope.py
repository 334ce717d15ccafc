"""The gate that every change passes through."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.db import connection

from calcs.interruption import InterruptedCalculationError, interrupted_by
from pipesizer.accounts.actor import Actor
from pipesizer.audit.log import Log, locked_log
from pipesizer.audit.models import Chain
from pipesizer.changes.text import checked_text
from pipesizer.projects.access import require_admin, require_role
from pipesizer.projects.models import Project, Role

# The longest that SQLite lets a waiting writer sleep.
_SECONDS_BETWEEN_LOOKS = 0.1
# Of CPU time, so that waiting for the lock does not count.
_SECONDS_OF_A_QUICK_CHANGE = 0.3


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


def holds_up_others() -> bool:
    """SQLite has one lock for every project, so there slow work is done before taking it."""
    return connection.vendor == "sqlite" and not connection.in_atomic_block


@contextmanager
def unless_slow() -> Iterator[None]:
    """Around a transaction that resolves under the lock, as a mixture may take seconds to.

    If that holds up others for too long it is undone, and what follows the block runs instead.
    """
    if not holds_up_others():
        yield
        return
    end = time.thread_time() + _SECONDS_OF_A_QUICK_CHANGE
    with (
        suppress(InterruptedCalculationError),
        interrupted_by(lambda: "Too slow" if time.thread_time() >= end else None),
    ):
        yield


def let_others_write() -> None:
    """Between transactions with no work between them."""
    if holds_up_others():
        time.sleep(_SECONDS_BETWEEN_LOOKS)
