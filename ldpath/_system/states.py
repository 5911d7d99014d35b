"""Sets of states: where a move can be made, where an event starts, what it must reach or avoid."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .rounding import common_unit, meant, nearest

States = NDArray[np.int64]
"""States along the last axis."""
WholeTerms = tuple[tuple[int, int], ...]
"""A sparse vector of whole numbers: (variable, coefficient) pairs, with variables counted from 0."""

_FINEST = Fraction(1, 2**34)
"""Coefficients are rounded to this share of the largest, so that sums over a state fit in 64 bits."""


class Inequality(NamedTuple):
    """terms · state ≤ bound, in whole numbers, so that ties are exact."""

    terms: WholeTerms
    bound: int


class Comparison(NamedTuple):
    """terms · state `relation` n × level + offset. Make one with `compare`.

    A threshold on scaled queues has a `level`. A rule about counts or about modes has an `offset`.
    """

    terms: WholeTerms
    relation: Literal["<", "<=", "=="]
    level: Fraction = Fraction(0)
    offset: Fraction = Fraction(0)

    def inequalities(self, scale: Fraction) -> list[Inequality]:
        """What it says of the states at this scale."""
        bound = scale * self.level + self.offset
        if self.relation == "<":
            return [Inequality(self.terms, math.ceil(bound) - 1)]
        found = [Inequality(self.terms, math.floor(bound))]
        if self.relation == "==":
            found.append(Inequality(tuple((i, -c) for i, c in self.terms), math.floor(-bound)))
        return found


def compare(
    terms: Mapping[int, float | Fraction],
    relation: Literal["<", "<=", "==", ">=", ">"],
    *,
    level: float | Fraction = 0,
    offset: float | Fraction = 0,
) -> Comparison:
    """Σ terms[i] × state[i] `relation` n × level + offset, for any coefficients that are not all 0."""
    coefficients = {i: meant(c) for i, c in sorted(terms.items()) if c}
    largest = max(map(abs, coefficients.values()))
    unit = max(common_unit(list(coefficients.values())), _FINEST * largest)
    if relation in (">=", ">"):
        unit = -unit
    whole = tuple((i, round(c / unit) or (1 if c / unit > 0 else -1)) for i, c in coefficients.items())
    upright: Literal["<", "<=", "=="] = "==" if relation == "==" else "<" if relation in "<>" else "<="
    return Comparison(whole, upright, meant(level) / unit, meant(offset) / unit)


Clause = tuple[Comparison, ...]


@dataclass(frozen=True)
class StateSet:
    """The states in which all the comparisons of at least one clause hold."""

    clauses: tuple[Clause, ...]

    def inequalities(self, scale: float | Fraction) -> list[list[Inequality]]:
        """Each clause at this scale."""
        n = meant(scale)
        return [[row for one in clause for row in one.inequalities(n)] for clause in self.clauses]

    def holds(self, states: States, scale: float | Fraction) -> NDArray[np.bool_]:
        """Which of the states lie in the set at this scale."""
        found = np.zeros(states.shape[:-1], bool)
        for clause in self.inequalities(scale):
            within = np.ones_like(found)
            for terms, bound in clause:
                within &= sum(c * states[..., i] for i, c in terms) <= bound
            found |= within
        return found

    def where(self, *comparisons: Comparison) -> "StateSet":
        """Those of its states in which the comparisons hold too."""
        return StateSet(tuple(clause + comparisons for clause in self.clauses))


EVERYWHERE, NOWHERE = StateSet(((),)), StateSet(())


@dataclass(frozen=True)
class Point(StateSet):
    """The states whose queues are nearest to n × `position`; a half goes up. Make one with `point`."""

    position: tuple[float, ...]

    def queues(self, scale: float | Fraction) -> list[int]:
        """The customers in each queue at this scale."""
        n = meant(scale)
        return [nearest(meant(level) * n) for level in self.position]

    def inequalities(self, scale: float | Fraction) -> list[list[Inequality]]:
        counts = enumerate(self.queues(scale))
        return [[Inequality(((i, sign),), sign * count) for i, count in counts for sign in (1, -1)]]


def point(position: Iterable[float]) -> Point:
    """The set of one scaled point."""
    levels = tuple(position)
    clause = tuple(Comparison(((i, 1),), "==", meant(level)) for i, level in enumerate(levels))
    return Point((clause,), levels)
