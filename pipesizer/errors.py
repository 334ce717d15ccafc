"""Refusals that are about people and timing. Bad input is `calcs.errors.InputError`."""

from django.core.exceptions import PermissionDenied

# A note on the error that interrupts a change which is saved in parts.
STILL_SAVING = (
    "Saving was interrupted, but the change stands and will be finished. Do not send it again."
)


class ForbiddenError(PermissionDenied):
    """The role or the rules do not allow it. The message says which."""


class ConflictError(Exception):
    """The present state does not allow it. The message says why."""


class StillSavingError(Exception):
    """A request has run out of time for a change in parts, which others will finish."""


class TooManyRequestsError(ConflictError):
    """The caller's earlier requests must end first."""


def check_version(current: int, expected: int | None, what: str) -> None:
    if expected is not None and expected != current:
        raise ConflictError(
            f"{what} was changed by someone else after you opened it, so your change was not saved."
        )
