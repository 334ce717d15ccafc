import tomllib

import pytest

from calcs.errors import InputError
from pipesizer.changes.projects import set_basis
from pipesizer.errors import ForbiddenError
from pipesizer.exchange.audit_trail import event_changes
from pipesizer.records.results import line_result
from tests.support.line_lists import SAME_LISTS, assert_expected
from tests.support.project import LINE_LISTS, add_line, run_job

HEADER = "Line No,Flow (m3/h),Density (kg/m3),Viscosity (cP)\n"


@pytest.fixture
def load(actors, project):
    def load(content, **parameters):
        data = content.encode() if isinstance(content, str) else content
        return run_job(actors["engineer"], project, "line-import", parameters, ("list", data))

    return load


def stored(project, name):
    return {line.tag: line.fields.get(name) for line in project.lines.all()}


def counts(job):
    return tuple(job.result[key] for key in ("added", "changed", "unchanged", "missing"))


def test_each_sample_is_imported_and_then_sized(actors, project, load):
    set_basis(actors["engineer"], project, tomllib.loads((LINE_LISTS / "basis.toml").read_text()))
    for path in SAME_LISTS:
        assert load(path.read_bytes()).status == "succeeded"
        run_job(actors["engineer"], project, "line-sizing")
        assert_expected([line_result(line) for line in project.lines.order_by("pk")])


def test_bad_rows_are_kept_with_their_place(project, load):
    job = load((LINE_LISTS / "untidy-values.xlsx").read_bytes())
    assert job.result["added"] == project.lines.count() == 10
    assert not project.calculations.filter(revision__gt=0).exists()
    assert "row 8, column D" in line_result(project.lines.get(tag="U-07"))["messages"][0]
    assert [one["tag"] for one in job.result["problems"]][:2] == ["U-07", "U-09"]
    assert project.lines.get(tag="U-04").on_hold
    assert project.lines.get(tag="U-01").custom == {"Paint Code": "P1"}


def test_a_preview_shows_everything_at_once_and_changes_nothing(actors, project, load):
    add_line(actors["engineer"], project, "L-1")
    add_line(actors["engineer"], project, "L-0")
    events = project.chain.events.count()
    text = 'Line,Fluid,Flow,Length (m),P (bar),Class\nL-1,,5 gpm,250,,\nL-2,Oil,7,"1,250",3,A1A\n'
    job = load(text, dry_run=True)
    result = job.result
    assert (job.status, counts(job)) == ("succeeded", (1, 1, 0, 1))
    assert [question["topic"] for question in result["questions"]] == ["unit", "decimal-mark"]
    assert result["unknown"]["fluids"] == [{"name": "Oil", "lines": 1}]
    assert result["unknown"]["pipe_classes"] == [{"name": "A1A", "lines": 1}]
    assert "taken as gauge" in result["messages"][0]
    assert result["changes"][0]["changes"] == [
        {"field": "flow", "before": "120 m3/h", "after": "5 gpm"}
    ]
    assert project.chain.events.count() == events


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"{HEADER}L-1,5,998,1\nL-2,5,998,1\nL-1,6,998,1", "row 2 and row 4"),
        ("Line,Fluid,Flow\nL-1,Oil,5 gpm\nL-2,Oil,5", "'Flow' has no unit"),
        (b"PK\x03\x04 cut short", "damaged"),
    ],
)
def test_a_file_in_doubt_changes_nothing(project, load, content, cause):
    job = load(content)
    assert (job.status, project.lines.count()) == ("failed", 0)
    assert cause in job.message


def test_a_failure_part_way_leaves_no_line(project, load, monkeypatch):
    def refuse(*_):
        raise InputError.at("mapping", "cannot be stored")

    monkeypatch.setattr("pipesizer.exchange.line_import.remember_import_mapping", refuse)
    job = load(f"{HEADER}L-1,5,998,1", mapping={"decimal_mark": "."})
    assert (job.status, project.lines.count()) == ("failed", 0)


def test_a_second_file_touches_only_its_own_columns_and_lines(project, load):
    load("Line No,Fluid,Length (m),Paint\nL-1,Oil,100,P1\nL-2,Oil,200,P2")
    job = load("Line No,Service,Flow (gpm),Length (m),PAINT\nl-1,Feed,5,,P3")
    assert counts(job) == (0, 1, 0, 1)
    first, second = project.lines.order_by("pk")
    assert first.fields == {"fluid": "Oil", "service": "Feed", "flow": "5 gpm"}
    assert (first.custom, second.version) == ({"Paint": "P3"}, 1)


def test_lines_are_deleted_only_when_asked_and_never_for_a_broken_row(project, load):
    load(f"{HEADER}L-1,5,998,1\nL-2,5,998,1\nL-3,5,998,1")
    job = load(f"{HEADER}L-1,5,998,1\nL-2,5,5,998,1", delete_missing=True)
    assert (job.result["deleted"], job.result["left_out"]) == (1, 1)
    assert stored(project, "flow") == {"L-1": "5 m3/h", "L-2": "5 m3/h"}


def test_a_resized_line_keeps_its_identity(project, load):
    load('Line No,Size\n6"-P-1001-A1A,6\n150-P-1002,DN150\n4"-P-1003,4\n3"-P-1003,3')
    ids = list(project.lines.order_by("pk").values_list("pk", flat=True))
    job = load('Line No,Size\n8"-P-1001-A1A,8\n200-P-1002,DN200\n6"-P-1003,6')
    tags = [project.lines.get(pk=pk).tag for pk in ids]
    # Either of two lines could have become the 6"-P-1003, so neither is touched.
    assert tags == ['8"-P-1001-A1A', "200-P-1002", '4"-P-1003', '3"-P-1003']
    assert counts(job) == (1, 2, 0, 2)


def test_a_project_remembers_its_mapping(project, load):
    mapping = {"columns": {"B": {"field": "flow", "unit": "t/h"}}, "pipe_classes": {"A1A": "150"}}
    load("Line,Duty point,Spec\nL-1,5,A1A", mapping=mapping)
    job = load("Line,Spec,DUTY POINT\nL-2,a1a,7")
    assert stored(project, "flow") == {"L-1": "5 t/h", "L-2": "7 t/h"}
    assert set(stored(project, "pipe_class").values()) == {"150"}
    assert any("remembered" in message for message in job.result["messages"])


def test_bad_parameters_and_roles_are_refused_at_once(actors, project, load):
    with pytest.raises(InputError, match=r"mapping\.decimal_mark"):
        load(HEADER, mapping={"decimal_mark": ";"})
    with pytest.raises(ForbiddenError):
        run_job(actors["viewer"], project, "line-import", {}, ("list", b""))
    assert "no file" in run_job(actors["engineer"], project, "line-import").message


def test_a_line_is_warned_of_an_unused_column_until_the_mapping_answers(actors, project, load):
    text = "Line No,Flow (m3/h),Density (kg/m3),Viscosity (cP),Strainers\nL-1,50,998,1,2\n"
    job = load(text)
    assert (job.status, job.result["unused_columns"]) == ("succeeded", ["Strainers"])
    run_job(actors["engineer"], project, "line-sizing")
    result = line_result(project.lines.get())
    assert "'Strainers' is not used" in result["messages"][result["warning_count"] - 1]
    assert load(text, mapping={"columns": {"Strainers": "custom"}}).result["unchanged"] == 1
    assert project.lines.get().notes == {}
    event = project.chain.events.get(action="line.annotated")
    ((label, old, new),) = event_changes(event)
    assert (label, new) == ("Warning › Strainers", "")
    assert "'Strainers' is not used" in old
    assert event.content["reason"].startswith("Import of")
    assert run_job(actors["engineer"], project, "verify").status == "succeeded"
    load(text, mapping={"columns": {"Strainers": "custom"}})
    assert project.chain.events.filter(action="line.annotated").count() == 1


def test_a_line_that_the_list_now_marks_as_deleted_is_called_out_and_kept(project, load):
    load(f"{HEADER}L-1,50,998,1\nL-2,50,998,1\n")
    revised = f"{HEADER}L-1,50,998,1\nL-2 (DELETED),50,998,1\n"
    (caution,) = load(revised).result["cautions"]
    assert (caution["kind"], caution["tag"], project.lines.count()) == ("marked-deleted", "L-2", 2)
    load(revised, delete_missing=True)
    assert list(stored(project, "flow")) == ["L-1"]
