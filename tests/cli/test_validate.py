import json
import re

from click.testing import CliRunner

from calcs.validation import run
from pipesizer.cli import main


def validate(*arguments):
    return CliRunner().invoke(main, ["validate", *arguments], catch_exceptions=False)


def test_published_computed_and_difference_are_printed():
    result = validate()
    assert result.exit_code == 0
    assert re.search(r"Pressure drop +kPa +3460 +3456 +-0\.116", result.stdout)
    assert "Errors in the published sources" in result.stdout
    assert "gpm" in validate("--units", "us").stdout
    assert json.loads(validate("--json").stdout)["passed"] is True


def test_a_difference_beyond_tolerance_exits_1(monkeypatch):
    monkeypatch.setattr(run, "PUBLISHED_TOLERANCE", 0.002)
    result = validate()
    assert result.exit_code == 1
    assert "FAILED Cheapest pump" in result.stdout
