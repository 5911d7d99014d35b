"""A model's transitions at scale n, as arrays for compiled code.

Each comparison becomes rows Σ coefficient × queue ≤ bound in whole numbers, so that ties are exact.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._geometry.polyhedra import Vector
from .._models.transitions import Comparison, Transition
from .rounding import common_unit, meant, nearest

Integers = NDArray[np.int64]

LARGEST_COEFFICIENT = 2**34
"""Coefficients with no common unit as large as this share of the greatest are rounded to it."""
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


def jump_table(transitions: Sequence[Transition], scale: float) -> JumpTable:
    """The table at `scale`. That no queue becomes negative is part of each clause."""
    n = meant(scale)
    clauses, rows, terms = [0], [0], [0]
    bounds: list[int] = []
    queues: list[int] = []
    coefficients: list[int] = []
    for transition in transitions:
        guards = [([i], (-1,), step) for i, step in enumerate(transition.jump) if step < 0]
        for clause in transition.when:
            for row_queues, row_coefficients, bound in [*guards, *_rows(clause, n)]:
                queues += row_queues
                coefficients += row_coefficients
                bounds.append(max(-_LARGEST_BOUND, min(bound, _LARGEST_BOUND)))
                terms.append(len(queues))
            rows.append(len(bounds))
        clauses.append(len(rows) - 1)
    jumps = [transition.jump for transition in transitions]
    return JumpTable(
        np.array([transition.rate for transition in transitions], dtype=float),
        *(np.array(part, np.int64) for part in (jumps, clauses, rows, terms, bounds, queues, coefficients)),
    )


def _rows(clause: Sequence[Comparison], n: Fraction) -> Iterator[tuple[list[int], tuple[int, ...], int]]:
    for comparison in clause:
        queues = [i for i, _ in comparison.terms]
        coefficients, unit = _whole(tuple(c for _, c in comparison.terms))
        bound = meant(comparison.bound) * n / unit if comparison.bound else 0
        yield queues, coefficients, math.ceil(bound) - 1 if comparison.relation == "<" else math.floor(bound)
        if comparison.relation == "==":
            yield queues, tuple(-c for c in coefficients), math.floor(-bound)


@lru_cache(maxsize=4096)
def _whole(coefficients: tuple[float, ...]) -> tuple[tuple[int, ...], Fraction]:
    """Whole numbers in the ratios of the coefficients, and the unit in which they count."""
    largest = max(map(abs, coefficients), default=0.0)
    if not largest:
        return (0,) * len(coefficients), Fraction(1)
    ratios = [meant(c / largest) for c in coefficients]
    unit = max(common_unit(ratios), Fraction(1, LARGEST_COEFFICIENT))
    sizes = [max(nearest(abs(ratio) / unit), 1) if ratio else 0 for ratio in ratios]
    whole = tuple(size if ratio > 0 else -size for size, ratio in zip(sizes, ratios, strict=True))
    return whole, unit * meant(largest)
