"""What counts as an attempt to sign in, for django-axes."""

from typing import Any

from django.http import HttpRequest


def is_company_sign_in(request: HttpRequest, credentials: dict[str, Any] | None) -> bool:
    """These have no name, so one person's failures would lock out everyone."""
    return "nonce" in (credentials or {})


def attempted_name(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """As the form normalised it, so that other spellings of a name give no further attempts."""
    typed = (credentials or {}).get("username") or request.POST.get("username", "")
    return str(typed).replace("\x00", "")[:150]
