"""Closed convex polyhedra, the shape of every region and target."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Terms = tuple[tuple[int, float], ...]
"""A sparse vector: (coordinate, coefficient) pairs, with coordinates counted from 0."""


@dataclass(frozen=True)
class Constraint:
    """terms · x ≤ bound, or terms · x = bound."""

    terms: Terms
    bound: float = 0.0
    equal: bool = False


def at_most(terms: Mapping[int, float], bound: float = 0.0) -> Constraint:
    """Σ terms[i] x_i ≤ bound."""
    return Constraint(tuple(sorted(terms.items())), bound)


def at_least(terms: Mapping[int, float], bound: float = 0.0) -> Constraint:
    """Σ terms[i] x_i ≥ bound."""
    return at_most({i: -c for i, c in terms.items()}, -bound)


def equal_to(terms: Mapping[int, float], bound: float = 0.0) -> Constraint:
    """Σ terms[i] x_i = bound."""
    return Constraint(tuple(sorted(terms.items())), bound, equal=True)


class Polyhedron:
    """The points of `dimension` coordinates that meet all the constraints.

    Nothing is implied, not even x ≥ 0. State each equality as one, not as two inequalities.
    """

    def __init__(self, dimension: int, constraints: Iterable[Constraint]) -> None:
        self.dimension = dimension
        self.constraints = tuple(dict.fromkeys(constraints))
        self._hash = hash(self.constraints)

    @classmethod
    def point(cls, x: Iterable[float]) -> "Polyhedron":
        rows = [Constraint(((i, 1.0),), float(value), equal=True) for i, value in enumerate(x)]
        return cls(len(rows), rows)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polyhedron) and self.constraints == other.constraints

    def __and__(self, other: "Polyhedron") -> "Polyhedron":
        if self is other or not other.constraints or not self.constraints:
            return self if self.constraints else other
        return Polyhedron(self.dimension, self.constraints + other.constraints)

    @cached_property
    def arrays(self) -> tuple[Vector, Vector, NDArray[np.bool_]]:
        """The normals as rows of unit length, their bounds, and which rows are equalities."""
        normals = np.zeros((len(self.constraints), self.dimension))
        for row, constraint in zip(normals, self.constraints, strict=True):
            for i, coefficient in constraint.terms:
                row[i] = coefficient
        lengths = np.sqrt((normals * normals).sum(axis=1))
        bounds = np.array([c.bound for c in self.constraints], dtype=float)
        return (
            normals / lengths[:, None],
            bounds / lengths,
            np.array([c.equal for c in self.constraints], bool),
        )

    @cached_property
    def freedom(self) -> int:
        """The number of directions that the equalities leave."""
        normals, _, equal = self.arrays
        return self.dimension - (int(np.linalg.matrix_rank(normals[equal])) if equal.any() else 0)

    def violation(self, x: Vector) -> float:
        """How far `x` lies beyond the worst constraint; 0 inside."""
        normals, bounds, equal = self.arrays
        excess = normals @ x - bounds
        return float(np.where(equal, np.abs(excess), excess).max(initial=0.0))
