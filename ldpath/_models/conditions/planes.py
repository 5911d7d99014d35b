"""A condition on scaled queues as sides of planes, which is how a network's layout takes it."""

import math
from fractions import Fraction
from typing import NamedTuple

from ..._system.states import Comparison
from .clauses import sides_of
from .condition import Condition, Wording


class Plane(NamedTuple):
    """normal · x = level. The normal's entries are coprime, and the first that is not 0 is positive."""

    normal: tuple[int, ...]
    level: Fraction


class Atom(NamedTuple):
    """The sign of normal · x − level is one of `sides`, which are consecutive."""

    plane: Plane
    sides: frozenset[int]


Clause = tuple[Atom, ...]


class ParsedCondition(NamedTuple):
    """True where all the atoms of at least one clause hold."""

    clauses: tuple[Clause, ...]
    wordings: tuple[tuple[Plane, Wording], ...] = ()


def on_planes(condition: Condition, dimension: int) -> ParsedCondition:
    """The condition, which may name neither counts nor modes."""

    def atom(comparison: Comparison) -> Atom:
        plane, sides = sides_of(comparison)
        terms = dict(plane.terms)
        unit = math.gcd(*terms.values())
        return Atom(
            Plane(tuple(terms.get(i, 0) // unit for i in range(dimension)), plane.level / unit), sides
        )

    clauses = tuple(tuple(map(atom, clause)) for clause in condition.states.clauses)
    wordings = tuple((atom(one).plane, words) for one, words in condition.wordings if one.relation == "==")
    return ParsedCondition(clauses, wordings)
