"""The vertices and rays of a polyhedron, its *generators*.

A state x is written (x, 1) and a direction (x, 0), so that the polyhedron is a section of the cone that its
generators span. A region has few facets, so each choice of them is simply tried.
"""

from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from .polyhedra import Polyhedron, Vector

SAME = 1e-11
"""Generators that differ by a smaller share are one, and a generator this close to a plane lies on it. No
region is thinner than 1e-9 of its distance from empty."""
_SINGULAR = 1e-10
"""Unit normals whose least singular value is under this are dependent."""


@lru_cache(maxsize=4096)
def generators(shape: Polyhedron) -> Vector:
    """One row each: the vertices, and then the rays, whose largest entries are ±1.

    A shape that holds a whole line has none.
    """
    normals, bounds, equal = shape.arrays
    walls, facets = np.flatnonzero(equal).tolist(), np.flatnonzero(~equal).tolist()
    vertices = []
    for chosen in combinations(facets, shape.freedom):
        rows = [*walls, *chosen]
        x, _, rank, _ = np.linalg.lstsq(normals[rows], bounds[rows], rcond=_SINGULAR)
        if rank == shape.dimension:
            vertices.append([*_cleaned(np.asarray(x, float)), 1.0])
    rays = []
    for chosen in combinations(facets, shape.freedom - 1) if vertices and shape.freedom else ():
        _, values, axes = np.linalg.svd(np.vstack([normals[[*walls, *chosen]], np.zeros(shape.dimension)]))
        if (values > _SINGULAR).sum() == shape.dimension - 1:
            rays += [[*_cleaned(sign * axes[-1] / np.abs(axes[-1]).max()), 0.0] for sign in (1, -1)]
    candidates = np.array(vertices + rays).reshape(-1, shape.dimension + 1)
    found = np.empty((0, shape.dimension + 1))
    for candidate in candidates[holds(shape, candidates)]:
        if position_among(found, candidate) is None:
            found = np.vstack([found, candidate])
    return found


def sides(shape: Polyhedron, points: Vector) -> NDArray[np.int8]:
    """Generators by constraints: 1 beyond the constraint's plane, 0 on it, and −1 before it."""
    normals, bounds, _ = shape.arrays
    excess = points[:, :-1] @ normals.T - points[:, -1:] * bounds
    size = np.abs(points[:, :-1]).max(axis=1, keepdims=True)
    return np.where(np.abs(excess) <= SAME * size, 0, np.sign(excess)).astype(np.int8)


def holds(shape: Polyhedron, points: Vector) -> NDArray[np.bool_]:
    """Which of some generators lie in the shape."""
    side = sides(shape, points)
    return np.asarray(np.where(shape.arrays[2], side == 0, side <= 0).all(axis=1))


def may_meet(shape: Polyhedron, other: Polyhedron) -> bool:
    """False if the whole of `shape` lies on the wrong side of one of the other's constraints."""
    if not len(points := generators(shape)):
        return True
    side, is_ray = sides(other, points), points[:, -1:] == 0
    reaches_below = np.where(is_ray, side < 0, side <= 0).any(axis=0)
    reaches_above = np.where(is_ray, side > 0, side >= 0).any(axis=0)
    return bool((reaches_below & (reaches_above | ~other.arrays[2])).all())


def position_among(points: Vector, point: Vector) -> int | None:
    """The row of `points` that is the same generator as `point`."""
    distances = np.abs(points[:, :-1] - point[:-1]).max(axis=1)
    same = (points[:, -1] == point[-1]) & (distances <= SAME * np.abs(point[:-1]).max())
    return int(same.argmax()) if same.any() else None


def _cleaned(x: Vector) -> list[float]:
    """Without the rounding that would make an entry of 0 into something else."""
    return list(np.where(np.abs(x) <= 1e-3 * SAME * np.abs(x).max(), 0.0, x).tolist())
