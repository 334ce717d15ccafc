"""EPANET's verdict on a design, from the problem's own files and nothing of ours."""

import json
import tempfile
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from epanet import toolkit as en

_FOOT, _INCH_MM = 0.3048, 25.4


class Verdict(NamedTuple):
    """The margins are the least of any node or pipe; a negative one is a broken limit."""

    cost: float
    head_margin_m: float
    velocity_margin_m_s: float

    @property
    def feasible(self) -> bool:
        return min(self.head_margin_m, self.velocity_margin_m_s) >= 0


def judge(folder: Path, diameters_mm: dict[str, float], accuracy: float | None = 1e-8) -> Verdict:
    """An `accuracy` of None keeps the file's own."""
    problem = json.loads((folder / "problem.json").read_text())
    project = en.createproject()
    with tempfile.TemporaryDirectory() as scratch:
        try:
            en.open(project, str(folder / "network.inp"), str(Path(scratch) / "report"), "")
            if accuracy:
                en.setoption(project, en.ACCURACY, accuracy)
                en.setoption(project, en.TRIALS, 500)
            return _solve(project, problem, diameters_mm)
        finally:
            en.close(project)
            en.deleteproject(project)


def _solve(project: Any, problem: dict[str, Any], diameters_mm: dict[str, float]) -> Verdict:
    metres, millimetres = (_FOOT, _INCH_MM) if en.getflowunits(project) < en.LPS else (1.0, 1.0)
    links = range(1, en.getcount(project, en.LINKCOUNT) + 1)
    pipes = [link for link in links if en.getlinktype(project, link) <= en.PIPE]
    sized = problem["sized_pipes"]
    prices = {size["diameter_mm"]: size["cost_per_m"] for size in problem["catalogue"]}
    cost = 0.0
    for name in [en.getlinkid(project, link) for link in pipes] if sized == "all" else sized:
        link, bore = en.getlinkindex(project, name), diameters_mm[name]
        cost += prices[bore] * en.getlinkvalue(project, link, en.LENGTH) * metres
        if bore:
            en.setlinkvalue(project, link, en.DIAMETER, bore / millimetres)
        else:
            en.setlinkvalue(project, link, en.INITSTATUS, en.CLOSED)
    en.openH(project)
    en.initH(project, 0)
    # EPANET warns of negative pressures, which the margins show.
    with warnings.catch_warnings(action="ignore"):
        en.runH(project)
    margins = []
    for node in range(1, en.getcount(project, en.NODECOUNT) + 1):
        if en.getnodetype(project, node) != en.JUNCTION:
            continue
        head, ground = (en.getnodevalue(project, node, key) for key in (en.HEAD, en.ELEVATION))
        for key, sign in (("min_pressure_m", 1), ("max_pressure_m", -1)):
            limit = problem.get(key)
            limit = limit.get(en.getnodeid(project, node)) if isinstance(limit, dict) else limit
            if limit is not None:
                margins.append(sign * ((head - ground) * metres - limit))
    fastest = max(en.getlinkvalue(project, link, en.VELOCITY) for link in pipes) * metres
    en.closeH(project)
    return Verdict(cost, min(margins), problem.get("max_velocity_m_s", float("inf")) - fastest)
