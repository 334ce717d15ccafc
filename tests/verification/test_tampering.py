import json
import zipfile

import pytest
from click.testing import CliRunner
from django.db import connection

from pipesizer.audit.canonical import canonical, digest
from pipesizer.audit.models import Chain, Event
from pipesizer.changes.signatures import comment_on, sign_record
from pipesizer.cli import main
from pipesizer.records.models import Record
from tests.support.project import add_line, run_job, run_jobs, sized_line
from tests.support.servers import environment, pipesizer
from tests.support.triggers import remove_triggers


@pytest.fixture
def history(actors, project):
    """Two records, the first of them checked, and then one more event; with no triggers."""
    first = sized_line(actors["engineer"], project).calculation.latest()
    sized_line(actors["engineer"], project, "L-2", flow="7 m3/h")
    sign_record(actors["checker"], first, "checked")
    add_line(actors["engineer"], project, "L-3")
    project.chain.refresh_from_db()
    connection.check_constraints()
    remove_triggers()
    return project


def verify(*arguments):
    result = CliRunner().invoke(main, ["verify", *map(str, arguments)], catch_exceptions=False)
    return result.exit_code, result.output


def sql(statement, project):
    with connection.cursor() as cursor:
        for part in statement.format(here=f"chain_id = {project.chain_id}").split("; "):
            cursor.execute(part)


def test_an_untouched_history_verifies(history):
    status, output = verify("--head", history.chain.head)
    assert status == 0
    assert "2 records (2 replayed), 1 signatures" in output


SECOND = "WHERE calculation_id = (SELECT id FROM records_calculation WHERE title = 'L-2')"
SEVENTH = "WHERE sequence = 7 AND {here}"


@pytest.mark.parametrize(
    ("statement", "named"),
    [
        (f"UPDATE records_record SET document = replace(document, '7 m', '8 m') {SECOND}", "L-2"),
        (f"UPDATE records_record SET author_name = 'checker' {SECOND}", "C-00002 rev 1"),
        (f"UPDATE records_record SET document = 'x' {SECOND}", "C-00002 rev 1"),
        (f"DELETE FROM records_record {SECOND}", "C-00002 rev 1"),
        ("UPDATE records_signature SET signer_name = 'approver'", "signature"),
        ("UPDATE records_signature SET meaning = 'approved'", "signature"),
        ("UPDATE records_signature SET record_id = record_id + 1", "signature"),
        ("DELETE FROM records_signature", "record.checked"),
        (f"UPDATE audit_event SET document = replace(document, 'L-1', 'L-9') {SEVENTH}", "event 7"),
        (f"UPDATE audit_event SET actor_name = 'viewer' {SEVENTH}", "event 7"),
        ("DELETE FROM audit_event WHERE sequence = 4 AND {here}", "event 4"),
        ("DELETE FROM audit_event WHERE sequence = 12 AND {here}", "event 12"),
        (
            "UPDATE audit_event SET sequence = 99 WHERE sequence = 3 AND {here}; "
            "UPDATE audit_event SET sequence = 3 WHERE sequence = 4 AND {here}; "
            "UPDATE audit_event SET sequence = 4 WHERE sequence = 99 AND {here}",
            "event 3",
        ),
        ("UPDATE audit_chain SET length = 11 WHERE name = 'P1'", "event 12"),
        ("UPDATE records_calculation SET state = 'approved' WHERE title = 'L-2'", "C-00002 rev 1"),
        ("UPDATE records_calculation SET approved_revision = 1 WHERE title = 'L-2'", "C-00002"),
        ("UPDATE records_calculation SET summary = '{{\"nps\": 8}}' WHERE title = 'L-2'", "L-2"),
    ],
)  # fmt: skip
def test_an_altered_removed_or_reordered_row_is_named(history, statement, named):
    sql(statement, history)
    status, output = verify()
    assert status == 1
    assert any(named in line for line in output.splitlines() if "FAULT" in line), output


def rewrite_chain(chain, replacements):
    """What someone with full access could do: change events and mend every hash after them."""
    previous = "0" * 64
    for event in chain.events.order_by("sequence"):
        text = event.document
        for old, new in replacements.items():
            text = text.replace(old, new)
        document = canonical(json.loads(text) | {"previous": previous})
        previous = digest(document)
        Event.objects.filter(pk=event.pk).update(document=document, sha256=previous)
    Chain.objects.filter(pk=chain.pk).update(head=previous, length=chain.events.count())


def test_a_neatly_cut_tail_shows_only_against_a_head(history, actors):
    comment_on(actors["checker"], history.records.first(), "Cut me off")
    chain = Chain.objects.get(pk=history.chain_id)
    chain.events.filter(sequence=chain.length).delete()
    rewrite_chain(chain, {})
    assert verify()[0] == 0
    status, output = verify("--head", chain.head)
    assert status == 1
    assert "cut off" in output


def test_a_resealed_result_is_caught_by_replay(history):
    record = Record.objects.get(calculation__title="L-2")
    content = record.content
    content["result"]["velocity_m_s"] *= 1.001
    forged = canonical(content)
    Record.objects.filter(pk=record.pk).update(document=forged, sha256=digest(forged))
    rewrite_chain(history.chain, {record.sha256: digest(forged)})
    status, output = verify()
    assert status == 1
    assert "velocity_m_s is stored as" in output


@pytest.fixture
def bundle(history, signed_in, tmp_path):
    path = tmp_path / "bundle.zip"
    path.write_bytes(b"".join(signed_in("viewer").get("/projects/P1/bundle.zip").streaming_content))
    return path


def test_a_bundle_verifies_with_no_database(history, bundle, tmp_path):
    nowhere = tmp_path / "no-installation"
    done = pipesizer(environment(nowhere), "verify", bundle, "--head", history.chain.head, "--json")
    assert json.loads(done.stdout)["chains"][0]["replayed"] == 2
    assert not nowhere.exists()


@pytest.mark.parametrize(
    ("member", "change", "named"),
    [
        ("records.jsonl", lambda rows: [rows[0], rows[1].replace(b"7 m3", b"8 m3")], "C-00002"),
        ("records.jsonl", lambda rows: rows[1:], "C-00001"),
        ("signatures.jsonl", lambda rows: rows * 2, "signatures.jsonl line 2"),
        ("events.jsonl", lambda rows: rows[:-1], "event 12"),
        ("events.jsonl", lambda rows: [*rows[:-1], rows[-1].replace(b"L-3", b"L-4")], "event 12"),
        ("events.jsonl", lambda rows: [rows[1], rows[0], *rows[2:]], "event 1"),
        ("events.jsonl", lambda rows: [b"[]\n", b'{"format":1}\n', b"\xff\n"], "line 2"),
        ("manifest.json", lambda rows: [rows[0].replace(b'"format":1', b'"format":2')], "newer"),
        ("manifest.json", lambda rows: [b"nonsense"], "no bundle"),
    ],
)
def test_an_altered_bundle_is_named(bundle, tmp_path, member, change, named):
    altered = tmp_path / "altered.zip"
    with zipfile.ZipFile(bundle) as source, zipfile.ZipFile(altered, "w") as target:
        for name in source.namelist():
            rows = source.read(name).splitlines(keepends=True)
            target.writestr(name, b"".join(change(rows) if name == member else rows))
    status, output = verify(altered)
    assert status == 1
    assert named in output


def test_a_file_that_is_no_bundle_is_refused(bundle):
    bundle.write_bytes(bundle.read_bytes()[:500])
    status, output = verify(bundle)
    assert status == 1
    assert "damaged" in output


def test_the_portal_verifies_as_a_job(history, actors, signed_in):
    client = signed_in("viewer")
    assert "hexadecimal" in client.post("/projects/P1/verify/", {"head": "abc"}).text
    client.post("/projects/P1/verify/", {"head": history.chain.head})
    run_jobs()
    assert "2 records (2 replayed)" in client.get("/projects/P1/verify/").text
    job = run_job(actors["viewer"], history, "verify", {"head": "f" * 64})
    assert job.status == "failed"
    assert "cut off" in client.get("/projects/P1/verify/").text
