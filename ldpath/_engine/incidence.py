"""Which regions lie in which: the region graph. Sets of regions are the bits of an integer."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .geometry import Polyhedron, Vector

Mask = int


def members(mask: Mask) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Incidence:
    """The graph of some shapes, joined where one lies in the other."""

    def __init__(self, shapes: Sequence[Polyhedron], insides: Sequence[tuple[float, ...] | None]) -> None:
        points = np.array([_inside(s) if x is None else x for s, x in zip(shapes, insides, strict=True)])
        slacks = 1e-10 * np.abs(points).max(axis=1)
        self.all: Mask = (1 << len(shapes)) - 1
        self.dimensions = [shape.freedom for shape in shapes]
        self.faces: list[Mask] = []
        """The regions that lie in each, itself included."""
        self.cofaces: list[Mask] = [0] * len(shapes)
        """The regions that each lies in, itself included."""
        self.graph = nx.Graph()
        self.graph.add_nodes_from(range(len(shapes)))
        for j, shape in enumerate(shapes):
            normals, bounds, equal = shape.arrays
            excess = points @ normals.T - bounds
            within = np.flatnonzero(
                np.where(equal, np.abs(excess), excess).max(axis=1, initial=0.0) <= slacks
            )
            self.faces.append(sum(1 << i for i in {j, *within.tolist()}))
            for i in members(self.faces[j]):
                self.cofaces[i] |= 1 << j
                if i != j:
                    # Short ways prefer large regions, which constrain a path least.
                    self.graph.add_edge(i, j, weight=4.0 ** -min(self.dimensions[i], 20))
        self._by_size = sorted(range(len(shapes)), key=self.dimensions.__getitem__)
        self._starts, self._normals, self._bounds = _stacked(shapes)
        self.closure = lru_cache(maxsize=4096)(self._closure)
        self.components = lru_cache(maxsize=4096)(self._components)
        self.envelope = lru_cache(maxsize=4096)(self._envelope)
        self.way = lru_cache(maxsize=4096)(self._way)

    def violations(self, x: Vector) -> list[float]:
        """How far `x` lies outside each region."""
        return list(np.maximum.reduceat(self._normals @ x - self._bounds, self._starts).tolist())

    def around(self, x: Vector, slack: float) -> list[int]:
        """The regions within `slack` of `x`, the smallest first."""
        violations = self.violations(x)
        return [i for i in self._by_size if violations[i] <= slack]

    def minimal(self, mask: Mask) -> list[int]:
        return [i for i in members(mask) if self.faces[i] & mask == 1 << i]

    def maximal(self, mask: Mask) -> list[int]:
        return [i for i in members(mask) if self.cofaces[i] & mask == 1 << i]

    def _closure(self, mask: Mask) -> Mask:
        """The regions that lie in one of these."""
        found = 0
        for i in members(mask):
            found |= self.faces[i]
        return found

    def _components(self, mask: Mask) -> list[Mask]:
        parts = nx.connected_components(self.graph.subgraph(members(mask)))
        return sorted(sum(1 << i for i in part) for part in parts)

    def _envelope(self, mask: Mask) -> int | None:
        """The smallest region that holds all of these."""
        common = self.all
        for i in members(mask):
            common &= self.cofaces[i]
        return min(members(common), key=self.dimensions.__getitem__, default=None)

    def _way(self, mask: Mask, first: int, last: int) -> list[int]:
        """The regions of `mask` to pass between two others."""
        if self.graph.has_edge(first, last) or first == last:
            return []
        try:
            within = self.graph.subgraph([first, last, *members(mask)])
            return list(nx.shortest_path(within, first, last, weight="weight")[1:-1])
        except nx.NetworkXNoPath:
            return []


incidence = lru_cache(maxsize=16)(Incidence)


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
