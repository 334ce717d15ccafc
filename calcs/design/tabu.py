"""Tabu search over the stocked sizes of some groups, to and fro across the edge of the limits.

Each step predicts every change of one group's size from the surrogates, and takes the one of least
cost plus penalty. A limit's penalty grows while it is broken and shrinks while all are met.
"""

from typing import NamedTuple

import numpy as np

from calcs.design.budget import Budget
from calcs.design.hydraulics import Hydraulics
from calcs.design.space import Design, Limits, Space, State, Trial
from calcs.design.surrogate import Surrogate
from calcs.network.arrays import Floats, Indices

_WATCHED = 40


class StandIn:
    """The surrogates of all cases about one design. `window` holds links, in order."""

    def __init__(self, space: Space, hydraulics: Hydraulics, trial: Trial, window: Indices) -> None:
        options, self.lifts = trial.design
        states = trial.states
        assert states is not None
        if any(np.isnan(state.head).any() for state in states):
            # Nodes that unbuilt pipes cut off have no head to start from.
            built = np.maximum(options, space.smallest_built)
            if whole := hydraulics.solve(space.group_bores(built)[space.group], self.lifts):
                options, states = built, whole
        self.window, self.states = window, states
        self.surrogates = [Surrogate(space, hydraulics, one, options, window) for one in states]


class Moves(NamedTuple):
    """Column 0 changes nothing. Each move of a group is spelt out for each of its pipes."""

    groups: Indices
    options: Indices
    pipes: Indices
    columns: Indices


class _Watch:
    """The flows and heads of one case that are near their limits, and then its energy cost."""

    def __init__(
        self, space: Space, limits: Limits, state: State, surrogate: Surrogate, places: Indices
    ) -> None:
        self.space, self.limits, self.state = space, limits, state
        self.surrogate, self.places = surrogate, places

    def choose_rows(self, moves: Moves, links: Indices, by_link: Indices, lifted: Floats) -> None:
        space, limits, state, surrogate = self.space, self.limits, self.state, self.surrogate
        limited = limits.limited_links
        at, size = (limited, by_link[limited]), np.abs(state.flow[limited])
        bounded = np.isfinite(limits.least_head) | np.isfinite(limits.most_head)
        nodes = np.flatnonzero(bounded & ~np.isnan(state.head))
        rows = np.concatenate([limited, space.link_count + nodes])
        head = state.head[nodes]
        above_least = np.where(limits.least_flow[at] > 0, size - limits.least_flow[at], np.inf)
        slack = np.concatenate(
            [
                np.minimum(limits.most_flow[at] - size, above_least),
                np.minimum(head - limits.least_head[nodes], limits.most_head[nodes] - head),
            ]
        )
        change = np.abs(self._changes(surrogate.response[rows], moves)[0]).max(axis=1)
        nearness = np.maximum(slack, 0) / (change + 1e-12)
        lifting = np.abs(surrogate.by_lift[rows]).sum(axis=1) > 1e-3
        ends = space.link_count + np.concatenate([space.link_from[links], space.link_to[links]])
        kept = (
            np.isin(rows, links)
            | (np.isin(rows, ends) & (nearness < 20))
            | (slack < 0) & (change > 1e-9)
        )
        kept[np.argsort(np.where(kept | (change < 1e-9), np.inf, nearness))[:_WATCHED]] = True
        kept[np.argsort(np.where(lifting, slack, np.inf))[: 10 * len(lifted)]] = True
        rows = rows[kept]

        self.links = rows[rows < space.link_count]
        nodes = rows[len(self.links) :] - space.link_count
        energy = space.energy_slopes(limits, state)
        paid = np.flatnonzero(energy)
        self.response, self.by_lift = (
            np.vstack([table[rows], energy[paid] @ table[paid]])
            for table in (surrogate.response, surrogate.by_lift)
        )
        # The surrogate's own small error at the start is taken out.
        values = np.append(np.concatenate([state.flow, state.head])[rows], 0.0)
        self.base = values - self.response @ surrogate.departure - self.by_lift @ lifted
        self.least = np.concatenate([np.zeros(len(self.links)), limits.least_head[nodes]])
        self.most = np.concatenate([np.zeros(len(self.links)), limits.most_head[nodes]])
        self.weight = np.ones(len(rows))
        self.own_links = links
        self.own_row = np.where(np.isin(links, self.links), np.searchsorted(self.links, links), -1)

    def _changes(self, response: Floats, moves: Moves) -> tuple[Floats, Floats]:
        by_loss, give, by_lift = self.surrogate.sensitivities(response, self.places)
        extra = self.surrogate.extra_losses(
            self.places[moves.pipes], moves.options[moves.columns], give[moves.pipes]
        )
        losses = np.zeros((len(self.places), len(moves.groups)))
        losses[moves.pipes, moves.columns] = extra
        return by_loss @ losses, by_lift

    def predict(self, moves: Moves, by_link: Indices, lifted: Floats) -> None:
        """Set `values`, a column for each move, and how they follow the lifts."""
        self.values, by_lift = self._changes(self.response, moves)
        now = self.base + self.response @ self.surrogate.departure + self.by_lift @ lifted
        self.values += now[:, None]
        self.per_lift = self.by_lift + by_lift
        if count := len(self.links):
            at, limits = (self.links, by_link[self.links]), self.limits
            self.least[:count] = np.where(limits.least_flow[at] > 0, limits.least_flow[at], -np.inf)
            self.most[:count], self.weight[:count] = limits.most_flow[at], limits.flow_weight[at]
            self.per_lift[:count] *= np.where(now[:count, None] < 0, -1.0, 1.0)
            np.abs(self.values[:count], out=self.values[:count])

    def lift_needed(self, lift: int) -> Floats:
        rate = self.per_lift[:-1, lift]
        rows = np.flatnonzero(rate * self.weight > 0.02)
        short = (self.least[rows, None] - self.values[rows]) / rate[rows, None]
        return np.asarray(short.max(axis=0, initial=-np.inf))

    def faults(self, moves: Moves) -> Floats:
        values = self.values[:-1]
        missed = np.maximum(self.least[:, None] - values, values - self.most[:, None])
        np.maximum(missed, 0, out=missed)
        if count := len(self.links):
            missed[:count] *= self.weight[:count, None]
            has = self.own_row[moves.pipes] >= 0
            pipes, columns, limits = moves.pipes[has], moves.columns[has], self.limits
            at, rows = (self.own_links[pipes], moves.options[columns]), self.own_row[pipes]
            size = values[rows, columns]
            own = np.maximum(limits.least_flow[at] - size, size - limits.most_flow[at])
            missed[rows, columns] = np.maximum(own, 0) * limits.flow_weight[at]
        return missed


class Walk:
    """One tabu search from a solved design. Only `groups`, which are in order, may change."""

    def __init__(
        self, space: Space, stand_in: StandIn, start: Trial, groups: Indices, reach: int
    ) -> None:
        assert start.states is not None
        self.space, self.stand_in, self.start, self.groups = space, stand_in, start, groups
        pipes = np.flatnonzero(np.isin(space.group, groups))
        self.links, self.owner = space.sized[pipes], np.searchsorted(groups, space.group[pipes])
        places = np.searchsorted(stand_in.window, self.links)
        self.options, self.lifts = start.design.options[groups], start.design.lifts
        self.by_link = space.link_options(start.design.options)
        self.costs, self.offered = space.costs[groups], space.offered[groups]
        steps = np.arange(self.costs.shape[1])
        distance = np.abs(steps[:, None] - steps)
        # From and to "not built" any size is one step, as a narrow pipe beside a wide one is idle.
        leaps = (distance > 0) & ((steps[:, None] == 0) | (steps == 0))
        self.reachable = np.array([(distance > 0) & (distance <= reach)] * 2)
        self.reachable[1] |= leaps
        self.optional = space.smallest_built[groups]
        self.watches = [
            _Watch(space, limits.aim, state, surrogate, places)
            for limits, state, surrogate in zip(
                space.cases, start.states, stand_in.surrogates, strict=True
            )
        ]

    def run(self, steps: int, random: np.random.Generator, budget: Budget) -> list[Design]:
        """The designs that each seemed better than all before it, best last."""
        if not self._solve():
            return []
        moves = self._moves()
        for watch in self.watches:
            watch.choose_rows(moves, self.links, self.by_link, self.lifts - self.stand_in.lifts)
        count = len(self.groups)
        free_from = np.zeros(count, np.intp)
        tenure = max(2, int(random.uniform(0.6, 2.0) * np.sqrt(count)))
        growth = 1 + random.uniform(0.05, 0.3)
        found: list[Design] = []
        best, spent, penalties = (np.inf, np.inf), 0.0, np.empty(0)
        for step in range(steps):
            if step % 4 == 3 and budget.spent():
                break
            moves = self._moves()
            prices, faults, lifts, energy = self._predict(moves)
            costs, totals = prices + energy + spent, faults.sum(axis=0)
            if not step:
                best = totals[0] * (1 - 1e-3), costs[0] - 1e-9 * self.start.cost
                penalties = np.full(len(faults), self._first_penalty(prices, faults))
            elif (totals[0], costs[0]) < best:
                best = totals[0] * (1 - 1e-3), costs[0] - 1e-9 * self.start.cost
                options = self.start.design.options.copy()
                options[self.groups] = self.options
                found.append(Design(options, lifts[:, 0]))
            if totals[0] > 0:
                penalties[faults[:, 0] > 0] *= growth
            else:
                penalties /= growth
            np.clip(penalties, 1e-12 * self.start.cost, 1e6 * self.start.cost + 1, out=penalties)
            scores = costs + penalties @ faults
            records = (totals == 0) & ((costs < best[1]) | (best[0] > 0))
            records[0] = False
            if records.any():
                scores = np.where(records, costs, np.inf)
            else:
                scores[free_from[moves.groups] > step] = np.inf
            scores[0] = np.inf
            move = int(np.argmin(scores))
            if not np.isfinite(scores[move]):
                free_from[:] = 0
                continue
            group = moves.groups[move]
            free_from[group] = step + 2 + random.integers(tenure)
            self.options[group], self.lifts = moves.options[move], lifts[:, move]
            spent += prices[move]
            if not self._solve():
                break
        return found

    def _first_penalty(self, prices: Floats, faults: Floats) -> float:
        """About what the savings on offer would cost in fault."""
        worse = faults.sum(axis=0) - faults[:, 0].sum()
        trades = prices * worse < 0
        if not trades.any():
            return self.start.cost / self.space.group_count
        return float(np.median(-prices[trades] / worse[trades]))

    def _solve(self) -> bool:
        self.by_link[self.links] = self.options[self.owner]
        options, lifted = self.by_link[self.stand_in.window], self.lifts - self.stand_in.lifts
        return all(surrogate.solve(options, lifted) for surrogate in self.stand_in.surrogates)

    def _moves(self) -> Moves:
        open_to = self.reachable[self.optional, self.options] & self.offered
        groups, options = np.nonzero(open_to)
        if len(self.owner) == len(self.groups):
            pipes, columns = groups, np.arange(1, len(groups) + 1)
        else:
            pipes, columns = np.nonzero(self.owner[:, None] == groups)
            columns = columns + 1
        return Moves(
            np.concatenate([[0], groups]),
            np.concatenate([self.options[:1], options]),
            pipes,
            columns,
        )

    def _predict(self, moves: Moves) -> tuple[Floats, Floats, Floats, Floats]:
        """For each move: the change of price, the faults, the lifts, and the energy cost."""
        for watch in self.watches:
            watch.predict(moves, self.by_link, self.lifts - self.stand_in.lifts)
        lifts = np.empty((len(self.lifts), len(moves.groups)))
        for lift, now in enumerate(self.lifts):
            needed = np.max([watch.lift_needed(lift) for watch in self.watches], axis=0) + 1e-7
            lifts[lift] = np.clip(now + needed, 0, self.space.most_lifts[lift])
            for watch in self.watches:
                watch.values += np.outer(watch.per_lift[:, lift], lifts[lift] - now)
        prices = (
            self.costs[moves.groups, moves.options]
            - self.costs[moves.groups, self.options[moves.groups]]
        )
        faults = np.concatenate([watch.faults(moves) for watch in self.watches])
        return prices, faults, lifts, np.sum([watch.values[-1] for watch in self.watches], axis=0)
