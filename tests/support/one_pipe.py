"""A network whose flow is known in closed form."""

import math

ONE_PIPE = {
    "fluid": {"density": "1000 kg/m3", "viscosity": "1 Pa.s"},
    "nodes": [{"id": "A", "pressure": "1.5 barg"}, {"id": "B", "pressure": "1 barg"}],
    "links": [
        {"id": "P", "type": "pipe", "from": "A", "to": "B"}
        | {"length": "10 m", "inner_diameter": "50 mm", "roughness": "0.05 mm"}
    ],
}
HAGEN_POISEUILLE = 50_000 * math.pi * 0.05**4 / (128 * 1 * 10)
