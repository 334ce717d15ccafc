import os
import stat

import pytest
from django.db import OperationalError, connection

from pipesizer.datadir import stored_secret

pytestmark = pytest.mark.django_db


def test_an_oversized_request_is_refused_before_it_is_read(client):
    too_long = {"CONTENT_LENGTH": str(52 * 2**20)}
    response = client.post("/api/v1/projects/", **too_long)
    assert (response.status_code, response.json()["code"]) == (413, "too-large")
    page = client.post("/sign-in/", **too_long)
    assert page.status_code == 413
    assert "50 MB" in page.text


@pytest.mark.parametrize("address", ["/projects/%00/", "/api/v1/projects/?search=%00"])
def test_a_nul_in_the_address_is_refused(client, address):
    assert client.get(address).status_code == 400


def test_pages_load_only_from_this_host(client):
    assert client.get("/sign-in/")["Content-Security-Policy"].startswith("default-src 'self';")


def test_a_script_is_told_to_retry_when_the_database_is_away(client):
    def refuse(*_):
        raise OperationalError

    with connection.execute_wrapper(refuse):
        response = client.get("/api/v1/projects/", headers={"Authorization": "Bearer " + "a" * 64})
    assert (response.status_code, response["Retry-After"]) == (503, "5")
    assert response.json()["code"] == "unavailable"


def test_a_secret_is_generated_once_for_each_installation(tmp_path, monkeypatch):
    secrets = []
    for folder in ("one", "one", "two"):
        monkeypatch.setenv("PIPESIZER_DATA_DIR", str(tmp_path / folder))
        secrets.append(stored_secret("key", 50))
    assert secrets[0] == secrets[1] != secrets[2]
    assert os.name != "posix" or stat.S_IMODE((tmp_path / "one/key").stat().st_mode) == 0o600
