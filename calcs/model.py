"""The base of every typed input and result, and validation with errors in plain words."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Any, TypeVar

import orjson
from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from calcs.errors import InputError, Problem


class Model(BaseModel):
    """Frozen, closed to unknown keys, and never NaN or infinite."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, serialize_by_alias=True, defer_build=True
    )

    def as_json(self) -> dict[str, Any]:
        """Plain dicts, lists, text and numbers, as stored in a record."""
        return self.model_dump(mode="json")


class SharedModel(Model):
    """Thousands of resolved inputs hold the same instance, so fingerprints write it out once."""


ModelT = TypeVar("ModelT", bound=Model)

_PLAIN_WORDS = {
    "missing": "is required",
    "extra_forbidden": "is not a known key",
    "model_type": "must be an object of keys and values",
    "model_attributes_type": "must be an object of keys and values",
    "dict_type": "must be an object of keys and values",
}


def validate(model: type[ModelT], data: object) -> ModelT:
    """Build `model` from untrusted data, or raise InputError with every problem at once."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(_problem(details, data) for details in error.errors()) from None
    except UnicodeEncodeError:
        raise InputError.at("", "holds text that is not valid Unicode") from None


@cache
def shared_fields(model: type[Model]) -> dict[str, type[SharedModel]]:
    return {
        name: field.annotation
        for name, field in model.model_fields.items()
        if field.annotation in SharedModel.__subclasses__() and field.is_required()
    }


def with_shared_parts(model: type[Model], stored: Any) -> Any:
    """Stored JSON to `validate`, with one instance of each part that other records have too."""
    try:
        return stored | {
            name: _shared_part(part, orjson.dumps(stored[name]))
            for name, part in shared_fields(model).items()
        }
    except (LookupError, TypeError, ValidationError):
        # Validating the whole will say what is wrong, and where.
        return stored


@lru_cache(maxsize=512)
def _shared_part(model: type[SharedModel], text: bytes) -> SharedModel:
    return model.model_validate(orjson.loads(text))


def unknown_name(what: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`, with the nearest ones."""
    known = list(known)
    nearest = known if len(known) <= 12 else get_close_matches(name[:100], known, n=3, cutoff=0.75)
    hint = f"; try {', '.join(nearest)}" if nearest else ""
    return f"there is no {what} named '{name[:100]}'{hint}"


def _problem(details: ErrorDetails, data: object) -> Problem:
    if details["type"] in ("union_tag_not_found", "union_tag_invalid"):
        context = details["ctx"]
        place = _typed_path([*details["loc"], context["discriminator"].strip("'")], data, True)
        choices = context.get("expected_tags")
        return Problem(place, f"must be one of {choices}" if choices else "is required")
    message = _PLAIN_WORDS.get(details["type"]) or details["msg"].replace("Input should", "must")
    if details["type"] == "value_error":
        # The validator's own message is kept whole, since it may be a Cause.
        error = details["ctx"]["error"]
        message = error.args[0] if error.args == (str(error),) else str(error)
    return Problem(_typed_path(details["loc"], data, details["type"] == "missing"), message)


def _typed_path(location: Sequence[str | int], data: Any, ends_missing: bool) -> str:
    """The path as the user wrote it, without the union tags that pydantic adds."""
    parts = []
    for position, part in enumerate(location, start=1):
        keys = (
            range(len(data)) if isinstance(data, list) else data if isinstance(data, dict) else ()
        )
        if part in keys:
            data = data[part]
        elif not (ends_missing and position == len(location)):
            continue
        parts.append(str(part))
    return ".".join(parts)
