"""The shapes of a model's regions, taken together: where a point lies, and which shape lies in which."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import clock
from .incidence import Incidence, Mask, mask_of, members
from .polyhedra import Polyhedron, Vector
from .regions import Region

_incidence = lru_cache(maxsize=16)(Incidence)


class Tile(NamedTuple):
    """A region without its name and its rates, so that problems which differ in rates share a tiling."""

    shape: Polyhedron
    inside: tuple[float, ...] | None
    modes: frozenset[int]
    exits: frozenset[int]


class Tiling:
    """Shapes that meet only in whole faces. Some may be missing, and some may occur once for each class."""

    def __init__(self, tiles: Sequence[Tile]) -> None:
        self.shapes = [tile.shape for tile in tiles]
        self._starts, self._normals, self._bounds = _stacked(self.shapes)
        dimensions = tuple([shape.freedom for shape in self.shapes])
        self._by_size = sorted(range(len(tiles)), key=dimensions.__getitem__)
        self.within: list[Mask] = [1 << i for i in range(len(tiles))]
        """The regions whose shapes lie in each one's, whatever their modes."""
        for i, tile in enumerate(tiles):
            clock.check("joining the regions")
            x = _inside(tile.shape) if tile.inside is None else np.array(tile.inside)
            for j in self.around(x, 1e-12 * float(np.abs(x).max())):
                if dimensions[j] >= dimensions[i]:
                    self.within[j] |= 1 << i
        faces, successors = [], []
        for j, tile in enumerate(tiles):
            smaller = [i for i in members(self.within[j]) if dimensions[i] < dimensions[j]]
            twins = [i for i in members(self.within[j]) if dimensions[i] == dimensions[j] and i != j]
            faces.append(1 << j | mask_of(i for i in smaller if tiles[i].modes >= tile.modes))
            successors.append(mask_of(i for i in twins if not tile.exits.isdisjoint(tiles[i].modes)))
        self.graph = _incidence(tuple(faces), dimensions, tuple(successors))

    def violations(self, x: Vector) -> list[float]:
        """How far `x` lies outside each shape."""
        return list(np.maximum.reduceat(self._normals @ x - self._bounds, self._starts).tolist())

    def around(self, x: Vector, slack: float) -> list[int]:
        """The shapes within `slack` of `x`, the smallest first."""
        violations = self.violations(x)
        return [i for i in self._by_size if violations[i] <= slack]


_tiling = lru_cache(maxsize=16)(Tiling)


def tiling_of(regions: Sequence[Region]) -> Tiling:
    """The tiling of some regions, kept for others of the same shapes and modes."""
    insides = (None if r.inside is None else tuple(r.inside.tolist()) for r in regions)
    return _tiling(tuple([Tile(r.shape, x, r.modes, r.exits) for r, x in zip(regions, insides, strict=True)]))


def _stacked(shapes: Sequence[Polyhedron]) -> tuple[NDArray[np.intp], Vector, Vector]:
    """Where each shape's rows start, and all the rows as inequalities. Each shape has a row 0 ≤ 0."""
    blocks = []
    for shape in shapes:
        normals, bounds, equal = shape.arrays
        rows = np.column_stack([normals, bounds])
        blocks.append(np.vstack([np.zeros(shape.dimension + 1), rows, -rows[equal]]))
    rows = np.vstack(blocks)
    return np.cumsum([0, *map(len, blocks[:-1])]), np.ascontiguousarray(rows[:, :-1]), rows[:, -1].copy()


def _inside(shape: Polyhedron) -> Vector:
    """A point as far as can be, up to the shape's own size, from the faces that are inequalities."""
    from scipy.optimize import linprog

    normals, bounds, equal = shape.arrays
    size = np.abs(bounds).max(initial=0.0) or 1.0
    rows = np.column_stack([normals, ~equal])
    found = linprog(
        [0.0] * shape.dimension + [-1.0],
        A_ub=rows[~equal],
        b_ub=bounds[~equal] / size,
        A_eq=rows[equal],
        b_eq=bounds[equal] / size,
        bounds=[(None, None)] * shape.dimension + [(0.0, 1.0)],
    )
    if found.status != 0 or found.x[-1] <= 1e-12:
        raise ValueError(f"a region is empty, or states an equality as two inequalities: {shape.constraints}")
    return np.asarray(found.x[:-1] * size)
