"""A program written against any release still works."""

import copy
import json

import pytest

import calcs
from pipesizer.api.schema import openapi_schema
from tests.compatibility.snapshot import RELEASES, command_flags, python_names

each_release = pytest.mark.parametrize(
    "release", sorted(RELEASES.iterdir()), ids=lambda one: one.name
)


def promised(release, name):
    return json.loads((release / f"{name}.json").read_text("utf-8"))


class Comparison:
    """Requests may only come to accept more, and answers to hold more."""

    def __init__(self, old, new):
        self.documents = old, new

    def breaks(self):
        old, new = self.documents
        for route, operations in old["paths"].items():
            for method, before in operations.items():
                place = f"{method} {route}"
                if after := new["paths"].get(route, {}).get(method):
                    yield from self._operation(before, after, place)
                else:
                    yield f"{place} is gone"

    def _operation(self, old, new, place):
        was, now = ({one["name"]: one for one in side.get("parameters", ())} for side in (old, new))
        yield from (f"{place}: {name} is gone" for name in was.keys() - now.keys())
        yield from (
            f"{place}: {name} is required"
            for name in now.keys() - was.keys()
            if now[name].get("required")
        )
        parts = [(old.get("requestBody", {}), new.get("requestBody", {}), True)]
        for status, answer in old["responses"].items():
            if status not in new["responses"]:
                yield f"{place}: {status} is gone"
            parts.append((answer, new["responses"].get(status, {}), False))
        for before, after, is_request in parts:
            for media, content in before.get("content", {}).items():
                schema = after.get("content", {}).get(media, {}).get("schema", {"type": "gone"})
                yield from self._schema(content["schema"], schema, is_request, place)

    def _options(self, schema, side):
        if "$ref" in schema:
            name = schema["$ref"].rpartition("/")[2]
            return self._options(self.documents[side]["components"]["schemas"][name], side)
        if members := schema.get("anyOf") or schema.get("oneOf"):
            return [option for member in members for option in self._options(member, side)]
        if isinstance(schema.get("type"), list):
            return [schema | {"type": name} for name in schema["type"]]
        return [schema]

    def _schema(self, old, new, is_request, place):
        """Each form that it could take must still be one of its forms."""
        for option in self._options(old, 0):
            fits = [
                list(self._option(option, one, is_request, place)) for one in self._options(new, 1)
            ]
            yield from min(fits, key=len)

    def _option(self, old, new, is_request, place):
        if (old.get("type"), old.get("const")) != (new.get("type"), new.get("const")):
            yield f"{place} changed its type"
            return
        if "enum" in new and not set(old.get("enum", [...])) <= set(new["enum"]):
            yield f"{place} lost a choice"
        was, now = set(old.get("required", ())), set(new.get("required", ()))
        for name in now - was if is_request else was - now:
            yield f"{place}.{name} changed whether it is required"
        for name, before in old.get("properties", {}).items():
            after = new.get("properties", {}).get(name, {"type": "gone"})
            yield from self._schema(before, after, is_request, f"{place}.{name}")
        for key in ("items", "additionalProperties"):
            if isinstance(old.get(key), dict) and isinstance(new.get(key), dict):
                yield from self._schema(old[key], new[key], is_request, f"{place}[]")


@each_release
def test_its_routes_and_keys_remain(release):
    assert list(Comparison(promised(release, "openapi"), openapi_schema()).breaks()) == []


def test_the_comparison_sees_a_break():
    new = copy.deepcopy(openapi_schema())
    shapes = new["components"]["schemas"]
    del new["paths"]["/api/v1/me/"], shapes["LineSummary"]["properties"]["nps"]
    shapes["NewProject"]["required"].append("description")
    shapes["Project"]["properties"]["added"] = {"type": "string"}
    breaks = set(Comparison(openapi_schema(), new).breaks())
    assert "get /api/v1/me/ is gone" in breaks
    assert "get /api/v1/lines/{id}/.result changed its type" in breaks
    assert "post /api/v1/projects/.description changed whether it is required" in breaks
    assert not any("added" in one for one in breaks)


@each_release
def test_its_commands_and_flags_remain(release):
    now = command_flags()
    for command, flags in promised(release, "commands").items():
        assert {name: now[command].get(name) for name in flags} == flags, command
        assert not any(flag["required"] for name, flag in now[command].items() if name not in flags)


@pytest.mark.parametrize(
    "file", sorted(RELEASES.glob("*/python.json")), ids=lambda one: one.parent.name
)
def test_its_python_names_keep_their_parameters_and_ancestors(file):
    now = python_names()
    for name, parts in json.loads(file.read_text("utf-8")).items():
        assert now[name][: len(parts)] == parts, name


def test_the_public_python_names_remain():
    assert {"CalculationError", "InputError", "NoSolutionError", "calculate"} <= set(calcs.__all__)
    with pytest.raises(calcs.InputError) as refusal:
        calcs.calculate(kind="pressure-drop", given={})
    assert "flow" in [problem.field for problem in refusal.value.problems]
