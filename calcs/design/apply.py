"""Writing a design's sizes and pump heads into the network as it was typed."""

from copy import deepcopy
from typing import Any

from calcs.design.resolved import ResolvedDesign, SizeList
from calcs.design.results import DesignResult, PipeChoice, PumpDuty
from calcs.network.resolved import ResolvedLink

# A pump curve needs a head and a flow above zero.
_LEAST_HEAD_M, _LEAST_FLOW_M3_S = 0.001, 1e-9


def applied(
    definition: dict[str, Any], problem: ResolvedDesign, result: DesignResult
) -> dict[str, Any]:
    """A copy of `definition`, which must be the network that `problem` was resolved from."""
    definition = deepcopy(definition)
    groups = {pipe: group for group in problem.groups for pipe in group.pipes}
    for typed, link in zip(definition["links"], problem.network.links, strict=True):
        if duty := result.pumps.get(link["id"]):
            _set_duty(typed, duty)
        elif group := groups.get(link["id"]):
            choice = result.pipes[link["id"]]
            if not choice.inner_diameter_m:
                typed["status"] = "closed"
                continue
            if group.optional:
                typed.pop("status", None)
            if choice.inner_diameter_m != link["inner_diameter_m"]:
                _set_size(typed, link, problem.size_lists[group.size_list], choice)
    # The design took no control to act on a pipe that is not there.
    unbuilt = {name for name, pipe in result.pipes.items() if not pipe.inner_diameter_m}
    if any(control.link in unbuilt for control in problem.network.controls):
        controls = zip(definition["controls"], problem.network.controls, strict=True)
        definition["controls"] = [typed for typed, one in controls if one.link not in unbuilt]
    return definition


def _set_size(
    typed: dict[str, Any], link: ResolvedLink, sizes: SizeList, choice: PipeChoice
) -> None:
    """The pipe must keep the roughness that it was designed with, wherever that came from."""
    if pipe_class := sizes.pipe_class or link.get("pipe_class"):
        typed["pipe_class"] = pipe_class
        if "pipe_class" not in link and "roughness_m" in link and typed.get("roughness") is None:
            typed["roughness"] = _millimetres(link["roughness_m"])
    if choice.nps is None:
        typed.pop("nps", None)
        typed["inner_diameter"] = _millimetres(choice.inner_diameter_m)
    else:
        typed.pop("inner_diameter", None)
        typed["nps"] = choice.nps


def _set_duty(typed: dict[str, Any], duty: PumpDuty) -> None:
    for key in ("power", "speed"):
        typed.pop(key, None)
    flow, head = max(duty.flow_m3_s, _LEAST_FLOW_M3_S), max(duty.head_m, _LEAST_HEAD_M)
    typed["curve"] = [{"flow": f"{flow * 3600:.9g} m3/h", "head": f"{head:.9g} m"}]


def _millimetres(metres: float) -> str:
    return f"{metres * 1000:.12g} mm"
