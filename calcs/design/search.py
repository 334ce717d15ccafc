"""The search for the cheapest design: find good patterns of flow, then stocked sizes for them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from calcs.design.budget import Budget
from calcs.design.exact import cheapest_for_flows, designs_under, flows_are_fixed
from calcs.design.hydraulics import Hydraulics
from calcs.design.polish import WINDOW, Polisher
from calcs.design.regions import Regions
from calcs.design.relaxation import Pattern, Relaxation
from calcs.design.results import Ending
from calcs.design.space import Design, Space, Trial

_MOST_ENUMERATED = 1500
_TRIED_VELOCITIES = (0.05, 0.15, 0.3, 0.5, 0.7, 1.0, 1.4, 2.0, 3.0)
_MOST_DIVERSIONS = 40
# Diversions that may fail, for each loop, before a fresh start.
_PATIENCE = 2
# A new design is worked on while each sweep closes this share of its gap to the best.
_PACE = 0.5


class Outcome(NamedTuple):
    best: Trial
    ending: Ending


class Search:
    """The seed decides its path, until the budget begins to run out."""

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
        self.polisher = Polisher(space, hydraulics, self.regions, budget, self._try)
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
        if len(space.sized) > WINDOW:
            self._size_by_velocity()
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
            if idle > max(4 + space.group_count**2 / 6, rounds - idle):
                return "settled"
        return "cancelled" if budget.cancelled else "time"

    def _try(self, design: Design) -> Trial:
        """Check a design with the full solver, and keep it if it is the best so far."""
        trial = self.relaxation.fit_lifts(design)
        if trial.beats(self.best):
            self.best, self.budget.message = trial, self.describe(trial)
        return trial

    def _size_by_velocity(self) -> None:
        """A fair design from a few solves, for a network whose first linear program is slow."""
        space = self.space
        for velocity in _TRIED_VELOCITIES:
            if self.best.states is None or self.budget.spent():
                return
            flow = np.zeros(space.group_count)
            for state in self.best.states:
                np.maximum.at(flow, space.group, np.abs(state.flow[space.sized]))
            options = self.relaxation.rounded(np.sqrt(4 / np.pi * flow / velocity), 0.98)
            self._try(Design(np.maximum(options, space.smallest_built), self.best.design.lifts))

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
        # Pump heads are fitted by steps, and a design that was not solved is not ruled out.
        proven = not len(best.design.lifts)
        for options in designs:
            if self.budget.spent():
                return False
            if not self.best.fault and self.space.pipe_cost(options) >= self.best.cost:
                break
            proven &= self._try(Design(options, best.design.lifts)).states is not None
        return proven

    def _round(self, number: int, branched: bool) -> None:
        space, random, rounded = self.space, self.random, self.relaxation.rounded
        diversions = min(2 + self.regions.loop_count, _MOST_DIVERSIONS)
        pattern = self._explore(diversions if number and not branched else 0)
        rival = self.best
        if pattern is None:
            start = Design(random.integers(space.option_counts), self._usual_lifts)
        else:
            upwards = random.uniform(0.4, 0.8) if len(space.sized) <= WINDOW else 0.98
            start = Design(rounded(pattern.bores, upwards), pattern.lifts)
            if not number:
                self._round_safely(pattern)
        # A pattern that costs more than the best design is still tried now and then, as the
        # relaxation is a poor guide where sizes are few or pipes may be left unbuilt.
        if pattern is None or rival.fault or pattern.merit < rival.cost or number % 3 == 0:
            trial = self.polisher.sweep(self._try(start), 0.5 if number else 0.2)
            while number:
                before, trial = trial, self.polisher.sweep(trial, 1)
                catching_up = before.cost - trial.cost > _PACE * (trial.cost - rival.cost)
                if trial is before or not (catching_up or before.fault) or self.best is trial:
                    break
        if number:
            self.polisher.sweep(self.best, 1)

    def _round_safely(self, pattern: Pattern) -> None:
        """Round up ever more boldly, so as to have a fair design in hand early."""
        space = self.space
        options = self.relaxation.rounded(pattern.bores, 0.98)
        for more in (0, options > space.smallest_built, 1):
            design = Design(np.minimum(options + more, space.option_counts - 1), pattern.lifts)
            if not self._try(design).fault:
                return

    def _explore(self, diversions: int) -> Pattern | None:
        """Go on looking for patterns of flow, and return the best since the last fresh start."""
        space, random, relaxation = self.space, self.random, self.relaxation
        if (
            self._pattern is None
            or self._failed_diversions > 4 + _PATIENCE * self.regions.loop_count
        ):
            middle = relaxation.bores[np.arange(space.group_count), space.option_counts * 2 // 5]
            bores = middle * random.lognormal(0, 0.5 if relaxation.steps else 0, space.group_count)
            self._pattern = relaxation.settle(bores, self.best.design.lifts)
            self._failed_diversions = 0
        leave = 0.6 * self.budget.seconds_left
        for _ in range(diversions):
            if self._pattern is None or self.budget.spent() or self.budget.seconds_left < leave:
                break
            self._failed_diversions += 1
            merit, other = self._pattern.merit, relaxation.diverted(self._pattern, random)
            found = None if other is None else relaxation.settle(other, self._pattern.lifts, merit)
            if found and found.merit < merit:
                if found.merit < merit - 2e-4 * abs(merit):
                    self._failed_diversions = 0
                self._pattern = found
        return self._pattern
