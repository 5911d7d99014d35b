"""Bounds all the paths of a root at once, by a subsolution whose cells are refined where it is not tight.

The relaxed path of `heights` cheats by mixing: it reaches two generators separately, and then moves on as if
it were between them. So the points at which it enters and leaves each cell become new generators.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from .._dual.solution import Solution
from .._dual.solve import solve_dual
from .._geometry.goal import Goal
from .._geometry.polyhedra import Polyhedron, Vector, at_most
from .._geometry.regions import Region
from .._geometry.splitting import GraphNode
from .._geometry.subsolution import Subsolution
from .._geometry.tiling import Tiling
from .._geometry.triangulation import Triangulation, triangulate
from . import tolerances
from .heights import Heights, level_of
from .tracing import CellMotion, traced


class Refinement:
    """The subsolutions of one root, each on finer cells than the last."""

    def __init__(self, regions: Sequence[Region], tiling: Tiling, root: GraphNode, goal: Goal) -> None:
        self._regions, self._tiling, self._root, self._goal = regions, tiling, root, goal
        self._level = level_of(regions, goal, root.target)
        self.bounds: list[float] = []
        """The best so far, after each round."""
        self._best: tuple[Heights, Solution] | None = None
        self._last: tuple[Heights, Solution] | None = None
        self._is_spent = False
        self.heights: Heights | None = None
        """Those in which to relax the root's parts. None if their program could not be solved."""

    @property
    def bound(self) -> float:
        """No path of the root costs less."""
        return self.bounds[-1] if self.bounds else 0.0

    def advance(self, cutoff: float) -> bool:
        """Solve one more round, unless none is likely to bring the bound to the `cutoff`."""
        cells = None if self._is_spent else self._next_cells(cutoff)
        if cells is None or self._is_too_large(cells):
            self._is_spent = True
            return False
        heights = Heights(self._regions, self._tiling.graph, cells, self._root, self._goal)
        solution = solve_dual(heights.program(self._root), cutoff, precise=False, prove=cutoff == np.inf)
        self._last = heights, solution
        is_better = self.heights is None or solution.bound > self.bound * (1 + tolerances.WORTH_CELLS)
        if is_better and solution.solved:
            self.heights = heights
        if solution.bound >= self.bound:
            self._best = self._last
        self.bounds.append(max(self.bound, solution.bound))
        return True

    def traces(self, gap: float) -> Iterator[list[int]]:
        """The regions of paths that follow the last round's flow, as far back as the share `gap` of them."""
        if self._last and self._last[1].solved:
            heights, solution = self._last
            (start, end), motions = heights.corners(solution), heights.motions(solution, self._root, 0)
            for rationed in (False, True):
                yield traced(start, end, motions, gap * heights.weights.level, rationed=rationed)

    def subsolution(self) -> Subsolution | None:
        """The one that gives the bound."""
        return self._best and self._best[0].subsolutions(self._best[1], self._root)[0]

    def _is_too_large(self, cells: Triangulation) -> bool:
        """The search would solve a program with each region once in any case."""
        flows = [len(region.piece.flows) + 1 for region in self._regions]
        return sum(flows[cell.region] for cell in cells.cells) > sum(flows) + tolerances.MOST_EXTRA_FLOWS

    def _next_cells(self, cutoff: float) -> Triangulation | None:
        if self._last is None:
            return self._first_cells()
        heights, solution = self._last
        patience, bounds = tolerances.PATIENCE, self.bounds
        gap = min(cutoff, 2 * bounds[-1]) - bounds[-1]
        has_stalled = (
            len(bounds) > patience and bounds[-1] - bounds[-1 - patience] <= tolerances.PROGRESS * gap
        )
        if has_stalled or len(bounds) == tolerances.MOST_ROUNDS or not solution.solved:
            return None
        cells = heights.weights.triangulation
        if cutoff == np.inf and len(bounds) == 1 and (cut := _along_barriers(cells)) is not cells:
            return cut
        for region, point in _mixtures(heights, heights.motions(solution, self._root, 0)):
            cells = cells.with_point(point, region, self._level, tolerances.SLIVER)
        return None if cells is heights.weights.triangulation else cells

    def _first_cells(self) -> Triangulation | None:
        """Cells with the start and the target at their corners, so that no mixture can stand in for either.

        If all regions are cones at the start, W may as well scale as they do, and needs no further vertex.
        """
        cells = triangulate(self._tiling)
        if cells is None or self._is_too_large(cells):
            return None
        goal, (starts, ends) = self._goal, self._root.corners
        cells = cells.with_point(
            np.append(goal.start, 1.0), starts.bit_length() - 1, self._level, tolerances.THIN
        )
        target, vertices = goal.targets[self._root.target], np.flatnonzero(cells.points[:, -1])
        if not target.is_point:
            return cells.cut(target) if len(vertices) > 1 else cells
        point = np.append(target.position, 1.0)
        if len(vertices) == 1:
            point -= cells.points[vertices[0]]
        return (
            cells.with_point(point, ends.bit_length() - 1, self._level, tolerances.THIN)
            if point.any()
            else cells
        )


def _mixtures(heights: Heights, motions: Sequence[CellMotion]) -> list[tuple[int, Vector]]:
    """The points that the largest motions take from their cells, and give to them, each with its region."""
    found = []
    for region, weights, amounts, _ in motions:
        for part in (amounts.clip(0.0), (-amounts).clip(0.0)):
            parts = np.sort(part)[::-1]
            if region is not None and parts[1:].sum() > tolerances.SLIVER * np.abs(amounts).max():
                found.append((parts[1:].sum(), region, part @ heights.weights.points[weights]))
    found.sort(key=lambda one: -one[0])
    return [(region, point) for _, region, point in found[: tolerances.NEW_GENERATORS]]


def _along_barriers(cells: Triangulation) -> Triangulation:
    """Cut through each vertex where one queue, or the total, has its level there.

    When no path can be found, it is mostly because one of these cannot rise beyond some corner. A function
    that proves so must bend exactly there, and points from a relaxed path only come near.
    """
    vertices, dimension = cells.points[cells.points[:, -1] > 0, :-1], cells.points.shape[1] - 1
    for normal in (*np.eye(dimension), np.ones(dimension)):
        for level in np.unique(vertices @ normal).tolist():
            if len(cells.cells) < tolerances.MOST_BARRIER_CELLS:
                cells = cells.cut(Polyhedron(dimension, [at_most(dict(enumerate(normal.tolist())), level)]))
    return cells
