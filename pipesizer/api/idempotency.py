"""Making a retried POST act once."""

import hashlib
import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import orjson
from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.crypto import salted_hmac
from rest_framework.request import Request
from rest_framework.response import Response

from calcs.errors import InputError
from pipesizer.accounts.models import User
from pipesizer.api.models import RememberedPost
from pipesizer.api.uploads import File, form_parts
from pipesizer.errors import ConflictError

HEADER = "Idempotency-Key"
KEY_PATTERN = r"^[!-~]{1,200}$"
_KEPT = timedelta(hours=24)
_REPEATED_HEADERS = ("ETag", "Location")


def once(request: Request, act: Callable[[], Response]) -> Response:
    """The key is stored in the transaction that acts, so a failed request leaves it free."""
    key = request.headers.get(HEADER)
    if key is None:
        return act()
    if not re.fullmatch(KEY_PATTERN, key):
        raise InputError.at(HEADER, "must be 1 to 200 visible ASCII characters")
    fingerprint = _fingerprint(request)
    user = request.user
    assert isinstance(user, User)
    mine = RememberedPost.objects.filter(user=user)
    mine.filter(created__lt=timezone.now() - _KEPT).delete()
    with transaction.atomic():
        try:
            # A twin that is still running holds this row, and is waited for.
            with transaction.atomic():
                row = mine.create(user=user, key=key, fingerprint=fingerprint)
        except IntegrityError:
            return _repeat(mine.get(key=key), fingerprint)
        response = act()
        headers = {name: response[name] for name in _REPEATED_HEADERS if name in response}
        row.answer = orjson.dumps([response.status_code, headers, response.data])
        row.save()
    return response


def _repeat(row: RememberedPost, fingerprint: str) -> Response:
    if row.fingerprint != fingerprint:
        raise ConflictError(f"This {HEADER} was already used for a different request.")
    status, headers, data = orjson.loads(bytes(row.answer))
    return Response(data, status, headers=headers | {"Idempotency-Replayed": "true"})


def _fingerprint(request: Request) -> str:
    body: Any = request.data
    # A multipart body has a new boundary each time, so its parts are compared.
    if request.FILES:
        body = {
            name: hashlib.sha256(part.data).hexdigest() if isinstance(part, File) else part
            for name, part in form_parts(request).items()
        }
    text = orjson.dumps([request.get_full_path(), body], option=orjson.OPT_SORT_KEYS)
    # Keyed, since a body may hold a password.
    return salted_hmac(HEADER, text, algorithm="sha256").hexdigest()
