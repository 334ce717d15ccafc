"""Requests and answers are pydantic models, as calculations are. This puts them in the schema."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from operator import or_
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, create_model
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core.core_schema import WithDefaultSchema

from calcs.errors import InputError
from calcs.model import Model, unknown_name, validate

_MARK, _DEFAULT = "x-shape", "x-default"
_shapes: list[Any] = []

Id = Annotated[int, Field(ge=1, le=2**53)]


class Body(Model):
    """A request. "1" is no number here, and 1 no truth."""

    model_config = ConfigDict(strict=True)


@dataclass(frozen=True)
class Later:
    """A shape that loads a kind of calculation, and so waits until it is needed."""

    make: Callable[[], Any]


@dataclass(frozen=True)
class ByKind:
    """One of several requests, told apart by their `kind`."""

    models: Mapping[str, type[Model] | Later]


def built(shape: Any) -> Any:
    if isinstance(shape, ByKind):
        union = reduce(or_, map(built, shape.models.values()))
        return Annotated[union, Field(discriminator="kind")]
    return shape.make() if isinstance(shape, Later) else shape


def read_body(shape: Any, data: object, check: bool) -> Any:
    if not isinstance(data, dict):
        raise InputError.at("", "the body must be a JSON object")
    if not check:
        return data
    if isinstance(shape, ByKind):
        kind = data.get("kind")
        if not (isinstance(kind, str) and kind in shape.models):
            cause = unknown_name("kind", str(kind), shape.models)
            raise InputError.at("kind", "is required" if kind is None else cause)
        shape = shape.models[kind]
    return validate(built(shape), data)


@cache
def list_of(item: type[BaseModel]) -> type[BaseModel]:
    return create_model(
        f"{item.__name__}List",
        count=(int, ...),
        next=(str | None, ...),
        previous=(str | None, ...),
        results=(list[item], ...),  # type: ignore[valid-type]
    )


def mark(shape: Any) -> dict[str, int]:
    """Stands for `shape` in the schema, until `add_shapes` writes them all out together."""
    if shape not in _shapes:
        _shapes.append(shape)
    return {_MARK: _shapes.index(shape)}


class _DefaultsInWords(GenerateJsonSchema):
    """A generated client sends every `default` that it finds, but a key that is left out can mean
    more: it stays as it is, or it takes the project's price. Only a union's tag keeps its default.
    """

    def default_schema(self, schema: WithDefaultSchema) -> JsonSchemaValue:
        described = super().default_schema(schema)
        default = None if "const" in described else described.pop("default", None)
        # Empty ones go without saying, but 0 and false do not.
        if default not in (None, "", [], {}):
            described[_DEFAULT] = default
        return described


def _with_default_in_words(schema: dict[str, Any]) -> dict[str, Any]:
    words = f"Default: {json.dumps(schema.pop(_DEFAULT), ensure_ascii=False)}."
    described = schema.get("description", "").removesuffix(".")
    return schema | {"description": f"{described}. {words}" if described else words}


def add_shapes(result: dict[str, Any], **_: Any) -> dict[str, Any]:
    schemas, named = TypeAdapter.json_schemas(
        [(at, "validation", TypeAdapter(built(shape))) for at, shape in enumerate(_shapes)],
        ref_template="#/components/schemas/{model}",
        schema_generator=_DefaultsInWords,
    )

    def filled(part: Any) -> Any:
        if isinstance(part, list):
            return [filled(member) for member in part]
        if not isinstance(part, dict):
            return part
        if _MARK in part:
            return schemas[part[_MARK], "validation"]
        part = {key: filled(member) for key, member in part.items()}
        return _with_default_in_words(part) if _DEFAULT in part else part

    # Generators name a class by its title, and drop one whose title is taken.
    components = {name: schema | {"title": name} for name, schema in named["$defs"].items()}
    result["components"]["schemas"] = components
    return dict(filled(result))
