"""A node's solved relaxation, read in terms of the queues."""

import numpy as np

from ..._dual.solution import Solution
from ..._geometry.polyhedra import Polyhedron, Vector
from ..._models.jsq.regions import JSQRegions
from .nodes import JSQNode
from .tolerances import BRIEF, LEAST_PRICE


class StagePart:
    """What happens in a stage while no queue is empty, or while some queue is."""

    __slots__ = ("arrivals", "emptiness", "net", "routed", "time")

    def __init__(self, time: float, count: int) -> None:
        self.time, self.arrivals = time, 0.0
        self.net = [0.0] * count
        """Each queue's own arrivals less its service."""
        self.routed = [0.0] * count
        """The shared arrivals that each queue is given, while none is empty."""
        self.emptiness = [0.0] * count
        """The time for which each queue is taken to be empty."""


class RelaxedPath:
    """The corners, flows and prices of a solution, whose last corner must lie in `target`."""

    def __init__(self, solution: Solution, node: JSQNode, regions: JSQRegions, target: Polyhedron) -> None:
        self.bound, self.target = solution.bound, target
        self.corners: Vector = solution.points[: len(node.corners), : regions.count]
        self.parts = [_parts(solution, k, node, regions) for k in range(len(node.stages))]
        self.towards_target: Vector = (
            target.position - self.corners[0] if target.is_point else -target.arrays[0][0]
        )

        times = [sum([part.time for part in parts]) for parts in self.parts]
        brief = BRIEF * sum(times)
        self.lasting = [k for k, time in enumerate(times) if time > brief]
        """The stages that take time. Only their covectors mean anything."""
        tilts = solution.tilts[:, : regions.count]
        largest = float(np.abs(tilts[self.lasting]).max(initial=0.0))
        direction = self.towards_target / (np.abs(self.towards_target).max() or 1.0)
        self.prices: Vector = tilts.clip(-largest, largest) + LEAST_PRICE * direction
        """For each stage, what one more customer in each queue is worth."""
        self.highest_price = largest + LEAST_PRICE


def _parts(solution: Solution, k: int, node: JSQNode, regions: JSQRegions) -> list[StagePart]:
    parts = [StagePart(time, regions.count) for time in solution.times[k]]
    owners, pieces = regions.hamiltonians.owners, solution.program.family.stages[k]
    for part, piece, amounts in zip(parts, pieces, solution.amounts[k], strict=True):
        for one, amount in zip(piece.flows, amounts, strict=True):
            if one.stream.name in owners:
                queue, step = owners[one.stream.name]
                part.net[queue] += step * amount
            elif one.stream.name:
                part.arrivals += amount
                if (queue := one.jump[0][0]) >= 0:
                    part.routed[queue] += amount
    if idle := sorted(node.stages[k].idle):
        # After its certain flows, that piece has a choice for each idle queue, whose last option is "empty".
        for queue, times in zip(idle, solution.option_times(k, 1)[1:], strict=False):
            parts[1].emptiness[queue] = times[-1]
    return parts
