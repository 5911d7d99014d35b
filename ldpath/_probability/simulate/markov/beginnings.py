"""Where the tilted runs of a sample begin.

Mostly that is the event's start. But a tilted run should not spend its time among the system's usual states,
its *home*. So an event that can happen at any time is split by the last visit to home before it:

    P = E[Σ over the real system's visits X to home  (what is gained from X until a jump ends at home)],

in a busy period, or for each unit of time in a steady state.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ...._geometry.polyhedra import Vector
from ...tables import Integers
from .kernel import RUNNING, WeightedRuns
from .limits import RUNS_PER_PERIOD, SNAPSHOTS_PER_RUN, WARM_RUNS
from .plain import LatticeChain
from .rules import Home, RunRules


class Outset(NamedTuple):
    """The probability is the mean of all that the runs gain, over the mean of the sum of the `lengths`."""

    runs: WeightedRuns
    lengths: Vector
    events: int


@dataclass(frozen=True, eq=False)
class Beginning(ABC):
    chain: LatticeChain
    rules: RunRules
    """For the tilted runs."""
    state: Integers

    notes: ClassVar[tuple[str, ...]] = ()
    is_shared: ClassVar[bool] = False
    """Whether the runs of an outset depend on each other and make one sample. If not, each has a length."""

    @abstractmethod
    def outset(self, count: int, generator: np.random.Generator) -> Outset:
        """About `count` runs."""

    def _runs(self, count: int) -> WeightedRuns:
        return WeightedRuns.at(np.tile(self.state, (count, 1)))


class FromStart(Beginning):
    """Each run begins at the state."""

    def outset(self, count: int, generator: np.random.Generator) -> Outset:
        return Outset(self._runs(count), np.ones(count), 0)


class Cycles(Beginning):
    """A steady state whose home is one state: the reward in a cycle over the mean length of a cycle."""

    def outset(self, count: int, generator: np.random.Generator) -> Outset:
        cycles = self._runs(count)
        _, events = self.chain.sound_run(self.rules, cycles, generator)
        return Outset(self._runs(count), cycles.times, events)


@dataclass(frozen=True, eq=False)
class WarmUp(Beginning):
    """A steady state in which no one state is common. Visits come from a few long runs, after `time`."""

    time: float

    is_shared = True
    notes = (
        "The system hardly ever returns to one state, so its steady state was reached by a warm-up; "
        "the interval leaves out any error from that.",
    )

    def outset(self, count: int, generator: np.random.Generator) -> Outset:
        long_runs, endless = self._runs(WARM_RUNS), self.rules._replace(home=Home.nowhere())
        events, snapshots = 0, []
        for until in np.linspace(self.time, 2 * self.time, math.ceil(SNAPSHOTS_PER_RUN * count / WARM_RUNS)):
            events += self.chain.sound_run(endless, long_runs, generator, until=until)[1]
            snapshots.append(long_runs.states.copy())
        states = np.concatenate(snapshots)
        visits = states[self.rules.home.holds(states)]
        return Outset(
            WeightedRuns.at(visits, np.log(self.chain.leaving(visits))),
            np.array([float(len(states))]),
            events,
        )


@dataclass(frozen=True, eq=False)
class LongPeriods(Beginning):
    """Busy periods of `length` steps on average, far more than the rise to the target. There is no bias."""

    length: float

    is_shared = True

    def outset(self, count: int, generator: np.random.Generator) -> Outset:
        periods = math.ceil(count / RUNS_PER_PERIOD)
        gap = math.ceil(self.length / (RUNS_PER_PERIOD * SNAPSHOTS_PER_RUN))
        until_empty = self.rules._replace(home=Home(self.rules.home.centre, 0))
        runs, steps, events, snapshots = self._runs(periods), int(generator.integers(gap)) + 1, 0, []
        while len(runs.times):
            outcomes, jumps = self.chain.sound_run(until_empty, runs, generator, most_steps=steps)
            runs, steps, events = runs.take(outcomes == RUNNING), gap, events + jumps
            snapshots.append(runs.states.copy())
        states = np.concatenate(snapshots)
        visits = states[self.rules.home.holds(states) & ~until_empty.home.holds(states)]
        weights = np.array([periods, *[gap] * len(visits)])
        return Outset(
            WeightedRuns.at(np.vstack([self.state, visits]), np.log(weights)),
            np.array([float(periods)]),
            events,
        )
