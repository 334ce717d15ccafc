"""Against a small OpenID Connect provider on loopback."""

import time

import jwt
import pytest
from django.test import Client

from calcs.errors import InputError
from pipesizer.accounts.actor import COMMAND_LINE, Actor
from pipesizer.accounts.models import User
from pipesizer.audit.models import Event
from pipesizer.changes.projects import set_member
from pipesizer.changes.signatures import sign_record
from pipesizer.changes.users import add_token, admit_user, update_user
from pipesizer.portal.people.provider import _discover
from pipesizer.projects.models import Role
from pipesizer.records.models import Record, Signature
from pipesizer.verification.stored import check_chain
from tests.support.project import sized_line
from tests.support.provider import (
    ACCESS_TOKEN,
    BASIC,
    CLIENT,
    CODE,
    KEY,
    OTHER_KEY,
    POST,
    SECRET,
    Provider,
    public,
)
from tests.support.servers import free_port

NAMELESS = {"name": None, "preferred_username": None}
_OUTCOMES = {
    "in": "Signed in as",
    "waiting": "waiting for an administrator",
    "refused": "not allowed to use Pipesizer",
    "failed": "did not succeed",
}


@pytest.fixture
def provider(db, settings):
    """Unless a test says otherwise, the person is in the group "piping", which is allowed."""
    # A later provider may get the same port.
    _discover.cache_clear()
    with Provider() as server:
        settings.OIDC_ISSUER, settings.OIDC_ALLOWED_GROUPS = server.issuer, ["piping"]
        settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = CLIENT, SECRET
        backend = "pipesizer.portal.people.company.CompanyBackend"
        settings.AUTHENTICATION_BACKENDS = [*settings.AUTHENTICATION_BACKENDS, backend]
        yield server


def sign_in(provider, client=None, query=(), **claims):
    """How a whole round trip ends."""
    client = client or Client()
    onward = client.get("/sign-in/company/?next=/account/")["Location"]
    answer = provider.authorise(onward, **{"groups": ["piping"]} | claims)
    page = client.get("/sign-in/company/callback/", answer | dict(query), follow=True).text
    (outcome,) = (name for name, words in _OUTCOMES.items() if words in page)
    assert (client.get("/catalogue/", follow=True).wsgi_request.user.is_authenticated) == (
        outcome == "in"
    )
    return outcome


def account():
    return User.objects.exclude(company_identity="").get()


def changes():
    events = Event.objects.filter(action="user.changed").order_by("sequence")
    return [(one.content["before"], one.content["after"]) for one in events]


def call_api(token):
    return Client().get("/api/v1/me/", headers={"Authorization": f"Bearer {token}"}).status_code


def test_a_company_account_is_made_once_and_never_takes_over_a_local_one(provider, actors):
    assert sign_in(provider, preferred_username="admin") == "in"
    assert sign_in(provider, preferred_username="renamed") == "in"
    user = account()
    assert user.username == "admin-2"
    assert not user.is_superuser
    assert not user.has_usable_password()


def test_the_providers_address_fills_a_missing_one(provider):
    for claimed, kept in (("odd", ""), ("a@example.com",) * 2, ("b@example.com", "a@example.com")):
        assert sign_in(provider, email=claimed) == "in"
        assert account().email == kept


def test_bad_tokens_are_refused_and_lock_nobody_out(provider):
    for wrong in (
        {"aud": "another-client"},
        {"aud": None},
        {"iss": "http://127.0.0.1:1"},
        {"nonce": "replayed"},
        {"exp": None},
        {"sub": None},
        {"sub": ""},
        {"sub": 1234},
        {"key": OTHER_KEY},
    ):
        assert sign_in(provider, **wrong) == "failed", wrong
    assert not User.objects.exists()
    assert sign_in(provider, aud=["another-client", CLIENT]) == "in"


@pytest.mark.parametrize(("claim", "direction"), [("iat", 1), ("nbf", 1), ("exp", -1)])
def test_the_clocks_may_differ_by_a_minute(provider, caplog, claim, direction):
    assert sign_in(provider, **{claim: int(time.time()) + direction * 45}) == "in"
    assert sign_in(provider, **{claim: int(time.time()) + direction * 75}) == "failed"
    assert "clock" in caplog.text


def test_a_single_key_needs_no_kid(provider):
    for published, named in (({}, None), ({}, "1"), ({"kid": "1"}, None)):
        provider.keys, provider.kid = [public(KEY, **published)], named
        assert sign_in(provider) == "in"
        assert sign_in(provider, key=OTHER_KEY) == "failed"
    provider.keys = [public(KEY, use="enc")]
    assert sign_in(provider) == "failed"


@pytest.mark.parametrize(
    ("offered", "takes", "tried"),
    [
        ([BASIC], BASIC, [BASIC]),
        ([BASIC, POST], BASIC, [POST, BASIC]),
        ([BASIC, POST], POST, [POST]),
        (None, BASIC, [POST, BASIC]),
    ],
)
def test_the_secret_is_sent_as_the_provider_takes_it(provider, offered, takes, tried):
    provider.discovery["token_endpoint_auth_methods_supported"], provider.takes = offered, takes
    assert sign_in(provider) == "in"
    assert provider.ways_tried == tried


def test_the_providers_errors_are_logged_without_secrets(provider, settings, caplog):
    denied = {"error": "access_denied", "error_description": "Not assigned\nto this app"}
    assert sign_in(provider, query=denied) == "failed"
    assert sign_in(provider, query={"code": "an-old-code"}) == "failed"
    assert provider.ways_tried == [POST]
    provider.user_info = None
    assert sign_in(provider, **NAMELESS) == "failed"
    settings.OIDC_RP_CLIENT_SECRET = "mistyped-secret"
    assert sign_in(provider) == "failed"
    said = [one.getMessage() for one in caplog.records if one.name.startswith("pipesizer")]
    assert r"access_denied: Not assigned\nto this app" in said[0]
    assert "400 'invalid_grant: Not [hidden]'" in said[1]
    assert "503 'down: Bearer [hidden]'" in said[2]
    assert said[3].count("401 'invalid_client: Not [hidden]'") == 2
    for secret in (SECRET, "mistyped-secret", ACCESS_TOKEN, CODE, "an-old-code", provider.token):
        assert secret not in caplog.text


def test_an_error_sent_as_a_success_is_read_and_logged(provider, caplog):
    provider.errors_are_200, provider.takes = True, BASIC
    assert sign_in(provider) == "in"
    assert sign_in(provider, query={"code": "an-old-code"}) == "failed"
    assert "no ID token, and the error 'invalid_grant: Not [hidden]'" in caplog.text


def test_keys_that_are_no_list_give_a_message(provider, caplog):
    provider.keys = 5
    assert sign_in(provider) == "failed"
    assert "has no list of keys" in caplog.text


def test_a_provider_that_is_down_gives_a_message(db, settings, caplog):
    assert Client().get("/sign-in/company/").status_code == 404
    settings.OIDC_ISSUER = f"http://127.0.0.1:{free_port()}"
    assert "did not succeed" in Client().get("/sign-in/company/", follow=True).text
    assert "cannot be reached" in caplog.text


def test_with_no_rules_a_new_account_waits_for_an_administrator(provider, settings, signed_in):
    settings.OIDC_ALLOWED_GROUPS = []
    assert [sign_in(provider, name="<Company> engineer") for _ in range(2)] == ["waiting"] * 2
    with pytest.raises(InputError, match="waiting to be admitted"):
        add_token(COMMAND_LINE, account(), "script")
    admin, address = signed_in("admin"), f"/users/{account().pk}/"
    assert 'id="users-count" class="badge info">1<' in admin.get("/").text
    assert "Waiting to be admitted" in admin.get("/users/").text
    assert signed_in("manager").post(address, {"action": "admit"}).status_code == 403
    page = admin.post(address, {"action": "admit"}, follow=True).text
    assert "Admitted &lt;Company&gt; engineer" in page
    assert "Waiting to be admitted" not in page
    assert changes()[-1][1] == {"active": True, "admission": "administrator"}
    assert sign_in(provider) == "in"


def test_the_api_shows_and_admits_an_account_that_waits(provider, settings, actors):
    settings.OIDC_ALLOWED_GROUPS = []
    sign_in(provider)
    _, token = add_token(COMMAND_LINE, actors["admin"].user, "script")
    api = Client(headers={"Authorization": f"Bearer {token}"})
    (waiting,) = (one for one in api.get("/api/v1/users/").json()["results"] if one["waiting"])
    address = f"/api/v1/users/{waiting['username']}/"
    assert api.patch(address, {"name": "Renamed"}, "application/json").json()["waiting"]
    assert not api.patch(address, {"active": True}, "application/json").json()["waiting"]
    assert sign_in(provider) == "in"


@pytest.mark.parametrize("way", ["portal", "api"])
def test_a_refused_account_waits_no_more_and_no_rule_lets_it_in(provider, actors, signed_in, way):
    sign_in(provider)
    _, token = add_token(COMMAND_LINE, account(), "script")
    assert sign_in(provider, groups=["civil"]) == "waiting"
    admin = signed_in("admin")
    if way == "portal":
        address, refusal = f"/users/{account().pk}/", {"action": "refuse"}
        assert signed_in("manager").post(address, refusal).status_code == 403
        admin.post(address, refusal)
    else:
        _, own = add_token(COMMAND_LINE, actors["admin"].user, "script")
        api = Client(headers={"Authorization": f"Bearer {own}"})
        api.patch(f"/api/v1/users/{account().username}/", {"active": False}, "application/json")
    assert "Waiting to be admitted" not in admin.get("/users/").text
    assert (sign_in(provider), call_api(token)) == ("failed", 401)
    update_user(COMMAND_LINE, account(), full_name="", admin=False, active=True)
    assert sign_in(provider) == "in"


def test_entras_own_claim_can_verify_an_address(provider, settings):
    settings.OIDC_ALLOWED_GROUPS, settings.OIDC_ALLOWED_DOMAINS = [], ["works.example"]
    for claims in (
        {"xms_edov": False},
        {"xms_edov": True, "email_verified": False},
        {"xms_edov": True, "email": "a@other.example"},
    ):
        assert sign_in(provider, **{"email": "a@works.example"} | claims) == "refused", claims
    assert sign_in(provider, email="a@works.example", xms_edov=True) == "in"


def test_a_domain_is_that_of_a_verified_address(provider, settings):
    settings.OIDC_ALLOWED_GROUPS = []
    settings.OIDC_ALLOWED_DOMAINS = ["works.example", "*.plants.example"]
    for address, verified in (
        ("a@works.example", False),
        ("a@works.example", "false"),
        ("a@works.example", None),
        ("a@site.works.example", True),
        ("a@ironworks.example", True),
        ("a@works.example.org", True),
        ("works.example", True),
        ('"a@works.example"@other.example', True),
        ("a@wor\N{KELVIN SIGN}s.example", True),
        ("a@plants.example", True),
        ("a@houseplants.example", True),
        (["a@works.example"], True),
    ):
        assert sign_in(provider, email=address, email_verified=verified) == "refused", address
    # One source's flag says nothing of the other's address.
    provider.user_info |= {"email": "a@other.example", "email_verified": True}
    assert sign_in(provider, email="a@works.example") == "refused"
    assert not User.objects.exists()
    assert sign_in(provider, email="A@Works.Example", email_verified="true") == "in"
    assert sign_in(provider, email="a@north.plants.example", email_verified=True) == "in"
    provider.user_info["email"] = "a@works.example"
    assert sign_in(provider) == "in"


def test_groups_come_from_the_named_claim_of_either_source(provider, settings, caplog):
    for groups in (None, [], ["Piping"], "piping-guests", [["piping"]], {"piping": False}):
        assert sign_in(provider, groups=groups) == "refused", groups
    assert "no groups in the claim 'groups'" in caplog.text
    assert sign_in(provider, groups="piping") == "in"
    provider.user_info["groups"] = ["civil", "piping"]
    assert sign_in(provider, groups=None) == "in"
    settings.OIDC_GROUPS_CLAIM = "realm_access.roles"
    assert sign_in(provider, realm_access={"roles": ["piping"]}) == "in"
    assert sign_in(provider, realm_access="piping") == "waiting"
    settings.OIDC_GROUPS_CLAIM = "https://works.example/groups"
    assert sign_in(provider, **{"https://works.example/groups": ["piping"]}) == "in"


def test_with_both_rules_set_both_must_be_met(provider, settings):
    settings.OIDC_ALLOWED_DOMAINS = ["works.example"]
    address = {"email": "a@works.example", "email_verified": True}
    assert sign_in(provider) == "refused"
    assert sign_in(provider, groups=["civil"], **address) == "refused"
    assert sign_in(provider, **address) == "in"


def test_leaving_the_group_stops_sessions_and_tokens_at_the_next_sign_in(provider, settings):
    earlier = Client()
    sign_in(provider, earlier)
    _, token = add_token(COMMAND_LINE, account(), "script")
    assert sign_in(provider, groups=["civil"]) == "waiting"
    assert (earlier.get("/account/").status_code, call_api(token)) == (302, 401)
    assert changes()[-1][1] == {"active": False, "admission": "waiting"}
    assert sign_in(provider) == "in"
    assert call_api(token) == 200
    settings.OIDC_ALLOWED_GROUPS = []
    assert sign_in(provider, groups=None) == "in"


def test_the_rules_never_undo_what_an_administrator_decided(provider):
    sign_in(provider)
    update_user(COMMAND_LINE, account(), full_name="", admin=False, active=False)
    assert [sign_in(provider, groups=[one]) for one in ("civil", "piping")] == ["failed"] * 2
    with pytest.raises(InputError, match="not waiting"):
        admit_user(COMMAND_LINE, account())
    update_user(COMMAND_LINE, account(), full_name="", admin=False, active=True)
    assert sign_in(provider, groups=["civil"]) == "waiting"
    admit_user(COMMAND_LINE, account())
    assert [sign_in(provider, groups=[one]) for one in ("piping", "civil")] == ["in"] * 2


def test_an_account_of_release_1_0_keeps_working_until_it_has_met_the_rules(provider, settings):
    User.objects.create(username="1234", company_identity=f"{provider.issuer} 1234")
    assert sign_in(provider, groups=["civil"]) == "in"
    settings.OIDC_ALLOWED_GROUPS = []
    assert sign_in(provider) == "in"
    assert (account().username, account().name) == ("1234", "Company engineer")
    settings.OIDC_ALLOWED_GROUPS = ["piping"]
    assert [sign_in(provider, groups=[one]) for one in ("piping", "civil")] == ["in", "waiting"]


def test_names_come_from_user_info_of_the_same_person(provider):
    provider.user_info = {"sub": "5678", "name": "Someone else"}
    assert sign_in(provider, **NAMELESS) == "failed"
    assert not User.objects.exists()
    provider.user_info = {"sub": "1234", "email": "piping.lead@works.example"}
    sign_in(provider, **NAMELESS)
    assert account().username == "piping-lead-works-example"
    assert account().name == "piping.lead@works.example"
    provider.user_info |= {"given_name": "Piping\x00", "family_name": " lead\n"}
    sign_in(provider, **NAMELESS)
    assert account().name == "Piping lead"
    signed = {"sub": "1234", "iss": provider.issuer, "aud": CLIENT, "name": "Signed name"}
    provider.user_info = jwt.encode(signed, KEY, "RS256")
    sign_in(provider, **NAMELESS)
    assert account().name == "Signed name"
    del provider.discovery["userinfo_endpoint"]
    _discover.cache_clear()
    assert sign_in(provider, **NAMELESS) == "in"
    assert account().name == "Signed name"


@pytest.mark.parametrize("subject", [{}, {"sub": 1234}, {"sub": "5678"}])
def test_user_info_with_another_sub_is_unused_and_locks_out_no_account_of_1_0(provider, subject):
    User.objects.create(username="1234", company_identity=f"{provider.issuer} 1234")
    provider.user_info = subject | {"name": "Someone else", "groups": ["piping"]}
    assert sign_in(provider, groups=None, **NAMELESS) == "in"
    assert (account().name, account().admission) == ("1234", None)


def test_an_outage_of_user_info_suspends_nobody(provider):
    provider.user_info = None
    assert sign_in(provider) == "in"
    assert sign_in(provider, **NAMELESS) == "in"
    assert sign_in(provider, groups=None) == "failed"
    assert (account().is_active, account().name) == (True, "Company engineer")


def test_a_new_name_is_logged_and_leaves_old_signatures(provider, actors, project):
    sign_in(provider)
    set_member(actors["manager"], project, account(), Role.CHECKER)
    for tag in ("A", "B"):
        sized_line(actors["engineer"], project, tag)
    first, second = Record.objects.order_by("pk")
    sign_record(Actor(account(), "portal"), first, "checked")
    for _ in range(2):
        sign_in(provider, name="Company checker")
    sign_record(Actor(account(), "portal"), second, "checked")
    assert changes() == [({"name": "Company engineer"}, {"name": "Company checker"})]
    signers = Signature.objects.order_by("pk").values_list("signer_name", flat=True)
    assert list(signers) == ["Company engineer", "Company checker"]
    assert check_chain(project.chain).faults == []
