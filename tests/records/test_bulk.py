"""Rows written in bulk read back as the ORM would have written them, on either database."""

import pytest
from django.db import IntegrityError, connection, transaction

from pipesizer.bulk import even_batches, insert_rows, update_rows
from pipesizer.changes import in_parts
from pipesizer.changes.in_parts import LineWork, change_lines
from pipesizer.changes.lines import LineEdit
from pipesizer.projects.models import Line

AWKWARD = ["", "\\N", "a\tb\nc\r\\.", "'); --", '"quoted" %s', "null", "½ m³ 管"]


def values(text):
    return {"search_text": text, "fields": {text: [text, 0.1, None]}, "stream_name": text or None}


def stored(project):
    return list(project.lines.order_by("pk").values(*values("")))


def test_text_json_and_null_come_back(project):
    start = [{"project_id": project.pk, "tag": text, "key": text} for text in AWKWARD]
    insert_rows(Line, [row | values(row["tag"]) for row in start])
    assert stored(project) == [values(text) for text in AWKWARD]

    lines = list(project.lines.order_by("pk"))
    for line, text in zip(lines, reversed(AWKWARD), strict=True):
        vars(line).update(values(text), inherited=None)
    update_rows(lines, [*values(""), "inherited"])
    assert stored(project) == [values(text) for text in reversed(AWKWARD)]
    assert project.lines.filter(inherited__isnull=True).count() == len(AWKWARD)


def test_rows_that_take_several_statements_keep_their_order(project):
    tags = [f"L-{number}" for number in range(333)]
    insert_rows(Line, [{"project_id": project.pk, "tag": tag, "key": tag} for tag in tags])
    assert list(project.lines.order_by("pk").values_list("tag", flat=True)) == tags


@pytest.mark.parametrize(
    ("count", "sizes"), [(0, []), (900, [900]), (901, [451, 450]), (2000, [667, 667, 666])]
)
def test_even_batches(count, sizes):
    assert [len(batch) for batch in even_batches(range(count))] == sizes


def test_a_clash_is_djangos_error(project):
    with pytest.raises(IntegrityError), transaction.atomic():
        insert_rows(Line, [{"project_id": project.pk, "tag": "A", "key": "A"}] * 2)


def test_a_blank_instance_is_a_new_one():
    first, second, usual = Line.blank(tag="A"), Line.blank(tag="A"), Line(tag="A")
    assert vars(first) | {"_state": None} == vars(usual) | {"_state": None}
    assert first._state.adding
    assert first.custom is not second.custom


def test_postgresql_learns_of_a_long_list_at_once(committing_db, actors, project, monkeypatch):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite keeps no statistics")
    monkeypatch.setattr(in_parts, "MOST_AT_ONCE", 2)
    work = LineWork(edits=[[LineEdit(None, {"tag": tag}) for tag in "ABC"]])
    change_lines(actors["engineer"], project, lambda: work, "", 3)
    with connection.cursor() as cursor:
        cursor.execute("SELECT reltuples FROM pg_class WHERE relname = 'projects_line'")
        assert cursor.fetchone() == (3,)
