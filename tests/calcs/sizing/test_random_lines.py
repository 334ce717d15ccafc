"""Seeded random lines, against a separate scalar implementation and against themselves."""

import json
import math
import random

import numpy as np
import pytest
from fluids import friction_factor
from scipy.optimize import minimize_scalar

from calcs.basis import read_basis
from calcs.context import Context
from calcs.report.blocks import Chart
from calcs.report.svg import chart_svg
from calcs.sizing.kind import KIND
from calcs.sizing.lines import LineResolver, LineResult, ResolvedLine, size_lines
from calcs.sizing.runs import Runs
from calcs.units.display import Display

JANNA = {"300": (22.50, 1.14), "600": (28.28, 1.29), "1500": (53.39, 1.35)}
CRITERIA = {
    "band": {"min_velocity": 1, "max_velocity": 2.5, "design_margin": 1.2, "min_nps": 1},
    "open": {"mode": "smallest", "erosional_c": 150, "max_rho_v2": 2e4, "max_mach": 0.5},
}
FITTINGS = ["", "", "4 x elbow; K=3", "Cv 150", "9 x triple offset butterfly valve", "3-K; 9 elbow"]


def resolver(**basis):
    basis |= {"economics": {"cost_index": "none"}, "criteria": CRITERIA}
    return LineResolver(Context(basis=read_basis(basis)))


def mixed_lines(count, seed, spread=0):
    """`spread` widens each range by that many decades at both ends."""
    draw = random.Random(seed)
    resolvers = [resolver(friction=name) for name in ("colebrook", "haaland", "churchill")]

    def number(low, high):
        return f"{10 ** draw.uniform(low - spread, high + spread):.5g}"

    lines = []
    for _ in range(count):
        fields = {
            "flow": number(-4.5, 0),
            "density": number(2.7, 3.2),
            "viscosity": number(-3.5, 0),
            "length": draw.choice(["", number(0, 4), number(0, 4)]),
            "rise": draw.choice(["", "12", "-7"]),
            "fittings": draw.choice(FITTINGS),
            "available_pressure_drop": draw.choice(["", "", number(3, 6)]),
            "pipe_class": draw.choice([*JANNA, "copper-L", "cast-iron", "HDPE-DR11"]),
            "criteria": draw.choice(["", "pump-suction", *CRITERIA]),
            "current_size": draw.choice(["", "2.5", "6"]),
            "adopted_size": draw.choice(["", "", "", "4"]),
            "adoption_reason": "Spare pipe",
        }
        if draw.random() < 0.4:
            fields |= {"density": number(-1, 2), "viscosity": "2e-5", "pressure": number(4, 7)}
        lines.append(draw.choice(resolvers).resolve(fields))
    # The widest ranges hold impossible fluids, which are asked about.
    sizable = [line for line in lines if isinstance(line, ResolvedLine)]
    assert len(sizable) > (count // 2 if spread else count - 1)
    return sizable


def scalar_cost(diameter, flow, density, viscosity, length, k, rise, rating):
    c1, s = JANNA[rating]
    velocity = flow / (math.pi / 4 * diameter**2)
    reynolds = density * velocity * diameter / viscosity
    gradient = friction_factor(reynolds, 0.046e-3 / diameter) / diameter * density * velocity**2 / 2
    drop = gradient * length + k * density * velocity**2 / 2 + density * 9.80665 * rise
    installed = c1 * (diameter / 0.3048) ** s * length / 0.3048 * 1.026**46
    yearly = (0.08 / (1 - 1.08**-20) + 0.01) * 4 * installed + 0.1 * 8 * flow * drop / 0.7
    return yearly, velocity, gradient, reynolds


@pytest.mark.slow
def test_liquid_lines_agree_with_a_scalar_implementation():
    draw, resolve, compared = random.Random(2), resolver().resolve, 0
    for _ in range(250):
        flow, viscosity = 10 ** draw.uniform(-3.7, -0.7), 10 ** draw.uniform(-3.7, 0.5)
        values = (flow, draw.uniform(600, 1400), viscosity, draw.uniform(30, 900))
        case = (*values, draw.uniform(0, 20), draw.uniform(0, 20), draw.choice(list(JANNA)))
        fields = dict(
            zip(("flow", "density", "viscosity", "length"), map(str, values), strict=True)
        )
        line = resolve(
            fields | {"fittings": f"K={case[4]}", "rise": str(case[5]), "pipe_class": case[6]}
        )
        (result,) = size_lines([line])
        # The peer has no blend through the transition.
        if 1000 < scalar_cost(result.economic_diameter_m, *case)[3] < 8000:
            continue
        optimum = minimize_scalar(
            lambda x, case=case: scalar_cost(math.exp(x), *case)[0],
            bounds=(-5, 1),
            options={"xatol": 1e-8},
        )
        assert result.economic_diameter_m == pytest.approx(math.exp(optimum.x), rel=1e-5)
        rated = [scalar_cost(bore, *case) for bore in line.stock.inner_diameter_m]
        cost, nps, reynolds = min(
            (cost, nps, reynolds)
            for (cost, velocity, gradient, reynolds), nps in zip(rated, line.stock.nps, strict=True)
            if velocity <= 4 and gradient <= 900
        )
        if not 2000 < reynolds < 4000:
            assert (result.nps, result.annual_cost) == (nps, pytest.approx(cost, rel=1e-6))
            assert sum(result.cost_parts.as_json().values()) == pytest.approx(cost, rel=1e-6)
            compared += 1
    assert compared > 150


@pytest.mark.slow
def test_no_diameter_on_a_fine_grid_is_cheaper_than_the_optimum():
    lines = mixed_lines(1200, seed=3)
    twin_minima = 0
    for line, result in zip(lines, size_lines(lines), strict=True):
        runs = Runs.of([line])
        grid = np.append(np.geomspace(5e-4, 20, 3000), result.economic_diameter_m or 1)[None, :]
        cost = (runs.capital_cost(grid) + runs.friction_cost(grid))[0]
        assert cost[-1] <= cost.min() * (1 + 1e-6), line
        twin_minima += ((cost[1:-2] < cost[:-3]) & (cost[1:-2] < cost[2:-1])).sum() > 1
    assert twin_minima > 3


@pytest.mark.slow
def test_a_result_does_not_depend_on_its_batch():
    lines = mixed_lines(300, seed=4)
    together = size_lines(lines)
    assert together == [size_lines([line])[0] for line in lines]
    assert together == size_lines(lines[::-1])[::-1]
    assert {result.status for result in together} == {"sized", "infeasible"}
    assert size_lines([]) == []


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("spread", [0, 12])
def test_every_line_survives_storage_and_can_be_reported(spread):
    lines = mixed_lines(200, seed=5, spread=spread)
    for line, result in zip(lines, size_lines(lines), strict=True):
        stored = json.loads(json.dumps([line.as_json(), result.as_json()], allow_nan=False))
        assert ResolvedLine.model_validate(stored[0]) == line
        assert LineResult.model_validate(stored[1]) == result
        report = KIND.report(line, result, Display("US"))
        blocks = [block for section in report.sections for block in section.blocks]
        for block in blocks:
            text = chart_svg(block) if isinstance(block, Chart) else str(block)
            assert "nan" not in text.replace("aintenance", "")
