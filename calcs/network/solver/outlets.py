"""Flows out of nodes that depend on pressure: emitters, leaks and pressure-dependent demands."""

import numpy as np

from calcs.network.arrays import Floats, Indices, Network

_USUAL_PRESSURE_HEAD = 20.0
_LEAST_HEAD = 1e-9


class OutletFlows:
    """flow = coefficient × (head − datum)^exponent, held between `least` and `most`.

    A free outlet is an unknown of Newton's method. One held at a bound is a fixed demand.
    """

    def __init__(self, network: Network, demand: Floats, hub_of_node: Indices) -> None:
        self.node, self.coefficient, self.exponent, backflow = network.outlets
        self.emitters = len(self.node)
        self.datum = network.elevation[self.node]
        self.least = np.where(backflow, -np.inf, 0.0)
        self.most = np.full(self.emitters, np.inf)
        self.flow = self.coefficient * _USUAL_PRESSURE_HEAD**self.exponent
        self.fixed_demand = demand
        if model := network.pressure_demand:
            nodes = np.flatnonzero((demand > 0) & np.isnan(network.fixed_head))
            wanted = demand[nodes]
            span = (model.required - model.minimum) ** model.exponent
            self.node = np.append(self.node, nodes)
            self.coefficient = np.append(self.coefficient, wanted / span)
            self.exponent = np.append(self.exponent, np.full(len(nodes), model.exponent))
            self.datum = np.append(self.datum, network.elevation[nodes] + model.minimum)
            self.least = np.append(self.least, np.zeros(len(nodes)))
            self.most = np.append(self.most, wanted)
            self.flow = np.append(self.flow, wanted)
            self.fixed_demand = demand.copy()
            self.fixed_demand[nodes] = 0.0
        self.count = len(self.node)
        self.hub = hub_of_node[self.node]
        self.free = self.flow < self.most

    def linearise(self, head: Floats) -> tuple[Floats, Floats]:
        """Each outlet's conductance, and the head by which it misses its law."""
        size = np.maximum(np.abs(self.flow), self.coefficient * _LEAST_HEAD**self.exponent)
        per_flow = (size / self.coefficient) ** (1 / self.exponent) / size
        miss = per_flow * self.flow - (head[self.hub] - self.datum)
        # The chord is the safe slope where the law bends the other way, as a leak's does.
        chord = (size > np.abs(self.flow)) | (
            (self.exponent > 1) & (np.abs(miss) > per_flow * size)
        )
        conductance = np.where(chord, 1.0, self.exponent) / per_flow
        return conductance * self.free, miss * self.free

    def advance(self, step: Floats) -> bool:
        """Take a step, and say whether an outlet reached a bound."""
        wanted = self.flow + step
        self.flow = np.clip(wanted, self.least, self.most)
        stopped = self.flow != wanted
        self.free &= ~stopped
        return bool(stopped.any())

    def release(self, head: Floats) -> bool:
        """Free the held outlets that their heads draw inside the bounds; say if there were any."""
        pressure = head[self.hub] - self.datum
        full = (self.most / self.coefficient) ** (1 / self.exponent)
        rising = ~self.free & (self.flow <= self.least) & (pressure > 1e-7)
        falling = ~self.free & (self.flow >= self.most) & (pressure < full - 1e-7)
        # At no flow the law has no slope to steer by.
        start = np.minimum(pressure[rising], np.minimum(full[rising], _USUAL_PRESSURE_HEAD) / 4)
        self.flow[rising] = self.coefficient[rising] * start ** self.exponent[rising]
        self.free |= rising | falling
        return bool(rising.any() or falling.any())
