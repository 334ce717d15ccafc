"""EPANET as the judge of the network solver, for its benchmark and its tests."""

import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from epanet import toolkit

from calcs.network.inp.units import FLOW_UNITS
from calcs.units.table import FOOT

_TRIALS = 200


class PeerSolution(NamedTuple):
    """In SI, by id. `balanced` says whether EPANET reached the accuracy asked of it."""

    heads: dict[str, float]
    flows: dict[str, float]
    balanced: bool


@contextmanager
def _opened(path: Path, accuracy: float) -> Iterator[Any]:
    project = toolkit.createproject()
    try:
        with warnings.catch_warnings(action="ignore"):
            toolkit.open(project, str(path), os.devnull, "")
            toolkit.setstatusreport(project, toolkit.NO_REPORT)
            toolkit.setoption(project, toolkit.ACCURACY, accuracy)
            toolkit.setoption(project, toolkit.TRIALS, _TRIALS)
            yield project
    finally:
        toolkit.deleteproject(project)


def _run(project: Any) -> None:
    toolkit.openH(project)
    toolkit.initH(project, 0)
    toolkit.runH(project)


def epanet_seconds(path: Path, repeats: int) -> float:
    """The least CPU time of openH, initH and runH at accuracy 1e-4."""
    times = []
    with _opened(path, 1e-4) as project:
        for _ in range(repeats):
            started = time.process_time()
            _run(project)
            times.append(time.process_time() - started)
            toolkit.closeH(project)
    return min(times)


def epanet_file_seconds(path: Path) -> float:
    """The CPU time to open a file, solve it at accuracy 1e-4, and read out its heads and flows."""
    started = time.process_time()
    _solution_at(path, 1e-4)
    return time.process_time() - started


def epanet_solution(path: Path) -> PeerSolution:
    """At the tightest accuracy that EPANET can reach, since its rounding noise sets a floor."""
    for accuracy in (1e-8, 1e-7, 1e-6, 1e-5, 1e-4):
        solution = _solution_at(path, accuracy)
        if solution.balanced:
            break
    return solution


def _solution_at(path: Path, accuracy: float) -> PeerSolution:
    with _opened(path, accuracy) as project:
        _run(project)
        unit = list(FLOW_UNITS.values())[toolkit.getflowunits(project)]
        metres = 1.0 if unit.metric else FOOT
        nodes = range(1, toolkit.getcount(project, toolkit.NODECOUNT) + 1)
        links = range(1, toolkit.getcount(project, toolkit.LINKCOUNT) + 1)
        solution = PeerSolution(
            {
                toolkit.getnodeid(project, i): metres
                * toolkit.getnodevalue(project, i, toolkit.HEAD)
                for i in nodes
            },
            {
                toolkit.getlinkid(project, i): unit.size
                * toolkit.getlinkvalue(project, i, toolkit.FLOW)
                for i in links
            },
            toolkit.getstatistic(project, toolkit.ITERATIONS) <= _TRIALS,
        )
        toolkit.closeH(project)
        return solution


def agreement(result: dict[str, Any], peer: PeerSolution) -> tuple[float, float]:
    """The share of heads within 0.02 m, and the summed flow differences over the summed flow.

    Nodes that are cut off are left out: EPANET invents heads for them.
    """
    heads = [
        abs(node["head_m"] - theirs) <= 0.02
        for node, theirs in zip(
            _matched(result["nodes"], peer.heads), peer.heads.values(), strict=True
        )
        if node["head_m"] is not None
    ]
    flows = zip(_matched(result["links"], peer.flows), peer.flows.values(), strict=True)
    difference = sum(abs(link["flow_m3_s"] - theirs) for link, theirs in flows)
    return sum(heads) / len(heads), difference / sum(map(abs, peer.flows.values()))


def _matched(ours: dict[str, Any], theirs: dict[str, float]) -> list[Any]:
    """EPANET hands back the bytes of an id that is not UTF-8 as surrogates."""
    return [
        ours[name if name in ours else name.encode(errors="surrogateescape").decode("cp1252")]
        for name in theirs
    ]
