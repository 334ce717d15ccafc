import re

from django.test import Client

from pipesizer.accounts.actor import COMMAND_LINE
from pipesizer.accounts.models import Token, User
from pipesizer.audit.models import Event
from pipesizer.changes.users import add_token
from tests.support.project import PASSWORD

NEW_PASSWORD = "another-long-phrase"


def sign_in(name, password):
    return Client().post("/sign-in/", {"username": name, "password": password}).status_code


def test_repeated_failures_lock_one_account_until_a_reset(actors, signed_in):
    assert [sign_in("viewer", "wrong") for _ in range(5)] == [200, 200, 200, 200, 429]
    assert sign_in("viewer", PASSWORD) == 429
    assert sign_in(" ｖiewer", PASSWORD) == 429
    assert sign_in("engineer", PASSWORD) == 302
    reset = {"action": "password", "password": NEW_PASSWORD}
    signed_in("admin").post(f"/users/{actors['viewer'].user.pk}/", reset)
    assert (sign_in("viewer", PASSWORD), sign_in("viewer", NEW_PASSWORD)) == (200, 302)
    assert not Event.objects.filter(document__contains=NEW_PASSWORD).exists()


def test_an_administrator_adds_suspends_and_deletes_users(actors, signed_in):
    client = signed_in("admin")
    new = {"action": "add", "username": "second-checker", "password": NEW_PASSWORD}
    assert "too common" in client.post("/users/", new | {"password": "password"}).text
    assert "already a user" in client.post("/users/", new | {"username": "Viewer"}).text
    client.post("/users/", new)
    assert sign_in("second-checker", NEW_PASSWORD) == 302
    address = f"/users/{User.objects.get(username='second-checker').pk}/"
    client.post(address, {"action": "details"})
    assert sign_in("second-checker", NEW_PASSWORD) == 200
    client.post(address, {"action": "delete"})
    assert client.get(address).status_code == 404
    own = client.post(f"/users/{actors['admin'].user.pk}/", {"action": "details", "active": "on"})
    assert "your own access" in own.text


def test_an_administrator_can_give_a_project_a_manager(actors, project, signed_in):
    chosen = {"action": "manager", "project": "P1"}
    signed_in("admin").post(f"/users/{actors['outsider'].user.pk}/", chosen)
    assert project.members.get(user__username="outsider").role == "manager"
    assert project.chain.events.latest("sequence").actor_name == "admin"


def test_changing_a_password_needs_the_present_one_and_ends_other_sessions(signed_in):
    here, elsewhere = signed_in("viewer"), signed_in("viewer")
    change = {"action": "password", "present": PASSWORD, "password": NEW_PASSWORD}
    assert "is not right" in here.post("/account/", change | {"present": "guess"}).text
    here.post("/account/", change)
    assert (here.get("/account/").status_code, elsewhere.get("/account/").status_code) == (200, 302)


def test_a_token_is_shown_once_stored_hashed_and_revoked_by_its_owner_alone(signed_in):
    client = signed_in("viewer")
    page = client.post("/account/", {"action": "token", "name": "Excel", "days": 30}).text
    secret = re.search(r'id="secret">(\w+)<', page)[1]
    assert secret not in client.get("/account/").text
    assert secret not in str(list(Token.objects.values()) + list(Event.objects.values()))
    revoke = {"action": "revoke", "token": Token.objects.get().token_key}
    assert signed_in("engineer").post("/account/", revoke).status_code == 404
    client.post("/account/", revoke)
    assert not Token.objects.exists()


def test_forms_need_their_csrf_token_and_pages_carry_a_policy(actors):
    client = Client(enforce_csrf_checks=True)
    refused = client.post("/sign-in/", {"username": "viewer", "password": PASSWORD})
    assert refused.status_code == 403
    assert "default-src 'self'" in client.get("/sign-in/")["Content-Security-Policy"]


def test_oversized_and_malformed_requests_are_refused_unread(db):
    too_large = Client().post("/api/v1/projects/", CONTENT_LENGTH=str(60 * 2**20))
    assert (too_large.status_code, too_large.json()["code"]) == (413, "too-large")
    assert Client().get("/sign-in/?next=%00").status_code == 400


def test_a_reset_offers_to_revoke_that_users_tokens(actors, signed_in):
    viewer, admin = actors["viewer"].user, signed_in("admin")
    address, reset = f"/users/{viewer.pk}/", {"action": "password", "password": NEW_PASSWORD}
    assert "Also revoke" not in admin.get(address).text
    for user in (viewer, viewer, actors["engineer"].user):
        add_token(COMMAND_LINE, user, "script")
    assert "Also revoke all 2 API tokens" in admin.get(address).text
    admin.post(address, reset)
    admin.post(address, reset | {"password": "password", "revoke_tokens": "on"})
    assert Token.objects.count() == 3
    admin.post(address, reset | {"revoke_tokens": "on"})
    assert Token.objects.get().user.username == "engineer"
    assert Event.objects.filter(action="user.token-revoked", actor_name="admin").count() == 2


def test_tokens_are_also_revoked_by_their_owner_an_administrator_and_the_api(actors, signed_in):
    viewer = actors["viewer"].user
    _, secret = add_token(COMMAND_LINE, actors["admin"].user, "script")
    api = Client(headers={"Authorization": f"Bearer {secret}"})
    own = {"action": "password", "present": PASSWORD, "password": NEW_PASSWORD}
    for revoke in (
        lambda: signed_in("viewer").post("/account/", own | {"revoke_tokens": "on"}),
        lambda: signed_in("admin").post(f"/users/{viewer.pk}/", {"action": "revoke"}),
        lambda: api.patch("/api/v1/users/viewer/", {"revoke_tokens": True}, "application/json"),
    ):
        add_token(COMMAND_LINE, viewer, "script")
        revoke()
        assert Token.objects.get().user.username == "admin"
