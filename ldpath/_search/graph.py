"""Branch and bound on an explicit graph of regions. The rules that split a node are in `splitting`."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby, islice

from .._base.errors import ProblemError
from .._dual.family import Family, Stage, Topology
from .._dual.program import Program
from .._dual.solution import Solution
from .._geometry import splitting
from .._geometry.drift import Drift, drift_among
from .._geometry.goal import Goal
from .._geometry.incidence import Mask, mask_of, members
from .._geometry.path import PathSegment
from .._geometry.polyhedra import Polyhedron, Vector
from .._geometry.regions import Region
from .._geometry.splitting import AtCorner, GraphNode, Split
from .._geometry.subsolution import Subsolution
from .._geometry.tiling import tiling_of
from .heights import Heights
from .space import RaisedFloor, SearchSpace
from .subsolution import Refinement
from .tolerances import EASY_SEARCH, FEW_REGIONS, MANY_REGIONS, MOST_GUESSES, MOST_WALKS, USED
from .visits import RelaxedWalk, blame, linear_walk, piecewise_walk
from .walks import Walks, around


class RegionGraph(SearchSpace[GraphNode]):
    """Regions that tile the states a path may use, joined where a path may pass from one to another.

    Bounds come from piecewise-linear functions where those can be had. Without `piecewise` they all come from
    a node's `family`, which has one linear function for each stage.
    """

    def __init__(self, regions: Sequence[Region], *, piecewise: bool = True) -> None:
        self.regions = tuple(regions)
        self.splits: dict[GraphNode, Split] = {}
        """How each node was split. With a search's leaves, this is its proof."""
        if piecewise:
            self.floors_after = EASY_SEARCH if len(regions) <= FEW_REGIONS else 0
        self._numbers = {region: i for i, region in enumerate(regions)}
        self._tiling = tiling_of(regions)
        self._graph = self._tiling.graph
        self._last_read: tuple[Solution, RelaxedWalk] | None = None

    def aim(self, goal: Goal) -> None:
        super().aim(goal)
        self._walks = Walks(self.regions, self._tiling, goal)
        self._refinements: dict[GraphNode, Refinement] = {}

    @property
    def subsolutions(self) -> dict[GraphNode, Subsolution]:
        """Those that the search has made, by the root whose paths each bounds."""
        made = {root: refinement.subsolution() for root, refinement in self._refinements.items()}
        return {root: subsolution for root, subsolution in made.items() if subsolution}

    def layout(self) -> Hashable:
        return self._graph, self._walks.starts, self._walks.ends, self.goal.may_stop

    def target_at_start(self) -> int | None:
        goal = self.goal
        for number, target in enumerate(goal.targets if goal.may_stop else ()):
            if target.holds(goal.start) and self._walks.at_once() & self._walks.final[number]:
                return number
        return None

    def roots(self) -> Iterator[GraphNode]:
        return splitting.roots(self._graph, self._walks.starts, self._walks.ends)

    def family(self, node: GraphNode) -> Family | Topology:
        if isinstance(walk := self._walks.of_node(node), tuple):
            return self._topology(walk, node.target)
        *shapes, end = map(self._shape, node.corners[1:])
        corners = (*shapes, end.ending_in(self.goal.targets[node.target]))
        return Family(tuple(map(self._stage, node.stages)), corners, node.target)

    def heights(self, node: GraphNode) -> Heights | None:
        """The piecewise-linear functions that bound the node, once the search has chosen its root's cells."""
        own = (one.heights for root, one in self._refinements.items() if _is_under(node, root))
        return next(own, None)

    def relaxation(self, node: GraphNode) -> Program | Topology:
        if (heights := self.heights(node)) and not isinstance(self._walks.of_node(node), tuple):
            return heights.program(node)
        return super().relaxation(node)

    def branch(self, node: GraphNode, relaxed: Solution) -> Iterable[GraphNode] | None:
        if (split := self._split(node, relaxed)) is None:
            return None
        self.splits[node] = split
        return splitting.parts(self._graph, node, split, self.goal.may_stop)

    def _split(self, node: GraphNode, relaxed: Solution) -> Split | None:
        graph, last, path = self._graph, len(node.stages), self._read(node, relaxed)
        if isinstance(vague := self._walks.of_node(node), int):
            return AtCorner(vague)
        if graph.envelope(node.corners[last]) is None and len(ends := graph.maximal(node.corners[last])) > 1:
            end, slack = path.points[last], USED * path.unit
            if not any(self.regions[i].shape.holds(end, slack) for i in ends):
                return AtCorner(last)
        touches = splitting.touches(graph, node, self.goal.may_stop)
        return max(touches, key=lambda touch: blame(touch, path.visits[touch.stage], graph), default=None)

    def floor(self, node: GraphNode) -> float:
        return max(
            (one.bound for root, one in self._refinements.items() if _is_under(node, root)), default=0.0
        )

    def raise_floor(self, nodes: Iterable[GraphNode], cutoff: float, gap: float) -> RaisedFloor | None:
        if not self._refinements:
            for root in self.roots():
                self._refinements[root] = Refinement(self.regions, self._tiling, root, self.goal)
        wanted = {root for node in nodes for root in self._refinements if _is_under(node, root)}
        for root, refinement in sorted(self._refinements.items(), key=lambda item: item[1].bound):
            if root in wanted and refinement.bound < cutoff and refinement.advance(cutoff):
                return RaisedFloor(refinement.bound, self._traced(root, refinement.traces(gap)))
        return None

    def _traced(self, root: GraphNode, traces: Iterable[list[int]]) -> Iterator[Topology]:
        start, target, walks = root.corners[0].bit_length() - 1, root.target, self._walks
        for regions in filter(None, traces):
            # A trace that has lost its way has gaps, which a walk must bridge.
            walk = walks.completed(regions, target)
            if walk := walk or walks.completed(walks.through([start, *regions]), target):
                yield self._topology(walk, target)

    def guesses(self) -> Iterable[Topology]:
        """On a large graph the first bound takes a while, and a short time limit should still get a path."""
        count = len(self.regions)
        return islice(self.topologies(), MOST_GUESSES if count > MANY_REGIONS else count > FEW_REGIONS)

    def rounded(self, node: GraphNode, relaxed: Solution) -> Iterator[Topology]:
        path = self._read(node, relaxed)
        for order in path.orders:
            if walk := self._walks.along(path.corners, order, node.target):
                yield self._topology(walk, node.target)

    def topologies(self) -> Iterator[Topology]:
        return (self._topology(*found) for found in islice(self._walks.short(), MOST_WALKS))

    def completed(self, topology: Topology) -> Topology | None:
        walk = self._walks.completed([self._numbers[region] for region in topology.regions], topology.target)
        return None if walk is None else self._topology(walk, topology.target)

    def may_end_in(self, region: Region, target: int) -> bool:
        return bool(self._walks.final[target] >> self._numbers[region] & 1)

    def named(self, name: str) -> Region | None:
        return next((region for region in self.regions if region.name == name), None)

    def locate(self, x: Vector, slack: float) -> Region | None:
        if not (found := around(self._tiling, x, slack)):
            return None
        if any(self._tiling.within[found[0]] >> other & 1 for other in found[1:]):
            raise ProblemError(
                f"has modes that cannot all reach each other at the state {x.tolist()}, so levels alone do "
                "not give the cost of a path there; use candidates",
                "model",
            )
        return self.regions[found[0]]

    def narrowed(self, segment: PathSegment, slack: float) -> Region:
        faces = self._graph.faces[self._numbers[segment.region]]
        middle = around(self._tiling, (segment.start + segment.end) / 2, slack)
        face = next((self.regions[i] for i in middle if faces >> i & 1), segment.region)
        holds = face.shape.holds(segment.start, slack) and face.shape.holds(segment.end, slack)
        return face if holds else segment.region

    def drift(self, x: Vector, slack: float, after: Region | None = None) -> Drift | None:
        """The modes change at once for as long as they can, since they do so on a faster scale."""
        graph, near = self._graph, around(self._tiling, x, slack)
        reached = graph.downstream(1 << self._numbers[after] if after else self._walks.starts, mask_of(near))
        lasting = [i for i in near if reached >> i & 1 and not graph.successors[i]]
        return drift_among([self.regions[i] for i in lasting], x, slack)

    def _moving(self, stage: Mask) -> list[int]:
        """The regions of a stage that are worth spending time in."""
        return [i for i in members(stage) if self._graph.dimensions[i] or not self.goal.may_stop]

    def _stage(self, stage: Mask) -> Stage:
        regions = [self.regions[i] for i in self._moving(stage)]
        return tuple(
            [region.piece if stage.bit_count() == 1 else region.parallel_piece for region in regions]
        )

    def _shape(self, corner: Mask) -> Polyhedron:
        region = self._graph.envelope(corner)
        return Polyhedron(len(self.goal.start), ()) if region is None else self.regions[region].shape

    def _topology(self, walk: Iterable[int], target: int) -> Topology:
        return Topology(tuple([self.regions[i] for i, _ in groupby(walk)]), target)

    def _read(self, node: GraphNode, relaxed: Solution) -> RelaxedWalk:
        if self._last_read is None or self._last_read[0] is not relaxed:
            if relaxed.program.goal is not self.goal and (heights := self.heights(node)):
                path = piecewise_walk(relaxed, node, heights, self._tiling)
            else:
                path = linear_walk(relaxed, node, list(map(self._moving, node.stages)), self._tiling)
            self._last_read = relaxed, path
        return self._last_read[1]


def _is_under(node: GraphNode, root: GraphNode) -> bool:
    return (node.corners[0], node.target) == (root.corners[0], root.target)
