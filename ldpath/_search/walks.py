"""Walks on a region graph from a start into a target: which are allowed, and which are short."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise, takewhile

from .._base import clock
from .._base.errors import ProblemError
from .._geometry.generators import generators, holds, may_meet
from .._geometry.goal import Goal
from .._geometry.incidence import Mask, mask_of, members, union
from .._geometry.polyhedra import ROUNDING, Polyhedron, Vector
from .._geometry.regions import Region
from .._geometry.splitting import GraphNode
from .._geometry.tiling import Tiling
from .tolerances import LONGEST_WALK

Walk = tuple[int, ...]
"""Regions by their numbers. A path may pass from each to the next wherever their shapes meet."""


def around(tiling: Tiling, x: Vector, slack: float = 0.0) -> list[int]:
    """The regions within rounding and `slack` of `x`, the smallest first."""
    return tiling.around(x, slack + ROUNDING * max(map(abs, x.tolist())))


class Walks:
    """Where paths to a goal may begin and end, and how they may get from one to the other."""

    def __init__(self, regions: Sequence[Region], tiling: Tiling, goal: Goal) -> None:
        self._tiling, self._graph, self._goal = tiling, tiling.graph, goal

        def having(modes: frozenset[int] | None) -> Mask:
            return mask_of(i for i, r in enumerate(regions) if modes is None or not modes.isdisjoint(r.modes))

        self._at_start = mask_of(around(tiling, goal.start))
        self.starts = mask_of(self._graph.minimal(self._at_start & having(goal.start_modes)))
        """The smallest regions in which a path may begin."""
        if not self.starts:
            raise ProblemError("is not a state of the model; give one that is", "event.start", goal.start)
        self.final = [having(modes) for modes in goal.target_modes or [None] * len(goal.targets)]
        """For each target, the regions that have one of its modes."""
        self.ends = tuple(map(self._meeting, goal.targets, self.final))
        """For each target, the regions whose relative interior may hold a point of it."""

    def _meeting(self, target: Polyhedron, final: Mask) -> Mask:
        if target.is_point:
            return mask_of(self._graph.minimal(mask_of(around(self._tiling, target.position)) & final))
        shapes, dimensions = self._tiling.shapes, self._graph.dimensions
        return mask_of(i for i in members(final) if dimensions[i] or target.holds(shapes[i].position))

    def at_once(self) -> Mask:
        """The regions in which a path may be before it has moved."""
        return self._graph.downstream(self.starts, self._at_start)

    def passes(self, region: int, other: int) -> bool:
        """Whether a path may go from one to the other at every point that their shapes share."""
        graph, shapes = self._graph, self._tiling.shapes
        if graph.leads_to(region, other):
            return True
        if not (common := graph.faces[region] & graph.faces[other]):
            return False
        shared = (points := generators(shapes[region]))[holds(shapes[other], points)]
        return any(holds(shapes[face], shared).all() for face in graph.maximal(common))

    def of_node(self, node: GraphNode) -> Walk | int | None:
        """The one walk that holds a node's paths, or else the corner that is too vague to tell it.

        None if the node has a stage of several regions.
        """
        if any(stage.bit_count() > 1 for stage in node.stages):
            return None
        regions = [stage.bit_length() - 1 for stage in node.stages]
        walk = []
        for k, region in enumerate(regions, 1):
            walk.append(region)
            if self.passes(region, regions[k]) if k < len(regions) else self.final[node.target] >> region & 1:
                continue
            largest = self._graph.maximal(node.corners[k])
            if len(largest) > 1:
                return k
            walk += largest
        return tuple(walk)

    def completed(self, regions: Sequence[int], target: int) -> Walk | None:
        """The regions, with those in which a path must change its modes on the way, in no time."""
        graph, within = self._graph, self._tiling.within
        ways = (graph.way(self._at_start, start, regions[0]) for start in members(self.starts))
        lead = min((way for way in ways if way is not None), key=len, default=None)
        if lead is None:
            return None
        walk = [*lead, regions[0]]
        for here, there in pairwise(regions):
            way = () if self.passes(here, there) else graph.way(within[here] & within[there], here, there)
            if way is None:
                return None
            walk += [*way, there]
        if self.final[target] >> walk[-1] & 1:
            return tuple(walk)
        last, shapes = walk[-1], self._tiling.shapes
        for end in graph.maximal(within[last] & self.ends[target]):
            way = graph.way(within[last], last, end)
            if way is not None and may_meet(shapes[end], self._goal.targets[target]):
                return (*walk, *way, end)
        return None

    def through(self, stops: Sequence[int]) -> list[int]:
        """A walk by way of some regions, without those that it cannot reach.

        Between two that share a face it goes around that face, and so may also cross it.
        """
        graph, walk = self._graph, [stops[0]]
        for region in stops[1:]:
            common = graph.maximal(graph.faces[walk[-1]] & graph.faces[region])
            ways = (
                graph.way(within, walk[-1], region)
                for within in (union(graph.cofaces, mask_of(common)), graph.all)
            )
            if (way := next((way for way in ways if way is not None), None)) is not None:
                walk += [*way, region]
        return [region for region, _ in groupby(walk)]

    def along(self, corners: Sequence[int], order: Sequence[Sequence[int]], target: int) -> Walk | None:
        """A walk by way of one region at each corner of a node, and of some regions in each of its stages."""
        stops = [corners[0]]
        for regions, corner in zip(order, corners[1:], strict=True):
            stops += [*regions, corner]
        walk, used, final = self.through(stops), set().union(*order), self.final[target]
        for place, beside, allowed in ((0, 1, self._graph.all), (-1, -2, final)):
            # A face at either end that is not used would only pin the path down.
            is_spare = len(walk) > 1 and walk[place] not in used and allowed >> walk[beside] & 1
            if is_spare and self._graph.faces[walk[beside]] >> walk[place] & 1:
                del walk[place]
        return tuple(walk) if final >> walk[-1] & 1 else None

    def short(self) -> Iterator[tuple[Walk, int]]:
        """Walks with their targets: the most direct to each end, and then every one, length by length.

        A walk begins in any region that holds the start, and ends in any that may meet the target. The best
        path through a face is another than the best that stops short of it, and both are listed.
        """
        graph, targets = self._graph, range(len(self.ends))
        for number in targets:
            for end in self._touching(graph.maximal(self.ends[number]), number):
                ways = ((start, graph.way(graph.all, start, end)) for start in members(self.starts))
                yield from (((start, *way, end), number) for start, way in ways if way is not None)
        holding = [union(graph.cofaces, self.ends[number]) & self.final[number] for number in targets]
        near = [[mask_of(self._touching(members(holding[number]), number))] for number in targets]
        for length in range(1, LONGEST_WALK + 1):
            for number, rings in enumerate(near):
                for first in members(union(graph.cofaces, self.starts) & rings[-1]):
                    walks = self._extended((first,), rings[:-1])
                    yield from (
                        (walk, number) for walk in walks if length == 1 or self._is_lean(walk, number)
                    )
                rings.append(union(graph.backward, rings[-1]))

    def _touching(self, regions: Iterable[int], target: int) -> Iterator[int]:
        for region in regions:
            clock.check("listing topologies")
            if may_meet(self._tiling.shapes[region], self._goal.targets[target]):
                yield region

    def _extended(self, walk: Walk, rings: Sequence[Mask]) -> Iterator[Walk]:
        """With one more region for each ring. Ring j has the regions within j steps of an end."""
        if not rings:
            yield walk
            return
        clock.check("listing topologies")
        for region in members(self._graph.onward[walk[-1]] & rings[-1]):
            if self._is_new(walk, region):
                yield from self._extended((*walk, region), rings[:-1])

    def _is_new(self, walk: Walk, region: int) -> bool:
        """Nothing is gained by coming back to a region through only regions that contain it."""
        if self._is_idle(region):
            return region not in walk
        cofaces = self._graph.cofaces[region]
        return region not in takewhile(lambda earlier: cofaces >> earlier & 1, reversed(walk))

    def _is_lean(self, walk: Walk, target: int) -> bool:
        """Whether it is more than a shorter walk with a point added, in which no time is spent."""
        faces = self._graph.faces
        idle_first = self._is_idle(walk[0]) and faces[walk[1]] >> walk[0] & 1
        idle_last = self._is_idle(walk[-1]) and self.final[target] >> walk[-2] & 1
        return not (idle_first or idle_last)

    def _is_idle(self, region: int) -> bool:
        return self._goal.may_stop and not self._graph.dimensions[region]
