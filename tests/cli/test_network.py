import json

import pytest
from click.testing import CliRunner

from calcs.network.kind import KIND
from pipesizer.cli import main

MODEL = "[JUNCTIONS]\nA 0 100\nB 0\n[RESERVOIRS]\nR 100\n"
MODEL += "[PIPES]\n1 R A 10 12 120\n[TIMES]\nDuration 2\n"


def run(text, *options):
    return CliRunner().invoke(main, ["network", "-", *options], input=text)


def test_an_epanet_file_gives_json_with_notes_apart():
    outcome = run(MODEL, "--json")
    result = json.loads(outcome.stdout)
    assert result["links"]["1"]["flow_m3_s"] == pytest.approx(100 * 3.785411784e-3 / 60)
    assert result["nodes"]["A"]["head_m"] == pytest.approx(30.48, abs=1e-3)
    assert result["nodes"]["B"]["pressure_pa"] is None
    assert result["solve_seconds"] > 0
    assert "Only time zero" in outcome.stderr
    assert "Warning: No open path joins node B" in outcome.stderr


def test_tables_are_in_the_units_of_the_file_unless_others_are_asked_for():
    assert "Supply: 100 gpm" in run(MODEL).stdout
    assert "Supply: 22.71 m³/h" in run(MODEL, "--units", "si").stdout
    assert "barg" in run(json.dumps(KIND.example)).stdout


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MODEL.replace("10 12", "10 x"), "line 7"),
        (MODEL.replace("[RESERVOIRS]\n", ""), "no-source"),
    ],
)
def test_a_failure_prints_a_diagnosis_and_no_numbers(text, words):
    outcome = run(text, "--json")
    assert (outcome.exit_code, outcome.stdout) == (1, "")
    assert words in outcome.stderr


def test_an_export_solves_to_the_same_flows_and_says_what_it_leaves_out():
    given = json.dumps(KIND.example | {"cases": [{"name": "Idle", "closed_links": ["A"]}]})
    exported = run(given, "--export", "-")
    assert "cases are left out" in exported.stderr
    before, after = (json.loads(run(text, "--json").stdout) for text in (given, exported.stdout))
    assert after["supply_m3_s"] == pytest.approx(before["supply_m3_s"], rel=0.01)


def test_cases_are_compared_and_one_can_be_shown():
    given = json.dumps(KIND.example | {"cases": [{"name": "Idle", "closed_links": ["A"]}]})
    assert "Flows by case" in run(given).stdout
    assert json.loads(run(given, "--case", "Idle", "--json").stdout)["links"]["A"]["flow_m3_s"] == 0
    assert "try Idle" in run(given, "--case", "Fire").stderr


def test_an_export_never_replaces_the_file_that_it_reads(tmp_path):
    file = tmp_path / "model.inp"
    file.write_text(MODEL)
    outcome = CliRunner().invoke(main, ["network", str(file), "--export", str(file)])
    assert (outcome.exit_code, file.read_text()) == (2, MODEL)


def test_tables_are_printed_to_a_pipe_that_lacks_their_letters():
    model = MODEL.replace("\nB 0", "\n泵 0").encode()
    outcome = CliRunner(charset="cp1252").invoke(main, ["network", "-"], input=model)
    assert outcome.exit_code == 0
    assert "\n? " in outcome.stdout
