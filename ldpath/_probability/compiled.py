"""The rules of the real system, compiled: what may happen in a state, and whether it is in the target."""

import numba
import numpy as np
from numpy.typing import NDArray

from .._geometry.polyhedra import Vector
from .jumps import Integers, JumpTable


@numba.njit(cache=True, inline="always")
def enabled_rates(table: JumpTable, state: Integers, rates: Vector) -> float:
    """Fill `rates` with each transition's rate in `state`, 0 where it is not enabled, and return the sum."""
    total = 0.0
    for t in range(len(rates)):
        rates[t] = 0.0
        for clause in range(table.clauses[t], table.clauses[t + 1]):
            holds = True
            for row in range(table.rows[clause], table.rows[clause + 1]):
                value = 0
                for term in range(table.terms[row], table.terms[row + 1]):
                    value += table.coefficients[term] * state[table.queues[term]]
                if value > table.bounds[row]:
                    holds = False
                    break
            if holds:
                rates[t] = table.rates[t]
                total += rates[t]
                break
    return total


@numba.njit(cache=True, inline="always")
def in_target(state: NDArray[np.number], levels: Vector, total: float, point: Vector) -> bool:
    """Whether `state` lies in the target of a `ScaledEvent`."""
    content, over, at_point = 0.0, False, True
    for i in range(len(levels)):
        content += state[i]
        over |= state[i] >= levels[i]
        at_point &= state[i] == point[i]
    return over or at_point or content >= total


@numba.njit(cache=True, inline="always")
def after_polling(first: float, second: float, offered: float, capacity: float) -> tuple[float, float]:
    """The two backlogs at the end of a slot: Feng's recursions (28) and (29).

    `first` and `second` include the slot's arrivals. Of the whole `capacity`, `offered` goes to queue 1 and
    the rest to queue 2, and each may use what the other leaves.
    """
    return (
        max(first - max(offered, capacity - second), 0),
        max(second - max(capacity - offered, capacity - first), 0),
    )
