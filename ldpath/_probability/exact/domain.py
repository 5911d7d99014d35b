"""The part of the lattice that a chain keeps: a box, or for a target on the total a simplex.

Each face has a cap. A move past it leaks, unless it ends in a target that stops the chain anyway.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..jumps import Integers
from ..scaled import ScaledEvent, Timing
from .chain import ENDED, FIRST_LEAK, HIT


class Domain:
    """Points in lexicographic order, so that the empty state is the first."""

    def __init__(self, event: ScaledEvent, caps: Sequence[int]) -> None:
        self._event, self._caps = event, caps
        self._queues = len(event.start)
        self._is_simplex = math.isfinite(event.total)

    def count(self) -> int:
        """The number of points, however large."""
        if self._is_simplex:
            return math.comb(self._caps[0] + self._queues, self._queues)
        return math.prod(cap + 1 for cap in self._caps)

    def points(self) -> Integers:
        """One row for each point."""
        points = np.zeros((1, 0), np.int64)
        for queue in range(self._queues):
            cap = self._caps[0] - points.sum(axis=1) if self._is_simplex else self._caps[queue]
            counts = np.broadcast_to(cap + 1, len(points))
            lengths = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
            points = np.column_stack([np.repeat(points, counts, axis=0), lengths])
        return points

    def position(self, points: Integers) -> Integers:
        """Where in the order these points of the domain stand."""
        if not self._is_simplex:
            return points @ np.cumprod([1, *(cap + 1 for cap in self._caps[:0:-1])])[::-1]
        # counts[s] is the number of ways to put at most s customers in this queue and the later ones.
        counts, positions = np.ones(self._caps[0] + 1, np.int64), np.zeros(len(points), np.int64)
        room = self._caps[0] - points.sum(axis=1)
        for lengths in points.T[::-1]:
            counts = np.cumsum(counts)
            positions += counts[room + lengths] - counts[room]
            room += lengths
        return positions

    def arrivals(self, points: Integers, nodes: Integers) -> Integers:
        """The node that a move to each point leads to: an exit, or else its position's entry in `nodes`."""
        beyond = along_faces(self._event, points) > self._caps
        outside = np.logical_or.reduce(beyond, axis=1)
        found = nodes[self.position(np.where(outside[:, None], 0, points))]
        found[outside] = FIRST_LEAK + beyond[outside].argmax(axis=1)
        if self._event.timing == Timing.BUSY_PERIOD:
            found[~points.any(axis=1)] = ENDED
        if stops_at_target(self._event):
            found[self._event.holds(points)] = HIT
        return found


def along_faces(event: ScaledEvent, points: np.ndarray) -> np.ndarray:
    """What each face's cap bounds: the queues, or their total, along the last axis."""
    return points.sum(axis=-1, keepdims=True) if math.isfinite(event.total) else points


def stops_at_target(event: ScaledEvent) -> bool:
    """Whether the event is decided as soon as the target is reached."""
    return event.timing in (Timing.BUSY_PERIOD, Timing.DEADLINE)


def first_caps(event: ScaledEvent) -> tuple[list[int], list[bool]]:
    """Caps a little past the start and the target, and for each whether anything can leak past it."""
    levels = [event.total] if math.isfinite(event.total) else event.levels.tolist()
    is_point = bool((event.point >= 0).all())
    if is_point:
        levels = event.point.tolist()
    highest = max(filter(math.isfinite, levels))
    caps, leaky = [], []
    for level, start in zip(levels, along_faces(event, event.start).tolist(), strict=True):
        walled = stops_at_target(event) and math.isfinite(level) and not is_point
        needed = int(max(start, level if math.isfinite(level) else highest))
        caps.append(int(max(level - 1, start)) if walled else needed + 3 + needed // 16)
        leaky.append(not walled)
    return caps, leaky
