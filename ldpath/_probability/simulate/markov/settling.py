"""Trial runs of the real system, which find its home and choose how samples begin.

Their seed is fixed, so the choice is always the same.
"""

import math

import numpy as np

from ...._base.errors import ComputationError
from ...._system.event import Timing
from ...scaled import ScaledEvent
from ...tables import Integers
from . import limits
from .beginnings import Beginning, Cycles, FromStart, LongPeriods, WarmUp
from .grid import marks_of
from .kernel import FAULTY, RUNNING, WeightedRuns
from .plain import LatticeChain
from .rules import Home, RunRules


class TrialRuns:
    """Counts the jumps of them all in `events`."""

    def __init__(self, chain: LatticeChain, event: ScaledEvent) -> None:
        self.events = 0
        self._chain, self._event, self._rules = chain, event, RunRules.of(event)
        self._start, self._generator = event.start.astype(np.int64), np.random.default_rng(0)

    def beginning(self) -> Beginning:
        if self._event.timing == Timing.STATIONARY:
            return self._steady_state()
        long_periods = self._long_periods() if self._event.timing == Timing.BUSY_PERIOD else None
        return long_periods or FromStart(self._chain, self._rules, self._start)

    def other_resting_place(self, beginning: Beginning) -> Integers | None:
        """Queues near which the system stays, far from home. Only thresholds can make such a place."""
        queues = self._event.queues
        marks = list(marks_of(self._chain.system, self._event, with_event=False).values())
        highest = max(abs(mark) for own in marks for mark in own)
        if self._event.timing != Timing.STATIONARY or highest <= 1:
            return None
        choices = [
            [round(level) for mark in (*own, highest) for level in (mark, 1.5 * mark)] for own in marks
        ]
        corners = [self._generator.choice(own, limits.TRIAL_RUNS) for own in choices[:queues]]
        for corner in np.unique(np.maximum(corners, 0).T, axis=0)[: limits.TRIAL_RUNS]:
            resting = self._stalled(beginning.rules, np.append(corner, beginning.state[queues:]))
            if resting is not None:
                return resting[:queues]
        return None

    def _stalled(self, rules: RunRules, state: Integers) -> Integers | None:
        """Where most runs from `state` stay, if they neither come home nor draw nearer."""
        runs = WeightedRuns.at(np.tile(state, (limits.STALL_RUNS, 1)))
        for steps in limits.STALL_STEPS:
            before = rules.home.distances(runs.states)
            outcomes, jumps = self._chain.run(rules, runs, self._generator, most_steps=steps)
            self.events += jumps
            falls = (before - rules.home.distances(runs.states))[outcomes == RUNNING]
            runs = runs.take(outcomes == RUNNING)
        if 2 * len(falls) <= limits.STALL_RUNS or falls.mean() > 3 * falls.std() / math.sqrt(len(falls)):
            return None
        return np.asarray(np.median(runs.states, axis=0).astype(np.int64))

    def _long_periods(self) -> LongPeriods | None:
        """If many busy periods are long, but all end, and the start is among their lower states."""
        runs, before = self._runs(self._start), self.events
        runs = runs.take(self._run(self._rules, runs, most_steps=limits.LONGEST_CYCLE) == RUNNING)
        # Long stays among a few states, as with one very slow server, are better left to the tilted runs.
        if len(np.unique(runs.states, axis=0)) < limits.LONG_SHARE * limits.TRIAL_RUNS:
            return None
        empty = self._rules.home
        home = Home(empty.centre, int(np.median(empty.distances(runs.states))))
        if not home.radius or not home.holds(self._start):
            return None
        if (self._run(self._rules, runs, most_steps=limits.LONGEST_PERIOD) == RUNNING).any():
            return None
        length = (self.events - before) / limits.TRIAL_RUNS
        return LongPeriods(self._chain, self._rules._replace(home=home), self._start, length)

    def _steady_state(self) -> Beginning:
        runs = self._runs(self._start)
        time, snapshots = self._settle(runs), []
        for until in np.linspace(time, 2 * time, limits.SNAPSHOTS):
            self._run(self._rules, runs, until=until)
            snapshots.append(runs.states.copy())
        seen = np.concatenate(snapshots)
        states, counts = np.unique(seen, axis=0, return_counts=True)
        entries = counts * self._chain.leaving(states)
        busiest, before = states[entries.argmax()], self.events
        rules = self._rules._replace(home=Home(busiest, 0))
        if entries.sum() <= limits.LONGEST_CYCLE * entries.max():
            outcomes = self._run(rules, self._runs(busiest), most_steps=limits.LONGEST_PERIOD)
            if (outcomes != RUNNING).all() and self.events - before <= limits.LONGEST_CYCLE * len(outcomes):
                return Cycles(self._chain, rules, busiest)
        centre = np.median(seen[:, : self._event.queues], axis=0).astype(np.int64)
        home = Home(centre, int(np.median(Home(centre, 0).distances(seen))))
        return WarmUp(self._chain, rules._replace(home=home), busiest, limits.WARM_UP_SAFETY * time)

    def _settle(self, runs: WeightedRuns) -> float:
        """Double the time until the mean total of the queues stands still, and return it."""
        time, before = limits.FIRST_SETTLING / (self._chain.leaving(runs.states[:1])[0] or 1.0), math.inf
        self._chain.require_sound(runs, np.full(len(runs.times), FAULTY if math.isnan(time) else RUNNING))
        while self.events < limits.MOST_SETTLING_EVENTS:
            time *= 2
            self._run(self._rules, runs, until=time)
            if not self._chain.leaving(runs.states).all():
                raise ComputationError(
                    "the system comes to a state that it never leaves; give the event a time"
                )
            totals = runs.states[:, : self._event.queues].sum(axis=1)
            if abs(totals.mean() - before) <= 2 * totals.std() / math.sqrt(len(totals)):
                return float(time)
            before = totals.mean()
        raise ComputationError("the system does not settle in a trial run; give the event a time")

    def _runs(self, state: Integers) -> WeightedRuns:
        return WeightedRuns.at(np.tile(state, (limits.TRIAL_RUNS, 1)))

    def _run(self, rules: RunRules, runs: WeightedRuns, **bounds: float) -> Integers:
        outcomes, jumps = self._chain.sound_run(rules, runs, self._generator, **bounds)
        self.events += jumps
        return outcomes
