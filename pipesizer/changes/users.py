"""Accounts, passwords and tokens."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from axes.utils import reset as forget_failed_sign_ins
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.validators import validate_email

from calcs.errors import InputError, Problem
from pipesizer.accounts.actor import Actor
from pipesizer.accounts.models import Admission, Token, User
from pipesizer.audit.canonical import timestamp
from pipesizer.audit.differences import before_and_after
from pipesizer.audit.log import Log, locked_log
from pipesizer.changes.scope import installation_change
from pipesizer.changes.text import checked_text
from pipesizer.records.models import WaitingPart

TOKEN_DAYS = 365
MOST_TOKEN_DAYS = 3650
_MOST_TOKENS = 100


def add_user(
    actor: Actor,
    username: str,
    password: str,
    *,
    full_name: str = "",
    admin: bool = False,
    email: str = "",
) -> User:
    user = User(
        username=checked_text("username", username, 150, required=True),
        first_name=checked_text("full_name", full_name, 150),
        is_superuser=admin,
        email=checked_address(email),
    )
    _set_password(user, password)
    with installation_change(actor) as log:
        save_new_user(log, user)
    return user


def update_user(actor: Actor, user: User, *, full_name: str, admin: bool, active: bool) -> None:
    """Making a waiting account active admits it."""
    with installation_change(actor) as log, changing_user(log, user):
        if user == actor.user and not (admin and active):
            raise InputError.at("", "You cannot take away your own access.")
        if active and user.is_waiting:
            user.set_admission(Admission.ADMINISTRATOR)
        user.first_name, user.last_name = checked_text("full_name", full_name, 150), ""
        user.is_superuser, user.is_active = admin, active


def admit_user(actor: Actor, user: User) -> None:
    """Lets in a company account that waits, whatever the allowed domains and groups say later."""
    _end_wait(actor, user, active=True)


def refuse_user(actor: Actor, user: User) -> None:
    """Keeps one out likewise. A deleted account would only come back at its next sign-in."""
    _end_wait(actor, user, active=False)


def _end_wait(actor: Actor, user: User, *, active: bool) -> None:
    with installation_change(actor) as log, changing_user(log, user):
        if not user.is_waiting:
            raise InputError.at("", f"{user.username} is not waiting to be admitted.")
        user.set_admission(Admission.ADMINISTRATOR)
        user.is_active = active


def set_mail(actor: Actor, user: User, email: str | None = None, mail: bool | None = None) -> None:
    """One's own address and whether to be sent mail, or anyone's for an administrator."""
    with installation_change(actor, admin=user != actor.user) as log, changing_user(log, user):
        user.email = user.email if email is None else checked_address(email)
        user.mail_off = user.mail_off if mail is None else not mail


def set_password(actor: Actor, user: User, password: str, *, revoke_tokens: bool = False) -> None:
    """One's own, or anyone's for an administrator. It ends their sessions and any lock-out."""
    if user.company_identity:
        raise InputError.at("password", "is managed by the company sign-in")
    _set_password(user, password)
    with installation_change(actor, admin=user != actor.user) as log:
        user.save(update_fields=["password"])
        forget_failed_sign_ins(username=user.username)
        log.add("user.password-set", user.pk, user.username)
        if revoke_tokens:
            _revoke(log, user, Token.objects.filter(user=user))


def delete_user(actor: Actor, user: User) -> None:
    """Records, signatures and events keep the name."""
    with installation_change(actor) as log:
        if user == actor.user:
            raise InputError.at("", "You cannot delete your own account.")
        if WaitingPart.objects.filter(change__user=user).exists():
            raise InputError.at(
                "", f"A large change by {user.name} is still being saved. Try again in a moment."
            )
        for member in user.memberships.select_related("project").order_by("project_id"):
            with locked_log(member.project.chain_id, actor, "The account was deleted.") as own_log:
                roles = {"role": member.role}, {"role": None}
                own_log.add("member.removed", user.pk, user.username, *roles)
        log.add("user.deleted", user.pk, user.username, before=_snapshot(user))
        user.delete()


def add_token(
    actor: Actor, user: User, name: str, days: int = TOKEN_DAYS, *, read_only: bool = False
) -> tuple[Token, str]:
    """The row and the secret, which is not stored. Only the command line makes one for another."""
    assert actor.user in (None, user)
    if user.is_waiting:
        raise InputError.at("", f"{user.username} is waiting to be admitted, so can have no token.")
    name = checked_text("name", name, 100, required=True)
    if not 1 <= days <= MOST_TOKEN_DAYS:
        raise InputError.at("days", f"must be between 1 and {MOST_TOKEN_DAYS}")
    with installation_change(actor, admin=False) as log:
        if Token.objects.filter(user=user).count() >= _MOST_TOKENS:
            raise InputError.at("", f"A user can hold {_MOST_TOKENS} tokens; revoke one first.")
        token, secret = Token.objects.create(
            user, timedelta(days=days), name=name, read_only=read_only
        )
        details = {"name": name, "read_only": read_only, "expires": timestamp(token.expiry)}
        log.add("user.token-added", user.pk, user.username, after=details)
    return token, secret


def revoke_token(actor: Actor, token: Token) -> None:
    user = token.user
    with installation_change(actor, admin=user != actor.user) as log:
        _revoke(log, user, [token])


def revoke_all_tokens(actor: Actor, user: User) -> int:
    """Returns how many there were."""
    with installation_change(actor, admin=user != actor.user) as log:
        tokens = list(Token.objects.filter(user=user))
        _revoke(log, user, tokens)
    return len(tokens)


def _revoke(log: Log, user: User, tokens: Iterable[Token]) -> None:
    for token in tokens:
        log.add("user.token-revoked", user.pk, user.username, before={"name": token.name})
        token.delete()


@contextmanager
def changing_user(log: Log, user: User) -> Iterator[None]:
    """Reads the account afresh, then saves and logs what the block changed in it."""
    user.refresh_from_db()
    before = _snapshot(user)
    yield
    if (after := _snapshot(user)) != before:
        user.save()
        log.add("user.changed", user.pk, user.username, *before_and_after(before, after))


def _snapshot(user: User) -> dict[str, Any]:
    access = {"admin": user.is_superuser, "active": user.is_active}
    admission = {"admission": user.admission} if user.admission else {}
    return {"name": user.name, "email": user.email, "mail": not user.mail_off} | access | admission


def checked_address(email: str) -> str:
    if email := checked_text("email", email, 254):
        try:
            validate_email(email)
        except ValidationError:
            raise InputError.at("email", "is not one e-mail address") from None
    return email


def _set_password(user: User, password: str) -> None:
    checked_text("password", password, 1000)
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise InputError(Problem("password", message) for message in error.messages) from None
    user.set_password(password)


def save_new_user(log: Log, user: User) -> None:
    if User.objects.filter(username__iexact=user.username).exists():
        raise InputError.at("username", f"there is already a user {user.username}")
    try:
        user.full_clean()
    except ValidationError as error:
        raise InputError(
            Problem(name, " ".join(messages)) for name, messages in error.message_dict.items()
        ) from None
    user.save()
    log.add("user.added", user.pk, user.username, after=_snapshot(user))
