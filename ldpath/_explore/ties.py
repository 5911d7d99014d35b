"""Removes the flicker that comes of equally cheap paths, such as the mirror images of a symmetric system.

A patch is a connected set of points with one topology. If a topology that borders on a patch is as cheap at
every point of it, it takes the patch over. The smallest patches go first.
"""

import heapq
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from .grid import ParameterGrid
from .point_solver import PointSolver
from .rows import Row, Topology, phase


def without_flicker(rows: Sequence[Row], grid: ParameterGrid, solver: PointSolver) -> list[Row]:
    """The rows of the whole grid, with as few patches as ties allow. Only topologies change."""
    rows = list(rows)
    queue = [(len(patch), patch[0]) for patch in _patches(rows, grid)]
    heapq.heapify(queue)
    while queue:
        size, first = heapq.heappop(queue)
        patch = _patch(first, rows, grid)
        if (len(patch), patch[0]) != (size, first):
            continue  # It has grown since, and is in the queue again.
        for topology in _bordering(patch, rows, grid):
            if all(solver.ties(rows[point], topology) for point in _scattered(patch)):
                for point in patch:
                    rows[point] = replace(rows[point], topology=topology)
                grown = _patch(first, rows, grid)
                heapq.heappush(queue, (len(grown), grown[0]))
                break
    return rows


def _patches(rows: Sequence[Row], grid: ParameterGrid) -> Iterable[list[int]]:
    seen: set[int] = set()
    for point, row in enumerate(rows):
        if point not in seen and math.isfinite(row.exponent):
            patch = _patch(point, rows, grid)
            seen.update(patch)
            yield patch


def _patch(first: int, rows: Sequence[Row], grid: ParameterGrid) -> list[int]:
    own, found, waiting = phase(rows[first]), {first}, [first]
    while waiting:
        for other in grid.neighbours(waiting.pop()):
            if other not in found and phase(rows[other]) == own:
                found.add(other)
                waiting.append(other)
    return sorted(found)


def _bordering(patch: list[int], rows: Sequence[Row], grid: ParameterGrid) -> list[Topology]:
    """The other topologies next to the patch, the simplest first."""
    beside = {rows[other].topology for point in patch for other in grid.neighbours(point)}
    return sorted(beside - {(), rows[patch[0]].topology}, key=lambda topology: (len(topology), topology))


def _scattered(patch: list[int]) -> list[int]:
    """The points, with the middle and the ends first: most topologies fail at once at one of those."""
    return [patch[len(patch) // 2], patch[0], patch[-1], *patch]
