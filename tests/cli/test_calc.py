import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from calcs.validation.run import worked_cases
from pipesizer.cli import main


def calc(*arguments, text=None):
    return CliRunner().invoke(main, ["calc", *arguments], input=text, catch_exceptions=False)


@pytest.mark.parametrize("name", worked_cases())
def test_worked_cases_pass_through_the_command(name):
    case = worked_cases()[name]
    result = json.loads(calc(case.kind, "-", text=json.dumps(case.input)).stdout)
    for figures, tolerance in ((case.expect, case.tolerance), (case.published, 0.01)):
        for path, expected in figures.items():
            found = result
            for key in path.split("."):
                found = found[key]
            assert found == pytest.approx(expected, rel=tolerance)


def test_an_example_runs_from_a_windows_file(tmp_path):
    (tmp_path / "in.json").write_text(calc("turbine-flow", "--example").stdout, encoding="utf-16")
    assert (
        len(json.loads(calc("turbine-flow", str(tmp_path / "in.json")).stdout)["flows_m3_s"]) == 2
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "not valid JSON at line 1"),
        ("[1]", "one JSON object"),
        ("[" * 100_000, "cannot be read"),
        (b'{"a": "\xff"}', "cannot be read"),
        ('{"flow": 1, "flow": 2}', "flow: is given twice"),
        ('{"flow": NaN}', "flow: "),
        ('{"flwo": 1}', "flwo: is not a known key"),
        (json.dumps(worked_cases()["compressed-air"].input | {"flow": "9 t/h"}), "[choked]"),
    ],
    ids=range(8),
)
def test_bad_input_exits_1_with_its_cause(text, words):
    result = calc("pressure-drop", "-", text=text)
    assert (result.exit_code, result.stdout) == (1, "")
    assert words in result.stderr


def test_wrong_usage_exits_2_and_a_missing_file_1(tmp_path):
    assert calc("guess", "-").exit_code == calc("pressure-drop").exit_code == 2
    assert calc("pressure-drop", str(tmp_path / "absent.json")).exit_code == 1


def test_typed_properties_need_neither_coolprop_nor_django():
    line = {"fluid": "Water", "flow": "9 m3/h", "density": 998, "viscosity": "1 cP"}
    script = (
        "import sys; from pipesizer.cli import main; "
        "main(['calc', 'line-sizing', '-'], standalone_mode=False); "
        "sys.exit(' '.join({'CoolProp', 'django', 'scipy.optimize'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=json.dumps(line), capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
