"""Newton's method on a reduced network, with the valves' states settled on the way."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from calcs.errors import NoSolutionError
from calcs.network.arrays import ACTIVE, CLOSED, OPEN, Floats, Indices, Mask, Network, Solution
from calcs.network.naming import listed
from calcs.network.solver.devices import Devices
from calcs.network.solver.linear import Linearised, LinearSystem
from calcs.network.solver.outlets import OutletFlows
from calcs.network.solver.pipes import PipeLaw
from calcs.network.solver.reduction import Reduction
from calcs.network.solver.states import UNBOUNDED_HEAD, States, Zones
from calcs.network.solver.tees import Tees

MAX_ITERATIONS = 600
_FIRST_VELOCITY = 0.5
# Until this iteration valves may switch before the flows have settled, which saves steps.
_HASTY_ITERATIONS = 12
_NO_FLOW = 1e-13
_EPANET_FLOW_SLACK = 2.8e-6


@dataclass(frozen=True)
class Compiled:
    """What depends only on how the links are joined."""

    reduction: Reduction
    linear: LinearSystem
    zones: Zones

    @classmethod
    def of(cls, network: Network, kept_nodes: Mask, kept_links: Mask) -> "Compiled":
        reduction = Reduction(network.start, network.end, kept_nodes, kept_links)
        graph = reduction.start, reduction.end, len(reduction.hubs)
        return cls(reduction, LinearSystem(*graph), Zones(*graph, ~kept_links[reduction.edges]))


class Iteration:
    """One solve. Heads are those of hubs and flows those of edges, until `solution`."""

    def __init__(
        self, network: Network, compiled: Compiled, tolerance: float, warm: Solution | None
    ) -> None:
        self.network, self.tolerance = network, tolerance
        self.reduction = reduction = compiled.reduction
        self.linear, self.zones = compiled.linear, compiled.zones
        self.law = PipeLaw(network, reduction.looped_links, network.diameter)
        self.devices = Devices(network, reduction.edges)
        self.states = States(network, reduction, self.devices.shut_off)
        self.outlets = OutletFlows(network, network.demand, reduction.hub_of_node)
        self.tees = Tees(network, network.diameter) if network.tees else None
        self.tees_on = False
        self.demand, self.hung_flow = reduction.gather(self.outlets.fixed_demand)
        self.chain_flow = self.hung_flow[reduction.chained]

        fixed_head = network.fixed_head[reduction.hubs]
        self.fixed = ~np.isnan(fixed_head)
        self.head = np.where(self.fixed, fixed_head, np.nanmax(fixed_head))
        self.flow = self.devices.first_flow.copy()
        # Edges with no flow yet to take a slope from.
        self.fresh = self.flow == 0
        if warm:
            known = warm.head[reduction.hubs]
            self.head = np.where(self.fixed | np.isnan(known), self.head, known)
            before = warm.flow[reduction.edges]
            self.flow = np.where(before != 0, before, self.flow)
            self.fresh = self.flow == 0
        self.cold = warm is None
        self.count = 0
        self.energy = self.mass = np.inf
        self._arrange()

    def run(self, cancelled: Callable[[], bool]) -> Solution:
        seen: dict[bytes, int] = {}
        history: list[Indices] = []
        change, damping, since_switch = np.inf, 1.0, 0
        while self.count < MAX_ITERATIONS:
            if cancelled():
                raise NoSolutionError("cancelled", "The solve was cancelled.")
            before = self.energy
            system = self._linearise()
            if not np.isfinite(self.energy + self.mass):
                break
            total = float(np.abs(self.link_flow).sum())
            converged = self._is_converged(change, total)
            settled = converged or (change <= 1e-3 * total and self.energy < 1e-3)
            if settled and self.tees and not self.tees_on:
                self.tees_on, change, since_switch = True, np.inf, 0
                continue
            hasty = 1 < self.count < _HASTY_ITERATIONS and since_switch > 0
            if (settled or hasty) and self.states.switching.size:
                status = self._proposed(converged, settled or since_switch > 1)
                if (status != self.states.status).any():
                    if settled:
                        status = self._break_cycle(status, seen, history)
                    self._switch(status)
                    change, damping, since_switch = np.inf, 1.0, 0
                    continue
            if self.outlets.count and self.count and self._release_outlets(settled):
                system, converged = self._linearise(), False
            if converged:
                return self._solution()
            if since_switch > 6:
                damping = max(damping / 2, 0.1) if self.energy >= before else min(damping * 1.5, 1)
            try:
                change = self._step(system, damping)
            except (RuntimeError, ValueError):  # a singular matrix
                break
            since_switch += 1
        raise self._not_converged()

    def flows_after(self, steps: int) -> Floats:
        """The edges' flows after some steps in which no valve switches."""
        for _ in range(steps):
            self._step(self._linearise(), 1.0)
        return self.flow

    def _is_converged(self, change: float, total: float) -> bool:
        if change > 100 * self.tolerance * total + _NO_FLOW:
            return False
        head_limit = self.tolerance + 1e-13 * np.abs(self.head).max()
        return bool(self.energy <= head_limit and self.mass <= 1e-9 * self.largest + _NO_FLOW)

    def _arrange(self) -> None:
        """Work out what the statuses hold fixed."""
        states, status = self.states, self.states.status
        regulating = status[states.pressure_valves] == ACTIVE
        self.regulators = states.pressure_valves[regulating]
        self.regulated = states.regulated[regulating]
        self.head[self.regulated] = states.target[regulating]
        limiting = status[states.flow_valves] == ACTIVE
        self.flow[states.flow_valves[limiting]] = states.flow_setting[limiting]

        self.held = self.fixed.copy()
        self.held[self.regulated] = True
        anchors = self.held.copy()
        anchors[self.outlets.hub[self.outlets.free]] = True
        self.adrift = ~self.zones.reached(status == OPEN, anchors)
        self.held |= self.adrift
        self.conducting = (status == OPEN) & ~self.adrift[self.reduction.start]
        idle = ~self.conducting & (status != ACTIVE)
        self.flow[idle] = 0.0
        self.fresh |= idle
        restarted = self.fresh & self.conducting
        self.flow[restarted] = self.devices.first_flow[restarted]

    def _along_edges(self, values: Floats, sign: Floats | float) -> Floats:
        edges = len(self.flow)
        chained = np.bincount(self.reduction.chain_edge, sign * values[edges:], edges)
        return values[:edges] + chained

    def _linearise(self) -> Linearised:
        reduction, flow, outlets = self.reduction, self.flow, self.outlets
        chain_flow = self.chain_flow + reduction.chain_sign * flow[reduction.chain_edge]
        self.link_flow = np.concatenate([flow, chain_flow])
        self.largest = float(np.abs(self.link_flow).max(initial=0.0))
        loss, slope = self._link_losses()
        self.devices.overwrite(flow, loss, slope, self.law.least_slope)
        self.loss = self._along_edges(loss, reduction.chain_sign)
        self.miss = self.loss - self.head[reduction.start] + self.head[reduction.end]
        if self.tees and self.tees_on:
            legs = reduction.edge_of_link[self.tees.links]
            self.miss += np.bincount(legs.ravel(), self.tees.losses(flow[legs]).ravel(), len(flow))
        self.miss *= self.conducting
        self.energy = float(np.abs(self.miss).max(initial=0.0))
        conductance = self.conducting / self._along_edges(slope, 1.0)

        self.surplus = surplus = self.linear.inflow(flow) - self.demand
        outlet: np.ndarray = np.zeros(len(surplus))
        if outlets.count:
            self.outlet_conductance, self.outlet_miss = outlets.linearise(self.head)
            self.energy = max(self.energy, float(np.abs(self.outlet_miss).max()))
            self.surplus = surplus - np.bincount(outlets.hub, outlets.flow, len(surplus))
            correction = self.outlet_conductance * self.outlet_miss
            surplus = self.surplus + np.bincount(outlets.hub, correction, len(surplus))
            outlet = np.bincount(outlets.hub, self.outlet_conductance, len(surplus))
        self.mass = float(np.abs(self.surplus[~(self.fixed | self.adrift)]).max(initial=0.0))
        return Linearised(
            conductance, self.miss, outlet, surplus, self.held, self.regulators, self.regulated
        )

    def _link_losses(self) -> tuple[Floats, Floats]:
        """A link with no flow yet is a linear resistance. That starts no false circulation."""
        if self.cold:
            return self.linear_resistance * self.link_flow, self.linear_resistance.copy()
        loss, slope = self.law.losses(self.link_flow)
        if not (self.fresh & self.conducting).any():
            return loss, slope
        fresh = np.concatenate([self.fresh, self.fresh[self.reduction.chain_edge]])
        return loss, np.where(fresh, np.maximum(self.linear_resistance, slope), slope)

    @cached_property
    def linear_resistance(self) -> Floats:
        usual = _FIRST_VELOCITY * self.law.area
        return self.law.losses(usual)[0] / usual

    def _step(self, system: Linearised, damping: float) -> float:
        """Move heads and flows, and return the summed change of flow."""
        if self.tees and self.tees_on:
            legs = self.reduction.edge_of_link[self.tees.links]
            coupling = self.tees.slopes(self.flow[legs], legs, len(self.flow))
            head_step, flow_step = self.linear.coupled_step(system, coupling)
        else:
            head_step, flow_step = self.linear.step(system, self.largest)
        self.count += 1
        self.cold = False
        self.fresh &= ~self.conducting
        self.head += damping * head_step
        flow = self.flow + damping * flow_step
        self.devices.restrain(self.flow, flow)
        self.flow = flow
        change = float(np.abs(flow_step).sum())
        if self.outlets.count:
            step = self.outlet_conductance * (head_step[self.outlets.hub] - self.outlet_miss)
            if self.outlets.advance(damping * step):
                self._arrange()
        return change

    def _judged_heads(self) -> Floats:
        if not self.adrift.any():
            return self.head
        slack = 1e-9 * self.largest + _NO_FLOW
        return self.zones.tendency(
            self.states.status, self.adrift, self.head, self.surplus, self.outlets, slack
        )

    def drained_nodes(self) -> Mask:
        """After a run: the nodes of zones that lose more than can reach them."""
        return (self._judged_heads() <= -UNBOUNDED_HEAD)[self.reduction.hub_of_node]

    def _release_outlets(self, settled: bool) -> bool:
        if self.count > 3 * _HASTY_ITERATIONS and not settled:
            return False
        released = self.outlets.release(self._judged_heads())
        if released:
            self._arrange()
        return released

    def _proposed(self, converged: bool, every_link: bool) -> Indices:
        slack = 1e-7 * self.largest + 10 * _NO_FLOW + self.mass
        if self.network.epanet_flow_ratio:
            slack = max(slack, min(_EPANET_FLOW_SLACK, 1e-4 * self.largest))
        status = self.states.proposed(self._judged_heads(), self.flow, self.loss, slack, every_link)
        if converged and self.devices.powered.size and (status == self.states.status).all():
            stalled = self.devices.stalled(self.flow)
            stalled = stalled[self.conducting[stalled]]
            status[stalled] = CLOSED
            self.states.lock_shut(stalled)
        return status

    def _break_cycle(
        self, status: Indices, seen: dict[bytes, int], history: list[Indices]
    ) -> Indices:
        """Where the same statuses come round again, change one valve at a time, each in turn."""
        now = self.states.status
        key = now.tobytes()
        visits = seen[key] = seen.get(key, 0) + 1
        history.append(now)
        if visits == 1:
            return status
        changing = np.flatnonzero(status != now)
        if visits > len(changing) + 3:
            last = max(i for i, old in enumerate(history[:-1]) if (old == now).all())
            cycling = np.flatnonzero((np.array(history[last:]) != now).any(axis=0))
            ids = self._link_ids(cycling)
            raise NoSolutionError(
                "valves-cycle",
                f"No steady state was found: {listed('link', ids)} switched back and forth "
                "without end. Look for settings that work against each other.",
                links=ids,
            )
        single, edge = now.copy(), changing[visits % len(changing)]
        single[edge] = status[edge]
        return single

    def _switch(self, status: Indices) -> None:
        self.fresh &= status != ACTIVE
        self.states.status = status
        self._arrange()

    def _link_ids(self, edges: Indices) -> list[str]:
        return [self.network.link_ids[link] for link in self.reduction.edges[edges]]

    def _not_converged(self) -> NoSolutionError:
        worst = np.argsort(-np.nan_to_num(np.abs(self.miss), nan=np.inf), kind="stable")[:3]
        ids = self._link_ids(worst)
        place = f" The heads fit worst along {listed('link', ids)}." if ids else ""
        return NoSolutionError(
            "not-converged",
            f"The flows did not settle in {self.count} iterations.{place} Look there for a bore, "
            "a curve or a setting that is far out of scale.",
            links=ids,
        )

    def _solution(self) -> Solution:
        network, reduction, outlets = self.network, self.reduction, self.outlets
        status, size = self.states.status, len(network.node_ids)
        live = ~self.adrift
        if outlets.count or (status != OPEN).any():
            injecting = (self.demand < 0) & ~self.adrift
            live = self.zones.reached(status != CLOSED, self.fixed | injecting)
            if (live & self.adrift).any():
                raise self._starved(live & self.adrift)
        live = live[reduction.hub_of_node]

        flow = np.zeros(len(network.link_ids))
        flow[reduction.hung_link] = self.hung_flow
        flow[reduction.looped_links] = self.link_flow
        flow = np.where(live[network.start] & (np.abs(flow) > 1e-14 * self.largest), flow, 0.0)
        loss = np.zeros(len(flow))
        if (hung := reduction.hung_link).size:
            loss[hung] = PipeLaw(network, hung, network.diameter).losses(flow[hung])[0]
        head = reduction.spread_heads(self.head, loss)
        if not np.isfinite(head).all():
            raise self._not_converged()

        link_status = network.status.copy()
        shut = reduction.edges[status == CLOSED]
        link_status[reduction.edges[self.states.switching]] = status[self.states.switching]
        link_status[shut] = CLOSED
        first = outlets.emitters
        emitted = np.bincount(outlets.node[:first], outlets.flow[:first], size)
        varying = np.bincount(outlets.node[first:], outlets.flow[first:], size)
        return Solution(
            head=np.where(live, head, np.nan),
            flow=flow,
            status=link_status,
            setting=network.setting,
            held_shut=(link_status == CLOSED) & (network.status != CLOSED),
            delivered=np.where(live, outlets.fixed_demand + varying, 0.0),
            emitted=np.where(live, emitted, 0.0),
            iterations=self.count,
            mass_residual=self.mass,
            energy_residual=self.energy,
        )

    def _starved(self, hubs: Mask) -> NoSolutionError:
        reduction = self.reduction
        touching = hubs[reduction.start] | hubs[reduction.end]
        valves = self._link_ids(np.flatnonzero(touching & (self.states.status == ACTIVE)))
        nodes = [self.network.node_ids[i] for i in np.flatnonzero(hubs[reduction.hub_of_node])]
        return NoSolutionError(
            "demand-not-met",
            f"The fixed demands at {listed('node', nodes)} need more flow than the setting of "
            f"{listed('valve', valves)} lets through. Change the setting or the demands, or make "
            "the demands depend on pressure.",
            links=valves,
            nodes=nodes,
        )
