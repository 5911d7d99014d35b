"""Branch and bound on an explicit graph of regions."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby, islice, pairwise, takewhile
from typing import NamedTuple

import numpy as np

from .._base.errors import ProblemError
from .._dual.family import Family, Topology
from .._dual.solution import Relaxation, Solution
from .._geometry.drift import Drift, drift_among
from .._geometry.goal import Goal
from .._geometry.incidence import Mask, members
from .._geometry.polyhedra import ROUNDING, Polyhedron, Vector
from .._geometry.regions import Region
from .._geometry.tiling import tiling
from .bags import Bags, can_split, consistent, split_end, split_on
from .space import Node, SearchSpace

_USED = 1e-4
"""A piece with less than this share of a relaxed path's time and motion is not part of it."""
_LONGEST_WALK = 7
_MOST_WALKS = 2000


class _Visit(NamedTuple):
    """A region that a relaxed path uses, and how far from it the path then is."""

    region: int
    miss: float


class RegionGraph(SearchSpace):
    """Regions that tile the state space, joined where one lies in the other."""

    def __init__(self, regions: Sequence[Region]) -> None:
        self.regions = tuple(regions)
        insides = tuple([None if r.inside is None else tuple(r.inside.tolist()) for r in regions])
        self._tiling = tiling(tuple([region.shape for region in regions]), insides)
        self._graph = self._tiling.graph
        self._visited: tuple[Solution, list[list[_Visit]]] | None = None

    def aim(self, goal: Goal) -> None:
        super().aim(goal)
        self._start = self._smallest(goal.start)
        if not self._start:
            raise ProblemError("is not a state of the model; give one that is", "event.start", goal.start)
        self._ends = tuple([self._meeting(target) for target in goal.targets])

    def layout(self) -> Hashable:
        return self._graph, self._start, self._ends, self.goal.may_stop

    def roots(self) -> Iterator[Node]:
        for target, end in enumerate(self._ends):
            for bag in self._graph.components(self._graph.all):
                yield from consistent(self._graph, (bag,), (self._start, end), target)

    def family(self, node: Node) -> Family | Topology:
        assert isinstance(node, Bags)
        if all(bag.bit_count() == 1 for bag in node.bags):
            return self._topology([bag.bit_length() - 1 for bag in node.bags], node.target)
        stages = tuple(
            tuple(
                [
                    r.piece if bag.bit_count() == 1 else r.parallel_piece
                    for r in map(self.regions.__getitem__, self._moving(bag))
                ]
            )
            for bag in node.bags
        )
        *shapes, end = map(self._shape, node.corners[1:])
        return Family(stages, (*shapes, end.ending_in(self.goal.targets[node.target])), node.target)

    def branch(self, node: Node, relaxed: Relaxation) -> Iterable[Node] | None:
        assert isinstance(relaxed, Solution)
        assert isinstance(node, Bags)
        graph, may_stop = self._graph, self.goal.may_stop
        if graph.envelope(node.corners[-1]) is None:
            end, slack = relaxed.points[-1], _USED * relaxed.program.level_unit
            if not any(self.regions[i].shape.holds(end, slack) for i in graph.maximal(node.corners[-1])):
                return split_end(graph, node)

        def blame(choice: tuple[int, int]) -> tuple[float, int]:
            """The relaxation errs most through small regions that it uses far from where they are."""
            k, face = choice
            above = [visit for visit in visits[k] if graph.cofaces[face] >> visit.region & 1]
            weights = [(v.miss + _USED) / 4.0 ** graph.dimensions[v.region] for v in above]
            return sum(weights), -graph.dimensions[face]

        visits = self._visits(node, relaxed) if relaxed.solved else [[] for _ in node.bags]
        choices = [
            (k, face)
            for k, bag in enumerate(node.bags)
            if bag.bit_count() > 1
            for face in graph.minimal(bag)
            if can_split(graph, node, k, face, may_stop)
        ]
        return split_on(graph, node, *max(choices, key=blame), may_stop)

    def rounded(self, node: Node, relaxed: Relaxation) -> Iterator[Topology]:
        assert isinstance(relaxed, Solution)
        assert isinstance(node, Bags)
        graph = self._graph
        walk: list[int] = []
        # Only the last corner can lack an envelope, and then it is chosen below.
        ends = [graph.envelope(corner) or 0 for corner in node.corners]
        if not self.goal.targets[node.target].is_point:
            end = relaxed.points[-1]
            ends[-1] = min(
                members(node.corners[-1]),
                key=lambda i: (self._distance(i, end, relaxed), -graph.dimensions[i]),
            )
        for k, (bag, visits) in enumerate(zip(node.bags, self._visits(node, relaxed), strict=True)):
            stops = [ends[k], *(visit.region for visit in visits), ends[k + 1]]
            for here, there in pairwise(stops):
                walk += [here, *graph.way(bag, here, there)]
        walk.append(ends[-1])
        walk = [region for region, _ in groupby(walk)]
        used = {visit.region for visits in self._visits(node, relaxed) for visit in visits}
        for place, beside in ((0, 1), (-1, -2)):
            if len(walk) > 1 and walk[place] not in used and graph.faces[walk[beside]] >> walk[place] & 1:
                del walk[place]
        yield self._topology(walk, node.target)

    def topologies(self) -> Iterator[Topology]:
        """Walks on the graph from the start's region: the shortest to each end, then all, by length."""
        graph, first = self._graph, self._start.bit_length() - 1
        lasts = [graph.maximal(end) for end in self._ends]
        for target, regions in enumerate(lasts):
            yield from (self._topology([first, *graph.way(graph.all, first, i), i], target) for i in regions)
        walks: list[tuple[int, ...]] = [(first,)]
        for _ in range(_LONGEST_WALK):
            yield from (
                self._topology(walk, t) for walk in walks for t, own in enumerate(lasts) if walk[-1] in own
            )
            longer = ((*walk, i) for walk in walks for i in graph.graph[walk[-1]] if self._is_new(walk, i))
            walks = list(islice(longer, _MOST_WALKS))

    def _is_new(self, walk: tuple[int, ...], region: int) -> bool:
        """Nothing is gained by coming back to a region through only regions that contain it."""
        around = self._graph.cofaces[region]
        return region not in takewhile(lambda earlier: around >> earlier & 1, reversed(walk))

    def named(self, name: str) -> Region | None:
        return next((region for region in self.regions if region.name == name), None)

    def locate(self, x: Vector, slack: float) -> Region | None:
        return next((self.regions[i] for i in self._around(x, slack)), None)

    def drift(self, x: Vector, slack: float) -> Drift | None:
        return drift_among([self.regions[i] for i in self._around(x, slack)], x, slack)

    def _around(self, x: Vector, slack: float) -> list[int]:
        return self._tiling.around(x, slack + ROUNDING * max(map(abs, x.tolist())))

    def _smallest(self, x: Vector) -> Mask:
        return sum(1 << i for i in self._around(x, 0.0)[:1])

    def _meeting(self, target: Polyhedron) -> Mask:
        """The regions whose relative interior may hold a point of the target."""
        if target.is_point:
            return self._smallest(target.position)
        shapes = [region.shape for region in self.regions]
        return sum(
            1 << i for i, s in enumerate(shapes) if self._graph.dimensions[i] or target.holds(s.position)
        )

    def _moving(self, bag: Mask) -> list[int]:
        """The regions of a bag that are worth spending time in."""
        return [i for i in members(bag) if self._graph.dimensions[i] or not self.goal.may_stop]

    def _shape(self, corner: Mask) -> Polyhedron:
        region = self._graph.envelope(corner)
        return Polyhedron(len(self.goal.start), ()) if region is None else self.regions[region].shape

    def _topology(self, walk: Iterable[int], target: int) -> Topology:
        return Topology(tuple([self.regions[i] for i, _ in groupby(walk)]), target)

    def _distance(self, region: int, x: Vector, relaxed: Solution) -> float:
        return max(self.regions[region].shape.violation(x) / relaxed.program.level_unit - _USED, 0.0)

    def _visits(self, node: Bags, relaxed: Solution) -> list[list[_Visit]]:
        """The regions that each stage uses, put greedily in the order in which they fit best."""
        if self._visited and self._visited[0] is relaxed:
            return self._visited[1]
        unit, total = relaxed.program.level_unit, sum(map(sum, relaxed.times))
        found = []
        for k, bag in enumerate(node.bags):
            pieces = zip(self._moving(bag), relaxed.times[k], relaxed.moves(k), strict=True)
            waiting = {
                i: move
                for i, time, move in pieces
                if time > _USED * total or np.abs(move).max() > _USED * unit
            }
            x, visits = relaxed.points[k], []
            while waiting:
                here = self._tiling.violations(x)
                misses = {
                    i: here[i] + self.regions[i].shape.violation(x + move) for i, move in waiting.items()
                }
                region = min(misses, key=misses.__getitem__)
                visits.append(_Visit(region, float(misses[region]) / unit))
                x = x + waiting.pop(region)
            found.append(visits)
        self._visited = relaxed, found
        return found
