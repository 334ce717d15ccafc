"""The schema is valid, and the server keeps to it whatever it is sent."""

import re
import subprocess
import sys

from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema

from calcs.kinds import KIND_NAMES, NETWORK_DESIGN
from pipesizer.api.schema import openapi_schema
from tests.support.servers import environment, pipesizer, serving

# Real ids, so that requests get past the 404. The caller's own account is never named.
CONFIG = """
seed = 1
[parameters]
"path.code" = "DEMO"
"path.id" = 1
"path.revision" = 1
"path.username" = "demo-checker"
[generation]
max-examples = 6
database = "none"
[phases.stateful]
enabled = false
[phases.coverage]
enabled = false
"""
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance,ignored_auth"
)


def test_the_schema_is_valid_and_typed_for_each_kind():
    GENERATOR_STATS.reset()
    schema = SchemaGenerator().get_schema(public=True)
    validate_schema(schema)
    assert not GENERATOR_STATS
    for kind in set(KIND_NAMES) - {NETWORK_DESIGN}:
        operation = schema["paths"][f"/api/v1/calculators/{kind}/"]["post"]
        for part in (operation["requestBody"], operation["responses"]["200"]):
            name = part["content"]["application/json"]["schema"]["$ref"].rpartition("/")[2]
            assert schema["components"]["schemas"][name]["properties"]


def test_every_shape_has_a_plain_name_of_its_own():
    """Pydantic puts the module's path before a name that two classes share."""
    shapes = openapi_schema()["components"]["schemas"]
    assert [name for name in shapes if not re.fullmatch(r"[A-Z][A-Za-z0-9]+", name)] == []
    assert [name for name, shape in shapes.items() if shape["title"] != name] == []


def test_defaults_are_given_in_words_so_that_no_client_sends_them():
    shapes = openapi_schema()["components"]["schemas"]
    keys = [key for shape in shapes.values() for key in shape.get("properties", {}).values()]
    assert [key for key in keys if "default" in key and "const" not in key] == []
    assert shapes["ListMapping"]["properties"]["repeats"]["description"] == 'Default: "refuse".'
    for shape, key, default in (("PipeLink", "k", "0.0"), ("LineImport", "dry_run", "false")):
        assert shapes[shape]["properties"][key]["description"].endswith(f"Default: {default}.")


def test_schemathesis_finds_no_server_error_and_no_mismatch(tmp_path):
    env = environment(tmp_path / "data", PIPESIZER_API_REQUESTS_PER_MINUTE="1000000")
    (tmp_path / "schemathesis.toml").write_text(CONFIG)
    with serving(env, tmp_path / "log", "--demo") as server:
        token = pipesizer(env, "token", "add", "demo-manager").stdout.strip()
        run = [sys.executable, "-m", "schemathesis.cli", "run", f"{server.address}/api/v1/schema/"]
        run += ["--header", f"Authorization: Bearer {token}", "--checks", CHECKS]
        run += ["--request-timeout", "120", "--suppress-health-check", "all"]
        # Deleting comes last, or the other routes would find nothing there.
        for selection in ("--exclude-method", "--include-method"):
            done = subprocess.run(
                [*run, selection, "DELETE"],
                cwd=tmp_path,
                env=env | {"no_proxy": "*"},
                capture_output=True,
                text=True,
                timeout=1800,
            )
            assert done.returncode == 0, done.stdout[-8000:] + done.stderr[-2000:]
            assert " generated, " in done.stdout
    assert "Traceback" not in (tmp_path / "log").read_text()
