"""Compares each stage of a relaxed path with what the real dynamics do under its rates."""

from itertools import permutations
from operator import mul
from typing import NamedTuple

from ..._models.jsq.fluid import Motion, WaterFilling
from ..._models.jsq.regions import JSQRegions
from .nodes import JSQCorner, JSQNode
from .relaxed import RelaxedPath
from .tolerances import OFF_TIE, SPREAD


class Replay(NamedTuple):
    """The real dynamics under the rates of one stage."""

    motions: list[Motion]
    miss: float
    """Roughly what it costs to end the stage where they do."""


def replays(regions: JSQRegions, node: JSQNode, relaxed: RelaxedPath, slack: float) -> list[Replay]:
    """Each stage's two parts, in the order that misses by less."""
    weights, prices = regions.weights.tolist(), relaxed.prices.tolist()
    corners = (relaxed.corners.clip(0) / regions.weights).tolist()
    found = []
    for k, parts in enumerate(relaxed.parts):
        later_prices = prices[next((j for j in relaxed.lasting if j > k), k)]
        fillings = [
            (WaterFilling(weights, p.arrivals / p.time, [x / p.time for x in p.net], slack), p.time)
            for p in parts
            if p.arrivals + sum(map(abs, p.net)) > slack
        ]
        orders = []
        for order in permutations(fillings):
            levels, motions = corners[k], []
            for filling, time in order:
                for step in filling.run(levels, time):
                    motions.append(step.motion)
                    levels = step.levels
            excess = [(x - y) * w for x, y, w in zip(corners[k + 1], levels, weights, strict=True)]
            outside = _distance(levels, node.corners[k + 1], weights)
            if k == len(node.stages) - 1:
                outside = max(outside, relaxed.target.violation(regions.weights * levels))
            unpriced = relaxed.highest_price * (outside + SPREAD * max(map(abs, excess)))
            orders.append(Replay(motions, abs(sum(map(mul, later_prices, excess))) + unpriced))
        found.append(min(orders, key=lambda replay: replay.miss))
    return found


def _distance(levels: list[float], corner: JSQCorner, weights: list[float]) -> float:
    """Roughly how far the levels are from those that the corner describes."""
    if corner.empty:
        return max([levels[i] * weights[i] for i in corner.tied])
    lowest = min(levels)
    return OFF_TIE * max([(levels[i] - lowest) * weights[i] for i in corner.tied], default=0.0)
