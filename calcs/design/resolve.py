"""From a design problem as typed to the numbers that the search uses."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from calcs.basis import starting_basis
from calcs.context import Context
from calcs.design.inputs import DEFAULT_MAX_HEAD, DesignInput
from calcs.design.resolve_cases import resolve_cases
from calcs.design.resolve_sizes import SizeResolver
from calcs.design.resolved import Case, Costing, ResolvedDesign
from calcs.design.structure import check_ids
from calcs.errors import InputError, errors_under
from calcs.findings import Finding, Wording
from calcs.network.naming import ListWording
from calcs.network.resolve import resolve_network
from calcs.network.resolve_fluid import AT_SUPPLY
from calcs.network.resolved import ResolvedNetwork, given_status
from calcs.units.parse import tidy

_OWN_ROUGHNESS = Wording(
    "roughness-kept", "note", "Each pipe keeps its own roughness and fittings at every size."
)
_FIRST_COST = Wording(
    "cost-of-pipes", "note", "The cost is the price of the sized pipes alone.", "objective"
)
_YEARLY_COST = Wording(
    "cost-of-pipes-and-pumping",
    "note",
    "The cost is that of the sized pipes, with the basis's hardware and maintenance, and of every "
    "pump's power at the basis's efficiency.",
    "objective",
)
_HEAD_CHOSEN = ListWording(
    "pump-head-chosen",
    "note",
    "pump",
    "The head of {listed} is chosen, in place of the curve, and is the same in every case.",
    "pumps",
)
_FLOW_NOT_FIXED = ListWording(
    "pump-flow-not-fixed",
    "caution",
    "pump",
    "Nothing fixes the flow of {listed}, so narrow pipes can save energy by delivering less. Give "
    "a smallest flow.",
    "min_flow",
)
_FLOW_KEPT = ListWording(
    "pump-flow-kept",
    "caution",
    "pump",
    "Nothing fixes the flow of {listed}, so its present flow is paid for, needed or not. Give a "
    "smallest flow if less would do.",
    "min_flow",
)
_NO_PUMP = Wording(
    "no-pump-runs",
    "caution",
    "No pump runs in this network, so the cost includes no energy.",
    "objective",
)


def resolve_design(problem: DesignInput, context: Context) -> ResolvedDesign:
    with errors_under("network"):
        network = _designable(problem, resolve_network(problem.network, context))
    check_ids(problem, network)
    sizes = SizeResolver(problem, network, context)
    groups = sizes.groups()
    findings = [_OWN_ROUGHNESS()]
    cases = resolve_cases(problem, network, context, findings)
    costing = _costing(problem, context, findings)
    heads = _pump_heads(problem, network, cases, findings)
    return ResolvedDesign(
        network=network,
        objective=problem.objective,
        costing=costing,
        size_lists=sizes.lists,
        groups=groups,
        max_pump_heads_m=heads,
        cases=cases,
        seconds=problem.seconds,
        seed=problem.seed,
        size_checks=sizes.checks(groups),
        findings=findings,
    )


def _designable(problem: DesignInput, network: ResolvedNetwork) -> ResolvedNetwork:
    """The search takes a gas as a liquid of one density."""
    if problem.network.fluid.compressible or network.fluid.sources.get("pressure_pa") == AT_SUPPLY:
        message = "is a gas that expands, and a design is for liquids; size its pipes as lines"
        raise InputError.at("fluid", message)
    return network.model_copy(update={"isotherm": None})


def _costing(problem: DesignInput, context: Context, findings: list[Finding]) -> Costing:
    basis = context.basis or starting_basis()
    if problem.objective == "first-cost":
        findings.append(_FIRST_COST())
        return Costing(currency=basis.currency, per="once", capital_factor=1, power_price_per_w=0)
    # What turns a price into a yearly cost is the same for every class.
    prices = basis.prices(context.catalogue.pipe_class(basis.pipe_class)[1].cost, context.catalogue)
    findings.append(_YEARLY_COST())
    return Costing(
        currency=basis.currency,
        per="once" if prices.type == "first-cost" else "year",
        capital_factor=tidy(prices.capital_coefficient / prices.pipe_price),
        power_price_per_w=prices.power_price_per_w,
    )


def _pump_heads(
    problem: DesignInput,
    network: ResolvedNetwork,
    cases: list[Case],
    findings: list[Finding],
) -> dict[str, float]:
    """The pumps whose head is chosen, each with the most that it may give."""
    if problem.objective == "first-cost":
        if problem.pumps:
            message = "heads are chosen only for the yearly cost: in the first cost, head is free"
            raise InputError.at("pumps", message)
        return {}
    running = [
        link["id"]
        for link in network.links
        if link["type"] == "pump" and given_status(link) != "closed"
    ]
    feeders, sole_feeders = _feeders(network)
    with_duty = {
        link
        for case in cases
        if "min_flow" in case.limits
        for link in case.limits["min_flow"].by_id
    }
    if problem.pumps is None:
        heads = dict.fromkeys(sole_feeders, DEFAULT_MAX_HEAD)
    else:
        heads = {pump.id: pump.max_head for pump in problem.pumps}
    for index, pump in enumerate(heads):
        if pump not in running:
            raise InputError.at(f"pumps.{index}.id", f"pump '{pump}' is closed")
        if pump not in feeders and pump not in with_duty and not problem.keep_deliveries:
            raise InputError.at(
                f"pumps.{index}.id",
                f"the demands do not fix the flow of pump '{pump}', so the cheapest head would "
                "stop it; give it a min_flow, or set keep_deliveries",
            )
    if heads:
        findings.append(_HEAD_CHOSEN.about(list(heads)))
    if unfixed := [pump for pump in running if pump not in feeders and pump not in with_duty]:
        is_kept = all(case.keeps_deliveries for case in cases)
        findings.append((_FLOW_KEPT if is_kept else _FLOW_NOT_FIXED).about(unfixed))
    if not running:
        findings.append(_NO_PUMP())
    return heads


def _feeders(network: ResolvedNetwork) -> tuple[list[str], list[str]]:
    """The pumps into zones that only pumps supply, and those that supply their zone alone."""
    place = {node["id"]: index for index, node in enumerate(network.nodes)}
    links = [link for link in network.links if given_status(link) != "closed"]
    start, end = (np.array([place[link[key]] for link in links], int) for key in ("from", "to"))
    pump = np.array([link["type"] == "pump" for link in links], bool)
    joined = coo_array((np.ones((~pump).sum()), (start[~pump], end[~pump])), (len(place),) * 2)
    zone = connected_components(joined, directed=False)[1]
    supplied = zone[["head_m" in node for node in network.nodes]]
    feeds = pump & (zone[start] != zone[end]) & ~np.isin(zone[end], supplied)
    alone = np.bincount(zone[end[feeds]], minlength=len(place))[zone[end]] == 1
    ids = np.array([link["id"] for link in links], object)
    return ids[feeds].tolist(), ids[feeds & alone].tolist()
