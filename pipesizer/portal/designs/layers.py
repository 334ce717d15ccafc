"""A design as the colours and labels of its network's diagram."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from calcs.design.assess import NOT_BUILT
from calcs.design.recheck import first_case
from calcs.design.report import cost_unit
from calcs.design.resolved import ResolvedDesign
from calcs.design.results import DesignResult, PipeChoice
from calcs.errors import NoSolutionError
from calcs.units.display import Display
from pipesizer.portal.networks.diagram import Layer, diagram, result_layers


def design_diagram(
    definition: dict[str, Any], problem: ResolvedDesign, result: DesignResult, display: Display
) -> dict[str, Any]:
    display = display.for_phase(problem.network.fluid.phase)
    layers = [
        _changes(result, display),
        _limits(result),
        *_before_and_after(problem, result, display),
    ]
    solved = None
    with suppress(NoSolutionError):
        solved = first_case(problem, result)
        case = f", {problem.cases[0].name}" if len(problem.cases) > 1 else ""
        layers += [
            replace(layer, name=f"{layer.name} after{case}")
            for layer in result_layers(solved, display)
        ]
    if not result.feasible:
        # Where it fails matters more than what it changed.
        layers[0], layers[1] = layers[1], layers[0]
    return diagram(definition, layers, solved)


def _changes(result: DesignResult, display: Display) -> Layer:
    def bore(value: float) -> str:
        return display.number(value, "diameter") if value else NOT_BUILT

    def label(pipe: PipeChoice) -> str:
        after = bore(pipe.inner_diameter_m)
        return f"{bore(pipe.inner_diameter_before_m)} → {after}" if pipe.changed else after

    def change(pipe: PipeChoice) -> str:
        if not pipe.inner_diameter_m:
            return NOT_BUILT
        if not pipe.changed:
            return "unchanged"
        return "larger" if pipe.inner_diameter_m > pipe.inner_diameter_before_m else "smaller"

    return Layer(
        f"Bore before → after, {display.unit('diameter')}",
        classes=("unchanged", "smaller", "larger", NOT_BUILT),
        links={name: change(pipe) for name, pipe in result.pipes.items()},
        labels={name: label(pipe) for name, pipe in result.pipes.items()},
    )


def _limits(result: DesignResult) -> Layer:
    word, checks = ("binds", result.binding) if result.feasible else ("fails", result.violations)
    return Layer(
        f"Where a limit {word}",
        classes=("within limits", word),
        nodes={check.id: word for check in checks if check.at_node},
        links={check.id: word for check in checks if not check.at_node},
    )


def _before_and_after(
    problem: ResolvedDesign, result: DesignResult, display: Display
) -> list[Layer]:
    def layer(name: str, unit: str, value: Callable[[PipeChoice], float | None]) -> Layer:
        return Layer(name, unit, links={key: value(pipe) for key, pipe in result.pipes.items()})

    bore, scale = display.unit("diameter"), display.convert(1.0, "diameter")
    return [
        layer("Bore before", bore, lambda pipe: pipe.inner_diameter_before_m * scale),
        layer("Bore after", bore, lambda pipe: pipe.inner_diameter_m * scale),
        layer("Cost before", cost_unit(problem), lambda pipe: pipe.cost_before),
        layer("Cost after", cost_unit(problem), lambda pipe: pipe.cost),
    ]
