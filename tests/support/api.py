"""The API as a script sees it."""

import json

import pytest
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from pipesizer.accounts.actor import COMMAND_LINE
from pipesizer.changes.users import add_token


class Api:
    """`api("PATCH", "lines/1/", {...}, expect=412)` checks the status and returns the response."""

    def __init__(self, token):
        self.client = Client(headers={"Authorization": f"Bearer {token}"})

    def __call__(self, method, address, body=None, expect=None, **headers):
        response = self.client.generic(
            method,
            address if address.startswith("http") else f"/api/v1/{address}",
            "" if body is None else json.dumps(body),
            "application/json",
            headers=headers,
        )
        wanted = [expect] if expect else [200, 201, 202, 204]
        assert response.status_code in wanted, response.getvalue()[:2000]
        return response

    def get(self, address):
        return self("GET", address).json()

    def post(self, address, body=None):
        return self("POST", address, body).json()

    def rows(self, address):
        return self.get(address)["results"]

    def upload(self, address, name, data, **fields):
        file = SimpleUploadedFile(name, data)
        return self.client.post(f"/api/v1/{address}", {"file": file, **fields})


@pytest.fixture
def api_as(actors):
    """api_as("checker") calls with that actor's token."""
    cache.clear()

    def caller(name, read_only=False):
        return Api(add_token(COMMAND_LINE, actors[name].user, "test", read_only=read_only)[1])

    return caller


@pytest.fixture
def api(api_as, project):
    """The engineer of project P1."""
    return api_as("engineer")
