"""Where a chain too wide to eliminate ends, and what it earns on the way, by Gauss–Seidel sweeps.

Each sweep adds a non-negative increment v to the mean time spent in each state, and the next increment is a
non-negative matrix times this one. So if a round of sweeps multiplies every entry of v by between a and
b < 1, so does each later round (Collatz and Wielandt), and all that is still to come lies between a/(1 − a)
and b/(1 − b) times what the last round brought. That bounds every outcome's relative error, however small.
"""

import math

import numpy as np
from scipy.sparse import csgraph

from ..._geometry.polyhedra import Vector
from .chain import FIRST_LEAK, HIT, TIME, TIME_IN_TARGET, Chain
from .limits import Budget
from .sweeps import Sweeps
from .wide import Wide

_ROUND = 32
"""The bounds are looked at after this many sweeps, since looking costs as much as a few."""
_DAMPING = 0.05
"""States on cycles keep this share of their increment, since on a periodic chain b would stay above 1."""
_ROUGH = 1e-3
"""The precision that will do for a chain that leaks too much to be the last."""


class Iteration:
    """The sweeps for one chain, in which every state must lead to an exit."""

    def __init__(self, chain: Chain, tolerance: float) -> None:
        self._sweeps, self._outcomes, self._tolerance = _sweeps(chain), chain.outcomes, tolerance
        self._sweeps.put(np.array([chain.start]), np.zeros(1))
        self._sweeps.run(1)
        self._totals = np.full(chain.outcomes, -np.inf)
        self._spent = 0.0

    def run(self, work: float, budget: Budget) -> tuple[Vector, float] | None:
        """The outcomes' logarithms, with the leaks bounded from above, and a bound on the relative error.

        None if that takes more than `work` steps in all; a later call may then go on.
        """
        sweeps = self._sweeps
        while self._spent < work:
            before = Wide(sweeps.values.mantissas.copy(), sweeps.values.powers.copy())
            brought = np.full(self._outcomes, -np.inf)
            for done in range(0, _ROUND, sweeps.batch):
                count = min(sweeps.batch, _ROUND - done)
                brought = np.logaddexp(brought, np.logaddexp.reduce(sweeps.run(count)))
                self._spent += count * sweeps.work
                budget.spend(count * sweeps.work, self._spent / min(work, self._spent + budget.left))
            self._totals = np.logaddexp(self._totals, brought)
            factors = _factors(before, sweeps.values, self._outcomes)
            if factors[1] < 1:
                least, most = (np.logaddexp(self._totals, brought + _log_series(one)) for one in factors)
                wanted = [node for node in (TIME_IN_TARGET, TIME, HIT) if most[node] > -np.inf]
                error = math.expm1(min((most[wanted] - least[wanted]).sum(), 1))
                leak = np.logaddexp.reduce(least[FIRST_LEAK:]) - max(*most[[TIME_IN_TARGET, HIT]], -1e300)
                if error <= max(self._tolerance, _ROUGH * math.exp(min(leak, 0))):
                    return np.append(least[:FIRST_LEAK], most[FIRST_LEAK:]), error
        return None


def busiest_state(chain: Chain, budget: Budget) -> int:
    """The node of a state that an irreducible chain often enters, judged by sweeps from an even spread."""
    sweeps, states = _sweeps(chain), np.arange(chain.outcomes, chain.start)
    sweeps.put(states, np.zeros(len(states)))
    for _ in range(0, 2 * chain.levels, count := min(sweeps.batch, _ROUND)):
        sweeps.run(count)
        budget.spend(count * sweeps.work, 0.0)
    return int(states[np.argmax(sweeps.values.logs()[states] + np.log(chain.total_weights()[states]))])


def _sweeps(chain: Chain) -> Sweeps:
    labels = csgraph.connected_components(chain.graph(), connection="strong")[1]
    kept = np.where(np.bincount(labels)[labels] > 1, _DAMPING, 0.0)
    totals = chain.total_weights()
    totals[: chain.outcomes] = 1.0
    return Sweeps(chain, kept, (1 - kept) / totals, in_place=True)


def _factors(before: Wide, after: Wide, first: int) -> tuple[float, float]:
    """The least and the greatest factor by which a state's increment has changed."""
    live = first + np.flatnonzero(before.mantissas[first:] + after.mantissas[first:])
    if not len(live):
        return 0.0, 0.0
    shifts = np.clip(after.powers[live] - before.powers[live], -500, 500).astype(np.int32)
    with np.errstate(divide="ignore"):
        factors = np.ldexp(after.mantissas[live] / before.mantissas[live], shifts)
    return factors.min(), factors.max()


def _log_series(factor: float) -> float:
    return math.log(factor / (1 - factor)) if factor else -math.inf
