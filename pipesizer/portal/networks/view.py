"""What the pages of one network share: its latest solution, its faults, and the page round them."""

import re
from typing import Any, NamedTuple
from urllib.parse import urlencode

from django.http import HttpResponse
from django.urls import reverse

from calcs.kinds import NETWORK
from calcs.network.resolved import ResolvedNetwork
from calcs.network.results import NetworkResult
from calcs.network.solve import one_case
from pipesizer.exchange.networks.tables import TABLE_KEYS, TABLES, Json, listed_rows, table_of
from pipesizer.jobs.submit import submit
from pipesizer.portal.forms.form import in_plain_words
from pipesizer.portal.jobs.follow import follow
from pipesizer.portal.pages import Request, actor_of, project_page
from pipesizer.projects.access import get_in_project
from pipesizer.projects.models import Network, Role
from pipesizer.records.models import Calculation, Record

_MOST_FAULTS = 20
_PLACE = re.compile(r"([a-z_]+)(?:\.(\d+))?(?:\.([\w.]+))?: (.*)", re.DOTALL)


class Solved(NamedTuple):
    """`given` is the input that the record was made from."""

    record: Record
    given: Json
    resolved: ResolvedNetwork
    result: NetworkResult
    case: str = ""

    @property
    def case_names(self) -> list[str]:
        """Of the record's cases, those that have a solution."""
        _, resolved, result = self.record.opened
        return [case.name for case in resolved.cases if not result.cases[case.name].failure]


class Fault(NamedTuple):
    """`address` is the page on which to put it right, where there is one."""

    place: str
    message: str
    address: str


class NetworkView:
    def __init__(self, request: Request, pk: int, to_look: Role = Role.VIEWER) -> None:
        needed = Role.ENGINEER if request.method == "POST" else to_look
        self.request = request
        self.network = get_in_project(request.user, Network.objects.all(), pk, needed)
        self.project = self.network.project
        self.calculation: Calculation = self.network.calculations.get(kind=NETWORK)

    def solved(self) -> Solved | None:
        """The latest record, though it may be stale. An input that fails gets no numbers."""
        calculation = self.calculation
        if calculation.failure or not calculation.revision:
            return None
        record = calculation.latest()
        assert record is not None
        given, resolved, result = record.opened
        shown = dict(given) if calculation.stale else self.network.definition
        return Solved(record, shown, resolved, result)

    def solved_case(self) -> Solved | None:
        """The same, as it stands in the case that the request names."""
        solved = self.solved()
        case = solved and solved.result.cases.get(name := self.request.GET.get("case", ""))
        if not (solved and case) or case.failure:
            return solved
        return Solved(
            solved.record, solved.given, *one_case(solved.resolved, solved.result, name), name
        )

    def solve(self) -> HttpResponse:
        parameters = {"calculations": [self.calculation.pk]}
        job = submit(actor_of(self.request), self.project, "calculate", parameters)
        return follow(job, reverse("network", args=[self.network.pk]))

    def render(self, tab: str, context: dict[str, Any], status: int = 200) -> HttpResponse:
        is_empty = not any(listed_rows(self.network.definition, key) for key in TABLE_KEYS)
        # The drawing lists its own faults, which follow the edits.
        failure = None if is_empty or tab == "draw" else self.calculation.failure
        messages = (failure or {}).get("messages", [])
        shared = {
            "network": self.network,
            "calculation": self.calculation,
            "tab": tab,
            "is_empty": is_empty,
            "faults": [self._fault(message) for message in messages[:_MOST_FAULTS]],
            "more_faults": len(messages) > _MOST_FAULTS,
        }
        return project_page(
            self.request, self.project, f"networks/{tab}.html", shared | context, status
        )

    def cell_faults(self, key: str) -> dict[int, list[tuple[str, str]]]:
        """By position in the input's list `key`: each fault's place in the row, and its words."""
        faults: dict[int, list[tuple[str, str]]] = {}
        for message in (self.calculation.failure or {}).get("messages", []):
            if (found := _PLACE.fullmatch(message)) and found[1] == key and found[2]:
                fault = found[3] or "", in_plain_words(found[4])
                faults.setdefault(int(found[2]), []).append(fault)
        return faults

    def _fault(self, message: str) -> Fault:
        """ "links.12.length: …" names a row by its position, which no table shows."""
        if not (found := _PLACE.fullmatch(message)):
            return Fault("", message, "")
        key, position, column, words = found.groups()
        words, pk = in_plain_words(words), self.network.pk
        if key not in TABLE_KEYS:
            place = f"{key} {column or ''}".replace("_", " ").strip().capitalize()
            return Fault(place, words, reverse("network-options", args=[pk]))
        rows = listed_rows(self.network.definition, key)
        row = rows[int(position)] if position and int(position) < len(rows) else None
        table, edit = TABLES.get(key, TABLES["pipes"]), reverse("network-edit", args=[pk])
        if not isinstance(row, dict):
            return Fault(key.title(), words, f"{edit}?table={table.name}")
        table, name = (
            table_of(key, row),
            row.get("id") or row.get("link") or row.get("node") or row.get("name") or "",
        )
        labels = [one.label for one in table.columns if f"{column}.".startswith(f"{one.key}.")]
        place = ", ".join([f"{table.noun.title()} {name}", *labels])
        return Fault(place, words, f"{edit}?{urlencode({'table': table.name, 'q': name})}")
