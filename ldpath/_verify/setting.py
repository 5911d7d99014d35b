"""What a certificate is checked against: the regions and the goal, rebuilt from the problem alone."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, reduce
from operator import add

from .._base import clock
from .._geometry.goal import Goal
from .._geometry.incidence import Mask, mask_of
from .._geometry.polyhedra import Polyhedron, Vector
from .._geometry.regions import Region
from .._geometry.tiling import tiling_of
from .._system.rounding import meant
from .schema import require
from .shapes import Row, Shape

ROUNDING = Fraction(1, 10**12)
"""A certificate may move a point of the problem by this share of its size, to put it on a face."""


class Setting:
    """Each number of the problem is read as the simplest fraction that is within 1e-14 of it."""

    def __init__(self, regions: Sequence[Region], goal: Goal, points: Sequence[Row]) -> None:
        self.regions, self.goal = regions, goal
        self.time_limit = meant(limit) if (limit := goal.time or goal.deadline) else None
        self.shapes = [Shape.of(region.shape) for region in regions]

        tiling = tiling_of(regions)
        self.graph = tiling.graph
        for i, shape in enumerate(self.shapes):
            clock.check("checking the regions")
            inside = reduce(lambda one, other: tuple(map(add, one, other)), shape.generators)
            expected = mask_of(j for j, within in enumerate(tiling.within) if within >> i & 1)
            require(self.holding(inside) == expected, "two regions are too close for their graph to be sure")

        given = [goal.start, *(target.position for target in goal.targets if target.is_point)]
        require(len(points) == len(given), "it is for another event")
        self.start, *others = map(_exactly, given, points)
        self.targets = [Shape.at(others.pop(0)) if one.is_point else Shape.of(one) for one in goal.targets]

        self.starts = self._smallest(self.start, self._having(goal.start_modes))
        require(self.starts, "the start lies in no region")
        self.final = [self._having(modes) for modes in goal.target_modes or [None] * len(goal.targets)]
        """For each target, the regions that have one of its modes."""
        self.ends = list(map(self._ends, goal.targets, self.targets, self.final))
        self.ending = cache(lambda region, target: self.shapes[region].meeting(self.targets[target]))

    def holding(self, point: Row) -> Mask:
        return mask_of(i for i, shape in enumerate(self.shapes) if shape.holds(point))

    def takes_time(self, region: int) -> bool:
        """If a path may stop early, h is at least 0, and so a rest at a point needs no bound of its own."""
        return bool(self.graph.dimensions[region]) or not self.goal.may_stop

    def _having(self, modes: frozenset[int] | None) -> Mask:
        return mask_of(i for i, region in enumerate(self.regions) if modes is None or modes & region.modes)

    def _smallest(self, point: Row, among: Mask) -> Mask:
        return mask_of(self.graph.minimal(self.holding(point) & among))

    def _ends(self, given: Polyhedron, target: Shape, final: Mask) -> Mask:
        """The regions whose relative interior may hold a point of the target."""
        if given.is_point:
            return self._smallest(target.generators[0], final)
        is_possible = (
            dimension or target.holds(shape.generators[0])
            for dimension, shape in zip(self.graph.dimensions, self.shapes, strict=True)
        )
        return final & mask_of(i for i, possible in enumerate(is_possible) if possible)


def _exactly(given: Vector, point: Row) -> Row:
    levels = list(map(Fraction, given.tolist()))
    slack = ROUNDING * max(map(abs, levels))
    is_near = len(point) == len(levels) and all(
        abs(a - b) <= slack for a, b in zip(levels, point, strict=True)
    )
    require(is_near, f"it is not for the point {given.tolist()}")
    return (*point, Fraction(1))
