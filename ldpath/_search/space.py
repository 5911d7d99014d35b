"""What a search needs to know of a model: how its paths are covered, split and named."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from .._dual.family import Family, Topology
from .._dual.program import Program
from .._dual.solution import Solution
from .._geometry.drift import Drift
from .._geometry.goal import Goal
from .._geometry.path import PathSegment
from .._geometry.polyhedra import Vector
from .._geometry.regions import Region

Node = Hashable
"""A set of paths. It holds no rates, levels or times, so it serves every problem of the same `layout`."""
NodeT = TypeVar("NodeT", bound=Node)


class RaisedFloor(NamedTuple):
    """A bound on many nodes at once, and topologies whose paths may come near it."""

    bound: float
    topologies: Iterable[Topology]


class SearchSpace(ABC, Generic[NodeT]):
    """The paths to one goal, organised for branch and bound."""

    goal: Goal
    states_tell_regions = True
    """False where a path has phases that its state does not show."""
    floors_after = math.inf
    """The programs after which `raise_floor` is worth its cost."""

    def aim(self, goal: Goal) -> None:
        """Called once, before anything else."""
        self.goal = goal

    def layout(self) -> Hashable:
        """Equal for two search spaces only if the nodes that cover all paths in one do so in the other."""
        return object()

    # The proof

    def target_at_start(self) -> int | None:
        """A target in which the path may end before it has moved, if there is one."""
        goal = self.goal
        reached = (number for number, target in enumerate(goal.targets) if target.holds(goal.start))
        return next(reached, None) if goal.may_stop else None

    @abstractmethod
    def roots(self) -> Iterable[NodeT]:
        """Nodes that between them hold a cheapest path."""

    @abstractmethod
    def family(self, node: NodeT) -> Family | Topology:
        """A relaxation of the node's paths, or a topology if they are those of one topology."""

    def program(self, family: Family) -> Program:
        """The dual program of one of this space's families."""
        return Program(family, self.goal)

    def relaxation(self, node: NodeT) -> Program | Topology:
        """The program that bounds the node's paths, or their one topology."""
        family = self.family(node)
        return family if isinstance(family, Topology) else self.program(family)

    def branch(self, node: NodeT, relaxed: Solution) -> Iterable[NodeT] | None:
        """Nodes that between them hold a cheapest path of the node; None if it cannot be split."""
        return None

    def advanced(self, node: NodeT) -> NodeT:
        """The same node, now that its bound is known to lie clearly above its parent's."""
        return node

    def floor(self, node: NodeT) -> float:
        """A bound on the node's paths that is known without relaxing it."""
        return 0.0

    def raise_floor(self, nodes: Iterable[NodeT], cutoff: float, gap: float) -> RaisedFloor | None:
        """Work on the lowest floor of these nodes, and suggest paths that may come within `gap` of it.

        None if no floor under the `cutoff` can be raised.
        """
        return None

    # Paths to try

    def guesses(self) -> Iterable[Topology]:
        """Topologies to try before the search starts."""
        return ()

    def rounded(self, node: NodeT, relaxed: Solution) -> Iterable[Topology]:
        """Topologies that resemble the node's relaxed path."""
        return ()

    @abstractmethod
    def topologies(self) -> Iterator[Topology]:
        """The short topologies, the simple ones first. They are few enough to solve them all."""

    def completed(self, topology: Topology) -> Topology | None:
        """The topology to solve for the paths that spend their time in the regions of `topology`."""
        return topology

    # Regions

    @abstractmethod
    def named(self, name: str) -> Region | None:
        """The region of that name."""

    def may_end_in(self, region: Region, target: int) -> bool:
        """Whether the region has a mode that the target allows."""
        return True

    @abstractmethod
    def locate(self, x: Vector, slack: float) -> Region | None:
        """The smallest region within `slack` of `x`."""

    def narrowed(self, segment: PathSegment, slack: float) -> Region:
        """The smallest region that the segment may be said to run in."""
        found = self.locate((segment.start + segment.end) / 2, slack)
        if found and found is not segment.region and found.shape.holds(segment.start, slack):
            return found if found.shape.holds(segment.end, slack) else segment.region
        return segment.region

    @abstractmethod
    def drift(self, x: Vector, slack: float, after: Region | None = None) -> Drift | None:
        """How the system moves from `x` when every stream runs as usual; None if it has no such motion.

        It has come to `x` through the region `after`, or else starts there.
        """
