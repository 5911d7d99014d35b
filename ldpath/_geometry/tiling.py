"""The shapes of a model's regions, taken together: where a point lies, and which shape lies in which."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from .incidence import Incidence
from .polyhedra import Polyhedron, Vector

_incidence = lru_cache(maxsize=16)(Incidence)


class Tiling:
    """`insides` has a point of each shape's relative interior, or None to have one found."""

    def __init__(self, shapes: Sequence[Polyhedron], insides: Sequence[tuple[float, ...] | None]) -> None:
        self._starts, self._normals, self._bounds = _stacked(shapes)
        dimensions = tuple([shape.freedom for shape in shapes])
        self._by_size = sorted(range(len(shapes)), key=dimensions.__getitem__)
        faces = [1 << i for i in range(len(shapes))]
        for i, (shape, inside) in enumerate(zip(shapes, insides, strict=True)):
            x = _inside(shape) if inside is None else np.array(inside)
            for j in self.around(x, 1e-12 * float(np.abs(x).max())):
                if dimensions[j] > dimensions[i]:
                    faces[j] |= 1 << i
        self.graph = _incidence(tuple(faces), dimensions)

    def violations(self, x: Vector) -> list[float]:
        """How far `x` lies outside each shape."""
        return list(np.maximum.reduceat(self._normals @ x - self._bounds, self._starts).tolist())

    def around(self, x: Vector, slack: float) -> list[int]:
        """The shapes within `slack` of `x`, the smallest first."""
        violations = self.violations(x)
        return [i for i in self._by_size if violations[i] <= slack]


tiling = lru_cache(maxsize=16)(Tiling)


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
