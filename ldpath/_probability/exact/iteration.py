"""Where a chain too wide to eliminate ends, and what it earns on the way, by iteration with a proved error.

The mean times x spent in the states balance each state's flows: x A = b, where A⁻¹ has no negative entry.
Each cycle corrects a guess y block by block (aggregation.py), and then makes some Gauss–Seidel sweeps. If the
last changed no entry by more than a share δ, no state is out of balance by more than δ times its flow.

What that does to y is found by solving once more, with each state left for good at a share ε of its rate.
That gives u, out of balance by a share ρ < ε, so (x − u) A is at least ε − ρ times u's flows. With R the
greatest y/u and κ = δR/(ε − ρ), it follows that |x − y| ≤ κ (x − u) ≤ κ (y − u)/(1 − κ) in every state. So
every outcome has a bound on its relative error, however small it is.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from ..._geometry.polyhedra import Vector
from .aggregation import Aggregation
from .chain import Chain
from .limits import (
    FIRST_AIM,
    LEAVING,
    NOISE,
    PATIENCE,
    PLAIN_STEP,
    ROUNDING,
    SWEEPS_PER_CYCLE,
    USUAL_SWEEPS,
    Budget,
)
from .sweeps import Sweeps, sweep_work
from .wide import Wide


class Iteration:
    """The iteration for one chain, in which every state must lead to an exit."""

    def __init__(self, chain: Chain, tolerance: float, budget: Budget) -> None:
        self._chain, self._tolerance, self._budget = chain, tolerance, budget
        self._states = slice(chain.outcomes, chain.start)
        self._rates = chain.total_weights()
        self._rates[: chain.outcomes] = 1.0
        kept, self._gains = np.zeros(chain.start + 1), 1 / self._rates
        kept[-1] = 1.0
        self._sweeps, self._aggregation = Sweeps(chain, kept, self._gains, in_place=True), Aggregation(chain)
        self._spent = self._allowed = 0.0
        self._outcomes = np.empty(0)
        self._steps = self._solve()
        self.found: tuple[Vector, float] = (self._outcomes, math.inf)
        """The outcomes' logarithms, and a bound on their relative error."""

    @staticmethod
    def usual_work(chain: Chain) -> float:
        return USUAL_SWEEPS * PLAIN_STEP * sweep_work(chain)

    def run(self, work: float) -> bool:
        """Go on until `work` steps are spent in all or rounding stops it. Was the tolerance met?"""
        self._allowed = work
        while self._spent < work and next(self._steps, False):
            pass
        return self.found[1] <= self._tolerance

    def _solve(self) -> Iterator[bool]:
        """The whole computation, which yields after each run of sweeps so that `run` can pause it."""
        times, aim = self._sweeps.values, FIRST_AIM * min(self._tolerance, FIRST_AIM)
        self._sweeps.put(np.array([self._chain.start]), np.zeros(1))
        while not times.mantissas[self._states].all():
            yield from self._sweep(SWEEPS_PER_CYCLE // 2)
        spread = math.inf
        while True:
            imbalance = yield from self._balance(aim)
            outcomes = self._outcomes
            if spread > 2:
                lower, margin = yield from self._with_leaving(LEAVING * imbalance)
            spread = max(times.greatest_ratio(lower, self._states), 1.0)
            share = imbalance * spread / margin if margin > 0 else math.inf
            error = share / (1 - share) * (1 - 1 / spread) + imbalance if share < 1 else math.inf
            self.found = outcomes, error
            if error <= self._tolerance or imbalance > aim or imbalance <= 2 * ROUNDING:
                return
            aim = imbalance * max(self._tolerance / error / 2, FIRST_AIM)

    def _with_leaving(self, share: float) -> Generator[bool, None, tuple[Wide, float]]:
        """u and ε − ρ, for ε = `share`. The sweeps get their own values back afterwards."""
        times, own = self._sweeps.values, self._sweeps.values.copy()
        self._gains[self._states] = 1 / ((1 + share) * self._rates[self._states])
        imbalance = yield from self._balance(share / 2, share * self._rates[self._states])
        self._gains[:] = 1 / self._rates
        lower = times.copy()
        times.mantissas[:], times.powers[:] = own
        return lower, share - (1 + share) * imbalance

    def _balance(self, aim: float, extra_exits: Vector | None = None) -> Generator[bool, None, float]:
        """Run cycles until the imbalance is at most `aim`, or as low as rounding allows, and return it."""
        count, best, idle = SWEEPS_PER_CYCLE, math.inf, 0
        while True:
            self._aggregation.correct(self._sweeps.values, extra_exits)
            yield from self._sweep(count)
            imbalance = self._sweeps.change + ROUNDING
            best, idle = min(best, imbalance), 0 if imbalance < best else idle + 1
            if imbalance <= max(aim, 2 * ROUNDING) or (idle >= PATIENCE and imbalance < NOISE):
                return imbalance
            if idle >= PATIENCE:
                count, best, idle = 2 * count, math.inf, 0

    def _sweep(self, count: int) -> Iterator[bool]:
        for done in range(0, count, self._sweeps.batch):
            rows = self._sweeps.run(min(self._sweeps.batch, count - done))
            self._outcomes, work = rows[-1], PLAIN_STEP * len(rows) * self._sweeps.work
            self._spent += work
            expected = min(self._allowed, self._spent + self.usual_work(self._chain) / 4)
            self._budget.spend(work, min(self._spent / expected, 1.0))
            yield True
