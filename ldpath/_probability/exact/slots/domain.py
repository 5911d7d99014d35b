"""The backlogs that a slotted chain keeps: a box, or for a target on the total a triangle."""

import math
from collections.abc import Sequence

import numpy as np

from ...._system.event import Timing
from ...scaled import ScaledEvent
from ...tables import Integers
from ..chain import ENDED, FIRST_LEAK, HIT
from ..faces import along_faces


class Domain:
    """Points in lexicographic order, so that the empty state is the first."""

    def __init__(self, event: ScaledEvent, caps: Sequence[int]) -> None:
        self._event, self._caps = event, caps
        self._is_triangle = len(caps) < event.queues

    def count(self) -> int:
        """The number of points, however large."""
        return math.comb(self._caps[0] + 2, 2) if self._is_triangle else math.prod(c + 1 for c in self._caps)

    def points(self) -> Integers:
        """One row for each point."""
        if self._is_triangle:
            first, total = np.triu_indices(self._caps[0] + 1)
            return np.column_stack([first, total - first])
        return np.indices([cap + 1 for cap in self._caps]).reshape(len(self._caps), -1).T

    def position(self, points: Integers) -> Integers:
        """Where in the order these points of the domain stand."""
        if self._is_triangle:
            first, second = points.T
            return np.asarray(first * (self._caps[0] + 1) - first * (first - 1) // 2 + second)
        return np.asarray(np.ravel_multi_index(tuple(points.T), np.add(self._caps, 1)))

    def arrivals(self, points: Integers, nodes: Integers) -> Integers:
        """The node that a move to each point leads to: an exit, or else its position's entry in `nodes`."""
        event, beyond = self._event, along_faces(self._event, points) > self._caps
        outside = np.logical_or.reduce(beyond, axis=1)
        found = nodes[self.position(np.where(outside[:, None], 0, points))]
        found[outside] = FIRST_LEAK + beyond[outside].argmax(axis=1)
        if event.timing == Timing.BUSY_PERIOD:
            found[~points.any(axis=1)] = ENDED
        if event.stops_at_target:
            found[event.holds(points)] = HIT
        return found
