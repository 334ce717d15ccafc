"""The OpenAPI schema."""

from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator
from rest_framework.authentication import SessionAuthentication
from rest_framework.response import Response

from pipesizer.api.protocol import BearerToken
from pipesizer.api.views import Request, View


@cache
def openapi_schema() -> dict[str, Any]:
    schema: dict[str, Any] = SchemaGenerator().get_schema(public=True)
    return schema


class Schema(View):
    schema = None
    # The portal's API page reads it with the person's session.
    authentication_classes = [BearerToken, SessionAuthentication]

    def get(self, request: Request) -> Response:
        return Response(openapi_schema())
