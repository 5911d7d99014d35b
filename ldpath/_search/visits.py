"""Reads the relaxed path of a node on a region graph: which regions it uses, and where it goes wrong."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._dual.solution import Solution
from .._geometry.incidence import Incidence, Mask, members
from .._geometry.polyhedra import Vector
from .._geometry.splitting import GraphNode, Touch
from .._geometry.tiling import Tiling
from .heights import Heights
from .tolerances import USED
from .tracing import traced


class Visit(NamedTuple):
    """A region that a relaxed path uses, and how far from it the path then is, in the program's unit."""

    region: int
    miss: float


class Use(NamedTuple):
    """The share of its time that a relaxed path spends in a region during one stage, and its move there."""

    share: float
    move: Vector


class RelaxedWalk(NamedTuple):
    """What a node's solved program says of its paths."""

    points: Vector
    """The start and the corners, one row each."""
    unit: float
    corners: list[int]
    """The smallest region that fits each of them best."""
    visits: list[list[Visit]]
    """For each stage."""
    orders: list[list[list[int]]]
    """Guesses, the likelier first, at the regions that each stage of a real path would run through."""


def linear_walk(
    relaxed: Solution, node: GraphNode, regions: Sequence[list[int]], tiling: Tiling
) -> RelaxedWalk:
    """From a family that has a piece for each of the `regions` of each stage."""
    total = sum(map(sum, relaxed.times))
    uses = [
        {
            i: Use(time / total, move)
            for i, time, move in zip(own, relaxed.times[k], relaxed.moves(k), strict=True)
        }
        for k, own in enumerate(regions)
    ]
    return _read(relaxed, node, relaxed.points, uses, tiling)


def piecewise_walk(relaxed: Solution, node: GraphNode, heights: Heights, tiling: Tiling) -> RelaxedWalk:
    """From one of the programs of `heights`, which can also be traced."""
    states, corners = heights.weights.points[:, :-1], heights.corners(relaxed)
    uses, traces = [], []
    for k in range(len(node.stages)):
        motions = heights.motions(relaxed, node, k) if relaxed.solved else []
        own: dict[int, Use] = {}
        for region, weights, amounts, share in motions:
            if region is not None:
                before = own.get(region, Use(0.0, np.zeros(states.shape[1])))
                own[region] = Use(before.share + share, before.move + amounts @ states[weights])
        uses.append(own)
        traces.append(
            traced(corners[k], corners[k + 1], motions, USED * heights.weights.level, rationed=True)
        )
    path = _read(relaxed, node, corners @ states, uses, tiling)
    return path._replace(orders=[traces, *path.orders])


def _read(
    relaxed: Solution, node: GraphNode, points: Vector, uses: Sequence[Mapping[int, Use]], tiling: Tiling
) -> RelaxedWalk:
    unit = relaxed.program.level_unit

    def nearest(corner: Mask, x: Vector) -> int:
        distances = np.maximum(np.array(tiling.violations(x)) / unit - USED, 0.0)
        return min(members(corner), key=lambda region: (distances[region], tiling.graph.dimensions[region]))

    visits = [
        _ordered(x, own, unit, tiling) if relaxed.solved else [] for x, own in zip(points, uses, strict=False)
    ]
    order = [[visit.region for visit in own] for own in visits]
    return RelaxedWalk(points, unit, list(map(nearest, node.corners, points)), visits, [order])


def _ordered(x: Vector, uses: Mapping[int, Use], unit: float, tiling: Tiling) -> list[Visit]:
    """Greedily: next comes the region that the path would then miss by least."""
    waiting = {i: move for i, (share, move) in uses.items() if max(share, np.abs(move).max() / unit) > USED}
    visits = []
    while waiting:
        here = tiling.violations(x)
        misses = {i: here[i] + tiling.shapes[i].violation(x + move) for i, move in waiting.items()}
        region = min(misses, key=misses.__getitem__)
        visits.append(Visit(region, float(misses[region]) / unit))
        x = x + waiting.pop(region)
    return visits


def blame(touch: Touch, visits: Sequence[Visit], graph: Incidence) -> tuple[float, int]:
    """How much a split promises. Relaxations err most in small regions used far from where they are."""
    above = [visit for visit in visits if graph.cofaces[touch.face] >> visit.region & 1]
    weights = [(visit.miss + USED) / 4.0 ** graph.dimensions[visit.region] for visit in above]
    return sum(weights), -graph.dimensions[touch.face]
