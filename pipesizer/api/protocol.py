"""Tokens, and the one format that requests and answers are in."""

from collections.abc import Iterable
from contextlib import suppress
from typing import IO, Any

import orjson
from django.utils import timezone
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from knox.auth import TokenAuthentication
from knox.crypto import hash_token
from rest_framework.exceptions import AuthenticationFailed, ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import BaseParser
from rest_framework.permissions import SAFE_METHODS, IsAuthenticated
from rest_framework.renderers import BaseRenderer, JSONRenderer
from rest_framework.request import Request

from pipesizer.accounts.models import Token


class BearerToken(TokenAuthentication):
    def authenticate_credentials(self, token: bytes) -> Any:
        """In one query. Knox would read all of the user's tokens, to clear the expired ones."""
        digest = hash_token(token.decode()) if token.isalnum() else ""
        for found in Token.objects.select_related("user").filter(digest=digest).order_by():
            if found.expiry is None or found.expiry >= timezone.now():
                return self.validate_user(found)
        raise AuthenticationFailed("Invalid token.")


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class TokenAllows(IsAuthenticated):
    message = "This token is read-only."

    def has_permission(self, request: Request, view: Any) -> bool:
        reads = request.method in SAFE_METHODS or getattr(view, "changes_nothing", False)
        read_only = getattr(request.auth, "read_only", False)
        return super().has_permission(request, view) and (reads or not read_only)


class JsonParser(BaseParser):
    """Unlike the standard library's, it refuses NaN, lone surrogates and endless nesting."""

    media_type = "application/json"

    def parse(self, stream: IO[Any], media_type: Any = None, parser_context: Any = None) -> Any:
        try:
            return orjson.loads(stream.read().removeprefix(b"\xef\xbb\xbf"))
        except orjson.JSONDecodeError as error:
            raise ParseError(f"The body is not JSON: {error}.") from None


class JsonRenderer(JSONRenderer):
    """A page of lines takes the standard library ten times as long."""

    def render(
        self, data: Any, accepted_media_type: Any = None, renderer_context: Any = None
    ) -> bytes:
        if data is not None:
            # It leaves times to DRF, and refuses such things as a lone surrogate in a refusal.
            with suppress(orjson.JSONEncodeError):
                return orjson.dumps(data, option=orjson.OPT_PASSTHROUGH_DATETIME)
        return bytes(super().render(data, accepted_media_type, renderer_context))


class OneFormat(DefaultContentNegotiation):
    """The address decides what is sent, so a client's Accept header cannot cause a refusal."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: Any = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
