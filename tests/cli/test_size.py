import json
import subprocess
import sys

import pytest
from click.testing import CliRunner

from pipesizer.cli import main
from pipesizer.exchange.tables.read import read_tables
from tests.support.line_lists import SAME_LISTS, as_csv, as_ods, as_xls, assert_expected
from tests.support.project import LINE_LISTS

BASIS = ("--basis", LINE_LISTS / "basis.toml")
NO_UNIT = "Line,Flow,Density (kg/m3),Viscosity (cP)\nL-1,50,998,1\n"


def size(*arguments, given=None):
    return CliRunner().invoke(main, ["size", *map(str, arguments)], given, catch_exceptions=False)


def lines(*arguments, given=None):
    result = size(*arguments, "--json", given=given)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["lines"]


@pytest.mark.parametrize("path", SAME_LISTS, ids=lambda path: path.name)
def test_the_samples_give_the_expected_sizes(path):
    assert_expected(lines(path, *BASIS))


@pytest.mark.parametrize("write", [as_csv, as_xls, as_ods])
@pytest.mark.parametrize("path", SAME_LISTS, ids=lambda path: path.name)
def test_the_samples_saved_in_other_formats(path, write):
    rows = read_tables(path.read_bytes())[-1].rows
    assert_expected(lines("-", *BASIS, given=write(rows)))


def test_untidy_values():
    found = lines(LINE_LISTS / "untidy-values.xlsx", *BASIS)
    assert [(line["status"], line["current_nps"]) for line in found] == [
        *[("sized", 1.5), ("sized", 1.5), ("incomplete", 2), ("incomplete", 0.5), ("sized", 0.75)],
        *[("sized", None), ("error", 3), ("sized", 6), ("error", 4), ("sized", 8)],
    ]
    said = [" ".join(line["messages"]) for line in found]
    assert found[0]["custom"] == {"Paint Code": "P1"}
    assert found[1]["fields"]["flow"] == "18400 kg/h" and "11/2" in said[1]
    assert "Normally No Flow" in said[2]
    assert found[3]["on_hold"] and all(name in said[3] for name in ("Flow", "Density", "Viscosity"))
    assert "date" in said[4]
    assert found[5]["fields"]["current_size"] == "4, 6"
    assert "row 8, column D" in said[6] and "negative" in said[6]
    assert "vapour" in said[8]


@pytest.mark.parametrize("ending", ["xlsx", "csv"])
def test_the_output_can_be_sized_again(tmp_path, ending):
    output = tmp_path / f"sized.{ending}"
    assert size(LINE_LISTS / "clean.csv", *BASIS, "-o", output).stdout == ""
    assert_expected(lines(output, *BASIS))
    assert size(output, "-o", output).exit_code == 2


def test_the_table_for_people():
    result = size(LINE_LISTS / "clean.csv", *BASIS)
    assert result.stdout.splitlines()[2].split()[:3] == ["CW-1101", "sized", "3"]
    assert result.stderr == "16 sized\n"


@pytest.mark.parametrize(
    "mapping", ['{"columns": {"Flow": {"unit": "m3/h"}}}', '[columns.Flow]\nunit = "m3/h"']
)
def test_a_missing_unit_is_named_until_a_mapping_gives_it(tmp_path, mapping):
    (line,) = lines("-", given=NO_UNIT)
    assert line["status"] == "error" and "'Flow' has no unit" in line["messages"][0]
    (tmp_path / "mapping").write_text(mapping)
    assert lines("-", "--mapping", tmp_path / "mapping", given=NO_UNIT)[0]["status"] == "sized"


@pytest.mark.parametrize(
    ("option", "content", "cause"),
    [
        (None, "", "is empty"),
        (None, "Some words\nand more", "No column of line numbers"),
        ("--basis", "pipe_class = ", "is not TOML"),
        ("--basis", 'pipe_class = "Z"', "no pipe class named 'Z'"),
        ("--mapping", '{"columns": {"Flow": "flw"}}', "no field named 'flw'"),
        ("--mapping", '{"columns": {"Flw": "flow"}}', "no column named 'Flw'"),
        ("--mapping", '{"encoding": "rot13"}', "no known encoding"),
    ],
)
def test_bad_input_exits_with_its_cause(tmp_path, option, content, cause):
    path = tmp_path / "given"
    path.write_text(content)
    result = size("-", option, path, given=NO_UNIT) if option else size(path)
    assert (result.exit_code, result.stdout) == (1, "")
    assert cause in result.stderr


def test_a_plain_list_loads_nothing_slow():
    command = [sys.executable, "-X", "importtime", "-m", "pipesizer", "size"]
    run = subprocess.run([*command, LINE_LISTS / "clean.xlsx"], capture_output=True, check=True)
    loaded = {line.rpartition(b"|")[2].strip() for line in run.stderr.splitlines()}
    assert b"numpy" in loaded and not loaded & {b"django", b"CoolProp"}


@pytest.mark.parametrize("option", ["--basis", "--mapping"])
def test_settings_are_never_overwritten_and_no_key_is_dropped(tmp_path, option):
    file, twice = tmp_path / "settings.json", '{"units": "SI", "units": "US"}'
    file.write_text(twice)
    arguments = ["size", "-", option, str(file)]
    assert "units: is given twice" in CliRunner().invoke(main, arguments, "").stderr
    assert CliRunner().invoke(main, [*arguments, "-o", str(file)], "").exit_code == 2
    assert file.read_text() == twice
