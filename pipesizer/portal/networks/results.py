"""A network's diagram, its result tables and its pump curves."""

from typing import Any

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from calcs.findings import in_words
from calcs.kinds import NETWORK_DESIGN
from calcs.network.build import build_network
from calcs.network.curves import chart_if_in_time
from calcs.network.report import headline, method_facts, tee_table
from calcs.network.results import NetworkResult
from calcs.network.tables import TEXT, Field, ResultTable, Row, result_tables
from calcs.report.blocks import Facts, Report, Section
from calcs.units.display import Display
from pipesizer.deadline import deadline
from pipesizer.portal.grid.listed import natural_sort_key
from pipesizer.portal.networks.diagram import diagram, result_layers
from pipesizer.portal.networks.view import NetworkView
from pipesizer.portal.pages import Request, page_of

_DESIGNS_LISTED = 10


@require_safe
def network(request: Request, pk: int) -> HttpResponse:
    view = NetworkView(request, pk)
    designs = view.network.calculations.filter(kind=NETWORK_DESIGN, retired=False)
    context: dict[str, Any] = {"designs": designs.defer("input").order_by("-pk")[:_DESIGNS_LISTED]}
    if solved := view.solved_case():
        given, resolved, result = solved.given, solved.resolved, solved.result
        display = view.project.display
        method = Section("Method", [Facts(method_facts(resolved, result, display))], folded=True)
        findings = _findings(result, display)
        context |= {
            "findings": findings,
            "diagram": diagram(given, result_layers(result, display), result),
            "summary": Report(headline(resolved, result, display), []),
            "details": Report([], [method], assumptions=findings.assumptions),
        }
    else:
        context["diagram"] = diagram(view.network.definition)
    return view.render("network", context | {"solved": solved})


@require_safe
def tables(request: Request, pk: int) -> HttpResponse:
    """`table` chooses one, `q` finds rows, and `sort` is a column's key, with - for descending."""
    view = NetworkView(request, pk)
    if not (solved := view.solved_case()):
        return view.render("results", {})
    every = result_tables(solved.resolved, solved.result)
    counts = {name: len(table.rows) for name, table in every.items()}
    counts |= {"tees": len(solved.result.tees)} if solved.result.tees else {}
    name = wanted if (wanted := request.GET.get("table", "")) in counts else "nodes"
    context: dict[str, Any] = {"solved": solved, "counts": counts, "chosen": name}
    context["findings"] = _findings(solved.result, view.project.display)
    if name == "tees":
        page = page_of(request, list(solved.result.tees.items()))
        return view.render("results", context | {"page": page, "tees": tee_table(dict(page))})
    table, order = every[name], request.GET.get("sort", "")
    page = page_of(request, _sorted(table, _found(table, request.GET.get("q", "")), order))
    shown = table.block(view.project.display, page)
    headings = [
        {
            "column": column,
            "next": f"-{field.key}" if order == field.key else field.key,
            "order": {field.key: "ascending", f"-{field.key}": "descending"}.get(order),
        }
        for field, column in zip(table.fields, shown.columns, strict=True)
    ]
    return view.render("results", context | {"page": page, "shown": shown, "headings": headings})


def _findings(result: NetworkResult, display: Display) -> Report:
    warnings, assumptions = in_words(result.findings, display)
    faults = [one.message(display) for one in result.findings if one.level == "fault"]
    return Report([], [], warnings, assumptions, faults=faults)


def _found(table: ResultTable, words: str) -> list[Row]:
    keys, words = [one.key for one in table.fields if one.measure == TEXT], words.strip().casefold()
    return [
        row for row in table.rows if any(words in (row.get(key) or "").casefold() for key in keys)
    ]


def _sorted(table: ResultTable, rows: list[Row], order: str) -> list[Row]:
    """Blanks come last either way, and P2 comes before P10."""
    field = next((one for one in table.fields if one.key == order.removeprefix("-")), None)
    if field is None:
        return rows
    filled = [row for row in rows if row.get(field.key) is not None]
    filled.sort(key=lambda row: _rank(field, row[field.key]), reverse=order.startswith("-"))
    return filled + [row for row in rows if row.get(field.key) is None]


def _rank(field: Field, value: Any) -> Any:
    return natural_sort_key(value) if field.measure == TEXT else value


@require_safe
def pumps(request: Request, pk: int) -> HttpResponse:
    view = NetworkView(request, pk)
    solved = view.solved_case()
    links = solved.resolved.links if solved else []
    at = {link["id"]: index for index, link in enumerate(links) if link["type"] == "pump"}
    if not (solved and at):
        return view.render("pumps", {"solved": solved})
    duties, display = solved.result.links, view.project.display
    name = request.GET.get("pump", "")
    if name not in at:
        name = max(at, key=lambda pump: duties[pump]["hydraulic_power_w"])
    table = result_tables(solved.resolved, solved.result)["pumps"]
    with deadline():
        chart = chart_if_in_time(build_network(solved.resolved), at[name], duties[name], display)
    context = {
        "solved": solved,
        "pumps": list(at),
        "chosen": name,
        "chart": chart,
        "duty": table.block(display, [row for row in table.rows if row["id"] == name]),
    }
    return view.render("pumps", context)
