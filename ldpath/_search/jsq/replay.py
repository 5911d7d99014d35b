"""Compares each span of a relaxed path with what the real system does under its rates."""

from itertools import permutations
from operator import mul
from typing import NamedTuple

import numpy as np

from ..._geometry.polyhedra import Vector
from ..._models.jsq.regions import Layout
from .families import JSQNode, Mark
from .filling import Filling, Motion
from .sketch import Part, Sketch


class Worth(NamedTuple):
    """What a customer in each queue is worth, in each span."""

    tilts: Vector
    size: float
    lasting: list[int]
    """The spans that take time."""


class Replay(NamedTuple):
    """The real system's answer to the rates of one span."""

    motions: list[Motion]
    harm: float
    """Roughly what it costs to end the span where the real system does."""


def worth_of(relaxed: Sketch, parts: list[list[Part]], wanted: Vector) -> Worth:
    """`wanted` points towards the target."""
    times = [sum([part.time for part in span]) for span in parts]
    brief = 1e-3 * sum(times)
    lasting = [k for k, time in enumerate(times) if time > brief]
    # The covector of a span that takes no time is arbitrary, and may be huge. And where the relaxed
    # path is free, all covectors vanish, so that only the target tells what a customer is worth.
    size = float(np.abs(relaxed.tilts[lasting]).max(initial=0.0))
    tilts = relaxed.tilts.clip(-size, size) + 1e-3 * wanted / (np.abs(wanted).max() or 1.0)
    return Worth(tilts, size + 1e-3, lasting)


def replays(
    layout: Layout, family: JSQNode, relaxed: Sketch, parts: list[list[Part]], worth: Worth, slack: float
) -> list[Replay]:
    """Each span's two parts, in the order that does less harm."""
    weights, tilts = layout.weights.tolist(), worth.tilts.tolist()
    corners = (relaxed.points.clip(0) / layout.weights).tolist()
    target = relaxed.root.goal.targets[family.target]
    found = []
    for k, span in enumerate(parts):
        after = tilts[next((j for j in worth.lasting if j > k), k)]
        moving = [
            (Filling(weights, part.arrivals / part.time, [x / part.time for x in part.net], slack), part.time)
            for part in span
            if part.arrivals + sum(map(abs, part.net)) > slack
        ]
        orders = []
        for order in permutations(moving):
            levels, motions = corners[k], []
            for filling, time in order:
                more, levels = filling.run(levels, time)
                motions += more
            excess = [(x - y) * w for x, y, w in zip(corners[k + 1], levels, weights, strict=True)]
            outside = _distance(levels, family.marks[k + 1], weights)
            if k == len(parts) - 1:
                outside = max(outside, target.violation(layout.weights * levels))
            harm = abs(sum(map(mul, after, excess))) + worth.size * (outside + 0.2 * max(map(abs, excess)))
            orders.append(Replay(motions, harm))
        found.append(min(orders, key=lambda replay: replay.harm))
    return found


def _distance(levels: list[float], mark: Mark, weights: list[float]) -> float:
    """Roughly how far the levels are from those that the mark describes."""
    if mark.empty:
        return max([levels[i] * weights[i] for i in mark.tied])
    lowest = min(levels)
    return 0.7 * max([(levels[i] - lowest) * weights[i] for i in mark.tied], default=0.0)
