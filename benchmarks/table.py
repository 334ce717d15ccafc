"""Pages of a project with 30,000 sized lines. The peer is the same page with 1,800 lines."""

import re
import statistics
import time
from collections.abc import Callable
from functools import partial
from urllib.parse import urlencode

import requests

from benchmarks.installation import (
    PROJECT,
    WARM_LINES,
    Installation,
    installation,
    random_rows,
    warm_up,
)
from tests.deployment.api import PASSWORD, USER

_LINES = 30_000
_PAGES = {
    "line table's page": "lines/",
    "  its index and first rows": "lines/grid/",
    "  searched": "lines/grid/?q=transfer+1",
    "  sorted by flow": "lines/grid/?ordering=-flow",
    "  sorted by cost": "lines/grid/?ordering=-annual_cost",
    "  with warnings": "lines/grid/?warnings=true",
    "  stale": "lines/grid/?stale=true",
    "  in a range of flows": "lines/grid/?at_least=flow:100 m3/h",
    "front page": "",
    "records": "records/",
    "audit trail": "audit/",
}


def _signed_in(address: str) -> requests.Session:
    session = requests.Session()
    session.trust_env = False
    token = re.findall(
        r'name="csrfmiddlewaretoken" value="(\w+)"', session.get(f"{address}/sign-in/").text
    )
    form = {"username": USER, "password": PASSWORD, "csrfmiddlewaretoken": token[0]}
    session.post(f"{address}/sign-in/", form).raise_for_status()
    return session


def _milliseconds(
    session: requests.Session, address: str, before: Callable[[], object] = lambda: None
) -> float:
    times = []
    for _ in range(9):
        before()
        start = time.perf_counter()
        assert session.get(address, allow_redirects=False).status_code == 200
        times.append(time.perf_counter() - start)
    return statistics.median(times) * 1000


def _last_rows(session: requests.Session, project: str) -> str:
    """The address that scrolling to the end asks for. A filter makes no difference to it."""
    opened = session.get(f"{project}lines/grid/").json()
    keys = ",".join(str(key) for key, _ in opened["index"][-100:])
    query = urlencode({"rows": keys, "column": [one["name"] for one in opened["columns"]]}, True)
    return f"{project}lines/grid/?{query}"


def _edit_a_line(server: Installation, code: str) -> None:
    (line,) = server.api.call("GET", f"projects/{code}/lines/?page_size=1")["results"]
    server.api.call("PATCH", f"lines/{line['id']}/", {"remarks": str(line["version"])})


def main() -> None:
    with installation() as server:
        warm_up(server)
        server.add_lines(random_rows(_LINES))
        server.run_job("line-sizing")
        address = server.api.address
        session = _signed_in(address)
        print(f"{'Median, ms (table target 300)':30}{_LINES:>8,}{WARM_LINES:>8,}")
        projects = [f"{address}/projects/{code}/" for code in (PROJECT, "WARM")]
        asked = {"a window of 100 rows": [_last_rows(session, one) for one in projects]}
        asked |= {name: [one + page for one in projects] for name, page in _PAGES.items()}
        for name, addresses in asked.items():
            many, few = (_milliseconds(session, one) for one in addresses)
            print(f"{name:30}{many:8.0f}{few:8.0f}")
        many, few = (
            _milliseconds(session, one, partial(_edit_a_line, server, code))
            for one, code in zip(projects, (PROJECT, "WARM"), strict=True)
        )
        print(f"{'front page after an edit':30}{many:8.0f}{few:8.0f}")


if __name__ == "__main__":
    main()
