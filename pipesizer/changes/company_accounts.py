"""The accounts of company sign-in, kept in step with the provider at each sign-in."""

from contextlib import suppress
from typing import NamedTuple

from django.utils.text import slugify

from calcs.errors import InputError
from pipesizer.accounts.actor import Actor
from pipesizer.accounts.models import Admission, User
from pipesizer.changes.scope import installation_change
from pipesizer.changes.users import changing_user, checked_address, save_new_user


class CompanyPerson(NamedTuple):
    identity: str
    # For a new account. It never changes, since the rules on who may sign go by it.
    username: str
    full_name: str
    # Shown for an account that has no full name.
    handle: str
    email: str
    # By the allowed domains and groups. None where neither is set.
    allowed: bool | None


def sync_company_account(person: CompanyPerson) -> User | None:
    """It never takes over a local account. A stranger whom the rules keep out gets none."""
    with installation_change(Actor(None, "portal"), "Company sign-in.") as log:
        user = User.objects.filter(company_identity=person.identity).first()
        if user:
            with changing_user(log, user):
                _take_details(user, person)
                _apply_rules(user, person.allowed)
        elif person.allowed is not False:
            user = User(username=_free_username(person.username), company_identity=person.identity)
            user.set_unusable_password()
            user.set_admission(Admission.RULES if person.allowed else Admission.WAITING)
            _take_details(user, person)
            save_new_user(log, user)
    return user


def _take_details(user: User, person: CompanyPerson) -> None:
    user.first_name = (person.full_name or user.first_name or person.handle)[:150].strip()
    # An odd address must not keep anyone out.
    with suppress(InputError):
        user.email = user.email or checked_address(person.email)


def _apply_rules(user: User, allowed: bool | None) -> None:
    """They never undo what an administrator decided, either way."""
    is_suspended = not user.is_active and not user.is_waiting
    if allowed is None or is_suspended or user.admission == Admission.ADMINISTRATOR:
        return
    if allowed:
        user.set_admission(Admission.RULES)
    elif user.admission == Admission.RULES:
        user.set_admission(Admission.WAITING)


def _free_username(wanted: str) -> str:
    stem = slugify(wanted.replace("@", "-").replace(".", "-"))[:140] or "user"
    names = User.objects.filter(username__istartswith=stem).values_list("username", flat=True)
    taken = {name.lower() for name in names}
    choices = [stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 2))]
    return next(choice for choice in choices if choice not in taken)
