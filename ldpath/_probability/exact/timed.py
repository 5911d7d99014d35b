"""Fixed times and deadlines: the law of the chain is carried forward from the start.

In continuous time this is uniformisation. With Λ the greatest total rate, the chain is one in steps, whose
number by time t is Poisson with mean Λt.
"""

import math

import numpy as np

from ..._geometry.polyhedra import Vector
from .chain import REWARDS, Chain
from .limits import Budget
from .poisson import log_poisson, log_poisson_tail
from .sweeps import Sweeps, sweep_work


def after_slots(chain: Chain, slots: int, budget: Budget) -> Vector:
    """The logarithm of each exit's probability so far, and of each reward's present mean."""
    budget.require(slots * sweep_work(chain))
    count = chain.start + 1
    steps = _Steps(chain, np.zeros(count), np.ones(count))
    while steps.taken <= slots:
        rows = steps.take(slots + 1 - steps.taken, slots + 1, budget)
    return rows[-1]


def after_time(
    chain: Chain, time: float, wanted: int, tolerance: float, budget: Budget
) -> tuple[Vector, float]:
    """The same in continuous time, and a bound on the relative error of the `wanted` outcome."""
    totals = chain.total_weights()
    rate = totals[:-1].max() or 1 / time
    mean = rate * time
    budget.require(mean * sweep_work(chain))
    kept, gains = 1 - totals / rate, np.full(len(totals), 1 / rate)
    kept[: chain.outcomes], kept[-1], gains[:REWARDS] = 0.0, 0.0, 1.0
    steps, sums = _Steps(chain, kept, gains), np.full(chain.outcomes, -np.inf)
    while True:
        first = steps.taken
        rows = steps.take(max(int(mean) - first, first // 32, 16), mean + 6 * math.sqrt(mean) + 16, budget)
        weights = log_poisson(np.arange(first, steps.taken), mean)
        sums = np.logaddexp(sums, np.logaddexp.reduce(rows + weights[:, None]))
        excess = log_poisson_tail(steps.taken, mean) - sums[wanted]
        if excess <= math.log(tolerance):
            return sums, math.exp(excess)


class _Steps:
    """The outcomes after 0, 1, 2, ... steps."""

    def __init__(self, chain: Chain, kept: Vector, gains: Vector) -> None:
        self._sweeps = Sweeps(chain, kept, gains, in_place=chain.halfway > 0)
        first = chain.sources == chain.start
        self._sweeps.put(chain.targets[first], chain.log_weights[chain.codes[first]])
        self._exited = np.full(chain.outcomes - REWARDS, -np.inf)
        self.taken = 0

    def take(self, most: int, expected: float, budget: Budget) -> Vector:
        """The next rows, `most` at most. About `expected` are needed in all."""
        rows = self._sweeps.run(min(most, self._sweeps.batch))
        exited = np.logaddexp.accumulate(np.vstack([self._exited, rows[:, REWARDS:]]))
        rows[:, REWARDS:], self._exited = exited[:-1], exited[-1]
        self.taken += len(rows)
        budget.spend(len(rows) * self._sweeps.work, min(self.taken / expected, 1.0))
        return rows
