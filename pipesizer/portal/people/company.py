"""Company sign-in. mozilla-django-oidc runs the flow; `provider` reads what comes back."""

import logging
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from mozilla_django_oidc.auth import OIDCAuthenticationBackend
from mozilla_django_oidc.views import OIDCAuthenticationCallbackView, OIDCAuthenticationRequestView

from pipesizer.accounts.models import Admission, User
from pipesizer.changes.company_accounts import CompanyPerson, sync_company_account
from pipesizer.portal.people import provider
from pipesizer.portal.people.claims import Claims, has_rules
from pipesizer.portal.people.provider import Json, ProviderError

logger = logging.getLogger(__name__)

_FAILED = "The company sign-in did not succeed. Try again, or ask an administrator."
_NOT_ALLOWED = "Your company account is not allowed to use Pipesizer. Ask an administrator."


class _NotAllowedError(Exception):
    """The provider knows the person, but the rules keep them out."""


class CompanyBackend(OIDCAuthenticationBackend):
    @staticmethod
    def get_settings(name: str, *default: Any) -> Any:
        # Django builds the backend on every request, so the endpoints wait until a sign-in.
        if name.startswith("OIDC_OP_"):
            return ""
        return OIDCAuthenticationBackend.get_settings(name, *default)

    def authenticate(self, request: HttpRequest | None, **given: Any) -> User | None:
        if "nonce" not in given:
            return None
        user: User | None = super().authenticate(request, **given)
        return user

    def get_token(self, payload: dict[str, str]) -> Json:
        return provider.exchange_code(payload)

    def verify_token(self, token: str, **given: Any) -> Json:
        return provider.read_id_token(token, given["nonce"])

    def get_or_create_user(self, access_token: str, id_token: str, payload: Json) -> User:
        identity = f"{payload['iss']} {payload['sub']}"
        claims = _gather_claims(identity, payload, access_token)
        refusal = claims.refusal()
        person = CompanyPerson(
            identity=identity,
            username=claims.handle or claims.full_name or payload["sub"],
            full_name=claims.full_name,
            handle=claims.handle,
            email=claims.email,
            allowed=refusal is None if has_rules() else None,
        )
        user = sync_company_account(person)
        if refusal and (user is None or user.is_waiting):
            logger.warning("Company sign-in kept out %r: %s", person.username[:254], refusal)
        if user is None:
            raise _NotAllowedError
        return user

    def get_user(self, user_id: int) -> User | None:
        return User.objects.filter(pk=user_id, is_active=True).first()


def _gather_claims(identity: str, id_token: Json, access_token: str) -> Claims:
    """With the UserInfo, where the ID token leaves something out."""
    claims = Claims((id_token,))
    if claims.full_name and claims.email and not claims.refusal():
        return claims
    try:
        return Claims((id_token, provider.fetch_user_info(access_token, id_token["sub"])))
    except ProviderError as error:
        if _needs_user_info(identity, claims):
            raise
        logger.warning("Company sign-in went on without UserInfo: %s", error)
        return claims


def _needs_user_info(identity: str, claims: Claims) -> bool:
    """An outage must neither make an account with no name, nor suspend one."""
    user = User.objects.filter(company_identity=identity).first()
    if user is None:
        return bool(claims.refusal()) or not (claims.full_name or claims.handle)
    return user.admission == Admission.RULES and bool(claims.refusal())


def _back_to_sign_in(request: HttpRequest, message: str) -> HttpResponse:
    messages.error(request, message)
    return redirect("sign-in")


class _Guarded:
    def dispatch(self, request: HttpRequest) -> HttpResponse:
        if not settings.OIDC_ISSUER:
            raise Http404
        try:
            self.OIDC_OP_AUTH_ENDPOINT = provider.endpoint("authorization_endpoint")
            return super().dispatch(request)  # type: ignore[misc]
        except (ProviderError, SuspiciousOperation) as error:
            logger.warning("Company sign-in failed: %s", error)
            return _back_to_sign_in(request, _FAILED)
        except _NotAllowedError:
            return _back_to_sign_in(request, _NOT_ALLOWED)

    get_settings = staticmethod(CompanyBackend.get_settings)


class Start(_Guarded, OIDCAuthenticationRequestView):
    pass


class Callback(_Guarded, OIDCAuthenticationCallbackView):
    user: User | None = None

    def login_failure(self) -> HttpResponse:
        if self.user and self.user.is_waiting:
            return redirect("company-waiting")
        if self.user:
            cause = f"the account {self.user.username} is inactive"
        elif "error" in self.request.GET:
            cause = f"the provider answered {provider.error_in_words(self.request.GET.dict())}"
        else:
            cause = "the browser came back with no code, or without the session that it left with"
        logger.warning("Company sign-in failed: %s", cause)
        return _back_to_sign_in(self.request, _FAILED)
