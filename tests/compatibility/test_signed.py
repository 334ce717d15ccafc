"""A project that a release made and signed stays whole, and these tests can tell if it does not.

The expected states are read from the backup's own tables, as that release wrote them.
"""

import json
import sys
import zipfile
from pathlib import Path

import pytest

from calcs.kinds import KIND_NAMES
from tests.deployment.api import Api
from tests.support.pdf import page_texts
from tests.support.servers import environment, pipesizer, serving

BACKUP = Path(__file__).parent / "signed" / "1.0.zip"
LATER = sorted(set(BACKUP.parent.glob("*.zip")) - {BACKUP})
# Its service was changed after approval, which release 1.0 let pass.
CHANGED = ["Renamed"]


def stored(table, backup=BACKUP):
    with zipfile.ZipFile(backup) as archive:
        columns = json.loads(archive.read("manifest.json"))["tables"][table]["columns"]
        rows = archive.read(f"tables/{table}.jsonl").splitlines()
    return [dict(zip(columns, json.loads(row), strict=True)) for row in rows]


def later_version(tmp_path, *changes, backup=BACKUP):
    command = [sys.executable, "-m", "tests.compatibility.later_version"]
    return pipesizer(environment(tmp_path), backup, *changes, command=command, check=False)


def losses(done, backup=BACKUP):
    """The ways in which the project is no longer whole."""
    if done.returncode:
        return ["does not open"]
    seen = json.loads(done.stdout)
    calculations = stored("records_calculation", backup)
    live = [row for row in calculations if row["revision"] and not row["retired"]]
    stale = [row["title"] for row in live if row["fingerprint"] != row["recorded_fingerprint"]]
    checks = {
        "states": seen["states"] == {row["title"]: row["state"] for row in calculations},
        "stale": seen["stale"] == sorted(stale + CHANGED if backup == BACKUP else stale),
        "working": seen["without_working"] == [],
        "faults": seen["verified"]["faults"] == [],
        "replay": seen["verified"]["replayed"] == len(stored("records_record", backup)),
    }
    return [name for name, holds in checks.items() if not holds]


def test_the_project_holds_an_approved_record_of_every_kind_of_its_release():
    calculations = stored("records_calculation")
    approved = {row["kind"] for row in calculations if row["state"] == "approved"}
    assert len(approved) == 11 and approved <= set(KIND_NAMES)
    assert all(row["fingerprint"] == row["recorded_fingerprint"] for row in calculations)


@pytest.mark.parametrize(
    "changes",
    [
        (),
        ("new_fields", "new_wording", "new_library"),
        ("new_field_that_is_filled_in", "new_library"),
    ],
)
def test_it_opens_whole(tmp_path, changes):
    done = later_version(tmp_path, *changes)
    assert losses(done) == [], done.stdout + done.stderr
    assert "now stale: Renamed." in done.stderr


@pytest.mark.parametrize("changes", [(), ("new_fields", "new_wording", "new_library")])
@pytest.mark.parametrize("backup", LATER, ids=lambda one: one.stem)
def test_a_later_releases_project_opens_whole(tmp_path, backup, changes):
    assert any(row["rests_on_id"] for row in stored("records_record", backup))
    done = later_version(tmp_path, *changes, backup=backup)
    assert losses(done, backup) == [], done.stdout + done.stderr


@pytest.mark.parametrize(
    ("change", "lost"),
    [("new_field_with_no_default", "does not open"), ("new_gas_results", "faults")],
)
def test_a_careless_change_is_caught(tmp_path, change, lost):
    assert losses(later_version(tmp_path, change)) == [lost]


def test_a_correction_makes_only_the_records_that_it_affects_stale(tmp_path):
    done = later_version(tmp_path, "new_gas_results", "correction_of_gas_results")
    records = [json.loads(row["document"]) for row in stored("records_record")]
    lines = [one for one in records if one["kind"] == "line-sizing" and one["result"]["nps"]]
    gases = [one["title"] for one in lines if one["resolved"]["fluid"]["phase"] == "gas"]
    assert losses(done) == ["stale", "replay"]
    seen = json.loads(done.stdout)
    assert seen["stale"] == sorted({*gases, *CHANGED})
    assert seen["verified"]["older_method"] == len(gases)
    assert f"“Velocity of a gas” (gas-velocity) affects {len(gases)} records" in done.stderr


def test_a_version_with_no_new_migration_still_waits_for_migrate(tmp_path):
    assert later_version(tmp_path, "new_field_that_is_filled_in").returncode == 0
    env = environment(tmp_path)
    refused = pipesizer(env, "token", "add", "demo-engineer", check=False)
    assert "run `pipesizer migrate` first" in refused.stderr
    assert "upgraded, with no record affected" in pipesizer(env, "migrate").stdout
    pipesizer(env, "token", "add", "demo-engineer")


def test_work_goes_on_where_it_left_off(tmp_path):
    env = environment(tmp_path)
    pipesizer(env, "restore", BACKUP)
    tokens = [pipesizer(env, "token", "add", f"demo-{role}") for role in ("engineer", "checker")]
    with serving(env, tmp_path / "log") as server:
        engineer, checker = (Api(server.address, token.stdout.strip()) for token in tokens)
        lines = {row["tag"]: row for row in engineer.every("projects/DEMO/lines/")}
        assert lines["Rejected"]["rejection"]["reason"] == "Confirm the length"
        assert lines["Renamed"]["changed_since_approval"][0]["new"] == "Acid"

        def record(line):
            (found,) = engineer.every(f"projects/DEMO/records/?latest=true&line={line['id']}")
            return f"records/{found['id']}/"

        signature = f"{record(lines['Edited by the checker'])}signatures/"
        assert checker.send("POST", signature, json={"meaning": "checked"}).status_code == 403
        printed = engineer.send("GET", f"{record(lines['P-1003'])}sheet.pdf").content
        assert "Working" in " ".join(page_texts(printed))

        (deleted,) = engineer.every("projects/DEMO/lines/?deleted=true")
        engineer.call("POST", f"lines/{deleted['id']}/restore/")
        to_buy = "projects/DEMO/lines/?state=approved&stale=false"
        approved = {row["tag"] for row in engineer.every(to_buy)}
        assert "Deleted" in approved

        basis = engineer.call("GET", "projects/DEMO/basis/")
        basis["economics"]["energy_price_per_kwh"] *= 1.001
        engineer.call("PUT", "projects/DEMO/basis/", basis)
        engineer.finished(engineer.call("POST", "projects/DEMO/jobs/", {"kind": "calculate"}))
        assert {row["tag"] for row in engineer.every(to_buy)} == approved
    pipesizer(env, "verify")
