"""Pages of a project with 30,000 sized lines. The peer is the same page with 300 lines."""

import re
import statistics
import time

import requests

from benchmarks.installation import PROJECT, installation, random_rows, warm_up
from tests.deployment.api import PASSWORD, USER

_LINES = 30_000
_PAGES = {
    "line table": "lines/",
    "  last page": "lines/?page=300",
    "  search": "lines/?q=transfer+1",
    "  sorted by flow": "lines/?ordering=-flow&page=150",
    "  sorted by cost": "lines/?ordering=-annual_cost",
    "  with warnings": "lines/?warnings=true",
    "  stale": "lines/?stale=true",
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


def _milliseconds(session: requests.Session, address: str) -> float:
    times = []
    for _ in range(9):
        start = time.perf_counter()
        assert session.get(address, allow_redirects=False).status_code == 200
        times.append(time.perf_counter() - start)
    return statistics.median(times) * 1000


def main() -> None:
    with installation() as server:
        warm_up(server)
        server.add_lines(random_rows(_LINES))
        server.run_job("line-sizing")
        address = server.api.address
        session = _signed_in(address)
        print(f"{'Median, ms (table target 300)':30}{_LINES:>8,}{'300':>8}")
        for name, page in _PAGES.items():
            many, few = (
                _milliseconds(session, f"{address}/projects/{code}/{page}")
                for code in (PROJECT, "WARM")
            )
            print(f"{name:30}{many:8.0f}{few:8.0f}")


if __name__ == "__main__":
    main()
