import pytest
from click.testing import CliRunner, _NamedTextIOWrapper

from pipesizer.accounts.models import Token, User
from pipesizer.changes.company_accounts import CompanyPerson, sync_company_account
from pipesizer.cli import main

PASSWORD = "another-long-phrase\n"


def run(command, typed=None):
    return CliRunner().invoke(main, command, typed, catch_exceptions=False)


def test_an_account_that_waits_is_listed_and_admitted(actors):
    person = CompanyPerson("issuer 1", "lead", "Piping lead", "lead", "lead@example.com", None)
    sync_company_account(person)
    assert run("user waiting").stdout == "lead\tPiping lead\tlead@example.com\n"
    refused = run("token add lead")
    assert (refused.exit_code, refused.stdout) == (1, "")
    assert run("user admit lead").exit_code == 0
    assert User.objects.get(username="lead").is_active
    assert run("user waiting").stdout == ""
    assert "not waiting" in run("user admit lead").stderr


def test_a_script_keeps_the_tokens_unless_it_says_otherwise(actors):
    run("token add viewer")
    reset = "user password viewer --password-stdin"
    assert "Tokens kept: 1" in run(reset, PASSWORD).stderr
    assert "Tokens revoked: 1" in run(f"{reset} --revoke-tokens", PASSWORD).stderr
    assert not Token.objects.exists()
    run("token add viewer")
    assert "Tokens revoked: 1" in run("token revoke viewer").stderr
    assert not Token.objects.exists()


@pytest.mark.parametrize(("answer", "left"), [("\n", 0), ("n\n", 1)])
def test_a_reset_at_a_terminal_asks_about_tokens(actors, monkeypatch, answer, left):
    run("token add viewer")
    monkeypatch.setattr(_NamedTextIOWrapper, "isatty", lambda _: True, raising=False)
    assert "Revoke their" in run("user password viewer", PASSWORD * 2 + answer).stderr
    assert Token.objects.count() == left
