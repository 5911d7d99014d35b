"""Closed convex polyhedra, the shape of every region and target."""

from collections.abc import Iterable, Mapping
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

ROUNDING = 1e-14
"""A point this close to a face, relative to its own size, is on it."""

Vector = NDArray[np.float64]
Terms = tuple[tuple[int, float], ...]
"""A sparse vector: (coordinate, coefficient) pairs, with coordinates counted from 0."""
Form = tuple[tuple[Terms, bool], ...]


class Constraint(NamedTuple):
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
        return isinstance(other, Polyhedron) and (self.dimension, self.constraints) == (
            other.dimension,
            other.constraints,
        )

    @cached_property
    def form(self) -> Form:
        """All but the bounds."""
        return tuple([(c.terms, c.equal) for c in self.constraints])

    @cached_property
    def arrays(self) -> tuple[Vector, Vector, NDArray[np.bool_]]:
        """The normals as rows of unit length, their bounds, and which rows are equalities."""
        normals, lengths, equal = _normals(self.dimension, self.form)
        return normals, np.array([c.bound for c in self.constraints], dtype=float) / lengths, equal

    @cached_property
    def freedom(self) -> int:
        """The number of directions that the equalities leave."""
        return self.dimension - _rank(self.dimension, self.form)

    @cached_property
    def is_point(self) -> bool:
        return sum(c.equal for c in self.constraints) >= self.dimension and not self.freedom

    @cached_property
    def position(self) -> Vector:
        """Where the polyhedron is, if it `is_point`."""
        if self.form == tuple([(((i, 1.0),), True) for i in range(self.dimension)]):
            return np.array([c.bound for c in self.constraints], dtype=float)
        normals, bounds, equal = self.arrays
        return np.asarray(np.linalg.lstsq(normals[equal], bounds[equal], rcond=None)[0], dtype=float)

    def meeting(self, other: "Polyhedron") -> "Polyhedron":
        """The intersection, without the inequalities that its equalities make redundant."""
        return _meeting(self, other)

    def ending_in(self, target: "Polyhedron") -> "Polyhedron":
        """The intersection with `target`, without the rows that a target of one point makes redundant."""
        return target if target.is_point and self.holds_nearly(target.position) else self.meeting(target)

    def holds(self, x: Vector, slack: float = 0.0) -> bool:
        """Whether `x` lies inside, up to rounding and `slack`."""
        normals, bounds, equal = self.arrays
        excess = normals @ x - bounds
        return bool(
            (
                np.where(equal, np.abs(excess), excess) <= slack + ROUNDING * (np.abs(normals) @ np.abs(x))
            ).all()
        )

    def holds_nearly(self, x: Vector) -> bool:
        """Whether `x` lies inside, up to the rounding of its largest coordinate, as points are located."""
        return self.violation(x) <= 10 * ROUNDING * max(map(abs, x.tolist()))

    def clip(self, x: Vector, step: Vector, slack: float) -> tuple[float, float]:
        """The interval of t in which x + t·step lies inside, given that `x` does.

        A constraint is ignored if the whole `step` changes it by no more than `slack`.
        """
        normals, bounds, equal = self.arrays
        speeds = normals @ step
        moving = np.abs(speeds) > slack
        if (moving & equal).any():
            return 0.0, 0.0
        times = np.maximum(bounds - normals @ x, 0.0)[moving] / speeds[moving]
        forward = speeds[moving] > 0
        return float(times[~forward].max(initial=-np.inf)), float(times[forward].min(initial=np.inf))

    def violation(self, x: Vector) -> float:
        """How far `x` lies beyond the worst constraint; 0 inside."""
        normals, bounds, equal = self.arrays
        excess = normals @ x - bounds
        return float(np.where(equal, np.abs(excess), excess).max(initial=0.0))

    def onto_faces(self, x: Vector, slack: float) -> Vector:
        """The nearest point to `x` that lies on each face which is within `slack` of it."""
        normals, bounds, equal = self.arrays
        excess = normals @ x - bounds
        near = equal | (excess > -slack)
        if not excess[near].any():
            return x
        return x - np.linalg.lstsq(normals[near], excess[near], rcond=1e-10)[0]


@lru_cache(maxsize=256)
def _normals(dimension: int, form: Form) -> tuple[Vector, Vector, NDArray[np.bool_]]:
    normals = np.zeros((len(form), dimension))
    for row, (terms, _) in zip(normals, form, strict=True):
        for i, coefficient in terms:
            row[i] = coefficient
    lengths = np.sqrt((normals * normals).sum(axis=1))
    return normals / lengths[:, None], lengths, np.array([equal for _, equal in form], bool)


@lru_cache(maxsize=1024)
def _rank(dimension: int, form: Form) -> int:
    normals, _, equal = _normals(dimension, form)
    return int(np.linalg.matrix_rank(normals[equal])) if equal.any() else 0


@lru_cache(maxsize=256)
def _meeting(one: Polyhedron, other: Polyhedron) -> Polyhedron:
    """Redundant rows would give the dual program directions in which nothing changes."""
    both = Polyhedron(one.dimension, one.constraints + other.constraints)
    normals, bounds, equal = both.arrays
    rows = np.column_stack([normals, bounds / (np.abs(bounds).max(initial=0.0) or 1.0)])
    kept = []
    for i in np.flatnonzero(equal).tolist():
        if (length := float(np.linalg.norm(rows[i]))) > 1e-12:
            kept.append(i)
            rows = rows - np.outer(rows @ rows[i], rows[i] / length**2)
    lengths = np.linalg.norm(rows, axis=1)
    seen = set()
    for i in np.flatnonzero(~equal & (lengths > 1e-12)).tolist():
        if (direction := (np.round(rows[i] / lengths[i], 13) + 0.0).tobytes()) not in seen:
            seen.add(direction)
            kept.append(i)
    return Polyhedron(one.dimension, [both.constraints[i] for i in sorted(kept)])
