"""Talking to the OpenID Connect provider: its endpoints, its tokens and its UserInfo."""

from collections.abc import Sequence
from functools import cache
from typing import Any
from urllib.parse import quote

import jwt
import requests
from django.conf import settings

Json = dict[str, Any]

_CLOCK_LEEWAY_SECONDS = 60
_ALGORITHM = "RS256"
_SECRET_IN_BODY, _SECRET_IN_HEADER = "client_secret_post", "client_secret_basic"
_LONGEST_ERROR = 500


class ProviderError(Exception):
    """The message is for the log, and holds no secret."""


class _ClientRefusedError(ProviderError):
    """Perhaps for the way in which the client's secret was sent."""


def endpoint(name: str) -> str:
    """Or any other text of the discovery document."""
    found = _discover(settings.OIDC_ISSUER).get(name)
    if not isinstance(found, str):
        raise ProviderError(f"the provider's discovery document has no {name}")
    return found


@cache
def _discover(issuer: str) -> Json:
    return _as_json(_send("GET", f"{issuer.rstrip('/')}/.well-known/openid-configuration"))


def exchange_code(form: dict[str, str]) -> Json:
    """Discovery lists the provider's ways to take a secret, but not which one this client has."""
    ways = [_SECRET_IN_BODY, _SECRET_IN_HEADER]
    offered = _discover(settings.OIDC_ISSUER).get("token_endpoint_auth_methods_supported") or ()
    refusals = []
    for way in [one for one in ways if one in offered] or ways:
        try:
            return _exchange_code(form, way)
        except _ClientRefusedError as error:
            refusals.append(f"with {way}, {error}")
    raise ProviderError("; ".join(refusals))


def _exchange_code(form: dict[str, str], way: str) -> Json:
    body, secret = dict(form), form["client_secret"]
    header = None
    if way == _SECRET_IN_HEADER:
        # RFC 6749, 2.3.1: both are percent-encoded before they are joined.
        header = (quote(body.pop("client_id"), ""), quote(body.pop("client_secret"), ""))
    secrets = [secret, quote(secret, ""), form["code"]]
    address = endpoint("token_endpoint")
    said = _as_json(_send("POST", address, secrets, data=body, auth=header))
    if not isinstance(said.get("id_token"), str):
        # Some providers send their errors with the status 200.
        refusal = f"{address} gave no ID token, and the error {error_in_words(said, secrets)}"
        is_client_refused = said.get("error") == "invalid_client"
        raise _ClientRefusedError(refusal) if is_client_refused else ProviderError(refusal)
    return said


def read_id_token(token: str, nonce: str) -> Json:
    claims = _verified(token, "the ID token", required=["sub", "exp"])
    if claims.get("nonce") != nonce:
        raise ProviderError("the ID token answers another request: its nonce differs")
    if not (0 < len(claims["sub"]) <= 255 and claims["sub"].isprintable()):
        raise ProviderError("the ID token's sub is empty, too long or not text")
    return claims


def fetch_user_info(access_token: str, subject: str) -> Json:
    """Empty if the provider has no such endpoint."""
    if "userinfo_endpoint" not in _discover(settings.OIDC_ISSUER):
        return {}
    headers = {"Authorization": f"Bearer {access_token}"}
    response = _send("GET", endpoint("userinfo_endpoint"), [access_token], headers=headers)
    if response.headers.get("Content-Type", "").lower().startswith("application/jwt"):
        claims = _verified(response.text.strip(), "the signed UserInfo", required=["sub"])
    else:
        claims = _as_json(response)
    if claims.get("sub") != subject:
        raise ProviderError("the UserInfo's sub is missing, or differs from the ID token's")
    return claims


def _verified(token: str, what: str, required: list[str]) -> Json:
    try:
        for key in _keys(jwt.get_unverified_header(token).get("kid")):
            try:
                return jwt.decode(
                    token,
                    jwt.PyJWK(key, _ALGORITHM),
                    algorithms=[_ALGORITHM],
                    audience=settings.OIDC_RP_CLIENT_ID,
                    issuer=endpoint("issuer"),
                    leeway=_CLOCK_LEEWAY_SECONDS,
                    options={"require": required},
                )
            except jwt.InvalidSignatureError:
                continue
    except (jwt.ExpiredSignatureError, jwt.ImmatureSignatureError) as error:
        raise ProviderError(
            f"{what} was refused: {error}. Compare this server's clock with the provider's."
        ) from None
    except jwt.PyJWTError as error:
        raise ProviderError(f"{what} was refused: {error}") from None
    raise ProviderError(f"{what} is not signed with any of the provider's {_ALGORITHM} keys")


def _keys(kid: str | None) -> list[Json]:
    """Those that may have signed. A provider with one key need name it on neither side."""
    published = _as_json(_send("GET", endpoint("jwks_uri"))).get("keys")
    if not isinstance(published, list):
        raise ProviderError(f"{endpoint('jwks_uri')} has no list of keys")
    return [
        key
        for key in published
        if isinstance(key, dict)
        and key.get("kty") == "RSA"
        and key.get("use", "sig") == "sig"
        and key.get("alg", _ALGORITHM) == _ALGORITHM
        and (kid is None or key.get("kid", kid) == kid)
    ]


def _send(
    method: str, address: str, secrets: Sequence[str] = (), **options: Any
) -> requests.Response:
    try:
        response = requests.request(method, address, timeout=settings.OIDC_TIMEOUT, **options)
    except (requests.ConnectionError, requests.Timeout) as error:
        raise ProviderError(f"{address} cannot be reached: {error}") from None
    except (requests.RequestException, UnicodeError) as error:
        # The words of these may repeat a header.
        raise ProviderError(f"{address} cannot be asked: {type(error).__name__}") from None
    if response.ok:
        return response
    try:
        said = _as_json(response)
    except ProviderError:
        said = {"error": response.headers.get("WWW-Authenticate", response.reason)}
    refusal = f"{address} answered {response.status_code} {error_in_words(said, secrets)}"
    if response.status_code in (400, 401, 403) and said.get("error") != "invalid_grant":
        raise _ClientRefusedError(refusal)
    raise ProviderError(refusal)


def error_in_words(said: Json, secrets: Sequence[str] = ()) -> str:
    """Quoted, on one line. Some providers repeat in it what they were sent."""
    text = ": ".join(str(said[key]) for key in ("error", "error_description") if said.get(key))
    for secret in filter(None, secrets):
        text = text.replace(secret, "[hidden]")
    return repr(text[:_LONGEST_ERROR])


def _as_json(response: requests.Response) -> Json:
    try:
        content = response.json()
    except ValueError:
        content = None
    if not isinstance(content, dict):
        raise ProviderError(f"{response.url} did not answer with a JSON object")
    return content
