"""The rules of the real system, compiled: whether a state is in a set, and what may happen in it."""

import math

import numpy as np
from numpy.typing import NDArray

from .._base.compiling import compiled
from .._geometry.polyhedra import Vector
from .tables import ADD, DIVIDE, MINIMUM, MULTIPLY, NUMBER, SUBTRACT, VARIABLE, Integers, MoveTable, SetTable


@compiled(inline=True)
def holds(sets: SetTable, k: int, state: NDArray[np.number]) -> bool:
    """Whether `state` lies in set k. Entries of the state that no set reads may follow the others."""
    found = False
    for clause in range(sets.clauses[k], sets.clauses[k + 1]):
        found = True
        for row in range(sets.rows[clause], sets.rows[clause + 1]):
            value = 0
            for term in range(sets.terms[row], sets.terms[row + 1]):
                value += sets.coefficients[term] * state[sets.positions[term]]
            if value > sets.bounds[row]:
                found = False
                break
        if found:
            break
    return found


@compiled(inline=True)
def move_rates(table: MoveTable, state: Integers, rates: Vector) -> float:
    """Put each move's rate in `state` into `rates`, a `MoveTable.rate_buffer`, and return their sum.

    A move that cannot be made has the rate 0. The sum is not a number if a rate is negative or divides by
    zero; `tables.require_sound_at` then says which.
    """
    total, count = 0.0, len(table.jumps)
    for t in range(count):
        rate = 0.0
        if holds(table.enabled, t, state):
            top = count - 1
            for k in range(table.formulas[t], table.formulas[t + 1]):
                step = table.steps[k]
                if step == NUMBER:
                    top, rate = top + 1, table.arguments[k]
                elif step == VARIABLE:
                    top, rate = top + 1, float(state[int(table.arguments[k])])
                else:
                    top, rate = top - 1, _combined(step, rates[top - 1], rate)
                rates[top] = rate
        rates[t] = rate
        total += rate if rate >= 0 else math.nan
    return total


@compiled(inline=True)
def make_move(table: MoveTable, t: int, state: Integers) -> None:
    """Change `state` by move t."""
    for i in range(table.jumps.shape[1]):
        state[i] = state[i] * table.keeps[t, i] + table.jumps[t, i]


@compiled(inner=True)
def _combined(step: int, first: float, second: float) -> float:
    if step == ADD:
        return first + second
    if step == SUBTRACT:
        return first - second
    if step == MULTIPLY:
        return first * second
    if step == DIVIDE:
        return first / second if second else math.nan
    return np.minimum(first, second) if step == MINIMUM else np.maximum(first, second)
