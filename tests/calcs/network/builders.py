"""Small networks for tests, in SI."""

from calcs import calculate

WATER = {"density": 1000, "viscosity": 0.001}
WEIGHT = 1000 * 9.80665


def node(name, **given):
    return {"id": name, **given}


def link(kind, name, start, end, **given):
    return {"id": name, "type": kind, "from": start, "to": end, **given}


def pipe(name, start, end, length=100, bore=0.1, **given):
    sizes = {"length": length, "inner_diameter": bore, "roughness": 5e-5}
    return link("pipe", name, start, end, **sizes | given)


def valve(kind, name, start, end, **given):
    return link(kind, name, start, end, inner_diameter=0.1, **given)


def pump(name, start, end, *points, **given):
    curve = [{"flow": flow, "head": head} for flow, head in points]
    return link("pump", name, start, end, **({"curve": curve} if curve else {}), **given)


def network(nodes, links, **options):
    return {"fluid": WATER, "nodes": nodes, "links": links, **options}


def solve(nodes, links, **options):
    return calculate("network", network(nodes, links, **options))
