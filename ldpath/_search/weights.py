"""Coordinates in which every piecewise-linear function on a triangulation is linear.

Write a state as *weights* y ≥ 0 on the generators of its cell. Then W(x) is heights·y, and motion in a cell
changes only the weights of its own generators. A generator has one weight for each class of modes that may be
there. After the weights come the state's own axes, which take the part of a jump that points out of its cell.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base import clock
from .._geometry.incidence import Incidence, Mask, members, union
from .._geometry.polyhedra import Terms, Vector
from .._geometry.triangulation import Simplex, Triangulation
from .tolerances import NO_WEIGHT


class Frame(NamedTuple):
    """A cell in these coordinates."""

    simplex: Simplex
    weights: list[int]
    """The coordinates of its generators."""
    across: list[int]
    """Those of some axes that, with its generators, make a basis."""
    of_jump: Vector
    """Turns a jump of the state into one of those coordinates, the weights first."""

    def lifted(self, jump: Terms) -> Terms:
        coordinates = [*self.weights, *self.across]
        moved = sum((amount * self.of_jump[:, i] for i, amount in jump), np.zeros(len(coordinates)))
        least = NO_WEIGHT * np.abs(moved).max()
        return tuple(
            sorted((i, c) for i, c in zip(coordinates, moved.tolist(), strict=True) if abs(c) > least)
        )


class Weights:
    """For the cells of some `regions`. A vertex with all the weight has `level`, so weights are levels."""

    def __init__(self, cells: Triangulation, graph: Incidence, regions: Mask, level: float) -> None:
        self.triangulation, self.level = cells, level
        own = [cell for cell in cells.cells if regions >> cell.region & 1]
        self.generators: list[int] = []
        """The generator of each weight."""
        self.changes: list[tuple[int, int]] = []
        """The weights between which modes change, one way."""
        self._of_region: dict[int, dict[int, int]] = {region: {} for region in members(regions)}
        self._number(own, graph)
        self.points = cells.points[self.generators]
        """What one unit of each weight adds to (x, 1)."""
        self.is_vertex = self.points[:, -1] > 0
        self.points[self.is_vertex] /= level
        self.frames = list(map(self._frame, own))

    def __len__(self) -> int:
        return len(self.generators)

    def among(self, regions: Mask) -> set[int]:
        """The weights that a state of these regions may have."""
        return {weight for region in members(regions) for weight in self._of_region.get(region, {}).values()}

    def at(self, x: Vector, region: int) -> Vector:
        """The weights of a state of the region."""
        weights = np.zeros(len(self))
        face, shares = self.triangulation.carrier(np.append(x, 1.0), region, self.level, NO_WEIGHT)
        for generator, share in zip(face, shares, strict=True):
            weights[self._of_region[region][generator]] = share
        return np.where(self.is_vertex, weights * self.level, weights)

    def by_place(self, values: Vector) -> dict[tuple[int, int], float]:
        """A value for each weight, looked up by a region and one of its generators."""
        return {
            (r, g): float(values[weight]) for r, own in self._of_region.items() for g, weight in own.items()
        }

    def _number(self, cells: Sequence[Simplex], graph: Incidence) -> None:
        around: dict[int, Mask] = {}
        for region, generators in cells:
            for generator in generators:
                around[generator] = around.get(generator, 0) | 1 << region
        for generator, regions in sorted(around.items()):
            first, classes = len(self), graph.classes(regions)
            self.generators += [generator] * len(classes)
            for weight, own in enumerate(classes, first):
                onward = union(graph.successors, own) & ~own
                self.changes += [
                    (weight, other) for other, later in enumerate(classes, first) if onward & later
                ]
                for region in members(own):
                    self._of_region[region][generator] = weight

    def _frame(self, simplex: Simplex) -> Frame:
        clock.check("cutting the regions")
        weights = [self._of_region[simplex.region][generator] for generator in simplex.generators]
        spanning = self.points[weights]
        spanning[:, -1] *= self.level
        axes = _completing_axes(spanning)
        of_jump = np.linalg.inv(np.vstack([spanning, np.eye(spanning.shape[1])[axes]]).T)[:, :-1]
        return Frame(simplex, weights, [len(self) + axis for axis in axes], np.asarray(of_jump, float))


def _completing_axes(rows: Vector) -> list[int]:
    """Axes of the state that make a basis with the rows. Each is the one furthest from the span so far."""
    rest, axes = np.linalg.svd(rows)[2][len(rows) :], []
    for _ in range(len(rest)):
        axes.append(axis := int((rest[:, :-1] ** 2).sum(axis=0).argmax()))
        column = rest[:, axis]
        rest = rest - np.outer(column, column @ rest / (column @ column))
    return sorted(axes)
