"""What a condition means: which side of which planes the state is on, in exact arithmetic."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

MAX_CLAUSES = 64
"""Alternatives in one condition, once it is multiplied out into an `or` of `and`s."""

SIDES = frozenset({-1, 0, 1})


class Plane(NamedTuple):
    """normal · x = level. The normal's entries are coprime, and the first that is not 0 is positive."""

    normal: tuple[int, ...]
    level: Fraction


class Wording(NamedTuple):
    """A plane as `left = right`, where `left > right` on its positive side."""

    left: str
    right: str


class Atom(NamedTuple):
    """The sign of normal · x − level is one of `sides`, which are consecutive."""

    plane: Plane
    sides: frozenset[int]


class Junction(NamedTuple):
    """All of the parts, or any of them. With no parts these are true and false."""

    needs_all: bool
    parts: tuple["Atom | Junction", ...]


Formula = Atom | Junction
Clause = tuple[Atom, ...]


class TooManyClausesError(Exception):
    """A formula multiplies out to more than `MAX_CLAUSES`."""


def plane_of(slopes: Sequence[Fraction], offset: Fraction) -> tuple[Plane, int]:
    """The plane slopes · x + offset = 0, and the side of it on which that sum is positive."""
    common = math.lcm(*(slope.denominator for slope in slopes))
    side = 1 if next(filter(None, slopes)) > 0 else -1
    factor = Fraction(side * common, math.gcd(*(int(slope * common) for slope in slopes)))
    return Plane(tuple(int(slope * factor) for slope in slopes), -offset * factor), side


def on_sides(plane: Plane, sides: frozenset[int]) -> Formula:
    """The state is on one of `sides`."""
    if sides == {-1, 1}:
        return Junction(False, (Atom(plane, frozenset({-1})), Atom(plane, frozenset({1}))))
    return Atom(plane, sides)


def negated(formula: Formula) -> Formula:
    """The opposite, by De Morgan's laws."""
    if isinstance(formula, Atom):
        return on_sides(formula.plane, SIDES - formula.sides)
    return Junction(not formula.needs_all, tuple(map(negated, formula.parts)))


def clauses(formula: Formula) -> tuple[Clause, ...]:
    """The formula as an `or` of `and`s, with no plane twice in a clause."""
    if isinstance(formula, Atom):
        return ((formula,),)
    found: list[Clause] = [()] if formula.needs_all else []
    for part in map(clauses, formula.parts):
        if formula.needs_all:
            found = [both for one in found for other in part if (both := _both(one, other)) is not None]
        else:
            found += part
        found = list(dict.fromkeys(found))
        if len(found) > MAX_CLAUSES:
            raise TooManyClausesError
    return tuple(found)


def _both(one: Clause, other: Clause) -> Clause | None:
    """The conjunction, or None if the two ask for different sides of a plane."""
    allowed = dict(one)
    for plane, sides in other:
        allowed[plane] = allowed.get(plane, SIDES) & sides
    return tuple(Atom(*pair) for pair in allowed.items()) if all(allowed.values()) else None
