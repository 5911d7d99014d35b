"""The search space of join the shortest queue with unbounded buffers."""

from collections.abc import Hashable, Iterator
from functools import cache, lru_cache, partial
from itertools import groupby

import numpy as np

from ..._dual.family import Family, Stage, Topology
from ..._dual.solution import Solution
from ..._geometry.drift import Drift
from ..._geometry.goal import Goal
from ..._geometry.polyhedra import ROUNDING, Polyhedron, Vector
from ..._geometry.regions import Region
from ..._models.jsq.fluid import drift_of, usual_filling
from ..._models.jsq.hamiltonians import Queues
from ..._models.jsq.regions import JSQRegions
from ..graph import RegionGraph
from ..space import SearchSpace
from . import tolerances
from .branching import Violations, any_split
from .links import links_of
from .nodes import JSQCorner, JSQNode, JSQStage
from .relaxed import RelaxedPath


class JSQSpace(SearchSpace[JSQNode]):
    """Each target must be a point, a level of one queue, or a level of the total."""

    def __init__(self, regions: JSQRegions) -> None:
        self.regions = regions
        self._none_empty = cache(regions.hamiltonians.while_none_is_empty)
        self._some_empty = cache(regions.hamiltonians.while_some_are_empty)
        self._shape = cache(regions.shape)
        self._last_read: tuple[Solution, Violations] | None = None
        self._roundings = 0

    def aim(self, goal: Goal) -> None:
        super().aim(goal)
        self._start = self._corner_at(goal.start)
        self._links = lru_cache(maxsize=512)(partial(links_of, regions=self.regions, start=goal.start))
        points = [goal.start, *(target.position for target in goal.targets if target.is_point)]
        self._finest_length = min(map(self._clearance, points))

    def layout(self) -> Hashable:
        points = [self._corner_at(target.position) for target in self.goal.targets if target.is_point]
        return type(self), tuple(self.roots()), tuple(points), self.goal.may_stop

    # The proof

    def roots(self) -> Iterator[JSQNode]:
        free = JSQStage(self.regions.queues, self.regions.queues)
        for number in range(len(self.goal.targets)):
            yield JSQNode((free,), (self._start, self._last_corner(number)), number)

    def _last_corner(self, number: int) -> JSQCorner:
        """A queue with no stream of its own is among the shortest when it first reaches its buffer."""
        goal, target = self.goal, self.goal.targets[number]
        if target.is_point:
            return self._corner_at(target.position)
        (terms, _, _), *others = target.constraints
        queue = terms[0][0]
        if (
            len(terms) > 1
            or others
            or queue in self.regions.hamiltonians.dedicated
            or target.holds(goal.start)
        ):
            return JSQCorner()
        return JSQCorner(frozenset([queue])) if goal.may_stop or self._rests_at_start() else JSQCorner()

    def _rests_at_start(self) -> bool:
        """Whether time can be passed there for nothing, so that a path may arrive early instead."""
        rates = self.regions.hamiltonians
        spare = rates.service_rates - rates.dedicated_rates
        is_empty = self._start == JSQCorner(self.regions.queues, empty=True)
        return is_empty and bool(spare.min() >= 0 and rates.arrival_rate <= spare.sum())

    def family(self, node: JSQNode) -> Family:
        links, dimension = self._links(node._replace(stages=())), self.regions.dimension
        tallied = [set[int]() for _ in node.stages]
        for k, tally, _ in (term for link in links for term in link.terms if term[1] >= dimension):
            tallied[k].add(tally - dimension)
        stages = tuple(map(self._pieces, node.stages, map(frozenset, tallied)))
        corners = tuple(self._shape(*corner) for corner in node.corners[1:])
        return self._into_target(Family(stages, corners, node.target, links))

    def _pieces(self, stage: JSQStage, tallied: Queues) -> Stage:
        busy = self._none_empty(stage.joined, tallied)
        return (busy, self._some_empty(stage.idle, stage.barred, tallied)) if stage.idle else (busy,)

    def _into_target(self, family: Family) -> Family:
        *corners, end = family.corners
        end = end.ending_in(self.goal.targets[family.target])
        return Family(family.stages, (*corners, end), family.target, family.links)

    def branch(self, node: JSQNode, relaxed: Solution) -> list[JSQNode] | None:
        split = (self._violations(node, relaxed).best_split() if relaxed.solved else None) or any_split(node)
        return None if split is None else list(filter(self.is_possible, split.parts(node)))

    def is_possible(self, node: JSQNode) -> bool:
        """False if the node's first or last corner contradicts the goal."""
        goal, target = self.goal, self.goal.targets[node.target]
        if not node.stages:
            return goal.may_stop and target.holds(goal.start)
        if target.is_point and not self._shape(*node.corners[-1]).holds_nearly(target.position):
            return False
        return self._shape(*node.corners[0]).holds_nearly(goal.start)

    def advanced(self, node: JSQNode) -> JSQNode:
        return node.without_stalls()

    def _violations(self, node: JSQNode, solution: Solution) -> Violations:
        """Rounding and branching read the same solution, one after the other."""
        if self._last_read is None or self._last_read[0] is not solution:
            unit = solution.program.level_unit
            slack = max(min(tolerances.SMALL * unit, self._finest_length / 10), tolerances.NOISE * unit)
            relaxed = RelaxedPath(solution, node, self.regions, self._queues_target(node, solution))
            self._last_read = solution, Violations(self.regions, node, relaxed, slack)
        return self._last_read[1]

    def _queues_target(self, node: JSQNode, solution: Solution) -> Polyhedron:
        """Where the queues must be at the node's last corner."""
        return self.goal.targets[node.target]

    # Paths to try

    def guesses(self) -> Iterator[Topology]:
        """All queues meet on the diagonal and rise together. That is possible in any time."""
        yield self._topology([self.regions.region(self.regions.queues, False)], self._targets_by_height()[0])

    def rounded(self, node: JSQNode, relaxed: Solution) -> Iterator[Topology]:
        violations = self._violations(node, relaxed)
        self._roundings += 1
        is_due = self._roundings > tolerances.ROUND_AFTER and self._roundings % tolerances.ROUND_EVERY == 0
        if is_due or violations.are_slight() or len(node.stages) == 1:
            yield self._topology(
                [self.regions.region(*key) for key in violations.real_regions()], node.target
            )

    def topologies(self) -> Iterator[Topology]:
        yield from self._climbs()
        if self.regions.count <= tolerances.MOST_LISTED:
            graph = RegionGraph(self.regions.listed())
            graph.aim(self.goal)
            yield from graph.topologies()

    def _climbs(self) -> Iterator[Topology]:
        """Up the diagonal, at once or after the system has emptied."""
        empty, diagonal = (self.regions.region(self.regions.queues, empty) for empty in (True, False))
        for number in self._targets_by_height()[: tolerances.LOWEST_TARGETS]:
            yield self._topology([diagonal], number)
            yield self._topology([empty, diagonal], number)

    def _targets_by_height(self) -> list[int]:
        """In the order in which the diagonal meets them."""
        rows = (target.arrays for target in self.goal.targets)
        heights = [bounds[0] / (normals[0] @ self.regions.weights) for normals, bounds, _ in rows]
        return sorted(range(len(heights)), key=heights.__getitem__)

    def _topology(self, passed: list[Region], number: int) -> Topology:
        """The regions, thinned if they are too many, and led from the start and into the target."""
        regions, start, target = self.regions, self.goal.start, self.goal.targets[number]
        passed = [region for region, _ in groupby(passed)]
        if len(passed) > (most := max(tolerances.LARGEST_TOPOLOGY // regions.count, 3)):
            passed = [passed[i] for i in np.linspace(0, len(passed) - 1, most).round().astype(int)]
        if not passed or not passed[0].shape.holds_nearly(start):
            passed.insert(0, regions.region(self._start.tied, False))
        if target.is_point and not passed[-1].shape.holds_nearly(target.position):
            passed.append(regions.region(self._corner_at(target.position).tied, False))
        if passed[-1] is regions.region(regions.queues, True) and not target.holds(0 * start):
            passed.append(regions.region(regions.queues, False))
        return Topology(tuple(passed), number)

    # Regions

    def named(self, name: str) -> Region | None:
        return self.regions.named(name)

    def locate(self, x: Vector, slack: float) -> Region | None:
        slack += ROUNDING * float(np.abs(x).max())
        return self.regions.region(*self.regions.key_at(x, slack)) if x.min() >= -slack else None

    def drift(self, x: Vector, slack: float, after: Region | None = None) -> Drift:
        regions, service_rates = self.regions, self.regions.hamiltonians.service_rates
        levels = x[: regions.count] / regions.weights
        motion = usual_filling(regions, service_rates, slack).motion(levels.tolist())
        return drift_of(motion, regions, service_rates)

    def _corner_at(self, point: Vector) -> JSQCorner:
        return JSQCorner(*self.regions.key_at(point, ROUNDING * float(np.abs(point).max())))

    def _clearance(self, point: Vector) -> float:
        """The least step from 0 to a queue's level, or between two levels, that is more than rounding."""
        weights = self.regions.weights
        steps = np.diff(np.sort(point[: len(weights)] / weights), prepend=0.0)
        return float(steps[steps > 10 * ROUNDING * steps.sum()].min(initial=np.inf) * weights.min())
