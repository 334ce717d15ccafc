import math
import random

import pytest
from fluids import fittings

from tests.calcs.network.builders import node, pipe, solve


@pytest.mark.parametrize("converging", [False, True])
@pytest.mark.parametrize("share", [0.1, 0.3, 0.45, 0.55, 0.7, 0.9])
@pytest.mark.parametrize("branch_bore", [0.05, 0.062, 0.075, 0.09, 0.1])
def test_losses_are_cranes_as_the_fluids_library_has_them(converging, share, branch_bore):
    flow = -0.02 if converging else 0.02
    result = solve(
        [
            node("Main", head=50),
            node("T"),
            node("Run", demand=flow * (1 - share)),
            node("Side", demand=flow * share),
        ],
        [
            pipe("main", "Main", "T", 0),
            pipe("run", "Run", "T", 0),
            pipe("side", "T", "Side", 0, branch_bore),
        ],
        tees=[{"node": "T", "run": ["main", "run"], "branch": "side"}],
    )
    word = "converging" if converging else "diverging"
    assert result["tees"]["T"]["flow"] == word
    velocity_head = math.copysign((0.02 / (math.pi / 4 * 0.01)) ** 2 / (2 * 9.80665), flow)
    for leg, end in (("run", "Run"), ("branch", "Side")):
        k = getattr(fittings, f"K_{leg}_{word}_Crane")(0.1, branch_bore, 1 - share, share)
        assert (50 - result["nodes"][end]["head_m"]) / velocity_head == pytest.approx(k, abs=1e-4)


def test_a_branch_can_be_the_combined_leg():
    result = solve(
        [node("Main", head=50), node("T"), node("Left", head=45), node("Right", head=45)],
        [pipe("main", "Main", "T"), pipe("left", "T", "Left"), pipe("right", "Right", "T")],
        tees=[{"node": "T", "run": ["left", "right"], "branch": "main"}],
    )
    turning = pytest.approx((1 + 0.3 * 0.5**2) ** 2)
    assert result["tees"]["T"] == {
        "flow": "diverging",
        "combined": "main",
        "k": {"left": turning, "right": turning},
    }


@pytest.mark.parametrize("seed", range(25))
def test_manifolds_in_which_tees_dominate_converge(seed):
    draw = random.Random(seed)
    count, pitch = draw.randint(2, 10), draw.choice((0.3, 3))
    nodes = [node("a0", head=draw.uniform(0.5, 30)), node("b0", head=0)]
    links, tees = [], []
    for i in range(1, count + 2):
        nodes += [node(f"a{i}"), node(f"b{i}")]
        links += [
            pipe(f"{side.upper()}{i}", f"{side}{i - 1}", f"{side}{i}", pitch) for side in "ab"
        ]
        links.append(pipe(f"R{i}", f"a{i}", f"b{i}", pitch * 4, draw.choice((0.025, 0.05, 0.1))))
        tees += [
            {
                "node": f"{side.lower()}{i}",
                "run": [f"{side}{i}", f"{side}{i + 1}"],
                "branch": f"R{i}",
            }
            for side in "AB" * (i <= count)
        ]
    result = solve(nodes, links, tees=tees)
    assert result["energy_residual_m"] <= 1e-6
    rungs = sum(row["flow_m3_s"] for name, row in result["links"].items() if name[0] == "R")
    assert rungs == pytest.approx(result["supply_m3_s"])
