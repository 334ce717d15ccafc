import hashlib
import json
import random
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.apps import apps
from django.db import DatabaseError, connection
from django.test import Client, override_settings

from calcs.errors import InputError
from pipesizer.accounts.actor import COMMAND_LINE
from pipesizer.backup import write
from pipesizer.backup.manifest import check_backup
from pipesizer.backup.restore import restore_backup
from pipesizer.backup.write import write_backup
from pipesizer.changes.streams import StreamEdit, save_streams
from pipesizer.changes.submissions import submit_for_checking
from pipesizer.changes.users import add_token, add_user, delete_user
from pipesizer.jobs.submit import submit
from pipesizer.projects.models import Line
from pipesizer.records.models import Record
from pipesizer.verification.stored import check_chain
from tests.support.project import PASSWORD, add_line, sized_line
from tests.support.servers import ROOT


@pytest.fixture
def backup(committing_db, actors, project, tmp_path):
    stream = StreamEdit(None, {"name": "Ø", "pressure": "2 barg"})
    save_streams(actors["engineer"], project, [stream])
    sized_line(actors["engineer"], project, 'Ø "1" \\ 配管', stream="Ø")
    ids = project.calculations.values_list("pk", flat=True)
    assert submit_for_checking(actors["engineer"], project, ids, actors["checker"].user, "Ø").done
    add_token(COMMAND_LINE, actors["viewer"].user, "script", 30)
    submit(actors["viewer"], project, "verify", {}, ("bytes.bin", bytes(range(256))))
    write_backup(tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def everything():
    models = apps.get_models(include_auto_created=True)
    return {
        model._meta.label: list(model._base_manager.order_by("pk").values())
        for model in models
        if not model._meta.swapped
    }


def restore(path):
    restore_backup(path, check_backup(path))


def rewrite(path, change):
    """`change` edits the manifest and the tables; the checksums are then made to fit."""
    with zipfile.ZipFile(path) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        tables = {
            name: list(map(json.loads, archive.read(f"tables/{name}.jsonl").splitlines()))
            for name in manifest["tables"]
        }
        signing = archive.read("signing.json")
    change(manifest, tables)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("signing.json", signing)
        for name, rows in tables.items():
            text = "".join(json.dumps(row) + "\n" for row in rows).encode()
            manifest["tables"][name]["sha256"] = hashlib.sha256(text).hexdigest()
            archive.writestr(f"tables/{name}.jsonl", text)
        archive.writestr("manifest.json", json.dumps(manifest))


def test_every_row_comes_back_and_is_sealed_again(backup, actors, project):
    before = everything()
    sized_line(actors["engineer"], project, "Later")
    restore(backup)
    assert everything() == before
    assert check_chain(project.chain).faults == []
    with pytest.raises(DatabaseError, match="append-only"):
        Record.objects.update(revision=9)


def test_the_id_of_a_deleted_user_is_not_given_out_again(backup):
    gone = add_user(COMMAND_LINE, "gone", PASSWORD)
    gone_id = gone.pk
    delete_user(COMMAND_LINE, gone)
    write_backup(backup)
    restore(backup)
    assert add_user(COMMAND_LINE, "new", PASSWORD).pk > gone_id


def test_a_change_during_the_backup_neither_waits_nor_half_appears(
    backup, actors, project, monkeypatch
):
    def add():
        add_line(actors["engineer"], project, "Meanwhile")
        connection.close()

    def write_table(archive, model, real=write._write_table):
        if model._meta.db_table == "projects_line":
            with ThreadPoolExecutor(1) as pool:
                pool.submit(add).result()
        return real(archive, model)

    before = everything()
    monkeypatch.setattr(write, "_write_table", write_table)
    write_backup(backup)
    assert Line.objects.count() == 2
    restore(backup)
    assert everything() == before


def test_a_backup_is_migrated_by_a_later_version(backup, settings, tmp_path, monkeypatch):
    package = tmp_path / "later_migrations"
    shutil.copytree(ROOT / "pipesizer/projects/migrations", package)
    last = max(file.stem for file in package.glob("0*.py"))
    (package / "9999_later.py").write_text(
        "from django.db import migrations\n"
        "class Migration(migrations.Migration):\n"
        f"    dependencies = [('projects', '{last}')]\n"
        "    operations = [\n"
        "        migrations.RenameField('project', 'name', 'title'),\n"
        "        migrations.RunSQL('UPDATE projects_project SET title = upper(title)'),\n"
        "    ]\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    with override_settings(
        MIGRATION_MODULES=settings.MIGRATION_MODULES | {"projects": package.name}
    ):
        restore(backup)
        with connection.cursor() as cursor:
            cursor.execute("SELECT title FROM projects_project")
            titles = cursor.fetchall()
    # Back to this version's tables, for the tests that follow.
    restore(backup)
    assert titles == [("TEST PLANT",)]


def as_with_libraries(migration, table):
    """Release 1.0 saved its libraries' migrations and tables."""

    def change(manifest, tables):
        manifest["migrations"] += [["auth", "0001_initial"], migration]
        manifest["tables"][table] = {"columns": ["id", "other"], "rows": 1, "last_id": 1}
        tables[table] = [[1, "x"]]

    return change


def test_the_libraries_may_have_been_older_or_newer(backup):
    before = everything()
    for migration, table in (
        (["axes", "0001_initial"], "axes_accessattempt"),
        (["axes", "9999_future"], "axes_future"),
        (["knox", "0001_initial"], "knox_authtoken"),
        (["contenttypes", "9999_future"], "django_content_type"),
    ):
        rewrite(backup, as_with_libraries(migration, table))
    restore(backup)
    assert everything() == before


def test_a_backup_names_nothing_of_a_library(backup):
    manifest = check_backup(backup)
    own = {"accounts", "api", "audit", "catalog", "jobs", "projects", "records"}
    assert {app for app, _ in manifest.migrations} == own
    assert {table.partition("_")[0] for table in manifest.tables} == own


def test_a_restore_ends_sessions_and_lock_outs(backup, signed_in):
    browser = signed_in("engineer")
    for _ in range(5):
        Client().post("/sign-in/", {"username": "viewer", "password": "wrong"})
    restore(backup)
    assert browser.get("/account/").status_code == 302
    assert (
        Client().post("/sign-in/", {"username": "viewer", "password": PASSWORD}).status_code == 302
    )


def set_cell(table, column, value):
    def change(manifest, tables):
        tables[table][0][manifest["tables"][table]["columns"].index(column)] = value

    return change


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda manifest, _: manifest.update(version=2), "newer format"),
        (lambda manifest, _: manifest.update(format="other"), "not a Pipesizer backup"),
        (lambda manifest, _: manifest["migrations"].append(["jobs", "9999"]), "newer Pipesizer"),
        (lambda manifest, _: manifest["migrations"].append(["new", "0001"]), "newer Pipesizer"),
        (lambda manifest, _: manifest.pop("created"), "incomplete"),
        (lambda manifest, _: manifest.update(signing_sha256="0"), "signing.json"),
        (lambda _, tables: tables.pop("records_record"), "records_record is missing"),
        (lambda _, tables: tables["audit_event"].pop(), "should have"),
        (set_cell("records_record", "time", "noon"), "records_record"),
        (set_cell("records_record", "calculation_id", 999_999), "refused"),
    ],
)
def test_a_faulty_backup_changes_nothing(backup, actors, project, change, words):
    add_line(actors["engineer"], project, "Later")
    before = everything()
    rewrite(backup, change)
    with pytest.raises(InputError, match=words):
        restore(backup)
    assert everything() == before
    with pytest.raises(DatabaseError, match="append-only"):
        Record.objects.update(revision=9)


def test_no_flipped_bit_or_cut_goes_unnoticed(backup):
    whole, right = backup.read_bytes(), check_backup(backup)
    chance, refused = random.Random(1), 0
    for trial in range(200):
        at = chance.randrange(len(whole))
        flipped = whole[:at] + bytes([whole[at] ^ 1 << chance.randrange(8)]) + whole[at + 1 :]
        backup.write_bytes(flipped if trial % 10 else whole[:at])
        try:
            # A ZIP file has bytes, such as its times, that do not matter.
            assert check_backup(backup) == right
        except InputError:
            refused += 1
    assert refused > 150


def test_only_a_backup_is_overwritten(backup, tmp_path):
    other = tmp_path / "lines.csv"
    other.write_text("tag")
    with pytest.raises(InputError, match="not overwritten"):
        write_backup(other)
    assert other.read_text() == "tag"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["backup.zip", "lines.csv"]
