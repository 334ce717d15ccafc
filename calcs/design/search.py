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
_MOST_DIVERSIONS = 40
# Diversions that may fail, for each loop, before a fresh start.
_PATIENCE = 2
# A new design is worked on while each sweep closes this share of its gap to the best.
_PACE = 0.5
# The most groups that one walk changes, unless it has a fault to mend.
_REGION = 60
_STEPS_PER_GROUP = 4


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
            if idle > max(4 + space.group_count**2 / 6, rounds - idle):
                return "settled"
        return "cancelled" if budget.cancelled else "time"

    def _try(self, design: Design) -> Trial:
        """Check a design with the full solver, and keep it if it is the best so far."""
        trial = self.relaxation.fit_lifts(design)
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
        space, random, rounded = self.space, self.random, self.relaxation.rounded
        diversions = min(2 + self.regions.loop_count, _MOST_DIVERSIONS)
        pattern = self._explore(diversions if number and not branched else 0)
        rival = self.best
        if pattern is None:
            start = Design(random.integers(space.option_counts), self._usual_lifts)
        else:
            upwards = random.uniform(0.4, 0.8) if len(space.sized) <= _WINDOW else 0.98
            start = Design(rounded(pattern.bores, upwards), pattern.lifts)
            if not number:
                self._round_safely(pattern)
        # A pattern that costs more than the best design is still tried now and then, as the
        # relaxation is a poor guide where sizes are few or pipes may be left unbuilt.
        if pattern is None or rival.fault or pattern.merit < rival.cost or number % 3 == 0:
            trial = self._sweep(self._try(start), 0.5 if number else 0.2)
            while number:
                before, trial = trial, self._sweep(trial, 1)
                catching_up = before.cost - trial.cost > _PACE * (trial.cost - rival.cost)
                if trial is before or not (catching_up or before.fault) or self.best is trial:
                    break
        if number:
            self._sweep(self.best, 1)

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

    def _sweep(self, trial: Trial, sweeps: float) -> Trial:
        """Walk in one region after another, until each group has had about `sweeps` turns."""
        space, random = self.space, self.random
        whole = space.is_pipe.sum() <= _WINDOW
        stand_in, turns = None, 0
        while turns < sweeps * space.group_count and trial.states and not self.budget.spent():
            size = int(random.integers(_REGION // 4, _REGION))
            reach = int(random.choice((1, 1, 2, 3)))
            if trial.fault and space.group_count > size:
                # A fault is mended most cheaply with many pipes to choose from.
                size, reach = _WINDOW if whole else 2 * size, 1 + (space.group_count < _REGION)
            groups, window = self.regions.around(trial, size, _WINDOW if whole else _WINDOW // 2)
            turns += min(len(groups), _REGION)
            if stand_in is None or not whole:
                try:
                    stand_in = StandIn(space, self.hydraulics, trial, window)
                except (RuntimeError, ValueError):  # a singular matrix
                    break
            steps = _STEPS_PER_GROUP * min(max(len(groups), 15), _REGION)
            walk = Walk(space, stand_in, trial, groups, reach)
            for design in walk.run(steps, random, self.budget)[:-4:-1]:
                checked = self._try(design)
                if checked.beats(trial):
                    trial = checked
                    break
        return trial
