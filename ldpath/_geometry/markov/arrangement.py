"""The cells into which planes cut the orthant, found in exact arithmetic.

A cell is a relatively open polyhedron on which each plane has one sign; it may have any dimension. A state x
is written (x, 1) and a direction (x, 0), so that the closure of each cell is a cone spanned by a few
*generators*: its vertices and its rays. As in the double description method (Motzkin and others,
1953), a new plane makes one new generator on each edge that it crosses, and cuts in three each cell that has
generators on both its sides.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from ..._base import clock
from ..._base.errors import ProblemError
from ..polyhedra import Constraint, Polyhedron, Vector
from .limits import MAX_PLANES, MAX_REGIONS, ON_PLANE, THINNEST
from .planes import Plane, axes

Generator = tuple[int, ...]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Arrangement:
    """The first `dimension` planes are the x_i = 0. Cells are numbered, the highest dimensions first."""

    dimension: int
    planes: tuple[Plane, ...]
    generators: tuple[Generator, ...]
    spans: Mask
    """Cells by generators: which ones span each cell."""
    generator_sides: NDArray[np.int8]
    """Generators by planes."""

    @cached_property
    def sides(self) -> NDArray[np.int8]:
        """Cells by planes: the side, −1, 0 or 1, on which each cell lies."""
        return np.sign(self.spans @ self.generator_sides.astype(float)).astype(np.int8)

    @cached_property
    def is_vertex(self) -> Mask:
        """Which generators are states, not directions."""
        return np.array([bool(generator[-1]) for generator in self.generators])

    @cached_property
    def points(self) -> Vector:
        """The generators as states, or as directions whose entries add up to 1."""
        return np.array([[entry / (g[-1] or sum(g)) for entry in g[:-1]] for g in self.generators])

    @cached_property
    def extent(self) -> float:
        """The largest coordinate of a vertex, or 1 if all cells are cones."""
        return float(self.points[self.is_vertex].max()) or 1.0

    @cached_property
    def is_face(self) -> Mask:
        """Cells by cells: whether the first lies in the closure of the second."""
        spans = self.spans.astype(np.float32)
        return np.asarray(spans @ (1 - spans).T == 0)

    def cell_of(self, state: Vector, slack: float = 0.0) -> int:
        """The cell that holds `state`, which may be off by the share `slack` of its largest coordinate."""
        exact = [Fraction(x) for x in state.tolist()]
        sides = []
        for normal, level in self.planes:
            terms = [*(c * x for c, x in zip(normal, exact, strict=True)), -level]
            excess, size = sum(terms, Fraction(0)), max(abs(term) for term in terms)
            allowed = ON_PLANE * size + slack * max(exact) * max(map(abs, normal))
            sides.append(0 if abs(excess) <= allowed else _sign(excess))
        return int(np.abs(self.sides - sides).sum(axis=1).argmin())

    @cached_property
    def insides(self) -> Vector:
        """A point of each cell."""
        vertices, rays = self.spans & self.is_vertex, self.spans & ~self.is_vertex
        weights = vertices / vertices.sum(axis=1, keepdims=True) + self.extent * rays
        return np.asarray(weights @ self.points)

    def walls(self, cell: int) -> list[tuple[int, int]]:
        """The fewest planes that define the cell, each with its side: the equalities, then the facets."""
        on = self.generator_sides == 0
        equalities, flat = [], np.ones(len(on), bool)
        for plane in np.flatnonzero(self.sides[cell] == 0).tolist():
            if (flat & ~on[:, plane]).any():
                equalities.append((plane, 0))
                flat &= on[:, plane]
        faces: dict[frozenset[int], int] = {}
        for plane in np.flatnonzero(self.sides[cell]).tolist():
            face = self.spans[cell] & on[:, plane]
            if (face & self.is_vertex).any():
                faces.setdefault(frozenset(np.flatnonzero(face).tolist()), plane)
        facets = [plane for face, plane in faces.items() if not any(face < other for other in faces)]
        return equalities + [(plane, int(self.sides[cell, plane])) for plane in facets]

    def shape(self, walls: list[tuple[int, int]]) -> Polyhedron:
        """The closed polyhedron within `walls`."""
        rows = []
        for plane, side in walls:
            normal, level = self.planes[plane]
            size = max(map(abs, normal)) * (-1 if side > 0 else 1)
            terms = tuple((i, entry / size) for i, entry in enumerate(normal) if entry)
            rows.append(Constraint(terms, float(level / size), equal=not side))
        return Polyhedron(self.dimension, rows)


@lru_cache(maxsize=16)
def arrange(dimension: int, cuts: tuple[Plane, ...]) -> Arrangement:
    """Cut the orthant by the planes `cuts`."""
    generators = [tuple(int(i == j) for j in range(dimension + 1)) for i in range(dimension + 1)]
    planes = tuple(dict.fromkeys([*axes(dimension), *cuts]))
    if (count := len(planes) - dimension) > MAX_PLANES:
        raise ProblemError(f"have {count} different comparisons, and the limit is {MAX_PLANES}; use fewer")
    cones = list(range(1, 2 ** (dimension + 1)))
    cells = cones[2**dimension - 1 :]
    for plane in planes[dimension:]:
        clock.check("building the regions")
        cones = list(_cut(cones, generators, plane))
        vertices = sum(1 << i for i, generator in enumerate(generators) if generator[-1])
        cells = [cone for cone in cones if cone & vertices]
        if len(cells) > MAX_REGIONS:
            raise ProblemError(
                f"have conditions that cut the state space into more than {MAX_REGIONS} regions, which is "
                "the limit; use fewer queues or fewer different comparisons"
            )
    spans = np.array([[cell >> i & 1 for i in range(len(generators))] for cell in cells], bool)
    sides = np.array([[_sign(_excess(plane, g)) for plane in planes] for g in generators], np.int8)
    order = np.argsort((spans @ np.abs(sides).astype(float) == 0).sum(axis=1), kind="stable")
    arrangement = Arrangement(dimension, planes, tuple(generators), spans[order], sides)
    _require_width(arrangement)
    return arrangement


def _require_width(arrangement: Arrangement) -> None:
    exact = np.array([[*plane.normal, plane.level] for plane in arrangement.planes], object)
    rows = (exact / np.abs(exact[:, :-1]).max(axis=1, keepdims=True)).astype(float)
    insides = arrangement.insides
    gaps = np.abs(insides @ rows[:, :-1].T - rows[:, -1])
    thin = (arrangement.sides != 0) & (gaps <= THINNEST * insides.max(axis=1, keepdims=True))
    if thin.any():
        state = ", ".join(f"{x:.6g}" for x in insides[thin.any(axis=1).argmax()].tolist())
        raise ProblemError(
            f"have conditions that leave a region at ({state}) thinner than {THINNEST:g} of its distance "
            "from empty; merge thresholds that nearly agree, and leave out any that stands for infinity"
        )


def _cut(cones: list[int], generators: list[Generator], plane: Plane) -> Iterator[int]:
    """The cones, each a bit mask of generators, after one more cut. The new generators are appended."""
    excess = [_excess(plane, generator) for generator in generators]
    above = sum(1 << i for i, value in enumerate(excess) if value > 0)
    below = sum(1 << i for i, value in enumerate(excess) if value < 0)
    crossings = {}
    for edge in cones:
        if edge.bit_count() == 2 and edge & above and edge & below:
            up, down = (edge & above).bit_length() - 1, (edge & below).bit_length() - 1
            pairs = zip(generators[up], generators[down], strict=True)
            meeting = [excess[up] * low - excess[down] * high for high, low in pairs]
            crossings[edge] = 1 << len(generators)
            generators.append(tuple(entry // math.gcd(*meeting) for entry in meeting))
    for cone in cones:
        if cone & above and cone & below:
            whole = cone | sum(new for edge, new in crossings.items() if cone & edge == edge)
            yield from (whole & ~above, whole & ~above & ~below, whole & ~below)
        else:
            yield cone


def _excess(plane: Plane, generator: Generator) -> int:
    """A positive multiple, the same for all generators, of normal · x − level."""
    along = sum(c * x for c, x in zip(plane.normal, generator[:-1], strict=True))
    return along * plane.level.denominator - plane.level.numerator * generator[-1]


def _sign(value: Fraction | int) -> int:
    return (value > 0) - (value < 0)
