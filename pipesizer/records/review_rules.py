"""Who may sign what, and when. Needs no database, so bundles are checked with it too."""

from functools import lru_cache
from typing import NamedTuple

from django.db import models

from pipesizer.projects.roles import Role


class State(models.TextChoices):
    """Where a revision stands. A signature's meaning is the state that it leads to."""

    PREPARED = "prepared"
    CHECKED = "checked"
    APPROVED = "approved"
    REJECTED = "rejected"
    VOIDED = "voided"
    SUPERSEDED = "superseded"


class Rule(NamedTuple):
    role: Role
    follows: tuple[State, ...]
    needs_reason: bool = False


RULES: dict[str, Rule] = {
    State.CHECKED: Rule(Role.CHECKER, (State.PREPARED,)),
    State.APPROVED: Rule(Role.APPROVER, (State.CHECKED,)),
    State.REJECTED: Rule(Role.CHECKER, (State.PREPARED, State.CHECKED), needs_reason=True),
    State.VOIDED: Rule(
        Role.APPROVER, (State.PREPARED, State.CHECKED, State.APPROVED), needs_reason=True
    ),
}
# These vouch for the work, and so are closed to those who prepared it.
VOUCHING = (State.CHECKED, State.APPROVED)


# Verifying a long list keeps several for each line.
@lru_cache(maxsize=1024)
def person_key(username: str | None) -> str:
    """By name and not by id, so that deleting an account and making it again changes nothing."""
    return (username or "").casefold()
