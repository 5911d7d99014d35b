"""A model's transitions at scale n, as arrays for compiled code.

Each comparison becomes rows Σ coefficient × queue ≤ bound in whole numbers, so that ties are exact.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._geometry.polyhedra import Vector
from .._system.system import MarkovSystem

Integers = NDArray[np.int64]

_LARGEST_BOUND = 2**62


class JumpTable(NamedTuple):
    """Transition t has the clauses from `clauses[t]` up to `clauses[t + 1]`; clause c has the rows from
    `rows[c]`, and row r the terms from `terms[r]`, likewise. Numba takes the whole table as one argument."""

    rates: Vector
    jumps: Integers
    """One row for each transition, in the model's order, and one column for each queue."""
    clauses: Integers
    rows: Integers
    terms: Integers
    bounds: Integers
    queues: Integers
    coefficients: Integers


def jump_table(system: MarkovSystem, scale: float) -> JumpTable:
    """The table at `scale`. That no queue becomes negative is part of each clause."""
    clauses, rows, terms = [0], [0], [0]
    bounds: list[int] = []
    queues: list[int] = []
    coefficients: list[int] = []
    for move in system.moves:
        for clause in system.enabled(move).inequalities(scale):
            for row in clause:
                queues += [i for i, _ in row.terms]
                coefficients += [c for _, c in row.terms]
                bounds.append(max(-_LARGEST_BOUND, min(row.bound, _LARGEST_BOUND)))
                terms.append(len(queues))
            rows.append(len(bounds))
        clauses.append(len(rows) - 1)
    jumps = [move.jump for move in system.moves]
    return JumpTable(
        np.array([move.rate for move in system.moves], dtype=float),
        *(np.array(part, np.int64) for part in (jumps, clauses, rows, terms, bounds, queues, coefficients)),
    )
