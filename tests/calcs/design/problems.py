"""Small design problems, and an exhaustive search that shares no code with the product."""

import itertools
import math

import numpy as np

from calcs.context import Context
from calcs.design.kind import KIND

WATER = {"density": "1000 kg/m3", "viscosity": "1 cP"}
G = 9.80665
MANNING = 0.011
SIZES = [
    {"diameter_mm": 80, "cost_per_m": 20},
    {"diameter_mm": 100, "cost_per_m": 29},
    {"diameter_mm": 150, "cost_per_m": 47},
    {"diameter_mm": 200, "cost_per_m": 80},
    {"diameter_mm": 300, "cost_per_m": 150},
]


def pipe(name, start, end, length=500, **more):
    ends = {"id": name, "type": "pipe", "from": start, "to": end}
    return ends | {"length": length, "inner_diameter": 0.2, "manning_n": MANNING} | more


def network(nodes, links, **more):
    return {"fluid": WATER, "head_loss": "chezy-manning", "nodes": nodes, "links": links} | more


def ring(**problem):
    """A reservoir that feeds a ring of three consumers."""
    nodes = [{"id": "R", "head": 50}, *({"id": name, "demand": 0.012} for name in "ABC")]
    links = [
        pipe("RA", "R", "A"),
        pipe("AB", "A", "B"),
        pipe("BC", "B", "C", 300),
        pipe("CA", "C", "A", 700),
    ]
    given = {"network": network(nodes, links), "catalogue": SIZES, "min_pressure_m": 30}
    return given | {"seconds": 60} | problem


def design(given, context=None):
    return KIND.run(given, context or Context())[1]


def random_problem(seed, loops):
    """Up to seven pipes, with a random choice of limits, groups, cases and unbuilt pipes."""
    random = np.random.default_rng(seed)
    count = 7 - loops
    nodes = [{"id": "0", "head": 60.0}] + [
        {"id": str(at), "elevation": random.uniform(0, 15), "demand": random.uniform(0.002, 0.015)}
        for at in range(1, count + 1)
    ]
    ends = [(random.integers(max(at - 3, 0), at), at) for at in range(1, count + 1)]
    ends += [random.choice(count + 1, 2, replace=False) for _ in range(loops)]
    links = [
        pipe(f"P{at}", str(a), str(b), random.uniform(200, 900)) for at, (a, b) in enumerate(ends)
    ]
    given = {"network": network(nodes, links), "seconds": 60, "seed": seed}
    given["catalogue"] = SIZES[:4] if loops > 1 else SIZES
    given["min_pressure_m"] = random.uniform(15, 35)
    if random.random() < 0.5:
        given["max_velocity"] = random.uniform(1.2, 2.5)
    if random.random() < 0.3:
        given["max_gradient"] = random.uniform(150, 400)
    if random.random() < 0.3:
        given["groups"] = [["P1", "P2"]]
    if random.random() < 0.3:
        given["fixed_pipes"] = ["P3"]
    if loops and random.random() < 0.4:
        given["optional_pipes"] = ["P6"]
    if random.random() < 0.4:
        fire = {"name": "Fire", "demand_factor": 0.6, "extra_demands": {str(count): 0.025}}
        given["cases"] = [{"name": "Peak"}, fire]
    return given


def exhaustive_cost(given):
    """The least feasible cost, by Newton's method on the loop flows of all designs at once."""
    nodes, links = given["network"]["nodes"], given["network"]["links"]
    names, place = [link["id"] for link in links], {node["id"]: at for at, node in enumerate(nodes)}
    stock = [(size["diameter_mm"] / 1000, size["cost_per_m"]) for size in given["catalogue"]]
    offers = [
        [(0.2, 0)]
        if name in given.get("fixed_pipes", ())
        else stock + [(0, 0)] * (name in given.get("optional_pipes", ()))
        for name in names
    ]
    designs = np.array(list(itertools.product(*offers)))
    for first, second in given.get("groups", ()):
        designs = designs[designs[:, names.index(first), 0] == designs[:, names.index(second), 0]]
    length = np.array([link["length"] for link in links])
    built, costs = designs[..., 0] > 0, designs[..., 1] @ length
    bore = np.where(built, designs[..., 0], 1e-3)
    area = math.pi / 4 * bore**2
    resistance = length * MANNING**2 / (area**2 * (bore / 4) ** (4 / 3))
    into = np.zeros((len(nodes), len(links)))
    for at, link in enumerate(links):
        into[place[link["to"]], at], into[place[link["from"]], at] = 1, -1
    tree = len(nodes) - 1  # the first links are a spanning tree, and node 0 is the source
    inverse = np.linalg.inv(into[1:, :tree])
    loops = np.vstack([-inverse @ into[1:, tree:], np.eye(len(links) - tree)])
    feasible = np.ones(len(designs), bool)
    for case in given.get("cases", [{}]):
        extra = case.get("extra_demands", {})
        demand = [
            n["demand"] * case.get("demand_factor", 1) + extra.get(n["id"], 0) for n in nodes[1:]
        ]
        flow = np.tile(np.append(inverse @ demand, np.zeros(loops.shape[1])), (len(designs), 1))
        for _ in range(30 if loops.size else 0):
            slope = 2 * resistance * (np.abs(flow) + 1e-9)
            miss = (resistance * flow * np.abs(flow)) @ loops
            flow -= (
                np.linalg.solve((loops.T * slope[:, None]) @ loops, miss[..., None])[..., 0]
                @ loops.T
            )
        loss = resistance * flow * np.abs(flow)
        pressure = (
            nodes[0]["head"] - loss[:, :tree] @ inverse - [n.get("elevation", 0) for n in nodes[1:]]
        )
        feasible &= (pressure >= given["min_pressure_m"]).all(axis=1)
        feasible &= (built * np.abs(flow) / area <= given.get("max_velocity", np.inf)).all(axis=1)
        gradient = built * np.abs(loss) / length * 1000 * G
        feasible &= (gradient <= given.get("max_gradient", np.inf)).all(axis=1)
    return costs[feasible].min() if feasible.any() else None
