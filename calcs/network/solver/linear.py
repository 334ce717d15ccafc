"""One Newton step: the corrections to the hubs' heads and the edges' flows."""

from functools import cache
from typing import NamedTuple

import numpy as np
import qdldl
from scipy.sparse import block_array, coo_array, csc_matrix, diags_array

from calcs.network.arrays import Floats, Indices, Mask

# On the diagonal, this holds a head still without changing the matrix's pattern.
_HELD_CONDUCTANCE = 1e40


class Linearised(NamedTuple):
    """The equations about the present heads and flows.

    By edge: `conductance` (0 where flow does not follow head), and `head_error`, which is the loss
    less the drop in head.

    By hub: `outlet` conductance, `surplus` inflow, and whether the head is `held`. Each of
    `regulators` is an edge that passes whatever flow balances its hub in `regulated`.
    """

    conductance: Floats
    head_error: Floats
    outlet: Floats
    surplus: Floats
    held: Mask
    regulators: Indices
    regulated: Indices


@cache
def _check_qdldl() -> None:
    """qdldl 0.1.7 takes `upper=True` and then solves another matrix, with no error."""
    # It gets a matrix of two rows right.
    matrix = np.array([[4.0, -1.0, 0.0], [-1.0, 3.0, -1.0], [0.0, -1.0, 5.0]])
    solution = qdldl.Solver(csc_matrix(np.triu(matrix)), upper=True).solve(np.ones(3))
    if not np.allclose(matrix @ solution, 1.0):
        # Not a RuntimeError, which callers take for a singular matrix.
        raise ImportError("This qdldl gives wrong solutions. Install 0.1.7.post1 or later.")


class LinearSystem:
    """The pattern of the matrix, and its ordering, serve every step of every solve."""

    def __init__(self, start: Indices, end: Indices, size: int) -> None:
        _check_qdldl()
        self.start, self.end, self.size = start, end, size
        self.joins = (start != end).astype(float)
        upper = np.maximum(start, end) * size + np.minimum(start, end)
        keys = np.concatenate([upper, np.arange(size) * (size + 1)])
        keys, slots = np.unique(keys, return_inverse=True)
        self.diagonal = slots[len(start) :]
        self.slots = np.concatenate([slots[: len(start)], self.diagonal[start], self.diagonal[end]])
        rows = (keys % size).astype(np.int32)
        pointers = np.append(0, self.diagonal + 1).astype(np.int32)
        # qdldl would convert a csc_array at every step.
        self.matrix = csc_matrix((np.ones(len(keys)), rows, pointers), shape=(size, size))
        self.factors: qdldl.Solver | None = None

    def inflow(self, flow: Floats) -> Floats:
        """The net flow into each hub."""
        into = np.bincount(self.end, flow, self.size) - np.bincount(self.start, flow, self.size)
        return into.astype(float, copy=False)

    def step(self, system: Linearised, flow_limit: float) -> tuple[Floats, Floats]:
        """Corrections to heads and flows, through the symmetric system in heads alone."""
        conductance = system.conductance
        joining = conductance * self.joins
        values = self.matrix.data
        values[:] = np.bincount(
            self.slots, np.concatenate([-joining, joining, joining]), len(values)
        )
        values[self.diagonal] += system.outlet + _HELD_CONDUCTANCE * system.held
        if self.factors is None:
            self.factors = qdldl.Solver(self.matrix, upper=True)
        else:
            self.factors.update(self.matrix, upper=True)
        flow = -conductance * system.head_error
        head, response = self._response_to(system, system.surplus + self.inflow(flow))
        flow += response
        if system.regulators.size:
            self._add_regulator_flows(system, head, flow, flow_limit)
        return head, flow

    def _response_to(self, system: Linearised, surplus: Floats) -> tuple[Floats, Floats]:
        assert self.factors is not None
        head = self.factors.solve(np.where(system.held, 0.0, surplus))
        head[system.held] = 0.0
        return head, system.conductance * (head[self.start] - head[self.end])

    def _add_regulator_flows(
        self, system: Linearised, head: Floats, flow: Floats, limit: float
    ) -> None:
        """Add the regulators' flows, found by GMRES: about one solve for each level of valves."""
        edges, hubs = system.regulators, system.regulated
        sign = np.where(self.end[edges] == hubs, 1.0, -1.0)
        wanted = -sign * (system.surplus + self.inflow(flow))[hubs]
        scale = float(np.abs(wanted).max())
        if not 0 < scale < np.inf:
            return
        residual = wanted
        krylov_basis: list[tuple[Floats, Floats, Floats]] = []
        for _ in edges:
            unit = np.zeros(len(flow))
            unit[edges] = residual
            unit_head, response = self._response_to(system, self.inflow(unit))
            unit += response
            # The small excess keeps a valve that cannot move its pressure from being singular.
            effect = sign * self.inflow(unit)[hubs] + 1e-9 * residual
            for other_effect, other_head, other in krylov_basis:
                overlap = effect @ other_effect
                effect -= overlap * other_effect
                unit_head -= overlap * other_head
                unit -= overlap * other
            norm = float(np.linalg.norm(effect))
            if not norm > 0:
                break
            direction = effect / norm
            krylov_basis.append((direction, unit_head / norm, unit / norm))
            residual = residual - (residual @ direction) * direction
            if np.abs(residual).max() < 1e-6 * scale:
                break
        extra_head, extra = np.zeros(len(head)), np.zeros(len(flow))
        for effect, unit_head, unit in krylov_basis:
            extra_head += (wanted @ effect) * unit_head
            extra += (wanted @ effect) * unit
        # Such a valve is moved only far enough to show which way it must go.
        share = min(1.0, 2 * max(limit, scale) / max(np.abs(extra[edges]).max(), 1e-300))
        head += share * extra_head
        flow += share * extra

    def coupled_step(
        self,
        system: Linearised,
        coupling: coo_array | None,
        weights: tuple[Floats, Floats] | None,
    ) -> tuple[Floats, Floats]:
        """The same step where the equations are not symmetric.

        By `coupling`, an edge's loss also follows other edges' flows, as at tees. By `weights`, the
        heads at its start and at its end count unequally, as at a throttle.
        """
        from scipy.sparse.linalg import splu

        count = len(self.start)
        edges, conducts = np.arange(count), system.conductance > 0
        places = np.append(self.end, self.start), np.tile(edges, 2)
        into = rise = coo_array((np.repeat([1.0, -1.0], count), places), shape=(self.size, count))
        if weights:
            rise = coo_array((np.append(weights[1], -weights[0]), places), shape=into.shape)
        if coupling is None:
            coupling = coo_array((count, count))
        balanced = ~system.held
        balanced[system.regulated] = True
        own = np.ones(count)
        own[system.regulators] = 1e-12
        holds = coo_array(
            (np.ones(len(system.regulators)), (system.regulators, system.regulated)),
            shape=(count, self.size),
        )
        scaled, rows = diags_array(system.conductance), diags_array(balanced.astype(float))
        matrix = block_array(
            [
                [diags_array(own) + scaled @ coupling, scaled @ rise.T + holds],
                [rows @ into, diags_array(np.where(balanced, -system.outlet, 1.0))],
            ],
            format="csc",
        )
        right = np.append(-system.conductance * system.head_error, -system.surplus * balanced)
        solution = splu(matrix).solve(right)
        conducts[system.regulators] = True
        return solution[count:] * ~system.held, solution[:count] * conducts
