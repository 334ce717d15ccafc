import csv
import io
import json
import tomllib

import pytest

from tests.support.project import LINE_LISTS, WATER, add_line, run_jobs, sized_line

EXPECTED = json.loads((LINE_LISTS / "expected.json").read_text())


def finished(api, job):
    run_jobs()
    return api.get(f"jobs/{job['id']}/")


def size(api):
    job = api("POST", "projects/P1/jobs/", {"kind": "line-sizing"}, expect=202).json()
    assert job["status"] in ("queued", "succeeded")
    assert finished(api, job)["status"] == "succeeded"


@pytest.mark.parametrize("name", ["clean.csv", "clean.xlsx"])
def test_a_list_gives_the_independently_computed_sizes(api, name):
    api("PUT", "projects/P1/basis/", tomllib.loads((LINE_LISTS / "basis.toml").read_text()))
    data = (LINE_LISTS / name).read_bytes()
    trial = api.upload("projects/P1/imports/", name, data, dry_run="true")
    assert trial.status_code == 202
    assert finished(api, trial.json())["result"]["added"] == len(EXPECTED)
    assert api.get("projects/P1/lines/")["count"] == 0

    assert finished(api, api.upload("projects/P1/imports/", name, data).json())["progress"] == 1
    size(api)
    results = {line["tag"]: line["result"] for line in api.rows("projects/P1/lines/")}
    assert len(results) == len(EXPECTED)
    for tag, expected in EXPECTED.items():
        result = results[tag]
        assert result["nps"] == expected["nps"]
        assert {key: result[key] for key in expected} == pytest.approx(expected, rel=0.015)


def test_a_column_without_a_unit_is_named_and_a_mapping_settles_it(api):
    data = b"Line,Flow,Density [kg/m3],Viscosity [cP]\nL-1,50,998,1\n"
    job = finished(api, api.upload("projects/P1/imports/", "a.csv", data).json())
    assert job["status"] == "failed"
    assert "Flow" in job["message"]
    mapping = json.dumps({"columns": {"Flow": {"unit": "gpm"}}})
    finished(api, api.upload("projects/P1/imports/", "a.csv", data, mapping=mapping).json())
    assert api.rows("projects/P1/lines/")[0]["flow"] == "50 gpm"
    refused = api.upload("projects/P1/imports/", "a.csv", data, mapping="{")
    assert refused.json()["problems"][0]["field"] == "mapping"


def test_an_edit_makes_a_line_stale_until_it_is_sized_again(api, actors, project):
    line = sized_line(actors["engineer"], project)
    size(api)
    assert [one["revision"] for one in api.rows("projects/P1/records/")] == [1]

    assert api("PATCH", f"lines/{line.pk}/?reason=New+duty", {"flow": "500 m3/h"}).json()["stale"]
    first = api.get(f"records/{line.calculation.latest().pk}/")
    assert {"label": "Flow", "old": "120 m³/h", "new": "500 m³/h"} in first["stale_reasons"]
    size(api)
    assert not api.get(f"lines/{line.pk}/")["stale"]
    records = api.rows("projects/P1/records/")
    assert [(one["revision"], one["state"]) for one in records] == [
        (1, "superseded"),
        (2, "prepared"),
    ]
    (event,) = api.rows("projects/P1/events/?action=line.changed")
    assert (event["before"], event["after"]) == ({"flow": "120 m3/h"}, {"flow": "500 m3/h"})
    assert (event["reason"], event["via"], event["actor"]["name"]) == (
        "New duty",
        "api",
        "engineer",
    )
    changed = api.rows(f"records/{records[1]['id']}/differences/1/")
    assert {"path": "input.flow", "old": "120 m3/h", "new": "500 m3/h"} in changed


def test_a_bare_number_is_si(api):
    typed = WATER | {"tag": "A", "flow": "180 m3/h", "length": "100 ft", "pipe_class": "300"}
    bare = WATER | {"tag": "B", "flow": 0.05, "length": 30.48, "pipe_class": 300}
    api("PATCH", "projects/P1/lines/", {"lines": [typed, bare]})
    size(api)
    first, second = (line["result"] | {"tag": ""} for line in api.rows("projects/P1/lines/"))
    assert first == second


def test_many_lines_are_saved_whole_or_not_at_all(api, actors, project):
    old = add_line(actors["engineer"], project, '4"-P-1001-A1A')
    changes = [{"tag": '6"-P-1001-A1A', "custom": {"Paint": "P2"}}, {"tag": "N", "flow": "-1 gpm"}]
    refused = api("PATCH", "projects/P1/lines/", {"lines": changes}, expect=400).json()
    assert refused["problems"][0]["field"] == "flow"
    assert "(N)" in refused["message"]
    assert [line["custom"] for line in api.rows("projects/P1/lines/")] == [{}]

    changes[1]["flow"] = "1 gpm"
    saved = api("PATCH", "projects/P1/lines/", {"lines": changes}).json()
    assert (saved["changed"], len(saved["added"])) == ([old.pk], 1)
    assert api.get(f"lines/{old.pk}/")["flow"] == WATER["flow"]
    outdated = {"lines": [{"id": old.pk, "version": 1, "length": None}]}
    api("PATCH", "projects/P1/lines/", outdated, expect=409)


def test_lines_are_filtered_and_sorted_by_value_not_by_spelling(api, actors, project):
    engineer = actors["engineer"]
    add_line(engineer, project, "A", length="1 km", service="Crude feed")
    add_line(engineer, project, "B", length="900 ft", hold="Vendor", flow="10 m3/h")
    add_line(engineer, project, "C", length="300 m", fluid="Brine X", flow="900 m3/h")
    add_line(engineer, project, "D", length="", flow="")
    odd = 'Paint "a".b__0'
    api("PATCH", "projects/P1/lines/", {"lines": [{"tag": "C", "custom": {odd: "x"}}]})
    size(api)

    def tags(query):
        return "".join(line["tag"] for line in api.rows(f"projects/P1/lines/?{query}"))

    assert (tags("ordering=length"), tags("ordering=-length")) == ("BCAD", "ACBD")
    assert (tags("ordering=nps"), tags("ordering=-annual_cost")[-1]) == ("BACD", "D")
    assert tags(f"ordering=custom.{odd}") == "CABD"
    assert (tags("q=FEED+crude"), tags("q=%25"), tags("fluid=brine+x")) == ("A", "", "C")
    assert (tags("status=incomplete"), tags("on_hold=true"), tags("stale=true")) == ("D", "B", "")
    assert tags("status=incomplete&status=sized&on_hold=false") == "ACD"
    assert tags(f"nps={api.rows('projects/P1/lines/?tag=C')[0]['result']['nps']}") == "C"
    for query in ("ordering=colour", "status=fine", "stale=perhaps", "page=0"):
        refused = api("GET", f"projects/P1/lines/?{query}", expect=400).json()
        assert refused["problems"][0]["field"] == query.partition("=")[0]


def test_the_csv_follows_the_filter(api, actors, project):
    sized_line(actors["engineer"], project, "=1+1")
    add_line(actors["engineer"], project, "Other")
    response = api("GET", "projects/P1/lines.csv?status=sized", Accept="text/csv")
    rows = list(csv.reader(io.StringIO(response.getvalue().decode("utf-8-sig"))))
    assert [row[0] for row in rows[1:]] == ["'=1+1"]


def test_a_deleted_line_keeps_its_record(api, actors, project):
    line = sized_line(actors["engineer"], project)
    api("DELETE", f"lines/{line.pk}/", expect=412, **{"If-Match": '"9"'})
    api("DELETE", f"lines/{line.pk}/", expect=204)
    api("GET", f"lines/{line.pk}/", expect=404)
    (record,) = api.rows("projects/P1/records/")
    assert api.get(f"records/{record['id']}/")["input"]["tag"] == "L-1"


@pytest.mark.parametrize("listed", ["lines", "records", "events", "calculations"])
def test_a_list_takes_a_fixed_number_of_queries(
    api, actors, project, django_assert_max_num_queries, listed
):
    lines = [WATER | {"tag": f"L-{number}"} for number in range(40)]
    api("PATCH", "projects/P1/lines/", {"lines": lines})
    size(api)
    with django_assert_max_num_queries(9):
        assert len(api.rows(f"projects/P1/{listed}/")) >= 40
