import threading
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone
from rest_framework.throttling import UserRateThrottle

from pipesizer.accounts.models import Token
from pipesizer.api.models import RememberedPost
from tests.support.api import Api
from tests.support.project import WATER, add_line

KEY = {"Idempotency-Key": "first-try"}


def test_an_outdated_etag_is_refused(api, actors, project):
    address = f"lines/{add_line(actors['engineer'], project).pk}/"
    read = {"If-Match": api("GET", address)["ETag"]}
    changed = api("PATCH", address, {"flow": "50 m3/h"}, **read)
    assert changed["ETag"] != read["If-Match"]
    refused = api("PATCH", address, {"flow": "60 m3/h"}, expect=412, **read)
    assert refused.json()["code"] == "outdated"
    api("PATCH", address, {"flow": "60 m3/h"}, expect=412, **{"If-Match": "nonsense"})
    assert api.get(address)["flow"] == "50 m3/h"
    api("PATCH", address, {"flow": "60 m3/h"}, **{"If-Match": f"W/{changed['ETag']}"})


def test_the_basis_has_an_etag_and_takes_starting_values(api):
    read = {"If-Match": api("GET", "projects/P1/basis/")["ETag"]}
    basis = api("PUT", "projects/P1/basis/", {"economics": {"life_years": 9}}, **read).json()
    assert (basis["economics"]["life_years"], basis["economics"]["hours_per_year"]) == (9, 8000)
    assert api("PUT", "projects/P1/basis/", basis).json() == basis
    api("PUT", "projects/P1/basis/", {}, expect=412, **read)


def test_a_retried_post_acts_once(api, api_as):
    first = api("POST", "projects/P1/lines/", {"tag": "A"}, expect=201, **KEY)
    again = api("POST", "projects/P1/lines/", {"tag": "A"}, expect=201, **KEY)
    assert (again.json(), again["ETag"]) == (first.json(), first["ETag"])
    assert api.get("projects/P1/lines/")["count"] == 1
    api("POST", "projects/P1/lines/", {"tag": "B"}, expect=409, **KEY)
    api_as("manager")("POST", "projects/P1/lines/", {"tag": "B"}, expect=201, **KEY)

    RememberedPost.objects.update(created=timezone.now() - timedelta(hours=25))
    api("POST", "projects/P1/lines/", {"tag": "C"}, expect=201, **KEY)


def test_a_refused_post_leaves_its_key_free(api):
    api("POST", "projects/P1/lines/", {"tag": "A", "flow": "fast"}, expect=400, **KEY)
    api("POST", "projects/P1/lines/", {"tag": "A"}, expect=201, **KEY)


def test_a_retried_upload_starts_one_job(api, project):
    api.client.defaults["HTTP_IDEMPOTENCY_KEY"] = "upload"
    answers = [api.upload("projects/P1/imports/", "a.csv", data) for data in (b"x", b"x", b"y")]
    assert [answer.status_code for answer in answers] == [202, 202, 409]
    assert bytes(project.jobs.get().files.get().data) == b"x"


def test_twins_sent_at_once_act_once(committing_db, api_as, project):
    callers = [api_as("engineer") for _ in range(4)]
    ids = []

    def send(api):
        ids.append(api("POST", "projects/P1/jobs/", {"kind": "verify"}, **KEY).json()["id"])
        connection.close()

    threads = [threading.Thread(target=send, args=[api]) for api in callers]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert ids == [project.jobs.get().pk] * 4


def test_pages_link_to_each_other(api):
    api("PATCH", "projects/P1/lines/", {"lines": [{"tag": f"L-{n}"} for n in range(5)]})
    page, tags = {"next": "projects/P1/lines/?page_size=2&ordering=-tag"}, []
    while page["next"]:
        page = api.get(page["next"])
        tags += [line["tag"] for line in page["results"]]
    assert (tags, page["count"]) == ([f"L-{n}" for n in (4, 3, 2, 1, 0)], 5)
    assert [line["tag"] for line in api.rows(page["previous"])] == ["L-2", "L-1"]


def test_the_feed_continues_after_a_number(api):
    last = api.rows("projects/P1/events/")[-1]
    assert api.rows(f"projects/P1/events/?after={last['id']}") == []
    api.post("projects/P1/lines/", {"tag": "A"})
    (event,) = api.rows(f"projects/P1/events/?after={last['id']}")
    assert (event["id"], event["previous"]) == (last["id"] + 1, last["sha256"])


@pytest.mark.parametrize(
    ("address", "body", "field"),
    [
        ("projects/", {"code": "a b", "name": "x"}, "code"),
        ("projects/", {"code": "p1", "name": "x"}, "code"),
        ("projects/P1/lines/", {"tag": "A", "flwo": 1}, "flwo"),
        ("projects/P1/lines/", {"tag": "A", "length": "3 bar"}, "length"),
        ("projects/P1/lines/", {"tag": "A\x00"}, "tag"),
        ("projects/P1/lines/", {"tag": True}, "tag"),
        ("projects/P1/lines/", [], ""),
        ("projects/P1/jobs/", {}, "kind"),
        ("projects/P1/jobs/", {"kind": "line-import"}, "kind"),
        ("projects/P1/jobs/", {"kind": "verify", "head": "abc"}, "head"),
        ("projects/P1/basis/preview/", {"economics": {"life_years": 0}}, "economics.life_years"),
    ],
)
def test_bad_input_names_its_field(api, address, body, field):
    refusal = api("POST", address, body, expect=400).json()
    assert refusal["code"] == "invalid-input"
    assert [problem["field"] for problem in refusal["problems"]] == [field]


@pytest.mark.parametrize(
    "text", [b"{", b'{"tag": NaN}', b'{"tag": "\\ud800"}', b"[" * 9999, b"\xff"]
)
def test_text_that_is_not_json_is_refused(api, text):
    response = api.client.post("/api/v1/projects/P1/lines/", text, "application/json")
    assert (response.status_code, response.json()["code"]) == (400, "invalid-input")


def test_every_refusal_has_the_same_format(api, settings):
    answers = [
        api("GET", "nowhere/", expect=404),
        api("PUT", "projects/", {}, expect=405),
        api("POST", "projects/P1/imports/", {}, expect=415),
        api("GET", "users/", expect=403),
        Api("wrong")("GET", "projects/", expect=401),
        Api("é")("GET", "projects/", expect=401),
    ]
    settings.LARGEST_REQUEST = 10
    answers.append(api("POST", "projects/P1/lines/", WATER, expect=413))
    for answer in answers:
        assert set(answer.json()) == {"code", "message", "problems"}
        assert answer.json()["code"]


def test_a_read_only_token_reads_and_calculates_but_never_writes(api_as, project):
    reader = api_as("manager", read_only=True)
    example = reader.rows("calculators/")[0]
    assert reader.post(f"calculators/{example['name']}/", example["example"])["nps"]
    refusal = reader("POST", "projects/P1/lines/", {"tag": "A"}, expect=403).json()
    assert "read-only" in refusal["message"]


def test_a_token_stops_when_revoked_or_expired_or_its_user_is_inactive(api_as, actors):
    revoked, expired, inactive = (api_as(name) for name in ("viewer", "checker", "approver"))
    revoked("DELETE", f"me/tokens/{revoked.rows('me/tokens/')[0]['id']}/")
    Token.objects.filter(user=actors["checker"].user).update(expiry=timezone.now())
    api_as("admin")("PATCH", "users/approver/", {"active": False})
    for api in (revoked, expired, inactive):
        assert api("GET", "me/", expect=401)["WWW-Authenticate"] == "Bearer"


def test_a_portal_session_is_no_token(signed_in, project):
    client = signed_in("manager")
    assert client.get("/api/v1/projects/").status_code == 401
    assert client.get("/api/v1/schema/").status_code == 200


def test_too_many_requests_are_refused_for_that_user_only(api, api_as, monkeypatch):
    monkeypatch.setattr(UserRateThrottle, "THROTTLE_RATES", {"user": "3/minute"})
    for _ in range(3):
        api.get("me/")
    assert 0 < int(api("GET", "me/", expect=429)["Retry-After"]) <= 60
    api_as("viewer").get("me/")
