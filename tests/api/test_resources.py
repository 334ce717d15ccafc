import hashlib
import io
import math
import zipfile

import pytest

from calcs.kinds import KIND_NAMES, get_kind
from tests.support.project import PASSWORD, run_jobs, sized_line

PIPE = {
    "fluid": {"density": "1000 kg/m3", "viscosity": "1 Pa.s"},
    "flow": "1 L/s",
    "segments": [{"inner_diameter": "50 mm", "length": "10 m", "roughness": 0}],
}
HAGEN_POISEUILLE = 128 * 1 * 10 * 0.001 / (math.pi * 0.05**4)


def test_a_projects_creator_manages_it(api_as):
    api = api_as("outsider")
    assert (
        api("POST", "projects/", {"code": "U-2", "name": "Two"}, expect=201).json()["role"]
        == "manager"
    )
    api.post("projects/U-2/members/", {"username": "viewer", "role": "viewer"})
    api("POST", "projects/U-2/members/", {"username": "viewer", "role": "checker"}, expect=409)
    api("PATCH", "projects/U-2/members/viewer/", {"role": "checker"})
    assert [one["role"] for one in api_as("viewer").rows("projects/")] == ["checker"]
    api("DELETE", "projects/U-2/members/outsider/", expect=400)
    api("DELETE", "projects/U-2/members/viewer/", expect=204)
    assert api_as("viewer").rows("projects/") == []
    assert api("PATCH", "projects/U-2/", {"description": "More"}).json()["name"] == "Two"


def test_a_calculator_answers_or_names_the_physics_that_fails(api):
    result = api.post("calculators/pressure-drop/", PIPE)
    assert result["pressure_drop_pa"] == pytest.approx(HAGEN_POISEUILLE)
    turbine = get_kind("turbine-flow").example | {"power": "900 MW"}
    refusal = api("POST", "calculators/turbine-flow/", turbine, expect=422).json()
    assert refusal["code"] not in (None, "invalid-input")
    study = {"kind": "pressure-drop", "input": PIPE, "parameter": "flow", "points": 2}
    points = api.post("studies/", study | {"start": "1 L/s", "stop": "2 L/s"})["points"]
    assert points[1]["results"]["pressure_drop_pa"] == pytest.approx(2 * HAGEN_POISEUILLE)


@pytest.mark.parametrize("kind", KIND_NAMES[1:])
def test_every_kind_can_be_recorded_printed_and_verified(api, kind):
    given = {"kind": kind, "title": "Example", "input": get_kind(kind).example}
    made = api("POST", "projects/P1/calculations/", given, expect=201).json()
    run_jobs()
    assert api.get(f"jobs/{made['job']}/")["status"] == "succeeded"
    (record,) = api.rows(f"projects/P1/records/?kind={kind}")
    assert api("GET", f"records/{record['id']}/sheet.pdf").getvalue().startswith(b"%PDF")
    job = api.post("projects/P1/jobs/", {"kind": "verify"})
    run_jobs()
    findings = api.get(f"jobs/{job['id']}/")["result"]
    assert (findings["passed"], findings["replayed"]) == (True, 1)


def test_a_changed_calculation_gets_a_revision_and_can_be_studied_and_retired(api):
    given = {"kind": "pressure-drop", "title": "Syrup", "input": PIPE}
    address = f"calculations/{api.post('projects/P1/calculations/', given)['id']}/"
    run_jobs()
    calculation = api("PATCH", address, {"input": PIPE | {"flow": "3 L/s"}}).json()
    study = {"calculation": calculation["id"], "parameter": "flow", "start": 0.001, "stop": 0.002}
    job = api.post("projects/P1/jobs/", {"kind": "study", **study})
    run_jobs()
    latest = api.get(f"records/{api.rows('projects/P1/records/?latest=true')[0]['id']}/")
    assert latest["revision"] == 2
    assert latest["result"]["pressure_drop_pa"] == pytest.approx(3 * HAGEN_POISEUILLE)
    (file,) = api.get(f"jobs/{job['id']}/")["files"]
    assert api("GET", file["url"]).getvalue().count(b"\n") == 12
    api("DELETE", address)
    assert api.get(address)["retired"]


def test_signatures_follow_the_rules(api_as, actors, project):
    record = sized_line(actors["manager"], project).calculation.latest()
    address = f"records/{record.pk}/signatures/"
    for name, meaning in [
        ("manager", "checked"),
        ("engineer", "checked"),
        ("approver", "approved"),
    ]:
        api_as(name)("POST", address, {"meaning": meaning}, expect=403)
    checker = api_as("checker")
    checker("POST", address, {"meaning": "rejected"}, expect=400)
    signature = checker("POST", address, {"meaning": "checked"}, expect=201).json()
    checker("POST", address, {"meaning": "approved"}, expect=403)
    many = {"records": [record.pk, 999], "meaning": "approved"}
    done = api_as("approver").post("projects/P1/signatures/", many)
    assert done == {"signed": [record.pk], "refused": [{"record": 999, "cause": "it is unknown"}]}

    document = checker("GET", f"records/{record.pk}/document.json").content
    assert signature["signed_sha256"] == hashlib.sha256(document).hexdigest()
    assert len(checker.rows("projects/P1/records/?last_approved=true")) == 1
    assert len(checker.rows("projects/P1/lines/?state=approved&stale=false")) == 1
    checker.post(f"records/{record.pk}/comments/", {"text": "Agreed"})
    assert checker.rows(f"records/{record.pk}/comments/")[0]["text"] == "Agreed"
    for method in ("PUT", "PATCH", "DELETE"):
        api_as("manager")(method, f"records/{record.pk}/", {}, expect=405)


def test_an_issue_warns_and_is_signed_and_exported(api, api_as, actors, project):
    sized_line(actors["engineer"], project, hold="Vendor")
    issue = api.post("projects/P1/issues/", {"label": "A", "purpose": "For review"})
    assert issue["warnings"] == ["1 line is not approved.", "1 line is on hold."]
    api_as("checker").post(f"issues/{issue['id']}/signatures/", {"meaning": "checked"})
    assert api.rows("projects/P1/issues/")[0]["state"] == "checked"
    assert api.get(f"issues/{issue['id']}/document.json")["lines"][0]["hold"] == "Vendor"
    assert api("GET", f"issues/{issue['id']}/list.pdf")["Content-Type"] == "application/pdf"
    bundle = zipfile.ZipFile(io.BytesIO(api("GET", "projects/P1/bundle.zip").getvalue()))
    assert b'"label":"A"' in bundle.read("issues.jsonl")


def test_a_change_to_the_catalogue_reaches_the_lines_that_use_it(api, api_as, actors, project):
    admin = api_as("admin")
    steel = next(one for one in api.rows("catalogue/pipe-classes/") if one["name"] == "300")
    new = {"name": "A1A", "definition": steel["definition"]}
    api("POST", "catalogue/pipe-classes/", new, expect=403)
    address = f"catalogue/pipe-classes/{admin.post('catalogue/pipe-classes/', new)['id']}/"
    sized_line(actors["engineer"], project, "Ours", pipe_class="A1A")
    sized_line(actors["engineer"], project, "Other")

    prices = [
        {"nps": 2, "price": "100 /m"},
        {"nps": 6, "price": "300 /m"},
        {"nps": 12, "price": 600},
    ]
    fit = api.post(f"{address}price-fit/", {"prices": prices, "currency": "USD", "base_year": 2020})
    assert fit["cost"]["exponent"] == pytest.approx(1.02, abs=0.02)
    new["definition"]["cost"] = fit["cost"]
    admin("PUT", address, new, expect=412, **{"If-Match": '"7"'})
    admin("PUT", address, new)
    assert [line["tag"] for line in api.rows("projects/P1/lines/?stale=true")] == ["Ours"]
    assert api.get("projects/P1/overview/")["stale"] == 1
    admin("DELETE", address, expect=400)
    assert admin.rows("events/")[-1]["action"] == "pipe-class.changed"


def test_a_preview_of_a_basis_saves_nothing(api, actors, project):
    sized_line(actors["engineer"], project)
    preview = api.post("projects/P1/basis/preview/", {"economics": {"energy_price_per_kwh": 9}})
    assert (preview["changed"], preview["larger"]) == (1, 1)
    assert api.get("projects/P1/overview/")["stale"] == 0


def test_a_job_is_cancelled_and_retried(api, actors, project):
    job = api.post("projects/P1/jobs/", {"kind": "verify"})
    api("POST", f"jobs/{job['id']}/retry/", expect=409)
    assert api.post(f"jobs/{job['id']}/cancel/")["status"] == "cancelled"
    again = api.post(f"jobs/{job['id']}/retry/")
    run_jobs()
    assert [one["id"] for one in api.rows("projects/P1/jobs/?status=succeeded")] == [again["id"]]


def test_an_administrator_manages_users(api_as, client):
    admin = api_as("admin")
    admin("POST", "users/", {"username": "piping", "password": "short"}, expect=400)
    admin.post("users/", {"username": "piping", "password": PASSWORD})
    admin("PATCH", "users/piping/", {"name": "Changed", "password": "x"}, expect=400)
    assert "Changed" not in str(admin.rows("users/"))
    admin("PATCH", "users/piping/", {"password": "another-long-one"})
    signed_in = client.post("/sign-in/", {"username": "piping", "password": "another-long-one"})
    assert signed_in.status_code == 302
    admin("DELETE", "users/piping/", expect=204)
