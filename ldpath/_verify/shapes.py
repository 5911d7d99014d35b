"""Polyhedra in exact arithmetic, by their constraints and by their vertices and rays.

A point x is the vector (x, 1) and a direction is (x, 0), so that an affine function is one dot product.
"""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import product

from .._geometry.polyhedra import Polyhedron
from .._system.rounding import meant

Row = tuple[Fraction, ...]


def dot(one: Sequence[Fraction], other: Sequence[Fraction]) -> Fraction:
    return sum((a * b for a, b in zip(one, other, strict=True) if a and b), Fraction(0))


def plus(one: Sequence[Fraction], factor: Fraction | int, other: Sequence[Fraction]) -> Row:
    """`one` + `factor` × `other`."""
    return tuple(a + factor * b for a, b in zip(one, other, strict=True))


def normalised(generator: Row) -> Row:
    """A vertex ends in 1, and the largest entry of a ray is ±1."""
    size = generator[-1] or max(map(abs, generator))
    return tuple(entry / size for entry in generator)


class Shape:
    """The points at which each of the `equalities` is 0, and each of the `inequalities` at most 0."""

    def __init__(self, dimension: int, equalities: Iterable[Row], inequalities: Iterable[Row]) -> None:
        self.dimension, self.equalities, self.inequalities = dimension, (*equalities,), (*inequalities,)

    @classmethod
    def of(cls, polyhedron: Polyhedron) -> "Shape":
        rows: dict[bool, list[Row]] = {True: [], False: []}
        for terms, bound, is_equality in polyhedron.constraints:
            normal = (meant(dict(terms).get(i, 0.0)) for i in range(polyhedron.dimension))
            rows[is_equality].append((*normal, -meant(bound)))
        return cls(polyhedron.dimension, rows[True], rows[False])

    @classmethod
    def at(cls, point: Row) -> "Shape":
        """`point` has its final 1."""
        *axes, constant = _unit_vectors(len(point))
        return cls(len(axes), [plus(axis, -x, constant) for axis, x in zip(axes, point, strict=False)], [])

    def meeting(self, other: "Shape") -> "Shape":
        return Shape(
            self.dimension, self.equalities + other.equalities, self.inequalities + other.inequalities
        )

    def holds(self, vector: Row) -> bool:
        on_planes = not any(dot(row, vector) for row in self.equalities)
        return on_planes and all(dot(row, vector) <= 0 for row in self.inequalities)

    def least(self, function: Row) -> Fraction | float:
        """The infimum of an affine function: inf if the shape is empty, and −inf if it falls along a ray."""
        at_vertices = [dot(function, one) / one[-1] for one in self.generators if one[-1]]
        if at_vertices and any(dot(function, one) < 0 for one in self.generators if not one[-1]):
            return -math.inf
        return min(at_vertices, default=math.inf)

    @cached_property
    def generators(self) -> list[Row]:
        """Multiples of the vertices, and the rays, by the double description method (Motzkin et al., 1953).

        The whole space is cut by one constraint after another. A line counts as two rays.
        """
        *lines, origin = _unit_vectors(self.dimension + 1)
        rays, done = [origin], [_negated(origin)]
        for row in (*self.equalities, *map(_negated, self.equalities), *self.inequalities):
            if line := next((line for line in lines if dot(row, line)), None):
                # Slide all else along the line into the row's plane. Half of the line remains, as a ray.
                lines = [_into_plane(row, other, line) for other in lines if other is not line]
                rays = [_into_plane(row, ray, line) for ray in rays]
                rays.append(line if dot(row, line) < 0 else _negated(line))
            else:
                rays = _cut(rays, row, done)
            done.append(row)
        return [*rays, *lines, *map(_negated, lines)]


def _cut(rays: list[Row], row: Row, done: list[Row]) -> list[Row]:
    """The rays that keep the row, and those where its plane meets an edge between two others."""
    planes = {ray: {k for k, earlier in enumerate(done) if not dot(earlier, ray)} for ray in rays}
    values = {ray: dot(row, ray) for ray in rays}
    crossings = [
        _into_plane(row, inner, outer)
        for inner, outer in product(rays, repeat=2)
        if values[inner] < 0 < values[outer]
        and sum(planes[inner] & planes[outer] <= own for own in planes.values()) == 2
    ]
    return [ray for ray in rays if values[ray] <= 0] + crossings


def _into_plane(row: Row, vector: Row, along: Row) -> Row:
    return plus(vector, -dot(row, vector) / dot(row, along), along)


def _negated(row: Row) -> Row:
    return tuple(-entry for entry in row)


def _unit_vectors(size: int) -> list[Row]:
    return [tuple(Fraction(i == j) for j in range(size)) for i in range(size)]
