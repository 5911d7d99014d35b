"""Where the excursions of a chain begin, when the event is stationary.

The long-run share of time in the target is the time there in one cycle from empty to empty, over the mean
length of a cycle. A system of many queues may hardly ever empty. Its excursions then leave a set A of low
totals:

    P = E[1(X in A) × (rate of leaving X) × (time in the target from X until a jump ends in A)]

with X stationary, which only a warm-up can provide.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..._base.errors import ComputationError
from ..._geometry.polyhedra import Vector
from ..compiled import enabled_rates
from ..jumps import JumpTable
from . import clock
from .system import Beginning, Swarm

Run = Callable[[Swarm, int, float, np.random.Generator], int]
"""`Chain.run`."""

_LONGEST_CYCLE = 2000
"""The mean number of jumps beyond which cycles are too dear."""
_PILOTS, _CHAINS = 256, 8
_MOST_PILOT_EVENTS = 10**8
_SAFETY = 8
"""The warm-up is this many times as long as the mean total took to stop rising."""


@dataclass(frozen=True)
class Cycles:
    """Exact: excursions begin at empty, and plain cycles give the length."""

    queues: int
    floor: float = 0.0
    notes: tuple[str, ...] = ()

    def begin(self, run: Run, generator: np.random.Generator, count: int) -> Beginning:
        time, events = self.plain(run, generator, count)
        return Beginning(Swarm.at(np.zeros((count, self.queues)), -math.log(count)), events, time / count)

    def plain(
        self, run: Run, generator: np.random.Generator, count: int, most: float = math.inf
    ) -> tuple[float, int]:
        """The time and the jumps of `count` cycles, given up after `most` jumps."""
        swarm, time, events = Swarm.at(np.zeros((count, self.queues))), 0.0, 0
        while len(swarm.clocks) and events <= most:
            clock.check()
            events += run(swarm, _LONGEST_CYCLE, math.inf, generator)
            time += swarm.clocks[swarm.log_weights == -math.inf].sum()
            swarm = swarm.running()
        return time, events


@dataclass(frozen=True, eq=False)
class WarmUp:
    """Excursions begin from snapshots of a few long runs, taken after the time `time`."""

    table: JumpTable
    time: float
    floor: float
    notes: tuple[str, ...] = (
        "The system hardly ever empties, so its steady state was reached by a warm-up; "
        "the interval leaves out any error from that.",
    )

    def begin(self, run: Run, generator: np.random.Generator, count: int) -> Beginning:
        chains, events, snapshots = Swarm.at(np.zeros((_CHAINS, self.table.jumps.shape[1]))), 0, []
        for until in np.linspace(self.time, 2 * self.time, math.ceil(count / _CHAINS)):
            clock.check()
            events += run(chains, 0, until, generator)
            snapshots.append(chains.states.copy())
        states = np.concatenate(snapshots)
        low = states[states.sum(axis=1) <= self.floor]
        return Beginning(Swarm.at(low, np.log(_leaving(self.table, low) / len(states))), events)


def steady_state(run: Run, table: JumpTable) -> Cycles | WarmUp:
    """Cycles if they are short enough. The trial runs have a fixed seed, so the choice is always the same."""
    generator, queues = np.random.default_rng(0), table.jumps.shape[1]
    most = _PILOTS * _LONGEST_CYCLE
    time, events = Cycles(queues).plain(run, generator, _PILOTS, most)
    if math.isinf(time):
        raise ComputationError("the system comes to a state that it never leaves; give the event a time")
    if events <= most:
        return Cycles(queues)
    chains = Swarm.at(np.zeros((_PILOTS, queues)))
    time, events, before = 16 / _leaving(table, chains.states[:1])[0], 0, -math.inf
    while events < _MOST_PILOT_EVENTS:
        time *= 2
        events += run(chains, 0, time, generator)
        totals = chains.states.sum(axis=1)
        if totals.mean() < before + totals.std() / math.sqrt(_PILOTS):
            return WarmUp(table, _SAFETY * time, float(np.median(totals)))
        before = totals.mean()
    raise ComputationError("the system neither empties nor settles in a trial run; give the event a time")


def _leaving(table: JumpTable, states: Vector) -> Vector:
    rates = np.empty(len(table.rates))
    return np.array([enabled_rates(table, state, rates) for state in states.astype(np.int64)])
