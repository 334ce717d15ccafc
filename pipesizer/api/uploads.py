"""Multipart requests."""

from typing import Annotated, Any, NamedTuple

import orjson
from django.core.files.uploadedfile import UploadedFile
from pydantic import BeforeValidator, PlainValidator, WithJsonSchema
from rest_framework.request import Request

from pipesizer.exchange.tables.grid import check_file_size


class File(NamedTuple):
    name: str
    data: bytes


def _file(given: object) -> File:
    if not isinstance(given, File):
        raise ValueError("must be an uploaded file, with a file name")
    return given


def _json(given: object) -> object:
    text = given.data if isinstance(given, File) else str(given)
    try:
        return orjson.loads(text or "null")
    except orjson.JSONDecodeError as error:
        raise ValueError(f"is not JSON: {error}") from None


Upload = Annotated[
    Any, PlainValidator(_file), WithJsonSchema({"type": "string", "format": "binary"})
]
FromJsonText = BeforeValidator(_json)


def form_parts(request: Request) -> dict[str, Any]:
    return {
        name: _read(part) if isinstance(part, UploadedFile) else part
        for name, part in dict(request.data.items()).items()  # type: ignore[union-attr]
    }


def _read(upload: UploadedFile) -> File:
    check_file_size(upload.size or 0)
    data = upload.read()
    # The idempotency check reads it too.
    upload.seek(0)
    return File(upload.name or "upload", data)
