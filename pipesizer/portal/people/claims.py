"""What the provider says of a person, and whether the allowed domains and groups let them in."""

from dataclasses import dataclass
from typing import Any

from django.conf import settings

from pipesizer.changes.text import UNSTORABLE


def has_rules() -> bool:
    return bool(settings.OIDC_ALLOWED_DOMAINS or settings.OIDC_ALLOWED_GROUPS)


@dataclass(frozen=True)
class Claims:
    """`sources` are the ID token and then, if it was asked for, the UserInfo."""

    sources: tuple[dict[str, Any], ...]

    @property
    def full_name(self) -> str:
        in_parts = " ".join(filter(None, [self._text("given_name"), self._text("family_name")]))
        return self._text("name") or in_parts

    @property
    def handle(self) -> str:
        """What they sign in to the provider as."""
        return self._text("preferred_username") or self.email

    @property
    def email(self) -> str:
        return self._text("email")

    def refusal(self) -> str | None:
        """Why the rules keep this person out, for the log. Each rule that is set must be met."""
        if settings.OIDC_ALLOWED_DOMAINS:
            addresses = self._verified_addresses()
            if not addresses:
                return "the provider gives no e-mail address with email_verified or xms_edov true"
            if not any(map(_in_allowed_domain, addresses)):
                return f"the address {addresses[0][:254]!r} is in no allowed domain"
        if settings.OIDC_ALLOWED_GROUPS:
            claim = settings.OIDC_GROUPS_CLAIM
            groups = [name for source in self.sources for name in _groups(source, claim)]
            if not groups:
                return f"the provider gives no groups in the claim {claim!r}"
            if not any(name in settings.OIDC_ALLOWED_GROUPS for name in groups):
                return f"none of the groups is allowed: {groups[:20]!r}"
        return None

    def _text(self, name: str) -> str:
        values = (source.get(name) for source in self.sources)
        words = (UNSTORABLE.sub(" ", one).split() for one in values if isinstance(one, str))
        return " ".join(next(filter(None, words), []))

    def _verified_addresses(self) -> list[str]:
        # Many providers let people type any address. Some send the flag as text, and Microsoft
        # Entra has xms_edov ("e-mail domain owner verified") in its place.
        return [
            source["email"]
            for source in self.sources
            if isinstance(source.get("email"), str)
            and str(source.get("email_verified", source.get("xms_edov"))).lower() == "true"
        ]


def _in_allowed_domain(address: str) -> bool:
    mailbox, _, domain = address.rpartition("@")
    # Other letters can become ASCII in lower case, as the kelvin sign does.
    if not mailbox or not domain.isascii():
        return False
    domain = domain.lower()
    return any(
        domain.endswith(allowed[1:]) if allowed.startswith("*.") else domain == allowed
        for allowed in settings.OIDC_ALLOWED_DOMAINS
    )


def _groups(source: dict[str, Any], claim: str) -> list[str]:
    """`claim` is a name, which may be a web address, or a path such as `realm_access.roles`."""
    found: Any = source
    for name in [claim] if claim in source else claim.split("."):
        found = found.get(name) if isinstance(found, dict) else None
    listed = found if isinstance(found, list) else [found]
    return [name for name in listed if isinstance(name, str)]
