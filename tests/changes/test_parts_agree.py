"""Seeded changes to streams and lines end the same in parts as in one transaction."""

import random
from contextlib import nullcontext

import pytest
from django.db import transaction

from pipesizer.changes.in_parts import LineWork, change_lines
from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.projects import create_project, set_member
from pipesizer.changes.signatures import sign_records
from pipesizer.changes.stream_edits import StreamEdit, StreamWork
from pipesizer.changes.streams import change_streams
from pipesizer.changes.undo import undo
from pipesizer.projects.models import Role
from tests.changes.test_streams_in_parts import assert_settled
from tests.support.project import WATER, run_job

# Some are spellings of one another, and some are near enough to be suggested.
NAMES = ("101", "0101", "101.0", "102", "103", "1033", "S-1", "s-1", "S-2", "Feed")
LINES = 14


def process_data(dice):
    return {"flow": f"{dice.randint(1, 3)}0 m3/h", "density": "998 kg/m3", "viscosity": "1 cP"}


def stream_work(dice, project):
    edits, gone = [], []
    stored = list(project.streams.order_by("name"))
    left = [one.name for one in stored]
    free = [name for name in NAMES if name not in left]
    moved = dice.sample(stored, dice.randint(0, len(stored)))
    free += [one.name for one in moved]
    dice.shuffle(free)
    for stream in moved:
        if dice.random() < 0.4:
            gone.append(stream.pk)
        else:
            edits.append(StreamEdit(stream.pk, {"name": free.pop()}))
    for stream in stored:
        if stream not in moved:
            blank = dict.fromkeys(process_data(dice), "")
            fields = dice.choice([process_data(dice), {"revision": "B"}, blank, {}])
            edits.append(StreamEdit(stream.pk, fields))
    for name in free[: dice.randint(0 if stored else 4, 5)]:
        edits.append(StreamEdit(None, process_data(dice) | {"name": name}))
    dice.shuffle(edits)
    return StreamWork(edits, dict.fromkeys(gone))


def line_work(dice, project):
    lines = dice.sample(list(project.lines.order_by("tag")), 6)
    return LineWork(edits=[[LineEdit(one.pk, {"stream": dice.choice(NAMES)}) for one in lines]])


def standing(project):
    lines = project.lines.order_by("tag").values(
        *("tag", "fields", "version", "inherited", "stream_key", "stream_name", "numbers"),
        *("search_text", "calculation__fingerprint", "calculation__failure"),
        *("calculation__status", "calculation__state", "calculation__approved_revision"),
    )
    reviews = [
        (one.approval_lapsed, sorted(one.editors)) for one in project.calculations.order_by("title")
    ]
    streams = project.streams.order_by("name").values("name", "fields", "version", "authors")
    return list(lines), reviews, list(streams)


def history(actors, code, seed, within):
    """What stands after each change, which is made `within` that context."""
    dice, found = random.Random(seed), []
    engineer, manager = actors["engineer"], actors["manager"]
    project = create_project(manager, code, "Test plant")
    for role in Role:
        set_member(manager, project, actors[role].user, role)
    for number in range(LINES):
        fields = dice.choice([WATER, {"length": "50 m"}, {"length": "9 m", "stream_share": "50 %"}])
        fields = fields | {"tag": f"L-{number}", "stream": dice.choice(NAMES)}
        save_lines(engineer, project, [LineEdit(None, fields)])
    for turn in range(5):
        run_job(engineer, project, "line-sizing")
        if turn == 1:
            records = list(project.records.latest_revisions().values_list("pk", flat=True))
            sign_records(actors["checker"], project, records, "checked")
            assert sign_records(actors["approver"], project, records, "approved").signed
        author = dice.choice([engineer, manager])
        with within():
            if turn == 2:
                work = line_work(dice, project)
                span = change_lines(author, project, lambda work=work: work, "", 6).span
            else:
                work = stream_work(dice, project)
                span = change_streams(author, project, lambda work=work: work, "").span
        found.append(standing(project))
        if turn and dice.random() < 0.5:
            with within():
                undo(engineer, project, span)
            found.append(standing(project))
    assert_settled(engineer, project)
    return project, found


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_parts_end_as_one_transaction_does(small_parts, actors, seed):
    at_once, expected = history(actors, "ONCE", seed, transaction.atomic)
    project, found = history(actors, "PARTS", seed, nullcontext)
    assert project.long_changes.exists()
    assert not at_once.long_changes.exists()
    for one, other in zip(found, expected, strict=True):
        assert one == other
