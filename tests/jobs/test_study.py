import pytest

from calcs.errors import InputError
from calcs.kinds import get_kind
from pipesizer.changes.projects import create_project
from pipesizer.jobs.submit import submit
from tests.support.project import add_line, run_job

RANGE = {"parameter": "flow", "start": "10 m3/h", "stop": "30 m3/h", "points": 3}


def test_a_study_may_bring_its_own_input(actors, project):
    given = {"kind": "quick-diameter", "input": get_kind("quick-diameter").example}
    job = run_job(actors["engineer"], project, "study", RANGE | given)
    flows = [point["value"] * 3600 for point in job.result["study"]["points"]]
    assert flows == pytest.approx([10, 20, 30])
    assert bytes(job.files.get().data).count(b"\n") == 4


def test_a_study_cannot_reach_into_another_project(actors, project):
    other = create_project(actors["outsider"], "P2", "Other")
    theirs = add_line(actors["outsider"], other).calculation.pk
    for pk in (theirs, "1", None, [1]):
        with pytest.raises(InputError, match="calculation"):
            submit(actors["engineer"], project, "study", RANGE | {"calculation": pk})
