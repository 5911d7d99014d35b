"""Branch and bound for join the shortest queue, with no list of its 2(2^K − 1) regions."""

from collections.abc import Hashable, Iterable, Iterator
from functools import cache, lru_cache, partial
from itertools import groupby, islice

import numpy as np

from ..._dual.family import Family, Stage, Topology
from ..._dual.solution import Relaxation, Solution
from ..._geometry.drift import Drift
from ..._geometry.goal import Goal
from ..._geometry.path import Path
from ..._geometry.polyhedra import ROUNDING, Polyhedron, Vector, at_least
from ..._geometry.regions import Region
from ..._models.jsq.regions import Layout, Queues
from ..graph import RegionGraph
from ..space import Node, SearchSpace
from .families import JSQNode, Mark, Span
from .filling import Filling
from .links import links_of
from .neighbours import neighbours
from .questions import Question, answers
from .reading import Reading
from .sketch import sketch_of

_MOST_LISTED = 4
"""The regions of at most this many queues are listed to rank candidates."""
_LOOKS_AHEAD = range(5, 17)
"""With fewer queues the first question is good enough, and with more the programs are too dear to waste."""
_LARGEST_TOPOLOGY = 1000
"""Regions times queues. A larger program would take too long to build."""


class JSQSpace(SearchSpace):
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._busy, self._emptying = cache(layout.busy_piece), cache(layout.emptying_piece)
        self._shape = cache(self._shape_of)
        self._read: tuple[Relaxation, Reading] | None = None
        self._roundings = 0

    def aim(self, goal: Goal) -> None:
        super().aim(goal)
        self._start = self._mark_at(goal.start)
        self._links = lru_cache(maxsize=512)(partial(links_of, layout=self._layout, start=goal.start))
        points = [goal.start, *(target.position for target in goal.targets if target.is_point)]
        self._detail = min(map(self._layout.clearance, points))

    def layout(self) -> Hashable:
        points = [self._mark_at(target.position) for target in self.goal.targets if target.is_point]
        return tuple(self.roots()), tuple(points), self.goal.may_stop

    def roots(self) -> Iterator[Node]:
        layout, goal = self._layout, self.goal
        free = Span(layout.all, layout.all)
        for number, target in enumerate(goal.targets):
            end = self._mark_at(target.position) if target.is_point else self._first_entry(target)
            yield JSQNode((free,), (self._start, end), number)

    def _first_entry(self, target: Polyhedron) -> Mark:
        """A queue with no stream of its own is among the shortest when it first reaches its buffer."""
        (terms, _, _), *others = target.constraints
        queue = terms[0][0]
        rests = self._start == Mark(self._layout.all, True) and self._layout.rests_when_empty
        if len(terms) > 1 or others or self._layout.dedicated_rates[queue] or target.holds(self.goal.start):
            return Mark()
        return Mark(frozenset([queue])) if self.goal.may_stop or rests else Mark()

    def family(self, node: Node) -> Family:
        assert isinstance(node, JSQNode)
        links = self._links(node._replace(spans=()))
        count = self._layout.count
        tallied = [set[int]() for _ in node.spans]
        for k, i, _ in (term for link in links for term in link.terms if term[1] >= count):
            tallied[k].add(i % count)
        stages = tuple(map(self._stage, node.spans, map(frozenset, tallied)))
        *shapes, end = map(self._shape, node.marks[1:])
        return Family(stages, (*shapes, end.ending_in(self.goal.targets[node.target])), node.target, links)

    def branch(self, node: Node, relaxed: Relaxation) -> Iterable[Node] | None:
        assert isinstance(node, JSQNode)
        question = self._reading(node, relaxed).question()
        return question and self._answers(node, question)

    def advanced(self, node: Node) -> Node:
        assert isinstance(node, JSQNode)
        return node.afresh()

    def other_splits(self, node: Node, relaxed: Relaxation) -> Iterator[list[JSQNode]]:
        assert isinstance(node, JSQNode)
        if self._layout.count in _LOOKS_AHEAD:
            for question in self._reading(node, relaxed).other_questions():
                yield self._answers(node, question)

    def _answers(self, family: JSQNode, question: Question) -> list[JSQNode]:
        return list(filter(self._is_possible, answers(family, question)))

    def rounded(self, node: Node, relaxed: Relaxation) -> Iterator[Topology]:
        assert isinstance(node, JSQNode)
        reading = self._reading(node, relaxed)
        self._roundings += 1
        # A long search has often missed the best path, whose relaxation may look far from real.
        is_due = self._roundings > 15 and self._roundings % 3 == 0
        if is_due or reading.is_promising() or not node.spans[1:]:
            yield self._topology([self._layout.region(*key) for key in reading.regions()], node.target)

    def near(self, path: Path) -> Iterator[Topology]:
        for keys in neighbours(path, self._layout) if path.segments else ():
            yield self._topology([self._layout.region(*key) for key in keys], path.target)

    def guesses(self) -> Iterator[Topology]:
        """All queues meet on the diagonal and rise together. That is possible in any time."""
        diagonal = self._layout.region(self._layout.all, False)
        lowest = min(range(len(self.goal.targets)), key=self._height)
        yield self._topology([diagonal], lowest)

    def _height(self, number: int) -> float:
        normals, bounds, _ = self.goal.targets[number].arrays
        return float(bounds[0] / (normals[0] @ self._layout.weights))

    def topologies(self) -> Iterator[Topology]:
        layout = self._layout
        for number in islice(sorted(range(len(self.goal.targets)), key=self._height), 8):
            for regions in ([], [layout.region(layout.all, True)]):
                yield self._topology([*regions, layout.region(layout.all, False)], number)
        if layout.count <= _MOST_LISTED:
            graph = RegionGraph(layout.regions())
            graph.aim(self.goal)
            yield from graph.topologies()

    def named(self, name: str) -> Region | None:
        return self._layout.named(name)

    def locate(self, x: Vector, slack: float) -> Region | None:
        slack += ROUNDING * float(np.abs(x).max())
        return self._layout.region(*self._layout.key_at(x, slack)) if x.min() >= -slack else None

    def drift(self, x: Vector, slack: float) -> Drift:
        layout = self._layout
        net = layout.dedicated_rates - layout.service_rates
        filling = Filling(layout.weights.tolist(), layout.arrival_rate, net.tolist(), slack)
        shortest, empty, speed = filling.motion((x / layout.weights).tolist())
        shortest.sort()
        wanted = np.maximum(speed * layout.weights - net, 0.0)[shortest]
        shares = wanted / wanted.sum() if wanted.any() else np.full(len(wanted), 1 / len(wanted))
        loads = (layout.arrival_rate * shares + layout.dedicated_rates[shortest]) / layout.service_rates[
            shortest
        ]
        serving = [[load, 1 - load] for load in loads.clip(0, 1).tolist()] if empty else []
        routing = [shares.tolist()] if layout.arrival_rate else []
        return Drift(layout.region(frozenset(shortest), empty), [*routing, [1.0], *serving])

    def _mark_at(self, x: Vector) -> Mark:
        return Mark(*self._layout.key_at(x, ROUNDING * float(np.abs(x).max())))

    def _shape_of(self, mark: Mark) -> Polyhedron:
        layout = self._layout
        if mark.tied:
            return layout.shape(mark.tied, mark.empty)
        return Polyhedron(layout.count, [at_least({i: 1.0}) for i in range(layout.count)])

    def _stage(self, span: Span, tallied: Queues) -> Stage:
        busy = self._busy(span.joined, tallied)
        return (busy, self._emptying(span.idle, span.barred, tallied)) if span.idle else (busy,)

    def _is_possible(self, family: JSQNode) -> bool:
        goal, target = self.goal, self.goal.targets[family.target]
        if not family.spans:
            return goal.may_stop and target.holds(goal.start)
        if target.is_point and not self._shape(family.marks[-1]).holds_nearly(target.position):
            return False
        return self._shape(family.marks[0]).holds_nearly(goal.start)

    def _reading(self, family: JSQNode, relaxed: Relaxation) -> Reading:
        if self._read is None or self._read[0] is not relaxed:
            assert isinstance(relaxed, Solution)
            sketch = sketch_of(relaxed, family, self._layout)
            self._read = relaxed, Reading(self._layout, family, sketch, self._detail)
        return self._read[1]

    def _topology(self, regions: list[Region], number: int) -> Topology:
        """The regions, thinned if they are too many, and led from the start and into the target."""
        layout, goal, target = self._layout, self.goal, self.goal.targets[number]
        regions = [region for region, _ in groupby(regions)]
        if len(regions) > (most := max(_LARGEST_TOPOLOGY // layout.count, 3)):
            regions = [regions[i] for i in np.linspace(0, len(regions) - 1, most).round().astype(int)]
        if not regions or not regions[0].shape.holds_nearly(goal.start):
            regions.insert(0, layout.region(self._start.tied, False))
        if target.is_point and not regions[-1].shape.holds_nearly(target.position):
            regions.append(layout.region(self._mark_at(target.position).tied, False))
        if regions[-1] is layout.region(layout.all, True) and not target.holds(0 * goal.start):
            regions.append(layout.region(layout.all, False))
        return Topology(tuple(regions), number)
