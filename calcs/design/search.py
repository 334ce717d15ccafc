"""The search for the cheapest design: find good patterns of flow, then stocked sizes for them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from calcs.design.budget import Budget
from calcs.design.exact import cheapest_for_flows, designs_under, flows_are_fixed
from calcs.design.hydraulics import Hydraulics
from calcs.design.regions import Regions
from calcs.design.relaxation import Pattern, Relaxation
from calcs.design.results import Ending
from calcs.design.space import Design, Space, Trial
from calcs.design.tabu import StandIn, Walk

_MOST_ENUMERATED = 1500
# The most pipes whose curved laws a surrogate keeps.
_WINDOW = 600
_IDLE_ROUNDS_PER_GROUP = 4
_DIVERSIONS = 12
_SWEEPS = 3
_REGION = 60
_STEPS_PER_GROUP = 4


class Outcome(NamedTuple):
    best: Trial
    ending: Ending


class Search:
    """Its path depends on the seed alone; the budget decides how far along it gets."""

    def __init__(
        self,
        space: Space,
        hydraulics: Hydraulics,
        seed: int,
        budget: Budget,
        describe: Callable[[Trial], str],
    ) -> None:
        self.space, self.hydraulics, self.budget, self.describe = (
            space,
            hydraulics,
            budget,
            describe,
        )
        self.random = np.random.default_rng(seed)
        self.relaxation = Relaxation(space, hydraulics, budget)
        self.regions = Regions(space, self.random)
        self._usual_lifts = np.minimum(space.most_lifts, 50.0)
        self.best = space.trial(Design(space.option_counts - 1, self._usual_lifts), None)
        self._pattern: Pattern | None = None
        self._failed_diversions = 0

    def run(self) -> Outcome:
        with np.errstate(all="ignore"):
            ending = self._search()
        return Outcome(self.best, ending)

    def _search(self) -> Ending:
        space, budget = self.space, self.budget
        largest = self._try(self.best.design)
        present = self.hydraulics.network.diameter[space.sized]
        by_group = present[np.searchsorted(space.group, np.arange(space.group_count))]
        self._try(Design(self.relaxation.rounded(by_group, 0.5), self.best.design.lifts))
        branched = flows_are_fixed(space, self.hydraulics, largest)
        idle = rounds = 0
        while not budget.spent():
            before = self.best
            if branched and rounds == (space.group_count > 50) and self._solve_branched(largest):
                return "proven"
            self._round(rounds, branched)
            rounds, idle = rounds + 1, idle + 1 if self.best is before else 0
            if idle == 1 and self._enumerate():
                return "proven"
            if idle > max(_IDLE_ROUNDS_PER_GROUP * space.group_count, rounds - idle):
                return "settled"
        return "cancelled" if budget.cancelled else "time"

    def _try(self, design: Design) -> Trial:
        """Check a design with the full solver, and keep it if it is the best so far."""
        space = self.space
        bores = space.group_bores(design.options)[space.group]
        trial = space.trial(design, self.hydraulics.solve(bores, design.lifts))
        if len(design.lifts):
            trial = self.relaxation.fit_lifts(trial)
        if trial.beats(self.best):
            self.best, self.budget.message = trial, self.describe(trial)
        return trial

    def _solve_branched(self, about: Trial) -> bool:
        budget = self.budget
        found = cheapest_for_flows(
            self.space, self.hydraulics, about, budget, budget.seconds_left / 2
        )
        return found is not None and self._try(found[0]).fault == 0 and found[1]

    def _enumerate(self) -> bool:
        """Where few designs have cheaper pipes than the best has in all, solve every one."""
        best = self.best
        designs = designs_under(
            self.space, np.inf if best.fault else best.cost * (1 - 1e-9), _MOST_ENUMERATED
        )
        if designs is None:
            return False
        for options in designs:
            if self.budget.spent():
                return False
            if not self.best.fault and self.space.pipe_cost(options) >= self.best.cost:
                break
            self._try(Design(options, best.design.lifts))
        # Pump heads are fitted by steps, which proves nothing.
        return not len(best.design.lifts)

    def _round(self, number: int, branched: bool) -> None:
        space, random = self.space, self.random
        pattern = self._explore(0 if branched or not number else min(2 * number, _DIVERSIONS))
        if pattern is None:
            start = Design(random.integers(space.option_counts), self._usual_lifts)
        else:
            upwards = random.uniform(0.4, 0.7) if len(space.sized) <= _WINDOW else 0.98
            start = Design(self.relaxation.rounded(pattern.bores, upwards), pattern.lifts)
            if not number:
                self._try(Design(self.relaxation.rounded(pattern.bores, 0.98), pattern.lifts))
        self._polish(self._try(start))
        if number:
            self._polish(self.best)

    def _explore(self, diversions: int) -> Pattern | None:
        """Go on looking for patterns of flow, and return the best of those met on the way."""
        space, random, relaxation = self.space, self.random, self.relaxation
        patience = 6 + 2 * self.regions.loop_count
        if self._pattern is None or self._failed_diversions > patience:
            middle = relaxation.bores[np.arange(space.group_count), space.option_counts * 2 // 3]
            spread = 0.5 if self._pattern or self.relaxation.steps else 0.0
            bores = middle * random.lognormal(0, spread, space.group_count)
            self._pattern = relaxation.settle(bores, self.best.design.lifts)
            self._failed_diversions = 0
        for _ in range(diversions):
            if self._pattern is None or self.budget.spent():
                break
            self._failed_diversions += 1
            merit, other = self._pattern.merit, relaxation.diverted(self._pattern, random)
            found = None if other is None else relaxation.settle(other, self._pattern.lifts, merit)
            if found and found.merit < merit:
                if found.merit < merit - 2e-4 * abs(merit):
                    self._failed_diversions = 0
                self._pattern = found
        return self._pattern

    def _polish(self, trial: Trial) -> Trial:
        """Walk in one region after another, until each group has had a few turns."""
        space, random, count = self.space, self.random, self.space.group_count
        whole = len(space.sized) <= _WINDOW and space.is_pipe.sum() <= _WINDOW
        stand_in, turns = None, 0
        while turns < _SWEEPS * count and trial.states is not None and not self.budget.spent():
            size = _WINDOW if trial.fault else int(random.integers(_REGION // 4, _REGION))
            groups, window = self.regions.around(
                trial, size, _WINDOW if whole or trial.fault else 250
            )
            turns += max(len(groups), 5) if not trial.fault else max(len(groups) // 2, 5)
            try:
                if stand_in is None or not whole:
                    stand_in = StandIn(space, self.hydraulics, trial, window)
            except (RuntimeError, ValueError):  # a singular matrix
                break
            steps = _STEPS_PER_GROUP * min(max(len(groups), 15), 80)
            walk = Walk(space, stand_in, trial, groups, int(random.choice((1, 1, 2, 3))))
            for design in walk.run(steps, random, self.budget)[:-4:-1]:
                checked = self._try(design)
                if checked.beats(trial):
                    trial = checked
                    break
        return trial
