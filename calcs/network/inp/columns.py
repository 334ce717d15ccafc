"""Resolves an EPANET file's plain junctions and pipes by columns, for a solve that stores nothing.

Writing each of their numbers as text, then validating and resolving it, takes ten times as long as
the solve. The few other elements take that usual path, and so does a file with anything amiss. The
outcome is the same to the last bit.
"""

from collections.abc import Collection, Iterable
from itertools import chain
from typing import Any

import numpy as np

from calcs.context import Context
from calcs.errors import InputError
from calcs.model import validate
from calcs.network.arrays import Floats
from calcs.network.inp.options import FLOW_DIGITS
from calcs.network.inp.reader import InpFile
from calcs.network.inputs import MOST_LINKS, MOST_NODES, NetworkInput
from calcs.network.resolve import resolve_network
from calcs.network.resolved import ResolvedNetwork
from calcs.units.rounding import tidy_each
from calcs.units.table import find_unit

_PLAIN_PIPE_KEYS = {"id", "type", "from", "to", "k"}
_NO_PLACE = dict.fromkeys(("id", "from", "to"))
_ROUGHNESS_KEYS = {"D-W": "roughness_m", "H-W": "hazen_williams_c", "C-M": "manning_n"}


def resolve_inp(file: InpFile, context: Context) -> ResolvedNetwork:
    try:
        return _by_columns(file, context)
    except InputError:
        # This names the line of the file that is at fault.
        return resolve_network(file.imported().network, context)


def _by_columns(file: InpFile, context: Context) -> ResolvedNetwork:
    elements = file.elements
    if len(elements.nodes) > MOST_NODES or len(elements.links) > MOST_LINKS:
        raise InputError([])
    singled_out, not_plain = _singled_out_links(file), _links_not_plain(file)
    twins = _twin_valves(file, not_plain - singled_out)
    links = (singled_out | not_plain) - twins.keys()
    nodes = _other_nodes(file, links)
    few = file.as_input(
        (node for name, node in elements.nodes.items() if name in nodes),
        (link for name, link in elements.links.items() if name in links),
    )
    resolved = resolve_network(validate(NetworkInput, few), context)
    node_rows, link_rows = _junction_rows(file), _pipe_rows(file)
    node_rows |= {row["id"]: row for row in resolved.nodes}
    link_rows |= {row["id"]: row for row in resolved.links}
    for name, first in twins.items():
        ends = elements.links[name]
        link_rows[name] = link_rows[first] | {"id": name, "from": ends["from"], "to": ends["to"]}
    return resolved.model_copy(
        update={
            "nodes": list(map(node_rows.__getitem__, elements.nodes)),
            "links": list(map(link_rows.__getitem__, elements.links)),
        }
    )


def _links_not_plain(file: InpFile) -> set[str]:
    """A pump or a valve always has some other key."""
    links = file.elements.links
    return {name for name, link in links.items() if not _PLAIN_PIPE_KEYS.issuperset(link)}


def _twin_valves(file: InpFile, names: Iterable[str]) -> dict[str, str]:
    """Throttle valves that differ only in their ids and ends, each with the first of its sort.

    A utility's model may have thousands, for its stop valves.
    """
    firsts: dict[tuple[Any, ...], str] = {}
    twins = {}
    for name in names:
        if (link := file.elements.links[name])["type"] == "tcv":
            sort = tuple((link | _NO_PLACE).items())
            if (first := firsts.setdefault(sort, name)) != name:
                twins[name] = first
    return twins


def _singled_out_links(file: InpFile) -> set[str]:
    """With the pipes at each end of each column's range: if they are valid, so are the rest."""
    links, pipes = file.elements.links, file.elements.pipes
    others = {name for name, link in links.items() if link["from"] == link["to"]}
    others.update(control["link"] for control in file.operation.controls)
    for column in zip(*pipes.values(), strict=True):
        others.update(_extremes(pipes, column))
    return others | _odd_ids(links)


def _other_nodes(file: InpFile, links: set[str]) -> set[str]:
    elements = file.elements
    others = elements.nodes.keys() - elements.elevations
    others.update(name for name, node in elements.nodes.items() if "emitter_flow" in node)
    others.update(elements.links[name][end] for name in links for end in ("from", "to"))
    others.update(control["node"] for control in file.operation.controls)
    for column in (elements.elevations, elements.demands):
        others.update(_extremes(column, column.values()))
    return others | _odd_ids(elements.nodes)


def _extremes(names: Iterable[str], values: Iterable[float]) -> list[str]:
    """Those with the smallest and the largest size, zero apart."""
    listed, sizes = list(names), np.abs(np.fromiter(values, float))
    if not listed:
        return []
    return [listed[np.where(sizes, sizes, np.inf).argmin()], listed[sizes.argmax()]]


def _odd_ids(names: Collection[str]) -> set[str]:
    by_length = {max(names, key=len), *([""] if "" in names else [])}
    if "".join(names).isprintable():
        return by_length
    return by_length | {name for name in names if not name.isprintable()}


def _in_si(shown: Floats, spelling: str, digits: int = 12) -> list[float]:
    """As each would be read back from its text, which has so many digits."""
    unit = find_unit(spelling, ("length", "volume_flow"))
    assert unit is not None, spelling
    values: list[float] = tidy_each(tidy_each(shown, digits) * unit.scale).tolist()
    return values


def _junction_rows(file: InpFile) -> dict[str, Any]:
    elevations, demands, options = file.elements.elevations, file.elements.demands, file.options
    metres = _in_si(np.array(list(elevations.values())), options.length_unit)
    rows = {
        name: {"id": name, "elevation_m": one} for name, one in zip(elevations, metres, strict=True)
    }
    shown = np.array(list(demands.values())) * options.shown_flow
    for name, flow in zip(demands, _in_si(shown, options.unit.spelling, FLOW_DIGITS), strict=True):
        rows[name]["demand_m3_s"] = flow
    return rows


def _pipe_rows(file: InpFile) -> dict[str, Any]:
    pipes, links, options = file.elements.pipes, file.elements.links, file.options
    numbers = np.fromiter(chain.from_iterable(pipes.values()), float)
    lengths, diameters, roughnesses = numbers.reshape(-1, 3).T
    if options.head_loss != "D-W":
        walls = roughnesses.tolist()
    else:
        walls = _in_si(roughnesses, "mm") if options.metric else _in_si(roughnesses / 1e3, "ft")
    key = _ROUGHNESS_KEYS[options.head_loss]
    columns = _in_si(lengths, options.length_unit), _in_si(diameters, options.diameter_unit), walls
    return {
        name: {**links[name], "length_m": length, "inner_diameter_m": bore, key: wall}
        for name, length, bore, wall in zip(pipes, *columns, strict=True)
    }
