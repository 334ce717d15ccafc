"""The demo's cooling-water loop: a tower, two pumps and three coolers on the CW lines."""

from typing import Any

from pipesizer.accounts.actor import Actor
from pipesizer.changes.networks import create_network
from pipesizer.projects.models import Network, Project

Json = dict[str, Any]

# Id, elevation in m, and place on the diagram.
_NODES = (
    ("Suction", 0, 2, 0),
    ("A in", 0, 3.2, 1),
    ("A out", 0, 5.2, 1),
    ("B in", 0, 3.2, -1),
    ("B out", 0, 5.2, -1),
    ("Discharge", 0, 6.4, 0),
    ("Supply 1", 5, 9, 0),
    ("Supply 2", 5, 12.5, 0),
    ("E-102 in", 12, 9, 2),
    ("E-102 out", 12, 9, 4),
    ("TV-102 out", 12, 9, 6),
    ("E-107 in", 2, 12.5, 2),
    ("E-107 out", 2, 12.5, 4),
    ("FV-107 out", 2, 12.5, 6),
    ("E-106 in", 2, 16, 2),
    ("E-106 out", 2, 16, 4),
    ("HV-106 out", 2, 16, 6),
    ("Return 2", 5, 12.5, 8),
    ("Return 1", 5, 9, 8),
    ("Riser", 9, 3.2, 8),
)
_LINES = (
    ("CW-2001", "T-201 basin", "Suction"),
    ("CW-2002", "Discharge", "Supply 1"),
    ("CW-2003", "Supply 1", "E-102 in"),
    ("CW-2004", "TV-102 out", "Return 1"),
    ("CW-2005", "Supply 2", "E-106 in"),
    ("CW-2006", "HV-106 out", "Return 2"),
    ("CW-2007", "Supply 2", "E-107 in"),
    ("CW-2008", "FV-107 out", "Return 2"),
    ("CW-2009", "Return 1", "Riser"),
)


def _link(kind: str, name: str, start: str, end: str, **given: Any) -> Json:
    return {"id": name, "type": kind, "from": start, "to": end, **given}


def _pipe(name: str, start: str, end: str, nps: int, metres: int, *fittings: str) -> Json:
    listed = {"fittings": [{"type": fitting} for fitting in fittings]} if fittings else {}
    return _link(
        "pipe", name, start, end, pipe_class="150", nps=nps, length=f"{metres} m", **listed
    )


def _curve(*points: tuple[float, float]) -> list[Json]:
    return [{"flow": f"{flow} m3/h", "head": f"{head} m"} for flow, head in points]


def _pump_set(letter: str, status: str) -> list[Json]:
    inlet, outlet = f"{letter} in", f"{letter} out"
    curve = _curve((0, 52), (520, 43), (720, 33))
    return [
        _pipe(f"{letter} suction", "Suction", inlet, 12, 3, "gate-valve", "long-radius-elbow-90"),
        _link("pump", f"P-201{letter}", inlet, outlet, curve=curve, status=status)
        | {"efficiency": 0.8, "npsh_required": "4.5 m"},
        _pipe(f"{letter} discharge", outlet, "Discharge", 10, 4, "gate-valve"),
    ]


def _cooler(tag: str, flow: str, drop: str) -> Json:
    ends = f"{tag} in", f"{tag} out"
    return _link("equipment", tag, *ends, rated_flow=flow, rated_pressure_drop=drop)


def _definition() -> Json:
    nodes: list[Json] = [
        {"id": "T-201 basin", "elevation": "1 m", "level": "2 m", "x": 0, "y": 0},
        *({"id": name, "elevation": f"{z} m", "x": x, "y": y} for name, z, x, y in _NODES),
        {"id": "T-201 sprays", "elevation": "9 m", "pressure": "0.7 barg", "x": 0, "y": 8},
    ]
    links = [
        *(_link("pipe", tag, start, end, line=tag) for tag, start, end in _LINES),
        *_pump_set("A", "open"),
        *_pump_set("B", "closed"),
        _pipe("Supply run", "Supply 1", "Supply 2", 8, 25),
        _pipe("Return run", "Return 2", "Return 1", 8, 25),
        _cooler("E-102", "330 m3/h", "0.72 bar"),
        _cooler("E-107", "155 m3/h", "0.6 bar"),
        _cooler("E-106", "35 m3/h", "0.6 bar"),
        _link("pcv", "TV-102", "E-102 out", "TV-102 out", inner_diameter="200 mm")
        | {"k": 2.5, "opening": 50},
        _link("fcv", "FV-107", "E-107 out", "FV-107 out", inner_diameter="150 mm")
        | {"k": 3, "flow": "155 m3/h"},
        _link("tcv", "HV-106", "E-106 out", "HV-106 out", inner_diameter="80 mm", throttled_k=18),
        _link("psv", "PV-201", "Riser", "T-201 sprays", inner_diameter="300 mm")
        | {"k": 1, "pressure": "1.6 barg"},
    ]
    return {
        "fluid": {"name": "Cooling water", "temperature": "28 degC", "pressure": "4.2 barg"},
        "nodes": nodes,
        "links": links,
        "tees": [
            {"node": "Supply 1", "run": ["CW-2002", "Supply run"], "branch": "CW-2003"},
            {"node": "Supply 2", "run": ["Supply run", "CW-2005"], "branch": "CW-2007"},
            {"node": "Return 2", "run": ["CW-2006", "Return run"], "branch": "CW-2008"},
            {"node": "Return 1", "run": ["Return run", "CW-2009"], "branch": "CW-2004"},
        ],
    }


def add_cooling_water(actor: Actor, project: Project) -> Network:
    """It needs the demo's lines, and follows their sizes."""
    return create_network(actor, project, "Cooling water loop", _definition())
