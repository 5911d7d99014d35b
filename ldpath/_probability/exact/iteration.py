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

_ROUND = 24
_DAMPING = 0.05
"""States on cycles keep this share of their increment, since on a periodic chain b would stay above 1."""
_ROUGH = 1e-3
"""The precision that will do for a chain that leaks too much to be the last."""


def iterate(chain: Chain, tolerance: float, budget: Budget, work: float) -> tuple[Vector, float] | None:
    """The outcomes' logarithms, with the leaks bounded from above, and a bound on the relative error.

    None if that takes more than `work` steps.
    """
    sweeps, totals = _sweeps(chain), np.full(chain.outcomes, -np.inf)
    sweeps.put(np.array([chain.start]), np.zeros(1))
    sweeps.run(1)
    spent = 0.0
    while spent < work:
        before = Wide(sweeps.values.mantissas.copy(), sweeps.values.powers.copy())
        brought = np.full(chain.outcomes, -np.inf)
        for done in range(0, _ROUND, sweeps.batch):
            count = min(sweeps.batch, _ROUND - done)
            brought = np.logaddexp(brought, np.logaddexp.reduce(sweeps.run(count)))
            spent += count * sweeps.work
            budget.spend(count * sweeps.work, spent / min(work, spent + budget.left))
        totals = np.logaddexp(totals, brought)
        factors = _factors(before, sweeps.values, chain.outcomes)
        if factors[1] < 1:
            least, most = (np.logaddexp(totals, brought + _log_series(factor)) for factor in factors)
            wanted = [node for node in (TIME_IN_TARGET, TIME, HIT) if most[node] > -np.inf]
            error = math.expm1((most[wanted] - least[wanted]).sum())
            leak = np.logaddexp.reduce(least[FIRST_LEAK:]) - max(most[TIME_IN_TARGET], most[HIT])
            if error <= max(tolerance, _ROUGH * math.exp(min(leak, 0))):
                return np.append(least[:FIRST_LEAK], most[FIRST_LEAK:]), error
    return None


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
