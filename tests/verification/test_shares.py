"""A job shares verification out, and finds what one process does."""

from dataclasses import replace

import pytest
from django.db import connection

from calcs.sizing import kind as line_sizing
from pipesizer.changes.projects import create_project
from pipesizer.jobs.submit import submit
from pipesizer.projects.models import Line
from pipesizer.records.models import Calculation, Record
from pipesizer.verification import results
from pipesizer.verification.stored import check_chain
from tests.support.project import run_job, run_jobs
from tests.support.triggers import remove_triggers


@pytest.fixture(autouse=True)
def five_lines_in_three_shares(team, monkeypatch):
    monkeypatch.setattr(results, "_LARGEST_SHARE", 2)
    monkeypatch.setattr(results, "_RECORDS_AT_ONCE", 2)
    lines = [team.add(f"L-{number}") for number in range(1, 6)]
    team.edit(lines[2], length="260 m")
    team.size()


def test_a_fault_in_each_share_is_found(actors, project):
    for one in Calculation.objects.filter(serial__in=(1, 3, 5)):
        Calculation.objects.filter(pk=one.pk).update(summary=one.summary | {"nps": 36})
    job = run_job(actors["viewer"], project, "verify")
    assert job.chunks.count() == 5
    assert (job.status, job.result["fault_count"], job.result["replayed"]) == ("failed", 3, 6)
    assert job.result == check_chain(project.chain).as_json()


def test_shares_that_grow_smaller_still_hold_each_calculation_once(project, monkeypatch):
    monkeypatch.setattr(results, "_SMALLEST_SHARE", 1)
    Calculation.objects.bulk_create(
        Calculation(project=project, serial=serial) for serial in range(6, 10)
    )
    serials = project.calculations.order_by("serial").values_list("serial", flat=True)
    shared = [list(serials.filter(**share)) for share in results.shares_of(project)]
    assert shared == [[1, 2], [3, 4], [5], [6], [7], [8], [9]]


def test_a_result_whose_last_digits_differ_is_replayed_once_and_passes(project, monkeypatch):
    compute = line_sizing.KIND.compute_many

    def on_another_processor(lines):
        return [
            one.model_copy(update={"reynolds": one.reynolds * (1 + 1e-7)}) for one in compute(lines)
        ]

    kind = replace(line_sizing.KIND, compute_many=on_another_processor)
    monkeypatch.setattr(line_sizing, "KIND", kind)
    findings = check_chain(project.chain)
    assert (findings.faults, findings.counts["replayed"]) == ([], 6)


def test_a_line_added_while_the_job_waits_is_replayed(team, actors, project):
    job = submit(actors["viewer"], project, "verify")
    job.chunks.update(status="running")
    team.add("L-6")
    job.chunks.update(status="queued")
    run_jobs()
    job.refresh_from_db()
    assert (job.status, job.result["records"], job.result["replayed"]) == ("succeeded", 7, 7)


def test_a_job_that_release_1_queued_as_one_part_still_checks_everything(actors, project):
    Calculation.objects.filter(serial=5).update(status="infeasible")
    job = submit(actors["viewer"], project, "verify")
    job.chunks.exclude(position=0).delete()
    run_jobs()
    job.refresh_from_db()
    assert (job.status, job.result["replayed"]) == ("failed", 6)


def test_a_line_altered_into_nonsense_is_named(team):
    Line.objects.filter(tag="L-2").update(fields={"flow": 5})
    faults = team.faults()
    assert "changed with no event" in faults[0]
    assert all("L-2" in fault for fault in faults)


def test_an_old_revision_cannot_leave_the_shares_for_another_project(actors, project):
    other = create_project(actors["manager"], "P2", "Other")
    twin = Calculation.objects.create(project=other, serial=3, kind="line-sizing", title="L-3")
    connection.check_constraints()
    remove_triggers()
    Record.objects.filter(calculation__serial=3, revision=1).update(calculation=twin)
    assert "project is P2 but was sealed as P1" in check_chain(project.chain).faults[0]
