from concurrent.futures import ThreadPoolExecutor

from django.db import connection

from calcs.kind import Monitor
from pipesizer.changes.lines import LineEdit, save_lines
from pipesizer.changes.revisions import compute_drafts, seal_drafts
from pipesizer.projects.models import Project
from pipesizer.verification.stored import check_chain
from tests.support.project import add_line, run_job

WRITERS, ROUNDS = 4, 8


def test_concurrent_writers_neither_fork_the_chain_nor_repeat_a_revision(
    committing_db, actors, project
):
    engineer = actors["engineer"]
    line = add_line(engineer, project)
    ids = [line.calculation.pk]

    def write(writer):
        try:
            own = Project.objects.get(pk=project.pk)
            for turn in range(ROUNDS):
                flow = f"{10 + writer * ROUNDS + turn} m3/h"
                save_lines(engineer, own, [LineEdit(line.pk, {"flow": flow})])
                seal_drafts(engineer, own, compute_drafts(own, ids, Monitor()))
        finally:
            connection.close()

    with ThreadPoolExecutor(WRITERS) as pool:
        list(pool.map(write, range(WRITERS)))

    revisions = list(project.records.order_by("pk").values_list("revision", flat=True))
    assert len(revisions) >= ROUNDS
    assert revisions == list(range(1, len(revisions) + 1))
    assert project.chain.events.filter(action="line.changed").count() == WRITERS * ROUNDS
    assert check_chain(project.chain).faults == []
    run_job(engineer, project, "line-sizing")
    line = project.lines.get()
    assert line.calculation.latest().content["input"]["flow"] == line.fields["flow"]
