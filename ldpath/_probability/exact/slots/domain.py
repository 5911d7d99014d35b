"""The backlogs that a slotted chain keeps: a box, or for a target on the total a simplex.

Each face has a cap. A move past it leaks, unless it ends in a target that stops the chain anyway.
"""

import math
from collections.abc import Sequence

import numpy as np

from ...._system.event import Timing
from ...._system.states import Point
from ...buffers import ScaledBuffers
from ...tables import Integers
from ..chain import ENDED, FIRST_LEAK, HIT


class Domain:
    """Points in lexicographic order, so that the empty state is the first."""

    def __init__(self, buffers: ScaledBuffers, caps: Sequence[int]) -> None:
        self._buffers, self._caps = buffers, caps
        self._is_triangle = len(caps) < buffers.event.queues

    def count(self) -> int:
        """The number of points, however large."""
        return math.comb(self._caps[0] + 2, 2) if self._is_triangle else math.prod(c + 1 for c in self._caps)

    def points(self) -> Integers:
        """One row for each point."""
        if self._is_triangle:
            first, total = np.triu_indices(self._caps[0] + 1)
            return np.column_stack([first, total - first])
        return np.indices(np.add(self._caps, 1)).reshape(len(self._caps), -1).T

    def position(self, points: Integers) -> Integers:
        """Where in the order these points of the domain stand."""
        if self._is_triangle:
            first, second = points.T
            return np.asarray(first * (self._caps[0] + 1) - first * (first - 1) // 2 + second)
        return np.asarray(np.ravel_multi_index(tuple(points.T), np.add(self._caps, 1)))

    def arrivals(self, points: Integers, nodes: Integers) -> Integers:
        """The node that a move to each point leads to: an exit, or else its position's entry in `nodes`."""
        event, beyond = self._buffers.event, along_faces(self._buffers, points) > self._caps
        outside = np.logical_or.reduce(beyond, axis=1)
        found = nodes[self.position(np.where(outside[:, None], 0, points))]
        found[outside] = FIRST_LEAK + beyond[outside].argmax(axis=1)
        if event.timing == Timing.BUSY_PERIOD:
            found[~points.any(axis=1)] = ENDED
        if event.stops_at_target:
            found[event.holds(points)] = HIT
        return found


def along_faces(buffers: ScaledBuffers, points: np.ndarray) -> np.ndarray:
    """What each face's cap bounds: the queues, or their total, along the last axis."""
    return points if buffers.level is None else points.sum(axis=-1, keepdims=True)


def first_caps(buffers: ScaledBuffers) -> tuple[list[int], list[bool]]:
    """Caps a little past the start and the target, and for each whether anything can leak past it."""
    if buffers.limit is not None:
        return [round(buffers.limit)], [False]
    event = buffers.event
    starts = along_faces(buffers, event.start).tolist()
    levels = [math.inf] * len(starts)
    for clause in buffers.clauses():
        for terms, bound in clause:
            levels[terms[0][0]] = abs(bound)
    highest, is_point = max(filter(math.isfinite, levels)), isinstance(event.rare.target, Point)
    caps, leaky = [], []
    for level, start in zip(levels, starts, strict=True):
        walled = event.stops_at_target and math.isfinite(level) and not is_point
        needed = int(max(start, level if math.isfinite(level) else highest))
        caps.append(int(max(level - 1, start)) if walled else needed + 3 + needed // 16)
        leaky.append(not walled)
    return caps, leaky
