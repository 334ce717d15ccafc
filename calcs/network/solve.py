"""Solving a network and its cases, and refusing what has no finite answer."""

from collections.abc import Callable

import numpy as np

from calcs.errors import NoSolutionError
from calcs.findings import Finding
from calcs.network.arrays import ACTIVE, CLOSED, PRV, PSV, Indices, Network, Solution
from calcs.network.assemble import network_result
from calcs.network.build import build_network
from calcs.network.resolved import ResolvedCase, ResolvedNetwork
from calcs.network.results import NetworkCaseResult, NetworkResult, SteadyState
from calcs.network.solver import failures
from calcs.network.solver.newton import Solver
from calcs.network.solver.pipes import lossless_links, valves_without_loss
from calcs.network.solver.states import join_groups

# The solver gives a lossless link a trace of resistance, which loses this at 1000 m/s.
_TRACE_LOSS_M = 1e-4


def steady_state(network: Network, cancelled: Callable[[], bool] = lambda: False) -> Solution:
    """Raises NoSolutionError. What EPANET solves is solved, and its result then has a fault."""
    is_native = network.epanet_flow_ratio is None
    if is_native and (valves := np.flatnonzero(valves_without_loss(network))).size:
        raise failures.valves_without_loss([network.link_ids[link] for link in valves])
    solution = Solver(network).solve(cancelled=cancelled)
    if is_native and (links := _short_circuit(network, solution)).size:
        raise failures.short_circuit([network.link_ids[link] for link in links])
    return solution


def _short_circuit(network: Network, solution: Solution) -> Indices:
    """The lossless links that join two nodes whose heads are held apart."""
    drop = solution.head[network.start] - solution.head[network.end]
    if network.gas:
        drop = drop - network.gas.lift(solution.head, network.start, network.end)
    lossless = lossless_links(network, solution.status) & (solution.status != CLOSED)
    is_racing = np.abs(solution.flow) > 1000 * np.pi / 4 * network.diameter**2
    racing = np.flatnonzero(lossless & is_racing & (np.abs(drop) > _TRACE_LOSS_M))
    if not racing.size:
        return racing
    size, active = len(network.node_ids), solution.status == ACTIVE
    held = ~np.isnan(network.fixed_head)
    held[network.end[active & (network.type == PRV)]] = True
    held[network.start[active & (network.type == PSV)]] = True
    groups = join_groups(np.arange(size), network.start[lossless], network.end[lossless])
    return racing[np.bincount(groups[held], minlength=size)[groups[network.start[racing]]] > 1]


def solve_base(
    resolved: ResolvedNetwork, cancelled: Callable[[], bool] = lambda: False
) -> NetworkResult:
    network = build_network(resolved)
    return network_result(resolved, network, steady_state(network, cancelled))


def in_case(resolved: ResolvedNetwork, case: ResolvedCase) -> ResolvedNetwork:
    """The network as it stands in a case. No control reopens a link that the case closes."""
    nodes, changed_nodes = [], {node["id"]: node for node in case.nodes}
    for node in resolved.nodes:
        if node["id"] in changed_nodes:
            node = changed_nodes[node["id"]]
        elif "demand_m3_s" in node:
            node = node | {"demand_m3_s": node["demand_m3_s"] * case.demand_factor}
        nodes.append(node)
    links, changes = [], {change["id"]: change for change in case.links}
    for link in resolved.links:
        if change := changes.get(link["id"]):
            link = link | {"status": change["status"]}
            if "setting" in change:
                link["setting"] = change["setting"]
        links.append(link)
    closed = {change["id"] for change in case.links if change["status"] == "closed"}
    controls = [control for control in resolved.controls if control.link not in closed]
    return resolved.model_copy(
        update={"nodes": nodes, "links": links, "controls": controls, "cases": []}
    )


def case_place(name: str) -> str:
    return f"Case {name}"


def with_cases(
    resolved: ResolvedNetwork,
    base: NetworkResult,
    solve: Callable[[str, ResolvedNetwork], NetworkResult],
) -> NetworkResult:
    """`base` with every case. A case that has no solution is a fault, and the rest are kept."""
    cases: dict[str, NetworkCaseResult] = {}
    warnings: list[Finding] = []
    for case in resolved.cases:
        try:
            result = solve(case.name, in_case(resolved, case))
        except NoSolutionError as error:
            if error.code == "cancelled":
                raise
            cases[case.name] = _failed(error.code)
            found = [Finding(code=error.code, level="fault", fields=["cases"], words=error.args[0])]
        else:
            figures = {key: getattr(result, key) for key in SteadyState.model_fields}
            cases[case.name] = NetworkCaseResult.model_construct(**figures)
            found = [
                one
                for one in result.findings
                # A fault that the base has too is said again, so that each case shows all its own.
                if one.level == "fault" or (one.is_warning and one not in base.findings)
            ]
        warnings += [one.at(case_place(case.name)) for one in found]
    return base.model_copy(update={"cases": cases, "findings": [*base.findings, *warnings]})


def _failed(code: str) -> NetworkCaseResult:
    return NetworkCaseResult(
        nodes={},
        links={},
        tees={},
        supply_m3_s=0.0,
        iterations=0,
        mass_residual_m3_s=0.0,
        energy_residual_m=0.0,
        failure=code,
    )


def case_findings(result: NetworkResult, name: str | None) -> list[Finding]:
    """Those of one case, or with None those of the base."""

    def case_of(finding: Finding) -> str | None:
        fitting = (
            one for one in result.cases if f"{finding.place}: ".startswith(f"{case_place(one)}: ")
        )
        return max(fitting, key=len, default=None)

    return [finding for finding in result.findings if case_of(finding) == name]


def one_case(
    resolved: ResolvedNetwork, result: NetworkResult, name: str
) -> tuple[ResolvedNetwork, NetworkResult]:
    """A case that was solved, as though it were the whole network."""
    case = next(case for case in resolved.cases if case.name == name)
    figures = {key: getattr(result.cases[name], key) for key in SteadyState.model_fields}
    findings = case_findings(result, name)
    return in_case(resolved, case), NetworkResult.model_construct(**figures, findings=findings)
