"""Who is making a change, and which way it came in."""

from dataclasses import dataclass
from typing import Any

from pipesizer.accounts.models import User


@dataclass(frozen=True)
class Actor:
    """`via` is portal, api, import or command. A command with no user acts for the installation."""

    user: User | None
    via: str

    @property
    def name(self) -> str:
        return self.user.name if self.user else "System"

    def as_json(self) -> dict[str, Any]:
        """The names are copied, so that history outlives the account."""
        user = self.user
        return {"id": user and user.pk, "username": user and user.username, "name": self.name}


COMMAND_LINE = Actor(None, "command")
