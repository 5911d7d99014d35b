"""Where a chain ends and what it earns on the way, by whichever of the two solvers is cheaper."""

import numpy as np

from ..._geometry.polyhedra import Vector
from .chain import Chain
from .elimination import Elimination
from .iteration import Iteration
from .limits import NARROW, ROUGHEST, SLIGHT_WORK, STEPS_TO_PLAN, Budget


def until_exit(chain: Chain, tolerance: float, budget: Budget) -> tuple[Vector, float]:
    """The logarithm of each exit's probability and of each reward's mean, and a bound on the relative error.

    Iteration gets as much work as elimination is known to need, so the choice costs at most double.
    """
    iteration = Iteration(chain, tolerance, budget) if is_wide(chain) else None
    if iteration and iteration.run(min(_least_elimination(chain), budget.left / 2)):
        return iteration.found
    elimination = Elimination(chain)
    fits = elimination.work <= budget.left
    allowed = min(elimination.work, budget.left - elimination.work) if fits else budget.left
    if allowed > max(Iteration.usual_work(chain), SLIGHT_WORK):
        iteration = iteration or Iteration(chain, tolerance, budget)
        if iteration.run(allowed):
            return iteration.found
    if fits:
        return elimination.solve(budget), 0.0
    if not iteration or iteration.found[1] > ROUGHEST:
        raise budget.exceeded()
    return iteration.found


def is_wide(chain: Chain) -> bool:
    """Whether iteration is worth trying before the elimination is even planned."""
    return _least_elimination(chain) > max(Iteration.usual_work(chain), SLIGHT_WORK)


def _least_elimination(chain: Chain) -> float:
    """About the work on the dense matrices of the largest cross-sections, and on planning the small ones."""
    states = len(chain.places)
    section = states / max(int(np.ptp(column)) + 1 for column in chain.places.T) if states else 0.0
    return 2 * section**3 + STEPS_TO_PLAN * states if section > NARROW else 0.0
