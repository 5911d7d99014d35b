"""Where a chain ends and what it earns on the way, by whichever of the two solvers is cheaper."""

import math

from ..._geometry.polyhedra import Vector
from .chain import Chain
from .elimination import Elimination
from .iteration import Iteration
from .limits import Budget
from .sweeps import sweep_work

_SWEEPS_PER_LEVEL = 10
"""Iteration is not worth trying with fewer sweeps than this for each length that a queue can have."""


def until_exit(chain: Chain, tolerance: float, budget: Budget) -> tuple[Vector, float]:
    """The logarithm of each exit's probability and of each reward's mean, and a bound on the relative error.

    Iteration gets as much work as elimination is known to need, so the choice costs at most double.
    """
    iteration = Iteration(chain, tolerance) if is_wide(chain) else None
    if iteration and (found := iteration.run(min(_least_elimination(chain), budget.left / 2), budget)):
        return found
    elimination = Elimination(chain)
    fits = elimination.work <= budget.left
    allowed = min(elimination.work, budget.left - elimination.work) if fits else budget.left
    if allowed > _least_iteration(chain):
        iteration = iteration or Iteration(chain, tolerance)
        if found := iteration.run(allowed, budget):
            return found
    if not fits:
        budget.require(math.inf)
    return elimination.solve(budget), 0.0


def is_wide(chain: Chain) -> bool:
    """Whether iteration is worth trying before the elimination is even planned."""
    return _least_elimination(chain) > _least_iteration(chain)


def _least_iteration(chain: Chain) -> float:
    return _SWEEPS_PER_LEVEL * chain.levels * sweep_work(chain)


def _least_elimination(chain: Chain) -> float:
    """About the work on the dense matrix of one cross-section of the states."""
    return (len(chain.places) / max(chain.levels, 1)) ** 3
