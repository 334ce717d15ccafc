"""A design on the picture of its network."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from calcs.design.assess import NOT_BUILT
from calcs.design.recheck import first_case
from calcs.design.resolved import ResolvedDesign
from calcs.design.results import DesignResult
from calcs.errors import NoSolutionError
from calcs.network.drawing import Look, diagram_section, network_drawing, solved_looks
from calcs.report.blocks import Section
from calcs.units.display import Display


def design_picture(
    given: Mapping[str, Any], problem: ResolvedDesign, result: DesignResult, display: Display
) -> Section:
    display = display.for_phase(problem.network.fluid.phase)
    nodes: dict[str, Look] = {}
    links: dict[str, Look] = {}
    with suppress(NoSolutionError):
        nodes, links = solved_looks(first_case(problem, result), display)
    for name, pipe in result.pipes.items():
        look = links.get(name, Look())
        if not pipe.inner_diameter_m:
            links[name] = Look(NOT_BUILT, "muted", dashed=True)
        else:
            links[name] = look._replace(text=pipe.size, tone="warning" if pipe.changed else "ink")
    for check in result.violations:
        looks = nodes if check.at_node else links
        looks[check.id] = looks.get(check.id, Look())._replace(tone="fault")
    drawing = network_drawing("The design", given["network"], problem.network, nodes, links)
    key = "Pipes that change size are amber, and a limit that fails is red."
    if len(problem.cases) > 1:
        key += f" Flows and pressures are those of the case {problem.cases[0].name}."
    return diagram_section(drawing, problem.network, key)
