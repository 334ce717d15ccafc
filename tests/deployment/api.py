"""A script's view of a running installation."""

from collections.abc import Sequence
from typing import Any

import requests

from tests.support.servers import COMMAND, Environment, pipesizer, wait_for

USER, PASSWORD = "tester", "only-for-these-tests"


def add_administrator(env: Environment, command: Sequence[str] = COMMAND) -> str:
    """Returns a token of theirs."""
    options = ("--password-stdin", "--admin")
    pipesizer(env, "user", "add", USER, *options, stdin=PASSWORD, command=command)
    return pipesizer(env, "token", "add", USER, command=command).stdout.strip()


class Api:
    def __init__(self, address: str, token: str) -> None:
        self.address = address
        self.token = token
        self.session = requests.Session()
        self.session.trust_env = False
        self.session.headers["Authorization"] = f"Bearer {token}"

    def send(self, method: str, route: str, **options: Any) -> requests.Response:
        return self.session.request(
            method, f"{self.address}/api/v1/{route}", timeout=300, **options
        )

    def call(self, method: str, route: str, body: Any = None, **options: Any) -> Any:
        response = self.send(method, route, json=body, **options)
        assert response.ok, f"{method} {route}: {response.status_code} {response.text[:500]}"
        return response.json()

    def every(self, route: str) -> list[Any]:
        page = self.call("GET", route, params={"page_size": 1000})
        rows = page["results"]
        while page["next"]:
            page = self.call("GET", page["next"].partition("/api/v1/")[2])
            rows += page["results"]
        return list(rows)

    def add_project(self, code: str, lines: int) -> list[int]:
        """With so many different water lines. Returns their ids."""
        self.call("POST", "projects/", {"code": code, "name": "Test plant"})
        water = {"density": "998 kg/m3", "viscosity": "1 cP", "length": "250 m"}
        rows = [water | {"tag": f"W-{at}", "flow": f"{5 + at / 50} m3/h"} for at in range(lines)]
        return list(self.call("PATCH", f"projects/{code}/lines/", {"lines": rows})["added"])

    def size(self, code: str) -> Any:
        return self.call("POST", f"projects/{code}/jobs/", {"kind": "line-sizing"})

    def finished(self, job: Any) -> Any:
        def ended() -> Any:
            now = self.call("GET", f"jobs/{job['id']}/")
            return now if now["finished"] else None

        return wait_for(ended, f"job {job['id']}", 900)
