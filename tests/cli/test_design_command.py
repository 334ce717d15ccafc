import json

import pytest
from click.testing import CliRunner

from pipesizer.cli import main
from tests.calcs.design.problems import exhaustive_cost, ring


@pytest.fixture
def run(tmp_path):
    def invoke(given, *options):
        network, problem = tmp_path / "network.json", tmp_path / "problem.json"
        network.write_text(json.dumps(given.pop("network")))
        problem.write_text(json.dumps(given))
        return CliRunner().invoke(main, ["design", str(network), str(problem), *options])

    return invoke


def test_json_has_the_promised_keys(run):
    outcome = run(ring(), "--json", "--seed", "7")
    result = json.loads(outcome.stdout)
    assert (outcome.exit_code, result["feasible"]) == (0, True)
    assert result["cost"] == exhaustive_cost(ring())
    assert list(result["diameters_mm"]) == ["RA", "AB", "BC", "CA"]


def test_tables_follow_the_basis(run, tmp_path):
    (tmp_path / "basis.toml").write_text('units = "US"\ncurrency = "EUR"')
    text = run(ring(), "--basis", str(tmp_path / "basis.toml")).stdout
    assert "Take-off" in text and " ft " in text and "EUR" in text


def test_an_infeasible_problem_fails_and_names_the_nodes(run):
    outcome = run(ring(min_pressure_m={"B": 55}), "--json")
    assert (outcome.exit_code, json.loads(outcome.stdout)["feasible"]) == (1, False)
    assert "node B is" in outcome.stderr


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        ({"catalogue": []}, (), "catalogue: is empty"),
        ({"sized_pipes": [99]}, (), "no pipe named '99'"),
        ({}, ("--seconds", "nan"), "seconds: "),
        ({}, ("--basis", "absent.toml"), "absent.toml"),
    ],
)
def test_bad_input_is_named(run, change, options, words):
    outcome = run(ring(**change), *options)
    assert (outcome.exit_code, outcome.stdout) == (1, "") and words in outcome.stderr


def test_a_public_problem_is_read_as_it_is_and_stops_on_time(public_data):
    folder = public_data / "design-problems" / "modena"
    files = [str(folder / name) for name in ("network.inp", "problem.json")]
    outcome = CliRunner().invoke(main, ["design", *files, "--seconds", "2", "--json"])
    result = json.loads(outcome.stdout)
    assert (result["ending"], len(result["diameters_mm"])) == ("time", 317)
