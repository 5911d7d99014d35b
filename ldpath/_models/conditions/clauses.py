"""Unions and intersections of sets of states, kept as a short `or` of `and`s."""

from collections.abc import Iterable

from ..._base.errors import ProblemError
from ..._system.states import Clause, Comparison, StateSet

MAX_CLAUSES = 64
"""Alternatives in one condition, once it is multiplied out into an `or` of `and`s."""

Sides = frozenset[int]
"""Some of −1, 0 and 1: below a plane, on it, and above it."""

ALL_SIDES = frozenset({-1, 0, 1})


def sides_of(comparison: Comparison) -> tuple[Comparison, Sides]:
    """Its plane, as an equation whose first coefficient is positive, and the sides on which it holds."""
    sides = {"<": {-1}, "<=": {-1, 0}, "==": {0}}[comparison.relation]
    plane = comparison._replace(relation="==")
    if plane.terms[0][1] > 0:
        return plane, frozenset(sides)
    return _mirrored(plane), frozenset(-side for side in sides)


def on_sides(plane: Comparison, sides: Sides) -> Comparison:
    """The comparison that holds on one side of a plane, on the plane, or on both of those."""
    if sides == {0}:
        return sides_of(plane)[0]
    return (_mirrored(plane) if 1 in sides else plane)._replace(relation="<=" if 0 in sides else "<")


def union(sets: Iterable[StateSet]) -> StateSet:
    """The states in any of the sets."""
    return _limited(clause for states in sets for clause in states.clauses)


def intersection(sets: Iterable[StateSet]) -> StateSet:
    """The states in all of the sets, with no plane twice in a clause."""
    found = StateSet(((),))
    for states in sets:
        joined = (_merged(one + other) for one in found.clauses for other in states.clauses)
        found = _limited(clause for clause in joined if clause is not None)
    return found


def _mirrored(plane: Comparison) -> Comparison:
    return Comparison(tuple((i, -c) for i, c in plane.terms), plane.relation, -plane.level, -plane.offset)


def _merged(clause: Clause) -> Clause | None:
    """The clause with one comparison for each plane, or None if it asks for different sides of one."""
    allowed: dict[Comparison, Sides] = {}
    for plane, sides in map(sides_of, clause):
        allowed[plane] = allowed.get(plane, ALL_SIDES) & sides
    return tuple(on_sides(*pair) for pair in allowed.items()) if all(allowed.values()) else None


def _limited(clauses: Iterable[Clause]) -> StateSet:
    distinct = tuple(dict.fromkeys(clauses))
    if len(distinct) > MAX_CLAUSES:
        raise ProblemError(f"multiplies out to more than {MAX_CLAUSES} alternatives; use fewer of or and !=")
    return StateSet(distinct)
