"""Improving a design of stocked sizes, one region of the network at a time."""

from collections.abc import Callable

import numpy as np

from calcs.design.budget import Budget
from calcs.design.hydraulics import Hydraulics
from calcs.design.regions import Regions
from calcs.design.space import Design, Space, Trial
from calcs.design.tabu import StandIn, Walk
from calcs.network.arrays import Indices

# The most pipes whose curved laws a surrogate keeps.
WINDOW = 600
# The most groups that one walk changes, unless it has a fault to mend.
_REGION = 60
_STEPS_PER_GROUP = 4
_CHECKED_PER_WALK = 3


class Polisher:
    """`check` solves a design with the full solver."""

    def __init__(
        self,
        space: Space,
        hydraulics: Hydraulics,
        regions: Regions,
        budget: Budget,
        check: Callable[[Design], Trial],
    ) -> None:
        self.space, self.hydraulics, self.regions = space, hydraulics, regions
        self.random, self.budget, self.check = regions.random, budget, check
        self._stand_in: StandIn | None = None

    def sweep(self, trial: Trial, sweeps: float) -> Trial:
        """Work on one region after another, until each group has had about `sweeps` turns."""
        space, random, exact = self.space, self.random, self.hydraulics.only_pipes
        whole = space.is_pipe.sum() <= WINDOW
        self._stand_in, turns = None, 0
        while turns < sweeps * space.group_count and trial.states and not self.budget.spent():
            size = int(random.integers(_REGION // 4, _REGION))
            reach = int(random.choice((1, 1, 2, 3)))
            if trial.fault and space.group_count > size:
                # A fault is mended most cheaply with many pipes to choose from.
                size, reach = WINDOW if whole else 2 * size, 1 + (space.group_count < _REGION)
            groups, window = self.regions.around(trial, size, WINDOW if whole else WINDOW // 2)
            turns += min(len(groups), _REGION)
            if not (whole and exact):
                self._stand_in = None
            found, missed = self._walk(trial, groups, window, reach)
            if missed and missed.states and not exact and not found.beats(trial):
                # A valve or a pump has left the range where it was linear: go on from there.
                self._stand_in = None
                mended = self._walk(missed, groups, window, reach)[0]
                found = self._nudge(mended if mended.beats(found) else found, groups)
            trial = found
        return trial

    def _walk(
        self, trial: Trial, groups: Indices, window: Indices, reach: int
    ) -> tuple[Trial, Trial | None]:
        """The best design so far, and the walk's own best if the full solver found it worse."""
        if self._stand_in is None:
            try:
                self._stand_in = StandIn(self.space, self.hydraulics, trial, window)
            except (RuntimeError, ValueError):  # a singular matrix
                return trial, trial
        steps = _STEPS_PER_GROUP * min(max(len(groups), 15), _REGION)
        if trial.fault and not self.hydraulics.only_pipes and len(groups) < _REGION:
            # Flows that pumps and valves share out leave few feasible designs, far apart.
            steps, reach = 5 * steps, int(self.random.integers(1, 4))
        walk = Walk(self.space, self._stand_in, trial, groups, reach)
        missed = None
        for design in walk.run(steps, self.random, self.budget)[::-1][:_CHECKED_PER_WALK]:
            checked = self.check(design)
            if checked.beats(trial):
                return checked, missed
            missed = missed or checked
        return trial, missed

    def _nudge(self, trial: Trial, groups: Indices) -> Trial:
        """Move single groups by one size, and then pairs, with the full solver alone to judge."""
        space, random = self.space, self.random
        singles = [
            ([group], [step]) for group in random.permutation(groups)[:_REGION] for step in (-1, 1)
        ]
        pairs = [(pair.tolist(), [-1, 1]) for pair in random.choice(groups, (len(singles), 2))]
        for moved, steps in singles + pairs:
            if self.budget.spent():
                break
            options = trial.design.options.copy()
            np.add.at(options, moved, steps)
            offered = (options >= 0).all() and (options < space.option_counts).all()
            if offered and (trial.fault or space.pipe_cost(options) < trial.cost):
                checked = self.check(Design(options, trial.design.lifts))
                trial = checked if checked.beats(trial) else trial
        return trial
