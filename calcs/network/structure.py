"""Checks that a network's tables refer to each other properly."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from calcs.errors import InputError, Problem
from calcs.network.inputs import SETTING_KEYS, NetworkInput

MOST_PROBLEMS = 50


def check_structure(network: NetworkInput) -> None:
    found = chain(_ids(network), _regulators(network), _tees(network), _controls(network))
    if problems := list(islice(found, MOST_PROBLEMS)):
        raise InputError(problems)


def _ids(network: NetworkInput) -> Iterator[Problem]:
    nodes: set[str] = set()
    for index, node in enumerate(network.nodes):
        if node.id in nodes:
            yield Problem(f"nodes.{index}.id", f"there is already a node '{node.id}'")
        nodes.add(node.id)
    links: set[str] = set()
    for index, link in enumerate(network.links):
        if link.id in links:
            yield Problem(f"links.{index}.id", f"there is already a link '{link.id}'")
        links.add(link.id)
        for key, name in (("from", link.start), ("to", link.end)):
            if name not in nodes:
                message = f"link '{link.id}' names the node '{name}', which does not exist"
                yield Problem(f"links.{index}.{key}", message)
        if link.start == link.end:
            yield Problem(f"links.{index}.to", f"link '{link.id}' starts and ends at one node")


def _regulators(network: NetworkInput) -> Iterator[Problem]:
    fixed = {node.id for node in network.nodes if node.is_fixed}
    holders: dict[str, str] = {}
    for index, link in enumerate(network.links):
        if link.type not in ("prv", "psv"):
            continue
        key, node = ("to", link.end) if link.type == "prv" else ("from", link.start)
        if node in fixed or node in holders:
            rival = "is fixed" if node in fixed else f"valve '{holders[node]}' regulates too"
            yield Problem(
                f"links.{index}.{key}",
                f"valve '{link.id}' regulates the pressure at '{node}', which {rival}; "
                "put a pipe between them",
            )
        holders[node] = link.id


def _tees(network: NetworkInput) -> Iterator[Problem]:
    if not network.tees:
        return
    nodes = {node.id: node for node in network.nodes}
    links = {link.id: link for link in network.links}
    degree = Counter(end for link in network.links for end in (link.start, link.end))
    seen: set[str] = set()
    for index, tee in enumerate(network.tees):
        place, node, legs = f"tees.{index}", nodes.get(tee.node), [*tee.run, tee.branch]
        if node is None:
            yield Problem(f"{place}.node", f"there is no node '{tee.node}'")
            continue
        if tee.node in seen:
            yield Problem(f"{place}.node", f"there is already a tee at '{tee.node}'")
        seen.add(tee.node)
        if len(set(legs)) < 3:
            yield Problem(place, "a tee needs three different pipes")
        for key, name in zip(("run.0", "run.1", "branch"), legs, strict=True):
            leg = links.get(name)
            if leg is None or leg.type != "pipe" or tee.node not in (leg.start, leg.end):
                yield Problem(f"{place}.{key}", f"no pipe '{name}' ends at node '{tee.node}'")
        draws = any(flow and flow.value for flow in (node.demand, node.emitter_flow))
        if degree[tee.node] > 3 or node.is_fixed or draws:
            yield Problem(
                f"{place}.node",
                f"all flow at '{tee.node}' must pass through the tee's three pipes; move its "
                "other links, demand or fixed pressure to a node beyond a pipe of zero length",
            )


def _controls(network: NetworkInput) -> Iterator[Problem]:
    if not network.controls:
        return
    nodes = {node.id for node in network.nodes}
    types = {link.id: link.type for link in network.links}
    for index, control in enumerate(network.controls):
        if control.node not in nodes:
            yield Problem(f"controls.{index}.node", f"there is no node '{control.node}'")
        if control.link not in types:
            yield Problem(f"controls.{index}.link", f"there is no link '{control.link}'")
        elif control.setting is not None and types[control.link] not in SETTING_KEYS:
            yield Problem(f"controls.{index}.setting", f"link '{control.link}' has no setting")
