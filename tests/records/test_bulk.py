"""Rows written in bulk read back as the ORM would have written them, on either database."""

import pytest
from django.db import IntegrityError, transaction

from pipesizer.bulk import insert_rows, update_rows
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


def test_a_clash_is_djangos_error(project):
    with pytest.raises(IntegrityError), transaction.atomic():
        insert_rows(Line, [{"project_id": project.pk, "tag": "A", "key": "A"}] * 2)


def test_a_blank_instance_is_a_new_one():
    first, second, usual = Line.blank(tag="A"), Line.blank(tag="A"), Line(tag="A")
    assert vars(first) | {"_state": None} == vars(usual) | {"_state": None}
    assert first._state.adding
    assert first.custom is not second.custom
