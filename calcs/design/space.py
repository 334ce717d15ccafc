"""The design problem as arrays: what can be chosen, what must hold, and how a design behaves."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from calcs.network.arrays import Floats, Indices, Mask

# Unlike faults are added up in metres: twice the allowed flow weighs as much as this head.
FLOW_FAULT_M = 20.0
# The fault of a demand that is cut off.
LOST_M = 1e7
# A limit missed by less than the solver's own tolerance is met.
TOLERANCE_M = 1e-6
# The search aims this far inside the limits, so that another solver agrees that they are met.
_MARGIN_M = 5e-4


class Design(NamedTuple):
    """An option for each group of pipes, and a head for each pump whose head is chosen."""

    options: Indices
    lifts: Floats


@dataclass(frozen=True)
class Limits:
    """What must hold in one demand case. A limit that is absent is infinite, or a zero flow."""

    least_head: Floats  # by node
    most_head: Floats
    draws: Mask  # the nodes that must not be cut off
    least_flow: Floats  # by link and option; a link that is not sized uses option 0
    most_flow: Floats
    power_price: float  # for 1 m³/s raised by 1 m, with the case's share of the running hours

    @cached_property
    def flow_weight(self) -> Floats:
        """Metres of fault for each m³/s outside the limits; zero where there are none."""
        usual = np.where(self.least_flow > 0, self.least_flow, self.most_flow)
        return FLOW_FAULT_M / usual

    @cached_property
    def limited_links(self) -> Indices:
        return np.flatnonzero(self.flow_weight.any(axis=1))

    @cached_property
    def aim(self) -> "Limits":
        share = _MARGIN_M / FLOW_FAULT_M
        return replace(
            self,
            least_head=self.least_head + _MARGIN_M,
            least_flow=self.least_flow * (1 + share),
            most_flow=self.most_flow * (1 - share),
        )


@dataclass(frozen=True)
class State:
    """One solved case, and the equations that hold near it.

    A link obeys  from_weight·dH(from) − to_weight·dH(to) = slope·dq.  The weights are 1, except
    where a valve holds a head or a flow or the link is shut. A node's outflow changes by
    outflow_slope·dH. A head that is cut off is NaN.
    """

    head: Floats
    flow: Floats
    slope: Floats
    from_weight: Floats
    to_weight: Floats
    outflow_slope: Floats


class Trial(NamedTuple):
    """A design as the full solver found it. `states` is None where it found no solution."""

    design: Design
    states: list[State] | None
    fault: float
    cost: float

    def beats(self, other: "Trial") -> bool:
        if abs(self.fault - other.fault) > 1e-4 * min(self.fault, other.fault):
            return self.fault < other.fault
        return self.cost < other.cost * (1 - 1e-9)


@dataclass(frozen=True)
class Space:
    """Sized pipes stand in order of group, and a group's options in order of bore."""

    link_from: Indices
    link_to: Indices
    fixed_head: Mask  # by node
    is_pipe: Mask  # by link
    sized: Indices  # the link of each sized pipe
    group: Indices  # the group of each sized pipe
    bores: Floats  # by group and option; 0 is "not built", and the last option fills the row
    costs: Floats
    option_counts: Indices
    cases: list[Limits]
    pumps: Indices  # the links whose power is paid for
    lift_links: Indices  # the pumps whose head is chosen
    most_lifts: Floats

    @property
    def group_count(self) -> int:
        return len(self.option_counts)

    @property
    def node_count(self) -> int:
        return len(self.fixed_head)

    @property
    def link_count(self) -> int:
        return len(self.link_from)

    @cached_property
    def offered(self) -> Mask:
        """By group and option: False for the filling."""
        return np.arange(self.costs.shape[1]) < self.option_counts[:, None]

    @cached_property
    def smallest_built(self) -> Indices:
        return (self.bores[:, 0] == 0).astype(np.intp)

    def group_bores(self, options: Indices) -> Floats:
        return self.bores[np.arange(self.group_count), options]

    def pipe_cost(self, options: Indices) -> float:
        return float(self.costs[np.arange(self.group_count), options].sum())

    def link_options(self, options: Indices) -> Indices:
        by_link = np.zeros(self.link_count, dtype=np.intp)
        by_link[self.sized] = options[self.group]
        return by_link

    def drops(self, state: State) -> Floats:
        """The head lost along each link; zero where an end is cut off."""
        return np.nan_to_num(state.head[self.link_from] - state.head[self.link_to])

    def energy_cost(self, states: list[State]) -> float:
        if not len(self.pumps):
            return 0.0
        return sum(
            limits.power_price
            * float(np.maximum(-self.drops(state) * state.flow, 0)[self.pumps].sum())
            for limits, state in zip(self.cases, states, strict=True)
        )

    def energy_slopes(self, limits: Limits, state: State) -> Floats:
        """How a case's energy cost changes with each flow, and then with each head."""
        gain, flow = -self.drops(state), state.flow
        pumps = self.pumps[(flow[self.pumps] > 0) & (gain[self.pumps] > -1e-3)]
        slopes = np.zeros(self.link_count + self.node_count)
        slopes[pumps] = gain[pumps]
        np.add.at(slopes, self.link_count + self.link_to[pumps], flow[pumps])
        np.subtract.at(slopes, self.link_count + self.link_from[pumps], flow[pumps])
        return limits.power_price * slopes

    def faults(self, limits: Limits, state: State, options: Indices) -> tuple[Floats, Floats]:
        """By how much each node and each link misses its limits, in metres."""
        nodes = np.fmax(
            np.maximum(limits.least_head - state.head, state.head - limits.most_head), 0
        )
        nodes[np.isnan(state.head) & limits.draws] = LOST_M
        limited = limits.limited_links
        at, size = (limited, self.link_options(options)[limited]), np.abs(state.flow[limited])
        missed = np.maximum(
            np.maximum(limits.least_flow[at] - size, size - limits.most_flow[at]), 0
        )
        links = np.zeros(self.link_count)
        links[limited] = missed * limits.flow_weight[at]
        return nodes * (nodes > TOLERANCE_M), links * (links > TOLERANCE_M)

    def trial(self, design: Design, states: list[State] | None) -> Trial:
        cost = self.pipe_cost(design.options)
        if states is None:
            return Trial(design, None, 1e30, cost)
        fault = sum(
            float(part.sum())
            for limits, state in zip(self.cases, states, strict=True)
            for part in self.faults(limits, state, design.options)
        )
        return Trial(design, states, fault, cost + self.energy_cost(states))
