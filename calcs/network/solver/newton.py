"""Reduce a network once, then solve it for any bores, statuses and demands."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from calcs.errors import NoSolutionError
from calcs.network.arrays import (
    ACTIVE,
    CLOSED,
    EQUIPMENT,
    OPEN,
    PCV,
    PIPE,
    PUMP,
    TCV,
    Floats,
    Mask,
    Network,
    Solution,
)
from calcs.network.solver import failures
from calcs.network.solver.confirm import Confirmation
from calcs.network.solver.iteration import Iteration, Topology
from calcs.network.solver.pipes import seated_valves
from calcs.network.solver.states import HEAD_TOLERANCE, blocked_directions

TOLERANCE = 1e-6
SEEPAGE_M_S = 1e-3
_MOST_CONTROL_ROUNDS = _MOST_LIFT_ROUNDS = 50


class Solver:
    """Keeps the reduction and the matrix ordering between solves. Not for sharing by threads."""

    def __init__(self, network: Network) -> None:
        if np.isnan(network.fixed_head).all():
            raise failures.no_source()
        self.network = network
        types = network.type
        no_forward, no_reverse = blocked_directions(network)
        is_resistance = (types == PIPE) | (types == TCV) | (types == PCV)
        if network.gas is None:
            is_resistance |= types == EQUIPMENT
        self._kept_links = ~is_resistance | no_forward | no_reverse
        self._kept_links[[leg for tee in network.tees for leg in tee.legs]] = True
        self._kept_nodes = ~np.isnan(network.fixed_head)
        self._kept_nodes[network.outlets.node] = True
        self._topology: Topology | None = None
        self._last: Iteration | None = None

    def solve(
        self,
        *,
        diameter: Floats | None = None,
        closed: Mask | None = None,
        demand: Floats | None = None,
        warm: Solution | None = None,
        tolerance: float = TOLERANCE,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Solution:
        """Heads and flows, or NoSolutionError with a diagnosis.

        `diameter` and `closed` have an entry for each link and `demand` for each node; `closed`
        adds to the links that are closed already. `tolerance` is the energy residual in metres.
        """
        network = self.network
        if diameter is not None:
            network = replace(network, diameter=diameter)
        if closed is not None:
            network = _with_closed(network, closed)
        if demand is not None:
            network = replace(network, demand=demand)
        return self.solve_variant(network, warm, tolerance, cancelled)

    def solve_variant(
        self,
        network: Network,
        warm: Solution | None = None,
        tolerance: float = TOLERANCE,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> Solution:
        """Solve a copy with other numbers in it, but the same links, sources, outlets and tees."""

        with np.errstate(all="ignore"):
            solution = self._settle_controls(network, warm, tolerance, cancelled)
        if network.gas and (spent := np.flatnonzero(solution.head <= 0)).size:
            raise failures.pressure_spent([network.node_ids[node] for node in spent])
        return solution

    def confirm(self, claimed: Solution) -> Solution | None:
        """`claimed` as the equations complete it, or None if they do not bear it out by themselves.

        They cannot where a control has acted and the heads no longer show why.
        """
        network = _after_controls(self.network, claimed.head)
        # Release 1.0 left a seated valve active, with a trace of flow that does no harm.
        is_trace = np.abs(claimed.flow) < SEEPAGE_M_S * math.pi / 4 * network.diameter**2
        seated = seated_valves(network) & ~(is_trace & (claimed.status == ACTIVE))
        network = _with_lift(_with_closed(network, seated), claimed.head)
        with np.errstate(all="ignore"):
            return Confirmation(network, self._topology_of(network), TOLERANCE, claimed).of(claimed)

    def _settle_controls(
        self,
        network: Network,
        warm: Solution | None,
        tolerance: float,
        cancelled: Callable[[], bool],
    ) -> Solution:
        """Solve, apply the controls that the heads trigger, and repeat until none acts."""
        tried: list[Network] = []
        iterations = 0
        while True:
            tried.append(network)
            try:
                warm = self._settle_lift(network, warm, tolerance, cancelled)
            except NoSolutionError as error:
                # A control may yet bring relief to nodes that are starved.
                if error.code != "demand-not-met":
                    raise
                network = _after_controls(network, self._control_heads(np.nan))
                if not _differing(network, tried[-1]).any():
                    raise
            else:
                iterations += warm.iterations
                network = _after_controls(network, self._control_heads(warm.head))
                if not _differing(network, tried[-1]).any():
                    return warm if len(tried) == 1 else replace(warm, iterations=iterations)
            repeats = any(not _differing(network, old).any() for old in tried)
            if repeats or len(tried) > _MOST_CONTROL_ROUNDS:
                switched = np.flatnonzero(_differing(network, tried[-1]))
                raise failures.controls_cycle([network.link_ids[link] for link in switched])

    def _settle_lift(
        self,
        network: Network,
        warm: Solution | None,
        tolerance: float,
        cancelled: Callable[[], bool],
    ) -> Solution:
        """One solve for a liquid. A gas's weight follows its pressures, so that is repeated."""
        network, iterations = _with_closed(network, seated_valves(network)), 0
        for _ in range(_MOST_LIFT_ROUNDS):
            self._last = Iteration(network, self._topology_of(network), tolerance, warm)
            warm = self._last.run(cancelled)
            if network.gas is None:
                return warm
            iterations += warm.iterations
            lift = network.gas.lift(warm.head, network.start, network.end)
            change = lift if network.lift is None else lift - network.lift
            if np.abs(change).max() <= tolerance / 10:
                return replace(warm, iterations=iterations)
            network = replace(network, lift=lift)
        raise failures.not_converged(iterations, [])

    def _control_heads(self, head: Floats | float) -> Floats:
        """To a control, a zone that drains is below any pressure."""
        assert self._last is not None
        if not self._last.network.controls:
            return np.asarray(head)
        return np.where(self._last.drained_nodes(), -np.inf, head)

    def _topology_of(self, network: Network) -> Topology:
        """Reduce again only if a link closes, or a demand varies, that was reduced away."""
        links = self._kept_links | (network.status == CLOSED)
        nodes = self._kept_nodes
        if network.pressure_demand:
            nodes = nodes | (network.demand != 0)
        grown = (links != self._kept_links).any() or (nodes != self._kept_nodes).any()
        if self._topology is None or grown:
            self._kept_links, self._kept_nodes = links, nodes
            self._topology = Topology.of(network, nodes, links)
        return self._topology


def _differing(one: Network, other: Network) -> Mask:
    return (one.status != other.status) | (one.setting != other.setting)


def _with_closed(network: Network, closed: Mask) -> Network:
    if not closed.any():
        return network
    return replace(network, status=np.where(closed, CLOSED, network.status))


def _with_lift(network: Network, head: Floats) -> Network:
    if network.gas is None:
        return network
    return replace(network, lift=network.gas.lift(head, network.start, network.end))


def _after_controls(network: Network, head: Floats) -> Network:
    if not network.controls:
        return network
    status, setting = network.status.copy(), network.setting.copy()
    for control in network.controls:
        excess = head[control.node] - control.head
        if (excess if control.above else -excess) >= -HEAD_TOLERANCE:
            status[control.link] = control.status
            if control.setting is not None:
                setting[control.link] = control.setting
            elif control.status == OPEN and network.type[control.link] == PUMP:
                setting[control.link] = setting[control.link] or 1.0
    status[(network.type == PUMP) & (setting == 0)] = CLOSED
    return replace(network, status=status, setting=setting)
