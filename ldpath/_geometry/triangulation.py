"""Regions cut into simplices, on which a piecewise-linear function is given by its heights.

A *cell* is a simplex of vertices and rays that fills part of one region. Cells meet only in common faces,
so any heights at the generators give a function that is continuous wherever a path may pass. The first cells
come from a pulling triangulation, and finer ones from stellar subdivisions (De Loera, Rambau and Santos,
*Triangulations*, 2010).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .._base import clock
from .generators import generators, holds, position_among, sides
from .incidence import members
from .polyhedra import Polyhedron, Vector
from .tiling import Tiling


class Simplex(NamedTuple):
    """A region's number, and those of the generators that span a part of it, in increasing order."""

    region: int
    generators: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Triangulation:
    """`points` has a row for each generator: (x, 1) for a vertex, and (x, 0) for a ray."""

    points: Vector
    cells: tuple[Simplex, ...]
    steps: tuple[tuple[tuple[int, ...], Vector], ...] = ()
    """The subdivisions that made the last generators: each is `weights @ points[face]`."""

    def subdivided(self, face: Sequence[int], weights: Vector) -> "Triangulation":
        """With a new generator inside a face: the sum of the face's, with these positive `weights`."""
        point = weights @ self.points[list(face)]
        size = point[-1] or np.abs(point).max()
        new, around, cells = len(self.points), set(face), []
        for cell in self.cells:
            if around.issubset(cell.generators):
                rests = ([g for g in cell.generators if g != old] for old in face)
                cells += [Simplex(cell.region, (*rest, new)) for rest in rests]
            else:
                cells.append(cell)
        steps = (*self.steps, (tuple(face), weights / size))
        return Triangulation(np.vstack([self.points, point / size]), tuple(cells), steps)

    def crossings(self, shape: Polyhedron, row: int) -> list[tuple[int, int]]:
        """The edges whose ends lie on opposite sides of the plane of one of the shape's constraints."""
        side = sides(shape, self.points)[:, row].tolist()
        edges = {edge for cell in self.cells for edge in combinations(cell.generators, 2)}
        return sorted((a, b) for a, b in edges if side[a] * side[b] < 0)

    def cut(self, shape: Polyhedron) -> "Triangulation":
        """With no cell that lies partly inside the shape and partly outside."""
        finer = self
        for row, (normal, bound) in enumerate(zip(*shape.arrays[:2], strict=True)):
            for edge in finer.crossings(shape, row):
                clock.check("cutting the regions")
                distances = np.abs(finer.points[list(edge)] @ np.append(normal, -bound))
                finer = finer.subdivided(edge, distances[::-1])
        return finer

    def with_point(self, point: Vector, region: int, level: float, least: float) -> "Triangulation":
        """With a point or ray of the region as a generator, moved onto any face within the share `least`.

        The share is of the point's own size, or of `level` if that is larger.
        """
        face, weights = self.carrier(point, region, level, least)
        return self.subdivided(face, weights) if len(face) > 1 else self

    def carrier(self, point: Vector, region: int, level: float, least: float) -> tuple[list[int], Vector]:
        """The generators that span the smallest face with a point of the region, and its weights on them."""
        # All generators are brought to one size, so that the weights of vertices and rays can be compared.
        scales = np.append(
            np.ones(len(point) - 1), max(np.abs(point[:-1]).max() / (point[-1] or np.inf), level)
        )
        sizes = np.abs(self.points * scales).max(axis=1)
        units = self.points * scales / sizes[:, None]
        faces = [list(cell.generators) for cell in self.cells if cell.region == region]
        solved = ((face, np.linalg.lstsq(units[face].T, point * scales, rcond=None)[0]) for face in faces)
        face, shares = max(solved, key=lambda one: one[1].min())
        kept = np.flatnonzero(shares > least * shares.max())
        return [face[k] for k in kept], np.asarray((shares / sizes[face])[kept], dtype=float)


@lru_cache(maxsize=16)
def triangulate(tiling: Tiling) -> Triangulation | None:
    """With no new generators. None if the shapes' generators, as computed, do not fit one another."""
    points = np.empty((0, tiling.shapes[0].dimension + 1))
    spans: list[frozenset[int]] = []
    for shape in tiling.shapes:
        clock.check("cutting the regions")
        own = set()
        for point in generators(shape):
            if (known := position_among(points, point)) is None:
                known, points = len(points), np.vstack([points, point])
            own.add(known)
        spans.append(frozenset(own))
    cells = []
    for region, (shape, span) in enumerate(zip(tiling.shapes, spans, strict=True)):
        fits = all(spans[face] <= span for face in members(tiling.within[region]))
        if not fits or len(span) <= shape.freedom or not holds(shape, points[sorted(span)]).all():
            return None
        walls = [*(sides(shape, points) == 0).T, points[:, -1] == 0]
        on_walls = [span.intersection(np.flatnonzero(wall).tolist()) for wall in walls]
        cells += [Simplex(region, tuple(sorted(simplex))) for simplex in _pulled(span, on_walls)]
    if any(len(cell.generators) != tiling.shapes[cell.region].freedom + 1 for cell in cells):
        return None
    return Triangulation(points, tuple(cells))


def _pulled(face: frozenset[int], walls: list[frozenset[int]]) -> Iterator[frozenset[int]]:
    """The face's first generator, joined to each simplex of each facet that does not hold it."""
    if len(face) == 1:
        yield face
        return
    apex, smaller = min(face), {face & wall for wall in walls} - {face}
    for facet in sorted(smaller, key=sorted):
        if apex not in facet and not any(facet < other for other in smaller):
            yield from (simplex | {apex} for simplex in _pulled(facet, walls))
